#include "cache/sources.h"

#include "base/files.h"
#include "cache/glob.h"
#include "stage-file/stage-file.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HEAD_SIZE = 4096 };

/* The start of a file, as a string. Returns its length, which is 0 if it cannot be read. */
static gsize
read_head (const char *path, char head[HEAD_SIZE + 1])
{
  const int fd = open (path, O_RDONLY | O_CLOEXEC);
  const gssize size = fd >= 0 ? TEMP_FAILURE_RETRY (read (fd, head, HEAD_SIZE)) : 0;
  if (fd >= 0)
    close (fd);
  head[MAX (size, 0)] = '\0';
  return MAX (size, 0);
}

/* Of all that a reader of the file may see. SQLite keeps part of a database in logs beside the
 * file, or beside what a link leads to. */
static gboolean
digest_source (const char *path, Digest *digest, char **sha256, GError **error)
{
  if (!digest_file (path, digest, sha256, error))
    return FALSE;
  char head[HEAD_SIZE + 1];
  if (read_head (path, head) > 0 && !g_str_equal (head, "SQLite format 3"))
    return TRUE;
  g_autofree char *real = real_path (path, error);
  for (const char *const *suffix = FW_NAMES ("-wal", "-journal"); real && *suffix; suffix++) {
    g_autofree char *log = g_strconcat (real, *suffix, NULL);
    struct stat status;
    Digest both[] = { *digest, { 0 } };
    if (stat (log, &status) != 0 || status.st_size == 0)
      continue;
    if (!digest_file (log, &both[1], NULL, error))
      return FALSE;
    *digest = XXH3_128bits (both, sizeof both);
  }
  return real != NULL;
}

/* The sheets of days without a fish are all alike, and nothing in them is counted twice. */
static gboolean
is_only_a_header (const char *path)
{
  char head[HEAD_SIZE + 1];
  const gsize size = read_head (path, head);
  return size < HEAD_SIZE && size == strlen (head) && !strpbrk (g_strchomp (head), "\r\n");
}

static void
warn_of_copies (Sources *sources, guint first)
{
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (guint i = first; i < sources->files->len; i++) {
    const Source *source = &g_array_index (sources->files, Source, i);
    g_autofree char *hex = digest_to_hex (source->digest);
    const char *twin = g_hash_table_lookup (seen, hex);
    if (!twin)
      g_hash_table_insert (seen, g_steal_pointer (&hex), (gpointer) source->file->text);
    else if (!is_only_a_header (source->file->path))
      messages_add (
        sources->messages, LEVEL_WARNING,
        g_strdup_printf ("%s and %s are identical, and both are read; remove one if it is a copy",
                         twin, source->file->text),
        (Mark){ 0 });
  }
}

static guint64
file_stamp (const char *path)
{
  struct stat status = { 0 };
  stat (path, &status);
  const guint64 parts[] = { status.st_ino, status.st_ctim.tv_sec, status.st_ctim.tv_nsec };
  return XXH3_64bits (parts, sizeof parts);
}

static gboolean
add_sources (Sources *sources, FwValue *pattern, GError **error)
{
  g_autofree char *folder = value_folder (pattern);
  g_autoptr (GPtrArray) names = glob_match (folder, pattern->text, sources->messages, error);
  if (!names)
    return FALSE;
  pattern->items = g_ptr_array_new_with_free_func ((GDestroyNotify) value_free);
  for (guint i = 0; i < names->len; i++) {
    g_autofree char *shown = g_utf8_make_valid (names->pdata[i], -1);
    FwValue *file = value_new_scalar (shown, pattern->mark);
    file->path = resolve_path (folder, names->pdata[i]);
    value_append (pattern, file);
    Source source = { file, .stamp = file_stamp (file->path) };
    if (!digest_source (file->path, &source.digest, NULL, error))
      return FALSE;
    g_array_append_val (sources->files, source);
  }
  warn_of_copies (sources, sources->files->len - names->len);
  return TRUE;
}

