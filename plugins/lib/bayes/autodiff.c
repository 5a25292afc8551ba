/* The tape is one list of edges, each the derivative of a node by an earlier one. Played backwards,
 * it passes each node's adjoint to its parents. */
#include <fishway/autodiff.h>
#include <fishway/stats.h>
#include <gsl/gsl_sf_psi.h>
#include <string.h>

typedef struct {
  guint32 node, parent;
  double derivative;
} Edge;

/* One fw_custom_many, after so many edges. Its inputs and outputs are runs of nodes. */
typedef struct {
  gsize edges, inputs, outputs;
  FwReverse reverse;
  gpointer data;
} Call;

struct FwTape {
  Call *calls;
  gsize n_calls, call_capacity;
  Edge *edges;
  gsize n_edges, edge_capacity;
  guint32 nodes; /* the last one made */
  gsize n_inputs;
  double *adjoints;
  gsize adjoint_capacity;
};

/* initial-exec makes this one load, where the default calls the loader at every operation. */
static _Thread_local FwTape *current __attribute__ ((tls_model ("initial-exec")));

FwTape *
fw_tape_new (void)
{
  return g_new0 (FwTape, 1);
}

void
fw_tape_free (FwTape *tape)
{
  if (current == tape)
    current = NULL;
  g_free (tape->calls);
  g_free (tape->edges);
  g_free (tape->adjoints);
  g_free (tape);
}

void
fw_tape_start (FwTape *tape, const double *x, FwVar *inputs, gsize n)
{
  current = tape;
  tape->n_edges = tape->n_calls = 0;
  tape->nodes = tape->n_inputs = n;
  for (gsize i = 0; i < n; i++)
    inputs[i] = (FwVar){ x[i], i + 1 };
}

static void
play_back (const Edge *edges, gsize first, gsize end, double *adjoints)
{
  for (gsize i = end; i-- > first;)
    /* A node that the result does not use may have an infinite derivative. */
    if (adjoints[edges[i].node] != 0)
      adjoints[edges[i].parent] += adjoints[edges[i].node] * edges[i].derivative;
}

void
fw_tape_gradient (FwTape *tape, FwVar result, double *gradient)
{
  if (tape->nodes >= tape->adjoint_capacity) {
    tape->adjoint_capacity = 2 * ((gsize) tape->nodes + 1);
    tape->adjoints = g_renew (double, tape->adjoints, tape->adjoint_capacity);
  }
  double *adjoints = memset (tape->adjoints, 0, (tape->nodes + 1) * sizeof (double));
  adjoints[result.node] = 1;
  gsize end = tape->n_edges;
  for (gsize i = tape->n_calls; i-- > 0; end = tape->calls[i].edges) {
    const Call *call = &tape->calls[i];
    play_back (tape->edges, call->edges, end, adjoints);
    call->reverse (adjoints + call->outputs, adjoints + call->inputs, call->data);
  }
  play_back (tape->edges, 0, end, adjoints);
  memcpy (gradient, adjoints + 1, tape->n_inputs * sizeof (double));
}

static G_GNUC_NO_INLINE void
grow (FwTape *tape, gsize more)
{
  tape->edge_capacity = 2 * (tape->n_edges + more) + 1024;
  tape->edges = g_renew (Edge, tape->edges, tape->edge_capacity);
}

/* Where the next edges go. */
static inline Edge *
reserve (FwTape *tape, gsize n)
{
  if (G_UNLIKELY (tape->n_edges + n > tape->edge_capacity))
    grow (tape, n);
  return tape->edges + tape->n_edges;
}

static inline void
record (FwVar *result, FwVar parent, double derivative)
{
  if (parent.node == 0)
    return;
  FwTape *tape = current;
  if (result->node == 0)
    result->node = ++tape->nodes;
  *reserve (tape, 1) = (Edge){ result->node, parent.node, derivative };
  tape->n_edges++;
}

FwVar
fw_unary (double value, FwVar x, double derivative)
{
  FwVar result = fw_const (value);
  record (&result, x, derivative);
  return result;
}

static FwVar
binary (double value, FwVar a, double by_a, FwVar b, double by_b)
{
  FwVar result = fw_unary (value, a, by_a);
  record (&result, b, by_b);
  return result;
}

