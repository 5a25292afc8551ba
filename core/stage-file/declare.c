/* From a stage file whose keys are in order to the structs that a plugin would have. */
#include "base/names.h"
#include "pipeline/params.h"
#include "stage-file/stage-file.h"

#include <string.h>

/* What every sampler gives, and the report reads by these names. */
static const char *const model_checks[] = { "draws",      "diagnostics",      "sensitivity",
                                            "predictive", "predictive_tests", "calibration",
                                            "traces",     "densities",        NULL };

gpointer
stage_file_keep (const StageFile *file, gpointer memory)
{
  g_ptr_array_add (file->registry->memory, memory);
  return memory;
}

#define new_list(file, type, n) ((type *) stage_file_keep (file, g_new0 (type, (n) + 1)))

static const char *
name_of (const StageFile *file, const FwValue *node)
{
  g_hash_table_insert (file->registry->marks, node->key, (gpointer) &node->key_mark);
  return node->key;
}

/* Each leaves its target as it is unless the node has the key. */

static void
read_text (const StageFile *file, const FwValue *node, const char *key, const char **target)
{
  const FwValue *value = fw_value_get (node, key);
  if (!value)
    return;
  *target = value->text ? value->text : stage_file_keep (file, value_to_yaml (value));
  g_hash_table_insert (file->registry->marks, (gpointer) *target, (gpointer) &value->mark);
}

static void
read_flag (const FwValue *node, const char *key, gboolean *target)
{
  double flag = 0;
  if (fw_value_get (node, key) && fw_parse (FW_BOOLEAN, fw_value_get (node, key)->text, &flag))
    *target = flag != 0;
}

static void
read_names (const StageFile *file, const FwValue *node, const char *key, const char *const **target)
{
  const FwValue *list = fw_value_get (node, key);
  if (!list)
    return;
  const char **names = new_list (file, const char *, fw_value_length (list) + 1);
  for (gsize i = 0; value_listed (list, i); i++)
    names[i] = value_listed (list, i)->text;
  *target = names;
}

static void
read_type (const FwValue *node, FwType *target)
{
  for (FwType type = FW_INTEGER; fw_value_get (node, "type") && type <= FW_RECORD; type++)
    if (g_strcmp0 (fw_type_name (type), fw_value_get (node, "type")->text) == 0)
      *target = type;
}

static FwField
read_column (const StageFile *file, const FwValue *node)
{
  FwField field = { name_of (file, node), .missing = form_choice (node, "missing"),
                    .role = form_choice (node, "role") };
  read_type (node, &field.type);
  read_text (file, node, "help", &field.help);
  read_text (file, node, "unit", &field.unit);
  read_text (file, node, "default", &field.fallback);
  read_text (file, node, "range", &field.range);
  read_text (file, node, "refers_to", &field.refers_to);
  read_text (file, node, "spelt_as", &field.spelt_as);
  read_text (file, node, "unit_from", &field.unit_from);
  read_text (file, node, "spread_of", &field.spread_of);
  read_text (file, node, "if_absent", &field.if_absent);
  read_names (file, node, "choices", &field.choices);
  read_names (file, node, "aliases", &field.aliases);
  read_flag (node, "optional", &field.optional);
  read_flag (node, "verdict", &field.verdict);
  read_flag (node, "takes_plus", &field.takes_plus);
  return field;
}

static gsize
count_columns (const FwField *columns)
{
  gsize n = 0;
  while (columns && columns[n].name)
    n++;
  return n;
}

/* The columns of `first`, and then those of `then` that have other names. */
static FwField *
join_columns (const StageFile *file, const FwField *first, const FwField *then)
{
  FwField *all = new_list (file, FwField, count_columns (first) + count_columns (then));
  gsize n = 0;
  for (const FwField *field = first; field && field->name; field++)
    all[n++] = *field;
  for (const FwField *field = then; field && field->name; field++)
    if (!declared (first, field->name))
      all[n++] = *field;
  return all;
}

static void
check_listed_columns (const FwValue *list, const FwPort *port, GArray *problems)
{
  g_autoptr (GPtrArray) names = declared_names (port->columns);
  for (gsize i = 0; !port->open && value_listed (list, i); i++)
    if (names_find (NAMES (names), value_listed (list, i)->text) < 0)
      problem_unknown (problems, value_listed (list, i)->mark, "column",
                       value_listed (list, i)->text, NAMES (names));
}

