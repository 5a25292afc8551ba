/* Choosing a program's instructions: what no output needs is dropped, and chains of additions and
 * products become weighted sums of products. Each pass is linear in the steps. */
#include "bayes/program.h"

/* Logs of one weight are merged where there are so many. A product is worked out again by each of
 * so few sums, rather than stored. */
enum { FEWEST_LOGS = 4, MOST_FACTORS = 1000, MOST_REPEATS = 2 };

typedef struct {
  guint32 uses;
  guint32 place;   /* in the sum that is being gathered, from 1 */
  guint32 arrived; /* so many of its uses are in that sum */
} Count;

typedef struct {
  const Recording *recording;
  const Step *steps;
  Kept *kept;
  Count *counts;
  GArray *operands, *terms, *pending, *logs; /* Cell */
} Compiler;

#define CELL(array, i) g_array_index (array, Cell, i)

static void
push (GArray *cells, guint32 a, guint32 b, double number)
{
  const Cell cell = { a, b, number };
  g_array_append_val (cells, cell);
}

static void
count_uses (const Compiler *compiler)
{
  for (guint32 i = compiler->recording->n; i-- > 1;) {
    guint32 pair[2];
    gsize n = 0;
    const guint32 *operands = compiler->counts[i].uses
                                ? step_operands (compiler->recording, &compiler->steps[i], pair, &n)
                                : NULL;
    for (gsize k = 0; k < n; k++)
      compiler->counts[operands[k]].uses++;
  }
}

static Cell *
add_term (const Compiler *compiler, guint32 step, double weight)
{
  Count *count = &compiler->counts[step];
  if (count->place == 0) {
    push (compiler->terms, step, 0, 0);
    count->place = compiler->terms->len;
  }
  Cell *term = &CELL (compiler->terms, count->place - 1);
  term->number += weight;
  return term;
}

/* An addition is opened once all its uses have turned up in the sum. */
static void
arrive (const Compiler *compiler, guint32 step, double weight)
{
  Count *count = &compiler->counts[step];
  Cell *term = add_term (compiler, step, weight);
  if (++count->arrived < count->uses
      || (compiler->steps[step].op != OP_AFFINE && compiler->steps[step].op != OP_ADD))
    return;
  push (compiler->pending, step, 0, term->number);
  term->number = 0;
}

/* Fills `terms`, with like ones merged, and returns the constant. */
static double
gather_terms (const Compiler *compiler, guint32 root)
{
  const Step *steps = compiler->steps;
  double shift = 0;
  compiler->terms->len = 0;
  for (push (compiler->pending, root, 0, 1); compiler->pending->len > 0;) {
    const Cell term = CELL (compiler->pending, --compiler->pending->len);
    const Step *step = &steps[term.a];
    shift += step->op == OP_AFFINE ? term.number * step->shift : 0;
    arrive (compiler, step->a, step->op == OP_AFFINE ? term.number * step->scale : term.number);
    if (step->op == OP_ADD)
      arrive (compiler, step->b, term.number);
  }
  /* A multiple costs nothing in a sum, whatever else uses it. */
  for (guint i = 0; i < compiler->terms->len; i++) {
    const Cell term = CELL (compiler->terms, i);
    if (steps[term.a].op != OP_AFFINE || term.number == 0)
      continue;
    CELL (compiler->terms, i).number = 0;
    shift += term.number * steps[term.a].shift;
    add_term (compiler, steps[term.a].a, term.number * steps[term.a].scale);
  }
  return shift;
}

static int
compare_weights (gconstpointer first, gconstpointer second)
{
  const Cell *a = first, *b = second;
  return (a->number > b->number) - (a->number < b->number);
}

/* Logs of one weight become the log of a product, in the place of the last of them. Each Cell of
 * `logs` is left as a term, or with a weight of 0. */
static void
merge_logs (const Compiler *compiler)
{
  GArray *logs = compiler->logs;
  g_array_sort (logs, compare_weights);
  for (guint first = 0, end = 0; first < logs->len; first = end) {
    guint32 last = 0;
    for (; end < MIN (logs->len, first + MOST_FACTORS)
           && CELL (logs, end).number == CELL (logs, first).number;
         end++)
      last = MAX (last, CELL (logs, end).a);
    if (end - first < FEWEST_LOGS)
      continue;
    compiler->kept[last] =
      (Kept){ OP_LOG_PRODUCT, .first = compiler->operands->len, .n = end - first };
    for (guint k = first; k < end; k++) {
      push (compiler->operands, compiler->steps[CELL (logs, k).a].a, 0, 0);
      CELL (logs, k).number = CELL (logs, k).a == last ? CELL (logs, k).number : 0;
    }
  }
}

