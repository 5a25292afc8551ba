/* Reverse-mode differentiation. Arithmetic on FwVar is recorded on the calling thread's tape, which
 * is then played backwards for the whole gradient at a few times the cost of the value. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* This layout is frozen. Node 0 is any constant. */
typedef struct {
  double value;
  guint32 node;
} FwVar;

static inline FwVar
fw_const (double value)
{
  return (FwVar){ value, 0 };
}

FwVar fw_add (FwVar a, FwVar b);
FwVar fw_sub (FwVar a, FwVar b);
FwVar fw_mul (FwVar a, FwVar b);
FwVar fw_div (FwVar a, FwVar b);
/* scale x + shift */
FwVar fw_affine (FwVar x, double scale, double shift);
FwVar fw_sum (const FwVar *x, gsize n);
FwVar fw_square (FwVar x);
FwVar fw_sqrt (FwVar x);
FwVar fw_pow (FwVar base, FwVar exponent);
FwVar fw_exp (FwVar x);
/* exp(x) - 1. Since 0.2.0. */
FwVar fw_expm1 (FwVar x);
FwVar fw_log (FwVar x);
FwVar fw_log1p (FwVar x);
/* 1 / (1 + exp(-x)), its log, and log(1 + exp(x)). None overflows. */
FwVar fw_logistic (FwVar x);
FwVar fw_log_logistic (FwVar x);
FwVar fw_softplus (FwVar x);
/* log(exp(a) + exp(b)), to sum out a discrete state. */
FwVar fw_log_sum_exp (FwVar a, FwVar b);
FwVar fw_lgamma (FwVar x);
FwVar fw_lbeta (FwVar a, FwVar b);

#define FW_LOG_ROOT_TWO_PI 0.91893853320467274178

/* Log densities, constants included. */
FwVar fw_normal_lpdf (FwVar x, FwVar mean, FwVar sd);
FwVar fw_lognormal_lpdf (double x, FwVar log_median, FwVar sd);
FwVar fw_beta_lpdf (FwVar x, FwVar a, FwVar b);
/* `trials` need not be whole, so it can be a parameter. */
FwVar fw_binomial_lpmf (double successes, FwVar trials, FwVar p);
FwVar fw_poisson_lpmf (double count, FwVar mean);

/* A value whose derivatives were worked out by hand: one operation, or a whole likelihood. */
FwVar fw_unary (double value, FwVar x, double derivative);
FwVar fw_custom (double value, const FwVar *inputs, const double *derivatives, gsize n);

/* Several values from one computation, such as a recursion, whose derivatives are too many to list.
 * `outputs` come with their values set. Each gradient calls `reverse`, which adds to the
 * derivatives by the inputs what follows from those by the outputs. `data` must hold until the tape
 * next starts. Since 0.2.0. */
typedef void (*FwReverse) (const double *by_outputs, double *by_inputs, gpointer data);
void fw_custom_many (FwVar *outputs, gsize n_outputs, const FwVar *inputs, gsize n_inputs,
                     FwReverse reverse, gpointer data);

/* A tape keeps its memory, so that it allocates only while it grows. */
typedef struct FwTape FwTape;
FwTape *fw_tape_new (void);
void fw_tape_free (FwTape *tape);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwTape, fw_tape_free)

/* Empties the tape, makes it this thread's, and sets inputs[i] to x[i]. */
void fw_tape_start (FwTape *tape, const double *x, FwVar *inputs, gsize n);
/* The derivatives of `result` by those inputs. */
void fw_tape_gradient (FwTape *tape, FwVar result, double *gradient);

#pragma GCC visibility pop
G_END_DECLS