FwVar
fw_custom (double value, const FwVar *inputs, const double *derivatives, gsize n)
{
  gsize i = 0;
  while (i < n && inputs[i].node == 0)
    i++;
  if (i == n)
    return fw_const (value);

  FwTape *tape = current;
  const guint32 node = ++tape->nodes;
  Edge *edge = reserve (tape, n - i);
  for (; i < n; i++)
    if (inputs[i].node != 0)
      *edge++ = (Edge){ node, inputs[i].node, derivatives[i] };
  tape->n_edges = edge - tape->edges;
  return (FwVar){ value, node };
}

void
fw_custom_many (FwVar *outputs, gsize n_outputs, const FwVar *inputs, gsize n_inputs,
                FwReverse reverse, gpointer data)
{
  guint32 varies = 0;
  for (gsize i = 0; i < n_inputs; i++)
    varies |= inputs[i].node;
  if (!varies) {
    for (gsize i = 0; i < n_outputs; i++)
      outputs[i].node = 0;
    return;
  }
  FwTape *tape = current;
  const guint32 first = tape->nodes + 1;
  Edge *edge = reserve (tape, n_inputs);
  for (gsize i = 0; i < n_inputs; i++)
    if (inputs[i].node != 0)
      *edge++ = (Edge){ first + i, inputs[i].node, 1 };
  tape->n_edges = edge - tape->edges;
  for (gsize i = 0; i < n_outputs; i++)
    outputs[i].node = first + n_inputs + i;
  tape->nodes += n_inputs + n_outputs;
  if (tape->n_calls == tape->call_capacity)
    tape->calls = g_renew (Call, tape->calls, tape->call_capacity = 2 * tape->n_calls + 1);
  tape->calls[tape->n_calls++] = (Call){ tape->n_edges, first, first + n_inputs, reverse, data };
}

FwVar
fw_sum (const FwVar *x, gsize n)
{
  FwVar result = fw_const (0);
  for (gsize i = 0; i < n; i++) {
    result.value += x[i].value;
    record (&result, x[i], 1);
  }
  return result;
}

FwVar
fw_add (FwVar a, FwVar b)
{
  return binary (a.value + b.value, a, 1, b, 1);
}

FwVar
fw_sub (FwVar a, FwVar b)
{
  return binary (a.value - b.value, a, 1, b, -1);
}

FwVar
fw_mul (FwVar a, FwVar b)
{
  return binary (a.value * b.value, a, b.value, b, a.value);
}

FwVar
fw_div (FwVar a, FwVar b)
{
  const double quotient = a.value / b.value;
  return binary (quotient, a, 1 / b.value, b, -quotient / b.value);
}

FwVar
fw_affine (FwVar x, double scale, double shift)
{
  return fw_unary (scale * x.value + shift, x, scale);
}

FwVar
fw_square (FwVar x)
{
  return fw_unary (x.value * x.value, x, 2 * x.value);
}

FwVar
fw_sqrt (FwVar x)
{
  const double root = sqrt (x.value);
  return fw_unary (root, x, 0.5 / root);
}

FwVar
fw_pow (FwVar base, FwVar exponent)
{
  const double power = pow (base.value, exponent.value);
  return binary (power, base, exponent.value * pow (base.value, exponent.value - 1), exponent,
                 exponent.node && power != 0 ? power * log (base.value) : 0);
}

FwVar
fw_exp (FwVar x)
{
  const double power = exp (x.value);
  return fw_unary (power, x, power);
}

FwVar
fw_expm1 (FwVar x)
{
  return fw_unary (expm1 (x.value), x, exp (x.value));
}

FwVar
fw_log (FwVar x)
{
  return fw_unary (log (x.value), x, 1 / x.value);
}

FwVar
fw_log1p (FwVar x)
{
  return fw_unary (log1p (x.value), x, 1 / (1 + x.value));
}

FwVar
fw_logistic (FwVar x)
{
  const double odds = exp (-fabs (x.value)), larger = 1 / (1 + odds), smaller = odds * larger;
  return fw_unary (x.value > 0 ? larger : smaller, x, larger * smaller);
}

FwVar
fw_softplus (FwVar x)
{
  const double odds = exp (-fabs (x.value));
  return fw_unary (MAX (x.value, 0) + log1p (odds), x, (x.value > 0 ? 1 : odds) / (1 + odds));
}

FwVar
fw_log_logistic (FwVar x)
{
  const double odds = exp (-fabs (x.value));
  return fw_unary (MIN (x.value, 0) - log1p (odds), x, (x.value > 0 ? odds : 1) / (1 + odds));
}

