/* fishway run */
#include "base/files.h"
#include "base/names.h"
#include "base/process.h"
#include "cli/flags.h"
#include "cluster/cluster.h"

#include <poll.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <unistd.h>

enum { MOST_CHANGES_SHOWN = 5 };

static void
put_event (Level level, const char *text)
{
  g_autoptr (GArray) messages = messages_new ();
  messages_add (messages, level, g_strdup (text), (Mark){ 0 });
  events_of_messages (messages, NULL, NULL);
}

static ExitStatus
fail (const Flags *flags, ExitStatus status, const char *text)
{
  if (flags->json)
    put_event (LEVEL_ERROR, text);
  return complain (status, "%s", text);
}

static void
on_stage_end (const Run *run, const StageRun *stage_run)
{
  const Console *console = run->observer;
  if (console->json)
    events_of_stage (run, stage_run);
  (run->dry_run && !console->json ? dry_run_stage_end : console_stage_end) (run, stage_run);
  if (stage_run->state == STAGE_DONE && stage_run->failed > 0 && stage_run->tasks->len > 1)
    print_err ("warning: stage '%s': `on_error: skip` left out %zu of %u tasks\n",
               stage_run->stage->name, stage_run->failed, stage_run->tasks->len);
}

static void
tell_results (const Run *run, const Flags *flags, const GPtrArray *changes)
{
  if (flags->json && changes) {
    JsonBuilder *event = event_start ("diff");
    put_changes (event, changes);
    event_print (event);
  }
  if (flags->quiet || flags->json)
    return;
  console_headline (run);
  if (changes) {
    print_out (changes->len > 0 ? "\nSince the run before:\n" : "\nSince the run before: ");
    print_changes (changes, MOST_CHANGES_SHOWN);
  }
  print_out ("\nResults are in %s\n", flags->out);
  g_autofree char *report = g_build_filename (flags->out, "report.html", NULL);
  if (g_file_test (report, G_FILE_TEST_EXISTS))
    print_out ("The report is %s\n", report);
}

static void
on_notice (const Run *run, Level level, const char *text)
{
  Console *console = run->observer;
  if (console->json)
    put_event (level, text);
  if (console->quiet && level < LEVEL_WARNING)
    return;
  console_erase (console);
  print_err ("%s: %s\n", level_name (level), text);
}

static ExitStatus
run_and_publish (Run *run, const Flags *flags, Results *results)
{
  g_autoptr (GDateTime) started = g_date_time_new_now_utc ();
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) changes = NULL;
  gboolean done = run_execute (run);
  if (run->cluster)
    cluster_finish (run->cluster, run);
  done = done && results_stage (results, run, started, &error);
  if (done && (flags->json || !flags->quiet))
    changes = diff_results (results->path, results->staging, NULL);
  done = done && !process_interruption () && results_publish (results, flags->keep, &error);
  results_keep_failed (results, done || process_interruption () ? NULL : run);
  for (guint i = 0; i < results->warnings->len; i++)
    on_notice (run, LEVEL_WARNING, results->warnings->pdata[i]);
  if (done) {
    tell_results (run, flags, changes);
    return EXIT_DONE;
  }

  console_erase (run->observer);
  if (error || process_interruption ())
    fail (flags, EXIT_FAILED,
          error ? error->message : "interrupted; what had finished is in the cache");
  if (!flags->quiet && g_file_test (results->path, G_FILE_TEST_EXISTS))
    print_err ("The run failed; %s is as it was.\n", flags->out);
  return EXIT_FAILED;
}

