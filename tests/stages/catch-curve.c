#include "row-order.h"

/* Ages 3 to 10 are the example of Miranda & Bettoli 2007. */
static const char sample[] =
  "age,number\n2,90\n3,162\n4,110\n5,55\n6,41\n7,20\n8,14\n9,7\n10,5\n11,0\n";

static Trial *
curve (const char *keys, const char *csv)
{
  return trial_stage ("catch-curve", keys, "catch", csv, NULL);
}

static double
cell (Trial *trial, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "quantity=%s", quantity),
                       column);
}

TEST (regressions_equal_lm_in_r)
{
  g_autoptr (Trial) plain = curve ("with: {method: regression}", sample);
  assert_lacks (plain->err, "warning");
  assert_close (cell (plain, "z", "estimate"), 0.511221754801, 1e-9);
  assert_close (cell (plain, "z", "sd"), 0.0156099307774, 1e-9);
  assert_close (cell (plain, "z", "upper"), 0.541554664468, 1e-9);
  assert_near (cell (plain, "n", "estimate"), 8, 0);
  g_assert_cmpuint (trial_count (plain, "it/fitted", "used=false"), ==, 2);
  g_assert_cmpuint (trial_count (plain, "it/estimates", "quantity=dispersion"), ==, 0);

  g_autoptr (Trial) weighted = curve ("with: {method: weighted}", sample);
  assert_close (cell (weighted, "z", "estimate"), 0.511387874621, 1e-9);
  assert_close (cell (weighted, "z", "sd"), 0.016433767327, 1e-9);
}

TEST (a_point_without_weight_is_not_counted)
{
  g_autoptr (Trial) trial =
    curve ("with: {method: weighted}", "age,number\n0.5,200\n1.5,20\n2.5,2\n3.5,0.1\n");
  assert_done (trial, "left out 1 of 4 ages");
  assert_close (cell (trial, "z", "estimate"), log (10), 1e-12);
  assert_near (cell (trial, "n", "estimate"), 3, 0);
  g_assert_cmpstr (trial_text (trial, "it/fitted", "age=3.5", "used"), ==, "false");
}

TEST (chapman_robson_gives_the_published_survival)
{
  g_autoptr (Trial) trial = curve ("with: {ages: [3, 10]}", sample);
  assert_near (cell (trial, "survival", "estimate"), 0.580, 0.0005);
  assert_near (cell (trial, "n", "estimate"), 414, 0);
  g_autoptr (Trial) by_default = curve ("", sample);
  assert_near (cell (by_default, "first_age", "estimate"), 4, 0);
  assert_near (cell (by_default, "last_age", "estimate"), 10, 0);
}

/* The figures are the equations worked in R, on catches of 200, 30, 0, 40 and 5. */
TEST (an_absent_age_is_a_zero_and_a_poor_fit_widens_the_errors)
{
  const char *gappy = "age,number\n1,150\n1,50\n2,30\n4,40\n5,5\n";
  g_autoptr (Trial) wide = curve ("with: {ages: [1, 5], level: 0.999}", gappy);
  assert_done (wide, "each counts as a catch of 0");
  assert_close (cell (wide, "dispersion", "estimate"), 36.777176901550, 1e-9);
  assert_close (cell (wide, "survival", "sd"), 0.140056768988, 1e-9);
  assert_close (cell (wide, "z", "estimate"), 0.956443499694, 1e-9);
  assert_close (cell (wide, "z", "sd"), 0.363254789494, 1e-9);
  assert_near (cell (wide, "survival", "lower"), 0, 0);
  assert_near (cell (wide, "annual_mortality", "upper"), 1, 0);
  assert_near (trial_number (wide, "it/fitted", "age=3;used=true", "number"), 0, 0);

  g_autoptr (Trial) narrow = curve ("with: {ages: [1, 5], overdispersion: false}", gappy);
  assert_close (cell (narrow, "z", "sd"), 0.363254789494 / sqrt (36.777176901550), 1e-9);
}

TEST (counts_a_list_of_fish_and_takes_the_youngest_peak)
{
  g_autoptr (Trial) trial = curve ("", "age\n1\n1\n1\n2\n2\n2\n3\n3\n4\n");
  assert_near (cell (trial, "first_age", "estimate"), 2, 0);
  assert_close (cell (trial, "survival", "estimate"), 4.0 / (6 + 4 - 1), 1e-12);
}

TEST (row_order_does_not_matter)
{
  assert_ignores_row_order ("catch-curve", "", "catch", sample, "estimates", "fitted");
  assert_ignores_row_order ("catch-curve", "with: {method: weighted}", "catch",
                            "age,number\n1,70.1\n1,0.2\n1,0.3\n2,30.7\n2,0.1\n3,9\n4,4\n",
                            "estimates", "fitted");
}

TEST (thin_data_give_missing_values)
{
  const char *const samples[] = { "age,number\n", "age,number\n3,50\n", "age,number\n1,0\n2,0\n",
                                  "age,number\n1,9\n2,1\n" };
  for (gsize i = 0; i < G_N_ELEMENTS (samples); i++) {
    g_autoptr (Trial) trial =
      curve ("cases: {by: {a: {}, b: {method: regression}, c: {method: weighted}}}", samples[i]);
    assert_done (trial, "needs more than 2 fish", "needs 3 usable ages");
    g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=z;estimate="), ==, 3);
    g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=n;estimate="), ==, 0);
  }
}

