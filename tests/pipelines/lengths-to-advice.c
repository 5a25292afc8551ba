/* The template's simulated data, and whether it recovers the stock behind them.
 * With SIMULATE_INTO set to a folder, the first test writes the template's data files there. */
#include "stock.h"
#include "trial.h"

enum { PLUS_AGE = 8 };

/* Those of data/simulated-stock and of data/lengths-to-advice. */
static const World varying = { .seed = 2025, .sigma_recruits = 0.6 };
static const World quiet = { .seed = 2001, .sigma_recruits = 0.1, .median_curve = TRUE };

static void
assert_simulated (const char *data, World world, const char *into)
{
  g_autoptr (Trial) trial = trial_new ();
  g_autoptr (Stock) stock = stock_simulate (world);
  const char *names[] = { "fish.csv", "totals.csv" };
  const char *texts[] = { stock->fish_csv, stock->totals_csv };
  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    if (into)
      g_assert_true (
        g_file_set_contents (trial_printf (trial, "%s/%s", into, names[i]), texts[i], -1, NULL));
    const char *path = trial_source (trial, trial_printf (trial, "data/%s/%s", data, names[i]));
    g_autofree char *kept = NULL;
    g_assert_true (g_file_get_contents (path, &kept, NULL, NULL));
    g_assert_true (g_str_equal (kept, texts[i]));
  }
}

TEST (the_data_are_what_the_simulator_makes)
{
  assert_simulated ("simulated-stock", varying, g_getenv ("SIMULATE_INTO"));
  assert_simulated ("lengths-to-advice", quiet, NULL);
}

/* Within 3 of the estimate's own sds, which must be under a fifth of it, or nothing was learned.
 * The sd is the one that its 90% limits imply, since a single far draw can double that of the
 * draws. */
static void
assert_recovers (Trial *trial, const char *stage, const char *where, double value)
{
  const char *table = trial_printf (trial, "%s/estimates", stage);
  const double estimate = trial_number (trial, table, where, "estimate");
  const double sd =
    (trial_number (trial, table, where, "upper") - trial_number (trial, table, where, "lower"))
    / (2 * 1.645);
  g_test_message ("%s %s: true %.5g, estimated %.5g, sd %.2g", stage, where, value, estimate, sd);
  assert_near (estimate, value, 3 * sd);
  g_assert_cmpfloat (sd, <, fabs (value) / 5);
}

/* For what varying recruitment leaves wide and skewed. */
static void
assert_holds (Trial *trial, const char *stage, const char *where, double value)
{
  const char *table = trial_printf (trial, "%s/estimates", stage);
  const double lower = trial_number (trial, table, where, "lower");
  const double upper = trial_number (trial, table, where, "upper");
  g_test_message ("%s %s: true %.5g, limits %.5g and %.5g", stage, where, value, lower, upper);
  g_assert_cmpfloat (lower, <, value);
  g_assert_cmpfloat (upper, >, value);
  g_assert_cmpfloat (upper / lower, <, 5);
}

static void
assert_numbers_covered (Trial *trial, const Stock *stock)
{
  double covered = 0;
  for (int year = 0; year < YEARS; year++)
    for (int age = YOUNGEST; age < PLUS_AGE - 1; age++) {
      const char *where =
        trial_printf (trial, "year=%d;age=%d;quantity=number", FIRST_YEAR + year, age);
      const double number = stock->spawners[year][age];
      /* An age that is not among a year's aged fish has no row, which is a miss. */
      covered += trial_count (trial, "numbers/estimates", where) > 0
                 && trial_number (trial, "numbers/estimates", where, "lower") < number
                 && number < trial_number (trial, "numbers/estimates", where, "upper");
    }
  /* The 90% limits of 125 numbers; the ages of a year share the error of its total. */
  const double share = covered / YEARS / (PLUS_AGE - 1 - YOUNGEST);
  g_test_message ("numbers at age within their limits: %.3f", share);
  assert_near (share, 0.9, 0.08);
}

