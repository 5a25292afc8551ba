#include "trial.h"

#include <fishway/prior.h>
#include <fishway/stats.h>

static FwPrior
parse (const char *text)
{
  FwPrior prior = { FW_PRIOR_NONE };
  g_autoptr (GError) error = NULL;
  fw_prior_parse (text, &prior, &error);
  g_assert_no_error (error);
  return prior;
}

TEST (reads_what_statisticians_write)
{
  const FwPrior bounded = parse (" Normal( -1.5e1,31.6 )>=0 < 5");
  g_assert_true (bounded.family == FW_PRIOR_NORMAL && bounded.a == -15 && bounded.b == 31.6);
  g_assert_true (bounded.lower == 0 && bounded.upper == 5);
  g_assert_true (parse ("0.7").family == FW_PRIOR_FIXED && parse ("0.7").a == 0.7);
  g_assert_true (parse ("beta(6, 4) > -1").lower == 0);
}

TEST (explains_what_it_cannot_read)
{
  static const char *const cases[][2] = {
    { "betta(6, 4)", "did you mean 'beta'?" },
    { "beta(6)", "should be beta(a, b)" },
    { "normal(0, -1)", "with sd above 0" },
    { "uniform(3, 1)", "lower below upper" },
    { "gamma(1, nan)", "should be gamma(shape, rate)" },
    { "normal(0, 1) T(0,)", "not 'T(0,)'" },
    { "normal(0, 1) > 1 > 2", "not '> 2'" },
    { "normal(0, 1) > 2 < 1", "nothing of the prior is left" },
    { "beta(2, 2) > 1", "nothing of the prior is left" },
    { "student(0, 1)", "should be student(df, location, scale)" },
    { "student(0, 1, 3)", "df from 0.1 to 8000" },
    { "student(2.0001, 0, 1)", "at most three decimals" },
    { "cauchy(0, 0)", "with the scale above 0" },
    { "exponential(1, 2)", "should be exponential(rate)" },
    { "inverse_gamma(-1, 2)", "should be inverse_gamma(shape, scale)" },
    { "exponential(1) < 0", "nothing of the prior is left" },
    { "cauchi(0, 1)", "did you mean 'cauchy'?" },
    { "", "neither a number nor a known distribution" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    FwPrior prior;
    g_autoptr (GError) error = NULL;
    g_assert_false (fw_prior_parse (cases[i][0], &prior, &error));
    assert_contains (error->message, cases[i][1]);
  }
}

static const char *const priors[] = {
  "normal(1, 2) > 0", "normal(0, 1) > 9",        "normal(0, 1) < -9", "lognormal(1, 0.5) < 2",
  "beta(6, 4)",       "beta(2, 5) > 0.8",        "gamma(6, 4) > 1",   "uniform(2, 5) < 4",
  "student(3, 1, 2)", "student(2.5, 0, 1) > 30", "cauchy(1, 2) < 0",  "exponential(3) > 1",
  "exponential(0.5)", "inverse_gamma(3, 2)",     "cauchy(0, 1)",      "inverse_gamma(2, 5) > 40"
};

/* Between two quantiles, the density integrates to the probability between them. */
TEST (quantiles_and_derivatives_agree_with_the_density)
{
  for (gsize i = 0; i < G_N_ELEMENTS (priors); i++) {
    const FwPrior prior = parse (priors[i]);
    const double edges[] = { fw_prior_quantile (&prior, 0.1), fw_prior_quantile (&prior, 0.3),
                             fw_prior_quantile (&prior, 0.9) };
    double areas[2] = { 0 }, derivative = 0, unused = 0;
    for (int part = 0; part < 2; part++) {
      const double width = (edges[part + 1] - edges[part]) / 2000;
      for (int step = 0; step < 2000; step++)
        areas[part] +=
          width * exp (fw_prior_log_density (&prior, edges[part] + (step + 0.5) * width, &unused));
    }
    assert_close (areas[1] / areas[0], 3, 1e-5);

    fw_prior_log_density (&prior, edges[1], &derivative);
    const double rise = fw_prior_log_density (&prior, edges[1] + 1e-6, &unused)
                        - fw_prior_log_density (&prior, edges[1] - 1e-6, &unused);
    assert_near (derivative, rise / 2e-6, 1e-6);
  }
}

TEST (tails_and_quantiles_equal_those_of_r)
{
  static const struct {
    const char *prior;
    double x, below, ninetieth;
  } cases[] = {
    { "student(3, 1, 2)", 4, 0.8847080673776, 4.275488707392 },
    { "Student-t(0.5, 0, 1)", -0.2, 0.4471003822672, 10.27032441023 },
    { "t(7999.125, 0, 1)", -3, 0.00135405674637, 1.281657409139 },
    { "student(4.5, 0, 1) > 1000", 1100, 0.3487712540583, 1668.102571679 },
    { "cauchy(1, 2.5)", -30, 0.025614718437, 8.694208842938 },
    { "cauchy(0, 5) > 0", 2, 0.2422378831817, 31.56875757338 },
    { "exponential(2)", 0.3, 0.451188363906, 1.151292546497 },
    { "exponential(2) > 100", 100.3, 0.451188363906, 101.1512925465 },
    { "inverse_gamma(3, 2)", 0.5, 0.2381033055535, 1.814774450057 },
    { "inv-gamma(3, 2) > 1e6", 2e+06, 0.87499990625, 2154435.267249 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const FwPrior prior = parse (cases[i].prior);
    assert_close (fw_prior_cdf (&prior, cases[i].x), cases[i].below, 1e-9);
    assert_close (fw_prior_quantile (&prior, 0.9), cases[i].ninetieth, 1e-9);
  }
}

/* A plugin built for 0.1.0 knows only these five fields. With 2 degrees of freedom the quantile is
 * (2p - 1) / sqrt(2p (1 - p)). */
TEST (a_student_survives_a_copy_of_its_fields)
{
  const FwPrior given = parse ("student(2, 1, 3)");
  const FwPrior copy = { given.family, given.a, given.b, given.lower, given.upper };
  assert_close (fw_prior_quantile (&copy, 0.8), 1 + 3 * 0.6 / sqrt (0.32), 1e-12);
  assert_near (fw_prior_quantile (&copy, 0.5), 1, 0);
  g_assert_true (copy.family > FW_PRIOR_UNIFORM && fw_prior_family (&copy) == FW_PRIOR_STUDENT);
  g_assert_true (fw_prior_student (2, 1, 3).family == given.family);
}

TEST (draws_follow_the_quantiles)
{
  enum { DRAWS = 4000 };
  g_autoptr (gsl_rng) random = fw_random_new (7, 0);
  for (gsize i = 0; i < G_N_ELEMENTS (priors); i++) {
    const FwPrior prior = parse (priors[i]);
    const double quartile = fw_prior_quantile (&prior, 0.25);
    double below = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
      const double x = fw_prior_draw (&prior, random);
      g_assert_true (x >= prior.lower && x <= prior.upper);
      below += x < quartile;
    }
    assert_near (below / DRAWS, 0.25, 4 * sqrt (0.25 * 0.75 / DRAWS));
  }
}

TEST (every_bit_of_a_seed_and_a_stream_counts)
{
  g_autoptr (gsl_rng) first = fw_random_new (1, 0), again = fw_random_new (1, 0);
  g_autoptr (gsl_rng) high_bit = fw_random_new (1 + (G_GUINT64_CONSTANT (1) << 32), 0),
                      stream = fw_random_new (1, 1);
  const double draw = gsl_rng_uniform (first);
  g_assert_true (draw == gsl_rng_uniform (again) && draw != gsl_rng_uniform (high_bit)
                 && draw != gsl_rng_uniform (stream));
}
