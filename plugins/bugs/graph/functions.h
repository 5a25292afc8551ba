/* The functions and operators of the language. A new one is an entry in functions.c, or in
 * array-functions.c if it does not work element by element. */
#pragma once

#include "graph/builder.h"

#define NEGATION "unary -"
enum { ANY_NUMBER = 0 };
/* An operation of no more than these allocates nothing while the sampler runs. */
enum { FEW_OPERANDS = 64 };

/* What it does to a density that it feeds. */
typedef enum { SMOOTH, CHOOSES, JUMPS, ROUNDS, CUTS, PICKS, UNKNOWN } Behaviour;

struct Function {
  const char *const *names;
  guint arguments;
  /* One of these three gives a term's value. */
  FwVar (*of_one) (FwVar x);
  FwVar (*of_two) (FwVar a, FwVar b);
  FwVar (*of_many) (const FwVar *x, gsize n, const Function *function);
  Behaviour behaviour;
  double relaxed_shift; /* ROUNDS: what it takes off, on average */
  /* If it takes whole arrays, this makes its terms. */
  gboolean (*expand) (const Scope *scope, const Expr *call, const Value *arguments, Value *out);
  /* For an `of_many` that serves several. */
  double (*real) (double x), (*slope) (double x);
  const FwDistribution *distribution;
};

/* NULL if there is none. `room` may be used for the result. */
const Function *function_find (const char *name, Function *room);
/* One that the tables have. */
const Function *function_named (const char *name);
char *function_suggest (const char *name);

static inline FwVar
function_apply (const Function *function, const FwVar *x, gsize n)
{
  /* A test of what is not a number must not pass for a 0 or a 1. */
  for (gsize i = 0; function->behaviour == JUMPS && i < n; i++)
    if (fw_is_const (x[i]) && isnan (x[i].value))
      return x[i];
  return function->of_one   ? function->of_one (x[0])
         : function->of_two ? function->of_two (x[0], x[1])
                            : function->of_many (x, n, function);
}

/* Any that is left to JAGS. */
extern const Function unknown_function;
/* A subscript that is not fixed: next_position (position so far, subscript, extent) counts from 0,
 * and pick (position, elements...) takes one. */
extern const Function next_position, pick;
/* Each ends in an entry with no names. */
extern const Function scalar_functions[], array_functions[];

/* law-functions.c: dnorm, pnorm, qnorm and logdensity.norm, and so for each distribution. */
gboolean law_function_find (const char *name, Function *out);
