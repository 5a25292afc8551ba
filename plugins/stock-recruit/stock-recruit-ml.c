/* Least squares on ln R. For a given beta, ln alpha is the mean residual, so each fit is a global
 * search in beta alone. */
#include "stock-recruit.h"

#include <fishway/least-squares.h>
#include <fishway/solve.h>
#include <fishway/stats.h>
#include <gsl/gsl_sort_double.h>

enum { GRID_POINTS = 400 };
static const double grid_margin = 1e4; /* 1 / beta is sought this far beyond the spawners seen */
static const double rounding = 1e-10;

/* The ln g of stock-recruit-model.c as a plain number, for the search, and its derivative by beta.
 */
typedef struct {
  double value, by_beta;
} Shape;

static Shape
curve_shape (FwRecruitment form, double beta, double spawners, double log_spawners)
{
  switch (form) {
  case FW_BEVERTON_HOLT:
    return (Shape){ log_spawners - log1p (beta * spawners), -spawners / (1 + beta * spawners) };
  case FW_RICKER:
    return (Shape){ log_spawners - beta * spawners, -spawners };
  case FW_HOCKEY_STICK:
    return beta * spawners > 1 - 4 * DBL_EPSILON ? (Shape){ -log (beta), -1 / beta }
                                                 : (Shape){ log_spawners, 0 };
  case FW_POWER:
    return (Shape){ beta == 0 ? 0 : beta * log_spawners, log_spawners };
  default:
    return (Shape){ log_spawners, 0 };
  }
}

/* An optimum at an end of beta's range is a line: R = alpha S, or R = r_max. */
typedef enum { INSIDE, NO_DENSITY_DEPENDENCE, NO_RISE } Limit;

typedef struct {
  Limit limit;
  double beta;
} Optimum;

typedef struct {
  const Stock *stock;
  double *residuals;
  Limit limit;
  Curve curve;           /* at a limit, the line */
  FwLeastSquares errors; /* of (ln alpha, beta) */
} Fit;

/* Makes this the fit's curve, with its best alpha, and returns the sum of squares. */
static double
profile (Fit *fit, FwRecruitment form, double beta)
{
  const Stock *stock = fit->stock;
  double sum = 0, rss = 0;
  for (gsize i = 0; i < stock->n; i++) {
    fit->residuals[i] =
      stock->log_recruits[i]
      - curve_shape (form, beta, stock->spawners[i], stock->log_spawners[i]).value;
    sum += fit->residuals[i];
  }
  fit->curve = (Curve){ form, sum / (double) stock->n, beta };
  for (gsize i = 0; i < stock->n; i++) {
    fit->residuals[i] -= fit->curve.log_alpha;
    rss += fit->residuals[i] * fit->residuals[i];
  }
  return rss;
}

static double
beverton_holt_rss (double log_beta, gpointer fit)
{
  return profile (fit, FW_BEVERTON_HOLT, exp (log_beta));
}

static Optimum
search_beverton_holt (Fit *fit)
{
  const double lowest = -log (grid_margin) - log (fit->stock->most_spawners);
  const double highest = log (grid_margin) - log (fit->stock->fewest_spawners);
  const double step = (highest - lowest) / (GRID_POINTS - 1);
  double least = HUGE_VAL;
  int best = 0;
  for (int i = 0; i < GRID_POINTS; i++) {
    const double rss = beverton_holt_rss (lowest + i * step, fit);
    if (rss < least) {
      least = rss;
      best = i;
    }
  }
  if (best == 0 || best == GRID_POINTS - 1)
    return (Optimum){ best == 0 ? NO_DENSITY_DEPENDENCE : NO_RISE };
  const double near = lowest + best * step;
  return (Optimum){ INSIDE, exp (fw_minimum (beverton_holt_rss, fit, near - step, near, near + step,
                                             1e-9)) };
}

static Optimum
search_ricker (Fit *fit)
{
  const Stock *stock = fit->stock;
  profile (fit, FW_PROPORTIONAL, 0); /* leaves ln(R / S), less its mean */
  const double beta = -fw_line_fit (stock->spawners, fit->residuals, NULL, stock->n).slope;
  return (Optimum){ beta * stock->most_spawners > rounding ? INSIDE : NO_DENSITY_DEPENDENCE, beta };
}

/* A mean and the sum of squares about it, kept up as values arrive. */
typedef struct {
  double n, mean, squares;
} Running;

