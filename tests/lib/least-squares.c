#include "trial.h"

#include <fishway/least-squares.h>

/* Misra1a of NIST's Statistical Reference Datasets: y = b1 (1 - exp(-b2 x)). */
enum { ROWS = 14 };
static const double pressure[ROWS] = { 77.6,  114.9, 141.1, 190.8, 239.9, 289.0, 332.8,
                                       378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760.0 };
static const double volume[ROWS] = { 10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02,
                                     44.82, 50.76, 55.05, 61.01, 66.40, 75.47, 81.78 };

static void
misra (const double *b, double *residuals, double *jacobian, G_GNUC_UNUSED gconstpointer data)
{
  for (gsize i = 0; i < ROWS; i++) {
    const double left = exp (-b[1] * pressure[i]);
    residuals[i] = b[0] * (1 - left) - volume[i];
    if (jacobian) {
      jacobian[2 * i] = 1 - left;
      jacobian[2 * i + 1] = b[0] * pressure[i] * left;
    }
  }
}

static FwLeastSquares
fit_misra (double *b)
{
  double residuals[ROWS], jacobian[2 * ROWS];
  FwLeastSquares fit =
    fw_least_squares (ROWS, 2, fw_least_squares_minimise (misra, NULL, ROWS, b, 2), 0.9);
  misra (b, residuals, jacobian, NULL);
  g_assert_true (fw_least_squares_set_jacobian (&fit, jacobian, ROWS));
  return fit;
}

TEST (certified_values_from_both_starts)
{
  double starts[2][2] = { { 500, 1e-4 }, { 250, 5e-4 } };
  for (gsize i = 0; i < 2; i++) {
    const FwLeastSquares fit = fit_misra (starts[i]);
    assert_close (starts[i][0], 2.3894212918e2, 1e-8);
    assert_close (starts[i][1], 5.5015643181e-4, 1e-8);
    assert_close (fit.rss, 1.2455138894e-1, 1e-9);
    assert_close (fit.sigma, 1.0187876330e-1, 1e-9);
    assert_close (fw_least_squares_sd (&fit, 0), 2.7070075241, 1e-7);
    assert_close (fw_least_squares_sd (&fit, 1), 7.2668688436e-6, 1e-7);
    assert_close (fit.t, 1.782288, 1e-6);
  }
}

static double
product (const double *b, G_GNUC_UNUSED gconstpointer data)
{
  return b[0] * b[1];
}

TEST (delta_method_gives_the_variance_of_a_product)
{
  double b[2] = { 250, 5e-4 };
  const FwLeastSquares fit = fit_misra (b);
  const double cv0 = fw_least_squares_sd (&fit, 0) / b[0];
  const double cv1 = fw_least_squares_sd (&fit, 1) / b[1];
  const double r = fw_least_squares_correlation (&fit, 0, 1);
  const double sd = b[0] * b[1] * sqrt (cv0 * cv0 + cv1 * cv1 + 2 * r * cv0 * cv1);
  assert_close (fw_delta_sd (&fit, (const double[]){ b[1], b[0] }), sd, 1e-9);
  assert_close (fw_delta_sd_of (&fit, product, b, NULL), sd, 1e-6);
}

TEST (an_undetermined_parameter_has_no_sd)
{
  const double jacobians[][6] = {
    { 1, 2, 1, 2, 1, 2 }, { 1, 0, 2, 0, 3, 0 }, { 1, 1, 1, NAN, 1, 3 }, { 1, 1, 1, HUGE_VAL, 1, 3 }
  };
  for (gsize i = 0; i < G_N_ELEMENTS (jacobians); i++) {
    FwLeastSquares fit = fw_least_squares (3, 2, 1, 0.9);
    g_assert_false (fw_least_squares_set_jacobian (&fit, jacobians[i], 3));
    g_assert_true (isnan (fw_least_squares_sd (&fit, 1)));
    g_assert_true (isnan (fw_delta_sd (&fit, (const double[]){ 1, 1 })));
  }
}

/* A line through x = 1, 2, 3 has Sxx = 2. */
TEST (units_do_not_decide_what_is_determined)
{
  FwLeastSquares fit = fw_least_squares (3, 2, 1, 0.9);
  g_assert_true (
    fw_least_squares_set_jacobian (&fit, (const double[]){ 1, 1e15, 1, 2e15, 1, 3e15 }, 3));
  assert_close (fw_least_squares_sd (&fit, 1), sqrt (0.5) * 1e-15, 1e-12);
  assert_close (fw_least_squares_correlation (&fit, 0, 1), -2 / sqrt (14.0 / 3), 1e-12);
}

static void
logarithm (const double *x, double *residuals, double *jacobian, G_GNUC_UNUSED gconstpointer data)
{
  residuals[0] = log (x[0]) + 5;
  if (jacobian)
    jacobian[0] = 1 / x[0];
}

TEST (the_search_steps_back_from_undefined_residuals)
{
  double x = 100;
  assert_near (fw_least_squares_minimise (logarithm, NULL, 1, &x, 1), 0, 1e-18);
  assert_close (x, exp (-5), 1e-9);
  x = -1;
  g_assert_true (isnan (fw_least_squares_minimise (logarithm, NULL, 1, &x, 1)));
}

static double
reported (double n, double rss, double sum_log_y, const char *quantity)
{
  g_autoptr (FwTable) table = fw_table_new ();
  fw_table_add_column (table, fw_column_new ("quantity", FW_TEXT, NULL));
  for (const char *const *name = FW_NAMES ("estimate", "sd", "lower", "upper"); *name; name++)
    fw_table_add_column (table, fw_column_new (*name, FW_NUMBER, NULL));
  const FwLeastSquares fit = fw_least_squares (n, 2, rss, 0.9);
  fw_least_squares_report (table, &fit, sum_log_y, NULL);
  g_assert_cmpuint (fw_table_rows (table), ==, 5);
  return fw_table_lookup (table, "estimate", { "quantity", .text = quantity });
}

/* R's lm (dist ~ speed, cars). */
TEST (information_rows_equal_those_of_r)
{
  const double rss = 11353.52105;
  assert_close (reported (50, rss, 0, "sigma"), 15.37959, 1e-6);
  assert_close (reported (50, rss, 0, "log_likelihood"), -206.5784, 1e-6);
  assert_close (reported (50, rss, 0, "aic"), 419.1569, 1e-6);
  assert_close (reported (50, rss, 10, "aicc"), 419.1569 + 20 + 24.0 / 46, 1e-6);
}

TEST (what_is_undefined_is_missing)
{
  g_assert_true (isnan (reported (4, 1, 0, "aicc")));
  g_assert_true (isnan (reported (2, 1, 0, "sigma")));
  g_assert_true (isnan (reported (9, 0, 0, "aic")));
  g_assert_true (isnan (reported (9, NAN, 0, "log_likelihood")));
  assert_near (reported (9, NAN, 0, "n"), 9, 0);
}
