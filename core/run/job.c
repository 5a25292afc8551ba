/* From a step to its tasks and their keys, and what becomes of each task. */
#include "base/names.h"
#include "run/run.h"
#include "table/private.h"

const char *
task_key_text (const Job *job, const Task *task, guint key, FwFormatted *buffer)
{
  const Step *step = job->step;
  if (key < step->by->len)
    return fw_column_format (fw_table_column_at (groups_keys (job->groups), key), task->group,
                             buffer);
  return g_array_index (step->cases, Case, task->case_number).labels->pdata[key - step->by->len];
}

char *
task_label (const Job *job, const Task *task)
{
  g_autoptr (GPtrArray) keys = step_keys (job->step);
  GString *label = g_string_new (NULL);
  for (guint i = 0; i < keys->len; i++) {
    FwFormatted buffer;
    g_string_append_printf (label, "%s%s=%s", i ? ", " : "", (const char *) keys->pdata[i],
                            task_key_text (job, task, i, &buffer));
  }
  return g_string_free (label, FALSE);
}

/* The keys are added up, so that their order in the file does not matter. */
static guint64
task_seed (const Job *job, const Task *task, gint64 pipeline_seed)
{
  g_autoptr (GPtrArray) keys = step_keys (job->step);
  const guint64 of_step =
    XXH3_64bits_withSeed (job->step->name, strlen (job->step->name), pipeline_seed);
  guint64 seed = of_step;
  for (guint i = 0; i < keys->len; i++) {
    FwFormatted buffer;
    const char *key = keys->pdata[i], *value = task_key_text (job, task, i, &buffer);
    seed += XXH3_64bits_withSeed (value, strlen (value),
                                  XXH3_64bits_withSeed (key, strlen (key), of_step));
  }
  return seed;
}

static void
key_task (Job *job, Task *task, const Run *run)
{
  const StageType *type = job->step->type;
  Hasher key, origins;
  hasher_start (&key);
  hasher_start (&origins);
  task->seed = task_seed (job, task, run->plan->seed);
  hasher_add_digest (&key, plugin_code_digest (type->plugin));
  hasher_add_text (&key, type->stage->name);
  hasher_add (&key, &task->seed, sizeof task->seed);
  sources_hash (job->sources->pdata[task->case_number], &key);
  for (guint i = 0; job->record && i < job->record->len; i++)
    hasher_add_digest (&key, table_digest (job->record->pdata[i]));
  for (guint i = 0; i < job->step->links->len; i++) {
    const PartDigest input = groups_digest (job->groups, task->group, i);
    hasher_add_text (&key, g_array_index (job->step->links, Link, i).name);
    hasher_add_digest (&key, input.contents);
    hasher_add_digest (&origins, input.origins);
  }
  task->key = hasher_finish (&key);
  task->origins = hasher_finish (&origins);
}

gboolean
job_take_from_store (Job *job, Task *task, const Run *run)
{
  if (job_is_forced (job, run))
    return FALSE;
  gboolean damaged = FALSE;
  g_autoptr (Outcome) outcome = store_get (run->store, task->key, &damaged);
  if (damaged)
    messages_add (job->messages, LEVEL_NOTE,
                  g_strdup ("an entry of the cache was damaged, and is computed again"),
                  (Mark){ 0 });
  task->miss = outcome ? outcome_staleness (outcome, task->origins) : NULL;
  if (!outcome || task->miss)
    return FALSE;
  task->outcome = g_steal_pointer (&outcome);
  job->ended++;
  return TRUE;
}

gboolean
job_is_forced (const Job *job, const Run *run)
{
  return names_find (run->forced, job->step->name) >= 0;
}

FwTable **
run_input (const Run *run, const Link *link)
{
  return (FwTable **) &run->jobs[link->source->position].outputs->pdata[link->output];
}

