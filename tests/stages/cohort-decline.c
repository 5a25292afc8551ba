#include "row-order.h"

/* The 2016 cohort is noisy; 2017 halves and 2018 falls to a tenth each year; 2019 is short. */
static const char numbers[] = "year,age,number\n"
                              "2020,4,1000\n2021,5,690\n2022,6,430\n2023,7,310\n"
                              "2020,3,800\n2021,4,400\n2022,5,200\n2024,7,50\n"
                              "2021,3,5000\n2022,4,500\n2023,5,50\n"
                              "2022,3,70\n2023,4,60\n";

static Trial *
decline (const char *keys, const char *csv)
{
  return trial_stage ("cohort-decline", keys, "numbers", csv, NULL);
}

TEST (equals_lm_in_r)
{
  g_autoptr (Trial) trial = decline ("", numbers);
  assert_done (trial, "left out 1 of 4 cohorts");
  const double z = 0.398645533341, sd = 0.0188266583885, low = 0.343671962321,
               high = 0.453619104362;
  const struct {
    const char *where;
    double values[4];
  } rows[] = {
    { "cohort=2016;quantity=z", { z, sd, low, high } },
    { "cohort=2016;quantity=survival", { exp (-z), exp (-z) * sd, exp (-high), exp (-low) } },
    { "cohort=2016;quantity=annual_mortality",
      { 1 - exp (-z), exp (-z) * sd, 1 - exp (-low), 1 - exp (-high) } },
  };
  const char *columns[] = { "estimate", "sd", "lower", "upper" };
  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++)
    for (gsize j = 0; j < G_N_ELEMENTS (columns); j++)
      assert_close (trial_number (trial, "it/estimates", rows[i].where, columns[j]),
                    rows[i].values[j], 1e-9);
  assert_close (trial_number (trial, "it/fitted", "year=2021;age=5", "fitted"), 672.178454362,
                1e-9);
  assert_close (trial_estimate (trial, "cohort=;quantity=median_z"), log (2), 1e-12);
  assert_close (trial_estimate (trial, "quantity=min_z"), z, 1e-9);
  assert_close (trial_estimate (trial, "quantity=max_z"), log (10), 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "cohort=2019"), ==, 0);
  g_assert_cmpuint (trial_count (trial, "it/fitted", ""), ==, 11);
}

TEST (chooses_ages_and_cohorts)
{
  g_autoptr (Trial) trial = decline ("with: {ages: [4, 7], summarise: [2017, 2030]}", numbers);
  assert_near (trial_estimate (trial, "cohort=2017;quantity=n"), 3, 0);
  assert_near (trial_estimate (trial, "quantity=cohorts"), 1, 0);
  g_autoptr (Trial) longer = decline ("with: {min_points: 4}", numbers);
  assert_near (trial_estimate (longer, "quantity=cohorts"), 2, 0);
}

TEST (row_order_does_not_matter)
{
  assert_ignores_row_order ("cohort-decline", "", "numbers", numbers, "estimates", "fitted");
}

#define HEADER "year,age,number\n"

TEST (speaks_of_odd_input)
{
  static const Fault faults[] = {
    { "", HEADER, 0, "no cohort has 3 positive numbers" },
    { "", HEADER "1,1,9\n2,2,0\n3,3,0\n", 0, "left out 2 zeros" },
    { "", HEADER "1,1,9\n2,2,\n", 0, "skipped 1 row" },
    { "", HEADER "1,1,1\n2,2,2\n3,3,4\n", 0,
      "z is negative, so numbers rise with age, in cohort 0" },
    { "with: {summarise: [5, 6]}", HEADER "1,1,4\n2,2,2\n3,3,1\n", 0,
      "no cohort with a z is within" },
    { "", HEADER "1,1,-1\n", 1, "numbers.csv:2: column 'number'" },
    { "", HEADER "1,1,5\n1,1,6\n", 1, "numbers.csv:3" },
    { "with: {min_points: 2}", HEADER "1,1,5\n", 2, "'min_points' must be at least 3" },
  };
  assert_faults ("cohort-decline", "numbers", faults);
}

TEST (takes_an_index_in_any_unit_and_converts_thousands)
{
  g_autoptr (Trial) index = trial_stage ("cohort-decline", "", "numbers",
                                         "year,age,number (kg)\n1,1,8\n2,2,4\n3,3,2\n", NULL);
  assert_close (trial_estimate (index, "quantity=z"), log (2), 1e-12);
  g_autoptr (Trial) counts =
    trial_stage ("cohort-decline", "", "numbers", "year,age,N (000s)\n1,1,8\n2,2,4\n3,3,2\n", NULL);
  assert_near (trial_number (counts, "it/fitted", "age=1", "number"), 8000, 0);
}
