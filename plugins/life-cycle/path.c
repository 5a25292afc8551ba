/* The population of model.c in plain numbers, for the outputs. */
#include "life-cycle.h"

gsize
path_size (const LifeCycle *model, gsize years)
{
  return 3 * model->ages + 1 + years * (2 * model->ages + 3);
}

Path
path_in (double *memory, const LifeCycle *model, gsize years)
{
  Path path = { .survival = memory };
  path.spawning = path.survival + model->ages;
  path.fish = path.spawning + model->ages;
  /* The last year too passes its survivors on, the oldest to an age past the end. */
  path.spawners = path.fish + (years + 1) * model->ages + 1;
  path.eggs = path.spawners + years * (model->ages + 1);
  path.expected = path.eggs + years;
  return path;
}

double
life_cycle_alpha (const LifeCycle *model, const double *theta)
{
  return model->by_delta ? exp (-theta[THETA_ALPHA]) : theta[THETA_ALPHA];
}

double
life_cycle_early_survival (const LifeCycle *model, const double *theta)
{
  double product = 1;
  for (gsize i = 0; i < model->early.count; i++)
    product *= theta[model->early.first + i];
  return product;
}

static double
path_recruits (const Path *path, FwRecruitment curve, double eggs)
{
  const double young = path->slope * eggs;
  if (curve == FW_BEVERTON_HOLT)
    return young / (1 + young / path->shape);
  if (curve == FW_RICKER)
    return young * exp (-young / (G_E * path->shape));
  return path->slope * pow (eggs, path->shape);
}

static void
path_set_rates (Path *path, const LifeCycle *model, const double *theta)
{
  const double early = life_cycle_early_survival (model, theta);
  path->slope = life_cycle_alpha (model, theta) * early;
  path->shape = theta[THETA_SHAPE] * (model->curve == FW_POWER ? 1 : early);
  for (gsize a = 0; a < model->ages; a++) {
    path->survival[a] = theta[model->survival.of_age[a]];
    path->spawning[a] = theta[model->spawning.of_age[a]];
  }
}

static inline double
starting_fish (const Path *path, const LifeCycle *model, const double *theta, gsize y, gsize a)
{
  const gsize log_number = model->of_cohort[cohort_of (model, y, a)];
  return log_number ? exp (theta[log_number]) : starting_count (model, y, a) / path->spawning[a];
}

static inline double
recruits_in (Path *path, const LifeCycle *model, const double *theta, gsize y)
{
  if (y < model->lag)
    return starting_fish (path, model, theta, y, 0);
  path->expected[y] = path_recruits (path, model->curve, path->eggs[y - model->lag]);
  if (!model->sigma_recruits)
    return path->expected[y];
  const double sigma = theta[model->sigma_recruits];
  return path->expected[y] * exp (theta[deviation_of (model, y)] - sigma * sigma / 2);
}

void
path_run (Path *path, const LifeCycle *model, const double *theta, gsize years)
{
  const gsize ages = model->ages, oldest = ages - 1;
  path_set_rates (path, model, theta);
  for (gsize a = 1; a < ages; a++)
    path->fish[a] = starting_fish (path, model, theta, 0, a);

  for (gsize y = 0; y < years; y++) {
    double *fish = path->fish + y * ages, *spawners = path->spawners + y * (ages + 1);
    fish[0] = recruits_in (path, model, theta, y);
    double total = 0, eggs = 0, *next = fish + ages;
    for (gsize a = oldest + 1; a-- > 0;) {
      const double alive = fish[a], spawned = alive * path->spawning[a];
      next[a + 1] = alive * path->survival[a];
      spawners[a] = spawned;
      total += spawned;
      eggs += spawned * model->eggs[a];
    }
    if (model->plus_group)
      next[oldest] += next[oldest + 1];
    spawners[ages] = total;
    path->eggs[y] = eggs;
  }
}
