/* Which of a template's stages a file can feed. */
#include "cli/draft.h"

#include "base/names.h"
#include "pipeline/syntax.h"
#include "run/conform.h"
#include "table/private.h"

#include <string.h>

FwValue *
draft_entry (FwValue *map, const char *key, ValueKind kind)
{
  const FwValue *entry = fw_value_get (map, key);
  if (!entry || entry->kind != kind)
    value_put (map, key, value_new (kind, (Mark){ 0 }));
  return (FwValue *) fw_value_get (map, key);
}

static void
remove_item (FwValue *parent, const FwValue *item)
{
  if (item)
    g_ptr_array_remove (parent->items, (gpointer) item);
}

/* Takes `name` out of the list, or the single value, under `key`. Returns whether it was there. */
static gboolean
remove_name (FwValue *map, const char *key, const char *name)
{
  FwValue *list = (FwValue *) fw_value_get (map, key);
  const gboolean single = list && g_strcmp0 (list->text, name) == 0;
  const gsize before = fw_value_length (list);
  for (gsize i = before; list && i-- > 0;)
    if (g_strcmp0 (fw_value_at (list, i)->text, name) == 0)
      g_ptr_array_remove_index (list->items, i);
  const gboolean found = single || fw_value_length (list) < before;
  if (found && fw_value_length (list) == 0)
    remove_item (map, list);
  return found;
}

void
draft_ask (Draft *draft, const FwValue *entry, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_hash_table_insert (draft->remarks, (gpointer) entry,
                       g_strdelimit (g_strconcat ("# EDIT: ", text, NULL), "\n\r", ' '));
}

gboolean
draft_feeds (const Draft *draft, const Link *link)
{
  const Stage *from = link->source;
  const Link *only = from->links->len == 1 ? &g_array_index (from->links, Link, 0) : NULL;
  return from == draft->source
         || (only && only->port && only->port->open && !only->port->columns->name
             && draft_feeds (draft, only));
}

/* What the port lacks in the user's table, or NULL. */
static const char *
find_lack (const Draft *draft, const Stage *stage, const FwPort *port)
{
  g_autoptr (FwTable) table = fw_table_copy (draft->table);
  g_autoptr (GArray) unheard = messages_new ();
  match_columns (table, stage, port, unheard, NULL);
  for (const FwField *field = port->columns; field->name; field++)
    if (!field->optional && !field->fallback && !fw_table_column (table, field->name))
      return field->name;
  for (gsize i = 0; port->needs && port->needs[i]; i++) {
    g_auto (GStrv) either = g_strsplit (port->needs[i], " or ", -1);
    g_autoptr (GPtrArray) present = table_present (table, (const char *const *) either);
    if (present->len == 0)
      return port->needs[i];
  }
  return NULL;
}

static FwValue *
stage_node (const Draft *draft, const Stage *stage)
{
  return (FwValue *) fw_value_get (fw_value_get (draft->root, "stages"), stage->name);
}

static void
leave_out (Draft *draft, const Stage *stage, const char *reason, const char *name)
{
  draft->left_out[stage->position] = TRUE;
  g_ptr_array_add (draft->account, g_strdup_printf ("The stage '%s' is left out: %s %s.",
                                                    stage->name, reason, name));
  remove_item ((FwValue *) fw_value_get (draft->root, "stages"), stage_node (draft, stage));
  if (remove_name (draft->root, "headline", stage->name))
    g_hash_table_add (draft->edited, (gpointer) "headline");
}

static void
fit_stage (Draft *draft, const Stage *stage)
{
  FwValue *node = stage_node (draft, stage);
  gboolean fed = FALSE;
  for (guint i = 0; i < stage->links->len; i++) {
    const Link *link = &g_array_index (stage->links, Link, i);
    const gboolean direct = link->port && draft_feeds (draft, link);
    const char *lack = direct ? find_lack (draft, stage, link->port) : NULL;
    fed |= direct && link->port->columns->name;
    if (!lack && !draft->left_out[link->source->position])
      continue;
    if (!stage->type->declaration->reviews && !(link->port && link->port->optional)) {
      leave_out (draft, stage, lack ? "the file has no column for" : "it needs the stage",
                 lack ? lack : link->source->name);
      return;
    }
    FwValue *in = (FwValue *) fw_value_get (node, "in");
    if (in && in->kind == VALUE_MAP && link->port)
      remove_item (in, fw_value_get (in, link->name));
    else if (!remove_name (node, "in", link->source->name))
      continue;
    g_hash_table_add (draft->edited, (gpointer) stage->name);
  }
  draft->analyses += fed;
  draft_place_codes (draft, stage, node);
}

/* A stage without inputs, such as one that states a constant, goes with the last of its readers. */
static void
leave_out_unread (Draft *draft, const Stage *stage)
{
  const Stage *reader = NULL;
  for (guint i = stage->position; i < draft->plan->stages->len; i++) {
    const Stage *other = draft->plan->stages->pdata[i];
    for (guint k = 0; !other->type->declaration->reviews && k < other->links->len; k++)
      if (g_array_index (other->links, Link, k).source == stage)
        reader = reader && !draft->left_out[reader->position] ? reader : other;
  }
  if (reader && draft->left_out[reader->position] && stage->links->len == 0
      && stage != draft->source)
    leave_out (draft, stage, "it serves only the stage", reader->name);
}

