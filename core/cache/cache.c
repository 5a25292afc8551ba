/* An entry is the XXH3 of the rest of the file, and then a packed outcome. Pruning knows the
 * entries of every release by that checksum, so it must stay as it is. */
#include "cache/cache.h"

#include "base/files.h"
#include "table/private.h"

#include <fcntl.h>

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A process has only some 65,000 mappings, and a run may have more tasks. */
enum { SMALLEST_MAPPED = 1 << 18 };
enum { USE_SECONDS = 60 };

Outcome *
outcome_new (void)
{
  Outcome *outcome = g_new0 (Outcome, 1);
  outcome->tables = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  outcome->messages = messages_new ();
  outcome->sums = g_ptr_array_new_with_free_func (g_free);
  return outcome;
}

void
outcome_free (Outcome *outcome)
{
  g_ptr_array_unref (outcome->tables);
  g_array_unref (outcome->messages);
  g_ptr_array_unref (outcome->sums);
  g_free (outcome->credit);
  g_free (outcome);
}

const char *
outcome_staleness (const Outcome *outcome, Digest origins)
{
  gboolean depends = messages_have (outcome->messages, LEVEL_NOTE)
                     || messages_have (outcome->messages, LEVEL_WARNING);
  for (guint i = 0; i < outcome->tables->len; i++)
    depends |= ((const FwTable *) outcome->tables->pdata[i])->files != NULL;
  if (outcome->read_clock)
    return "it reads the clock";
  return depends && !digest_equal (outcome->origins, origins)
           ? "rows that it names have moved in their files"
           : NULL;
}

static char *
entry_path (const char *cache, Digest key)
{
  g_autofree char *hex = digest_to_hex (key);
  return g_strdup_printf ("%s/%.2s/%s", cache, hex, hex + 2);
}

/* Mixing in the key catches an entry under the wrong name too. */
static void
start_checksum (Hasher *hasher, Digest key)
{
  XXH3_INITSTATE (hasher);
  XXH3_128bits_reset_withSeed (hasher, key.low64);
}

static void
pack_outcome (Packer *packer, const Outcome *outcome)
{
  pack_number (packer, outcome->tables->len);
  for (guint i = 0; i < outcome->tables->len; i++)
    pack_table (packer, outcome->tables->pdata[i]);
  g_autoptr (GVariant) messages = g_variant_ref_sink (messages_to_variant (outcome->messages));
  pack_block (packer, g_variant_get_data (messages), g_variant_get_size (messages));
  pack_number (packer, outcome->sums->len);
  for (guint i = 0; i < outcome->sums->len; i++)
    pack_text (packer, outcome->sums->pdata[i]);
  pack_text (packer, outcome->credit);
  pack_number (packer, llround (outcome->seconds * G_USEC_PER_SEC));
  pack_number (packer, outcome->origins.low64);
  pack_number (packer, outcome->origins.high64);
  pack_number (packer, outcome->read_clock);
}

static Outcome *
unpack_outcome (Unpacker *unpacker)
{
  Outcome *outcome = outcome_new ();
  for (gsize left = unpack_number (unpacker); left > 0; left--)
    g_ptr_array_add (outcome->tables, unpack_table (unpacker));
  gsize size = 0;
  gconstpointer block = unpack_block (unpacker, &size);
  g_autoptr (GVariant) messages = g_variant_ref_sink (
    g_variant_new_from_data (G_VARIANT_TYPE (MESSAGES_VARIANT), block, size, TRUE, NULL, NULL));
  messages_add_variant (outcome->messages, messages);
  for (gsize left = unpack_number (unpacker); left > 0; left--)
    g_ptr_array_add (outcome->sums, g_strdup (unpack_text (unpacker)));
  outcome->credit = g_strdup (unpack_text (unpacker));
  outcome->seconds = (double) unpack_number (unpacker) / G_USEC_PER_SEC;
  outcome->origins.low64 = unpack_number (unpacker);
  outcome->origins.high64 = unpack_number (unpacker);
  outcome->read_clock = unpack_number (unpacker) != 0;
  return outcome;
}

