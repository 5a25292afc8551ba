/* Growth, mortality and the traffic light of striped bass against Chaput & Douglas 2022. */
#include "trial.h"

TEST (gives_the_published_values)
{
  g_autoptr (Trial) trial = trial_pipeline ("striped-bass-biology");
  assert_done (trial, "Gislason's equation is for cm", "the zone 'healthy' holds one value");
  assert_expected (trial, "striped-bass-biology");
  assert_sampled_well (trial, "growth", 1.01);
  g_assert_cmpstr (trial_text (trial, "growth/sensitivity", "quantity=k", "diagnosis"), ==, "");
  g_assert_cmpfloat (trial_number (trial, "growth/sensitivity", "quantity=k", "likelihood"), >,
                     0.05);
}
