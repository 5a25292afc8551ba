/* Running the pipeline of a stage file, within one task: stage by stage, with no cache. */
#include "run/run.h"
#include "base/names.h"
#include "pipeline/syntax.h"
#include "run/conform.h"
#include "stage-file/stage-file.h"
#include "table/private.h"

enum { MOST_ROWS_SAID = 10 };

typedef struct {
  FwTask *task;
  const StageFile *file;
  Run run;
} Inside;

/* The declared columns of an input. A query cannot ask whether a column is there, so if `whole`,
 * those that are absent have missing cells. An input that is not connected has no rows. */
static FwTable *
input_table (const FwTask *task, const char *name, gboolean whole)
{
  const FwPort *port = declared (task->declaration->inputs, name);
  const FwTable *given = fw_input (task, name);
  g_autoptr (FwTable) empty = port_empty_table (port);
  FwTable *table = table_outline (given ? given : empty);
  if (!table->label)
    table->label = g_strdup (name);
  for (gsize i = 0; given && i < fw_table_width (given); i++)
    if (port->open || declared (port->columns, fw_table_column_at (given, i)->name))
      fw_table_add_column (table, column_copy (fw_table_column_at (given, i)));
  for (gsize i = 0; (whole || !given) && i < fw_table_width (empty); i++) {
    const FwColumn *column = fw_table_column_at (empty, i);
    if (!fw_table_column (table, column->name))
      fw_table_add_column (table, fw_column_new (column->name, column->type, column->unit));
  }
  return table;
}

static gboolean
gives_an_output (const StageFile *file, const Stage *stage)
{
  for (guint i = 0; i < file->supplies->len; i++)
    if (g_str_equal (g_array_index (file->supplies, Supply, i).stage, stage->name))
      return TRUE;
  return FALSE;
}

/* An error also gives the stage's place, since the fault may be the file's. */
static char *
attribute (const Stage *stage, const char *label, const Message *message)
{
  const Mark mark = stage->node->key_mark;
  if (message->level == LEVEL_FINDING)
    return g_strconcat (label, *label ? ": " : "", message->text, NULL);
  g_autofree char *place = message->level == LEVEL_ERROR
                             ? g_strdup_printf (" (%s:%u:%u)", mark.file, mark.line, mark.column)
                             : g_strdup ("");
  return g_strdup_printf ("%s%s%s%s%s: %s", stage->name, *label ? " [" : "", label,
                          *label ? "]" : "", place, message->text);
}

/* Passes on what a stage said. Returns FALSE, with its errors as one, if there were any. */
static gboolean
pass_messages (const Inside *inside, const StageRun *stage_run, gboolean of_data, GError **error)
{
  const gboolean speaks_for_all = !fw_value_get (inside->file->root, "finding")
                                  && gives_an_output (inside->file, stage_run->stage);
  g_autoptr (GArray) all = stage_run_said (stage_run);
  g_autoptr (GString) errors = g_string_new (NULL);
  for (guint i = 0; i < all->len; i++) {
    const Said *one = &g_array_index (all, Said, i);
    const Level level = one->message->level;
    if (level == LEVEL_FINDING && !(speaks_for_all && one->shown))
      continue;
    g_autofree char *label = one->task ? planned_task_label (stage_run, one->task) : g_strdup (""),
                    *text = attribute (stage_run->stage, label, one->message);
    if (level != LEVEL_ERROR)
      messages_say (inside->task->messages, level, "%s", text);
    else if (one->shown)
      g_string_append_printf (errors, "%s%s", errors->len ? "\n  " : "", text);
  }
  return errors->len == 0 || (of_data ? fw_fail : fw_fail_machine) (error, "%s", errors->str);
}

static void
supply_input (Inside *inside, const Stage *input, gboolean whole)
{
  FwTable **slot = run_input (&inside->run, &(Link){ .source = (Stage *) input });
  fw_table_free (*slot);
  *slot = input_table (inside->task, input->name, whole);
}

