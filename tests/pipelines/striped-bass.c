/* The striped bass assessment against Chaput & Douglas 2022. */
#include "trial.h"

TEST (gives_the_published_reference_points)
{
  g_autoptr (Trial) trial = trial_pipeline ("striped-bass");
  assert_expected (trial, "striped-bass");
  assert_sampled_well (trial, "fit", 1.01);
  assert_warns_only_of (trial, "the residuals follow cohorts");
  assert_contains (trial->err, ") and years (");
  /* The counts only rise, so they set no ceiling. */
  for (int model = 4; model <= 5; model++) {
    const char *capacity = trial_printf (trial, "model=%d;quantity=capacity", model);
    assert_contains (trial_text (trial, "fit/sensitivity", capacity, "diagnosis"), "prior");
    g_assert_cmpfloat (trial_number (trial, "fit/sensitivity", capacity, "prior"), >,
                       trial_number (trial, "fit/sensitivity", capacity, "likelihood"));
  }
  for (const char *const *word =
         (const char *const[]){ "lrp", "usr", "2019", "p_critical", "Results are in out", NULL };
       *word; word++)
    assert_contains (trial->out, *word);
}

TEST (gives_the_published_models)
{
  g_autoptr (Trial) trial = trial_pipeline ("striped-bass-models");
  assert_expected (trial, "striped-bass-models");
  assert_sampled_well (trial, "fit", 1.01);
}

TEST (gives_the_same_tables_on_one_core_and_two)
{
  g_autoptr (Trial) trial = trial_new ();
  for (const char *const *jobs = (const char *const[]){ "1", "2", NULL }; *jobs; jobs++) {
    trial_fishway (trial, "run", trial_source (trial, "pipelines/striped-bass.yaml"), "--set",
                   "draws=100", "--no-cache", "--jobs", *jobs, "--out", *jobs);
    assert_done (trial);
  }
  trial_shell (trial, "diff --recursive --exclude manifest.json 1 2 >&2");
  assert_done (trial);
}
