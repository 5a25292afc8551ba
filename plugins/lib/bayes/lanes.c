/* Running a program, forwards for its values and backwards for their derivatives. */
#include "bayes/program.h"

#include "stats/quads.h"

G_STATIC_ASSERT (sizeof (Quad) == LANES * sizeof (double));

typedef gint64 Mask __attribute__ ((vector_size (sizeof (Quad))));

#define WHERE(mask, x) ((Quad) ((Mask) (x) & (mask)))
#define EITHER(mask, yes, no) ((Quad) (((Mask) (yes) & (mask)) | ((Mask) (no) & ~(mask))))
/* What a branch that is not taken passes back is 0, even if its slope is infinite or NaN. */
#define CHAINED(adjoint, slope) WHERE ((adjoint) != 0, (adjoint) * (slope))

/* Beyond this, a difference of two values of ln Gamma is all rounding error, on whose spikes a
 * chain would stick. */
static const double most_for_ln_gamma = 1e13;

typedef struct {
  double value, slope;
} Point;

/* To about 1e-12: Stirling's series (Abramowitz & Stegun 6.1.40 and 6.3.18), after
 * Gamma(x + 1) = x Gamma(x) has raised a small x by 10. */
static inline Point
ln_gamma (double x)
{
  const gboolean small = x < 10;
  /* In pairs, (x + k)(x + 9 - k) = t + k (9 - k). */
  const double t = x * (x + 9), left = t * (t + 8), right = (t + 14) * (t + 18);
  const double by_t = ((2 * t + 8) * right + left * (2 * t + 32)) * (t + 20) + left * right;
  const double product = small ? left * right * (t + 20) : 1, by_x = small ? by_t * (2 * x + 9) : 0;
  const double usable = x > 0 ? product : -1;

  const double y = small ? x + 10 : x;
  const double log_y = fw_vector_log (y), both = 1 / (y * product), r = both * product, r2 = r * r;
  const double value = (y - 0.5) * log_y - y + FW_LOG_ROOT_TWO_PI
                       - fw_vector_log (x < most_for_ln_gamma ? usable : -1)
                       + r * (1.0 / 12 - r2 * (1.0 / 360 - r2 * (1.0 / 1260 - r2 * (1.0 / 1680))));
  const double slope = log_y - r / 2 - by_x * both * y
                       - r2 * (1.0 / 12 - r2 * (1.0 / 120 - r2 * (1.0 / 252 - r2 * (1.0 / 240))));
  return (Point){ value, slope };
}

/* ln u is put right by what u = 1 + x lost in rounding. */
static inline Point
log_1_plus (double x)
{
  const double u = 1 + x, slope = 1 / u, lost = (x - (u - 1)) * slope;
  return (Point){ fw_vector_log (u) + (fabs (x) < 0.5 ? lost : 0), slope };
}

static inline Point
exp_minus_1 (double x)
{
  const double power = fw_vector_exp (x), x2 = x * x;
  const double series =
    x + x2 * (1.0 / 2 + x * (1.0 / 6) + x2 * (1.0 / 24 + x * (1.0 / 120) + x2 * (1.0 / 720)));
  return (Point){ fabs (x) < 0.01 ? series : power - 1, power };
}

static inline Point
logistic (double x)
{
  const double odds = fw_vector_exp (-fabs (x)), larger = 1 / (1 + odds), smaller = odds * larger;
  return (Point){ x > 0 ? larger : smaller, larger * smaller };
}

static inline Point
log_logistic (double x)
{
  const double odds = fw_vector_exp (-fabs (x));
  const Point rest = log_1_plus (odds);
  return (Point){ (x < 0 ? x : 0) - rest.value, (x > 0 ? odds : 1) * rest.slope };
}

static inline Point
reciprocal (double x)
{
  const double inverse = 1 / x;
  return (Point){ inverse, -inverse * inverse };
}

static inline Point
root (double x)
{
  return (Point){ sqrt (x), 0.5 / sqrt (x) };
}

static inline Point
exponential (double x)
{
  const double power = fw_vector_exp (x);
  return (Point){ power, power };
}

static inline Point
logarithm (double x)
{
  return (Point){ fw_vector_log (x), 1 / x };
}

static inline Point
requirement (double x)
{
  return (Point){ x >= 0 ? 0 : -HUGE_VAL, 0 };
}

