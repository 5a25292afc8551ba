/* Starts stages as their inputs appear, and keeps the workers busy. After a failure, every stage
 * that does not depend on it still runs. */
#include "base/memory.h"
#include "base/process.h"
#include "cluster/cluster.h"
#include "run/worker.h"

#include <poll.h>
#include <unistd.h>

enum {
  /* A worker takes more tasks until it is this old: tiny tasks share one fork, and what a long
   * one leaks goes with it. */
  WORKER_MICROSECONDS = 250000,
  TICK_MILLISECONDS = 100,
};

static void
end_stage (Run *run, StageRun *stage_run, StageState state, GError *error)
{
  stage_run->state = state;
  if (state == STAGE_DONE && !run->dry_run)
    stage_run_save_parts (stage_run, run);
  if (error)
    messages_add (stage_run->messages, LEVEL_ERROR, g_strdup (error->message), (Mark){ 0 });
  run->on_stage_end (run, stage_run);
}

static StageState
state_of_inputs (const Run *run, const Stage *stage)
{
  StageState state = STAGE_DONE;
  for (guint i = 0; i < stage->links->len; i++) {
    const StageState input =
      run->stage_runs[g_array_index (stage->links, Link, i).source->position].state;
    if (input > STAGE_DONE)
      return STAGE_BLOCKED;
    state = MIN (state, input);
  }
  return state;
}

/* One pass is enough, since a stage comes after those that it reads. Returns the tasks not ended.
 */
static gsize
advance_stages (Run *run)
{
  gsize outstanding = 0;
  for (guint i = 0; i < run->plan->stages->len; i++) {
    StageRun *stage_run = &run->stage_runs[i];
    g_autoptr (GError) error = NULL;
    memory_charge_to (stage_run->stage->name);
    const StageState inputs =
      stage_run->state == STAGE_WAITING ? state_of_inputs (run, stage_run->stage) : STAGE_WAITING;
    if (inputs == STAGE_BLOCKED)
      end_stage (run, stage_run, STAGE_BLOCKED, NULL);
    else if (inputs == STAGE_DONE && stage_run_start (stage_run, run, &error))
      stage_run->state = STAGE_RUNNING;
    else if (inputs == STAGE_DONE)
      end_stage (run, stage_run, STAGE_FAILED, error);

    if (stage_run->state == STAGE_RUNNING && run->cluster)
      cluster_offer (run->cluster, stage_run, run);
    if (stage_run->state == STAGE_RUNNING && stage_run->ended == stage_run->tasks->len) {
      const gboolean done = stage_run_finish (stage_run, run, &error);
      end_stage (run, stage_run, done ? STAGE_DONE : STAGE_FAILED, error);
    }
    if (stage_run->state == STAGE_RUNNING && run->dry_run)
      end_stage (run, stage_run, STAGE_DUE, NULL);
    if (stage_run->state == STAGE_RUNNING)
      outstanding += stage_run->tasks->len - stage_run->ended;
  }
  memory_charge_to (NULL);
  return outstanding;
}

/* Gives an idle slot a task: from its own stage if its worker is young, else from the first stage
 * that has one. */
static void
employ (Run *run, Worker *worker, guint threads)
{
  const gboolean young = process_clock () - worker->born < WORKER_MICROSECONDS;
  PlannedTask *task = worker->pid && young ? stage_run_next_task (worker->stage_run) : NULL;
  if (worker->pid && !task)
    g_free (worker_stop (worker));

  for (guint i = 0; !task && i < run->plan->stages->len; i++) {
    StageRun *stage_run = &run->stage_runs[i];
    g_autoptr (GError) error = NULL;
    task = stage_run_next_task (stage_run);
    if (task && run->in_process) {
      memory_charge_to (stage_run->stage->name);
      g_autoptr (Failure) failure =
        planned_task_execute (stage_run, task, run->cache, run->workers, NULL, NULL);
      stage_run_end_task (stage_run, task, run, failure);
      return;
    }
    if (task && !worker_start (worker, stage_run, run->cache, &error)) {
      stage_run_fail_task (stage_run, task, run, error->message);
      return;
    }
  }
  if (task)
    worker_assign (worker, task, threads);
}

