/* Finding and loading plugins. */
#include "trial.h"

static const char pipeline[] = "plugins: [mine]\nstages:\n  it: {use: outside}\n";

static void
install (Trial *trial, const char *flaw)
{
  trial_write (trial, "mine/README", "");
  trial_spawn (trial, (const char *const[]){
                        "cp", "--remove-destination",
                        trial_built (trial, trial_printf (trial, "tests/plugins/%s.plugin", flaw)),
                        "mine/it.so", NULL });
  assert_done (trial);
}

TEST (a_plugin_built_with_smaller_structs_still_loads)
{
  g_autoptr (Trial) trial = trial_new ();
  install (trial, "older");
  trial_run (trial, pipeline);
  assert_near (trial_number (trial, "it/table", "", "x"), 2, 0);
}

TEST (an_example_is_cut_from_the_embedded_yaml_as_it_was_written)
{
  g_autoptr (Trial) trial = trial_new ();
  install (trial, "none");
  trial_shell (trial, "FISHWAY_PLUGIN_PATH=mine $0 describe outside --example");
  g_assert_cmpstr (trial->out, ==, "stages:  # kept\n  it: {use: outside}\n");
}

TEST (a_rebuilt_plugin_reruns_its_tasks)
{
  g_autoptr (Trial) trial = trial_new ();
  install (trial, "none");
  trial_run (trial, pipeline);
  install (trial, "none");
  trial_run (trial, pipeline);
  assert_done (trial, "it: unchanged");
  install (trial, "rebuilt");
  trial_run (trial, pipeline);
  assert_done (trial, "it: done", "rebuilt");
}

TEST (a_flawed_plugin_is_named_with_the_cause)
{
  static const char *const cases[][2] = {
    { "newer", "mine/it.so needs version 2 of the plugin interface" },
    { "no_symbol", "mine/it.so lacks the symbol fishway_plugin" },
    { "crash", "mine/it.so could not be loaded: it crashed (Aborted)" },
    { "range",
      "mine/it.so has a faulty declaration of the stage 'outside': 'x' has the range 'positive'" },
    { "duplicate", "mine/it.so has a stage 'read', and so has /" },
    { "yaml", "line 2 of its YAML is 'figure:'" },
  };
  g_autoptr (Trial) trial = trial_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    install (trial, cases[i][0]);
    trial_run (trial, pipeline);
    assert_refused (trial, "p.yaml:1:10: the plugin /", cases[i][1]);
  }
  trial_write (trial, "mine/it.so", "not a shared object");
  trial_run (trial, pipeline);
  assert_refused (trial, "mine/it.so cannot be loaded: ");
}

TEST (a_stage_added_since_the_first_release_gives_way_to_the_users_own)
{
  g_autoptr (Trial) trial = trial_new ();
  install (trial, "namesake");
  trial_write (trial, "mine/production.stage.yaml",
               "stage: production\nsummary: Ours\noutputs: {table: {from: q}}\n"
               "stages: {q: {use: sql, with: {query: SELECT 7 AS x}}}\n");
  trial_run (trial, "plugins: [mine]\nstages:\n  it: {use: maturity}\n  two: {use: production}\n");
  assert_near (trial_number (trial, "it/table", "", "x"), 2, 0);
  assert_near (trial_number (trial, "two/table", "", "x"), 7, 0);
}

TEST (a_bundled_plugin_is_loaded_only_if_it_is_used)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "p.yaml", "stages:\n  it: {use: sql, with: {query: SELECT 1 AS x}}\n");
  trial_shell (trial, "LD_DEBUG=files $0 check p.yaml");
  assert_contains (trial->err, "/tables.so");
  assert_lacks (trial->err, "/report.so");
  /* Every stage of a shared object is on its list, or it could not be found. */
  trial_shell (
    trial, trial_printf (
             trial,
             "$0 stages | sed -n '/stage.yaml$/q; s/^  \\([^ ]\\+\\).*/\\1/p' | sort >declared && "
             "sort '%s'/*.so.stages | diff - declared",
             trial_built (trial, "plugins")));
  assert_done (trial);
}

TEST (a_crash_in_the_checks_of_a_stage_is_named)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  it: {use: act, with: {how: crash-at-plan}}\n");
  assert_refused (trial, "p.yaml:2:3: while checking 'it', the plugin /",
                  "probes.so crashed (Aborted)");
}
