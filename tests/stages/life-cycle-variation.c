/* `life-cycle` with recruitment deviations, a yearly error and estimated starting numbers. */
#include "trial.h"

#include <fishway/estimates.h>
#include <fishway/stats.h>
#include <gsl/gsl_randist.h>

static Trial *
fit (const char *with, const char *numbers, const char *life_history)
{
  g_autofree char *keys = g_strdup_printf ("publish: [estimates, fitted, residuals, "
                                           "residual_patterns, schedule, population, state, draws, "
                                           "diagnostics], with: {fecundity: 20, %s}",
                                           with);
  return trial_stage ("life-cycle", keys, "numbers", numbers, "life_history", life_history, NULL);
}

static const double *
draws_of (Trial *trial, const char *parameter)
{
  return trial_numbers (trial, "it/draws", "", parameter, &(gsize){ 0 });
}

/* Spawners of ages 1, 2 and 3 lay 10, 30 and 40 eggs. */
static const char three_ages[] = "age,weight,prop_female\n1,1,0.5\n2,2,0.75\n3,2,1\n";
#define COUNTS "year,age,number\n"
#define START COUNTS "1,1,50\n1,2,40\n1,3,30\n"
#define SECOND "2,1,60\n2,2,30\n2,3,35\n"
#define LATER "3,1,55\n3,2,25\n3,3,30\n5,1,70\n5,2,20\n5,3,28\n"
#define BRIEFLY "chains: 1, warmup: 50, draws: 10, "
#define RATES "alpha: 0.1, k: 200, spawning: 0.5, survival: 0.5, "

/* One year's likelihood, by summing over a grid of u(y). */
static double
integrate_year (const double *observed, const double *spawners, const double *sigmas, int n,
                double sigma_year)
{
  double sum = 0;
  for (int step = -2000; step <= 2000; step++) {
    const double u = step * sigma_year / 200;
    double density = gsl_ran_gaussian_pdf (u, sigma_year) * sigma_year / 200;
    for (int a = 0; a < n; a++)
      density *= gsl_ran_lognormal_pdf (observed[a], log (spawners[a]) + u, sigmas[a]);
    sum += density;
  }
  return sum;
}

enum { FEW_YEARS = 5, FEW_DRAWS = 10 };

/* Checks one draw of the next test, and gives each year's log-likelihood. */
static void
follow_draw (Trial *trial, int draw, double log_likelihoods[FEW_YEARS][FEW_DRAWS])
{
  static const double counts[FEW_YEARS][3] = {
    { 50, 40, 30 }, { 60, 30, 35 }, { 55, 25, 30 }, { 0 }, { 70, 20, 28 }
  };
  static const double sigmas[] = { 0.2, 0.3, 0.3 };
  const double sigma = draws_of (trial, "sigma_recruits")[draw];
  double fish[3] = { 0 }, eggs[FEW_YEARS] = { 0 }, deviation = NAN;
  for (int y = 0; y < FEW_YEARS; y++) {
    fish[2] = y > 0 ? (fish[1] + fish[2]) / 2 : exp (draws_of (trial, "log_number[1,3]")[draw]);
    fish[1] = y > 0 ? fish[0] / 2 : exp (draws_of (trial, "log_number[1,2]")[draw]);
    if (y < 2) {
      fish[0] = exp (draws_of (trial, trial_printf (trial, "log_number[%d,1]", y + 1))[draw]);
    } else {
      deviation = draws_of (trial, trial_printf (trial, "deviation[%d]", y + 1))[draw];
      fish[0] = 1 / (10 / eggs[y - 2] + 1.0 / 200) * exp (deviation - sigma * sigma / 2);
    }
    const double spawners[] = { fish[0] / 2, fish[1] / 2, fish[2] / 2 },
                 all = fish[0] + fish[1] + fish[2];
    eggs[y] = 10 * spawners[0] + 30 * spawners[1] + 40 * spawners[2];
    const char *where = trial_printf (trial, ".draw=%d;year=%d", draw + 1, y + 1);
    assert_close (trial_number (trial, "it/population", where, "eggs"), eggs[y], 1e-12);
    assert_close (trial_number (trial, "it/population", where, "abundance"), all, 1e-12);
    assert_close (trial_number (trial, "it/population", where, "spawners"), all / 2, 1e-12);
    log_likelihoods[y][draw] = log (integrate_year (counts[y], spawners, sigmas,
                                                    y == 0   ? 3
                                                    : y == 3 ? 0
                                                             : 2,
                                                    draws_of (trial, "sigma_year")[draw]));
  }

  const struct {
    const char *where;
    double value;
  } state[] = { { "year=5;age=1;quantity=number", fish[0] },
                { "year=5;age=2;quantity=number", fish[1] },
                { "year=5;age=3;quantity=number", fish[2] },
                { "year=4;age=;quantity=eggs", eggs[3] },
                { "year=5;age=;quantity=deviation", deviation } };
  for (gsize i = 0; i < G_N_ELEMENTS (state); i++)
    assert_close (trial_number (trial, "it/state",
                                trial_printf (trial, ".draw=%d;%s", draw + 1, state[i].where),
                                "value"),
                  state[i].value, 1e-12);
  const char *where = trial_printf (trial, ".draw=%d;age=2;lag=2", draw + 1);
  assert_near (trial_number (trial, "it/schedule", where, "sigma_recruits"), sigma, 0);
  assert_near (trial_number (trial, "it/schedule", where, "rho"), draws_of (trial, "rho")[draw], 0);
}

