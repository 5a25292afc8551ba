/* manifest.json: what was run, on what, with what, and what it said. */
#include "base/names.h"
#include "results/results.h"

static void
add_value (JsonBuilder *json, const FwValue *value)
{
  if (value->kind == VALUE_SCALAR) {
    json_builder_add_string_value (json, value->text);
    return;
  }
  const gboolean map = value->kind == VALUE_MAP;
  (map ? json_builder_begin_object : json_builder_begin_array) (json);
  for (gsize i = 0; i < fw_value_length (value); i++) {
    const FwValue *item = fw_value_at (value, i);
    add_value (map ? json_builder_set_member_name (json, item->key) : json, item);
  }
  (map ? json_builder_end_object : json_builder_end_array) (json);
}

static void
put_value (JsonBuilder *json, const char *name, const FwValue *value)
{
  if (value)
    add_value (json_builder_set_member_name (json, name), value);
}

static void
put_seconds (JsonBuilder *json, double seconds)
{
  /* In 1/1024ths, which print short. */
  json_put_number (json, "seconds", round (seconds * 1024) / 1024);
}

void
manifest_put_keys (JsonBuilder *json, const StageRun *stage_run, const PlannedTask *task)
{
  g_autoptr (GPtrArray) keys = task ? stage_keys (stage_run->stage) : NULL;
  json_open_object (json, "keys");
  for (guint k = 0; task && k < keys->len; k++) {
    FwFormatted buffer;
    json_put_text (json, keys->pdata[k], planned_task_key_text (stage_run, task, k, &buffer));
  }
  json_builder_end_object (json);
}

void
manifest_put_message (JsonBuilder *json, const Message *message, const StageRun *stage_run,
                      const PlannedTask *task)
{
  json_put_text (json, "level", level_name (message->level));
  manifest_put_keys (json, stage_run, task);
  json_put_text (json, "text", message->text);
}

static void
add_messages (JsonBuilder *json, const GArray *messages, const StageRun *stage_run,
              const PlannedTask *task)
{
  for (guint i = 0; i < messages->len; i++) {
    manifest_put_message (json_builder_begin_object (json), &g_array_index (messages, Message, i),
                          stage_run, task);
    json_builder_end_object (json);
  }
}

static void
put_cases (JsonBuilder *json, const Stage *stage)
{
  json_open_array (json, "cases");
  for (guint i = 0; i < stage->cases->len; i++) {
    const Case *one = &g_array_index (stage->cases, Case, i);
    json_builder_begin_object (json);
    json_open_object (json, "keys");
    for (guint k = 0; k < stage->case_keys->len; k++)
      json_put_text (json, stage->case_keys->pdata[k], one->labels->pdata[k]);
    json_builder_end_object (json);
    put_value (json, "parameters", one->params);
    json_builder_end_object (json);
  }
  json_builder_end_array (json);
}

static void
add_stage_run (JsonBuilder *json, const StageRun *stage_run)
{
  const Stage *stage = stage_run->stage;
  json_builder_begin_object (json);
  json_put_text (json, "name", stage->name);
  json_put_text (json, "title", stage->title);
  json_put_text (json, "use", stage->type->declaration->name);
  json_put_text (json, "plugin", stage->type->plugin->name);
  json_open_object (json, "in");
  for (guint i = 0; !stage->type->declaration->reviews && i < stage->links->len; i++) {
    g_autofree char *label = link_label (&g_array_index (stage->links, Link, i));
    json_put_text (json, g_array_index (stage->links, Link, i).name, label);
  }
  json_builder_end_object (json);
  put_value (json, "columns", fw_value_get (stage->node, "columns"));
  json_put_names (json, "by", NAMES (stage->by));
  put_cases (json, stage);
  json_put_integer (json, "tasks", stage_run->tasks->len);
  json_put_integer (json, "cached", (gint64) stage_run->cached);
  json_put_integer (json, "cluster_batches", (gint64) stage_run->batches);
  json_put_integer (json, "skipped", (gint64) stage_run->failed);
  put_seconds (json, stage_run->seconds);
  json_put_number (json, "effective_draws", floor (stage_run->effective_draws));

  json_open_array (json, "messages");
  add_messages (json, stage_run->messages, stage_run, NULL);
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    add_messages (json, task->outcome->messages, stage_run, task);
  }
  json_builder_end_array (json);
  json_builder_end_object (json);
}

static void
add_inputs (JsonBuilder *json, const StageRun *stage_run)
{
  g_autoptr (GArray) files = stage_run_files (stage_run);
  for (guint i = 0; i < files->len; i++) {
    const FileRead *file = &g_array_index (files, FileRead, i);
    json_builder_begin_object (json);
    json_put_text (json, "stage", stage_run->stage->name);
    json_put_text (json, "path", file->name);
    json_put_text (json, "sha256", file->sha256);
    json_put_text (json, "source", file->credit);
    json_builder_end_object (json);
  }
}

