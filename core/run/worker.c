#include "run/worker.h"

#include "base/process.h"

#include <unistd.h>

/* To the worker: a task's number and its threads. */
#define ORDER_VARIANT "(tu)"
/* From it: whether the task has ended, the share done, and any failure. */
#define REPORT_VARIANT "(bdm" FAILURE_VARIANT ")"

static void
report (int channel, gboolean ended, double share, const Failure *failure)
{
  process_send (channel, g_variant_new ("(bdm@" FAILURE_VARIANT ")", ended, share,
                                        failure ? failure_to_variant (failure) : NULL));
}

static void
report_progress (double share, gpointer channel)
{
  report (*(int *) channel, FALSE, share, NULL);
}

static void
serve (int channel, const StageRun *stage_run, const char *cache)
{
  for (GVariant *order = NULL; (order = process_receive (channel, ORDER_VARIANT));) {
    guint64 number = 0;
    guint32 threads = 1;
    g_variant_get (order, ORDER_VARIANT, &number, &threads);
    g_variant_unref (order);
    g_autoptr (Failure) failure =
      planned_task_execute (stage_run, &g_array_index (stage_run->tasks, PlannedTask, number),
                            cache, threads, report_progress, &channel);
    report (channel, TRUE, 1, failure);
  }
}

gboolean
worker_start (Worker *worker, StageRun *stage_run, const char *cache, GError **error)
{
  *worker = (Worker){ .stage_run = stage_run, .born = process_clock () };
  const pid_t pid = process_fork (&worker->channel, error);
  if (pid == 0) {
    serve (worker->channel, stage_run, cache);
    process_exit ();
  }
  worker->pid = MAX (pid, 0);
  return pid > 0;
}

void
worker_assign (Worker *worker, PlannedTask *task, guint threads)
{
  worker->task = task;
  worker->task_started = process_clock ();
  worker->share = 0;
  const guint64 number = task - &g_array_index (worker->stage_run->tasks, PlannedTask, 0);
  /* If the worker is gone, worker_listen finds out. */
  process_send (worker->channel, g_variant_new (ORDER_VARIANT, number, threads));
}

char *
worker_stop (Worker *worker)
{
  if (worker->task)
    process_kill (worker->pid);
  close (worker->channel);
  char *ending = process_wait (worker->pid);
  worker->pid = 0;
  return ending;
}

gboolean
worker_listen (Worker *worker, Failure **failure)
{
  g_autoptr (GVariant) message = process_receive (worker->channel, REPORT_VARIANT);
  if (!message) {
    const StageType *type = worker->stage_run->stage->type;
    g_autofree char *ending = worker_stop (worker);
    g_autofree char *text =
      g_strdup_printf ("the stage type '%s' of the plugin '%s' (%s) %s", type->declaration->name,
                       type->plugin->name, type->plugin->path, ending);
    *failure = failure_new (text);
    return TRUE;
  }

  gboolean ended = FALSE;
  g_autoptr (GVariant) failed = NULL;
  g_variant_get (message, "(bdm@" FAILURE_VARIANT ")", &ended, &worker->share, &failed);
  if (failed)
    *failure = failure_from_variant (failed);
  return ended;
}
