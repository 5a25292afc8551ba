/* NUTS on posteriors with known answers. Each mean must lie within 4 Monte Carlo standard errors.
 */
#include "trial.h"

#include <fishway/stats.h>
#include <gsl/gsl_sf_psi.h>
#include <gsl/gsl_statistics_double.h>

static Trial *
fit (const char *with)
{
  Trial *trial = trial_with_probes ();
  trial_run (trial,
             trial_printf (
               trial,
               "stages:\n  it: {use: toy, publish: [estimates, draws, diagnostics], with: {%s}}\n",
               with));
  return trial;
}

static double
diagnostic (Trial *trial, const char *parameter, const char *column)
{
  return trial_number (trial, "it/diagnostics", trial_printf (trial, "parameter=%s", parameter),
                       column);
}

static void
assert_posterior (Trial *trial, const char *parameter, double mean, double sd)
{
  gsize n = 0;
  const double *draws = trial_numbers (trial, "it/draws", "", parameter, &n);
  const FwMoments moments = fw_moments (draws, n);
  g_assert_cmpfloat (diagnostic (trial, parameter, "ess_bulk"), >, 0.15 * n);
  assert_near (moments.mean, mean, 4 * sd / sqrt (diagnostic (trial, parameter, "ess_bulk")));
  assert_close (moments.sd, sd, 4 / sqrt (diagnostic (trial, parameter, "ess_tail")));
  assert_sampled_well (trial, "it", 1.01);
}

TEST (a_correlated_normal_with_scales_far_apart)
{
  static const char *const settings[] = { "metric: dense", "metric: diagonal", "metric: low-rank",
                                          "record: true", "from_mode: true, warmup: 100" };
  for (gsize i = 0; i < G_N_ELEMENTS (settings); i++) {
    g_autofree char *with = g_strdup_printf (
      "model: correlated, draws: 5000, %s, priors: {x: 'normal(0, 1e9)', y: 'normal(0, 1e9)'}",
      settings[i]);
    g_autoptr (Trial) trial = fit (with);
    gsize n = 0;
    const double *x = trial_numbers (trial, "it/draws", "", "x", &n),
                 *y = trial_numbers (trial, "it/draws", "", "y", &n);
    assert_near (gsl_stats_correlation (x, 1, y, 1, n), 0.96, 0.005);
    assert_near (fw_moments (x, n).mean, 3, 4 * 0.01 / sqrt (diagnostic (trial, "x", "ess_bulk")));
    assert_close (fw_moments (y, n).sd, 1000, 0.04);
    /* Only a metric that knows the correlation makes the draws nearly independent. */
    g_assert_true ((diagnostic (trial, "y", "ess_bulk") > 0.5 * n) == (i != 1));
  }
}

TEST (a_beta_binomial_with_its_deviance_and_waic)
{
  g_autoptr (Trial) trial =
    fit ("model: beta-binomial, draws: 20000, level: 0.8, priors: {x: 'beta(2, 3)'}");
  const double a = 9, b = 16, n = a + b;
  assert_posterior (trial, "x", a / n, sqrt (a * b / (n * n * (n + 1))));
  assert_near (trial_number (trial, "it/estimates", "quantity=x", "lower"),
               fw_beta_quantile (0.1, a, b), 0.003);
  assert_near (trial_estimate (trial, "quantity=x"), fw_beta_quantile (0.5, a, b), 0.003);

  /* E ln p = psi(a) - psi(a + b), and its variance is psi'(a) - psi'(a + b). */
  const double p_waic = 7 * gsl_sf_psi_1 (a) + 13 * gsl_sf_psi_1 (b) - 20 * gsl_sf_psi_1 (n);
  assert_near (diagnostic (trial, "x", "deviance"),
               -2 * (7 * gsl_sf_psi (a) + 13 * gsl_sf_psi (b) - 20 * gsl_sf_psi (n)), 0.03);
  assert_near (diagnostic (trial, "x", "p_waic"), p_waic, 0.03);
  assert_near (diagnostic (trial, "x", "waic"), -2 * (7 * log (a / n) + 13 * log (b / n) - p_waic),
               0.06);
}

TEST (a_conjugate_normal)
{
  g_autoptr (Trial) trial = fit ("model: normal-mean, draws: 10000, priors: {x: 'normal(2, 5)'}");
  const double precision = 1 / 25.0 + 8 / 100.0;
  assert_posterior (trial, "x", (2 / 25.0 + 70 / 100.0) / precision, sqrt (1 / precision));
}

