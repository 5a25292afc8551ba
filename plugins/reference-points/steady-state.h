/* Where an age-structured population settles under a constant rate of fishing F, and the F at which
 * it has a given property (Chaput & Douglas 2022, section 6.2). Plain numbers only. */
#pragma once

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

/* One draw. */
typedef struct {
  const Fishery *fishery;
  const double *weight, *eggs, *spawning;
  double *survival, *mortality; /* without fishing; the second is -ln of the first */
  FwRecruitment curve;
  double slope, capacity;
  double unfished_spr_eggs; /* the denominator of SPR, from stock_prepare */
} Stock;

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
  double of[STATE_QUANTITIES];
} State;

/* Fills in what follows from the rest. */
void stock_prepare (Stock *stock);
/* `escape` is exp(-f killed) at each age, if the caller has it for many draws; else NULL. */
State stock_state (const Stock *stock, double f, const double *escape);

/* Each is NaN if there is no such F up to f_max. */
double stock_f_at_spr (const Stock *stock, double spr);
double stock_f_at_lifetime_rate (const Stock *stock, double rate);
/* `f_crash` may be NaN. */
double stock_f_msy (const Stock *stock, double f_crash);
/* The F above `f_msy` at which the quantity has fallen to `value`. */
double stock_f_at_value (const Stock *stock, Quantity quantity, double value, double f_msy,
                         double f_crash);
