/* The run so far, as tables, for a stage that reports on others. Being inputs, they key its cache;
 * so they hold no time, and nothing that a comment or a reordering of the pipeline file changes. */
#include "base/names.h"
#include "plugin/task.h"
#include "run/run.h"
#include "table/private.h"

#include <string.h>

enum {
  PIPELINE,
  STAGES,
  KEYS,
  LINKS,
  RENAMES,
  OUTPUTS,
  COLUMNS,
  PARAMETERS,
  MESSAGES,
  FILES,
  TABLES
};

static const FwPort declarations[TABLES] = {
  [PIPELINE] = { ".pipeline", .columns = FW_COLUMNS ({ "title", FW_TEXT }, { "file", FW_TEXT },
                                                     { "seed", FW_TEXT }, { "version", FW_TEXT }) },
  [STAGES] = { ".stages",
               .columns = FW_COLUMNS (
                 { "stage", FW_TEXT }, { "title", FW_TEXT }, { "use", FW_TEXT },
                 { "summary", FW_TEXT }, { "help", FW_TEXT }, { "plugin", FW_TEXT },
                 { "version", FW_TEXT }, { "figures", FW_TEXT }, { "reviewed", FW_BOOLEAN },
                 { "headline", FW_BOOLEAN }, { "headline_place", FW_INTEGER }) },
  [KEYS] = { ".keys", .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "key", FW_TEXT },
                                             { "of_cases", FW_BOOLEAN }) },
  [LINKS] = { ".links", .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "input", FW_TEXT },
                                               { "source", FW_TEXT }, { "output", FW_TEXT },
                                               { "uncertainty", FW_TEXT }) },
  [RENAMES] = { ".renames", .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "name", FW_TEXT },
                                                   { "column", FW_TEXT }) },
  [OUTPUTS] = { ".outputs", .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "output", FW_TEXT },
                                                   { "help", FW_TEXT }, { "path", FW_TEXT },
                                                   { "files", FW_BOOLEAN }, { "bulky", FW_BOOLEAN },
                                                   { "headline_rows", FW_INTEGER }) },
  [COLUMNS] = { ".columns", .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "output", FW_TEXT },
                                                   { "column", FW_TEXT }, { "help", FW_TEXT },
                                                   { "verdict", FW_BOOLEAN }) },
  [PARAMETERS] = { ".parameters",
                   .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "case", FW_TEXT },
                                          { "name", FW_TEXT }, { "value", FW_TEXT }) },
  [MESSAGES] = { ".messages",
                 .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "task", FW_TEXT },
                                        { "level", FW_TEXT }, { "text", FW_TEXT },
                                        { "shown", FW_BOOLEAN }, { "label", FW_TEXT }) },
  [FILES] = { ".files", .columns = FW_COLUMNS ({ "stage", FW_TEXT }, { "path", FW_TEXT },
                                               { "sha256", FW_TEXT }, { "source", FW_TEXT }) },
};

#define TEXT(name, value)                                                                          \
  {                                                                                                \
    name, .text = (value)                                                                          \
  }

static const char *
link_uncertainty (const Run *run, const Stage *stage, guint number)
{
  static const char *const names[] = { NULL, "exact", "carried", "passed on" };
  const FwPort *port = g_array_index (stage->links, Link, number).port;
  if (port && port->carried_by) {
    const FwTable *input = groups_input (run->stage_runs[stage->position].groups, number);
    const FwColumn *carrier = fw_table_column (input, port->carried_by);
    if (!carrier || column_all_missing (carrier))
      return names[FW_TAKEN_AS_EXACT];
  }
  for (guint i = 0; port && port->exact_if && i < stage->cases->len; i++)
    if (fw_value_number (
          fw_value_get (g_array_index (stage->cases, Case, i).params, port->exact_if))
        > 0)
      return names[FW_TAKEN_AS_EXACT];
  return port && port->uncertainty < G_N_ELEMENTS (names) ? names[port->uncertainty] : NULL;
}

static void
add_declaration (FwTable **tables, const Run *run, const Stage *stage)
{
  const FwCell name = TEXT ("stage", stage->name);
  g_autoptr (GPtrArray) keys = stage_keys (stage);
  stage_add_own_keys (stage, keys);
  for (guint i = 0; i < keys->len; i++)
    fw_table_add (tables[KEYS], name, TEXT ("key", keys->pdata[i]),
                  { "of_cases", names_find (NAMES (stage->case_keys), keys->pdata[i]) >= 0 });
  for (guint i = 0; i < stage->links->len; i++) {
    const Link *link = &g_array_index (stage->links, Link, i);
    fw_table_add (tables[LINKS], name, TEXT ("input", link->name),
                  TEXT ("source", link->source->name),
                  TEXT ("output", link->source->type->declaration->outputs[link->output].name),
                  TEXT ("uncertainty", link_uncertainty (run, stage, i)));
  }
  for (const FwPort *port = stage->type->declaration->outputs; port->name; port++) {
    if (stage_key_barring (stage, port))
      continue;
    const gboolean published = !port->files && names_find (NAMES (stage->publish), port->name) >= 0;
    g_autofree char *path = published ? table_path (stage, port) : NULL;
    fw_table_add (tables[OUTPUTS], name, TEXT ("output", port->name), TEXT ("help", port->help),
                  TEXT ("path", path), { "files", port->files }, { "bulky", port->bulky },
                  { "headline_rows", port->headline_rows });
    for (const FwField *field = port->columns; field->name; field++)
      fw_table_add (tables[COLUMNS], name, TEXT ("output", port->name),
                    TEXT ("column", field->name), TEXT ("help", field->help),
                    { "verdict", field->verdict });
  }
}

