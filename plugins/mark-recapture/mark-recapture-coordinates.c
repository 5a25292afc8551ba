/* The coordinates in which efficiency and movement are sampled, and the density of their hierarchy
 * in those.
 *
 * A catch fixes returns x efficiency far better than either, and a small dispersion pins every year
 * to the mean. So each share is sampled as its distance from where the parameters before it would
 * put it. That changes the coordinates, and not the posterior. */
#include "mark-recapture.h"

/* For a share whose prior the library applies. */
static const Beta flat = { { 1 }, { 1 } };

static Beta
constant_beta (double a, double b)
{
  return (Beta){ fw_const (a), fw_const (b) };
}

/* kappa = (1 - u) / u */
static FwVar
concentration (FwVar dispersion)
{
  const double per_u = 1 / (dispersion.value + LEAST_DISPERSION),
               kappa = (1 - dispersion.value) * per_u;
  return fw_unary (kappa, dispersion, -(1 + kappa) * per_u);
}

Beta
efficiency_over_years (FwVar mean, FwVar dispersion)
{
  const FwVar kappa = concentration (dispersion);
  return (Beta){ fw_mul (mean, kappa), fw_mul (fw_affine (mean, -1, 1), kappa) };
}

/* Shares x for which logit x = ln(a / b) + sigma z, with sigma^2 = 1/a + 1/b: if x is about
 * beta(a, b), z is about standard normal. */
typedef struct {
  gsize size;
  double z[BLOCK], a[BLOCK], b[BLOCK];
  double x[BLOCK], rest[BLOCK], log_x[BLOCK], log_rest[BLOCK], log_sigma[BLOCK];
  double sigma[BLOCK], logit_by_a[BLOCK], logit_by_b[BLOCK], log_sigma_by_a[BLOCK],
    log_sigma_by_b[BLOCK];
} Shares;

FW_VECTORISED static void
work_out_shares (Shares *s)
{
  for (gsize i = 0, room = fw_vector_room (s->size); i < room; i++) {
    const double per_a = 1 / s->a[i], per_b = 1 / s->b[i], per_variance = 1 / (per_a + per_b);
    const double sigma = s->sigma[i] = sqrt (per_a + per_b), shift = sigma * s->z[i];
    s->log_sigma[i] = fw_vector_log (sigma);
    s->log_sigma_by_a[i] = -per_a * per_a * per_variance / 2;
    s->log_sigma_by_b[i] = -per_b * per_b * per_variance / 2;
    s->logit_by_a[i] = shift * s->log_sigma_by_a[i] + per_a;
    s->logit_by_b[i] = shift * s->log_sigma_by_b[i] - per_b;

    const double logit = fw_vector_log (s->a[i] * per_b) + shift;
    const double odds = fw_vector_exp (-fabs (logit)), larger = 1 / (1 + odds);
    s->x[i] = logit > 0 ? larger : odds * larger;
    s->rest[i] = logit > 0 ? odds * larger : larger;
    s->log_x[i] = MIN (logit, 0) + fw_vector_log (larger);
    s->log_rest[i] = s->log_x[i] - logit;
  }
}

/* A series of coordinates, each `stride` after the last, that are to become shares. */
typedef struct {
  FwVar *first;
  gsize n, stride;
  Beta near;            /* about where they lie */
  Beta prior;           /* whose density is added, but for -ln B(prior) */
  const Catch *catches; /* if each share is an efficiency, its catch moves it from `near` */
} Series;

static void
block_to_shares (FwEval *eval, const FwVar *theta, const Series *series, gsize from)
{
  const Beta near = series->near, prior = series->prior;
  const gsize size = MIN (BLOCK, series->n - from);
  FwVar *shares = series->first + from * series->stride, returns[BLOCK];
  Shares s = { size };
  for (gsize i = 0; i < size; i++) {
    const Catch *catch = series->catches ? &series->catches[from + i] : NULL;
    const double fish = catch ? catch->fish : 0;
    returns[i] = catch ? theta[catch->run->returns] : fw_const (0);
    s.z[i] = shares[i * series->stride].value;
    s.a[i] = near.a.value + fish;
    s.b[i] = near.b.value + (returns[i].value - fish);
  }
  work_out_shares (&s);

  Sum density;
  sum_start (&density);
  double by_a = 0, by_b = 0, logs_x = 0, logs_rest = 0;
  for (gsize i = 0; i < size; i++) {
    FwVar *share = &shares[i * series->stride];
    const double by_logit = prior.a.value * s.rest[i] - prior.b.value * s.x[i];
    const double by_own_b = by_logit * s.logit_by_b[i] + s.log_sigma_by_b[i];
    density.value += prior.a.value * s.log_x[i] + prior.b.value * s.log_rest[i] + s.log_sigma[i];
    sum_by (&density, *share, by_logit * s.sigma[i]);
    sum_by (&density, returns[i], by_own_b);
    by_a += by_logit * s.logit_by_a[i] + s.log_sigma_by_a[i];
    by_b += by_own_b;
    logs_x += s.log_x[i];
    logs_rest += s.log_rest[i];

    const double slope = s.x[i] * s.rest[i], x_by_b = slope * s.logit_by_b[i];
    *share = fw_custom (
      s.x[i], (const FwVar[]){ *share, near.a, near.b, returns[i] },
      (const double[]){ slope * s.sigma[i], slope * s.logit_by_a[i], x_by_b, x_by_b }, 4);
  }
  sum_by (&density, near.a, by_a);
  sum_by (&density, near.b, by_b);
  sum_by (&density, prior.a, logs_x);
  sum_by (&density, prior.b, logs_rest);
  fw_add_log_density (eval, sum_finish (&density));
}

