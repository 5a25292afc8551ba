/* The hierarchical model: the likelihood handed to the sampler, and the quantities of each draw. */
#include "cjs.h"

#include <fishway/stats.h>

/* Draws of derived quantities held at one time. */
enum { MOST_VALUES = 1 << 24 };

typedef struct {
  const Cjs *cjs;
  /* Positions in theta. `probabilities` are the levels whose prior, and so whose draws, are such.
   */
  GArray *probabilities, *slopes, *deviations;
} Sampled;

static void
to_logits (const Sampled *sampled, double *theta)
{
  for (guint i = 0; i < sampled->probabilities->len; i++) {
    double *level = &theta[ITEMS (sampled->probabilities, guint)[i]];
    *level = fw_logit (*level);
  }
}

static void
likelihood (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Sampled *sampled = data;
  const Cjs *cjs = sampled->cjs;
  const gsize n = cjs->coefficients->len;
  double *values = fw_eval_scratch (eval), *gradient = values + n, *work = gradient + n;
  for (gsize k = 0; k < n; k++)
    values[k] = theta[k].value;
  to_logits (sampled, values);
  cjs_evaluate (cjs, values, work);

  if (fw_eval_pointwise (eval)) {
    for (gsize i = 0; i < cjs->n_animals; i++)
      fw_observe_many (eval, fw_const (cjs_animal_log_likelihood (cjs, work, i)),
                       cjs->animals[i].count);
    return;
  }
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
static void
transform (FwEval *eval, FwVar *theta, gconstpointer data)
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

static void
hierarchy (double *theta, gsl_rng *random, gconstpointer data)
{
  cjs_draw_hierarchy (((const Sampled *) data)->cjs, theta, random);
}

static void
simulator (FwSimulation *simulation, const double *theta, gsl_rng *random, gconstpointer data)
{
  cjs_simulate (((const Sampled *) data)->cjs, simulation, theta, random);
}

/* FALSE if all are fixed. */
static gboolean
add_parameters (Sampled *sampled, FwModel *model)
{
  gboolean any_free = FALSE;
  for (guint k = 0; k < sampled->cjs->coefficients->len; k++) {
    const Coefficient *coefficient = &ITEMS (sampled->cjs->coefficients, Coefficient)[k];
    const FwPrior *prior = &coefficient->prior;
    const Role role = coefficient->role;
    any_free |= prior->family != FW_PRIOR_FIXED;
    const gboolean latent = role == SLOPE || role == DEVIATION;
    (latent ? fw_model_add_latent : fw_model_add) (model, coefficient->name, *prior);
    if (latent)
      g_array_append_val (role == SLOPE ? sampled->slopes : sampled->deviations, k);
    if (role == LEVEL && prior->family != FW_PRIOR_NORMAL)
      g_array_append_val (sampled->probabilities, k);
    /* The median of a vague prior would start the chains at probabilities of 0 and 1. */
    if ((role == SIGMA || role == SLOPE_SD) && prior->lower < 0.5
        && fw_prior_quantile (prior, 0.5) > 0.5)
      fw_model_set_start (model, k, 0.5);
  }
  return any_free;
}

/* Reports `n` quantities, starting at `from`. */
static void
report (const Sampled *sampled, FwFit *fit, gsize from, gsize n)
{
  const Cjs *cjs = sampled->cjs;
  const gsize size = fw_fit_size (fit);
  g_autofree double *draws = g_new (double, n *size);
  g_autofree double *values = g_new (double, cjs->quantities->len);
  g_autofree double *work = g_malloc (cjs_work_size (cjs));
  for (gsize draw = 0; draw < size; draw++) {
    g_autofree double *theta =
      g_memdup2 (fw_fit_theta (fit, draw), cjs->coefficients->len * sizeof (double));
    to_logits (sampled, theta);
    cjs_derive (cjs, theta, work, values);
    for (gsize i = 0; i < n; i++)
      draws[i * size + draw] = values[from + i];
  }
  for (gsize i = 0; i < n; i++) {
    const Quantity *q = &ITEMS (cjs->quantities, Quantity)[from + i];
    if (q->formula == OBSERVED)
      fw_estimates_add_cells (fw_output (cjs->task, "estimates"), q->name, fw_point (q->constant),
                              q->keys, q->n_keys);
    else
      fw_fit_report_cells (fit, q->name, &draws[i * size], q->keys, q->n_keys);
  }
}

gboolean
cjs_fit_bayes (const Cjs *cjs, GError **error)
{
  Sampled sampled = { cjs, cjs_array_new (cjs, sizeof (guint)), cjs_array_new (cjs, sizeof (guint)),
                      cjs_array_new (cjs, sizeof (guint)) };
  FwModel *model = fw_model_new (cjs->task, likelihood, &sampled);
  if (!add_parameters (&sampled, model))
    return fw_fail (error, "every probability is fixed, so there is nothing to sample");
  fw_model_set_transform (model, transform);
  fw_model_set_hierarchy (model, hierarchy);
  fw_model_set_simulator (model, simulator);
  fw_model_set_scratch (model, 2 * sizeof (double) * cjs->coefficients->len + cjs_work_size (cjs));

  FwFit *fit = fw_model_fit (model, error);
  if (!fit)
    return FALSE;
  const gsize n = cjs->quantities->len, batch = MAX (1, MOST_VALUES / fw_fit_size (fit));
  for (gsize from = 0; from < n; from += batch)
    report (&sampled, fit, from, MIN (batch, n - from));
  return TRUE;
}
