#include "points.h"

#include <string.h>

static Trial *
equilibrium (const char *with, const char *schedule, const char *selectivity)
{
  g_autofree char *keys = g_strdup_printf ("with: {%s}", with);
  return trial_stage ("equilibrium", keys, "schedule", schedule, "selectivity", selectivity, NULL);
}

/* One age, a plus group. With S = 0.8 exp(-F), a recruit lays 100 / (1 - S) eggs. */

#define COLUMNS "age,weight,eggs,survival,spawning"
#define CURVE "slope: 0.008, capacity: 1000"
static const char pool[] = COLUMNS "\n1,2,100,0.8,1\n", all_kept[] = "age,retained\n1,1\n";

/* The F at which that pool, with a slope of 0.008, has a lifetime rate of x. It is 4 unfished. */
static double
pool_f (double x)
{
  return -log ((1 - 0.8 / x) / 0.8);
}

TEST (has_the_closed_forms_of_one_pool_under_beverton_holt)
{
  g_autoptr (Trial) trial = equilibrium (CURVE ", spr: [0.5, 0.225]", pool, all_kept);
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_close (at (trial, "unfished", "recruits"), 750, 1e-12);
  assert_close (at (trial, "unfished", "biomass"), 750 * 5 * 2, 1e-12);
  assert_near (at (trial, "crash", "f"), pool_f (1), 1e-6);
  assert_near (at (trial, "crash", "spr"), 0.25, 1e-6);
  assert_near (at (trial, "spr50", "f"), pool_f (2), 1e-6);
  assert_near (at (trial, "half_k", "f"), pool_f (2), 1e-6);
  assert_close (at (trial, "half_k", "eggs"), 1000 / 0.008, 1e-5);
  assert_near (at (trial, "half_unfished", "f"), pool_f (1 / (1 - 0.375)), 1e-6);
  /* Yield per recruit is 2 F / Z, whose slope is 2 M / Z^2. */
  assert_near (at (trial, "f01", "f"), -log (0.8) * (sqrt (10) - 1), 1e-6);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "point=crash"), ==, 2);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "sd=;lower=;upper=;defined=1"), ==,
                    9 * 16 + 2);

  /* Beyond the crash there are no fish, but there are still ratios. */
  assert_near (at (trial, "spr22.5", "f"), pool_f (0.9), 1e-6);
  assert_near (at (trial, "spr22.5", "spawners"), 0, 0);
  assert_close (at (trial, "spr22.5", "eggs_per_spawner"), 100, 1e-12);

  /* Yield is proportional to (1 - 1/x) F / Z = (exp(-F) - 0.25) F / Z, whose log is level at MSY.
   */
  const double f = at (trial, "msy", "f");
  assert_near (1 / f - 1 / (f - log (0.8)) - exp (-f) / (exp (-f) - 0.25), 0, 1e-5);
}

TEST (has_the_closed_forms_of_one_pool_under_ricker)
{
  g_autoptr (Trial) trial = equilibrium (CURVE ", recruitment: ricker", pool, all_kept);
  const double unfished = G_E * 1000 * log (4) / 4;
  assert_done (trial);
  assert_close (at (trial, "unfished", "recruits"), unfished, 1e-12);
  assert_near (at (trial, "crash", "f"), pool_f (1), 1e-6);
  assert_close (at (trial, "half_k", "eggs"), 0.2319609530 * G_E * 1000 / 0.008, 1e-5);
  assert_close (at (trial, "half_k", "recruits"), 500, 1e-5);
  assert_close (at (trial, "half_unfished", "recruits"), unfished / 2, 1e-5);
}

/* Four ages, under a slot limit. */

enum { FIRST_AGE = 2, AGES = 4 };
static const double weight[AGES] = { 0.5, 1.1, 1.9, 3 }, eggs[AGES] = { 0, 300, 700, 1500 },
                    survival[AGES] = { 0.5, 0.7, 1, 0.6 }, spawning[AGES] = { 0.1, 0.5, 0.9, 1 },
                    retained[AGES] = { 0.3, 1, 0.8, 0.4 }, encounter[AGES] = { 0.5, 1, 1, 0.9 },
                    catch_weight[AGES] = { 0.8, 1.5, 2.4, 3.1 };
