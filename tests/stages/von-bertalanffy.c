#include "trial.h"

#include <fishway/random.h>
#include <gsl/gsl_randist.h>

static const char twelve[] = "age,length (cm)\n1,17.1\n1,19.0\n2,27.5\n2,31.2\n3,40.1\n3,36.9\n"
                             "4,47.7\n5,51.0\n5,55.9\n7,63.2\n9,74.0\n12,77.5\n";

static Trial *
fit (const char *keys, const char *fish)
{
  return trial_stage ("von-bertalanffy", keys, "fish", fish, NULL);
}

static double
cell (Trial *trial, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "quantity=%s", quantity),
                       column);
}

static double
value (Trial *trial, const char *quantity)
{
  return cell (trial, quantity, "estimate");
}

/* `n` fish of ages 1 to 12, with linf 90, k 0.2, t0 -0.5 and sigma 0.1. The same seed gives the
 * same fish, in whole mm, whatever the unit and order. */
static char *
simulated (guint64 seed, gsize n, gboolean fractional, const char *unit, gboolean shuffled)
{
  g_autoptr (gsl_rng) random = fw_random_new (seed, 0);
  g_auto (GStrv) rows = g_new0 (char *, n + 1);
  for (gsize i = 0; i < n; i++) {
    const double exact = gsl_ran_flat (random, 1, 13), age = fractional ? exact : floor (exact);
    const double mm =
      round (gsl_ran_lognormal (random, log (-900 * expm1 (-0.2 * age - 0.1)), 0.1));
    rows[i] = g_strdup_printf ("%.4f,%g\n", age, g_str_equal (unit, "mm") ? mm : mm / 10);
  }
  if (shuffled)
    gsl_ran_shuffle (random, rows, n, sizeof (char *));
  g_autofree char *body = g_strjoinv ("", rows);
  return g_strdup_printf ("age,length (%s)\n%s", unit, body);
}

