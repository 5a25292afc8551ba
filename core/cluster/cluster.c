/* Which tasks go to the cluster, in what batches, and what becomes of them. */
#include "cluster/cluster.h"

#include "base/files.h"

#include <string.h>

enum {
  MOST_ELEMENTS = 1000, /* Slurm's default limit on an array */
  MOST_ATTEMPTS = 3,
  /* A receipt may take a moment to show on a network file system. */
  ABSENCES_BEFORE_LOST = 3,
  MOST_SILENCES = 20,
};
static const double first_pause = 1, longest_pause = 30; /* seconds between questions to Slurm */

/* One job array. */
typedef struct {
  StageRun *stage_run;
  char *folder;
  guint64 id;
  guint attempt;
  GPtrArray *batches; /* each an array of task numbers, emptied when it is over */
  guint *absences;    /* how often in a row Slurm has not listed each */
  guint open;
} Shipment;

struct Cluster {
  ClusterSettings settings;
  char *name;
  GPtrArray *shipments;
  gint64 started, asked;
  guint silences;
};

static void
shipment_free (gpointer pointer)
{
  Shipment *shipment = pointer;
  remove_tree (shipment->folder);
  g_free (shipment->folder);
  g_ptr_array_unref (shipment->batches);
  g_free (shipment->absences);
  g_free (shipment);
}

Cluster *
cluster_new (ClusterSettings settings)
{
  Cluster *cluster = g_new0 (Cluster, 1);
  cluster->settings = settings;
  cluster->name = g_strdup_printf ("fishway-%08x%08x", g_random_int (), g_random_int ());
  cluster->shipments = g_ptr_array_new_with_free_func (shipment_free);
  cluster->started = g_get_monotonic_time ();
  return cluster;
}

void
cluster_free (Cluster *cluster)
{
  if (cluster->shipments->len > 0)
    slurm_cancel (cluster->name);
  g_ptr_array_unref (cluster->shipments);
  g_free (cluster->name);
  g_free (cluster);
}

static PlannedTask *
task_at (const StageRun *stage_run, const GArray *numbers, guint i)
{
  return &g_array_index (stage_run->tasks, PlannedTask, g_array_index (numbers, guint64, i));
}

static void
fail_tasks (StageRun *stage_run, const GArray *numbers, const Run *run, const char *text)
{
  for (guint i = 0; i < numbers->len; i++)
    stage_run_fail_task (stage_run, task_at (stage_run, numbers, i), run, text);
}

static void
ship (Cluster *cluster, StageRun *stage_run, const GArray *numbers, gsize batch_size, guint attempt,
      const Run *run)
{
  Shipment *shipment = g_new0 (Shipment, 1);
  g_autofree char *cache = g_canonicalize_filename (run->cache, NULL);
  *shipment =
    (Shipment){ stage_run,
                g_strdup_printf ("%s/" CACHE_PARCELS "/%s-%08x", cache, cluster->name,
                                 g_random_int ()),
                0, attempt, g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref) };
  batch_size = MAX (batch_size, (numbers->len + MOST_ELEMENTS - 1) / MOST_ELEMENTS);
  for (gsize first = 0; first < numbers->len; first += batch_size)
    g_ptr_array_add (shipment->batches,
                     g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (guint64)),
                                          &g_array_index (numbers, guint64, first),
                                          MIN (batch_size, numbers->len - first)));
  shipment->open = shipment->batches->len;
  shipment->absences = g_new0 (guint, shipment->open);

  g_autoptr (GError) error = NULL;
  if (parcel_write (shipment->folder, stage_run, run, shipment->batches, &error)
      && slurm_submit (&cluster->settings, cluster->name, shipment->folder, shipment->open,
                       &shipment->id, &error)) {
    g_ptr_array_add (cluster->shipments, shipment);
    stage_run->batches += shipment->open;
    return;
  }
  g_prefix_error (&error, "could not be sent to Slurm: ");
  fail_tasks (stage_run, numbers, run, error->message);
  shipment_free (shipment);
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
close_batch (Shipment *shipment, guint element)
{
  g_array_set_size (shipment->batches->pdata[element], 0);
  shipment->open--;
}

static void
accept_receipt (Shipment *shipment, guint element, GVariant *receipt, const Run *run)
{
  const GArray *batch = shipment->batches->pdata[element];
  gsize next = 0; /* failures are in the order of the batch */
  for (guint i = 0; i < batch->len; i++) {
    guint64 number = G_MAXUINT64;
    g_autoptr (GVariant) messages = NULL;
    g_autoptr (GArray) failure = NULL;
    if (next < g_variant_n_children (receipt))
      g_variant_get_child (receipt, next, "{t@" MESSAGES_VARIANT "}", &number, &messages);
    if (number == g_array_index (batch, guint64, i)) {
      messages_add_variant (failure = messages_new (), messages);
      next++;
    }
    stage_run_end_task (shipment->stage_run, task_at (shipment->stage_run, batch, i), run, failure);
  }
  close_batch (shipment, element);
}

