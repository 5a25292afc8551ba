/* The distributions, for priors, BUGS models and models in C alike. They have the names and the
 * arguments of the BUGS language, so tau is a precision and lambda a rate; docs/bugs-language.md
 * gives each density. All take FwVar, and so have gradients and can be recorded. Since 0.2.0. */
#pragma once

#include <fishway/autodiff.h>
#include <fishway/random.h>
#include <fishway/task.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

typedef enum {
  FW_DRAWS_NUMBER,
  FW_DRAWS_COUNT, /* whose density also holds between whole numbers */
  FW_DRAWS_STATE, /* any other whole number */
  FW_DRAWS_VECTOR,
  FW_DRAWS_SHARES,
  FW_DRAWS_COUNTS,
  FW_DRAWS_MATRIX, /* positive definite */
} FwDraws;

typedef enum {
  FW_IS_REAL,
  FW_IS_POSITIVE,
  FW_IS_NOT_NEGATIVE,
  FW_IS_CHANCE,
  FW_IS_SIZE, /* a number of trials */
  FW_IS_DEFINITE,
} FwDomain;

/* What an argument says of where x can lie. */
typedef enum {
  FW_BOUNDS_NOTHING,
  FW_BOUNDS_BELOW,
  FW_BOUNDS_ABOVE,
  FW_BOUNDS_REST, /* it is at least the next argument less x */
} FwBounds;

/* This layout is frozen. */
typedef struct {
  const char *name;
  FwDomain domain;
  int rank; /* 0, 1 or 2 subscripts */
  FwBounds bounds;
} FwArgument;

typedef struct FwDistribution FwDistribution;

/* A distribution with its arguments, one after another and each matrix row by row. Every vector has
 * `size` elements, and every matrix `size` rows and columns. This layout is frozen. */
typedef struct {
  const FwDistribution *distribution;
  const FwVar *arguments;
  gsize size;
} FwLaw;

/* Roughly where a quantity lies. This layout is frozen. */
typedef struct {
  FwVar centre, precision;
} FwGuess;

/* Call its functions through those below, which test the arguments. It grows only at its end. */
struct FwDistribution {
  const char *const *names; /* the first is the usual one */
  FwDraws draws;
  FwArgument arguments[5]; /* up to one with no name */
  FwRange support;         /* of each element, before the arguments narrow it */
  /* The log density is the sum of these two. The second does not depend on x, and may be NULL. */
  FwVar (*kernel) (const FwLaw *law, const FwVar *x);
  FwVar (*normaliser) (const FwLaw *law);
  /* Of a scalar: ln P(X <= x), or ln P(X > x), for x within the support; and its inverse. NULL if
   * the density has no finite integral. */
  FwVar (*log_tail) (const FwLaw *law, FwVar x, gboolean upper);
  double (*quantile) (const FwLaw *law, double log_p, gboolean upper);
  /* If it is NULL, a scalar is drawn through its quantile. */
  void (*draw) (const FwLaw *law, gsl_rng *random, double *x);
  /* Of a scalar, on the scale of fw_unbounded. It may be NULL. */
  FwGuess (*guess) (const FwLaw *law);
  gboolean closed;     /* a continuous one has a density at the ends of its support */
  gboolean covariance; /* the matrix of an FW_DRAWS_VECTOR is that, and not a precision */
};

/* By any of its names, such as "dnorm"; or NULL. */
const FwDistribution *fw_distribution (const char *name);
/* From 0, until NULL. */
const FwDistribution *fw_distribution_at (gsize position);
/* How many numbers x holds. */
gsize fw_law_length (const FwLaw *law);

/* 0 if the arguments are possible, or else minus infinity. It does not test that a matrix is
 * positive definite, which shows as NaN in the density. */
FwVar fw_law_require (const FwLaw *law);
/* With all constants. It is minus infinity or NaN if x or an argument is impossible. */
FwVar fw_law_log_density (const FwLaw *law, const FwVar *x);
/* Sets the least and greatest x. */
void fw_law_support (const FwLaw *law, FwVar bounds[2]);
/* ln P(lower <= X <= upper), of a scalar. */
FwVar fw_law_log_mass (const FwLaw *law, FwVar lower, FwVar upper);

/* The rest read only the values of the arguments, and give NaN if one is impossible. */

/* Of a scalar that is truncated to `limits`, which may be FW_ALL_NUMBERS. */
double fw_law_quantile (const FwLaw *law, double p, FwRange limits);
/* Fills x. Only a scalar has limits, and a size is rounded. */
void fw_law_draw (const FwLaw *law, FwRange limits, gsl_rng *random, double *x);
/* Where a search should start: not the median, which for dgamma(0.001, 0.001) is near 1e-298. */
double fw_law_typical (const FwLaw *law, FwRange limits);

/* A bound or limit that is absent is an infinite constant. */
static inline gboolean
fw_is_absent (FwVar bound)
{
  return fw_is_const (bound) && isinf (bound.value);
}

/* The x between two bounds that has the coordinate u, by the logistic function; with one bound, by
 * exp; and with none, u. Adds ln dx/du to `log_jacobian`. */
FwVar fw_bounded (FwVar u, FwVar lower, FwVar upper, FwVar *log_jacobian);
/* Its inverse. */
FwVar fw_unbounded (FwVar x, FwVar lower, FwVar upper);

/* Of a symmetric matrix, of which the lower triangle is read: sets that of L, where L L' is the
 * matrix. It has NaN if the matrix is not positive definite. */
void fw_cholesky (const FwVar *matrix, gsize n, FwVar *factor);
/* The inverse of such a matrix. */
void fw_invert_definite (const FwVar *matrix, gsize n, FwVar *inverse);

#pragma GCC visibility pop
G_END_DECLS
