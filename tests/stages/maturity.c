#include "row-order.h"

#include <fishway/random.h>
#include <gsl/gsl_randist.h>

/* Simulated. */
static const char counts[] =
  "length (cm),n,n_mature\n20,6,0\n25,11,0\n30,14,2\n35,9,1\n40,12,11\n45,10,7\n50,7,7\n55,4,4\n";

static Trial *
fit (const char *keys, const char *fish)
{
  return trial_stage ("maturity", keys, "fish", fish, NULL);
}

static double
cell (Trial *trial, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "quantity=%s", quantity),
                       column);
}

/* The limits are where the deviance of a glm with an offset has risen by qchisq(0.9, 1). */
static void
assert_equals_glm_in_r (Trial *trial, const char *x50, const char *x95)
{
  const struct {
    const char *quantity;
    double values[4];
  } rows[] = {
    { x50, { 37.757852713, 1.279330173, 35.64598159, 39.94437820 } },
    { x95, { 47.941052394, 2.672080819, 44.27291685, 53.46765099 } },
    { "slope", { 0.2891467389, 0.06429342372, 0.1966804184, 0.4112578715 } },
    { "intercept", { -10.9175599789, 2.43173466241, NAN, NAN } },
    { "log_likelihood", { -23.71701551, NAN, NAN, NAN } },
    { "n", { 73, NAN, NAN, NAN } },
    { "n_mature", { 32, NAN, NAN, NAN } },
  };
  const char *const columns[] = { "estimate", "sd", "lower", "upper" };
  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++)
    for (gsize j = 0; j < G_N_ELEMENTS (columns); j++)
      if (isnan (rows[i].values[j]))
        g_assert_true (isnan (cell (trial, rows[i].quantity, columns[j])));
      else
        assert_close (cell (trial, rows[i].quantity, columns[j]), rows[i].values[j], 1e-7);
}

TEST (fits_and_predicts_as_glm_does)
{
  g_autoptr (Trial) trial = trial_stage ("maturity", "", "fish", counts, "at",
                                         "age,length (mm),lower\n3,330,1\n4,,1\n", NULL);
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_equals_glm_in_r (trial, "l50", "l95");
  assert_contains (trial->out,
                   "Half of the fish are mature at 37.8 cm (90% interval 35.6 to 39.9)");
  assert_close (trial_number (trial, "it/predicted", "age=3", "proportion_mature"), 0.2016976533,
                1e-7);
  assert_close (trial_number (trial, "it/predicted", "age=3", "lower"), 0.1053010004, 1e-7);
  assert_close (trial_number (trial, "it/predicted", "age=3", "upper"), 0.3516553688, 1e-7);
  g_assert_true (isnan (trial_number (trial, "it/predicted", "age=4", "proportion_mature")));
  assert_close (trial_number (trial, "it/fitted", "length=45", "fitted"),
                1 / (1 + exp (10.9175599789 - 45 * 0.2891467389)), 1e-7);
  assert_near (trial_number (trial, "it/fitted", "length=45", "observed"), 0.7, 1e-15);
  assert_ignores_row_order ("maturity", "", "fish", counts, "estimates", "fitted", "curve");
}

/* The fish of `counts`, one to a row or one kind to a row. */
static char *
coded (const char *header, const char *mature, const char *immature, gboolean tallied)
{
  static const int n[][2] = { { 6, 0 },  { 11, 0 }, { 12, 2 }, { 8, 1 },
                              { 1, 11 }, { 3, 7 },  { 0, 7 },  { 0, 4 } };
  GString *text = g_string_new (header);
  for (int i = 0; i < 8; i++)
    for (int state = 0; state < 2; state++)
      for (int row = 0; row < (tallied ? 1 : n[i][state]); row++)
        g_string_append_printf (text, "%d,%s,%d\n", 20 + 5 * i, state ? mature : immature,
                                tallied ? n[i][state] : 1);
  return g_string_free (text, FALSE);
}

