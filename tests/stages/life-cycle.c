#include "trial.h"

static Trial *
fit (const char *with, const char *numbers, const char *life_history, const char *totals)
{
  g_autofree char *keys =
    g_strdup_printf ("publish: [estimates, fitted, residuals, residual_tests, schedule, draws, "
                     "diagnostics], with: {%s}",
                     with);
  return trial_stage ("life-cycle", keys, "numbers", numbers, "life_history", life_history,
                      totals ? "totals" : NULL, totals, NULL);
}

static double
fitted (Trial *trial, const char *where)
{
  return trial_number (trial, "it/fitted", where, "estimate");
}

/* A population small enough to work by hand. Spawners of ages 1 and 2 lay 10 and 30 eggs. */

#define COUNTS "year,age,number\n"
#define START COUNTS "1,1,50\n1,2,50\n"
#define LATER "2,1,60\n2,2,70\n3,1,55\n3,2,90\n"
#define BRIEFLY "fecundity: 20, chains: 1, warmup: 20, draws: 10, "
#define RATES "spawning: 0.5, survival: 0.5, sigma: 0.2"
#define PRIORS "priors: {alpha: 0.1, k: 200, " RATES "}"
static const char two_ages[] = "age,weight,prop_female\n2,2,0.75\n1,1,0.5\n";

static double
lognormal_deviance (double observed, double expected, double sigma)
{
  return pow (log (observed / expected) / sigma, 2) + log (2 * G_PI * pow (sigma * observed, 2));
}

TEST (follows_a_hand_calculation)
{
  /* slope = 0.4 x 0.25 and capacity = 800 x 0.25.
   *   year   fish       spawners   eggs   their recruits
   *   1      100, 62.5  50, 50     2000   200 / (1 + 200 / 200) = 100
   *   2      100, 87.5  50, 70     2600   260 / 2.3
   *   3      2600 / 23, 102.5 */
  g_autoptr (Trial) trial = fit (
    BRIEFLY
    "early_ages: [-1, 0], survival_ages: [1, 2], spawning_ages: [1, 2], totals_from: 3, project: "
    "1, priors: {alpha: 0.4, k: 800, early_survival: 0.5, survival: 0.5, 'survival[2]': 0.6, "
    "'spawning[1]': 0.5, 'spawning[2]': 0.8, sigma: 0.2, 'sigma[2]': 0.3, sigma_total: 0.1}",
    START LATER, two_ages, NULL);
  const double recruits = 2600.0 / 23, lifetime_eggs = 0.5 * 10 + 0.5 / (1 - 0.6) * 0.8 * 30;
  const double unfished = 200 * (1 - 1 / (0.1 * lifetime_eggs));
  assert_done (trial);
  assert_close (fitted (trial, "year=2;age=2;quantity=spawners"), 70, 1e-12);
  assert_close (fitted (trial, "year=2;age=;quantity=eggs"), 2600, 1e-12);
  assert_close (fitted (trial, "year=2;age=;quantity=spawners"), 120, 1e-12);
  assert_close (fitted (trial, "year=3;projected=false;quantity=abundance"), recruits + 102.5,
                1e-12);
  assert_close (fitted (trial, "year=4;projected=true;age=2"), 0.8 * (0.5 * recruits + 0.6 * 102.5),
                1e-12);

  /* Age 2 in year 2 did not come from modelled eggs. */
  g_assert_cmpuint (trial_count (trial, "it/residuals", ""), ==, 4);
  assert_close (trial_number (trial, "it/residuals", "year=3;age=2;observed=90", "residual"),
                log (90.0 / 82), 1e-12);
  assert_close (trial_estimate (trial, "quantity=deviance"),
                lognormal_deviance (60, 50, 0.2) + lognormal_deviance (55, recruits / 2, 0.2)
                  + lognormal_deviance (90, 82, 0.3)
                  + lognormal_deviance (145, recruits / 2 + 82, 0.1),
                1e-12);

  assert_close (trial_estimate (trial, "quantity=early_survival;age="), 0.25, 1e-12);
  assert_close (trial_estimate (trial, "quantity=lifetime_rate"), 0.1 * lifetime_eggs, 1e-12);
  assert_close (trial_estimate (trial, "quantity=unfished_recruits"), unfished, 1e-12);
  assert_close (trial_estimate (trial, "quantity=unfished_young"), unfished * 4, 1e-12);
  assert_close (trial_estimate (trial, "quantity=unfished_recruit_spawners"), unfished / 2, 1e-12);
  assert_close (trial_estimate (trial, "quantity=unfished_eggs"), unfished * lifetime_eggs, 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/schedule",
                                 "age=2;weight=2;eggs=30;survival=0.6;spawning=0.8;recruitment="
                                 "beverton-holt;slope=0.1;capacity=200"),
                    ==, 10);
}

