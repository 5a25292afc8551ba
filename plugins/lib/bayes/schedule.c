/* Putting a program's instructions in an order that has long batches, and giving them slots. A slot
 * is used again once its value is spent, which keeps more of them in the processor's nearest cache.
 */
#include "bayes/program.h"

typedef struct {
  guint32 waiting;      /* for so many operands */
  guint32 unread;       /* by so many instructions */
  guint32 first_reader; /* in the list of them; the next step's is where they end */
  guint32 slot;
} State;

typedef struct {
  const Step *steps;
  const Kept *kept;
  const Cell *operands;
  Program *program;
  State *states;
  guint32 *readers;
  GArray *ready[OPS]; /* the steps whose operands all have slots, by kind */
  guint32 highest[OPS];
  GArray *issued, *free_slots;
} Scheduler;

#define ITEM(array, i) g_array_index (array, guint32, i)
/* Both steps of each operand of `step`, but for a `b` of 0. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declaration can have none. */
#define EACH_READ(read, scheduler, step)                                                           \
  for (guint32 k = 0, read = 0; k < 2 * (scheduler)->kept[step].n; k++)                            \
    if (((read) = read_of (scheduler, step, k)) != 0)
/* NOLINTEND(bugprone-macro-parentheses) */

static guint32
read_of (const Scheduler *scheduler, guint32 step, guint32 k)
{
  const Cell *cell = &scheduler->operands[scheduler->kept[step].first + k / 2];
  return k % 2 ? cell->b : cell->a;
}

static void
list_readers (Scheduler *scheduler, guint32 n)
{
  State *states = scheduler->states;
  for (guint32 step = 1; step < n; step++)
    EACH_READ (read, scheduler, step) {
      states[read].unread++;
      states[step].waiting++;
    }
  for (guint32 step = 0; step < n; step++)
    states[step + 1].first_reader = states[step].first_reader + states[step].unread;
  scheduler->readers = g_new0 (guint32, states[n].first_reader + 1);
  for (guint32 step = 1; step < n; step++)
    EACH_READ (read, scheduler, step)
      scheduler->readers[states[read].first_reader + states[read].slot++] = step;
}

static void
make_ready (Scheduler *scheduler, guint32 step)
{
  const Kept *kept = &scheduler->kept[step];
  g_array_append_val (scheduler->ready[kept->op], step);
  scheduler->highest[kept->op] = MAX (scheduler->highest[kept->op], kept->height + 1);
}

static guint32
take_slot (Scheduler *scheduler)
{
  GArray *spare = scheduler->free_slots;
  return spare->len > 0 ? ITEM (spare, --spare->len) : LANES * scheduler->program->n_slots++;
}

/* A slope is no instruction: its function writes it, as that says in the cells at `operands`. */
static void
wake_readers (Scheduler *scheduler, guint32 step, Cell *operands)
{
  for (guint32 k = scheduler->states[step].first_reader;
       k < scheduler->states[step + 1].first_reader; k++) {
    const guint32 reader = scheduler->readers[k];
    if (scheduler->kept[reader].op == OP_SLOPE && operands) {
      operands[(gsize) scheduler->steps[reader].scale].b = scheduler->states[reader].slot =
        take_slot (scheduler);
      g_array_append_val (scheduler->issued, reader);
      wake_readers (scheduler, reader, NULL);
    } else if (--scheduler->states[reader].waiting == 0) {
      make_ready (scheduler, reader);
    }
  }
}

static void
write_instruction (Scheduler *scheduler, guint32 step)
{
  Program *program = scheduler->program;
  const Kept *kept = &scheduler->kept[step];
  const guint at = program->cells->len;
  Cell *cells = &g_array_index (g_array_set_size (program->cells, at + 1 + kept->n), Cell, at);
  *cells = (Cell){ scheduler->states[step].slot = take_slot (scheduler), kept->n,
                   kept->op == OP_APPLY ? program->calls->len : kept->shift };
  for (guint32 k = 0; k < kept->n; k++) {
    const Cell *operand = &scheduler->operands[kept->first + k];
    const guint32 none = LANES * (kept->op == OP_SUM ? SLOT_ONE : SLOT_UNWANTED);
    cells[1 + k] =
      (Cell){ scheduler->states[operand->a].slot,
              operand->b ? scheduler->states[operand->b].slot : none, operand->number };
  }
  if (kept->op == OP_APPLY) {
    g_array_append_vals (
      program->calls, &(Call){ scheduler->steps[step].operation, scheduler->steps[step].data }, 1);
    program->widest = MAX (program->widest, kept->n);
  }
  wake_readers (scheduler, step, cells + 1);
}