TEST (the_outputs_and_the_likelihood_follow_from_the_draws)
{
  g_autoptr (Trial) trial = fit (
    BRIEFLY
    "start: estimated, lag: 2, project: 2, fit_ages: [1, 2], priors: {" RATES
    "sigma: 0.2, 'sigma[2]': 0.3, "
    "sigma_recruits: 'normal(0, 1)', rho: 'normal(0.3, 0.3)', sigma_year: 'uniform(0.1, 0.5)'}",
    START SECOND LATER, three_ages);
  assert_done (trial);
  g_assert_cmpuint (trial_count (trial, "it/population", ""), ==, (gsize) FEW_DRAWS * FEW_YEARS);
  g_assert_cmpuint (trial_count (trial, "it/state", ""), ==, (gsize) FEW_DRAWS * 5);
  g_assert_cmpuint (trial_count (trial, "it/residuals", ""), ==, 9);
  double log_likelihoods[FEW_YEARS][FEW_DRAWS], deviance = 0, penalty = 0;
  for (int draw = 0; draw < FEW_DRAWS; draw++)
    follow_draw (trial, draw, log_likelihoods);
  for (int y = 0; y < FEW_YEARS; y++) {
    const FwMoments moments = fw_moments (log_likelihoods[y], FEW_DRAWS);
    deviance -= 2 * moments.mean;
    penalty += moments.sd * moments.sd;
  }
  assert_close (trial_number (trial, "it/diagnostics", "parameter=rho", "deviance"), deviance,
                1e-9);
  assert_close (trial_number (trial, "it/diagnostics", "parameter=rho", "p_waic"), penalty, 1e-9);
  assert_close (trial_estimate (trial, "quantity=rho"),
                fw_summarise (draws_of (trial, "rho"), FEW_DRAWS, 0.9).estimate, 1e-12);
}

TEST (reports_only_what_is_not_fixed_at_zero)
{
  g_autoptr (Trial) trial =
    fit (BRIEFLY "priors: {" RATES "sigma_year: 0.2, rho: 0}", START SECOND LATER, three_ages);
  assert_done (trial);
  assert_near (trial_estimate (trial, "quantity=sigma_year"), 0.2, 0);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=sigma_recruits"), ==, 0);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=rho"), ==, 0);
  g_assert_cmpuint (trial_count (trial, "it/schedule", "lag=1;sigma_recruits=0;rho=0"), ==, 30);
  g_assert_cmpuint (trial_count (trial, "it/state", "quantity=deviation;value=0"), ==, 10);
  g_assert_cmpuint (trial_count (trial, "it/state", "quantity=eggs"), ==, 0);
}

