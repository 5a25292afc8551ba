#include "row-order.h"

#include <fishway/random.h>
#include <gsl/gsl_randist.h>

#define FOUR_CURVES                                                                                \
  "beverton-holt: {}, ricker: {curve: ricker}, hockey-stick: {curve: hockey-stick}, power: "       \
  "{curve: power}"
#define EACH_CURVE "cases: {curve: {" FOUR_CURVES ", proportional: {curve: proportional}}}"

/* Made up. */
static const char pairs[] =
  "year,spawners,recruits\n1,200,710\n2,450,850\n3,900,1700\n4,1500,1850\n5,2400,1250\n"
  "6,700,1100\n7,1200,2300\n8,3000,1500\n9,330,560\n10,1900,1400\n";
static const char *const bounded_curves[] = { "beverton-holt", "ricker", "hockey-stick" };

static Trial *
fit (const char *keys, const char *csv)
{
  return trial_stage ("stock-recruit", keys, "series", csv, NULL);
}

static double
cell (Trial *trial, const char *curve, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates",
                       trial_printf (trial, "curve=%s;quantity=%s", curve, quantity), column);
}

static double
value (Trial *trial, const char *curve, const char *quantity)
{
  return cell (trial, curve, quantity, "estimate");
}

/* From nls in R, with the reference points found on its curve by optimize and uniroot. */
TEST (least_squares_equals_r)
{
  static const char *const cells[][2] = {
    { "alpha", "estimate" },
    { "beta", "estimate" },
    { "alpha", "sd" },
    { "beta", "sd" },
    { "sigma", "estimate" },
    { "aic", "estimate" },
    { "s_msy", "estimate" },
    { "msy", "estimate" },
    { "msy", "sd" },
    { "s_eq", "estimate" },
    { "autocorrelation", "estimate" },
  };
  static const struct {
    const char *curve;
    double values[G_N_ELEMENTS (cells)], upper_at_1800;
  } cases[] = {
    { "beverton-holt",
      { 4.157452, 0.002079319, 1.372656, 0.001032832, 0.2861077, 149.1833, 396.1499, 326.3173,
        93.83100, 1118.617, -0.06482382 },
      1961.982 },
    { "ricker",
      { 2.898656, 0.0006290355, 0.3971430, 8.897572e-05, 0.2498580, 146.4738, 593.7645, 353.9825,
        93.51440, 1337.132, -0.07613474 },
      1997.511 },
    { "hockey-stick",
      { 2.056368, 0.001258987, 0.2933962, 0.0002318992, 0.2853538, 149.1305, 794.2894, 512.3917,
        128.0859, 1306.681, -0.1249705 },
      2028.431 },
    { "power",
      { 96.22975, 0.3713540, 78.81816, 0.1190121, 0.3175265, 151.2671, 207.1986, 350.7559, 114.0824,
        1001.691, -0.01584355 },
      1974.403 },
  };
  g_autoptr (Trial) trial = fit ("with: {spawners_per_recruit: 0.8}, " EACH_CURVE, pairs);
  assert_done (trial, "a proportional curve has no reference points");
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const char *curve = cases[i].curve;
    for (gsize j = 0; j < G_N_ELEMENTS (cells); j++)
      assert_close (cell (trial, curve, cells[j][0], cells[j][1]), cases[i].values[j], 2e-5);
    assert_close (value (trial, curve, "u_msy"),
                  value (trial, curve, "msy")
                    / (value (trial, curve, "msy") + value (trial, curve, "s_msy")),
                  1e-12);
    assert_close (trial_number (trial, "it/curve",
                                trial_printf (trial, "curve=%s;spawners=1800", curve), "upper"),
                  cases[i].upper_at_1800, 2e-5);
  }
  const double t = 1.859548038; /* on 8 degrees of freedom */
  assert_close (cell (trial, "power", "beta", "lower"), 0.3713540 - t * 0.1190121, 1e-5);
  assert_close (cell (trial, "ricker", "alpha", "lower"),
                2.898656 * exp (-t * 0.3971430 / 2.898656), 1e-5);
  g_assert_cmpuint (trial_count (trial, "it/curve", "spawners=0;recruits=0;lower=0;upper=0"), ==,
                    5);
  g_assert_cmpuint (trial_count (trial, "it/curve", "curve=ricker"), ==, 101);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=beta"), ==, 4);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=r_max"), ==, 3);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=s_max"), ==, 2);
}

static double
recruits_on (gsize bounded_curve, double alpha, double beta, double s)
{
  return alpha
         * (const double[]){ s / (1 + beta * s), s * exp (-beta * s),
                             fmin (s, 1 / beta) }[bounded_curve];
}