gboolean
job_start (Job *job, const Run *run, GError **error)
{
  const Step *step = job->step;
  g_autoptr (GPtrArray) inputs = g_ptr_array_new ();
  for (guint i = 0; i < step->links->len; i++)
    g_ptr_array_add (inputs, *run_input (run, &g_array_index (step->links, Link, i)));
  job->groups = groups_new (step, (gpointer) inputs->pdata, job->messages, error);
  if (!job->groups)
    return FALSE;
  if (step->type->stage->reviews)
    job->record = record_build (run, step);
  for (guint i = 0; i < step->cases->len; i++) {
    Sources *sources = sources_find (step->type->stage, g_array_index (step->cases, Case, i).params,
                                     run->plan->folder, error);
    if (!sources)
      return FALSE;
    g_ptr_array_add (job->sources, sources);
  }

  const gsize count = fw_table_rows (groups_keys (job->groups)) * step->cases->len;
  if (count > MOST_TASKS)
    return fw_fail (error, "`by` and `cases` give %zu tasks; the most is %d", count, MOST_TASKS);
  if (count == 0)
    messages_add (job->messages, LEVEL_WARNING,
                  g_strdup ("`by` finds no group in the inputs, so the outputs are empty"),
                  (Mark){ 0 });
  for (gsize i = 0; i < count; i++) {
    Task task = { .group = i / step->cases->len, .case_number = i % step->cases->len };
    key_task (job, &task, run);
    task.taken = job_take_from_store (job, &task, run);
    job->cached += task.taken;
    g_array_append_val (job->tasks, task);
  }
  return TRUE;
}

Task *
job_next_task (Job *job)
{
  while (job->state == JOB_RUNNING && job->next < job->tasks->len) {
    Task *task = &g_array_index (job->tasks, Task, job->next++);
    if (task->taken)
      continue;
    task->taken = TRUE;
    if (job->started == 0)
      job->started = g_get_monotonic_time ();
    return task;
  }
  return NULL;
}

void
job_recall_task (Job *job, Task *task)
{
  task->taken = FALSE;
  job->next = 0;
  job->recalled = TRUE;
}

void
job_fail_task (Job *job, Task *task, const Run *run, const char *text)
{
  g_autoptr (GArray) failure = messages_new ();
  messages_add (failure, LEVEL_ERROR, g_strdup (text), (Mark){ 0 });
  job_end_task (job, task, run, failure);
}

void
job_end_task (Job *job, Task *task, const Run *run, GArray *failure)
{
  gboolean damaged = FALSE;
  job->ended++;
  task->outcome = failure ? NULL : store_get (run->store, task->key, &damaged);
  if (task->outcome) {
    job->task_seconds += task->outcome->seconds;
    return;
  }

  job->failed++;
  task->failed = TRUE;
  task->outcome = outcome_new ();
  for (guint i = 0; failure && i < failure->len; i++) {
    const Message *message = &g_array_index (failure, Message, i);
    const gboolean skipped = job->step->skip_failures && message->level == LEVEL_ERROR;
    messages_add (task->outcome->messages, skipped ? LEVEL_WARNING : message->level,
                  g_strconcat (skipped ? "left out: " : "", message->text, NULL), message->mark);
  }
  if (!failure)
    messages_add (task->outcome->messages, LEVEL_ERROR,
                  g_strdup_printf ("the result could not be read back from %s", run->store),
                  (Mark){ 0 });
}

GArray *
job_files (const Job *job)
{
  GArray *files = g_array_new (FALSE, FALSE, sizeof (FileRead));
  g_autoptr (GHashTable) listed = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < job->tasks->len; i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    const Sources *sources = job->sources->pdata[task->case_number];
    for (guint k = 0; k < task->outcome->sums->len; k++) {
      const FileRead file = { g_array_index (sources->files, Source, k).file->text,
                              task->outcome->sums->pdata[k], task->outcome->credit };
      if (g_hash_table_add (listed, (gpointer) file.name))
        g_array_append_val (files, file);
    }
  }
  return files;
}

void
job_init (Job *job, const Step *step)
{
  *job = (Job){
    .step = step,
    .sources = g_ptr_array_new_with_free_func ((GDestroyNotify) sources_free),
    .tasks = g_array_new (FALSE, FALSE, sizeof (Task)),
    .messages = messages_new (),
    .outputs = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free),
  };
  for (const FwPort *port = step->type->stage->outputs; port->name; port++)
    g_ptr_array_add (job->outputs, NULL);
}

void
job_clear (Job *job)
{
  for (guint i = 0; i < job->tasks->len; i++)
    g_clear_pointer (&g_array_index (job->tasks, Task, i).outcome, outcome_free);
  g_array_unref (job->tasks);
  g_array_unref (job->messages);
  g_ptr_array_unref (job->sources);
  g_ptr_array_unref (job->outputs);
  g_clear_pointer (&job->record, g_ptr_array_unref);
  g_clear_pointer (&job->groups, groups_free);
}
