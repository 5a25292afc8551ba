/* The reference values are those of R 4's lm, predict and cor.test. */
#include "trial.h"

/* The first of Anscombe's (1973) quartet, and a row that is no pair. */
static const char anscombe[] =
  "x,y (kg)\n10,8.04\n8,6.95\n13,7.58\n9,8.81\n11,8.33\n14,9.96\n6,7.24\n"
  "4,4.26\n12,10.84\n7,4.82\n5,5.68\n20,\n";

static Trial *
regress (const char *keys, const char *data)
{
  return trial_stage ("regression", keys, "data", data, NULL);
}

static double
of (Trial *trial, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "quantity=%s", quantity),
                       column);
}

TEST (gives_the_line_of_lm)
{
  static const struct {
    const char *quantity, *column;
    double value;
  } expected[] = {
    { "n", "estimate", 11 },
    { "intercept", "estimate", 3.000090909091 },
    { "intercept", "sd", 1.124746790809 },
    { "intercept", "lower", 0.455736899929 },
    { "slope", "estimate", 0.500090909091 },
    { "slope", "sd", 0.117905500596 },
    { "slope", "upper", 0.766811681797 },
    { "p_value", "estimate", 0.00216962887308 },
    { "residual_sd", "estimate", 1.23660332273 },
    { "correlation", "estimate", 0.816420516345 },
    { "correlation", "lower", 0.424391213393 },
    { "correlation", "upper", 0.950693253787 },
  };
  g_autoptr (Trial) trial = regress ("with: {level: 0.95}", anscombe);
  assert_done (trial, "leaves out 1 row", "data.csv:13");
  for (gsize i = 0; i < G_N_ELEMENTS (expected); i++)
    assert_close (of (trial, expected[i].quantity, expected[i].column), expected[i].value, 1e-9);
  assert_close (trial_number (trial, "it/fitted", "x=14;year=", "lower"), 8.42342226523, 1e-9);
  assert_near (trial_number (trial, "it/fitted", "x=14", "residual"), 9.96 - 10.0013636364, 1e-9);
  assert_contains (trial_read (trial, "out/it/fitted.csv"),
                   "year,x,y,fitted,lower,upper,residual\n");
  assert_contains (trial_read (trial, "out/datapackage.json"), "\"kg\"");
}

TEST (takes_a_line_of_logarithms_back_to_the_scale_of_y)
{
  g_autoptr (Trial) trial = regress ("with: {log_x: true, log_y: true}", anscombe);
  assert_done (trial);
  assert_close (trial_number (trial, "it/fitted", "x=14;y=9.96", "fitted"), 9.82974018832, 1e-9);
  assert_close (trial_number (trial, "it/fitted", "x=14", "upper"), 11.4443542045, 1e-9);
  assert_near (trial_number (trial, "it/fitted", "x=14", "residual"), log (9.96 / 9.82974018832),
               1e-9);
}

TEST (lags_by_year_and_not_by_row)
{
  /* y(t) = 1 + 2 ln x(t - 2) in `years`. No pair there uses a 0, or 2006's y. */
  g_autoptr (Trial) trial =
    regress ("with: {lag: 2, years: [2002, 2007], log_x: true}",
             "year,x,y\n2007,0,7\n2001,2.718281828459045,0\n2003,1,3\n2000,1,0\n2002,,1\n2006,0,"
             "99\n2005,20.085536923187668,1\n2009,1,5\n");
  assert_done (trial, "data.csv:7");
  assert_near (of (trial, "n", "estimate"), 4, 0);
  assert_near (of (trial, "intercept", "estimate"), 1, 1e-12);
  assert_near (of (trial, "slope", "estimate"), 2, 1e-12);
  assert_near (of (trial, "p_value", "estimate"), 0, 1e-12);
  assert_near (of (trial, "correlation", "lower"), 1, 1e-12);
  assert_near (trial_number (trial, "it/fitted", "year=2003", "x"), G_E, 1e-12);
}

TEST (without_a_lag_years_may_repeat_and_three_pairs_give_no_limits_of_r)
{
  g_autoptr (Trial) trial = regress ("", "year,x,y\n1,1,3\n1,2,1\n,3,2\n");
  assert_done (trial);
  assert_near (of (trial, "correlation", "estimate"), -0.5, 1e-12);
  g_assert_true (isnan (of (trial, "correlation", "lower")));
}

TEST (a_constant_y_has_no_test)
{
  g_autoptr (Trial) trial = regress ("", "x,y\n1,0.1\n2,0.1\n4,0.1\n7,0.1\n");
  assert_done (trial, "y is constant");
  assert_near (of (trial, "slope", "estimate"), 0, 0);
  g_assert_true (isnan (of (trial, "p_value", "estimate")));
  g_assert_true (isnan (of (trial, "correlation", "estimate")));
}

TEST (too_little_data_gives_a_warning_and_missing_estimates)
{
  static const struct {
    const char *data, *message;
    gsize n;
  } cases[] = {
    { "x,y\n", "3 or more pairs of x and y, and the data give 0", 0 },
    { "x,y\n1,\n,2\n", "the data give 0", 0 },
    { "x,y\n1,2\n2,3\n", "the data give 2", 2 },
    { "x,y\n0.1,2\n0.1,3\n0.1,5\n", "x is constant (0.1)", 3 },
    { "x,y\n1e200,2\n1,3\n2,5\n", "too large", 3 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = regress ("", cases[i].data);
    assert_done (trial, "warning", cases[i].message);
    assert_near (of (trial, "n", "estimate"), cases[i].n, 0);
    g_assert_cmpuint (trial_count (trial, "it/estimates", "estimate=;sd=;lower=;upper="), ==, 5);
    g_assert_cmpuint (trial_count (trial, "it/fitted", "fitted=;residual="), ==, cases[i].n);
  }
}

TEST (refuses_bad_input)
{
  static const struct {
    const char *keys, *data, *message;
  } cases[] = {
    { "with: {log_x: true, lag: 1}", "year,x,y\n1,0,1\n2,1,1\n",
      "data.csv:2: column 'x': 0 has no logarithm" },
    { "with: {log_y: true}", "x,y\n1,1\n2,-3\n", "data.csv:3: column 'y': -3 has no logarithm" },
    { "with: {lag: 1}", "x,y\n1,1\n", "`lag` needs a column 'year'" },
    { "with: {years: [1, 2]}", "x,y\n1,1\n", "`years` needs a column 'year'" },
    { "with: {years: [1, 2]}", "year,x,y\n,1,1\n",
      "data.csv:2: column 'year': the value is missing" },
    { "with: {lag: -1}", "year,x,y\n1,1,1\n1,2,2\n", "is repeated, first at data.csv:2" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = regress (cases[i].keys, cases[i].data);
    assert_failed (trial, cases[i].message);
  }
}

TEST (gives_the_curve_of_a_power_between_the_pairs)
{
  g_autoptr (Trial) trial =
    regress ("publish: [curve], with: {log_x: true, log_y: true}", "x,y\n1,3\n2,12\n100,30000\n");
  gsize n = 0;
  const double *x = trial_numbers (trial, "it/curve", "", "x", &n),
               *y = trial_numbers (trial, "it/curve", "", "fitted", &n);
  g_assert_cmpuint (n, ==, 101);
  assert_close (x[50], 10, 1e-12);
  assert_close (y[50], 300, 1e-9);
}