static const double slope = 0.006, capacity = 5000, release_mortality = 0.2;

typedef struct {
  gboolean ricker, plus_group;
} Variant;

static Trial *
four_ages (Variant variant, const char *more)
{
  g_autoptr (GString) table =
    g_string_new (COLUMNS ",retained,encounter,catch_weight,recruitment,slope,capacity\n");
  for (int a = AGES; a-- > 0;)
    g_string_append_printf (table, "%d,%g,%g,%g,%g,%g,%g,%g,%s,%g,%g\n", FIRST_AGE + a, weight[a],
                            eggs[a], survival[a], spawning[a], retained[a], encounter[a],
                            catch_weight[a], variant.ricker ? "ricker" : "beverton-holt", slope,
                            capacity);
  g_autofree char *with =
    g_strdup_printf ("release_mortality: %g, plus_group: %s, %s", release_mortality,
                     variant.plus_group ? "true" : "false", more);
  return equilibrium (with, table->str, table->str);
}

typedef struct {
  double recruits, abundance, biomass, spawners, spawner_biomass, spawner_ages, eggs, kept, yield,
    losses;
} Year;

/* Runs the population, year by year, until it has long settled. */
static Year
settle (Variant variant, double f)
{
  double fish[AGES] = { 1000, 1000, 1000, 1000 };
  Year year = { 0 };
  for (int t = 0; t < 5000; t++) {
    double next[AGES + 1] = { 0 };
    year = (Year){ fish[0] };
    for (int a = 0; a < AGES; a++) {
      const double f_kept = f * encounter[a] * retained[a];
      const double f_released = (f * encounter[a] - f_kept) * release_mortality;
      const double z = f_kept + f_released - log (survival[a]), spawners = fish[a] * spawning[a];
      next[a + 1] = fish[a] * exp (-z);
      const double deaths_per_rate = z > 0 ? (fish[a] - next[a + 1]) / z : 0;
      year.abundance += fish[a];
      year.biomass += fish[a] * weight[a];
      year.spawners += spawners;
      year.spawner_biomass += spawners * weight[a];
      year.spawner_ages += spawners * (FIRST_AGE + a);
      year.eggs += spawners * eggs[a];
      year.kept += deaths_per_rate * f_kept;
      year.yield += deaths_per_rate * f_kept * catch_weight[a];
      year.losses += deaths_per_rate * (f_kept + f_released);
    }
    const double young = slope * year.eggs;
    next[0] =
      variant.ricker ? young * exp (-young / (G_E * capacity)) : young / (1 + young / capacity);
    next[AGES - 1] += variant.plus_group ? next[AGES] : 0;
    memcpy (fish, next, sizeof fish);
  }
  return year;
}

static void
assert_settles_at (Trial *trial, Variant variant, const char *point)
{
  const Year year = settle (variant, at (trial, point, "f")), unfished = settle (variant, 0);
  const struct {
    const char *quantity;
    double value;
  } expected[] = {
    { "spr", year.eggs / year.recruits / (unfished.eggs / unfished.recruits) },
    { "lifetime_rate", slope * year.eggs / year.recruits },
    { "recruits", year.recruits },
    { "abundance", year.abundance },
    { "biomass", year.biomass },
    { "spawners", year.spawners },
    { "spawner_biomass", year.spawner_biomass },
    { "catch", year.kept },
    { "yield", year.yield },
    { "losses", year.losses },
    { "exploitation_rate", year.kept / year.abundance },
    { "eggs", year.eggs },
    { "eggs_per_spawner", year.eggs / year.spawners },
    { "mean_age", year.spawner_ages / year.spawners },
    { "mean_weight", year.spawner_biomass / year.spawners },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (expected); i++)
    assert_within (at (trial, point, expected[i].quantity), expected[i].value, 0, 1e-8,
                   expected[i].quantity, point);
}

