#include "trial.h"

/* Eggs per female are the square of length, and the habitat needs 1,140,000 eggs. */
static Trial *
require (const char *more, const char *rows, const char *habitat)
{
  g_autofree char *keys =
    g_strdup_printf ("with: {egg_rate: 2, fecundity: power, intercept: 0, slope: 2, %s}", more);
  g_autofree char *spawners = g_strconcat ("class,length (cm),female,mix\n", rows, NULL);
  return trial_stage ("spawner-requirement", keys, "spawners", spawners, "habitat",
                      habitat ? habitat : "habitat\n500000\n70000\n", NULL);
}

/* 100 of the first and 200 of the second lay 100,000 + 1,040,000 eggs, with 144 females. */
static const char classes[] = "small,50,0.4,1\nlarge,100,0.52,2\njack,,0.2,0\n";

TEST (fills_the_habitat_in_the_given_mix)
{
  g_autoptr (Trial) trial = require ("extra_males: jack", classes, NULL);
  assert_done (trial);
  assert_close (trial_estimate (trial, "class=large;quantity=fecundity"), 10000, 1e-12);
  g_assert_true (isnan (trial_estimate (trial, "class=jack;quantity=fecundity")));
  assert_close (trial_estimate (trial, "class=small;quantity=spawners"), 100, 1e-12);
  assert_close (trial_estimate (trial, "class=;quantity=spawners"), 300, 1e-12);
  assert_near (trial_estimate (trial, "quantity=male_shortfall"), 0, 0);
}

TEST (makes_up_a_shortage_of_males_only_when_asked)
{
  g_autoptr (Trial) asked = require ("males_per_female: 1.5, extra_males: jack", classes, NULL);
  assert_done (asked);
  assert_close (trial_estimate (asked, "quantity=male_shortfall"), 1.5 * 144 - 156, 1e-12);
  assert_close (trial_estimate (asked, "class=jack;quantity=spawners"), 75, 1e-12);
  assert_close (trial_estimate (asked, "class=;quantity=spawners"), 375, 1e-12);

  g_autoptr (Trial) unasked = require ("males_per_female: 1.5", classes, NULL);
  assert_done (unasked, "lack 60 males");
  assert_close (trial_estimate (unasked, "class=;quantity=spawners"), 300, 1e-12);
}

TEST (converts_millimetres_for_the_exponential_curve)
{
  g_autoptr (Trial) trial = trial_stage (
    "spawner-requirement", "with: {egg_rate: 1, intercept: 6, slope: 0.04}", "spawners",
    "class,length (mm),female,mix\na,750,0.5,1\n", "habitat", "habitat\n1000000\n", NULL);
  assert_done (trial);
  assert_close (trial_estimate (trial, "class=a;quantity=spawners"), 2e6 / exp (9), 1e-12);
}

TEST (refuses_bad_input)
{
  static const struct {
    const char *more, *rows, *habitat, *message;
  } cases[] = {
    { "", "a,50,0.5,1\na,60,0.5,1\n", NULL, "is repeated" },
    { "", "a,50,1.5,1\n", NULL, "spawners.csv:2: column 'female': must be" },
    { "", "a,50,0.5,-1\n", NULL, "spawners.csv:2: column 'mix': must be" },
    { "", "a,,0.5,1\n", NULL, "column 'length': the value is missing, and is needed" },
    { "", "a,1e200,0.5,1\n", NULL, "too large a number" },
    { "", "a,50,0,1\nb,50,1,0\n", NULL, "no class lays eggs" },
    { "", "", NULL, "no class lays eggs" },
    { "", classes, "habitat\n-1\n", "habitat.csv:2: column 'habitat': must be" },
    { "", classes, "habitat\n", "there is no habitat" },
    { "extra_males: parr", classes, NULL, "'parr', which is not a class" },
    { "extra_males: a", "a,50,1,1\n", NULL, "class 'a' is all female" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = require (cases[i].more, cases[i].rows, cases[i].habitat);
    assert_failed (trial, cases[i].message);
  }
}

TEST (converts_hectares_and_finds_a_class_in_any_case)
{
  g_autoptr (Trial) plain = require ("males_per_female: 2, extra_males: jack", classes, NULL);
  g_autoptr (Trial) other =
    require ("males_per_female: 2, extra_males: Jack", classes, "habitat_ha\n57\n");
  assert_done (other, "took 'Jack' as 'jack'");
  g_assert_cmpstr (trial_read (other, "out/it/estimates.csv"), ==,
                   trial_read (plain, "out/it/estimates.csv"));
}
