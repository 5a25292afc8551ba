/* The likelihood of cjs-model.c in plain numbers, with its gradient: for maximum likelihood, and
 * for what is derived from each draw.
 *
 * Over all animals the likelihood is a product of powers of distinct factors: each probability, its
 * complement, and each chi. An evaluation allocates nothing, and takes one exp for each base and
 * each shift, and one log for every few dozen factors of the same power. */
#include "cjs.h"

#include <fishway/stats.h>
#include <string.h>

enum { FACTORS_IN_A_LOG = 32 };

/* One chi, shared by all animals with the same probabilities from there on. Tail 0 is the final 1,
 * and a tail's `next` always stands before it. */
typedef struct {
  guint32 survival, detection, next;
} Tail;

/* Factors, up to position `end` of a list, that have the same power. */
typedef struct {
  double power;
  gsize end;
} Run;

/* Factor 2k is probability k, and 2k + 1 its complement; the tails follow, from `first_tail`. */
struct Likelihood {
  GArray *tails;
  gsize first_tail, n_factors;
  double *powers;
  GArray *by_power, *runs;
  GArray *by_animal;
  gsize *animal_starts;
};

/* The parts of the working memory, which starts with the factors. Each array of odds, against the
 * event, is reused for derivatives once the probabilities are known. */
typedef struct {
  double *factors, *adjoints, *bases, *shifts;
} Work;

static Work
divide_work (const Cjs *cjs, double *work)
{
  const gsize n = cjs->likelihood->n_factors;
  return (Work){ work, work + n, work + 2 * n, work + 2 * n + cjs->bases->len };
}

gsize
cjs_work_size (const Cjs *cjs)
{
  return (2 * cjs->likelihood->n_factors + cjs->bases->len + cjs->shift_ends->len)
         * sizeof (double);
}

double
cjs_base_logit (const Cjs *cjs, const double *theta, guint32 base)
{
  const Base *b = &ITEMS (cjs->bases, Base)[base];
  if (base == UNSEEN)
    return -HUGE_VAL;
  return theta[b->level] + (b->sigma == NONE ? 0 : theta[b->sigma] * theta[b->deviation]);
}

void
cjs_evaluate (const Cjs *cjs, const double *theta, double *work)
{
  const Work w = divide_work (cjs, work);
  for (guint b = 0; b < cjs->bases->len; b++)
    w.bases[b] = exp (-cjs_base_logit (cjs, theta, b));

  const Product *products = ITEMS (cjs->products, Product);
  for (guint s = 0, i = 0; s < cjs->shift_ends->len; s++) {
    double shift = 0;
    for (; i < ITEMS (cjs->shift_ends, guint32)[s]; i++)
      shift += theta[products[i].slope] * products[i].x;
    w.shifts[s] = exp (-shift);
  }

  const Probability *probabilities = ITEMS (cjs->probabilities, Probability);
  for (gsize k = 0, n = cjs->probabilities->len; k < n; k++) {
    const double odds = w.bases[probabilities[k].base] * w.shifts[probabilities[k].shift];
    const double p = 1 / (1 + odds);
    w.factors[2 * k] = p;
    /* 1 - p would lose its digits as p nears 1. */
    w.factors[2 * k + 1] = odds > DBL_MAX ? 1 : odds * p;
  }

  const Tail *tails = ITEMS (cjs->likelihood->tails, Tail);
  double *chi = w.factors + cjs->likelihood->first_tail;
  chi[0] = 1;
  for (gsize t = 1, n = cjs->likelihood->tails->len; t < n; t++) {
    const double *phi = &w.factors[2 * (gsize) tails[t].survival],
                 *p = &w.factors[2 * (gsize) tails[t].detection];
    chi[t] = phi[1] + phi[0] * p[1] * chi[tails[t].next];
  }
}

/* No factor is above 1, so a product that ends well above underflow never came near it. */
static double
sum_of_logs (const double *factors, const guint32 *which, gsize n)
{
  double sum = 0;
  for (gsize from = 0; from < n; from += FACTORS_IN_A_LOG) {
    const gsize to = MIN (from + FACTORS_IN_A_LOG, n);
    double product = 1;
    gsize i = from;
    for (; i + 4 <= to; i += 4)
      product *= (factors[which[i]] * factors[which[i + 1]])
                 * (factors[which[i + 2]] * factors[which[i + 3]]);
    for (; i < to; i++)
      product *= factors[which[i]];

    if (product > 1e-290)
      sum += log (product);
    else
      for (i = from; i < to; i++)
        sum += log (factors[which[i]]);
  }
  return sum;
}

