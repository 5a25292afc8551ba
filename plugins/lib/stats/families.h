/* The families of distributions, whole: truncation is left to their users. */
#pragma once

#include <fishway/prior.h>

enum { MOST_ARGUMENTS = 3 };

/* Every function takes the arguments in the order in which they are written. */
typedef struct {
  const char *const *names; /* the first is the usual one */
  int n_arguments;
  const char *form; /* how to write it, for an error */
  gboolean (*valid) (const double *arguments);
  FwRange support; /* a uniform's arguments narrow it */
  /* Up to what does not depend on x. */
  double (*log_density) (double x, const double *arguments, double *by_x);
  /* P(X <= x) and its inverse. */
  double (*below) (double x, const double *arguments);
  double (*quantile) (double p, const double *arguments);
  /* P(X > x) and its inverse, where they keep digits that the two above lose. Else NULL. */
  double (*above) (double x, const double *arguments);
  double (*upper_quantile) (double q, const double *arguments);
  double (*draw) (gsl_rng *random, const double *arguments);
  /* Where a search should start, if the median may be absurd. Else NULL. */
  double (*typical) (const double *arguments);
} Family;

/* By FwFamily, from FW_PRIOR_NORMAL. */
enum { FAMILY_END = FW_PRIOR_STUDENT + 1 };
extern const Family families[FAMILY_END];
