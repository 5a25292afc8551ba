/* One run of a plan. Once its inputs exist, a stage has a task for each group and case. The
 * scheduler (scheduler.c) is one thread, and runs no stage code. */
#pragma once

#include "cache/cache.h"
#include "cache/sources.h"
#include "run/failure.h"
#include "run/groups.h"

/* The scheduler's record of a task. The FwTask that a stage sees exists only in a worker. */
typedef struct {
  gsize group, case_number;
  Digest key, origins;
  guint64 seed;
  Outcome *outcome; /* NULL until the task ends; without tables if it failed */
  gboolean taken;   /* by a worker, here or on a cluster */
  gboolean failed, failed_on_data;
  const char *miss; /* why the outcome in the cache would not do */
} PlannedTask;

/* A stage is due if a dry run stops at it. */
typedef enum {
  STAGE_WAITING,
  STAGE_RUNNING,
  STAGE_DONE,
  STAGE_FAILED,
  STAGE_BLOCKED,
  STAGE_DUE
} StageState;

/* A stage's part in one run. */
typedef struct {
  const Stage *stage;
  StageState state;
  Groups *groups;
  GPtrArray *record;  /* for a stage that reviews: FwTable, each labelled with its name */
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
} StageRun;

typedef struct Run Run;
typedef struct Cluster Cluster;

struct Run {
  const Plan *plan;
  const char *cache; /* NULL inside a stage file, whose tasks hand their outcomes over directly */
  guint workers;
  Cluster *cluster;          /* NULL to run everything here */
  const char *const *forced; /* names of stages */
  gboolean strict, dry_run, in_process;
  /* `share` counts the finished parts of the stage's running tasks. */
  void (*on_progress) (const Run *run, const StageRun *stage_run, double share);
  void (*on_stage_end) (const Run *run, const StageRun *stage_run);
  /* News that cannot wait for the stage's end, and is no part of the results. */
  void (*on_notice) (const Run *run, Level level, const char *text);
  gpointer observer;

  StageRun *stage_runs; /* one for each stage, in the plan's order */
};

/* Fills in `stages`. FALSE if one failed, or the run was interrupted. */
gboolean run_execute (Run *run);
/* On a cluster's node, in its place: makes the stages, and later runs those of one stage's tasks
 * that are not taken. */
void run_prepare (Run *run);
void run_tasks (Run *run, StageRun *stage_run, gsize count);
/* Where the table that a link reads is kept. */
FwTable **run_input (const Run *run, const Link *link);
void run_clear (Run *run);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

void stage_run_init (StageRun *stage_run, const Stage *stage);
/* Makes the stage's tasks, and ends those that the cache has. */
gboolean stage_run_start (StageRun *stage_run, const Run *run, GError **error);
/* Takes the first task that nobody has; and puts one back, for the cluster. */
PlannedTask *stage_run_next_task (StageRun *stage_run);
void stage_run_recall_task (StageRun *stage_run, PlannedTask *task);
/* Ends the task in a failure of the machine's. */
void stage_run_fail_task (StageRun *stage_run, PlannedTask *task, const Run *run, const char *text);
/* Ends the task if the cache has an outcome that will do. */
gboolean stage_run_take_from_cache (StageRun *stage_run, PlannedTask *task, const Run *run);
/* Takes the outcome from the cache if `failure` is NULL. */
void stage_run_end_task (StageRun *stage_run, PlannedTask *task, const Run *run,
                         const Failure *failure);
/* Once every task has ended: stacks the outputs. */
gboolean stage_run_finish (StageRun *stage_run, const Run *run, GError **error);
void stage_run_clear (StageRun *stage_run);
gboolean stage_run_is_forced (const StageRun *stage_run, const Run *run);

/* Why a task is not in the cache, given the parts that the stage's last run saved, if any. */
void stage_run_save_parts (const StageRun *stage_run, const Run *run);
GVariantDict *stage_run_load_parts (const StageRun *stage_run, const Run *run);
char *planned_task_reason (const StageRun *stage_run, const PlannedTask *task, const Run *run,
                           GVariantDict *last);

typedef struct {
  const char *name, *sha256, *credit;
} FileRead;

/* An array of FileRead, with each file that a finished stage read. */
GArray *stage_run_files (const StageRun *stage_run);

/* The tables about the run that a stage that reviews is given. */
GPtrArray *record_build (const Run *run, const Stage *reviewer);

/* The task's value of the stage's key number `key`; "" if it is missing. */
const char *planned_task_key_text (const StageRun *stage_run, const PlannedTask *task, guint key,
                                   FwFormatted *buffer);
/* "model=4, strategy=open", or "". */
char *planned_task_label (const StageRun *stage_run, const PlannedTask *task);

/* said.c */

typedef struct {
  const Message *message;
  const PlannedTask *task; /* NULL for the stage's own */
  gboolean shown;          /* not an earlier year's finding, and not counted in another */
  gsize others;            /* tasks that said the same */
  gboolean numbers_differ; /* but for that */
} Said;

/* An array of Said, with every message of the stage. */
GArray *stage_run_said (const StageRun *stage_run);
/* "site=weir; and 12 more", or "". */
char *said_label (const StageRun *stage_run, const Said *said);

/* execute.c */

/* Conforms the inputs and calls the stage. `error` is not NULL. */
gboolean task_run (FwTask *task, GError **error);
/* Runs the stage and stores its outcome, in the task if there is no cache. Returns NULL unless it
 * failed. */
Failure *planned_task_execute (const StageRun *stage_run, PlannedTask *task, const char *cache,
                               guint threads, void (*on_progress) (double, gpointer),
                               gpointer data);
