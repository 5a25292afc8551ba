/* The coordinates in which efficiency and movement are sampled, and the density of their hierarchy
 * in those.
 *
 * A catch fixes returns x efficiency far better than either, and a small dispersion pins every year
 * to the mean. So each share is sampled as its distance from where the parameters before it would
 * put it. That changes the coordinates, and not the posterior.
 *
 * Where many tags from a site are seen and none ever strays, its movement to the other strata piles
 * up against 0, and the hierarchical model mixes slowly even so. */
#include "mark-recapture.h"

/* For a share whose prior the library applies. */
static const Beta flat = { { 1 }, { 1 } };

static Beta
constant_beta (double a, double b)
{
  return (Beta){ fw_const (a), fw_const (b) };
}

/* Puts a share in place of its coordinate. If it is about beta(a, b) `near`, its logit is about
 * normal, with the mean ln(a / b) and the precision a b / (a + b). The density of `prior` is added
 * here, from the logit, so that it holds however close to 0 or 1 the share is. */
static void
to_share (FwEval *eval, FwVar *theta, gsize position, Beta near, Beta prior)
{
  const FwGuess guess = { fw_log (fw_div (near.a, near.b)),
                          fw_div (fw_mul (near.a, near.b), fw_add (near.a, near.b)) };
  const FwVar logit = fw_guided (eval, position, guess, fw_const (-HUGE_VAL), fw_const (HUGE_VAL));
  const FwVar log_share = fw_log_logistic (logit);
  theta[position] = fw_logistic (logit);
  fw_add_log_density (
    eval, fw_sub (fw_add (fw_mul (prior.a, log_share), fw_mul (prior.b, fw_sub (log_share, logit))),
                  fw_lbeta (prior.a, prior.b)));
}

/* Roughly what the catches say of a site's mean efficiency, given the returns: each is a binomial
 * sample, worth less by a factor of 1 + dispersion x returns because years differ. */
static Beta
mean_given_catches (const Study *study, const Site *site, const FwVar *theta)
{
  Beta near = constant_beta (study->efficiency_mean.a, study->efficiency_mean.b);
  for (const Catch *catch = site->catches; catch < site->catches + site->n_catches; catch ++) {
    const FwVar returns = theta[catch->run->returns];
    const FwVar less = fw_affine (fw_mul (theta[site->efficiency_dispersion], returns), 1, 1);
    near.a = fw_add (near.a, fw_div (fw_const (catch->fish), less));
    near.b = fw_add (near.b, fw_div (fw_affine (returns, 1, -catch->fish), less));
  }
  return near;
}

static void
set_efficiencies (FwEval *eval, const Study *study, const Site *site, FwVar *theta)
{
  Beta prior = constant_beta (study->efficiency.a, study->efficiency.b);
  if (site->pooled) {
    to_share (eval, theta, site->efficiency_mean, mean_given_catches (study, site, theta), flat);
    prior =
      efficiency_over_years (theta[site->efficiency_mean], theta[site->efficiency_dispersion]);
  }
  for (gsize i = 0; site->role != ROLE_COUNT && i < site->n_catches; i++) {
    const Catch *catch = &site->catches[i];
    const Beta near = { fw_affine (prior.a, 1, catch->fish),
                        fw_add (prior.b, fw_affine (theta[catch->run->returns], 1, -catch->fish)) };
    to_share (eval, theta, catch->efficiency, near, site->pooled ? prior : flat);
  }
}

/* A Dirichlet is a chain of betas: each stratum but the last takes a share of what is left. This
 * fills in each link's b, the weight of the strata after it, from their a. */
static void
link_strata (Beta *links, gsize strata)
{
  FwVar after = fw_const (0);
  for (gsize k = strata; k-- > 0;) {
    links[k].b = after;
    after = fw_add (after, links[k].a);
  }
}

static void
set_dirichlet (FwEval *eval, FwVar *theta, gsize first, const Beta *links, gsize strata)
{
  for (gsize k = 0; k + 1 < strata; k++) {
    to_share (eval, theta, first + k, links[k], links[k]);
    theta[first + k] = fw_mul (theta[first + k], share_left (&theta[first], k));
  }
}

static void
set_movements (FwEval *eval, const Study *study, const Site *site, FwVar *theta)
{
  const gsize strata = study->n_strata;
  g_autofree Beta *links = g_new0 (Beta, strata);
  for (gsize k = 0; k < strata; k++)
    links[k].a = fw_const (k == site->stratum ? study->movement.a : study->movement.b);
  link_strata (links, strata);

  if (pools_movement (study, site)) {
    set_dirichlet (eval, theta, site->movement_mean, links, strata);
    const FwVar kappa = concentration (theta[site->movement_dispersion]);
    for (gsize k = 0; k < strata; k++)
      links[k].a = fw_mul (share_of (study, &theta[site->movement_mean], k), kappa);
    link_strata (links, strata);
  }
  for (gsize i = 0; i < site->n_releases; i++)
    set_dirichlet (eval, theta, site->releases[i].movement, links, strata);
}

void
study_transform (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Study *study = data;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++) {
    if (site->n_catches > 0)
      set_efficiencies (eval, study, site, theta);
    if (site->n_releases > 0)
      set_movements (eval, study, site, theta);
  }
}