TEST (codes_of_any_type_equal_counts)
{
  static const struct {
    const char *keys, *mature, *immature;
  } cases[] = {
    { "", "Mature", "IMMATURE" },
    { "", "TRUE", "FALSE" },
    { "", "1", "0" },
    { "with: {mature_codes: [2.0, 3], immature_codes: [1.0]}", "2.0", "1.0" },
    { "with: {mature_codes: [mûr], immature_codes: [no]}", "MÛR", "No" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *fish = coded (i % 2 ? "length,mature,Count\n" : "length,mature,haul\n",
                                   cases[i].mature, cases[i].immature, i % 2);
    g_autoptr (Trial) trial = fit (cases[i].keys, fish);
    assert_done (trial, i % 2 ? "skipped 4 rows of no fish" : "each row is one fish");
    assert_equals_glm_in_r (trial, "l50", "l95");
  }
}

TEST (age_is_the_predictor_when_asked_for_or_alone)
{
  g_autofree char *alone = coded ("age,mature,haul\n", "1", "0", FALSE);
  g_autoptr (Trial) by_default = fit ("", alone);
  assert_done (by_default, "maturity is fitted on age");
  assert_equals_glm_in_r (by_default, "a50", "a95");
  g_assert_cmpstr (trial_text (by_default, "it/estimates", "quantity=slope", "unit"), ==,
                   "per year");

  g_autofree char *both = coded ("age,mature,length\n21,1,\n,1,1\n", "1", "0", FALSE);
  g_autoptr (Trial) asked = fit ("with: {predictor: age}", both);
  assert_done (asked, "skipped 1 row with no value in column 'age': fish.csv:3");
  assert_near (cell (asked, "n", "estimate"), 74, 0);
}

/* Two lengths fix the line: the shares are 1/4 and 3/4, and each logit has variance 1 / (n p q). */
TEST (two_lengths_have_a_closed_form_at_any_count)
{
  for (int digits = 2; digits <= 12; digits += 5) {
    const double n = pow (10, digits);
    g_autofree char *fish =
      g_strdup_printf ("length,n,n_mature\n30,%.0f,%.0f\n40,%.0f,%.0f\n", n, n / 4, n, 3 * n / 4);
    g_autoptr (Trial) trial = fit ("", fish);
    assert_close (cell (trial, "l50", "estimate"), 35, 1e-9);
    assert_close (cell (trial, "slope", "estimate"), log (9) / 10, 1e-9);
    assert_close (cell (trial, "slope", "sd"), sqrt (2 / (n * 3 / 16)) / 10, 1e-9);
    assert_close (cell (trial, "l50", "upper") - 35, 1.644854 * cell (trial, "l50", "sd"), 0.05);
  }
}

/* Of 400 samples, 360 are expected within 90% limits, with an sd of 6. */
TEST (limits_cover_simulated_truth)
{
  g_autoptr (gsl_rng) random = fw_random_new (5, 0);
  g_autoptr (GString) text = g_string_new ("sample,length (cm),mature\n");
  for (int i = 0; i < 400 * 100; i++) {
    const double length = round (gsl_ran_flat (random, 20, 60));
    g_string_append_printf (text, "%d,%g,%u\n", i / 100, length,
                            gsl_ran_bernoulli (random, 1 / (1 + exp (-0.2 * (length - 38)))));
  }
  g_autoptr (Trial) trial = fit ("by: [sample], publish: [estimates]", text->str);
  const char *const where[] = { "quantity=l50", "quantity=l95", "quantity=slope" };
  const double truth[] = { 38, 38 + log (19) / 0.2, 0.2 };
  for (gsize i = 0; i < 3; i++) {
    gsize n = 0, covered = 0;
    const double *lower = trial_numbers (trial, "it/estimates", where[i], "lower", &n);
    const double *upper = trial_numbers (trial, "it/estimates", where[i], "upper", &n);
    for (gsize k = 0; k < n; k++)
      covered += lower[k] < truth[i] && truth[i] < upper[k];
    assert_near ((double) covered, 360, 18);
  }
}

TEST (weak_data_give_no_impossible_limit)
{
  g_autoptr (Trial) flat = fit ("", "length,n,n_mature\n30,5,2\n40,5,3\n");
  assert_done (flat, "the data set no lower or upper limit to l50");
  assert_close (cell (flat, "l50", "estimate"), 35, 1e-9);
  g_assert_true (isnan (cell (flat, "l50", "lower")) && isnan (cell (flat, "l95", "upper")));
  g_assert_cmpfloat (cell (flat, "slope", "lower"), <, 0);

  g_autoptr (Trial) early = fit ("", "age,n,n_mature\n1,20,12\n2,20,15\n3,20,19\n");
  assert_near (cell (early, "a50", "lower"), 0, 0);
  g_autoptr (Trial) adults = fit ("", "age,n,n_mature\n1,100,90\n2,100,93\n");
  assert_done (adults, "a50 is below 0");
}

TEST (fish_that_do_not_overlap_show_a_step)
{
  g_autoptr (Trial) trial =
    trial_stage ("maturity", "", "fish", "length,mature\n20,0\n35,0\n50,1\n61,1\n", "at",
                 "length (mm)\n424\n425\n426\n", NULL);
  assert_done (trial, "No fish below 50 cm is mature and none above 35 cm is immature: the data "
                      "show a step, and no curve");
  assert_near (cell (trial, "l50", "estimate"), 42.5, 0);
  assert_near (cell (trial, "n_mature", "estimate"), 2, 0);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "estimate="), ==, 4);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "sd=;lower=;upper="), ==, 7);
  gsize n = 0;
  const double *shares =
    trial_numbers (trial, "it/predicted", "lower=;upper=", "proportion_mature", &n);
  g_assert_cmpuint (n, ==, 3);
  for (gsize i = 0; i < n; i++)
    assert_near (shares[i], 0.5 * (double) i, 0);

  g_autoptr (Trial) touching = fit ("", "age,n,n_mature\n1,9,0\n2,9,8\n3,9,9\n");
  assert_done (touching, "the data show a step");
  assert_near (cell (touching, "a50", "estimate"), 2, 0);
}

