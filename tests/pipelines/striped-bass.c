/* The striped bass assessment against Chaput & Douglas 2022. */
#include "trial.h"

TEST (gives_the_published_reference_points)
{
  g_autoptr (Trial) trial = trial_pipeline ("striped-bass");
  assert_expected (trial, "striped-bass");
  assert_sampled_well (trial, "fit", 1.01);
  assert_lacks (trial->err, "warning");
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