TEST (capacity_and_its_spawners_lie_on_the_curve)
{
  g_autoptr (Trial) trial = fit (EACH_CURVE, pairs);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=msy"), ==, 0);
  for (gsize i = 0; i < G_N_ELEMENTS (bounded_curves); i++) {
    const char *curve = bounded_curves[i];
    const double alpha = value (trial, curve, "alpha"), beta = value (trial, curve, "beta");
    const double r_max = value (trial, curve, "r_max");
    assert_close (recruits_on (i, alpha, beta, value (trial, curve, "s_half")), r_max / 2, 1e-9);
    assert_close (recruits_on (i, alpha, beta, i == 0 ? 1e15 : value (trial, curve, "s_max")),
                  r_max, 1e-9);
  }
}

TEST (bias_correction_raises_the_slope_by_half_the_variance)
{
  g_autoptr (Trial) trial =
    fit ("with: {spawners_per_recruit: 1, bias_correct: true}, " EACH_CURVE, pairs);
  assert_close (value (trial, "ricker", "s_eq"),
                (log (2.898656) + 0.2498580 * 0.2498580 / 2) / 0.0006290355, 1e-6);
}

enum { STOCKS = 40, YEARS = 12, BREAKS = 3000 };

static double
least_sigma_on_a_grid (gsize bounded_curve, const double *s, const double *r)
{
  double least = HUGE_VAL;
  for (int step = 0; step <= BREAKS; step++) {
    double sum = 0, squares = 0;
    for (int i = 0; i < YEARS; i++) {
      const double e =
        log (r[i] / recruits_on (bounded_curve, 1, exp (-10.0 * step / BREAKS), s[i]));
      sum += e;
      squares += e * e;
    }
    least = fmin (least, squares - sum * sum / YEARS);
  }
  return sqrt (least / (YEARS - 2));
}

TEST (no_point_of_a_fine_grid_beats_the_search)
{
  g_autoptr (gsl_rng) random = fw_random_new (7, 0);
  g_autoptr (GString) csv = g_string_new ("stock,spawners,recruits\n");
  double s[STOCKS][YEARS], r[STOCKS][YEARS];
  for (int k = 0; k < STOCKS; k++)
    for (int i = 0; i < YEARS; i++) {
      s[k][i] = 10 * ceil (gsl_ran_flat (random, 0, 30));
      r[k][i] = ceil (recruits_on (2, 50, 0.01, s[k][i]) * gsl_ran_lognormal (random, 0, 0.9));
      g_string_append_printf (csv, "%d,%.0f,%.0f\n", k, s[k][i], r[k][i]);
    }
  g_autoptr (Trial) trial = fit ("by: [stock], " EACH_CURVE, csv->str);
  for (int k = 0; k < STOCKS; k++)
    for (gsize c = 0; c < G_N_ELEMENTS (bounded_curves); c += 2) {
      const double found =
        value (trial, trial_printf (trial, "%s;stock=%d", bounded_curves[c], k), "sigma");
      const double on_grid = least_sigma_on_a_grid (c, s[k], r[k]);
      g_assert_cmpfloat (found, <=, on_grid * (1 + 1e-9));
      assert_close (found, on_grid, 0.02);
    }
}

TEST (without_density_dependence_only_alpha_is_given)
{
  g_autoptr (Trial) trial = fit ("with: {spawners_per_recruit: 1}, " EACH_CURVE,
                                 "spawners,recruits\n1,1\n2,4\n4,16\n8,64\n");
  assert_done (trial, "no density dependence", "only if 0 < beta < 1, and beta is 2");
  const double sigma = log (2) * sqrt (5.0 / 2);
  for (gsize i = 0; i < G_N_ELEMENTS (bounded_curves); i++) {
    const char *curve = bounded_curves[i];
    assert_close (value (trial, curve, "alpha"), sqrt (8), 1e-12);
    assert_close (cell (trial, curve, "alpha", "sd"), sqrt (8) * sigma / 2, 1e-12);
    assert_close (value (trial, curve, "aic"), value (trial, "proportional", "aic") + 2, 1e-12);
    assert_close (trial_number (trial, "it/fitted",
                                trial_printf (trial, "curve=%s;spawners=8", curve), "fitted"),
                  8 * sqrt (8), 1e-12);
  }
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=r_max;estimate="), ==, 3);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=msy;estimate="), ==, 4);
}

TEST (without_a_rise_only_the_capacity_is_given)
{
  g_autoptr (Trial) trial = fit (EACH_CURVE, "spawners,recruits\n1,8\n2,4\n4,2\n8,1\n");
  assert_done (trial, "no rise of recruits with spawners");
  for (gsize i = 0; i < G_N_ELEMENTS (bounded_curves); i += 2) {
    assert_close (value (trial, bounded_curves[i], "r_max"), sqrt (8), 1e-12);
    g_assert_true (isnan (value (trial, bounded_curves[i], "alpha")));
  }
  g_assert_cmpuint (trial_count (trial, "it/curve", "curve=power;spawners=0;recruits="), ==, 1);
}