TEST (is_where_a_simulated_population_settles)
{
  static const char *const points[] = { "unfished", "msy",    "spr50",        "bmsy80",
                                        "bmsy40",   "half_k", "half_unfished" };
  for (int i = 0; i < 4; i++) {
    const Variant variant = { i % 2, i / 2 };
    g_autoptr (Trial) trial = four_ages (variant, "");
    assert_done (trial);
    for (gsize j = 0; j < G_N_ELEMENTS (points); j++)
      assert_settles_at (trial, variant, points[j]);

    const double f_msy = at (trial, "msy", "f"), f_crash = at (trial, "crash", "f");
    g_assert_cmpfloat (settle (variant, f_msy - 2e-6).yield, <, settle (variant, f_msy).yield);
    g_assert_cmpfloat (settle (variant, f_msy + 2e-6).yield, <, settle (variant, f_msy).yield);
    g_assert_cmpfloat (settle (variant, 0.95 * f_crash).recruits, >, 1);
    g_assert_cmpfloat (settle (variant, 1.05 * f_crash).recruits, <, 1e-6);
    assert_near (at (trial, "spr30", "spr"), 0.3, 1e-6);
    assert_close (at (trial, "half_k", "recruits"), capacity / 2, 1e-5);
    assert_close (at (trial, "half_unfished", "recruits"), settle (variant, 0).recruits / 2, 1e-5);
    assert_close (trial_number (trial, "it/curve", "f=0.3;quantity=yield", "estimate"),
                  settle (variant, 0.3).yield, 1e-8);
    g_assert_cmpuint (trial_count (trial, "it/curve", ""), ==, (gsize) 51 * 7);
  }
}

TEST (takes_fractions_of_any_measure_of_the_stock)
{
  static const char *const measures[] = { "biomass", "spawner_biomass", "abundance", "spawners",
                                          "eggs" };
  for (gsize i = 0; i < G_N_ELEMENTS (measures); i++) {
    g_autofree char *with = g_strdup_printf ("bmsy: [0.35], bmsy_of: %s", measures[i]);
    g_autoptr (Trial) trial = four_ages ((Variant){ .plus_group = TRUE }, with);
    assert_done (trial);
    assert_close (at (trial, "bmsy35", measures[i]), 0.35 * at (trial, "msy", measures[i]), 1e-5);
    g_assert_cmpfloat (at (trial, "bmsy35", "f"), >, at (trial, "msy", "f"));
  }
}

TEST (leaves_the_plus_group_out_of_spr_alone)
{
  const Variant pooled = { .plus_group = TRUE }, truncated = { .plus_group = FALSE };
  g_autoptr (Trial) trial = four_ages (pooled, "spr_plus_group: false");
  assert_done (trial);
  const double f = at (trial, "spr50", "f");
  const Year fished = settle (truncated, f), unfished = settle (truncated, 0);
  assert_near (fished.eggs / fished.recruits / (unfished.eggs / unfished.recruits), 0.5, 1e-6);
  assert_close (at (trial, "spr50", "eggs"), settle (pooled, f).eggs, 1e-8);
}

TEST (finds_the_higher_of_two_peaks_of_yield)
{
  /* The old fish give most at a low F. The young, seldom met, give a second peak far later, which
   * is the higher when the old are light. */
  static const double old_weights[] = { 6, 0.5 };
  for (gsize k = 0; k < G_N_ELEMENTS (old_weights); k++) {
    g_autofree char *table = g_strdup_printf (
      COLUMNS
      ",retained,encounter\n1,2,100,0.9,1,1,0.05\n2,0.3,100,0.9,1,1,1\n3,%g,100,0.9,1,1,1\n",
      old_weights[k]);
    g_autoptr (Trial) trial = equilibrium (
      "slope: 0.0095, capacity: 1000, f_max: 30, curve_max: 30, curve_step: 0.1", table, table);
    gsize n = 0, peaks = 0;
    assert_done (trial);
    const double greatest = at (trial, "msy", "yield");
    const double *yields = trial_numbers (trial, "it/curve", "quantity=yield", "estimate", &n);
    for (gsize i = 1; i + 1 < n; i++) {
      peaks += yields[i] > yields[i - 1] && yields[i] > yields[i + 1];
      g_assert_cmpfloat (yields[i], <=, greatest);
    }
    g_assert_cmpuint (peaks, ==, 2);
    g_assert_cmpint (at (trial, "msy", "f") > 5, ==, k == 1);
  }
}

