#include "row-order.h"

static const char growth[] = "quantity,estimate,unit\nlinf,900,mm\nk,0.2,\nt0,-0.3,\n";
static const char sizes[] =
  "age,length (mm),weight (g)\n1,300,400\n2,400,\n3,480,1500\n5,600,2900\n6,640,3500\n";

/* The figures are the published equations worked in R. */
TEST (gives_every_estimator_that_the_inputs_allow)
{
  static const struct {
    const char *keys;
    double m;
  } cases[] = {
    { "then-age;age=", 0.315038741157 },
    { "hamel-cope;age=", 0.27 },
    { "hoenig;age=", 0.208943876559 },
    { "then-growth;age=", 0.288096651782 },
    { "jensen;age=", 0.3 },
    { "pauly;age=", 0.284596966089 },
    { "gislason;age=1", 0.945879807264 },
    { "charnov;age=1", 1.039230484541 },
    { "lorenzen;age=1", 0.534229636853 },
  };
  g_autoptr (Trial) trial =
    trial_stage ("natural-mortality", "with: {max_age: 20, temperature: 10}", "growth", growth,
                 "sizes", sizes, NULL);
  assert_done (trial);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    assert_close (
      trial_estimate (trial, trial_printf (trial, "quantity=m;estimator=%s", cases[i].keys)),
      cases[i].m, 1e-10);
    assert_close (
      trial_estimate (trial, trial_printf (trial, "quantity=survival;estimator=%s", cases[i].keys)),
      exp (-cases[i].m), 1e-10);
  }
}

TEST (cumulative_survival_ends_at_a_gap_or_a_missing_size)
{
  g_autoptr (Trial) trial =
    trial_stage ("natural-mortality", "", "growth", growth, "sizes", sizes, NULL);
  assert_done (trial, "charnov has no cumulative_survival from age 5 on",
               "lorenzen has no cumulative_survival from age 2 on");
  assert_close (trial_estimate (trial, "estimator=charnov;age=2;quantity=cumulative_survival"),
                exp (-1.039230484541 - 0.2 * 1.5 * 1.5 * 1.5), 1e-10);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "estimator=charnov;estimate="), ==, 2);
  g_assert_cmpuint (trial_count (trial, "it/estimates",
                                 "estimator=lorenzen;quantity=cumulative_survival;estimate="),
                    ==, 4);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "estimator=pauly"), ==, 0);
}

TEST (parameters_override_the_growth_table)
{
  g_autoptr (Trial) trial =
    trial_stage ("natural-mortality", "with: {k: 0.4, estimators: [gislason], gislason_unit: mm}",
                 "growth", growth, "sizes", sizes, NULL);
  assert_done (trial, "Gislason's equation is for cm");
  assert_close (trial_estimate (trial, "age=1;quantity=m"), 2 * 0.945879807264 / pow (10, 0.17),
                1e-10);
}

TEST (a_missing_estimate_gives_missing_values)
{
  g_autoptr (Trial) trial =
    trial_stage ("natural-mortality", "", "growth", "quantity,estimate\nlinf,\nk,0.2\n", NULL);
  assert_done (trial, "'growth' has no estimate of linf");
  g_assert_true (isnan (trial_estimate (trial, "estimator=then-growth;quantity=m")));
  assert_close (trial_estimate (trial, "estimator=jensen;quantity=m"), 0.3, 1e-12);
}

TEST (row_order_does_not_matter)
{
  assert_ignores_row_order ("natural-mortality", "with: {linf: 90, k: 0.2}", "sizes", sizes,
                            "estimates");
}

TEST (speaks_of_odd_input)
{
  static const struct {
    const char *keys, *port, *csv;
    int status;
    const char *message;
  } cases[] = {
    { "with: {linf: 900, k: 0.2}", NULL, NULL, 0, "is it in mm?" },
    { "", "sizes", "age,weight\n", 0, "'sizes' has no rows" },
    { "", NULL, NULL, 2, "there is no estimator to run" },
    { "with: {k: 1, estimators: []}", NULL, NULL, 2, "'estimators' is empty" },
    { "with: {estimators: [pauly]}", "growth", growth, 2,
      "'pauly' needs the parameter 'temperature'" },
    { "with: {estimators: [lorenzen]}", "sizes", "age,length\n1,9\n", 1, "a column 'weight'" },
    { "with: {estimators: [jensen]}", "growth", "quantity,estimate\nlinf,9\ng,1\n", 1,
      "needs the parameter 'k'" },
    { "", "growth", "quantity,estimate\n", 1, "there is no estimator to run" },
    { "", "growth", "quantity,estimate\nlinf,9\nlinf,8\n", 1,
      "growth.csv:3: 'growth' has 2 rows for linf; name the columns that tell them apart in `by`" },
    { "", "growth", "quantity,estimate\nk,-1\n", 1,
      "growth.csv:2: column 'estimate': k must be above 0" },
    { "with: {k: 1}", "sizes", "age,size\n1,9\n", 1, "needs a column 'length' or 'weight'" },
    { "", "sizes", "age,weight\n1,0\n", 1, "sizes.csv:2: column 'weight'" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial =
      trial_stage ("natural-mortality", cases[i].keys, cases[i].port, cases[i].csv, NULL);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}

TEST (converts_the_units_of_growth_or_refuses_them)
{
  g_autoptr (Trial) trial =
    trial_stage ("natural-mortality", "with: {max_age: 120 months}", "growth",
                 "quantity,estimate,unit\nLinf,0.9,m\nK,0.02,per month\n", NULL);
  assert_close (trial_estimate (trial, "estimator=hamel-cope;quantity=m"), 0.54, 1e-12);
  assert_close (trial_estimate (trial, "estimator=then-growth;quantity=m"),
                4.118 * pow (0.24, 0.73) * pow (90, -0.33), 1e-12);
  static const Fault faults[] = {
    { "", "quantity,estimate,unit\nlinf,9,kg\nk,0.2,\n", 1,
      "growth.csv:2: the unit of linf is 'kg'" },
    { "", "quantity,estimate,unit\nk,0.2,years\n", 1, "does not convert to 'per year'" },
  };
  assert_faults ("natural-mortality", "growth", faults);
}
