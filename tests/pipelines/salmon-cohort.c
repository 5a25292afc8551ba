/* The cohort model against an independent implementation, on simulated data. */
#include "trial.h"

TEST (gives_the_reference_values_under_each_variant)
{
  g_autoptr (Trial) trial = trial_pipeline ("salmon-cohort");
  assert_expected (trial, "salmon-cohort");
  assert_sampled_well (trial, "cohort", 1.01);
  assert_lacks (trial->err, "warning");
}
