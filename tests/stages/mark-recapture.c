#include "trial.h"

#include <fishway/random.h>
#include <fishway/stats.h>
#include <gsl/gsl_randist.h>

/* The parameters and the rows of each input. What is NULL is as in the simplest study. */
typedef struct {
  const char *with, *tags, *catches, *recaptures, *sites, *strata, *retention;
} Study;

static char *
csv (const char *header, const char *rows, const char *fallback)
{
  return g_strconcat (header, "\n", rows ? rows : fallback, NULL);
}

static Trial *
fit (Study study)
{
  g_autofree char *keys =
    g_strdup_printf ("publish: [estimates, fit, draws, return_draws, diagnostics], with: {%s}",
                     study.with ? study.with : "draws: 250, warmup: 200");
  g_autofree char *tags = csv ("year,site,tags", study.tags, "2001,mouth,500\n");
  g_autofree char *catches = csv ("year,site,catch", study.catches, "2001,trap,800\n");
  g_autofree char *recaptures =
    csv ("year,tag_site,site,recaptures", study.recaptures, "2001,mouth,trap,45\n");
  g_autofree char *sites = csv ("site,stratum,role,pooled,tag_loss", study.sites,
                                "mouth,river,tagging,,\ntrap,river,recapture,,\nfence,river,count,,"
                                "\nseine,river,recapture,false,true\n");
  g_autofree char *strata =
    csv ("stratum,min_returns,max_returns", study.strata, "river,0,1000000\n");
  g_autofree char *retention = csv ("year,retained,lost", study.retention, "");
  return trial_stage ("mark-recapture", keys, "tags", tags, "catches", catches, "recaptures",
                      recaptures, "sites", sites, "strata", strata, "retention", retention, NULL);
}

static FwMoments
moments_of (Trial *trial, const char *table, const char *where, const char *column)
{
  gsize n = 0;
  const double *values = trial_numbers (trial, table, where, column, &n);
  return fw_moments (values, n);
}

/* Summing over flat returns leaves 1 / e, so e ~ beta(R, M - R + 1), and the mean of the returns
 * is (C + 1) E[1 / e] - 1. */
TEST (one_trap_has_the_posterior_in_closed_form)
{
  g_autoptr (Trial) trial = fit ((Study){ "model: annual, draws: 5000" });
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_sampled_well (trial, "it", 1.01);
  assert_close (trial_estimate (trial, "quantity=efficiency"), fw_beta_quantile (0.5, 45, 456),
                0.008);
  assert_close (trial_number (trial, "it/estimates", "quantity=efficiency", "upper"),
                fw_beta_quantile (0.95, 45, 456), 0.012);
  assert_close (moments_of (trial, "it/return_draws", "stratum=total", "returns").mean,
                801.0 * 500 / 44 - 1, 0.008);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=movement"), ==, 0);

  /* The prediction is beta-binomial, with 5%, 50% and 95% at about 31, 44 and 60. */
  assert_near (trial_number (trial, "it/fit", "", "observed"), 45, 0);
  assert_near (trial_number (trial, "it/fit", "", "lower"), 31, 1);
  assert_near (trial_number (trial, "it/fit", "", "expected"), 44, 1);
  assert_near (trial_number (trial, "it/fit", "", "upper"), 60, 1);
}

static const char *const small_parameters[] = {
  "returns[1,a]",           "returns[2,a]",           "returns[1,b]",
  "efficiency_mean[trap]",  "efficiency_mean[fence]", "efficiency_dispersion[trap]",
  "efficiency[1,trap]",     "efficiency[2,trap]",     "efficiency[1,seine]",
  "movement_mean[mouth,a]", "movement_mean[mouth,b]", "movement_dispersion[mouth]",
  "movement[1,mouth,b]",    "movement[2,mouth,a]",    "retention[1]",
};
enum { SMALL = G_N_ELEMENTS (small_parameters) };

static double
binomial (double k, double n, double p)
{
  return exp (fw_ln_choose (n, k)) * pow (p, k) * pow (1 - p, n - k);
}

static double
draw_about (gsl_rng *random, double mean, double u)
{
  return gsl_ran_beta (random, mean * (1 - u) / u, (1 - mean) * (1 - u) / u);
}

/* Draws the small study's parameters from their priors, as the model is written down and with none
 * of the sampler's algebra, and returns their likelihood. Two values that `draws` lacks come last.
 */
