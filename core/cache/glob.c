#include "cache/glob.h"

#include "base/files.h"
#include "results/results.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
  const char *folder, *pattern;
  gboolean recurses;
  GTree *found;
  GArray *messages;
} Search;

static char *
full_path (const Search *search, const char *name)
{
  return *name ? resolve_path (search->folder, name) : g_strdup (search->folder);
}

/* What cannot be looked at must not vanish without a word. `mode` is 0 for what is absent. */
static gboolean
look_up (const Search *search, const char *name, mode_t *mode, GError **error)
{
  g_autofree char *path = full_path (search, name);
  struct stat status;
  *mode = stat (path, &status) == 0 ? status.st_mode : 0;
  return *mode || errno == ENOENT || errno == ENOTDIR || errno == ELOOP || errno == ENAMETOOLONG
         || fail_errno (error, "read", path);
}

static char *
with_lower_extension (const char *name)
{
  char *copy = g_strdup (name);
  for (char *c = strrchr (copy, '.'); c && *c; c++)
    *c = g_ascii_tolower (*c);
  return copy;
}

/* `loosely` tells whether more than the extension is in another case. Brackets choose letters one
 * by one, so there the case is meant. */
static gboolean
name_matches (const char *part, const char *name, gboolean *loosely)
{
  g_autofree char *lower_part = with_lower_extension (part),
                  *lower_name = with_lower_extension (name);
  *loosely =
    fnmatch (part, name, FNM_PERIOD) != 0 && fnmatch (lower_part, lower_name, FNM_PERIOD) != 0;
  /* Excel leaves ~$name beside a workbook while it is open. */
  return !g_str_has_prefix (name, "~$")
         && (!*loosely
             || (!strchr (part, '[') && fnmatch (part, name, FNM_PERIOD | FNM_CASEFOLD) == 0));
}

static gboolean match (Search *search, const char *name, char **parts, GError **error);

/* Matches `parts` in the folder and in each below it. Links are followed, but no folder is entered
 * twice, nor one above `top`. */
static gboolean
descend (Search *search, const char *name, char **parts, const char *top, GHashTable *entered,
         GError **error)
{
  g_autofree char *path = full_path (search, name);
  char *real = real_path (path, error);
  if (!real || !g_hash_table_add (entered, real))
    return real != NULL;
  g_autoptr (GPtrArray) names = read_folder (path, error);
  if (!names || !match (search, name, parts, error))
    return FALSE;
  for (guint i = 0; i < names->len; i++) {
    g_autofree char *inner = g_build_filename (name, names->pdata[i], NULL),
                    *inner_path = full_path (search, inner);
    mode_t mode = 0;
    if (*(const char *) names->pdata[i] != '.' && !look_up (search, inner, &mode, error))
      return FALSE;
    if (!S_ISDIR (mode) || path_is_within (top, inner_path))
      continue;
    /* A run would read what the one before it wrote. */
    g_autoptr (JsonNode) manifest = manifest_load (inner_path);
    if (manifest)
      messages_add (
        search->messages, LEVEL_NOTE,
        g_strdup_printf ("%s holds Fishway's results, so ** does not look in it", inner),
        (Mark){ 0 });
    else if (!descend (search, inner, parts, top, entered, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
match_wildcards (Search *search, const char *name, char **parts, GError **error)
{
  g_autofree char *path = full_path (search, name);
  if (g_str_equal (*parts, "**")) {
    g_autoptr (GHashTable) entered = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
    return descend (search, name, parts[1] ? parts + 1 : (char **) FW_NAMES ("*"), path, entered,
                    error);
  }
  g_autoptr (GPtrArray) names = read_folder (path, error);
  for (guint i = 0; names && i < names->len; i++) {
    gboolean loosely = FALSE;
    if (!name_matches (*parts, names->pdata[i], &loosely))
      continue;
    g_autofree char *inner = g_build_filename (name, names->pdata[i], NULL);
    const int before = g_tree_nnodes (search->found);
    if (!match (search, inner, parts + 1, error))
      return FALSE;
    if (loosely && g_tree_nnodes (search->found) > before)
      messages_add (search->messages, LEVEL_NOTE,
                    g_strdup_printf ("%s is read for %s, ignoring case", inner, search->pattern),
                    (Mark){ 0 });
  }
  return names != NULL;
}

/* `name` has matched the parts before these. */
static gboolean
match (Search *search, const char *name, char **parts, GError **error)
{
  mode_t mode = 0;
  if (!look_up (search, name, &mode, error))
    return FALSE;
  if (!*parts) {
    /* A broken link is kept, to be reported as a file that cannot be read. */
    g_autofree char *path = full_path (search, name);
    if (S_ISDIR (mode) ? !search->recurses : path_exists (path))
      g_tree_insert (search->found, g_strdup (name), NULL);
    return TRUE;
  }
  if (!S_ISDIR (mode))
    return TRUE;
  g_autofree char *inner = g_build_filename (name, *parts, NULL), *path = full_path (search, inner);
  return !strpbrk (*parts, "*?[\\") || path_exists (path)
           ? match (search, inner, parts + 1, error)
           : match_wildcards (search, name, parts, error);
}

static int
compare_names (gconstpointer a, gconstpointer b, G_GNUC_UNUSED gpointer data)
{
  return strcmp (a, b);
}

GPtrArray *
glob_match (const char *folder, const char *pattern, GArray *messages, GError **error)
{
  g_autoptr (GTree) found = g_tree_new_full (compare_names, NULL, g_free, NULL);
  g_auto (GStrv) parts = g_strsplit (pattern, "/", -1);
  Search search = { folder, pattern, g_strv_contains ((const char *const *) parts, "**"), found,
                    messages };
  if (!strpbrk (pattern, "*?["))
    g_tree_insert (found, g_strdup (pattern), NULL);
  else if (!match (&search, g_path_is_absolute (pattern) ? "/" : "", parts, error))
    return NULL;
  if (g_tree_nnodes (found) == 0) {
    g_autofree char *path = resolve_path (folder, pattern);
    fw_fail (error, "no file matches %s", path);
    return NULL;
  }
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);
  for (GTreeNode *node = g_tree_node_first (found); node; node = g_tree_node_next (node))
    g_ptr_array_add (names, g_strdup (g_tree_node_key (node)));
  return names;
}
