/* The Miramichi salmon assessment against Chaput 2010. */
#include "trial.h"

TEST (gives_the_published_returns)
{
  g_autoptr (Trial) trial = trial_pipeline ("miramichi-salmon");
  assert_expected (trial, "miramichi-salmon");
  assert_sampled_well (trial, "returns", 1.01);
  assert_sampled_well (trial, "variants", 1.01);
  assert_lacks (trial->err, "diverged");
  assert_lacks (trial->err, "warning");
}