static void
attend (Run *run, Worker *worker)
{
  const double seconds = (double) (process_clock () - worker->task_started) / G_USEC_PER_SEC;
  const double timeout = worker->stage_run->stage->timeout;
  g_autoptr (Failure) failure = NULL;

  memory_charge_to (worker->stage_run->stage->name);
  /* All that it has said, since the task may have ended while the scheduler was held up. */
  gboolean ended = FALSE;
  while (!ended && poll (&(struct pollfd){ worker->channel, POLLIN }, 1, 0) > 0)
    ended = worker_listen (worker, &failure);
  if (ended) {
    stage_run_end_task (worker->stage_run, g_steal_pointer (&worker->task), run, failure);
  } else if (seconds > timeout) {
    g_free (worker_stop (worker));
    g_autofree char *text = g_strdup_printf ("stopped at its `timeout` of %g s", timeout);
    stage_run_fail_task (worker->stage_run, g_steal_pointer (&worker->task), run, text);
  } else if (cluster_claims (run->cluster, worker->stage_run, seconds)) {
    g_free (worker_stop (worker));
    stage_run_recall_task (worker->stage_run, g_steal_pointer (&worker->task));
  }
}

/* Shows the stage that has been running longest. */
static void
report_progress (const Run *run, const Worker *workers, const StageRun *away)
{
  const StageRun *oldest = away;
  double share = 0;
  for (guint i = 0; i < run->workers; i++)
    if (workers[i].task && (!oldest || workers[i].stage_run->started < oldest->started))
      oldest = workers[i].stage_run;
  for (guint i = 0; i < run->workers; i++)
    if (workers[i].task && workers[i].stage_run == oldest)
      share += workers[i].share;
  if (oldest && run->on_progress)
    run->on_progress (run, oldest, share);
}

/* Gives out tasks, and waits a moment for any to end. */
static void
take_turn (Run *run, Worker *workers, gsize outstanding)
{
  /* With fewer tasks than cores, each gets threads for the cores left over. */
  const guint threads = (run->workers + outstanding - 1) / outstanding;
  g_autofree struct pollfd *channels = g_new (struct pollfd, run->workers);
  gboolean busy = FALSE;
  for (guint i = 0; i < run->workers; i++) {
    if (!workers[i].task)
      employ (run, &workers[i], threads);
    channels[i] = (struct pollfd){ workers[i].task ? workers[i].channel : -1, POLLIN };
    busy |= workers[i].task != NULL;
  }
  const StageRun *away = run->cluster ? cluster_collect (run->cluster, run) : NULL;
  if ((!busy && !away) || poll (channels, run->workers, TICK_MILLISECONDS) < 0)
    return;
  for (guint i = 0; i < run->workers; i++)
    if (workers[i].task)
      attend (run, &workers[i]);
  report_progress (run, workers, away);
}

/* Takes `workers`. */
static void
dismiss (const Run *run, Worker *workers)
{
  for (guint i = 0; i < run->workers; i++)
    if (workers[i].pid)
      g_free (worker_stop (&workers[i]));
  g_free (workers);
}

void
run_prepare (Run *run)
{
  run->stage_runs = g_new (StageRun, run->plan->stages->len);
  for (guint i = 0; i < run->plan->stages->len; i++) {
    stage_run_init (&run->stage_runs[i], run->plan->stages->pdata[i]);
    /* Now, while the file is still the code that was loaded. */
    plugin_code_digest (run->stage_runs[i].stage->type->plugin);
  }
}

void
run_tasks (Run *run, StageRun *stage_run, gsize count)
{
  Worker *workers = g_new0 (Worker, run->workers);
  stage_run->state = STAGE_RUNNING;
  while (!process_interruption () && stage_run->ended < count)
    take_turn (run, workers, count - stage_run->ended);
  dismiss (run, workers);
}

gboolean
run_execute (Run *run)
{
  run_prepare (run);
  const int hold = run->dry_run ? -1 : cache_hold (run->cache);
  Worker *workers = g_new0 (Worker, run->workers);
  for (gsize outstanding = 0; !process_interruption () && (outstanding = advance_stages (run)) > 0;)
    take_turn (run, workers, outstanding);
  dismiss (run, workers);
  memory_charge_to (NULL);
  if (hold >= 0)
    close (hold);

  for (guint i = 0; i < run->plan->stages->len; i++)
    if (run->stage_runs[i].state == STAGE_FAILED)
      return FALSE;
  return !process_interruption ();
}

void
run_clear (Run *run)
{
  for (guint i = 0; run->stage_runs && i < run->plan->stages->len; i++)
    stage_run_clear (&run->stage_runs[i]);
  g_clear_pointer (&run->stage_runs, g_free);
}