static double
draw_small_study (gsl_rng *random, double *values)
{
  const double a1 = gsl_ran_flat (random, 4, 12), a2 = gsl_ran_flat (random, 4, 12);
  const double b1 = gsl_ran_flat (random, 4, 12), retention = gsl_ran_beta (random, 6, 2);
  const double trap = gsl_ran_beta (random, 3, 5), fence = gsl_ran_beta (random, 3, 5);
  const double u_trap = gsl_ran_beta (random, 2, 12), u_fence = gsl_ran_beta (random, 2, 12);
  const double e1 = draw_about (random, trap, u_trap), e2 = draw_about (random, trap, u_trap);
  const double e_fence = draw_about (random, fence, u_fence), seine = gsl_ran_beta (random, 2, 3);
  const double u_move = gsl_ran_beta (random, 2, 12);
  double mean[3], weights[3], move1[3], move2[3];
  gsl_ran_dirichlet (random, 3, (const double[]){ 3, 5, 3 }, mean);
  for (int k = 0; k < 3; k++)
    weights[k] = mean[k] * (1 - u_move) / u_move;
  gsl_ran_dirichlet (random, 3, weights, move1);
  gsl_ran_dirichlet (random, 3, weights, move2);

  const double drawn[SMALL + 2] = { a1,       a2,       b1,        trap,    fence,   u_trap,
                                    e1,       e2,       seine,     mean[0], mean[1], u_move,
                                    move1[1], move2[0], retention, e_fence, move2[2] };
  memcpy (values, drawn, sizeof drawn);
  return binomial (2, a1, e1) * binomial (4, a2, e2) * binomial (1, a1, e_fence)
         * binomial (3, b1, seine) * binomial (2, 10, 0.8 * move1[0] * e1)
         * binomial (0, 6, 0.8 * move2[0] * e2)
         * binomial (3, 10, 0.8 * move1[1] * retention * seine);
}

TEST (the_hierarchy_agrees_with_importance_sampling)
{
  g_autoptr (Trial) trial = fit ((Study){
    .with = "draws: 3000, tag_survival: 0.8, priors: {efficiency_mean: 'beta(3, 5)', efficiency: "
            "'beta(2, 3)', dispersion: 'beta(2, 12)', movement_mean: 'beta(5, 3)'}",
    .tags = "1,mouth,10\n2,mouth,6\n",
    .catches = "1,trap,2\n2,trap,4\n1,fence,1\n1,seine,3\n",
    .recaptures = "1,mouth,trap,2\n1,mouth,seine,3\n",
    .sites =
      "mouth,b,tagging,,\ntrap,a,recapture,,\nfence,a,count,false,\nseine,b,recapture,false,true\n",
    .strata = "a,4,12\nb,4,12\nc,4,12\n",
    .retention = "1,6,2\n" });
  assert_done (trial);
  assert_sampled_well (trial, "it", 1.01);

  const double fence = trial_estimate (trial, "quantity=efficiency;site=fence");
  const double last_share = trial_estimate (trial, "quantity=movement;year=2;stratum=c");
  g_autoptr (gsl_rng) random = fw_random_new (1, 0);
  double total = 0, below_median = 0, last_below_median = 0, sums[SMALL] = { 0 },
         squares[SMALL] = { 0 }, values[SMALL + 2];
  for (int draw = 0; draw < 300000; draw++) {
    const double weight = draw_small_study (random, values);
    total += weight;
    below_median += weight * (values[SMALL] < fence);
    last_below_median += weight * (values[SMALL + 1] < last_share);
    for (int i = 0; i < SMALL; i++) {
      sums[i] += weight * values[i];
      squares[i] += weight * values[i] * values[i];
    }
  }
  assert_near (below_median / total, 0.5, 0.02);
  assert_near (last_below_median / total, 0.5, 0.02);
  for (int i = 0; i < SMALL; i++) {
    const FwMoments sampled = moments_of (trial, "it/draws", "", small_parameters[i]);
    const double mean = sums[i] / total, sd = sqrt (squares[i] / total - mean * mean);
    assert_near (sampled.mean, mean, 0.05 * sd);
    assert_close (sampled.sd, sd, 0.05);
  }
  assert_close (moments_of (trial, "it/return_draws", "year=1;stratum=total", "returns").mean,
                (sums[0] + sums[2]) / total + 8, 0.01);
}

TEST (a_year_without_tags_borrows_the_pooled_efficiency)
{
  /* The trap takes a tenth of the run in every year. */
  g_autoptr (Trial) trial = fit ((Study){
    .with = "priors: {dispersion: 'beta(1, 1000)'}",
    .tags = "1,mouth,2000\n2,mouth,2000\n3,mouth,\n5,mouth,2000\n6,mouth,2000\n",
    .catches = "1,trap,800\n2,trap,900\n3,trap,3000\n4,trap,\n5,trap,700\n6,trap,500\n",
    .recaptures = "1,mouth,trap,195\n2,mouth,trap,210\n5,mouth,trap,200\n6,mouth,trap,\n" });
  assert_done (trial);
  assert_close (trial_estimate (trial, "quantity=returns;year=3;stratum=total"), 30000, 0.1);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "year=4"), ==, 0);
  g_assert_cmpuint (trial_count (trial, "it/fit", ""), ==, 3);
}

