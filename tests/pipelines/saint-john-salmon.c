/* The Saint John River assessment against Marshall 1988. */
#include "trial.h"

TEST (gives_the_published_status_and_forecast)
{
  g_autoptr (Trial) trial = trial_pipeline ("saint-john-salmon");
  assert_expected (trial, "saint-john-salmon");
  assert_contains (trial->out, "surplus");
}