TEST (bounded_parameters_keep_their_priors)
{
  const double half_mean = sqrt (2 / G_PI), half_sd = sqrt (1 - 2 / G_PI);
  const struct {
    const char *prior;
    double mean, sd;
  } cases[] = {
    { "normal(0, 1) > 0", half_mean, half_sd },
    { "normal(5, 2) < 5", 5 - 2 * half_mean, 2 * half_sd },
    { "uniform(-1, 5)", 2, sqrt (3) },
    { "gamma(6, 4)", 1.5, sqrt (6) / 4 },
    { "exponential(4)", 0.25, 0.25 },
    { "inverse_gamma(12, 22)", 2, 2 / sqrt (10) },
    { "student(10, 3, 2)", 3, 2 * sqrt (1.25) },
    { "cauchy(0, 1) > 0 < 1", 2 * G_LN2 / G_PI, sqrt (4 / G_PI - 1 - pow (2 * G_LN2 / G_PI, 2)) },
    { "beta(0.5, 0.5)", 0.5, sqrt (0.125) },
    { "lognormal(1, 0.2)", exp (1.02), exp (1.02) * sqrt (expm1 (0.04)) },
    { "beta(2, 1) > 0.5", 7 / 9.0, sqrt (5 / 8.0 - 49 / 81.0) },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with =
      g_strdup_printf ("model: prior-only, draws: 5000, priors: {x: '%s'}", cases[i].prior);
    g_autoptr (Trial) trial = fit (with);
    assert_posterior (trial, "x", cases[i].mean, cases[i].sd);
  }
}

/* The prior's median is near 1e298. Times 7 of 20, it is all but beta(7, 14). */
TEST (a_vague_inverse_gamma_starts_where_the_data_are_possible)
{
  g_autoptr (Trial) trial =
    fit ("model: beta-binomial, priors: {x: 'inverse_gamma(0.001, 0.0002)'}");
  assert_done (trial);
  assert_near (trial_estimate (trial, "quantity=x"), fw_beta_quantile (0.5, 7, 14), 0.015);
}

/* Given tau, the schools and mu integrate out in closed form; tau is then summed on a grid. */
TEST (a_hierarchical_model_against_quadrature)
{
  static const double effects[] = { 28, 8, -3, 7, -1, 1, 18, 12 },
                      errors[] = { 15, 10, 16, 11, 9, 11, 10, 18 };
  double mass = 0, tau_sums[2] = { 0 }, mu_sums[2] = { 0 };
  for (int step = 0; step < 3000; step++) {
    const double tau = (step + 0.5) / 100;
    double precision = 1 / 100.0, weighted = 0, log_density = 0;
    for (gsize i = 0; i < G_N_ELEMENTS (effects); i++) {
      const double variance = errors[i] * errors[i] + tau * tau;
      precision += 1 / variance;
      weighted += effects[i] / variance;
      log_density -= (log (variance) + effects[i] * effects[i] / variance) / 2;
    }
    const double mu = weighted / precision,
                 density = exp (log_density + (mu * weighted - log (precision)) / 2);
    mass += density;
    tau_sums[0] += density * tau;
    tau_sums[1] += density * tau * tau;
    mu_sums[0] += density * mu;
    mu_sums[1] += density * (mu * mu + 1 / precision);
  }
  static const char *const forms[] = { "schools", "schools, record: true",
                                       "guided-schools, record: true" };
  for (gsize i = 0; i < G_N_ELEMENTS (forms); i++) {
    g_autofree char *with =
      g_strdup_printf ("model: %s, draws: 10000, target_accept: 0.95, metric: diagonal, "
                       "priors: {x: 'normal(0, 10)', y: 'uniform(0, 30)'}",
                       forms[i]);
    g_autoptr (Trial) trial = fit (with);
    assert_posterior (trial, "x", mu_sums[0] / mass,
                      sqrt (mu_sums[1] / mass - pow (mu_sums[0] / mass, 2)));
    assert_posterior (trial, "y", tau_sums[0] / mass,
                      sqrt (tau_sums[1] / mass - pow (tau_sums[0] / mass, 2)));
  }
}

TEST (a_model_that_cannot_be_recorded_is_not_fitted_as_another)
{
  g_autoptr (Trial) branching = fit ("model: branching, record: true");
  assert_failed (branching, "it reads a parameter's value");
  g_autoptr (Trial) by_hand = fit ("model: wrong-gradient, record: true");
  assert_failed (by_hand, "the model cannot be compiled: ", "fw_apply");
}

