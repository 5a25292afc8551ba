/* A forked process that runs the tasks of one stage, as the scheduler sends their numbers. It
 * inherits the stage, with its inputs mapped from the cache. */
#pragma once

#include "run/run.h"

typedef struct {
  pid_t pid;
  int channel;
  StageRun *stage_run;
  PlannedTask *task;
  gint64 born, task_started; /* by process_clock */
  double share;              /* of its task that is done */
} Worker;

gboolean worker_start (Worker *worker, StageRun *stage_run, const char *cache, GError **error);
void worker_assign (Worker *worker, PlannedTask *task, guint threads);

/* Call when the channel can be read. TRUE if the task has ended, and sets `failure` if
 * it failed. A worker that has died is reaped, and its `pid` becomes 0. */
gboolean worker_listen (Worker *worker, Failure **failure);
/* Lets an idle worker go, or kills a busy one. Returns how it ended. */
char *worker_stop (Worker *worker);
