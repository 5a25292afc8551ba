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

static const char lock_name[] = ".fishway-lock";
/* It tells backup programs to pass the folder by. */
static const char tag_name[] = "CACHEDIR.TAG";
static const char tag_text[] =
  "Signature: 8a477f597d28d172789f06886806bc55\n# Fishway's cache. It is safe to delete.\n";

static gboolean
is_empty (const char *path)
{
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);
  return !folder || !g_dir_read_name (folder);
}

/* Another user's run, such as one under sudo, leaves folders in which this one could not write. */
static void
free_closed_folders (const char *cache)
{
  g_autoptr (GPtrArray) names = list_folder (cache);
  for (guint i = 0; i < names->len; i++) {
    g_autofree char *path = g_build_filename (cache, names->pdata[i], NULL);
    if (access (path, R_OK | W_OK | X_OK) != 0 && errno == EACCES
        && g_regex_match_simple ("^([0-9a-f]{2}|" CACHE_PARTS "|" CACHE_PARCELS ")$",
                                 names->pdata[i], 0, 0))
      g_free (set_aside (path, "left", NULL));
  }
}

int
cache_hold (const char *cache)
{
  g_autofree char *tag = g_build_filename (cache, tag_name, NULL),
                  *lock = g_build_filename (cache, lock_name, NULL);
  /* A folder that holds a user's files must stay in their backups. */
  if (is_empty (cache))
    replace_file (tag, tag_text, strlen (tag_text));
  g_autofree char *text = NULL;
  if (g_file_get_contents (tag, &text, NULL, NULL) && g_str_equal (text, tag_text))
    free_closed_folders (cache);
  const int fd = open (lock, O_RDONLY | O_CREAT | O_CLOEXEC, 0666);
  if (fd >= 0)
    flock (fd, LOCK_SH);
  return fd;
}

typedef struct {
  char *path;
  double age;
  guint64 size;
  gboolean partial, of_parts;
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
        || (name[digits] && !g_pattern_match_simple (".fishway-??????", name + digits))
        || lstat (path, &status) != 0 || !S_ISREG (status.st_mode))
      continue;
    const Entry entry = { g_steal_pointer (&path), now - (double) status.st_mtime, status.st_size,
                          name[digits] != '\0', digits == 2 * sizeof (Digest) };
    g_array_append_val (entries, entry);
  }
}

/* Other programs name their files by hashes too, so the contents must show whose it is. */
static gboolean
is_ours (const Entry *entry)
{
  if (entry->partial)
    return TRUE;
  if (entry->of_parts) {
    g_autoptr (GMappedFile) file = g_mapped_file_new (entry->path, FALSE, NULL);
    return file && g_mapped_file_get_length (file) > sizeof CACHE_PARTS_START
           && memcmp (g_mapped_file_get_contents (file), CACHE_PARTS_START,
                      sizeof CACHE_PARTS_START)
                == 0;
  }
  /* The checksum takes in the lower half of the key, with which the name ends. */
  const char *lower_half = entry->path + strlen (entry->path) - sizeof (Digest);
  return cache_is_entry (entry->path, (Digest){ .low64 = g_ascii_strtoull (lower_half, NULL, 16) });
}

/* Those of runs that were killed. */
static void
remove_parcels (const char *cache)
{
  g_autofree char *parcels = g_build_filename (cache, CACHE_PARCELS, NULL);
  g_autoptr (GPtrArray) names = list_folder (parcels);
  for (guint i = 0; i < names->len; i++) {
    g_autofree char *path = g_build_filename (parcels, names->pdata[i], NULL);
    if (g_regex_match_simple (CACHE_PARCEL_PATTERN, names->pdata[i], 0, 0))
      remove_tree (path);
  }
}

gboolean
cache_prune (const char *cache, double greatest_age, double greatest_size, Pruned *pruned,
             GError **error)
{
  g_autofree char *lock = g_build_filename (cache, lock_name, NULL),
                  *parts = g_build_filename (cache, CACHE_PARTS, NULL);
  *pruned =
    (Pruned){ .not_a_cache = !path_exists (lock) && !path_exists (parts) && !is_empty (cache) };
  if (pruned->not_a_cache)
    return TRUE;
  /* Without the lock, for whatever reason, there may be a run. */
  const int fd = open (lock, O_RDWR | O_CLOEXEC);
  pruned->in_use = fd >= 0 ? flock (fd, LOCK_EX | LOCK_NB) != 0 : path_exists (lock);
  if (!pruned->in_use)
    remove_parcels (cache);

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
    if (!is_ours (entry))
      continue;
    sound =
      unlink (entry->path) == 0 || errno == ENOENT || fail_errno (error, "remove", entry->path);
    pruned->removed++;
    pruned->removed_bytes += entry->size;
  }
  if (fd >= 0)
    close (fd);
  return sound;
}