static inline Point
log_phi (double x)
{
  const double value = fw_log_phi (fw_const (x)).value;
  return (Point){ value, exp (-x * x / 2 - FW_LOG_ROOT_TWO_PI - value) };
}

#define MAP(op, function)                                                                          \
  case op:                                                                                         \
    for (gsize i = 0; i < LANES * n; i++) {                                                        \
      const Point point = function (x[i]);                                                         \
      x[i] = point.value;                                                                          \
      slopes[i] = point.slope;                                                                     \
    }                                                                                              \
    return

/* In place, on `n` slots in a row, so that the widest vectors serve. */
static inline void
map_function (Op op, double *restrict x, double *restrict slopes, gsize n)
{
  switch (op) {
    MAP (OP_RECIPROCAL, reciprocal);
    MAP (OP_SQRT, root);
    MAP (OP_EXP, exponential);
    MAP (OP_EXPM1, exp_minus_1);
    MAP (OP_LOG, logarithm);
    MAP (OP_LOG1P, log_1_plus);
    MAP (OP_LOGISTIC, logistic);
    MAP (OP_LOG_LOGISTIC, log_logistic);
    MAP (OP_LGAMMA, ln_gamma);
    MAP (OP_LOG_PHI, log_phi);
    MAP (OP_REQUIRE, requirement);
  default:
    g_assert_not_reached ();
  }
}

/* Lane by lane. Going backwards it is called again, for its derivatives. */
static G_GNUC_NO_INLINE void
apply (const Lanes *lanes, gsize slot, gboolean backwards)
{
  const Instruction *call = &lanes->program->instructions[slot];
  const Operand *operands = lanes->program->operands + call->a;
  double *x = lanes->arguments, *by_x = x + call->b;
  for (gsize lane = 0; lane < LANES; lane++) {
    const double adjoint = lanes->adjoints[slot * LANES + lane];
    if (backwards && adjoint == 0)
      continue;
    for (gsize k = 0; k < call->b; k++) {
      x[k] = lanes->values[operands[k].slot * (gsize) LANES + lane];
      by_x[k] = backwards ? operands[k].weight : 0;
    }
    lanes->values[slot * LANES + lane] = call->operation (x, by_x, call->b, call->data);
    for (gsize k = 0; backwards && k < call->b; k++)
      lanes->adjoints[operands[k].slot * (gsize) LANES + lane] += adjoint * by_x[k];
  }
}

static inline void
add_up (const Operand *terms, gsize n, const Quad *x, double shift, Quad *sum)
{
  /* Two sums, so that the additions overlap. */
  Quad even = { shift, shift, shift, shift }, odd = { 0 };
  gsize k = 0;
  for (; k + 1 < n; k += 2) {
    even += terms[k].weight * x[terms[k].slot];
    odd += terms[k + 1].weight * x[terms[k + 1].slot];
  }
  if (k < n)
    even += terms[k].weight * x[terms[k].slot];
  *sum = even + odd;
}

#define EACH for (gsize i = batch.first; i < batch.end; i++)

FW_VECTORISED static void
run_forwards (const Lanes *lanes)
{
  const Instruction *at = lanes->program->instructions;
  const Operand *list = lanes->program->operands;
  Quad *x = (Quad *) lanes->values, *slopes = (Quad *) lanes->slopes;
  for (gsize number = 1; number < lanes->program->n_batches; number++) {
    const Batch batch = lanes->program->batches[number];
    switch (batch.op) {
    case OP_AFFINE:
      EACH x[i] = at[i].scale_a * x[at[i].a] + at[i].shift;
      break;
    case OP_ADD:
      EACH x[i] = at[i].scale_a * x[at[i].a] + at[i].scale_b * x[at[i].b] + at[i].shift;
      break;
    case OP_SUM:
      EACH add_up (list + at[i].a, at[i].b, x, at[i].shift, &x[i]);
      break;
    case OP_MUL:
      EACH x[i] = x[at[i].a] * x[at[i].b];
      break;
    case OP_MAX:
      EACH
      {
        const Mask first = (x[at[i].a] >= x[at[i].b]) | ~(x[at[i].b] >= -HUGE_VAL);
        slopes[i] = (Quad) first;
        x[i] = EITHER (first, x[at[i].a], x[at[i].b]);
      }
      break;
    case OP_LESS:
      EACH x[i] = WHERE (x[at[i].a] < x[at[i].b], ((Quad){ 1, 1, 1, 1 }));
      break;
    case OP_SELECT:
      EACH x[i] =
        EITHER (x[list[at[i].a].slot] != 0, x[list[at[i].a + 1].slot], x[list[at[i].a + 2].slot]);
      break;
    case OP_APPLY:
      EACH apply (lanes, i, FALSE);
      break;
    default:
      EACH x[i] = x[at[i].a];
      map_function (batch.op, (double *) &x[batch.first], (double *) &slopes[batch.first],
                    batch.end - batch.first);
    }
  }
}

