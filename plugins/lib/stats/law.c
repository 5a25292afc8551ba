/* What holds for every distribution: its arguments' domains, its support, and truncation. */
#include "stats/families.h"

enum { MOST_REJECTIONS = 20 };

/* What a chance may exceed 0 or 1 by, as 1 - sum(p[]) does in rounding. */
static const double rounding = 1e-12;

const FwDistribution *
fw_distribution_at (gsize position)
{
  const FwDistribution *tables[] = { continuous_families, discrete_families,
                                     multivariate_families };
  for (gsize i = 0; i < G_N_ELEMENTS (tables); i++)
    for (const FwDistribution *entry = tables[i]; entry->names; entry++)
      if (position-- == 0)
        return entry;
  return NULL;
}

const FwDistribution *
fw_distribution (const char *name)
{
  const FwDistribution *entry = NULL;
  for (gsize i = 0; (entry = fw_distribution_at (i)) && !g_strv_contains (entry->names, name);)
    i++;
  return entry;
}

static gsize
length_of (int rank, gsize size)
{
  return rank == 0 ? 1 : rank == 1 ? size : size * size;
}

gsize
fw_law_length (const FwLaw *law)
{
  const FwDraws draws = law->distribution->draws;
  return length_of (draws == FW_DRAWS_MATRIX ? 2 : draws >= FW_DRAWS_VECTOR, law->size);
}

FwVar
fw_law_require (const FwLaw *law)
{
  FwVar sum = fw_const (0);
  const FwVar *at = law->arguments;
  for (const FwArgument *argument = law->distribution->arguments; argument->name; argument++)
    for (gsize i = length_of (argument->rank, law->size); i-- > 0; at++) {
      const FwDomain domain = argument->domain;
      if (fw_is_const (*at)
          && (!isfinite (at->value) || (domain == FW_IS_POSITIVE && at->value == 0)))
        return fw_const (-HUGE_VAL);
      if (domain != FW_IS_REAL && domain != FW_IS_DEFINITE)
        sum =
          fw_add (sum, fw_require (fw_affine (*at, 1, domain == FW_IS_POSITIVE ? 0 : rounding)));
      if (domain == FW_IS_CHANCE)
        sum = fw_add (sum, fw_require (fw_affine (*at, -1, 1 + rounding)));
    }
  return sum;
}

void
fw_law_support (const FwLaw *law, FwVar bounds[2])
{
  const FwDistribution *distribution = law->distribution;
  const gboolean categories =
    distribution->draws == FW_DRAWS_STATE && distribution->arguments->rank;
  bounds[0] = fw_const (distribution->support.first);
  bounds[1] = fw_const (categories ? (double) law->size : distribution->support.last);
  /* Only the scalar arguments of a scalar give bounds, so each is at its own position. */
  for (gsize i = 0; distribution->arguments[i].name; i++) {
    const FwBounds what = distribution->arguments[i].bounds;
    if (what == FW_BOUNDS_ABOVE)
      bounds[1] = fw_min (bounds[1], ARG (i));
    else if (what != FW_BOUNDS_NOTHING)
      bounds[0] =
        fw_max (bounds[0], what == FW_BOUNDS_BELOW ? ARG (i) : fw_sub (ARG (i + 1), ARG (i)));
  }
}

FwVar
fw_law_log_density (const FwLaw *law, const FwVar *x)
{
  const FwDistribution *distribution = law->distribution;
  FwVar bounds[2], sum = fw_law_require (law);
  fw_law_support (law, bounds);
  for (gsize i = 0; i < fw_law_length (law); i++)
    for (int upper = FALSE; upper <= TRUE; upper++)
      if (!fw_is_absent (bounds[upper]))
        sum =
          fw_add (sum, fw_require (upper ? fw_sub (bounds[1], x[i]) : fw_sub (x[i], bounds[0])));
  if (fw_is_const (sum) && sum.value < 0)
    return sum;
  sum = fw_add (sum, distribution->kernel (law, x));
  return distribution->normaliser ? fw_add (sum, distribution->normaliser (law)) : sum;
}

