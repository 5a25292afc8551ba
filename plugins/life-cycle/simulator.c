/* Counts simulated from the life-cycle model. The population is run forwards here a second time, in
 * the plainest way, so that calibration tests the likelihood's own faster path against it.
 *
 * Calibration takes the counts that start the population as given. That is exact for estimated
 * starting numbers too, whose flat prior cannot be drawn from: such a count's likelihood integrates
 * to a constant over its ln number, so it leaves every other prior as it was and gives that number
 * a proper one, ln number = ln (count / spawning) - u(y) - normal(0, sigma). */
#include "life-cycle.h"

#include <fishway/simulate.h>

static double
recruits_of (const LifeCycle *model, const double *theta, double eggs)
{
  const double alpha = model->by_delta ? exp (-theta[THETA_ALPHA]) : theta[THETA_ALPHA];
  const double shape = theta[THETA_SHAPE], hatched = alpha * eggs;
  double young = model->curve == FW_POWER    ? alpha * pow (eggs, shape)
                 : model->curve == FW_RICKER ? hatched * exp (-hatched / (G_E * shape))
                                             : hatched / (1 + hatched / shape);
  for (gsize step = 0; step < model->early.count; step++)
    young *= theta[model->early.first + step];
  return young;
}

/* The fish of age `a` in year `y`, from those of the year before and the eggs of all earlier years.
 */
static double
fish_of (const LifeCycle *model, const double *theta, gsize y, gsize a, const double *before,
         const double *eggs)
{
  const gsize own = y == 0 || a == 0 ? model->of_cohort[cohort_of (model, y, a)] : 0;
  if (starts_path (model, y, a))
    return own ? exp (theta[own]) : starting_count (model, y, a) / theta[model->spawning.of_age[a]];
  if (a == 0)
    return recruits_of (model, theta, eggs[y - model->lag])
           * (own ? exp (theta[own] - pow (theta[model->sigma_recruits], 2) / 2) : 1);
  const gboolean gathers = model->plus_group && a + 1 == model->ages;
  return before[a - 1] * theta[model->survival.of_age[a - 1]]
         + (gathers ? before[a] * theta[model->survival.of_age[a]] : 0);
}

/* Laid out as `observed` is. Free it. */
static double *
true_spawners (const LifeCycle *model, const double *theta)
{
  const gsize ages = model->ages;
  double *spawners = g_new0 (double, model->years *(ages + 1));
  g_autofree double *fish = g_new0 (double, ages), *eggs = g_new0 (double, model->years);
  for (gsize y = 0; y < model->years; y++) {
    double *year = spawners + y * (ages + 1);
    /* Oldest first, so that the younger ages still hold the year before. */
    for (gsize a = ages; a-- > 0;) {
      fish[a] = fish_of (model, theta, y, a, fish, eggs);
      year[a] = fish[a] * theta[model->spawning.of_age[a]];
      year[ages] += year[a];
      eggs[y] += year[a] * model->eggs[a];
    }
  }
  return spawners;
}

static gboolean
is_starting_count (const LifeCycle *model, const Series *series, gsize i)
{
  return series->column < model->ages && starts_path (model, series->years[i], series->column);
}

/* u(y) for each year, to be freed; with `spawners`, given the starting counts of those. */
static double *
draw_year_errors (const LifeCycle *model, const double *theta, const double *spawners,
                  gsl_rng *random)
{
  double *errors = g_new0 (double, model->years);
  for (gsize y = 0; model->sigma_year && y < model->years; y++) {
    double precision = pow (theta[model->sigma_year], -2), sum = 0;
    for (const Series *series = model->series; spawners && series < model->series + model->n_series;
         series++)
      for (gsize i = 0; i < series->n && series->years[i] <= y; i++)
        if (series->years[i] == y && is_starting_count (model, series, i)) {
          const double weight = pow (theta[series->sigma], -2);
          precision += weight;
          sum +=
            weight * (series->logs[i] - log (spawners[y * (model->ages + 1) + series->column]));
        }
    errors[y] = sum / precision + gsl_ran_gaussian_ziggurat (random, 1 / sqrt (precision));
  }
  return errors;
}

/* A starting number with no count of its own is left as it is, NaN. */
void
life_cycle_draw_cohorts (double *theta, gsl_rng *random, gconstpointer data)
{
  const LifeCycle *model = data;
  g_autofree double *year_errors = draw_year_errors (model, theta, NULL, random);
  for (const Series *series = model->series; series < model->series + model->n_series; series++)
    for (gsize i = 0; i < series->n && is_starting_count (model, series, i); i++)
      theta[model->of_cohort[cohort_of (model, series->years[i], series->column)]] =
        series->logs[i] - log (theta[model->spawning.of_age[series->column]])
        - year_errors[series->years[i]] - gsl_ran_gaussian_ziggurat (random, theta[series->sigma]);

  const double rho = value_or_zero (theta, model->rho);
  double deviation = 0;
  for (gsize y = model->lag; model->sigma_recruits && y < model->years; y++) {
    const double fresh = gsl_ran_gaussian_ziggurat (random, theta[model->sigma_recruits]);
    deviation = y == model->lag ? fresh : rho * deviation + sqrt (1 - rho * rho) * fresh;
    theta[model->of_cohort[cohort_of (model, y, 0)]] = deviation;
  }
}

void
life_cycle_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                     gconstpointer data)
{
  const LifeCycle *model = data;
  const FwTask *task = fw_simulation_task (simulation);
  const FwTable *numbers = fw_input (task, "numbers"), *totals = fw_input (task, "totals");
  g_autofree double *spawners = true_spawners (model, theta);
  const gboolean keep_start = fw_calibrating (simulation);
  g_autofree double *year_errors =
    draw_year_errors (model, theta, keep_start ? spawners : NULL, random);

  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    const double age = model->first_age + (double) series->column;
    g_autofree char *name = g_strdup_printf ("ln spawners of age %g", age);
    for (gsize i = 0; i < series->n; i++) {
      if (keep_start && is_starting_count (model, series, i))
        continue;
      const gsize cell = series->years[i] * (model->ages + 1) + series->column;
      const FwCell year = { "year", model->first_year + (double) series->years[i] };
      const double log_count = log (spawners[cell]) + year_errors[series->years[i]]
                               + gsl_ran_gaussian_ziggurat (random, theta[series->sigma]);
      if (series->column < model->ages)
        fw_replicate_log (simulation, name, "numbers", "number",
                          fw_table_find (numbers, year, { "age", age }), log_count);
      else if (totals)
        fw_replicate_log (simulation, "ln spawners of all ages", "totals", "number",
                          fw_table_find (totals, year), log_count);
      else
        fw_predict (simulation, "ln spawners of all ages", log (model->observed[cell]), log_count);
    }
  }
}
