/* Least squares with no starting values: a grid over the rate, then Levenberg-Marquardt.
 *
 * The search is in ln linf, ln rate and the location. That keeps the first two positive, and
 * straightens the ridge on which linf times k is constant. */
#include "curve.h"

#include <fishway/least-squares.h>
#include <fishway/stats.h>
#include <string.h>

enum { GRID_RATES = 200, GRID_POOLS = 64 };

/* Of rate x span of the ages. Below the second the curve is a straight line, and above the third it
 * is a step. */
static const double least_tried = 0.001, least_curvature = 0.01, most_curvature = 50;

static double
age_span (const Growth *growth)
{
  /* One age is enough when two parameters are fixed. */
  return growth->n_pools > 1 ? growth->oldest - growth->youngest : fmax (growth->oldest, 1);
}

gboolean
growth_is_curved (const Growth *growth, double rate)
{
  const double curvature = rate * age_span (growth);
  return curvature >= least_curvature && curvature <= most_curvature;
}

/* A start needs no more than some dozens of ages, so neighbours are merged. The youngest stays
 * alone, because it bounds t0. */
static gsize
merge_neighbours (const Growth *growth, Pool *merged)
{
  const gsize run = (growth->n_pools + GRID_POOLS - 3) / (GRID_POOLS - 1);
  gsize last = 0;
  for (gsize i = 0; i < growth->n_pools; i++) {
    last = i == 0 ? 0 : 1 + (i - 1) / run;
    pool_merge (&merged[last], growth->pools[i]);
  }
  return last + 1;
}

/* The scale on which a curve is a line in exp(-rate age), and the derivative of length by it. */
static double
straighten (Shape shape, double length, double *derivative)
{
  *derivative = shape == VON_BERTALANFFY ? 1 : shape == GOMPERTZ ? length : -length * length;
  return shape == VON_BERTALANFFY ? length : shape == GOMPERTZ ? log (length) : 1 / length;
}

/* The location from that line, whose intercept is the straightened linf. The weights make its
 * residuals like those of the real fit. NaN unless the line is that of a rising curve. */
static double
location_from_line (const Growth *growth, double rate)
{
  double x[GRID_POOLS], z[GRID_POOLS], weights[GRID_POOLS], derivative = 0;
  for (gsize i = 0; i < growth->n_pools; i++) {
    const Pool *pool = &growth->pools[i];
    const double length = growth_length (growth, pool->mean);
    x[i] = exp (-rate * (pool->age - growth->youngest));
    z[i] = straighten (growth->shape, length, &derivative);
    derivative /= growth->lognormal ? length : 1;
    weights[i] = pool->n * derivative * derivative;
  }
  FwLine line = fw_line_fit (x, z, weights, growth->n_pools);
  if (!isnan (growth_fixed (growth, LINF))) {
    line.intercept = straighten (growth->shape, growth_fixed (growth, LINF), &derivative);
    line.slope = (line.sxy + line.weight * line.mean_x * (line.mean_y - line.intercept))
                 / (line.sxx + line.weight * line.mean_x * line.mean_x);
  }
  const double decay_at_youngest = growth->shape == VON_BERTALANFFY ? -line.slope / line.intercept
                                   : growth->shape == GOMPERTZ      ? -line.slope
                                                                    : line.slope / line.intercept;
  return growth->youngest + log (decay_at_youngest) / rate;
}