/* Draws, and points that do not exist. */

TEST (finds_each_point_within_each_draw_and_leaves_out_the_draws_that_lack_it)
{
  /* Unfished, the lifetime rates are 4, 4, 0.5 and 4. */
  g_autoptr (Trial) trial =
    equilibrium ("level: 0.5",
                 ".draw," COLUMNS ",slope,capacity\n"
                 "7,1,2,100,0.8,1,0.008,4000\n1,1,2,100,0.8,1,0.008,1000\n2,1,2,100,0.8,1,0.001,"
                 "9000\n3,1,2,100,0.8,1,0.008,2000\n",
                 all_kept);
  assert_done (trial, "warning", "msy in 75%", "cannot replace itself even without fishing in 25%");
  assert_close (at (trial, "unfished", "recruits"), (750 + 1500) / 2.0, 1e-12);
  assert_close (at (trial, "half_k", "recruits"), 1000, 1e-5);
  assert_close (cell (trial, "half_k", "recruits", "lower"), 750, 1e-5);
  assert_close (cell (trial, "half_k", "recruits", "upper"), 1500, 1e-5);
  assert_near (cell (trial, "half_k", "f", "defined"), 0.75, 0);
  assert_near (cell (trial, "spr50", "f", "defined"), 1, 0);
}

TEST (a_stock_that_cannot_replace_itself_has_only_the_points_of_a_recruit)
{
  g_autoptr (Trial) trial = equilibrium ("slope: 0.001, capacity: 1000", pool, all_kept);
  assert_done (trial, "cannot replace itself");
  assert_near (at (trial, "unfished", "abundance"), 0, 0);
  assert_near (at (trial, "spr50", "f"), pool_f (2), 1e-6);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "defined=1"), ==, (gsize) 4 * 16);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "defined=0;estimate="), ==, 6 * 16 + 2);
}

TEST (gives_no_point_beyond_f_max)
{
  g_autoptr (Trial) rising = equilibrium (CURVE ", f_max: 0.2, spr: [0.8, 0.5]", pool, all_kept);
  assert_done (rising, "with F up to 0.2: msy in 0%, crash in 0%, spr50 in 0%, bmsy80 in 0%");
  g_assert_true (isnan (at (rising, "msy", "yield")));
  assert_near (at (rising, "spr80", "f"), pool_f (3.2), 1e-6);

  /* Fish that spawn before they can be caught never crash, but have an MSY all the same. */
  const char *table = COLUMNS ",retained\n1,0.1,100,0.8,1,0\n2,1,100,0.8,1,1\n3,5,100,0.8,1,1\n";
  g_autoptr (Trial) safe = equilibrium (CURVE, table, table);
  assert_done (safe, "crash in 0%");
  assert_near (cell (safe, "msy", "f", "defined"), 1, 0);
}

TEST (draws_survival_anew_for_each_age_from_the_age_given)
{
  /* Only age 4 has eggs, so the lifetime rate is 0.5 u u', with u and u' uniform on 0.5 to 1. */
  const char *table = COLUMNS ",retained\n1,1,0,0.5,1,1\n2,1,0,,1,1\n3,1,0,,1,1\n4,1,100,,1,1\n";
  g_autoptr (Trial) trial = equilibrium ("slope: 1, capacity: 1, plus_group: false, curve_max: 0, "
                                         "survival: 'uniform(0.5, 1)', survival_from: 2",
                                         table, table);
  const double mean_square = 7.0 / 12, mean = 0.75;
  assert_done (trial);
  assert_close (cell (trial, "unfished", "lifetime_rate", "sd"),
                50 * sqrt (mean_square * mean_square - pow (mean, 4)), 0.04);
}

