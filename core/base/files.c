#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <fishway/base.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

gboolean
fail_errno (GError **error, const char *action, const char *path)
{
  return fw_fail (error, "cannot %s %s: %s", action, path, g_strerror (errno));
}

gboolean
write_all (int fd, gconstpointer data, gsize size)
{
  for (gsize done = 0; done < size;) {
    const gssize n = TEMP_FAILURE_RETRY (write (fd, (const char *) data + done, size - done));
    if (n <= 0)
      return FALSE;
    done += n;
  }
  return TRUE;
}

gboolean
read_all (int fd, gpointer data, gsize size)
{
  for (gsize done = 0; done < size;) {
    const gssize n = TEMP_FAILURE_RETRY (read (fd, (char *) data + done, size - done));
    if (n <= 0)
      return FALSE;
    done += n;
  }
  return TRUE;
}

gboolean
make_folders (const char *path, GError **error)
{
  return g_mkdir_with_parents (path, 0777) == 0 || fail_errno (error, "create the folder", path);
}

static int
compare_names (gconstpointer a, gconstpointer b)
{
  return strcmp (*(const char *const *) a, *(const char *const *) b);
}

GPtrArray *
list_folder (const char *path)
{
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  for (const char *name = NULL; folder && (name = g_dir_read_name (folder));)
    g_ptr_array_add (names, g_strdup (name));
  g_ptr_array_sort (names, compare_names);
  return names;
}

static int
remove_entry (const char *path, G_GNUC_UNUSED const struct stat *status, G_GNUC_UNUSED int kind,
              G_GNUC_UNUSED struct FTW *walk)
{
  (void) remove (path);
  return 0;
}

void
remove_tree (const char *path)
{
  enum { OPEN_FOLDERS = 16 };
  nftw (path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

char *
resolve_path (const char *folder, const char *path)
{
  if (g_path_is_absolute (path) || g_str_equal (folder, "."))
    return g_strdup (path);
  return g_build_filename (folder, path, NULL);
}

void
sync_folder (const char *path)
{
  const int fd = open (path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd >= 0) {
    fsync (fd); /* some file systems cannot, and order their writes anyway */
    close (fd);
  }
}

gboolean
save_new_file (const char *path, gboolean (*write) (int fd, gconstpointer data), gconstpointer data,
               GError **error)
{
  const int fd = open (path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  const gboolean written = fd >= 0 && write (fd, data) && fsync (fd) == 0;
  return (fd >= 0 && close (fd) == 0 && written) || fail_errno (error, "write", path);
}

gboolean
replace_file (const char *path, gconstpointer head, gsize head_size, gconstpointer body, gsize size)
{
  g_autofree char *folder = g_path_get_dirname (path),
                  *partial = g_strconcat (path, ".XXXXXX", NULL);
  const int fd =
    make_folders (folder, NULL) ? g_mkstemp_full (partial, O_WRONLY | O_CLOEXEC, 0666) : -1;
  if (fd < 0)
    return FALSE;
  const gboolean written = write_all (fd, head, head_size) && write_all (fd, body, size);
  if (close (fd) == 0 && written && rename (partial, path) == 0)
    return TRUE;
  const int cause = errno;
  unlink (partial);
  errno = cause;
  return FALSE;
}

static gboolean
write_mapped (int fd, gconstpointer file)
{
  return write_all (fd, g_mapped_file_get_contents ((GMappedFile *) file),
                    g_mapped_file_get_length ((GMappedFile *) file));
}

/* Not every file system has links, and none lets us link another user's file. */
static gboolean
link_or_copy (const char *from, const char *to, GError **error)
{
  if (link (from, to) == 0)
    return TRUE;
  g_autoptr (GMappedFile) file = g_mapped_file_new (from, FALSE, error);
  return file && save_new_file (to, write_mapped, file, error);
}

static gboolean
link_inside (const char *from, const char *to, const char *inside, GHashTable *except,
             GError **error)
{
  g_autofree char *folder = g_build_filename (from, inside, NULL),
                  *new_folder = g_build_filename (to, inside, NULL);
  g_autoptr (GPtrArray) names = list_folder (folder);
  for (guint i = 0; i < names->len; i++) {
    g_autofree char *name = g_build_filename (inside, names->pdata[i], NULL);
    g_autofree char *old = g_build_filename (from, name, NULL),
                    *new = g_build_filename (to, name, NULL);
    struct stat status;
    if ((except && g_hash_table_contains (except, name)) || lstat (old, &status) != 0)
      continue;
    if (g_file_test (new, G_FILE_TEST_IS_REGULAR))
      return fw_fail (
        error, "%s is not Fishway's, and the new results have a file of that name; move it away",
        old);
    if (S_ISDIR (status.st_mode)
          ? !link_inside (from, to, name, except, error)
          : !make_folders (new_folder, error) || !link_or_copy (old, new, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
link_tree (const char *from, const char *to, GHashTable *except, GError **error)
{
  return link_inside (from, to, "", except, error);
}
