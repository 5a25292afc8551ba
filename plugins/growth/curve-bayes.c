/* The posterior of a growth curve. */
#include "curve.h"

#include <gsl/gsl_statistics_double.h>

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
  FwModel *model = fw_model_new (task, growth_model, growth);
  fw_model_set_quick_form (model, NULL, growth_sum, growth_terms);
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
