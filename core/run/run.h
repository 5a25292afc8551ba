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
  gboolean taken;   /* by a worker, here or on a cluster */
  gboolean failed;
  const char *miss; /* why the outcome in the store would not do */
} Task;

/* A job is due if a dry run stops at it. */
typedef enum { JOB_WAITING, JOB_RUNNING, JOB_DONE, JOB_FAILED, JOB_BLOCKED, JOB_DUE } JobState;

typedef struct {
  const Step *step;
  JobState state;
  Groups *groups;
  GPtrArray *record;  /* for a step that reviews: FwTable, each labelled with its name */
  GPtrArray *sources; /* Sources, for each case */
  GArray *tasks;      /* Task: group by group, and case by case within each */
  gsize next;         /* no task before this one is still to be started */
  gsize ended, cached, failed;
  gint64 started;         /* when its first task was, in monotonic microseconds */
  double seconds;         /* of all its tasks, when they were computed */
  double task_seconds;    /* of those computed in this run */
  gboolean recalled;      /* a task was too long to run here */
  gsize batches;          /* sent to a cluster */
  double effective_draws; /* NaN if nothing that it rests on was sampled */
  GArray *messages;       /* those of no one task */
  GPtrArray *outputs;     /* FwTable, stacked; NULL for one that nothing uses */
} Job;

typedef struct Run Run;
typedef struct Cluster Cluster;

struct Run {
  const Plan *plan;
  const char *store;
  guint workers;
  Cluster *cluster;          /* NULL to run everything here */
  const char *const *forced; /* names of steps */
  gboolean strict, dry_run, in_process;
  /* `share` counts the finished parts of the job's running tasks. */
  void (*on_progress) (const Run *run, const Job *job, double share);
  void (*on_job_end) (const Run *run, const Job *job);
  gpointer observer;

  Job *jobs; /* one for each step, in the plan's order */
};

/* Fills in `jobs`. FALSE if one failed, or the run was interrupted. */
gboolean run_execute (Run *run);
/* On a cluster's node, in its place: makes the jobs, and later runs those of one job's tasks that
 * are not taken. */
void run_prepare (Run *run);
void run_tasks (Run *run, Job *job, gsize count);
/* Where the table that a link reads is kept. */
FwTable **run_input (const Run *run, const Link *link);
void run_clear (Run *run);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

void job_init (Job *job, const Step *step);
/* Makes the job's tasks, and ends those that the store has. */
gboolean job_start (Job *job, const Run *run, GError **error);
/* Takes the first task that nobody has; and puts one back, for the cluster. */
Task *job_next_task (Job *job);
void job_recall_task (Job *job, Task *task);
void job_fail_task (Job *job, Task *task, const Run *run, const char *text);
/* Ends the task if the store has an outcome that will do. */
gboolean job_take_from_store (Job *job, Task *task, const Run *run);
/* Takes the outcome from the store if `failure`, an array of messages, is NULL. */
void job_end_task (Job *job, Task *task, const Run *run, GArray *failure);
/* Once every task has ended: stacks the outputs. */
gboolean job_finish (Job *job, const Run *run, GError **error);
void job_clear (Job *job);
gboolean job_is_forced (const Job *job, const Run *run);

/* Why a task is not in the store, given the parts that the job's last run saved, if any. */
void job_save_parts (const Job *job, const Run *run);
GVariantDict *job_load_parts (const Job *job, const Run *run);
char *task_reason (const Job *job, const Task *task, const Run *run, GVariantDict *last);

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