Outcome *
outcome_copy (const Outcome *outcome)
{
  Packer packer = { g_string_new (NULL) };
  pack_outcome (&packer, outcome);
  g_autoptr (GBytes) packed = g_string_free_to_bytes (packer.pending);
  Unpacker unpacker = unpacker_over (packed);
  return unpack_outcome (&unpacker);
}

typedef struct {
  Digest key;
  const Outcome *outcome;
} Entry;

static gboolean
write_entry (int fd, gconstpointer data)
{
  const Entry *entry = data;
  Hasher hasher;
  start_checksum (&hasher, entry->key);
  g_autoptr (GString) pending = g_string_new (NULL);
  Packer packer = { pending, &hasher, fd, .failed = lseek (fd, sizeof (Digest), SEEK_SET) < 0 };
  pack_outcome (&packer, entry->outcome);
  if (!packer_flush (&packer))
    return FALSE;
  const Digest sum = hasher_finish (&hasher);
  return lseek (fd, 0, SEEK_SET) == 0 && write_all (fd, &sum, sizeof sum);
}

gboolean
cache_put (const char *cache, Digest key, const Outcome *outcome, GError **error)
{
  g_autofree char *path = entry_path (cache, key);
  return replace_file_by (path, write_entry, &(Entry){ key, outcome })
         || fail_errno (error, "write to the cache, at", path);
}

static GBytes *
load_file (const char *path, gsize size, GError **error)
{
  if (size >= SMALLEST_MAPPED) {
    g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, error);
    return file ? g_mapped_file_get_bytes (file) : NULL;
  }
  char *data = NULL;
  return g_file_get_contents (path, &data, &size, error) ? g_bytes_new_take (data, size) : NULL;
}

/* What follows the checksum, if that is right. */
static GBytes *
load_body (const char *path, gsize file_size, Digest key, GError **error)
{
  g_autoptr (GBytes) file = load_file (path, file_size, error);
  if (!file)
    return NULL;
  if (g_bytes_get_size (file) > sizeof (Digest)) {
    const gsize size = g_bytes_get_size (file) - sizeof (Digest);
    const char *data = g_bytes_get_data (file, NULL);
    Hasher hasher;
    start_checksum (&hasher, key);
    XXH3_128bits_update (&hasher, data + sizeof (Digest), size);
    const Digest sum = hasher_finish (&hasher);
    if (memcmp (&sum, data, sizeof sum) == 0)
      return g_bytes_new_from_bytes (file, sizeof (Digest), size);
  }
  fw_fail_machine (error, "it is damaged");
  return NULL;
}

gboolean
cache_is_entry (const char *path, Digest key)
{
  g_autoptr (GBytes) body = load_body (path, SMALLEST_MAPPED, key, NULL);
  return body != NULL;
}

/* An NFS client remembers that a name was absent until its folder is opened again: nfs(5),
 * "Directory entry caching". */
gboolean
cache_refresh (const char *cache, Digest key)
{
  g_autofree char *path = entry_path (cache, key), *folder = g_path_get_dirname (path);
  for (const char *const *name = FW_NAMES (cache, folder); *name; name++) {
    GDir *opened = g_dir_open (*name, 0, NULL);
    g_clear_pointer (&opened, g_dir_close);
  }
  struct stat status;
  return stat (path, &status) == 0;
}

Outcome *
cache_get (const char *cache, Digest key, GError **error)
{
  g_autofree char *path = entry_path (cache, key);
  struct stat status;
  g_autoptr (GBytes) body =
    stat (path, &status) == 0 ? load_body (path, status.st_size, key, error) : NULL;
  if (!body)
    return NULL;

  /* An entry's time is that of its last use, by which it is pruned. */
  if (g_get_real_time () / G_USEC_PER_SEC - status.st_mtime > USE_SECONDS)
    utimensat (AT_FDCWD, path, NULL, 0);
  Unpacker unpacker = unpacker_over (body);
  return unpack_outcome (&unpacker);
}
