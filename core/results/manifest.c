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
manifest_put_keys (JsonBuilder *json, const Job *job, const Task *task)
{
  g_autoptr (GPtrArray) keys = task ? step_keys (job->step) : NULL;
  json_open_object (json, "keys");
  for (guint k = 0; task && k < keys->len; k++) {
    FwFormatted buffer;
    json_put_text (json, keys->pdata[k], task_key_text (job, task, k, &buffer));
  }
  json_builder_end_object (json);
}

void
manifest_put_message (JsonBuilder *json, const Message *message, const Job *job, const Task *task)
{
  json_put_text (json, "level", level_name (message->level));
  manifest_put_keys (json, job, task);
  json_put_text (json, "text", message->text);
}

static void
add_messages (JsonBuilder *json, const GArray *messages, const Job *job, const Task *task)
{
  for (guint i = 0; i < messages->len; i++) {
    manifest_put_message (json_builder_begin_object (json), &g_array_index (messages, Message, i),
                          job, task);
    json_builder_end_object (json);
  }
}

static void
put_cases (JsonBuilder *json, const Step *step)
{
  json_open_array (json, "cases");
  for (guint i = 0; i < step->cases->len; i++) {
    const Case *one = &g_array_index (step->cases, Case, i);
    json_builder_begin_object (json);
    json_open_object (json, "keys");
    for (guint k = 0; k < step->case_keys->len; k++)
      json_put_text (json, step->case_keys->pdata[k], one->labels->pdata[k]);
    json_builder_end_object (json);
    put_value (json, "parameters", one->params);
    json_builder_end_object (json);
  }
  json_builder_end_array (json);
}

static void
add_job (JsonBuilder *json, const Job *job)
{
  const Step *step = job->step;
  json_builder_begin_object (json);
  json_put_text (json, "name", step->name);
  json_put_text (json, "title", step->title);
  json_put_text (json, "use", step->type->stage->name);
  json_put_text (json, "plugin", step->type->plugin->name);
  json_open_object (json, "in");
  for (guint i = 0; !step->type->stage->reviews && i < step->links->len; i++) {
    g_autofree char *label = link_label (&g_array_index (step->links, Link, i));
    json_put_text (json, g_array_index (step->links, Link, i).name, label);
  }
  json_builder_end_object (json);
  put_value (json, "columns", fw_value_get (step->node, "columns"));
  json_put_names (json, "by", NAMES (step->by));
  put_cases (json, step);
  json_put_integer (json, "tasks", job->tasks->len);
  json_put_integer (json, "cached", (gint64) job->cached);
  json_put_integer (json, "cluster_batches", (gint64) job->batches);
  json_put_integer (json, "skipped", (gint64) job->failed);
  put_seconds (json, job->seconds);
  json_put_number (json, "effective_draws", floor (job->effective_draws));

  json_open_array (json, "messages");
  add_messages (json, job->messages, job, NULL);
  for (guint i = 0; i < job->tasks->len; i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    add_messages (json, task->outcome->messages, job, task);
  }
  json_builder_end_array (json);
  json_builder_end_object (json);
}

static void
add_inputs (JsonBuilder *json, const Job *job)
{
  g_autoptr (GArray) files = job_files (job);
  for (guint i = 0; i < files->len; i++) {
    const FileRead *file = &g_array_index (files, FileRead, i);
    json_builder_begin_object (json);
    json_put_text (json, "stage", job->step->name);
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
  for (guint i = 0; i < plan->steps->len; i++) {
    Plugin *plugin = ((const Step *) plan->steps->pdata[i])->type->plugin;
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

JsonNode *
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
  for (guint i = 0; i < plan->steps->len; i++)
    add_inputs (json, &run->jobs[i]);
  json_builder_end_array (json);
  json_open_array (json, "stages");
  for (guint i = 0; i < plan->steps->len; i++)
    add_job (json, &run->jobs[i]);
  json_builder_end_array (json);
  json_open_array (json, "files");
  for (guint i = 0; i < published->len; i++)
    json_builder_add_string_value (json, g_array_index (published, Published, i).path);
  json_builder_add_string_value (json, "datapackage.json");
  json_builder_add_string_value (json, "manifest.json");
  json_builder_end_array (json);
  json_builder_end_object (json);
  return json_builder_get_root (json);
}

JsonNode *
manifest_load (const char *folder)
{
  g_autoptr (JsonNode) manifest = json_load (folder, "manifest.json");
  return json_member (manifest, "fishway_results") ? g_steal_pointer (&manifest) : NULL;
}
