/* Each Bayesian stage's simulator, on the small pipelines of tests/calibration. Calibration itself
 * is slow, so here it only has to run. */
#include "trial.h"

#include <fishway/stats.h>

static void
assert_every_estimate_has_a_sensitivity (Trial *trial)
{
  gsize n = 0, varying = 0;
  const double *sd = trial_numbers (trial, "fit/estimates", "", "sd", &n);
  for (gsize i = 0; i < n; i++)
    varying += sd[i] > 0;
  g_assert_cmpuint (trial_count (trial, "fit/sensitivity", ""), ==,
                    varying - trial_count (trial, "fit/estimates", "quantity=deviance"));
}

/* Where the model suits the data, they lie mostly within the simulations' limits. */
static void
assert_simulations_resemble_the_data (Trial *trial, const char *variant)
{
  gsize n = 0, outside = 0;
  const double *observed = trial_numbers (trial, "fit/predictive", variant, "observed", &n);
  const double *lower = trial_numbers (trial, "fit/predictive", variant, "lower", &n);
  const double *upper = trial_numbers (trial, "fit/predictive", variant, "upper", &n);
  for (gsize i = 0; i < n; i++)
    outside += !(observed[i] >= lower[i] && observed[i] <= upper[i]);
  g_assert_cmpuint (outside, <=, n / 3);
}

/* `series` has `n` observations in that variant, and `sum` is their sum. */
static void
assert_simulated (const char *stage, const char *variant, const char *series, gsize n, double sum)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "run",
                 trial_source (trial, trial_printf (trial, "tests/calibration/%s.yaml", stage)),
                 "--out", "out", "--set", "replicates=2");
  assert_done (trial, "passes calibration");
  gsize found = 0;
  const double *observed =
    trial_numbers (trial, "fit/predictive", trial_printf (trial, "%s;series=%s", variant, series),
                   "observed", &found);
  g_assert_cmpuint (found, ==, n);
  assert_close (fw_moments (observed, n).sum, sum, 1e-9);
  assert_simulations_resemble_the_data (trial, variant);
  assert_every_estimate_has_a_sensitivity (trial);
}

TEST (growth_by_age)
{
  assert_simulated ("von-bertalanffy", "curve=gompertz;error=normal", "sd of length at age", 5,
                    2 + 3 + 3 + 4 + 5);
}

TEST (recruits_of_the_pairs_used)
{
  assert_simulated ("stock-recruit", "variant=narrow-alpha", "ln recruits", 6,
                    log (710.0 * 1050 * 1700 * 1850 * 1250 * 1400));
}

TEST (spawners_of_the_modelled_cohorts)
{
  assert_simulated ("life-cycle", "variant=beverton-holt", "ln spawners of age 3", 5,
                    log (120.0 * 130 * 170 * 190 * 200));
}

TEST (salmon_by_river_and_age)
{
  assert_simulated ("salmon-cohort", "variant=offset", "ln 2SW returns, north", 3,
                    log (1050.0 * 880 * 1130));
}

TEST (detections_by_occasion_and_group)
{
  /* The array was absent in 2002. */
  assert_simulated ("cjs", "variant=random-years", "detections at bay", 2, 15 + 15);
}

TEST (recaptures_by_pair_of_sites)
{
  assert_simulated ("mark-recapture", "model=hierarchical", "recaptures at north_trap from estuary",
                    2, 21 + 15);
}
