#include "trial.h"

#include <fishway/random.h>
#include <gsl/gsl_randist.h>

/* Simulated, with a greater linf in lake 2. */
#define LAKES                                                                                      \
  "lake,age,length (cm)\n1,1,21.6\n1,2,29.7\n1,3,40.5\n1,4,45.1\n1,5,48\n1,7,51.4\n1,9,54.6\n"     \
  "1,12,57.7\n2,1,21.9\n2,2,34.5\n2,3,41.5\n2,4,49.9\n2,5,54.1\n2,7,62.8\n2,9,62.4\n2,12,64.6\n"   \
  "3,1,20.4\n3,2,31.3\n3,3,38.3\n3,4,45.3\n3,5,49.1\n3,7,54.4\n3,9,56.9\n3,12,57.7\n"

static Trial *
fit (const char *keys, const char *fish)
{
  return trial_stage ("von-bertalanffy", keys, "fish", fish, NULL);
}

static double
cell (Trial *trial, const char *separate, const char *column)
{
  return trial_number (trial, "it/comparison", trial_printf (trial, "separate=%s", separate),
                       column);
}

static void
assert_equals_nls_in_r (Trial *trial)
{
  static const struct {
    const char *separate;
    double parameters, rss, aicc, p_f, p_chi;
  } models[] = {
    { "none", 3, 0.07336356338, 120.1262913, 2.520403389e-05, 5.178415066e-08 },
    { "linf", 5, 0.0166168083, 91.32190057, 0.1940960842, 0.05772806389 },
    { "k", 5, 0.04088544569, 112.9305266, 0.0004309447969, 3.447295877e-06 },
    { "t0", 5, 0.05991098282, 122.1005832, 2.707042095e-05, 4.502407545e-08 },
    { "linf+k", 7, 0.01223927696, 92.64237542, 0.569746228, 0.4065278787 },
    { "linf+t0", 7, 0.01140855868, 90.95550259, 0.9652033521, 0.9449092804 },
    { "k+t0", 7, 0.02646744934, 111.1527462, 0.001751898728, 3.886998704e-05 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++) {
    const char *name = models[i].separate;
    assert_near (cell (trial, name, "parameters"), models[i].parameters, 0);
    assert_near (cell (trial, name, "df"), 9 - models[i].parameters, 0);
    assert_close (cell (trial, name, "rss"), models[i].rss, 1e-8);
    assert_near (cell (trial, name, "aicc"), models[i].aicc, 1e-6);
    assert_near (cell (trial, name, "delta_aicc"), models[i].aicc - 90.95550259, 1e-6);
    assert_close (cell (trial, name, "p_f"), models[i].p_f, 1e-6);
    assert_close (cell (trial, name, "p_chi"), models[i].p_chi, 1e-6);
  }
  assert_close (cell (trial, "linf+k+t0", "rss"), 0.01135481223, 1e-8);
  g_assert_cmpuint (trial_count (trial, "it/comparison", "chi_square=;df=;p_chi=;p_f="), ==, 1);
  g_assert_cmpuint (trial_count (trial, "it/models", ""), ==, 72);
  assert_close (trial_number (trial, "it/models", "separate=linf;lake=2;quantity=linf", "estimate"),
                65.6873271629, 1e-6);
  assert_close (trial_number (trial, "it/models", "separate=linf;lake=3;quantity=k", "estimate"),
                0.3219351333, 1e-6);
}

TEST (equals_nls_and_anova_in_r)
{
  const char *text =
    "Growth differs by lake (p = 2.5e-05); the model of least AICc separates linf+t0.";
  g_autoptr (Trial) trial = fit ("with: {compare: lake}", LAKES);
  assert_done (trial, text);
  assert_lacks (trial->err, "warning");
  assert_equals_nls_in_r (trial);
  g_assert_cmpstr (trial_text (trial, "it/finding", "best=linf+t0", "text"), ==, text);
}

TEST (other_curves_and_fixed_parameters_are_compared)
{
  g_autoptr (Trial) gompertz = fit ("with: {compare: lake, curve: gompertz, error: normal}", LAKES);
  assert_close (cell (gompertz, "g", "rss"), 88.3285899, 1e-8);
  g_autoptr (Trial) fixed = fit ("with: {compare: lake, priors: {t0: 0}}", LAKES);
  g_assert_cmpuint (trial_count (fixed, "it/comparison", ""), ==, 4);
  assert_close (cell (fixed, "linf", "rss"), 0.04293356467, 1e-8);
  assert_near (cell (fixed, "linf", "df"), 2, 0);
}

TEST (the_usual_outputs_are_those_of_by)
{
  g_autoptr (Trial) compared = fit ("with: {compare: lake}", LAKES "10,3,40\n");
  g_autoptr (Trial) by = fit ("by: [lake]", LAKES "10,3,40\n");
  for (const char *const *name =
         (const char *const[]){ "estimates", "at_age", "correlations", "fitted", NULL };
       *name; name++) {
    const char *path = trial_printf (by, "out/it/%s.csv", *name);
    g_assert_nonnull (trial_read (by, path));
    g_assert_cmpstr (trial_read (compared, path), ==, trial_read (by, path));
  }
  g_assert_cmpuint (trial_count (by, "it/comparison", "") + trial_count (by, "it/models", "")
                      + trial_count (by, "it/finding", ""),
                    ==, 0);
}

TEST (thin_groups_and_fish_of_no_group_are_left_out)
{
  g_autoptr (Trial) trial =
    fit ("with: {compare: lake}", LAKES ",4,90\n0,3,40\n4,1,10\n4,2,20\n4,3,30\n4,4,40\n");
  assert_done (trial, "skipped 1 row with no value in column 'lake': fish.csv:26",
               "lake=0: too few data", "lake=4: these ages define no curve",
               "lake=0 has no curve of its own, and is left out");
  assert_equals_nls_in_r (trial);

  static const char *const thin[] = { "sex,age,length\nf,1,20\nf,2,31\nf,4,47\nf,8,60\nm,3,40\n",
                                      "sex,age,length\n,1,20\n" };
  for (gsize i = 0; i < G_N_ELEMENTS (thin); i++) {
    g_autoptr (Trial) alone = fit ("with: {compare: sex}", thin[i]);
    assert_done (alone, "that needs 2 groups with a curve");
    g_assert_cmpuint (trial_count (alone, "it/comparison", "rss=;aicc=;p_f="), ==, 8);
    g_assert_cmpuint (trial_count (alone, "it/finding", "best=;text="), ==, 1);
  }
}

/* With the same fish in each of the most groups allowed, every model is the one curve. */
TEST (groups_that_are_alike_do_not_differ)
{
  g_autoptr (GString) text = g_string_new ("lake,age,length (cm)\n");
  for (int lake = 0; lake < 50; lake++)
    g_string_append_printf (text, "%d,1,20\n%d,2,33\n%d,4,45\n%d,8,60\n", lake, lake, lake, lake);
  g_autoptr (Trial) trial = fit ("with: {compare: lake}", text->str);
  assert_done (trial, "No difference in growth by lake was found (p = 1).");
  assert_near (cell (trial, "none", "chi_square"), 0, 1e-8);
  assert_near (cell (trial, "linf+k", "parameters"), 101, 0);

  g_string_append (text, "50,1,20\n");
  g_autoptr (Trial) more = fit ("with: {compare: lake}", text->str);
  assert_failed (more, "has 51 groups, and the most is 50");
}

/* Of 200 samples with one curve, 20 are expected below p = 0.1, with an sd of 4.2. */
TEST (the_test_holds_its_size)
{
  g_autoptr (gsl_rng) random = fw_random_new (3, 0);
  g_autoptr (GString) text = g_string_new ("sample,sex,age,length (cm)\n");
  for (int i = 0; i < 200 * 40; i++) {
    const int age = 1 + i / 2 % 10;
    g_string_append_printf (
      text, "%d,%c,%d,%.1f\n", i / 40, "fm"[i % 2], age,
      gsl_ran_lognormal (random, log (-60 * expm1 (-0.3 * (age + 0.5))), 0.08));
  }
  g_autoptr (Trial) trial =
    fit ("by: [sample], with: {compare: sex}, publish: [comparison]", text->str);
  gsize n = 0, below = 0;
  const double *p = trial_numbers (trial, "it/comparison", "separate=none", "p_f", &n);
  for (gsize i = 0; i < n; i++)
    below += p[i] < 0.1;
  assert_near ((double) below, 20, 12);
}

/* The young fish of a small form and the old fish of a large one lie along no curve together. */
TEST (a_model_that_is_a_straight_line_is_tested_without_estimates)
{
  g_autoptr (Trial) trial = fit (
    "with: {compare: form, error: normal}",
    "form,age,length (cm)\na,1,10\na,2,14\na,3,16\na,4,17.2\nb,5,50\nb,6,70\nb,7,80\nb,8,85.3\n");
  assert_done (trial, "the model that separates none fits best as a straight line");
  g_assert_cmpuint (trial_count (trial, "it/models", "separate=none;estimate="), ==, 6);
  /* That of lm(length ~ age). */
  assert_close (cell (trial, "none", "rss"), 674.377262, 1e-4);
}

TEST (refuses_what_cannot_be_compared)
{
  static const Fault faults[] = {
    { "with: {compare: lake, method: bayes}", LAKES, 2, "`compare` needs `method: ml`" },
    { "with: {compare: lake, priors: {linf: 60, k: 0.3, t0: 0}}", LAKES, 2, "nothing to compare" },
    { "with: {compare: age}", LAKES, 2, "a column of the stage's own" },
    { "with: {compare: unit}", LAKES, 2, "a column of the stage's own" },
    { "with: {compare: sex}", LAKES, 1, "has no column 'sex'" },
    { "by: [lake], with: {compare: lake}", LAKES, 1, "a column that is not in `by`" },
    { "with: {compare: sex}", "sex,age,length\nF,1,20\nf,2,30\n", 0, "differ only in case" },
  };
  assert_faults ("von-bertalanffy", "fish", faults);
}

TEST (the_report_has_the_finding_and_a_panel_for_each_group)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "fish.csv", LAKES);
  trial_run (trial,
             "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
             "  growth: {use: von-bertalanffy, in: fish, with: {compare: lake}}\n"
             "  report: {use: report}\n",
             "--strict");
  assert_done (trial);
  assert_contains (trial_read (trial, "out/report.html"), "Growth differs by lake");
  assert_contains (trial_read (trial, "out/report.html"), "3 panels");
}