/* Sets linf, unless it is fixed, to the best for the other two. Returns the RSS between ages. */
static double
profile_linf (const Growth *growth, double *theta)
{
  double unit_curve[GRID_POOLS], top = 0, bottom = 0, rss = 0;
  theta[LINF] = 1;
  for (gsize i = 0; i < growth->n_pools; i++) {
    const Pool *pool = &growth->pools[i];
    const double m = unit_curve[i] = growth_response (growth, theta, pool->age, NULL);
    top += pool->n * (growth->lognormal ? pool->mean - m : pool->mean * m);
    bottom += pool->n * (growth->lognormal ? 1 : m * m);
  }
  const double fixed = growth_fixed (growth, LINF);
  theta[LINF] = isnan (fixed) ? growth_length (growth, top / bottom) : fixed;

  const double log_linf = log (theta[LINF]);
  for (gsize i = 0; i < growth->n_pools; i++) {
    const double m = growth->lognormal ? log_linf + unit_curve[i] : theta[LINF] * unit_curve[i];
    rss += growth->pools[i].n * (growth->pools[i].mean - m) * (growth->pools[i].mean - m);
  }
  return isfinite (log_linf) ? rss : (double) NAN;
}

/* The best curve of a given rate, or near it. Returns its RSS between ages. */
static double
start_at_rate (const Growth *growth, double rate, double *theta)
{
  theta[RATE] = rate;
  theta[LOCATION] = growth_fixed (growth, LOCATION);
  if (!isnan (theta[LOCATION]))
    return profile_linf (growth, theta);

  theta[LOCATION] = location_from_line (growth, rate);
  double least = isfinite (theta[LOCATION]) ? profile_linf (growth, theta) : (double) NAN;
  if (!isnan (least))
    return least;

  /* On noisy data the line may be no curve, or give the youngest fish a negative length, though a
   * curve fits. Try some that are nearly level, and some that are steep. */
  static const double decays_at_youngest[] = { 0.03, 0.3, 0.9 };
  for (gsize i = 0; i < G_N_ELEMENTS (decays_at_youngest); i++) {
    double trial[] = { NAN, rate, growth->youngest + log (decays_at_youngest[i]) / rate };
    const double rss = profile_linf (growth, trial);
    if (isnan (least) || rss < least) {
      least = rss;
      memcpy (theta, trial, sizeof trial);
    }
  }
  return least;
}

gboolean
growth_start (const Growth *growth, double *theta)
{
  Pool merged[GRID_POOLS] = { 0 };
  Growth coarse = *growth;
  coarse.pools = merged;
  coarse.n_pools = merge_neighbours (growth, merged);

  const double fixed_rate = growth_fixed (growth, RATE);
  double least = HUGE_VAL, trial[CURVE_PARAMETERS];
  for (int i = 0; i < (isnan (fixed_rate) ? GRID_RATES : 1); i++) {
    const double curvature =
      least_tried * pow (most_curvature / least_tried, i / (GRID_RATES - 1.0));
    const double rss = start_at_rate (
      &coarse, isnan (fixed_rate) ? curvature / age_span (growth) : fixed_rate, trial);
    if (rss < least) {
      least = rss;
      memcpy (theta, trial, sizeof trial);
    }
  }
  theta[SIGMA] = sqrt ((least + growth->squares) / growth->n);
  return isfinite (least);
}

static void
theta_from_search (const Growth *growth, const double *search, double *theta)
{
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    theta[i] = growth_fixed (growth, i);
  for (gsize j = 0; j < growth->n_free; j++)
    theta[growth->free[j]] = growth_from_search (growth->free[j], search[j]);
}

static void
pooled_residuals (const double *search, double *residuals, double *jacobian, gconstpointer data)
{
  const Growth *growth = data;
  double theta[CURVE_PARAMETERS], gradient[CURVE_PARAMETERS];
  theta_from_search (growth, search, theta);
  for (gsize i = 0; i < growth->n_pools; i++) {
    const Pool *pool = &growth->pools[i];
    const double weight = sqrt (pool->n);
    residuals[i] = weight * (growth_response (growth, theta, pool->age, gradient) - pool->mean);
    for (gsize j = 0; jacobian && j < growth->n_free; j++)
      jacobian[i * growth->n_free + j] = weight * gradient[growth->free[j]];
  }
}

