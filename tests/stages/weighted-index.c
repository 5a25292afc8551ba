#include "trial.h"

static const char samples[] = "a,41\nb,12\na,55\nb,\nb,20\na,38\n";

static Trial *
index_of (const char *keys, const char *sample_rows, const char *stratum_rows)
{
  g_autofree char *values = g_strconcat ("stratum,value\n", sample_rows, NULL);
  g_autofree char *weights = g_strconcat ("stratum,weight\n", stratum_rows, NULL);
  return trial_stage ("weighted-index", keys, "samples", values, "strata", weights, NULL);
}

static double
index_column (Trial *trial, const char *column)
{
  return trial_number (trial, "it/estimates", "quantity=index", column);
}

/* Of two strata, these are Welch's limits: R's t.test (0.3 * a, -0.7 * b, conf.level = 0.9). */
static void
assert_index_of_a_and_b (Trial *trial)
{
  assert_close (index_column (trial, "estimate"), 24.6, 1e-12);
  assert_close (index_column (trial, "sd"), 3.2109188716, 1e-9);
  assert_close (index_column (trial, "lower"), 13.7025752861, 1e-9);
  assert_close (index_column (trial, "upper"), 35.4974247139, 1e-9);
}

TEST (is_the_stratified_mean_and_ignores_strata_of_no_weight)
{
  g_autofree char *more = g_strconcat (samples, "dry,900\n", NULL);
  g_autoptr (Trial) trial = index_of ("", more, "b,700\na,300\ndry,0\nunseen,0\n");
  assert_done (trial, "skipped 1 row");
  assert_lacks (trial->err, "warning");
  assert_index_of_a_and_b (trial);
  assert_near (trial_estimate (trial, "quantity=coverage"), 1, 0);
  assert_close (trial_number (trial, "it/strata", "stratum=b;weight=700;n=2;mean=16", "sd"),
                sqrt (32), 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/strata", "stratum=unseen;n=0;mean=;sd="), ==, 1);
}

TEST (notices_a_stratum_that_was_not_sampled)
{
  /* As doubles, these weights give a coverage just short of 0.8. */
  const char *strata = "a,0.21\nb,0.49\nc,0.05\nd,0.125\n";
  g_autoptr (Trial) strict = index_of ("", samples, strata);
  assert_done (strict, "warning", "no sample from 'c', 'd', so the coverage is 0.8");
  g_assert_true (isnan (index_column (strict, "estimate")));
  assert_near (trial_estimate (strict, "quantity=coverage"), 0.8, 1e-12);

  g_autoptr (Trial) lenient = index_of ("with: {min_coverage: 0.8}", samples, strata);
  assert_done (lenient, "that of the other strata");
  assert_index_of_a_and_b (lenient);

  g_autoptr (Trial) none = index_of ("with: {min_coverage: 0}", "", strata);
  assert_done (none, "the index is missing");
  g_assert_true (isnan (index_column (none, "estimate")));
}

TEST (a_single_sample_gives_no_limits_and_equal_samples_give_no_spread)
{
  g_autoptr (Trial) single = index_of ("", "a,4\na,6\nb,9\n", "a,1\nb,1\n");
  assert_done (single, "only one sample from 'b'");
  assert_near (trial_estimate (single, "quantity=index;sd=;lower=;upper="), 7, 0);

  g_autoptr (Trial) equal = index_of ("", "a,0.1\na,0.1\na,0.1\n", "a,5\n");
  assert_done (equal);
  assert_near (trial_estimate (equal, "quantity=index;sd=0;lower=0.1;upper=0.1"), 0.1, 0);
}

TEST (refuses_bad_input)
{
  static const struct {
    const char *samples, *strata, *message;
  } cases[] = {
    { samples, "a,1\n",
      "samples.csv:3: column 'stratum': stratum 'b' is not in the input 'strata'" },
    { samples, "a,1\nb,1\na,2\n", "is repeated, first at strata.csv:2" },
    { samples, "a,1\nb,-1\n", "strata.csv:3: column 'weight': must be" },
    { samples, "a,1\nb,\n", "strata.csv:3: column 'weight': the value is missing" },
    { samples, "a,0\nb,0\n", "all the weights are 0" },
    { "", "", "'strata' has no rows" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = index_of ("", cases[i].samples, cases[i].strata);
    assert_failed (trial, cases[i].message);
  }
}

TEST (has_a_negative_limit_only_if_a_sample_is_negative)
{
  g_autoptr (Trial) density = index_of ("", "a,0\na,1\na,50\n", "a,1\n");
  assert_done (density, "raised to 0");
  assert_near (index_column (density, "lower"), 0, 0);
  g_autoptr (Trial) anomaly = index_of ("", "a,-1\na,1\na,50\n", "a,1\n");
  g_assert_cmpfloat (index_column (anomaly, "lower"), <, 0);
}
