/* Why a task must run. A cache key tells only that something changed; so each stage also leaves the
 * parts of its keys in the cache, by name, for a later dry run to compare. */
#include "base/files.h"
#include "run/run.h"

#include <string.h>

/* Sections (the stage, each case, each group) of parts (a name and its hash). */
#define PARTS_VARIANT "a{sa{st}}"

static char *
parts_path (const Run *run, const StageRun *stage_run)
{
  g_autofree char *pipeline = g_canonicalize_filename (run->plan->path, NULL);
  g_autofree char *name = g_strconcat (pipeline, "\n", stage_run->stage->name, NULL);
  g_autofree char *hex = digest_to_hex (XXH3_128bits (name, strlen (name)));
  return g_build_filename (run->cache, CACHE_PARTS, hex, NULL);
}

static void
add_part (GVariantBuilder *parts, const char *kind, const char *name, guint64 hash)
{
  g_autofree char *subject = g_strdup_printf ("%s '%s'", kind, name);
  g_variant_builder_add (parts, "{st}", subject, hash);
}

static GVariant *
stage_run_parts (const Run *run, const StageRun *stage_run)
{
  GVariantBuilder parts;
  g_variant_builder_init (&parts, G_VARIANT_TYPE ("a{st}"));
  add_part (&parts, "the plugin of", stage_run->stage->type->declaration->name,
            plugin_code_digest (stage_run->stage->type->plugin).low64);
  for (guint i = 0; i < stage_run->stage->requested->len; i++)
    add_part (&parts, "the request for the output", stage_run->stage->requested->pdata[i], 1);
  g_variant_builder_add (&parts, "{st}", "the seed", (guint64) run->plan->seed);
  return g_variant_builder_end (&parts);
}

static GVariant *
case_parts (const Sources *sources)
{
  GVariantBuilder parts;
  g_variant_builder_init (&parts, G_VARIANT_TYPE ("a{st}"));
  for (gsize i = 0; i < fw_value_length (sources->params); i++) {
    g_autofree char *text = value_format (fw_value_at (sources->params, i));
    add_part (
      &parts, "parameter", fw_value_at (sources->params, i)->key,
      XXH3_64bits_withSeed (text, strlen (text), fw_value_at (sources->params, i)->by_default));
  }
  for (guint i = 0; i < sources->files->len; i++) {
    const Source *source = &g_array_index (sources->files, Source, i);
    add_part (&parts, "file", source->file->text, source->digest.low64);
  }
  return g_variant_builder_end (&parts);
}

static GVariant *
group_parts (const StageRun *stage_run, gsize group)
{
  GVariantBuilder parts;
  g_variant_builder_init (&parts, G_VARIANT_TYPE ("a{st}"));
  for (guint i = 0; i < stage_run->stage->links->len; i++)
    add_part (&parts, "input", g_array_index (stage_run->stage->links, Link, i).name,
              groups_digest (stage_run->groups, group, i).contents.low64);
  return g_variant_builder_end (&parts);
}

static char *
section_name (const StageRun *stage_run, const PlannedTask *task, gboolean of_case)
{
  const Stage *stage = stage_run->stage;
  GString *name = g_string_new (of_case ? "case" : "group");
  for (guint k = of_case ? stage->by->len : 0;
       k < stage->by->len + (of_case ? stage->case_keys->len : 0); k++) {
    FwFormatted buffer;
    g_string_append (g_string_append_c (name, '\n'),
                     planned_task_key_text (stage_run, task, k, &buffer));
  }
  return g_string_free (name, FALSE);
}

