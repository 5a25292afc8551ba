/* The dynamics and likelihood of Chaput & Douglas 2022, section 4. This is the sampler's hot path,
 * so the gradient is worked out by hand: the years are run backwards, and each passes on the
 * derivative of the log-likelihood by its own numbers (named by_...) to the years that made them.
 */
#include "life-cycle.h"

#include <string.h>

static const double half_log_two_pi = 0.91893853320467274178;

gsize
path_size (const LifeCycle *model, gsize years)
{
  return 2 * model->ages + years * (2 * model->ages + 2);
}

Path
path_in (double *memory, const LifeCycle *model, gsize years)
{
  Path path = { .survival = memory };
  path.spawning = path.survival + model->ages;
  path.fish = path.spawning + model->ages;
  path.spawners = path.fish + years * model->ages;
  path.eggs = path.spawners + years * (model->ages + 1);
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
recruits_from (const Path *path, Curve curve, double eggs)
{
  const double young = path->slope * eggs;
  if (curve == CURVE_BEVERTON_HOLT)
    return young / (1 + young / path->shape);
  if (curve == CURVE_RICKER)
    return young * exp (-young / (G_E * path->shape));
  return path->slope * pow (eggs, path->shape);
}

void
path_run (Path *path, const LifeCycle *model, const double *theta, gsize years)
{
  const gsize ages = model->ages, oldest = ages - 1;
  const double early = life_cycle_early_survival (model, theta);
  path->slope = life_cycle_alpha (model, theta) * early;
  path->shape = theta[THETA_SHAPE] * (model->curve == CURVE_POWER ? 1 : early);
  for (gsize a = 0; a < ages; a++) {
    path->survival[a] = theta[model->survival.of_age[a]];
    path->spawning[a] = theta[model->spawning.of_age[a]];
    path->fish[a] = model->observed[a] / path->spawning[a];
  }

  for (gsize y = 0; y < years; y++) {
    double *restrict fish = path->fish + y * ages, *restrict spawners =
                                                     path->spawners + y * (ages + 1);
    if (y > 0) {
      const double *before = path->fish + (y - 1) * ages;
      for (gsize a = 1; a < ages; a++)
        fish[a] = before[a - 1] * path->survival[a - 1];
      if (model->plus_group)
        fish[oldest] += before[oldest] * path->survival[oldest];
      fish[0] = y >= model->lag ? recruits_from (path, model->curve, path->eggs[y - model->lag])
                                : model->observed[model->repeat_first_recruits ? 0 : y * (ages + 1)]
                                    / path->spawning[0];
    }
    double total = 0, eggs = 0;
    for (gsize a = oldest + 1; a-- > 0;) {
      spawners[a] = fish[a] * path->spawning[a];
      total += spawners[a];
      eggs += spawners[a] * model->eggs[a];
    }
    spawners[ages] = total;
    path->eggs[y] = eggs;
  }
}

/* Passes the derivative by one year's recruits on to the curve, and returns that by their eggs. */
static double
reverse_recruits (const Path *path, Curve curve, double eggs, double recruits, double by_recruits,
                  Path *by)
{
  const double by_log = by_recruits * recruits;
  if (eggs == 0)
    return 0;
  if (curve == CURVE_POWER) {
    by->slope += by_log / path->slope;
    by->shape += by_log * log (eggs);
    return by_log * path->shape / eggs;
  }
  /* d ln R / d ln capacity. That by ln slope, or ln eggs, is 1 less this. */
  const double crowding =
    (curve == CURVE_RICKER ? path->slope * eggs / G_E : recruits) / path->shape;
  by->slope += by_log * (1 - crowding) / path->slope;
  by->shape += by_log * crowding / path->shape;
  return by_log * (1 - crowding) / eggs;
}

/* `by` starts with the derivatives by the spawners that were observed, and zeros. */
static void
reverse_path (const Path *path, const LifeCycle *model, Path *by)
{
  const gsize ages = model->ages, oldest = ages - 1;
  for (gsize y = model->years; y-- > 0;) {
    const double *fish = path->fish + y * ages, *by_spawners = by->spawners + y * (ages + 1);
    double *restrict by_fish = by->fish + y * ages, *restrict by_spawning = by->spawning;
    const double by_total = by_spawners[ages], by_eggs = by->eggs[y];
    for (gsize a = 0; a < ages; a++) {
      const double by_these = by_spawners[a] + by_total + by_eggs * model->eggs[a];
      by_fish[a] += by_these * path->spawning[a];
      by_spawning[a] += by_these * fish[a];
    }

    if (y >= model->lag)
      by->eggs[y - model->lag] =
        reverse_recruits (path, model->curve, path->eggs[y - model->lag], fish[0], by_fish[0], by);
    /* The fish that start the path are observations over the share that spawns. */
    for (gsize a = 0; y < model->lag && a < (y == 0 ? ages : 1); a++)
      by_spawning[a] -= by_fish[a] * fish[a] / path->spawning[a];
    if (y == 0)
      break;

    const double *before = path->fish + (y - 1) * ages;
    double *restrict by_before = by->fish + (y - 1) * ages, *restrict by_survival = by->survival;
    for (gsize a = 1; a < ages; a++) {
      by_before[a - 1] = by_fish[a] * path->survival[a - 1];
      by_survival[a - 1] += by_fish[a] * before[a - 1];
    }
    if (model->plus_group) {
      by_before[oldest] = by_fish[oldest] * path->survival[oldest];
      by_survival[oldest] += by_fish[oldest] * before[oldest];
    }
  }
}

/* From the derivatives by the path's rates to those by theta. */
static void
reverse_rates (const Path *path, const LifeCycle *model, const double *theta, const Path *by,
               double *by_theta)
{
  const double by_log_slope = by->slope * path->slope, by_log_shape = by->shape * path->shape;
  by_theta[THETA_ALPHA] = model->by_delta ? -by_log_slope : by_log_slope / theta[THETA_ALPHA];
  by_theta[THETA_SHAPE] = by_log_shape / theta[THETA_SHAPE];
  for (gsize i = model->early.first; i < model->early.first + model->early.count; i++)
    by_theta[i] = (by_log_slope + (model->curve == CURVE_POWER ? 0 : by_log_shape)) / theta[i];
  for (gsize a = 0; a < model->ages; a++) {
    by_theta[model->survival.of_age[a]] += by->survival[a];
    by_theta[model->spawning.of_age[a]] += by->spawning[a];
  }
}

/* O ~ lognormal(ln spawners, sigma), over one series. */
static double
observe_series (const Series *series, const Path *path, gsize width, double sigma, Path *by,
                double *by_sigma)
{
  const double precision = 1 / (sigma * sigma), n = (double) series->n;
  double squares = 0;
  for (gsize i = 0; i < series->n; i++) {
    const gsize cell = series->years[i] * width + series->column;
    const double residual = series->logs[i] - log (path->spawners[cell]);
    squares += residual * residual;
    by->spawners[cell] = residual * precision / path->spawners[cell];
  }
  *by_sigma = (squares * precision - n) / sigma;
  return -squares * precision / 2 - n * (log (sigma) + half_log_two_pi) - series->sum_of_logs;
}

static void
observe_pointwise (FwEval *eval, const LifeCycle *model, const Path *path, const FwVar *theta)
{
  for (const Series *series = model->series; series < model->series + model->n_series; series++)
    for (gsize i = 0; i < series->n; i++) {
      const gsize cell = series->years[i] * (model->ages + 1) + series->column;
      fw_observe (eval,
                  fw_lognormal_lpdf (model->observed[cell], fw_const (log (path->spawners[cell])),
                                     theta[series->sigma]));
    }
}

/* theta, the path, and the derivatives by each. */
gsize
life_cycle_scratch_size (const LifeCycle *model)
{
  return 2 * (model->parameters + path_size (model, model->years)) * sizeof (double);
}

void
life_cycle_likelihood (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const LifeCycle *model = data;
  const gsize n = model->parameters, half = n + path_size (model, model->years);
  double *theta = fw_eval_scratch (eval), *by_theta = theta + half;
  Path path = path_in (theta + n, model, model->years),
       by = path_in (by_theta + n, model, model->years);
  for (gsize i = 0; i < n; i++)
    theta[i] = parameters[i].value;
  path_run (&path, model, theta, model->years);
  if (fw_eval_pointwise (eval)) {
    observe_pointwise (eval, model, &path, parameters);
    return;
  }

  double log_likelihood = 0;
  memset (by_theta, 0, half * sizeof (double));
  for (const Series *series = model->series; series < model->series + model->n_series; series++)
    log_likelihood += observe_series (series, &path, model->ages + 1, theta[series->sigma], &by,
                                      &by_theta[series->sigma]);
  reverse_path (&path, model, &by);
  reverse_rates (&path, model, theta, &by, by_theta);
  fw_observe (eval, fw_custom (log_likelihood, parameters, by_theta, n));
}
