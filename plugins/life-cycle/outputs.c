/* What `life-cycle` reports. Each quantity is computed draw by draw, and then summarised. */
#include "life-cycle.h"

#include <fishway/recruitment.h>
#include <fishway/stats.h>

enum { FEWEST_RESIDUALS_TESTED = 4 };

enum {
  ALPHA,
  EARLY_SURVIVAL,
  SLOPE,
  CAPACITY,
  LIFETIME_RATE,
  RECRUITS,
  YOUNG,
  RECRUIT_SPAWNERS,
  EGGS,
  DERIVED
};

static const struct {
  const char *name, *unit;
} derived_quantities[DERIVED] = {
  [ALPHA] = { "alpha", "per egg" },
  [EARLY_SURVIVAL] = { "early_survival" },
  [SLOPE] = { "slope", "per egg" },
  [CAPACITY] = { "capacity", "fish" },
  [LIFETIME_RATE] = { "lifetime_rate" },
  [RECRUITS] = { "unfished_recruits", "fish" },
  [YOUNG] = { "unfished_young", "fish" },
  [RECRUIT_SPAWNERS] = { "unfished_recruit_spawners", "fish" },
  [EGGS] = { "unfished_eggs", "eggs" },
};

/* A year has the spawners at each age, and then these. */
enum { YEAR_SPAWNERS, YEAR_EGGS, YEAR_ABUNDANCE, YEAR_TOTALS };

typedef struct {
  FwTask *task;
  const LifeCycle *model;
  FwFit *fit;
  gsize draws, years, width;
  double *derived; /* quantity by quantity */
  double *yearly;  /* year by year, and quantity by quantity within each */
  double *medians; /* of those */
} Report;

static void
derive (const Report *report, const Path *path, const double *theta, gsize draw, double *alive)
{
  const LifeCycle *model = report->model;
  fw_survivorship (path->survival, model->ages, model->plus_group, alive);
  double lifetime_eggs = 0;
  for (gsize a = 0; a < model->ages; a++)
    lifetime_eggs += alive[a] * path->spawning[a] * model->eggs[a];
  const double early = life_cycle_early_survival (model, theta), rate = path->slope * lifetime_eggs;
  const double recruits = fw_equilibrium_recruits (model->curve, rate, path->shape);

  const double values[DERIVED] = {
    [ALPHA] = life_cycle_alpha (model, theta),
    [EARLY_SURVIVAL] = early,
    [SLOPE] = path->slope,
    [CAPACITY] = path->shape,
    [LIFETIME_RATE] = rate,
    [RECRUITS] = recruits,
    [YOUNG] = recruits / early,
    [RECRUIT_SPAWNERS] = recruits * path->spawning[0],
    [EGGS] = recruits * lifetime_eggs,
  };
  for (gsize q = 0; q < DERIVED; q++)
    report->derived[q * report->draws + draw] = values[q];
}

static void
keep_years (const Report *report, const Path *path, gsize draw)
{
  const gsize ages = report->model->ages;
  for (gsize y = 0; y < report->years; y++) {
    double *year = report->yearly + y * report->width * report->draws + draw;
    for (gsize column = 0; column <= ages + YEAR_SPAWNERS; column++)
      year[column * report->draws] = path->spawners[y * (ages + 1) + column];
    year[(ages + YEAR_EGGS) * report->draws] = path->eggs[y];
    for (gsize a = 0; a < ages; a++)
      year[(ages + YEAR_ABUNDANCE) * report->draws] += path->fish[y * ages + a];
  }
}

static void
write_schedule (const Report *report, const Path *path, gsize draw)
{
  const LifeCycle *model = report->model;
  FwTable *out = fw_output (report->task, "schedule");
  const char *curve = fw_param_text (report->task, "recruitment");
  for (gsize a = 0; a < model->ages; a++)
    fw_table_add (out, { ".draw", draw + 1 }, { "age", model->first_age + a },
                  { "weight", model->weight[a] }, { "eggs", model->eggs[a] },
                  { "survival", path->survival[a] }, { "spawning", path->spawning[a] },
                  { "recruitment", .text = curve }, { "slope", path->slope },
                  { "capacity", model->curve == FW_POWER ? (double) NAN : path->shape },
                  { "plus_group", model->plus_group });
}

static void
report_derived (const Report *report, gsize q)
{
  fw_fit_report (report->fit, derived_quantities[q].name, report->derived + q * report->draws,
                 FW_UNIT (derived_quantities[q].unit));
}

static void
report_block (FwFit *fit, const Block *block)
{
  for (gsize i = 0; i < block->count; i++)
    fw_fit_report (fit, block->name, fw_fit_draws (fit, block->first + i),
                   { "age", block->labels[i] });
}

