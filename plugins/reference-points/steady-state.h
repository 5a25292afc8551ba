/* Where an age-structured population settles under a constant rate of fishing F, and the F at which
 * it has a given property (Chaput & Douglas 2022, section 6.2). Plain numbers only. */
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
/* Where F is NaN, so is every quantity. `escape` is exp(-f killed) at each age, if all lanes have
 * one F and the caller has it for many draws; else NULL. */
void stocks_state (const Stocks *stocks, const Lanes f, const double *escape, State *state);

/* Each sets `f`, to NaN where there is no such F up to f_max. */
void stocks_f_at_spr (const Stocks *stocks, double spr, Lanes f);
void stocks_f_at_lifetime_rate (const Stocks *stocks, const Lanes rate, Lanes f);
/* `f_crash` may be NaN. */
void stocks_f_msy (const Stocks *stocks, const Lanes f_crash, Lanes f_msy);
/* The F above `f_msy` at which that measure of the stock has fallen to that share of its value
 * there. */
void stocks_f_at_share_of_msy (const Stocks *stocks, Quantity quantity, double share,
                               const Lanes f_msy, const Lanes f_crash, Lanes f);
