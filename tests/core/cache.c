/* Only what changed runs again. */
#include "trial.h"

static const char pipeline[] =
  "vars: {factor: 2}\nstages:\n"
  "  days: {use: read, with: {path: days/*.csv}}\n"
  "  yearly: {use: sql, in: days, by: year, with: {query: SELECT sum(n) AS n FROM days}}\n"
  "  scaled: {use: sql, in: yearly, with: {query: SELECT $factor * max(n) AS n FROM yearly}}\n"
  "  last: {use: sql, in: scaled, with: {query: SELECT n FROM scaled}}\n";

static Trial *
after_first_run (void)
{
  Trial *trial = trial_new ();
  trial_write (trial, "days/b.csv", "year,n\n2020,5\n2021,9\n");
  trial_run (trial, pipeline);
  assert_done (trial);
  return trial;
}

TEST (time_stamps_comments_and_order_change_nothing)
{
  g_autoptr (Trial) trial = after_first_run ();
  trial_shell (trial, "touch days/b.csv");
  trial_run (
    trial,
    "# a comment\nstages:\n"
    "  last: {with: {query: SELECT n FROM scaled}, in: scaled.table, use: sql, title: New}\n"
    "  scaled: {use: sql, in: yearly, with: {query: 'SELECT 2 * max(n) AS n FROM yearly'}}\n"
    "  yearly: {use: sql, in: days, by: [year], with: {query: SELECT sum(n) AS n FROM days}}\n"
    "  days: {use: read, with: {path: days/*.csv}}\n");
  assert_done (trial, "last: unchanged");
  assert_lacks (trial->err, "done");
  assert_contains (trial->out, "Since the run before: Nothing changed.");
}

TEST (a_new_year_computes_that_year_and_stops_where_nothing_changes)
{
  g_autoptr (Trial) trial = after_first_run ();
  trial_write (trial, "days/a.csv", "n,year\n1,2019\n");
  trial_run (trial, pipeline);
  assert_done (trial, "days: done", "(3 tasks, 2 unchanged)", "scaled: done", "last: unchanged");
}

TEST (a_message_follows_the_row_that_it_names)
{
  static const char yaml[] =
    "stages:\n  fish: {use: read, with: {path: fish.csv}}\n  it: {use: pass, in: fish, by: year}\n";
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_write (trial, "fish.csv", "year,id,length (cm)\n2021,1,\n2021,2,30\n");
  trial_run (trial, yaml);
  assert_done (trial, "fish.csv:2");
  trial_write (trial, "fish.csv", "year,id,length (cm)\n2020,1,40\n2021,1,\n2021,2,30\n");
  trial_run (trial, yaml);
  assert_done (trial, "fish.csv:3");
}

TEST (a_dry_run_says_what_would_run_and_why)
{
  g_autoptr (Trial) trial = after_first_run ();
  const char *manifest = trial_read (trial, "out/manifest.json");
  trial_run (trial, pipeline, "--dry-run", "--set", "factor=3");
  g_assert_cmpstr (
    trial->out, ==,
    "days: unchanged\nyearly: unchanged\nscaled: would run: parameter 'query' changed\n"
    "last: waits for scaled, and would run where its inputs turn out changed\n");
  trial_shell (trial,
               "mv days/b.csv days/c.csv; echo 2021,1 >> days/c.csv; echo 2022,1 >> days/c.csv");
  trial_run (trial, pipeline, "--dry-run");
  assert_contains (trial->out,
                   "days: would run: file 'days/c.csv' is new; file 'days/b.csv' is gone\n");
  g_assert_cmpstr (trial_read (trial, "out/manifest.json"), ==, manifest);

  trial_run (trial, pipeline, "--until", "days");
  trial_run (trial, pipeline, "--dry-run");
  assert_contains (trial->out, "yearly: would run 2 of 3 tasks\n  year=2021: input 'days' "
                               "changed\n  year=2022: the group is new\n");
  trial_run (trial, pipeline, "--dry-run", "--json", "--force", "days");
  assert_contains (trial->out,
                   "{\"event\":\"due\",\"stage\":\"days\",\"keys\":{},\"reason\":\"--force\"}\n");
  trial_run (trial, pipeline, "--dry-run", "--cache", "other");
  assert_contains (trial->out, "days: would run: the cache has no earlier run");
  g_assert_false (g_file_test (trial_path (trial, "other"), G_FILE_TEST_EXISTS));
}

TEST (force_reruns_one_stage)
{
  g_autoptr (Trial) trial = after_first_run ();
  trial_run (trial, pipeline, "--force", "yearly");
  assert_done (trial, "days: unchanged", "yearly: done", "scaled: unchanged");
  trial_run (trial, pipeline, "--force", "yaerly");
  assert_refused (trial, "unknown stage in --force 'yaerly'; did you mean 'yearly'?");
}

TEST (until_never_replaces_whole_results)
{
  g_autoptr (Trial) trial = after_first_run ();
  trial_run (trial, pipeline, "--until", "yearly");
  assert_lacks (trial->err, "scaled");
  g_assert_true (trial_read (trial, "out/last/table.csv")
                 && trial_read (trial, "out-until-yearly/yearly/table.csv"));
  trial_fishway (trial, "run", "p.yaml", "--until", "yearly");
  g_assert_true (trial_read (trial, "results/p/yearly/table.csv")
                 && !trial_read (trial, "results/p/last/table.csv"));
}

TEST (gc_goes_by_last_use_and_size_and_leaves_other_files)
{
  g_autoptr (Trial) trial = after_first_run ();
  trial_write (trial, ".fishway/cache/ab/mine.txt", "not an entry");
  trial_shell (trial, "find .fishway -type f -exec touch -d '40 days ago' {} +; \"$0\" run p.yaml "
                      "-q --set factor=3; \"$0\" gc");
  assert_contains (trial->out, "Removed 2 entries");
  trial_run (trial, pipeline);
  assert_done (trial, "yearly: unchanged", "scaled: done");

  trial_fishway (trial, "gc", "--max-size", "1G", "--older-than", "12h");
  assert_contains (trial->out, "Removed 0 entries");
  trial_fishway (trial, "gc", "--max-size", "0");
  trial_run (trial, pipeline);
  assert_lacks (trial->err, "unchanged");
  g_assert_nonnull (trial_read (trial, ".fishway/cache/ab/mine.txt"));
  trial_fishway (trial, "gc", "--older-than", "soon");
  assert_refused (trial, "--older-than needs an age");
}