void
stage_run_save_parts (const StageRun *stage_run, const Run *run)
{
  GVariantBuilder sections;
  g_variant_builder_init (&sections, G_VARIANT_TYPE (PARTS_VARIANT));
  g_variant_builder_add (&sections, "{s@a{st}}", CACHE_PARTS_START,
                         stage_run_parts (run, stage_run));
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    g_autofree char *of_case = task->group == 0 ? section_name (stage_run, task, TRUE) : NULL;
    g_autofree char *of_group =
      task->case_number == 0 ? section_name (stage_run, task, FALSE) : NULL;
    if (of_case)
      g_variant_builder_add (&sections, "{s@a{st}}", of_case,
                             case_parts (stage_run->sources->pdata[task->case_number]));
    if (of_group)
      g_variant_builder_add (&sections, "{s@a{st}}", of_group,
                             group_parts (stage_run, task->group));
  }
  g_autoptr (GVariant) parts = g_variant_ref_sink (g_variant_builder_end (&sections));
  g_autofree char *path = parts_path (run, stage_run);
  /* They only explain, so a run goes on without them. */
  replace_file (path, g_variant_get_data (parts), g_variant_get_size (parts));
}

GVariantDict *
stage_run_load_parts (const StageRun *stage_run, const Run *run)
{
  g_autofree char *path = parts_path (run, stage_run);
  char *data = NULL;
  gsize size = 0;
  if (!g_file_get_contents (path, &data, &size, NULL))
    return NULL;
  g_autoptr (GVariant) sections = g_variant_ref_sink (
    g_variant_new_from_data (G_VARIANT_TYPE (PARTS_VARIANT), data, size, FALSE, g_free, data));
  GVariantDict *by_name = g_variant_dict_new (NULL);
  GVariantIter iterator;
  const char *name = NULL;
  GVariant *parts = NULL;
  for (g_variant_iter_init (&iterator, sections);
       g_variant_iter_loop (&iterator, "{&s@a{st}}", &name, &parts);)
    g_variant_dict_insert_value (by_name, name, parts);
  return by_name;
}

/* Adds "<part> <verb>" for each part that `other` lacks, and, given `changed`, for each that
 * differs. */
static void
list_differences (GVariant *parts, GVariant *other, const char *absent, const char *changed,
                  GPtrArray *reasons)
{
  GVariantIter iterator;
  const char *name = NULL;
  guint64 hash = 0, other_hash = 0;
  for (g_variant_iter_init (&iterator, parts);
       g_variant_iter_next (&iterator, "{&st}", &name, &hash);) {
    const char *verb = !g_variant_lookup (other, name, "t", &other_hash) ? absent
                       : hash != other_hash                              ? changed
                                                                         : NULL;
    if (verb)
      g_ptr_array_add (reasons, g_strjoin (" ", name, verb, NULL));
  }
}

/* Takes `name` and `parts`. */
static void
compare_section (GVariantDict *last, char *name, GVariant *parts, const char *if_new,
                 GPtrArray *reasons)
{
  g_autoptr (GVariant) now = g_variant_ref_sink (parts),
                       before = g_variant_dict_lookup_value (last, name, NULL);
  g_free (name);
  if (!before) {
    g_ptr_array_add (reasons, g_strdup (if_new));
    return;
  }
  list_differences (now, before, "is new", "changed", reasons);
  list_differences (before, now, "is gone", NULL, reasons);
}

char *
planned_task_reason (const StageRun *stage_run, const PlannedTask *task, const Run *run,
                     GVariantDict *last)
{
  enum { MOST_REASONS = 6 };
  if (stage_run_is_forced (stage_run, run))
    return g_strdup ("--force");
  if (!last)
    return g_strdup ("the cache has no earlier run");

  g_autoptr (GPtrArray) reasons = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  compare_section (last, g_strdup (CACHE_PARTS_START), stage_run_parts (run, stage_run),
                   "the cache has no earlier run", reasons);
  compare_section (last, section_name (stage_run, task, TRUE),
                   case_parts (stage_run->sources->pdata[task->case_number]), "the case is new",
                   reasons);
  compare_section (last, section_name (stage_run, task, FALSE),
                   group_parts (stage_run, task->group), "the group is new", reasons);
  if (reasons->len == 0)
    return g_strdup (task->miss ? task->miss : "the cache has no result for it");
  if (reasons->len > MOST_REASONS) {
    const guint more = reasons->len - MOST_REASONS;
    g_ptr_array_set_size (reasons, MOST_REASONS);
    g_ptr_array_add (reasons, g_strdup_printf ("and %u more", more));
  }
  return g_strjoinv ("; ", (char **) reasons->pdata);
}
