/* The tables of distributions, and what their entries share. A new distribution is one more entry,
 * after the functions that it lists. */
#pragma once

#include <fishway/distribution.h>
#include <fishway/stats.h>
#include <gsl/gsl_randist.h>

/* Each ends in an entry with no names. */
extern const FwDistribution continuous_families[], discrete_families[], multivariate_families[];

/* An argument of `law`, and its value. */
#define ARG(i) (law->arguments[i])
#define VALUE(i) (law->arguments[i].value)

static inline FwVar
negative (FwVar x)
{
  return fw_affine (x, -1, 0);
}

static inline FwVar
inverse_of (FwVar x)
{
  return fw_div (fw_const (1), x);
}

/* count ln(p) and count ln(1 - p), which for a constant count of 0 are 0 at any p. */
static inline FwVar
times_log (FwVar count, FwVar p)
{
  return fw_is_const (count) && count.value == 0 ? count : fw_mul (count, fw_log (p));
}

static inline FwVar
times_log_rest (FwVar count, FwVar p)
{
  return fw_is_const (count) && count.value == 0 ? count : fw_mul (count, fw_log1p (negative (p)));
}

static inline FwVar
log_factorial (FwVar n)
{
  return fw_lgamma (fw_affine (n, 1, 1));
}

/* tails.c: ln(1 - exp(x)) for x <= 0, and the log tails of the standard gamma, beta and t. */
FwVar log_rest (FwVar x);
FwVar gamma_log_tail (FwVar x, FwVar shape, gboolean upper);
FwVar beta_log_tail (FwVar x, FwVar a, FwVar b, gboolean upper);
FwVar student_log_tail (FwVar t, FwVar df, gboolean upper);
