/* fishway run */
#include "cli/cli.h"
#include "results/results.h"

#include <unistd.h>

enum { MOST_WORKERS = 512 };

typedef struct {
  char *out, *cache;
  GStrv settings;
  int jobs;
  gboolean no_cache, strict, quiet, in_process;
} Flags;

static void
flags_clear (Flags *flags)
{
  g_free (flags->out);
  g_free (flags->cache);
  g_strfreev (flags->settings);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Flags, flags_clear)

static ExitStatus
run_and_publish (const Plan *plan, const Flags *flags, const Results *results, const char *store)
{
  g_autoptr (GDateTime) started = g_date_time_new_now_utc ();
  Console console = { flags->quiet,
                      isatty (STDERR_FILENO) && g_strcmp0 (g_getenv ("TERM"), "dumb") != 0 };
  g_auto (Run) run = {
    .plan = plan,
    .store = store,
    .workers = flags->jobs,
    .strict = flags->strict,
    .in_process = flags->in_process,
    .on_progress = console_progress,
    .on_job_end = console_job_end,
    .observer = &console,
  };
  g_autoptr (GError) error = NULL;

  if (!run_execute (&run) || !results_publish (results, &run, started, &error)) {
    if (error)
      complain (EXIT_FAILED, "%s", error->message);
    if (!flags->quiet && g_file_test (results->path, G_FILE_TEST_EXISTS))
      print_err ("The run failed; %s is as it was.\n", flags->out);
    return EXIT_FAILED;
  }
  if (!flags->quiet) {
    console_headline (&run);
    print_out ("\nResults are in %s\n", flags->out);
  }
  return EXIT_DONE;
}

static ExitStatus
run_plan (const Plan *plan, const Flags *flags)
{
  g_autoptr (GError) error = NULL;
  gboolean busy = FALSE;
  if (!results_replaceable (flags->out, &error))
    return complain (EXIT_WRONG, "%s", error->message);
  g_autoptr (Results) results = results_open (flags->out, &busy, &error);
  if (!results)
    return complain (busy ? EXIT_BUSY : EXIT_FAILED, "%s", error->message);

  const char *cache = flags->cache ? flags->cache : ".fishway/cache";
  return run_and_publish (plan, flags, results, flags->no_cache ? results->scratch : cache);
}

ExitStatus
command_run (const Command *command, char **argv)
{
  g_auto (Flags) flags = { .jobs = (int) MIN (g_get_num_processors (), MOST_WORKERS) };
  const GOptionEntry options[] = {
    { "out", 'o', 0, G_OPTION_ARG_FILENAME, &flags.out,
      "The results folder (results/<file's name>)", "DIR" },
    { "cache", 0, 0, G_OPTION_ARG_FILENAME, &flags.cache,
      "Where finished tasks are kept (.fishway/cache)", "DIR" },
    { "no-cache", 0, 0, G_OPTION_ARG_NONE, &flags.no_cache,
      "Neither read the cache nor add to it" },
    OPTION_SET (&flags.settings),
    { "jobs", 'j', 0, G_OPTION_ARG_INT, &flags.jobs, "Cores to use (all)", "N" },
    { "strict", 0, 0, G_OPTION_ARG_NONE, &flags.strict, "Fail on any warning" },
    { "quiet", 'q', 0, G_OPTION_ARG_NONE, &flags.quiet, "Print nothing unless the run fails" },
    { "in-process", 0, 0, G_OPTION_ARG_NONE, &flags.in_process,
      "Run stages without forking, for a debugger" },
    { 0 },
  };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  if (!operands)
    return EXIT_WRONG;
  if (flags.jobs < 1 || flags.jobs > MOST_WORKERS)
    return complain (EXIT_WRONG, "--jobs must be from 1 to %d, not %d", MOST_WORKERS, flags.jobs);
  if ((flags.out && !*flags.out) || (flags.cache && !*flags.cache))
    return complain (EXIT_WRONG, "--out and --cache each need a folder");
  if (!flags.out)
    flags.out = results_default_path (operands[0]);

  g_autoptr (Plan) plan = command_plan (operands[0], flags.settings);
  return plan ? run_plan (plan, &flags) : EXIT_WRONG;
}
