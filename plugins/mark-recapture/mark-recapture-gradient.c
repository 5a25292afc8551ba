/* The quick form of the likelihood in mark-recapture-model.c: a block of observations at a time,
 * with derivatives worked out by hand. */
#include "mark-recapture.h"

/* Observations of k in n, and their log-likelihoods as those are added up. */
typedef struct {
  gsize size;
  double k[BLOCK], n[BLOCK], p[BLOCK];
  double value[BLOCK], by_n[BLOCK], by_p[BLOCK], by_a[BLOCK], by_b[BLOCK];
} Trials;

/* k ln p + (n - k) ln(1 - p) */
FW_VECTORISED static void
add_binomial (Trials *t)
{
  for (gsize i = 0, room = fw_vector_room (t->size); i < room; i++) {
    const double k = t->k[i], misses = t->n[i] - k, p = t->p[i], log_miss = fw_vector_log (1 - p);
    const double hit = k > 0 ? p : 1;
    t->value[i] += k * fw_vector_log (hit) + misses * log_miss;
    t->by_n[i] += log_miss;
    t->by_p[i] = k / hit - misses / (1 - p);
  }
}

/* ln B(a + k, b + n - k) */
FW_VECTORISED static void
add_beta_binomial (Trials *t, double a, double b)
{
  for (gsize i = 0, room = fw_vector_room (t->size); i < room; i++) {
    const LnGamma hits = ln_gamma (a + t->k[i]), misses = ln_gamma (b + t->n[i] - t->k[i]),
                  all = ln_gamma (a + b + t->n[i]);
    t->value[i] += hits.value + misses.value - all.value;
    t->by_a[i] = hits.slope - all.slope;
    t->by_b[i] = misses.slope - all.slope;
    t->by_n[i] += t->by_b[i];
  }
}

/* ln (n! / (n - k)!), for n >= k that need not be whole. */
FW_VECTORISED static void
add_orderings (Trials *t)
{
  for (gsize i = 0, room = fw_vector_room (t->size); i < room; i++) {
    const LnGamma all = ln_gamma (t->n[i] + 1), rest = ln_gamma (t->n[i] - t->k[i] + 1);
    t->value[i] += all.value - rest.value;
    t->by_n[i] += all.slope - rest.slope;
  }
}

/* `sum` has the derivatives of the trials' total. */
typedef void (*Observe) (FwEval *eval, const Trials *trials, Sum *sum);

static void
observe_total (FwEval *eval, const Trials *trials, Sum *sum)
{
  for (gsize i = 0; i < trials->size; i++)
    sum->value += trials->value[i];
  fw_observe (eval, sum_finish (sum));
}

static void
observe_each (FwEval *eval, const Trials *trials, G_GNUC_UNUSED Sum *sum)
{
  for (gsize i = 0; i < trials->size; i++)
    fw_observe (eval, fw_const (trials->value[i]));
}

static void
observe_catches (FwEval *eval, const Site *site, const Catch *catches, gsize size,
                 const FwVar *theta, Observe observe)
{
  const gboolean counted = site->role == ROLE_COUNT;
  const Beta prior = counted ? efficiency_over_years (theta[site->efficiency_mean],
                                                      theta[site->efficiency_dispersion])
                             : (Beta){ 0 };
  const FwVar ln_prior = counted ? ln_beta (prior) : fw_const (0);
  Trials trials = { size };
  for (gsize i = 0; i < size; i++) {
    trials.k[i] = catches[i].fish;
    trials.n[i] = theta[catches[i].run->returns].value;
    trials.p[i] = counted ? 0 : theta[catches[i].efficiency].value;
    trials.value[i] = -catches[i].ln_factorial - ln_prior.value;
  }
  add_orderings (&trials);
  if (counted)
    add_beta_binomial (&trials, prior.a.value, prior.b.value);
  else
    add_binomial (&trials);

  Sum sum;
  sum_start (&sum);
  double by_a = 0, by_b = 0;
  for (gsize i = 0; i < size; i++) {
    sum_by (&sum, theta[catches[i].run->returns], trials.by_n[i]);
    if (!counted)
      sum_by (&sum, theta[catches[i].efficiency], trials.by_p[i]);
    by_a += trials.by_a[i];
    by_b += trials.by_b[i];
  }
  sum_by (&sum, prior.a, by_a);
  sum_by (&sum, prior.b, by_b);
  sum_by (&sum, ln_prior, -(double) size);
  observe (eval, &trials, &sum);
}

static void
observe_recaptures (FwEval *eval, const Study *study, const Recapture *recaptures, gsize size,
                    const FwVar *theta, Observe observe)
{
  Trials trials = { size };
  FwVar movement[BLOCK], retention[BLOCK], efficiency[BLOCK];
  for (gsize i = 0; i < size; i++) {
    const Recapture *recapture = &recaptures[i];
    movement[i] = share_of (study, &theta[recapture->release->movement], recapture->site->stratum);
    retention[i] = loses_tags (recapture) ? theta[recapture->catch->year->retention] : fw_const (1);
    efficiency[i] = theta[recapture->catch->efficiency];
    trials.k[i] = recapture->fish;
    trials.n[i] = recapture->release->tags;
    trials.p[i] =
      study->tag_survival * movement[i].value * retention[i].value * efficiency[i].value;
    trials.value[i] = recapture->ln_choose;
  }
  add_binomial (&trials);

  Sum sum;
  sum_start (&sum);
  for (gsize i = 0; i < size; i++) {
    const double by_p = trials.by_p[i] * study->tag_survival;
    sum_by (&sum, movement[i], by_p * retention[i].value * efficiency[i].value);
    sum_by (&sum, retention[i], by_p * movement[i].value * efficiency[i].value);
    sum_by (&sum, efficiency[i], by_p * movement[i].value * retention[i].value);
  }
  observe (eval, &trials, &sum);
}

static void
observe_study (FwEval *eval, const Study *study, const FwVar *theta, Observe observe)
{
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++)
    for (gsize i = 0; i < site->n_catches; i += BLOCK)
      observe_catches (eval, site, &site->catches[i], MIN (BLOCK, site->n_catches - i), theta,
                       observe);
  for (gsize i = 0; i < study->n_recaptures; i += BLOCK)
    observe_recaptures (eval, study, &study->recaptures[i], MIN (BLOCK, study->n_recaptures - i),
                        theta, observe);
}

void
study_sum (FwEval *eval, const FwVar *theta, gconstpointer study)
{
  observe_study (eval, study, theta, observe_total);
}

void
study_terms (FwEval *eval, const FwVar *theta, gconstpointer study)
{
  observe_study (eval, study, theta, observe_each);
}
