/* What fish of one age weigh, spawn and give to a fishery, as means over their lengths. Plain
 * numbers only, in cm, kg and years. What follows from a NaN is NaN. */
#pragma once

#include <glib.h>

typedef struct {
  double linf, k, t0; /* von Bertalanffy's curve */
  double length_sigma;
  gboolean lognormal; /* the spread of lengths about that curve; else it is normal */
  double log_a, b, weight_sigma;
  double x50, slope; /* the ogive; a slope of NaN is a step */
  gboolean matures_by_age;
} Biology;

/* Of the fish that may be kept; 0 and HUGE_VAL for none. */
typedef struct {
  double min_length, max_length;
} Limits;

static inline gboolean
limits_equal (Limits a, Limits b)
{
  return a.min_length == b.min_length && a.max_length == b.max_length;
}

typedef struct {
  Limits limits;
  double gear_length, release_mortality, season;
} Rules;

/* Each is per fish alive, so `spawner_weight` counts an immature fish as 0. */
typedef struct {
  double weight, spawner_weight, kept, kept_weight, killed;
} AtAge;

AtAge sizes_at_age (const Biology *fish, const Rules *rules, double age);
