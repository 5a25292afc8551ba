/* The priors of stock-recruit-model.c, its fit, and what is reported of the draws. */
#include "stock-recruit.h"

#include <fishway/stats.h>

/* Only the exponent of a power curve may be 0 or less. */
static gboolean
given_beta_prior (const FwTask *task, FwPrior *prior, GError **error)
{
  *prior = fw_priors_get (task, "beta");
  if (fw_recruitment_named (fw_param_text (task, "curve")) >= FW_POWER
      || prior->family == FW_PRIOR_NONE)
    return TRUE;
  return (prior->upper > 0 && fw_prior_truncate (prior, 0, HUGE_VAL, NULL))
         || fw_fail (error, "the beta of this curve is above 0, which its prior rules out");
}

void
stock_check_priors (FwTask *task)
{
  const FwValue *priors = fw_param (task, "priors");
  FwPrior beta;
  g_autoptr (GError) error = NULL;
  if (g_str_equal (fw_param_text (task, "method"), "ml")) {
    if (fw_value_get (priors, "alpha") || fw_value_get (priors, "beta")
        || fw_value_get (priors, "sigma"))
      fw_reject (task, priors, "'priors' need 'method: bayes'");
  } else if (!given_beta_prior (task, &beta, &error)) {
    fw_reject (task, fw_value_get (priors, "beta"), "%s", error->message);
  }
}

static FwPrior
or_default (FwPrior given, FwPrior fallback)
{
  return given.family == FW_PRIOR_NONE ? fallback : given;
}

static double
median_recruits_per_spawner (FwTask *task, const Stock *stock)
{
  double *ratios = fw_new (task, double, stock->n);
  for (gsize i = 0; i < stock->n; i++)
    ratios[i] = stock->recruits[i] / stock->spawners[i];
  return fw_quantile (ratios, stock->n, 0.5);
}

static FwFit *
sample (FwTask *task, const Stock *stock, GError **error)
{
  FwPrior alpha = fw_priors_get (task, "alpha"), beta;
  if (!given_beta_prior (task, &beta, error))
    return NULL;
  if (stock->form == FW_PROPORTIONAL && beta.family != FW_PRIOR_NONE)
    fw_note (task, "the prior of beta is ignored, since a proportional curve has none");
  if (stock->form == FW_POWER) {
    alpha = or_default (alpha, fw_prior_new (FW_PRIOR_LOGNORMAL, 0, 31.6));
    beta = or_default (beta, fw_prior_new (FW_PRIOR_UNIFORM, 0, 2));
  } else {
    alpha = or_default (
      alpha, fw_prior_new (FW_PRIOR_LOGNORMAL, log (median_recruits_per_spawner (task, stock)), 2));
    beta = or_default (beta, fw_prior_new (FW_PRIOR_LOGNORMAL, -log (stock->most_spawners), 2));
  }

  FwModel *model = fw_model_new (task, stock_model, stock);
  fw_model_record (model);
  fw_model_set_simulator (model, stock_simulate);
  stock_add_alpha (model, stock, alpha);
  if (stock->form != FW_PROPORTIONAL)
    fw_model_add (model, "beta", beta);
  fw_model_add (model, "sigma",
                or_default (fw_priors_get (task, "sigma"), fw_prior_new (FW_PRIOR_UNIFORM, 0, 5)));
  return fw_model_fit (model, error);
}

typedef struct {
  FwFit *fit; /* NULL, and no draws, without enough data */
  gsize draws;
  Curve *curves;
  double *values; /* room for one for each draw */
  double level;
} Posterior;

static Posterior
posterior_of (FwTask *task, const Stock *stock, FwFit *fit)
{
  const gsize draws = fit ? fw_fit_size (fit) : 0;
  const Posterior posterior = { fit, draws, fw_new (task, Curve, draws),
                                fw_new (task, double, draws), fw_param_number (task, "level") };
  for (gsize draw = 0; draw < draws; draw++) {
    const double *theta = fw_fit_theta (fit, draw);
    posterior.curves[draw] =
      (Curve){ stock->form, log (theta[0]), stock->form == FW_PROPORTIONAL ? 0 : theta[1],
               theta[sigma_position (stock)] };
  }
  return posterior;
}

/* Whether there are values, and every draw has one. */
static gboolean
is_defined (const Posterior *posterior)
{
  for (gsize draw = 0; draw < posterior->draws; draw++)
    if (isnan (posterior->values[draw]))
      return FALSE;
  return posterior->draws > 0;
}

static FwEstimate
predict (gconstpointer data, double spawners)
{
  const Posterior *posterior = data;
  for (gsize draw = 0; draw < posterior->draws; draw++)
    posterior->values[draw] = curve_recruits (posterior->curves[draw], spawners);
  return is_defined (posterior)
           ? fw_summarise (posterior->values, posterior->draws, posterior->level)
           : fw_point (NAN);
}

static void
report_quantity (FwTask *task, const Stock *stock, const Posterior *posterior, Quantity quantity)
{
  const FwCell unit = FW_UNIT (quantity_unit (stock, quantity));
  for (gsize draw = 0; draw < posterior->draws; draw++)
    posterior->values[draw] = quantity_value (stock, quantity, posterior->curves[draw]);
  if (is_defined (posterior)) {
    fw_fit_report (posterior->fit, quantity_name (quantity), posterior->values, unit);
    return;
  }
  fw_estimates_add (fw_output (task, "estimates"), quantity_name (quantity), fw_point (NAN), unit);
  if (posterior->fit && quantity == U_MSY)
    fw_warn (task, "a power curve has reference points only if 0 < beta < 1 in every draw; a prior "
                   "such as uniform(0, 1) would see to that");
}

gboolean
stock_fit_bayes (FwTask *task, const Stock *stock, GError **error)
{
  FwFit *fit = stock->enough ? sample (task, stock, error) : NULL;
  if (stock->enough && !fit)
    return FALSE;

  const Posterior posterior = posterior_of (task, stock, fit);
  FwTable *out = fw_output (task, "estimates");
  for (Quantity q = 0; q < N_QUANTITIES; q++)
    if (quantity_applies (stock, q))
      report_quantity (task, stock, &posterior, q);
  if (fit)
    fw_fit_report (fit, "sigma", fw_fit_draws (fit, sigma_position (stock)));
  else
    fw_estimates_add (out, "sigma", fw_point (NAN));
  fw_estimates_add (out, "n", fw_point (stock->n));
  stock_write_curve (task, stock, predict, &posterior);
  return TRUE;
}