static double
floor_operation (const double *x, double *by_x, G_GNUC_UNUSED gsize n,
                 G_GNUC_UNUSED gconstpointer data)
{
  *by_x = 0;
  return floor (*x);
}

static gboolean
is_whole (const FwLaw *law)
{
  return law->distribution->draws != FW_DRAWS_NUMBER;
}

/* ln P(X <= x) or ln P(X > x), for any x. */
static FwVar
log_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  const FwVar none = fw_const (-HUGE_VAL), all = fw_const (0);
  if (fw_is_absent (x))
    return (x.value > 0) == upper ? none : all;
  FwVar bounds[2];
  fw_law_support (law, bounds);
  x = is_whole (law) ? fw_apply (floor_operation, NULL, &x, 1) : x;
  const FwVar past_first = fw_is_absent (bounds[0])
                             ? fw_const (1)
                             : fw_less (fw_affine (bounds[0], 1, is_whole (law) ? -0.5 : 0), x);
  const FwVar before_last = fw_is_absent (bounds[1]) ? fw_const (1) : fw_less (x, bounds[1]);
  const FwVar inside = law->distribution->log_tail (law, x, upper);
  return fw_select (past_first, fw_select (before_last, inside, upper ? none : all),
                    upper ? all : none);
}

/* The x for which X > x means X >= lower. */
static FwVar
just_below (const FwLaw *law, FwVar lower)
{
  const FwVar flipped = negative (lower);
  return is_whole (law) ? fw_affine (fw_apply (floor_operation, NULL, &flipped, 1), -1, -1) : lower;
}

static gboolean
is_nothing (FwVar log_p)
{
  return fw_is_const (log_p) && log_p.value == -HUGE_VAL;
}

/* ln(exp(a) - exp(b)) */
static FwVar
log_difference (FwVar a, FwVar b)
{
  return is_nothing (b) ? a : fw_add (a, log_rest (fw_sub (b, a)));
}

/* A difference is taken in the nearer tail, which keeps its digits. */
FwVar
fw_law_log_mass (const FwLaw *law, FwVar lower, FwVar upper)
{
  if (!law->distribution->log_tail)
    return fw_is_absent (lower) || fw_is_absent (upper) ? fw_const (0)
                                                        : fw_log (fw_sub (upper, lower));
  const FwVar possible = fw_law_require (law), from = just_below (law, lower);
  const FwVar before = log_tail (law, from, FALSE), after = log_tail (law, upper, TRUE);
  if (is_nothing (before))
    return fw_add (possible, log_tail (law, upper, FALSE));
  if (is_nothing (after))
    return fw_add (possible, log_tail (law, from, TRUE));
  return fw_add (possible, fw_select (fw_less (before, fw_const (-G_LN2)),
                                      log_difference (log_tail (law, upper, FALSE), before),
                                      log_difference (log_tail (law, from, TRUE), after)));
}

double
fw_law_quantile (const FwLaw *law, double p, FwRange limits)
{
  if (fw_law_require (law).value < 0 || !(p >= 0 && p <= 1 && limits.first <= limits.last))
    return NAN;
  if (!law->distribution->quantile)
    return limits.first + p * (limits.last - limits.first);
  const FwVar from = just_below (law, fw_const (limits.first)), last = fw_const (limits.last);
  const gboolean upper = log_tail (law, from, FALSE).value > -G_LN2;
  const FwVar ends[] = { fw_affine (log_tail (law, from, upper), 1, log1p (-p)),
                         fw_affine (log_tail (law, last, upper), 1, log (p)) };
  const double log_p = fmin (fw_log_sum_exp (ends[0], ends[1]).value, 0);
  const double x = law->distribution->quantile (law, log_p, upper);
  return is_whole (law) ? CLAMP (x, ceil (limits.first), floor (limits.last))
                        : CLAMP (x, limits.first, limits.last);
}

