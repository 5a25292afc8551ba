/* After any fault, the results are wholly the old or wholly the new, and the next run succeeds. */
#include "trial.h"

static const char pipeline[] =
  "stages:\n  data: {use: read, with: {path: data.csv}}\n"
  "  twice: {use: sql, in: data, with: {query: SELECT 2 * x AS y FROM data}}\n";

/* The x of a whole set of results; it fails on a mixture. */
static double
whole_results (Trial *trial, const char *folder)
{
  const char *data = trial_read (trial, trial_printf (trial, "%s/data/table.csv", folder));
  g_assert_nonnull (data);
  const double x = g_ascii_strtod (data + 2, NULL);
  g_autofree char *sum = g_compute_checksum_for_string (G_CHECKSUM_SHA256, data, -1);
  g_assert_cmpstr (trial_read (trial, trial_printf (trial, "%s/twice/table.csv", folder)), ==,
                   trial_printf (trial, "y\n%g\n", 2 * x));
  assert_contains (trial_read (trial, trial_printf (trial, "%s/manifest.json", folder)), sum);
  assert_contains (trial_read (trial, trial_printf (trial, "%s/datapackage.json", folder)),
                   "twice/table.csv");
  return x;
}

static void
set_data (Trial *trial, int x)
{
  trial_write (trial, "data.csv", trial_printf (trial, "x\n%d\n", x));
}

/* Returns how many points there were. */
static int
step_through (const char *settings)
{
  g_autoptr (Trial) trial = trial_new ();
  set_data (trial, 0);
  trial_run (trial, pipeline);
  trial_write (trial, "out/notes/mine.txt", "saved by a user");

  for (int point = 1;; point++) {
    set_data (trial, point);
    trial_shell (
      trial,
      trial_printf (trial,
                    "rm -f flag; ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD='%s' FAULT_AT=%d "
                    "FAULT_FLAG=flag %s \"$0\" run p.yaml --out out --keep 1 --quiet",
                    trial_built (trial, "tests/plugins/faults.preload"), point, settings));
    const gboolean reached = trial_read (trial, "flag") != NULL;
    /* Without an exchange, the old results are out of place between two renames. */
    const gboolean between =
      g_str_has_prefix (settings, "NO_EXCHANGE") && !trial_read (trial, "out/manifest.json");
    const double x = whole_results (trial, between ? ".out.fishway-old" : "out");
    g_assert_true (trial->status == 0
                     ? x == point
                     : x == point - 1 || (x == point && (between || trial->status != 1)));
    if (!g_str_has_prefix (settings, "NO_EXCHANGE"))
      g_assert_cmpstr (trial_read (trial, "out/notes/mine.txt"), ==, "saved by a user");
    g_assert_true (trial->status == 0 || (reached && (trial->status != 1 || *trial->err)));

    trial_run (trial, pipeline, "--keep", "1");
    assert_done (trial);
    g_assert_cmpfloat (whole_results (trial, "out"), ==, point);
    g_assert_cmpstr (trial_read (trial, "out/notes/mine.txt"), ==, "saved by a user");
    trial_shell (trial,
                 "ls -A . out out.history | grep -c -e fishway- -e kept-; printf %s out.history/*");
    g_assert_true (g_str_has_prefix (trial->out, "0\n"));
    g_assert_cmpfloat (whole_results (trial, trial->out + 2), >=, point - 1);
    if (!reached)
      return point;
  }
}

TEST (a_kill_at_every_step) { g_assert_cmpint (step_through ("FAULT=kill"), >, 30); }

TEST (a_kill_at_every_step_without_exchange_or_links)
{
  g_assert_cmpint (step_through ("NO_EXCHANGE=1 NO_LINKS=1 FAULT=kill"), >, 30);
}

TEST (a_disk_that_fills_at_every_step) { g_assert_cmpint (step_through ("FAULT=full"), >, 30); }

TEST (a_file_system_that_turns_read_only_at_every_step)
{
  g_assert_cmpint (step_through ("FAULT=read-only"), >, 30);
}

TEST (a_folder_without_permission_to_write)
{
  g_autoptr (Trial) trial = trial_new ();
  set_data (trial, 1);
  trial_write (trial, "p.yaml", pipeline);
  trial_fishway (trial, "run", "p.yaml");
  set_data (trial, 2);
  for (const char *const *folder = (const char *const[]){ "results", ".fishway", NULL }; *folder;
       folder++) {
    trial_shell (trial, trial_printf (trial,
                                      "chmod -R a-w %s; "
                                      "\"$0\" run p.yaml; status=$?; chmod -R u+w .; exit $status",
                                      *folder));
    assert_failed (trial, "cannot write", "Permission denied");
    g_assert_cmpfloat (whole_results (trial, "results/p"), ==, 1);
  }
  trial_fishway (trial, "run", "p.yaml");
  g_assert_cmpfloat (whole_results (trial, "results/p"), ==, 2);
}

