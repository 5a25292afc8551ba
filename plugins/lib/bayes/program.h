/* A recording made into a flat program, which is run for several sets of inputs at once, each in
 * its own lane of a vector. No lane can affect another, so what shares a run changes no result. */
#pragma once

#include "bayes/recording.h"

enum { LANES = 4 };

/* Instruction i sets slot i. */
typedef struct {
  guint32 a, b; /* slots; or b operands, from number a of the list */
  union {
    struct {
      double scale_a, scale_b, shift;
    };
    struct {
      FwOperation operation;
      gconstpointer data;
    };
  };
} Instruction;

typedef struct {
  double weight; /* in a sum; for OP_APPLY, 1 if it is no constant */
  guint32 slot;
} Operand;

/* Instructions of one kind that do not depend on each other, and so run as one loop. */
typedef struct {
  Op op;
  guint32 first, end;
} Batch;

/* The inputs have the first slots. */
typedef struct {
  gsize n_inputs, n_slots, n_batches, n_outputs, widest;
  Instruction *instructions;
  Operand *operands;
  Batch *batches;
  guint32 *outputs;
} Program;

/* Of the steps that `outputs` need. */
Program *program_new (const Recording *steps, gsize n_inputs, const guint32 *outputs, gsize n);
void program_free (Program *program);

/* lanes.c: one thread's working memory for a program. Running it allocates nothing. */
typedef struct {
  const Program *program;
  double *values, *slopes, *adjoints; /* slot by slot, and in each lane by lane */
  double *arguments;
} Lanes;

Lanes *lanes_new (const Program *program);
void lanes_free (Lanes *lanes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Lanes, lanes_free)

/* Sets `n` inputs of one lane, from number `first`. */
void lanes_set (Lanes *lanes, gsize lane, gsize first, const double *inputs, gsize n);
void lanes_run (Lanes *lanes);
/* After lanes_run: finds the derivatives of the first output. */
void lanes_reverse (Lanes *lanes);
/* Those by the first `n` inputs. */
void lanes_gradient (const Lanes *lanes, gsize lane, double *gradient, gsize n);

static inline double
lanes_output (const Lanes *lanes, gsize lane, gsize output)
{
  return lanes->values[lanes->program->outputs[output] * (gsize) LANES + lane];
}
