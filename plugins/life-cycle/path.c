/* The population of model.c in plain numbers, for the quick form and the outputs. Its gradient is
 * worked out by hand: the years are run backwards, and each passes on the derivative of the
 * log-likelihood by its own numbers (named by_...) to the years that made them. */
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

double
path_recruits (const Path *path, FwRecruitment curve, double eggs)
{
  const double young = path->slope * eggs;
  if (curve == FW_BEVERTON_HOLT)
    return young / (1 + young / path->shape);
  if (curve == FW_RICKER)
    return young * exp (-young / (G_E * path->shape));
  return path->slope * pow (eggs, path->shape);
}

void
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

double
path_reverse_recruits (const Path *path, FwRecruitment curve, double eggs, double recruits,
                       double by_log, Path *by)
{
  if (eggs == 0)
    return 0;
  if (curve == FW_POWER) {
    by->slope += by_log / path->slope;
    by->shape += by_log * log (eggs);
    return by_log * path->shape / eggs;
  }
  /* d ln R / d ln capacity. That by ln slope, or ln eggs, is 1 less this. */
  const double crowding = (curve == FW_RICKER ? path->slope * eggs / G_E : recruits) / path->shape;
  by->slope += by_log * (1 - crowding) / path->slope;
  by->shape += by_log * crowding / path->shape;
  return by_log * (1 - crowding) / eggs;
}

void
path_reverse_rates (const Path *path, const LifeCycle *model, const double *theta, const Path *by,
                    double *by_theta)
{
  const double by_log_slope = by->slope * path->slope, by_log_shape = by->shape * path->shape;
  by_theta[THETA_ALPHA] += model->by_delta ? -by_log_slope : by_log_slope / theta[THETA_ALPHA];
  by_theta[THETA_SHAPE] += by_log_shape / theta[THETA_SHAPE];
  for (gsize i = model->early.first; i < model->early.first + model->early.count; i++)
    by_theta[i] += (by_log_slope + (model->curve == FW_POWER ? 0 : by_log_shape)) / theta[i];
  for (gsize a = 0; a < model->ages; a++) {
    by_theta[model->survival.of_age[a]] += by->survival[a];
    by_theta[model->spawning.of_age[a]] += by->spawning[a];
  }
}

/* The `fish` of `by` are those of one year, which each year takes over from the next. */
void
path_reverse (const Path *path, const LifeCycle *model, const double *theta, Path *by,
              double *by_theta)
{
  const gsize ages = model->ages, oldest = ages - 1;
  double *by_fish = by->fish;
  for (gsize y = model->years; y-- > 0;) {
    const double *fish = path->fish + y * ages, *by_spawners = by->spawners + y * (ages + 1);
    const double by_total = by_spawners[ages], by_eggs = by->eggs[y];
    by_fish[oldest + 1] = model->plus_group ? by_fish[oldest] : 0;
    for (gsize a = 0; a < ages; a++) {
      const double alive = fish[a], by_survivors = by_fish[a + 1];
      const double by_these = by_spawners[a] + by_total + by_eggs * model->eggs[a];
      by_fish[a] = by_these * path->spawning[a] + by_survivors * path->survival[a];
      by->spawning[a] += by_these * alive;
      by->survival[a] += by_survivors * alive;
    }

    if (y >= model->lag) {
      const double by_log = by_fish[0] * fish[0];
      by->eggs[y - model->lag] = path_reverse_recruits (
        path, model->curve, path->eggs[y - model->lag], path->expected[y], by_log, by);
      if (model->sigma_recruits) {
        by_theta[deviation_of (model, y)] = by_log;
        by_theta[model->sigma_recruits] -= by_log * theta[model->sigma_recruits];
      }
    }
    for (gsize a = 0; y < model->lag && a < (y == 0 ? ages : 1); a++) {
      const gsize log_number = model->of_cohort[cohort_of (model, y, a)];
      if (log_number)
        by_theta[log_number] = by_fish[a] * fish[a];
      else
        by->spawning[a] -= by_fish[a] * fish[a] / path->spawning[a];
    }
  }
  path_reverse_rates (path, model, theta, by, by_theta);
}
