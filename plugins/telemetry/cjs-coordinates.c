/* The coordinates in which cjs-model.c is sampled. They change how fast the chains mix, and never
 * the posterior. A group with many animals fixes its own logit, and one with few only its
 * deviation, so each chain learns how far to centre each. */
#include "cjs.h"

static FwVar
guided (FwEval *eval, gsize position, FwVar centre, FwVar sd)
{
  return fw_guided (eval, position, (FwGuess){ centre, fw_pow (sd, fw_const (-2)) },
                    fw_const (-HUGE_VAL), fw_const (HUGE_VAL));
}

static gboolean
is_fixed_at (FwVar x, double value)
{
  return fw_is_const (x) && fabs (x.value) == value;
}

void
cjs_transform (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Cjs *cjs = data;
  g_autofree gboolean *done = g_new0 (gboolean, cjs->coefficients->len);
  for (guint b = UNSEEN + 1; b < cjs->bases->len; b++) {
    const Base *base = &ITEMS (cjs->bases, Base)[b];
    if (base->sigma == NONE || done[base->deviation])
      continue;
    const FwVar level = cjs_level_logit (cjs, theta, base->level), sigma = theta[base->sigma];
    if (is_fixed_at (level, HUGE_VAL) || is_fixed_at (sigma, 0))
      continue;
    done[base->deviation] = TRUE;
    theta[base->deviation] =
      fw_div (fw_sub (guided (eval, base->deviation, level, sigma), level), sigma);
    fw_add_log_density (eval, fw_affine (fw_log (sigma), -1, 0));
  }
  for (guint k = 0; k < cjs->coefficients->len; k++) {
    const Coefficient *slope = &ITEMS (cjs->coefficients, Coefficient)[k];
    /* In units of its covariate's spread, so that chains start as well with grams as with
     * kilograms. */
    if (slope->role == SLOPE && slope->prior.family != FW_PRIOR_FIXED)
      theta[k] = fw_affine (theta[k], 1 / MAX (1, slope->effect->scale), 0);
  }
}
