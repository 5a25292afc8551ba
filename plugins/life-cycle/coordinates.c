/* The coordinates in which `life-cycle` is sampled. They change how fast the chains mix, and never
 * the posterior. The counts fix products of the rates more closely than any one, which leaves
 * correlations that are straight in logarithms and curved in logits.
 *
 * 1. A share x is sampled as its power logit, z = logit(x^k), which is nearly a logarithm until x
 * is close to 1.
 * 2. The counts give survival(a) spawning(a + 1) / spawning(a), so survival's coordinate is offset
 * by that ratio.
 * 3. They give the population's growth best of all. So the left side of Lotka's equation stands in
 *    for alpha, with l as survivorship and d to discount by the growth seen:
 *      level = ln alpha + ln early survival + ln sum (d^a l(a) spawning(a) eggs(a)).
 *
 * Variable recruitment and a yearly error bring those of height.c, spreads.c and cohorts.c.
 *
 * Priors still apply to the parameters as they are named. The chains start around the posterior's
 * mode, since a vague prior on alpha spans many orders of magnitude over which the likelihood is
 * flat. */
#include "life-cycle.h"

#include <fishway/stats.h>

static const double spawning_power = 8, survival_power = 3;
/* Roughly the middle half, in logs, that counts alone leave to the product in 2. */
static const double spread_of_counts = 0.27;
/* A prior whose middle half spans less of ln alpha than this would put the correlation back. */
static const double narrowest_prior = 0.4;

/* Puts the share in place of z, and returns its log. ln dx/dz = ln x + ln logistic(-z) - ln k. */
static FwVar
from_power_logit (FwEval *eval, FwVar *z, double k)
{
  const FwVar log_power = fw_log_logistic (*z), log_x = fw_affine (log_power, 1 / k, 0);
  fw_add_log_density (eval, fw_add (log_x, fw_sub (log_power, *z)));
  *z = fw_exp (log_x);
  return log_x;
}

static double
power_logit (double x, double k)
{
  const double log_power = k * log (CLAMP (x, 1e-100, 1 - 1e-9));
  return log_power - log (-expm1 (log_power));
}

/* What the coordinate of the survival at age a leaves out. `logs` has those of the spawning. */
static FwVar
survival_offset (const LifeCycle *model, const FwVar *logs, gsize a)
{
  const gsize *spawning = model->spawning.of_age;
  return fw_affine (fw_sub (logs[spawning[a]], logs[spawning[a + 1]]),
                    survival_power * model->coordinates.offset_weight[a], 0);
}

static void
set_shares (FwEval *eval, FwVar *theta, const LifeCycle *model)
{
  const Block *survival = &model->survival, *spawning = &model->spawning;
  g_autofree FwVar *logs = g_new0 (FwVar, model->sigma.first);
  for (gsize i = spawning->first; i < spawning->first + spawning->count; i++)
    logs[i] = model->coordinates.by_power_logit[i]
                ? from_power_logit (eval, &theta[i], spawning_power)
                : fw_log (theta[i]);
  for (gsize a = 0; a < model->ages; a++)
    if (model->coordinates.offset_weight[a] > 0)
      theta[survival->of_age[a]] =
        fw_add (theta[survival->of_age[a]], survival_offset (model, logs, a));
  for (gsize i = survival->first; i < survival->first + survival->count; i++)
    if (model->coordinates.by_power_logit[i])
      from_power_logit (eval, &theta[i], survival_power);
}

/* ln of the lifetime eggs of one of the curve's young. */
static FwVar
log_lifetime_eggs (const LifeCycle *model, const FwVar *theta)
{
  const gsize oldest = model->ages - 1;
  const gsize *survival = model->survival.of_age, *spawning = model->spawning.of_age;
  const double d = model->coordinates.discount;
  /* The eggs to come, from each age on, of a fish that reaches it. */
  FwVar eggs = fw_affine (theta[spawning[oldest]], model->eggs[oldest], 0);
  if (model->plus_group)
    eggs = fw_div (eggs, fw_affine (theta[survival[oldest]], -d, 1));
  for (gsize a = oldest; a-- > 0;)
    eggs = fw_add (fw_affine (theta[spawning[a]], model->eggs[a], 0),
                   fw_affine (fw_mul (theta[survival[a]], eggs), d, 0));
  for (gsize i = model->early.first; i < model->early.first + model->early.count; i++)
    eggs = fw_mul (eggs, theta[i]);
  return fw_log (eggs);
}

