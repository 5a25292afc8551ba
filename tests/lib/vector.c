/* The quick forms of common functions, against the plain ones. */
#include "trial.h"

#include <fishway/autodiff.h>
#include <fishway/convergence.h>
#include <fishway/estimates.h>
#include <fishway/random.h>
#include <fishway/stats.h>
#include <fishway/vector.h>
#include <gsl/gsl_sf_psi.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

enum { N = 4000 };

FW_VECTORISED static void
exp_and_log (const double *x, double *restrict powers, double *restrict logs)
{
  for (int i = 0; i < N; i++) {
    powers[i] = fw_vector_exp (x[i]);
    logs[i] = fw_vector_log (powers[i]);
  }
}

TEST (exp_and_log_match_the_c_library_with_the_same_bits_at_any_width)
{
  double x[N], powers[N], logs[N];
  for (int i = 0; i < N; i++)
    x[i] = 707 * pow (2.0 * i / N - 1, 3);
  exp_and_log (x, powers, logs);
  for (int i = 0; i < N; i++) {
    assert_close (powers[i], exp (x[i]), 1e-15);
    assert_close (logs[i], log (powers[i]), 1e-15);
    assert_near (powers[i], fw_vector_exp (x[i]), 0);
    assert_near (logs[i], fw_vector_log (powers[i]), 0);
  }
  g_assert_true (fw_vector_exp (-HUGE_VAL) == 0 && fw_vector_exp (800) == HUGE_VAL);
  g_assert_true (fw_vector_log (0) == -HUGE_VAL && fw_vector_log (HUGE_VAL) == HUGE_VAL);
  g_assert_true (isnan (fw_vector_exp (NAN)) && isnan (fw_vector_log (NAN)));
  g_assert_true (isnan (fw_vector_log (-1)));
}

TEST (ln_gamma_and_its_derivative_hold_at_every_size)
{
  g_autoptr (FwTape) tape = fw_tape_new ();
  for (int i = -200; i <= 200; i++) {
    const double x = exp (i / 10.0);
    double digamma = 0;
    FwVar input;
    fw_tape_start (tape, &x, &input, 1);
    const FwVar found = fw_lgamma (input);
    fw_tape_gradient (tape, found, &digamma);
    assert_near (found.value, fw_ln_gamma (x), 2e-14 * (1 + fabs (found.value)));
    assert_near (digamma, gsl_sf_psi (x), 1e-14 * (1 + fabs (digamma)));
  }
}

TEST (quantiles_equal_those_of_sorted_values_however_they_lie)
{
  g_autoptr (gsl_rng) random = fw_random_new (1, 0);
  for (int trial = 0; trial < 120; trial++) {
    const gsize size = 2 + gsl_rng_uniform_int (random, trial % 5 ? N - 2 : 200);
    double x[N], sorted[N];
    gsize n = 0;
    for (gsize i = 0; i < size; i++) {
      const double u = gsl_rng_uniform (random);
      const double shapes[] = { u - 0.5,       floor (4 * u), fmax (u - 0.7, 0),
                                exp (600 * u), i ? u : 1e300, i % 3 == 2 ? (double) NAN : u };
      x[i] = shapes[trial % G_N_ELEMENTS (shapes)];
      if (!isnan (x[i]))
        sorted[n++] = x[i];
    }
    gsl_sort (sorted, 1, n);
    const FwEstimate found = fw_summarise (x, size, 0.75);
    assert_close (found.lower, gsl_stats_quantile_from_sorted_data (sorted, 1, n, 0.125), 1e-11);
    assert_close (found.estimate, gsl_stats_median_from_sorted_data (sorted, 1, n), 1e-11);
    assert_close (found.upper, gsl_stats_quantile_from_sorted_data (sorted, 1, n, 0.875), 1e-11);
  }
}

TEST (ranks_are_the_same_when_one_draw_is_far_from_the_rest)
{
  g_autoptr (gsl_rng) random = fw_random_new (2, 0);
  g_autoptr (FwChains) chains = fw_chains_new (4, N / 4);
  double x[N] = { -1 };
  for (int i = 1; i < N; i++)
    x[i] = (x[i - 1] + 1 + gsl_rng_uniform (random)) / 2;
  const double ess = fw_chains_assess (chains, x, FALSE).ess_bulk;
  for (int i = 0; i < N; i++)
    x[i] = i == 0 ? -1e300 : 1000 + x[i];
  assert_near (fw_chains_assess (chains, x, FALSE).ess_bulk, ess, 0);
}
