/* One job array, and what becomes of its batches. */
#pragma once

#include "cluster/slurm.h"

typedef struct {
  guint absences; /* answers in a row in which Slurm gave its job as ended, or not at all */
  gint64 overdue; /* since when its results are known to exist, without being seen; or 0 */
} Watch;

typedef struct {
  StageRun *stage_run;
  char *folder;       /* of its parcel */
  guint64 id;         /* 0 until Slurm has named it */
  char *doubt;        /* what sbatch said, if it gave no id */
  guint attempt;      /* from 1 */
  GPtrArray *batches; /* each an array of task numbers, emptied when it is over */
  Watch *watches;     /* one for each */
  guint open;
  gint64 sent;
  guint hopeless;   /* answers in a row with a reason why it will never start */
  Wait told;        /* the worst that the user has heard of its waiting */
  gboolean strayed; /* it may have left a job in the queue */
} Shipment;

/* Takes `folder`. */
Shipment *shipment_new (StageRun *stage_run, char *folder, const guint64 *numbers, gsize n,
                        gsize batch_size, guint attempt);
/* Removes the parcel too. */
void shipment_free (Shipment *shipment);

/* Ends the tasks of the batches that are over. */
void shipment_take_receipts (Shipment *shipment, const Run *run);
/* Acts on an answer of slurm_list. The numbers of tasks that are lost, and may be sent again, are
 * added to `again`. Returns the size of batch for them. */
gsize shipment_review (Shipment *shipment, GHashTable *jobs, GArray *again, const Run *run);
/* Fails every task that has not ended. */
void shipment_fail (Shipment *shipment, const Run *run, const char *text);