TEST (a_key_may_have_the_name_of_a_column_added_since_0_1_0)
{
  g_autoptr (Trial) trial =
    trial_stage ("life-cycle",
                 "with: {" BRIEFLY "fecundity: 20, priors: {" RATES
                 "}}, cases: {lag: {1: {}}, pattern: {a: {}}, pairs: {b: {}}, abundance: {c: {}}}",
                 "numbers", START SECOND LATER, "life_history", three_ages, NULL);
  assert_done (trial);
  assert_near (trial_estimate (trial, "lag=1;pattern=a;pairs=b;abundance=c;quantity=k"), 200, 0);
}

TEST (gives_the_posterior_and_the_projection_of_a_linear_model)
{
  /* Eggs are so plenty that the curve is flat at 200. The one count of year 2 is then a normal
   * observation of its deviation, and the start of age 3 has nothing but its own count. */
  g_autoptr (Trial) trial =
    fit ("start: estimated, fit_ages: [1, 1], project: 2, draws: 2000, level: 0.6827, priors: "
         "{alpha: 1e9, k: 200, spawning: 0.5, "
         "survival: 0.5, sigma: 0.3, sigma_year: 0.4, sigma_recruits: 0.5, rho: 0.8}",
         START "2,1,200\n", three_ages);
  assert_done (trial);
  const FwMoments start = fw_moments (draws_of (trial, "log_number[1,3]"), 8000);
  assert_near (start.mean, log (60), 0.02);
  assert_close (start.sd, 0.5, 0.04);

  double mean = (log (2) + 0.125) / 2, variance = 0.125;
  for (int year = 2; year <= 4; year++) {
    const char *where = trial_printf (trial, "year=%d;age=1", year);
    assert_near (log (trial_number (trial, "it/fitted", where, "lower") / 100),
                 mean - 0.125 - sqrt (variance), 0.03);
    assert_near (log (trial_number (trial, "it/fitted", where, "upper") / 100),
                 mean - 0.125 + sqrt (variance), 0.03);
    mean *= 0.8;
    variance = 0.64 * variance + 0.36 * 0.25;
  }
}

TEST (counts_that_say_nothing_leave_the_priors_as_they_were)
{
  /* A wrong Jacobian of the sampler's coordinates would move these quartiles. */
  g_autoptr (Trial) trial = fit ("draws: 4000, level: 0.5, priors: {alpha: 'uniform(0.01, 0.09)', "
                                 "k: 'uniform(100, 500)', spawning: 0.5, survival: 0.5, "
                                 "sigma: 1e6, sigma_recruits: 'normal(0, 0.4)', rho: 'uniform(-1, "
                                 "1)', sigma_year: 'uniform(0.1, 0.5)'}",
                                 START SECOND LATER, three_ages);
  static const struct {
    const char *where;
    double lower, upper;
  } cases[] = { { "quantity=alpha", 0.03, 0.07 },
                { "quantity=k", 200, 400 },
                { "quantity=rho", -0.5, 0.5 },
                { "quantity=sigma_recruits", 0.4 * 0.3186, 0.4 * 1.1503 },
                { "quantity=sigma_year", 0.2, 0.4 } };
  assert_done (trial);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const double tolerance = 0.08 * (cases[i].upper - cases[i].lower);
    assert_near (trial_number (trial, "it/estimates", cases[i].where, "lower"), cases[i].lower,
                 tolerance);
    assert_near (trial_number (trial, "it/estimates", cases[i].where, "upper"), cases[i].upper,
                 tolerance);
  }
}

