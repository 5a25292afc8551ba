/* The model of Chaput 2010, Appendix 4, with its pools of tags summed out:
 *
 *   catch      ~ binomial(returns, efficiency)
 *   recaptures ~ binomial(tags, survival x movement x retention x efficiency)
 *
 * A catch fixes returns x efficiency far better than either, and a small dispersion pins every year
 * to the mean. So each share is sampled as its distance from where the parameters before it would
 * put it (share_near). That changes the coordinates, and not the posterior. */
#include "mark-recapture.h"

/* A dispersion below this is none at all, and would drown ln B(a, b) in rounding. */
static const double least_dispersion = 1e-10;

static Beta
constant_beta (double a, double b)
{
  return (Beta){ fw_const (a), fw_const (b) };
}

/* kappa = (1 - u) / u */
static FwVar
concentration (FwVar dispersion)
{
  return fw_div (fw_affine (dispersion, -1, 1), fw_affine (dispersion, 1, least_dispersion));
}

Beta
efficiency_over_years (FwVar mean, FwVar dispersion)
{
  const FwVar kappa = concentration (dispersion);
  return (Beta){ fw_mul (mean, kappa), fw_mul (fw_affine (mean, -1, 1), kappa) };
}

Beta
efficiency_given_catch (Beta prior, const Catch *catch, FwVar returns)
{
  return (Beta){ fw_affine (prior.a, 1, catch->fish),
                 fw_add (prior.b, fw_affine (returns, 1, -catch->fish)) };
}

/* The chance that a tag is seen at a site. */
static FwVar
recapture_chance (const Study *study, FwVar movement, FwVar retention, FwVar efficiency)
{
  const double s = study->tag_survival, psi = movement.value, r = retention.value,
               e = efficiency.value;
  return fw_custom (s * psi * r * e, (const FwVar[]){ movement, retention, efficiency },
                    (const double[]){ s * r * e, s * psi * e, s * psi * r }, 3);
}

static FwVar
share_left (const FwVar *shares, gsize n)
{
  return fw_affine (fw_sum (shares, n), -1, 1);
}

static FwVar
share_of (const Study *study, const FwVar *movement, gsize stratum)
{
  return stratum + 1 < study->n_strata ? movement[stratum] : share_left (movement, stratum);
}

/* The likelihood */

static void
observe_catches (FwEval *eval, const Site *site, const FwVar *theta)
{
  for (const Catch *catch = site->catches; catch < site->catches + site->n_catches; catch ++) {
    const FwVar returns = theta[catch->run->returns];
    fw_observe (eval, fw_add (ln_falling (returns, catch->fish),
                              binomial_kernel (catch->fish, returns, theta[catch->efficiency],
                                               -catch->ln_factorial)));
  }
}

/* No tags are read at a `count` site, so its efficiency integrates out to a beta-binomial. */
static void
observe_counts (FwEval *eval, const Site *site, const FwVar *theta)
{
  const Beta prior =
    efficiency_over_years (theta[site->efficiency_mean], theta[site->efficiency_dispersion]);
  const FwVar ln_prior = ln_beta (prior);
  for (const Catch *catch = site->catches; catch < site->catches + site->n_catches; catch ++) {
    const FwVar returns = theta[catch->run->returns];
    const FwVar terms[] = { ln_falling (returns, catch->fish),
                            ln_beta (efficiency_given_catch (prior, catch, returns)),
                            fw_affine (ln_prior, -1, -catch->ln_factorial) };
    fw_observe (eval, fw_sum (terms, G_N_ELEMENTS (terms)));
  }
}

static void
likelihood (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Study *study = data;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++)
    if (site->n_catches > 0)
      (site->role == ROLE_COUNT ? observe_counts : observe_catches) (eval, site, theta);
  for (gsize i = 0; i < study->n_recaptures; i++) {
    const Recapture *recapture = &study->recaptures[i];
    const FwVar chance = recapture_chance (
      study, share_of (study, &theta[recapture->release->movement], recapture->site->stratum),
      loses_tags (recapture) ? theta[recapture->catch->year->retention] : fw_const (1),
      theta[recapture->catch->efficiency]);
    fw_observe (eval, binomial_kernel (recapture->fish, fw_const (recapture->release->tags), chance,
                                       recapture->ln_choose));
  }
}

