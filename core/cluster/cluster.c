/* Which tasks go to the cluster, in what batches, and when Slurm is asked about them. A job is lost
 * only when Slurm says so: while it is silent, jobs run on and receipts are taken. */
#include "base/process.h"
#include "cluster/shipment.h"

enum {
  MOST_BATCHES = 1000, /* Slurm's default limit on an array */
  MOST_ARRAYS = 32,    /* at a site with a lower one, since each has a copy of the inputs */
};
static const double first_pause = 1, longest_pause = 30; /* seconds between questions to Slurm */

struct Cluster {
  ClusterSettings settings;
  char *name;
  GPtrArray *shipments;
  gsize most_elements; /* in an array; halved whenever Slurm refuses so many */
  gint64 started, asked;
  gint64 silent_since; /* or 0 */
  gboolean reached;    /* a job has been sent, or may have been */
  gboolean strayed;    /* one that is no longer watched may be in the queue */
  Guard guard;
};

Cluster *
cluster_new (ClusterSettings settings)
{
  Cluster *cluster = g_new0 (Cluster, 1);
  cluster->settings = settings;
  cluster->name = g_strdup_printf ("fishway-%08x%08x", g_random_int (), g_random_int ());
  cluster->shipments = g_ptr_array_new_with_free_func ((GDestroyNotify) shipment_free);
  cluster->most_elements = MOST_BATCHES;
  cluster->started = process_clock ();
  return cluster;
}

void
cluster_finish (Cluster *cluster, const Run *run)
{
  g_autoptr (GError) error = NULL;
  if ((cluster->shipments->len > 0 || cluster->strayed) && !slurm_cancel (cluster->name, &error)) {
    g_autofree char *command = slurm_cancel_command (cluster->name);
    g_autofree char *text = g_strdup_printf (
      "this run's Slurm jobs could not be cancelled, and may still run (%s); cancel them with: %s",
      error->message, command);
    run->on_notice (run, LEVEL_WARNING, text);
  }
  g_ptr_array_set_size (cluster->shipments, 0);
}

void
cluster_free (Cluster *cluster)
{
  slurm_dismiss (cluster->guard);
  g_ptr_array_unref (cluster->shipments);
  g_free (cluster->name);
  g_free (cluster);
}

static Submission
submit (Cluster *cluster, Shipment *shipment, const Run *run, GError **error)
{
  if (!parcel_write (shipment->folder, shipment->stage_run, run, shipment->batches, error))
    return SUBMIT_REFUSED;
  if (!cluster->guard.pid)
    cluster->guard = slurm_guard (cluster->name);
  const Submission outcome = slurm_submit (&cluster->settings, cluster->name, shipment->folder,
                                           shipment->open, &shipment->id, error);
  /* A controller that has been there may be restarting. One that never was is down. */
  if (outcome == SUBMIT_UNREACHABLE)
    return cluster->reached ? SUBMIT_UNANSWERED : SUBMIT_REFUSED;
  return outcome == SUBMIT_TOO_MANY && shipment->open == 1 ? SUBMIT_REFUSED : outcome;
}

static void
ship (Cluster *cluster, StageRun *stage_run, const GArray *numbers, gsize batch_size, guint attempt,
      const Run *run)
{
  g_autofree char *cache = g_canonicalize_filename (run->cache, NULL);
  g_autoptr (GError) refusal = NULL;
  for (gsize first = 0; first < numbers->len && !process_interruption ();) {
    const gsize most_batches = MIN (MOST_BATCHES, MOST_ARRAYS * cluster->most_elements);
    batch_size = MAX (batch_size, (numbers->len + most_batches - 1) / most_batches);
    const gsize n = MIN (numbers->len - first, batch_size * cluster->most_elements);
    Shipment *shipment = shipment_new (
      stage_run,
      g_strdup_printf ("%s/" CACHE_PARCELS "/%s-%08x", cache, cluster->name, g_random_int ()),
      &g_array_index (numbers, guint64, first), n, batch_size, attempt);

    g_autoptr (GError) error = NULL;
    const Submission outcome = refusal ? SUBMIT_REFUSED : submit (cluster, shipment, run, &error);
    if (outcome == SUBMIT_TOO_MANY) {
      cluster->most_elements = shipment->open / 2;
      shipment_free (shipment);
      continue;
    }
    first += n;
    if (outcome == SUBMIT_REFUSED) {
      if (!refusal)
        g_propagate_prefixed_error (&refusal, g_steal_pointer (&error),
                                    "could not be sent to Slurm: ");
      shipment_fail (shipment, run, refusal->message);
      shipment_free (shipment);
      continue;
    }
    /* One that was not answered is looked for like any other, and sent again if it is not there. */
    shipment->doubt = error ? g_strdup (error->message) : NULL;
    cluster->reached = TRUE;
    stage_run->batches += shipment->open;
    g_ptr_array_add (cluster->shipments, shipment);
  }
}

