/* The model of `cjs`: Cormack-Jolly-Seber (Lebreton et al. 1992), with the hierarchy of Chaput et
 * al. 2019. For an animal released at f and last seen at l, with survival phi and detection p,
 *
 *   L       = product over f < j <= l of phi_j p_j^y_j (1 - p_j)^(1 - y_j), times chi_l
 *   chi_j-1 = 1 - phi_j + phi_j (1 - p_j) chi_j, and 1 at the last occasion
 *
 * where chi_j is the chance of never being seen after j. The logit of each phi and p is
 *
 *   level + sigma e + sum of slope x,   with e ~ normal(0, 1) and slope ~ normal(0, sd) */
#include "cjs.h"

/* p and 1 - p */
typedef struct {
  FwVar yes, no;
} Chance;

FwVar
cjs_level_logit (const Cjs *cjs, const FwVar *theta, int level)
{
  return is_of_logit (&ITEMS (cjs->coefficients, Coefficient)[level].prior)
           ? theta[level]
           : fw_sub (fw_log (theta[level]), fw_log (fw_affine (theta[level], -1, 1)));
}

/* The odds against are those of the base times those of the shift, so that each takes one exp,
 * however many animals share it. */
static Chance
chance_of (const Cjs *cjs, const FwVar *theta, Probability probability)
{
  const Base *base = &ITEMS (cjs->bases, Base)[probability.base];
  FwVar logit =
    probability.base == UNSEEN ? fw_const (-HUGE_VAL) : cjs_level_logit (cjs, theta, base->level);
  if (fw_is_const (logit) && isinf (logit.value))
    return (Chance){ fw_const (logit.value > 0), fw_const (logit.value < 0) };
  if (base->sigma != NONE)
    logit = fw_add (logit, fw_mul (theta[base->sigma], theta[base->deviation]));

  const guint32 *ends = ITEMS (cjs->shift_ends, guint32), shift = probability.shift;
  FwVar effects = fw_const (0);
  for (guint32 i = shift > 0 ? ends[shift - 1] : 0; i < ends[shift]; i++) {
    const Product *effect = &ITEMS (cjs->products, Product)[i];
    effects = fw_add (effects, fw_affine (theta[effect->slope], effect->x, 0));
  }
  const FwVar against =
    fw_mul (fw_exp (fw_affine (logit, -1, 0)), fw_exp (fw_affine (effects, -1, 0)));
  const FwVar p = fw_div (fw_const (1), fw_affine (against, 1, 1));
  return (Chance){ p, fw_mul (against, p) };
}

/* ln L, built up from the last occasion: first chi, and then the part that was seen. */
static FwVar
history_lpmf (const Cjs *cjs, const Animal *animal, const Chance *chances)
{
  const Step *steps = ITEMS (cjs->steps, Step) + animal->steps;
  FwVar chi = fw_const (1), seen = fw_const (0);
  for (guint j = animal->end; j > animal->first; j--) {
    const guint32 *at = steps[j - animal->first - 1].probability;
    const Chance phi = chances[at[SURVIVAL]], p = chances[at[DETECTION]];
    if (j > animal->last)
      chi = fw_add (phi.no, fw_mul (phi.yes, fw_mul (p.no, chi)));
    else
      seen =
        fw_add (seen, fw_add (fw_log (phi.yes), fw_log (animal->history[j] == '1' ? p.yes : p.no)));
  }
  return fw_add (seen, fw_log (chi));
}

void
cjs_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Cjs *cjs = data;
  for (guint k = 0; k < cjs->coefficients->len; k++) {
    const Coefficient *coefficient = &ITEMS (cjs->coefficients, Coefficient)[k];
    if (coefficient->role == DEVIATION)
      fw_add_log_density (eval, fw_normal_lpdf (theta[k], fw_const (0), fw_const (1)));
    /* Where the sd is a number, this density is the slope's prior, which the library adds. */
    if (coefficient->role == SLOPE && coefficient->sd != NONE)
      fw_add_log_density (eval, fw_normal_lpdf (theta[k], fw_const (0), theta[coefficient->sd]));
  }

  g_autofree Chance *chances = g_new0 (Chance, cjs->probabilities->len);
  for (guint k = 0; k < cjs->probabilities->len; k++)
    chances[k] = chance_of (cjs, theta, ITEMS (cjs->probabilities, Probability)[k]);
  for (const Animal *animal = cjs->animals; animal < cjs->animals + cjs->n_animals; animal++) {
    fw_locate_observation (eval, cjs->table, animal->row);
    fw_observe_many (eval, history_lpmf (cjs, animal, chances), animal->count);
  }
}
