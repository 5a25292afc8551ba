/* The residuals of `life-cycle`, and tests of what they show that the model lacks. */
#include "life-cycle.h"

#include <fishway/stats.h>

enum { FEWEST_RESIDUALS_TESTED = 4, FEWEST_PAIRS = 20 };
static const double least_p_value = 0.01;
/* Residuals that vary less than this are those of a perfect fit, and show only its rounding. */
static const double least_sd = 1e-10;

static void
test_series (FwTask *task, double age, const double *years, const double *residuals, gsize n)
{
  const FwLine line = fw_line_fit (years, residuals, NULL, n);
  const gboolean tested = n >= FEWEST_RESIDUALS_TESTED;
  const double trend = tested ? line.slope : (double) NAN;
  const double correlation =
    tested ? fw_autocorrelation (years, residuals, n, line.mean_y) : (double) NAN;
  fw_table_add (
    fw_output (task, "residual_tests"), { "age", age }, { "n", n }, { "mean", line.mean_y },
    { "trend", trend }, { "trend_p", fw_student_p_value (trend / line.slope_sd, (double) n - 2) },
    { "autocorrelation", correlation },
    { "autocorrelation_p", 2 * fw_normal_cdf (-fabs (correlation) * sqrt ((double) n)) });
}

/* Also puts the residuals of an age in `scaled`, with a mean of 0 and a mean square of 1. */
static void
write_series (FwTask *task, const LifeCycle *model, const Series *series, const double *fitted,
              double *scaled)
{
  const gsize n = series->n;
  const double age = age_of (model, series->column);
  double *years = fw_new (task, double, n), *residuals = fw_new (task, double, n);
  for (gsize i = 0; i < n; i++) {
    const gsize cell = series->years[i] * (model->ages + 1) + series->column;
    years[i] = model->first_year + (double) series->years[i];
    residuals[i] = log (model->observed[cell] / fitted[cell]);
    fw_table_add (fw_output (task, "residuals"), { "year", years[i] }, { "age", age },
                  { "observed", model->observed[cell] }, { "fitted", fitted[cell] },
                  { "residual", residuals[i] });
  }
  test_series (task, age, years, residuals, n);

  const FwMoments moments = fw_moments (residuals, n);
  if (isnan (age) || n < FEWEST_RESIDUALS_TESTED || !(moments.sd > least_sd))
    return;
  const double root_mean_square = moments.sd * sqrt (1 - 1 / (double) n);
  for (gsize i = 0; i < n; i++)
    scaled[series->years[i] * model->ages + series->column] =
      (residuals[i] - moments.mean) / root_mean_square;
}

/* Pairs each residual with that of the next age, so many years later. Returns the correlation if
 * the pattern shows, and otherwise 0. */
static double
test_pattern (FwTask *task, const LifeCycle *model, const double *scaled, const char *pattern,
              gsize later)
{
  double sum = 0, pairs = 0;
  for (gsize y = 0; y + later < model->years; y++)
    for (gsize a = 0; a + 1 < model->ages; a++) {
      const double product =
        scaled[y * model->ages + a] * scaled[(y + later) * model->ages + a + 1];
      sum += isnan (product) ? 0 : product;
      pairs += !isnan (product);
    }
  const double correlation = pairs > 0 ? sum / pairs : (double) NAN;
  const double p_value = fw_normal_cdf (-correlation * sqrt (pairs));
  fw_table_add (fw_output (task, "residual_patterns"), { "pattern", .text = pattern },
                { "pairs", pairs }, { "correlation", correlation }, { "p_value", p_value });
  return pairs >= FEWEST_PAIRS && p_value < least_p_value ? correlation : 0;
}

/* Either cause can pass for the other, so the remedy is always both. */
static void
warn_of_patterns (FwTask *task, const LifeCycle *model, double cohort, double year)
{
  const char *shown =
    cohort > 0 && year > 0
      ? fw_sprintf (task, "cohorts (correlation %.2f) and years (%.2f)", cohort, year)
      : fw_sprintf (task, "%s (correlation %.2f)", cohort > 0 ? "cohorts" : "years", cohort + year);
  const char *const at_odds[2][2] = {
    { "", ", without `initial_recruits`" },
    { ", without `totals_from`", ", without `totals_from` or `initial_recruits`" },
  };
  fw_warn (
    task,
    "the residuals follow %s, where the model takes them to be independent, so the intervals "
    "are too narrow; set `start: estimated` and give priors for `sigma_recruits` and "
    "`sigma_year`, such as normal(0, 1) and normal(0, 0.5)%s",
    shown, at_odds[model->sigma_total > 0][model->repeat_first_recruits]);
}

void
life_cycle_report_residuals (FwTask *task, const LifeCycle *model, const double *fitted)
{
  double *scaled = fw_new (task, double, model->years * model->ages);
  for (gsize cell = 0; cell < model->years * model->ages; cell++)
    scaled[cell] = NAN;
  for (gsize column = 0; column <= model->ages; column++)
    for (const Series *series = model->series; series < model->series + model->n_series; series++)
      if (series->column == column)
        write_series (task, model, series, fitted, scaled);

  const double cohort = test_pattern (task, model, scaled, "cohort", 1);
  const double year = test_pattern (task, model, scaled, "year", 0);
  if (!model->sigma_recruits && !model->sigma_year && (cohort > 0 || year > 0))
    warn_of_patterns (task, model, cohort, year);
}