static void
keep_sum (const Compiler *compiler, guint32 root)
{
  Kept *sum = &compiler->kept[root];
  sum->shift = gather_terms (compiler, root);
  compiler->logs->len = 0;
  for (Cell *term = &CELL (compiler->terms, 0);
       term < &CELL (compiler->terms, compiler->terms->len); term++) {
    const Step *step = &compiler->steps[term->a];
    Count *count = &compiler->counts[term->a];
    const gboolean own = count->arrived == count->uses;
    count->place = count->arrived = 0;
    if (step->op == OP_LOG && own && isnormal (term->number)) {
      g_array_append_val (compiler->logs, *term);
      term->number = 0;
    } else if (step->op == OP_MUL && (own || count->uses <= MOST_REPEATS)) {
      *term = (Cell){ step->a, step->b, term->number };
    }
  }
  if (compiler->logs->len >= FEWEST_LOGS)
    merge_logs (compiler);
  sum->first = compiler->operands->len;
  const GArray *lists[] = { compiler->terms, compiler->logs };
  for (gsize k = 0; k < G_N_ELEMENTS (lists); k++)
    for (guint i = 0; i < lists[k]->len; i++)
      if (CELL (lists[k], i).number != 0)
        g_array_append_val (compiler->operands, CELL (lists[k], i));
}

static void
keep_step (const Compiler *compiler, guint32 number)
{
  Kept *kept = &compiler->kept[number];
  const Step *step = &compiler->steps[number];
  const gboolean linear = step->op == OP_AFFINE || step->op == OP_ADD;
  guint32 pair[2];
  gsize n = 0;
  const guint32 *operands = step_operands (compiler->recording, step, pair, &n);
  kept->first = compiler->operands->len;
  kept->shift = step->op == OP_CONSTANT ? step->shift : 0;
  if (linear)
    keep_sum (compiler, number);
  else if (step->op == OP_MUL)
    push (compiler->operands, step->a, step->b, 1);
  for (gsize k = 0; !linear && step->op != OP_MUL && k < n; k++)
    push (compiler->operands, operands[k], 0, 0);
  kept->n = compiler->operands->len - kept->first;
  kept->op = !linear && step->op != OP_MUL ? step->op : kept->n > 0 ? OP_SUM : OP_CONSTANT;
}

static void
keep_what_is_needed (const Compiler *compiler)
{
  for (guint32 i = compiler->recording->n; i-- > 1;) {
    Kept *kept = &compiler->kept[i];
    if (kept->needed && kept->op != OP_LOG_PRODUCT)
      keep_step (compiler, i);
    for (guint k = 0; kept->needed && k < 2 * kept->n; k++) {
      const Cell *cell = &CELL (compiler->operands, kept->first + k / 2);
      Kept *operand = &compiler->kept[k % 2 ? cell->b : cell->a];
      operand->needed = TRUE;
      operand->height = MAX (operand->height, kept->height + 1);
    }
  }
}

Program *
program_new (const Recording *steps, gsize n_inputs, const guint32 *outputs, gsize n)
{
  g_autofree Kept *kept = g_new0 (Kept, steps->n);
  g_autofree Count *counts = g_new0 (Count, steps->n);
  g_autoptr (GArray) operands = g_array_sized_new (FALSE, FALSE, sizeof (Cell), 1),
                     terms = g_array_copy (operands), pending = g_array_copy (operands),
                     logs = g_array_copy (operands);
  const Compiler compiler = { steps, steps->steps, kept, counts, operands, terms, pending, logs };
  for (gsize i = 0; i < n; i++) {
    counts[outputs[i]].uses++;
    kept[outputs[i]].needed = TRUE;
  }
  count_uses (&compiler);
  keep_what_is_needed (&compiler);

  Program *program = g_new (Program, 1);
  *program = (Program){ n_inputs,
                        FIRST_INPUT + n_inputs,
                        0,
                        g_array_sized_new (FALSE, FALSE, sizeof (Cell), operands->len + 1),
                        g_array_new (FALSE, FALSE, sizeof (Batch)),
                        g_array_new (FALSE, FALSE, sizeof (Call)),
                        .outputs = g_new (guint32, n + 1) };
  schedule (steps, kept, &CELL (operands, 0), outputs, n, program);
  return program;
}

void
program_free (Program *program)
{
  g_array_unref (program->cells);
  g_array_unref (program->batches);
  g_array_unref (program->calls);
  g_free (program->outputs);
  g_free (program);
}
