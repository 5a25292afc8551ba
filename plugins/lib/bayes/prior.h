/* The families that a prior may have, as statisticians write them. */
#pragma once

#include <fishway/prior.h>

enum { MOST_ARGUMENTS = 3 };

typedef struct {
  const char *const *names; /* the first is the usual one */
  int n_arguments;
  const char *distribution; /* its name in distribution.h */
  const char *form;         /* how to write it, for an error */
  gboolean (*valid) (const double *arguments);
} Family;

/* By FwFamily, from FW_PRIOR_NORMAL. */
enum { FAMILY_END = FW_PRIOR_STUDENT + 1 };
extern const Family families[FAMILY_END];

/* Where a chain should start. */
double prior_typical (const FwPrior *prior);
/* Its log density, up to a constant, for x within the bounds. */
FwVar prior_kernel (FwVar x, gconstpointer prior);