TEST (parameters_replace_columns_and_a_prior_brings_draws)
{
  g_autoptr (Trial) trial =
    equilibrium ("recruitment: beverton-holt, slope: 0.008, capacity: 'uniform(1000, 3000)', "
                 "survival: 0.8, curve_max: 0",
                 COLUMNS ",recruitment,slope,capacity\n1,2,100,0.1,1,ricker,5,5\n", all_kept);
  assert_done (trial);
  assert_close (at (trial, "unfished", "recruits"), 0.75 * 2000, 0.03);
  assert_close (cell (trial, "unfished", "recruits", "lower"), 0.75 * 1100, 0.03);
}

TEST (its_own_draws_are_all_effective)
{
  /* The stock replaces itself where the slope is above 0.002. */
  g_autoptr (Trial) trial = equilibrium (
    "slope: 'uniform(0.001, 0.005)', capacity: 1000, draws: 1001, curve_max: 0", pool, all_kept);
  assert_done (trial);
  assert_near (cell (trial, "unfished", "recruits", "ess"), 1001, 0);
  assert_near (cell (trial, "msy", "f", "defined"), 0.75, 0.06);
  assert_close (cell (trial, "msy", "f", "ess"), 1001 * cell (trial, "msy", "f", "defined"), 1e-12);
  assert_near (trial_number (trial, "it/curve", "quantity=eggs", "ess"), 1001, 0);
}

