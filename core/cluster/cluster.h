/* Running tasks on a Slurm cluster, over a cache on a shared file system.
 *
 * The scheduler leaves a parcel in the cache for each stage that it sends: the pipeline's text, the
 * stage's inputs, and batches of task numbers. Each element of a job array runs `fishway work` on
 * one batch, which rebuilds the stage and runs those tasks through the usual scheduler and workers.
 * Results arrive in the cache as always; a small receipt says that the batch is over, and what
 * failed. */
#pragma once

#include "run/run.h"

typedef struct {
  const char *partition, *time, *memory; /* as sbatch takes them, or NULL */
  double local_seconds;                  /* less work than this is not worth a job */
  double batch_seconds;                  /* small tasks are batched up to about this */
  double silence_seconds;                /* how long Slurm may go without answering */
} ClusterSettings;

Cluster *cluster_new (ClusterSettings settings);
/* Cancels whatever may still be queued or running, or says that it could not. */
void cluster_finish (Cluster *cluster, const Run *run);
void cluster_free (Cluster *cluster);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Cluster, cluster_free)

/* Whether a task that has run here for so long should be stopped, and sent. */
gboolean cluster_claims (const Cluster *cluster, const StageRun *stage_run, double seconds);
/* Sends the stage's unstarted tasks, once those run here show that they are worth it. */
void cluster_offer (Cluster *cluster, StageRun *stage_run, const Run *run);
/* Ends the tasks of finished batches, and sends lost ones again. Returns a stage that is still
 * away.
 */
const StageRun *cluster_collect (Cluster *cluster, const Run *run);

/* parcel.c */

/* `batches` holds an array of task numbers (guint64) for each element. */
gboolean parcel_write (const char *folder, const StageRun *stage_run, const Run *run,
                       const GPtrArray *batches, GError **error);
/* On a node: runs one batch and leaves its receipt. */
gboolean parcel_work (const char *folder, guint element, GError **error);
/* The failure of each task that failed, by its number. NULL until the batch is over. */
#define RECEIPT_VARIANT "a{t" FAILURE_VARIANT "}"
GVariant *parcel_receipt (const char *folder, guint element);