static Running
with_value (Running before, double x)
{
  const double mean = before.mean + (x - before.mean) / (before.n + 1);
  return (Running){ before.n + 1, mean, before.squares + (x - before.mean) * (x - mean) };
}

/* With the break b in a given gap of the sorted spawners, the sum of squares is that of ln(R / S)
 * below, that of ln R above, and a parabola in ln b. So the best b of each gap is exact. */
static Optimum
search_hockey_stick (const Stock *stock)
{
  const gsize n = stock->n;
  g_autofree gsize *order = g_new (gsize, n);
  g_autofree Running *above = g_new0 (Running, n + 1);
  gsl_sort_index (order, stock->spawners, 1, n);
  for (gsize i = n; i-- > 0;)
    above[i] = with_value (above[i + 1], stock->log_recruits[order[i]]);

  Running below = { 0 };
  double least = HUGE_VAL, best = NAN;
  for (gsize i = 1; i < n; i++) {
    const gsize last = order[i - 1], next = order[i];
    below = with_value (below, stock->log_recruits[last] - stock->log_spawners[last]);
    const double vertex = above[i].mean - below.mean;
    const double at = CLAMP (exp (vertex), stock->spawners[last], stock->spawners[next]);
    const double rss = below.squares + above[i].squares
                       + below.n * above[i].n / (double) n * pow (log (at) - vertex, 2);
    if (rss < least) {
      least = rss;
      best = at;
    }
  }
  if (best >= stock->most_spawners * (1 - rounding))
    return (Optimum){ NO_DENSITY_DEPENDENCE };
  return (Optimum){ best <= stock->fewest_spawners * (1 + rounding) ? NO_RISE : INSIDE, 1 / best };
}

static Optimum
search (Fit *fit)
{
  const Stock *stock = fit->stock;
  switch (stock->form) {
  case FW_BEVERTON_HOLT:
    return search_beverton_holt (fit);
  case FW_RICKER:
    return search_ricker (fit);
  case FW_HOCKEY_STICK:
    return search_hockey_stick (stock);
  case FW_POWER:
    return (Optimum){
      INSIDE, fw_line_fit (stock->log_spawners, stock->log_recruits, NULL, stock->n).slope
    };
  default:
    return (Optimum){ INSIDE };
  }
}

static gboolean
find_covariance (FwTask *task, Fit *fit)
{
  const Stock *stock = fit->stock;
  const gsize p = fit->errors.p;
  double *jacobian = fw_new (task, double, stock->n *p);
  for (gsize i = 0; i < stock->n; i++) {
    jacobian[i * p] = 1;
    if (p > 1)
      jacobian[i * p + 1] =
        curve_shape (stock->form, fit->curve.beta, stock->spawners[i], stock->log_spawners[i])
          .by_beta;
  }
  return fw_least_squares_set_jacobian (&fit->errors, jacobian, stock->n);
}

static Fit
fit_curve (FwTask *task, const Stock *stock)
{
  Fit fit = { stock, fw_new (task, double, stock->n), INSIDE, { stock->form, NAN, NAN } };
  double rss = NAN;
  if (stock->enough) {
    const Optimum optimum = search (&fit);
    fit.limit = optimum.limit;
    rss = fit.limit == INSIDE ? profile (&fit, stock->form, optimum.beta)
                              : profile (&fit, FW_POWER, fit.limit == NO_RISE ? 0 : 1);
  }
  fit.errors = fw_least_squares (stock->n, stock->form == FW_PROPORTIONAL ? 1 : 2, rss,
                                 fw_param_number (task, "level"));
  fit.curve.sigma = fit.errors.sigma;

  if (fit.limit == NO_DENSITY_DEPENDENCE)
    fw_warn (task, "the data show no density dependence, so they set no capacity and no reference "
                   "point; only alpha is reported, as the geometric mean of recruits per spawner");
  else if (fit.limit == NO_RISE)
    fw_warn (task, "the data show no rise of recruits with spawners, so they set no alpha and no "
                   "reference point; only r_max is reported, as the geometric mean of recruits");
  else if (stock->enough && !find_covariance (task, &fit))
    fw_warn (task, "the spawners vary too little to tell alpha from beta, so there are no errors");
  else if (stock->enough && !isnormal (exp (fit.curve.log_alpha)))
    fw_warn (task, "alpha is too far from 1 to report: its logarithm is %.3g", fit.curve.log_alpha);
  return fit;
}

