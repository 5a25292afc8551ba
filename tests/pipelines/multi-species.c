/* Trends, regressions, diet and the fry index against Chaput 2022, and R. */
#include "trial.h"

TEST (gives_the_published_and_reference_values)
{
  g_autoptr (Trial) trial = trial_pipeline ("multi-species");
  assert_expected (trial, "multi-species");
  assert_lacks (trial->err, "warning");
  assert_contains (trial->out, "simulated");
  assert_contains (trial->out, "salmon smolt, was in 28 of the 1,844 stomachs");
}
