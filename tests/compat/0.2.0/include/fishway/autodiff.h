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

/* Since 0.2.0. */
/* ln of the standard normal's distribution function. */
FwVar fw_log_phi (FwVar x);
/* Choices that can be recorded, unlike an `if` on a value: see fw_model_record. What is not chosen
 * has no effect on the value or its derivatives, even if it is NaN. */
FwVar fw_less (FwVar a, FwVar b); /* 1 or 0 */
FwVar fw_select (FwVar condition, FwVar yes, FwVar no);
FwVar fw_max (FwVar a, FwVar b);
FwVar fw_min (FwVar a, FwVar b);
/* A term of a log density that rules out all but x >= 0: it is 0, or else minus infinity. */
FwVar fw_require (FwVar x);

/* Whether it depends on no parameter, so that its value may be read even while recording. */
static inline gboolean
fw_is_const (FwVar x)
{
  return x.node == 0;
}

#define FW_LOG_ROOT_TWO_PI 0.91893853320467274178

/* Log densities, constants included. distribution.h has these and others, by name. */
FwVar fw_normal_lpdf (FwVar x, FwVar mean, FwVar sd);
FwVar fw_lognormal_lpdf (double x, FwVar log_median, FwVar sd);
FwVar fw_beta_lpdf (FwVar x, FwVar a, FwVar b);
/* `trials` need not be whole, so it can be a parameter. */
FwVar fw_binomial_lpmf (double successes, FwVar trials, FwVar p);
FwVar fw_poisson_lpmf (double count, FwVar mean);

/* A value whose derivatives were worked out by hand: one operation, or a whole likelihood. */
FwVar fw_unary (double value, FwVar x, double derivative);
FwVar fw_custom (double value, const FwVar *inputs, const double *derivatives, gsize n);

/* Since 0.2.0. The same in a form that can be recorded: a function of `n` numbers. It replaces each
 * by_x[i] that is not 0 with the derivative by x[i]. `data` must last as long as the model. */
typedef double (*FwOperation) (const double *x, double *by_x, gsize n, gconstpointer data);
FwVar fw_apply (FwOperation operation, gconstpointer data, const FwVar *x, gsize n);

/* A tape keeps its memory, so that it allocates only while it grows. */
typedef struct FwTape FwTape;
FwTape *fw_tape_new (void);
void fw_tape_free (FwTape *tape);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwTape, fw_tape_free)

/* Empties the tape, makes it this thread's, and sets inputs[i] to x[i]. */
void fw_tape_start (FwTape *tape, const double *x, FwVar *inputs, gsize n);
/* The derivatives of `result` by those inputs. */
void fw_tape_gradient (FwTape *tape, FwVar result, double *gradient);
/* Since 0.2.0. f(x) and its derivative, on a tape of their own. */
double fw_differentiate (FwVar (*f) (FwVar x, gconstpointer data), double x, gconstpointer data,
                         double *derivative);

#pragma GCC visibility pop
G_END_DECLS
