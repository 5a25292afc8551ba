/* The distributions of one whole number. Each n! is Gamma(n + 1), so that a count, or a number of
 * trials, can be sampled as a real number. */
#include "stats/families.h"
#include "stats/rmath.h"

#include <fishway/simulate.h>
#include <gsl/gsl_sf_psi.h>

static const double most_gsl_mean = 1e9, most_terms = 1e7;

/* dbin(p, n), and dbern(p), for which n is 1 */

static FwVar
trials_of (const FwLaw *law)
{
  return law->distribution->arguments[1].name ? ARG (1) : fw_const (1);
}

static FwVar
bernoulli_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_add (times_log (*x, ARG (0)), times_log_rest (fw_sub (trials_of (law), *x), ARG (0)));
}

static FwVar
log_choose (FwVar n, FwVar k)
{
  return fw_sub (log_factorial (n), fw_add (log_factorial (k), log_factorial (fw_sub (n, k))));
}

static FwVar
binomial_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_add (log_choose (ARG (1), *x), bernoulli_kernel (law, x));
}

static FwVar
binomial_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return beta_log_tail (ARG (0), fw_affine (x, 1, 1), fw_sub (trials_of (law), x), !upper);
}

static double
binomial_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qbinom (log_p, round (trials_of (law).value), VALUE (0), !upper, TRUE);
}

static void
binomial_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  *x = fw_draw_binomial (random, round (trials_of (law).value), VALUE (0));
}

/* x / n is about beta(n p + 1/2, n (1 - p) + 1/2). */
static FwGuess
binomial_guess (const FwLaw *law)
{
  const FwVar n = ARG (1), a = fw_affine (fw_mul (n, ARG (0)), 1, 0.5);
  const FwVar total = fw_affine (n, 1, 1), b = fw_sub (total, a);
  return (FwGuess){ fw_log (fw_div (a, b)), fw_div (fw_mul (a, b), total) };
}

/* dpois(lambda) */

static FwVar
poisson_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_sub (times_log (*x, ARG (0)), fw_add (ARG (0), log_factorial (*x)));
}

static FwVar
poisson_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  if (fw_is_const (x) && x.value == 0)
    return upper ? log_rest (negative (ARG (0))) : negative (ARG (0));
  return gamma_log_tail (ARG (0), fw_affine (x, 1, 1), !upper);
}

static double
poisson_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qpois (log_p, VALUE (0), !upper, TRUE);
}

/* GSL counts in 32 bits. */
static double
draw_poisson (gsl_rng *random, double mean)
{
  return mean < most_gsl_mean ? gsl_ran_poisson (random, mean)
                              : round (mean + gsl_ran_gaussian_ziggurat (random, sqrt (mean)));
}

static void
poisson_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  *x = draw_poisson (random, VALUE (0));
}

static FwGuess
poisson_guess (const FwLaw *law)
{
  const FwVar mean = fw_affine (ARG (0), 1, 0.5);
  return (FwGuess){ fw_log (mean), mean };
}

/* dnegbin(p, r) */

static FwVar
negative_binomial_kernel (const FwLaw *law, const FwVar *x)
{
  /* There is one way to have no failures, even if r is 0. */
  const FwVar ways =
    fw_is_const (*x) && x->value == 0
      ? *x
      : fw_sub (fw_lgamma (fw_add (*x, ARG (1))), fw_add (fw_lgamma (ARG (1)), log_factorial (*x)));
  return fw_add (ways, fw_add (times_log (ARG (1), ARG (0)), times_log_rest (*x, ARG (0))));
}

static FwVar
negative_binomial_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return beta_log_tail (ARG (0), ARG (1), fw_affine (x, 1, 1), upper);
}

static double
negative_binomial_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qnbinom (log_p, VALUE (1), VALUE (0), !upper, TRUE);
}

static void
negative_binomial_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  *x = draw_poisson (random, gsl_ran_gamma (random, VALUE (1), (1 - VALUE (0)) / VALUE (0)));
}