/* A simulated stock of ages 1 to 3 that rebuilds, with an error of 0.1 in each count. */
static char *
simulate_counts (int years, double sigma_recruits, double sigma_year)
{
  gsl_rng *random = gsl_rng_alloc (gsl_rng_mt19937);
  GString *counts = g_string_new (COUNTS);
  double fish[] = { 10, 5, 5 };
  for (int year = 1; year <= years; year++) {
    const double shared = gsl_ran_gaussian (random, sigma_year);
    for (int a = 0; a < 3; a++)
      g_string_append_printf (counts, "%d,%d,%.10g\n", year, a + 1,
                              gsl_ran_lognormal (random, log (fish[a] / 2) + shared, 0.1));
    const double eggs = 5 * fish[0] + 15 * fish[1] + 20 * fish[2];
    fish[2] = (fish[1] + fish[2]) / 2;
    fish[1] = fish[0] / 2;
    fish[0] = gsl_ran_lognormal (
      random, -log (10 / eggs + 1.0 / 200) - sigma_recruits * sigma_recruits / 2, sigma_recruits);
  }
  gsl_rng_free (random);
  return g_string_free (counts, FALSE);
}

#define VAGUE                                                                                      \
  "alpha: 'lognormal(-2, 2)', k: 'lognormal(5, 2)', spawning: 0.5, survival: 'beta(2, 2)', "

TEST (recovers_steady_and_varying_stocks_and_samples_both_well)
{
  for (int varying = 0; varying < 2; varying++) {
    g_autofree char *counts = simulate_counts (25, 0.6 * varying, 0.2);
    g_autoptr (Trial) trial =
      fit ("start: estimated, chains: 2, warmup: 500, priors: {" VAGUE
           "sigma_recruits: 'normal(0, 1)', rho: 'normal(0.3, 0.3)', sigma_year: 'normal(0, 0.5)'}",
           counts, three_ages);
    const struct {
      const char *where;
      double value;
    } truths[] = { { "quantity=sigma_recruits", 0.6 * varying },
                   { "quantity=sigma_year", 0.2 },
                   { "quantity=survival", 0.5 },
                   { "quantity=k", 200 } };
    assert_done (trial);
    assert_lacks (trial->err, "warning");
    assert_sampled_well (trial, "it", 1.01);
    for (gsize i = 0; i < G_N_ELEMENTS (truths); i++)
      assert_near (trial_estimate (trial, truths[i].where), truths[i].value,
                   3 * trial_number (trial, "it/estimates", truths[i].where, "sd"));
    assert_near (trial_estimate (trial, "quantity=sigma_recruits"), 0.6 * varying, 0.25);
  }
}

TEST (the_gradient_matches_finite_differences_in_every_form_of_the_model)
{
  static const char *const curves[] = {
    "beverton-holt, priors: {alpha: 'lognormal(-2, 1)', k: 'lognormal(6, 1) > 50'",
    "ricker, priors: {delta: 'normal(2, 1) > 0', k: 'lognormal(6, 1)'",
    "power, priors: {alpha: 'lognormal(0, 1)', beta: 'uniform(0.3, 1)'"
  };
  static const char *const variation[] = {
    "sigma_year: 'normal(0, 0.5)'", "sigma_recruits: 'uniform(0.1, 0.7)'",
    "sigma_recruits: 0.4, rho: 'uniform(-1, 1)'",
    "sigma_recruits: 'normal(0, 1)', rho: 'normal(0.3, 0.3)', sigma_year: 'normal(0, 0.5)'"
  };
  g_autofree char *all = simulate_counts (10, 0.4, 0.2);
  g_autoptr (GString) counts = g_string_new (all);
  g_string_append (counts, "12,1,80\n12,3,30\n");
  for (int i = 0; i < 3 * 8; i++) {
    const int estimated = i & 1, kind = i >> 1 & 3, curve = i / 8, other = (i + kind + curve) & 1;
    g_autofree char *with = g_strdup_printf (
      BRIEFLY "early_ages: [0], survival_ages: [1, 3], spawning_ages: [1, 2], start: %s, "
              "plus_group: %s, lag: %d, %s "
              "recruitment: %s, early_survival: 'beta(9, 3)', spawning: 'beta(9, 9)', %s}",
      estimated ? "estimated" : "observed", other ? "false" : "true", 1 + (kind + curve) % 3,
      kind == 1   ? "totals_from: 2,"
      : kind == 2 ? "fit_ages: [2, 2],"
                  : "",
      curves[curve], variation[kind]);
    g_autoptr (Trial) trial = fit (with, counts->str, three_ages);
    assert_done (trial);
    gsize n = 0, fixed = 0;
    const double *errors = trial_numbers (trial, "it/diagnostics", "", "gradient_error", &n);
    for (gsize j = 0; j < n; j++)
      if (isnan (errors[j]))
        fixed++;
      else
        assert_within (errors[j], 0, 1e-5, 0, "the gradient's error", with);
    g_assert_cmpuint (fixed, ==, kind == 2);
  }
}

