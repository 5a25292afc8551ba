#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <fishway/base.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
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