/* Squeezes x smoothly to stay between the bounds, with a Jacobian of
 * logistic(x - lower) logistic(upper - x), up to a constant. */
static FwVar
keep_between (FwEval *eval, FwVar x, double lower, double upper)
{
  const FwVar above = fw_affine (x, 1, -upper), below = fw_affine (x, -1, lower);
  if (isfinite (upper)) {
    const FwVar excess = fw_softplus (above);
    fw_add_log_density (eval, fw_affine (excess, -1, 0));
    x = fw_sub (x, excess);
  }
  if (isfinite (lower)) {
    const FwVar shortfall = fw_softplus (below);
    fw_add_log_density (eval, fw_affine (shortfall, -1, 0));
    x = fw_add (x, shortfall);
  }
  return x;
}

static void
set_alpha (FwEval *eval, FwVar *theta, const LifeCycle *model, FwVar unbounded)
{
  const FwVar log_alpha =
    keep_between (eval, unbounded, model->coordinates.lower, model->coordinates.upper);
  theta[THETA_ALPHA] = model->by_delta ? fw_affine (log_alpha, -1, 0) : fw_exp (log_alpha);
  if (!model->by_delta)
    fw_add_log_density (eval, log_alpha);
}

static void
curve_from_height (FwEval *eval, FwVar *theta, const LifeCycle *model)
{
  const FwRange bounds = model->coordinates.log_k;
  height_transform (eval, theta, model);
  set_alpha (eval, theta, model, theta[THETA_ALPHA]);
  const FwVar log_k = keep_between (eval, theta[THETA_SHAPE], bounds.first, bounds.last);
  theta[THETA_SHAPE] = fw_exp (log_k);
  fw_add_log_density (eval, log_k);
}

void
life_cycle_transform (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const LifeCycle *model = data;
  set_shares (eval, theta, model);
  spreads_transform (eval, theta, model);
  if (model->coordinates.height)
    curve_from_height (eval, theta, model);
  else if (model->coordinates.by_level)
    set_alpha (eval, theta, model, fw_sub (theta[THETA_ALPHA], log_lifetime_eggs (model, theta)));
  if (model->first_cohort < model->parameters)
    cohorts_transform (eval, theta, model);
}

/* The span of a prior's middle half, in logs. */
static double
log_spread (const FwPrior *prior)
{
  return log (fw_prior_quantile (prior, 0.75) / fw_prior_quantile (prior, 0.25));
}

static double
log_alpha_of (const LifeCycle *model, double value)
{
  return model->by_delta ? -value : log (value);
}

void
life_cycle_add_curve (FwTask *task, LifeCycle *model, FwModel *sampled)
{
  Coordinates *coordinates = &model->coordinates;
  const char *first = model->by_delta ? "delta" : "alpha",
             *second = model->curve == FW_POWER ? "beta" : "k";
  const FwPrior alpha = fw_priors_get (task, first), shape = fw_priors_get (task, second);
  const double spread = model->by_delta
                          ? fw_prior_quantile (&alpha, 0.75) - fw_prior_quantile (&alpha, 0.25)
                          : log_spread (&alpha);
  coordinates->lower = log_alpha_of (model, model->by_delta ? alpha.upper : alpha.lower);
  coordinates->upper = log_alpha_of (model, model->by_delta ? alpha.lower : alpha.upper);
  coordinates->log_k = (FwRange){ log (shape.lower), log (shape.upper) };
  coordinates->by_level = model->curve != FW_POWER && spread > narrowest_prior;
  if (coordinates->by_level && life_cycle_has (task, "sigma_recruits")
      && log_spread (&shape) > narrowest_prior)
    coordinates->height = height_new (task, model);
  (coordinates->by_level ? fw_model_add_latent : fw_model_add) (sampled, first, alpha);
  (coordinates->height ? fw_model_add_latent : fw_model_add) (sampled, second, shape);
}