TEST (measures_the_patterns_of_the_residuals)
{
  /* The population stays at 50, 25 and 25 spawners. Scaled, the residuals are 1 or -1:
   *   year   2  3  4  5  6
   *   age 1  +  -  +  -
   *   age 2     +  -  +  -     and age 3 has too few. */
  g_autoptr (GString) counts =
    g_string_new (COUNTS "1,1,50\n1,2,25\n1,3,25\n4,3,20\n5,3,30\n6,3,21\n");
  for (int year = 2; year <= 5; year++)
    g_string_append_printf (counts, "%d,1,%d\n%d,2,%d\n", year, year % 2 ? 52 : 70, year + 1,
                            year % 2 ? 10 : 26);
  g_autoptr (Trial) trial = fit (
    BRIEFLY "priors: {alpha: 1e12, k: 100, spawning: 0.5, survival: 0.5}", counts->str, three_ages);
  assert_done (trial);
  assert_near (
    trial_number (trial, "it/residual_patterns", "pattern=cohort;pairs=4", "correlation"), 1, 1e-6);
  assert_near (trial_number (trial, "it/residual_patterns", "pattern=cohort", "p_value"), 0.02275,
               1e-5);
  assert_near (trial_number (trial, "it/residual_patterns", "pattern=year;pairs=3", "correlation"),
               -1, 1e-6);
}

TEST (a_deterministic_fit_warns_of_cohorts_or_years)
{
  static const struct {
    int years;
    double sigma_recruits, sigma_year;
    const char *prior, *shown;
  } cases[] = {
    { 30, 0, 0, "", NULL },
    { 30, 0.4, 0, "", "the residuals follow cohorts" },
    { 30, 0, 0.4, "", "the residuals follow years" },
    { 9, 0, 0.4, "", NULL }, /* 18 pairs */
    { 30, 0.4, 0, "sigma_year: 0.01", NULL },
    { 30, 0, 0.4, "sigma_recruits: 0.01", NULL },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *counts =
      simulate_counts (cases[i].years, cases[i].sigma_recruits, cases[i].sigma_year);
    g_autofree char *with = g_strdup_printf (
      "start: estimated, chains: 1, warmup: 100, draws: 100, priors: {" VAGUE "%s}",
      cases[i].prior);
    g_autoptr (Trial) trial = fit (with, counts, three_ages);
    assert_done (trial);
    if (cases[i].shown)
      assert_done (
        trial, cases[i].shown,
        "too narrow; set `start: estimated` and give priors for `sigma_recruits` and `sigma_year`");
    else
      assert_lacks (trial->err, "the residuals follow");
  }
}

