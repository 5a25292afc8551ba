#include "results/owned.h"

#include "base/files.h"
#include "results/results.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char manifest_name[] = "manifest.json";

struct Owned {
  GPtrArray *files, *folders; /* relative paths; a folder comes after the one that holds it */
  GHashTable *is_file, *is_folder;
};

static void
add_path (Owned *owned, const char *path, gboolean folder)
{
  GHashTable *known = folder ? owned->is_folder : owned->is_file;
  if (g_hash_table_contains (known, path) || g_str_equal (path, "."))
    return;
  g_autofree char *parent = g_path_get_dirname (path);
  add_path (owned, parent, TRUE);
  char *copy = g_strdup (path);
  g_ptr_array_add (folder ? owned->folders : owned->files, copy);
  g_hash_table_add (known, copy);
}

/* A manifest is a file like any other, which may have been edited. */
static gboolean
stays_inside (const char *path)
{
  g_autofree char *parts = g_strconcat ("/", path, "/", NULL);
  return !strstr (parts, "//") && !strstr (parts, "/./") && !strstr (parts, "/../");
}

Owned *
owned_load (const char *folder, GError **error)
{
  g_autofree char *path = g_build_filename (folder, manifest_name, NULL), *text = NULL;
  g_autoptr (JsonNode) manifest = manifest_load (folder);
  if (!manifest && path_exists (path) && !g_file_get_contents (path, &text, NULL, error))
    return NULL;

  Owned *owned = g_new (Owned, 1);
  *owned =
    (Owned){ g_ptr_array_new_with_free_func (g_free), g_ptr_array_new_with_free_func (g_free),
             g_hash_table_new (g_str_hash, g_str_equal),
             g_hash_table_new (g_str_hash, g_str_equal) };
  JsonNode *files = json_member (manifest, "files");
  for (guint i = 0; i < json_length (files); i++) {
    const char *file = json_text (json_at (files, i));
    if (file && stays_inside (file) && !g_str_equal (file, manifest_name))
      add_path (owned, file, FALSE);
  }
  if (manifest)
    add_path (owned, manifest_name, FALSE);
  return owned;
}

void
owned_free (Owned *owned)
{
  g_hash_table_unref (owned->is_file);
  g_hash_table_unref (owned->is_folder);
  g_ptr_array_unref (owned->files);
  g_ptr_array_unref (owned->folders);
  g_free (owned);
}

/* Whether `name` is a folder, and no link leads to it. */
static gboolean
is_folder_in (const char *folder, const char *name)
{
  g_autofree char *parent = g_path_get_dirname (name),
                  *path = g_build_filename (folder, name, NULL);
  return g_str_equal (name, ".") || (is_folder_in (folder, parent) && path_is_folder (path));
}

/* Whether `name` is anything but a folder, or is absent, in a folder that no link leads to. */
static gboolean
is_file_in (const char *folder, const char *name)
{
  g_autofree char *parent = g_path_get_dirname (name),
                  *path = g_build_filename (folder, name, NULL);
  return is_folder_in (folder, parent) && !path_is_folder (path);
}

GPtrArray *
owned_others (const Owned *owned, const char *folder, GError **error)
{
  g_autoptr (GPtrArray) others = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; i <= owned->folders->len; i++) {
    const char *inside = i > 0 ? owned->folders->pdata[i - 1] : "";
    if (i > 0 && !is_folder_in (folder, inside))
      continue;
    g_autofree char *path = g_build_filename (folder, inside, NULL);
    g_autoptr (GPtrArray) names = read_folder (path, error);
    if (!names)
      return NULL;
    for (guint k = 0; k < names->len; k++) {
      g_autofree char *name = g_build_filename (inside, names->pdata[k], NULL);
      if (!g_hash_table_contains (is_folder_in (folder, name) ? owned->is_folder : owned->is_file,
                                  name))
        g_ptr_array_add (others, g_steal_pointer (&name));
    }
  }
  return g_steal_pointer (&others);
}

static gboolean
can_write_folders (const Owned *owned, const char *folder, GError **error)
{
  for (guint i = 0; i <= owned->folders->len; i++) {
    const char *name = i > 0 ? owned->folders->pdata[i - 1] : NULL;
    g_autofree char *path = g_build_filename (folder, name, NULL);
    if (path_is_folder (path) && faccessat (AT_FDCWD, path, R_OK | W_OK | X_OK, AT_EACCESS) != 0)
      return fail_errno (error, "write in", path);
  }
  return TRUE;
}

