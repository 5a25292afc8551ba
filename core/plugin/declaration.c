/* A plugin's declarations, read at the struct sizes that it was built with, and checked. */
#include "base/names.h"
#include "plugin/bounds.h"
#include "plugin/loader.h"
#include "plugin/message.h"
#include "plugin/roles.h"

#include <string.h>

enum { DEEPEST_RECORD = 8 };

/* Copies an array that ends in a NULL name. Fields that the plugin did not know are zero. */
static gpointer
widen (gconstpointer items, gsize their_size, gsize our_size, GPtrArray *memory)
{
  g_autoptr (GPtrArray) names = names_of_structs (items, their_size);
  char *copy = g_malloc0_n (names->len + 1, our_size);
  for (gsize i = 0; i < names->len; i++)
    memcpy (copy + i * our_size, (const char *) items + i * their_size, MIN (their_size, our_size));
  g_ptr_array_add (memory, copy);
  return copy;
}

static const FwPort *
import_ports (const Plugin *plugin, const FwPort *theirs, gboolean input, GPtrArray *memory)
{
  FwPort *ports = widen (theirs, plugin->description->port_size, sizeof (FwPort), memory);
  for (FwPort *port = ports; port->name; port++) {
    port->columns =
      widen (port->columns, plugin->description->field_size, sizeof (FwField), memory);
    roles_complete (port, input, plugin->conventions);
  }
  return ports;
}

static const FwParam *
import_params (const FwPlugin *plugin, const FwParam *theirs, GPtrArray *memory, int depth)
{
  FwParam *params = widen (theirs, plugin->param_size, sizeof (FwParam), memory);
  for (FwParam *param = params; param->name; param++)
    param->fields =
      import_params (plugin, depth < DEEPEST_RECORD ? param->fields : NULL, memory, depth + 1);
  return params;
}

const FwParam *
declaration_import_params (const FwPlugin *plugin, const FwParam *params, GPtrArray *memory)
{
  return import_params (plugin, params, memory, 0);
}

