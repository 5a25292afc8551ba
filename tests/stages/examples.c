#include "trial.h"

TEST (every_stage_has_an_example_that_runs_without_a_warning)
{
  g_autoptr (Trial) trial = trial_new ();
  g_auto (GStrv) types = trial_stage_types (trial);
  gsize stages = 0;
  for (char **type = types; *type; type++) {
    trial_fishway (trial, "describe", *type, "--example");
    assert_done (trial);
    assert_contains (trial->out, trial_printf (trial, "use: %s", *type));
    trial_run (trial, trial->out, "--strict");
    assert_done (trial);
    stages++;
  }
  g_assert_cmpuint (stages, >=, 7);
}
