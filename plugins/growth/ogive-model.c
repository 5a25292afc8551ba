/* The model of `maturity`. A fish of length or age x is mature with probability p, whatever the
 * others are:
 *
 *   logit p = intercept + slope x
 *   ln L    = sum of n_mature ln p + (n - n_mature) ln (1 - p)
 *
 * An Ogive holds that line by any one point of it. The intercept is its logit at x = 0. */
#include "ogive.h"

double
ogive_logit (Ogive ogive, double x)
{
  return ogive.logit + ogive.slope * (x - ogive.pivot);
}

double
ogive_solve (Ogive ogive, double logit)
{
  return ogive.pivot + (logit - ogive.logit) / ogive.slope;
}

double
ogive_log_likelihood (Ogive ogive, const Sample *sample)
{
  double sum = 0;
  for (gsize i = 0; i < sample->n_classes; i++) {
    const Class fish = sample->classes[i];
    const double logit = ogive_logit (ogive, fish.x);
    /* In this form neither logarithm overflows. */
    const double tail = log1p (exp (-fabs (logit)));
    const double ln_p = MIN (logit, 0) - tail, ln_not_p = MIN (-logit, 0) - tail;
    sum += fish.n_mature * ln_p + (fish.n - fish.n_mature) * ln_not_p;
  }
  return sum;
}
