/* A model's arithmetic, written down once as a list of steps, from which programs are made.
 *
 * While a thread records, an FwVar that is not a constant has the number of its step for a node,
 * and a decoy for a value. A step that is already there is not added again. */
#pragma once

#include <fishway/autodiff.h>
#include <math.h>

typedef enum {
  OP_CONSTANT, /* shift */
  OP_INPUT,    /* number a */
  OP_AFFINE,   /* scale a + shift */
  OP_ADD,
  OP_MUL,
  OP_SUM, /* these two only in programs */
  OP_LOG_PRODUCT,
  OP_GATE, /* a b, but 0 where a is, whatever b is */
  OP_MAX,
  OP_LESS,
  OP_SELECT, /* these two have b operands, from number a of the list */
  OP_APPLY,
  OP_SLOPE, /* of the function a, by its operand number `scale` */
  /* Functions of a alone. */
  OP_RECIPROCAL,
  OP_SQRT,
  OP_EXP,
  OP_EXPM1,
  OP_LOG,
  OP_LOG1P,
  OP_LOGISTIC,
  OP_LOG_LOGISTIC,
  OP_LGAMMA,
  OP_LOG_PHI,
  OP_REQUIRE,
  OPS
} Op;

typedef struct {
  Op op;
  guint32 a, b;
  guint32 log; /* the step that is its logarithm, if that was asked for */
  union {
    struct {
      double scale, shift;
    };
    struct {
      FwOperation operation;
      gconstpointer data;
    };
  };
  float least, most;     /* bounds on its value */
  gboolean has_easy_log; /* which would cost no call of log */
} Step;

typedef struct {
  Step *steps; /* from 1 */
  guint32 n, room;
  GArray *operands; /* guint32 */
  guint32 *table, table_mask;
  double decoy;      /* the size of the values that it shows */
  const char *fault; /* why the steps are of no use */
} Recording;

/* This thread's, or NULL. initial-exec makes it one load, where the default calls the loader. */
extern _Thread_local Recording *recording __attribute__ ((tls_model ("initial-exec")));

/* Until recording_stop, the thread's arithmetic goes here and not on its tape. */
Recording *recording_start (double decoy);
void recording_stop (void);
void recording_free (Recording *steps);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Recording, recording_free)

/* Of all the steps so far, to tell whether two recordings did the same. */
guint64 recording_digest (void);

/* Each step shows a different value, so that no comparison of two comes out the same under every
 * decoy. */
static inline FwVar
recorded (guint32 node)
{
  return (FwVar){ recording->decoy * node, node };
}

/* The steps that `step` reads. `pair` gives them room. */
const guint32 *step_operands (const Recording *steps, const Step *step, guint32 pair[2], gsize *n);

FwVar record_input (gsize number);
/* The step of any value, even a constant. */
guint32 record_node (FwVar x);
/* Adds a step as it is. */
FwVar record_step (Step step);
FwVar record_list (Step step, const FwVar *x, gsize n);
FwVar record_fault (const char *fault);

/* differentiate.c: sets the derivatives by the first n inputs, which arrive as 0. */
void record_gradient (FwVar result, FwVar *gradient, gsize n);

/* simplify.c: these add the cheapest steps that give the same value. Some argument is no constant.
 */
FwVar record_affine (FwVar x, double scale, double shift);
FwVar record_binary (Op op, FwVar a, FwVar b);
FwVar record_unary (Op op, FwVar x);
FwVar record_pow (FwVar base, FwVar exponent);