/* More years than one block of the densities holds. The counts are their expected values. */
TEST (recovers_twenty_years_in_three_branches)
{
  static const double movement[] = { 0.5, 0.3, 0.2 }, efficiency = 0.08, tags = 4000;
  g_autoptr (GString) tagged = g_string_new (NULL), caught = g_string_new (NULL),
                      seen = g_string_new (NULL);
  for (int year = 1; year <= 20; year++) {
    g_string_append_printf (tagged, "%d,mouth,%.0f\n", year, tags);
    for (int k = 0; k < 3; k++) {
      const double e = efficiency * (1 + 0.2 * sin (year + k)),
                   returns = 2000 * (k + 1) + 200 * year;
      g_string_append_printf (caught, "%d,%c,%.0f\n", year, 'a' + k, returns * e);
      g_string_append_printf (seen, "%d,mouth,%c,%.0f\n", year, 'a' + k, tags * movement[k] * e);
    }
  }
  g_autoptr (Trial) trial = fit (
    (Study){ "tag_survival: 1, warmup: 300, draws: 400, chains: 2", tagged->str, caught->str,
             seen->str, "mouth,A,tagging,,\na,A,recapture,,\nb,B,recapture,,\nc,C,recapture,,\n",
             "A,0,1e6\nB,0,1e6\nC,0,1e6\n" });
  assert_done (trial);
  assert_sampled_well (trial, "it", 1.1);
  /* With one tagging site, the counts fix only returns / movement in each branch. */
  for (int year = 1; year <= 20; year++)
    for (int k = 0; k < 3; k++) {
      const char *where = trial_printf (trial, "year=%d;stratum=%c;quantity=", year, 'A' + k);
      assert_close (trial_estimate (trial, trial_printf (trial, "%sreturns", where))
                      / trial_estimate (trial, trial_printf (trial, "%smovement", where)),
                    (2000 * (k + 1) + 200 * year) / movement[k], 0.15);
    }
}

TEST (recovers_a_run_of_many_millions)
{
  g_autoptr (Trial) trial = fit ((Study){ .with = "model: annual",
                                          .tags = "2001,mouth,1000000\n",
                                          .catches = "2001,trap,4000000\n",
                                          .recaptures = "2001,mouth,trap,50000\n",
                                          .strata = "river,0,1e10\n" });
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_close (trial_estimate (trial, "quantity=returns;stratum=river"), 8e7, 0.001);
}

TEST (rows_that_are_left_out_change_nothing)
{
  g_autoptr (Trial) plain = fit ((Study){ "model: annual, draws: 200" });
  g_autoptr (Trial) crowded = fit ((Study){
    .with = "model: annual, draws: 200, years: [2001, 2002], exclude: [seine]",
    .tags = "2002,mouth,7\n2001,seine,30\n2001,mouth,500\n2000,mouth,9\n",
    .catches = "2001,seine,70\n2001,fence,99\n2001,mouth,5000\n2001,trap,800\n2000,trap,50\n",
    .recaptures = "2001,seine,trap,3\n2001,mouth,seine,8\n2001,mouth,mouth,4\n2001,mouth,fence,2\n"
                  "2000,mouth,trap,1\n2001,mouth,trap,45\n" });
  assert_done (crowded, "are ignored, in 2 rows: recaptures.csv:4, recaptures.csv:5",
               "tags of years with no catch are not used, in 1 row: tags.csv:2");
  g_assert_cmpstr (trial_read (plain, "out/it/estimates.csv"), ==,
                   trial_read (crowded, "out/it/estimates.csv"));
}

