/* Maximum likelihood for ogive-model.c, and limits from the profile likelihood. The log-likelihood
 * is concave, so Newton's method finds its maximum once steps that overshoot are halved. */
#include "ogive.h"

#include <fishway/solve.h>
#include <fishway/stats.h>

/* That many halvings bring any finite step to nothing. */
enum { MOST_STEPS = 200, MOST_HALVINGS = 2100, MOST_DOUBLINGS = 60 };

/* How far from its estimate a limit of x may be, in spans of the sample's x. */
static const double most_spans = 10;

typedef enum { FREE_LOGIT, FREE_SLOPE, FREE_BOTH } Freedom;

/* Of the log-likelihood, by the ogive's logit and slope: its gradient, and minus its Hessian. */
typedef struct {
  double by_logit, by_slope;
  double logit_logit, logit_slope, slope_slope;
} Derivatives;

static Derivatives
differentiate (Ogive ogive, const Sample *sample)
{
  Derivatives d = { 0 };
  for (gsize i = 0; i < sample->n_classes; i++) {
    const Class fish = sample->classes[i];
    const double logit = ogive_logit (ogive, fish.x), dx = fish.x - ogive.pivot;
    /* The lesser of p and 1 - p keeps its precision. */
    const double lesser = fw_inverse_logit (-fabs (logit));
    const double excess =
      logit < 0 ? fish.n_mature - fish.n * lesser : fish.n_mature - fish.n + fish.n * lesser;
    const double variance = fish.n * lesser * (1 - lesser);
    d.by_logit += excess;
    d.by_slope += excess * dx;
    d.logit_logit += variance;
    d.logit_slope += variance * dx;
    d.slope_slope += variance * dx * dx;
  }
  return d;
}

/* The change in the logit and the slope. */
static Ogive
newton_step (Derivatives d, Freedom freedom)
{
  if (freedom == FREE_LOGIT)
    return (Ogive){ .logit = d.by_logit / d.logit_logit };
  if (freedom == FREE_SLOPE)
    return (Ogive){ .slope = d.by_slope / d.slope_slope };
  const double centre = d.logit_slope / d.logit_logit;
  const double slope =
    (d.by_slope - centre * d.by_logit) / (d.slope_slope - centre * d.logit_slope);
  return (Ogive){ .logit = d.by_logit / d.logit_logit - centre * slope, .slope = slope };
}

static Ogive
moved (Ogive ogive, Ogive step, int halvings)
{
  return (Ogive){ ogive.pivot, ogive.logit + ldexp (step.logit, -halvings),
                  ogive.slope + ldexp (step.slope, -halvings) };
}

/* Returns the greatest log-likelihood; NaN if the search does not settle. */
static double
maximise (Ogive *ogive, const Sample *sample, Freedom freedom)
{
  double best = ogive_log_likelihood (*ogive, sample);
  for (int i = 0; i < MOST_STEPS; i++) {
    const Derivatives d = differentiate (*ogive, sample);
    const Ogive step = newton_step (d, freedom);
    const double expected_gain = (d.by_logit * step.logit + d.by_slope * step.slope) / 2;
    if (!isfinite (expected_gain))
      break;
    if (expected_gain < 1e-11 * (1 - best)) {
      *ogive = moved (*ogive, step, 0);
      return best + expected_gain;
    }
    int halvings = 0;
    double value = ogive_log_likelihood (moved (*ogive, step, 0), sample);
    while (!(value >= best) && halvings < MOST_HALVINGS)
      value = ogive_log_likelihood (moved (*ogive, step, ++halvings), sample);
    *ogive = moved (*ogive, step, halvings);
    best = value;
  }
  return NAN;
}

