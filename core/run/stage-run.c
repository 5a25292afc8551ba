/* From a stage to its tasks and their keys, and what becomes of each task. */
#include "base/names.h"
#include "run/run.h"
#include "table/private.h"

const char *
planned_task_key_text (const StageRun *stage_run, const PlannedTask *task, guint key,
                       FwFormatted *buffer)
{
  const Stage *stage = stage_run->stage;
  if (key < stage->by->len)
    return fw_column_format (fw_table_column_at (groups_keys (stage_run->groups), key), task->group,
                             buffer);
  return g_array_index (stage->cases, Case, task->case_number).labels->pdata[key - stage->by->len];
}

char *
planned_task_label (const StageRun *stage_run, const PlannedTask *task)
{
  g_autoptr (GPtrArray) keys = stage_keys (stage_run->stage);
  GString *label = g_string_new (NULL);
  for (guint i = 0; i < keys->len; i++) {
    FwFormatted buffer;
    fw_label_add (label, keys->pdata[i], planned_task_key_text (stage_run, task, i, &buffer));
  }
  return g_string_free (label, FALSE);
}

/* The keys are added up, so that their order in the file does not matter. */
static guint64
task_seed (const StageRun *stage_run, const PlannedTask *task, gint64 pipeline_seed)
{
  g_autoptr (GPtrArray) keys = stage_keys (stage_run->stage);
  const guint64 of_stage =
    XXH3_64bits_withSeed (stage_run->stage->name, strlen (stage_run->stage->name), pipeline_seed);
  guint64 seed = of_stage;
  for (guint i = 0; i < keys->len; i++) {
    FwFormatted buffer;
    const char *key = keys->pdata[i], *value = planned_task_key_text (stage_run, task, i, &buffer);
    seed += XXH3_64bits_withSeed (value, strlen (value),
                                  XXH3_64bits_withSeed (key, strlen (key), of_stage));
  }
  return seed;
}

static void
key_task (StageRun *stage_run, PlannedTask *task)
{
  const StageType *type = stage_run->stage->type;
  Hasher key, origins;
  hasher_start (&key);
  hasher_start (&origins);
  hasher_add_digest (&key, plugin_code_digest (type->plugin));
  hasher_add_text (&key, type->declaration->name);
  hasher_add (&key, &task->seed, sizeof task->seed);
  for (guint i = 0; i < stage_run->stage->requested->len; i++)
    hasher_add_text (&key, stage_run->stage->requested->pdata[i]);
  sources_hash (stage_run->sources->pdata[task->case_number], &key);
  for (guint i = 0; stage_run->record && i < stage_run->record->len; i++)
    hasher_add_digest (&key, table_digest (stage_run->record->pdata[i]));
  for (guint i = 0; i < stage_run->stage->links->len; i++) {
    const PartDigest input = groups_digest (stage_run->groups, task->group, i);
    hasher_add_text (&key, g_array_index (stage_run->stage->links, Link, i).name);
    hasher_add_digest (&key, input.contents);
    hasher_add_digest (&origins, input.origins);
  }
  task->key = hasher_finish (&key);
  task->origins = hasher_finish (&origins);
}

gboolean
stage_run_take_from_cache (StageRun *stage_run, PlannedTask *task, const Run *run)
{
  if (stage_run_is_forced (stage_run, run))
    return FALSE;
  g_autoptr (GError) damage = NULL;
  g_autoptr (Outcome) outcome = cache_get (run->cache, task->key, &damage);
  if (damage)
    messages_add (stage_run->messages, LEVEL_NOTE,
                  g_strdup ("an entry of the cache was damaged, and is computed again"),
                  (Mark){ 0 });
  task->miss = outcome ? outcome_staleness (outcome, task->origins) : NULL;
  if (!outcome || task->miss)
    return FALSE;
  task->outcome = g_steal_pointer (&outcome);
  stage_run->ended++;
  return TRUE;
}

gboolean
stage_run_is_forced (const StageRun *stage_run, const Run *run)
{
  return names_find (run->forced, stage_run->stage->name) >= 0;
}

FwTable **
run_input (const Run *run, const Link *link)
{
  return (FwTable **) &run->stage_runs[link->source->position].outputs->pdata[link->output];
}

/* Each once, though many cases may name the same files. */
static void
add_source_messages (StageRun *stage_run)
{
  g_autoptr (GHashTable) said = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < stage_run->sources->len; i++) {
    const GArray *messages = ((const Sources *) stage_run->sources->pdata[i])->messages;
    for (guint k = 0; k < messages->len; k++) {
      const Message *message = &g_array_index (messages, Message, k);
      if (g_hash_table_add (said, message->text))
        messages_add (stage_run->messages, message->level, g_strdup (message->text), (Mark){ 0 });
    }
  }
}