/* Whether the search ended at a curve, and not on its way to a line, a step or a constant. */
static gboolean
is_curve (const Growth *growth, const double *theta, const FwLeastSquares *fit)
{
  const gboolean rate_free = isnan (growth_fixed (growth, RATE));
  const gboolean shape_free = rate_free || isnan (growth_fixed (growth, LOCATION));
  if (rate_free && !growth_is_curved (growth, theta[RATE]))
    return FALSE;

  const double first = growth_response (growth, theta, growth->youngest, NULL);
  const double last = growth_response (growth, theta, growth->oldest, NULL);
  const double rise = growth_length (growth, last) - growth_length (growth, first);
  if (shape_free && growth->n_pools > 1 && !(rise > 1e-6 * growth->longest))
    return FALSE;

  for (gsize j = 0; j < growth->n_free; j++)
    if (growth->free[j] != LOCATION
        && !isfinite (theta[growth->free[j]] * exp (fw_least_squares_sd (fit, j))))
      return FALSE;
  return isfinite (fit->sigma);
}

static gboolean
find_optimum (FwTask *task, const Growth *growth, double *theta, FwLeastSquares *fit)
{
  if (!growth_start (growth, theta))
    return FALSE;
  const gsize rows = growth->n_pools, p = growth->n_free;
  double search[CURVE_PARAMETERS] = { 0 };
  for (gsize j = 0; j < p; j++)
    search[j] = growth_to_search (growth->free[j], theta[growth->free[j]]);
  const double between = fw_least_squares_minimise (pooled_residuals, growth, rows, search, p);
  theta_from_search (growth, search, theta);

  double *jacobian = fw_new (task, double, (rows * p));
  pooled_residuals (search, fw_new (task, double, rows), jacobian, growth);
  *fit =
    fw_least_squares (growth->n, p, growth->squares + between, fw_param_number (task, "level"));
  return fw_least_squares_set_jacobian (fit, jacobian, rows) && is_curve (growth, theta, fit);
}

static void
report (FwTask *task, const Growth *growth, const double *theta, const FwLeastSquares *fit)
{
  FwEstimate estimates[CURVE_PARAMETERS];
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    estimates[i] = fw_point (theta[i]);
  for (gsize j = 0; j < growth->n_free; j++) {
    const gsize i = growth->free[j];
    const double sd = fw_least_squares_sd (fit, j);
    estimates[i] = i == LOCATION ? fw_plain_limits (theta[i], sd, fit->t)
                                 : fw_log_limits (theta[i], theta[i] * sd, fit->t);
    if (isinf (estimates[i].upper))
      estimates[i].upper = NAN;
    for (gsize other = j + 1; other < growth->n_free; other++)
      growth_add_correlation (task, growth, j, other, fw_least_squares_correlation (fit, j, other));
  }

  FwTable *out = fw_output (task, "estimates");
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    fw_estimates_add (out, growth_name (growth->shape, i), estimates[i],
                      FW_UNIT (growth_unit (growth, i)));
  fw_least_squares_report (out, fit, growth->sum_log_y, growth_unit (growth, SIGMA));
}

Curves
growth_fit_ml (FwTask *task, const Growth *growth, gboolean feasible)
{
  double theta[PARAMETERS] = { 0 };
  FwLeastSquares fit = { 0 };
  const gboolean found = feasible && find_optimum (task, growth, theta, &fit);
  if (feasible && !found)
    fw_warn (
      task,
      "%sthese ages define no curve: length does not rise and then level off over ages %g to "
      "%g; fix linf or %s in `priors`, or use `method: bayes`",
      growth->label, growth->youngest, growth->oldest, growth_name (growth->shape, LOCATION));
  if (!found) {
    fit = fw_least_squares (growth->n, growth->n_free, NAN, NAN);
    for (gsize i = 0; i < CURVE_PARAMETERS; i++)
      theta[i] = growth_fixed (growth, i);
  }
  theta[SIGMA] = fit.sigma;
  report (task, growth, theta, &fit);
  return growth_one_curve (task, theta);
}