FW_VECTORISED static void
run_backwards (const Lanes *lanes)
{
  const Instruction *at = lanes->program->instructions;
  const Operand *list = lanes->program->operands;
  const Quad *x = (Quad *) lanes->values, *slopes = (Quad *) lanes->slopes;
  Quad *by = (Quad *) lanes->adjoints;
  for (gsize number = lanes->program->n_batches; number-- > 1;) {
    const Batch batch = lanes->program->batches[number];
    switch (batch.op) {
    case OP_AFFINE:
      EACH by[at[i].a] += at[i].scale_a * by[i];
      break;
    case OP_ADD:
      EACH
      {
        const Quad adjoint = by[i];
        by[at[i].a] += at[i].scale_a * adjoint;
        by[at[i].b] += at[i].scale_b * adjoint;
      }
      break;
    case OP_SUM:
      EACH
      {
        const Quad adjoint = by[i];
        for (const Operand *term = list + at[i].a, *end = term + at[i].b; term < end; term++)
          by[term->slot] += term->weight * adjoint;
      }
      break;
    case OP_MUL:
      EACH
      {
        const Quad adjoint = by[i];
        const gsize a = at[i].a, b = at[i].b;
        by[a] += CHAINED (adjoint, x[b]);
        by[b] += CHAINED (adjoint, x[a]);
      }
      break;
    case OP_MAX:
    case OP_SELECT:
      EACH
      {
        const gboolean max = batch.op == OP_MAX;
        const Mask first = max ? (Mask) slopes[i] : x[list[at[i].a].slot] != 0;
        by[max ? at[i].a : list[at[i].a + 1].slot] += WHERE (first, by[i]);
        by[max ? at[i].b : list[at[i].a + 2].slot] += WHERE (~first, by[i]);
      }
      break;
    case OP_APPLY:
      EACH apply (lanes, i, TRUE);
      break;
    case OP_LESS:
    case OP_REQUIRE:
      break;
    default:
      EACH by[at[i].a] += CHAINED (by[i], slopes[i]);
    }
  }
}

Lanes *
lanes_new (const Program *program)
{
  Lanes *lanes = g_new (Lanes, 1);
  const gsize size = fw_vector_room (program->n_slots * LANES + 1);
  double *memory = quads_new (3 * size);
  *lanes = (Lanes){ program, memory, memory + size, memory + 2 * size,
                    g_new (double, 2 * program->widest + 1) };
  /* The first batch is the constants. */
  for (gsize i = program->batches->first; i < program->batches->end; i++)
    for (gsize lane = 0; lane < LANES; lane++)
      lanes->values[i * LANES + lane] = program->instructions[i].shift;
  return lanes;
}

void
lanes_free (Lanes *lanes)
{
  g_aligned_free (lanes->values);
  g_free (lanes->arguments);
  g_free (lanes);
}

void
lanes_set (Lanes *lanes, gsize lane, gsize first, const double *inputs, gsize n)
{
  double *to = lanes->values + first * LANES + lane;
  for (gsize k = 0; k < n; k++)
    to[k * LANES] = inputs[k];
}

void
lanes_run (Lanes *lanes)
{
  run_forwards (lanes);
}

void
lanes_reverse (Lanes *lanes)
{
  memset (lanes->adjoints, 0, lanes->program->n_slots * sizeof (Quad));
  QUAD (lanes->adjoints + lanes->program->outputs[0] * (gsize) LANES) = (Quad){ 1, 1, 1, 1 };
  run_backwards (lanes);
}

void
lanes_gradient (const Lanes *lanes, gsize lane, double *gradient, gsize n)
{
  const double *from = lanes->adjoints + lane;
  for (gsize k = 0; k < n; k++)
    gradient[k] = from[k * LANES];
}
