/* The command line. */
#include "trial.h"

static const char pipeline[] =
  "title: Counts\nstages:\n"
  "  fish: {use: read, with: {text: \"river,length (mm)\\nRivière,415.123456\\nB,\\n\"}}\n"
  "  it: {use: count, in: {a: fish, b: fish}, by: river, cases: {'a \"key\"': {x: {}}}}\n";

TEST (help_and_version)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "--version");
  g_assert_cmpstr (trial->out, ==, "fishway " FISHWAY_VERSION "\n");
  trial_fishway (trial, "--help");
  assert_done (trial);
  assert_contains (trial->out, "describe STAGE");
  trial_fishway (trial, "run", "--help");
  assert_done (trial);
  assert_contains (trial->out, "--no-cache");
}

TEST (a_bundled_pipeline_goes_by_its_name)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "--help");
  assert_contains (trial->out, "Growth by sex (simulated data)");
  trial_write (trial, "starter/notes.txt", "A folder of that name is no pipeline.");
  trial_fishway (trial, "run", "starter");
  assert_done (trial, "pipelines/starter.yaml");
  trial_fishway (trial, "run", "starter", "--quiet");
  g_assert_cmpstr (trial->err, ==, "");
  trial_fishway (trial, "show", "starter", "growth");
  assert_contains (trial->out, "linf");
  for (const char *const *command = (const char *const[]){ "check", "graph", "stages", NULL };
       *command; command++) {
    trial_fishway (trial, *command, "starter");
    assert_done (trial);
  }
  trial_fishway (trial, "run", "stripped-bass");
  assert_refused (trial, "did you mean 'striped-bass'?");
  trial_fishway (trial, "run", "./striped-bass");
  assert_refused (trial, "./striped-bass");
  trial_fishway (trial, "run", "striped-bass.yaml");
  assert_refused (trial, "striped-bass.yaml");
}

TEST (a_file_of_that_name_wins)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *files[] = { "starter/starter.yaml", "starter.yml", "starter.yaml", "production" };
  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    trial_write (trial, files[i], "stages: {a: {use: sql, with: {query: SELECT 1 AS one}}}");
    trial_fishway (trial, "check", strchr (files[i], '.') ? "starter" : files[i]);
    g_assert_cmpstr (trial->out, ==, trial_printf (trial, "%s: no errors in 1 stage\n", files[i]));
  }
}

TEST (a_wrong_command_exits_2)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "rnu");
  assert_refused (trial, "did you mean 'run'?");
  trial_fishway (trial, "run");
  assert_refused (trial, "usage: fishway run FILE");
  trial_fishway (trial, "run", "p.yaml", "--fast");
  assert_refused (trial, "--fast");
  trial_fishway (trial, "run", "p.yaml", "--jobs", "0");
  assert_refused (trial, "--jobs must be from 1");
  trial_fishway (trial, "run", "p.yaml");
  assert_refused (trial, "p.yaml: cannot read the pipeline file: No such file");
  trial_fishway (trial, "describe", "lifecycle");
  assert_refused (trial, "did you mean 'life-cycle'?");
}

TEST (describe_comes_from_the_declaration)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_fishway (trial, "describe", "pass");
  assert_contains (trial->out, "Length [number; cm; > 0; optional; rows without it are skipped]");
  trial_fishway (trial, "describe", "echo");
  assert_contains (trial->out, "[number; >= 0, <= 1; default 0.5]");
}

TEST (check_runs_nothing_and_warns_of_an_absent_file)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "p.yaml", "stages:\n  a: {use: read, with: {path: later.csv}}\n");
  trial_fishway (trial, "check", "p.yaml");
  assert_done (trial, "p.yaml:2:3: warning: cannot read later.csv");
  g_assert_false (g_file_test (trial_path (trial, "results"), G_FILE_TEST_EXISTS));
}

TEST (show_prints_a_table_of_the_last_run)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_write (trial, "counts.yaml", pipeline);
  trial_fishway (trial, "show", "counts.yaml", "fish");
  assert_failed (trial, "there are no results in results/counts");
  trial_fishway (trial, "run", "counts.yaml", "--quiet");
  g_assert_true (trial->status == 0 && !*trial->out && !*trial->err);
  trial_fishway (trial, "show", "counts.yaml", "fish.table");
  g_assert_cmpstr (trial->out, ==, "river    length (mm)\nRivière        415.1\nB\n");
  trial_fishway (trial, "show", "counts.yaml", "it.large");
  assert_failed (trial, "did not publish it.large");
  trial_fishway (trial, "show", "counts.yaml", "it.count");
  assert_refused (trial, "did you mean 'counts'?");
}

TEST (graph_keeps_the_users_text_as_text)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_write (trial, "p.yaml", pipeline);
  trial_fishway (trial, "graph", "p.yaml");
  assert_contains (trial->out,
                   "\"it\" [label=\"it\\n(count)\\nby river\\ncases of a \\\"key\\\"\"];");
  assert_contains (trial->out, "\"fish\" -> \"it\" [label=\"b\"];");
}

TEST (a_terminal_shows_the_time_remaining_and_a_log_does_not)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  it: {use: act, with: {how: slow}}\n", "--no-cache");
  assert_lacks (trial->err, "\r");
  const char *command =
    trial_printf (trial, "TERM=xterm '%s' run p.yaml --no-cache", trial_built (trial, "fishway"));
  trial_spawn (trial, (const char *const[]){ "script", "--quiet", "--return", "--command", command,
                                             "/dev/null", NULL });
  assert_done (trial);
  assert_contains (trial->out, "% of it, about ");
}
