#include "trial.h"

/* The ratios are 0.2 (2001), 0.4 (2002) and 0.9 (2006). 2005 has no row the year before. */
static const char series[] = "year,predictor,response (t)\n2006,1000,45\n2001,200,20\n2000,100,7\n"
                             "2002,300,80\n2005,50,33\n2007,0,\n";

static Trial *
forecast (const char *keys, const char *table)
{
  return trial_stage ("ratio-forecast", keys, "series", table, NULL);
}

TEST (matches_years_by_value)
{
  g_autoptr (Trial) trial = forecast ("with: {level: 0.5}", series);
  const double sd = 1000 * sqrt (0.13 * (1 + 1.0 / 3)), t = sqrt (2.0 / 3); /* on 2 degrees */
  assert_done (trial, "missing or 0: series.csv:6");
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=ratio"), ==, 3);
  assert_near (trial_estimate (trial, "quantity=ratio;year=2006"), 0.9, 1e-12);
  assert_near (trial_estimate (trial, "quantity=ratio_mean;year="), 0.5, 1e-12);
  assert_near (trial_estimate (trial, "quantity=forecast_min;year=2007"), 200, 1e-9);
  assert_near (trial_estimate (trial, "quantity=forecast_max;year=2007"), 900, 1e-9);
  const char *next = "quantity=forecast;year=2007;unit=t";
  assert_near (trial_estimate (trial, next), 500, 1e-9);
  assert_close (trial_number (trial, "it/estimates", next, "sd"), sd, 1e-12);
  assert_close (trial_number (trial, "it/estimates", next, "lower"), 500 - t * sd, 1e-9);
  assert_close (trial_number (trial, "it/estimates", next, "upper"), 500 + t * sd, 1e-9);
  assert_near (trial_estimate (trial, "quantity=forecast;year=2008"), 0, 0);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=forecast"), ==, 2);
}

TEST (the_window_holds_the_latest_ratios_and_limits_stop_at_zero)
{
  g_autoptr (Trial) trial = forecast ("with: {window: 2}", series);
  assert_done (trial);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=ratio"), ==, 3);
  assert_near (trial_estimate (trial, "quantity=ratio_min"), 0.4, 1e-12);
  assert_near (trial_estimate (trial, "quantity=ratio_max"), 0.9, 1e-12);
  assert_near (trial_estimate (trial, "quantity=forecast;year=2007"), 650, 1e-9);
  assert_near (trial_number (trial, "it/estimates", "quantity=forecast;year=2007", "lower"), 0, 0);
}

TEST (a_longer_lag_forecasts_further_and_a_predictor_of_zero_gives_no_ratio)
{
  g_autoptr (Trial) trial =
    forecast ("with: {lag: 2, window: 50}",
              "year,predictor,response\n1,10,\n2,0,\n3,20,5\n4,30,9\n5,40,14\n");
  assert_done (trial, "missing or 0: series.csv:5");
  assert_near (trial_estimate (trial, "quantity=forecast;year=6"), 30 * 0.6, 1e-12);
  assert_near (trial_estimate (trial, "quantity=forecast;year=7"), 40 * 0.6, 1e-12);
}

#define HEADER "year,predictor,response\n"

TEST (speaks_of_bad_input)
{
  static const Fault faults[] = {
    { "", HEADER "1,5,5\n2,5,5\n3,,5\n", 0, "no year to forecast: the last response is of 3" },
    { "", HEADER "1,5,5\n2,5,5\n2,6,6\n", 1, "series.csv:4: year" },
    { "", HEADER "1,-5,5\n", 1, "series.csv:2: column 'predictor': must be" },
    { "", HEADER "1,5,-5\n", 1, "series.csv:2: column 'response': must be" },
    { "", HEADER "1,5,5\n2,5,5\n", 1, "two or more ratios are needed, and the series gives 1" },
    { "", HEADER "1,,\n2,,\n", 1, "the series gives 0" },
    { "", HEADER, 1, "the series gives 0" },
    { "with: {lag: 0}", HEADER "1,5,5\n", 2, "'lag' must be" },
    { "with: {window: 1}", HEADER "1,5,5\n", 2, "'window' must be" },
  };
  assert_faults ("ratio-forecast", "series", faults);
}

TEST (a_ratio_of_two_units_says_so)
{
  g_autoptr (Trial) trial =
    trial_stage ("ratio-forecast", "columns: {predictor: small_kg, response: large_t}", "series",
                 "year,small_kg,large_t\n1,100,\n2,200,1\n3,400,2\n", NULL);
  g_assert_cmpstr (trial_text (trial, "it/estimates", "quantity=ratio_mean", "unit"), ==, "t/kg");
  g_assert_cmpstr (trial_text (trial, "it/estimates", "quantity=forecast", "unit"), ==, "t");
}
