/* Starts jobs as their inputs appear, and keeps the workers busy. After a failure, every job that
 * does not depend on it still runs. */
#include "base/process.h"
#include "run/cluster.h"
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
end_job (Run *run, Job *job, JobState state, GError *error)
{
  job->state = state;
  if (state == JOB_DONE && !run->dry_run)
    job_save_parts (job, run);
  if (error)
    messages_add (job->messages, LEVEL_ERROR, g_strdup (error->message), (Mark){ 0 });
  run->on_job_end (run, job);
}

static JobState
state_of_inputs (const Run *run, const Step *step)
{
  JobState state = JOB_DONE;
  for (guint i = 0; i < step->links->len; i++) {
    const JobState input = run->jobs[g_array_index (step->links, Link, i).source->position].state;
    if (input > JOB_DONE)
      return JOB_BLOCKED;
    state = MIN (state, input);
  }
  return state;
}

/* One pass is enough, since a step comes after those that it reads. Returns the tasks not ended. */
static gsize
advance_jobs (Run *run)
{
  gsize outstanding = 0;
  for (guint i = 0; i < run->plan->steps->len; i++) {
    Job *job = &run->jobs[i];
    g_autoptr (GError) error = NULL;
    const JobState inputs =
      job->state == JOB_WAITING ? state_of_inputs (run, job->step) : JOB_WAITING;
    if (inputs == JOB_BLOCKED)
      end_job (run, job, JOB_BLOCKED, NULL);
    else if (inputs == JOB_DONE && job_start (job, run, &error))
      job->state = JOB_RUNNING;
    else if (inputs == JOB_DONE)
      end_job (run, job, JOB_FAILED, error);

    if (job->state == JOB_RUNNING && run->cluster)
      cluster_offer (run->cluster, job, run);
    if (job->state == JOB_RUNNING && job->ended == job->tasks->len) {
      const gboolean done = job_finish (job, run, &error);
      end_job (run, job, done ? JOB_DONE : JOB_FAILED, error);
    }
    if (job->state == JOB_RUNNING && run->dry_run)
      end_job (run, job, JOB_DUE, NULL);
    if (job->state == JOB_RUNNING)
      outstanding += job->tasks->len - job->ended;
  }
  return outstanding;
}

/* Gives an idle slot a task: from its own job if its worker is young, else from the first job that
 * has one. */
static void
employ (Run *run, Worker *worker, guint threads)
{
  const gboolean young = g_get_monotonic_time () - worker->born < WORKER_MICROSECONDS;
  Task *task = worker->pid && young ? job_next_task (worker->job) : NULL;
  if (worker->pid && !task)
    g_free (worker_stop (worker));

  for (guint i = 0; !task && i < run->plan->steps->len; i++) {
    Job *job = &run->jobs[i];
    g_autoptr (GError) error = NULL;
    task = job_next_task (job);
    if (task && run->in_process) {
      g_autoptr (GArray) failure = task_execute (job, task, run->store, run->workers, NULL, NULL);
      job_end_task (job, task, run, failure);
      return;
    }
    if (task && !worker_start (worker, job, run->store, &error)) {
      job_fail_task (job, task, run, error->message);
      return;
    }
  }
  if (task)
    worker_assign (worker, task, threads);
}

static void
attend (Run *run, Worker *worker, gboolean readable)
{
  const double seconds = (double) (g_get_monotonic_time () - worker->task_started) / G_USEC_PER_SEC;
  const double timeout = worker->job->step->timeout;
  g_autoptr (GArray) failure = NULL;

  if (readable && worker_listen (worker, &failure)) {
    job_end_task (worker->job, g_steal_pointer (&worker->task), run, failure);
  } else if (seconds > timeout) {
    g_free (worker_stop (worker));
    g_autofree char *text = g_strdup_printf ("stopped at its `timeout` of %g s", timeout);
    job_fail_task (worker->job, g_steal_pointer (&worker->task), run, text);
  } else if (cluster_claims (run->cluster, worker->job, seconds)) {
    g_free (worker_stop (worker));
    job_recall_task (worker->job, g_steal_pointer (&worker->task));
  }
}

/* Shows the job that has been running longest. */
static void
report_progress (const Run *run, const Worker *workers, const Job *away)
{
  const Job *oldest = away;
  double share = 0;
  for (guint i = 0; i < run->workers; i++)
    if (workers[i].task && (!oldest || workers[i].job->started < oldest->started))
      oldest = workers[i].job;
  for (guint i = 0; i < run->workers; i++)
    if (workers[i].task && workers[i].job == oldest)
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
  const Job *away = run->cluster ? cluster_collect (run->cluster, run) : NULL;
  if ((!busy && !away) || poll (channels, run->workers, TICK_MILLISECONDS) < 0)
    return;
  for (guint i = 0; i < run->workers; i++)
    if (workers[i].task)
      attend (run, &workers[i], channels[i].revents != 0);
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
  run->jobs = g_new (Job, run->plan->steps->len);
  for (guint i = 0; i < run->plan->steps->len; i++) {
    job_init (&run->jobs[i], run->plan->steps->pdata[i]);
    /* Now, while the file is still the code that was loaded. */
    plugin_code_digest (run->jobs[i].step->type->plugin);
  }
}

void
run_tasks (Run *run, Job *job, gsize count)
{
  Worker *workers = g_new0 (Worker, run->workers);
  job->state = JOB_RUNNING;
  while (!process_interruption () && job->ended < count)
    take_turn (run, workers, count - job->ended);
  dismiss (run, workers);
}

gboolean
run_execute (Run *run)
{
  run_prepare (run);
  const int hold = run->dry_run ? -1 : store_hold (run->store);
  Worker *workers = g_new0 (Worker, run->workers);
  for (gsize outstanding = 0; !process_interruption () && (outstanding = advance_jobs (run)) > 0;)
    take_turn (run, workers, outstanding);
  dismiss (run, workers);
  if (hold >= 0)
    close (hold);

  for (guint i = 0; i < run->plan->steps->len; i++)
    if (run->jobs[i].state == JOB_FAILED)
      return FALSE;
  return !process_interruption ();
}

void
run_clear (Run *run)
{
  for (guint i = 0; run->jobs && i < run->plan->steps->len; i++)
    job_clear (&run->jobs[i]);
  g_clear_pointer (&run->jobs, g_free);
}
