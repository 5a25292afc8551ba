/* A prior is one of the distributions, truncated, and written with an sd where that has a
 * precision. */
#include "bayes/prior.h"

enum { FAMILY_BITS = 8, DF_STEPS = 1000 };

/* One whose precision a double can hold. */
static gboolean
has_scale (const double *arg)
{
  return arg[1] >= 1e-150 && arg[1] <= 1e150;
}

static gboolean
both_positive (const double *arg)
{
  return arg[0] > 0 && arg[1] > 0;
}

static gboolean
beta_valid (const double *arg)
{
  /* Beyond these, a double cannot tell the quantiles apart. */
  return fmin (arg[0], arg[1]) >= 1e-6 && fmax (arg[0], arg[1]) <= 1e9;
}

static gboolean
uniform_valid (const double *arg)
{
  return arg[0] < arg[1] && isfinite (arg[1] - arg[0]);
}

static gboolean
exponential_valid (const double *arg)
{
  return arg[0] > 0;
}

static gboolean
student_valid (const double *arg)
{
  /* An FwPrior holds whole thousandths. */
  return arg[0] >= 0.1 && arg[0] <= 8000 && round (DF_STEPS * arg[0]) / DF_STEPS == arg[0]
         && has_scale (arg + 1);
}

/* clang-format off */
const Family families[FAMILY_END] = {
  [FW_PRIOR_NORMAL] = { FW_NAMES ("normal"), 2, "dnorm",
    "normal(mean, sd), with sd above 0", has_scale },
  [FW_PRIOR_LOGNORMAL] = { FW_NAMES ("lognormal"), 2, "dlnorm",
    "lognormal(mean of the log, sd of the log), with sd above 0", has_scale },
  [FW_PRIOR_BETA] = { FW_NAMES ("beta"), 2, "dbeta",
    "beta(a, b), with both above 0 (from 1e-6 to 1e9)", beta_valid },
  [FW_PRIOR_GAMMA] = { FW_NAMES ("gamma"), 2, "dgamma",
    "gamma(shape, rate), with both above 0", both_positive },
  [FW_PRIOR_UNIFORM] = { FW_NAMES ("uniform"), 2, "dunif",
    "uniform(lower, upper), with lower below upper", uniform_valid },
  [FW_PRIOR_EXPONENTIAL] = { FW_NAMES ("exponential"), 1, "dexp",
    "exponential(rate), with the rate above 0", exponential_valid },
  [FW_PRIOR_INVERSE_GAMMA] = { FW_NAMES ("inverse_gamma", "inv_gamma", "invgamma"), 2, "dinvgamma",
    "inverse_gamma(shape, scale), with both above 0", both_positive },
  [FW_PRIOR_CAUCHY] = { FW_NAMES ("cauchy"), 2, "dt",
    "cauchy(location, scale), with the scale above 0", has_scale },
  [FW_PRIOR_STUDENT] = { FW_NAMES ("student", "student_t", "t"), 3, "dt",
    "student(df, location, scale), with the scale above 0, and df from 0.1 to 8000 "
    "in at most three decimals", student_valid },
};
/* clang-format on */

static const FwDistribution *
distribution_of (FwFamily family)
{
  static const FwDistribution *known[FAMILY_END];
  if (g_once_init_enter (&known[family]))
    g_once_init_leave (&known[family], fw_distribution (families[family].distribution));
  return known[family];
}

FwFamily
fw_prior_family (const FwPrior *prior)
{
  return prior->family & ((1 << FAMILY_BITS) - 1);
}

FwPrior
fw_prior_new (FwFamily family, double a, double b)
{
  if (family == FW_PRIOR_STUDENT)
    g_error ("a Student prior is made by fw_prior_student");
  FwPrior prior = { family, a, b, a, family == FW_PRIOR_FIXED ? a : b };
  if (family != FW_PRIOR_UNIFORM && family != FW_PRIOR_FIXED) {
    const FwRange support =
      family ? distribution_of (fw_prior_family (&prior))->support : FW_ALL_NUMBERS;
    prior.lower = support.first;
    prior.upper = support.last;
  }
  return prior;
}

