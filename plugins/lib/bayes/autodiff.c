/* The tape is one list of edges, each the derivative of a node by an earlier one. Played backwards,
 * it passes each node's adjoint to its parents. While a model is being recorded, each operation
 * goes to the recording instead. */
#include "bayes/recording.h"
#include "stats/rmath.h"

#include <fishway/stats.h>
#include <gsl/gsl_sf_psi.h>
#include <string.h>

enum { SHORT_TAPE = 32 };

#define RECORDED(nodes) G_UNLIKELY (recording && (nodes))

static const char by_hand[] =
  "it gives a derivative with fw_unary or fw_custom, where it should use fw_apply";

typedef struct {
  guint32 node, parent;
  double derivative;
} Edge;

struct FwTape {
  Edge *edges, *borrowed; /* the same, while they are on the stack */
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
  g_free (tape->edges);
  g_free (tape->adjoints);
  g_free (tape);
}

void
fw_tape_start (FwTape *tape, const double *x, FwVar *inputs, gsize n)
{
  current = tape;
  tape->n_edges = 0;
  tape->nodes = tape->n_inputs = n;
  for (gsize i = 0; i < n; i++)
    inputs[i] = (FwVar){ x[i], i + 1 };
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
  for (gsize i = tape->n_edges; i-- > 0;) {
    const Edge *edge = &tape->edges[i];
    /* A node that the result does not use may have an infinite derivative. */
    if (adjoints[edge->node] != 0)
      adjoints[edge->parent] += adjoints[edge->node] * edge->derivative;
  }
  memcpy (gradient, adjoints + 1, tape->n_inputs * sizeof (double));
}

double
fw_differentiate (FwVar (*f) (FwVar x, gconstpointer data), double x, gconstpointer data,
                  double *derivative)
{
  /* A long tape moves to the heap. */
  Edge edges[SHORT_TAPE];
  double adjoints[SHORT_TAPE + 2];
  FwTape tape = { .edges = edges, .edge_capacity = SHORT_TAPE, .borrowed = edges },
         *outer = current;
  FwVar input;
  fw_tape_start (&tape, &x, &input, 1);
  const FwVar result = f (input, data);
  tape.adjoints = tape.nodes < G_N_ELEMENTS (adjoints) ? adjoints : NULL;
  tape.adjoint_capacity = tape.adjoints ? G_N_ELEMENTS (adjoints) : 0;
  fw_tape_gradient (&tape, result, derivative);
  current = outer;
  g_free (tape.edges == edges ? NULL : tape.edges);
  g_free (tape.adjoints == adjoints ? NULL : tape.adjoints);
  return result.value;
}

static G_GNUC_NO_INLINE void
grow (FwTape *tape, gsize more)
{
  tape->edge_capacity = 2 * (tape->n_edges + more) + 1024;
  if (tape->edges == tape->borrowed)
    tape->edges = g_memdup2 (tape->edges, tape->n_edges * sizeof (Edge));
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
  if (RECORDED (x.node))
    return record_fault (by_hand);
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
  if (recording)
    return record_fault (by_hand);

  FwTape *tape = current;
  const guint32 node = ++tape->nodes;
  Edge *edge = reserve (tape, n - i);
  for (; i < n; i++)
    if (inputs[i].node != 0)
      *edge++ = (Edge){ node, inputs[i].node, derivatives[i] };
  tape->n_edges = edge - tape->edges;
  return (FwVar){ value, node };
}

FwVar
fw_apply (FwOperation operation, gconstpointer data, const FwVar *x, gsize n)
{
  guint32 varies = 0;
  for (gsize i = 0; i < n; i++)
    varies |= x[i].node;
  if (RECORDED (varies))
    return record_list ((Step){ OP_APPLY, .operation = operation, .data = data, .least = -HUGE_VALF,
                                .most = HUGE_VALF },
                        x, n);
  double few[2 * SHORT_TAPE];
  g_autofree double *many = n > SHORT_TAPE ? g_new (double, 2 * n) : NULL;
  double *values = many ? many : few, *by_x = values + n;
  for (gsize i = 0; i < n; i++) {
    values[i] = x[i].value;
    by_x[i] = x[i].node != 0;
  }
  return fw_custom (operation (values, by_x, n, data), x, by_x, n);
}

FwVar
fw_sum (const FwVar *x, gsize n)
{
  FwVar result = fw_const (0);
  for (gsize i = 0; recording && i < n; i++)
    result = fw_add (result, x[i]);
  for (gsize i = 0; !recording && i < n; i++) {
    result.value += x[i].value;
    record (&result, x[i], 1);
  }
  return result;
}

FwVar
fw_add (FwVar a, FwVar b)
{
  if (RECORDED (a.node | b.node))
    return record_binary (OP_ADD, a, b);
  return binary (a.value + b.value, a, 1, b, 1);
}

FwVar
fw_sub (FwVar a, FwVar b)
{
  if (RECORDED (a.node | b.node))
    return fw_add (a, fw_affine (b, -1, 0));
  return binary (a.value - b.value, a, 1, b, -1);
}

FwVar
fw_mul (FwVar a, FwVar b)
{
  if (RECORDED (a.node | b.node))
    return record_binary (OP_MUL, a, b);
  return binary (a.value * b.value, a, b.value, b, a.value);
}

FwVar
fw_div (FwVar a, FwVar b)
{
  if (RECORDED (a.node | b.node))
    return fw_mul (a, b.node ? record_unary (OP_RECIPROCAL, b) : fw_const (1 / b.value));
  const double quotient = a.value / b.value;
  return binary (quotient, a, 1 / b.value, b, -quotient / b.value);
}

