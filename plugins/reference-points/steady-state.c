#include "steady-state.h"

#include <fishway/vector.h>

/* Sums over the life of one recruit (Chaput & Douglas 2022, section 6.2). Fish are counted, and
 * spawn, before each year's deaths. */
typedef struct {
  Lanes fish, biomass, spawners, spawner_biomass, spawner_ages, eggs, spr_eggs;
  Lanes kept, yield, killed;
} PerRecruit;

/* One age's share of that life. */
typedef struct {
  Lanes entering, survival;
  Lanes alive; /* those entering, and in a plus group all that are older */
} Year;

/* `escape` is as for stocks_state. */
static void
live_year (const Stocks *stocks, gsize a, const Lanes f, const double *escape, Year *restrict year)
{
  const Fishery *fishery = stocks->fishery;
  for (int i = 0; i < LANES; i++)
    year->alive[i] = year->entering[i] = a == 0 ? 1 : year->entering[i] * year->survival[i];
  for (int i = 0; escape && i < LANES; i++)
    year->survival[i] = stocks->at_age[a].survival[i] * escape[a];
  for (int i = 0; !escape && i < LANES; i++)
    year->survival[i] = stocks->at_age[a].survival[i] * fw_vector_exp (-f[i] * fishery->killed[a]);
  for (int i = 0; fishery->plus_group && a + 1 == fishery->ages && i < LANES; i++)
    year->alive[i] /= 1 - year->survival[i];
}

static void
add_eggs (const Rates *rates, const Lanes fish, double *restrict eggs)
{
  for (int i = 0; i < LANES; i++)
    eggs[i] += fish[i] * rates->spawning[i] * rates->eggs[i];
}

static void
add_stock (const Stocks *stocks, gsize a, const Year *year, PerRecruit *restrict sum)
{
  const Rates *rates = &stocks->at_age[a];
  const double age = stocks->fishery->first_age + (double) a;
  const double *in_spr = stocks->fishery->spr_plus_group ? year->alive : year->entering;
  for (int i = 0; i < LANES; i++) {
    const double alive = year->alive[i], spawners = alive * rates->spawning[i];
    sum->fish[i] += alive;
    sum->biomass[i] += alive * rates->weight[i];
    sum->spawners[i] += spawners;
    sum->spawner_biomass[i] += spawners * rates->weight[i];
    sum->spawner_ages[i] += spawners * age;
    sum->spr_eggs[i] += in_spr[i] * rates->spawning[i] * rates->eggs[i];
  }
}

static void
add_catch (const Stocks *stocks, gsize a, const Year *year, const Lanes f, PerRecruit *restrict sum)
{
  const Fishery *fishery = stocks->fishery;
  const Rates *rates = &stocks->at_age[a];
  const double kept = fishery->kept[a], killed = fishery->killed[a];
  const double catch_weight = fishery->catch_weight ? fishery->catch_weight[a] : 0;
  for (int i = 0; i < LANES; i++) {
    const double z = rates->mortality[i] + f[i] * killed, weight = rates->weight[i];
    const double exposed = fish_met (year->alive[i], f[i], z, year->survival[i]);
    sum->kept[i] += exposed * kept;
    sum->yield[i] += exposed * kept * (catch_weight > 0 ? catch_weight : weight);
    sum->killed[i] += exposed * killed;
  }
}

/* The next batch is usually wanted next, and is far away in memory. */
static void
fetch_ahead (const Stocks *stocks, gsize a)
{
  enum { CACHE_LINE = 64 };
  for (gsize at = 0; at < sizeof (Rates); at += CACHE_LINE)
    __builtin_prefetch ((const char *) &stocks->at_age[stocks->fishery->ages + a] + at, 0, 2);
}

/* A search needs only some of the sums. The quantities that follow from the rest are then void. */
typedef enum { STOCK = 1, CATCH = 2 } Sums;

FW_VECTORISED static void
settle (const Stocks *stocks, const Lanes f, const double *escape, Sums sums, State *restrict state)
{
  PerRecruit each = { 0 };
  Year year = { 0 };
  for (gsize a = 0; a < stocks->fishery->ages; a++) {
    live_year (stocks, a, f, escape, &year);
    add_eggs (&stocks->at_age[a], year.alive, each.eggs);
    if (sums & STOCK)
      add_stock (stocks, a, &year, &each);
    if (sums & CATCH)
      add_catch (stocks, a, &year, f, &each);
    if (sums == (STOCK | CATCH))
      fetch_ahead (stocks, a);
  }
  for (int i = 0; i < LANES; i++)
    state->of[STATE_LIFETIME_RATE][i] = stocks->slope[i] * each.eggs[i];
  for (int i = 0; stocks->fishery->per_recruit && i < LANES; i++)
    state->of[STATE_RECRUITS][i] = 1;
  if (!stocks->fishery->per_recruit)
    fw_equilibrium_recruits_many (stocks->curve, state->of[STATE_LIFETIME_RATE], stocks->capacity,
                                  LANES, state->of[STATE_RECRUITS]);

  for (int i = 0; i < LANES; i++) {
    const double recruits = state->of[STATE_RECRUITS][i];
    state->of[STATE_F][i] = f[i];
    state->of[STATE_SPR][i] = each.spr_eggs[i] / stocks->unfished_spr_eggs[i];
    state->of[STATE_ABUNDANCE][i] = recruits * each.fish[i];
    state->of[STATE_BIOMASS][i] = recruits * each.biomass[i];
    state->of[STATE_SPAWNERS][i] = recruits * each.spawners[i];
    state->of[STATE_SPAWNER_BIOMASS][i] = recruits * each.spawner_biomass[i];
    state->of[STATE_CATCH][i] = recruits * each.kept[i];
    state->of[STATE_YIELD][i] = recruits * each.yield[i];
    state->of[STATE_LOSSES][i] = recruits * each.killed[i];
    state->of[STATE_EXPLOITATION_RATE][i] = each.kept[i] / each.fish[i];
    state->of[STATE_EGGS][i] = recruits * each.eggs[i];
    state->of[STATE_EGGS_PER_SPAWNER][i] = each.eggs[i] / each.spawners[i];
    state->of[STATE_MEAN_AGE][i] = each.spawner_ages[i] / each.spawners[i];
    state->of[STATE_MEAN_WEIGHT][i] = each.spawner_biomass[i] / each.spawners[i];
  }
}