void
fw_law_draw (const FwLaw *law, FwRange limits, gsl_rng *random, double *x)
{
  const FwDistribution *distribution = law->distribution;
  const gboolean possible = fw_law_require (law).value == 0;
  for (gsize i = 0; !possible && i < fw_law_length (law); i++)
    x[i] = NAN;
  for (int trial = 0; possible && distribution->draw && trial < MOST_REJECTIONS; trial++) {
    distribution->draw (law, random, x);
    if (distribution->draws >= FW_DRAWS_VECTOR || (isfinite (*x) && fw_in_range (limits, *x)))
      return;
  }
  if (possible)
    *x = fw_law_quantile (law, gsl_rng_uniform_pos (random), limits);
}

double
fw_law_typical (const FwLaw *law, FwRange limits)
{
  FwVar bounds[2], unused = fw_const (0);
  fw_law_support (law, bounds);
  const FwDistribution *distribution = law->distribution;
  const FwRange room = { fmax (limits.first, bounds[0].value),
                         fmin (limits.last, bounds[1].value) };
  if (distribution->draws == FW_DRAWS_STATE)
    return fw_law_quantile (law, 0.5, limits);
  const FwVar centre = distribution->guess ? distribution->guess (law).centre : fw_const (0);
  const double x = fw_bounded (centre, bounds[0], bounds[1], &unused).value;
  if (isnan (x) || (x > room.first && x < room.last))
    return x;

  /* The median of a vague prior may lie absurdly far from the limit that is nearer its centre. */
  const double edge = x <= room.first ? room.first : room.last;
  const double inside = edge + (x <= room.first ? 1 : -1) * fmax (1, fabs (edge));
  const double median = fw_law_quantile (law, 0.5, room);
  const gboolean usable = median > room.first && median < room.last;
  if (usable && fabs (median - edge) < fabs (inside - edge))
    return median;
  return inside > room.first && inside < room.last ? inside : (room.first + room.last) / 2;
}

FwVar
fw_bounded (FwVar u, FwVar lower, FwVar upper, FwVar *log_jacobian)
{
  if (fw_is_absent (lower) && fw_is_absent (upper))
    return u;
  if (fw_is_absent (lower) || fw_is_absent (upper)) {
    *log_jacobian = fw_add (*log_jacobian, u);
    return fw_is_absent (upper) ? fw_add (lower, fw_exp (u)) : fw_sub (upper, fw_exp (u));
  }
  /* ln p + ln(1 - p) = 2 ln p - u */
  const FwVar width = fw_sub (upper, lower),
              slope = fw_sub (fw_affine (fw_log_logistic (u), 2, 0), u);
  *log_jacobian = fw_add (*log_jacobian, fw_add (fw_log (width), slope));
  return fw_add (lower, fw_mul (width, fw_logistic (u)));
}

FwVar
fw_unbounded (FwVar x, FwVar lower, FwVar upper)
{
  if (fw_is_absent (lower))
    return fw_is_absent (upper) ? x : fw_log (fw_sub (upper, x));
  const FwVar above = fw_log (fw_sub (x, lower));
  return fw_is_absent (upper) ? above : fw_sub (above, fw_log (fw_sub (upper, x)));
}

/* The densities of autodiff.h. */

static FwVar
density_of (const FwDistribution **known, const char *name, FwVar x, FwVar first, FwVar second)
{
  if (g_once_init_enter (known))
    g_once_init_leave (known, fw_distribution (name));
  const FwVar arguments[G_N_ELEMENTS ((*known)->arguments) + 1] = { first, second };
  return fw_law_log_density (&(FwLaw){ *known, arguments, 1 }, &x);
}

FwVar
fw_lognormal_lpdf (double x, FwVar log_median, FwVar sd)
{
  const double log_x = log (x);
  return fw_affine (fw_normal_lpdf (fw_const (log_x), log_median, sd), 1, -log_x);
}

FwVar
fw_beta_lpdf (FwVar x, FwVar a, FwVar b)
{
  static const FwDistribution *known;
  return density_of (&known, "dbeta", x, a, b);
}

FwVar
fw_binomial_lpmf (double successes, FwVar trials, FwVar p)
{
  static const FwDistribution *known;
  return density_of (&known, "dbin", fw_const (successes), p, trials);
}

FwVar
fw_poisson_lpmf (double count, FwVar mean)
{
  static const FwDistribution *known;
  return density_of (&known, "dpois", fw_const (count), mean, mean);
}
