/* Fish are counted, and spawn, before each year's deaths, as in steady-state.c.
 *
 *   Z(a)       = -ln survival(a) + F killed(a)
 *   D(a)       = N(y,a) F (1 - exp(-Z)) / Z          catch = sum D kept, losses = sum D killed
 *   N(y+1,a+1) = N(y,a) exp(-Z(a))                   a plus group also keeps its own survivors
 *   dev(y+1)   = rho dev(y) + sigma sqrt(1 - rho^2) e
 *   N(y+1,r)   = R(E(y+1-lag)) exp(dev(y+1) - sigma^2 / 2)     so that the curve R is the mean */
#include "age-dynamics.h"

#include <fishway/vector.h>

void
population_restart (Population *population)
{
  const Cohorts *first = &population->first;
  Cohorts *now = &population->now;
  memcpy (now->number, first->number, population->stocks->fishery->ages * sizeof (Lanes));
  memcpy (now->past_eggs, first->past_eggs, population->lag * sizeof (Lanes));
  memcpy (now->recruits, first->number[0], sizeof (Lanes));
  memcpy (now->deviation, first->deviation, sizeof (Lanes));
}

FW_VECTORISED static void
count (const Population *population, Lanes *restrict values)
{
  memset (values, 0, AGE_F * sizeof (Lanes));
  memcpy (values[AGE_RECRUITS], population->now.recruits, sizeof (Lanes));
  for (gsize a = 0; a < population->stocks->fishery->ages; a++) {
    const Rates *rates = &population->stocks->at_age[a];
    for (int i = 0; i < LANES; i++) {
      const double fish = population->now.number[a][i], spawners = fish * rates->spawning[i];
      values[AGE_ABUNDANCE][i] += fish;
      values[AGE_BIOMASS][i] += fish * rates->weight[i];
      values[AGE_SPAWNERS][i] += spawners;
      values[AGE_SPAWNER_BIOMASS][i] += spawners * rates->weight[i];
      values[AGE_EGGS][i] += spawners * rates->eggs[i];
    }
  }
}

void
population_count (const Population *population, Lanes *values)
{
  count (population, values);
}

/* Of one age: D(a), and the fish that are left. */
static void
fish_age (const Population *population, gsize a, const Lanes f, double *restrict met,
          double *restrict left)
{
  const Rates *rates = &population->stocks->at_age[a];
  for (int i = 0; i < LANES; i++) {
    const double fish = population->now.number[a][i];
    const double fishing = f[i] * population->exposure[a].killed[i];
    const double survival = rates->survival[i] * fw_vector_exp (-fishing);
    met[i] = fish_met (fish, f[i], rates->mortality[i] + fishing, survival);
    left[i] = fish * survival;
  }
}

FW_VECTORISED static void
take (const Population *population, gboolean by_weight, const Lanes f, double *restrict taken)
{
  memset (taken, 0, sizeof (Lanes));
  for (gsize a = 0; a < population->stocks->fishery->ages; a++) {
    const Exposure *exposure = &population->exposure[a];
    Lanes met, left;
    fish_age (population, a, f, met, left);
    for (int i = 0; i < LANES; i++) {
      const double weight = exposure->catch_weight[i];
      taken[i] += met[i] * exposure->kept[i] * (by_weight ? weight : 1);
    }
  }
}

void
population_take (const Population *population, AgeMeasure measure, const Lanes f, Lanes taken)
{
  take (population, measure == AGE_YIELD, f, taken);
}

/* Oldest first, so that each age moves into a place that has been emptied. */
FW_VECTORISED static void
fish_and_grow_older (Population *population, const Lanes f, Lanes *restrict values)
{
  const Fishery *fishery = population->stocks->fishery;
  Lanes *number = population->now.number;
  memset (values + AGE_F, 0, (AGE_MEASURES - AGE_F) * sizeof (Lanes));
  memcpy (values[AGE_F], f, sizeof (Lanes));
  for (gsize a = fishery->ages; a-- > 0;) {
    const Exposure *exposure = &population->exposure[a];
    Lanes met, left;
    fish_age (population, a, f, met, left);
    for (int i = 0; i < LANES; i++) {
      values[AGE_CATCH][i] += met[i] * exposure->kept[i];
      values[AGE_YIELD][i] += met[i] * exposure->kept[i] * exposure->catch_weight[i];
      values[AGE_LOSSES][i] += met[i] * exposure->killed[i];
      number[a][i] = 0;
    }
    for (int i = 0; (a + 1 < fishery->ages || fishery->plus_group) && i < LANES; i++)
      number[MIN (a + 1, fishery->ages - 1)][i] += left[i];
  }
}

/*   Beverton-Holt  R(E) = slope E / (1 + slope E / capacity)
 *   Ricker         R(E) = slope E exp(-slope E / (e capacity)) */
static double
mean_recruits (FwRecruitment curve, double slope, double capacity, double eggs)
{
  const double uncrowded = slope * eggs;
  return curve == FW_RICKER ? uncrowded * exp (-uncrowded / (G_E * capacity))
                            : uncrowded / (1 + uncrowded / capacity);
}

void
population_advance (Population *population, const Lanes f, const Lanes noise, Lanes *values)
{
  const Stocks *stocks = population->stocks;
  Cohorts *now = &population->now;
  fish_and_grow_older (population, f, values);
  memcpy (now->past_eggs[0], values[AGE_EGGS], sizeof (Lanes));
  for (int i = 0; i < LANES; i++) {
    const double sigma = population->sigma_recruits[i], rho = population->rho[i];
    const double mean = mean_recruits (stocks->curve[i], stocks->slope[i], stocks->capacity[i],
                                       now->past_eggs[population->lag - 1][i]);
    now->deviation[i] = rho * now->deviation[i] + sigma * sqrt (1 - rho * rho) * noise[i];
    now->recruits[i] = mean * exp (now->deviation[i] - sigma * sigma / 2);
    now->number[0][i] += now->recruits[i];
  }
  memmove (now->past_eggs + 1, now->past_eggs, (population->lag - 1) * sizeof (Lanes));
}