static void
put_plugins (JsonBuilder *json, const Plan *plan)
{
  g_autoptr (GHashTable) listed = g_hash_table_new (NULL, NULL);
  json_open_array (json, "plugins");
  for (guint i = 0; i < plan->stages->len; i++) {
    Plugin *plugin = ((const Stage *) plan->stages->pdata[i])->type->plugin;
    if (!g_hash_table_add (listed, plugin))
      continue;
    g_autofree char *code = digest_to_hex (plugin_code_digest (plugin));
    json_builder_begin_object (json);
    json_put_text (json, "name", plugin->name);
    json_put_text (json, "version", plugin->version);
    json_put_text (json, "code", code);
    json_builder_end_object (json);
  }
  json_builder_end_array (json);
}

static JsonNode *
manifest_build (const Run *run, const GArray *published, GDateTime *started)
{
  const Plan *plan = run->plan;
  g_autoptr (JsonBuilder) json = json_builder_new ();
  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();

  json_builder_begin_object (json);
  json_put_integer (json, "fishway_results", RESULTS_FORMAT);
  json_put_text (json, "version", FISHWAY_VERSION);
  json_put_text (json, "title", plan->title);
  json_open_object (json, "pipeline");
  json_put_text (json, "path", plan->path);
  g_autofree char *sha256 = g_compute_checksum_for_bytes (G_CHECKSUM_SHA256, plan->text);
  json_put_text (json, "sha256", sha256);
  json_builder_end_object (json);
  json_put_integer (json, "seed", plan->seed);
  json_put_text (json, "until", plan->until);
  put_value (json, "vars", fw_value_get (plan->root, "vars"));
  json_put_text (
    json, "started",
    fw_format (FW_DATETIME, (double) g_date_time_to_unix (started)
                              + floor (g_date_time_get_microsecond (started) / 1e3) / 1e3)
      .text);
  put_seconds (json, (double) g_date_time_difference (now, started) / G_USEC_PER_SEC);
  put_plugins (json, plan);

  json_open_array (json, "inputs");
  for (guint i = 0; i < plan->stages->len; i++)
    add_inputs (json, &run->stage_runs[i]);
  json_builder_end_array (json);
  json_open_array (json, "stages");
  for (guint i = 0; i < plan->stages->len; i++)
    add_stage_run (json, &run->stage_runs[i]);
  json_builder_end_array (json);
  json_open_array (json, "files");
  for (guint i = 0; i < published->len; i++)
    json_builder_add_string_value (json, g_array_index (published, Published, i).path);
  json_builder_add_string_value (json, "manifest.json");
  json_builder_end_array (json);
  json_builder_end_object (json);
  return json_builder_get_root (json);
}

/* One publishing asks about the old manifest and the new a dozen times, in folders that change
 * their names meanwhile, and a manifest of many tasks is slow to parse. So the file is read every
 * time, but the last two texts are known by their digests. */
typedef struct {
  Digest digest;
  JsonNode *root;
} Known;

static Known known[2];

/* Takes `root`. */
static void
remember (Digest digest, JsonNode *root)
{
  g_clear_pointer (&known[1].root, json_node_unref);
  known[1] = known[0];
  known[0] = (Known){ digest, root };
}

gboolean
manifest_save (const char *folder, const Run *run, const GArray *published, GDateTime *started,
               GError **error)
{
  JsonNode *root = manifest_build (run, published, started);
  Digest digest = { 0 };
  g_autofree char *path = g_build_filename (folder, "manifest.json", NULL);
  const gboolean saved = json_save (root, path, error) && digest_file (path, &digest, NULL, error);
  if (saved)
    remember (digest, root);
  else
    json_node_unref (root);
  return saved;
}

JsonNode *
manifest_load (const char *folder)
{
  g_autofree char *path = g_build_filename (folder, "manifest.json", NULL), *text = NULL;
  gsize size = 0;
  if (!g_file_get_contents (path, &text, &size, NULL))
    return NULL;
  const Digest digest = XXH3_128bits (text, size);
  for (gsize i = 0; i < G_N_ELEMENTS (known); i++)
    if (known[i].root && digest_equal (known[i].digest, digest))
      return json_node_ref (known[i].root);
  g_autoptr (JsonNode) root = json_parse (text, size);
  if (!json_member (root, "fishway_results"))
    return NULL;
  remember (digest, json_node_ref (root));
  return g_steal_pointer (&root);
}
