/* From the sampler's coordinates to the parameters, and from those to the logits in which
 * cjs-gradient.c works. */
#include "cjs.h"

#include <fishway/stats.h>

void
cjs_to_logits (const Sampled *sampled, double *theta)
{
  for (guint i = 0; i < sampled->probabilities->len; i++) {
    double *level = &theta[ITEMS (sampled->probabilities, guint)[i]];
    *level = fw_logit (*level);
  }
}

/* The scratch memory holds theta in logits, its gradient, and the work of cjs_evaluate. */
static double *
evaluate (FwEval *eval, const Sampled *sampled, const FwVar *theta)
{
  const gsize n = sampled->cjs->coefficients->len;
  double *values = fw_eval_scratch (eval);
  for (gsize k = 0; k < n; k++)
    values[k] = theta[k].value;
  cjs_to_logits (sampled, values);
  cjs_evaluate (sampled->cjs, values, values + 2 * n);
  return values;
}

void
cjs_observe_each (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Cjs *cjs = ((const Sampled *) data)->cjs;
  const double *work = evaluate (eval, data, theta) + 2 * (gsize) cjs->coefficients->len;
  for (gsize i = 0; i < cjs->n_animals; i++)
    fw_observe_many (eval, fw_const (cjs_animal_log_likelihood (cjs, work, i)),
                     cjs->animals[i].count);
}

void
cjs_observe_sum (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Sampled *sampled = data;
  const Cjs *cjs = sampled->cjs;
  const gsize n = cjs->coefficients->len;
  double *values = evaluate (eval, sampled, theta), *gradient = values + n, *work = gradient + n;
  cjs_gradient (cjs, values, work, gradient);
  for (guint i = 0; i < sampled->probabilities->len; i++) {
    const guint k = ITEMS (sampled->probabilities, guint)[i];
    const double by_logit = theta[k].value * (1 - theta[k].value);
    gradient[k] = by_logit > 0 ? gradient[k] / by_logit : 0;
  }
  fw_observe (eval, fw_custom (cjs_log_likelihood (cjs, work), theta, gradient, n));
}

/* The sampler sees a slope in units of its covariate's spread, so that chains start as well with
 * grams as with kilograms. The density of a deviation is part of the model, and not a prior whose
 * sensitivity should be tested. */
void
cjs_transform (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Sampled *sampled = data;
  for (guint i = 0; i < sampled->deviations->len; i++) {
    const FwVar e = theta[ITEMS (sampled->deviations, guint)[i]];
    fw_add_log_density (eval, fw_unary (-e.value * e.value / 2, e, -e.value));
  }
  for (guint i = 0; i < sampled->slopes->len; i++) {
    const guint k = ITEMS (sampled->slopes, guint)[i];
    const Coefficient *slope = &ITEMS (sampled->cjs->coefficients, Coefficient)[k];
    theta[k] = fw_affine (theta[k], 1 / MAX (1, slope->effect->scale), 0);
    if (slope->sd != NONE)
      fw_add_log_density (eval, fw_normal_lpdf (theta[k], fw_const (0), theta[slope->sd]));
  }
}
