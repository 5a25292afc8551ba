/* Which folders may hold results, holding one for a run, and writing the new results beside it. */
#include "results/results.h"

#include "base/files.h"
#include "results/owned.h"

#include <string.h>

char *
results_default_path (const char *pipeline_path)
{
  g_autofree char *name = g_path_get_basename (pipeline_path);
  char *dot = strrchr (name, '.');
  if (dot && dot > name + strspn (name, "."))
    *dot = '\0';
  return g_build_filename ("results", name, NULL);
}

char *
results_beside (const char *path, const char *suffix)
{
  g_autofree char *parent = g_path_get_dirname (path);
  g_autofree char *name = g_path_get_basename (path);
  return g_strdup_printf ("%s/.%s.fishway-%s", parent, name, suffix);
}

gboolean
results_spare_working_folder (const char *path, GError **error)
{
  g_autofree char *real = real_path (path, error);
  return real
         && ((!g_str_equal (real, "/") && !path_is_within (".", real))
             || fw_fail (error,
                         "%s is the working folder or one above it, and cannot hold the results; "
                         "choose another with --out",
                         path));
}

gboolean
results_replaceable (const char *path, GError **error)
{
  if (!results_spare_working_folder (path, error))
    return FALSE;
  g_autofree char *real = real_path (path, NULL);
  if (!path_exists (real))
    return TRUE;
  g_autoptr (JsonNode) manifest = manifest_load (real);
  g_autoptr (GPtrArray) names = NULL;
  if (!manifest && path_is_folder (real) && !(names = read_folder (real, error)))
    return FALSE;
  return manifest || (names && names->len == 0)
         || fw_fail (error,
                     "%s is not a folder that Fishway wrote, so it is not replaced; choose another "
                     "with --out",
                     path);
}

gboolean
results_abandon (const Results *results, const char *path, GError **error)
{
  char *moved = set_aside (path, "left", error);
  if (!moved)
    return FALSE;
  g_ptr_array_add (
    results->warnings,
    g_strdup_printf (
      "an earlier run left something that Fishway cannot or may not remove; it is now in %s",
      moved));
  g_free (moved);
  return TRUE;
}

gboolean
results_discard (const Results *results, const char *path, GError **error)
{
  return remove_tree (path) || results_abandon (results, path, error);
}

gboolean
results_make_hidden (const Results *results, const char *path, GError **error)
{
  return results_discard (results, path, error) && make_folders (path, error)
         && copy_access (results->path, path, error);
}

Results *
results_open (const char *path, gboolean *busy, GError **error)
{
  char *real = real_path (path, error); /* a link stays a link */
  if (!real)
    return NULL;
  g_autoptr (Results) results = g_new (Results, 1);
  *results = (Results){ real,
                        results_beside (real, "new"),
                        results_beside (real, "scratch"),
                        results_beside (real, "aside"),
                        results_beside (real, "old"),
                        .warnings = g_ptr_array_new_with_free_func (g_free) };

  g_autofree char *parent = g_path_get_dirname (real);
  results->lock = make_folders (parent, error) ? lock_take (real, busy, error) : NULL;
  if (!results->lock || !results_mend (results, error)
      || !results_discard (results, results->staging, error)
      || !results_discard (results, results->scratch, error))
    return NULL;
  return g_steal_pointer (&results);
}

void
results_close (Results *results)
{
  if (results->lock) {
    remove_tree (results->staging);
    remove_tree (results->scratch);
    lock_release (results->lock);
  }
  g_ptr_array_unref (results->warnings);
  g_free (results->path);
  g_free (results->staging);
  g_free (results->scratch);
  g_free (results->aside);
  g_free (results->retired);
  g_free (results);
}

/* When no group at all has an answer any more, a broken input is likelier than a true change. */
static gboolean
keeps_an_answer (const Results *results, const Run *run, GError **error)
{
  for (guint i = 0; i < run->plan->stages->len; i++) {
    const StageRun *stage_run = &run->stage_runs[i];
    if (stage_run->failed == 0 || stage_run->failed < stage_run->tasks->len)
      continue;
    g_autoptr (JsonNode) manifest = manifest_load (results->path);
    JsonNode *before = json_find (json_member (manifest, "stages"), "name", stage_run->stage->name);
    if (json_number (json_member (before, "tasks")) > json_number (json_member (before, "skipped")))
      return fw_fail (
        error,
        "`on_error: skip` left out all of stage '%s', for which %s has an answer; if none "
        "is expected, as in a new season, move that folder away or choose another with --out",
        stage_run->stage->name, results->path);
  }
  return TRUE;
}

gboolean
results_stage (const Results *results, const Run *run, GDateTime *started, GError **error)
{
  g_autoptr (Owned) old = owned_load (results->path, error);
  return old && keeps_an_answer (results, run, error)
         && results_make_hidden (results, results->staging, error)
         && results_write (results->staging, run, started, error)
         && owned_copy_access (old, results->path, results->staging, error);
}