/* Not under a density that is infinite at 1, to which a power logit's share can round. */
gboolean
life_cycle_samples_power_logit (const FwPrior *prior)
{
  return prior->lower == 0 && prior->upper == 1
         && !(prior->family == FW_PRIOR_BETA && prior->b < 1);
}

/* Of the youngest age fitted, in logs per year. NaN from one count. */
static double
growth_seen (FwTask *task, const Series *series)
{
  double *years = fw_new (task, double, series->n);
  for (gsize i = 0; i < series->n; i++)
    years[i] = (double) series->years[i];
  return fw_line_fit (years, series->logs, NULL, series->n).slope;
}

static void
start_level (FwTask *task, LifeCycle *model, FwModel *sampled, const FwVar *medians, double alpha)
{
  Coordinates *coordinates = &model->coordinates;
  /* No fish of the path outlives it, whatever the plus group's survival. */
  coordinates->discount =
    exp (-fmax (growth_seen (task, model->series), 1 / (double) model->years));

  const double log_alpha =
    isfinite (log (alpha)) ? log (alpha) : log_alpha_of (model, medians[THETA_ALPHA].value);
  fw_model_set_start (sampled, THETA_ALPHA,
                      CLAMP (log_alpha, coordinates->lower, coordinates->upper)
                        + log_lifetime_eggs (model, medians).value);
}

/* A survival is offset only if it is that of one age, and as far as the counts outweigh its prior.
 */
static double
offset_weight_of (const LifeCycle *model, const FwPrior *priors, gsize a)
{
  const gsize *survival = model->survival.of_age, *spawning = model->spawning.of_age;
  if (a + 1 == model->ages || spawning[a] == spawning[a + 1]
      || !model->coordinates.by_power_logit[survival[a]] || survival[a] == survival[a + 1]
      || (a > 0 && survival[a] == survival[a - 1]))
    return 0;
  return 1 / (1 + pow (spread_of_counts / log_spread (&priors[survival[a]]), 2));
}

void
life_cycle_choose_coordinates (FwTask *task, LifeCycle *model, FwModel *sampled,
                               const FwPrior *priors, double alpha)
{
  const gsize n = model->sigma.first;
  Coordinates *coordinates = &model->coordinates;
  coordinates->by_power_logit = fw_new (task, gboolean, n);
  coordinates->offset_weight = fw_new (task, double, model->ages);
  FwVar *medians = fw_new (task, FwVar, n), *logs = fw_new (task, FwVar, n);
  double *starts = fw_new (task, double, n);
  for (gsize i = 0; i < n; i++) {
    medians[i] = fw_const (fw_prior_quantile (&priors[i], 0.5));
    logs[i] = fw_log (medians[i]);
    coordinates->by_power_logit[i] =
      i >= model->survival.first && life_cycle_samples_power_logit (&priors[i]);
    starts[i] =
      power_logit (medians[i].value, i < model->spawning.first ? survival_power : spawning_power);
  }
  for (gsize a = 0; a < model->ages; a++) {
    coordinates->offset_weight[a] = offset_weight_of (model, priors, a);
    if (coordinates->offset_weight[a] > 0)
      starts[model->survival.of_age[a]] -= survival_offset (model, logs, a).value;
  }

  for (gsize i = 0; i < n; i++)
    if (coordinates->by_power_logit[i])
      fw_model_set_start (sampled, i, starts[i]);
  if (coordinates->height)
    fw_model_set_start (sampled, THETA_ALPHA, 0);
  else if (coordinates->by_level)
    start_level (task, model, sampled, medians, alpha);
  cohorts_prepare (task, model);
}
