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

/* ln p and ln(1 - p) */
typedef struct {
  FwVar yes, no;
} LogChance;

static LogChance
log_chance (const Cjs *cjs, const FwVar *theta, Probability probability)
{
  if (probability.base == UNSEEN)
    return (LogChance){ fw_const (-HUGE_VAL), fw_const (0) };
  const Base *base = &ITEMS (cjs->bases, Base)[probability.base];
  FwVar logit = theta[base->level];
  if (!is_of_logit (&ITEMS (cjs->coefficients, Coefficient)[base->level].prior))
    logit = fw_sub (fw_log (logit), fw_log (fw_affine (logit, -1, 1)));
  if (base->sigma != NONE)
    logit = fw_add (logit, fw_mul (theta[base->sigma], theta[base->deviation]));

  const guint32 *ends = ITEMS (cjs->shift_ends, guint32), shift = probability.shift;
  for (guint32 i = shift > 0 ? ends[shift - 1] : 0; i < ends[shift]; i++) {
    const Product *effect = &ITEMS (cjs->products, Product)[i];
    logit = fw_add (logit, fw_affine (theta[effect->slope], effect->x, 0));
  }
  return (LogChance){ fw_log_logistic (logit), fw_log_logistic (fw_affine (logit, -1, 0)) };
}

/* ln L, built up from the last occasion: first chi, and then the part that was seen. */
static FwVar
history_lpmf (const Cjs *cjs, const Animal *animal, const LogChance *chances)
{
  const Step *steps = ITEMS (cjs->steps, Step) + animal->steps;
  FwVar later = fw_const (0);
  for (guint j = animal->end; j > animal->first; j--) {
    const guint32 *at = steps[j - animal->first - 1].probability;
    const LogChance phi = chances[at[SURVIVAL]], p = chances[at[DETECTION]];
    const FwVar alive = fw_add (fw_add (phi.yes, animal->history[j] == '1' ? p.yes : p.no), later);
    later = j > animal->last ? fw_log_sum_exp (phi.no, alive) : alive;
  }
  return later;
}

void
cjs_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Cjs *cjs = ((const Sampled *) data)->cjs;
  for (guint k = 0; k < cjs->coefficients->len; k++) {
    const Coefficient *coefficient = &ITEMS (cjs->coefficients, Coefficient)[k];
    if (coefficient->role == DEVIATION)
      fw_add_log_density (eval, fw_normal_lpdf (theta[k], fw_const (0), fw_const (1)));
    /* Where the sd is a number, this density is the slope's prior, which the library adds. */
    if (coefficient->role == SLOPE && coefficient->sd != NONE)
      fw_add_log_density (eval, fw_normal_lpdf (theta[k], fw_const (0), theta[coefficient->sd]));
  }

  g_autofree LogChance *chances = g_new0 (LogChance, cjs->probabilities->len);
  for (guint k = 0; k < cjs->probabilities->len; k++)
    chances[k] = log_chance (cjs, theta, ITEMS (cjs->probabilities, Probability)[k]);
  for (const Animal *animal = cjs->animals; animal < cjs->animals + cjs->n_animals; animal++) {
    fw_locate_observation (eval, cjs->table, animal->row);
    fw_observe_many (eval, history_lpmf (cjs, animal, chances), animal->count);
  }
}
