/* The stages that a failed run did finish, kept beside the results for `fishway show`. */
#include "base/files.h"
#include "results/owned.h"
#include "results/results.h"

#include <stdio.h>

void
results_keep_failed (const Results *results, const Run *run)
{
  g_autofree char *kept = results_beside (results->path, "failed");
  if (!results_discard (results, kept, NULL) || !run)
    return;
  /* They only help to find the fault, which may itself be a full disk. */
  g_autoptr (Owned) owned = owned_load (results->path, NULL);
  if (owned && results_make_hidden (results, results->staging, NULL)
      && results_write (results->staging, run, NULL, NULL)
      && owned_copy_access (owned, results->path, results->staging, NULL))
    (void) rename (results->staging, kept);
}

FwTable *
results_load_latest (const char *folder, const char *stage, const char *output, const char **note,
                     GError **error)
{
  g_autofree char *real = real_path (folder, NULL);
  g_autofree char *kept = results_beside (real ? real : folder, "failed");
  if (!path_exists (kept))
    return results_load_table (folder, stage, output, error);

  FwTable *table = results_load_table (kept, stage, output, NULL);
  *note = table
            ? "this table is from the last run, which failed and published nothing"
            : "the last run failed without this table, so it is from the results of an earlier one";
  table = table ? table : results_load_table (folder, stage, output, NULL);
  if (!table)
    fw_fail (error, "the last run failed, and either did not finish %s.%s or does not `publish` it",
             stage, output);
  return table;
}
