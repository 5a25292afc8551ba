/* The simulated stock of data/fish-to-advice, whether the pipeline recovers it, and whether its
 * limits cover. With SIMULATE_INTO set to a folder, the first test writes the data file there. */
#include "trial.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

enum { AGES = 60, FISH = 800, SEED = 38 };

typedef struct {
  const char *code;
  double linf, k, l50;
} Sex;

static const Sex sexes[] = { { "F", 64, 0.24, 42 }, { "M", 54, 0.3, 34 } };
static const double t0 = -0.5, length_sigma = 0.08, ogive_slope = 0.4;
static const double log_a = -11.9, b = 3.1, weight_sigma = 0.1;
static const double true_m = 0.27, true_f = 0.35, current_limit = 38, release_mortality = 0.1;

static double
median_length (const Sex *sex, double age)
{
  return sex->linf * (1 - exp (-sex->k * (age - t0)));
}

static double
share_mature (const Sex *sex, double length)
{
  return 1 / (1 + exp (-ogive_slope * (length - sex->l50)));
}

/* A recruit of one sex, under one size limit. */
typedef struct {
  double killed[AGES], spawner_weight[AGES];
} Life;

static Life
life_of (const Sex *sex, double limit)
{
  enum { SLICES = 400 };
  Life life = { 0 };
  for (int age = 1; age < AGES; age++) {
    const double kept =
      gsl_cdf_ugaussian_Q (log (limit / median_length (sex, age + 0.5)) / length_sigma);
    life.killed[age] = kept + release_mortality * (1 - kept);
    for (int i = 0; i < SLICES; i++) {
      const double length =
        gsl_cdf_lognormal_Pinv ((i + 0.5) / SLICES, log (median_length (sex, age)), length_sigma);
      life.spawner_weight[age] += share_mature (sex, length) * pow (length, b) / SLICES;
    }
  }
  return life;
}

static double
true_spr (const Life *life, double m, double f)
{
  double fished = 0, unfished = 0, escaped = 1;
  for (int age = 1; age < AGES; age++) {
    unfished += exp (-m * age) * life->spawner_weight[age];
    fished += exp (-m * age) * life->spawner_weight[age] * escaped;
    escaped *= exp (-f * life->killed[age]);
  }
  return fished / unfished;
}

static double
true_f40 (const Life *life, double m)
{
  double low = 0, high = 50;
  while (high - low > 1e-6)
    *(true_spr (life, m, (low + high) / 2) > 0.4 ? &low : &high) = (low + high) / 2;
  return low;
}

/* Adds rows that start with `key`. The survey's gear misses some of the two youngest ages. */
static void
sample (gsl_rng *random, const Sex *sex, const Life *life, double m, double f, int n,
        const char *key, GString *out)
{
  double caught[AGES] = { 0 }, alive = 1;
  for (int age = 1; age < AGES; age++) {
    caught[age] = alive * (age == 1 ? 0.2 : age == 2 ? 0.6 : 1);
    alive *= exp (-m - f * life->killed[age]);
  }
  gsl_ran_discrete_t *ages = gsl_ran_discrete_preproc (AGES, caught);
  for (int i = 0; i < n; i++) {
    const int age = (int) gsl_ran_discrete (random, ages);
    const double length = gsl_ran_lognormal (random, log (median_length (sex, age)), length_sigma);
    const double weight = gsl_ran_lognormal (random, log_a + b * log (length), weight_sigma);
    const gboolean mature = gsl_rng_uniform (random) < share_mature (sex, length);
    g_string_append_printf (out, "%s%.0f,%.0f,%d,%s,%s\n", key, 10 * length, 1000 * weight, age,
                            sex->code, mature ? "mature" : "immature");
  }
  gsl_ran_discrete_free (ages);
}

#define HEADER "length (mm),weight (g),age,sex,mature\n"

static const char *
simulate (Trial *trial)
{
  g_autoptr (GString) fish = g_string_new (HEADER);
  gsl_rng *random = gsl_rng_alloc (gsl_rng_mt19937);
  gsl_rng_set (random, SEED);
  for (const Sex *sex = sexes; sex < sexes + G_N_ELEMENTS (sexes); sex++) {
    const Life life = life_of (sex, current_limit);
    sample (random, sex, &life, true_m, true_f, FISH / 2, "", fish);
  }
  gsl_rng_free (random);
  return trial_printf (trial, "%s", fish->str);
}

