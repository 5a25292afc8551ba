/* Results that were replaced, each in <path>.history/<when its run started>. An entry is linked
 * together under a hidden name and then renamed, so it too is whole or absent. */
#include "base/files.h"
#include "results/results.h"

#include <stdio.h>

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
  /* A run that was killed after this stage has done it already. */
  if (g_file_test (entry, G_FILE_TEST_EXISTS))
    return TRUE;

  const gboolean added =
    link_tree (results->path, results->retired, NULL, error) && make_folders (history, error)
    && (rename (results->retired, entry) == 0 || fail_errno (error, "create", entry));
  remove_tree (results->retired);
  return added;
}

void
history_prune (const Results *results, int keep)
{
  g_autofree char *history = g_strconcat (results->path, ".history", NULL);
  g_autoptr (GPtrArray) names = list_folder (history);
  /* An entry that a user has renamed is theirs. */
  for (guint i = names->len; i-- > 0;) {
    g_autofree char *entry = g_build_filename (history, names->pdata[i], NULL);
    if (g_regex_match_simple ("^[0-9-]{10}T[0-9.]{10}Z$", names->pdata[i], 0, 0) && keep-- <= 0
        && rename (entry, results->retired) == 0)
      remove_tree (results->retired);
  }
}