TEST (follows_it_for_each_curve_and_each_start)
{
  const struct {
    const char *with, *where;
    double spawners;
  } cases[] = {
    { "recruitment: ricker, " PRIORS, "year=2;age=1", 100 * exp (-1 / G_E) },
    { "recruitment: power, early_ages: [0], priors: {alpha: 8, beta: 0.5, early_survival: "
      "0.25, " RATES "}",
      "year=2;age=1", sqrt (2000) },
    { "priors: {delta: 2, k: 200, " RATES "}", "year=2;age=1", 1000 / (exp (2) + 10) },
    { PRIORS, "year=2;age=2", 50 },
    { "plus_group: false, " PRIORS, "year=2;age=2", 25 },
    { "lag: 2, fit_ages: [1, 1], " PRIORS, "year=2;age=1", 60 },
    { "lag: 2, fit_ages: [1, 1], initial_recruits: first, " PRIORS, "year=2;age=1", 50 },
    { "lag: 2, fit_ages: [1, 1], " PRIORS, "year=3;age=1", 50 },
    { "years: [2, 3], fit_ages: [1, 1], " PRIORS, "year=3;age=2", 65 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strconcat (BRIEFLY, cases[i].with, NULL);
    g_autoptr (Trial) trial = fit (with, START LATER, two_ages, NULL);
    const gboolean power = g_strrstr (with, "power") != NULL;
    assert_done (trial);
    assert_close (fitted (trial, cases[i].where), cases[i].spawners, 1e-12);
    g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=lifetime_rate"), ==, !power);
  }
}

TEST (a_long_projection_ends_at_the_unfished_recruits)
{
  static const char *const cases[] = { PRIORS, "recruitment: ricker, " PRIORS,
                                       "plus_group: false, " PRIORS,
                                       "priors: {alpha: 0.01, k: 200, " RATES "}" };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strconcat (BRIEFLY "project: 297, ", cases[i], NULL);
    g_autoptr (Trial) trial = fit (with, START LATER, two_ages, NULL);
    assert_done (trial);
    assert_near (fitted (trial, "year=300;age=1"),
                 trial_estimate (trial, "quantity=unfished_recruit_spawners"), 1e-9);
    assert_near (fitted (trial, "year=300;quantity=eggs"),
                 trial_estimate (trial, "quantity=unfished_eggs"), 1e-8);
  }
}

TEST (fits_the_totals_given_or_else_complete_sums)
{
  const char *numbers = START LATER "4,1,50\n4,2,\n";
  g_autoptr (Trial) summed = fit (BRIEFLY "totals_from: 2, " PRIORS, numbers, two_ages, NULL);
  assert_done (summed);
  assert_near (trial_number (summed, "it/residual_tests", "age=", "n"), 2, 0);
  assert_near (trial_number (summed, "it/residuals", "age=;year=2", "observed"), 130, 0);
  assert_near (trial_estimate (summed, "quantity=sigma_total"), 0.2, 0);

  g_autoptr (Trial) given =
    fit (BRIEFLY "totals_from: 2, " PRIORS, numbers, two_ages, "year,number\n1,9\n4,123\n");
  assert_done (given);
  assert_near (trial_number (given, "it/residuals", "age=;year=4", "observed"), 123, 0);
  assert_near (trial_number (given, "it/residual_tests", "age=", "n"), 1, 0);

  g_autoptr (Trial) unused = fit (BRIEFLY PRIORS, numbers, two_ages, "year,number\n4,123\n");
  assert_done (unused, "'totals' is not fitted");
}

