/* The simulated stock of data/lengths-to-advice, and whether the pipeline recovers it.
 * With SIMULATE_INTO set to a folder, the first test writes the data files there. */
#include "trial.h"

#include <gsl/gsl_randist.h>

enum { FIRST_YEAR = 2001, YEARS = 25, YOUNGEST = 2, PLUS_AGE = 8, AGES = 60 };
enum { MEASURED = 600, AGED = 150, SEED = 2001 };

static const double linf = 60, k = 0.35, t0 = -0.3, length_sigma = 0.07;
static const double log_a = -11.5, b = 3.05, weight_sigma = 0.1;
static const double survival = 0.65, youngest_spawning = 0.4, eggs_per_kg = 50000 * 0.5;
static const double slope = 7e-5, capacity = 200000, first_recruits = 8000, recruit_sigma = 0.1;
static const double total_sigma = 0.1, min_length = 40;

static double
median_length (int age)
{
  return linf * (1 - exp (-k * (age - t0)));
}

static double
mean_weight (int age)
{
  return exp (log_a + b * log (median_length (age))
              + (pow (b * length_sigma, 2) + pow (weight_sigma, 2)) / 2);
}

static double
spawning (int age)
{
  return age < YOUNGEST ? 0 : age == YOUNGEST ? youngest_spawning : 1;
}

typedef struct {
  double spawners[YEARS][AGES], total[YEARS];
} Population;

static Population
simulate_population (gsl_rng *random)
{
  Population population = { 0 };
  double alive[AGES] = { 0 }, eggs[YEARS] = { 0 };
  for (int year = 0; year < YEARS; year++) {
    for (int age = AGES - 1; age > YOUNGEST; age--)
      alive[age] =
        year == 0 ? first_recruits * pow (survival, age - YOUNGEST) : alive[age - 1] * survival;
    const double young = year < YOUNGEST ? 0 : slope * eggs[year - YOUNGEST];
    alive[YOUNGEST] = (year < YOUNGEST ? first_recruits : young / (1 + young / capacity))
                      * gsl_ran_lognormal (random, 0, recruit_sigma);
    for (int age = YOUNGEST; age < AGES; age++) {
      population.spawners[year][age] = alive[age] * spawning (age);
      population.total[year] += population.spawners[year][age];
      eggs[year] += population.spawners[year][age] * mean_weight (age) * eggs_per_kg;
    }
  }
  return population;
}

static void
sample_year (gsl_rng *random, const Population *population, int year, GString *fish)
{
  for (int i = 0; i < MEASURED; i++) {
    int age = YOUNGEST;
    double place = gsl_rng_uniform (random) * population->total[year];
    for (; age < AGES - 1 && place >= population->spawners[year][age]; age++)
      place -= population->spawners[year][age];
    const double length = gsl_ran_lognormal (random, log (median_length (age)), length_sigma);
    const double weight = gsl_ran_lognormal (random, log_a + b * log (length), weight_sigma);
    g_string_append_printf (fish, "%d,%.0f,", FIRST_YEAR + year, 10 * length);
    if (i < AGED)
      g_string_append_printf (fish, "%.0f,%d\n", 1000 * weight, age);
    else
      g_string_append (fish, ",\n");
  }
}

static Population
simulate (GString *fish, GString *totals)
{
  gsl_rng *random = gsl_rng_alloc (gsl_rng_mt19937);
  gsl_rng_set (random, SEED);
  const Population population = simulate_population (random);
  g_string_assign (fish, "year,length (mm),weight (g),age\n");
  g_string_assign (totals, "year,total,sd\n");
  for (int year = 0; year < YEARS; year++) {
    const double total = gsl_ran_lognormal (random, log (population.total[year]), total_sigma);
    g_string_append_printf (totals, "%d,%.0f,%.0f\n", FIRST_YEAR + year, total,
                            total_sigma * total);
    sample_year (random, &population, year, fish);
  }
  gsl_rng_free (random);
  return population;
}

/* The true stock, settled under a constant rate of fishing. */
typedef struct {
  double f, recruits, spawners, biomass, yield;
} Settled;

static Settled
settle (double f)
{
  double alive = 1, eggs = 0, spawners = 0, biomass = 0, yield = 0;
  for (int age = YOUNGEST; age < AGES; age++) {
    const double in_season = (median_length (age) + median_length (age + 1)) / 2;
    const double fished = f * erfc (log (min_length / in_season) / length_sigma / G_SQRT2) / 2;
    const double z = fished - log (survival);
    eggs += alive * spawning (age) * mean_weight (age) * eggs_per_kg;
    spawners += alive * spawning (age);
    biomass += alive * mean_weight (age);
    yield += alive * fished / z * (1 - exp (-z)) * mean_weight (age);
    alive *= exp (-z);
  }
  const double recruits = capacity * (1 - 1 / (slope * eggs));
  return (Settled){ f, recruits, recruits * spawners, recruits * biomass, recruits * yield };
}

typedef struct {
  Settled msy, lrp, usr;
} Points;

static Points
true_points (void)
{
  Points points = { settle (0) };
  for (int step = 1; step < 2000; step++) {
    const Settled state = settle (step / 1000.0);
    if (state.yield > points.msy.yield)
      points.msy = points.usr = state;
    if (state.biomass >= 0.8 * points.msy.biomass)
      points.usr = state;
    if (state.recruits >= capacity / 2)
      points.lrp = state;
  }
  return points;
}

