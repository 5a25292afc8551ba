/* Publishing removes only the files that the old manifest lists, and adds those of the new one. The
 * results folder stays the same folder, and what users keep in it is never copied, moved or opened.
 *
 * To change it whole, a stand-in takes its name for a moment:
 *   1. The new results, with a mark and with links to the user's things, are exchanged with the
 *      results folder, which is then `aside`. From here on they are published.
 *   2. Out of sight, the results folder is refilled from the stand-in.
 *   3. The two are exchanged again. What was saved in the stand-in meanwhile is moved over.
 * The mark tells which folder is which, so after a kill the next run goes on from any step. */
#include "base/files.h"
#include "results/owned.h"
#include "results/results.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char mark_name[] = ".fishway-stand-in";

static gboolean
is_stand_in (const char *folder)
{
  g_autofree char *mark = g_build_filename (folder, mark_name, NULL);
  return path_exists (mark);
}

static gboolean
has_results (const char *folder)
{
  g_autoptr (JsonNode) manifest = manifest_load (folder);
  return manifest != NULL;
}

/* On NFS a rename that reports failure may have happened: rename(2). */
static gboolean
move (const char *from, const char *to, GError **error)
{
  if (rename (from, to) == 0)
    return TRUE;
  const int cause = errno;
  const gboolean moved = !path_exists (from) && path_exists (to);
  errno = cause;
  return moved || fail_errno (error, "move", from);
}

static void
sync_parent (const Results *results)
{
  g_autofree char *parent = g_path_get_dirname (results->path);
  sync_folder (parent);
}

/* Where the file system cannot do it in one call, the results are `retired` between two renames. */
static gboolean
exchange (const Results *results, GError **error)
{
  if (renameat2 (AT_FDCWD, results->aside, AT_FDCWD, results->path, RENAME_EXCHANGE) != 0
      && !(move (results->path, results->retired, error)
           && move (results->aside, results->path, error)
           && move (results->retired, results->aside, error)))
    return FALSE;
  sync_parent (results);
  return TRUE;
}

static gboolean
write_nothing (G_GNUC_UNUSED int fd, G_GNUC_UNUSED gconstpointer data)
{
  return TRUE;
}

static gboolean
make_stand_in (const Results *results, const Owned *old, GError **error)
{
  g_autoptr (GPtrArray) others = owned_others (old, results->path, error);
  g_autofree char *mark = g_build_filename (results->staging, mark_name, NULL),
                  *aside = g_path_get_basename (results->aside);
  if (!others || !save_new_file (mark, write_nothing, NULL, error))
    return FALSE;
  for (guint i = 0; i < others->len; i++) {
    const char *name = others->pdata[i];
    g_autofree char *link = g_build_filename (results->staging, name, NULL);
    g_autoptr (GString) target = g_string_new (NULL);
    for (const char *slash = name; slash; slash = strchr (slash + 1, '/'))
      g_string_append (target, "../");
    g_string_append_printf (target, "%s/%s", aside, name);
    /* Without its link a thing is only out of sight until step 3. */
    if (symlink (target->str, link) != 0)
      continue;
  }
  sync_folder (results->staging);
  return move (results->staging, results->aside, error);
}

/* If it is `resumed`, some of the new files may be there already, whole or not. */
static gboolean
refill (const Results *results, gboolean resumed, GError **error)
{
  g_autoptr (Owned) new = owned_load (results->path, error);
  g_autoptr (Owned) old = new ? owned_load (results->aside, error) : NULL;
  return old && owned_remove (old, results->aside, new, error)
         && (!resumed || owned_remove (new, results->aside, new, error))
         && owned_link (new, results->path, results->aside, error);
}

/* Moves what was saved in a stand-in to `home`, if that is not NULL. What it replaces there is kept
 * under another name, and what cannot be moved stays. */