TEST (refuses_bad_input)
{
  static const char two_kept[] = "age,retained\n1,1\n2,1\n";
#define DRAWS ".draw," COLUMNS "\n1,1,1,1,0.5,1\n1,2,1,1,0.5,1\n"
  static const struct {
    const char *with, *schedule, *selectivity;
    int status;
    const char *message;
  } cases[] = {
    { CURVE ", recruitment: power", pool, all_kept, 2, "a power curve has no capacity" },
    { CURVE ", survival_from: 1", pool, all_kept, 2, "needs the parameter 'survival'" },
    { CURVE ", plus_group: false, spr_plus_group: true", pool, all_kept, 2,
      "cannot be true without" },
    { CURVE ", curve_step: 1e-9", pool, all_kept, 2, "over 10000 points" },
    { CURVE ", spr: [1]", pool, all_kept, 2, "must be below 1" },
    { "", COLUMNS ",recruitment,slope,capacity\n1,2,100,0.8,1,power,1,\n", all_kept, 1,
      "schedule.csv:2: column 'recruitment': a power curve" },
    { "capacity: 1", pool, all_kept, 1, "there is no slope" },
    { "slope: 1", pool, all_kept, 1, "there is no capacity" },
    { "slope: 1", COLUMNS ",capacity\n1,1,1,0.5,1,\n", all_kept, 1,
      "column 'capacity': age 1 needs a value" },
    { "capacity: 1", COLUMNS ",slope\n1,1,1,0.5,1,2\n2,1,1,0.5,1,3\n", two_kept, 1,
      "schedule.csv:3: column 'slope': age 2 needs a value, the same" },
    { CURVE, COLUMNS "\n", "age,retained\n", 1, "no rows" },
    { CURVE, COLUMNS "\n1,1,1,0.5,1\n3,1,1,0.5,1\n", all_kept, 1,
      "schedule.csv:3: column 'age': 3 follows 1" },
    { CURVE, DRAWS "2,1,1,1,0.5,1\n3,1,1,1,0.5,1\n3,2,1,1,0.5,1\n", two_kept, 1,
      "draw 2 differs at age 2" },
    { CURVE, DRAWS "2,1,1,1,0.5,1\n2,2,1,1,0.5,1\n2,3,1,1,0.5,1\n", two_kept, 1,
      "draw 2 differs at age 3" },
    { CURVE, DRAWS "2,0,1,1,0.5,1\n2,1,1,1,0.5,1\n", two_kept, 1, "draw 2 differs at age 0" },
    { CURVE, DRAWS, all_kept, 1, "age 2 is not in the input 'selectivity'" },
    { CURVE, pool, two_kept, 1, "age '2' is not in the input 'schedule'" },
    { CURVE, COLUMNS "\n1,1,1,0.5,1.5\n", all_kept, 1,
      "schedule.csv:2: column 'spawning': must be" },
    { CURVE, COLUMNS "\n1,1,1,1.5,1\n", all_kept, 1, "schedule.csv:2: column 'survival': must be" },
    { CURVE, pool, "age,retained\n1,1.5\n", 1, "selectivity.csv:2: column 'retained': must be" },
    { CURVE, pool, "age,retained,encounter\n1,1,-1\n", 1,
      "selectivity.csv:2: column 'encounter': must be" },
    { CURVE, COLUMNS "\n1,1,1,0,1\n", all_kept, 1, "survival at age 1 must be above 0" },
    { CURVE, COLUMNS "\n1,1,1,1,1\n", all_kept, 1, "survival of 1 in the plus group, age 1" },
    { CURVE, "age,weight,eggs,spawning\n1,1,1,1\n", all_kept, 1, "age 1 has no value" },
    { CURVE ", survival: 0.5, survival_from: 2", pool, all_kept, 1, "past the oldest age" },
    { CURVE, COLUMNS "\n1,1,0,0.5,1\n2,1,9,0.5,0\n", two_kept, 1,
      "no age both spawns and has eggs" },
    { CURVE, pool, "age,retained\n1,0\n", 1, "column 'retained': no fish of any age" },
    { CURVE, COLUMNS ",plus_group\n1,1,1,0.5,1,false\n", all_kept, 1,
      "must match the fit, where it is false" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = equilibrium (cases[i].with, cases[i].schedule, cases[i].selectivity);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}

TEST (reads_thousands_percentages_and_other_names)
{
  g_autoptr (Trial) trial = equilibrium ("slope: 0.008",
                                         "age,mean weight (g),eggs (thousands),survival "
                                         "(%),maturity,capacity (thousands)\n1,2000,0.1,80,1,1\n",
                                         "age,Retention\n1,1\n");
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_close (at (trial, "unfished", "biomass"), 750 * 5 * 2, 1e-12);
}

static const char three_ages[] =
  COLUMNS ",retained\n1,1,0,0.5,0,0.5\n2,2,100,0.6,1,1\n3,3,100,0.7,1,1\n";

TEST (gives_the_draws_behind_its_estimates)
{
  g_autoptr (Trial) trial = trial_stage (
    "equilibrium", "with: {release_mortality: 0.2}, publish: [estimates, draws, schedule]",
    "schedule",
    ".draw," COLUMNS
    ",slope,capacity,lag,rho\n9,1,2,100,0.8,1,0.008,1000,2,0.3\n4,1,2,100,0.8,1,0.001,1000,2,0.1\n",
    "selectivity", "age,retained\n1,0.5\n", NULL);
  assert_done (trial);
  assert_close (trial_number (trial, "it/draws", ".draw=9;point=half_k", "eggs"), 1000 / 0.008,
                1e-5);
  assert_near (trial_number (trial, "it/draws", ".draw=9;point=crash;spawners=", "f"),
               pool_f (1) / 0.6, 1e-6);
  /* Draw 4 cannot replace itself. */
  g_assert_cmpuint (trial_count (trial, "it/draws", ".draw=4;point=msy;f=;spawners="), ==, 1);
  g_assert_cmpuint (trial_count (trial, "it/draws", ""), ==, 22);
  assert_near (trial_number (trial, "it/schedule",
                             ".draw=4;lag=2;rho=0.1;plus_group=true;kept=0.5;catch_weight=2",
                             "killed"),
               0.6, 1e-15);
  assert_lacks (trial_read (trial, "out/it/schedule.csv"), "sigma_recruits");
}

/* Two ages and no plus group, of which only the first, which has no natural deaths, is caught:
 * Y = 1 - exp(-F), whose slope is a tenth at F = ln 10, and never 0. */
TEST (f01_has_its_closed_form_and_a_yield_with_no_peak_is_only_a_note)
{
  const char *table = COLUMNS ",retained\n1,1,100,1,1,1\n2,1,100,1,1,0\n";
  g_autoptr (Trial) trial = equilibrium ("plus_group: false, spr: [0.6]", table, table);
  assert_done (trial, "note: stage 'it': yield per recruit is still rising", "fmax in 0%");
  assert_lacks (trial->err, "warning");
  assert_near (at (trial, "f01", "f"), log (10), 1e-6);
  assert_near (at (trial, "f01", "yield"), 0.9, 1e-6);
  g_assert_true (isnan (at (trial, "fmax", "f")));
}

/* The least F on a fine grid at which the curve's slope has fallen to that share of its first. */
static double
first_fall (const double *yield, gsize n, double step, double share)
{
  const double at_zero = 2 * yield[1] - yield[2] / 2;
  for (gsize i = 1; i + 1 < n; i++)
    if ((yield[i + 1] - yield[i - 1]) / 2 <= share * at_zero)
      return (double) i * step;
  return NAN;
}

/* Yield peaks on the heavy old fish, falls, and rises again on the young. */
TEST (f01_and_fmax_are_the_first_on_yield_per_recruit_with_or_without_a_curve)
{
  const char *table = COLUMNS ",retained\n1,12,100,0.5,1,0.1\n2,1,100,0.9,1,0.5\n"
                              "3,1,100,0.9,1,1\n4,60,100,0.8,1,1\n";
  g_autoptr (Trial) bare =
    equilibrium ("release_mortality: 0.05, curve_max: 5, curve_step: 0.001", table, table);
  g_autoptr (Trial) curved = equilibrium (CURVE ", release_mortality: 0.05", table, table);
  assert_done (bare);
  gsize n = 0;
  const double *yield = trial_numbers (bare, "it/curve", "quantity=yield", "estimate", &n);
  g_assert_cmpfloat (yield[n - 1], >, yield[n - 2]);
  assert_near (at (bare, "f01", "f"), first_fall (yield, n, 0.001, 0.1), 0.001);
  assert_near (at (bare, "fmax", "f"), first_fall (yield, n, 0.001, 0), 0.001);
  assert_near (at (curved, "f01", "f"), at (bare, "f01", "f"), 1e-12);
  assert_near (at (curved, "fmax", "f"), at (bare, "fmax", "f"), 1e-12);
  assert_close (at (curved, "f01", "yield"),
                at (curved, "f01", "recruits") * at (bare, "f01", "yield"), 1e-12);
}

TEST (with_no_curve_everything_is_for_one_recruit)
{
  g_autoptr (Trial) trial = trial_stage ("equilibrium", "publish: [estimates, draws, schedule]",
                                         "schedule", pool, "selectivity", all_kept, NULL);
  assert_done (trial, "all amounts are for one recruit");
  assert_lacks (trial->err, "warning");
  assert_close (at (trial, "unfished", "biomass"), 5 * 2, 1e-12);
  assert_near (at (trial, "spr50", "f"), pool_f (2), 1e-6);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=biomass;unit=kg per recruit"), ==,
                    5);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=lifetime_rate"), ==, 0);
  g_assert_cmpuint (trial_count (trial, "it/draws", "point=spr30;recruits=1;lifetime_rate="), ==,
                    1);
  assert_lacks (trial_read (trial, "out/it/schedule.csv"), "slope");
}

TEST (points_for_one_recruit_give_no_status_and_no_projection)
{
  static const char *const cases[][2] = {
    { "use: stock-status, in: {abundance: years, reference: it}, with: {lrp_point: spr30, "
      "usr_point: spr50}",
      "are in fish per recruit" },
    { "use: stock-status, in: {abundance: years, reference: it.draws}, with: {lrp_point: spr30, "
      "usr_point: spr50}",
      "are in fish per recruit" },
    { "use: project, in: {state: years, schedule: it.schedule}, with: {f: [0.1], lrp: 1, usr: 2}",
      "a projection needs a recruitment curve" },
  };
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "ages.csv", three_ages);
  trial_write (trial, "years.csv", "year,estimate,age,quantity,value\n2020,500,1,number,5\n");
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    trial_run (trial,
               trial_printf (trial,
                             "stages:\n"
                             "  ages: {use: read, with: {path: ages.csv}}\n"
                             "  years: {use: read, with: {path: years.csv}}\n"
                             "  it: {use: equilibrium, in: {schedule: ages, selectivity: ages}}\n"
                             "  next: {%s}\n",
                             cases[i][0]));
    assert_failed (trial, cases[i][1]);
  }
}

