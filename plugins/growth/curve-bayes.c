/* The posterior of a growth curve. */
#include "curve.h"

#include <gsl/gsl_statistics_double.h>

/* WAIC is a sum over fish, which pooling has lost. Three points stand for the fish of one age: they
 * have the sample's mean and variance, so the deviance is exact, and a normal fourth moment. */
static void
observe_fish (FwEval *eval, const Growth *growth, const double *theta)
{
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
static void
likelihood (FwEval *eval, const FwVar *parameters, gconstpointer data)
{
  const Growth *growth = data;
  double theta[PARAMETERS], derivatives[PARAMETERS] = { 0 }, gradient[CURVE_PARAMETERS];
  for (gsize i = 0; i < PARAMETERS; i++)
    theta[i] = parameters[i].value;
  if (fw_eval_pointwise (eval)) {
    observe_fish (eval, growth, theta);
    return;
  }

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

static FwPrior
default_prior (const Growth *growth, gsize parameter)
{
  switch (parameter) {
  case LINF:
    return fw_prior_new (FW_PRIOR_LOGNORMAL, log (growth->longest), 1);
  case RATE:
    return fw_prior_new (FW_PRIOR_LOGNORMAL, -1.2, 1.5);
  case LOCATION:
    return fw_prior_new (FW_PRIOR_NORMAL, 0, growth->oldest > 0 ? growth->oldest : 1);
  default:
    return fw_prior_new (FW_PRIOR_UNIFORM, 0, growth->lognormal ? 5 : growth->longest);
  }
}

static FwFit *
sample (FwTask *task, const Growth *growth, GError **error)
{
  double start[PARAMETERS] = { 0 };
  const gboolean has_start = growth_start (growth, start);
  FwModel *model = fw_model_new (task, likelihood, growth);
  for (gsize i = 0; i < PARAMETERS; i++) {
    FwPrior prior =
      growth->priors[i].family == FW_PRIOR_NONE ? default_prior (growth, i) : growth->priors[i];
    /* Below t0 the curve has no logarithm. */
    if (i == LOCATION && growth->shape == VON_BERTALANFFY && growth->lognormal
        && !fw_prior_truncate (&prior, -HUGE_VAL, growth->youngest, error))
      return NULL;
    fw_model_add (model, growth_name (growth->shape, i), prior);
    if (has_start)
      fw_model_set_start (model, i, start[i]);
  }
  fw_model_set_simulator (model, growth_simulate);
  fw_model_start_at_mode (model);
  return fw_model_fit (model, error);
}

gboolean
growth_fit_bayes (FwTask *task, const Growth *growth, gboolean feasible, Curves *curves,
                  GError **error)
{
  FwFit *fit = feasible ? sample (task, growth, error) : NULL;
  if (feasible && !fit)
    return FALSE;

  FwTable *out = fw_output (task, "estimates");
  *curves = growth_one_curve (task, (const double[]){ NAN, NAN, NAN, NAN });
  curves->size = fit ? fw_fit_size (fit) : 1;
  for (gsize i = 0; i < PARAMETERS; i++) {
    const char *name = growth_name (growth->shape, i), *unit = growth_unit (growth, i);
    if (fit)
      curves->theta[i] = fw_fit_draws (fit, i);
    if (fit && isnan (growth_fixed (growth, i)))
      fw_fit_report (fit, name, curves->theta[i], FW_UNIT (unit));
    else
      fw_estimates_add (out, name, fw_point (growth_fixed (growth, i)), FW_UNIT (unit));
  }
  fw_estimates_add (out, "n", fw_point (growth->n));

  for (gsize j = 0; j < growth->n_free; j++)
    for (gsize other = j + 1; other < growth->n_free; other++)
      growth_add_correlation (task, growth, j, other,
                              gsl_stats_correlation (curves->theta[growth->free[j]], 1,
                                                     curves->theta[growth->free[other]], 1,
                                                     curves->size));
  return TRUE;
}
