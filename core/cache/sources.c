#include "cache/sources.h"

#include "base/files.h"

#include <glob.h>
#include <string.h>
#include <sys/stat.h>

static char *
escape_glob (const char *text)
{
  GString *escaped = g_string_new (NULL);
  for (const char *c = text; *c; c++)
    g_string_append_c (strchr ("*?[]\\", *c) ? g_string_append_c (escaped, '\\') : escaped, *c);
  return g_string_free (escaped, FALSE);
}

static void
add_file (FwValue *pattern, const char *name, const char *path)
{
  g_autofree char *shown = g_utf8_make_valid (name, -1);
  FwValue *file = value_new_scalar (shown, pattern->mark);
  file->path = g_strdup (path);
  value_append (pattern, file);
}

static gboolean
match_files (FwValue *pattern, const char *folder, GError **error)
{
  g_autofree char *path = resolve_path (folder, pattern->text);
  pattern->items = g_ptr_array_new_with_free_func ((GDestroyNotify) value_free);
  if (!strpbrk (pattern->text, "*?[") || g_file_test (path, G_FILE_TEST_EXISTS)) {
    add_file (pattern, pattern->text, path);
    return TRUE;
  }

  g_autofree char *escaped_folder = escape_glob (folder);
  g_autofree char *wildcard = resolve_path (escaped_folder, pattern->text);
  const gsize prefix = strlen (path) - strlen (pattern->text);
  glob_t matches = { 0 };
  /* GLOB_ERR: files in a folder that cannot be listed must not vanish without a word. */
  const int status = glob (wildcard, GLOB_ERR, NULL, &matches);
  for (gsize i = 0; status == 0 && i < matches.gl_pathc; i++) {
    const char *match = matches.gl_pathv[i];
    g_autofree char *base = g_path_get_basename (match);
    /* Excel leaves ~$name beside a workbook while it is open. */
    if (!g_str_has_prefix (base, "~$"))
      add_file (pattern, match + MIN (prefix, strlen (match)), match);
  }
  globfree (&matches);
  return fw_value_length (pattern) > 0
         || fw_fail (error, "no file matches %s%s", path,
                     status == GLOB_ABORTED ? ": a folder is absent or cannot be read" : "");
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
add_sources (Sources *sources, FwValue *pattern, const char *folder, GError **error)
{
  if (!match_files (pattern, folder, error))
    return FALSE;
  for (gsize i = 0; i < fw_value_length (pattern); i++) {
    Source source = { fw_value_at (pattern, i) };
    source.stamp = file_stamp (source.file->path);
    if (!digest_file (source.file->path, &source.digest, NULL, error))
      return FALSE;
    g_array_append_val (sources->files, source);
  }
  return TRUE;
}

static gboolean
find_in (Sources *sources, const FwParam *params, const FwValue *given, const char *folder,
         GError **error)
{
  for (const FwParam *param = params; param->name; param++) {
    const FwValue *value = fw_value_get (given, param->name);
    const gsize n = param->shape == FW_ONE ? value != NULL : fw_value_length (value);
    for (gsize i = 0; i < n; i++) {
      FwValue *one = (FwValue *) (param->shape == FW_ONE ? value : fw_value_at (value, i));
      if (param->type == FW_PATH ? !add_sources (sources, one, folder, error)
                                 : !find_in (sources, param->fields, one, folder, error))
        return FALSE;
    }
  }
  return TRUE;
}

Sources *
sources_find (const FwStageType *declaration, const FwValue *params, const char *folder,
              GError **error)
{
  g_autoptr (Sources) sources = g_new0 (Sources, 1);
  sources->params = value_copy (params);
  sources->files = g_array_new (FALSE, FALSE, sizeof (Source));
  if (!find_in (sources, declaration->params, sources->params, folder, error))
    return NULL;
  return g_steal_pointer (&sources);
}

void
sources_free (Sources *sources)
{
  value_free (sources->params);
  g_array_unref (sources->files);
  g_free (sources);
}

void
sources_hash (const Sources *sources, Hasher *hasher)
{
  value_hash (sources->params, hasher);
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
    if (!digest_file (source->file->path, &now, &sha256, error))
      return FALSE;
    /* The stamp catches a file that was edited and put back. */
    if (!digest_equal (now, source->digest) || file_stamp (source->file->path) != source->stamp)
      return fw_fail (error, "%s changed while it was being read; run again", source->file->text);
    g_ptr_array_add (sums, g_steal_pointer (&sha256));
  }
  return TRUE;
}
