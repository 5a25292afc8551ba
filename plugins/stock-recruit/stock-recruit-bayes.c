/* The posterior of a stock-recruit curve. */
#include "stock-recruit.h"

#include <fishway/stats.h>

/* `theta` is alpha, beta if the curve has one, and sigma. */
static gsize
sigma_position (const Stock *stock)
{
  return stock->form == PROPORTIONAL ? 1 : 2;
}

static FwVar
beta_of (const Stock *stock, const FwVar *theta)
{
  return stock->form == PROPORTIONAL ? fw_const (0) : theta[1];
}

/* ln R ~ normal(ln f(S), sigma), which depends on the curve only through the sum of squares. */
static void
likelihood (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Stock *stock = data;
  const FwVar inputs[] = { fw_log (theta[0]), beta_of (stock, theta),
                           theta[sigma_position (stock)] };
  const double log_alpha = inputs[0].value, beta = inputs[1].value, sigma = inputs[2].value;
  const double log_scale = log (sigma * sqrt (2 * G_PI));
  const gboolean pointwise = fw_eval_pointwise (eval);
  double sum = 0, derivatives[3] = { 0 };

  for (gsize i = 0; i < stock->n; i++) {
    const Shape shape = curve_shape (stock->form, beta, stock->spawners[i], stock->log_spawners[i]);
    const double z = (stock->log_recruits[i] - log_alpha - shape.value) / sigma;
    const double term = -z * z / 2 - log_scale - stock->log_recruits[i];
    if (pointwise)
      fw_observe (eval, fw_const (term));
    sum += term;
    derivatives[0] += z / sigma;
    derivatives[1] += z / sigma * shape.by_beta;
    derivatives[2] += (z * z - 1) / sigma;
  }
  if (!pointwise)
    fw_observe (eval, fw_custom (sum, inputs, derivatives, G_N_ELEMENTS (inputs)));
}

/* Alpha and beta lie along a curved ridge, but the mean of ln f over the pairs is all but
 * independent of beta. So that level is sampled, and ln alpha = level - mean ln g. */
static void
alpha_from_level (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Stock *stock = data;
  const FwVar beta = beta_of (stock, theta);
  Shape sum = { 0 };
  for (gsize i = 0; i < stock->n; i++) {
    const Shape shape =
      curve_shape (stock->form, beta.value, stock->spawners[i], stock->log_spawners[i]);
    sum = (Shape){ sum.value + shape.value, sum.by_beta + shape.by_beta };
  }
  const FwVar log_alpha = fw_sub (
    theta[0], fw_unary (sum.value / (double) stock->n, beta, sum.by_beta / (double) stock->n));
  theta[0] = fw_exp (log_alpha);
  fw_add_log_density (eval, log_alpha);
}

/* A narrow or bounded prior would put the ridge back, or a wall across it. */
static gboolean
is_vague (const FwPrior *alpha)
{
  return alpha->lower == 0 && isinf (alpha->upper)
         && fw_prior_quantile (alpha, 0.75) > 2 * fw_prior_quantile (alpha, 0.25);
}

/* Only the exponent of a power curve may be 0 or less. */
static gboolean
given_beta_prior (const FwTask *task, FwPrior *prior, GError **error)
{
  *prior = fw_priors_get (task, "beta");
  if (fw_param_choice (task, "curve") >= POWER || prior->family == FW_PRIOR_NONE)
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
  if (stock->form == PROPORTIONAL && beta.family != FW_PRIOR_NONE)
    fw_note (task, "the prior of beta is ignored, since a proportional curve has none");
  if (stock->form == POWER) {
    alpha = or_default (alpha, fw_prior_new (FW_PRIOR_LOGNORMAL, 0, 31.6));
    beta = or_default (beta, fw_prior_new (FW_PRIOR_UNIFORM, 0, 2));
  } else {
    alpha = or_default (
      alpha, fw_prior_new (FW_PRIOR_LOGNORMAL, log (median_recruits_per_spawner (task, stock)), 2));
    beta = or_default (beta, fw_prior_new (FW_PRIOR_LOGNORMAL, -log (stock->most_spawners), 2));
  }

  FwModel *model = fw_model_new (task, likelihood, stock);
  fw_model_set_simulator (model, stock_simulate);
  if (is_vague (&alpha)) {
    fw_model_set_start (model, fw_model_add_latent (model, "alpha", alpha),
                        fw_moments (stock->log_recruits, stock->n).mean);
    fw_model_set_transform (model, alpha_from_level);
  } else {
    fw_model_add (model, "alpha", alpha);
  }
  if (stock->form != PROPORTIONAL)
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
      (Curve){ stock->form, log (theta[0]), stock->form == PROPORTIONAL ? 0 : theta[1],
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