TEST (takes_other_names_and_units_and_counts_the_rows_left_out)
{
  g_autoptr (Trial) plain = fit (BRIEFLY "totals_from: 2, project: 2, " PRIORS, START LATER,
                                 two_ages, "year,number\n2,125\n");
  g_autoptr (Trial) respelt = fit (
    BRIEFLY "totals_from: 2, lag: 1 year, project: 24 months, " PRIORS,
    "Year,Age (years),Spawners (hundreds)\n1,1,0.5\n1,2,0.5\n2,1,0.6\n2,2,0.7\n3,1,0.55\n3,2,0.9\n",
    "age,mean_weight_g,Proportion female (%)\n1,1000,50\n2,2000,75\n",
    "year,total\n2,125\n3,\n9,100\n");
  assert_done (respelt, "1 of the rows of 'totals' are outside `years`",
               "1 of the rows of 'totals' have no number");
  assert_close (trial_estimate (respelt, "quantity=deviance"),
                trial_estimate (plain, "quantity=deviance"), 1e-12);
  assert_close (fitted (respelt, "year=5;quantity=eggs"), fitted (plain, "year=5;quantity=eggs"),
                1e-12);
}

TEST (a_plus_group_in_the_data_must_be_the_models)
{
  const char *numbers = COUNTS "1,1,50\n1,2+,50\n2,1,60\n2,2+,70\n3,1,55\n3,2+,90\n";
  const char *history = "age,weight,prop_female\n1,1,0.5\n2+,2,0.75\n";
  g_autoptr (Trial) pooled = fit (BRIEFLY PRIORS, numbers, history, NULL);
  assert_done (pooled);
  assert_lacks (pooled->err, "`plus_group: false`");
  assert_lacks (pooled->err, "as an exact value");
  assert_close (fitted (pooled, "year=2;age=2"), 50, 1e-12);

  g_autoptr (Trial) dying = fit (BRIEFLY "plus_group: false, " PRIORS, numbers, two_ages, NULL);
  assert_done (dying, "age 2+ of 'numbers' is a plus group, but with `plus_group: false`");

  g_autoptr (Trial) younger =
    fit (BRIEFLY PRIORS, numbers, "age,weight,prop_female\n1,1,1\n2,2,1\n3,3,1\n", NULL);
  assert_failed (younger, "numbers.csv:3: column 'age': 2+ is a plus group, but the model's ages");
  g_autoptr (Trial) ignored = fit (BRIEFLY "years: [1, 3], plus_group: false, " PRIORS,
                                   START LATER "4,3+,140\n", two_ages, NULL);
  assert_done (ignored);
  assert_lacks (ignored->err, "`plus_group: false`");
}

TEST (tests_residuals_over_years_that_really_are_consecutive)
{
  /* The population starts at its equilibrium of 50 spawners at each age, so these are the
   * residuals. */
  static const double residuals[] = { 0.1, 0.3, NAN, 0.2, 0.6 };
  g_autoptr (GString) numbers = g_string_new (START "3,2,40\n4,2,45\n5,2,60\n");
  for (int i = 0; i < 5; i++)
    if (!isnan (residuals[i]))
      g_string_append_printf (numbers, "%d,1,%.17g\n", i + 2, 50 * exp (residuals[i]));
  g_autoptr (Trial) trial = fit (BRIEFLY PRIORS, numbers->str, two_ages, NULL);

  /* About their means, the years are -2, -1, 1, 2 and the residuals -0.2, 0, -0.1, 0.3. On two
   * degrees of freedom, the p of a slope is 1 - |r|. */
  const double autocorrelation = -0.03 / 0.14;
  assert_done (trial);
  assert_near (trial_number (trial, "it/residual_tests", "age=1;n=4", "mean"), 0.3, 1e-12);
  assert_near (trial_number (trial, "it/residual_tests", "age=1", "trend"), 0.09, 1e-12);
  assert_near (trial_number (trial, "it/residual_tests", "age=1", "trend_p"),
               1 - 0.9 / sqrt (10 * 0.14), 1e-9);
  assert_near (trial_number (trial, "it/residual_tests", "age=1", "autocorrelation"),
               autocorrelation, 1e-12);
  assert_near (trial_number (trial, "it/residual_tests", "age=1", "autocorrelation_p"),
               erfc (-autocorrelation * 2 / G_SQRT2), 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/residual_tests",
                                 "age=2;n=3;trend=;trend_p=;autocorrelation=;autocorrelation_p="),
                    ==, 1);
}

/* A short-lived fish of ages 2 to 5 that dies after the last, recovering along a Ricker curve. */

enum { AGES = 4, YEARS = 30, LAG = 2 };
static const char four_ages[] =
  "age,weight (g),prop_female\n2,100,0.3\n3,200,0.5\n4,300,0.5\n5,400,0.6\n";