static void
read_port (const StageFile *file, const FwValue *node, FwPort *port, GArray *problems)
{
  const FwValue *columns = fw_value_get (node, "columns");
  FwField *fields = new_list (file, FwField, fw_value_length (columns));
  for (gsize i = 0; i < fw_value_length (columns); i++)
    fields[i] = read_column (file, fw_value_at (columns, i));
  port->name = name_of (file, node);
  port->columns = columns ? fields : port->columns;
  port->open = columns ? FALSE : port->open;
  port->uncertainty = form_choice (node, "uncertainty");
  read_text (file, node, "help", &port->help);
  read_names (file, node, "unique", &port->unique);
  read_names (file, node, "sorted_by", &port->sorted_by);
  read_flag (node, "open", &port->open);
  read_flag (node, "optional", &port->optional);
  read_flag (node, "bulky", &port->bulky);
  read_flag (node, "estimates", &port->estimates);
  double rows = port->headline_rows;
  if (fw_value_get (node, "headline_rows"))
    fw_parse (FW_INTEGER, fw_value_get (node, "headline_rows")->text, &rows);
  port->headline_rows = (guint) rows;
  check_listed_columns (fw_value_get (node, "unique"), port, problems);
  check_listed_columns (fw_value_get (node, "sorted_by"), port, problems);
}

const FwPort *
declare_inputs (StageFile *file, GArray *problems)
{
  const FwValue *inputs = fw_value_get (file->root, "inputs");
  FwPort *ports = new_list (file, FwPort, fw_value_length (inputs));
  for (gsize i = 0; i < fw_value_length (inputs); i++) {
    ports[i].open = TRUE;
    read_port (file, fw_value_at (inputs, i), &ports[i], problems);
  }
  return ports;
}

/* `from: fit.draws` takes that parameter's declaration, and puts `draws: $name` in fit's `with`. */
static void
borrow_param (const StageFile *file, const FwValue *node, FwParam *param, GArray *problems)
{
  const FwValue *from = fw_value_get (node, "from"), *stages = fw_value_get (file->root, "stages");
  const char *dot = strchrnul (from->text, '.'), *name = *dot ? dot + 1 : node->key;
  g_autofree char *stage_name = g_strndup (from->text, dot - from->text);
  FwValue *stage = (FwValue *) fw_value_get (stages, stage_name);
  const char *use = fw_value_text (fw_value_get (stage, "use"));
  const StageType *type = use ? registry_find (file->registry, use) : NULL;
  g_autoptr (GPtrArray) names =
    type ? declared_names (type->declaration->params) : value_names (stages);
  if (!stage || (type && names_find (NAMES (names), name) < 0))
    problem_unknown (problems, from->mark, stage ? "parameter" : "stage", stage ? name : stage_name,
                     NAMES (names));
  if (!type || names_find (NAMES (names), name) < 0)
    return;

  *param = *declared (type->declaration->params, name);
  if (!fw_value_get (stage, "with"))
    value_put (stage, "with", value_new (VALUE_MAP, from->mark));
  FwValue *with = (FwValue *) fw_value_get (stage, "with");
  g_autofree char *variable = g_strdup_printf ("${%s}", node->key);
  if (fw_value_get (with, name))
    problem (problems, fw_value_get (with, name)->key_mark,
             "'%s' gets its value from the parameter '%s'; give that a `default` instead", name,
             node->key);
  else if (expect_kind (problems, with, VALUE_MAP, "with", "a map of parameters"))
    value_put (with, name, value_new_scalar (variable, from->mark));
}

static const FwParam *
read_params (const StageFile *file, const FwValue *nodes, GArray *problems)
{
  FwParam *params = new_list (file, FwParam, fw_value_length (nodes));
  for (gsize i = 0; i < fw_value_length (nodes); i++) {
    const FwValue *node = fw_value_at (nodes, i);
    FwParam *param = &params[i];
    if (fw_value_get (node, "from"))
      borrow_param (file, node, param, problems);
    param->name = name_of (file, node);
    param->shape =
      fw_value_get (node, "shape") ? (FwShape) form_choice (node, "shape") : param->shape;
    read_type (node, &param->type);
    read_text (file, node, "help", &param->help);
    read_text (file, node, "default", &param->fallback);
    read_text (file, node, "range", &param->range);
    read_text (file, node, "unit", &param->unit);
    read_names (file, node, "choices", &param->choices);
    read_names (file, node, "keys", &param->keys);
    read_flag (node, "optional", &param->optional);
    read_flag (node, "distinct", &param->distinct);
    read_flag (node, "ascending", &param->ascending);
    read_flag (node, "indexed", &param->indexed);
    if (!fw_value_get (node, "fields"))
      continue;

    param->type = FW_RECORD;
    param->fields = read_params (file, fw_value_get (node, "fields"), problems);
    gboolean may_be_empty = param->shape == FW_ONE && !param->optional && !param->fallback;
    for (const FwParam *field = param->fields; field->name; field++)
      may_be_empty &= field->optional || field->fallback;
    param->fallback = may_be_empty ? "{}" : param->fallback;
  }
  return params;
}