TEST (says_what_it_assumes_and_refuses)
{
  static const char seined[] = "2001,trap,800\n2001,seine,20\n";
  static const struct {
    Study study;
    int status;
    const char *message;
  } cases[] = {
    { { .catches = seined }, 0, "a `tag_loss` site operated in 2001" },
    { { .catches = seined, .retention = "2001,9,0\n" }, 0, "every tag is taken to have stayed on" },
    { { .strata = "river,0,1000000\nbrook,0,50\n" },
      0,
      "brook in 2001: there is no catch, so the prior decides" },
    { { .strata = "river,0,9000\n" }, 0, "river in 2001: the upper limit is near max_returns" },
    { { "model: annual", .catches = "2001,trap,800\n2002,trap,9\n" },
      0,
      "river in 2002: no tags were looked for" },
    { { .tags = "2001,mouth,-1\n" }, 1, "tags.csv:2: column 'tags': must be at least 0" },
    { { .catches = "2001,trap,8.5\n" }, 1, "catches.csv:2: column 'catch': '8.5' is not a whole" },
    { { .catches = "2001,trap,8\n2001,trap,9\n" },
      1,
      "catches.csv:3: year 2001, site trap is repeated" },
    { { .tags = "2001,mouth,44\n" },
      1,
      "recaptures.csv:2: column 'recaptures': 45 is more than the 44 tags" },
    { { .strata = "river,0,800\n" },
      1,
      "catches.csv:2: column 'catch': 800 is not below the max_returns" },
    { { .strata = "river,900,900\n" }, 1, "strata.csv:2: column 'max_returns': must be above" },
    { { .tags = "2001,mouht,500\n" }, 1, "site 'mouht' is not in the input 'sites'" },
    { { .strata = "brook,0,10\n" }, 1, "stratum 'river' is not in the input 'strata'" },
    { { .sites = "mouth,river,tags,,\n" }, 1, "column 'role': 'tags' is not known" },
    { { .strata = "river,0,9000\ntotal,0,12000\n" },
      1,
      "strata.csv:3: column 'stratum': 'total' is kept" },
    { { .retention = "2001,0,3\n" }, 1, "retention.csv:2: column 'retained': must be above 0" },
    { { .tags = "" }, 1, "45 recaptured, but no tags were placed at mouth in 2001" },
    { { .catches = "" }, 1, "45 recaptured, but trap has no catch in 2001" },
    { { .recaptures = "" }, 1, "there is no usable recapture" },
    { { "years: [1990, 1991]" }, 1, "there is no usable recapture" },
    { { "exclude: [sein]" },
      1,
      "`exclude` names 'sein', which is not in the input 'sites'; did you mean 'seine'?" },
    { { "priors: {dispersion: 'uniform(0, 1)'}" }, 2, "'dispersion' must be a beta(a, b)" },
    { { "priors: {efficiency: 'beta(2, 2) < 0.5'}" }, 2, "with no bounds" },
    { { "tag_survival: 0" }, 2, "'tag_survival' must be above 0" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = fit (cases[i].study);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}

TEST (returns_are_at_least_the_fish_that_were_handled)
{
  g_autoptr (Trial) tagged = fit ((Study){ "model: annual", .catches = "2001,trap,40\n" });
  assert_done (tagged,
               "total in 2001: the model's lower limit is below the 500 fish that were tagged");
  assert_near (trial_number (tagged, "it/estimates", "stratum=total", "lower"), 500, 0);
  assert_near (moments_of (tagged, "it/return_draws", "stratum=total", "returns").least, 500, 0);

  g_autoptr (Trial) counted =
    fit ((Study){ "model: annual", .catches = "2001,trap,800\n2001,fence,8500\n" });
  assert_done (counted, "does not fit 1 catch at a `tagging` or `count` site",
               "below the 8500 fish that were counted");
  assert_near (trial_number (counted, "it/estimates", "stratum=river;quantity=returns", "lower"),
               8500, 0);
}

TEST (other_headers_units_and_cases_change_nothing)
{
  g_autoptr (Trial) plain = fit ((Study){ "model: annual" });
  g_autoptr (Trial) trial = trial_stage (
    "mark-recapture", "with: {model: annual, exclude: Seine}", "tags",
    "Year,site,marked\n2001,Mouth,500\n", "catches",
    "year,site,catch (thousands)\n2001,trap,0.8\n2001,seine,0.1\n", "recaptures",
    "year,tag site,site,recaptured\n2001,mouth,TRAP,45\n", "sites",
    "site,stratum,role\nmouth,river,Tagging\ntrap,River,recapture\nseine,river,recapture\n",
    "strata", "stratum,min_returns,max_returns (millions)\nriver,0,1\n", NULL);
  assert_done (trial, "took 'Seine' as 'seine'", "`exclude` leave out 1 row of 'catches'");
  assert_lacks (trial->err, "warning");
  g_assert_cmpstr (trial_read (trial, "out/it/estimates.csv"), ==,
                   trial_read (plain, "out/it/estimates.csv"));
}

/* No tag is looked for in the north, so little but its prior bears on the movement. */
TEST (sensitivity_sees_the_prior_of_movement)
{
  g_autoptr (Trial) trial = trial_stage (
    "mark-recapture", "with: {model: annual, priors: {movement: 'beta(30, 30)'}}", "tags",
    "year,site,tags\n2001,mouth,500\n", "catches", "year,site,catch\n2001,trap,800\n", "recaptures",
    "year,tag_site,site,recaptures\n2001,mouth,trap,45\n", "sites",
    "site,stratum,role\nmouth,south,tagging\ntrap,south,recapture\n", "strata",
    "stratum,min_returns,max_returns\nnorth,0,100000\nsouth,0,100000\n", NULL);
  g_assert_cmpfloat (
    trial_number (trial, "it/sensitivity", "stratum=south;quantity=movement", "prior"), >, 0.05);
}
