/* What a stage that fails or misbehaves costs. */
#include "trial.h"

static const char pipeline[] =
  "vars: {how: work}\nstages:\n"
  "  it: {use: act, timeout: 2, cases: {part: {sound: {}, other: {how: $how}}}}\n"
  "  after: {use: act, in: it}\n"
  "  apart: {use: echo, with: {word: $how}}\n";

TEST (a_fault_costs_one_task_and_leaves_the_results_as_they_were)
{
  static const char *const cases[][2] = {
    { "how=fail", "failed on request" },
    { "how=mute", "failed without giving a reason" },
    { "how=crash", "probes.so) crashed (Aborted)" },
    { "how=exit", "probes.so) exited with status 0" },
    { "how=hang", "stopped at its `timeout` of 2 s" },
    { "how=rubbish", "the stage type 'act' of the plugin 'probes'" },
    { "how=misname", "act declares no parameter 'undeclared'" },
  };
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, pipeline);
  const char *manifest = trial_read (trial, "out/manifest.json");
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    trial_run (trial, pipeline, "--set", cases[i][0]);
    assert_failed (trial, "error: stage 'it' [part=other]: ", cases[i][1], "after: not run",
                   "apart: done", "out is as it was");
    g_assert_cmpstr (trial_read (trial, "out/manifest.json"), ==, manifest);
    g_assert_cmpstr (trial_text (trial, "apart/values", "name=word", "text"), ==, "work");
  }
  trial_run (trial, pipeline, "--set", "how=fail");
  assert_failed (trial, "apart: unchanged");
  trial_run (trial, pipeline);
  assert_done (trial);
}

TEST (on_error_skip_leaves_a_group_out_with_a_warning)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  static const char yaml[] = "vars: {how: work}\nstages:\n  it: {use: act, on_error: skip, cases: "
                             "{part: {a: {how: fail}, b: {how: $how}}}}\n";
  trial_run (trial, yaml);
  assert_done (trial, "warning: stage 'it' [part=a]: left out: ");
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "part,x\nb,1\n");
  trial_fishway (trial, "run", "p.yaml", "--set", "how=fail");
  assert_done (trial, "left out: failed on request");
  g_assert_cmpstr (trial_read (trial, "results/p/it/table.csv"), ==, "part,x\n");
}

TEST (a_warning_comes_from_the_cache_too_and_fails_a_strict_run)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, pipeline, "--set", "how=warn");
  trial_run (trial, pipeline, "--set", "how=warn");
  assert_done (trial, "it: unchanged", "warning: stage 'it' [part=other]: warned on request");
  assert_contains (trial_read (trial, "out/manifest.json"), "warned on request");
  trial_run (trial, pipeline, "--set", "how=warn", "--strict", "--quiet");
  assert_failed (trial, "warned on request", "--strict makes a warning a failure");
}

TEST (what_a_stage_prints_goes_to_standard_error)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, pipeline, "--set", "how=print");
  assert_done (trial, "chatter from a stage");
  assert_lacks (trial->out, "chatter");
}

static const char many_groups[] = "stages:\n  n: {use: sql, with: {query: \"WITH n(i) AS (SELECT 1 "
                                  "UNION ALL SELECT i + 1 FROM n LIMIT 200) SELECT i FROM n\"}}\n"
                                  "  it: {use: count, in: {a: n, b: n}, by: i}\n"
                                  "  workers: {use: sql, in: {t: it.large}, with: {query: \"SELECT "
                                  "count(DISTINCT pid) AS n FROM t\"}}\n";

TEST (tiny_tasks_share_workers_and_give_the_same_tables_however_they_run)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, many_groups, "--no-cache", "--jobs", "2");
  const char *counts = trial_read (trial, "out/it/counts.csv");
  g_assert_cmpuint (trial_count (trial, "it/counts", ""), ==, 200);
  g_assert_cmpfloat (trial_number (trial, "workers/table", "", "n"), <, 100);
  trial_run (trial, many_groups, "--no-cache", "--jobs", "1");
  g_assert_cmpstr (trial_read (trial, "out/it/counts.csv"), ==, counts);
  trial_run (trial, many_groups, "--no-cache", "--in-process");
  g_assert_cmpstr (trial_read (trial, "out/it/counts.csv"), ==, counts);
  assert_near (trial_number (trial, "workers/table", "", "n"), 1, 0);
  g_assert_false (g_file_test (trial_path (trial, ".fishway"), G_FILE_TEST_EXISTS));
}
