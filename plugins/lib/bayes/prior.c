/* The distributions of priors. */
#include <fishway/prior.h>
#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum { MOST_REJECTIONS = 50 };

FwPrior
fw_prior_new (FwFamily family, double a, double b)
{
  FwPrior prior = { family, a, b, -HUGE_VAL, HUGE_VAL };
  if (family == FW_PRIOR_LOGNORMAL || family == FW_PRIOR_GAMMA || family == FW_PRIOR_BETA)
    prior.lower = 0;
  if (family == FW_PRIOR_BETA)
    prior.upper = 1;
  if (family == FW_PRIOR_UNIFORM || family == FW_PRIOR_FIXED) {
    prior.lower = a;
    prior.upper = family == FW_PRIOR_FIXED ? a : b;
  }
  return prior;
}

static double
standard_score (const FwPrior *prior, double x)
{
  return ((prior->family == FW_PRIOR_LOGNORMAL ? log (x) : x) - prior->a) / prior->b;
}

/* Of a beta, gamma or uniform, before truncation. */
static double
cdf (const FwPrior *prior, double x)
{
  if (prior->family == FW_PRIOR_BETA)
    return fw_beta_cdf (x, prior->a, prior->b);
  if (prior->family == FW_PRIOR_GAMMA)
    return isinf (x) ? 1 : gsl_cdf_gamma_P (x, prior->a, 1 / prior->b);
  return (x - prior->a) / (prior->b - prior->a);
}

static gboolean
is_gaussian (const FwPrior *prior)
{
  return prior->family == FW_PRIOR_NORMAL || prior->family == FW_PRIOR_LOGNORMAL;
}

static double
mass (const FwPrior *prior)
{
  if (is_gaussian (prior))
    return fw_normal_between (standard_score (prior, prior->lower),
                              standard_score (prior, prior->upper));
  return cdf (prior, prior->upper) - cdf (prior, prior->lower);
}

gboolean
fw_prior_truncate (FwPrior *prior, double lower, double upper, GError **error)
{
  if (prior->family == FW_PRIOR_NONE)
    return TRUE;
  prior->lower = MAX (prior->lower, lower);
  prior->upper = MIN (prior->upper, upper);
  if (prior->family == FW_PRIOR_FIXED ? prior->lower == prior->upper
                                      : prior->lower < prior->upper && mass (prior) > 0)
    return TRUE;
  return fw_fail (error, "nothing of the prior is left between %g and %g", lower, upper);
}

double
fw_prior_log_density (const FwPrior *prior, double x, double *derivative)
{
  const double a = prior->a, b = prior->b;
  switch (prior->family) {
  case FW_PRIOR_NORMAL: {
    const double z = (x - a) / b;
    *derivative = -z / b;
    return -z * z / 2;
  }
  case FW_PRIOR_LOGNORMAL: {
    const double log_x = log (x), z = (log_x - a) / b;
    *derivative = -(z / b + 1) / x;
    return -z * z / 2 - log_x;
  }
  case FW_PRIOR_BETA:
    /* A shape of 1 has no term, even where x has rounded to 0 or 1. */
    *derivative = (a == 1 ? 0 : (a - 1) / x) - (b == 1 ? 0 : (b - 1) / (1 - x));
    return (a == 1 ? 0 : (a - 1) * log (x)) + (b == 1 ? 0 : (b - 1) * log (1 - x));
  case FW_PRIOR_GAMMA:
    *derivative = (a - 1) / x - b;
    return (a - 1) * log (x) - b * x;
  default:
    *derivative = 0;
    return 0;
  }
}

double
fw_prior_cdf (const FwPrior *prior, double x)
{
  FwPrior below = *prior;
  below.upper = CLAMP (x, prior->lower, prior->upper);
  return below.upper > below.lower ? mass (&below) / mass (prior) : 0;
}

static double
gaussian_quantile (const FwPrior *prior, double p)
{
  /* Work on the nearer tail, so that a bound far out keeps its precision. */
  const double lower = standard_score (prior, prior->lower);
  const double z = lower > 0 ? gsl_cdf_ugaussian_Qinv (fw_normal_cdf (-lower) - p * mass (prior))
                             : gsl_cdf_ugaussian_Pinv (fw_normal_cdf (lower) + p * mass (prior));
  const double x = prior->a + prior->b * z;
  return prior->family == FW_PRIOR_LOGNORMAL ? exp (x) : x;
}

double
fw_prior_quantile (const FwPrior *prior, double p)
{
  double x = prior->lower + p * (prior->upper - prior->lower);
  if (is_gaussian (prior))
    x = gaussian_quantile (prior, p);
  else if (prior->family == FW_PRIOR_BETA || prior->family == FW_PRIOR_GAMMA)
    x = (prior->family == FW_PRIOR_BETA ? fw_beta_quantile : fw_gamma_quantile) (
      cdf (prior, prior->lower) + p * mass (prior), prior->a, prior->b);
  return CLAMP (x, prior->lower, prior->upper);
}

static double
draw_untruncated (const FwPrior *prior, gsl_rng *random)
{
  switch (prior->family) {
  case FW_PRIOR_NORMAL:
    return prior->a + gsl_ran_gaussian_ziggurat (random, prior->b);
  case FW_PRIOR_LOGNORMAL:
    return exp (prior->a + gsl_ran_gaussian_ziggurat (random, prior->b));
  case FW_PRIOR_BETA:
    return gsl_ran_beta (random, prior->a, prior->b);
  case FW_PRIOR_GAMMA:
    return gsl_ran_gamma (random, prior->a, 1 / prior->b);
  default:
    return fw_prior_quantile (prior, gsl_rng_uniform_pos (random));
  }
}

double
fw_prior_draw (const FwPrior *prior, gsl_rng *random)
{
  for (int i = 0; i < MOST_REJECTIONS; i++) {
    const double x = draw_untruncated (prior, random);
    if (x >= prior->lower && x <= prior->upper)
      return x;
  }
  return fw_prior_quantile (prior, gsl_rng_uniform_pos (random));
}
