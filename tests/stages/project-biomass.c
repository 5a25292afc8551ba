/* Against closed forms, and a projection written out here. The stocks are made up. */
#include "row-order.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

#define STATE "year,r,k,shape,process_sd,biomass\n"
/* Bmsy is 500, Fmsy 0.2 and MSY 100. */
#define SCHAEFER(process_sd, biomass) STATE "2020,0.4,1000,2," process_sd "," biomass "\n"

static Trial *
project (const char *with, const char *state)
{
  g_autofree char *keys = g_strdup_printf ("with: {%s}", with);
  return trial_stage ("project-biomass", keys, "state", state, NULL);
}

static double
path (Trial *trial, const char *option, int year, const char *quantity)
{
  return trial_number (trial, "it/trajectory",
                       trial_printf (trial, "%s;year=%d;quantity=%s", option, year, quantity),
                       "estimate");
}

static double
risk (Trial *trial, const char *option, int year, const char *column)
{
  return trial_number (trial, "it/risk", trial_printf (trial, "%s;year=%d", option, year), column);
}

/* A stock is steady where the root of g is 1, which is at g = 1 - 0.0001. */
static const double steady = 1e-4;

TEST (a_constant_f_settles_on_the_curve_of_any_shape)
{
  for (const double *m = (const double[]){ 1.01, 1.5, 2, 4, 0 }; *m > 0; m++) {
    const double fmsy = 0.6 / *m;
    g_autofree char *with = g_strdup_printf ("years: 300, f: [%.17g]", fmsy + steady),
                    *state = g_strdup_printf (STATE "2000,0.6,1000,%g,0,100\n", *m);
    g_autoptr (Trial) trial = project (with, state);
    assert_done (trial);
    const double bmsy = 1000 * exp (log (*m) / (1 - *m));
    assert_close (path (trial, "option=f", 2300, "biomass"), bmsy, 1e-9);
    assert_close (path (trial, "option=f", 2300, "b_bmsy"), 1, 1e-9);
    assert_close (path (trial, "option=f", 2300, "f_fmsy"), 1 + steady / fmsy, 1e-9);
    assert_close (path (trial, "option=f", 2300, "yield"), (fmsy + steady) * bmsy, 1e-9);
    assert_close (trial_number (trial, "it/points", "quantity=lrp", "estimate"), 0.4 * bmsy, 1e-9);
    assert_close (trial_number (trial, "it/points", "quantity=usr", "estimate"), 0.8 * bmsy, 1e-9);
  }
}

TEST (the_largest_yield_that_lasts_is_msy)
{
  g_autoptr (Trial) trial =
    project ("years: 1000, max_risk: 0.5, yield: [75]", "year,r,k,biomass\n0,0.4,1000,1000\n");
  assert_done (trial, "the curve is Schaefer's", "no noise");
  const double r = 0.4 + steady, k = 1000 * r / 0.4;
  /* A yield of MSY + x takes pi sqrt(k / (r x)) years to drag the stock past Bmsy. */
  assert_close (trial_estimate (trial, "quantity=max_yield"),
                r * k / 4 + k / r * pow (G_PI / 1000, 2), 1e-4);
  assert_close (path (trial, "option=yield", 1000, "biomass"),
                k / 2 * (1 + sqrt (1 - 4 * 75 / (r * k))), 1e-9);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=max_catch"), ==, 0);
}

TEST (an_f_of_fmsy_is_not_overfishing)
{
  g_autoptr (Trial) trial = project ("f: [0.1, 0.1001]", STATE "2020,0.3,1000,3,0,500\n");
  assert_done (trial);
  assert_near (risk (trial, "value=0.1", 2030, "p_overfishing"), 0, 0);
  assert_near (risk (trial, "value=0.1001", 2030, "p_overfishing"), 1, 0);
}

TEST (biomass_stays_positive_however_far_it_overshoots)
{
  /* g is 0 in the first stock, and about -4e8 in the second. */
  g_autoptr (Trial) emptied = project ("f: [1], f_max: 1", SCHAEFER ("0", "1000"));
  assert_done (emptied);
  assert_close (path (emptied, "option=f", 2021, "biomass"), 10, 1e-12);
  g_autoptr (Trial) crowded = project ("", SCHAEFER ("0", "1e12"));
  assert_done (crowded, "warning", "are they in one unit?");
  assert_close (path (crowded, "option=f", 2021, "biomass"), 1e12 * 1e-4 / 4e8, 1e-7);
}

/* With no growth, ln biomass is a random walk. */
TEST (process_error_is_lognormal_about_the_median_and_new_each_year)
{
  const double draws = 20000, sd = 0.25, g = 0.9, drift = log ((g + sqrt (g * g + 4e-4)) / 2);
  g_autoptr (Trial) trial =
    project ("f: [0.1], years: 9, draws: 20000", STATE "2020,1e-12,1000,2,0.25,600\n");
  assert_done (trial);
  for (int t = 1; t <= 9; t += 4) {
    const double median = 600 * exp (drift * t), spread = sd * sqrt (t), error = 2 / sqrt (draws);
    assert_near (risk (trial, "option=f", 2020 + t, "p_critical"),
                 gsl_cdf_gaussian_P (log (200 / median), spread), error);
    assert_near (risk (trial, "option=f", 2020 + t, "p_healthy"),
                 gsl_cdf_gaussian_Q (log (400 / median), spread), error);
    assert_near (risk (trial, "option=f", 2020 + t, "p_decline"),
                 gsl_cdf_gaussian_P (log (600 / median), spread), error);
  }
}

