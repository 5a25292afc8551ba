/* One run of a plan. A step becomes a job once its inputs exist, with a task for each group and
 * case. The scheduler (scheduler.c) is one thread, and runs no stage code. */
#pragma once

#include "run/groups.h"
#include "run/sources.h"
#include "run/store.h"

typedef struct {
  gsize group, case_number;
  Digest key, origins;
  guint64 seed;
  Outcome *outcome; /* NULL until the task ends; without tables if it failed */
  gboolean cached, failed;
} Task;

typedef enum { JOB_WAITING, JOB_RUNNING, JOB_DONE, JOB_FAILED, JOB_BLOCKED } JobState;

typedef struct {
  const Step *step;
  JobState state;
  Groups *groups;
  GPtrArray *record;  /* for a step that reviews: FwTable, each labelled with its name */
  GPtrArray *sources; /* Sources, for each case */
  GArray *tasks;      /* Task: group by group, and case by case within each */
  gsize next;         /* no task before this one is still to be started */
  gsize ended, cached, failed;
  gint64 started; /* when its first task was, in monotonic microseconds */
  double seconds;
  GArray *messages;   /* those of no one task */
  GPtrArray *outputs; /* FwTable, stacked; NULL for one that nothing uses */
} Job;

typedef struct Run Run;

struct Run {
  const Plan *plan;
  const char *store;
  guint workers;
  gboolean strict, in_process;
  /* `share` counts the finished parts of the job's running tasks. */
  void (*on_progress) (const Run *run, const Job *job, double share);
  void (*on_job_end) (const Run *run, const Job *job);
  gpointer observer;

  Job *jobs; /* one for each step, in the plan's order */
};

/* Fills in `jobs`. TRUE if all are done. */
gboolean run_execute (Run *run);
void run_clear (Run *run);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

void job_init (Job *job, const Step *step);
/* Makes the job's tasks, and ends those that the store has. */
gboolean job_start (Job *job, const Run *run, GError **error);
/* Takes the outcome from the store if `failure`, an array of messages, is NULL. */
void job_end_task (Job *job, Task *task, const Run *run, GArray *failure);
/* Once every task has ended: stacks the outputs. */
gboolean job_finish (Job *job, const Run *run, GError **error);
void job_clear (Job *job);

typedef struct {
  const char *name, *sha256, *credit;
} FileRead;

/* An array of FileRead, with each file that a finished job read. */
GArray *job_files (const Job *job);

/* The tables about the run that a step that reviews is given. */
GPtrArray *record_build (const Run *run, const Step *reviewer);

/* The task's value of the step's key number `key`; "" if it is missing. */
const char *task_key_text (const Job *job, const Task *task, guint key, FwFormatted *buffer);
/* "model=4, strategy=open", or "". */
char *task_label (const Job *job, const Task *task);

/* Runs the stage and stores its outcome. Returns NULL, or the messages of a failure. */
GArray *task_execute (const Job *job, const Task *task, const char *store, guint threads,
                      void (*on_progress) (double, gpointer), gpointer data);
