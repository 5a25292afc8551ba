/* The reference values are those of R 4's lm and predict, refitted for each hindcast. */
#include "trial.h"

static const char runs[] = "year,x,y\n8,2000,\n1,1400,1050\n2,3600,2100\n3,2700,1500\n4,2300,1250\n"
                           "5,3100,2050\n6,1900,1100\n7,2600,1900\n";
static const double median = 1284.30876287, variance = 0.135300343278 * 0.135300343278;

static Trial *
forecast (const char *keys, const char *data)
{
  return trial_stage ("regression-forecast", keys, "data", data, NULL);
}

static double
in_year_8 (Trial *trial, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "year=8;quantity=%s", quantity),
                       column);
}

TEST (corrects_the_mean_but_not_the_limits_of_one_year)
{
  const struct {
    const char *keys;
    double factor;
  } cases[] = {
    { "", exp (variance * 6 / 14) },
    { "with: {correction: lognormal}", exp (variance / 2) },
    { "with: {correction: none}", 1 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = forecast (cases[i].keys, runs);
    assert_done (trial);
    assert_lacks (trial->err, "warning");
    assert_near (trial_estimate (trial, "quantity=n;year="), 7, 0);
    assert_close (in_year_8 (trial, "median", "estimate"), median, 1e-9);
    assert_close (in_year_8 (trial, "forecast", "estimate"), cases[i].factor * median, 1e-9);
    assert_close (in_year_8 (trial, "forecast", "lower"), 952.424227694, 1e-9);
    assert_close (in_year_8 (trial, "forecast", "upper"), 1731.84275496, 1e-9);
    assert_close (in_year_8 (trial, "mean", "lower"), cases[i].factor * 1136.03511173, 1e-9);
    assert_close (in_year_8 (trial, "mean", "upper"), cases[i].factor * 1451.93487539, 1e-9);
  }
}

TEST (has_no_correction_without_logarithms)
{
  g_autoptr (Trial) trial = forecast ("with: {log_x: false, log_y: false}", runs);
  assert_done (trial);
  assert_close (in_year_8 (trial, "forecast", "estimate"), 1276.19469027, 1e-9);
  assert_close (in_year_8 (trial, "forecast", "lower"), 824.147500986, 1e-9);
}

TEST (scores_its_hindcasts)
{
  static const char *const columns[] = { "n",    "bias",     "rmse",         "skill",
                                         "mape", "coverage", "mean_coverage" };
  static const struct {
    const char *where;
    double values[G_N_ELEMENTS (columns)];
  } methods[] = {
    { "method=leave_one_out",
      { 7, -0.0225737594917, 0.16950073924, 0.717557384201, 15.0000140056, 1, 5.0 / 7 } },
    { "method=retrospective",
      { 2, -0.0398121717614, 0.163815120695, 0.706852242552, 15.443547378, 1, 0.5 } },
  };
  g_autoptr (Trial) trial = forecast ("", runs);
  assert_done (trial);
  for (gsize i = 0; i < G_N_ELEMENTS (methods); i++) {
    for (gsize j = 0; j < G_N_ELEMENTS (columns); j++)
      assert_close (trial_number (trial, "it/skill", methods[i].where, columns[j]),
                    methods[i].values[j], 1e-9);
    /* For the last year, all the others are the earlier ones. */
    const char *last = trial_printf (trial, "%s;year=7;observed=1900", methods[i].where);
    assert_close (trial_number (trial, "it/hindcasts", last, "forecast"), 1567.03337324, 1e-9);
    assert_close (trial_number (trial, "it/hindcasts", last, "lower"), 1178.5323104, 1e-9);
    assert_close (trial_number (trial, "it/hindcasts", last, "upper"), 2058.55890299, 1e-9);
  }
}

TEST (forecasts_every_year_outside_the_fit_and_warns_of_extrapolation)
{
  g_autoptr (Trial) trial = forecast ("with: {lag: 1, years: [3, 6]}", runs);
  gsize n = 0;
  assert_done (
    trial,
    "the forecast for 2 extrapolates: its x (1400) is outside the fitted range (2300 to 3600)",
    "there are no hindcasts");
  assert_lacks (trial->err, "for 8 extrapolates");
  const double *years = trial_numbers (trial, "it/estimates", "quantity=forecast", "year", &n);
  g_assert_cmpmem (years, n * sizeof (double), ((const double[]){ 2, 7, 8, 9 }),
                   4 * sizeof (double));
  g_assert_cmpuint (trial_count (trial, "it/skill", ""), ==, 0);
}

TEST (leaves_out_what_a_zero_or_a_constant_x_leaves_undefined)
{
  g_autoptr (Trial) trial =
    forecast ("with: {log_y: false, min_points: 3}", "year,x,y\n1,5,0\n2,5,2\n3,5,3\n4,9,8\n");
  assert_done (trial, "4 has no leave_one_out hindcast, since x is constant",
               "no year to forecast");
  assert_near (trial_number (trial, "it/skill", "", "n"), 3, 0);
  g_assert_true (isnan (trial_number (trial, "it/skill", "", "mape")));
}

TEST (refuses_bad_input)
{
  static const Fault faults[] = {
    { "", "x,y\n1,1\n", 1, "column 'year'" },
    { "", "year,x,y\n", 1, "3 or more pairs of x and y, and the data give 0" },
    { "", "year,x,y\n1,1,1\n2,2,2\n", 1, "the data give 2" },
    { "", "year,x,y\n1,4,1\n2,4,2\n3,4,3\n", 1, "x is constant (4)" },
    { "", "year,x,y\n1,1,1\n1,2,2\n", 1, "is repeated" },
    { "", "year,x,y\n1,1,0\n", 1, "data.csv:2: column 'y': 0 has no logarithm" },
    { "", "year,x,y\n1,1,1\n2,2,3\n3,3,4\n4,0,\n", 1,
      "data.csv:5: column 'x': 0 has no logarithm" },
    { "with: {min_points: 2}", runs, 2, "'min_points' must be" },
  };
  assert_faults ("regression-forecast", "data", faults);
}

TEST (refuses_more_years_than_it_can_hindcast)
{
  g_autoptr (GString) data = g_string_new ("year,x,y\n");
  for (int year = 1; year <= 10001; year++)
    g_string_append_printf (data, "%d,%d,2\n", year, year);
  g_autoptr (Trial) trial = forecast ("", data->str);
  assert_failed (trial, "10001 years are too many");
}

TEST (forecasts_no_negative_number_of_a_series_that_has_none)
{
  g_autoptr (Trial) fish = forecast ("with: {log_x: false, log_y: false}",
                                     "year,x,y\n1,1,1\n2,2,30\n3,3,10\n4,4,50\n8,1,\n");
  assert_done (fish, "held at 0");
  assert_near (in_year_8 (fish, "forecast", "lower"), 0, 0);
  g_autoptr (Trial) change = forecast ("with: {log_x: false, log_y: false}",
                                       "year,x,y\n1,1,-1\n2,2,30\n3,3,10\n4,4,50\n8,1,\n");
  g_assert_cmpfloat (in_year_8 (change, "forecast", "lower"), <, 0);
}