void
stocks_state (const Stocks *stocks, const Lanes f, const double *escape, State *state)
{
  settle (stocks, f, escape, STOCK | CATCH, state);
  for (int i = 0; !escape && i < LANES; i++)
    for (Quantity q = 0; isnan (f[i]) && q < STATE_QUANTITIES; q++)
      state->of[q][i] = NAN;
}

/* Of those sums, the one that most searches need. */
static void
lifetime_eggs (const Stocks *stocks, const Lanes f, gboolean pooled, double *restrict eggs)
{
  Year year = { 0 };
  const double *counted = pooled ? year.alive : year.entering;
  memset (eggs, 0, sizeof (Lanes));
  for (gsize a = 0; a < stocks->fishery->ages; a++) {
    live_year (stocks, a, f, NULL, &year);
    add_eggs (&stocks->at_age[a], counted, eggs);
  }
}

FW_VECTORISED static void
prepare (Stocks *stocks)
{
  for (Rates *rates = stocks->at_age; rates < stocks->at_age + stocks->fishery->ages; rates++)
    for (int i = 0; i < LANES; i++)
      rates->mortality[i] = -fw_vector_log (rates->survival[i]);
  lifetime_eggs (stocks, (Lanes){ 0 }, stocks->fishery->spr_plus_group, stocks->unfished_spr_eggs);
}

void
stocks_prepare (Stocks *stocks)
{
  prepare (stocks);
}

FW_VECTORISED static void
count_eggs (const Stocks *stocks, const Lanes f, gboolean pooled, double *restrict eggs)
{
  lifetime_eggs (stocks, f, pooled, eggs);
}

void
stocks_lifetime_eggs (const Stocks *stocks, const Lanes f, gboolean pooled, Lanes eggs)
{
  count_eggs (stocks, f, pooled, eggs);
}

/* Y = sum l F g kept catch_weight, where g = (1 - S) / Z and S = exp(-Z). So dY/dF is that sum with
 * F g replaced by g + F (killed (S - g) / Z + g dln(l)/dF). */
FW_VECTORISED static void
differentiate_yield (const Stocks *stocks, const Lanes f, const double *escape,
                     double *restrict slope)
{
  const Fishery *fishery = stocks->fishery;
  Year year = { 0 };
  double killed_before = 0;
  memset (slope, 0, sizeof (Lanes));
  for (gsize a = 0; a < fishery->ages; a++) {
    const Rates *rates = &stocks->at_age[a];
    const double kept = fishery->kept[a], killed = fishery->killed[a];
    const double catch_weight = fishery->catch_weight ? fishery->catch_weight[a] : 0;
    live_year (stocks, a, f, escape, &year);
    Lanes decline; /* -dln(l)/dF */
    for (int i = 0; i < LANES; i++)
      decline[i] = killed_before;
    for (int i = 0; fishery->plus_group && a + 1 == fishery->ages && i < LANES; i++)
      decline[i] += killed * year.survival[i] / (1 - year.survival[i]);
    for (int i = 0; i < LANES; i++) {
      const double z = rates->mortality[i] + f[i] * killed, weight = rates->weight[i];
      const double per_z = 1 / z, dying = (1 - year.survival[i]) * per_z;
      const double change = (year.survival[i] - dying) * per_z;
      const double g = z > 1e-8 ? dying : 1, dg = z > 1e-8 ? change : -0.5;
      slope[i] += year.alive[i] * kept * (catch_weight > 0 ? catch_weight : weight)
                  * (g + f[i] * (killed * dg - g * decline[i]));
    }
    killed_before += killed;
  }
}

void
stocks_slope_of_yield_per_recruit (const Stocks *stocks, const Lanes f, const double *escape,
                                   Lanes slope)
{
  differentiate_yield (stocks, f, escape, slope);
}

FW_VECTORISED static void
find_escape (const Fishery *fishery, double f, double *restrict escape)
{
  for (gsize a = 0; a < fishery->ages; a++)
    escape[a] = fw_vector_exp (-f * fishery->killed[a]);
}

void
fishery_escape (const Fishery *fishery, double f, double *escape)
{
  find_escape (fishery, f, escape);
}

void
stocks_quantity (const Stocks *stocks, const Lanes f, Quantity quantity, Lanes values)
{
  State state;
  settle (stocks, f, NULL, quantity == STATE_YIELD ? CATCH : STOCK, &state);
  memcpy (values, state.of[quantity], sizeof (Lanes));
}
