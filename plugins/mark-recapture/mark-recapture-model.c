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

FwVar
concentration (FwVar dispersion)
{
  return fw_div (fw_affine (dispersion, -1, 1), fw_affine (dispersion, 1, LEAST_DISPERSION));
}

Beta
efficiency_over_years (FwVar mean, FwVar dispersion)
{
  const FwVar kappa = concentration (dispersion);
  return (Beta){ fw_mul (mean, kappa), fw_mul (fw_affine (mean, -1, 1), kappa) };
}

static Beta
efficiency_at (const Site *site, const FwVar *theta)
{
  return efficiency_over_years (theta[site->efficiency_mean], theta[site->efficiency_dispersion]);
}

static FwVar
beta_binomial_lpmf (double k, FwVar trials, Beta p)
{
  const FwVar rest = fw_affine (trials, 1, -k);
  const FwVar choices =
    fw_sub (fw_lgamma (fw_affine (trials, 1, 1)), fw_lgamma (fw_affine (rest, 1, 1)));
  return fw_add (
    fw_sub (choices, fw_lgamma (fw_const (k + 1))),
    fw_sub (fw_lbeta (fw_affine (p.a, 1, k), fw_add (p.b, rest)), fw_lbeta (p.a, p.b)));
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
observe_catches (FwEval *eval, const Study *study, const Site *site, const FwVar *theta)
{
  for (const Catch *catch = site->catches; catch < site->catches + site->n_catches; catch ++) {
    const FwVar returns = theta[catch->run->returns];
    fw_locate_observation (eval, study->catch_table, catch->row);
    fw_observe (eval, site->role == ROLE_COUNT
                        ? beta_binomial_lpmf (catch->fish, returns, efficiency_at (site, theta))
                        : fw_binomial_lpmf (catch->fish, returns, theta[catch->efficiency]));
  }
}

static void
model_efficiencies (FwEval *eval, const Site *site, const FwVar *theta)
{
  for (gsize i = 0; site->pooled && site->role != ROLE_COUNT && i < site->n_catches; i++) {
    const Beta over_years = efficiency_at (site, theta);
    fw_add_log_density (
      eval, fw_beta_lpdf (theta[site->catches[i].efficiency], over_years.a, over_years.b));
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
                kappa = concentration (theta[site->movement_dispersion]);
    fw_add_log_prior (eval, dirichlet_lpdf (study, mean, weights));
    for (gsize k = 0; k < study->n_strata; k++)
      weights[k] = fw_mul (kappa, share_of (study, mean, k));
  }
  for (gsize i = 0; i < site->n_releases; i++)
    (pools_movement (study, site) ? fw_add_log_density : fw_add_log_prior) (
      eval, dirichlet_lpdf (study, &theta[site->releases[i].movement], weights));
}

void
study_observe (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Study *study = data;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++)
    observe_catches (eval, study, site, theta);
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

void
study_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Study *study = data;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++) {
    model_efficiencies (eval, site, theta);
    model_movements (eval, study, site, theta);
  }
  study_observe (eval, theta, data);
}