/* A report needs the record of the whole run, which only this process has. */
static gboolean
can_travel (const StageRun *stage_run)
{
  return !stage_run->stage->type->declaration->reviews;
}

gboolean
cluster_claims (const Cluster *cluster, const StageRun *stage_run, double seconds)
{
  return cluster && can_travel (stage_run) && seconds > cluster->settings.local_seconds;
}

void
cluster_offer (Cluster *cluster, StageRun *stage_run, const Run *run)
{
  const ClusterSettings *settings = &cluster->settings;
  const gsize timed = stage_run->ended - stage_run->cached;
  const double each =
    stage_run->recalled || timed == 0 ? HUGE_VAL : stage_run->task_seconds / (double) timed;
  const double left = each * (double) (stage_run->tasks->len - stage_run->next);
  const gboolean worth_it = stage_run->recalled || settings->local_seconds == 0
                            || (timed > 0 && left > settings->local_seconds);
  if (!can_travel (stage_run) || !worth_it)
    return;

  g_autoptr (GArray) numbers = g_array_new (FALSE, FALSE, sizeof (guint64));
  for (PlannedTask *task = NULL; (task = stage_run_next_task (stage_run));) {
    const guint64 number = task - &g_array_index (stage_run->tasks, PlannedTask, 0);
    g_array_append_val (numbers, number);
  }
  if (numbers->len > 0)
    ship (cluster, stage_run, numbers,
          (gsize) CLAMP (settings->batch_seconds / each, 1, numbers->len), 1, run);
}

static void
give_up (Cluster *cluster, const Run *run, const char *cause)
{
  for (guint i = 0; i < cluster->shipments->len; i++) {
    Shipment *shipment = cluster->shipments->pdata[i];
    shipment_take_receipts (shipment, run);
    g_autofree char *id = shipment->id ? g_strdup_printf ("%" G_GUINT64_FORMAT, shipment->id)
                                       : g_strdup (cluster->name);
    g_autofree char *text = g_strdup_printf (
      "Slurm has not answered for %g s (--silence-seconds), and its job %s may still run: %s",
      cluster->settings.silence_seconds, id, cause);
    shipment->strayed |= shipment->open > 0;
    shipment_fail (shipment, run, text);
  }
}

static void
bear_silence (Cluster *cluster, const Run *run, gint64 asked, const char *cause)
{
  const double limit = cluster->settings.silence_seconds;
  if (!cluster->silent_since) {
    cluster->silent_since = asked;
    g_autofree char *text =
      g_strdup_printf ("Slurm does not answer, and is waited for up to %g s: %s", limit, cause);
    run->on_notice (run, LEVEL_NOTE, text);
  }
  if ((double) (process_clock () - cluster->silent_since) / G_USEC_PER_SEC >= limit)
    give_up (cluster, run, cause);
}

/* Less often as the run grows old, since every user shares the controller. */
static GHashTable *
ask_slurm (Cluster *cluster, const Run *run)
{
  const gint64 now = process_clock ();
  const double pause =
    CLAMP ((double) (now - cluster->started) / G_USEC_PER_SEC / 20, first_pause, longest_pause);
  if (cluster->shipments->len == 0)
    cluster->silent_since = 0;
  if (cluster->shipments->len == 0 || (double) (now - cluster->asked) / G_USEC_PER_SEC < pause)
    return NULL;
  g_autoptr (GError) error = NULL;
  GHashTable *jobs = slurm_list (cluster->name, &error);
  cluster->asked = process_clock ();
  if (jobs)
    cluster->silent_since = 0;
  else if (!process_interruption ())
    bear_silence (cluster, run, now, error->message);
  return jobs;
}

const StageRun *
cluster_collect (Cluster *cluster, const Run *run)
{
  /* Before the receipts, so that a job that it gives as ended has left any that it will. */
  g_autoptr (GHashTable) jobs = ask_slurm (cluster, run);
  for (guint i = cluster->shipments->len; i-- > 0;) {
    Shipment *shipment = cluster->shipments->pdata[i];
    g_autoptr (GArray) again = g_array_new (FALSE, FALSE, sizeof (guint64));
    shipment_take_receipts (shipment, run);
    const gsize batch_size = jobs ? shipment_review (shipment, jobs, again, run) : 1;
    if (again->len > 0)
      ship (cluster, shipment->stage_run, again, batch_size, shipment->attempt + 1, run);
    cluster->strayed |= shipment->strayed;
    if (shipment->open == 0)
      g_ptr_array_remove_index (cluster->shipments, i);
  }
  return cluster->shipments->len > 0 ? ((const Shipment *) cluster->shipments->pdata[0])->stage_run
                                     : NULL;
}
