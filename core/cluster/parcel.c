/* What the scheduler leaves for the nodes, and what a node does with it. */
#include "base/files.h"
#include "base/process.h"
#include "cluster/cluster.h"
#include "table/private.h"

#include <unistd.h>

/* The working folder, the cache, the pipeline's path and text, --set, the stage, its packed
 * inputs, and for each batch its tasks' numbers and keys. */
#define BATCH_VARIANT "a(ttt)"
#define PARCEL_VARIANT "(ayayayayaaysata" BATCH_VARIANT ")"

static GVariant *
load_variant (const char *path, const char *type, GError **error)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, error);
  g_autoptr (GBytes) bytes = file ? g_mapped_file_get_bytes (file) : NULL;
  return bytes ? g_variant_ref_sink (g_variant_new_from_bytes (G_VARIANT_TYPE (type), bytes, FALSE))
               : NULL;
}

static gboolean
save_variant (const char *path, GVariant *floating, GError **error)
{
  g_autoptr (GVariant) variant = g_variant_ref_sink (floating);
  return replace_file (path, g_variant_get_data (variant), g_variant_get_size (variant))
         || fail_errno (error, "write", path);
}

gboolean
parcel_write (const char *folder, const StageRun *stage_run, const Run *run,
              const GPtrArray *batches, GError **error)
{
  g_autoptr (GString) packed = g_string_new (NULL);
  for (guint i = 0; i < stage_run->stage->links->len; i++)
    pack_table (&(Packer){ packed },
                *run_input (run, &g_array_index (stage_run->stage->links, Link, i)));
  GVariant *inputs =
    g_variant_new_from_data (G_VARIANT_TYPE ("at"), packed->str, packed->len, TRUE, NULL, NULL);
  GVariantBuilder tasks;
  g_variant_builder_init (&tasks, G_VARIANT_TYPE ("a" BATCH_VARIANT));
  for (guint i = 0; i < batches->len; i++) {
    const GArray *batch = batches->pdata[i];
    g_variant_builder_open (&tasks, G_VARIANT_TYPE (BATCH_VARIANT));
    for (guint k = 0; k < batch->len; k++) {
      const guint64 number = g_array_index (batch, guint64, k);
      const Digest key = g_array_index (stage_run->tasks, PlannedTask, number).key;
      g_variant_builder_add (&tasks, "(ttt)", number, key.low64, key.high64);
    }
    g_variant_builder_close (&tasks);
  }

  const Plan *plan = run->plan;
  g_autofree char *here = g_get_current_dir (), *path = g_build_filename (folder, "parcel", NULL);
  return save_variant (
    path,
    g_variant_new ("(^ay^ay^ay@ay^aays@ata" BATCH_VARIANT ")", here, run->cache, plan->path,
                   g_variant_new_from_bytes (G_VARIANT_TYPE_BYTESTRING, plan->text, TRUE),
                   plan->settings, stage_run->stage->name, inputs, &tasks),
    error);
}

static char *
receipt_path (const char *folder, guint element)
{
  return g_strdup_printf ("%s/%u.receipt", folder, element);
}

GVariant *
parcel_receipt (const char *folder, guint element)
{
  g_autofree char *path = receipt_path (folder, element);
  return load_variant (path, RECEIPT_VARIANT, NULL);
}

/* A task's key holds its code and files, so this shows that the node sees what the scheduler saw.
 */
static gboolean
choose_tasks (StageRun *stage_run, GVariant *batch, GError **error)
{
  for (guint i = 0; i < stage_run->tasks->len; i++)
    g_array_index (stage_run->tasks, PlannedTask, i).taken = TRUE;
  for (gsize i = 0; i < g_variant_n_children (batch); i++) {
    guint64 number = 0;
    Digest key = { 0 };
    g_variant_get_child (batch, i, "(ttt)", &number, &key.low64, &key.high64);
    if (number >= stage_run->tasks->len
        || !digest_equal (key, g_array_index (stage_run->tasks, PlannedTask, number).key))
      return fw_fail (error, "the node has other plugins, libraries or input files than the "
                             "machine that started the run");
    g_array_index (stage_run->tasks, PlannedTask, number).taken = FALSE;
  }
  return TRUE;
}

static GVariant *
make_receipt (const StageRun *stage_run)
{
  GVariantBuilder failures;
  g_variant_builder_init (&failures, G_VARIANT_TYPE (RECEIPT_VARIANT));
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    if (task->failed)
      g_variant_builder_add (
        &failures, "{t@" FAILURE_VARIANT "}", (guint64) i,
        failure_to_variant (&(Failure){ task->outcome->messages, task->failed_on_data }));
  }
  return g_variant_builder_end (&failures);
}

static gboolean
run_batch (Run *run, Stage *stage, GVariant *inputs, GVariant *batch, GError **error)
{
  run_prepare (run);
  g_autoptr (GBytes) packed = g_variant_get_data_as_bytes (inputs);
  Unpacker unpacker = unpacker_over (packed);
  for (guint i = 0; i < stage->links->len; i++) {
    FwTable **slot = run_input (run, &g_array_index (stage->links, Link, i));
    fw_table_free (*slot);
    *slot = unpack_table (&unpacker);
  }
  /* The scheduler that sent them decides what a failure means. */
  stage->skip_failures = FALSE;
  StageRun *stage_run = &run->stage_runs[stage->position];
  if (!stage_run_start (stage_run, run, error) || !choose_tasks (stage_run, batch, error))
    return FALSE;
  run_tasks (run, stage_run, g_variant_n_children (batch));
  return !process_interruption () || fw_fail (error, "interrupted");
}

gboolean
parcel_work (const char *folder, guint element, GError **error)
{
  g_autofree char *path = g_build_filename (folder, "parcel", NULL),
                  *receipt = receipt_path (folder, element);
  g_autoptr (GVariant) parcel = load_variant (path, PARCEL_VARIANT, error);
  if (!parcel)
    return FALSE;
  const char *here = NULL, *cache = NULL, *pipeline = NULL, *name = NULL;
  g_autofree const char **settings = NULL;
  g_autoptr (GVariant) text = NULL, inputs = NULL, batches = NULL;
  g_variant_get (parcel, "(^&ay^&ay^&ay@ay^a&ay&s@at@a" BATCH_VARIANT ")", &here, &cache, &pipeline,
                 &text, &settings, &name, &inputs, &batches);
  if (chdir (here) != 0)
    return fail_errno (error, "enter", here);

  g_autoptr (GArray) problems = messages_new ();
  g_autoptr (Plan) plan =
    plan_parse (pipeline, g_variant_get_data (text), g_variant_get_size (text), settings, problems);
  Stage *stage = plan ? plan_find (plan, name) : NULL;
  if (!stage || element >= g_variant_n_children (batches))
    return fw_fail (error, "%s",
                    problems->len > 0 ? g_array_index (problems, Message, 0).text
                                      : "the parcel has no such batch");

  /* The scheduler has already looked in the cache. */
  g_auto (Run) run = { .plan = plan, .cache = cache, .workers = 1, .forced = FW_NAMES (name) };
  g_autoptr (GVariant) batch = g_variant_get_child_value (batches, element);
  return run_batch (&run, stage, inputs, batch, error)
         && save_variant (receipt, make_receipt (&run.stage_runs[stage->position]), error);
}
