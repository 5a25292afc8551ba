/* A change of variable for a parameter x that observations pin to `centre` with the precision
 * root^2. As their sigma nears 0, x sits in a funnel; its standard score u does not. Bounds are
 * approached smoothly, and have no effect while they are many standard deviations away:
 *
 *   g = (centre - lower) root + u        k = (upper - centre) root - u
 *   x = lower + (softplus(g) - softplus(-k)) / root
 *   dx/du = logistic(g) logistic(k) (1 - exp(-g - k)) / root
 *
 * It is inline because it runs for most parameters at every step of the sampler. */
#pragma once

#include <glib.h>
#include <math.h>

/* A value and its derivatives. */
typedef struct {
  double value, by_u, by_centre, by_root;
} Partials;

/* `log_jacobian` leaves -ln root out of its value, though not of its derivative: many parameters
 * have one root, and the caller takes its log once. */
typedef struct {
  Partials x, log_jacobian;
} FromScore;

/* How a bound acts at a distance of g standard deviations. */
typedef struct {
  double overshoot; /* softplus(-g) */
  double clearance; /* softplus(g) */
  double binding;   /* logistic(-g) */
} Bound;

static inline Bound
bound_at (double g)
{
  /* Most parameters are this far out, where the bound moves the log density by under 3e-9. */
  if (g > 20)
    return (Bound){ 0, g, 0 };
  const double odds = exp (-fabs (g));
  /* log is quicker, and only a small result needs the precision of log1p. */
  const double rest = g > 0 ? log (1 + odds) : log1p (odds);
  return g > 0 ? (Bound){ rest, g + rest, odds / (1 + odds) }
               : (Bound){ rest - g, rest, 1 / (1 + odds) };
}

/* `sd` is 1 / root. Either bound may be infinite. */
static inline FromScore
from_score (double u, double centre, double root, double sd, double lower, double upper)
{
  const gboolean floored = isfinite (lower), capped = isfinite (upper);
  const double below = floored ? centre - lower : 0, above = capped ? upper - centre : 0;
  const Bound low = floored ? bound_at (below * root + u) : (Bound){ 0 };
  const Bound high = capped ? bound_at (above * root - u) : (Bound){ 0 };

  const double unclamped =
    floored ? lower + (low.clearance - high.overshoot) * sd : centre + (u - high.overshoot) * sd;
  const double x = CLAMP (unclamped, lower, upper);
  const double slope = 1 - low.binding - high.binding, imbalance = low.binding - high.binding;
  FromScore mapped = {
    { x, slope * sd, slope, (high.binding * above - low.binding * below - (x - centre)) * sd },
    { -low.overshoot - high.overshoot, imbalance, imbalance * root,
      low.binding * below + high.binding * above - sd },
  };
  if (floored && capped) {
    const double open = -expm1 ((lower - upper) * root);
    mapped.log_jacobian.value += log (open);
    mapped.log_jacobian.by_root += (upper - lower) * (1 - open) / open;
  }
  return mapped;
}