TEST (a_damaged_entry_is_computed_again_with_a_note)
{
  static const char *const damage[] = { "truncate -s 0", "truncate -s -9", "sed -i s/x/z/;s/y/z/",
                                        "cp p.yaml" };
  g_autoptr (Trial) trial = trial_new ();
  set_data (trial, 4);
  trial_run (trial, pipeline);
  for (gsize i = 0; i < G_N_ELEMENTS (damage); i++) {
    trial_shell (
      trial,
      trial_printf (trial,
                    "damage='%s'; for entry in .fishway/cache/\?\?/*; do $damage \"$entry\"; done",
                    damage[i]));
    trial_run (trial, pipeline);
    assert_done (trial, "note: stage 'data': an entry of the cache was damaged", "twice: done");
    g_assert_cmpfloat (whole_results (trial, "out"), ==, 4);
  }
  trial_run (trial, pipeline);
  assert_lacks (trial->err, "damaged");
}

TEST (an_input_that_is_half_copied_or_gone)
{
  g_autoptr (Trial) trial = trial_new ();
  set_data (trial, 1);
  trial_run (trial, pipeline);
  trial_write (trial, "data.csv", "x,site,n\n1,north,3\n2,no");
  trial_run (trial, pipeline, "--strict");
  assert_failed (trial, "data.csv:3", "may have been cut off");
  trial_shell (trial, "rm data.csv; \"$0\" run p.yaml --out out");
  assert_failed (trial, "stage 'data': cannot read data.csv: No such file");
  g_assert_cmpfloat (whole_results (trial, "out"), ==, 1);
}

TEST (a_file_edited_during_a_run_does_not_reach_the_cache)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  for (int round = 0; round < 2; round++) {
    trial_write (trial, "data.csv", round ? "edited" : "original");
    trial_run (trial, "stages:\n  it: {use: act, with: {how: edit, path: data.csv}}\n");
    assert_failed (trial, "data.csv changed while it was being read");
  }
}

static const char many_tasks[] =
  "stages:\n  n: {use: sql, with: {query: \"WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n "
  "LIMIT 150) SELECT i, i AS x FROM n\"}}\n"
  "  each: {use: sql, in: n, by: i, with: {query: SELECT x FROM n}}\n"
  "  total: {use: sql, in: {t: each}, with: {query: SELECT sum(x) AS x FROM t}}\n";

TEST (two_runs_share_a_cache_while_it_is_pruned)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "p.yaml", many_tasks);
  trial_shell (trial, "set -e; \"$0\" run p.yaml -q --out out & first=$!; \"$0\" run p.yaml -q "
                      "--out other & second=$!\n"
                      "while kill -0 $first 2>/dev/null; do \"$0\" gc --max-size 0; done\n"
                      "wait $first; wait $second; cmp out/each/table.csv other/each/table.csv");
  assert_done (trial);
  assert_contains (trial->out, "A run is using the cache");
  assert_near (trial_number (trial, "total/table", "", "x"), 150 * 151 / 2.0, 0);
}

/* Starts a run that hangs, tries a second, signals the first, and waits for its worker to go. */
static void
assert_stops_cleanly (const char *signal, const char *status)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "vars: {how: work}\nstages:\n  it: {use: act, with: {how: $how}}\n");
  trial_shell (trial,
               trial_printf (trial,
                             "\"$0\" run p.yaml --out out --set how=hang & run=$!\n"
                             "for _ in {1..3000}; do [[ -s hanging ]] && break; sleep 0.01; done\n"
                             "\"$0\" run p.yaml --out out; echo second $?\n"
                             "kill -%s $run; wait $run; echo first $?\n"
                             "for _ in {1..3000}; do grep -qs '^State:.[^Z]' "
                             "/proc/$(<hanging)/status || exit 0; sleep 0.01; done\n"
                             "exit 1",
                             signal));
  assert_done (trial, "another run holds");
  g_assert_cmpstr (trial->out, ==, trial_printf (trial, "second 3\nfirst %s\n", status));
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "x\n1\n");
  trial_fishway (trial, "run", "p.yaml", "--out", "out");
  assert_done (trial);
}

TEST (a_signal_leaves_no_worker_and_no_lock)
{
  assert_stops_cleanly ("INT", "130");
  assert_stops_cleanly ("TERM", "143");
  assert_stops_cleanly ("KILL", "137");
}