TEST (a_rule_that_sees_the_stock_with_error_overfishes_by_chance)
{
  /* F = 0.4 (seen - 200) / 200 is above 0.2 where the stock is seen above 300. */
  g_autoptr (Trial) trial = project ("rule: [0.4], assessment_sd: 0.3", SCHAEFER ("0", "260"));
  assert_done (trial);
  assert_near (risk (trial, "option=rule", 2020, "p_overfishing"),
               gsl_cdf_gaussian_Q (log (300 / 260.0), 0.3), 2 / sqrt (4000));
}

/* The same equations again, one draw at a time. */

enum { DRAWS = 45, YEARS = 8, CURRENT_YEARS = 3 };

typedef struct {
  double r, k, m, first, bmsy;
} Draw;

static double
median (double *values)
{
  gsl_sort (values, 1, DRAWS);
  return gsl_stats_median_from_sorted_data (values, 1, DRAWS);
}

/* Returns the last p_critical. With no `trial`, nothing is compared. */
static double
write_out (Trial *trial, const Draw *draws, const char *option, double value)
{
  double b[DRAWS], bmsy[DRAWS], p_critical = 0;
  for (int i = 0; i < DRAWS; i++) {
    b[i] = draws[i].first;
    bmsy[i] = draws[i].bmsy;
  }
  const double lrp = 0.5 * median (bmsy), usr = 1.1 * median (bmsy);
  for (int t = 0; t <= YEARS; t++) {
    const char *const quantities[] = { "biomass", "b_bmsy", "f", "f_fmsy", "yield" },
                      *const risks[] = { "p_critical", "p_healthy", "p_decline", "p_short",
                                         "p_overfishing" };
    double values[5][DRAWS], counts[5] = { 0 };
    for (int i = 0; i < DRAWS; i++) {
      const Draw d = draws[i];
      const double asked = t < CURRENT_YEARS ? 60 / b[i]
                           : *option == 'f'  ? value
                           : *option == 'r' ? value * fmin (1, fmax (0, (b[i] - lrp) / (usr - lrp)))
                                            : value / b[i];
      const double f = fmin (asked, 0.7);
      const double now[] = { b[i], b[i] / d.bmsy, f, f * d.m / d.r, f * b[i] };
      const gboolean met[] = { b[i] < 0.5 * d.bmsy, b[i] >= 1.1 * d.bmsy, b[i] < d.first,
                               f<asked, f> d.r / d.m };
      for (int q = 0; q < 5; q++) {
        values[q][i] = now[q];
        counts[q] += met[q];
      }
      const double g = 1 + d.r / (d.m - 1) * (1 - pow (b[i] / d.k, d.m - 1)) - f;
      b[i] *= 0.01 * exp (asinh (g / 0.02));
    }
    for (int q = 0; trial && q < 5; q++) {
      const char *where = trial_printf (trial, "option=%s", option);
      assert_close (path (trial, where, 2020 + t, quantities[q]), median (values[q]), 1e-6);
      assert_near (risk (trial, where, 2020 + t, risks[q]), counts[q] / DRAWS, 1e-9);
    }
    p_critical = counts[0] / DRAWS;
  }
  return p_critical;
}

TEST (every_option_is_as_written_out)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (GString) state = g_string_new ("year,r,k,shape,biomass\n");
  Draw draws[DRAWS];
  for (Draw *d = draws; d < draws + DRAWS; d++) {
    d->r = g_rand_double_range (random, 0.2, 0.7);
    d->k = g_rand_double_range (random, 700, 1400);
    d->m = g_rand_double_range (random, 1.1, 3);
    d->first = d->k * g_rand_double_range (random, 0.15, 0.9);
    d->bmsy = d->k / pow (d->m, 1 / (d->m - 1));
    g_string_append_printf (state, "2020,%.17g,%.17g,%.17g,%.17g\n", d->r, d->k, d->m, d->first);
  }
  g_autoptr (Trial) trial =
    project ("years: 8, current_yield: 60, current_years: 3, f: [0.25], yield: [150], rule: [0.3], "
             "f_max: 0.7, lrp_bmsy: 0.5, usr_bmsy: 1.1, max_risk: 0.3",
             state->str);
  assert_done (trial);
  write_out (trial, draws, "f", 0.25);
  write_out (trial, draws, "yield", 150);
  write_out (trial, draws, "rule", 0.3);
  g_assert_cmpfloat (risk (trial, "option=yield", 2028, "p_short"), >, 0);
  const double largest = trial_estimate (trial, "quantity=max_yield");
  g_assert_cmpfloat (write_out (trial, draws, "max_yield", largest), <=, 0.3);
  g_assert_cmpfloat (write_out (NULL, draws, "yield", largest * 1.0002), >, 0.3);
  assert_near (trial_number (trial, "it/options", "option=f", "p_overfishing"),
               risk (trial, "option=f", 2028, "p_overfishing"), 0);
  assert_contains (trial->out, "The options start in 2023, after a yield of 60 in each year from");
}