FwVar
fw_affine (FwVar x, double scale, double shift)
{
  if (RECORDED (x.node))
    return record_affine (x, scale, shift);
  return fw_unary (scale * x.value + shift, x, scale);
}

FwVar
fw_square (FwVar x)
{
  if (RECORDED (x.node))
    return fw_mul (x, x);
  return fw_unary (x.value * x.value, x, 2 * x.value);
}

FwVar
fw_sqrt (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_SQRT, x);
  const double root = sqrt (x.value);
  return fw_unary (root, x, 0.5 / root);
}

FwVar
fw_pow (FwVar base, FwVar exponent)
{
  if (RECORDED (base.node | exponent.node))
    return record_pow (base, exponent);
  const double power = pow (base.value, exponent.value);
  return binary (power, base, base.node ? exponent.value * pow (base.value, exponent.value - 1) : 0,
                 exponent, exponent.node && power != 0 ? power * log (base.value) : 0);
}

FwVar
fw_exp (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_EXP, x);
  const double power = exp (x.value);
  return fw_unary (power, x, power);
}

FwVar
fw_expm1 (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_EXPM1, x);
  return fw_unary (expm1 (x.value), x, exp (x.value));
}

FwVar
fw_log (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_LOG, x);
  return fw_unary (log (x.value), x, 1 / x.value);
}

FwVar
fw_log1p (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_LOG1P, x);
  return fw_unary (log1p (x.value), x, 1 / (1 + x.value));
}

FwVar
fw_logistic (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_LOGISTIC, x);
  const double odds = exp (-fabs (x.value)), larger = 1 / (1 + odds), smaller = odds * larger;
  return fw_unary (x.value > 0 ? larger : smaller, x, larger * smaller);
}

FwVar
fw_softplus (FwVar x)
{
  if (RECORDED (x.node))
    return fw_affine (fw_log_logistic (fw_affine (x, -1, 0)), -1, 0);
  const double odds = exp (-fabs (x.value));
  return fw_unary (MAX (x.value, 0) + log1p (odds), x, (x.value > 0 ? 1 : odds) / (1 + odds));
}

FwVar
fw_log_logistic (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_LOG_LOGISTIC, x);
  const double odds = exp (-fabs (x.value));
  return fw_unary (MIN (x.value, 0) - log1p (odds), x, (x.value > 0 ? odds : 1) / (1 + odds));
}

FwVar
fw_log_sum_exp (FwVar a, FwVar b)
{
  if (RECORDED (a.node | b.node)) {
    if (a.value == -HUGE_VAL || b.value == -HUGE_VAL)
      return a.node ? a : b;
    const FwVar top = fw_max (a, b);
    return fw_add (top, fw_softplus (fw_sub (fw_min (a, b), top)));
  }
  const FwVar larger = a.value > b.value ? a : b, smaller = a.value > b.value ? b : a;
  const double odds = smaller.value == -HUGE_VAL ? 0 : exp (smaller.value - larger.value);
  return binary (larger.value + log1p (odds), larger, 1 / (1 + odds), smaller, odds / (1 + odds));
}

/* Stirling's series for ln Gamma and its derivative (Abramowitz & Stegun 6.1.40, 6.3.18), which
 * share their logarithm. A small x is first raised by Gamma(x + 1) = x Gamma(x). */
FwVar
fw_lgamma (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_LGAMMA, x);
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
fw_log_phi (FwVar x)
{
  if (RECORDED (x.node))
    return record_unary (OP_LOG_PHI, x);
  const double value = pnorm5 (x.value, 0, 1, TRUE, TRUE);
  return fw_unary (value, x,
                   x.node ? exp (-x.value * x.value / 2 - FW_LOG_ROOT_TWO_PI - value) : 0);
}

FwVar
fw_less (FwVar a, FwVar b)
{
  return RECORDED (a.node | b.node) ? record_binary (OP_LESS, a, b) : fw_const (a.value < b.value);
}

FwVar
fw_select (FwVar condition, FwVar yes, FwVar no)
{
  if (RECORDED (condition.node))
    return record_list ((Step){ OP_SELECT, .least = -HUGE_VALF, .most = HUGE_VALF },
                        (const FwVar[]){ condition, yes, no }, 3);
  return condition.value != 0 ? yes : no;
}

FwVar
fw_max (FwVar a, FwVar b)
{
  if (RECORDED (a.node | b.node))
    return a.value == -HUGE_VAL ? b : b.value == -HUGE_VAL ? a : record_binary (OP_MAX, a, b);
  return a.value >= b.value || isnan (b.value) ? a : b;
}

FwVar
fw_min (FwVar a, FwVar b)
{
  if (RECORDED (a.node | b.node))
    return fw_affine (fw_max (fw_affine (a, -1, 0), fw_affine (b, -1, 0)), -1, 0);
  return a.value <= b.value || isnan (b.value) ? a : b;
}

FwVar
fw_require (FwVar x)
{
  return RECORDED (x.node) ? record_unary (OP_REQUIRE, x) : fw_const (x.value >= 0 ? 0 : -HUGE_VAL);
}

/* The commonest density is one operation on a tape. */
FwVar
fw_normal_lpdf (FwVar x, FwVar mean, FwVar sd)
{
  if (RECORDED (x.node | mean.node | sd.node))
    return fw_sub (fw_affine (fw_square (fw_div (fw_sub (x, mean), sd)), -0.5, -FW_LOG_ROOT_TWO_PI),
                   fw_log (sd));
  const double z = (x.value - mean.value) / sd.value;
  FwVar result =
    binary (-z * z / 2 - log (sd.value) - FW_LOG_ROOT_TWO_PI, x, -z / sd.value, mean, z / sd.value);
  record (&result, sd, (z * z - 1) / sd.value);
  return result;
}
