/* The quick form of the likelihood in model.c. This is the sampler's hot path, so the derivatives
 * (named by_...) are worked out by hand, here by the spawners and in path.c from there on. */
#include "life-cycle.h"

#include <fishway/vector.h>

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
  *by_sigma += (squares * precision - n) * fitted.inverses[0];
  return -squares * precision / 2 - n * constant - series->sum_of_logs;
}

/* One year's counts under an error u(y) that they share, with d, w and c as in model.c. */
typedef struct {
  double w, wd;
  double mean, variance; /* of u(y), given those counts */
  double log_likelihood;
} Year;

/* theta, the path, the derivatives by each, what is fitted, and the years. */
gsize
life_cycle_scratch_size (const LifeCycle *model)
{
  return 2 * (model->parameters + path_size (model, model->years) + fitted_room (model))
           * sizeof (double)
         + model->years * sizeof (Year);
}

typedef struct {
  double *theta, *by_theta;
  Path path, by;
  Fitted fitted;
  Year *years;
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
                { by_theta + half, by_theta + half + fitted_room (model) },
                (gpointer) (by_theta + half + 2 * fitted_room (model)) };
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

/* Sets `years`, with u(y)'s own part of each log-likelihood. Each count will add that of its
 * residual less the mean of u(y). The sum is that of model.c, but has no difference of two large
 * numbers, whose rounding at a tiny sigma would look like a mode. */
static void
estimate_year_errors (const LifeCycle *model, const Work *work)
{
  Fitted fitted = work->fitted;
  memset (work->years, 0, model->years * sizeof (Year));
  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    const double w = fitted.inverses[0] * fitted.inverses[0];
    for (gsize i = 0; i < series->n; i++) {
      work->years[series->years[i]].w += w;
      work->years[series->years[i]].wd += w * (series->logs[i] - fitted.logs[i + 1]);
    }
    fitted = next_series (fitted, series);
  }
  const double sigma = work->theta[model->sigma_year];
  for (Year *year = work->years; year < work->years + model->years; year++) {
    const double over_c = 1 / (1 + sigma * sigma * year->w), by_mean = year->wd * over_c;
    year->variance = sigma * sigma * over_c;
    year->mean = year->variance * year->wd;
    year->log_likelihood = (log (over_c) - year->mean * by_mean) / 2;
    work->by_theta[model->sigma_year] += sigma * (by_mean * by_mean - year->w * over_c);
  }
}

/* Each derivative is the mean, over what the counts say of u(y), of that with u(y) known. */
static double
sum_years (const LifeCycle *model, Work *work)
{
  estimate_year_errors (model, work);
  Fitted fitted = work->fitted;
  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    const double w = fitted.inverses[0] * fitted.inverses[0];
    const double constant = fitted.logs[0] + FW_LOG_ROOT_TWO_PI;
    double squares = 0;
    for (gsize i = 0; i < series->n; i++) {
      Year *year = &work->years[series->years[i]];
      const double residual = series->logs[i] - fitted.logs[i + 1] - year->mean;
      year->log_likelihood -= w * residual * residual / 2 + constant + series->logs[i];
      squares += residual * residual + year->variance;
      work->by.spawners[cell_of (model, series, i)] = residual * w * fitted.inverses[i + 1];
    }
    work->by_theta[series->sigma] += (squares * w - (double) series->n) * fitted.inverses[0];
    fitted = next_series (fitted, series);
  }
  double sum = 0;
  for (gsize y = 0; y < model->years; y++)
    sum += work->years[y].log_likelihood;
  return sum;
}

static double
sum_counts (const LifeCycle *model, Work *work)
{
  Fitted fitted = work->fitted;
  double sum = 0;
  for (const Series *series = model->series; series < model->series + model->n_series; series++) {
    sum += sum_series (model, series, fitted, &work->by, &work->by_theta[series->sigma]);
    fitted = next_series (fitted, series);
  }
  return sum;
}

void
life_cycle_sum (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const LifeCycle *model = data;
  Work work = run_forwards (eval, model, parameters);
  const double sum = model->sigma_year ? sum_years (model, &work) : sum_counts (model, &work);
  path_reverse (&work.path, model, work.theta, &work.by, work.by_theta);
  fw_observe (eval, fw_custom (sum, parameters, work.by_theta, model->parameters));
}

static void
observe_counts (FwEval *eval, const LifeCycle *model, Fitted fitted)
{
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

void
life_cycle_terms (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const LifeCycle *model = data;
  Work work = run_forwards (eval, model, parameters);
  if (!model->sigma_year) {
    observe_counts (eval, model, work.fitted);
    return;
  }
  sum_years (model, &work);
  for (gsize y = 0; y < model->years; y++)
    if (model->year_counted[y])
      fw_observe (eval, fw_const (work.years[y].log_likelihood));
}
