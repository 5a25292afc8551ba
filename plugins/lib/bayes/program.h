/* A recording made into a flat program, which is run for several sets of inputs at once, each in
 * its own lane of a vector. No lane can affect another, so what shares a run changes no result. */
#pragma once

#include "bayes/recording.h"

enum { LANES = 4 };

/* An instruction is one cell, with its slot `a`, its `b` operands and its `number`, and then a cell
 * for each operand. A slot is written as the position of its first lane.
 *
 *   OP_SUM      number + the sum over the operands of their number x a x b
 *   OP_APPLY    number says which call; each operand's b is the slot for its derivative, if wanted
 *   functions   likewise for their one operand, and OP_MAX's first for whether it was the greater
 */
typedef struct {
  guint32 a, b;
  double number;
} Cell;

/* Instructions of one kind in a row, which run as one loop. */
typedef struct {
  Op op;
  guint32 n;
} Batch;

typedef struct {
  FwOperation operation;
  gconstpointer data;
} Call;

/* The first slots. The inputs follow. */
enum { SLOT_UNWANTED, SLOT_ONE, FIRST_INPUT };

typedef struct {
  gsize n_inputs, n_slots, widest;
  GArray *cells, *batches, *calls;
  gsize n_constants; /* the first instructions, which run only once */
  guint32 *outputs;
} Program;

/* Of the steps that `outputs` need. */
Program *program_new (const Recording *steps, gsize n_inputs, const guint32 *outputs, gsize n);
void program_free (Program *program);

/* lanes.c: one thread's working memory for a program. Running it allocates nothing. */
typedef struct {
  const Program *program;
  double *values; /* slot by slot, and in each lane by lane */
  double *arguments;
} Lanes;

Lanes *lanes_new (const Program *program);
void lanes_free (Lanes *lanes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Lanes, lanes_free)

/* Sets `n` inputs of one lane, from number `first`. */
void lanes_set (Lanes *lanes, gsize lane, gsize first, const double *inputs, gsize n);
void lanes_run (Lanes *lanes);
/* Copies `n` outputs of one lane, from number `first`. */
void lanes_get (const Lanes *lanes, gsize lane, gsize first, double *outputs, gsize n);

static inline double
lanes_output (const Lanes *lanes, gsize lane, gsize output)
{
  return lanes->values[lanes->program->outputs[output] + lane];
}

/* Between program.c, which chooses the instructions, and schedule.c, which puts them in order. */

/* A step that is kept. The `a` and `b` of its operands are steps, and a `b` of 0 is none. */
typedef struct {
  guint8 op;
  guint8 needed;
  guint32 first, n; /* in the list of operands */
  guint32 height;   /* of the longest chain of steps that waits for it */
  double shift;
} Kept;

void schedule (const Recording *steps, const Kept *kept, const Cell *operands,
               const guint32 *outputs, gsize n, Program *program);