static ExitStatus
run_plan (const Plan *plan, const Flags *flags)
{
  Console console = { flags->quiet || flags->json, flags->json,
                      isatty (STDERR_FILENO) && g_strcmp0 (g_getenv ("TERM"), "dumb") != 0 };
  g_auto (Run) run = {
    .plan = plan,
    .cache = flags->no_cache ? "/dev/null" : flags->cache,
    .workers = flags->jobs,
    .forced = (const char *const *) flags->forced,
    .strict = flags->strict,
    .dry_run = flags->dry_run,
    .in_process = flags->in_process,
    .on_progress = console_progress,
    .on_stage_end = on_stage_end,
    .on_notice = on_notice,
    .observer = &console,
  };
  g_autoptr (GError) error = NULL;
  gboolean busy = FALSE;
  if (!results_replaceable (flags->out, &error))
    return fail (flags, EXIT_WRONG, error->message);
  if (!flags->no_cache && path_is_within (flags->cache, flags->out))
    return fail (flags, EXIT_WRONG,
                 "the cache cannot be inside the results folder, which changes only as a whole");
  if (flags->dry_run)
    return run_execute (&run) ? EXIT_DONE : EXIT_FAILED;

  if (!flags->in_process)
    process_catch_interruptions ();
  g_autoptr (Results) results = results_open (flags->out, &busy, &error);
  if (!results)
    return fail (flags, busy ? EXIT_BUSY : EXIT_FAILED, error->message);
  if (flags->no_cache)
    run.cache = results->scratch;
  const ClusterSettings settings = { flags->partition,     flags->time,
                                     flags->memory,        flags->local_seconds,
                                     flags->batch_seconds, flags->silence_seconds };
  g_autoptr (Cluster) cluster = flags->on_slurm ? cluster_new (settings) : NULL;
  run.cluster = cluster;
  return run_and_publish (&run, flags, results);
}

/* Part of a run must not replace the results of a whole one. */
static void
stop_at (Plan *plan, Flags *flags)
{
  plan_stop_at (plan, plan_find (plan, flags->until));
  g_autoptr (JsonNode) manifest = manifest_load (flags->out);
  if (!manifest || json_member (manifest, "until"))
    return;
  g_autofree char *whole = flags->out, *folder = g_canonicalize_filename (whole, NULL);
  flags->out = g_strconcat (folder, "-until-", flags->until, NULL);
}

static ExitStatus
run_file (const char *word, Flags *flags)
{
  g_autoptr (GArray) problems = messages_new ();
  g_autoptr (Plan) plan = load_pipeline (word, flags->settings, problems);
  g_autoptr (GPtrArray) names = plan ? plan_names (plan) : NULL;
  for (char **name = flags->forced; plan && name && *name; name++)
    if (!plan_find (plan, *name))
      problem_unknown (problems, (Mark){ 0 }, "stage in --force", *name, NAMES (names));
  if (plan && flags->until && !plan_find (plan, flags->until))
    problem_unknown (problems, (Mark){ 0 }, "stage in --until", flags->until, NAMES (names));
  problems_print (problems, word);
  if (flags->json)
    events_of_messages (problems, NULL, NULL);
  if (!plan || problems->len > 0)
    return EXIT_WRONG;
  if (!g_str_equal (plan->path, word) && !flags->quiet && !flags->json)
    print_err ("The pipeline is %s\n", plan->path);

  g_autoptr (GError) error = NULL;
  if (!results_spare_working_folder (flags->out, &error))
    return fail (flags, EXIT_WRONG, error->message);
  if (flags->until)
    stop_at (plan, flags);
  return run_plan (plan, flags);
}

/* A reader such as `head` that has seen enough does not make the run a failure. */
static void
forgive_closed_pipe (void)
{
  struct pollfd out = { STDOUT_FILENO };
  if ((fflush (stdout) != 0 || ferror (stdout)) && poll (&out, 1, 0) > 0
      && (out.revents & (POLLERR | POLLHUP))) {
    __fpurge (stdout);
    clearerr (stdout);
  }
}

ExitStatus
command_run (const Command *command, char **argv)
{
  g_auto (Flags) flags = { 0 };
  g_auto (GStrv) operands = flags_parse (command, argv, &flags);
  if (!operands)
    return EXIT_WRONG;
  process_survive_failed_writes ();
  const ExitStatus status = run_file (operands[0], &flags);
  if (flags.json) {
    JsonBuilder *event = event_start ("end");
    json_put_integer (event, "status", status);
    json_put_text (event, "results", status == EXIT_DONE && !flags.dry_run ? flags.out : NULL);
    event_print (event);
  }
  forgive_closed_pipe ();
  if (status != EXIT_DONE)
    process_die_if_interrupted ();
  return status;
}

ExitStatus
command_work (const Command *command, char **argv)
{
  g_auto (GStrv) operands = command_parse (command, argv, NULL);
  if (!operands)
    return EXIT_WRONG;
  g_autoptr (GError) error = NULL;
  process_catch_interruptions ();
  process_survive_failed_writes ();
  if (!parcel_work (operands[0], g_ascii_strtoull (operands[1], NULL, 10), &error))
    return complain (EXIT_FAILED, "%s", error->message);
  return EXIT_DONE;
}
