/* Running a program. */
#include "bayes/kernels.h"
#include "bayes/program.h"
#include "stats/quads.h"

G_STATIC_ASSERT (sizeof (Quad) == LANES * sizeof (double));

typedef gint64 Mask __attribute__ ((vector_size (sizeof (Quad))));
typedef guint64 Bits __attribute__ ((vector_size (sizeof (Quad))));

enum { BLOCK = 32, LONG_SUM = 8 };

#define X(slot) QUAD (x + (slot))
#define WHERE(mask, value) ((Quad) ((Mask) (value) & (mask)))
#define EITHER(mask, yes, no) ((Quad) (((Mask) (yes) & (mask)) | ((Mask) (no) & ~(mask))))
#define ONES ((Quad){ 1, 1, 1, 1 })

/* Each of these runs n instructions, and returns the cell after them. */

static inline const Cell *
run_sums (const Cell *cell, gsize n, double *x)
{
  for (; n > 0; n--) {
    const Cell head = *cell++, *end = cell + head.b;
    Quad sum = head.number + cell->number * X (cell->a) * X (cell->b);
    cell++;
    if (head.b >= LONG_SUM) {
      /* Two sums, so that the additions overlap. */
      Quad other = { 0 };
      for (; cell + 1 < end; cell += 2) {
        sum += cell[0].number * X (cell[0].a) * X (cell[0].b);
        other += cell[1].number * X (cell[1].a) * X (cell[1].b);
      }
      sum += other;
    }
    for (; cell < end; cell++)
      sum += cell->number * X (cell->a) * X (cell->b);
    X (head.a) = sum;
  }
  return cell;
}

/* The mantissas are multiplied and the exponents added, so that nothing can overflow. */
static inline const Cell *
run_log_products (const Cell *cell, gsize n, double *x)
{
  const Mask mantissa = (Mask){ 0 } + (((gint64) 1 << 52) - 1);
  for (; n > 0; n--, cell += 1 + cell->b) {
    const Cell *factors = cell + 1;
    Quad product = ONES;
    Bits exponents = { 0 };
    Mask usual = ~(Mask){ 0 };
    for (gsize k = 0; k < cell->b; k++) {
      const Quad factor = X (factors[k].a);
      usual &= (factor >= DBL_MIN) & (factor <= DBL_MAX);
      exponents += (Bits) factor >> 52;
      product *= (Quad) (((Mask) factor & mantissa) | (Mask) ONES);
    }
    for (gsize lane = 0; lane < LANES; lane++) {
      double sum = usual[lane]
                     ? log (product[lane])
                         + G_LN2 * (double) ((gint64) exponents[lane] - 1023 * (gint64) cell->b)
                     : 0;
      for (gsize k = 0; !usual[lane] && k < cell->b; k++)
        sum += log (x[factors[k].a + lane]);
      x[cell->a + lane] = sum;
    }
  }
  return cell;
}

/* Lane by lane. */
static G_GNUC_NO_INLINE const Cell *
run_calls (const Cell *cell, gsize n, const Lanes *lanes)
{
  for (; n > 0; n--, cell += 1 + cell->b) {
    const Call *call = &g_array_index (lanes->program->calls, Call, (gsize) cell->number);
    const Cell *operands = cell + 1;
    double *x = lanes->arguments, *by_x = x + cell->b;
    for (gsize lane = 0; lane < LANES; lane++) {
      for (gsize k = 0; k < cell->b; k++) {
        x[k] = lanes->values[operands[k].a + lane];
        by_x[k] = operands[k].b != SLOT_UNWANTED;
      }
      lanes->values[cell->a + lane] = call->operation (x, by_x, cell->b, call->data);
      for (gsize k = 0; k < cell->b; k++)
        lanes->values[operands[k].b + lane] = by_x[k];
    }
  }
  return cell;
}

#define MAP(op, function)                                                                          \
  case op:                                                                                         \
    for (gsize i = 0; i < LANES * n; i++) {                                                        \
      const Sloped result = function (values[i]);                                                  \
      values[i] = result.value;                                                                    \
      slopes[i] = result.slope;                                                                    \
    }                                                                                              \
    return

static inline void
map_function (Op op, double *restrict values, double *restrict slopes, gsize n)
{
  switch (op) {
    MAP (OP_EXP, exponential);
    MAP (OP_EXPM1, exp_minus_1);
    MAP (OP_LOG, logarithm);
    MAP (OP_LOG1P, log_1_plus);
    MAP (OP_LOGISTIC, logistic);
    MAP (OP_LOG_LOGISTIC, log_logistic);
    MAP (OP_LGAMMA, ln_gamma);
    MAP (OP_LOG_PHI, log_phi);
  default:
    g_assert_not_reached ();
  }
}