TEST (thin_groups_are_missing_and_the_others_go_on)
{
  static const struct {
    const char *rows, *message;
  } cases[] = {
    { "b,,3,1\n", "no fish has both its length and its maturity" },
    { "b,30,3,3\nb,40,2,2\n", "all fish are mature" },
    { "b,30,3,0\n", "all fish are immature" },
    { "b,30,3,1\n", "all fish are of one length, 30 cm" },
    { "b,30,3,3\nb,40,2,0\n", "maturity does not rise with length" },
    { "b,30,3,2\nb,40,3,1\n", "maturity does not rise with length" },
    { "b,30.1,3,1\nb,40.7,9,3\nb,52.3,6,2\n", "maturity does not rise with length" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *fish =
      g_strconcat ("lake,length,n,n_mature\na,30,8,2\na,40,8,6\n", cases[i].rows, NULL);
    g_autoptr (Trial) trial =
      trial_stage ("maturity", "by: [lake]", "fish", fish, "at", "length\n35\n", NULL);
    assert_done (trial, cases[i].message);
    assert_close (trial_estimate (trial, "lake=a;quantity=l50"), 35, 1e-9);
    g_assert_cmpuint (trial_count (trial, "it/estimates", "lake=b;estimate="), ==, 5);
    g_assert_cmpuint (trial_count (trial, "it/predicted", "lake=b;proportion_mature="), ==, 1);
  }
}

TEST (refuses_bad_input)
{
  static const Fault faults[] = {
    { "", "length,mature\n30,mature\n31,spent\n", 1,
      "fish.csv:3: column 'mature': 'spent' is in neither `mature_codes` nor `immature_codes`; the "
      "codes found are 'mature', 'spent'. Put each in one of those lists, or in `missing` of "
      "`read`" },
    { "with: {immature_codes: [1, 2]}", counts, 2, "the code '1' is in both" },
    { "with: {mature_codes: [M], immature_codes: [m]}", counts, 2, "the code 'm' is in both" },
    { "", "length,n,n_mature\n30,2,3\n", 1, "fish.csv:2: column 'n_mature': must be" },
    { "", "length,n,n_mature,mature\n30,2,1,1\n", 1, "both 'mature' and 'n_mature'" },
    { "", "length,stage\n30,2\n", 1, "has no column 'mature'" },
    { "", "length,n_mature\n30,2\n", 1, "but no column 'n'" },
    { "", "FL,mature\n30,1\n", 1, "has no column 'length'" },
    { "with: {predictor: age}", counts, 1, "has no column 'age'" },
    { "", "length,mature\n-30,1\n", 1, "fish.csv:2: column 'length': must be" },
    { "", "length,mature,caught\n30,1,4\n30,0,9\n40,1,7\n40,0,2\n", 0,
      "'caught' looks like a tally" },
    { "", "length,mature\n310,0\n350,1\n380,0\n420,1\n", 0, "too long for most fish" },
  };
  assert_faults ("maturity", "fish", faults);
  g_autoptr (Trial) trial = trial_stage ("maturity", "", "fish", counts, "at", "age\n3\n", NULL);
  assert_failed (trial, "at.csv has no column 'length'");
}

TEST (the_report_draws_one_ogive)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "fish.csv", counts);
  trial_run (trial,
             "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
             "  ogive: {use: maturity, in: fish}\n  report: {use: report}\n",
             "--strict");
  assert_done (trial);
  g_auto (GStrv) parts =
    g_strsplit (trial_read (trial, "out/report.html"), "alt=\"Maturity ogive", -1);
  g_assert_cmpuint (g_strv_length (parts), ==, 2);
}
