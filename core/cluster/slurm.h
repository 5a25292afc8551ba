/* Slurm's commands. Every job of a run has the same name, and works in the folder of its parcel. */
#pragma once

#include "cluster/cluster.h"

typedef enum {
  SUBMIT_ACCEPTED,
  SUBMIT_REFUSED,
  SUBMIT_TOO_MANY,    /* elements for one array */
  SUBMIT_UNREACHABLE, /* so nothing was sent */
  SUBMIT_UNANSWERED,  /* so there may be a job, or not */
} Submission;

/* `error` is set unless it is accepted. */
Submission slurm_submit (const ClusterSettings *settings, const char *name, const char *folder,
                         guint elements, guint64 *id, GError **error);

/* One element of an array. */
typedef struct {
  guint64 id; /* the array's */
  char *state, *reason;
} Job;

/* The jobs that Slurm still knows, for slurm_find. NULL if it does not answer. */
GHashTable *slurm_list (const char *name, GError **error);
const Job *slurm_find (GHashTable *jobs, const char *folder, guint element);
gboolean job_has_ended (const Job *job);

typedef enum { WAIT_NONE, WAIT_ITS_TURN, WAIT_HELD_UP, WAIT_FOR_EVER } Wait;

/* What a job's reason for not running means. */
Wait job_wait (const Job *job);

/* What a user would type for slurm_cancel. */
char *slurm_cancel_command (const char *name);
gboolean slurm_cancel (const char *name, GError **error);

/* A process that cancels the jobs if this one dies, even by SIGKILL, without dismissing it. */
typedef struct {
  GPid pid; /* or 0 */
  int pipe;
} Guard;

Guard slurm_guard (const char *name);
void slurm_dismiss (Guard guard);
