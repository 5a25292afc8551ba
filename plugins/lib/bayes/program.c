/* Making a program: what no output needs is dropped, chains of additions become weighted sums, and
 * the rest is put in an order that has long batches. Each pass is linear in the steps. */
#include "bayes/program.h"

/* A step that is kept. Its operands are steps until it has a slot. */
typedef struct {
  Op op;
  guint32 first, n; /* in `operands` */
  guint32 uses;     /* before any sum is flattened */
  gboolean needed;
  double shift;
  guint32 place;   /* in the sum that is being gathered, from 1 */
  guint32 height;  /* of the longest chain of steps that waits for it */
  guint32 waiting; /* for so many operands */
  guint32 slot;
} Node;

typedef struct {
  const Recording *steps;
  Node *nodes;
  GArray *operands, *pending; /* Operand */
} Compiler;

#define OPERAND(array, i) g_array_index (array, Operand, i)

static void
count_uses (const Compiler *compiler)
{
  for (guint32 i = compiler->steps->n; i-- > 1;) {
    guint32 pair[2];
    gsize n = 0;
    const guint32 *operands = step_operands (compiler->steps, &compiler->steps->steps[i], pair, &n);
    for (gsize k = 0; k < n && compiler->nodes[i].uses > 0; k++)
      compiler->nodes[operands[k]].uses++;
  }
}

static void
add_operand (GArray *operands, guint32 step, double weight)
{
  const Operand operand = { weight, step };
  g_array_append_val (operands, operand);
}

static void
add_term (const Compiler *compiler, guint32 step, double weight)
{
  Node *node = &compiler->nodes[step];
  if (node->place == 0) {
    add_operand (compiler->operands, step, 0);
    node->place = compiler->operands->len;
  }
  OPERAND (compiler->operands, node->place - 1).weight += weight;
}

/* Looks through the additions that nothing else uses, and merges like terms. */
static void
gather_sum (const Compiler *compiler, guint32 root)
{
  Node *sum = &compiler->nodes[root];
  for (add_operand (compiler->pending, root, 1); compiler->pending->len > 0;) {
    const Operand term = OPERAND (compiler->pending, --compiler->pending->len);
    const Step *step = &compiler->steps->steps[term.slot];
    const gboolean own = term.slot == root || compiler->nodes[term.slot].uses == 1;
    if (step->op == OP_AFFINE)
      sum->shift += term.weight * step->shift;
    if (step->op == OP_AFFINE && own) {
      add_operand (compiler->pending, step->a, term.weight * step->scale);
    } else if (step->op == OP_AFFINE) {
      add_term (compiler, step->a, term.weight * step->scale);
    } else if (step->op == OP_ADD && own) {
      add_operand (compiler->pending, step->b, term.weight);
      add_operand (compiler->pending, step->a, term.weight);
    } else {
      add_term (compiler, term.slot, term.weight);
    }
  }
  guint kept = sum->first;
  for (guint i = sum->first; i < compiler->operands->len; i++) {
    const Operand term = OPERAND (compiler->operands, i);
    compiler->nodes[term.slot].place = 0;
    if (term.weight != 0)
      OPERAND (compiler->operands, kept++) = term;
  }
  compiler->operands->len = kept;
  const guint n = kept - sum->first;
  sum->op = n == 0 ? OP_CONSTANT : n == 1 ? OP_AFFINE : n == 2 ? OP_ADD : OP_SUM;
}

static void
keep_what_is_needed (const Compiler *compiler)
{
  for (guint32 i = compiler->steps->n; i-- > 1;) {
    Node *node = &compiler->nodes[i];
    const Step *step = &compiler->steps->steps[i];
    if (!node->needed)
      continue;
    node->op = step->op;
    node->first = compiler->operands->len;
    node->shift = step->op == OP_CONSTANT ? step->shift : 0;
    guint32 pair[2];
    gsize n = 0;
    const guint32 *operands = step_operands (compiler->steps, step, pair, &n);
    if (step->op == OP_AFFINE || step->op == OP_ADD)
      gather_sum (compiler, i);
    else
      for (gsize k = 0; k < n; k++)
        add_operand (compiler->operands, operands[k],
                     compiler->steps->steps[operands[k]].op != OP_CONSTANT);
    node->n = node->waiting = compiler->operands->len - node->first;
    for (guint k = node->first; k < compiler->operands->len; k++) {
      Node *operand = &compiler->nodes[OPERAND (compiler->operands, k).slot];
      operand->needed = TRUE;
      operand->height = MAX (operand->height, node->height + 1);
    }
  }
}

/* The steps whose operands all have slots, by kind. */
typedef struct {
  GArray *steps[OPS];
  guint32 highest[OPS];
  guint32 *first_reader, *readers; /* those that wait for each step */
} Ready;

static void
list_readers (const Compiler *compiler, Ready *ready)
{
  const guint32 n = compiler->steps->n;
  ready->first_reader = g_new0 (guint32, n + 2);
  ready->readers = g_new0 (guint32, compiler->operands->len + 1);
  for (guint k = 0; k < compiler->operands->len; k++)
    ready->first_reader[OPERAND (compiler->operands, k).slot + 2]++;
  for (guint32 i = 0; i < n; i++)
    ready->first_reader[i + 2] += ready->first_reader[i + 1];
  for (guint32 i = 1; i < n; i++)
    for (guint32 k = 0; k < compiler->nodes[i].n; k++) {
      const guint32 read = OPERAND (compiler->operands, compiler->nodes[i].first + k).slot;
      ready->readers[ready->first_reader[read + 1]++] = i;
    }
}