/* In a folder with the sticky bit, only an owner may. */
static gboolean
may_remove (const char *path)
{
  g_autofree char *parent = g_path_get_dirname (path);
  struct stat file, folder;
  const uid_t user = geteuid ();
  return lstat (path, &file) != 0 || stat (parent, &folder) != 0 || !(folder.st_mode & S_ISVTX)
         || user == 0 || user == file.st_uid || user == folder.st_uid;
}

gboolean
owned_can_replace (const Owned *old, const Owned *new, const char *folder, GError **error)
{
  if (!can_write_folders (old, folder, error) || !can_write_folders (new, folder, error))
    return FALSE;
  for (guint i = 0; i < old->files->len; i++) {
    g_autofree char *path = g_build_filename (folder, old->files->pdata[i], NULL);
    if (!may_remove (path))
      return fw_fail_machine (error, "cannot replace %s, which belongs to another user", path);
  }
  for (guint i = 0; i < new->folders->len + new->files->len; i++) {
    const gboolean wants_folder = i < new->folders->len;
    const char *name =
      wants_folder ? new->folders->pdata[i] : new->files->pdata[i - new->folders->len];
    g_autofree char *path = g_build_filename (folder, name, NULL);
    if (path_exists (path)
        && !(path_is_folder (path) ? wants_folder : g_hash_table_contains (old->is_file, name)))
      return fw_fail (
        error, "%s is not Fishway's, and the new results have a %s of that name; move it away",
        path, wants_folder ? "folder" : "file");
  }
  return TRUE;
}

static gboolean
remove_file (const char *folder, const char *name, GError **error)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  return !is_file_in (folder, name) || remove (path) == 0 || errno == ENOENT
         || fail_errno (error, "remove", path);
}

gboolean
owned_remove (const Owned *owned, const char *folder, const Owned *spared, GError **error)
{
  for (guint i = 0; i + 1 < owned->files->len; i++)
    if (!remove_file (folder, owned->files->pdata[i], error))
      return FALSE;
  for (guint i = owned->folders->len; i-- > 0;) {
    const char *name = owned->folders->pdata[i];
    g_autofree char *path = g_build_filename (folder, name, NULL);
    /* It fails, as it should, for one that holds anything of the user's. */
    if (is_folder_in (folder, name) && !(spared && g_hash_table_contains (spared->is_folder, name)))
      rmdir (path);
  }
  return owned->files->len == 0 || remove_file (folder, manifest_name, error);
}

static gboolean
make_way (const char *path, GError **error)
{
  if (!path_exists (path))
    return TRUE;
  g_autofree char *moved = set_aside (path, "kept", error);
  return moved != NULL;
}

gboolean
owned_link (const Owned *owned, const char *from, const char *to, GError **error)
{
  for (guint i = 0; i < owned->folders->len; i++) {
    g_autofree char *path = g_build_filename (to, owned->folders->pdata[i], NULL);
    if (!path_is_folder (path) && !(make_way (path, error) && make_folders (path, error)))
      return FALSE;
  }
  for (guint i = 0; i < owned->files->len; i++) {
    g_autofree char *old = g_build_filename (from, owned->files->pdata[i], NULL),
                    *new = g_build_filename (to, owned->files->pdata[i], NULL);
    /* A user may have deleted one. */
    if (!is_file_in (from, owned->files->pdata[i]) || (!path_exists (old) && errno == ENOENT))
      continue;
    if (!make_way (new, error) || !link_or_copy (old, new, error))
      return FALSE;
  }
  for (guint i = 0; i < owned->folders->len; i++) {
    g_autofree char *path = g_build_filename (to, owned->folders->pdata[i], NULL);
    sync_folder (path);
  }
  sync_folder (to);
  return TRUE;
}

gboolean
owned_copy_access (const Owned *owned, const char *from, const char *to, GError **error)
{
  for (guint i = 0; i < owned->files->len + owned->folders->len; i++) {
    const char *name =
      i < owned->files->len ? owned->files->pdata[i] : owned->folders->pdata[i - owned->files->len];
    g_autofree char *old = g_build_filename (from, name, NULL),
                    *new = g_build_filename (to, name, NULL);
    if (!copy_access (old, new, error))
      return FALSE;
  }
  return TRUE;
}