FwPrior
fw_prior_student (double df, double location, double scale)
{
  const double steps = round (df * DF_STEPS);
  if (!families[FW_PRIOR_STUDENT].valid ((const double[]){ steps / DF_STEPS, 0, 1 }))
    g_error ("a Student prior cannot have %g degrees of freedom", df);
  return fw_prior_new (FW_PRIOR_STUDENT | (guint) steps << FAMILY_BITS, location, scale);
}

FwLaw
fw_prior_law (const FwPrior *prior, FwVar arguments[3])
{
  /* Part of a uniform is a uniform, and so is a single point. */
  const FwFamily family =
    prior->family <= FW_PRIOR_FIXED ? FW_PRIOR_UNIFORM : fw_prior_family (prior);
  const gboolean uniform = family == FW_PRIOR_UNIFORM;
  const gboolean scaled = family <= FW_PRIOR_LOGNORMAL || family >= FW_PRIOR_CAUCHY;
  arguments[0] = fw_const (uniform ? prior->lower : prior->a);
  arguments[1] = fw_const (uniform ? prior->upper : scaled ? 1 / (prior->b * prior->b) : prior->b);
  arguments[2] =
    fw_const (family == FW_PRIOR_STUDENT ? (double) (prior->family >> FAMILY_BITS) / DF_STEPS : 1);
  return (FwLaw){ distribution_of (family), arguments, 1 };
}

#define LAW(prior) ((const FwLaw[]){ fw_prior_law (prior, (FwVar[MOST_ARGUMENTS]){ { 0 } }) })
#define LIMITS(prior) ((FwRange){ (prior)->lower, (prior)->upper })

static double
log_mass (const FwPrior *prior, double upper)
{
  return fw_law_log_mass (LAW (prior), fw_const (prior->lower), fw_const (upper)).value;
}

gboolean
fw_prior_truncate (FwPrior *prior, double lower, double upper, GError **error)
{
  if (prior->family == FW_PRIOR_NONE)
    return TRUE;
  prior->lower = MAX (prior->lower, lower);
  prior->upper = MIN (prior->upper, upper);
  if (prior->family == FW_PRIOR_FIXED
        ? prior->lower == prior->upper
        : prior->lower < prior->upper && exp (log_mass (prior, prior->upper)) > 0)
    return TRUE;
  return fw_fail (error, "nothing of the prior is left between %g and %g", lower, upper);
}

FwVar
prior_kernel (FwVar x, gconstpointer prior)
{
  const FwLaw *law = LAW (prior);
  return law->distribution->kernel (law, &x);
}

double
fw_prior_log_density (const FwPrior *prior, double x, double *derivative)
{
  *derivative = 0;
  return prior->family == FW_PRIOR_UNIFORM ? 0
                                           : fw_differentiate (prior_kernel, x, prior, derivative);
}

double
fw_prior_cdf (const FwPrior *prior, double x)
{
  return x > prior->lower
           ? exp (log_mass (prior, fmin (x, prior->upper)) - log_mass (prior, prior->upper))
           : 0;
}

double
fw_prior_quantile (const FwPrior *prior, double p)
{
  return prior->family == FW_PRIOR_FIXED ? prior->a
                                         : fw_law_quantile (LAW (prior), p, LIMITS (prior));
}

double
prior_typical (const FwPrior *prior)
{
  /* With a shape and scale of 0.001, its median is near 1e298. */
  return prior->family == FW_PRIOR_INVERSE_GAMMA ? fw_law_typical (LAW (prior), LIMITS (prior))
                                                 : fw_prior_quantile (prior, 0.5);
}

double
fw_prior_draw (const FwPrior *prior, gsl_rng *random)
{
  double x = prior->a;
  if (prior->family != FW_PRIOR_FIXED)
    fw_law_draw (LAW (prior), LIMITS (prior), random, &x);
  return x;
}