TEST (the_data_are_what_the_simulator_makes)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *fish = simulate (trial), *folder = g_getenv ("SIMULATE_INTO");
  if (folder)
    g_assert_true (
      g_file_set_contents (trial_printf (trial, "%s/fish.csv", folder), fish, -1, NULL));
  g_autofree char *kept = NULL;
  g_assert_true (
    g_file_get_contents (trial_source (trial, "data/fish-to-advice/fish.csv"), &kept, NULL, NULL));
  g_assert_true (g_str_equal (kept, fish));
}

static double
advice (Trial *trial, const char *keys, const char *point, const char *quantity, const char *column)
{
  return trial_number (trial, "advice/estimates",
                       trial_printf (trial, "%s;point=%s;quantity=%s", keys, point, quantity),
                       column);
}

/* The pipeline's M is the true one, so its medians must be far closer than its limits are. */
TEST (the_chain_recovers_the_stock)
{
  g_autoptr (Trial) trial = trial_pipeline ("fish-to-advice");
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  const struct {
    const char *name;
    double length;
  } limits[] = { { "current", current_limit }, { "lower", 33 }, { "higher", 45 } };
  for (const Sex *sex = sexes; sex < sexes + G_N_ELEMENTS (sexes); sex++)
    for (gsize i = 0; i < G_N_ELEMENTS (limits); i++) {
      const Life life = life_of (sex, limits[i].length);
      const char *keys = trial_printf (trial, "sex=%s;limit=%s", sex->code, limits[i].name);
      const double spr = true_spr (&life, true_m, true_f), f40 = true_f40 (&life, true_m);
      g_test_message ("%s: true SPR %.3f, true F at 40%% %.3f", keys, spr, f40);
      assert_near (advice (trial, keys, "current", "f", "estimate"), true_f, 0.1);
      assert_near (advice (trial, keys, "current", "spr", "estimate"), spr, 0.08);
      assert_close (advice (trial, keys, "spr40", "f", "estimate"), f40, 0.1);
    }
  const char *report = trial_read (trial, "out/report.html");
  assert_contains (report, "With a minimum length of 38 cm, as now, the current F of");
  assert_contains (report, "Maturity ogive over the data");
  assert_contains (report, "Spawning potential against fishing");
  assert_contains (report, "Yield per recruit against fishing");
}

/* The template on other fish, with `from` replaced by `to` throughout for each pair of `edits`. */
static void
run_edited (Trial *trial, const char *fish, const char *const *edits)
{
  g_autofree char *text = NULL;
  g_assert_true (
    g_file_get_contents (trial_source (trial, "pipelines/fish-to-advice.yaml"), &text, NULL, NULL));
  g_autoptr (GString) yaml = g_string_new (text);
  g_string_replace (yaml, "../data/fish-to-advice/", "", 0);
  for (; *edits; edits += 2)
    g_assert_cmpuint (g_string_replace (yaml, edits[0], edits[1], 0), >, 0);
  trial_write (trial, "fish.csv", fish);
  trial_run (trial, yaml->str);
  assert_done (trial);
}
#define EDITS(...) ((const char *const[]){ __VA_ARGS__, NULL })

TEST (the_template_takes_other_fits_and_a_group_with_no_curve)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *fish = simulate (trial), *females = "sex=F;limit=current";
  run_edited (trial, fish, EDITS (NULL));
  const double spr = advice (trial, females, "current", "spr", "estimate");

  run_edited (trial, trial_printf (trial, "%s200,70,1,U,immature\n210,80,1,U,immature\n", fish),
              EDITS (NULL));
  assert_contains (trial->err, "warning: stage 'advice' [sex=U");
  assert_close (advice (trial, females, "current", "spr", "estimate"), spr, 0.001);
  g_assert_cmpuint (trial_count (trial, "advice/status", "sex=U;spr=;f_target="), ==, 3);

  run_edited (trial, fish, EDITS ("with:\n      compare: sex", "by: [sex]"));
  assert_close (advice (trial, females, "current", "spr", "estimate"), spr, 1e-6);

  run_edited (trial, fish, EDITS ("use: maturity", "use: maturity\n    with: {predictor: age}"));
  assert_close (advice (trial, females, "current", "spr", "estimate"), spr, 0.1);

  run_edited (trial, fish, EDITS ("compare: sex", "error: normal"));
  assert_lacks (trial->err, "warning");
  g_assert_cmpuint (trial_count (trial, "advice/status", "spr="), ==, 0);
}

