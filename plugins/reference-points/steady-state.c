#include "steady-state.h"

#include <fishway/solve.h>
#include <math.h>

enum { YIELD_SCAN = 16 };
static const double f_tolerance = 1e-7;

/* Sums over the life of one recruit. Fish are counted, and spawn, before each year's deaths. */
typedef struct {
  double fish, biomass, spawners, spawner_biomass, spawner_ages, eggs, spr_eggs;
  double kept, yield, killed;
} PerRecruit;

static PerRecruit
per_recruit (const Stock *stock, double f, const double *escape)
{
  const Fishery *fishery = stock->fishery;
  const double *catch_weight = fishery->catch_weight ? fishery->catch_weight : stock->weight;
  PerRecruit sum = { 0 };
  double entering = 1;

  for (gsize a = 0; a < fishery->ages; a++) {
    const double z = stock->mortality[a] + f * fishery->killed[a];
    const double survival =
      stock->survival[a] * (escape ? escape[a] : exp (-f * fishery->killed[a]));
    const gboolean pooled = fishery->plus_group && a + 1 == fishery->ages;
    const double alive = pooled ? entering / (1 - survival) : entering;
    const double spawners = alive * stock->spawning[a];
    /* Baranov's equation: d = l F (1 - exp(-Z)) / Z */
    const double exposed = alive * f * (z > 1e-8 ? (1 - survival) / z : 1);

    sum.fish += alive;
    sum.biomass += alive * stock->weight[a];
    sum.spawners += spawners;
    sum.spawner_biomass += spawners * stock->weight[a];
    sum.spawner_ages += spawners * (fishery->first_age + (double) a);
    sum.eggs += spawners * stock->eggs[a];
    sum.spr_eggs +=
      (fishery->spr_plus_group ? alive : entering) * stock->spawning[a] * stock->eggs[a];
    sum.kept += exposed * fishery->kept[a];
    sum.yield += exposed * fishery->kept[a] * catch_weight[a];
    sum.killed += exposed * fishery->killed[a];
    entering *= survival;
  }
  return sum;
}

void
stock_prepare (Stock *stock)
{
  for (gsize a = 0; a < stock->fishery->ages; a++)
    stock->mortality[a] = -log (stock->survival[a]);
  stock->unfished_spr_eggs = per_recruit (stock, 0, NULL).spr_eggs;
}

State
stock_state (const Stock *stock, double f, const double *escape)
{
  const PerRecruit each = per_recruit (stock, f, escape);
  const double lifetime_rate = stock->slope * each.eggs;
  const double recruits = fw_equilibrium_recruits (stock->curve, lifetime_rate, stock->capacity);
  return (State){ {
    [STATE_F] = f,
    [STATE_SPR] = each.spr_eggs / stock->unfished_spr_eggs,
    [STATE_LIFETIME_RATE] = lifetime_rate,
    [STATE_RECRUITS] = recruits,
    [STATE_ABUNDANCE] = recruits * each.fish,
    [STATE_BIOMASS] = recruits * each.biomass,
    [STATE_SPAWNERS] = recruits * each.spawners,
    [STATE_SPAWNER_BIOMASS] = recruits * each.spawner_biomass,
    [STATE_CATCH] = recruits * each.kept,
    [STATE_YIELD] = recruits * each.yield,
    [STATE_LOSSES] = recruits * each.killed,
    [STATE_EXPLOITATION_RATE] = each.kept / each.fish,
    [STATE_EGGS] = recruits * each.eggs,
    [STATE_EGGS_PER_SPAWNER] = each.eggs / each.spawners,
    [STATE_MEAN_AGE] = each.spawner_ages / each.spawners,
    [STATE_MEAN_WEIGHT] = each.spawner_biomass / each.spawners,
  } };
}

typedef struct {
  const Stock *stock;
  Quantity quantity;
  double value;
} Target;

static double
excess (double f, gpointer data)
{
  const Target *target = data;
  return stock_state (target->stock, f, NULL).of[target->quantity] - target->value;
}

/* Eggs per recruit fall almost exponentially with F, so their log is quick to solve. */
static double
log_excess (double f, gpointer data)
{
  const Target *target = data;
  return log (
    fmax (stock_state (target->stock, f, NULL).of[target->quantity] / target->value, DBL_MIN));
}

double
stock_f_at_spr (const Stock *stock, double spr)
{
  return fw_root (log_excess, &(Target){ stock, STATE_SPR, spr }, 0, stock->fishery->f_max,
                  f_tolerance);
}

double
stock_f_at_lifetime_rate (const Stock *stock, double rate)
{
  return fw_root (log_excess, &(Target){ stock, STATE_LIFETIME_RATE, rate }, 0,
                  stock->fishery->f_max, f_tolerance);
}

double
stock_f_at_value (const Stock *stock, Quantity quantity, double value, double f_msy, double f_crash)
{
  if (isnan (f_msy))
    return NAN;
  return fw_root (excess, &(Target){ stock, quantity, value }, f_msy,
                  fmin (f_crash + f_tolerance, stock->fishery->f_max), f_tolerance);
}

static double
negative_yield (double f, gpointer stock)
{
  return -stock_state (stock, f, NULL).of[STATE_YIELD];
}

/* Under a slot limit, yield can peak and then rise again, so each peak of a scan is refined. The
 * scan is denser at low F, and has a point just short of its end to find a peak there. */
double
stock_f_msy (const Stock *stock, double f_crash)
{
  const double end = fmin (f_crash, stock->fishery->f_max);
  double f[YIELD_SCAN + 2] = { 0 }, loss[YIELD_SCAN + 2] = { 0 };
  for (int i = 1; i <= YIELD_SCAN + 1; i++) {
    f[i] = i > YIELD_SCAN ? end : (1 - 1e-6) * end * i * i / (YIELD_SCAN * YIELD_SCAN);
    loss[i] = negative_yield (f[i], (gpointer) stock);
  }

  double best = NAN, least = loss[YIELD_SCAN + 1];
  for (int i = 1; i <= YIELD_SCAN; i++) {
    if (!(loss[i] < loss[i - 1] && loss[i] <= loss[i + 1]))
      continue;
    const double peak =
      fw_minimum (negative_yield, (gpointer) stock, f[i - 1], f[i], f[i + 1], f_tolerance);
    const double at_peak = negative_yield (peak, (gpointer) stock);
    if (at_peak < least) {
      best = peak;
      least = at_peak;
    }
  }
  return best;
}