/* A year within two sds of a reference point may fall on either side of it. */
static void
assert_zones (Trial *trial, const Stock *stock, const Points *points)
{
  int clear = 0;
  for (int year = 0; year < YEARS; year++) {
    const double to_lrp = log (stock->total[year] / points->bmsy40.spawners);
    const double to_usr = log (stock->total[year] / points->bmsy80.spawners);
    if (fmin (fabs (to_lrp), fabs (to_usr)) < 2 * truth.total_sigma)
      continue;
    const char *where = trial_printf (trial, "year=%d", FIRST_YEAR + year);
    const char *zone = to_lrp < 0 ? "critical" : to_usr < 0 ? "cautious" : "healthy";
    g_assert_cmpstr (trial_text (trial, "status/status", where, "zone"), ==, zone);
    g_assert_cmpstr (trial_text (trial, "counted/status", where, "zone"), ==, zone);
    clear++;
  }
  g_assert_cmpint (clear, >=, 20);
  g_assert_cmpstr (trial_text (trial, "light/status", "year=2001", "zone"), ==, "critical");
  g_assert_cmpstr (trial_text (trial, "light/status", "year=2025", "zone"), ==, "healthy");
}

/* `assert_curve` judges all that rests on the stock-recruit curve. */
static void
assert_chain (Trial *trial, World world,
              void (*assert_curve) (Trial *, const char *, const char *, double))
{
  g_autoptr (Stock) stock = stock_simulate (world);
  const Points points = stock_true_points ();
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_sampled_well (trial, "fit", 1.01);

  assert_recovers (trial, "growth", "quantity=linf", truth.linf);
  assert_recovers (trial, "growth", "quantity=k", truth.k);
  assert_recovers (trial, "growth", "quantity=t0", truth.t0);
  assert_recovers (trial, "weight", "quantity=log_a", truth.log_a);
  assert_recovers (trial, "weight", "quantity=b", truth.b);
  assert_numbers_covered (trial, stock);
  const double z = trial_number (trial, "decline/estimates", "quantity=median_z", "estimate");
  g_test_message ("median z: true %.3f, estimated %.3f", -log (truth.survival), z);
  assert_near (z, -log (truth.survival), 0.06);

  assert_recovers (trial, "fit", "quantity=survival", truth.survival);
  assert_recovers (trial, "fit", "quantity=spawning;age=2", truth.youngest_spawning);
  assert_curve (trial, "fit", "quantity=slope", truth.slope);
  assert_curve (trial, "fit", "quantity=capacity", truth.capacity);
  assert_curve (trial, "reference_points", "point=unfished;quantity=spawners",
                points.unfished.spawners);
  assert_curve (trial, "reference_points", "point=msy;quantity=f", points.msy.f);
  assert_curve (trial, "reference_points", "point=msy;quantity=yield", points.msy.yield);
  assert_curve (trial, "status", "quantity=lrp", points.bmsy40.spawners);
  assert_curve (trial, "status", "quantity=usr", points.bmsy80.spawners);
  assert_zones (trial, stock, &points);
}

static double
final_risk (Trial *trial, const char *option)
{
  return trial_number (trial, "outlook/options", option, "p_critical");
}

TEST (the_chain_recovers_the_population_and_projects_it)
{
  g_autoptr (Trial) trial = trial_pipeline ("lengths-to-advice");
  assert_chain (trial, varying, assert_holds);
  assert_holds (trial, "fit", "quantity=sigma_recruits", varying.sigma_recruits);

  /* The projection starts from the stock whose status was given, and uses the same points. */
  assert_near (trial_number (trial, "outlook/risk", "option=yield;value=0;year=2025", "p_critical"),
               trial_number (trial, "status/status", "year=2025", "p_critical"), 1e-9);
  assert_near (trial_number (trial, "outlook/risk", "option=yield;value=0;year=2025", "p_healthy"),
               trial_number (trial, "status/status", "year=2025", "p_healthy"), 1e-9);
  /* Under half of the true MSY is safe, and a third more than it is not. */
  g_assert_cmpfloat (final_risk (trial, "option=yield;value=20000"), <, 0.05);
  g_assert_cmpfloat (final_risk (trial, "option=yield;value=60000"), >, 0.05);
  assert_near (final_risk (trial, "option=max_yield"), 0.05, 0.001);
}

/* As a user would: a copy of the template, with other files in place of its own. */
TEST (a_copy_recovers_a_quieter_stock_closely)
{
  g_autoptr (Trial) trial = trial_new ();
  g_autoptr (Stock) stock = stock_simulate (quiet);
  trial_fishway (trial, "new", "pipeline", "stock", "--from", "lengths-to-advice");
  assert_done (trial);
  trial_write (trial, "stock/data/simulated-stock/fish.csv", stock->fish_csv);
  trial_write (trial, "stock/data/simulated-stock/totals.csv", stock->totals_csv);
  trial_fishway (trial, "run", "stock/stock.yaml", "--out", "out");
  assert_chain (trial, quiet, assert_recovers);
}