double
cjs_log_likelihood (const Cjs *cjs, const double *work)
{
  const Likelihood *likelihood = cjs->likelihood;
  const Run *runs = ITEMS (likelihood->runs, Run);
  double sum = 0;
  for (gsize r = 0, from = 0; r < likelihood->runs->len; from = runs[r++].end)
    sum += runs[r].power
           * sum_of_logs (work, ITEMS (likelihood->by_power, guint32) + from, runs[r].end - from);
  return sum;
}

static double
animal_log_likelihood (const Cjs *cjs, const double *work, gsize animal)
{
  const gsize *starts = &cjs->likelihood->animal_starts[animal];
  return sum_of_logs (work, ITEMS (cjs->likelihood->by_animal, guint32) + starts[0],
                      starts[1] - starts[0]);
}

/* Sets the derivative of the sum of power ln chi by each probability, at the probability's place
 * among the adjoints. */
static void
differentiate_tails (const Likelihood *likelihood, Work w)
{
  const Tail *tails = ITEMS (likelihood->tails, Tail);
  const double *chi = w.factors + likelihood->first_tail,
               *powers = likelihood->powers + likelihood->first_tail;
  double *by_chi = w.adjoints + likelihood->first_tail;
  memset (w.adjoints, 0, likelihood->n_factors * sizeof (double));
  for (gsize t = likelihood->tails->len; t-- > 1;) {
    const Tail tail = tails[t];
    const double phi = w.factors[2 * (gsize) tail.survival],
                 missed = w.factors[2 * (gsize) tail.detection + 1];
    /* DBL_MIN is for a chi of 0 that no animal ends in. */
    const double adjoint = by_chi[t] + powers[t] / (chi[t] + DBL_MIN);
    w.adjoints[tail.survival] += adjoint * (missed * chi[tail.next] - 1);
    w.adjoints[tail.detection] -= adjoint * phi * chi[tail.next];
    by_chi[tail.next] += adjoint * phi * missed;
  }
}

/* Sets the derivatives of ln L by each base and each shift. */
static void
differentiate_probabilities (const Cjs *cjs, Work w)
{
  memset (w.bases, 0, (cjs->bases->len + cjs->shift_ends->len) * sizeof (double));
  const Probability *probabilities = ITEMS (cjs->probabilities, Probability);
  const double *powers = cjs->likelihood->powers;
  /* Neighbours mostly share their base, so their sum can stay in a register. */
  for (gsize k = 0, n = cjs->probabilities->len; k < n;) {
    const guint32 base = probabilities[k].base;
    double sum = 0;
    for (; k < n && probabilities[k].base == base; k++) {
      const double p = w.factors[2 * k], q = w.factors[2 * k + 1];
      const double by_logit = (powers[2 * k] + w.adjoints[k] * p) * q - powers[2 * k + 1] * p;
      sum += by_logit;
      w.shifts[probabilities[k].shift] += by_logit;
    }
    w.bases[base] += sum;
  }
}

void
cjs_gradient (const Cjs *cjs, const double *theta, double *work, double *gradient)
{
  const Work w = divide_work (cjs, work);
  differentiate_tails (cjs->likelihood, w);
  differentiate_probabilities (cjs, w);

  memset (gradient, 0, cjs->coefficients->len * sizeof (double));
  for (guint b = UNSEEN + 1; b < cjs->bases->len; b++) {
    const Base *base = &ITEMS (cjs->bases, Base)[b];
    gradient[base->level] += w.bases[b];
    if (base->sigma != NONE) {
      gradient[base->sigma] += w.bases[b] * theta[base->deviation];
      gradient[base->deviation] += w.bases[b] * theta[base->sigma];
    }
  }
  const Product *products = ITEMS (cjs->products, Product);
  for (guint s = 0, i = 0; s < cjs->shift_ends->len; s++)
    for (; i < ITEMS (cjs->shift_ends, guint32)[s]; i++)
      gradient[products[i].slope] += w.shifts[s] * products[i].x;
}

void
cjs_predict (const Cjs *cjs, const double *work, double *expected)
{
  memset (expected, 0, cjs->cells->len * sizeof (double));
  const Step *step = ITEMS (cjs->steps, Step);
  for (const Animal *animal = cjs->animals; animal < cjs->animals + cjs->n_animals; animal++) {
    double alive = animal->count;
    for (guint j = animal->first + 1; j <= animal->end; j++, step++) {
      alive *= work[2 * (gsize) step->probability[SURVIVAL]];
      expected[step->cell] += alive * work[2 * (gsize) step->probability[DETECTION]];
    }
  }
}

/* Preparing */

