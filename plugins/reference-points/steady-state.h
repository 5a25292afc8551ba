/* Where an age-structured population settles under a constant rate of fishing F (Chaput & Douglas
 * 2022, section 6.2). Plain numbers only. */
#pragma once

#include "lanes.h"

#include <fishway/recruitment.h>

/* What is the same in every draw. The arrays are by age. */
typedef struct {
  gsize ages;
  double first_age;
  const double *kept;         /* share of F that ends in a fish kept */
  const double *killed;       /* that, and released fish that die */
  const double *catch_weight; /* NULL for the stock's own */
  gboolean plus_group, spr_plus_group;
  gboolean per_recruit; /* there is no recruitment curve, and R is 1 */
  double f_max;
} Fishery;

/* Of one age. */
typedef struct {
  Lanes weight, eggs, spawning;
  Lanes survival, mortality; /* without fishing; the second is -ln of the first */
} Rates;

/* A draw in each lane. */
typedef struct {
  const Fishery *fishery;
  Rates *at_age; /* followed by those of another batch */
  FwRecruitment curve[LANES];
  Lanes slope, capacity;
  Lanes unfished_spr_eggs; /* the denominator of SPR */
} Stocks;

typedef enum {
  STATE_F,
  STATE_SPR,
  STATE_LIFETIME_RATE,
  STATE_RECRUITS,
  STATE_ABUNDANCE,
  STATE_BIOMASS,
  STATE_SPAWNERS,
  STATE_SPAWNER_BIOMASS,
  STATE_CATCH,
  STATE_YIELD,
  STATE_LOSSES,
  STATE_EXPLOITATION_RATE,
  STATE_EGGS,
  STATE_EGGS_PER_SPAWNER,
  STATE_MEAN_AGE,
  STATE_MEAN_WEIGHT,
  STATE_QUANTITIES
} Quantity;

typedef struct {
  Lanes of[STATE_QUANTITIES];
} State;

/* The catch equation of Baranov 1918: of N fish that die at the rate Z, so that exp(-Z) survive,
 * the fishery meets N F (1 - exp(-Z)) / Z. */
static inline double
fish_met (double n, double f, double z, double survival)
{
  const double dying = (1 - survival) / z;
  return n * f * (z > 1e-8 ? dying : 1);
}

/* Fills in `mortality` and `unfished_spr_eggs`. */
void stocks_prepare (Stocks *stocks);
/* exp(-f killed) at each age. Where all lanes have one F, this spares them half of their work; else
 * `escape` is NULL below. */
void fishery_escape (const Fishery *fishery, double f, double *escape);
/* Where F is NaN, so is every quantity. */
void stocks_state (const Stocks *stocks, const Lanes f, const double *escape, State *state);
/* Quicker, for searches: yield or one measure of the stock; a recruit's lifetime eggs, with those
 * of all the plus group's years if `pooled`; and dY/dF at R = 1. */
void stocks_quantity (const Stocks *stocks, const Lanes f, Quantity quantity, Lanes values);
void stocks_lifetime_eggs (const Stocks *stocks, const Lanes f, gboolean pooled, Lanes eggs);
void stocks_slope_of_yield_per_recruit (const Stocks *stocks, const Lanes f, const double *escape,
                                        Lanes slope);
