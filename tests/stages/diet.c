/* The reference limits are those of R 4's binom.test. */
#include "trial.h"

static const char batches[] = "sample,stomachs,empty\nmay,30,12\njune,25,15\n";
static const char contents[] = "sample,prey,occurrences,number,weight (kg)\n"
                               "may,smelt,16,41,0.82\nmay,smolt,2,3,0.075\njune,smelt,9,12,0.23\n";

static Trial *
diet (const char *keys, const char *samples, const char *prey)
{
  return trial_stage ("diet", keys, "samples", samples, "prey", prey, NULL);
}

static void
assert_percentage (Trial *trial, const char *where, double k, double n, double lower, double upper)
{
  assert_close (trial_estimate (trial, where), 100 * k / n, 1e-12);
  assert_close (trial_number (trial, "it/estimates", where, "sd"),
                100 * sqrt (k * (n - k) / (n * n * n)), 1e-12);
  assert_close (trial_number (trial, "it/estimates", where, "lower"), lower, 1e-8);
  assert_close (trial_number (trial, "it/estimates", where, "upper"), upper, 1e-8);
}

TEST (sums_over_batches)
{
  g_autoptr (Trial) trial = diet ("", batches, contents);
  assert_done (trial);
  assert_near (trial_estimate (trial, "prey=;quantity=stomachs"), 55, 0);
  assert_percentage (trial, "prey=;quantity=percent_empty", 27, 55, 37.352022067, 60.9059403106);
  assert_percentage (trial, "prey=smelt;quantity=percent_occurrence", 25, 55, 33.9105604662,
                     57.3793840766);
  assert_near (trial_estimate (trial, "prey=smelt;quantity=number"), 53, 0);
  assert_close (trial_estimate (trial, "prey=smolt;quantity=per_stomach"), 3.0 / 55, 1e-12);
  assert_close (trial_estimate (trial, "prey=smolt;quantity=percent_weight"), 100 * 75.0 / 1125,
                1e-12);
}

TEST (divides_by_the_fed_stomachs_on_request)
{
  g_autoptr (Trial) trial = diet ("with: {denominator: fed}", batches, contents);
  assert_done (trial);
  assert_percentage (trial, "quantity=percent_empty", 27, 55, 37.352022067, 60.9059403106);
  assert_percentage (trial, "prey=smelt;quantity=percent_occurrence", 25, 28, 74.5830263549,
                     97.0152926441);
  assert_close (trial_estimate (trial, "prey=smolt;quantity=per_stomach"), 3.0 / 28, 1e-12);
}

TEST (a_row_is_one_stomach_by_default_and_no_prey_is_not_empty)
{
  g_autoptr (Trial) trial = diet ("", "sample\n1\n2\n3\n", "sample,prey\n1,crab\n3,crab\n");
  assert_done (trial);
  assert_near (trial_estimate (trial, "quantity=occurrences"), 2, 0);
  assert_close (trial_estimate (trial, "quantity=percent_occurrence"), 200.0 / 3, 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/estimates", ""), ==, 3);
}

TEST (has_limits_for_none_for_all_and_for_millions)
{
  g_autoptr (Trial) trial =
    diet ("", "sample,stomachs\na,2000000\n",
          "sample,prey,occurrences\na,none,0\na,all,2000000\na,half,1000000\n");
  const double n = 2e6, reach = -100 * expm1 (log (0.05) / n);
  assert_done (trial);
  assert_percentage (trial, "prey=none;quantity=percent_occurrence", 0, n, 0, reach);
  assert_percentage (trial, "prey=all;quantity=percent_occurrence", n, n, 100 - reach, 100);
  assert_percentage (trial, "prey=half;quantity=percent_occurrence", n / 2, n, 49.9418206693,
                     50.0581793307);
}

TEST (warns_of_what_it_cannot_give)
{
  static const struct {
    const char *keys, *samples, *prey;
    gsize missing;
    const char *message;
  } cases[] = {
    { "", batches, "sample,prey,number\nmay,a,\nmay,b,1\n", 2,
      "number and per_stomach of that prey: prey.csv:2" },
    { "", batches, "sample,prey,weight\nmay,a,\nmay,b,1\n", 2,
      "percent_weight of every prey: prey.csv:2" },
    { "", batches, "sample,prey,weight\nmay,a,0\n", 1, "every weight is 0" },
    { "", batches, "sample,prey,number\nmay,a,0\n", 0, "counts as an occurrence" },
    { "with: {denominator: fed}", "sample,empty\n1,1\n",
      "sample,prey,occurrences,number\n1,a,0,0\n", 2, "no fed stomachs" },
    { "", "sample,empty\n", "sample,prey\n", 1, "no stomachs" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = diet (cases[i].keys, cases[i].samples, cases[i].prey);
    assert_done (trial, "warning", cases[i].message);
    g_assert_cmpuint (trial_count (trial, "it/estimates", "estimate="), ==, cases[i].missing);
  }
}

TEST (refuses_bad_input)
{
  static const char none[] = "sample,prey\n";
  static const struct {
    const char *keys, *samples, *prey, *message;
  } cases[] = {
    { "", batches, "sample,prey\njuly,a\n",
      "prey.csv:2: column 'sample': sample 'july' is not in" },
    { "", "sample\n1\n1\n", none, "is repeated, first at samples.csv:2" },
    { "", batches, "sample,prey\nmay,a\nmay,a\n", "is repeated, first at prey.csv:2" },
    { "", "sample,stomachs\n1,-1\n", none, "samples.csv:2: column 'stomachs': must be" },
    { "", "sample,empty\n1,-1\n", none, "samples.csv:2: column 'empty': must be" },
    { "", batches, "sample,prey,occurrences\nmay,a,-1\n",
      "prey.csv:2: column 'occurrences': must be" },
    { "", batches, "sample,prey,number\nmay,a,-1\n", "prey.csv:2: column 'number': must be" },
    { "", batches, "sample,prey,weight\nmay,a,-1\n", "prey.csv:2: column 'weight': must be" },
    { "", "sample,stomachs,empty\n1,3,4\n", none, "stomachs (3), not 4" },
    { "", batches, "sample,prey,occurrences\njune,a,11\n",
      "prey.csv:2: column 'occurrences': 'a' is in more stomachs (11) than sample 'june' has that "
      "are not empty (10)" },
    { "", "sample,empty\n1,1\n", "sample,prey\n1,a\n", "more stomachs (1)" },
    { "with: {denominator: fed}", "sample\n1\n", none, "needs a column 'empty'" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = diet (cases[i].keys, cases[i].samples, cases[i].prey);
    assert_failed (trial, cases[i].message);
  }
}

TEST (warns_of_one_prey_in_two_spellings)
{
  g_autoptr (Trial) trial = diet ("", batches, "sample,prey\nMay,smelt\njune,Smelt\n");
  assert_done (trial, "'May' as 'may'", "warning", "'Smelt' and 'smelt'");
}
