/* Recorded programs against the tape, which shares none of their rewriting or derivatives. */
#include "bayes/program.h"

#include "bayes/kernels.h"
#include "trial.h"

#include <fishway/stats.h>
#include <gsl/gsl_sf_psi.h>

enum { INPUTS = 4, STEPS = 40 };

typedef FwVar (*Formula) (const FwVar *x, guint32 seed);

/* Its outputs are the value and then the gradient. */
static Program *
compile (Formula formula, guint32 seed)
{
  g_autoptr (Recording) steps = recording_start (NAN);
  FwVar x[INPUTS], results[1 + INPUTS] = { 0 };
  for (gsize i = 0; i < INPUTS; i++)
    x[i] = record_input (i);
  results[0] = formula (x, seed);
  record_gradient (results[0], results + 1, INPUTS);
  guint32 outputs[1 + INPUTS];
  for (gsize i = 0; i <= INPUTS; i++)
    outputs[i] = record_node (results[i]);
  recording_stop ();
  g_assert_null (steps->fault);
  return program_new (steps, INPUTS, outputs, 1 + INPUTS);
}

static void
assert_as_on_tape (const Lanes *lanes, gsize lane, Formula formula, guint32 seed, const double *at)
{
  g_autoptr (FwTape) tape = fw_tape_new ();
  FwVar x[INPUTS];
  double expected[1 + INPUTS];
  fw_tape_start (tape, at, x, INPUTS);
  const FwVar result = formula (x, seed);
  expected[0] = result.value;
  fw_tape_gradient (tape, result, expected + 1);
  for (gsize i = 0; i <= INPUTS; i++)
    assert_near (lanes_output (lanes, lane, i), expected[i], 1e-9 * (1 + fabs (expected[i])));
}

static void
assert_at (Formula formula, guint32 seed, const double *at)
{
  Program *program = compile (formula, seed);
  Lanes *lanes = lanes_new (program);
  lanes_set (lanes, 0, 0, at, INPUTS);
  lanes_run (lanes);
  assert_as_on_tape (lanes, 0, formula, seed, at);
  lanes_free (lanes);
  program_free (program);
}

static double
hypotenuse (const double *x, double *by_x, G_GNUC_UNUSED gsize n, G_GNUC_UNUSED gconstpointer data)
{
  const double value = sqrt (1 + x[0] * x[0] + x[1] * x[1]);
  for (gsize i = 0; i < 2; i++)
    if (by_x[i] != 0)
      by_x[i] = x[i] / value;
  return value;
}

/* In several ways, since each is rewritten differently under a logarithm or a power. */
static FwVar
positive (GRand *random, FwVar x)
{
  switch (g_rand_int_range (random, 0, 5)) {
  case 0:
    return fw_exp (x);
  case 1:
    return fw_logistic (x);
  case 2:
    return fw_affine (fw_logistic (x), -1, 1);
  case 3:
    return fw_affine (fw_square (x), 2, 0.5);
  default:
    return fw_softplus (x);
  }
}

static FwVar
random_step (GRand *random, FwVar a, FwVar b, FwVar c)
{
  const FwVar p = positive (random, a), q = positive (random, b);
  const FwVar results[] = {
    fw_add (a, b),
    fw_sub (a, b),
    fw_mul (a, b),
    fw_div (c, p),
    fw_affine (a, -1.5, 0.25),
    fw_sum ((const FwVar[]){ a, b, c, a }, 4),
    fw_sqrt (p),
    fw_pow (p, c),
    fw_pow (fw_mul (p, q), fw_const (-0.5)),
    fw_pow (a, fw_const (3)),
    fw_expm1 (a),
    fw_log (fw_div (p, q)),
    fw_add (fw_log (fw_add (p, q)), fw_log (fw_affine (p, 1, 3))),
    fw_log1p (p),
    fw_exp (fw_log (p)),
    fw_log_logistic (a),
    fw_log_sum_exp (a, b),
    fw_lbeta (p, q),
    fw_log_phi (a),
    fw_max (a, fw_affine (b, 1, 0.1)),
    fw_min (a, fw_const (0.3)),
    fw_select (fw_less (a, fw_const (0.2)), b, c),
    fw_apply (hypotenuse, NULL, (const FwVar[]){ a, b }, 2),
    fw_normal_lpdf (c, b, fw_affine (p, 1, 1)),
    fw_poisson_lpmf (3, p),
    fw_binomial_lpmf (2, fw_affine (q, 1, 2), fw_logistic (a)),
  };
  return results[g_rand_int_range (random, 0, G_N_ELEMENTS (results))];
}