TEST (survival_is_drawn_for_each_age_or_once_for_all)
{
  for (int shared = 0; shared < 2; shared++) {
    g_autofree char *keys =
      g_strdup_printf ("publish: [schedule], with: {" CURVE
                       ", survival: 'beta(80, 20)', survival_from: 2, draws: 50%s}",
                       shared ? ", survival_draws: shared" : "");
    g_autoptr (Trial) trial =
      trial_stage ("equilibrium", keys, "schedule", three_ages, "selectivity", three_ages, NULL);
    gsize n = 0;
    const double *drawn = trial_numbers (trial, "it/schedule", "", "survival", &n);
    g_assert_cmpuint (n, ==, 150);
    g_assert_cmpuint (trial_count (trial, "it/schedule", ".draw=50"), ==, 3);
    for (gsize row = 0; row < n; row += 3) {
      assert_near (drawn[row], 0.5, 0);
      g_assert_cmpint (drawn[row + 1] == drawn[row + 2], ==, shared);
      g_assert_cmpfloat (drawn[row + 1], !=, drawn[(row + 4) % n]);
    }
  }
}

TEST (draws_are_made_once_a_stage_asks_for_them)
{
  static const char stages[] =
    "stages:\n  ages: {use: read, with: {path: ages.csv}}\n"
    "  it: {use: equilibrium, in: {schedule: ages, selectivity: ages}, with: {" CURVE "}}\n";
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "ages.csv", three_ages);
  trial_run (trial, stages);
  trial_run (trial, trial_printf (trial, "%s  report: {use: report}\n", stages));
  assert_done (trial, "it: unchanged");
  trial_run (
    trial,
    trial_printf (trial, "%s  all: {use: sql, in: {d: it.draws}, with: {query: SELECT * FROM d}}\n",
                  stages));
  assert_done (trial, "it: done");
  g_assert_cmpuint (trial_count (trial, "all/table", ".draw=1"), ==, 11);
}