static const double true_alpha = 0.002, true_k = 50000, true_sigma = 0.1;
static const double true_survival[AGES] = { 0.45, 0.65, 0.65, 0.65 },
                    true_spawning[AGES] = { 0.3, 0.9, 0.9, 0.9 };

/* Only the counts that are fitted have error, since the model takes the others as exact. */
static char *
simulate_counts (void)
{
  static const double eggs_each[AGES] = { 1500, 5000, 7500, 12000 };
  double fish[YEARS][AGES] = { { 200, 90, 50, 30 }, { 260 } }, eggs[YEARS] = { 0 };
  g_autoptr (GRand) random = g_rand_new_with_seed (11);
  GString *counts = g_string_new (COUNTS);
  for (int y = 0; y < YEARS; y++) {
    if (y >= LAG)
      fish[y][0] = true_alpha * eggs[y - LAG] * exp (-true_alpha * eggs[y - LAG] / (G_E * true_k));
    for (int a = 0; a < AGES; a++) {
      if (y > 0 && a > 0)
        fish[y][a] = fish[y - 1][a - 1] * true_survival[a - 1];
      const double spawners = fish[y][a] * true_spawning[a];
      const double radius = sqrt (-2 * log (1 - g_rand_double (random)));
      const double error =
        y >= LAG + a ? true_sigma * radius * cos (2 * G_PI * g_rand_double (random)) : 0;
      eggs[y] += spawners * eggs_each[a];
      g_string_append_printf (counts, "%d,%d,%.10g\n", 1950 + y, 2 + a, spawners * exp (error));
    }
  }
  return g_string_free (counts, FALSE);
}

TEST (recovers_a_simulated_population)
{
  /* Counts of spawners cannot tell survival from the share that spawns, so the shares are given. */
  g_autofree char *counts = simulate_counts ();
  g_autoptr (Trial) trial = fit (
    "fecundity: 50000, recruitment: ricker, plus_group: false, survival_ages: [2, 3], "
    "spawning_ages: [2, 3], chains: 2, warmup: 400, draws: 600, priors: {alpha: 'lognormal(-3, "
    "4)', k: 'lognormal(8, 4)', survival: 'beta(1, 1)', 'spawning[2]': 0.3, 'spawning[3]': 0.9}",
    counts, four_ages, NULL);
  const struct {
    const char *where;
    double value, greatest_cv;
  } truths[] = {
    { "quantity=alpha", true_alpha, 0.05 },
    { "quantity=k", true_k, 0.05 },
    { "quantity=survival;age=2", true_survival[0], 0.05 },
    { "quantity=survival;age=3", true_survival[1], 0.05 },
    { "quantity=sigma;age=2", true_sigma, 0.25 },
    { "quantity=sigma;age=5", true_sigma, 0.25 },
  };
  assert_done (trial);
  assert_sampled_well (trial, "it", 1.02);
  for (gsize i = 0; i < G_N_ELEMENTS (truths); i++) {
    const double sd = trial_number (trial, "it/estimates", truths[i].where, "sd");
    assert_near (trial_estimate (trial, truths[i].where), truths[i].value, 3 * sd);
    g_assert_cmpfloat (sd, <, truths[i].greatest_cv * truths[i].value);
  }
}

TEST (the_gradient_matches_finite_differences_in_every_form_of_the_model)
{
  static const char *const curves[] = { "beverton-holt", "ricker", "power" };
  g_autofree char *counts = simulate_counts ();
  /* For each curve, an orthogonal array: every two of the five choices occur in all four ways. */
  for (int i = 0; i < 3 * 8; i++) {
    const int a = i & 1, b = i >> 1 & 1, c = i >> 2 & 1, curve = i / 8;
    g_autofree char *with =
      g_strdup_printf ("fecundity: 50000, years: [1950, 1962], chains: 1, warmup: 20, draws: 10, "
                       "early_ages: [0, 1], survival_ages: [2, 3, 5], spawning_ages: [2, 4], "
                       "recruitment: %s, plus_group: %s, initial_recruits: %s, lag: %d, %s priors: "
                       "{%s, %s, early_survival: 'beta(9, 9)', spawning: 'beta(9, 6)'}",
                       curves[curve], a ? "true" : "false", b ? "first" : "observed", c ? 3 : 2,
                       a ^ b ? "totals_from: 1951," : "",
                       a ^ c ? "delta: 'normal(5, 0.5)'" : "alpha: 'lognormal(-5, 0.5)'",
                       curve == 2 ? "beta: 'lognormal(0, 0.1)'" : "k: 'lognormal(12, 0.5)'");
    g_autoptr (Trial) trial = fit (with, counts, four_ages, NULL);
    gsize n = 0;
    assert_done (trial);
    const double *errors = trial_numbers (trial, "it/diagnostics", "", "gradient_error", &n);
    /* That error is measured in standard deviations, so it would be 0 in a chain that never moved.
     */
    g_assert_cmpfloat (trial_number (trial, "it/estimates", "quantity=survival;age=2", "sd"), >,
                       1e-3);
    g_assert_cmpuint (n, ==, 13 + (a ^ b));
    for (gsize j = 0; j < n; j++)
      assert_within (errors[j], 0, 1e-5, 0, "the gradient's error", with);
  }
}