TEST (a_stock_that_cannot_replace_itself_has_no_catch)
{
  g_autoptr (Trial) trial = fit ("with: {spawners_per_recruit: 0.1}, " EACH_CURVE, pairs);
  assert_done (trial, "cannot replace itself");
  g_assert_cmpuint (trial_count (trial, "it/estimates", "estimate=0;upper="), ==, 12);
}

TEST (pairs_by_year_and_then_skips)
{
  g_autoptr (Trial) trial = fit (
    "with: {lag: 2}",
    "year,spawners,recruits\n1,10,\n2,20,\n3,30,11\n4,40,22\n6,60,44\n7,0,55\n8,80,66\n9,,77\n");
  assert_done (trial, "skipped 3 pairs", "left out 1 pair with 0 spawners", "series.csv:7");
  assert_near (trial_estimate (trial, "quantity=n"), 4, 0);
  assert_near (trial_number (trial, "it/fitted", "year=1;spawners=10", "recruits"), 11, 0);
  assert_near (trial_number (trial, "it/fitted", "year=6;spawners=60", "recruits"), 66, 0);
}

/* The 5%, 50% and 95% points of alpha and beta, from the posterior integrated on a grid in R. */
TEST (the_posterior_equals_numerical_integration)
{
  static const struct {
    const char *curve;
    double quantiles[2][3];
  } cases[] = {
    { "beverton-holt", { { 2.187, 3.82, 7.624 }, { 0.0006426, 0.001812, 0.004741 } } },
    { "ricker", { { 2.071, 2.813, 3.68 }, { 0.000402, 0.0006062, 0.0007806 } } },
    { "hockey-stick", { { 1.574, 2.115, 3.194 }, { 0.0008658, 0.001303, 0.00223 } } },
    { "power", { { 18.11, 94.65, 448.4 }, { 0.1477, 0.3738, 0.614 } } },
  };
  const char *parameters[] = { "alpha", "beta" }, *columns[] = { "lower", "estimate", "upper" };
  g_autoptr (Trial) trial =
    fit ("with: {method: bayes, draws: 5000, spawners_per_recruit: 1}, " EACH_CURVE, pairs);
  assert_done (trial);
  assert_sampled_well (trial, "it", 1.01);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    for (gsize p = 0; p < 2; p++) {
      /* Monte Carlo error is a few hundredths of the interval in the tails, and less at the median.
       */
      const double *expected = cases[i].quantiles[p], width = log (expected[2] / expected[0]);
      for (gsize q = 0; q < 3; q++)
        assert_near (log (cell (trial, cases[i].curve, parameters[p], columns[q])),
                     log (expected[q]), (q == 1 ? 0.02 : 0.08) * width);
    }
  assert_close (value (trial, "hockey-stick", "s_max"), 1 / value (trial, "hockey-stick", "beta"),
                1e-6);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=aic"), ==, 0);
}

/* With sigma known, ln alpha is conjugate: ln(R / S) has a mean of 2.5 ln 2, with variance 1/4. */
TEST (a_narrow_prior_and_a_vague_one_give_the_conjugate_posterior)
{
  const double prior_sds[] = { 0.25, 3 };
  for (gsize i = 0; i < G_N_ELEMENTS (prior_sds); i++) {
    g_autofree char *keys = g_strdup_printf (
      "with: {method: bayes, curve: proportional, priors: {alpha: 'lognormal(0, %g)', sigma: 1}}",
      prior_sds[i]);
    g_autoptr (Trial) trial = fit (keys, "spawners,recruits\n1,2\n2,8\n3,24\n4,64\n");
    const double variance = 1 / (4 + pow (prior_sds[i], -2)),
                 alpha = trial_estimate (trial, "quantity=alpha");
    assert_near (log (alpha), variance * 4 * 2.5 * log (2), 0.12 * sqrt (variance));
    assert_close (trial_number (trial, "it/fitted", "spawners=3", "fitted"), 3 * alpha, 1e-9);
  }
}

TEST (row_order_does_not_matter)
{
  assert_ignores_row_order ("stock-recruit", "with: {lag: 1}, " EACH_CURVE, "series", pairs,
                            "estimates", "fitted", "curve");
  assert_ignores_row_order ("stock-recruit", "with: {method: bayes, draws: 50, warmup: 50}",
                            "series", "spawners,recruits\n1,3\n2,5\n2,4\n5,7\n9,8\n9,6\n",
                            "estimates", "fitted");
}

