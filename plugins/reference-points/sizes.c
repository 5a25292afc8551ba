#include "sizes.h"

#include <fishway/stats.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_randist.h>

/* Lengths are integrated over their standard score u, out to this. */
static const double widest_score = 12;

/* The lengths of one age. */
typedef struct {
  const Biology *fish;
  double curve, sigma;
  gboolean times_ogive;
} Lengths;

static Lengths
lengths_at (const Biology *fish, double age)
{
  return (Lengths){ fish, fmax (fish->linf * -expm1 (-fish->k * (age - fish->t0)), 0),
                    fmax (fish->length_sigma, 1e-12) };
}

/* Normal error reaches below 0, and those fish count as 0 cm long. */
static double
score (const Lengths *lengths, double length)
{
  if (length <= 0 || isinf (length))
    return length <= 0 ? -HUGE_VAL : HUGE_VAL;
  return (lengths->fish->lognormal ? log (length / lengths->curve) : length - lengths->curve)
         / lengths->sigma;
}

static double
share_between (const Lengths *lengths, double shortest, double longest)
{
  const double from = score (lengths, shortest), to = score (lengths, longest);
  return from < to ? fw_normal_between (from, to) : 0;
}

static double
share_mature (const Biology *fish, double x)
{
  if (isnan (fish->slope))
    return x == fish->x50 ? 0.5 : x > fish->x50;
  return fw_inverse_logit (fish->slope * (x - fish->x50));
}

static double
weight_density (double u, void *data)
{
  const Lengths *lengths = data;
  const Biology *fish = lengths->fish;
  const double length = fish->lognormal ? lengths->curve * exp (lengths->sigma * u)
                                        : fmax (lengths->curve + lengths->sigma * u, 0);
  /* The mean weight at a length is above the median, a L^b. */
  const double weight =
    exp (fish->log_a + fish->weight_sigma * fish->weight_sigma / 2) * pow (length, fish->b);
  return gsl_ran_ugaussian_pdf (u) * weight
         * (lengths->times_ogive ? share_mature (fish, length) : 1);
}

static double
weight_between (Lengths lengths, double shortest, double longest)
{
  enum { MOST_INTERVALS = 100 };
  const Biology *fish = lengths.fish;
  if (isnan (fish->log_a + fish->b + fish->weight_sigma))
    return NAN;
  const double least = fish->lognormal ? -HUGE_VAL : -lengths.curve / lengths.sigma;
  const double from = fmax (score (&lengths, shortest), fmax (least, -widest_score));
  const double to = fmin (score (&lengths, longest), widest_score);
  if (from >= to)
    return 0;
  gsl_integration_cquad_workspace *workspace =
    gsl_integration_cquad_workspace_alloc (MOST_INTERVALS);
  double weight = NAN;
  gsl_integration_cquad (&(gsl_function){ weight_density, &lengths }, from, to, 0, 1e-9, workspace,
                         &weight, NULL, NULL);
  gsl_integration_cquad_workspace_free (workspace);
  return weight;
}

/* An ogive may be steep, so each side of its middle is integrated by itself. */
static double
spawner_weight (Lengths lengths, double age, double weight)
{
  const Biology *fish = lengths.fish;
  if (isnan (fish->x50))
    return NAN;
  if (fish->matures_by_age)
    return share_mature (fish, age) * weight;
  lengths.times_ogive = !isnan (fish->slope);
  return (lengths.times_ogive ? weight_between (lengths, 0, fish->x50) : 0)
         + weight_between (lengths, fish->x50, HUGE_VAL);
}

AtAge
sizes_at_age (const Biology *fish, const Rules *rules, double age)
{
  if (isnan (fish->linf + fish->k + fish->t0 + fish->length_sigma))
    return (AtAge){ NAN, NAN, NAN, NAN, NAN };
  const Lengths at_start = lengths_at (fish, age),
                in_season = lengths_at (fish, age + rules->season);
  const double shortest = fmax (rules->limits.min_length, rules->gear_length);
  const double weight = weight_between (at_start, 0, HUGE_VAL);
  const double kept = share_between (&in_season, shortest, rules->limits.max_length);
  const double caught = share_between (&in_season, rules->gear_length, HUGE_VAL);
  return (AtAge){ weight, spawner_weight (at_start, age, weight), kept,
                  weight_between (in_season, shortest, rules->limits.max_length),
                  kept + rules->release_mortality * (caught - kept) };
}