TEST (counts_that_say_nothing_leave_the_priors_as_they_were)
{
  /* A wrong Jacobian of the sampler's coordinates would move these quartiles. */
  static const struct {
    const char *prior, *where;
    double lower, upper;
  } cases[] = {
    { "alpha: 'uniform(0.01, 0.09)'", "quantity=alpha", 0.03, 0.07 },
    { "delta: 'uniform(1, 5)'", "quantity=delta", 2, 4 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strdup_printf (
      "fecundity: 20, draws: 4000, level: 0.5, survival_ages: [1, 2], spawning_ages: [1, 2], "
      "priors: {%s, k: 200, sigma: 1e6, survival: 'beta(2, 1)', spawning: 'beta(1, 1)'}",
      cases[i].prior);
    g_autoptr (Trial) trial = fit (with, START LATER, two_ages, NULL);
    assert_done (trial);
    assert_close (trial_number (trial, "it/estimates", cases[i].where, "lower"), cases[i].lower,
                  0.06);
    assert_close (trial_number (trial, "it/estimates", cases[i].where, "upper"), cases[i].upper,
                  0.06);
    assert_near (trial_estimate (trial, "quantity=survival;age=1"), sqrt (0.5), 0.025);
    assert_near (trial_estimate (trial, "quantity=survival;age=2"), sqrt (0.5), 0.025);
    assert_near (trial_estimate (trial, "quantity=spawning;age=1"), 0.5, 0.035);
    assert_near (trial_estimate (trial, "quantity=spawning;age=2"), 0.5, 0.035);
  }
}

TEST (truncates_a_prior_to_the_support)
{
  g_autoptr (Trial) trial =
    fit ("fecundity: 20, chains: 1, warmup: 100, draws: 200, priors: {alpha: 0.1, k: 200, "
         "spawning: 'normal(1.2, 0.3)', survival: 0.5, sigma: 2}",
         START LATER, two_ages, NULL);
  gsize n = 0;
  assert_done (trial);
  const double *draws = trial_numbers (trial, "it/draws", "", "spawning[1]", &n);
  g_assert_cmpuint (n, ==, 200);
  for (gsize i = 0; i < n; i++)
    g_assert_true (draws[i] > 0 && draws[i] <= 1);
}

TEST (refuses_bad_parameters)
{
#define CURVE "alpha: 0.1, k: 200, "
  static const struct {
    const char *with;
    int status;
    const char *message;
  } cases[] = {
    { "priors: {k: 200, " RATES "}", 2, "needs one of 'alpha' and 'delta'" },
    { "priors: {delta: 1, " CURVE RATES "}", 2, "and not both" },
    { "priors: {alpha: 1, " RATES "}", 2, "needs 'k' for a beverton-holt curve" },
    { "recruitment: power, priors: {alpha: 1, " RATES "}", 2, "needs 'beta' for a power curve" },
    { "priors: {beta: 1, " CURVE RATES "}", 2, "'beta' names no parameter" },
    { "priors: {" CURVE "}", 2, "needs 'spawning'" },
    { "spawning_ages: [1, 2], priors: {" CURVE "'spawning[1]': 1}", 2, "needs 'spawning[2]'" },
    { "early_ages: [0], " PRIORS, 2, "needs 'early_survival[0]'" },
    { "priors: {early_survival: 0.5, " CURVE RATES "}", 2, "there are no `early_ages`" },
    { "priors: {sigma_total: 1, " CURVE RATES "}", 2, "without `totals_from`" },
    { "survival_ages: [1], priors: {'survival[9]': 0.5, " CURVE RATES "}", 2,
      "'survival[9]' names no parameter" },
    { "priors: {'survival[2]': 0.5, " CURVE RATES "}", 1, "there are only survival[1]" },
    { "fit_ages: [1, 1], priors: {'sigma[2]': 1, " CURVE RATES "}", 1,
      "'sigma[2]' names no parameter" },
    { "priors: {" CURVE "spawning: 'uniform(2, 3)'}", 2, "spawning" },
    { "priors: {" CURVE "spawning: 1, survival: 1}", 1, "immortal" },
    { "survival_ages: [2, 1], " PRIORS, 2, "survival_ages" },
    { "survival_ages: [2], " PRIORS, 1,
      "'survival_ages' starts at 2, and must start at the youngest age, 1" },
    { "spawning_ages: [1, 3], " PRIORS, 1, "'spawning_ages' has 3, past the oldest age, 2" },
    { "fit_ages: [1, 3], " PRIORS, 1, "'fit_ages' is 1 to 3, outside" },
    { "fit_ages: [0, 2], " PRIORS, 1, "'fit_ages' is 0 to 2, outside" },
    { "lag: 0, " PRIORS, 2, "'lag' must be" },
    { "lag: 2, " PRIORS, 1, "too short: age 2 comes from modelled eggs only from 4" },
    { "totals_from: 4, " PRIORS, 1, "too short: there is no total from 4" },
    { "years: [0, 3], " PRIORS, 1, "the number at age 1 in 0 is missing" },
    { "years: [1, 99999], " PRIORS, 1, "the most is 2000" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strconcat (BRIEFLY, cases[i].with, NULL);
    g_autoptr (Trial) trial = fit (with, START LATER, two_ages, NULL);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}

TEST (refuses_bad_data)
{
#define HISTORY "age,weight,prop_female\n"
  static const struct {
    const char *with, *numbers, *life_history, *totals, *message;
  } cases[] = {
    { "", START LATER, HISTORY "1,1,0.5\n3,1,0.5\n", NULL,
      "life_history.csv:3: column 'age': 3 follows 1" },
    { "", START LATER, HISTORY "1,1,0.5\n", NULL, "2 or more values are needed" },
    { "", START LATER, HISTORY "0,1,0.5\n1,1,0.5\n", NULL, "'lag' must be given" },
    { "", COUNTS, two_ages, NULL, "'numbers' has no rows" },
    { "", START LATER "3,7,1\n", two_ages, NULL, "numbers.csv:8: column 'age': age 7 is not in" },
    { "", START LATER "3,2,1\n", two_ages, NULL, "is repeated, first at numbers.csv:7" },
    { "", COUNTS "1,1,50\n" LATER, two_ages, NULL,
      "age 2 in 1 is missing, and the population starts from it; begin `years` later" },
    { "lag: 2,", START "2,1,\n3,1,5\n", two_ages, NULL,
      "numbers.csv:4: column 'number': the number at age 1 in 2 is missing" },
    { "", START LATER "4,1,-1\n", two_ages, NULL, "numbers.csv:8: column 'number': must be" },
    { "", START LATER "4,1,0\n", two_ages, NULL,
      "numbers.csv:8: column 'number': the number at age 1 in 4 is 0, which has no logarithm; "
      "narrow `fit_ages`, or leave the cell empty" },
    { "totals_from: 2,", START LATER, two_ages, "year,number\n2,0\n",
      "totals.csv:2: column 'number': the total of 2 is 0" },
    { "", COUNTS "1,1,0\n1,2,0\n" LATER, two_ages, NULL, "give no eggs" },
    /* Only age 2 has eggs, and there is none of it in year 2. */
    { "plus_group: false,", COUNTS "1,1,0\n1,2,50\n" LATER, HISTORY "1,1,0\n2,1,0.5\n", NULL,
      "numbers.csv:6: column 'number': the number at age 1 in 3 cannot be fitted" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strconcat (BRIEFLY, cases[i].with, PRIORS, NULL);
    g_autoptr (Trial) trial = fit (with, cases[i].numbers, cases[i].life_history, cases[i].totals);
    assert_failed (trial, cases[i].message);
  }
}
