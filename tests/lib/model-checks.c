/* Sensitivity, predictive checks, calibration and the tables for figures, on a normal sample. */
#include "trial.h"

#include <fishway/random.h>
#include <fishway/simulate.h>
#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>

static const double four[] = { 1.5, 3, 0.5, 2 };
#define FOUR "1.5\\n3\\n0.5\\n2"

static Trial *
fit (const char *values, const char *with)
{
  Trial *trial = trial_with_probes ();
  trial_run (trial, trial_printf (trial,
                                  "stages:\n"
                                  "  y: {use: read, with: {text: \"y\\n%s\\n\"}}\n"
                                  "  it:\n"
                                  "    use: toy-sample\n"
                                  "    in: y\n"
                                  "    publish: [draws, diagnostics, sensitivity, predictive, "
                                  "predictive_tests, calibration, traces, densities]\n"
                                  "    with: {%s}\n",
                                  values, with));
  return trial;
}

/* The cumulative Jensen-Shannon distance between the draws of sign x, and the same draws with the
 * density raised to `power` (Kallioinen et al. 2024). */
static double
distance (const double *x, double sign, const double *log_density, gsize n, double power)
{
  g_autofree double *sorted = g_new (double, n), *weights = g_new (double, n);
  for (gsize i = 0; i < n; i++) {
    sorted[i] = sign * x[i];
    weights[i] = exp ((power - 1) * log_density[i]);
  }
  gsl_sort2 (sorted, 1, weights, 1, n);
  const double total = fw_moments (weights, n).sum;
  double p = 0, q = 0, divergence = 0, bound = 0;
  for (gsize i = 0; i + 1 < n; i++) {
    const double width = sorted[i + 1] - sorted[i];
    p += 1 / (double) n;
    q += weights[i] / total;
    divergence += width * (p * log2 (2 * p / (p + q)) + q * log2 (2 * q / (p + q)));
    bound += width * (p + q);
  }
  return sqrt (divergence / bound);
}

static double
by_brute_force (const double *x, const double *log_density, gsize n)
{
  double sum = 0;
  for (int side = -1; side <= 1; side += 2)
    sum += fmax (distance (x, 1, log_density, n, pow (1.01, side)),
                 distance (x, -1, log_density, n, pow (1.01, side)));
  return sum / (2 * log2 (1.01));
}

/* Of a fit whose priors come to normal(0, 1) and lognormal(0, 1). */
static void
assert_sensitivity (const char *with)
{
  g_autoptr (Trial) trial = fit (FOUR, with);
  gsize n = 0;
  const double *mean = trial_numbers (trial, "it/draws", "", "mean", &n);
  const double *sd = trial_numbers (trial, "it/draws", "", "sd", &n);
  g_autofree double *prior = g_new (double, n), *likelihood = g_new0 (double, n);
  for (gsize i = 0; i < n; i++) {
    prior[i] = log (gsl_ran_ugaussian_pdf (mean[i]) * gsl_ran_lognormal_pdf (sd[i], 0, 1));
    for (gsize k = 0; k < G_N_ELEMENTS (four); k++)
      likelihood[i] += log (gsl_ran_gaussian_pdf (four[k] - mean[i], sd[i]));
  }
  for (int i = 0; i < 2; i++) {
    const char *where = i ? "quantity=sd" : "quantity=mean";
    assert_close (trial_number (trial, "it/sensitivity", where, "prior"),
                  by_brute_force (i ? sd : mean, prior, n), 1e-3);
    assert_close (trial_number (trial, "it/sensitivity", where, "likelihood"),
                  by_brute_force (i ? sd : mean, likelihood, n), 1e-3);
  }
}

TEST (sensitivity_is_the_papers_difference_of_distances) { assert_sensitivity (""); }

TEST (sensitivity_sees_a_prior_written_by_hand)
{
  assert_sensitivity ("by_hand: true, priors: {mean: 'uniform(-50, 50)'}");
  assert_sensitivity ("by_hand: true, quick: true, priors: {mean: 'uniform(-50, 50)'}");
  g_autoptr (Trial) trial = fit (FOUR, "by_hand: true, calibrate: 5");
  assert_failed (trial, "cannot draw from the prior that this model writes itself");
}

