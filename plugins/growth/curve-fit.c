/* One curve for one set of fish, by either method, with the warnings that the two share. */
#include "curve.h"

static gboolean
is_bayesian (const FwTask *task)
{
  return g_str_equal (fw_param_text (task, "method"), "bayes");
}

Growth
growth_new (FwTask *task, const FwTable *fish, const char *label)
{
  Growth growth = { .shape = fw_param_choice (task, "curve"),
                    .lognormal = g_str_equal (fw_param_text (task, "error"), "lognormal"),
                    .label = label,
                    .fish = fish };
  for (gsize i = 0; i < PARAMETERS; i++) {
    growth.priors[i] = fw_priors_get (task, growth_name (growth.shape, i));
    if (i < CURVE_PARAMETERS && isnan (growth_fixed (&growth, i)))
      growth.free[growth.n_free++] = i;
  }
  /* A chain magnifies a difference in the last digit. */
  growth_pool_rows (task, &growth, is_bayesian (task));
  return growth;
}

static gboolean
all_one_length (const Growth *growth)
{
  for (gsize i = 1; i < growth->n_pools; i++)
    if (growth->pools[i].mean != growth->pools[0].mean)
      return FALSE;
  return growth->squares == 0;
}

/* Warns, and returns FALSE, where no method could give a curve. */
static gboolean
can_fit (FwTask *task, const Growth *growth)
{
  const gsize p = growth->n_free;
  if (growth->n_pools < p || growth->n <= (double) p) {
    fw_warn (task,
             "%stoo few data for a curve: %g fish at %zu distinct ages, where it needs %zu fish at "
             "%zu ages",
             growth->label, growth->n, growth->n_pools, p + 1, MAX (p, 1));
    return FALSE;
  }
  /* The likelihood grows without limit as the curve levels and sigma shrinks, whatever the prior.
   */
  if (p > 0 && isnan (growth_fixed (growth, SIGMA)) && all_one_length (growth)) {
    fw_warn (task, "%sthese ages define no curve: every fish is %g cm long", growth->label,
             growth->longest);
    return FALSE;
  }
  const FwPrior *t0 = &growth->priors[LOCATION];
  if (growth->shape == VON_BERTALANFFY && growth->lognormal && t0->family != FW_PRIOR_NONE
      && t0->lower >= growth->youngest) {
    fw_warn (task,
             "%sno curve: under lognormal error t0 must be below the youngest age, %g, and "
             "`priors` puts it "
             "at %g or more; give ages with their fraction of a year, or use `error: normal`",
             growth->label, growth->youngest, t0->lower);
    return FALSE;
  }
  return TRUE;
}

static void
warn_of_extrapolation (FwTask *task, const Growth *growth, const Curves *curves)
{
  const double linf = fw_summarise (curves->theta[LINF], curves->size, 0.5).estimate;
  if (isnan (growth_fixed (growth, LINF)) && linf > 1.5 * growth->longest)
    fw_warn (task,
             "%slinf, %.4g cm, is an extrapolation: the largest length is %.4g cm; use the curve "
             "only within the ages sampled",
             growth->label, linf, growth->longest);
}

gboolean
growth_fit (FwTask *task, const Growth *growth, Curves *curves, GError **error)
{
  const gboolean feasible = can_fit (task, growth);
  if (!is_bayesian (task))
    *curves = growth_fit_ml (task, growth, feasible);
  else if (!growth_fit_bayes (task, growth, feasible, curves, error))
    return FALSE;
  warn_of_extrapolation (task, growth, curves);
  growth_write_at_age (task, growth, curves);
  growth_write_curve (task, growth, curves);
  return TRUE;
}
