/* From the outcomes of a stage's tasks to its outputs. */
#include "base/names.h"
#include "plugin/task.h"
#include "run/run.h"
#include "table/private.h"

static gboolean
make_room_for_key (FwTable *table, const char *key, const FwPort *port, GArray *messages,
                   GError **error)
{
  const FwColumn *clash = fw_table_column (table, key);
  const FwField *field = declared (port->columns, key);
  if (!clash || !g_str_equal (clash->name, key))
    return TRUE;
  if (!(field ? field->added : port->added))
    return fw_fail (error, "the key '%s' is also a column of the output '%s'; give it another name",
                    key, port->name);
  messages_say (messages, LEVEL_NOTE,
                "the column '%s' of the output '%s' is left out, since a key has its name", key,
                port->name);
  fw_table_remove_column (table, key);
  return TRUE;
}

static gboolean
add_keys (FwTable *table, const StageRun *stage_run, guint output, GError **error)
{
  const Stage *stage = stage_run->stage;
  g_autoptr (GPtrArray) keys = stage_keys (stage);
  for (guint k = 0; k < keys->len; k++) {
    if (!make_room_for_key (table, keys->pdata[k], &stage->type->declaration->outputs[output],
                            stage_run->messages, error))
      return FALSE;

    const FwColumn *by =
      k < stage->by->len ? fw_table_column_at (groups_keys (stage_run->groups), k) : NULL;
    FwColumn *column =
      fw_column_new (keys->pdata[k], by ? by->type : FW_TEXT, by ? by->unit : NULL);
    for (guint i = 0; i < stage_run->tasks->len; i++) {
      const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
      const FwCell cell = by ? fw_column_cell (by, task->group)
                             : (FwCell){ .text = planned_task_key_text (stage_run, task, k, NULL) };
      const gsize rows = task->failed ? 0 : fw_table_rows (task->outcome->tables->pdata[output]);
      if (by && by->meanings)
        fw_column_set_meaning (column, fw_column_rows (column), rows,
                               fw_column_meaning (by, task->group));
      column_repeat (column, cell, rows);
    }
    column->cells->as_typed = by && by->cells->as_typed;
    fw_table_insert_column (table, k, column);
  }
  return TRUE;
}

static FwTable *
stack_output (const StageRun *stage_run, guint output, GError **error)
{
  g_autoptr (GPtrArray) parts = g_ptr_array_new ();
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    if (!task->failed)
      g_ptr_array_add (parts, task->outcome->tables->pdata[output]);
  }
  g_autoptr (FwTable) table =
    parts->len > 0 ? table_stack_loosely ((gpointer) parts->pdata, parts->len)
                   : port_empty_table (&stage_run->stage->type->declaration->outputs[output]);
  for (gsize i = fw_table_width (table); i-- > 0;)
    if (fw_table_column_at (table, i)->unwritten)
      g_ptr_array_remove_index (table->columns, i);
  const FwColumn *marks = fw_table_column (table, FW_DIVERGENT);
  if (marks) {
    FwColumn *last = column_copy (marks);
    fw_table_remove_column (table, FW_DIVERGENT);
    fw_table_add_column (table, last);
  }
  return add_keys (table, stage_run, output, error) ? g_steal_pointer (&table) : NULL;
}

static gboolean
is_used (const Stage *stage, guint output, const Plan *plan)
{
  const FwPort *port = &stage->type->declaration->outputs[output];
  if (!port->bulky || stage->inside || names_find (NAMES (stage->publish), port->name) >= 0)
    return TRUE;
  for (guint i = stage->position; i < plan->stages->len; i++) {
    const GArray *links = ((const Stage *) plan->stages->pdata[i])->links;
    for (guint k = 0; k < links->len; k++)
      if (g_array_index (links, Link, k).source == stage
          && g_array_index (links, Link, k).output == output)
        return TRUE;
  }
  return FALSE;
}

/* The least ESS among the stage's own estimates and those that it rests on. */
static double
effective_draws (const StageRun *stage_run, const Run *run)
{
  const FwTable *first = stage_run->outputs->pdata[0];
  const double *ess =
    stage_run->stage->type->declaration->outputs->estimates ? fw_numbers (first, "ess") : NULL;
  double least = NAN;
  for (gsize row = 0; ess && row < fw_table_rows (first); row++)
    least = fmin (least, ess[row]);
  for (guint i = 0; i < stage_run->stage->links->len; i++)
    least = fmin (least,
                  run->stage_runs[g_array_index (stage_run->stage->links, Link, i).source->position]
                    .effective_draws);
  return least;
}

gboolean
stage_run_finish (StageRun *stage_run, const Run *run, GError **error)
{
  gboolean warned = messages_have (stage_run->messages, LEVEL_WARNING), erred = FALSE;
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const Outcome *outcome = g_array_index (stage_run->tasks, PlannedTask, i).outcome;
    warned |= messages_have (outcome->messages, LEVEL_WARNING);
    erred |= messages_have (outcome->messages, LEVEL_ERROR);
    stage_run->seconds += outcome->seconds;
  }
  if (erred)
    return FALSE;

  if (warned && run->strict)
    return fw_fail (error, "--strict makes a warning a failure");

  for (guint i = 0; stage_run->stage->type->declaration->outputs[i].name; i++) {
    const FwPort *port = &stage_run->stage->type->declaration->outputs[i];
    const char *key = stage_key_barring (stage_run->stage, port);
    if (key)
      messages_say (stage_run->messages, LEVEL_NOTE,
                    "the output '%s' is left out, since the key '%s' is also one of its columns",
                    port->name, key);
    const gboolean used = !key && is_used (stage_run->stage, i, run->plan);
    stage_run->outputs->pdata[i] = used ? stack_output (stage_run, i, error) : NULL;
    if (used && !stage_run->outputs->pdata[i])
      return FALSE;
  }
  for (guint i = 0; i < stage_run->tasks->len; i++)
    g_ptr_array_set_size (g_array_index (stage_run->tasks, PlannedTask, i).outcome->tables, 0);
  stage_run->effective_draws = effective_draws (stage_run, run);
  return TRUE;
}
