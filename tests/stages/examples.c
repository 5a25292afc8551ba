#include "trial.h"

TEST (every_stage_has_an_example_that_runs_without_a_warning)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "stages");
  g_auto (GStrv) lines = g_strsplit (trial->out, "\n", -1);
  gsize stages = 0;
  for (gsize i = 0; lines[i]; i++) {
    if (!g_str_has_prefix (lines[i], "  ") || lines[i][2] == ' ')
      continue;
    g_auto (GStrv) words = g_strsplit (lines[i] + 2, " ", 2);
    trial_fishway (trial, "describe", words[0], "--example");
    assert_done (trial);
    assert_contains (trial->out, trial_printf (trial, "use: %s", words[0]));
    trial_run (trial, trial->out, "--strict");
    assert_done (trial);
    stages++;
  }
  g_assert_cmpuint (stages, >=, 7);
}
