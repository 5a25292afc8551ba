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
    { "with: {ages: [1.5, 4]}", HEADER "1,9\n", 2, "needs whole 'ages'" },
  };
  assert_faults ("catch-curve", "catch", faults);
}