TEST (thin_data_give_missing_values)
{
  const char *const thin[] = { "spawners,recruits\n", "spawners,recruits\n1,\n,2\n",
                               "spawners,recruits\n1,2\n2,3\n3,4\n",
                               "spawners,recruits\n1,2\n1,3\n2,4\n2,5\n" };
  for (gsize i = 0; i < G_N_ELEMENTS (thin); i++) {
    g_autoptr (Trial) trial = fit ("with: {spawners_per_recruit: 1}, cases: {method: {ml: {}, "
                                   "bayes: {method: bayes}}, curve: {" FOUR_CURVES "}}",
                                   thin[i]);
    assert_done (trial, "a fit needs 4 pairs, with 3 distinct numbers of spawners");
    g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=msy"), ==, 8);
    g_assert_cmpuint (trial_count (trial, "it/estimates", "estimate="), ==,
                      trial_count (trial, "it/estimates", "") - 8);
  }
}

TEST (speaks_of_odd_input)
{
  static const Fault faults[] = {
    { "with: {curve: proportional}",
      "year,spawners,recruits\n1,1,9\n2,2,1\n3,1,9\n4,3,1\n5,1,9\n6,2,1\n7,1,9\n8,2,1\n", 0,
      "have an autocorrelation of -0.8" },
    { "with: {curve: power}", "spawners,recruits\n10000,5\n10001,9\n10002,4\n10003,20\n", 0,
      "alpha is too far from 1" },
    { "with: {bias_correct: true}", pairs, 0, "which need 'spawners_per_recruit'" },
    { "with: {method: bayes, curve: power, spawners_per_recruit: 1, priors: {beta: 1.2}}", pairs, 0,
      "in every draw" },
    { "with: {lag: 1}", "spawners,recruits\n1,2\n", 1, "needs a column 'year'" },
    { "", "spawners,recruits\n1,-2\n", 1, "series.csv:2: column 'recruits'" },
    { "", "year,spawners,recruits\n1,1,2\n1,3,4\n", 1, "series.csv:3" },
    { "with: {priors: {alpha: 2}}", pairs, 2, "'priors' need 'method: bayes'" },
    { "with: {method: bayes, priors: {beta: 0}}", pairs, 2, "the beta of this curve is above 0" },
  };
  assert_faults ("stock-recruit", "series", faults);
}

TEST (a_failed_start_names_the_parameter_or_the_row)
{
  static const Fault faults[] = {
    { "with: {method: bayes, curve: ricker, priors: {beta: 'uniform(100, 200)'}}", pairs, 1,
      "alpha has no finite value, with beta = 150;" },
    { "with: {method: bayes, lag: 2, priors: {alpha: 1, sigma: 1e-300}}", pairs, 1,
      "the observation at series.csv:4 is impossible, with beta = " },
  };
  assert_faults ("stock-recruit", "series", faults);
}

TEST (the_limits_of_the_exploitation_rate_are_shares)
{
  g_autoptr (Trial) trial =
    fit ("with: {spawners_per_recruit: 1}", "spawners,recruits\n400,900\n450,1500\n900,1000\n1500,"
                                            "1900\n2400,1050\n700,800\n1200,1700\n3000,1400\n");
  assert_near (trial_number (trial, "it/estimates", "quantity=u_msy", "upper"), 1, 0);
  g_autoptr (Trial) weak = fit ("with: {spawners_per_recruit: 0.25}", pairs);
  assert_near (trial_number (weak, "it/estimates", "quantity=u_msy", "lower"), 0, 0);
}

TEST (spawners_per_recruit_follows_the_units_of_the_columns)
{
  static const struct {
    const char *header, *given, *plain, *message;
  } cases[] = {
    { "SSB (t),Recruitment (thousands)", "800 g", "0.8", "is taken as 'spawners'" },
    { "ssb_kg,rec", "0.0008 t", "0.8", "from the end of its header" },
    { "spawners (t),recruits (thousands)", "0.8", "0.8",
      "spawners in t over recruits in thousands" },
    { "spawners (thousands),recruits (millions)", "1", "1000", "is 1000 spawners in thousands" },
    { "spawners,recruits (thousands)", "1", "1",
      "warning: stage 'it': 'spawners_per_recruit' is taken" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *csv = g_strconcat ("year,", cases[i].header, strchr (pairs, '\n'), NULL);
    g_autofree char *given =
      g_strdup_printf ("with: {spawners_per_recruit: %s, lag: 0 years}", cases[i].given);
    g_autofree char *plain = g_strdup_printf ("with: {spawners_per_recruit: %s}", cases[i].plain);
    g_autoptr (Trial) trial = fit (given, csv), reference = fit (plain, pairs);
    assert_done (trial, cases[i].message);
    assert_close (trial_estimate (trial, "quantity=msy"),
                  trial_estimate (reference, "quantity=msy"), 1e-9);
  }
  g_autoptr (Trial) unknown = fit ("with: {spawners_per_recruit: 2 kg}", pairs);
  assert_failed (unknown, "is in kg for each fish, but the spawners are in no unit");
}