/* A column that the file lacks can be no key, and no value of an optional parameter. */
static void
forget_column (Draft *draft, const char *name)
{
  for (guint i = 0; i < draft->plan->stages->len; i++) {
    const Stage *stage = draft->plan->stages->pdata[i];
    FwValue *node = stage_node (draft, stage);
    FwValue *with = node && stage != draft->source ? (FwValue *) fw_value_get (node, "with") : NULL;
    gboolean changed = node && remove_name (node, "by", name);
    for (const FwParam *param = stage->type->declaration->params; with && param->name; param++)
      changed |= param->optional && remove_name (with, param->name, name);
    if (changed && with && fw_value_length (with) == 0)
      remove_item (node, with);
    if (changed)
      g_hash_table_add (draft->edited, (gpointer) stage->name);
  }
}

static gboolean
reads_a_file (const Stage *stage)
{
  return g_str_equal (stage->type->declaration->name, READ_STAGE)
         && fw_value_get (fw_value_get (stage->node, "with"), "path");
}

/* Sets the source: the stage whose own file shares most names with the user's. Returns that file.
 */
static FwTable *
choose_source (Draft *draft, const FwTable *data)
{
  FwTable *best = NULL;
  guint most = 0;
  for (guint i = 0; i < draft->plan->stages->len; i++) {
    const Stage *stage = draft->plan->stages->pdata[i];
    g_autoptr (GArray) unheard = messages_new ();
    g_autoptr (FwTable) sample = reads_a_file (stage) ? read_stage (stage, unheard) : NULL;
    g_autoptr (GPtrArray) names = table_names (sample),
                          shared = table_present (data, NAMES (names));
    if (!sample || (best && shared->len <= most))
      continue;
    fw_table_free (best);
    best = g_steal_pointer (&sample);
    most = shared->len;
    draft->source = stage;
  }
  return best;
}

static FwValue *
point_at_file (Draft *draft, const char *path, GStrv settings)
{
  g_autofree char *text = reading_pipeline (path, settings);
  g_autoptr (GArray) unheard = messages_new ();
  g_autoptr (FwValue) reading = syntax_parse (NULL, text, strlen (text), unheard);
  FwValue *with = value_copy (fw_value_get (fw_value_at (fw_value_at (reading, 0), 0), "with"));
  value_place (with, (Mark){ 0 });
  value_put (stage_node (draft, draft->source), "with", with);
  g_hash_table_add (draft->edited, (gpointer) draft->source->name);

  g_autofree char *name = g_filename_display_basename (path);
  g_autoptr (GString) title = g_string_new (name);
  g_string_replace (g_string_prepend (title, "Assessment of "), "$", "$$", 0);
  value_put (draft->root, "title", value_new_scalar (title->str, (Mark){ 0 }));
  g_hash_table_add (draft->edited, (gpointer) "title");
  return with;
}

static void
ask_for_other_files (Draft *draft, const Stage *stage)
{
  if (stage == draft->source || !reads_a_file (stage) || draft->left_out[stage->position])
    return;
  draft_ask (draft, fw_value_get (fw_value_get (stage_node (draft, stage), "with"), "path"),
             "this is still the template's file, and not about your stock");
  g_hash_table_add (draft->edited, (gpointer) stage->name);
  g_ptr_array_add (
    draft->account,
    g_strdup_printf ("The stage '%s' still reads the template's file: give it yours.",
                     stage->name));
}

Draft *
draft_new (const char *template, gboolean alone, const FwTable *data, const char *path,
           GStrv settings)
{
  g_autoptr (GArray) problems = messages_new ();
  g_autoptr (Plan) plan = plan_load (template, NULL, problems);
  guint files = 0;
  for (guint i = 0; plan && i < plan->stages->len; i++)
    files += reads_a_file (plan->stages->pdata[i]);
  if (files == 0 || (alone && files > 1))
    return NULL;

  g_autoptr (Draft) draft = g_new0 (Draft, 1);
  draft->root = syntax_parse (NULL, g_bytes_get_data (plan->text, NULL),
                              g_bytes_get_size (plan->text), problems);
  draft->table = fw_table_copy (data);
  draft->remarks = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  draft->edited = g_hash_table_new (g_str_hash, g_str_equal);
  draft->left_out = g_new0 (gboolean, plan->stages->len);
  draft->account = g_ptr_array_new_with_free_func (g_free);
  draft->plan = g_steal_pointer (&plan);
  g_autoptr (FwTable) sample = choose_source (draft, data);
  if (!sample)
    return NULL;

  draft_place_columns (draft, sample, point_at_file (draft, path, settings));
  const GPtrArray *stages = draft->plan->stages;
  for (guint i = 0; i < stages->len; i++)
    fit_stage (draft, stages->pdata[i]);
  for (guint i = 0; i < stages->len; i++) {
    leave_out_unread (draft, stages->pdata[i]);
    ask_for_other_files (draft, stages->pdata[i]);
  }
  for (gsize i = 0; i < fw_table_width (sample); i++)
    if (!fw_table_column (draft->table, fw_table_column_at (sample, i)->name))
      forget_column (draft, fw_table_column_at (sample, i)->name);
  return g_steal_pointer (&draft);
}

void
draft_free (Draft *draft)
{
  g_ptr_array_unref (draft->account);
  g_free (draft->left_out);
  g_hash_table_unref (draft->edited);
  g_hash_table_unref (draft->remarks);
  value_free (draft->root);
  fw_table_free (draft->table);
  plan_free (draft->plan);
  g_free (draft);
}
