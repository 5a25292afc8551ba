/* The quick form of model.c, whose path the outputs also use. This is the sampler's hot path,
 * so the gradient is worked out by hand: the years are run backwards, and each passes on the
 * derivative of the log-likelihood by its own numbers (named by_...) to the years that made them.
 */
#include "life-cycle.h"

#include <fishway/vector.h>

gsize
path_size (const LifeCycle *model, gsize years)
{
  return 3 * model->ages + 1 + years * (2 * model->ages + 2);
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
recruits_from (const Path *path, FwRecruitment curve, double eggs)
{
  const double young = path->slope * eggs;
  if (curve == FW_BEVERTON_HOLT)
    return young / (1 + young / path->shape);
  if (curve == FW_RICKER)
    return young * exp (-young / (G_E * path->shape));
  return path->slope * pow (eggs, path->shape);
}

void
path_run (Path *path, const LifeCycle *model, const double *theta, gsize years)
{
  const gsize ages = model->ages, oldest = ages - 1;
  const double early = life_cycle_early_survival (model, theta);
  path->slope = life_cycle_alpha (model, theta) * early;
  path->shape = theta[THETA_SHAPE] * (model->curve == FW_POWER ? 1 : early);
  for (gsize a = 0; a < ages; a++) {
    path->survival[a] = theta[model->survival.of_age[a]];
    path->spawning[a] = theta[model->spawning.of_age[a]];
    path->fish[a] = model->observed[a] / path->spawning[a];
  }

  for (gsize y = 0; y < years; y++) {
    double *fish = path->fish + y * ages, *spawners = path->spawners + y * (ages + 1);
    if (y > 0)
      fish[0] = y >= model->lag ? recruits_from (path, model->curve, path->eggs[y - model->lag])
                                : model->observed[model->repeat_first_recruits ? 0 : y * (ages + 1)]
                                    / path->spawning[0];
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

/* Passes the derivative by one year's recruits on to the curve, and returns that by their eggs. */
static double
reverse_recruits (const Path *path, FwRecruitment curve, double eggs, double recruits,
                  double by_recruits, Path *by)
{
  const double by_log = by_recruits * recruits;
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

/* `by` starts with the derivatives by the spawners that were observed, and zeros. Its `fish` are
 * those of one year, which each year takes over from the next. */
static void
reverse_path (const Path *path, const LifeCycle *model, Path *by)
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

    if (y >= model->lag)
      by->eggs[y - model->lag] =
        reverse_recruits (path, model->curve, path->eggs[y - model->lag], fish[0], by_fish[0], by);
    /* The fish that start the path are observations over the share that spawns. */
    for (gsize a = 0; y < model->lag && a < (y == 0 ? ages : 1); a++)
      by->spawning[a] -= by_fish[a] * fish[a] / path->spawning[a];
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
    by_theta[i] = (by_log_slope + (model->curve == FW_POWER ? 0 : by_log_shape)) / theta[i];
  for (gsize a = 0; a < model->ages; a++) {
    by_theta[model->survival.of_age[a]] += by->survival[a];
    by_theta[model->spawning.of_age[a]] += by->spawning[a];
  }
}

/* For each series in turn, its sigma and then the spawners that it observes. */
typedef struct {
  double *logs, *inverses;
} Fitted;

static gsize
fitted_room (const LifeCycle *model)
{
  gsize n = 0;
  for (gsize i = 0; i < model->n_series; i++)
    n += 1 + model->series[i].n;
  return fw_vector_room (n);
}

static gsize
cell_of (const LifeCycle *model, const Series *series, gsize i)
{
  return series->years[i] * (model->ages + 1) + series->column;
}

FW_VECTORISED static void
take_logs (const LifeCycle *model, const Path *path, const double *theta, Fitted fitted)
{
  gsize n = 0;
  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    fitted.logs[n++] = theta[series->sigma];
    for (gsize i = 0; i < series->n; i++)
      fitted.logs[n++] = path->spawners[cell_of (model, series, i)];
  }
  for (gsize i = 0; i < fw_vector_room (n); i++) {
    fitted.inverses[i] = 1 / fitted.logs[i];
    fitted.logs[i] = fw_vector_log (fitted.logs[i]);
  }
}

/* O ~ lognormal(ln spawners, sigma), over one series, whose part of `fitted` is given. */
static double
sum_series (const LifeCycle *model, const Series *series, Fitted fitted, Path *by, double *by_sigma)
{
  const double precision = fitted.inverses[0] * fitted.inverses[0], n = (double) series->n;
  const double constant = fitted.logs[0] + FW_LOG_ROOT_TWO_PI, *logs = fitted.logs + 1;
  double squares = 0;
  for (gsize i = 0; i < series->n; i++) {
    const double residual = series->logs[i] - logs[i];
    squares += residual * residual;
    by->spawners[cell_of (model, series, i)] = residual * precision * fitted.inverses[i + 1];
  }
  *by_sigma = (squares * precision - n) * fitted.inverses[0];
  return -squares * precision / 2 - n * constant - series->sum_of_logs;
}

/* theta, the path, the derivatives by each, and what is fitted. */
gsize
life_cycle_scratch_size (const LifeCycle *model)
{
  return 2 * (model->parameters + path_size (model, model->years) + fitted_room (model))
         * sizeof (double);
}

typedef struct {
  double *theta, *by_theta;
  Path path, by;
  Fitted fitted;
} Work;

static inline Work
run_forwards (FwEval *eval, const LifeCycle *model, const FwVar *parameters)
{
  const gsize n = model->parameters, half = n + path_size (model, model->years);
  double *theta = fw_eval_scratch (eval), *by_theta = theta + half;
  Work work = { theta,
                by_theta,
                path_in (theta + n, model, model->years),
                path_in (by_theta + n, model, model->years),
                { by_theta + half, by_theta + half + fitted_room (model) } };
  for (gsize i = 0; i < n; i++)
    theta[i] = parameters[i].value;
  path_run (&work.path, model, theta, model->years);
  take_logs (model, &work.path, theta, work.fitted);
  memset (by_theta, 0, half * sizeof (double));
  return work;
}

static Fitted
next_series (Fitted fitted, const Series *series)
{
  return (Fitted){ fitted.logs + 1 + series->n, fitted.inverses + 1 + series->n };
}

void
life_cycle_sum (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const LifeCycle *model = data;
  Work work = run_forwards (eval, model, parameters);
  double sum = 0;
  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    sum += sum_series (model, series, work.fitted, &work.by, &work.by_theta[series->sigma]);
    work.fitted = next_series (work.fitted, series);
  }
  reverse_path (&work.path, model, &work.by);
  reverse_rates (&work.path, model, work.theta, &work.by, work.by_theta);
  fw_observe (eval, fw_custom (sum, parameters, work.by_theta, model->parameters));
}

void
life_cycle_terms (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const LifeCycle *model = data;
  Fitted fitted = run_forwards (eval, model, parameters).fitted;
  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    const double precision = fitted.inverses[0] * fitted.inverses[0];
    const double constant = fitted.logs[0] + FW_LOG_ROOT_TWO_PI;
    for (gsize i = 0; i < series->n; i++) {
      const double residual = series->logs[i] - fitted.logs[i + 1];
      fw_observe (eval,
                  fw_const (-residual * residual * precision / 2 - constant - series->logs[i]));
    }
    fitted = next_series (fitted, series);
  }
}