/* The mean is r (1 - p) / p, and the variance is that over p. */
static FwGuess
negative_binomial_guess (const FwLaw *law)
{
  const FwVar precision = fw_affine (fw_mul (ARG (1), fw_affine (ARG (0), -1, 1)), 1, 0.01);
  return (FwGuess){ fw_log (fw_div (precision, ARG (0))), precision };
}

/* dcat(w[]) */

static FwVar
weight_between (const FwLaw *law, FwVar above, FwVar last)
{
  FwVar sum = fw_const (0);
  for (gsize k = 0; k < law->size; k++) {
    const FwVar state = fw_const ((double) k + 1);
    const FwVar weight = fw_select (fw_less (above, state), ARG (k), fw_const (0));
    sum = fw_add (sum, fw_select (fw_less (last, state), fw_const (0), weight));
  }
  return fw_sub (fw_log (sum), fw_log (fw_sum (law->arguments, law->size)));
}

static FwVar
categorical_kernel (const FwLaw *law, const FwVar *x)
{
  return weight_between (law, fw_affine (*x, 1, -1), *x);
}

static FwVar
categorical_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return weight_between (law, upper ? x : fw_const (0), upper ? fw_const (HUGE_VAL) : x);
}

static double
categorical_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  const double total = fw_sum (law->arguments, law->size).value;
  double left = (upper ? -expm1 (log_p) : exp (log_p)) * total, state = NAN;
  for (gsize k = 0; k < law->size && (left > 0 || isnan (state)); k++) {
    state = VALUE (k) > 0 ? (double) k + 1 : state;
    left -= VALUE (k);
  }
  return state;
}

/* dhyper(n1, n2, m, psi) */

enum { N1, N2, DRAWN, ODDS, FIRST, LAST };

static double
hyper_log_weight (const double *arg, double x)
{
  return fw_ln_choose (arg[N1], x) + fw_ln_choose (arg[N2], arg[DRAWN] - x) + x * log (arg[ODDS]);
}

/* ln of the weights summed from FIRST to LAST. Each derivative is a mean over those. */
static double
hyper_sum (const double *arg, double *by, gsize n, G_GNUC_UNUSED gconstpointer data)
{
  const double first = ceil (fmax (arg[FIRST], fmax (0, arg[DRAWN] - arg[N2]))),
               terms = floor (fmin (arg[LAST], fmin (arg[N1], arg[DRAWN]))) - first + 1;
  if (!(terms <= most_terms))
    return NAN;
  const gboolean by_size = by[N1] != 0 || by[N2] != 0 || by[DRAWN] != 0;
  double peak = -HUGE_VAL, sum = 0, means[ODDS + 1] = { 0 };
  for (int k = 0; k < terms; k++)
    peak = fmax (peak, hyper_log_weight (arg, first + k));
  for (int k = 0; k < terms; k++) {
    const double x = first + k, weight = exp (hyper_log_weight (arg, x) - peak);
    const double left = by_size ? gsl_sf_psi (arg[N2] - arg[DRAWN] + x + 1) : 0;
    sum += weight;
    means[ODDS] += weight * x / arg[ODDS];
    if (!by_size)
      continue;
    means[N1] += weight * (gsl_sf_psi (arg[N1] + 1) - gsl_sf_psi (arg[N1] - x + 1));
    means[N2] += weight * (gsl_sf_psi (arg[N2] + 1) - left);
    means[DRAWN] += weight * (left - gsl_sf_psi (arg[DRAWN] - x + 1));
  }
  for (gsize k = 0; k < n; k++)
    by[k] = k <= ODDS ? means[k] / sum : 0;
  return peak + log (sum);
}

static FwVar
hyper_between (const FwLaw *law, FwVar first, FwVar last)
{
  return fw_apply (hyper_sum, NULL,
                   (const FwVar[]){ ARG (N1), ARG (N2), ARG (DRAWN), ARG (ODDS), first, last }, 6);
}