static gboolean
find_in (Sources *sources, const FwParam *params, const FwValue *given, GError **error)
{
  for (const FwParam *param = params; param->name; param++) {
    const FwValue *value = fw_value_get (given, param->name);
    const gsize n = param->shape == FW_ONE ? value != NULL : fw_value_length (value);
    for (gsize i = 0; i < n; i++) {
      FwValue *one = (FwValue *) (param->shape == FW_ONE ? value : fw_value_at (value, i));
      if (param->type == FW_PATH ? !add_sources (sources, one, error)
                                 : !find_in (sources, param->fields, one, error))
        return FALSE;
    }
  }
  return TRUE;
}

Sources *
sources_match (const FwParam *declared, const FwValue *params, GError **error)
{
  g_autoptr (Sources) sources = g_new0 (Sources, 1);
  sources->params = value_copy (params);
  sources->files = g_array_new (FALSE, FALSE, sizeof (Source));
  sources->messages = messages_new ();
  sources->inside = g_ptr_array_new_with_free_func ((GDestroyNotify) sources_free);
  if (!find_in (sources, declared, sources->params, error))
    return NULL;
  return g_steal_pointer (&sources);
}

/* Takes `inner`, which is NULL after an error. */
static gboolean
adopt (Sources *sources, Sources *inner)
{
  if (!inner)
    return FALSE;
  g_ptr_array_add (sources->inside, inner);
  g_array_append_vals (sources->files, inner->files->data, inner->files->len);
  return TRUE;
}

static gboolean
add_stage_file (Sources *sources, const StageType *type, const FwValue *params, GError **error)
{
  const StageFile *file = type->plugin->file;
  g_autofree char *name = g_path_get_basename (file->plugin.path);
  g_autoptr (FwValue) itself = value_new (VALUE_MAP, file->root->mark);
  value_put (itself, "path", value_new_scalar (name, file->root->mark));
  if (!adopt (sources, sources_match (FW_PARAMS ({ "path", FW_PATH }), itself, error)))
    return FALSE;

  g_autoptr (GArray) problems = messages_new (); /* there are none, since it has been checked */
  g_autoptr (Plan) plan = stage_file_plan (file, type->declaration, params, NULL, problems);
  for (guint i = 0; i < plan->stages->len; i++) {
    const Stage *stage = plan->stages->pdata[i];
    for (guint k = 0; k < stage->cases->len; k++)
      if (!adopt (sources,
                  sources_find (stage->type, g_array_index (stage->cases, Case, k).params, error)))
        return FALSE;
  }
  return TRUE;
}

Sources *
sources_find (const StageType *type, const FwValue *params, GError **error)
{
  g_autoptr (Sources) sources = sources_match (type->declaration->params, params, error);
  if (!sources || (type->plugin->file && !add_stage_file (sources, type, params, error)))
    return NULL;
  return g_steal_pointer (&sources);
}

void
sources_free (Sources *sources)
{
  g_ptr_array_unref (sources->inside);
  value_free (sources->params);
  g_array_unref (sources->files);
  g_array_unref (sources->messages);
  g_free (sources);
}

void
sources_hash (const Sources *sources, Hasher *hasher)
{
  value_hash (sources->params, hasher);
  for (guint i = 0; i < sources->inside->len; i++)
    sources_hash (sources->inside->pdata[i], hasher);
  for (guint i = 0; i < sources->files->len; i++)
    hasher_add_digest (hasher, g_array_index (sources->files, Source, i).digest);
}

gboolean
sources_verify (const Sources *sources, GPtrArray *sums, GError **error)
{
  for (guint i = 0; i < sources->files->len; i++) {
    const Source *source = &g_array_index (sources->files, Source, i);
    g_autofree char *sha256 = NULL;
    Digest now = { 0 };
    if (!digest_source (source->file->path, &now, &sha256, error))
      return FALSE;
    /* The stamp catches a file that was edited and put back. */
    if (!digest_equal (now, source->digest) || file_stamp (source->file->path) != source->stamp)
      return fw_fail_machine (error, "%s changed while it was being read; run again",
                              source->file->text);
    g_ptr_array_add (sums, g_steal_pointer (&sha256));
  }
  return TRUE;
}
