#include "trial.h"

static const char six[] =
  "length (cm),weight (kg)\n18.2,0.071\n29.5,0.322\n38.4,0.655\n46.7,1.27\n53.6,1.79\n61,2.9\n";

static void
assert_equals_lm_in_r (Trial *trial)
{
  static const struct {
    const char *where, *column;
    double value;
  } cells[] = {
    { "quantity=log_a", "estimate", -11.425489019 },
    { "quantity=log_a", "sd", 0.1717860811 },
    { "quantity=b", "estimate", 3.028686233 },
    { "quantity=b", "lower", 2.928832607 },
    { "quantity=sigma", "estimate", 0.04661927056 },
    { "quantity=r_squared", "estimate", 0.9990442334 },
    { "quantity=p_isometry", "estimate", 0.5733499621 },
    { "quantity=aic", "estimate", -20.8253356 },
    { "quantity=n", "estimate", 6 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cells); i++)
    assert_close (trial_number (trial, "it/estimates", cells[i].where, cells[i].column),
                  cells[i].value, 1e-8);
  assert_close (trial_number (trial, "it/estimates", "quantity=a", "upper"), exp (-11.059267414),
                1e-8);
}

TEST (fits_and_predicts)
{
  g_autoptr (Trial) trial =
    trial_stage ("length-weight", "", "fish", six, "at", "age,length (mm)\n3,400\n4,\n", NULL);
  assert_done (trial);
  assert_equals_lm_in_r (trial);
  const double median = exp (-11.425489019) * pow (40, 3.028686233);
  assert_close (trial_number (trial, "it/predicted", "age=3", "median_weight"), median, 1e-7);
  assert_close (trial_number (trial, "it/predicted", "age=3", "mean_weight"),
                median * exp (pow (0.04661927056, 2) / 2), 1e-7);
  g_assert_true (isnan (trial_number (trial, "it/predicted", "age=4", "mean_weight")));
  assert_near (trial_number (trial, "it/fitted", "length=61", "residual"),
               log (2.9) + 11.425489019 - 3.028686233 * log (61), 1e-7);
}

TEST (order_units_zeros_and_gaps_change_nothing)
{
  g_autoptr (Trial) trial = trial_stage (
    "length-weight", "", "fish",
    "length (mm),weight (g)\n610,2900\n30,0\n384,655\n182,71\n400,\n536,1790\n295,322\n467,1270\n",
    NULL);
  assert_done (trial, "left out 1 fish with a length or weight of 0: fish.csv:3", "skipped 1 row");
  assert_equals_lm_in_r (trial);
  g_assert_cmpuint (trial_count (trial, "it/fitted", ""), ==, 6);
  g_assert_cmpuint (trial_count (trial, "it/predicted", ""), ==, 0);
}

TEST (names_a_typing_error_and_keeps_it)
{
  g_autoptr (GString) text = g_string_new ("length,weight\n");
  for (int length = 10; length < 50; length++)
    g_string_append_printf (text, "%d,%g\n", length,
                            pow (length, 3) * (length == 30 ? 1e-4 : 1e-5));
  g_autoptr (Trial) trial = trial_stage ("length-weight", "", "fish", text->str, NULL);
  assert_done (trial, "1 fish is more than 4 sigma from the line", "fish.csv:22");
  assert_near (trial_estimate (trial, "quantity=n"), 40, 0);
}

TEST (thin_data_warn_and_impossible_data_fail)
{
  static const char *const thin[] = { "length,weight\n", "length,weight\n10,1\n20,8\n",
                                      "length,weight\n10,1\n10,2\n10,3\n" };
  for (gsize i = 0; i < G_N_ELEMENTS (thin); i++) {
    g_autoptr (Trial) trial = trial_stage ("length-weight", "", "fish", thin[i], NULL);
    assert_done (trial, "too few data for a line");
    g_assert_cmpuint (trial_count (trial, "it/estimates", "estimate="), ==, 9);
  }
  g_autoptr (Trial) trial =
    trial_stage ("length-weight", "", "fish", "length,weight\n10,-1\n", NULL);
  assert_failed (trial, "fish.csv:2: column 'weight': must be");
}

TEST (headers_are_read_as_people_write_them)
{
  g_autoptr (Trial) trial = trial_stage (
    "length-weight", "", "fish",
    "Length [mm],mass_g\n610,2900\n384,655\n182,71\n536,1790\n295,322\n467,1270\n", NULL);
  assert_done (trial, "'mass_g' of fish.table is taken as 'weight'");
  assert_equals_lm_in_r (trial);

  g_autoptr (Trial) grams =
    trial_stage ("length-weight", "", "fish", "length,weight\n20,82\n30,275\n40,655\n", NULL);
  assert_done (grams, "times what is usual for their length");
}

TEST (the_report_says_that_predicted_lengths_are_taken_as_exact)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "fish.csv",
               "age,length (cm),weight (g)\n1,18,71\n2,30,322\n3,38,655\n5,47,1270\n8,54,1790\n");
  trial_run (trial, "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
                    "  growth: {use: von-bertalanffy, in: fish}\n"
                    "  weight: {use: length-weight, in: {fish: fish, at: growth.at_age}}\n"
                    "  report: {use: report}\n");
  assert_done (trial);
  assert_contains (trial_read (trial, "out/report.html"),
                   "takes the results of <a href=\"#stage-growth\"");
}

TEST (gives_the_curve_between_the_lengths)
{
  g_autoptr (Trial) trial = trial_stage ("length-weight", "publish: [curve]", "fish", six, NULL);
  gsize n = 0;
  const double *lengths = trial_numbers (trial, "it/curve", "", "length", &n),
               *weights = trial_numbers (trial, "it/curve", "", "fitted", &n);
  g_assert_cmpuint (n, ==, 101);
  assert_near (lengths[50], (18.2 + 61) / 2, 1e-12);
  assert_close (weights[50], exp (-11.425489019) * pow (39.6, 3.028686233), 1e-7);
}
