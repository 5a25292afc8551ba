/* Keeping the cache small. Runs share a lock on it. Pruning goes on without the lock, but then
 * spares what a worker may have stored and its scheduler not yet read. */
#include "base/files.h"
#include "cache/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RECENT_SECONDS = 600 };

/* It also tells backup programs to pass the folder by. */
static const char tag_name[] = "CACHEDIR.TAG";
static const char tag_text[] =
  "Signature: 8a477f597d28d172789f06886806bc55\n# Fishway's cache. It is safe to delete.\n";

int
cache_hold (const char *cache)
{
  g_autofree char *path = g_build_filename (cache, tag_name, NULL);
  const int fd = make_folders (cache, NULL) ? open (path, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
  if (fd >= 0 && lseek (fd, 0, SEEK_END) == 0)
    write_all (fd, tag_text, strlen (tag_text));
  if (fd >= 0)
    flock (fd, LOCK_SH);
  return fd;
}

typedef struct {
  char *path;
  double age;
  guint64 size;
  gboolean partial;
} Entry;

static void
entry_clear (gpointer entry)
{
  g_free (((Entry *) entry)->path);
}

static int
youngest_first (gconstpointer a, gconstpointer b)
{
  return (((const Entry *) a)->age > ((const Entry *) b)->age)
         - (((const Entry *) a)->age < ((const Entry *) b)->age);
}

/* Only files named as the cache names them, in case the folder holds others. */
static void
list_entries (const char *folder, gsize digits, GArray *entries)
{
  g_autoptr (GPtrArray) names = list_folder (folder);
  const double now = (double) g_get_real_time () / G_USEC_PER_SEC;
  for (guint i = 0; i < names->len; i++) {
    const char *name = names->pdata[i];
    g_autofree char *path = g_build_filename (folder, name, NULL);
    struct stat status;
    if (strspn (name, "0123456789abcdef") != digits
        || (name[digits] && strlen (name + digits) != strlen (".XXXXXX"))
        || lstat (path, &status) != 0 || !S_ISREG (status.st_mode))
      continue;
    const Entry entry = { g_steal_pointer (&path), now - (double) status.st_mtime, status.st_size,
                          name[digits] != '\0' };
    g_array_append_val (entries, entry);
  }
}

gboolean
cache_prune (const char *cache, double greatest_age, double greatest_size, Pruned *pruned,
             GError **error)
{
  g_autofree char *tag = g_build_filename (cache, tag_name, NULL),
                  *parts = g_build_filename (cache, CACHE_PARTS, NULL);
  const int fd = open (tag, O_RDWR | O_CLOEXEC);
  *pruned = (Pruned){ .in_use = fd >= 0 && flock (fd, LOCK_EX | LOCK_NB) != 0 };

  /* Those of a run that was killed. */
  g_autofree char *parcels = g_build_filename (cache, CACHE_PARCELS, NULL);
  if (fd >= 0 && !pruned->in_use)
    remove_tree (parcels);

  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (Entry));
  g_array_set_clear_func (entries, entry_clear);
  list_entries (parts, 2 * sizeof (Digest), entries);
  for (guint first = 0; first <= G_MAXUINT8; first++) {
    g_autofree char *folder = g_strdup_printf ("%s/%02x", cache, first);
    list_entries (folder, 2 * sizeof (Digest) - 2, entries);
  }
  g_array_sort (entries, youngest_first);

  gboolean sound = TRUE, full = FALSE;
  for (guint i = 0; sound && i < entries->len; i++) {
    const Entry *entry = &g_array_index (entries, Entry, i);
    full |= !entry->partial && (double) (pruned->kept_bytes + entry->size) > greatest_size;
    const gboolean spared = pruned->in_use && entry->age < RECENT_SECONDS;
    if (spared || !(full || entry->partial || entry->age >= greatest_age)) {
      pruned->kept_bytes += entry->size;
      continue;
    }
    sound =
      unlink (entry->path) == 0 || errno == ENOENT || fail_errno (error, "remove", entry->path);
    pruned->removed++;
    pruned->removed_bytes += entry->size;
  }
  if (fd >= 0)
    close (fd);
  return sound;
}
