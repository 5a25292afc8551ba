/* The quick form of curve-model.c, with derivatives worked out by hand. Least squares uses them
 * too. */
#include "curve.h"

/* The share of linf that is reached at x = rate (age - location), and its derivative by x. */
static double
share_of_linf (Shape shape, double x, double *slope)
{
  if (shape == VON_BERTALANFFY) {
    const double share = -expm1 (-x);
    *slope = share < 0.5 ? 1 - share : exp (-x);
    return share;
  }
  const double decay = exp (-x);
  const double share = shape == GOMPERTZ ? exp (-decay) : 1 / (1 + decay);
  *slope = share > 0 ? decay * share * (shape == GOMPERTZ ? 1 : share) : 0;
  return share;
}

double
growth_response (const Growth *growth, const double *theta, double age, double *gradient)
{
  const double x = theta[RATE] * (age - theta[LOCATION]);
  double slope = 0;
  const double share = share_of_linf (growth->shape, x, &slope);
  const double length = theta[LINF] * share;
  if (gradient) {
    const double by_x = growth->lognormal ? slope / share : theta[LINF] * slope;
    gradient[LINF] = growth->lognormal ? 1 : length;
    gradient[RATE] = by_x * x;
    gradient[LOCATION] = -by_x * theta[RATE];
  }
  return growth->lognormal ? log (length) : length;
}

/* WAIC is a sum over fish, which pooling has lost. Three points stand for the fish of one age: they
 * have the sample's mean and variance, so the deviance is exact, and a normal fourth moment. */
void
growth_terms (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const Growth *growth = data;
  double theta[PARAMETERS];
  for (gsize i = 0; i < PARAMETERS; i++)
    theta[i] = parameters[i].value;
  static const double shares[] = { 1.0 / 6, 2.0 / 3, 1.0 / 6 };
  const double constant = -log (theta[SIGMA]) - FW_LOG_ROOT_TWO_PI;
  for (const Pool *pool = growth->pools; pool < growth->pools + growth->n_pools; pool++) {
    const double m = growth_response (growth, theta, pool->age, NULL);
    for (int point = 0; point < 3; point++) {
      const double y = pool->mean + (point - 1) * sqrt (3 * pool->squares / pool->n);
      const double z = (y - m) / theta[SIGMA];
      fw_observe_many (eval, fw_const (constant - z * z / 2 - (growth->lognormal ? y : 0)),
                       shares[point] * pool->n);
    }
  }
}

/* -N ln sigma - RSS / (2 sigma^2), with its constants and its gradient. */
void
growth_sum (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const Growth *growth = data;
  double theta[PARAMETERS], derivatives[PARAMETERS] = { 0 }, gradient[CURVE_PARAMETERS];
  for (gsize i = 0; i < PARAMETERS; i++)
    theta[i] = parameters[i].value;

  const double precision = 1 / (theta[SIGMA] * theta[SIGMA]);
  double rss = growth->squares;
  for (const Pool *pool = growth->pools; pool < growth->pools + growth->n_pools; pool++) {
    const double residual = pool->mean - growth_response (growth, theta, pool->age, gradient);
    rss += pool->n * residual * residual;
    for (gsize i = 0; i < CURVE_PARAMETERS; i++)
      derivatives[i] += precision * pool->n * residual * gradient[i];
  }
  derivatives[LINF] /= theta[LINF];
  derivatives[RATE] /= theta[RATE];
  derivatives[SIGMA] = (rss * precision - growth->n) / theta[SIGMA];
  const double value = -growth->n * (log (theta[SIGMA]) + FW_LOG_ROOT_TWO_PI) - rss * precision / 2
                       - growth->sum_log_y;
  fw_observe (eval, fw_custom (value, parameters, derivatives, PARAMETERS));
}