static void
make_ready (const Compiler *compiler, Ready *ready, guint32 step)
{
  const Node *node = &compiler->nodes[step];
  g_array_append_val (ready->steps[node->op], step);
  ready->highest[node->op] = MAX (ready->highest[node->op], node->height + 1);
}

static Instruction
instruction_of (const Compiler *compiler, guint32 step)
{
  const Node *node = &compiler->nodes[step];
  Operand *operands = (Operand *) (gpointer) compiler->operands->data + node->first;
  for (guint32 k = 0; k < node->n; k++)
    operands[k].slot = compiler->nodes[operands[k].slot].slot;
  if (node->op == OP_APPLY)
    return (Instruction){ node->first, node->n, .operation = compiler->steps->steps[step].operation,
                          .data = compiler->steps->steps[step].data };
  if (node->op == OP_SUM || node->op == OP_SELECT || node->n == 0)
    return (Instruction){ node->first, node->n, .shift = node->shift };
  const Operand *last = &operands[node->n - 1];
  return (Instruction){ operands->slot, last->slot, .scale_a = operands->weight,
                        .scale_b = last->weight, .shift = node->shift };
}

/* Gives slots to all the ready steps of one kind. */
static Batch
issue (const Compiler *compiler, Ready *ready, Op op, Program *program)
{
  GArray *steps = ready->steps[op];
  const guint n = steps->len;
  const Batch batch = { op, program->n_slots, program->n_slots + n };
  ready->highest[op] = 0;
  for (guint i = 0; i < n; i++) {
    const guint32 step = g_array_index (steps, guint32, i);
    Node *node = &compiler->nodes[step];
    node->slot = op == OP_INPUT ? compiler->steps->steps[step].a : program->n_slots++;
    program->instructions[node->slot] = instruction_of (compiler, step);
    program->widest = MAX (program->widest, op == OP_APPLY ? node->n : 0);
    for (guint32 k = ready->first_reader[step]; k < ready->first_reader[step + 1]; k++)
      if (--compiler->nodes[ready->readers[k]].waiting == 0)
        make_ready (compiler, ready, ready->readers[k]);
  }
  g_array_remove_range (steps, 0, n);
  return batch;
}

/* The kind on the longest chain goes next, so that the others pile up meanwhile. */
static void
schedule (const Compiler *compiler, Program *program)
{
  Ready ready = { 0 };
  GArray *batches = g_array_new (FALSE, FALSE, sizeof (Batch));
  gsize needed = 0;
  list_readers (compiler, &ready);
  for (Op op = 0; op < OPS; op++)
    ready.steps[op] = g_array_new (FALSE, FALSE, sizeof (guint32));
  for (guint32 i = 1; i < compiler->steps->n; i++) {
    needed += compiler->nodes[i].needed;
    if (compiler->nodes[i].needed && compiler->nodes[i].n == 0)
      make_ready (compiler, &ready, i);
  }
  program->instructions = g_new0 (Instruction, program->n_inputs + needed + 1);
  issue (compiler, &ready, OP_INPUT, program);
  for (Op next = OP_CONSTANT; next == OP_CONSTANT || ready.highest[next] > 0;) {
    const Batch batch = issue (compiler, &ready, next, program);
    g_array_append_val (batches, batch);
    next = OP_AFFINE;
    for (Op op = next; op < OPS; op++)
      next = ready.highest[op] > ready.highest[next] ? op : next;
  }
  program->n_batches = batches->len;
  program->batches = (gpointer) g_array_free (batches, FALSE);
  for (Op op = 0; op < OPS; op++)
    g_array_unref (ready.steps[op]);
  g_free (ready.first_reader);
  g_free (ready.readers);
}

Program *
program_new (const Recording *steps, gsize n_inputs, const guint32 *outputs, gsize n)
{
  g_autofree Node *nodes = g_new0 (Node, steps->n);
  g_autoptr (GArray) pending = g_array_new (FALSE, FALSE, sizeof (Operand));
  const Compiler compiler = { steps, nodes, g_array_sized_new (FALSE, FALSE, sizeof (Operand), 1),
                              pending };
  for (gsize i = 0; i < n; i++) {
    nodes[outputs[i]].uses++;
    nodes[outputs[i]].needed = TRUE;
  }
  count_uses (&compiler);
  keep_what_is_needed (&compiler);

  Program *program = g_new (Program, 1);
  *program = (Program){ n_inputs, n_inputs, .n_outputs = n, .outputs = g_new (guint32, n + 1) };
  schedule (&compiler, program);
  program->operands = (gpointer) g_array_free (compiler.operands, FALSE);
  for (gsize i = 0; i < n; i++)
    program->outputs[i] = nodes[outputs[i]].slot;
  return program;
}

void
program_free (Program *program)
{
  g_free (program->instructions);
  g_free (program->operands);
  g_free (program->batches);
  g_free (program->outputs);
  g_free (program);
}