static void
to_shares (FwEval *eval, const FwVar *theta, Series series)
{
  for (gsize from = 0; from < series.n; from += BLOCK)
    block_to_shares (eval, theta, &series, from);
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
  for (gsize from = 0; from < site->n_catches; from += BLOCK) {
    Sum a, b;
    sum_start (&a);
    sum_start (&b);
    double a_by_u = 0, b_by_u = 0;
    for (gsize i = from; i < MIN (from + BLOCK, site->n_catches); i++) {
      const FwVar returns = theta[site->catches[i].run->returns];
      const double n = returns.value, u = dispersion.value, worth = 1 / (1 + u * n);
      const double caught = site->catches[i].fish * worth, missed = n * worth - caught;
      a.value += caught;
      b.value += missed;
      sum_by (&a, returns, -caught * worth * u);
      sum_by (&b, returns, worth - missed * worth * u);
      a_by_u -= caught * worth * n;
      b_by_u -= missed * worth * n;
    }
    sum_by (&a, dispersion, a_by_u);
    sum_by (&b, dispersion, b_by_u);
    near = (Beta){ fw_add (near.a, sum_finish (&a)), fw_add (near.b, sum_finish (&b)) };
  }
  return near;
}

static void
set_efficiencies (FwEval *eval, const Study *study, const Site *site, FwVar *theta)
{
  Beta near = constant_beta (study->efficiency.a, study->efficiency.b);
  if (site->pooled) {
    to_shares (eval, theta,
               (Series){ &theta[site->efficiency_mean], 1, 1,
                         mean_given_catches (study, site, theta), flat });
    if (site->role == ROLE_COUNT)
      return;
    near = efficiency_over_years (theta[site->efficiency_mean], theta[site->efficiency_dispersion]);
    normalise (eval, near, site->n_catches);
  }
  to_shares (eval, theta,
             (Series){ &theta[site->catches->efficiency], site->n_catches, 1, near,
                       site->pooled ? near : flat, site->catches });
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

/* Those of `n` years, which follow one another in theta from `first`. */
static void
set_dirichlets (FwEval *eval, FwVar *theta, gsize first, gsize n, const Beta *links, gsize strata)
{
  for (gsize k = 0; k + 1 < strata; k++) {
    to_shares (eval, theta, (Series){ &theta[first + k], n, strata - 1, links[k], links[k] });
    for (gsize i = 0; k > 0 && i < n; i++) {
      FwVar *shares = &theta[first + i * (strata - 1)];
      shares[k] = fw_mul (shares[k], share_left (shares, k));
    }
  }
}

static void
set_movements (FwEval *eval, const Study *study, const Site *site, FwVar *theta)
{
  const gsize strata = study->n_strata;
  Beta *links = fw_eval_scratch (eval);
  for (gsize k = 0; k < strata; k++)
    links[k].a = fw_const (k == site->stratum ? study->movement.a : study->movement.b);
  link_strata (links, strata);

  if (pools_movement (study, site)) {
    set_dirichlets (eval, theta, site->movement_mean, 1, links, strata);
    const FwVar kappa = concentration (theta[site->movement_dispersion]);
    for (gsize k = 0; k < strata; k++)
      links[k].a = fw_mul (share_of (study, &theta[site->movement_mean], k), kappa);
    link_strata (links, strata);
    for (gsize k = 0; k + 1 < strata; k++)
      normalise (eval, links[k], site->n_releases);
  }
  set_dirichlets (eval, theta, site->releases->movement, site->n_releases, links, strata);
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
