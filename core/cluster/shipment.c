#include "cluster/shipment.h"

#include "base/files.h"
#include "base/process.h"

enum {
  MOST_ATTEMPTS = 3,
  /* Slurm may requeue a job that it gave as ended, and give a reason that it then takes back. */
  ANSWERS_TO_BE_SURE = 3,
  /* By default an NFS client trusts what it knows of a folder for up to 60 s: nfs(5), acdirmax. */
  UNSEEN_SECONDS = 90,
  QUIET_WAIT_SECONDS = 60,
};

Shipment *
shipment_new (StageRun *stage_run, char *folder, const guint64 *numbers, gsize n, gsize batch_size,
              guint attempt)
{
  Shipment *shipment = g_new (Shipment, 1);
  *shipment =
    (Shipment){ stage_run, .attempt = attempt, .sent = process_clock (),
                .batches = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref) };
  shipment->folder = folder;
  for (gsize first = 0; first < n; first += batch_size)
    g_ptr_array_add (shipment->batches,
                     g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (guint64)),
                                          numbers + first, MIN (batch_size, n - first)));
  shipment->open = shipment->batches->len;
  shipment->watches = g_new0 (Watch, shipment->open);
  return shipment;
}

void
shipment_free (Shipment *shipment)
{
  remove_tree (shipment->folder);
  g_free (shipment->folder);
  g_free (shipment->doubt);
  g_ptr_array_unref (shipment->batches);
  g_free (shipment->watches);
  g_free (shipment);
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
close_batch (Shipment *shipment, guint element)
{
  g_array_set_size (shipment->batches->pdata[element], 0);
  shipment->open--;
}

static guint
batch_length (const Shipment *shipment, guint64 element)
{
  return element < shipment->batches->len
           ? ((const GArray *) shipment->batches->pdata[element])->len
           : 0;
}

void
shipment_fail (Shipment *shipment, const Run *run, const char *text)
{
  for (guint element = 0; element < shipment->batches->len; element++)
    if (batch_length (shipment, element) > 0) {
      fail_tasks (shipment->stage_run, shipment->batches->pdata[element], run, text);
      close_batch (shipment, element);
    }
}

/* Whether to go on waiting for a file that a node has written. */
static gboolean
may_yet_appear (Watch *watch)
{
  if (!watch->overdue)
    watch->overdue = process_clock ();
  return process_clock () - watch->overdue < UNSEEN_SECONDS * G_TIME_SPAN_SECOND;
}

/* The receipt's next failure, if it is that task's. They are in the order of the batch. */
static Failure *
next_failure (GVariant *receipt, gsize *next, guint64 task)
{
  guint64 number = G_MAXUINT64;
  g_autoptr (GVariant) failure = NULL;
  if (*next < g_variant_n_children (receipt))
    g_variant_get_child (receipt, *next, "{t@" FAILURE_VARIANT "}", &number, &failure);
  *next += number == task;
  return number == task ? failure_from_variant (failure) : NULL;
}

static void
accept_receipt (Shipment *shipment, guint element, GVariant *receipt, const Run *run)
{
  const GArray *batch = shipment->batches->pdata[element];
  for (gsize i = 0, next = 0; i < batch->len; i++) {
    g_autoptr (Failure) failure = next_failure (receipt, &next, g_array_index (batch, guint64, i));
    if (!failure && !cache_refresh (run->cache, task_at (shipment->stage_run, batch, i)->key)
        && may_yet_appear (&shipment->watches[element]))
      return;
  }
  for (gsize i = 0, next = 0; i < batch->len; i++) {
    g_autoptr (Failure) failure = next_failure (receipt, &next, g_array_index (batch, guint64, i));
    stage_run_end_task (shipment->stage_run, task_at (shipment->stage_run, batch, i), run, failure);
  }
  close_batch (shipment, element);
}

void
shipment_take_receipts (Shipment *shipment, const Run *run)
{
  /* Listing the folder is one question to a file server, and refreshes its cache of names. */
  g_autoptr (GPtrArray) files = list_folder (shipment->folder);
  for (guint i = 0; i < files->len; i++) {
    const guint64 element = g_ascii_strtoull (files->pdata[i], NULL, 10);
    const gboolean awaited =
      g_str_has_suffix (files->pdata[i], ".receipt") && batch_length (shipment, element) > 0;
    g_autoptr (GVariant) receipt = awaited ? parcel_receipt (shipment->folder, element) : NULL;
    if (receipt)
      accept_receipt (shipment, element, receipt, run);
  }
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

static char *
describe_loss (const Shipment *shipment, guint element, const Job *job, gboolean last)
{
  if (!shipment->id)
    return g_strdup_printf ("Slurm did not take a job, %s; %s",
                            last ? "nor those before it" : "so it is sent again", shipment->doubt);
  g_autofree char *cause = last_words (shipment, element);
  g_autoptr (GString) name = g_string_new (NULL);
  g_string_printf (name, "%" G_GUINT64_FORMAT, shipment->id);
  if (shipment->batches->len > 1)
    g_string_append_printf (name, "_%u", element);
  if (job)
    g_string_append_printf (name, " (%s)", job->state);
  return g_strdup_printf ("Slurm job %s ended without a result, and %s; %s", name->str,
                          last ? "so had those before it" : "is sent again", cause);
}

/* What the batch had finished is kept, and the rest is added to `again`. */
static void
recover_batch (Shipment *shipment, guint element, const Job *job, GArray *again, const Run *run)
{
  StageRun *stage_run = shipment->stage_run;
  const GArray *batch = shipment->batches->pdata[element];
  g_autoptr (GArray) unfinished = g_array_new (FALSE, FALSE, sizeof (guint64));
  for (guint i = 0; i < batch->len; i++) {
    PlannedTask *task = task_at (stage_run, batch, i);
    if (!cache_refresh (run->cache, task->key) || !stage_run_take_from_cache (stage_run, task, run))
      g_array_append_val (unfinished, g_array_index (batch, guint64, i));
  }

  const gboolean last = shipment->attempt == MOST_ATTEMPTS;
  g_autofree char *text = describe_loss (shipment, element, job, last);
  if (last) {
    fail_tasks (stage_run, unfinished, run, text);
  } else if (unfinished->len > 0) {
    messages_add (stage_run->messages, LEVEL_NOTE, g_steal_pointer (&text), (Mark){ 0 });
    g_array_append_vals (again, unfinished->data, unfinished->len);
  }
  shipment->strayed |= !job;
  close_batch (shipment, element);
}

/* `job` is the one that waits for the worst reason, or NULL. */
static void
explain_wait (Shipment *shipment, const Job *job, const Run *run)
{
  const Wait wait = job ? job_wait (job) : WAIT_NONE;
  shipment->hopeless = wait == WAIT_FOR_EVER ? shipment->hopeless + 1 : 0;
  if (shipment->hopeless == ANSWERS_TO_BE_SURE && job) {
    g_autofree char *text = g_strdup_printf ("Slurm job %" G_GUINT64_FORMAT
                                             " can never start (%s); look at --time, --memory, "
                                             "--partition and the account",
                                             job->id, job->reason);
    shipment->strayed = TRUE;
    shipment_fail (shipment, run, text);
    return;
  }
  const gboolean long_since =
    process_clock () - shipment->sent > QUIET_WAIT_SECONDS * G_TIME_SPAN_SECOND;
  if (!job || wait <= shipment->told || wait == WAIT_FOR_EVER
      || (wait == WAIT_ITS_TURN && !long_since))
    return;
  shipment->told = wait;
  g_autofree char *text =
    g_strdup_printf ("stage '%s': Slurm job %" G_GUINT64_FORMAT " is waiting to start (%s)",
                     shipment->stage_run->stage->name, job->id, job->reason);
  run->on_notice (run, wait == WAIT_HELD_UP ? LEVEL_WARNING : LEVEL_NOTE, text);
}

gsize
shipment_review (Shipment *shipment, GHashTable *jobs, GArray *again, const Run *run)
{
  gsize batch_size = 1;
  const Job *worst = NULL;
  for (guint element = 0; element < shipment->batches->len; element++) {
    Watch *watch = &shipment->watches[element];
    const Job *job = slurm_find (jobs, shipment->folder, element);
    if (job)
      shipment->id = job->id;
    if (batch_length (shipment, element) == 0)
      continue;
    if (job && job_wait (job) > (worst ? job_wait (worst) : WAIT_NONE))
      worst = job;
    watch->absences = job && !job_has_ended (job) ? 0 : watch->absences + 1;
    /* A job that completed has written its receipt. */
    const gboolean written = watch->overdue || (job && g_str_equal (job->state, "COMPLETED"));
    if (watch->absences < ANSWERS_TO_BE_SURE || (written && may_yet_appear (watch)))
      continue;
    /* It may have run out of time, so it goes in halves. */
    batch_size = MAX (batch_size, batch_length (shipment, element) / 2);
    recover_batch (shipment, element, job, again, run);
  }
  explain_wait (shipment, worst, run);
  return batch_size;
}
