#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fishway/base.h>
#include <ftw.h>
#include <linux/limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

gboolean
fail_errno (GError **error, const char *action, const char *path)
{
  return fw_fail_machine (error, "cannot %s %s: %s", action, path, g_strerror (errno));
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
read_folder (const char *path, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  DIR *folder = opendir (path);
  for (const struct dirent *entry = NULL; folder && (errno = 0, entry = readdir (folder));)
    if (!g_str_equal (entry->d_name, ".") && !g_str_equal (entry->d_name, ".."))
      g_ptr_array_add (names, g_strdup (entry->d_name));
  const gboolean whole = (folder && errno == 0) || fail_errno (error, "list the folder", path);
  if (folder)
    closedir (folder);
  g_ptr_array_sort (names, compare_names);
  return whole ? g_steal_pointer (&names) : NULL;
}

GPtrArray *
list_folder (const char *path)
{
  GPtrArray *names = read_folder (path, NULL);
  return names ? names : g_ptr_array_new_with_free_func (g_free);
}

static int
remove_entry (const char *path, G_GNUC_UNUSED const struct stat *status, G_GNUC_UNUSED int kind,
              G_GNUC_UNUSED struct FTW *walk)
{
  (void) remove (path);
  return 0;
}

gboolean
remove_tree (const char *path)
{
  enum { OPEN_FOLDERS = 16 };
  nftw (path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
  return !path_exists (path);
}

char *
set_aside (const char *path, const char *label, GError **error)
{
  for (guint number = 1;; number++) {
    g_autofree char *other = g_strdup_printf ("%s.%s-%u", path, label, number);
    if (!path_exists (other))
      return rename (path, other) == 0 || fail_errno (error, "move", path)
               ? g_steal_pointer (&other)
               : NULL;
  }
}

gboolean
path_exists (const char *path)
{
  struct stat status;
  return lstat (path, &status) == 0;
}

gboolean
path_is_folder (const char *path)
{
  struct stat status;
  return lstat (path, &status) == 0 && S_ISDIR (status.st_mode);
}

static char *
follow (const char *path, guint links_left, GError **error)
{
  char *real = realpath (path, NULL);
  if (real)
    return real;
  g_autofree char *whole = g_strdup (path);
  for (gsize n = strlen (whole); n > 1 && whole[n - 1] == '/'; n--)
    whole[n - 1] = '\0';
  g_autofree char *parent = g_path_get_dirname (whole), *name = g_path_get_basename (whole);
  if (g_str_equal (parent, whole)) {
    fail_errno (error, "find", "the working folder");
    return NULL;
  }
  g_autofree char *real_parent = follow (parent, links_left, error);
  g_autofree char *joined = real_parent ? g_canonicalize_filename (name, real_parent) : NULL;
  /* It may be a link to what does not exist yet. */
  g_autofree char *target = joined && links_left > 0 ? g_file_read_link (joined, NULL) : NULL;
  g_autofree char *next = target ? resolve_path (real_parent, target) : NULL;
  return next ? follow (next, links_left - 1, error) : g_steal_pointer (&joined);
}

char *
real_path (const char *path, GError **error)
{
  enum { MOST_LINKS = 8 };
  return follow (path, MOST_LINKS, error);
}

gboolean
path_is_within (const char *path, const char *folder)
{
  g_autofree char *inner = real_path (path, NULL), *outer = real_path (folder, NULL);
  return inner && outer && g_str_has_prefix (inner, outer)
         && (g_str_equal (outer, "/") || strchr ("/", inner[strlen (outer)]));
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
replace_file_by (const char *path, gboolean (*write) (int fd, gconstpointer data),
                 gconstpointer data)
{
  g_autofree char *folder = g_path_get_dirname (path),
                  *partial = g_strconcat (path, PARTIAL_SUFFIX, NULL);
  const int fd =
    make_folders (folder, NULL) ? g_mkstemp_full (partial, O_WRONLY | O_CLOEXEC, 0666) : -1;
  if (fd < 0)
    return FALSE;
  const gboolean written = write (fd, data);
  if (close (fd) == 0 && written && rename (partial, path) == 0)
    return TRUE;
  const int cause = errno;
  unlink (partial);
  errno = cause;
  return FALSE;
}

static gboolean
write_bytes (int fd, gconstpointer bytes)
{
  return write_all (fd, g_bytes_get_data ((GBytes *) bytes, NULL),
                    g_bytes_get_size ((GBytes *) bytes));
}

gboolean
replace_file (const char *path, gconstpointer data, gsize size)
{
  g_autoptr (GBytes) bytes = g_bytes_new_static (data, size);
  return replace_file_by (path, write_bytes, bytes);
}

/* Whether the file's folder gives its own group to what is made in it. */
static gboolean
inherits_group (const char *path, gid_t *group)
{
  g_autofree char *folder = g_path_get_dirname (path);
  struct stat status = { 0 };
  const gboolean inherits = stat (folder, &status) == 0 && (status.st_mode & S_ISGID);
  *group = status.st_gid;
  return inherits;
}

/* Not every file system has links, none lets us link another user's file, and a link would not take
 * the group of its folder. */
gboolean
link_or_copy (const char *from, const char *to, GError **error)
{
  struct stat status;
  gid_t group = 0;
  if (lstat (from, &status) != 0)
    return fail_errno (error, "read", from);
  if ((!inherits_group (to, &group) || group == status.st_gid) && link (from, to) == 0)
    return TRUE;
  g_autoptr (GMappedFile) file = g_mapped_file_new (from, FALSE, error);
  g_autoptr (GBytes) bytes = file ? g_mapped_file_get_bytes (file) : NULL;
  return bytes && save_new_file (to, write_bytes, bytes, error) && copy_access (from, to, error);
}

/* A folder loses a list that `from` lacks. A file keeps the one that its folder gave it. */
static gboolean
copy_access_lists (const char *from, const char *to, gboolean folder)
{
  g_autofree char *list = g_malloc (XATTR_SIZE_MAX);
  gboolean copied = TRUE;
  for (const char *const *name =
         FW_NAMES ("system.posix_acl_access", "system.posix_acl_default", "system.nfs4_acl");
       *name; name++) {
    const gssize size = lgetxattr (from, *name, list, XATTR_SIZE_MAX);
    if (size > 0)
      copied &= lsetxattr (to, *name, list, size, 0) == 0;
    else if (folder)
      lremovexattr (to, *name);
  }
  return copied;
}

gboolean
copy_access (const char *from, const char *to, GError **error)
{
  struct stat old, new;
  if (lstat (from, &old) != 0 || lstat (to, &new) != 0)
    return errno == ENOENT || errno == ENOTDIR
           || fail_errno (error, "read the permissions of", from);
  const gboolean folder = S_ISDIR (old.st_mode);
  if ((old.st_mode & S_IFMT) != (new.st_mode &S_IFMT) || S_ISLNK (old.st_mode)
      || (old.st_dev == new.st_dev &&old.st_ino == new.st_ino))
    return TRUE;

  gid_t group = 0;
  /* A file's group that nobody chose gives way to that of its folder. */
  const gboolean grouped = old.st_gid == new.st_gid
                           || (!folder && old.st_gid == getegid () && inherits_group (to, &group))
                           || lchown (to, -1, old.st_gid) == 0;
  mode_t mode = folder ? (old.st_mode & ALLPERMS) | S_IRWXU : old.st_mode & ACCESSPERMS;
  /* A group that was not the one meant gets no more than everybody does. */
  if (!copy_access_lists (from, to, folder) || !grouped)
    mode &= ~(S_ISGID | S_IRWXG) | (mode & S_IRWXO) << 3;
  /* A file system without modes refuses any, and gives both the same. */
  return chmod (to, mode) == 0 || old.st_mode == new.st_mode
         || fail_errno (error, "keep the permissions of", from);
}