TEST (the_order_of_numbered_draws_changes_nothing)
{
  assert_ignores_row_order ("project-biomass", "with: {yield: [90]}", "state",
                            ".draw," STATE "1,2020,0.4,1000,2,0.1,500\n2,2020,0.3,1200,2,0.2,400\n"
                            "3,2020,0.5,900,2,0,300\n4,2020,0.2,1500,2,0.1,900\n",
                            "trajectory", "risk");
}

TEST (k_and_the_yields_are_brought_to_the_unit_of_biomass)
{
  g_autoptr (Trial) trial = project ("current_yield: 50000 kg, yield: [80, 0.09 kt]",
                                     "year,r,k (kg),biomass (t)\n2020,0.4,1e6,500\n");
  assert_done (trial);
  assert_close (path (trial, "value=80", 2020, "f"), 0.1, 1e-9);
  assert_close (path (trial, "value=80", 2020, "b_bmsy"), 1, 1e-9);
  assert_close (path (trial, "value=90", 2021, "yield"), 90, 1e-9);
  g_assert_cmpstr (trial_text (trial, "it/trajectory", "value=80;year=2021;quantity=yield", "unit"),
                   ==, "t");

  g_autoptr (Trial) unstated = project ("yield: [0.02 thousand, 50 t]", SCHAEFER ("0", "500"));
  assert_done (unstated, "'biomass' has no unit, and is taken to be in t");
  assert_close (path (unstated, "value=20", 2020, "f"), 0.04, 1e-9);
  assert_close (path (unstated, "value=50", 2020, "f"), 0.1, 1e-9);
}

TEST (the_report_has_the_figures_and_the_risk_table)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "describe", "project-biomass", "--example");
  trial_run (trial, trial_printf (trial, "%s  report: {use: report}\n", trial->out), "--strict");
  assert_done (trial);
  const char *page = trial_read (trial, "out/report.html");
  assert_contains (page, "The stock under each option");
  assert_contains (page, "Chance of being below the limit");
  assert_contains (page, "overfishing");
}

TEST (bad_input_is_named)
{
  static const char good[] = SCHAEFER ("0", "500"),
                    in_tonnes[] = "year,r,k,biomass (t)\n2020,0.4,1000,500\n";
  static const Fault faults[] = {
    { "", STATE, 1, "'state' has no rows" },
    { "", SCHAEFER ("0", "500") "2021,0.4,1000,2,0,500\n", 1,
      "state.csv:3: column 'year': 'state' holds the years 2020 and 2021" },
    { "", SCHAEFER ("0", ""), 1, "state.csv:2: column 'biomass': the value is missing" },
    { "", SCHAEFER ("", "500"), 1, "state.csv:2: column 'process_sd': the value is missing" },
    { "", SCHAEFER ("0", "0"), 1, "state.csv:2: column 'biomass'" },
    { "", SCHAEFER ("-0.1", "500"), 1, "state.csv:2: column 'process_sd'" },
    { "", STATE "2020,0,1000,2,0,500\n", 1, "state.csv:2: column 'r'" },
    { "", STATE "2020,0.4,0,2,0,500\n", 1, "state.csv:2: column 'k'" },
    { "", STATE "2020,0.4,1000,1,0,500\n", 1, "for the Fox model, use 1.01" },
    { "", ".draw," STATE "7,2020,0.4,1000,2,0,500\n7,2020,0.4,1000,2,0,400\n", 1, "state.csv:3" },
    { "", "year,r,k (thousands),biomass (t)\n2020,0.4,1000,500\n", 1, "does not convert to t" },
    { "with: {yield: [5 cm]}", in_tonnes, 1, "'yield' is in cm, and the stock in t" },
    { "with: {current_yield: 5 cm}", good, 1, "'current_yield' is in cm, and the stock states no" },
    { "with: {yield: [5, 5000 kg]}", in_tonnes, 1, "'yield' has 5 t twice" },
    { "with: {catch: [5]}", good, 2, "catch" },
    { "with: {f: [0.95]}", good, 2, "f_max" },
    { "with: {f_max: 1.1}", good, 2, "f_max" },
    { "with: {lrp_bmsy: 0.9}", good, 2, "lrp_bmsy" },
    { "with: {current_f: 0.1, current_years: 11}", good, 2, "current_years" },
    { "with: {current_years: 2}", good, 2, "needs the fishery of those years" },
    { "with: {current_f: 0.1, current_yield: 5}", good, 2, "give one" },
  };
  assert_faults ("project-biomass", "state", faults);
}
