#include "base/names.h"
#include "cluster/cluster.h"

/* Its standard output, or NULL. */
static char *
call (const char *const *argv, GError **error)
{
  g_autofree char *out = NULL, *err = NULL;
  int status = 0;
  if (!g_spawn_sync (NULL, (char **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &out, &err,
                     &status, error))
    return NULL;
  if (status == 0)
    return g_steal_pointer (&out);
  fw_fail (error, "%s", *err ? g_strchomp (err) : argv[0]);
  return NULL;
}

gboolean
slurm_submit (const ClusterSettings *settings, const char *name, const char *folder, guint elements,
              guint64 *id, GError **error)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", error);
  if (!program)
    return FALSE;
  g_autofree char *quoted_program = g_shell_quote (program),
                  *quoted_folder = g_shell_quote (folder);
  g_autofree char *script =
    g_strdup_printf ("exec %s work %s \"$SLURM_ARRAY_TASK_ID\"", quoted_program, quoted_folder);
  g_autofree char *range = g_strdup_printf ("0-%u", elements - 1);
  const char *const options[][2] = {
    { "--job-name", name },       { "--array", range },
    { "--chdir", folder },        { "--output", "%a.log" },
    { "--export", "ALL" },        { "--partition", settings->partition },
    { "--time", settings->time }, { "--mem", settings->memory },
    { "--wrap", script },
  };
  g_autoptr (GPtrArray) argv = names_new ();
  names_add (argv, "sbatch");
  names_add (argv, "--parsable");
  for (gsize i = 0; i < G_N_ELEMENTS (options); i++)
    for (gsize k = 0; options[i][1] && k < 2; k++)
      names_add (argv, options[i][k]);

  g_autofree char *answer = call (NAMES (argv), error);
  *id = answer ? g_ascii_strtoull (answer, NULL, 10) : 0;
  return answer && (*id > 0 || fw_fail (error, "sbatch gave no job number"));
}

GHashTable *
slurm_list (const char *name)
{
  g_autofree char *answer = call (
    FW_NAMES ("squeue", "--noheader", "--all", "--array", "--name", name, "--format", "%F_%K"),
    NULL);
  if (!answer)
    return NULL;
  GHashTable *live = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_auto (GStrv) lines = g_strsplit (answer, "\n", -1);
  for (gsize i = 0; lines[i]; i++)
    g_hash_table_add (live, g_strdup (g_strstrip (lines[i])));
  return live;
}

void
slurm_cancel (const char *name)
{
  g_free (call (FW_NAMES ("scancel", "--name", name), NULL));
}