TEST (a_key_may_have_the_name_of_a_column_of_the_draws)
{
  g_autoptr (Trial) trial = trial_stage (
    "equilibrium", "with: {" CURVE "}, cases: {survival: {low: {survival: 0.7}}, yield: {any: {}}}",
    "schedule", pool, "selectivity", all_kept, NULL);
  assert_done (trial);
  assert_close (trial_estimate (trial, "survival=low;point=unfished;quantity=lifetime_rate"),
                0.8 / 0.3, 1e-12);
}

TEST (a_plus_group_stays_one_from_the_key_to_the_schedule)
{
  static const char yaml[] =
    "vars: {plus: true}\nstages:\n  fish: {use: read, with: {path: fish.csv}}\n"
    "  key: {use: age-length-key, in: {aged: fish}, with: {width: 10, plus_age: 2}}\n"
    "  ages: {use: sql, in: {k: key}, with: {query: 'SELECT DISTINCT age, 40 AS length, "
    "1 AS weight, 100 AS eggs, 0.8 AS survival, 1 AS spawning FROM k'}}\n"
    "  kept: {use: selectivity, in: ages, with: {cv: 0.1}}\n"
    "  it: {use: equilibrium, in: {schedule: ages, selectivity: kept}, with: {" CURVE
    ", plus_group: $plus}}\n";
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "fish.csv", "age,length\n1,31\n1,32\n2,41\n3,45\n");
  trial_run (trial, yaml);
  assert_done (trial, "the oldest age is a plus group");
  assert_lacks (trial->err, "takes as an exact value");
  trial_run (trial, yaml, "--set", "plus=false");
  assert_done (trial, "but `plus_group` is false");
}