TEST (sensitivity_names_the_cause)
{
  static const char *const cases[][2] = {
    { "priors: {mean: 'normal(0, 100)', sd: 1}", "" },
    { "priors: {mean: 'normal(0, 1)', sd: 100}", "prior-driven" },
    { "priors: {mean: 'normal(-3, 0.5)', sd: 1}", "prior and data" },
    /* This prior agrees with the data, whose mean is 1.75 with an sd of 0.5. */
    { "priors: {mean: 'normal(1.25, 0.5)', sd: 1}", "prior and data" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = fit (FOUR, cases[i][0]);
    /* A fixed sd has no row. */
    g_assert_cmpstr (trial_text (trial, "it/sensitivity", "", "diagnosis"), ==, cases[i][1]);
  }
}

/* With sd 1 the mean's posterior is normal(7 / 5, 1 / 5), in variances. The tolerances are about
 * four standard errors of 500 simulations. */
TEST (predictions_follow_the_closed_form)
{
  g_autoptr (Trial) trial = fit (FOUR, "priors: {sd: 1}");
  assert_lacks (trial->err, "seldom");
  const double centre = 1.4, spread = sqrt (1 + 0.2), of_mean = sqrt (0.25 + 0.2), z = 1.645;
  for (gsize i = 0; i < G_N_ELEMENTS (four); i++) {
    const char *row = trial_printf (trial, "series=y;observation=%zu", i + 1);
    assert_near (trial_number (trial, "it/predictive", row, "observed"), four[i], 0);
    assert_near (trial_number (trial, "it/predictive", row, "estimate"), centre, 0.25);
    assert_near (trial_number (trial, "it/predictive", row, "lower"), centre - z * spread, 0.4);
    assert_near (trial_number (trial, "it/predictive", row, "upper"), centre + z * spread, 0.4);
    assert_near (trial_number (trial, "it/predictive", row, "p_below"),
                 fw_normal_cdf ((four[i] - centre) / spread), 0.08);
  }
  const char *tests = "it/predictive_tests";
  assert_near (trial_number (trial, tests, "statistic=mean", "upper"), centre + z * of_mean, 0.25);
  assert_near (trial_number (trial, tests, "statistic=mean", "p_value"),
               2 * fw_normal_cdf ((centre - 1.75) / of_mean), 0.16);
  /* The data's sum of squares is 3.25, and a simulation's is chi-squared whatever the mean. */
  assert_close (trial_number (trial, tests, "statistic=sd", "observed"), sqrt (3.25 / 3), 1e-9);
  assert_near (trial_number (trial, tests, "statistic=sd", "p_value"),
               2 * gsl_cdf_chisq_Q (3.25, 3), 0.16);
  assert_near (trial_number (trial, tests, "statistic=least", "observed"), 0.5, 0);
  assert_near (trial_number (trial, tests, "statistic=greatest", "observed"), 3, 0);
}

TEST (predictions_notice_a_misfit)
{
  g_autoptr (Trial) narrow = fit (FOUR, "priors: {sd: 0.2}");
  assert_done (narrow, "the model seldom simulates data like 'y': the sd is 1.041, against");
  g_assert_cmpfloat (trial_number (narrow, "it/predictive_tests", "statistic=misfit", "p_value"), <,
                     0.01);

  /* A fitted sd takes up one wild value, so that only the extremes show it. */
  g_autoptr (GString) values = g_string_new ("9");
  for (int i = 0; i < 60; i++)
    g_string_append_printf (values, "\\n%d", i % 3 - 1);
  g_autoptr (Trial) wild = fit (values->str, "");
  assert_done (wild, "the greatest value is 9, against");
  g_assert_cmpfloat (trial_number (wild, "it/predictive_tests", "statistic=sd", "p_value"), >, 0.2);
}

TEST (traces_are_the_draws_thinned)
{
  g_autoptr (Trial) trial = fit (FOUR, "chains: 2, priors: {sd: 1}");
  g_assert_cmpuint (trial_count (trial, "it/traces", "parameter=sd"), ==, 0);
  gsize n = 0, n_draws = 0;
  const double *draws = trial_numbers (trial, "it/draws", ".chain=2", "mean", &n_draws);
  const double *at = trial_numbers (trial, "it/traces", "parameter=mean;chain=2", "iteration", &n);
  const double *values = trial_numbers (trial, "it/traces", "parameter=mean;chain=2", "value", &n);
  g_assert_cmpuint (n, ==, 200);
  for (gsize i = 0; i < n; i++) {
    assert_near (at[i], 5 * i + 1, 0);
    assert_near (values[i], draws[5 * i], 0);
  }
}

TEST (densities_integrate_to_their_mass)
{
  g_autoptr (Trial) trial = fit (FOUR, "priors: {mean: 'normal(0, 1) > 0.5', sd: 'gamma(3, 2)'}");
  for (int i = 0; i < 2; i++) {
    const char *where = i ? "parameter=sd" : "parameter=mean";
    gsize n = 0, n_draws = 0;
    const double *x = trial_numbers (trial, "it/densities", where, "value", &n);
    const double *prior = trial_numbers (trial, "it/densities", where, "prior", &n);
    const double *posterior = trial_numbers (trial, "it/densities", where, "posterior", &n);
    const double *draws = trial_numbers (trial, "it/draws", "", i ? "sd" : "mean", &n_draws);
    const double width = x[1] - x[0], from = x[0] - width / 2, to = x[n - 1] + width / 2;
    const double mass = i ? gsl_cdf_gamma_P (to, 3, 0.5) - gsl_cdf_gamma_P (from, 3, 0.5)
                          : (fw_normal_cdf (to) - fw_normal_cdf (from)) / fw_normal_cdf (-0.5);
    assert_close (fw_moments (prior, n).sum * width, mass, 1e-6);
    assert_near (fw_moments (posterior, n).sum * width, 1, 0.003);
    double mean = 0;
    for (gsize bin = 0; bin < n; bin++)
      mean += x[bin] * posterior[bin] * width;
    assert_close (mean, fw_moments (draws, n_draws).mean, 0.01);
  }
}

#define QUICKLY "chains: 1, warmup: 100, draws: 200, "

TEST (calibration_passes_a_sound_model)
{
  g_autoptr (Trial) trial = fit (FOUR, QUICKLY "calibrate: 400");
  assert_done (trial, "the model passes calibration: the least p among 2 parameters");
  assert_near (trial_number (trial, "it/calibration", "parameter=sd", "replicates"), 400, 0);
  assert_near (trial_number (trial, "it/calibration", "parameter=sd", "coverage"), 0.9, 0.05);
}

TEST (calibration_catches_a_dropped_jacobian)
{
  g_autoptr (Trial) trial = fit (FOUR, QUICKLY "calibrate: 400, flaw: no-jacobian");
  assert_done (trial, "the model fails calibration: the true values of sd do not rank evenly");
}

TEST (calibration_says_what_it_could_not_do)
{
  static const Fault faults[] = {
    { "priors: {mean: 'uniform(-1500, -500)'}", FOUR, 0,
      "of 20 simulated data sets; first: text:2" },
    { "priors: {mean: 'uniform(-3000, -2000)'}", FOUR, 1, "refused every simulated data set" },
    { "priors: {mean: 0, sd: 1}", FOUR, 1, "nothing to test, since every parameter is fixed" },
    { "flaw: no-hierarchy", FOUR, 1, "cannot draw sd from a prior or from the model's hierarchy" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autofree char *with = g_strconcat (QUICKLY "calibrate: 20, ", faults[i].keys, NULL);
    g_autoptr (Trial) trial = fit (faults[i].input, with);
    assert_exit (trial, faults[i].status, faults[i].message);
  }
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  it: {use: toy, with: {model: normal-mean, calibrate: 5}}\n");
  assert_failed (trial, "`calibrate` needs a simulator");
}

TEST (binomial_draws_have_their_moments_at_any_size)
{
  enum { N = 4000 };
  static const double sizes[] = { 1, 50, 3e9, 1e15 }, p = 0.3;
  g_autoptr (gsl_rng) random = fw_random_new (1, 0);
  for (gsize k = 0; k < G_N_ELEMENTS (sizes); k++) {
    double scores[N];
    for (gsize i = 0; i < N; i++)
      scores[i] =
        (fw_draw_binomial (random, sizes[k], p) - sizes[k] * p) / sqrt (sizes[k] * p * (1 - p));
    assert_near (fw_moments (scores, N).mean, 0, 4 / sqrt (N));
    assert_near (fw_moments (scores, N).sd, 1, 4 / sqrt (2 * N));
    assert_near (fw_draw_binomial (random, sizes[k], 0), 0, 0);
    assert_near (fw_draw_binomial (random, sizes[k], 1), sizes[k], 0);
  }
}

TEST (a_quick_form_that_is_not_the_equation_fails_the_fit)
{
  static const char *const cases[][2] = {
    { "quick: true, flaw: wrong-sum", "the log-likelihood is" },
    { "quick: true, flaw: wrong-slope", "the gradient by sd is" },
    { "quick: true, flaw: wrong-terms", "the sum of the observations' terms is" },
    { "quick: true, flaw: no-jacobian", "the hierarchy and the Jacobian is" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = fit (FOUR, cases[i][0]);
    assert_failed (trial, "quick form disagrees with its equation", cases[i][1]);
  }
}

/* In the second and third, the two forms round apart by far more than the fixed tolerance. */
TEST (a_sound_quick_form_passes_however_it_rounds)
{
  static const char *const cases[][2] = {
    { FOUR, "quick: true" },
    { "1000000000000001.5\\n1000000000000003\\n1000000000000000.5",
      "quick: true, draws: 50, warmup: 100, priors: {mean: 'normal(1e15, 3)'}" },
    { "1000000000000001.5\\n1000000000000003\\n1000000000000000.5",
      "quick: true, priors: {mean: 1e15}" },
    { FOUR, "quick: true, chains: 1, draws: 1" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = fit (cases[i][0], cases[i][1]);
    assert_done (trial);
  }
}

TEST (densities_show_a_cauchy_prior)
{
  g_autoptr (Trial) trial = fit (FOUR, "priors: {mean: 'cauchy(1, 2)', sd: 1}");
  gsize n = 0;
  const double *values = trial_numbers (trial, "it/densities", "", "value", &n);
  const double *heights = trial_numbers (trial, "it/densities", "", "prior", &n);
  g_assert_cmpuint (n, ==, 40);
  for (gsize i = 0; i < n; i++)
    assert_close (heights[i], gsl_ran_cauchy_pdf (values[i] - 1, 2), 1e-3);
}