gboolean
stage_run_start (StageRun *stage_run, const Run *run, GError **error)
{
  const Stage *stage = stage_run->stage;
  g_autoptr (GPtrArray) inputs = g_ptr_array_new ();
  for (guint i = 0; i < stage->links->len; i++)
    g_ptr_array_add (inputs, *run_input (run, &g_array_index (stage->links, Link, i)));
  stage_run->groups = groups_new (stage, (gpointer) inputs->pdata, stage_run->messages, error);
  if (!stage_run->groups)
    return FALSE;
  if (stage->type->declaration->reviews)
    stage_run->record = record_build (run, stage);
  for (guint i = 0; i < stage->cases->len; i++) {
    Sources *sources =
      sources_find (stage->type, g_array_index (stage->cases, Case, i).params, error);
    if (!sources)
      return FALSE;
    g_ptr_array_add (stage_run->sources, sources);
  }
  add_source_messages (stage_run);

  const gsize count = fw_table_rows (groups_keys (stage_run->groups)) * stage->cases->len;
  if (count > MOST_TASKS)
    return fw_fail (error, "`by` and `cases` give %zu tasks; the most is %d", count, MOST_TASKS);
  if (count == 0)
    messages_add (stage_run->messages, LEVEL_WARNING,
                  g_strdup ("`by` finds no group in the inputs, so the outputs are empty"),
                  (Mark){ 0 });
  for (gsize i = 0; i < count; i++) {
    PlannedTask task = { .group = i / stage->cases->len, .case_number = i % stage->cases->len };
    task.seed = task_seed (stage_run, &task, run->plan->seed);
    if (run->cache)
      key_task (stage_run, &task);
    task.taken = run->cache && stage_run_take_from_cache (stage_run, &task, run);
    stage_run->cached += task.taken;
    g_array_append_val (stage_run->tasks, task);
  }
  return TRUE;
}

PlannedTask *
stage_run_next_task (StageRun *stage_run)
{
  while (stage_run->state == STAGE_RUNNING && stage_run->next < stage_run->tasks->len) {
    PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, stage_run->next++);
    if (task->taken)
      continue;
    task->taken = TRUE;
    if (stage_run->started == 0)
      stage_run->started = g_get_monotonic_time ();
    return task;
  }
  return NULL;
}

void
stage_run_recall_task (StageRun *stage_run, PlannedTask *task)
{
  task->taken = FALSE;
  stage_run->next = 0;
  stage_run->recalled = TRUE;
}

void
stage_run_fail_task (StageRun *stage_run, PlannedTask *task, const Run *run, const char *text)
{
  g_autoptr (Failure) failure = failure_new (text);
  stage_run_end_task (stage_run, task, run, failure);
}

void
stage_run_end_task (StageRun *stage_run, PlannedTask *task, const Run *run, const Failure *failure)
{
  g_autoptr (GError) error = NULL;
  if (!failure && run->cache)
    task->outcome = cache_get (run->cache, task->key, &error);
  if (!failure && !task->outcome) {
    g_autofree char *text =
      g_strdup_printf ("the result could not be read back from %s: %s", run->cache,
                       error ? error->message : "it is not there");
    stage_run_fail_task (stage_run, task, run, text);
    return;
  }
  stage_run->ended++;
  if (!failure) {
    stage_run->task_seconds += task->outcome->seconds;
    return;
  }

  stage_run->failed++;
  task->failed = TRUE;
  task->failed_on_data = failure->of_data;
  task->outcome = outcome_new ();
  for (guint i = 0; i < failure->messages->len; i++) {
    const Message *message = &g_array_index (failure->messages, Message, i);
    const gboolean skipped =
      stage_run->stage->skip_failures && failure->of_data && message->level == LEVEL_ERROR;
    messages_add (task->outcome->messages, skipped ? LEVEL_WARNING : message->level,
                  g_strconcat (skipped ? "left out: " : "", message->text, NULL), message->mark);
  }
}

GArray *
stage_run_files (const StageRun *stage_run)
{
  GArray *files = g_array_new (FALSE, FALSE, sizeof (FileRead));
  g_autoptr (GHashTable) listed = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    const Sources *sources = stage_run->sources->pdata[task->case_number];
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
stage_run_init (StageRun *stage_run, const Stage *stage)
{
  *stage_run = (StageRun){
    .stage = stage,
    .sources = g_ptr_array_new_with_free_func ((GDestroyNotify) sources_free),
    .tasks = g_array_new (FALSE, FALSE, sizeof (PlannedTask)),
    .messages = messages_new (),
    .outputs = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free),
  };
  for (const FwPort *port = stage->type->declaration->outputs; port->name; port++)
    g_ptr_array_add (stage_run->outputs, NULL);
}

void
stage_run_clear (StageRun *stage_run)
{
  for (guint i = 0; i < stage_run->tasks->len; i++)
    g_clear_pointer (&g_array_index (stage_run->tasks, PlannedTask, i).outcome, outcome_free);
  g_array_unref (stage_run->tasks);
  g_array_unref (stage_run->messages);
  g_ptr_array_unref (stage_run->sources);
  g_ptr_array_unref (stage_run->outputs);
  g_clear_pointer (&stage_run->record, g_ptr_array_unref);
  g_clear_pointer (&stage_run->groups, groups_free);
}