/* Runs a stage, after those that it reads, unless it has run. */
static gboolean
run_stage (Inside *inside, const Stage *stage, GError **error)
{
  FwTask *task = inside->task;
  StageRun *stage_run = &inside->run.stage_runs[stage->position];
  if (stage->is_input)
    supply_input (inside, stage, FALSE);
  if (stage->is_input || stage_run->state == STAGE_DONE)
    return TRUE;
  const Link *links = (const Link *) stage->links->data;
  for (guint i = 0; i < stage->links->len; i++)
    if (!run_stage (inside, links[i].source, error))
      return FALSE;
  for (guint i = 0; i < stage->links->len; i++)
    if (links[i].source->is_input)
      supply_input (inside, links[i].source, !links[i].port);

  g_autoptr (GError) fault = NULL;
  gboolean of_data = TRUE;
  stage_run->state =
    stage_run_start (stage_run, &inside->run, &fault) ? STAGE_RUNNING : STAGE_FAILED;
  for (PlannedTask *one = NULL; (one = stage_run_next_task (stage_run));) {
    g_autoptr (Failure) failure = planned_task_execute (stage_run, one, NULL, task->threads,
                                                        task->on_progress, task->progress_data);
    stage_run_end_task (stage_run, one, &inside->run, failure);
    of_data &= !failure || failure->of_data;
    task->read_clock |= one->outcome->read_clock;
  }
  if (!fault && stage_run_finish (stage_run, &inside->run, &fault))
    stage_run->state = STAGE_DONE;
  if (fault) {
    g_autoptr (Failure) failure = failure_of_stage (stage_run->messages, fault);
    of_data &= failure->of_data;
  }
  return pass_messages (inside, stage_run, of_data, error);
}

/* Each row of the table is a message, after the file and line of the row if it has them. */
static gboolean
say_rows (FwTask *task, const FwValue *name, const FwTable *table, Level level, GError **error)
{
  if (fw_table_width (table) != 1)
    return fw_fail (error, "%s:%u:%u: '%s' has %zu columns, and a table of messages has one",
                    name->mark.file, name->mark.line, name->mark.column, name->text,
                    fw_table_width (table));
  g_autoptr (GPtrArray) texts = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  gsize more = 0;
  for (gsize row = 0; row < table->rows; row++) {
    if (texts->len == MOST_ROWS_SAID) {
      more++;
      continue;
    }
    FwFormatted buffer;
    const char *text = fw_column_format (fw_table_column_at (table, 0), row, &buffer);
    const gboolean placed =
      level != LEVEL_FINDING && table->files && !fw_column_missing (table->files, row);
    g_autofree char *where = placed ? fw_table_where (table, row) : NULL;
    /* One NULL makes a whole sentence NULL, and that must not silence an alarm. */
    if (*text || level != LEVEL_FINDING)
      g_ptr_array_add (texts, g_strconcat (where ? where : "", where ? ": " : "",
                                           *text ? text : name->text,
                                           *text ? "" : " has a row with no text", NULL));
  }
  if (more > 0)
    g_ptr_array_add (texts, g_strdup_printf ("and %zu more", more));
  for (guint i = 0; level != LEVEL_ERROR && i < texts->len; i++)
    messages_say (task->messages, level, "%s", (const char *) texts->pdata[i]);
  g_autofree char *all = names_join (NAMES (texts), "\n  ");
  return level != LEVEL_ERROR || texts->len == 0 || fw_fail (error, "%s", all);
}

/* Runs the stages listed under `key`, and no others than they need. */
static gboolean
say (Inside *inside, const char *key, Level level, GError **error)
{
  const FwValue *names = fw_value_get (inside->file->root, key);
  for (gsize i = 0; value_listed (names, i); i++) {
    const FwValue *name = value_listed (names, i);
    const Link link = link_find (inside->run.plan, name, NULL, inside->task->messages);
    if (!run_stage (inside, link.source, error)
        || !say_rows (inside->task, name, *run_input (&inside->run, &link), level, error))
      return FALSE;
  }
  return TRUE;
}

