/* With B(i, t) the chance that the stock is below t, and (L, U) the i-th pair of points:
 *   p_critical = mean B(i, L)     p_healthy = 1 - mean B(i, max(L, U))
 * The p-quantile of the stock over a point is the least k with mean B(i, k L) >= p. */
#include "zones.h"

#include <fishway/solve.h>
#include <fishway/stats.h>
#include <gsl/gsl_sort_double.h>

const char *const zone_names[ZONES] = { "critical", "cautious", "healthy" };

Spread
summary_spread (Summary summary)
{
  const double z = fw_normal_span (summary.level);
  return (Spread){ log (summary.value.estimate / summary.value.lower) / z,
                   log (summary.value.upper / summary.value.estimate) / z };
}

Zone
zones_place (double stock, const Reference *reference)
{
  return stock < reference->point[LRP].summary.value.estimate   ? CRITICAL
         : stock < reference->point[USR].summary.value.estimate ? CAUTIOUS
                                                                : HEALTHY;
}

static gboolean
has_distribution (const Stock *stock)
{
  const FwEstimate value = stock->summary.value;
  return stock->draws || (value.lower > 0 && !isnan (value.estimate + value.upper));
}

/* A single value stands for all. */
static double
value_at (const double *values, gsize n, gsize i)
{
  return values[n > 1 ? i : 0];
}

static double
paired_share_below (const Stock *stock, const double *limits, gsize n)
{
  gsize below = 0, counted = 0;
  for (gsize i = 0; i < MAX (n, stock->n); i++) {
    const double x = value_at (stock->draws, stock->n, i), limit = value_at (limits, n, i);
    below += x < limit;
    counted += !isnan (x) && !isnan (limit);
  }
  return (double) below / (double) counted;
}

/* A stock and the values of a point that vary apart from each other. */
typedef struct {
  double *limits; /* for a stock without draws, as ln(limit / its median) */
  gsize n_limits;
  double *draws; /* ascending, as the limits then are */
  gsize n_draws;
  Spread spread;
  double wanted; /* the share that a search is for */
} Comparison;

static void
comparison_clear (Comparison *comparison)
{
  g_free (comparison->limits);
  g_free (comparison->draws);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Comparison, comparison_clear)

static Comparison
compare (const Stock *stock, const double *limits, gsize n)
{
  Comparison made = { g_new (double, n) };
  for (gsize i = 0; i < n; i++)
    if (!isnan (limits[i]))
      made.limits[made.n_limits++] =
        stock->draws ? limits[i] : log (limits[i] / stock->summary.value.estimate);
  if (!stock->draws) {
    made.spread = summary_spread (stock->summary);
    return made;
  }
  made.draws = g_new (double, stock->n);
  for (gsize i = 0; i < stock->n; i++)
    if (!isnan (stock->draws[i]))
      made.draws[made.n_draws++] = stock->draws[i];
  gsl_sort (made.draws, 1, made.n_draws);
  return made;
}

/* mean B(i, k t) */
static double
share_below (const Comparison *comparison, double log_k)
{
  const double k = exp (log_k);
  double sum = 0;
  for (gsize i = 0, below = 0; comparison->draws && i < comparison->n_limits; i++) {
    while (below < comparison->n_draws && comparison->draws[below] < k * comparison->limits[i])
      below++;
    sum += (double) below / (double) comparison->n_draws;
  }
  for (gsize i = 0; !comparison->draws && i < comparison->n_limits; i++) {
    const double distance = comparison->limits[i] + log_k;
    const double sd = distance < 0 ? comparison->spread.below : comparison->spread.above;
    sum += sd > 0 ? fw_normal_cdf (distance / sd) : distance > 0;
  }
  return sum / (double) comparison->n_limits;
}

static double
chance_below (const Stock *stock, const Reference *reference, const double *limits)
{
  if (stock->draws && reference->point[LRP].known != BY_LIMITS
      && reference->point[USR].known != BY_LIMITS)
    return paired_share_below (stock, limits, reference->n);
  g_auto (Comparison) comparison = compare (stock, limits, reference->n);
  return share_below (&comparison, 0);
}

Chances
zones_chances (const Stock *stock, const Reference *reference)
{
  if (!has_distribution (stock))
    return (Chances){ { NAN, NAN, NAN } };
  g_autofree double *lower = g_new0 (double, reference->n), *upper = g_new0 (double, reference->n);
  for (gsize i = 0; i < reference->n; i++) {
    const double lrp = reference->point[LRP].values[i], usr = reference->point[USR].values[i];
    lower[i] = isnan (usr) ? usr : lrp;
    upper[i] = isnan (lower[i]) ? lower[i] : fmax (lrp, usr);
  }
  const double below_lrp = chance_below (stock, reference, lower),
               below_usr = chance_below (stock, reference, upper);
  return (Chances){ { below_lrp, below_usr - below_lrp, 1 - below_usr } };
}

/* Never 0, so that where the share stays at the one wanted, the root is the start of that step. */
static double
excess_share (double log_k, gpointer data)
{
  static const double rounding = 1e-12;
  const Comparison *comparison = data;
  const double excess = share_below (comparison, log_k) - comparison->wanted;
  return excess >= -rounding ? excess + 2 * rounding : excess;
}

/* Draws of 0 can put a quantile at 0, or beyond all bounds. */
static double
ratio_quantile (Comparison *comparison, double p, double guess)
{
  static const double widest = 200, tolerance = 1e-9;
  const double middle = guess > 0 ? log (guess) : 0;
  double below = 1, above = 1;
  comparison->wanted = p;
  while (below < widest && excess_share (middle - below, comparison) > 0)
    below *= 2;
  while (above < widest && excess_share (middle + above, comparison) < 0)
    above *= 2;
  if (below > widest || above > widest)
    return below > widest ? 0 : (double) NAN;
  return exp (fw_root (excess_share, comparison, middle - below, middle + above, tolerance));
}

static double
finite_or_missing (double x)
{
  return isfinite (x) ? x : (double) NAN;
}

static FwEstimate
paired_ratio (const Stock *stock, const double *limits, gsize n_limits, double level)
{
  const gsize n = MAX (stock->n, n_limits);
  g_autofree double *ratios = g_new (double, n);
  for (gsize i = 0; i < n; i++)
    ratios[i] = value_at (stock->draws, stock->n, i) / value_at (limits, n_limits, i);
  const FwEstimate ratio = n == 1 ? fw_point (*ratios) : fw_summarise (ratios, n, level);
  return fw_limits (finite_or_missing (ratio.estimate), finite_or_missing (ratio.sd),
                    finite_or_missing (ratio.lower), finite_or_missing (ratio.upper));
}

FwEstimate
zones_ratio (const Stock *stock, const Reference *reference, PointName which, double level)
{
  const Point *point = &reference->point[which];
  const double of_medians = stock->summary.value.estimate / point->summary.value.estimate;
  if (!isfinite (of_medians) || !has_distribution (stock))
    return fw_point (finite_or_missing (of_medians));
  const gsize n = point->known == EXACTLY ? 1 : reference->n;
  if (stock->draws && point->known != BY_LIMITS)
    return paired_ratio (stock, point->values, n, level);
  g_auto (Comparison) comparison = compare (stock, point->values, n);
  return fw_limits (ratio_quantile (&comparison, 0.5, of_medians), NAN,
                    ratio_quantile (&comparison, (1 - level) / 2, of_medians),
                    ratio_quantile (&comparison, (1 + level) / 2, of_medians));
}