static void
write_estimates (const Report *report)
{
  const LifeCycle *model = report->model;
  FwFit *fit = report->fit;
  const gboolean power = model->curve == FW_POWER;
  report_derived (report, ALPHA);
  if (model->by_delta)
    fw_fit_report (fit, "delta", fw_fit_draws (fit, THETA_ALPHA));
  fw_fit_report (fit, power ? "beta" : "k", fw_fit_draws (fit, THETA_SHAPE),
                 FW_UNIT (power ? NULL : "fish"));
  report_block (fit, &model->early);
  report_derived (report, EARLY_SURVIVAL);
  report_block (fit, &model->survival);
  report_block (fit, &model->spawning);
  report_block (fit, &model->sigma);
  if (model->n_series > model->sigma.count)
    fw_fit_report (fit, "sigma_total", fw_fit_draws (fit, model->parameters - 1));
  fw_fit_report (fit, "deviance", fw_fit_deviance (fit));
  for (gsize q = SLOPE; !power && q < DERIVED; q++)
    report_derived (report, q);
}

/* Missing for the totals. */
static double
age_of (const LifeCycle *model, gsize column)
{
  return column < model->ages ? model->first_age + (double) column : (double) NAN;
}

static void
write_fitted (const Report *report)
{
  static const char *const totals[YEAR_TOTALS] = { "spawners", "eggs", "abundance" };
  const LifeCycle *model = report->model;
  for (gsize y = 0, cell = 0; y < report->years; y++)
    for (gsize column = 0; column < report->width; column++, cell++) {
      const gsize total =
        column < model->ages ? YEAR_SPAWNERS : MIN (column - model->ages, YEAR_ABUNDANCE);
      const FwEstimate estimate =
        fw_fit_summarise (report->fit, report->yearly + cell * report->draws);
      report->medians[cell] = estimate.estimate;
      fw_estimates_add (fw_output (report->task, "fitted"), totals[total], estimate,
                        { "year", model->first_year + y }, { "age", age_of (model, column) },
                        { "projected", y >= model->years },
                        FW_UNIT (total == YEAR_EGGS ? "eggs" : "fish"));
    }
}

static void
write_residuals (const Report *report, const Series *series)
{
  const LifeCycle *model = report->model;
  const gsize n = series->n;
  const double age = age_of (model, series->column);
  double *years = fw_new (report->task, double, n), *residuals = fw_new (report->task, double, n);
  for (gsize i = 0; i < n; i++) {
    const double observed = model->observed[series->years[i] * (model->ages + 1) + series->column];
    const double fitted = report->medians[series->years[i] * report->width + series->column];
    years[i] = model->first_year + (double) series->years[i];
    residuals[i] = log (observed / fitted);
    fw_table_add (fw_output (report->task, "residuals"), { "year", years[i] }, { "age", age },
                  { "observed", observed }, { "fitted", fitted }, { "residual", residuals[i] });
  }

  const FwLine line = fw_line_fit (years, residuals, NULL, n);
  const gboolean tested = n >= FEWEST_RESIDUALS_TESTED;
  const double trend = tested ? line.slope : (double) NAN;
  const double correlation =
    tested ? fw_autocorrelation (years, residuals, n, line.mean_y) : (double) NAN;
  fw_table_add (
    fw_output (report->task, "residual_tests"), { "age", age }, { "n", n }, { "mean", line.mean_y },
    { "trend", trend }, { "trend_p", fw_student_p_value (trend / line.slope_sd, (double) n - 2) },
    { "autocorrelation", correlation },
    { "autocorrelation_p", 2 * fw_normal_cdf (-fabs (correlation) * sqrt ((double) n)) });
}

void
life_cycle_report (FwTask *task, const LifeCycle *model, FwFit *fit)
{
  Report report = {
    task, model, fit, fw_fit_size (fit), model->years + model->projected, model->ages + YEAR_TOTALS
  };
  report.derived = fw_new (task, double, DERIVED *report.draws);
  report.yearly = fw_new (task, double, report.years *report.width *report.draws);
  report.medians = fw_new (task, double, report.years *report.width);

  Path path = path_in (fw_new (task, double, path_size (model, report.years)), model, report.years);
  double *alive = fw_new (task, double, model->ages);
  for (gsize draw = 0; draw < report.draws; draw++) {
    const double *theta = fw_fit_theta (fit, draw);
    path_run (&path, model, theta, report.years);
    derive (&report, &path, theta, draw, alive);
    keep_years (&report, &path, draw);
    write_schedule (&report, &path, draw);
  }
  write_estimates (&report);
  write_fitted (&report);
  for (gsize i = 0; i < model->n_series; i++)
    write_residuals (&report, &model->series[i]);
}
