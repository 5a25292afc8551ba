/* The model of `mark-recapture` (Chaput 2010, Appendix 4), with its pools of tags summed out:
 *
 *   catch      ~ binomial(returns, efficiency)
 *   recaptures ~ binomial(tags, survival x movement x retention x efficiency)
 *
 * Where years are pooled, with kappa = (1 - dispersion) / dispersion,
 *
 *   efficiency ~ beta(kappa mean, kappa (1 - mean))
 *   movement   ~ Dirichlet(kappa mean)
 *
 * No tags are read at a `count` site, so its efficiency integrates out to a beta-binomial. */
#include "mark-recapture.h"

static FwVar
kappa_from (FwVar dispersion)
{
  return fw_div (fw_affine (dispersion, -1, 1), fw_affine (dispersion, 1, LEAST_DISPERSION));
}

static FwVar
beta_binomial_lpmf (double successes, FwVar trials, Beta p)
{
  const FwVar k = fw_const (successes), rest = fw_sub (trials, k);
  /* choose(n, k) = 1 / ((n + 1) B(k + 1, n - k + 1)) */
  const FwVar per_choice =
    fw_add (fw_log1p (trials), fw_lbeta (fw_affine (k, 1, 1), fw_affine (rest, 1, 1)));
  return fw_sub (fw_lbeta (fw_add (p.a, k), fw_add (p.b, rest)),
                 fw_add (fw_lbeta (p.a, p.b), per_choice));
}

static FwVar
dirichlet_lpdf (const Study *study, const FwVar *shares, const FwVar *weights)
{
  FwVar sum = fw_lgamma (fw_sum (weights, study->n_strata));
  for (gsize k = 0; k < study->n_strata; k++) {
    const FwVar power =
      fw_mul (fw_affine (weights[k], 1, -1), fw_log (share_of (study, shares, k)));
    sum = fw_add (sum, fw_sub (power, fw_lgamma (weights[k])));
  }
  return sum;
}

static void
model_catches (FwEval *eval, const Study *study, const Site *site, const FwVar *theta)
{
  Beta over_years = { 0 };
  if (pools_efficiency (site)) {
    const FwVar mean = theta[site->efficiency_mean],
                kappa = kappa_from (theta[site->efficiency_dispersion]);
    over_years = (Beta){ fw_mul (kappa, mean), fw_mul (kappa, fw_affine (mean, -1, 1)) };
  }
  for (gsize i = 0; i < site->n_catches; i++) {
    const Catch *catch = &site->catches[i];
    const FwVar returns = theta[catch->run->returns];
    fw_locate_observation (eval, study->catch_table, catch->row);
    if (site->role == ROLE_COUNT) {
      fw_observe (eval, beta_binomial_lpmf (catch->fish, returns, over_years));
      continue;
    }
    const FwVar efficiency = theta[catch->efficiency];
    fw_observe (eval, fw_binomial_lpmf (catch->fish, returns, efficiency));
    if (site->pooled)
      fw_add_log_density (eval, fw_beta_lpdf (efficiency, over_years.a, over_years.b));
  }
}

static void
model_movements (FwEval *eval, const Study *study, const Site *site, const FwVar *theta)
{
  /* The prior: of the mean if years are pooled, and otherwise of each year. */
  g_autofree FwVar *weights = g_new0 (FwVar, study->n_strata);
  for (gsize k = 0; k < study->n_strata; k++)
    weights[k] = fw_const (k == site->stratum ? study->movement.a : study->movement.b);
  if (pools_movement (study, site)) {
    const FwVar *mean = &theta[site->movement_mean],
                kappa = kappa_from (theta[site->movement_dispersion]);
    fw_add_log_prior (eval, dirichlet_lpdf (study, mean, weights));
    for (gsize k = 0; k < study->n_strata; k++)
      weights[k] = fw_mul (kappa, share_of (study, mean, k));
  }
  for (gsize i = 0; i < site->n_releases; i++)
    (pools_movement (study, site) ? fw_add_log_density : fw_add_log_prior) (
      eval, dirichlet_lpdf (study, &theta[site->releases[i].movement], weights));
}

void
study_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Study *study = data;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++) {
    model_catches (eval, study, site, theta);
    model_movements (eval, study, site, theta);
  }
  for (gsize i = 0; i < study->n_recaptures; i++) {
    const Recapture *seen = &study->recaptures[i];
    const FwVar movement = share_of (study, &theta[seen->release->movement], seen->site->stratum);
    const FwVar retention = loses_tags (seen) ? theta[seen->catch->year->retention] : fw_const (1);
    const FwVar at_large = fw_mul (fw_affine (movement, study->tag_survival, 0), retention);
    const FwVar caught = fw_mul (at_large, theta[seen->catch->efficiency]);
    if (seen->row >= 0)
      fw_locate_observation (eval, study->recapture_table, seen->row);
    fw_observe (eval, fw_binomial_lpmf (seen->fish, fw_const (seen->release->tags), caught));
  }
}