/* Gives a table the types and units that the file declares. Estimates need only two columns. */
static gboolean
fit_columns (const FwTask *task, FwTable *table, const FwPort *port, GError **error)
{
  g_autoptr (FwTask) unheard = task_new (task->type, task->params);
  g_autoptr (FwTable) given = fw_table_copy (table);
  guint position = 0;
  for (const FwField *declared = port->columns; declared->name; declared++) {
    FwField field = *declared;
    field.unit = fw_unit (fw_output ((FwTask *) task, port->name), field.name);
    const FwColumn *old = fw_table_column (table, field.name);
    const gboolean implied =
      port->estimates && g_strv_contains (FW_NAMES ("sd", "lower", "upper", "unit"), field.name);
    if (!old && field.optional)
      continue;
    if (!old && !implied)
      return fw_table_require (table, field.name, error) != NULL;
    g_autoptr (FwColumn) column = old ? convert_column (unheard, given, port, &field, error)
                                      : fw_column_new (field.name, field.type, NULL);
    if (!column)
      return FALSE;
    if (old) {
      g_ptr_array_find (table->columns, old, &position);
      g_autofree char *old_name = g_strdup (old->name);
      fw_table_remove_column (table, old_name);
    }
    if (field.unit && !column->unit)
      column->unit = g_strdup (field.unit);
    fw_table_insert_column (table, position++, g_steal_pointer (&column));
  }
  return TRUE;
}

static Link
link_of_supply (const Plan *plan, const Supply *supply)
{
  Stage *source = plan_find (plan, supply->stage);
  const FwPort *outputs = source->type->declaration->outputs;
  return (Link){ .source = source, .output = declared (outputs, supply->port) - outputs };
}

static gboolean
give_output (Inside *inside, const FwPort *port, const Supply *supply, GError **error)
{
  const Link link = link_of_supply (inside->run.plan, supply);
  if (!run_stage (inside, link.source, error))
    return FALSE;
  if (!*run_input (&inside->run, &link))
    return TRUE;
  g_autoptr (FwTable) table = fw_table_copy (*run_input (&inside->run, &link));
  g_free (table->label);
  table->label = link_label (&link);
  if (supply->declared && !fit_columns (inside->task, table, port, error)) {
    const Mark *mark = g_hash_table_lookup (inside->file->registry->marks, port->name);
    g_prefix_error (error, "the output '%s' (%s:%u:%u): ", port->name, mark->file, mark->line,
                    mark->column);
    return FALSE;
  }
  fw_output_set (inside->task, port->name, g_steal_pointer (&table));
  return TRUE;
}

static gboolean
run_pipeline (Inside *inside, GError **error)
{
  const Plan *plan = inside->run.plan;
  if (!say (inside, "errors", LEVEL_ERROR, error) || !say (inside, "notes", LEVEL_NOTE, error))
    return FALSE;
  for (guint i = 0; i < plan->stages->len; i++)
    if (!run_stage (inside, plan->stages->pdata[i], error))
      return FALSE;
  for (guint i = 0; i < inside->file->supplies->len; i++)
    if (!give_output (inside, &inside->task->declaration->outputs[i],
                      &g_array_index (inside->file->supplies, Supply, i), error))
      return FALSE;
  return say (inside, "warnings", LEVEL_WARNING, error)
         && say (inside, "finding", LEVEL_FINDING, error);
}

gboolean
stage_file_run (FwTask *task, GError **error)
{
  const StageFile *file = task->type->plugin->file;
  g_autoptr (GArray) problems = messages_new ();
  g_autoptr (Plan) plan = stage_file_plan (file, task->declaration, task->params, task, problems);
  if (problems->len > 0) {
    const Message *first = &g_array_index (problems, Message, 0);
    return fw_fail (error, "%s:%u:%u: %s", first->mark.file, first->mark.line, first->mark.column,
                    first->text);
  }
  plan->seed = (gint64) task->seed;
  for (guint i = 0; i < file->supplies->len; i++) {
    const Supply *supply = &g_array_index (file->supplies, Supply, i);
    const FwPort *port = &task->declaration->outputs[i];
    if (port->on_request && fw_output_requested (task, port->name))
      names_add (plan_find (plan, supply->stage)->requested, supply->port);
  }

  Inside inside = { task, file, { .plan = plan } };
  run_prepare (&inside.run);
  const gboolean done = run_pipeline (&inside, error);
  run_clear (&inside.run);
  return done;
}