/* The AIC of a fit to ln length includes 2 sum ln length. */
TEST (equals_nls_in_r)
{
  static const struct {
    const char *keys, *rate, *location;
    double linf, k, k_sd, t0, sigma, aic;
  } cases[] = {
    { "error: normal", "k", "t0", 89.0788007, 0.17496338, 0.02122983, -0.2823181, 1.98194202,
      55.020192 },
    { "", "k", "t0", 89.9376373, 0.17048153, 0.02602605, -0.3106254, 0.05094061, 56.069422 },
    { "curve: gompertz", "g", "ti", 78.2453809, 0.35296205, 0.03356521, 2.0492203, 0.05686398,
      58.709461 },
    { "curve: logistic, error: normal", "g", "ti", 77.6885865, 0.46743704, 0.04267954, 3.1969461,
      2.61267124, 61.651296 },
    { "priors: {t0: 0}", "k", "t0", 79.2713730, 0.23741984, 0.02087137, 0, 0.06695064, 61.892832 },
    { "priors: {linf: 100}", "k", "t0", 100, 0.14045542, 0.00612714, -0.4310978, 0.05223893,
      55.937769 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *keys = g_strdup_printf ("with: {%s}", cases[i].keys);
    g_autoptr (Trial) trial = fit (keys, twelve);
    assert_done (trial);
    assert_close (value (trial, "linf"), cases[i].linf, 1e-5);
    assert_close (value (trial, cases[i].rate), cases[i].k, 1e-5);
    assert_close (cell (trial, cases[i].rate, "sd"), cases[i].k_sd, 1e-5);
    assert_close (value (trial, cases[i].location), cases[i].t0, 1e-5);
    assert_close (value (trial, "sigma"), cases[i].sigma, 1e-6);
    assert_near (value (trial, "aic"), cases[i].aic, 1e-5);
  }
}

TEST (reports_limits_and_the_length_of_one_fish)
{
  g_autoptr (Trial) trial = fit ("", twelve);
  const double t = 1.833112933, z = 1.644853627, sigma = 0.05094061403;
  const double median = 89.9376372637 * (1 - exp (-0.1704815308 * (4 + 0.3106253744)));
  const double mean = median * exp (sigma * sigma / 2);
  assert_close (cell (trial, "linf", "upper"), 89.937637 * exp (t * 6.997906 / 89.937637), 1e-5);
  assert_close (cell (trial, "t0", "lower"), -0.3106254 - t * 0.1279918, 1e-5);
  assert_close (trial_number (trial, "it/correlations", "first=linf;second=k", "correlation"),
                -0.956819239, 1e-6);
  g_assert_cmpuint (trial_count (trial, "it/at_age", ""), ==, 12);
  assert_close (trial_number (trial, "it/at_age", "age=4", "length"), mean, 1e-6);
  assert_close (trial_number (trial, "it/at_age", "age=4", "sd"),
                mean * sqrt (expm1 (sigma * sigma)), 1e-6);
  assert_close (trial_number (trial, "it/at_age", "age=4", "lower"), median * exp (-z * sigma),
                1e-6);
  assert_close (trial_number (trial, "it/fitted", "age=4", "fitted"), median, 1e-6);
  assert_near (trial_number (trial, "it/fitted", "age=4", "residual"), log (47.7 / median), 1e-6);
}

TEST (a_fixed_parameter_has_only_its_estimate)
{
  g_autoptr (Trial) trial = fit ("with: {priors: {t0: 0}, ages: [0, 1]}", twelve);
  g_assert_true (isnan (cell (trial, "t0", "sd")));
  g_assert_cmpuint (trial_count (trial, "it/correlations", ""), ==, 1);
  g_assert_true (isnan (trial_number (trial, "it/at_age", "age=0", "length")));

  g_autoptr (Trial) one_age =
    fit ("with: {error: normal, priors: {t0: 0, linf: 100}}", "age,length\n2,49\n2,51\n");
  assert_close (value (one_age, "k"), G_LN2 / 2, 1e-9);
  g_autoptr (Trial) all_fixed =
    fit ("with: {error: normal, priors: {t0: 0, linf: 100, k: 50}}", "age,length\n2,97\n3,103\n");
  assert_close (value (all_fixed, "sigma"), 3, 1e-12);
}

TEST (a_parameter_is_fixed_in_any_unit)
{
  g_autoptr (Trial) trial = fit ("with: {priors: {linf: 1000 mm, t0: -6 months}}", twelve);
  assert_done (trial);
  assert_near (value (trial, "linf"), 100, 1e-12);
  assert_near (value (trial, "t0"), -0.5, 1e-12);
}

/* The curve is at 2 cm, and sigma is 3. */
TEST (no_limit_of_length_is_below_zero)
{
  g_autoptr (Trial) trial =
    fit ("with: {error: normal, ages: [1, 1], priors: {t0: 0, linf: 4, k: 0.693147180559945}}",
         "age,length\n1,5\n1,5\n");
  assert_near (trial_number (trial, "it/at_age", "", "lower"), 0, 0);
  assert_near (trial_number (trial, "it/at_age", "", "upper"), 2 + 3 * 1.644853627, 1e-6);
}

TEST (summaries_equal_their_fish)
{
  const char *keys = "with: {error: normal}";
  g_autoptr (Trial) fish =
    fit (keys, "age,length\n1,18\n1,20\n1,22\n2,31\n2,31\n4,44\n4,47\n4,50\n8,60\n");
  g_autoptr (Trial) summaries =
    fit (keys, "age,length,n,sd\n1,20,3,2\n2,31,2,0\n4,47,3,3\n8,60,1,\n9,99,0,\n6,50,4,\n");
  g_autoptr (Trial) counts =
    fit (keys, "age,length,n\n1,18,1\n1,20,1\n1,22,1\n2,31,2\n4,44,1\n4,47,1\n4,50,1\n8,60,1\n");
  assert_done (summaries, "skipped 1 row of several fish with no value in column 'sd': fish.csv:7");
  for (const char *const *name = (const char *const[]){ "linf", "k", "sigma", "n", "aic", NULL };
       *name; name++) {
    assert_close (value (summaries, *name), value (fish, *name), 1e-7);
    assert_close (value (counts, *name), value (fish, *name), 1e-7);
  }
}

/* A lognormal with median m and sigma 0.2 has mean m exp(0.02), and cv^2 = exp(0.04) - 1. */
TEST (lognormal_summaries_give_back_their_curve)
{
  g_autoptr (GString) text = g_string_new ("age,n,length,sd\n");
  for (int age = 1; age <= 6; age++) {
    const double mean = 70 * (1 - exp (-0.3 * (age + 1))) * exp (0.02);
    g_string_append_printf (text, "%d,1000000000000,%.15g,%.15g\n", age, mean,
                            mean * sqrt (expm1 (0.04)));
  }
  g_autoptr (Trial) trial = fit ("", text->str);
  assert_close (value (trial, "linf"), 70, 1e-8);
  assert_close (value (trial, "t0"), -1, 1e-8);
  assert_close (value (trial, "sigma"), 0.2, 1e-8);
}

TEST (neither_row_order_nor_unit_matters)
{
  const char *cases = "cases: {error: {a: {}, b: {error: normal}}, curve: {a: {}, b: {curve: "
                      "gompertz}, c: {curve: logistic}}}";
  for (guint64 seed = 1; seed <= 4; seed++) {
    g_autofree char *cm = simulated (seed, 200, seed % 2, "cm", FALSE);
    g_autofree char *mm = simulated (seed, 200, seed % 2, "mm", TRUE);
    g_autoptr (Trial) first = fit (cases, cm), second = fit (cases, mm);
    gsize n = 0;
    const double *expected = trial_numbers (first, "it/estimates", "", "estimate", &n);
    const double *got = trial_numbers (second, "it/estimates", "", "estimate", &n);
    g_assert_cmpuint (n, ==, 48);
    for (gsize i = 0; i < n; i++)
      assert_close (got[i], expected[i], 1e-6);
  }
}

TEST (both_methods_recover_simulated_fish)
{
  g_autofree char *fish = simulated (7, 3000, FALSE, "cm", FALSE);
  g_autofree char *shuffled = simulated (7, 3000, FALSE, "cm", TRUE);
  g_autoptr (Trial) ml = fit ("", fish), bayes = fit ("with: {method: bayes}", fish);
  g_autoptr (Trial) again = fit ("with: {method: bayes}", shuffled);
  assert_sampled_well (bayes, "it", 1.01);
  g_assert_cmpstr (trial_read (bayes, "out/it/estimates.csv"), ==,
                   trial_read (again, "out/it/estimates.csv"));
  g_assert_cmpuint (trial_count (bayes, "it/estimates", ""), ==, 5);

  const char *names[] = { "linf", "k", "t0" };
  const double truth[] = { 90, 0.2, -0.5 };
  for (gsize i = 0; i < 3; i++) {
    const double sd = cell (ml, names[i], "sd");
    assert_near (value (ml, names[i]), truth[i], 3 * sd);
    assert_near (value (bayes, names[i]), value (ml, names[i]), 0.15 * sd);
    assert_close (cell (bayes, names[i], "sd"), sd, 0.07);
  }
  assert_near (trial_number (bayes, "it/diagnostics", "parameter=k", "waic"), value (ml, "aic"), 1);
  assert_near (trial_number (bayes, "it/correlations", "first=k;second=t0", "correlation"),
               trial_number (ml, "it/correlations", "first=k;second=t0", "correlation"), 0.02);
}

TEST (every_curve_has_the_right_gradient)
{
  g_autoptr (Trial) trial =
    fit ("with: {method: bayes}, cases: {error: {a: {}, b: {error: normal}}, curve: {a: {}, b: "
         "{curve: gompertz}, c: {curve: logistic}}}",
         twelve);
  assert_sampled_well (trial, "it", 1.01);
}

/* With only linf free, sigma known and a flat prior, one more fish is normal, with variance
 * sigma^2 (1 + 1/n). */
TEST (the_bayesian_length_at_age_holds_the_error_of_the_curve)
{
  g_autoptr (Trial) trial = fit ("with: {method: bayes, error: normal, draws: 4000, priors: {k: "
                                 "50, t0: 0, sigma: 2, linf: 'uniform(1, 100)'}}",
                                 "age,length\n3,49\n3,51\n");
  assert_done (trial);
  const double sd = 2 * sqrt (1.5);
  assert_near (trial_number (trial, "it/at_age", "", "length"), 50, 0.06);
  assert_near (trial_number (trial, "it/at_age", "", "median"), 50, 0.06);
  assert_near (trial_number (trial, "it/at_age", "", "sd"), sd, 0.04);
  assert_near (trial_number (trial, "it/at_age", "", "upper"), 50 + 1.644854 * sd, 0.1);
}

TEST (data_with_no_answer_give_missing_values)
{
  static const char no_curve[] = "these ages define no curve", few[] = "too few data for a curve";
  static const struct {
    const char *keys, *rows, *message;
    double n;
  } cases[] = {
    { "", "", few, 0 },
    { "", "1,\n,20\n", few, 0 },
    { "", "1,10\n2,18\n3,24\n", few, 3 },
    { "method: bayes", "1,10\n1,11\n2,18\n2,19\n", few, 4 },
    { "", "1,10\n2,20\n3,30\n4,40\n", no_curve, 4 },
    { "", "1,10\n2,15\n3,25\n4,45\n", no_curve, 4 },
    { "curve: gompertz", "1,10\n2,20\n3,41\n4,85\n", no_curve, 4 },
    { "curve: logistic", "1,10\n2,20\n3,41\n4,85\n", no_curve, 4 },
    { "", "1,40\n2,30\n3,25\n4,23\n", no_curve, 4 },
    { "", "1,30\n2,30\n3,30\n4,30\n", no_curve, 4 },
    { "method: bayes", "1,30\n2,30\n3,30\n4,30\n", "every fish is 30 cm long", 4 },
    { "", "1,10\n2,31\n3,30\n4,29\n", no_curve, 4 },
    { "priors: {t0: 0}", "5,33\n6,32\n7,31\n8,30\n", no_curve, 4 },
    { "error: normal", "1,1e300\n2,1e305\n3,1e307\n4,1e308\n", no_curve, 4 },
    { "priors: {t0: 0}", "0,5\n1,20\n2,30\n3,35\n", "t0 must be below the youngest age, 0", 4 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *keys = g_strdup_printf ("with: {%s}", cases[i].keys);
    g_autofree char *fish = g_strconcat ("age,length (cm)\n", cases[i].rows, NULL);
    g_autoptr (Trial) trial = fit (keys, fish);
    assert_done (trial, cases[i].message);
    g_assert_true (isnan (value (trial, "linf")) && isnan (value (trial, "sigma")));
    assert_near (value (trial, "n"), cases[i].n, 0);
    g_assert_cmpuint (trial_count (trial, "it/fitted", "fitted="), ==, (gsize) cases[i].n);
  }
}

TEST (a_thin_group_does_not_stop_the_others)
{
  g_autoptr (Trial) trial =
    fit ("by: [sex]", "sex,age,length\nf,1,20\nf,2,31\nf,4,47\nf,8,60\nm,3,40\n");
  assert_done (trial, "too few data");
  g_assert_true (trial_estimate (trial, "sex=f;quantity=linf") > 60);
  g_assert_true (isnan (trial_estimate (trial, "sex=m;quantity=linf")));
}

TEST (warns_of_doubts_and_refuses_bad_input)
{
  static const struct {
    const char *keys, *fish;
    int status;
    const char *message;
  } cases[] = {
    { "", "age,length\n1,10\n2,19.6\n3,28\n4,36.3\n", 0, "is an extrapolation" },
    { "", "age,length\n1,100\n2,190\n4,270\n8,330\n", 0, "are they in mm?" },
    { "", "age,length\n1,200\n2,310\n4,470\n8,600\n", 0, "too long for most fish" },
    { "", "age,length\n1,20\n2,31\n4,47\n8,60\n", 0, "so each row is one fish" },
    { "", "age,length,caught\n1,20,9\n2,31,4\n4,47,7\n8,60,2\n", 0, "'caught' looks like a tally" },
    { "", "age,length,count\n1,20,9\n2,31,4\n4,47,7\n8,60,2\n", 0, "intervals are too narrow" },
    { "", "age,length,n\n1,20,1\n2,31,0\n", 0, "skipped 1 row of no fish: fish.csv:3" },
    { "priors: {linf: 2 kg}", twelve, 2, "linf" },
    { "priors: {linf: -5 mm}", twelve, 2, "linf" },
    { "", "age,length\n1,20\n2e11,31\n4e11,47\n8e11,60\n", 0, "is it in years?" },
    { "", "age,length\n1,20\n-2,31\n", 1, "fish.csv:3: column 'age': must be" },
    { "", "age,length\n1,0\n", 1, "fish.csv:2: column 'length': must be above 0" },
    { "", "age,length,sd\n1,20,2\n", 1, "a column 'sd' but no column 'n'" },
    { "priors: {k: 'normal(1, 1)'}", twelve, 2, "'k' can only be fixed at a number" },
    { "priors: {sigma: 1}", twelve, 2, "only under `method: bayes`" },
    { "curve: gompertz, priors: {t0: 0}", twelve, 2, "the gompertz curve has no 't0'" },
    { "priors: {linf: 0}", twelve, 2, "linf" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *keys = g_strdup_printf ("with: {%s}", cases[i].keys);
    g_autoptr (Trial) trial = fit (keys, cases[i].fish);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
  g_autoptr (Trial) tuna = fit ("", "age,length (cm)\n1,200\n2,310\n4,470\n8,600\n");
  assert_lacks (tuna->err, "warning");
}

TEST (gives_the_curve_between_the_ages)
{
  g_autoptr (Trial) trial = fit ("publish: [estimates, curve]", twelve);
  assert_done (trial);
  gsize n = 0;
  const double *ages = trial_numbers (trial, "it/curve", "", "age", &n),
               *medians = trial_numbers (trial, "it/curve", "", "median", &n),
               *uppers = trial_numbers (trial, "it/curve", "", "upper", &n);
  g_assert_cmpuint (n, ==, 101);
  for (gsize i = 0; i < n; i++) {
    assert_near (ages[i], 1 + 0.11 * (double) i, 1e-12);
    assert_close (
      medians[i],
      -value (trial, "linf") * expm1 (-value (trial, "k") * (ages[i] - value (trial, "t0"))), 1e-9);
    assert_close (uppers[i], medians[i] * exp (1.644853627 * value (trial, "sigma")), 1e-8);
  }
}

TEST (the_curve_of_some_draws_is_near_that_of_all)
{
  g_autoptr (Trial) trial = fit ("publish: [at_age, curve], with: {method: bayes}", twelve);
  assert_done (trial);
  for (const char *const *column = (const char *const[]){ "median", "lower", "upper", NULL };
       *column; column++)
    assert_close (trial_number (trial, "it/curve", "age=12", *column),
                  trial_number (trial, "it/at_age", "age=12", *column), 0.01);
}