/* A block at a time, side by side, so that the widest vectors serve. */
static inline const Cell *
run_functions (const Cell *cell, Batch batch, double *x)
{
  double values[BLOCK * LANES] __attribute__ ((aligned (64))),
    slopes[BLOCK * LANES] __attribute__ ((aligned (64)));
  for (gsize left = batch.n, n = 0; left > 0; left -= n) {
    n = MIN (left, BLOCK);
    for (gsize i = 0; i < n; i++)
      QUAD (values + i * LANES) = X (cell[2 * i + 1].a);
    map_function (batch.op, values, slopes, n);
    for (gsize i = 0; i < n; i++, cell += 2) {
      X (cell->a) = QUAD (values + i * LANES);
      X (cell[1].b) = QUAD (slopes + i * LANES);
    }
  }
  return cell;
}

/* Instructions with that many operands. */
#define EACH(operands) for (gsize i = 0; i < batch.n; i++, cell += 1 + (operands))

static inline const Cell *
run_batch (const Cell *cell, Batch batch, const Lanes *lanes)
{
  double *x = lanes->values;
  switch (batch.op) {
  case OP_SUM:
    return run_sums (cell, batch.n, x);
  case OP_LOG_PRODUCT:
    return run_log_products (cell, batch.n, x);
  case OP_APPLY:
    return run_calls (cell, batch.n, lanes);
  case OP_GATE:
    EACH (2)
      X (cell->a) = WHERE (X (cell[1].a) != 0, X (cell[1].a) * X (cell[2].a));
    return cell;
  case OP_MAX:
    EACH (2) {
      const Quad a = X (cell[1].a), b = X (cell[2].a);
      const Mask first = (a >= b) | ~(b >= -HUGE_VAL);
      X (cell->a) = EITHER (first, a, b);
      X (cell[1].b) = WHERE (first, ONES);
    }
    return cell;
  case OP_LESS:
    EACH (2)
      X (cell->a) = WHERE (X (cell[1].a) < X (cell[2].a), ONES);
    return cell;
  case OP_SELECT:
    EACH (3)
      X (cell->a) = EITHER (X (cell[1].a) != 0, X (cell[2].a), X (cell[3].a));
    return cell;
  case OP_REQUIRE:
    EACH (1)
      X (cell->a) = WHERE (~(X (cell[1].a) >= 0), -HUGE_VAL * ONES);
    return cell;
  case OP_RECIPROCAL:
    EACH (1)
      X (cell->a) = 1 / X (cell[1].a);
    return cell;
  case OP_SQRT:
    EACH (1) {
      const Quad a = X (cell[1].a);
      X (cell->a) = (Quad){ sqrt (a[0]), sqrt (a[1]), sqrt (a[2]), sqrt (a[3]) };
    }
    return cell;
  default:
    return run_functions (cell, batch, x);
  }
}

FW_VECTORISED static void
run (const Lanes *lanes)
{
  const Program *program = lanes->program;
  const Cell *cell = &g_array_index (program->cells, Cell, program->n_constants);
  for (guint i = 0; i < program->batches->len; i++)
    cell = run_batch (cell, g_array_index (program->batches, Batch, i), lanes);
}

void
lanes_run (Lanes *lanes)
{
  run (lanes);
}

Lanes *
lanes_new (const Program *program)
{
  Lanes *lanes = g_new (Lanes, 1);
  *lanes = (Lanes){ program, quads_new (program->n_slots * LANES),
                    g_new (double, 2 * program->widest + 1) };
  QUAD (lanes->values + (gsize) SLOT_ONE * LANES) = ONES;
  for (gsize i = 0; i < program->n_constants; i++) {
    const Cell *cell = &g_array_index (program->cells, Cell, i);
    QUAD (lanes->values + cell->a) = cell->number * ONES;
  }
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
  double *to = lanes->values + (FIRST_INPUT + first) * LANES + lane;
  for (gsize k = 0; k < n; k++)
    to[k * LANES] = inputs[k];
}

void
lanes_get (const Lanes *lanes, gsize lane, gsize first, double *outputs, gsize n)
{
  const guint32 *slots = lanes->program->outputs + first;
  for (gsize k = 0; k < n; k++)
    outputs[k] = lanes->values[slots[k] + lane];
}
