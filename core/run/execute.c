/* Running one task: the only place where a stage's `run` is called. */
#include "base/names.h"
#include "run/conform.h"
#include "run/run.h"
#include "table/private.h"

gboolean
task_run (FwTask *task, GError **error)
{
  if (!conform_inputs (task, error))
    return FALSE;
  const gboolean done = task->declaration->run (task, error);
  if (!done && !*error)
    return fw_fail (error, "the stage failed without giving a reason");
  stamp_outputs (task);
  return !*error && !messages_have (task->messages, LEVEL_ERROR);
}

FwTable *
fw_task_rerun (const FwTask *task, const FwTable *const *inputs, guint64 seed, const char *output,
               GError **error)
{
  return fw_task_rerun_on (task, fw_input_names (task), inputs, seed, output, error);
}

FwTable *
fw_task_rerun_on (const FwTask *task, const char *const *names, const FwTable *const *inputs,
                  guint64 seed, const char *output, GError **error)
{
  g_autoptr (FwTask) rerun = task_new (task->type, task->params);
  g_autoptr (GError) failure = NULL;
  rerun->is_rerun = TRUE;
  rerun->seed = seed;
  rerun->threads = task->threads;
  for (guint i = 0; names[i]; i++) {
    FwTable *input = fw_table_copy (inputs[i]);
    g_free (input->label);
    input->label = g_strdup (names[i]);
    names_add (rerun->input_names, names[i]);
    g_ptr_array_add (rerun->inputs, input);
  }
  if (task_run (rerun, &failure))
    return fw_table_copy (fw_output (rerun, output));
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  else
    fw_fail (error, "the stage refused its parameters");
  return NULL;
}

gboolean
fw_task_is_rerun (const FwTask *task)
{
  return task->is_rerun;
}

Failure *
planned_task_execute (const StageRun *stage_run, PlannedTask *planned, const char *cache,
                      guint threads, void (*on_progress) (double, gpointer), gpointer data)
{
  const gint64 start = g_get_monotonic_time ();
  const Sources *sources = stage_run->sources->pdata[planned->case_number];
  g_autoptr (FwTask) task = task_new (stage_run->stage->type, sources->params);
  task->seed = planned->seed;
  task->requested = NAMES (stage_run->stage->requested);
  task->threads = threads;
  task->on_progress = on_progress;
  task->progress_data = data;
  task->progress_time = start;
  for (guint i = 0; i < stage_run->stage->links->len; i++) {
    names_add (task->input_names, g_array_index (stage_run->stage->links, Link, i).name);
    g_ptr_array_add (task->inputs, groups_cut (stage_run->groups, planned->group, i));
  }

  for (guint i = 0; stage_run->record && i < stage_run->record->len; i++) {
    const FwTable *table = stage_run->record->pdata[i];
    names_add (task->input_names, table->label);
    g_ptr_array_add (task->inputs, fw_table_copy (table));
  }

  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) sums = g_ptr_array_new_with_free_func (g_free);
  const gboolean done = task_run (task, &error);
  /* A file that changed under the stage is the likelier cause of whatever else went wrong. */
  g_autoptr (GError) change = NULL;
  if (!sources_verify (sources, sums, &change))
    return failure_of_stage (task->messages, change);
  if (done) {
    const double seconds = (double) (g_get_monotonic_time () - start) / G_USEC_PER_SEC;
    const Outcome outcome = { task->outputs,    task->messages,  sums, task->credit, seconds,
                              planned->origins, task->read_clock };
    if (!cache)
      planned->outcome = outcome_copy (&outcome);
    if (!cache || cache_put (cache, planned->key, &outcome, &error))
      return NULL;
  }
  return failure_of_stage (task->messages, error);
}