FwVar
fw_log_sum_exp (FwVar a, FwVar b)
{
  const FwVar larger = a.value > b.value ? a : b, smaller = a.value > b.value ? b : a;
  const double odds = smaller.value == -HUGE_VAL ? 0 : exp (smaller.value - larger.value);
  return binary (larger.value + log1p (odds), larger, 1 / (1 + odds), smaller, odds / (1 + odds));
}

/* Stirling's series for ln Gamma and its derivative (Abramowitz & Stegun 6.1.40, 6.3.18), which
 * share their logarithm. A small x is first raised by Gamma(x + 1) = x Gamma(x). */
FwVar
fw_lgamma (FwVar x)
{
  if (!(x.value > 1e-100 && x.value < 1e100) || x.node == 0)
    return fw_unary (fw_ln_gamma (x.value), x, x.node ? gsl_sf_psi (x.value) : 0);

  double z = x.value, product = 1, product_by_x = 0;
  while (z < 10) {
    product_by_x = product_by_x * z + product;
    product *= z;
    z += 1;
  }
  const double log_z = log (z), r = 1 / z, r2 = r * r, r4 = r2 * r2;
  const double series = 1.0 / 12 - r2 * (1.0 / 360) + r4 * (1.0 / 1260 - r2 * (1.0 / 1680))
                        + r4 * r4 * (1.0 / 1188 - r2 * (691.0 / 360360) + r4 * (1.0 / 156));
  const double by_z = 1.0 / 12 - r2 * (1.0 / 120) + r4 * (1.0 / 252 - r2 * (1.0 / 240))
                      + r4 * r4 * (1.0 / 132 - r2 * (691.0 / 32760) + r4 * (1.0 / 12));
  const double value = (z - 0.5) * log_z - z + FW_LOG_ROOT_TWO_PI + r * series;
  const double digamma = log_z - r / 2 - r2 * by_z;
  return z == x.value ? fw_unary (value, x, digamma)
                      : fw_unary (value - log (product), x, digamma - product_by_x / product);
}

FwVar
fw_lbeta (FwVar a, FwVar b)
{
  return fw_sub (fw_add (fw_lgamma (a), fw_lgamma (b)), fw_lgamma (fw_add (a, b)));
}

FwVar
fw_normal_lpdf (FwVar x, FwVar mean, FwVar sd)
{
  const double z = (x.value - mean.value) / sd.value;
  FwVar result =
    binary (-z * z / 2 - log (sd.value) - FW_LOG_ROOT_TWO_PI, x, -z / sd.value, mean, z / sd.value);
  record (&result, sd, (z * z - 1) / sd.value);
  return result;
}

FwVar
fw_lognormal_lpdf (double x, FwVar log_median, FwVar sd)
{
  const double log_x = log (x);
  return fw_affine (fw_normal_lpdf (fw_const (log_x), log_median, sd), 1, -log_x);
}

/* count log(p), which is 0 for a constant count of 0 even where p is 0. */
static FwVar
times_log (FwVar count, FwVar p)
{
  return count.node == 0 && count.value == 0 ? count : fw_mul (count, fw_log (p));
}

FwVar
fw_beta_lpdf (FwVar x, FwVar a, FwVar b)
{
  return fw_sub (fw_add (times_log (fw_affine (a, 1, -1), x),
                         times_log (fw_affine (b, 1, -1), fw_affine (x, -1, 1))),
                 fw_lbeta (a, b));
}

FwVar
fw_binomial_lpmf (double successes, FwVar trials, FwVar p)
{
  if (trials.value < successes)
    return fw_const (-HUGE_VAL);
  const FwVar failures = fw_affine (trials, 1, -successes);
  const FwVar terms[] = {
    fw_lgamma (fw_affine (trials, 1, 1)),
    fw_affine (fw_lgamma (fw_affine (failures, 1, 1)), -1, -fw_ln_gamma (successes + 1)),
    times_log (fw_const (successes), p),
    times_log (failures, fw_affine (p, -1, 1)),
  };
  return fw_sum (terms, G_N_ELEMENTS (terms));
}

FwVar
fw_poisson_lpmf (double count, FwVar mean)
{
  return fw_sub (times_log (fw_const (count), mean), fw_affine (mean, 1, fw_ln_gamma (count + 1)));
}