const FwParam *
declare_params (StageFile *file, GArray *problems)
{
  return read_params (file, fw_value_get (file->root, "params"), problems);
}

/* An output of a stage inside, with that stage's keys, and with nothing about its inputs. */
static FwPort
borrow_output (const StageFile *file, const Stage *stage, const FwPort *theirs)
{
  g_autoptr (GPtrArray) keys = stage_keys (stage);
  const gsize n_unique = names_count (theirs->unique);
  FwField *fields = new_list (file, FwField, keys->len);
  const char **unique = new_list (file, const char *, keys->len + n_unique);
  for (guint i = 0; i < keys->len; i++) {
    unique[i] = stage_file_keep (file, g_strdup (keys->pdata[i]));
    fields[i] = (FwField){ unique[i], FW_KEY, "Key" };
  }
  for (gsize i = 0; i < n_unique; i++)
    unique[keys->len + i] = theirs->unique[i];
  fields = join_columns (file, fields, theirs->columns);
  for (FwField *field = fields; field->name; field++)
    field->unit_from = NULL;

  FwPort port = *theirs;
  port.columns = fields;
  port.unique = n_unique > 0 ? unique : NULL;
  return port;
}

static FwPort
read_output (const StageFile *file, const FwValue *node, const Plan *plan, GArray *problems)
{
  const FwValue *from = fw_value_get (node, "from");
  if (!from)
    problem (problems, node->key_mark, "the output '%s' needs `from`, the stage that gives it",
             node->key);
  const Link link = from ? link_find (plan, from, NULL, problems) : (Link){ 0 };
  const FwPort *source =
    link.source && link.source->type ? &link.source->type->declaration->outputs[link.output] : NULL;
  FwPort port = source ? borrow_output (file, link.source, source) : (FwPort){ .open = TRUE };
  port.estimates |= g_str_equal (node->key, "estimates");
  read_port (file, node, &port, problems);
  if (!source)
    return port;

  const Supply supply = { stage_file_keep (file, g_strdup (link.source->name)), source->name,
                          fw_value_get (node, "columns")
                            || (port.estimates && !source->estimates) };
  g_array_append_val (file->supplies, supply);
  if (supply.declared && port.estimates)
    port.columns =
      join_columns (file, port.columns, FW_COLUMNS (FW_ESTIMATE_COLUMNS ("What is estimated")));
  return port;
}

const FwPort *
declare_outputs (StageFile *file, const Plan *plan, GArray *problems)
{
  const FwValue *outputs = fw_value_get (file->root, "outputs");
  FwPort *ports = new_list (file, FwPort, fw_value_length (outputs) + G_N_ELEMENTS (model_checks));
  gsize n = 0;
  for (; n < fw_value_length (outputs); n++)
    ports[n] = read_output (file, fw_value_at (outputs, n), plan, problems);

  /* A fit is never passed on without its checks. */
  const Stage *sampler = NULL;
  for (guint i = 0; i < plan->stages->len; i++) {
    const Stage *stage = plan->stages->pdata[i];
    if (stage->type && declared (stage->type->declaration->outputs, "diagnostics"))
      sampler = stage;
  }
  for (const char *const *name = model_checks; sampler && n > 0 && *name; name++) {
    const FwPort *source = declared (sampler->type->declaration->outputs, *name);
    if (!source || declared (ports, *name))
      continue;
    ports[n++] = borrow_output (file, sampler, source);
    const Supply supply = { stage_file_keep (file, g_strdup (sampler->name)), *name };
    g_array_append_val (file->supplies, supply);
  }
  /* So a key with the name of a column costs only that output, unless it is wanted. */
  for (gsize i = 0; i < n; i++)
    ports[i].added = i > 0;
  return ports;
}