/* Stages and outputs name files and folders. */
static gboolean
is_identifier (const char *name)
{
  return name && *name && name[strspn (name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_")] == '\0';
}

typedef struct {
  const FwStageType *declaration;
  GHashTable *marks;
  GArray *problems;
} Audit;

/* `about` is the string of the declaration that is at fault. */
G_GNUC_PRINTF (3, 4)
static void
fault (const Audit *audit, const char *about, const char *format, ...)
{
  const Mark *mark = audit->marks ? g_hash_table_lookup (audit->marks, about) : NULL;
  va_list arguments;
  va_start (arguments, format);
  messages_add (audit->problems, LEVEL_ERROR, g_strdup_vprintf (format, arguments),
                mark ? *mark : (Mark){ 0 });
  va_end (arguments);
}

static void
check_range (const Audit *audit, const char *owner, const char *range, const GPtrArray *siblings)
{
  g_autoptr (GArray) bounds = bounds_parse (range);
  if (!bounds)
    fault (audit, range, "'%s' has the range '%s', which is not like '>= 0, < 1'", owner, range);
  for (guint i = 0; bounds && i < bounds->len; i++) {
    const char *name = g_array_index (bounds, Bound, i).name;
    if (name && names_find (NAMES (siblings), name) < 0)
      fault (audit, range, "the range of '%s' names '%s', which is not declared", owner, name);
  }
}

static void
check_target (const Audit *audit, const FwField *field, const char *target)
{
  g_auto (GStrv) parts = g_strsplit (target ? target : "", ".", 2);
  const FwPort *port =
    parts[0] && parts[1] ? declared (audit->declaration->inputs, parts[0]) : NULL;
  if (target && !(port && declared (port->columns, parts[1])))
    fault (audit, target, "the column '%s' refers to '%s', which is no declared port.column",
           field->name, target);
}

static void
check_field (const Audit *audit, const FwPort *port, const FwField *field)
{
  g_autoptr (GPtrArray) siblings = declared_names (port->columns);
  double value = 0;
  if (!fw_type_name (field->type) || field->type > FW_ANY || !field->help) {
    fault (audit, field->name, "the column '%s' needs a column's type, and help", field->name);
    return;
  }
  if (declared (port->columns, field->name) != field)
    fault (audit, field->name, "the column '%s' is declared twice", field->name);
  const gboolean textual = field->type == FW_TEXT || field->type >= FW_KEY;
  if (field->fallback ? !textual && !fw_parse (field->type, field->fallback, &value)
                      : field->missing == FW_FILL)
    fault (audit, field->fallback ? field->fallback : field->name,
           "the column '%s' needs a default of its type", field->name);
  const FwField *mean = field->spread_of ? declared (port->columns, field->spread_of) : NULL;
  if (field->spread_of && (!mean || mean->spread_of))
    fault (audit, field->spread_of,
           "the column '%s' is the spread of '%s', which is no declared mean", field->name,
           field->spread_of);
  check_target (audit, field, field->refers_to);
  check_target (audit, field, field->spelt_as);
  check_target (audit, field, field->unit_from);
  check_range (audit, field->name, field->range, siblings);
}

static void
check_ports (const Audit *audit, const FwPort *ports)
{
  for (const FwPort *port = ports; port->name; port++) {
    if (!is_identifier (port->name) || !port->help || declared (ports, port->name) != port)
      fault (audit, port->name, "the port '%s' needs a plain name of its own, and help",
             port->name);
    if (port->files && !(declared (port->columns, "file") && declared (port->columns, "content")))
      fault (audit, port->name, "the port '%s' holds files, so FW_FILES must declare it",
             port->name);
    if (port->estimates
        && !(declared (port->columns, "estimate") && declared (port->columns, "unit")))
      fault (audit, port->name, "the port '%s' holds estimates, so it needs `estimate` and `unit`",
             port->name);
    for (const FwField *field = port->columns; field->name; field++)
      check_field (audit, port, field);
  }
}

static void
check_params (const Audit *audit, const FwParam *params)
{
  g_autoptr (GPtrArray) siblings = declared_names (params);
  for (const FwParam *param = params; param->name; param++) {
    if (!fw_type_name (param->type) || param->type == FW_KEY || param->shape > FW_MAP
        || !param->help)
      fault (audit, param->name, "the parameter '%s' needs a parameter's type, and help",
             param->name);
    if (declared (params, param->name) != param)
      fault (audit, param->name, "the parameter '%s' is declared twice", param->name);
    check_range (audit, param->name, param->range, siblings);
    check_params (audit, param->fields);
  }
}

/* Cuts `yaml` at its top-level keys. The parts stay text, so an example keeps its comments. */
static gboolean
split_yaml (FwStageType *declaration, GPtrArray *memory, GError **error)
{
  g_auto (GStrv) lines = g_strsplit (declaration->yaml ? declaration->yaml : "", "\n", -1);
  for (gsize i = 0; lines[i];) {
    const char *key = g_strchomp (lines[i++]);
    if (!*key || *key == '#')
      continue;
    const char **part = g_str_equal (key, "figures:")   ? &declaration->figures
                        : g_str_equal (key, "example:") ? &declaration->example
                                                        : NULL;
    if (!part || *part)
      return fw_fail (error,
                      "line %zu of its YAML is '%s'; it may have `figures:` and `example:`, each "
                      "once, on a line of its own, and in place of the field of that name",
                      i, key);
    GString *text = g_string_new (NULL);
    gsize margin = G_MAXSIZE;
    for (; lines[i] && strchr (" -#\r", *lines[i]); i++) {
      const gsize indent = strspn (lines[i], " ");
      if (margin == G_MAXSIZE && !strchr ("#\r", lines[i][indent]))
        margin = indent;
      g_string_append_printf (text, "%s\n", lines[i] + MIN (margin, indent));
    }
    while (g_str_has_suffix (text->str, "\n\n"))
      g_string_truncate (text, text->len - 1);
    *part = text->str;
    g_ptr_array_add (memory, g_string_free (text, FALSE));
  }
  return TRUE;
}

const FwStageType *
declaration_import (const Plugin *plugin, const FwStageType *theirs, GPtrArray *memory,
                    GHashTable *marks, GArray *problems)
{
  FwStageType *declaration = g_new0 (FwStageType, 1);
  g_ptr_array_add (memory, declaration);
  memcpy (declaration, theirs, MIN (plugin->description->stage_size, sizeof (FwStageType)));
  declaration->inputs = import_ports (plugin, declaration->inputs, TRUE, memory);
  declaration->outputs = import_ports (plugin, declaration->outputs, FALSE, memory);
  declaration->params = import_params (plugin->description, declaration->params, memory, 0);

  const Audit audit = { declaration, marks, problems };
  const guint before = problems->len;
  g_autoptr (GError) error = NULL;
  if (!is_identifier (declaration->name) || !declaration->summary || !declaration->run
      || !declaration->outputs->name)
    fault (&audit, declaration->name, "it needs a plain name, a summary%s",
           plugin->file ? " and an output" : ", an output and a function to run");
  check_ports (&audit, declaration->inputs);
  check_ports (&audit, declaration->outputs);
  check_params (&audit, declaration->params);
  if (!split_yaml (declaration, memory, &error))
    fault (&audit, NULL, "%s", error->message);
  return problems->len == before ? declaration : NULL;
}
