/* What `life-cycle` reports. Each quantity is computed draw by draw, and then summarised. */
#include "life-cycle.h"

#include <fishway/recruitment.h>
#include <gsl/gsl_randist.h>
#include <string.h>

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
  double *medians; /* of the spawners, laid out as `observed` is */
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

/* Continues theta with the deviations of the years projected. */
static void
draw_deviations (const LifeCycle *model, double *theta, gsl_rng *random)
{
  const double rho = value_or_zero (theta, model->rho);
  const double sd = value_or_zero (theta, model->sigma_recruits) * sqrt (1 - rho * rho);
  for (gsize y = model->years; model->sigma_recruits && y < model->years + model->projected; y++)
    theta[deviation_of (model, y)] =
      rho * theta[deviation_of (model, y - 1)] + gsl_ran_gaussian_ziggurat (random, sd);
}

static void
report_if_in_model (FwFit *fit, const char *name, gsize position)
{
  if (position)
    fw_fit_report (fit, name, fw_fit_draws (fit, position));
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
  report_if_in_model (fit, "sigma_total", model->sigma_total);
  report_if_in_model (fit, "sigma_recruits", model->sigma_recruits);
  report_if_in_model (fit, "rho", model->rho);
  report_if_in_model (fit, "sigma_year", model->sigma_year);
  fw_fit_report (fit, "deviance", fw_fit_deviance (fit));
  for (gsize q = SLOPE; !power && q < DERIVED; q++)
    report_derived (report, q);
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
      if (total == YEAR_SPAWNERS)
        report->medians[y * (model->ages + 1) + column] = estimate.estimate;
      fw_estimates_add (fw_output (report->task, "fitted"), totals[total], estimate,
                        { "year", model->first_year + y }, { "age", age_of (model, column) },
                        { "projected", y >= model->years },
                        FW_UNIT (total == YEAR_EGGS ? "eggs" : "fish"));
    }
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
  double *theta = fw_new (task, double, model->parameters + model->projected);
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (task), 0);
  ByDraw *by_draw = by_draw_new (task, model);
  for (gsize draw = 0; draw < report.draws; draw++) {
    memcpy (theta, fw_fit_theta (fit, draw), model->parameters * sizeof (double));
    draw_deviations (model, theta, random);
    path_run (&path, model, theta, report.years);
    derive (&report, &path, theta, draw, alive);
    keep_years (&report, &path, draw);
    by_draw_add (by_draw, &path, theta, draw);
  }
  write_estimates (&report);
  write_fitted (&report);
  life_cycle_report_residuals (task, model, report.medians);
}
