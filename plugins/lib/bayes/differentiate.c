/* The gradient of a recording, as more steps of it. A program then runs only forwards, and its
 * algebra, dropping and ordering serve the derivatives too. */
#include "bayes/recording.h"

typedef enum {
  STEADY,   /* no coordinate moves it */
  SWITCHED, /* it only jumps, as a test does */
  SMOOTH,
} Activity;

typedef struct {
  FwVar adjoint;
  guint8 activity;
  gboolean reached;
  gboolean
    in_branch; /* its adjoint may be 0 because it is not chosen, and its own slope then NaN */
} Flow;

static Activity
activity_of (const Flow *flows, guint32 number, gsize n_inputs)
{
  const Step *step = &recording->steps[number];
  guint32 pair[2];
  gsize n = 0;
  const guint32 *operands = step_operands (recording, step, pair, &n);
  Activity most = step->op == OP_INPUT && step->a < n_inputs ? SMOOTH : STEADY;
  for (gsize k = 0; k < n; k++)
    most = MAX (most, flows[operands[k]].activity);
  return step->op == OP_LESS || step->op == OP_REQUIRE ? MIN (most, SWITCHED) : most;
}

static FwVar
var_of (guint32 node)
{
  const Step *step = &recording->steps[node];
  return step->op == OP_CONSTANT ? fw_const (step->shift) : recorded (node);
}

static void
pass (Flow *to, FwVar part, gboolean in_branch)
{
  to->in_branch = in_branch && (to->in_branch || !to->reached);
  to->adjoint = fw_add (to->adjoint, part);
  to->reached = TRUE;
}

/* a b, but 0 wherever a is. */
static FwVar
gated (FwVar a, FwVar b)
{
  return record_step (
    (Step){ OP_GATE, record_node (a), record_node (b), .least = -HUGE_VALF, .most = HUGE_VALF });
}

static FwVar
slope_of (guint32 number, gsize k)
{
  const Step step = recording->steps[number];
  switch (step.op) {
  case OP_MUL:
    return var_of (k ? step.a : step.b);
  case OP_RECIPROCAL:
    return fw_affine (fw_square (var_of (number)), -1, 0);
  case OP_SQRT:
    return fw_div (fw_const (0.5), var_of (number));
  case OP_EXP:
    return var_of (number);
  case OP_LOG:
    return fw_div (fw_const (1), var_of (step.a));
  default:
    return record_step (
      (Step){ OP_SLOPE, number, .scale = (double) k, .least = -HUGE_VALF, .most = HUGE_VALF });
  }
}

static void
pass_back (Flow *flows, guint32 number, gsize k, guint32 operand)
{
  const Step step = recording->steps[number];
  const Flow from = flows[number];
  if (step.op == OP_AFFINE || step.op == OP_ADD) {
    pass (&flows[operand], fw_affine (from.adjoint, step.op == OP_ADD ? 1 : step.scale, 0),
          from.in_branch);
  } else if (step.op == OP_SELECT || step.op == OP_MAX) {
    const gboolean max = step.op == OP_MAX, first = k == !max;
    const FwVar test =
      max ? slope_of (number, 0) : var_of (g_array_index (recording->operands, guint32, step.a));
    if (max || k > 0)
      pass (
        &flows[operand],
        fw_select (test, first ? from.adjoint : fw_const (0), first ? fw_const (0) : from.adjoint),
        TRUE);
  } else if (step.op == OP_MUL && flows[k ? step.a : step.b].activity == SWITCHED) {
    pass (&flows[operand], gated (slope_of (number, k), from.adjoint), TRUE);
  } else {
    pass (&flows[operand], (from.in_branch ? gated : fw_mul) (from.adjoint, slope_of (number, k)),
          from.in_branch);
  }
}

void
record_gradient (FwVar result, FwVar *gradient, gsize n_inputs)
{
  g_autofree Flow *flows = g_new0 (Flow, result.node + 1);
  for (guint32 number = 1; number <= result.node; number++)
    flows[number].activity = activity_of (flows, number, n_inputs);
  pass (&flows[result.node], fw_const (1), FALSE);
  for (guint32 number = result.node; number > 0; number--) {
    const Step step = recording->steps[number];
    if (!flows[number].reached || flows[number].activity != SMOOTH)
      continue;
    if (step.op == OP_INPUT)
      gradient[step.a] = flows[number].adjoint;
    guint32 pair[2];
    gsize n = 0;
    step_operands (recording, &step, pair, &n);
    for (gsize k = 0; k < n; k++) {
      /* The list moves as the recording grows. */
      const guint32 operand = step_operands (recording, &step, pair, &n)[k];
      if (flows[operand].activity == SMOOTH)
        pass_back (flows, number, k, operand);
    }
  }
}
