#include "steady-state.h"

#include <fishway/vector.h>

enum { YIELD_SCAN = 16 };
static const double f_tolerance = 1e-7;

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

/* Searches */

typedef struct {
  const Stocks *stocks;
  Quantity quantity;
  Lanes value;
  Lanes f; /* where the scan of yield saw `value` */
} Target;

/* Eggs per recruit fall almost exponentially with F, so their log is quick to solve. */
FW_VECTORISED static void
log_excess_eggs (const Lanes f, gconstpointer data, Lanes excess)
{
  const Target *target = data;
  Lanes eggs;
  lifetime_eggs (target->stocks, f,
                 target->quantity != STATE_SPR || target->stocks->fishery->spr_plus_group, eggs);
  for (int i = 0; i < LANES; i++)
    eggs[i] = fw_vector_log (CLAMP (eggs[i] / target->value[i], DBL_MIN, DBL_MAX));
  memcpy (excess, eggs, sizeof eggs);
}

static void
f_at_eggs (const Target *target, Lanes f)
{
  Bracket bracket = { 0 };
  for (int i = 0; i < LANES; i++)
    bracket.upper[i] = target->stocks->fishery->f_max;
  log_excess_eggs (bracket.lower, target, bracket.at_lower);
  log_excess_eggs (bracket.upper, target, bracket.at_upper);
  lanes_root (log_excess_eggs, target, &bracket, f_tolerance, f);
}

void
stocks_f_at_spr (const Stocks *stocks, double spr, Lanes f)
{
  Target target = { stocks, STATE_SPR };
  for (int i = 0; i < LANES; i++)
    target.value[i] = spr * stocks->unfished_spr_eggs[i];
  f_at_eggs (&target, f);
}

void
stocks_f_at_lifetime_rate (const Stocks *stocks, const Lanes rate, Lanes f)
{
  Target target = { stocks, STATE_LIFETIME_RATE };
  for (int i = 0; i < LANES; i++)
    target.value[i] = rate[i] / stocks->slope[i];
  f_at_eggs (&target, f);
}

/* Of yield, or of a measure of the stock. */
static void
excess_quantity (const Lanes f, gconstpointer data, Lanes excess)
{
  const Target *target = data;
  State state;
  settle (target->stocks, f, NULL, target->quantity == STATE_YIELD ? CATCH : STOCK, &state);
  for (int i = 0; i < LANES; i++)
    excess[i] = state.of[target->quantity][i] - target->value[i];
}

void
stocks_f_at_share_of_msy (const Stocks *stocks, Quantity quantity, double share, const Lanes f_msy,
                          const Lanes f_crash, Lanes f)
{
  Target target = { stocks, quantity };
  Bracket bracket;
  excess_quantity (f_msy, &target, bracket.at_lower);
  for (int i = 0; i < LANES; i++) {
    target.value[i] = share * bracket.at_lower[i];
    bracket.at_lower[i] -= target.value[i];
    bracket.lower[i] = f_msy[i];
    bracket.upper[i] = fmin (f_crash[i] + f_tolerance, stocks->fishery->f_max);
  }
  excess_quantity (bracket.upper, &target, bracket.at_upper);
  lanes_root (excess_quantity, &target, &bracket, f_tolerance, f);
}

/* The slope of yield, by a central difference. Wherever yield is below the scan's peak, the slope
 * is made to point to that peak, so that no lower one is found. */
static void
yield_slope (const Lanes f, gconstpointer data, Lanes slope)
{
  static const double step = 1e-5, rounding = 1e-9;
  const Target *peak = data;
  Lanes left, right, at_left, at_right;
  for (int i = 0; i < LANES; i++) {
    left[i] = f[i] * (1 - step);
    right[i] = f[i] * (1 + step);
  }
  excess_quantity (left, peak, at_left);
  excess_quantity (right, peak, at_right);
  for (int i = 0; i < LANES; i++) {
    slope[i] = (at_right[i] - at_left[i]) / (right[i] - left[i]);
    if (MAX (at_left[i], at_right[i]) < -rounding * peak->value[i])
      slope[i] = copysign (MAX (fabs (slope[i]), DBL_MIN), peak->f[i] - f[i]);
  }
}

typedef struct {
  Lanes f[YIELD_SCAN + 2], yield[YIELD_SCAN + 2];
  int looked_at[LANES];
} Scan;

/* Moves each lane on to its next peak, and brackets it with the slopes that a parabola would have
 * there. FALSE when no lane has one left. */
static gboolean
next_peak (Scan *scan, Target *peak, Bracket *bracket)
{
  gboolean any = FALSE;
  for (int i = 0; i < LANES; i++) {
    int k = scan->looked_at[i] + 1;
    while (
      k <= YIELD_SCAN
      && !(scan->yield[k][i] > scan->yield[k - 1][i] && scan->yield[k][i] >= scan->yield[k + 1][i]))
      k++;
    scan->looked_at[i] = k;
    bracket->at_lower[i] = bracket->at_upper[i] = NAN;
    if (k > YIELD_SCAN)
      continue;
    any = TRUE;
    const double f = peak->f[i] = scan->f[k][i], yield = peak->value[i] = scan->yield[k][i];
    const double lower = bracket->lower[i] = scan->f[k - 1][i];
    const double upper = bracket->upper[i] = scan->f[k + 1][i];
    const double rise = (yield - scan->yield[k - 1][i]) / (f - lower);
    const double fall = (yield - scan->yield[k + 1][i]) / (upper - f);
    const double curvature = (rise + fall) / (upper - lower);
    bracket->at_lower[i] = rise + curvature * (f - lower);
    bracket->at_upper[i] = -fall - curvature * (upper - f);
  }
  return any;
}

/* Under a slot limit, yield can peak and then rise again, so each peak of a scan is refined. The
 * scan is denser at low F, and has a point just short of its end to find a peak there. */
void
stocks_f_msy (const Stocks *stocks, const Lanes f_crash, Lanes f_msy)
{
  const Target yield = { stocks, STATE_YIELD };
  Scan scan = { 0 };
  for (int i = 0; i < LANES; i++) {
    const double end = scan.f[YIELD_SCAN + 1][i] = fmin (f_crash[i], stocks->fishery->f_max);
    for (int k = 1; k <= YIELD_SCAN; k++)
      scan.f[k][i] = (1 - 1e-6) * end * k * k / (YIELD_SCAN * YIELD_SCAN);
    f_msy[i] = NAN;
  }
  for (int k = 1; k <= YIELD_SCAN + 1; k++)
    excess_quantity (scan.f[k], &yield, scan.yield[k]);

  Target peak = yield;
  Bracket bracket = { 0 };
  Lanes greatest, f, at_peak;
  memcpy (greatest, scan.yield[YIELD_SCAN + 1], sizeof greatest);
  while (next_peak (&scan, &peak, &bracket)) {
    lanes_root (yield_slope, &peak, &bracket, f_tolerance, f);
    excess_quantity (f, &yield, at_peak);
    for (int i = 0; i < LANES; i++)
      if (at_peak[i] > greatest[i]) {
        greatest[i] = at_peak[i];
        f_msy[i] = f[i];
      }
  }
}
