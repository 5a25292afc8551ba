#include "stock.h"

#include <gsl/gsl_randist.h>
#include <math.h>

enum { MEASURED = 600, AGED = 150 };

const Truth truth = {
  .linf = 60,
  .k = 0.35,
  .t0 = -0.3,
  .length_sigma = 0.07,
  .log_a = -11.5,
  .b = 3.05,
  .weight_sigma = 0.1,
  .survival = 0.65,
  .youngest_spawning = 0.4,
  .eggs_per_kg = 50000 * 0.5,
  .slope = 7e-5,
  .capacity = 200000,
  .first_recruits = 8000,
  .total_sigma = 0.1,
  .min_length = 40,
};

static double
median_length (int age)
{
  return truth.linf * (1 - exp (-truth.k * (age - truth.t0)));
}

static double
mean_weight (int age)
{
  return exp (truth.log_a + truth.b * log (median_length (age))
              + (pow (truth.b * truth.length_sigma, 2) + pow (truth.weight_sigma, 2)) / 2);
}

static double
spawning (int age)
{
  return age < YOUNGEST ? 0 : age == YOUNGEST ? truth.youngest_spawning : 1;
}

static void
simulate_population (gsl_rng *random, World world, Stock *stock)
{
  const double log_median = world.median_curve ? 0 : -pow (world.sigma_recruits, 2) / 2;
  double alive[AGES] = { 0 }, eggs[YEARS] = { 0 };
  for (int year = 0; year < YEARS; year++) {
    for (int age = AGES - 1; age > YOUNGEST; age--)
      alive[age] = year == 0 ? truth.first_recruits * pow (truth.survival, age - YOUNGEST)
                             : alive[age - 1] * truth.survival;
    const double young = year < YOUNGEST ? 0 : truth.slope * eggs[year - YOUNGEST];
    alive[YOUNGEST] =
      (year < YOUNGEST ? truth.first_recruits : young / (1 + young / truth.capacity))
      * gsl_ran_lognormal (random, log_median, world.sigma_recruits);
    for (int age = YOUNGEST; age < AGES; age++) {
      stock->spawners[year][age] = alive[age] * spawning (age);
      stock->total[year] += stock->spawners[year][age];
      eggs[year] += stock->spawners[year][age] * mean_weight (age) * truth.eggs_per_kg;
    }
  }
}

static void
sample_year (gsl_rng *random, const Stock *stock, int year, GString *fish)
{
  for (int i = 0; i < MEASURED; i++) {
    int age = YOUNGEST;
    double place = gsl_rng_uniform (random) * stock->total[year];
    for (; age < AGES - 1 && place >= stock->spawners[year][age]; age++)
      place -= stock->spawners[year][age];
    const double length = gsl_ran_lognormal (random, log (median_length (age)), truth.length_sigma);
    const double weight =
      gsl_ran_lognormal (random, truth.log_a + truth.b * log (length), truth.weight_sigma);
    g_string_append_printf (fish, "%d,%.0f,", FIRST_YEAR + year, 10 * length);
    if (i < AGED)
      g_string_append_printf (fish, "%.0f,%d\n", 1000 * weight, age);
    else
      g_string_append (fish, ",\n");
  }
}

Stock *
stock_simulate (World world)
{
  Stock *stock = g_new0 (Stock, 1);
  gsl_rng *random = gsl_rng_alloc (gsl_rng_mt19937);
  gsl_rng_set (random, world.seed);
  simulate_population (random, world, stock);
  GString *fish = g_string_new ("year,length (mm),weight (g),age\n");
  GString *totals = g_string_new ("year,total,sd\n");
  for (int year = 0; year < YEARS; year++) {
    const double total = gsl_ran_lognormal (random, log (stock->total[year]), truth.total_sigma);
    g_string_append_printf (totals, "%d,%.0f,%.0f\n", FIRST_YEAR + year, total,
                            truth.total_sigma * total);
    sample_year (random, stock, year, fish);
  }
  gsl_rng_free (random);
  stock->fish_csv = g_string_free (fish, FALSE);
  stock->totals_csv = g_string_free (totals, FALSE);
  return stock;
}

void
stock_free (Stock *stock)
{
  g_free (stock->fish_csv);
  g_free (stock->totals_csv);
  g_free (stock);
}

static Settled
settle (double f)
{
  double alive = 1, eggs = 0, spawners = 0, biomass = 0, yield = 0;
  for (int age = YOUNGEST; age < AGES; age++) {
    const double in_season = (median_length (age) + median_length (age + 1)) / 2;
    const double fished =
      f * erfc (log (truth.min_length / in_season) / truth.length_sigma / G_SQRT2) / 2;
    const double z = fished - log (truth.survival);
    eggs += alive * spawning (age) * mean_weight (age) * truth.eggs_per_kg;
    spawners += alive * spawning (age);
    biomass += alive * mean_weight (age);
    yield += alive * fished / z * (1 - exp (-z)) * mean_weight (age);
    alive *= exp (-z);
  }
  const double recruits = truth.capacity * (1 - 1 / (truth.slope * eggs));
  return (Settled){ f, recruits * spawners, recruits * biomass, recruits * yield };
}

/* On a grid of F, in steps of 0.0001, up to where the stock is gone. */
Points
stock_true_points (void)
{
  Points points = { .unfished = settle (0) };
  Settled state = points.unfished;
  for (int step = 1; state.biomass > 0; step++) {
    state = settle (step / 10000.0);
    if (state.yield > points.msy.yield)
      points.msy = state;
    if (state.biomass >= 0.8 * points.msy.biomass)
      points.bmsy80 = state;
    if (state.biomass >= 0.4 * points.msy.biomass)
      points.bmsy40 = state;
  }
  return points;
}
