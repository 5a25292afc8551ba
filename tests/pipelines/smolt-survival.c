/* The smolt pipeline against an independent fit, and against the truth behind its simulated data.
 */
#include "trial.h"

/* How many of the true survivals in truth-simulated.csv lie within their 90% intervals. */
static int
count_covered (Trial *trial, int *total)
{
  g_autofree char *text = NULL;
  g_assert_true (g_file_get_contents (
    trial_source (trial, "data/smolt-survival/truth-simulated.csv"), &text, NULL, NULL));
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);
  int covered = 0;
  for (char **line = lines + 1; *line && **line; line++) {
    g_auto (GStrv) cells = g_strsplit (*line, ",", -1);
    if (!g_str_equal (cells[5], "survival") || g_str_equal (cells[3], "strait_twin"))
      continue;
    const char *where = trial_printf (trial, "river=%s;year=%s;occasion=%s;quantity=survival",
                                      cells[1], cells[2], cells[3]);
    const double truth = g_ascii_strtod (cells[6], NULL);
    covered += trial_number (trial, "survival/estimates", where, "lower") <= truth
               && truth <= trial_number (trial, "survival/estimates", where, "upper");
    ++*total;
  }
  return covered;
}

TEST (gives_the_expected_values_and_covers_the_truth)
{
  g_autoptr (Trial) trial = trial_pipeline ("smolt-survival");
  assert_expected (trial, "smolt-survival");
  assert_sampled_well (trial, "survival", 1.01);
  assert_lacks (trial->err, "warning: stage 'survival'");

  int total = 0;
  const int covered = count_covered (trial, &total);
  g_assert_cmpint (total, ==, 132);
  /* 90% of them, give or take two binomial standard deviations. */
  assert_near (covered, 118.8, 6.9);
}
