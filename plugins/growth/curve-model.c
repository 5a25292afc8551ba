/* The model of `von-bertalanffy`. With x = rate (age - location), the length at an age is
 *
 *   linf (1 - exp(-x))    von Bertalanffy 1938
 *   linf exp(-exp(-x))    Gompertz 1825
 *   linf / (1 + exp(-x))  the logistic curve
 *
 * Each fish's length, or under lognormal error its log, is normal about the curve's with sd sigma
 * (Quinn & Deriso 1999, chapter 4). */
#include "curve.h"

static FwVar
length_at (Shape shape, const FwVar *theta, double age)
{
  const FwVar x = fw_mul (theta[RATE], fw_affine (theta[LOCATION], -1, age));
  const FwVar minus_x = fw_affine (x, -1, 0);
  if (shape == VON_BERTALANFFY)
    return fw_mul (theta[LINF], fw_affine (fw_expm1 (minus_x), -1, 0));
  if (shape == GOMPERTZ)
    return fw_mul (theta[LINF], fw_exp (fw_affine (fw_exp (minus_x), -1, 0)));
  return fw_mul (theta[LINF], fw_logistic (x));
}

void
growth_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Growth *growth = data;
  const FwVar sigma = theta[SIGMA];
  for (const Pool *pool = growth->pools; pool < growth->pools + growth->n_pools; pool++) {
    const FwVar length = length_at (growth->shape, theta, pool->age);
    /* The fish of one age count as so many at their mean, less a term for their spread about it. */
    const FwVar at_mean = growth->lognormal
                            ? fw_lognormal_lpdf (exp (pool->mean), fw_log (length), sigma)
                            : fw_normal_lpdf (fw_const (pool->mean), length, sigma);
    const FwVar spread = fw_div (fw_const (pool->squares / (2 * pool->n)), fw_square (sigma));
    fw_observe_many (eval, fw_sub (at_mean, spread), pool->n);
  }
}