OgiveFit
ogive_fit (const Sample *sample)
{
  Ogive ogive = { sample->classes[sample->n_classes / 2].x, fw_logit (sample->n_mature / sample->n),
                  0 };
  const double log_likelihood = maximise (&ogive, sample, FREE_BOTH);
  Derivatives d = differentiate (ogive, sample);
  const double pivot = ogive.pivot + d.logit_slope / d.logit_logit;
  ogive = (Ogive){ pivot, ogive_logit (ogive, pivot), ogive.slope };
  d = differentiate (ogive, sample);
  return (OgiveFit){ ogive, 1 / sqrt (d.logit_logit), 1 / sqrt (d.slope_slope), log_likelihood };
}

double
ogive_logit_sd (const OgiveFit *fit, double x)
{
  return hypot (fit->logit_sd, fit->slope_sd * (x - fit->ogive.pivot));
}

typedef struct {
  const OgiveFit *fit;
  const Sample *sample;
  double z;     /* its square is the quantile of chi-square on 1 degree of freedom */
  double logit; /* at the x that is profiled */
} Profile;

/* Zero at a limit. The root of twice the fall is nearly linear, which shortens the search. */
static double
beyond_limit (const Profile *profile, double log_likelihood)
{
  const double fall = profile->fit->log_likelihood - log_likelihood;
  return (fall < 0 ? 0 : sqrt (2 * fall)) - profile->z;
}

static double
profile_slope (double slope, gpointer data)
{
  const Profile *profile = data;
  Ogive ogive = profile->fit->ogive;
  ogive.slope = slope;
  return beyond_limit (profile, maximise (&ogive, profile->sample, FREE_LOGIT));
}

/* Over the ogives through (x, logit) that do not fall. */
static double
profile_x (double x, gpointer data)
{
  const Profile *profile = data;
  Ogive level = { x, profile->logit, 0 }, steep = { x, profile->logit, profile->fit->ogive.slope };
  const double at_level = ogive_log_likelihood (level, profile->sample);
  if (differentiate (level, profile->sample).by_slope <= 0)
    return beyond_limit (profile, at_level);
  Ogive *start = ogive_log_likelihood (steep, profile->sample) > at_level ? &steep : &level;
  return beyond_limit (profile, maximise (start, profile->sample, FREE_SLOPE));
}

/* Steps out from the estimate, twice as far each time, until it has passed the limit. NaN if that
 * is further off than `reach`. */
static double
find_limit (FwFunction beyond, Profile *profile, double estimate, double step, double reach)
{
  double inside = estimate;
  for (int i = 0; i < MOST_DOUBLINGS; i++) {
    const double distance = fmin (ldexp (fabs (step), i), reach);
    const double trial = estimate + copysign (distance, step);
    if (beyond (trial, profile) >= 0)
      return fw_root (beyond, profile, fmin (inside, trial), fmax (inside, trial), 1e-8 * distance);
    if (distance == reach)
      break;
    inside = trial;
  }
  return NAN;
}

static FwEstimate
with_limits (FwFunction beyond, Profile profile, double estimate, double sd, double reach)
{
  return fw_limits (estimate, sd, find_limit (beyond, &profile, estimate, -profile.z * sd, reach),
                    find_limit (beyond, &profile, estimate, profile.z * sd, reach));
}

FwEstimate
ogive_estimate_slope (const OgiveFit *fit, const Sample *sample, double level)
{
  return with_limits (profile_slope, (Profile){ fit, sample, fw_normal_span (level) },
                      fit->ogive.slope, fit->slope_sd, HUGE_VAL);
}

FwEstimate
ogive_estimate_x (const OgiveFit *fit, const Sample *sample, double share, double level)
{
  const Profile profile = { fit, sample, fw_normal_span (level), fw_logit (share) };
  const double x = ogive_solve (fit->ogive, profile.logit);
  const double span = sample->classes[sample->n_classes - 1].x - sample->classes[0].x;
  /* The sd is by the delta method. */
  return with_limits (profile_x, profile, x, ogive_logit_sd (fit, x) / fit->ogive.slope,
                      most_spans * span);
}
