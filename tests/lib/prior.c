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
    { "", "neither a number nor a known distribution" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    FwPrior prior;
    g_autoptr (GError) error = NULL;
    g_assert_false (fw_prior_parse (cases[i][0], &prior, &error));
    assert_contains (error->message, cases[i][1]);
  }
}

static const char *const priors[] = { "normal(1, 2) > 0",  "normal(0, 1) > 9",
                                      "normal(0, 1) < -9", "lognormal(1, 0.5) < 2",
                                      "beta(6, 4)",        "beta(2, 5) > 0.8",
                                      "gamma(6, 4) > 1",   "uniform(2, 5) < 4" };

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
