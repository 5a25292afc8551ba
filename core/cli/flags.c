#include "cli/flags.h"

#include "base/process.h"

enum { MOST_WORKERS = 512 };

void
flags_clear (Flags *flags)
{
  g_free (flags->out);
  g_free (flags->cache);
  g_free (flags->until);
  g_free (flags->executor);
  g_free (flags->partition);
  g_free (flags->time);
  g_free (flags->memory);
  g_strfreev (flags->settings);
  g_strfreev (flags->forced);
}

/* What is wrong with them, or NULL. */
static const char *
find_fault (const Flags *flags)
{
  g_autofree char *sbatch = flags->on_slurm ? g_find_program_in_path ("sbatch") : NULL;
  if (flags->jobs < 1 || flags->jobs > MOST_WORKERS)
    return "--jobs must be from 1 to 512";
  if (flags->keep < 0 || !(flags->local_seconds >= 0) || !(flags->batch_seconds >= 0)
      || !(flags->silence_seconds >= 0))
    return "--keep, --local-seconds, --batch-seconds and --silence-seconds cannot be negative";
  if (!*flags->out || !*flags->cache)
    return "--out and --cache each need a folder";
  if (flags->executor && !flags->on_slurm && !g_str_equal (flags->executor, "local"))
    return "--executor is local or slurm";
  if (!flags->on_slurm && (flags->partition || flags->time || flags->memory))
    return "--partition, --time and --memory need --executor slurm";
  if (flags->on_slurm && flags->in_process)
    return "--in-process cannot go with --executor slurm";
  return flags->on_slurm && !sbatch ? "--executor slurm needs sbatch, which is not on the PATH"
                                    : NULL;
}

GStrv
flags_parse (const Command *command, char **argv, Flags *flags)
{
  *flags = (Flags){ .jobs = (int) MIN (process_cores (), MOST_WORKERS),
                    .local_seconds = 5,
                    .batch_seconds = 60,
                    .silence_seconds = 600 };
  const GOptionEntry options[] = {
    { "out", 'o', 0, G_OPTION_ARG_FILENAME, &flags->out,
      "The results folder (results/<file's name>)", "DIR" },
    { "keep", 0, 0, G_OPTION_ARG_INT, &flags->keep,
      "Keep the last N results that were replaced, in DIR.history", "N" },
    OPTION_CACHE (&flags->cache),
    { "no-cache", 0, 0, G_OPTION_ARG_NONE, &flags->no_cache,
      "Neither read the cache nor add to it" },
    OPTION_SET (&flags->settings),
    { "jobs", 'j', 0, G_OPTION_ARG_INT, &flags->jobs, "Cores to use (all that it is allowed)",
      "N" },
    { "until", 0, 0, G_OPTION_ARG_STRING, &flags->until,
      "Run only this stage and those that it needs", "STAGE" },
    { "force", 0, 0, G_OPTION_ARG_STRING_ARRAY, &flags->forced,
      "Run this stage even if the cache has it", "STAGE" },
    { "dry-run", 'n', 0, G_OPTION_ARG_NONE, &flags->dry_run, "Say what would run, and why" },
    { "strict", 0, 0, G_OPTION_ARG_NONE, &flags->strict, "Fail on any warning" },
    { "quiet", 'q', 0, G_OPTION_ARG_NONE, &flags->quiet,
      "Print nothing unless the run needs a look" },
    { "json", 0, 0, G_OPTION_ARG_NONE, &flags->json, "Print one JSON event on each line" },
    { "in-process", 0, 0, G_OPTION_ARG_NONE, &flags->in_process,
      "Run stages without forking, for a debugger" },
    { "executor", 0, 0, G_OPTION_ARG_STRING, &flags->executor,
      "Where tasks run: local, or slurm (local)", "NAME" },
    { "partition", 0, 0, G_OPTION_ARG_STRING, &flags->partition, "The Slurm partition", "NAME" },
    { "time", 0, 0, G_OPTION_ARG_STRING, &flags->time,
      "Slurm's limit on each batch, such as 30 or 2:00:00", "TIME" },
    { "memory", 0, 0, G_OPTION_ARG_STRING, &flags->memory,
      "Slurm's memory for each batch, such as 2G", "SIZE" },
    { "local-seconds", 0, 0, G_OPTION_ARG_DOUBLE, &flags->local_seconds,
      "A stage with less work than this is not sent to Slurm (5)", "S" },
    { "batch-seconds", 0, 0, G_OPTION_ARG_DOUBLE, &flags->batch_seconds,
      "Small tasks are sent in batches about this long (60)", "S" },
    { "silence-seconds", 0, 0, G_OPTION_ARG_DOUBLE, &flags->silence_seconds,
      "How long to wait for a Slurm that does not answer (600)", "S" },
    { 0 },
  };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  if (!operands)
    return NULL;
  flags->out = flags->out ? flags->out : results_default_path (operands[0]);
  flags->cache = flags->cache ? flags->cache : g_strdup (DEFAULT_CACHE);
  flags->on_slurm = g_strcmp0 (flags->executor, "slurm") == 0;
  const char *fault = find_fault (flags);
  if (!fault)
    return g_steal_pointer (&operands);
  complain (EXIT_WRONG, "%s", fault);
  return NULL;
}