static void
bring_home (const char *folder, const char *home)
{
  g_autoptr (GPtrArray) names = list_folder (folder);
  for (guint i = 0; i < names->len; i++) {
    g_autofree char *from = g_build_filename (folder, names->pdata[i], NULL),
                    *to = home ? g_build_filename (home, names->pdata[i], NULL) : NULL,
                    *target = g_file_read_link (from, NULL);
    if (g_str_equal (names->pdata[i], mark_name))
      continue;
    if (target && strstr (target, ".fishway-aside/")) {
      (void) remove (from);
    } else if (path_is_folder (from) && (!to || path_is_folder (to))) {
      bring_home (from, to);
      rmdir (from);
    } else if (to) {
      if (path_exists (to))
        g_free (set_aside (to, "kept", NULL));
      if (!path_exists (to))
        move (from, to, NULL);
    }
  }
}

/* Frees the name of a folder that may hold things of the user's. */
static gboolean
dismantle (const Results *results, const char *folder, GError **error)
{
  g_autofree char *mark = g_build_filename (folder, mark_name, NULL);
  g_autoptr (Owned) owned = path_is_folder (folder) ? owned_load (folder, NULL) : NULL;
  if (owned && owned_remove (owned, folder, NULL, NULL) && is_stand_in (folder)) {
    bring_home (folder, has_results (results->path) ? results->path : NULL);
    (void) remove (mark);
  }
  return rmdir (folder) == 0 || !path_exists (folder) || results_abandon (results, folder, error);
}

static gboolean
mend_exchange (const Results *results, GError **error)
{
  if (!path_exists (results->retired))
    return TRUE;
  if (path_is_folder (results->retired) && !path_exists (results->path))
    return move (results->retired, results->path, error);
  if (!path_exists (results->aside)
      && is_stand_in (results->retired) != is_stand_in (results->path))
    return move (results->retired, results->aside, error);
  return dismantle (results, results->retired, error);
}

/* Steps 2 and 3. */
static gboolean
settle (const Results *results, gboolean resumed, GError **error)
{
  if (is_stand_in (results->path)) {
    g_autofree char *mark = g_build_filename (results->path, mark_name, NULL);
    const gboolean awaited = path_is_folder (results->aside) && !is_stand_in (results->aside);
    if (awaited ? !refill (results, resumed, error) || !exchange (results, error)
                : remove (mark) != 0 && !fail_errno (error, "remove", mark))
      return FALSE;
  }
  return dismantle (results, results->aside, error);
}

gboolean
results_mend (const Results *results, GError **error)
{
  return mend_exchange (results, error) && settle (results, TRUE, error);
}

static gboolean
replace (const Results *results, int keep, GError **error)
{
  g_autoptr (Owned) old = owned_load (results->path, error);
  g_autoptr (Owned) new = old ? owned_load (results->staging, error) : NULL;
  if (!new || !owned_can_replace (old, new, results->path, error)
      || (keep > 0 && !history_add (results, error)) || !make_stand_in (results, old, error))
    return FALSE;

  g_autoptr (GError) trouble = NULL;
  const gboolean published = exchange (results, &trouble) || is_stand_in (results->path);
  if (!trouble && settle (results, FALSE, &trouble))
    return TRUE;
  if (results_mend (results, NULL) && published)
    return TRUE;
  if (!published || !path_exists (results->path))
    return fw_fail_machine (error, "%s", trouble->message);
  g_ptr_array_add (
    results->warnings,
    g_strdup_printf ("the results are published, but the next run must finish tidying up: %s",
                     trouble->message));
  return TRUE;
}

gboolean
results_publish (const Results *results, int keep, GError **error)
{
  if (!results_replaceable (results->path, error))
    return FALSE;
  if (!path_exists (results->path)) {
    sync_folder (results->staging);
    if (!move (results->staging, results->path, error))
      return FALSE;
    sync_parent (results);
  } else if (!replace (results, keep, error)) {
    return FALSE;
  }
  g_autoptr (GError) trouble = NULL;
  if (keep > 0 && !history_prune (results, keep, &trouble))
    g_ptr_array_add (results->warnings, g_strdup (trouble->message));
  return TRUE;
}
