/* The limits are those of R's binom.test and poisson.test. */
#include "trial.h"

static Trial *
petersen (const char *keys, const char *rows)
{
  g_autofree char *samples = g_strconcat ("marked,caught,recaptured\n", rows, NULL);
  return trial_stage ("petersen", keys, "samples", samples, NULL);
}

static double
abundance (Trial *trial, const char *column)
{
  return trial_number (trial, "it/estimates", "quantity=abundance", column);
}

TEST (one_sample_gives_chapmans_estimate)
{
  g_autoptr (Trial) trial = petersen ("with: {tag_survival: 0.9}", "400,350,28\n");
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_close (abundance (trial, "estimate"), 361.0 * 351 / 29 - 1, 1e-12);
  assert_close (abundance (trial, "sd"), 732.732595724, 1e-9);
  assert_close (abundance (trial, "lower"), 3332.111951374, 1e-9);
  assert_close (abundance (trial, "upper"), 6266.058034616, 1e-9);
}

TEST (several_samples_give_schnabels_estimate)
{
  g_autoptr (Trial) trial =
    petersen ("with: {level: 0.95}", "0,30,0\n30,40,5\n65,45,8\n100,50,11\n");
  assert_done (trial);
  assert_close (abundance (trial, "estimate"), 365, 1e-12);
  assert_close (abundance (trial, "sd"), 76.2002519681, 1e-9);
  assert_close (abundance (trial, "lower"), 255.5299653282, 1e-9);
  assert_close (abundance (trial, "upper"), 593.4089844415, 1e-9);
}

TEST (holds_at_huge_counts)
{
  g_autoptr (Trial) trial = petersen ("", "100000000,20000000,2000000\n");
  assert_close (abundance (trial, "lower"), 998897138.76, 1e-8);
  assert_close (abundance (trial, "upper"), 1001104442.28, 1e-8);
}

TEST (has_limits_at_the_extremes)
{
  g_autoptr (Trial) all = petersen ("", "50,10,10\n");
  assert_near (abundance (all, "lower"), 50, 0);
  assert_close (abundance (all, "upper"), 50 / pow (0.05, 0.1), 1e-9);

  g_autoptr (Trial) none = petersen ("", "50,10,0\n");
  assert_done (none, "fewer than 7 recaptures", "no upper limit");
  assert_close (abundance (none, "lower"), 50 / (1 - pow (0.05, 0.1)), 1e-9);
  g_assert_true (isnan (abundance (none, "upper")));
}

TEST (gives_no_estimate_without_marks_or_catch)
{
  static const char *const rows[] = { "", "0,10,0\n", "10,0,0\n0,5,0\n" };
  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++) {
    g_autoptr (Trial) trial = petersen ("", rows[i]);
    assert_done (trial, "there is no estimate");
    g_assert_true (isnan (abundance (trial, "estimate")));
  }
}

TEST (refuses_impossible_counts)
{
  static const char *const cases[][2] = {
    { "5,10,6\n", "samples.csv:2: column 'recaptured': must be at most marked (5)" },
    { "50,10,11\n", "samples.csv:2: column 'recaptured': must be at most caught (10)" },
    { "50,10,1\n50,,1\n", "samples.csv:3: column 'caught': the value is missing" },
    { "-1,10,0\n", "samples.csv:2: column 'marked': must be at least 0" },
    { "10,20,6\n", "6 is more than the 5 marked fish that a `tag_survival` of 0.5 leaves" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = petersen ("with: {tag_survival: 0.5}", cases[i][0]);
    assert_failed (trial, cases[i][1]);
  }
}

TEST (the_population_is_at_least_the_fish_that_were_seen)
{
  g_autoptr (Trial) one = petersen ("", "30,40,25\n");
  assert_done (one, "45 fish are known to exist");
  assert_near (abundance (one, "lower"), 45, 0);
  g_autoptr (Trial) several = petersen ("", "0,20,0\n20,20,19\n21,20,20\n");
  assert_near (abundance (several, "estimate"), 21, 0);
  assert_near (abundance (several, "lower"), 21, 0);
}

TEST (reads_counts_in_thousands_and_under_other_names)
{
  g_autoptr (Trial) trial =
    trial_stage ("petersen", "", "samples", "Marks (000s),Captured,Recaps\n0.4,350,28\n", NULL);
  assert_close (abundance (trial, "estimate"), 401.0 * 351 / 29 - 1, 1e-12);
}