static void
list_factors (const Cjs *cjs, const Animal *animal, GHashTable *known_tails)
{
  Likelihood *likelihood = cjs->likelihood;
  const Step *steps = ITEMS (cjs->steps, Step) + animal->steps;
  guint32 chi = 0;
  for (guint j = animal->end; j > animal->first; j--) {
    const guint32 *at = steps[j - animal->first - 1].probability;
    if (j > animal->last) {
      const Tail tail = { at[SURVIVAL], at[DETECTION], chi };
      chi = numbering_get (known_tails, &tail, sizeof tail, likelihood->tails->len);
      if (chi == likelihood->tails->len)
        g_array_append_val (likelihood->tails, tail);
    } else {
      const guint32 factors[] = { 2 * at[SURVIVAL],
                                  2 * at[DETECTION] + (animal->history[j] != '1') };
      g_array_append_vals (likelihood->by_animal, factors, 2);
    }
  }
  chi += likelihood->first_tail;
  g_array_append_val (likelihood->by_animal, chi);
}

static int
compare_powers (gconstpointer left, gconstpointer right, gpointer data)
{
  const double *powers = data;
  const double a = powers[*(const guint32 *) left], b = powers[*(const guint32 *) right];
  return (a > b) - (a < b);
}

static void
gather_powers (const Cjs *cjs)
{
  Likelihood *likelihood = cjs->likelihood;
  double *powers = likelihood->powers = fw_new (cjs->task, double, likelihood->n_factors);
  for (gsize i = 0; i < cjs->n_animals; i++)
    for (gsize k = likelihood->animal_starts[i]; k < likelihood->animal_starts[i + 1]; k++)
      powers[ITEMS (likelihood->by_animal, guint32)[k]] += cjs->animals[i].count;

  GArray *by_power = likelihood->by_power = cjs_array_new (cjs, sizeof (guint32));
  for (guint32 factor = 0; factor < likelihood->n_factors; factor++)
    if (powers[factor] > 0)
      g_array_append_val (by_power, factor);
  g_array_sort_with_data (by_power, compare_powers, powers);

  likelihood->runs = cjs_array_new (cjs, sizeof (Run));
  const guint32 *sorted = ITEMS (by_power, guint32);
  for (gsize i = 1; i <= by_power->len; i++)
    if (i == by_power->len || powers[sorted[i]] != powers[sorted[i - 1]])
      g_array_append_vals (likelihood->runs, &(Run){ powers[sorted[i - 1]], i }, 1);
}

void
cjs_set_neutral (const Cjs *cjs, double *theta)
{
  for (guint k = 0; k < cjs->coefficients->len; k++) {
    const Coefficient *coefficient = &ITEMS (cjs->coefficients, Coefficient)[k];
    const gboolean fixed =
      coefficient->role == LEVEL && coefficient->prior.family == FW_PRIOR_FIXED;
    theta[k] = fixed ? fw_logit (coefficient->prior.a) : 0;
  }
}

/* A history that cannot happen with every free probability at 1/2 cannot happen at all. */
static gboolean
check_possible (const Cjs *cjs, GError **error)
{
  g_autofree double *theta = g_new0 (double, cjs->coefficients->len);
  g_autofree double *work = g_malloc (cjs_work_size (cjs));
  cjs_set_neutral (cjs, theta);
  cjs_evaluate (cjs, theta, work);
  for (gsize i = 0; i < cjs->n_animals; i++)
    if (isinf (animal_log_likelihood (cjs, work, i)))
      return fw_fail_row (error, cjs->table, cjs->animals[i].row, "history",
                          "'%s' is impossible with the probabilities that `prior` fixes",
                          cjs->animals[i].history);
  return TRUE;
}

gboolean
cjs_prepare_likelihood (Cjs *cjs, GError **error)
{
  Likelihood *likelihood = cjs->likelihood = fw_new (cjs->task, Likelihood, 1);
  likelihood->first_tail = 2 * (gsize) cjs->probabilities->len;
  likelihood->tails = g_array_set_size (cjs_array_new (cjs, sizeof (Tail)), 1);
  likelihood->by_animal = cjs_array_new (cjs, sizeof (guint32));
  likelihood->animal_starts = fw_new (cjs->task, gsize, cjs->n_animals + 1);
  g_autoptr (GHashTable) known_tails = numbering_new ();
  for (gsize i = 0; i < cjs->n_animals; i++) {
    list_factors (cjs, &cjs->animals[i], known_tails);
    likelihood->animal_starts[i + 1] = likelihood->by_animal->len;
  }
  likelihood->n_factors = likelihood->first_tail + likelihood->tails->len;
  gather_powers (cjs);
  return check_possible (cjs, error);
}