TEST (poor_sampling_brings_a_warning)
{
  g_autoptr (Trial) funnel =
    fit ("model: funnel, target_accept: 0.6, priors: {y: 'normal(0, 1000)'}");
  assert_done (funnel, "warning: stage 'it': ", "draws diverged, so the estimates may be biased");
  g_autoptr (Trial) modes = fit ("model: two-modes, chains: 16, draws: 200");
  assert_done (modes, "the chains disagree: R-hat of x is");
  g_autoptr (Trial) few = fit ("model: prior-only, draws: 50");
  assert_done (few, "the bulk ESS of x is");
}

TEST (a_wrong_gradient_shows_in_the_diagnostics)
{
  g_autoptr (Trial) trial = fit ("model: wrong-gradient");
  g_assert_cmpfloat (diagnostic (trial, "x", "gradient_error"), >, 0.1);
}

TEST (a_number_fixes_a_parameter)
{
  g_autoptr (Trial) trial = fit ("model: beta-binomial, priors: {x: 0.25}");
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_near (trial_number (trial, "it/estimates", "quantity=x", "sd"), 0, 0);
  assert_close (diagnostic (trial, "x", "deviance"), -2 * (7 * log (0.25) + 13 * log (0.75)),
                1e-12);
  g_autoptr (Trial) impossible = fit ("model: beta-binomial, priors: {x: 0}");
  assert_failed (impossible, "no values of the parameters at which the data are possible",
                 "observation 1 of 2 is impossible, with x fixed at 0;");
  g_autoptr (Trial) outside =
    fit ("model: beta-binomial, priors: {x: 'uniform(2, 3)', y: 'normal(0, 1)'}");
  assert_failed (outside, "is impossible, with x = 2.5");
}

TEST (a_prior_outside_its_support_is_refused)
{
  g_autoptr (Trial) trial =
    fit ("model: prior-only, priors: {share: 'uniform(2, 3)', y: 'norml(0, 1)'}");
  assert_refused (trial, "'share': nothing of the prior is left between 0 and 1",
                  "did you mean 'normal'?");
  g_autoptr (Trial) fixed = fit ("model: prior-only, priors: {share: 0}");
  assert_refused (fixed, "'share' must be above 0, not 0");
}

TEST (draws_depend_on_the_seed_and_not_on_the_threads)
{
  /* Five recorded chains fill one vector and a lane of the next. */
  static const char *const forms[] = { "schools", "guided-schools, record: true, chains: 5" };
  for (gsize i = 0; i < G_N_ELEMENTS (forms); i++) {
    g_autoptr (Trial) trial = trial_with_probes ();
    const char *yaml = trial_printf (trial,
                                     "stages:\n  it: {use: toy, publish: draws, with: {model: %s, "
                                     "priors: {y: 'uniform(0, 9)'}}}\n",
                                     forms[i]);
    trial_run (trial, yaml, "--no-cache", "--jobs", "1");
    const char *alone = trial_read (trial, "out/it/draws.csv");
    assert_contains (alone, ".chain,.iteration,.draw,x,y,school[1],");
    trial_run (trial, yaml, "--no-cache", "--jobs", "3");
    g_assert_true (g_str_equal (trial_read (trial, "out/it/draws.csv"), alone));
    trial_run (trial, yaml, "--set", "seed=2");
    g_assert_false (g_str_equal (trial_read (trial, "out/it/draws.csv"), alone));
  }
}

TEST (divergent_draws_are_marked_after_every_parameter)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial,
             "stages:\n"
             "  it:\n"
             "    use: toy\n"
             "    publish: [draws, diagnostics]\n"
             "    cases:\n"
             "      shape:\n"
             "        easy: {model: prior-only}\n"
             "        funnel: {model: funnel, target_accept: 0.6, priors: {y: 'normal(0, 1000)'}}\n"
             "  long: {use: reshape, in: it.draws, with: {to: long, keep: [shape, .chain, "
             ".iteration, .draw]}}\n");
  assert_contains (trial_read (trial, "out/it/draws.csv"),
                   "shape,.chain,.iteration,.draw,x,y,.divergent\n");
  g_assert_cmpuint (trial_count (trial, "it/draws", "shape=easy;.divergent=0"), ==, 4000);
  gsize n = 0;
  const double *x = trial_numbers (trial, "it/draws", "shape=funnel;.divergent=1", "x", &n);
  g_assert_cmpuint (n, >, 0);
  assert_near (n, trial_number (trial, "it/diagnostics", "shape=funnel;parameter=x", "divergences"),
               0);
  /* They are in the funnel's neck. */
  const double of_divergent = fw_moments (x, n).mean;
  x = trial_numbers (trial, "it/draws", "shape=funnel;.divergent=0", "x", &n);
  g_assert_cmpfloat (of_divergent, <, fw_moments (x, n).mean);
  assert_lacks (trial_read (trial, "out/long/table.csv"), "divergent");
}