/* Inputs and constants keep their slots from run to run. */
static void
release_operands (Scheduler *scheduler, guint32 step)
{
  EACH_READ (read, scheduler, step)
    if (--scheduler->states[read].unread == 0 && scheduler->kept[read].op > OP_INPUT)
      g_array_append_val (scheduler->free_slots, scheduler->states[read].slot);
}

static int
compare_lengths (gconstpointer a, gconstpointer b, gpointer kept)
{
  return (int) ((const Kept *) kept)[*(const guint32 *) a].n
         - (int) ((const Kept *) kept)[*(const guint32 *) b].n;
}

/* All the ready steps of one kind. Sums run one by one, so each may take the slot of the last's
 * operand; and they go by their lengths, which the processor can then foresee. */
static void
issue (Scheduler *scheduler, Op op)
{
  GArray *steps = scheduler->ready[op], *batches = scheduler->program->batches;
  const guint n = steps->len;
  scheduler->highest[op] = 0;
  if (op == OP_SUM)
    g_array_sort_with_data (steps, compare_lengths, (gpointer) scheduler->kept);
  for (guint i = 0; i < n; i++) {
    const guint32 step = ITEM (steps, i);
    if (op == OP_SUM)
      release_operands (scheduler, step);
    else
      g_array_append_val (scheduler->issued, step);
    write_instruction (scheduler, step);
  }
  for (; scheduler->issued->len > 0; scheduler->issued->len--)
    release_operands (scheduler, ITEM (scheduler->issued, scheduler->issued->len - 1));
  g_array_remove_range (steps, 0, n);

  Batch *last = batches->len > 0 ? &g_array_index (batches, Batch, batches->len - 1) : NULL;
  if (op == OP_CONSTANT)
    scheduler->program->n_constants = n;
  else if (last && last->op == OP_SUM && op == OP_SUM)
    last->n += n;
  else
    g_array_append_vals (batches, &(Batch){ op, n }, 1);
}

/* The kind on the longest chain goes next, so that the others pile up meanwhile. */
void
schedule (const Recording *steps, const Kept *kept, const Cell *operands, const guint32 *outputs,
          gsize n, Program *program)
{
  g_autofree State *states = g_new0 (State, steps->n + 1);
  g_autoptr (GArray) issued = g_array_new (FALSE, FALSE, sizeof (guint32)),
                     free_slots = g_array_copy (issued);
  Scheduler scheduler = {
    steps->steps, kept, operands, program, states, .issued = issued, .free_slots = free_slots
  };
  list_readers (&scheduler, steps->n);
  for (gsize i = 0; i < n; i++)
    states[outputs[i]].unread++;
  for (Op op = 0; op < OPS; op++)
    scheduler.ready[op] = g_array_copy (issued);
  for (guint32 step = 1; step < steps->n; step++)
    if (kept[step].needed && kept[step].op == OP_INPUT) {
      states[step].slot = LANES * (FIRST_INPUT + steps->steps[step].a);
      wake_readers (&scheduler, step, NULL);
    } else if (kept[step].needed && kept[step].op == OP_CONSTANT) {
      make_ready (&scheduler, step);
    }
  for (Op next = OP_CONSTANT; next == OP_CONSTANT || scheduler.highest[next] > 0;) {
    issue (&scheduler, next);
    next = OP_SUM;
    for (Op op = OP_SUM; op < OPS; op++)
      next = scheduler.highest[op] > scheduler.highest[next] ? op : next;
  }
  for (gsize i = 0; i < n; i++)
    program->outputs[i] = states[outputs[i]].slot;
  for (Op op = 0; op < OPS; op++)
    g_array_unref (scheduler.ready[op]);
  g_free (scheduler.readers);
}