TEST (the_template_needs_no_sex)
{
  g_autoptr (Trial) trial = trial_new ();
  g_autoptr (GString) fish = g_string_new (simulate (trial));
  g_string_replace (fish, "sex,", "", 0);
  g_string_replace (fish, "F,", "", 0);
  g_string_replace (fish, "M,", "", 0);
  run_edited (trial, fish->str, EDITS ("with:\n      compare: sex", "", "by: [sex]", ""));
  assert_lacks (trial->err, "warning");
  const Life females = life_of (&sexes[0], current_limit),
             males = life_of (&sexes[1], current_limit);
  const double f40 = advice (trial, "limit=current", "spr40", "f", "estimate");
  g_assert_true (f40 > true_f40 (&females, true_m) && f40 < true_f40 (&males, true_m));
}

/* The share of the stocks whose limits hold the truth. A missing upper limit of F is beyond the
 * search, and a missing lower one is a miss. */
static double
share_covered (Trial *trial, const char *where, const double *truth, gsize stocks)
{
  gsize n = 0;
  const double *lower = trial_numbers (trial, "advice/estimates", where, "lower", &n);
  const double *upper = trial_numbers (trial, "advice/estimates", where, "upper", &n);
  g_assert_cmpuint (n, ==, stocks);
  double covered = 0;
  for (gsize i = 0; i < n; i++)
    covered += lower[i] <= truth[i] && !(upper[i] < truth[i]);
  return covered / (double) n;
}

/* Each stock has its own F, its own number of fish, and an M that is as far from the prediction as
 * the stage supposes. STOCKS sets how many there are. */
TEST (the_limits_cover)
{
  const int n = g_getenv ("STOCKS") ? (int) g_ascii_strtoll (g_getenv ("STOCKS"), NULL, 10) : 300;
  g_autoptr (Trial) trial = trial_new ();
  g_autoptr (GString) fish = g_string_new ("stock," HEADER);
  g_autofree double *spr = g_new0 (double, n), *f40 = g_new0 (double, n);
  const Life life = life_of (sexes, current_limit);
  gsl_rng *random = gsl_rng_alloc (gsl_rng_mt19937);
  gsl_rng_set (random, SEED);
  for (int i = 0; i < n; i++) {
    const double m = gsl_ran_lognormal (random, log (5.4 / 20), 0.45);
    const double f = gsl_ran_flat (random, 0.05, 0.6);
    const int size = 60 + (int) gsl_rng_uniform_int (random, 441);
    sample (random, sexes, &life, m, f, size, trial_printf (trial, "%d,", i), fish);
    spr[i] = true_spr (&life, m, f);
    f40[i] = true_f40 (&life, m);
  }
  gsl_rng_free (random);
  trial_write (trial, "fish.csv", fish->str);
  trial_run (
    trial,
    "fishway: 1\n"
    "stages:\n"
    "  fish: {use: read, with: {path: fish.csv}, publish: false}\n"
    "  growth: {use: von-bertalanffy, in: fish, by: [stock], publish: false}\n"
    "  weight: {use: length-weight, in: fish, by: [stock], publish: false}\n"
    "  maturity: {use: maturity, in: fish, by: [stock], publish: false}\n"
    "  m: {use: natural-mortality, with: {max_age: 20}}\n"
    "  z: {use: catch-curve, in: fish, by: [stock], publish: false}\n"
    "  advice:\n"
    "    use: per-recruit\n"
    "    in: {growth: growth, weight: weight, maturity: maturity, m: m, z: z}\n"
    "    by: [stock]\n"
    "    with: {current: {min_length: 38}, release_mortality: 0.1, draws: 320, curve_max: 0}\n",
    "--no-cache");
  assert_done (trial);

  const double of_spr = share_covered (trial, "point=current;quantity=spr", spr, n);
  const double of_f40 = share_covered (trial, "point=spr40;quantity=f", f40, n);
  g_test_message ("of %d stocks, the limits held SPR in %.1f%%, and F at 40%% in %.1f%%", n,
                  100 * of_spr, 100 * of_f40);
  const double three_standard_errors = 3 * sqrt (0.9 * 0.1 / n);
  assert_near (of_spr, 0.9, three_standard_errors);
  assert_near (of_f40, 0.9, three_standard_errors);
}
