/* From the outcomes of a job's tasks to its outputs. */
#include "base/names.h"
#include "plugin/task.h"
#include "run/run.h"
#include "table/private.h"

static gboolean
add_keys (FwTable *table, const Job *job, guint output, GError **error)
{
  const Step *step = job->step;
  g_autoptr (GPtrArray) keys = step_keys (step);
  for (guint k = 0; k < keys->len; k++) {
    const FwColumn *clash = fw_table_column (table, keys->pdata[k]);
    if (clash && g_str_equal (clash->name, keys->pdata[k]))
      return fw_fail (error,
                      "the key '%s' is also a column of the output '%s'; give it another name",
                      clash->name, step->type->stage->outputs[output].name);

    const FwColumn *by =
      k < step->by->len ? fw_table_column_at (groups_keys (job->groups), k) : NULL;
    FwColumn *column =
      fw_column_new (keys->pdata[k], by ? by->type : FW_TEXT, by ? by->unit : NULL);
    for (guint i = 0; i < job->tasks->len; i++) {
      const Task *task = &g_array_index (job->tasks, Task, i);
      const FwCell cell = by ? fw_column_cell (by, task->group)
                             : (FwCell){ .text = task_key_text (job, task, k, NULL) };
      if (!task->failed)
        column_repeat (column, cell, fw_table_rows (task->outcome->tables->pdata[output]));
    }
    fw_table_insert_column (table, k, column);
  }
  return TRUE;
}

static FwTable *
stack_output (const Job *job, guint output, GError **error)
{
  g_autoptr (GPtrArray) parts = g_ptr_array_new ();
  for (guint i = 0; i < job->tasks->len; i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    if (!task->failed)
      g_ptr_array_add (parts, task->outcome->tables->pdata[output]);
  }
  g_autoptr (FwTable) table = parts->len > 0
                                ? fw_table_stack ((gpointer) parts->pdata, parts->len, error)
                                : port_empty_table (&job->step->type->stage->outputs[output]);
  for (gsize i = fw_table_width (table); i-- > 0;)
    if (fw_table_column_at (table, i)->unwritten)
      g_ptr_array_remove_index (table->columns, i);
  return table && add_keys (table, job, output, error) ? g_steal_pointer (&table) : NULL;
}

static gboolean
is_used (const Step *step, guint output, const Plan *plan)
{
  const FwPort *port = &step->type->stage->outputs[output];
  if (!port->bulky || names_find (NAMES (step->publish), port->name) >= 0)
    return TRUE;
  for (guint i = step->position; i < plan->steps->len; i++) {
    const GArray *links = ((const Step *) plan->steps->pdata[i])->links;
    for (guint k = 0; k < links->len; k++)
      if (g_array_index (links, Link, k).source == step
          && g_array_index (links, Link, k).output == output)
        return TRUE;
  }
  return FALSE;
}

/* The least ESS among the job's own estimates and those that it rests on. */
static double
effective_draws (const Job *job, const Run *run)
{
  const FwTable *first = job->outputs->pdata[0];
  const double *ess = fw_table_column (first, "quantity") ? fw_numbers (first, "ess") : NULL;
  double least = NAN;
  for (gsize row = 0; ess && row < fw_table_rows (first); row++)
    least = fmin (least, ess[row]);
  for (guint i = 0; i < job->step->links->len; i++)
    least = fmin (
      least, run->jobs[g_array_index (job->step->links, Link, i).source->position].effective_draws);
  return least;
}

gboolean
job_finish (Job *job, const Run *run, GError **error)
{
  gboolean warned = messages_have (job->messages, LEVEL_WARNING), erred = FALSE;
  for (guint i = 0; i < job->tasks->len; i++) {
    const Outcome *outcome = g_array_index (job->tasks, Task, i).outcome;
    warned |= messages_have (outcome->messages, LEVEL_WARNING);
    erred |= messages_have (outcome->messages, LEVEL_ERROR);
    job->seconds += outcome->seconds;
  }
  if (erred)
    return FALSE;

  if (warned && run->strict)
    return fw_fail (error, "--strict makes a warning a failure");

  for (guint i = 0; job->step->type->stage->outputs[i].name; i++) {
    const gboolean used = is_used (job->step, i, run->plan);
    job->outputs->pdata[i] = used ? stack_output (job, i, error) : NULL;
    if (used && !job->outputs->pdata[i])
      return FALSE;
  }
  for (guint i = 0; i < job->tasks->len; i++)
    g_ptr_array_set_size (g_array_index (job->tasks, Task, i).outcome->tables, 0);
  job->effective_draws = effective_draws (job, run);
  return TRUE;
}