/* The hierarchy, and the sampler's coordinates */

/* Turns a coordinate into its share. */
static void
place_share (FwEval *eval, FwVar *share, Beta near, Beta prior)
{
  FwVar log_density;
  *share = share_near (*share, near, prior, &log_density);
  fw_add_log_density (eval, log_density);
}

/* The same for a share whose prior the library applies. */
static void
place_free_share (FwEval *eval, FwVar *share, Beta near)
{
  place_share (eval, share, near, constant_beta (1, 1));
}

/* The constant of a beta that so many years share, which depends on its parameters. */
static void
normalise (FwEval *eval, Beta beta, gsize years)
{
  fw_add_log_density (eval, fw_affine (ln_beta (beta), -(double) years, 0));
}

/* Roughly what the catches say of a site's mean efficiency, given the returns: each is a binomial
 * sample, worth less by a factor of 1 + dispersion x returns because years differ. */
static Beta
mean_given_catches (const Study *study, const Site *site, const FwVar *theta)
{
  const FwVar dispersion = theta[site->efficiency_dispersion];
  Beta near = constant_beta (study->efficiency_mean.a, study->efficiency_mean.b);
  for (const Catch *catch = site->catches; catch < site->catches + site->n_catches; catch ++) {
    const FwVar returns = theta[catch->run->returns];
    const double n = returns.value, u = dispersion.value, worth = 1 / (1 + u * n);
    const double caught = catch->fish * worth, missed = (n - catch->fish) * worth;
    near.a = fw_custom (near.a.value + caught, (const FwVar[]){ near.a, returns, dispersion },
                        (const double[]){ 1, -caught * worth * u, -caught * worth * n }, 3);
    near.b = fw_custom (near.b.value + missed, (const FwVar[]){ near.b, returns, dispersion },
                        (const double[]){ 1, worth - missed * worth * u, -missed * worth * n }, 3);
  }
  return near;
}

