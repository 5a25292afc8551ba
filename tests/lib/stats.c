/* Distribution functions, summaries and solvers. Figures with many digits are from R 4.2. */
#include "trial.h"

#include <fishway/estimates.h>
#include <fishway/solve.h>
#include <fishway/stats.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

TEST (quantiles_hold_where_those_of_gsl_hang_or_fail)
{
  static const double betas[][4] = {
    { 0.025, 1e6, 1e6, 0.499307048333949 },      { 0.95, 0.5, 1e4, 0.000192059297092767 },
    { 0.05, 0.01, 0.01, 9.83918061493631e-101 }, { 0.3, 2, 5, 0.181803471318949 },
    { 0.999, 1e6, 3, 0.999999809466831 },        { 0.05, 1, 1, 0.05 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (betas); i++)
    assert_close (fw_beta_quantile (betas[i][0], betas[i][1], betas[i][2]), betas[i][3], 1e-9);
  assert_close (fw_gamma_quantile (0.05, 0.01, 1), 4.46553501891039e-131, 1e-9);
  assert_close (fw_gamma_quantile (0.95, 1e6, 2), 500822.710972595, 1e-9);
  assert_close (fw_gamma_quantile (0.5, 3, 4), 0.66851507843089, 1e-12);
}

TEST (normal_and_student)
{
  assert_close (fw_student_span (0.9, 7), 1.89457860509001, 1e-10);
  assert_close (fw_student_span (0.95, 2.5), 3.57465484200369, 1e-10);
  assert_close (fw_student_p_value (-2.3, 9), 0.0469993889218631, 1e-12);
  assert_close (fw_student_p_value (40, 9), 1.89829984493398e-11, 1e-12);
  assert_close (fw_normal_between (9, 10), 1.1285122074236e-19, 1e-12);
  assert_close (fw_normal_span (0.95), 1.95996398454005, 1e-13);
  g_assert_true (isnan (fw_student_span (0.9, 0)));
}

TEST (selection_gives_the_quantiles_that_sorting_does)
{
  static const double p[] = { 0, 0.05, 0.5, 0.5, 0.95, 1 };
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  for (gsize n = 1; n < 3000; n += 1 + n / 3) {
    g_autofree double *x = g_new (double, n);
    for (gsize i = 0; i < n; i++)
      x[i] = n % 2 ? g_rand_double (random) : g_rand_int_range (random, 0, 5);
    g_autofree double *sorted = g_memdup2 (x, n * sizeof (double));
    gsl_sort (sorted, 1, n);
    double got[G_N_ELEMENTS (p)];
    fw_quantiles (x, n, p, G_N_ELEMENTS (p), got);
    for (gsize i = 0; i < G_N_ELEMENTS (p); i++)
      assert_near (got[i], gsl_stats_quantile_from_sorted_data (sorted, 1, n, p[i]), 1e-14);
  }
}

TEST (a_summary_passes_over_missing_values)
{
  const FwEstimate summary = fw_summarise ((const double[]){ 4, NAN, 1, 3, 2, 5 }, 6, 0.5);
  g_assert_true (summary.estimate == 3 && summary.lower == 2 && summary.upper == 4);
  assert_close (summary.sd, sqrt (2.5), 1e-15);
  g_assert_true (isnan (fw_summarise ((const double[]){ NAN }, 1, 0.5).estimate));
}

TEST (a_weighted_line_equals_that_of_lm)
{
  const FwLine line =
    fw_line_fit ((const double[]){ 1, 2, 4, 7, 8 }, (const double[]){ 2.1, 2.9, 5.5, 7.4, 9.3 },
                 (const double[]){ 1, 2, 1, 3, 0.5 }, 5);
  assert_close (line.intercept, 1.2, 1e-12);
  assert_close (line.slope, 0.91911764705882, 1e-12);
  assert_close (line.intercept_sd, 0.397821608369331, 1e-12);
  assert_close (line.slope_sd, 0.076278811356557, 1e-12);
  assert_close (line.sigma, 0.53865300409775, 1e-12);
}

static double
cosine (double x, G_GNUC_UNUSED gpointer data)
{
  return cos (x);
}

/* Rosenbrock's valley, walled off above x = 1.05. */
static double
valley (const double *x, double *gradient, G_GNUC_UNUSED gpointer data)
{
  const double bend = x[1] - x[0] * x[0];
  gradient[0] = -400 * x[0] * bend - 2 * (1 - x[0]);
  gradient[1] = 200 * bend;
  return x[0] > 1.05 ? (double) NAN : 100 * bend * bend + (1 - x[0]) * (1 - x[0]);
}

TEST (solvers)
{
  assert_near (fw_root (cosine, NULL, 0, 3, 1e-12), G_PI / 2, 1e-12);
  g_assert_true (isnan (fw_root (cosine, NULL, 0, 1, 1e-12)));
  assert_near (fw_minimum (cosine, NULL, 1, 2.5, 5, 1e-7), G_PI, 1e-6);

  double x[] = { -1.2, 1 }, hessian[4];
  assert_near (fw_minimise (valley, NULL, x, 2), 0, 1e-12);
  fw_hessian (valley, NULL, x, 2, hessian);
  assert_close (hessian[0], 802, 1e-5);
  assert_close (hessian[1], -400, 1e-5);
  assert_close (hessian[3], 200, 1e-5);
}