static void
assert_simulated (const char *name, const GString *text)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *folder = g_getenv ("SIMULATE_INTO");
  if (folder)
    g_assert_true (
      g_file_set_contents (trial_printf (trial, "%s/%s", folder, name), text->str, -1, NULL));
  const char *path = trial_source (trial, trial_printf (trial, "data/lengths-to-advice/%s", name));
  g_autofree char *kept = NULL;
  g_assert_true (g_file_get_contents (path, &kept, NULL, NULL));
  g_assert_true (g_str_equal (kept, text->str));
}

TEST (the_data_are_what_the_simulator_makes)
{
  g_autoptr (GString) fish = g_string_new (NULL), totals = g_string_new (NULL);
  simulate (fish, totals);
  assert_simulated ("fish.csv", fish);
  assert_simulated ("totals.csv", totals);
}

/* Within 3 of the estimate's own sds, which must be under a fifth of it, or nothing was learned. */
static void
assert_recovers (Trial *trial, const char *stage, const char *where, double truth)
{
  const char *table = trial_printf (trial, "%s/estimates", stage);
  const double estimate = trial_number (trial, table, where, "estimate");
  const double sd = trial_number (trial, table, where, "sd");
  g_test_message ("%s %s: true %.5g, estimated %.5g, sd %.2g", stage, where, truth, estimate, sd);
  assert_near (estimate, truth, 3 * sd);
  g_assert_cmpfloat (sd, <, fabs (truth) / 5);
}

static void
assert_numbers_covered (Trial *trial, const Population *population)
{
  double covered = 0;
  for (int year = 0; year < YEARS; year++)
    for (int age = YOUNGEST; age < PLUS_AGE - 1; age++) {
      const char *where =
        trial_printf (trial, "year=%d;age=%d;quantity=number", FIRST_YEAR + year, age);
      const double truth = population->spawners[year][age];
      covered += trial_number (trial, "numbers/estimates", where, "lower") < truth
                 && truth < trial_number (trial, "numbers/estimates", where, "upper");
    }
  /* The 90% limits of 125 numbers; the ages of a year share the error of its total. */
  const double share = covered / YEARS / (PLUS_AGE - 1 - YOUNGEST);
  g_test_message ("numbers at age within their limits: %.3f", share);
  assert_near (share, 0.9, 0.08);
}

/* A year within two sds of a reference point may fall on either side of it. */
static void
assert_zones (Trial *trial, const Population *population, const Points *points)
{
  int clear = 0;
  for (int year = 0; year < YEARS; year++) {
    const double to_lrp = log (population->total[year] / points->lrp.spawners);
    const double to_usr = log (population->total[year] / points->usr.spawners);
    if (fmin (fabs (to_lrp), fabs (to_usr)) < 2 * total_sigma)
      continue;
    const char *where = trial_printf (trial, "year=%d", FIRST_YEAR + year);
    const char *zone = to_lrp < 0 ? "critical" : to_usr < 0 ? "cautious" : "healthy";
    g_assert_cmpstr (trial_text (trial, "status/status", where, "zone"), ==, zone);
    clear++;
  }
  g_assert_cmpint (clear, >=, 20);
  g_assert_cmpstr (trial_text (trial, "light/status", "year=2001", "zone"), ==, "critical");
  g_assert_cmpstr (trial_text (trial, "light/status", "year=2025", "zone"), ==, "healthy");
}

TEST (the_chain_recovers_the_population)
{
  g_autoptr (GString) fish = g_string_new (NULL), totals = g_string_new (NULL);
  const Population population = simulate (fish, totals);
  const Points points = true_points ();
  g_autoptr (Trial) trial = trial_pipeline ("lengths-to-advice");
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_sampled_well (trial, "fit", 1.01);

  assert_recovers (trial, "growth", "quantity=linf", linf);
  assert_recovers (trial, "growth", "quantity=k", k);
  assert_recovers (trial, "growth", "quantity=t0", t0);
  assert_recovers (trial, "weight", "quantity=log_a", log_a);
  assert_recovers (trial, "weight", "quantity=b", b);
  assert_numbers_covered (trial, &population);
  const double z = trial_number (trial, "decline/estimates", "quantity=median_z", "estimate");
  g_test_message ("median z: true %.3f, estimated %.3f", -log (survival), z);
  assert_near (z, -log (survival), 0.06);

  assert_recovers (trial, "fit", "quantity=survival", survival);
  assert_recovers (trial, "fit", "quantity=spawning;age=2", youngest_spawning);
  assert_recovers (trial, "fit", "quantity=slope", slope);
  assert_recovers (trial, "fit", "quantity=capacity", capacity);
  assert_recovers (trial, "reference_points", "point=unfished;quantity=spawners",
                   settle (0).spawners);
  assert_recovers (trial, "reference_points", "point=msy;quantity=f", points.msy.f);
  assert_recovers (trial, "reference_points", "point=msy;quantity=yield", points.msy.yield);
  assert_recovers (trial, "status", "quantity=lrp", points.lrp.spawners);
  assert_recovers (trial, "status", "quantity=usr", points.usr.spawners);
  assert_zones (trial, &population, &points);
}