static char *
last_words (const Shipment *shipment, guint element)
{
  g_autofree char *path = g_strdup_printf ("%s/%u.log", shipment->folder, element), *log = NULL;
  if (!g_file_get_contents (path, &log, NULL, NULL) || !*g_strchomp (log))
    return g_strdup ("it left no log, so it was cancelled, or its node cannot see the cache");
  g_auto (GStrv) lines = g_strsplit (log, "\n", -1);
  const guint n = g_strv_length (lines);
  g_autofree char *end = g_strjoinv ("; ", lines + (n > 2 ? n - 2 : 0));
  return g_strconcat ("its log ends: ", end, NULL);
}

/* What the batch had finished is kept, and the rest is added to `again`. */
static void
recover_batch (Shipment *shipment, guint element, GArray *again, const Run *run)
{
  StageRun *stage_run = shipment->stage_run;
  const GArray *batch = shipment->batches->pdata[element];
  g_autoptr (GArray) unfinished = g_array_new (FALSE, FALSE, sizeof (guint64));
  for (guint i = 0; i < batch->len; i++)
    if (!stage_run_take_from_cache (stage_run, task_at (stage_run, batch, i), run))
      g_array_append_val (unfinished, g_array_index (batch, guint64, i));

  g_autofree char *cause = last_words (shipment, element);
  const gboolean last = shipment->attempt == MOST_ATTEMPTS;
  g_autofree char *text = g_strdup_printf (
    "Slurm job %" G_GUINT64_FORMAT "_%u ended without a result, and %s; %s", shipment->id, element,
    last ? "so had those before it" : "is sent again", cause);
  if (last) {
    fail_tasks (stage_run, unfinished, run, text);
  } else if (unfinished->len > 0) {
    messages_add (stage_run->messages, LEVEL_NOTE, g_steal_pointer (&text), (Mark){ 0 });
    g_array_append_vals (again, unfinished->data, unfinished->len);
  }
  close_batch (shipment, element);
}

/* `live` is NULL unless Slurm has just been asked. */
static void
collect (Cluster *cluster, Shipment *shipment, GHashTable *live, const Run *run)
{
  g_autoptr (GArray) again = g_array_new (FALSE, FALSE, sizeof (guint64));
  /* Listing the folder is one question to a file server, and refreshes its cache of names. */
  g_autoptr (GPtrArray) files = list_folder (shipment->folder);
  for (guint i = 0; i < files->len; i++) {
    const guint64 element = g_ascii_strtoull (files->pdata[i], NULL, 10);
    const gboolean awaited = g_str_has_suffix (files->pdata[i], ".receipt")
                             && element < shipment->batches->len
                             && ((const GArray *) shipment->batches->pdata[element])->len > 0;
    g_autoptr (GVariant) receipt = awaited ? parcel_receipt (shipment->folder, element) : NULL;
    if (receipt)
      accept_receipt (shipment, element, receipt, run);
  }

  gsize batch_size = 1;
  for (guint element = 0; live && element < shipment->batches->len; element++) {
    const guint size = ((const GArray *) shipment->batches->pdata[element])->len;
    g_autofree char *id = g_strdup_printf ("%" G_GUINT64_FORMAT "_%u", shipment->id, element);
    shipment->absences[element] =
      g_hash_table_contains (live, id) ? 0 : shipment->absences[element] + 1;
    if (size == 0 || shipment->absences[element] < ABSENCES_BEFORE_LOST)
      continue;
    /* It may have run out of time, so it goes in halves. */
    batch_size = MAX (batch_size, size / 2);
    recover_batch (shipment, element, again, run);
  }
  if (again->len > 0)
    ship (cluster, shipment->stage_run, again, batch_size, shipment->attempt + 1, run);
}

/* Less often as the run grows old, since every user shares the controller. */
static GHashTable *
ask_slurm (Cluster *cluster)
{
  const gint64 now = g_get_monotonic_time ();
  const double pause =
    CLAMP ((double) (now - cluster->started) / G_USEC_PER_SEC / 20, first_pause, longest_pause);
  if (cluster->shipments->len == 0 || (double) (now - cluster->asked) / G_USEC_PER_SEC < pause)
    return NULL;
  GHashTable *live = slurm_list (cluster->name);
  cluster->asked = g_get_monotonic_time ();
  cluster->silences = live ? 0 : cluster->silences + 1;
  /* A controller that stays silent has, as far as we can know, lost everything. */
  return cluster->silences >= MOST_SILENCES ? g_hash_table_new (g_str_hash, g_str_equal) : live;
}

const StageRun *
cluster_collect (Cluster *cluster, const Run *run)
{
  g_autoptr (GHashTable) live = ask_slurm (cluster);
  for (guint i = cluster->shipments->len; i-- > 0;) {
    Shipment *shipment = cluster->shipments->pdata[i];
    collect (cluster, shipment, live, run);
    if (shipment->open == 0)
      g_ptr_array_remove_index (cluster->shipments, i);
  }
  return cluster->shipments->len > 0 ? ((const Shipment *) cluster->shipments->pdata[0])->stage_run
                                     : NULL;
}
