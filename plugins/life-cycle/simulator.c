/* Counts simulated from the life-cycle model. The population is run forwards here a second time, in
 * the plainest way, so that calibration tests the likelihood's own faster path against it. The
 * counts that start the population are given, and stay as they are. */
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
  if (y == 0 || (a == 0 && y < model->lag)) {
    const gsize counted = model->repeat_first_recruits ? 0 : y;
    return model->observed[counted * (model->ages + 1) + a] / theta[model->spawning.of_age[a]];
  }
  if (a == 0)
    return recruits_of (model, theta, eggs[y - model->lag]);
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

void
life_cycle_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                     gconstpointer data)
{
  const LifeCycle *model = data;
  const FwTask *task = fw_simulation_task (simulation);
  const FwTable *numbers = fw_input (task, "numbers"), *totals = fw_input (task, "totals");
  g_autofree double *spawners = true_spawners (model, theta);

  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    const double age = model->first_age + (double) series->column;
    g_autofree char *name = g_strdup_printf ("ln spawners of age %g", age);
    for (gsize i = 0; i < series->n; i++) {
      const gsize cell = series->years[i] * (model->ages + 1) + series->column;
      const FwCell year = { "year", model->first_year + (double) series->years[i] };
      const double log_count =
        log (spawners[cell]) + gsl_ran_gaussian_ziggurat (random, theta[series->sigma]);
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