static FwVar
random_formula (const FwVar *x, guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  FwVar pool[INPUTS + 1 + STEPS], total = fw_const (0);
  memcpy (pool, x, INPUTS * sizeof *x);
  pool[INPUTS] = fw_const (0.7);
  for (gint32 n = INPUTS + 1; n < (gint32) G_N_ELEMENTS (pool); n++) {
    FwVar operands[3];
    for (gsize i = 0; i < 3; i++)
      operands[i] = pool[g_rand_int_range (random, 0, n)];
    const FwVar step = random_step (random, operands[0], operands[1], operands[2]);
    total = fw_add (total, step);
    /* Kept within 2 of 0, so that nothing overflows. */
    pool[n] = fw_affine (fw_logistic (step), 4, -2);
  }
  return total;
}

TEST (random_programs_have_the_value_and_gradient_of_the_tape)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (guint32 seed = 0; seed < 300; seed++) {
    Program *program = compile (random_formula, seed);
    Lanes *lanes = lanes_new (program);
    /* Twice, since a run must leave nothing behind in the slots that it reuses. */
    for (int run = 0; run < 2; run++) {
      double at[LANES][INPUTS];
      for (gsize lane = 0; lane < LANES; lane++) {
        for (gsize i = 0; i < INPUTS; i++)
          at[lane][i] = g_rand_double_range (random, -2, 2);
        lanes_set (lanes, lane, 0, at[lane], INPUTS);
      }
      lanes_run (lanes);
      for (gsize lane = 0; lane < LANES; lane++)
        assert_as_on_tape (lanes, lane, random_formula, seed, at[lane]);
    }
    lanes_free (lanes);
    program_free (program);
  }
}

TEST (a_lane_is_the_same_to_the_bit_whatever_runs_beside_it)
{
  static const double at[INPUTS] = { 0.3, -1.1, 0.8, 1.9 }, others[] = { 0, NAN, INFINITY, -1e300 };
  for (guint32 seed = 0; seed < 20; seed++) {
    Program *program = compile (random_formula, seed);
    Lanes *lanes = lanes_new (program);
    double results[LANES][1 + INPUTS];
    for (gsize own = 0; own < LANES; own++) {
      const double other[INPUTS] = { others[own], others[own], 1, others[own] };
      for (gsize lane = 0; lane < LANES; lane++)
        lanes_set (lanes, lane, 0, lane == own ? at : other, INPUTS);
      lanes_run (lanes);
      lanes_get (lanes, own, 0, results[own], 1 + INPUTS);
      g_assert_cmpmem (results[own], sizeof results[0], results[0], sizeof results[0]);
    }
    lanes_free (lanes);
    program_free (program);
  }
}

static FwVar
root_if_positive (const FwVar *x, G_GNUC_UNUSED guint32 seed)
{
  return fw_select (fw_less (x[0], fw_const (0)), fw_square (x[1]), fw_mul (x[1], fw_sqrt (x[0])));
}

TEST (what_is_not_chosen_may_be_undefined)
{
  assert_at (root_if_positive, 0, (const double[]){ -1, 3, 0, 0 });
  assert_at (root_if_positive, 0, (const double[]){ 4, 3, 0, 0 });
}

/* A program takes one logarithm of the product of these, which is far outside a double's range. */
static FwVar
many_logarithms (const FwVar *x, G_GNUC_UNUSED guint32 seed)
{
  FwVar total = fw_const (0);
  for (gsize i = 1; i <= 500; i++)
    total = fw_add (total, fw_log (fw_add (x[0], fw_affine (x[1], (double) i, 0))));
  return total;
}

TEST (a_sum_of_logarithms_neither_overflows_nor_underflows)
{
  assert_at (many_logarithms, 0, (const double[]){ 1e200, 1e199, 0, 0 });
  assert_at (many_logarithms, 0, (const double[]){ 1e-200, 1e-201, 0, 0 });

  /* Two negative terms do not make a positive. */
  Program *program = compile (many_logarithms, 0);
  Lanes *lanes = lanes_new (program);
  lanes_set (lanes, 0, 0, (const double[]){ -2.5, 1, 0, 0 }, INPUTS);
  lanes_run (lanes);
  g_assert_false (isfinite (lanes_output (lanes, 0, 0)));
  lanes_free (lanes);
  program_free (program);
}

TEST (the_vector_functions_agree_with_the_libraries)
{
  for (int step = -90; step < 120; step++) {
    const double x = pow (10, step / 10.0);
    assert_near (ln_gamma (x).value, fw_ln_gamma (x), 1e-12 * (2 + fabs (fw_ln_gamma (x))));
    assert_near (ln_gamma (x).slope, gsl_sf_psi (x), 1e-12 * (2 + fabs (gsl_sf_psi (x))));
    assert_close (log_1_plus (x).value, log1p (x), 1e-14);
    if (x > 700)
      continue;
    assert_close (exp_minus_1 (x).value, expm1 (x), 1e-13);
    assert_close (exp_minus_1 (-x).value, expm1 (-x), 1e-13);
    assert_close (logistic (-x).value, 1 / (1 + exp (x)), 1e-14);
    assert_close (log_logistic (x).value, -log1p (exp (-x)), 1e-14);
  }
}
