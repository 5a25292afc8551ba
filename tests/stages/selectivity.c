#include "trial.h"

static const char lengths[] = "age,length (cm)\n4,50\n3,40\n";

static double
at_age (Trial *trial, const char *where, const char *column)
{
  return trial_number (trial, "it/selectivity", where, column);
}

TEST (retains_the_normal_share_between_the_limits)
{
  /* In the season, age 3 is 45 cm with sd 4.5, so the limits are at -1 and +2 sd. */
  g_autoptr (Trial) trial = trial_stage (
    "selectivity", "with: {cv: 0.1, min_length: 40.5, max_length: 54}", "lengths", lengths, NULL);
  assert_done (trial);
  assert_near (at_age (trial, "age=3", "retained"), 0.977249868051821 - 0.158655253931457, 1e-12);
  assert_near (at_age (trial, "age=4", "length"), 50, 0);
  assert_lacks (trial_read (trial, "out/it/selectivity.csv"), "catch_weight");
}

TEST (interpolates_the_sd_and_converts_millimetres)
{
  g_autoptr (Trial) trial =
    trial_stage ("selectivity", "with: {season: 0.25, cv: 0.5, length_weight: [-11, 3]}", "lengths",
                 "age,length (mm),sd (mm)\n3,400,20\n4,480,60\n", NULL);
  assert_done (trial, "'cv' is ignored");
  assert_near (at_age (trial, "age=3", "sd"), 3, 1e-12);
  assert_near (at_age (trial, "age=3", "retained"), 1, 0);
  assert_close (at_age (trial, "age=3", "catch_weight"), exp (-11) * 42 * 42 * 42, 1e-12);
}

TEST (refuses_bad_input)
{
  static const Fault faults[] = {
    { "with: {cv: 0.1}", "age,length\n3,40\n5,50\n", 1,
      "lengths.csv:3: column 'age': 5 follows 3" },
    { "with: {cv: 0.1}", "age,length\n3,40\n4,\n", 1,
      "lengths.csv:3: column 'length': the value is missing" },
    { "", "age,length,sd\n3,40,0\n", 1, "lengths.csv:2: column 'sd': must be above 0" },
    { "", lengths, 1, "give a column 'sd', or the parameter 'cv'" },
    { "with: {cv: 0.1, min_length: 50, max_length: 50}", lengths, 2,
      "'max_length' must be above min_length (50)" },
    { "with: {cv: 0.1, length_weight: [1]}", lengths, 2, "needs two values" },
  };
  assert_faults ("selectivity", "lengths", faults);
}

TEST (a_size_limit_takes_a_unit_and_warns_if_it_keeps_no_fish)
{
  /* In the season, age 1 is 35 cm with sd 2.75, so 38.1 cm is 1.127 sd above it. */
  static const char fish[] = "age,mean length (mm),sd\n1,300,25\n2,400,30\n";
  for (const char *const *keys =
         (const char *const[]){ "with: {min_length: 381 mm}", "with: {min_length: 15 in}", NULL };
       *keys; keys++) {
    g_autoptr (Trial) trial = trial_stage ("selectivity", *keys, "lengths", fish, NULL);
    assert_done (trial);
    assert_lacks (trial->err, "warning");
    assert_near (at_age (trial, "age=1", "retained"), erfc (3.1 / 2.75 / G_SQRT2) / 2, 1e-12);
  }
  static const Fault faults[] = {
    { "with: {min_length: 381}", fish, 0, "with `min_length` of 381 cm, almost no fish" },
    { "with: {max_length: 0.6}", fish, 0, "with `max_length` of 0.6 cm, almost no fish" },
    { "with: {min_length: 2 kg}", fish, 2, "needs a number in cm" },
    { "with: {min_length: 500 mm, max_length: 40}", fish, 2, "must be above min_length" },
  };
  assert_faults ("selectivity", "lengths", faults);
}