static void
place_efficiencies (FwEval *eval, const Study *study, const Site *site, FwVar *theta)
{
  Beta prior = constant_beta (study->efficiency.a, study->efficiency.b);
  if (site->pooled) {
    place_free_share (eval, &theta[site->efficiency_mean], mean_given_catches (study, site, theta));
    if (site->role == ROLE_COUNT)
      return;
    prior =
      efficiency_over_years (theta[site->efficiency_mean], theta[site->efficiency_dispersion]);
    normalise (eval, prior, site->n_catches);
  }
  for (const Catch *catch = site->catches; catch < site->catches + site->n_catches; catch ++) {
    const Beta near = efficiency_given_catch (prior, catch, theta[catch->run->returns]);
    if (site->pooled)
      place_share (eval, &theta[catch->efficiency], near, prior);
    else
      place_free_share (eval, &theta[catch->efficiency], near);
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
place_dirichlet (FwEval *eval, FwVar *shares, const Beta *links, gsize strata)
{

  for (gsize k = 0; k + 1 < strata; k++) {
    place_share (eval, &shares[k], links[k], links[k]);
    if (k > 0)
      shares[k] = fw_mul (shares[k], share_left (shares, k));
  }
}

static void
place_movements (FwEval *eval, const Study *study, const Site *site, FwVar *theta)
{
  const gsize strata = study->n_strata;
  Beta *links = fw_eval_scratch (eval);
  for (gsize k = 0; k < strata; k++)
    links[k].a = fw_const (k == site->stratum ? study->movement.a : study->movement.b);
  link_strata (links, strata);

  if (pools_movement (study, site)) {
    place_dirichlet (eval, &theta[site->movement_mean], links, strata);
    const FwVar kappa = concentration (theta[site->movement_dispersion]);
    for (gsize k = 0; k < strata; k++)
      links[k].a = fw_mul (share_of (study, &theta[site->movement_mean], k), kappa);
    link_strata (links, strata);
    for (gsize k = 0; k + 1 < strata; k++)
      normalise (eval, links[k], site->n_releases);
  }
  for (gsize i = 0; i < site->n_releases; i++)
    place_dirichlet (eval, &theta[site->releases[i].movement], links, strata);
}

static void
transform (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Study *study = data;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++) {
    if (site->n_catches > 0)
      place_efficiencies (eval, study, site, theta);
    if (site->n_releases > 0)
      place_movements (eval, study, site, theta);
  }
}

/* The parameters */

static const FwPrior from_transform = { FW_PRIOR_NONE };

static void
add_year (FwTask *task, FwModel *model, const Study *study, Year *year)
{
  for (gsize k = 0; k < study->n_strata; k++) {
    const Stratum *stratum = &study->strata[k];
    Run *run = &year->runs[k];
    const double least = fmax (stratum->min_returns, run->largest_catch);
    run->returns =
      fw_model_add (model, fw_sprintf (task, "returns[%.0f,%s]", year->year, stratum->name),
                    fw_prior_new (FW_PRIOR_UNIFORM, least, stratum->max_returns));
    /* A trap takes about a tenth of the run; the middle of a wide prior is far above that. */
    fw_model_set_start (model, run->returns,
                        least
                          + MIN (9 * run->largest_catch + 1, (stratum->max_returns - least) / 2));
  }
  if (year->lost > 0)
    year->retention = fw_model_add (model, fw_sprintf (task, "retention[%.0f]", year->year),
                                    fw_prior_new (FW_PRIOR_BETA, year->retained, year->lost));
}

/* `stem` is the name without its stratum. Returns the position of the first. */
static gsize
add_shares (FwTask *task, FwModel *model, const Study *study, const char *stem)
{
  gsize first = 0;
  for (gsize k = 0; k + 1 < study->n_strata; k++)
    first = fw_model_add_latent (model, fw_sprintf (task, "%s,%s]", stem, study->strata[k].name),
                                 from_transform)
            - k;
  return first;
}

static void
add_site (FwTask *task, FwModel *model, const Study *study, Site *site)
{
  const FwPrior dispersion = fw_priors_get (task, "dispersion");
  if (pools_efficiency (site)) {
    site->efficiency_mean = fw_model_add_latent (
      model, fw_sprintf (task, "efficiency_mean[%s]", site->name), study->efficiency_mean);
    site->efficiency_dispersion =
      fw_model_add (model, fw_sprintf (task, "efficiency_dispersion[%s]", site->name), dispersion);
  }
  for (gsize i = 0; site->role == ROLE_RECAPTURE && i < site->n_catches; i++)
    site->catches[i].efficiency = fw_model_add_latent (
      model, fw_sprintf (task, "efficiency[%.0f,%s]", site->catches[i].year->year, site->name),
      site->pooled ? from_transform : study->efficiency);

  if (pools_movement (study, site)) {
    site->movement_mean =
      add_shares (task, model, study, fw_sprintf (task, "movement_mean[%s", site->name));
    site->movement_dispersion =
      fw_model_add (model, fw_sprintf (task, "movement_dispersion[%s]", site->name), dispersion);
  }
  for (gsize i = 0; i < site->n_releases; i++)
    site->releases[i].movement =
      add_shares (task, model, study,
                  fw_sprintf (task, "movement[%.0f,%s", site->releases[i].year->year, site->name));
}

FwModel *
study_model (FwTask *task, Study *study)
{
  study->efficiency = fw_priors_get (task, "efficiency");
  study->efficiency_mean = fw_priors_get (task, "efficiency_mean");
  study->movement = fw_priors_get (task, study->hierarchical ? "movement_mean" : "movement");

  FwModel *model = fw_model_new (task, likelihood, study);
  fw_model_set_transform (model, transform);
  fw_model_set_hierarchy (model, study_draw_hierarchy);
  fw_model_set_simulator (model, study_simulate);
  fw_model_set_scratch (model, study->n_strata * sizeof (Beta));
  for (gsize t = 0; t < study->n_years; t++)
    add_year (task, model, study, &study->years[t]);
  for (gsize j = 0; j < study->n_sites; j++)
    add_site (task, model, study, &study->sites[j]);
  return model;
}
