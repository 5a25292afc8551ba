/* Every operation: its value against libm or GSL, and its gradient against finite differences. */
#include "trial.h"

#include <fishway/autodiff.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

enum { INPUTS = 3, OPERATIONS = 26 };

typedef struct {
  FwVar got;
  double expected;
} Result;

/* 0 < p < 1 and a, b > 0 */
static Result
apply (gsize operation, const FwVar *x)
{
  const FwVar p = x[0], a = x[1], b = x[2];
  const Result results[OPERATIONS] = {
    { fw_add (a, b), a.value + b.value },
    { fw_sub (a, b), a.value - b.value },
    { fw_mul (a, fw_mul (a, b)), a.value * a.value * b.value },
    { fw_div (a, b), a.value / b.value },
    { fw_affine (a, -3, 2), 2 - 3 * a.value },
    { fw_sum (x, INPUTS), p.value + a.value + b.value },
    { fw_square (a), a.value * a.value },
    { fw_sqrt (a), sqrt (a.value) },
    { fw_pow (a, b), pow (a.value, b.value) },
    { fw_exp (a), exp (a.value) },
    { fw_expm1 (a), exp (a.value) - 1 },
    { fw_log (a), log (a.value) },
    { fw_log1p (a), log (1 + a.value) },
    { fw_logistic (fw_sub (a, b)), 1 / (1 + exp (b.value - a.value)) },
    { fw_log_logistic (fw_sub (a, b)), -log (1 + exp (b.value - a.value)) },
    { fw_softplus (fw_sub (a, b)), log (1 + exp (a.value - b.value)) },
    { fw_log_sum_exp (a, b), log (exp (a.value) + exp (b.value)) },
    { fw_lgamma (a), gsl_sf_lngamma (a.value) },
    { fw_lbeta (a, b), gsl_sf_lnbeta (a.value, b.value) },
    { fw_normal_lpdf (p, a, b), log (gsl_ran_gaussian_pdf (p.value - a.value, b.value)) },
    { fw_lognormal_lpdf (2.5, a, b), log (gsl_ran_lognormal_pdf (2.5, a.value, b.value)) },
    { fw_beta_lpdf (p, a, b), log (gsl_ran_beta_pdf (p.value, a.value, b.value)) },
    { fw_binomial_lpmf (3, fw_const (11), p), log (gsl_ran_binomial_pdf (3, p.value, 11)) },
    /* With one success in n trials, the probability is n p (1 - p)^(n - 1). */
    { fw_binomial_lpmf (1, fw_affine (a, 1, 1), p),
      log ((a.value + 1) * p.value * pow (1 - p.value, a.value)) },
    { fw_poisson_lpmf (4, a), log (gsl_ran_poisson_pdf (4, a.value)) },
    { fw_custom (a.value * b.value, x + 1, (const double[]){ b.value, a.value }, 2),
      a.value * b.value },
  };
  return results[operation];
}

static double
value_at (gsize operation, const double *x, gsize moved, double step)
{
  FwVar constants[INPUTS];
  for (gsize i = 0; i < INPUTS; i++)
    constants[i] = fw_const (x[i] + (i == moved ? step : 0));
  return apply (operation, constants).got.value;
}

TEST (values_and_gradients)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (FwTape) tape = fw_tape_new ();
  for (gsize round = 0; round < (gsize) 20 * OPERATIONS; round++) {
    const gsize operation = round % OPERATIONS;
    double x[INPUTS], gradient[INPUTS];
    for (gsize i = 0; i < INPUTS; i++)
      x[i] =
        i == 0 ? g_rand_double_range (random, 0.05, 0.95) : g_rand_double_range (random, 0.3, 4);
    FwVar inputs[INPUTS];
    fw_tape_start (tape, x, inputs, INPUTS);
    const Result result = apply (operation, inputs);
    fw_tape_gradient (tape, result.got, gradient);

    assert_near (result.got.value, result.expected, 1e-11);
    for (gsize i = 0; i < INPUTS; i++) {
      const double difference =
        (value_at (operation, x, i, 1e-6) - value_at (operation, x, i, -1e-6)) / 2e-6;
      assert_near (gradient[i], difference, 1e-7 * (1 + fabs (difference)));
    }
  }
}

TEST (extremes_do_not_overflow)
{
  assert_near (fw_softplus (fw_const (900)).value, 900, 0);
  assert_near (fw_log_logistic (fw_const (-900)).value, -900, 0);
  assert_near (fw_log_sum_exp (fw_const (-HUGE_VAL), fw_const (800)).value, 800, 0);
  assert_near (fw_binomial_lpmf (5, fw_const (5), fw_const (1)).value, 0, 1e-12);
  /* GSL's density underflows here. */
  assert_close (fw_binomial_lpmf (10, fw_const (5000), fw_const (0.5)).value,
                gsl_sf_lnchoose (5000, 10) - 5000 * G_LN2, 1e-12);
}

TEST (an_unused_infinite_derivative_does_no_harm)
{
  g_autoptr (FwTape) tape = fw_tape_new ();
  FwVar x;
  double gradient = 0;
  fw_tape_start (tape, (const double[]){ 0 }, &x, 1);
  fw_log (x);
  FwVar sum = x;
  for (int i = 0; i < 5000; i++)
    sum = fw_add (sum, x);
  fw_tape_gradient (tape, sum, &gradient);
  assert_near (gradient, 5001, 0);
}
