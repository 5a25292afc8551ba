/* Results that were replaced, each in <path>.history/<when its run started>. An entry is linked
 * together under a hidden name and then renamed, so it too is whole or absent. It holds only
 * Fishway's files. */
#include "base/files.h"
#include "results/owned.h"
#include "results/results.h"

#include <stdio.h>

static const char hidden_name[] = ".fishway-entry";

gboolean
history_add (const Results *results, GError **error)
{
  g_autoptr (JsonNode) manifest = manifest_load (results->path);
  double started = 0;
  const char *text = json_text (json_member (manifest, "started"));
  if (!text || !fw_parse (FW_DATETIME, text, &started))
    return TRUE;
  g_autoptr (GDateTime) second = g_date_time_new_from_unix_utc ((gint64) floor (started));
  g_autofree char *stamp = g_date_time_format (second, "%Y-%m-%dT%H%M%S");
  g_autofree char *entry = g_strdup_printf ("%s.history/%s.%03.0fZ", results->path, stamp,
                                            (started - floor (started)) * 1000);
  g_autofree char *history = g_path_get_dirname (entry);
  /* A run that was killed after this step has done it already. */
  if (g_file_test (entry, G_FILE_TEST_EXISTS))
    return TRUE;

  g_autofree char *hidden = g_build_filename (history, hidden_name, NULL);
  g_autoptr (Owned) owned = owned_load (results->path, error);
  const gboolean added = owned && results_make_hidden (results, hidden, error)
                         && owned_link (owned, results->path, hidden, error)
                         && owned_copy_access (owned, results->path, hidden, error)
                         && (rename (hidden, entry) == 0 || fail_errno (error, "create", entry));
  remove_tree (hidden);
  return added;
}

/* An entry that a user has renamed, saved something in, made read-only or works in is theirs. */
static gboolean
is_only_ours (const char *entry, const char *name)
{
  if (!g_regex_match_simple ("^[0-9-]{10}T[0-9.]{10}Z$", name, 0, 0) || !path_is_folder (entry)
      || path_is_within (".", entry))
    return FALSE;
  g_autoptr (Owned) owned = owned_load (entry, NULL);
  g_autoptr (GPtrArray) others = owned ? owned_others (owned, entry, NULL) : NULL;
  return others && others->len == 0 && owned_can_replace (owned, owned, entry, NULL);
}

gboolean
history_prune (const Results *results, int keep, GError **error)
{
  g_autofree char *history = g_strconcat (results->path, ".history", NULL),
                  *hidden = g_build_filename (history, hidden_name, NULL);
  if (!path_exists (history))
    return TRUE;
  g_autoptr (GPtrArray) names = read_folder (history, error);
  if (!names || !results_discard (results, hidden, error))
    return FALSE;
  for (guint i = names->len; i-- > 0;) {
    g_autofree char *entry = g_build_filename (history, names->pdata[i], NULL);
    if (!is_only_ours (entry, names->pdata[i]) || keep-- > 0)
      continue;
    if (rename (entry, hidden) != 0)
      return fail_errno (error, "remove", entry);
    if (!results_discard (results, hidden, error))
      return FALSE;
  }
  return TRUE;
}
