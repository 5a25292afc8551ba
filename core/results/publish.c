/* New results are written beside the old, synced, and exchanged with them in one call. Where the
 * file system cannot exchange, two renames do it, and results_open mends a crash between them. */
#include "base/files.h"
#include "results/results.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

char *
results_default_path (const char *pipeline_path)
{
  g_autofree char *name = g_path_get_basename (pipeline_path);
  char *dot = strrchr (name, '.');
  if (dot && dot > name + strspn (name, "."))
    *dot = '\0';
  return g_build_filename ("results", name, NULL);
}

static char *
beside (const char *path, const char *suffix)
{
  g_autofree char *parent = g_path_get_dirname (path);
  g_autofree char *name = g_path_get_basename (path);
  return g_strdup_printf ("%s/.%s.fishway-%s", parent, name, suffix);
}

static gboolean
exists (const char *path)
{
  struct stat status;
  return lstat (path, &status) == 0;
}

gboolean
results_replaceable (const char *path, GError **error)
{
  if (!exists (path))
    return TRUE;
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  g_autoptr (JsonNode) manifest = manifest_load (path);
  return manifest || (folder && !g_dir_read_name (folder))
         || fw_fail (error,
                     "%s is not a folder that Fishway wrote, so it is not replaced; choose another "
                     "with --out",
                     path);
}

/* The lock file goes with its run, so the file locked may no longer be the one of that name. */
static gboolean
take_lock (Results *results, gboolean *busy, GError **error)
{
  g_autofree char *path = beside (results->path, "lock");
  struct stat held, named;
  do {
    if (results->lock >= 0)
      close (results->lock);
    results->lock = open (path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (results->lock < 0)
      return fail_errno (error, "write beside", results->path);
    if (flock (results->lock, LOCK_EX | LOCK_NB) != 0) {
      *busy = errno == EWOULDBLOCK;
      if (*busy)
        fw_fail (error, "another run holds %s", results->path);
      else
        fail_errno (error, "lock", path);
      close (results->lock);
      results->lock = -1;
      return FALSE;
    }
  } while (fstat (results->lock, &held) != 0 || stat (path, &named) != 0
           || held.st_ino != named.st_ino);
  return TRUE;
}

Results *
results_open (const char *path, gboolean *busy, GError **error)
{
  g_autoptr (Results) results = g_new0 (Results, 1);
  g_autofree char *target = realpath (path, NULL); /* a link stays a link */
  results->path = g_canonicalize_filename (target ? target : path, NULL);
  results->staging = beside (results->path, "new");
  results->retired = beside (results->path, "old");
  results->scratch = beside (results->path, "scratch");
  results->lock = -1;

  g_autofree char *parent = g_path_get_dirname (results->path);
  if (!make_folders (parent, error) || !take_lock (results, busy, error))
    return NULL;
  if (exists (results->retired) && !exists (results->path)
      && rename (results->retired, results->path) != 0) {
    fail_errno (error, "restore", results->path);
    return NULL;
  }
  remove_tree (results->retired);
  remove_tree (results->staging);
  remove_tree (results->scratch);
  return g_steal_pointer (&results);
}

void
results_close (Results *results)
{
  if (results->lock >= 0) {
    g_autofree char *path = beside (results->path, "lock");
    remove_tree (results->staging);
    remove_tree (results->scratch);
    unlink (path);
    close (results->lock);
  }
  g_free (results->path);
  g_free (results->staging);
  g_free (results->retired);
  g_free (results->scratch);
  g_free (results);
}

gboolean
results_stage (const Results *results, const Run *run, GDateTime *started, GError **error)
{
  if (!results_write (results->staging, run, started, error))
    return FALSE;

  /* What a user has saved among the results is linked into the new ones, not deleted. */
  g_autoptr (JsonNode) old = manifest_load (results->path);
  g_autoptr (GHashTable) ours = g_hash_table_new (g_str_hash, g_str_equal);
  JsonNode *files = json_member (old, "files");
  for (guint i = 0; i < json_length (files); i++)
    if (json_text (json_at (files, i)))
      g_hash_table_add (ours, (gpointer) json_text (json_at (files, i)));
  if (!link_tree (results->path, results->staging, ours, error))
    return FALSE;
  sync_folder (results->staging);
  return TRUE;
}

static gboolean
swap_in (const Results *results)
{
  if (!exists (results->path))
    return rename (results->staging, results->path) == 0;
  if (renameat2 (AT_FDCWD, results->staging, AT_FDCWD, results->path, RENAME_EXCHANGE) == 0)
    return TRUE;
  if (rename (results->path, results->retired) != 0)
    return FALSE;
  if (rename (results->staging, results->path) == 0)
    return TRUE;
  const int cause = errno;
  (void) rename (results->retired, results->path);
  errno = cause;
  return FALSE;
}

gboolean
results_publish (const Results *results, int keep, GError **error)
{
  if (!results_replaceable (results->path, error) || (keep > 0 && !history_add (results, error)))
    return FALSE;
  if (!swap_in (results))
    return fail_errno (error, "replace", results->path);
  g_autofree char *parent = g_path_get_dirname (results->path);
  sync_folder (parent);
  remove_tree (results->retired);
  if (keep > 0)
    history_prune (results, keep);
  return TRUE;
}
