/* An entry is the XXH3 of the rest of the file, and then one serialised GVariant. */
#include "cache/cache.h"

#include "base/files.h"
#include "table/private.h"

#include <fcntl.h>

#include <string.h>
#include <sys/stat.h>

#define ENTRY_VARIANT "(a" TABLE_VARIANT MESSAGES_VARIANT "asmsdttb)"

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
static Digest
checksum (gconstpointer data, gsize size, Digest key)
{
  return XXH3_128bits_withSeed (data, size, key.low64);
}

static GVariant *
outcome_to_variant (const Outcome *outcome)
{
  GVariantBuilder tables;
  g_variant_builder_init (&tables, G_VARIANT_TYPE ("a" TABLE_VARIANT));
  for (guint i = 0; i < outcome->tables->len; i++)
    g_variant_builder_add_value (&tables, table_to_variant (outcome->tables->pdata[i]));
  return g_variant_ref_sink (g_variant_new (
    "(a" TABLE_VARIANT "@" MESSAGES_VARIANT "@asmsdttb)", &tables,
    messages_to_variant (outcome->messages),
    g_variant_new_strv ((const char *const *) outcome->sums->pdata, outcome->sums->len),
    outcome->credit, outcome->seconds, outcome->origins.low64, outcome->origins.high64,
    outcome->read_clock));
}

static Outcome *
outcome_from_variant (GVariant *entry)
{
  Outcome *outcome = outcome_new ();
  g_autoptr (GVariant) tables = NULL, messages = NULL;
  g_autofree char **sums = NULL;
  g_variant_get (entry, "(@a" TABLE_VARIANT "@" MESSAGES_VARIANT "^asmsdttb)", &tables, &messages,
                 &sums, &outcome->credit, &outcome->seconds, &outcome->origins.low64,
                 &outcome->origins.high64, &outcome->read_clock);
  for (gsize i = 0; i < g_variant_n_children (tables); i++) {
    g_autoptr (GVariant) table = g_variant_get_child_value (tables, i);
    g_ptr_array_add (outcome->tables, table_from_variant (table));
  }
  messages_add_variant (outcome->messages, messages);
  for (gsize i = 0; sums[i]; i++)
    g_ptr_array_add (outcome->sums, sums[i]);
  return outcome;
}

Outcome *
outcome_copy (const Outcome *outcome)
{
  g_autoptr (GVariant) entry = outcome_to_variant (outcome);
  g_variant_get_data (entry); /* until then, it only borrows the cells */
  return outcome_from_variant (entry);
}

gboolean
cache_put (const char *cache, Digest key, const Outcome *outcome, GError **error)
{
  g_autofree char *path = entry_path (cache, key);
  g_autoptr (GVariant) entry = outcome_to_variant (outcome);
  const gsize size = g_variant_get_size (entry);
  const Digest sum = checksum (g_variant_get_data (entry), size, key);
  return replace_file (path, &sum, sizeof sum, g_variant_get_data (entry), size)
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
    g_autoptr (GBytes) body = g_bytes_new_from_bytes (file, sizeof (Digest), size);
    const Digest sum = checksum (g_bytes_get_data (body, NULL), size, key);
    if (memcmp (&sum, g_bytes_get_data (file, NULL), sizeof sum) == 0)
      return g_steal_pointer (&body);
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
  g_autoptr (GVariant) entry =
    g_variant_ref_sink (g_variant_new_from_bytes (G_VARIANT_TYPE (ENTRY_VARIANT), body, TRUE));
  return outcome_from_variant (entry);
}