/* As the input spells it, since the pipeline may use other capitals. */
static const char *
renamed_column (const Run *run, const Stage *stage, const FwPort *port, const Rename *rename)
{
  for (guint i = 0; i < stage->links->len; i++) {
    if (g_array_index (stage->links, Link, i).port != port)
      continue;
    const FwColumn *column =
      fw_table_column (groups_input (run->stage_runs[stage->position].groups, i), rename->name);
    if (column && names_alike (column_given_name (column), rename->column))
      return column_given_name (column);
  }
  return rename->column;
}

/* In the order of the declaration, not of the file. */
static void
add_renames (FwTable *table, const Run *run, const Stage *stage)
{
  for (const FwPort *port = stage->type->declaration->inputs; port->name; port++)
    for (const FwField *field = port->columns; field->name; field++)
      for (guint i = 0; i < stage->renames->len; i++) {
        const Rename *rename = &g_array_index (stage->renames, Rename, i);
        if (g_str_equal (rename->name, field->name)
            && (!rename->port || g_str_equal (rename->port, port->name)))
          fw_table_add (table, TEXT ("stage", stage->name), TEXT ("name", rename->name),
                        TEXT ("column", renamed_column (run, stage, port, rename)));
      }
}

static void
add_parameters (FwTable *table, const Stage *stage)
{
  for (guint i = 0; i < stage->cases->len; i++) {
    const Case *one = &g_array_index (stage->cases, Case, i);
    g_autofree char *label = case_label (stage, one);
    for (gsize k = 0; k < fw_value_length (one->params); k++) {
      g_autofree char *value = value_format (fw_value_at (one->params, k));
      fw_table_add (table, TEXT ("stage", stage->name), TEXT ("case", *label ? label : NULL),
                    TEXT ("name", fw_value_at (one->params, k)->key), TEXT ("value", value));
    }
  }
}

static void
add_messages (FwTable *table, const StageRun *stage_run)
{
  g_autoptr (GArray) all = stage_run_said (stage_run);
  for (guint i = 0; i < all->len; i++) {
    const Said *one = &g_array_index (all, Said, i);
    g_autofree char *task = one->task ? planned_task_label (stage_run, one->task) : NULL,
                    *label = said_label (stage_run, one);
    fw_table_add (
      table, TEXT ("stage", stage_run->stage->name), TEXT ("task", task && *task ? task : NULL),
      TEXT ("level", level_name (one->message->level)), TEXT ("text", one->message->text),
      { "shown", one->shown }, TEXT ("label", *label ? label : NULL));
  }
}

static void
add_stage (FwTable **tables, const Run *run, const StageRun *stage_run, gboolean reviewed)
{
  const Stage *stage = stage_run->stage;
  const FwStageType *type = stage->type->declaration;
  guint place = 0;
  const gboolean headline = g_ptr_array_find (run->plan->headline, stage, &place);
  fw_table_add (tables[STAGES], TEXT ("stage", stage->name), TEXT ("title", stage->title),
                TEXT ("use", type->name), TEXT ("summary", type->summary),
                TEXT ("help", type->help), TEXT ("plugin", stage->type->plugin->name),
                TEXT ("version", stage->type->plugin->version), TEXT ("figures", type->figures),
                { "reviewed", reviewed }, { "headline", headline },
                { "headline_place", headline ? place + 1.0 : (double) NAN });
  add_declaration (tables, run, stage);
  add_renames (tables[RENAMES], run, stage);
  add_parameters (tables[PARAMETERS], stage);
  add_messages (tables[MESSAGES], stage_run);
  g_autoptr (GArray) files = stage_run_files (stage_run);
  for (guint i = 0; i < files->len; i++) {
    const FileRead *file = &g_array_index (files, FileRead, i);
    fw_table_add (tables[FILES], TEXT ("stage", stage->name), TEXT ("path", file->name),
                  TEXT ("sha256", file->sha256), TEXT ("source", file->credit));
  }
}

static int
compare_stages (gconstpointer first, gconstpointer second)
{
  const Stage *a = *(const Stage *const *) first, *b = *(const Stage *const *) second;
  return a->depth != b->depth ? (int) a->depth - (int) b->depth : strcmp (a->name, b->name);
}

GPtrArray *
record_build (const Run *run, const Stage *reviewer)
{
  const Plan *plan = run->plan;
  GPtrArray *record = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  for (gsize i = 0; i < TABLES; i++) {
    FwTable *table = port_empty_table (&declarations[i]);
    table->label = g_strdup (declarations[i].name);
    g_ptr_array_add (record, table);
  }
  FwTable **tables = (FwTable **) record->pdata;
  g_autofree char *file = g_path_get_basename (plan->path);
  fw_table_add (tables[PIPELINE], TEXT ("title", plan->title), TEXT ("file", file),
                TEXT ("seed", fw_format (FW_INTEGER, (double) plan->seed).text),
                TEXT ("version", FISHWAY_VERSION));

  g_autofree gboolean *upstream = g_new0 (gboolean, plan->stages->len),
                      *reviewed = g_new0 (gboolean, plan->stages->len);
  stage_mark_ancestors (reviewer, upstream);
  for (guint i = 0; i < reviewer->links->len; i++)
    reviewed[g_array_index (reviewer->links, Link, i).source->position] = TRUE;
  g_autoptr (GPtrArray) stages = g_ptr_array_new ();
  g_ptr_array_extend (stages, plan->stages, NULL, NULL);
  g_ptr_array_sort (stages, compare_stages);
  for (guint i = 0; i < stages->len; i++) {
    const Stage *stage = stages->pdata[i];
    if (stage != reviewer && upstream[stage->position])
      add_stage (tables, run, &run->stage_runs[stage->position], reviewed[stage->position]);
  }
  return record;
}
