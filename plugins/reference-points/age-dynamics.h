/* One year in the life of an age-structured population. Plain numbers only, a draw in each lane. */
#pragma once

#include "steady-state.h"

/* What the fishery does to one age. */
typedef struct {
  Lanes kept, killed; /* shares of F */
  Lanes catch_weight;
} Exposure;

/* The population at the start of a year. */
typedef struct {
  Lanes *number;    /* by age */
  Lanes *past_eggs; /* of 1 to lag - 1 years ago, at those positions; 0 is for this year's */
  Lanes recruits, deviation;
} Cohorts;

typedef struct {
  const Stocks *stocks; /* the rates at each age, and the recruitment curve */
  Exposure *exposure;   /* by age */
  gsize lag;
  Lanes sigma_recruits, rho;
  Cohorts first, now;
} Population;

typedef enum {
  AGE_RECRUITS,
  AGE_ABUNDANCE,
  AGE_BIOMASS,
  AGE_SPAWNERS,
  AGE_SPAWNER_BIOMASS,
  AGE_EGGS,
  AGE_F,
  AGE_CATCH,
  AGE_YIELD,
  AGE_LOSSES,
  AGE_MEASURES
} AgeMeasure;

/* Sets `now` to `first`. */
void population_restart (Population *population);
/* Sets the measures up to AGE_EGGS. */
void population_count (const Population *population, Lanes *values);
/* The AGE_CATCH or AGE_YIELD that F would take. */
void population_take (const Population *population, AgeMeasure measure, const Lanes f, Lanes taken);
/* After population_count on the same `values`: sets the other measures, and moves on a year. */
void population_advance (Population *population, const Lanes f, const Lanes noise, Lanes *values);