/* R's glm (number ~ age, quasipoisson), with a dispersion of at least 1. */
TEST (allows_for_fish_beyond_the_last_age)
{
  g_autoptr (Trial) cut = curve ("with: {ages: [3, 7]}", sample);
  assert_done (cut, "truncated ages");
  assert_lacks (cut->err, "warning");
  assert_near (cell (cut, "z", "estimate"), 0.502811, 5e-7);
  assert_near (cell (cut, "z", "sd"), 0.041765, 5e-7);
  assert_close (cell (cut, "survival", "lower"), exp (-cell (cut, "z", "upper")), 1e-12);

  g_autoptr (Trial) removed =
    curve ("with: {truncated: true}", "age,n\n2,900\n3,162\n4,110\n5,55\n6,41\n7,20\n");
  assert_close (cell (removed, "z", "estimate"), cell (cut, "z", "estimate"), 1e-12);

  /* With two ages, S is their ratio, and var z = 1 / C0 + 1 / C1. */
  g_autoptr (Trial) rising = curve ("with: {ages: [1, 2]}", "age,n\n1,10\n2,40\n3,5\n");
  assert_close (cell (rising, "z", "estimate"), -log (4), 1e-10);
  assert_close (cell (rising, "z", "sd"), sqrt (0.125), 1e-10);
}

/* Of 800 fish, half survive each year: 1,400 fish are at risk in all, and 700 survive. */
TEST (a_plus_group_is_censored_or_left_out)
{
  const char *pooled = "age,number\n1,500\n2,400\n3,200\n4,100\n5,100\n";
  g_autoptr (Trial) censored = curve ("with: {plus_group: true}", pooled);
  assert_done (censored, "age 5 is a plus group");
  assert_close (cell (censored, "z", "estimate"), log (2), 1e-12);
  assert_close (cell (censored, "z", "sd"), sqrt (0.5 / 700), 1e-12);
  assert_close (trial_number (censored, "it/fitted", "age=5", "fitted"), 100, 1e-12);

  g_autoptr (Trial) beyond = curve ("with: {plus_group: true, ages: [2, 9]}", pooled);
  assert_near (cell (beyond, "last_age", "estimate"), 5, 0);
  assert_close (cell (beyond, "z", "estimate"), log (2), 1e-12);
  g_autoptr (Trial) before = curve ("with: {plus_group: true, ages: [2, 4]}", pooled);
  assert_done (before, "truncated ages");
  assert_close (cell (before, "z", "estimate"), log (2), 1e-10);

  g_autoptr (Trial) line = curve ("with: {plus_group: true, method: regression}",
                                  "age,number\n2,400\n3,200\n4,100\n5,999\n");
  assert_done (line, "left out age 5, a plus group");
  assert_close (cell (line, "z", "estimate"), log (2), 1e-12);
  assert_near (cell (line, "last_age", "estimate"), 4, 0);
}

TEST (raised_numbers_count_as_the_fish_sampled)
{
  g_autoptr (Trial) counted = curve ("", "age,number\n1,60\n2,25\n3,10\n4,5\n");
  const char *const raised[][2] = {
    { "with: {sample_size: 100}", "age,number\n1,0.6\n2,0.25\n3,0.1\n4,0.05\n" },
    { "", "age,number,sample_size\n1,6000,100\n2,2500,100\n3,1000,100\n4,500,100\n" },
    { "", "age,number,sample_size\n1,400,70\n2,250,70\n3,100,70\n1,200,30\n4,50,30\n" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (raised); i++) {
    g_autoptr (Trial) trial = curve (raised[i][0], raised[i][1]);
    assert_lacks (trial->err, "warning");
    assert_close (cell (trial, "z", "estimate"), cell (counted, "z", "estimate"), 1e-12);
    assert_close (cell (trial, "z", "sd"), cell (counted, "z", "sd"), 1e-12);
  }
}

TEST (survival_stays_a_share)
{
  g_autoptr (Trial) trial = curve ("with: {method: regression}", "age,number\n3,100\n4,45\n5,50\n");
  g_assert_cmpfloat (cell (trial, "z", "lower"), <, 0);
  assert_near (cell (trial, "survival", "upper"), 1, 0);
  assert_near (cell (trial, "annual_mortality", "lower"), 0, 0);
}

#define HEADER "age,number\n"

TEST (speaks_of_odd_input)
{
  static const Fault faults[] = {
    { "", HEADER "1,9\n2,5.5\n3,2\n", 0, "needs counts of fish" },
    { "with: {ages: [0, 3]}", HEADER "1,9\n2,5\n3,2\n", 0,
      "'ages' starts at 0 but the catch at 1" },
    { "with: {method: regression}", HEADER "1,9\n2,0\n3,2\n4,1\n", 0,
      "left out 1 age with a catch of 0" },
    { "with: {method: regression, ages: [1, 3]}", HEADER "1,1\n2,2\n3,5\n", 0, "z is negative" },
    { "", HEADER "1,9\n2.5,5\n", 1, "catch.csv:3: column 'age': chapman-robson needs whole ages" },
    { "", HEADER "1,-9\n", 1, "catch.csv:2: column 'number'" },
    { "", HEADER "1,9\n1e12,1\n", 1, "catch.csv:3: column 'age'" },
    { "", "age,landed\n1,35\n2,140\n3,96\n", 1, "column 'landed' looks like a tally" },
    { "", "age,number,sample_size\n1,90,12\n2,50,10\n3,20,7\n", 0, "differs from age to age" },
    { "with: {ages: [1, 2], plus_group: true}", HEADER "1,0\n2,9\n", 0,
      "all the fish used are of the last age" },
    { "with: {plus_group: true, truncated: true}", HEADER "1,9\n", 2, "not both" },
    { "with: {ages: [1.5, 4]}", HEADER "1,9\n", 2, "needs whole 'ages'" },
  };
  assert_faults ("catch-curve", "catch", faults);
}