/* Of the log of a limiting line's one parameter. */
static double
line_sd (const Fit *fit)
{
  return fit->errors.sigma / sqrt (fit->errors.n);
}

static FwEstimate
predict (gconstpointer data, double spawners)
{
  const Fit *fit = data;
  const double recruits = curve_recruits (fit->curve, spawners);
  const double gradient[] = {
    1, curve_shape (fit->curve.form, fit->curve.beta, spawners, log (spawners)).by_beta
  };
  const double log_sd = fit->limit == INSIDE ? fw_delta_sd (&fit->errors, gradient) : line_sd (fit);
  return fw_log_limits (recruits, recruits == 0 ? 0 : recruits * log_sd, fit->errors.t);
}

typedef struct {
  const Fit *fit;
  Quantity quantity;
} Derived;

static double
derived_at (const double *theta, gconstpointer data)
{
  const Derived *derived = data;
  const Curve fitted = derived->fit->curve;
  return quantity_value (derived->fit->stock, derived->quantity,
                         (Curve){ fitted.form, theta[0], theta[1], fitted.sigma });
}

static FwEstimate
estimate (const Fit *fit, Quantity quantity)
{
  if (fit->limit != INSIDE) {
    const double mean = exp (fit->curve.log_alpha);
    return quantity == (fit->limit == NO_RISE ? R_MAX : ALPHA)
             ? fw_log_limits (mean, mean * line_sd (fit), fit->errors.t)
             : fw_point (NAN);
  }
  const double value =
    fit->stock->enough ? quantity_value (fit->stock, quantity, fit->curve) : (double) NAN;
  /* A power curve through nearly equal spawners can have an alpha beyond any double. */
  if (!isfinite (value) || (quantity == ALPHA && value == 0))
    return fw_point (NAN);
  /* The delta method would call the 0 of a stock that cannot replace itself certain. */
  if (quantity >= S_EQ && value == 0)
    return fw_point (0);

  const double theta[FW_LEAST_SQUARES_MOST] = { fit->curve.log_alpha, fit->curve.beta };
  const double sd = fw_delta_sd_of (&fit->errors, derived_at, theta, &(Derived){ fit, quantity });
  if (quantity == U_MSY)
    return fw_within (fw_plain_limits (value, sd, fit->errors.t), 0, 1);
  const gboolean plain = quantity == BETA && fit->curve.form == FW_POWER;
  return (plain ? fw_plain_limits : fw_log_limits) (value, sd, fit->errors.t);
}

static void
warn_of_reference_points (FwTask *task, const Fit *fit)
{
  if (!fit->stock->enough || fit->limit != INSIDE || !quantity_applies (fit->stock, U_MSY))
    return;
  const double u_msy = quantity_value (fit->stock, U_MSY, fit->curve);
  if (isnan (u_msy))
    fw_warn (task, "a power curve has reference points only if 0 < beta < 1, and beta is %.3g",
             fit->curve.beta);
  else if (u_msy == 0)
    fw_warn (
      task,
      "the fitted stock cannot replace itself even at low density, so every reference point is 0");
}

static void
report_autocorrelation (FwTask *task, const Fit *fit)
{
  const Stock *stock = fit->stock;
  /* The residuals of a perfect fit are only rounding. */
  const double r = stock->years && fit->errors.sigma > rounding
                     ? fw_autocorrelation (stock->years, fit->residuals, stock->n, 0)
                     : (double) NAN;
  fw_estimates_add (fw_output (task, "estimates"), "autocorrelation", fw_point (r));
  if (fabs (r) > 2 / sqrt (stock->n))
    fw_warn (task,
             "the residuals have an autocorrelation of %.2f, so the errors, which take years as "
             "independent, are misjudged",
             r);
}

void
stock_fit_ml (FwTask *task, const Stock *stock)
{
  const Fit fit = fit_curve (task, stock);
  FwTable *out = fw_output (task, "estimates");
  for (Quantity q = 0; q < N_QUANTITIES; q++)
    if (quantity_applies (stock, q))
      fw_estimates_add (out, quantity_name (q), estimate (&fit, q),
                        FW_UNIT (quantity_unit (stock, q)));
  warn_of_reference_points (task, &fit);
  fw_least_squares_report (out, &fit.errors, fw_moments (stock->log_recruits, stock->n).sum, NULL);
  report_autocorrelation (task, &fit);
  stock_write_curve (task, stock, predict, &fit);
}
