/* A prior is one of the families of stats/families.c, truncated. */
#include "bayes/model-private.h"
#include "stats/families.h"

enum { MOST_REJECTIONS = 50, FAMILY_BITS = 8, DF_STEPS = 1000 };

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
    const FwRange support = family ? families[fw_prior_family (&prior)].support : FW_ALL_NUMBERS;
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

/* A prior's family with its arguments. */
typedef struct {
  const Family *family;
  double arguments[MOST_ARGUMENTS];
} Whole;

static Whole
whole_of (const FwPrior *prior)
{
  const FwFamily family = fw_prior_family (prior);
  if (family == FW_PRIOR_STUDENT)
    return (Whole){ &families[family],
                    { (double) (prior->family >> FAMILY_BITS) / DF_STEPS, prior->a, prior->b } };
  /* Part of a uniform is a uniform, and so is a single point. */
  if (family == FW_PRIOR_UNIFORM || family <= FW_PRIOR_FIXED)
    return (Whole){ &families[FW_PRIOR_UNIFORM], { prior->lower, prior->upper } };
  return (Whole){ &families[family], { prior->a, prior->b } };
}

/* The nearer tail keeps the precision of a bound that is far out. */
static gboolean
is_upper_tail (const Whole *whole, double lower)
{
  return whole->family->above && whole->family->below (lower, whole->arguments) > 0.5;
}

static double
mass (const Whole *whole, double lower, double upper)
{
  const Family *family = whole->family;
  return is_upper_tail (whole, lower)
           ? family->above (lower, whole->arguments) - family->above (upper, whole->arguments)
           : family->below (upper, whole->arguments) - family->below (lower, whole->arguments);
}

gboolean
fw_prior_truncate (FwPrior *prior, double lower, double upper, GError **error)
{
  if (prior->family == FW_PRIOR_NONE)
    return TRUE;
  prior->lower = MAX (prior->lower, lower);
  prior->upper = MIN (prior->upper, upper);
  const Whole whole = whole_of (prior);
  if (prior->family == FW_PRIOR_FIXED
        ? prior->lower == prior->upper
        : prior->lower < prior->upper && mass (&whole, prior->lower, prior->upper) > 0)
    return TRUE;
  return fw_fail (error, "nothing of the prior is left between %g and %g", lower, upper);
}

double
fw_prior_log_density (const FwPrior *prior, double x, double *derivative)
{
  const Whole whole = whole_of (prior);
  return whole.family->log_density (x, whole.arguments, derivative);
}

double
fw_prior_cdf (const FwPrior *prior, double x)
{
  const Whole whole = whole_of (prior);
  const double upper = CLAMP (x, prior->lower, prior->upper);
  return upper > prior->lower
           ? mass (&whole, prior->lower, upper) / mass (&whole, prior->lower, prior->upper)
           : 0;
}

double
fw_prior_quantile (const FwPrior *prior, double p)
{
  if (prior->family == FW_PRIOR_FIXED)
    return prior->a;
  const Whole whole = whole_of (prior);
  const Family *family = whole.family;
  const double *arguments = whole.arguments, part = p * mass (&whole, prior->lower, prior->upper);
  const double x =
    is_upper_tail (&whole, prior->lower)
      ? family->upper_quantile (family->above (prior->lower, arguments) - part, arguments)
      : family->quantile (family->below (prior->lower, arguments) + part, arguments);
  return CLAMP (x, prior->lower, prior->upper);
}

double
prior_typical (const FwPrior *prior)
{
  const Whole whole = whole_of (prior);
  if (!whole.family->typical)
    return fw_prior_quantile (prior, 0.5);
  const double x = whole.family->typical (whole.arguments);
  return x <= prior->lower   ? fmin (2 * prior->lower, fw_prior_quantile (prior, 0.5))
         : x >= prior->upper ? fw_prior_quantile (prior, 0.5)
                             : x;
}

double
fw_prior_draw (const FwPrior *prior, gsl_rng *random)
{
  const Whole whole = whole_of (prior);
  for (int i = 0; i < MOST_REJECTIONS; i++) {
    const double x = whole.family->draw (random, whole.arguments);
    if (isfinite (x) && x >= prior->lower && x <= prior->upper)
      return x;
  }
  return fw_prior_quantile (prior, gsl_rng_uniform_pos (random));
}