TEST (a_starting_count_of_zero_or_none_is_no_observation)
{
  const char *with =
    BRIEFLY "start: estimated, priors: {" RATES "sigma: 0.01, sigma_recruits: 0.5}";
  g_autoptr (Trial) zero =
    fit (with, COUNTS "1,1,0\n1,2,40\n1,3,0\n2,1,60\n2,2,30\n2,3,20\n", three_ages);
  g_autoptr (Trial) missing =
    fit (with, COUNTS "1,2,40\n1,3,0\n2,1,60\n2,2,30\n2,3,20\n", three_ages);
  assert_done (zero, "the number at age 1 in 1 is 0, and is left out");
  assert_done (missing);
  for (Trial *const *trial = (Trial *const[]){ zero, missing, NULL }; *trial; trial++) {
    assert_close (trial_number (*trial, "it/fitted", "year=1;age=1", "estimate"), 60, 0.04);
    assert_near (trial_number (*trial, "it/fitted", "year=1;age=3", "upper"), 0, 0);
    g_assert_cmpuint (trial_count (*trial, "it/residuals", "year=1"), ==, 1);
  }
}

TEST (a_year_without_eggs_leaves_its_deviation_to_the_prior)
{
  g_autoptr (Trial) trial =
    fit ("start: estimated, plus_group: false, priors: {" RATES "sigma: 0.2, sigma_recruits: 0.5}",
         COUNTS "1,1,50\n1,2,0\n1,3,30\n2,1,60\n2,2,30\n3,2,25\n3,3,14\n4,1,30\n4,3,12\n",
         "age,weight,prop_female\n1,1,0\n2,2,0\n3,2,1\n");
  assert_done (trial);
  assert_near (trial_number (trial, "it/fitted", "year=3;age=1", "upper"), 0, 0);
  assert_close (fw_moments (draws_of (trial, "deviation[3]"), 4000).sd, 0.5, 0.06);
}

TEST (refuses_what_makes_no_model)
{
#define ESTIMATED "start: estimated, priors: {" RATES "}, "
  static const struct {
    const char *with, *numbers;
    int status;
    const char *message;
  } cases[] = {
    { ESTIMATED "initial_recruits: first", NULL, 2,
      "`initial_recruits: first` cannot go with `start: estimated`" },
    { "totals_from: 2, priors: {" RATES "sigma_year: 0.1}", NULL, 2,
      "'sigma_year' cannot go with `totals_from`" },
    { "priors: {" RATES "rho: 0.5}", NULL, 2, "none without a prior for 'sigma_recruits'" },
    { "priors: {" RATES "sigma_recruits: 0, rho: 'uniform(0, 1)'}", NULL, 2,
      "none without a prior" },
    { "priors: {" RATES "sigma_recruits: 0.5, rho: 1}", NULL, 2, "'rho' must be" },
    { "priors: {" RATES "sigma_recruits: -0.5}", NULL, 2, "sigma_recruits" },
    { ESTIMATED "lag: 5", NULL, 1, "too short: recruits come from modelled eggs only from 6" },
    { ESTIMATED, COUNTS "1,1,50\n1,2,40\n1,3,0\n2,1,60\n", 1, "age 3 has no number to fit" },
    { ESTIMATED, COUNTS "1,1,50\n1,3,30\n" SECOND, 1,
      "age 2 in 1 is missing, and the population starts from it; no later count" },
    { ESTIMATED "fit_ages: [1, 1]", COUNTS "1,1,\n1,2,40\n1,3,30\n" SECOND, 1,
      "numbers.csv:2: column 'number': the number at age 1 in 1 is missing" },
    { ESTIMATED, START "2,1,60\n2,2,0\n", 1, "age 2 in 2 is 0, which has no logarithm" },
    { ESTIMATED, COUNTS "1,1,50\n1,2,0\n1,3,0\n" SECOND, 1,
      "numbers.csv:7: column 'number': the number at age 3 in 2 cannot be fitted" },
    { ESTIMATED "calibrate: 2", COUNTS "1,2,40\n1,3,30\n" SECOND, 1,
      "`calibrate` cannot draw log_number[1,1]" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strconcat (BRIEFLY, cases[i].with, NULL);
    g_autoptr (Trial) trial =
      fit (with, cases[i].numbers ? cases[i].numbers : START SECOND LATER, three_ages);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}