static FwVar
hyper_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_add (fw_add (log_choose (ARG (N1), *x), times_log (*x, ARG (ODDS))),
                 log_choose (ARG (N2), fw_sub (ARG (DRAWN), *x)));
}

/* With even odds the sum is choose(n1 + n2, m), which is smooth in the sizes. */
static FwVar
hyper_normaliser (const FwLaw *law)
{
  return negative (fw_is_const (ARG (ODDS)) && VALUE (ODDS) == 1
                     ? log_choose (fw_add (ARG (N1), ARG (N2)), ARG (DRAWN))
                     : hyper_between (law, fw_const (0), fw_const (HUGE_VAL)));
}

static FwVar
hyper_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return fw_add (upper ? hyper_between (law, fw_affine (x, 1, 1), fw_const (HUGE_VAL))
                       : hyper_between (law, fw_const (0), x),
                 hyper_normaliser (law));
}

/* It sums from the end of the tail that is asked for. */
static double
hyper_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  const double arg[] = {
    round (VALUE (N1)), round (VALUE (N2)), round (VALUE (DRAWN)), VALUE (ODDS), 0, HUGE_VAL
  };
  const double log_goal = log_p + hyper_sum (arg, (double[LAST + 1]){ 0 }, LAST + 1, NULL);
  const double least = fmax (0, arg[DRAWN] - arg[N2]), most = fmin (arg[N1], arg[DRAWN]);
  if (isnan (log_goal) || least > most)
    return NAN;
  double x = upper ? most : least, share = 0;
  while (x != (upper ? least : most) && (share += exp (hyper_log_weight (arg, x) - log_goal)) < 1)
    x += upper ? -1 : 1;
  return x;
}

/* clang-format off */
#define COUNTS { 0, HUGE_VAL }
#define CHANCE { "p", FW_IS_CHANCE }
#define SIZE(name, what) { name, FW_IS_SIZE, .bounds = (what) }

const FwDistribution discrete_families[] = {
  { FW_NAMES ("dbern"), FW_DRAWS_STATE, { CHANCE }, { 0, 1 },
    bernoulli_kernel, NULL, binomial_tail, binomial_quantile, binomial_draw },
  { FW_NAMES ("dbin", "dbinom"), FW_DRAWS_COUNT, { CHANCE, SIZE ("n", FW_BOUNDS_ABOVE) }, COUNTS,
    binomial_kernel, NULL, binomial_tail, binomial_quantile, binomial_draw, binomial_guess },
  { FW_NAMES ("dpois"), FW_DRAWS_COUNT, { { "lambda", FW_IS_NOT_NEGATIVE } }, COUNTS,
    poisson_kernel, NULL, poisson_tail, poisson_quantile, poisson_draw, poisson_guess },
  { FW_NAMES ("dnegbin", "dnbinom"), FW_DRAWS_COUNT, { CHANCE, { "r", FW_IS_NOT_NEGATIVE } }, COUNTS,
    negative_binomial_kernel, NULL, negative_binomial_tail, negative_binomial_quantile,
    negative_binomial_draw, negative_binomial_guess },
  { FW_NAMES ("dcat"), FW_DRAWS_STATE, { { "w", FW_IS_NOT_NEGATIVE, 1 } }, { 1, HUGE_VAL },
    categorical_kernel, NULL, categorical_tail, categorical_quantile },
  { FW_NAMES ("dhyper"), FW_DRAWS_STATE,
    { SIZE ("n1", FW_BOUNDS_ABOVE), SIZE ("n2", FW_BOUNDS_REST), SIZE ("m", FW_BOUNDS_ABOVE), { "psi", FW_IS_POSITIVE } },
    COUNTS, hyper_kernel, hyper_normaliser, hyper_tail, hyper_quantile },
  { NULL },
};
/* clang-format on */
