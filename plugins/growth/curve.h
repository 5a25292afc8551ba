/* What the files of the stage von-bertalanffy share. */
#pragma once

#include <fishway/model.h>

typedef enum { VON_BERTALANFFY, GOMPERTZ, LOGISTIC } Shape;

/* Positions in `theta`. The rate is k or g, and the location t0 or ti. */
enum { LINF, RATE, LOCATION, SIGMA, PARAMETERS, CURVE_PARAMETERS = SIGMA };

/* Fish of one age. Their response is length, or its log under lognormal error. */
typedef struct {
  double age, n;
  double mean, squares; /* of the response; the sum of squares is about that mean */
} Pool;

typedef struct {
  Shape shape;
  gboolean lognormal;
  /* The user's. Under ml, each is absent or fixed. */
  FwPrior priors[PARAMETERS];
  /* The curve parameters that are not fixed. */
  gsize free[CURVE_PARAMETERS], n_free;

  /* What starts each message: "sex=F: " for a group of `compare`, and otherwise "". */
  const char *label;
  const FwTable *fish; /* the rows used */
  Pool *pools;         /* by ascending age */
  gsize n_pools;
  gsize *pool_of_row;
  double *response_of_row;
  double n, youngest, oldest, longest;
  double squares;   /* within the pools: the part of the RSS that no curve changes */
  double sum_log_y; /* the Jacobian of the logarithm; 0 under normal error */
} Growth;

/* Values of `theta`: the posterior draws, or the one estimate. NaN where there is no fit. */
typedef struct {
  const double *theta[PARAMETERS];
  gsize size;
} Curves;

/* The value at which the user fixed a parameter, or NaN. */
static inline double
growth_fixed (const Growth *growth, gsize parameter)
{
  const FwPrior *prior = &growth->priors[parameter];
  return prior->family == FW_PRIOR_FIXED ? prior->a : (double) NAN;
}

/* curve.c */

const char *growth_name (Shape shape, gsize parameter);
const char *growth_unit (const Growth *growth, gsize parameter);
/* The length that has this response. */
double growth_length (const Growth *growth, double response);
/* Pools `fish` by age. If `exactly`, not even the rounding depends on the order of the rows. */
void growth_pool_rows (FwTask *task, Growth *growth, gboolean exactly);
void pool_merge (Pool *pool, Pool other);

/* curve-model.c */

void growth_model (FwEval *eval, const FwVar *theta, gconstpointer growth);

/* curve-gradient.c */

/* The expected response m at `age`: the curve, or its log. `gradient`, which may be NULL, gets the
 * derivatives by ln linf, ln rate and the location. */
double growth_response (const Growth *growth, const double *theta, double age, double *gradient);
void growth_sum (FwEval *eval, const FwVar *theta, gconstpointer growth);
void growth_terms (FwEval *eval, const FwVar *theta, gconstpointer growth);

/* curve-fit.c */

/* The pipeline's choice of curve, for these fish. */
Growth growth_new (FwTask *task, const FwTable *fish, const char *label);
/* Adds rows to `estimates`, `correlations`, `at_age` and `curve`, by either method. */
gboolean growth_fit (FwTask *task, const Growth *growth, Curves *curves, GError **error);

/* curve-ml.c */

/* The search moves in ln linf, ln rate and the location. */
static inline double
growth_to_search (gsize parameter, double value)
{
  return parameter == LOCATION ? value : log (value);
}

static inline double
growth_from_search (gsize parameter, double coordinate)
{
  return parameter == LOCATION ? coordinate : exp (coordinate);
}

/* Whether a curve of this rate is neither a straight line nor a step over the ages sampled. */
gboolean growth_is_curved (const Growth *growth, double rate);
/* Sets `theta` near the least-squares optimum, or returns FALSE if it finds no curve. */
gboolean growth_start (const Growth *growth, double *theta);
/* Each method fills `estimates` and `correlations`, with missing values unless `feasible`. */
Curves growth_fit_ml (FwTask *task, const Growth *growth, gboolean feasible);

/* curve-bayes.c */

gboolean growth_fit_bayes (FwTask *task, const Growth *growth, gboolean feasible, Curves *curves,
                           GError **error);

/* curve-simulator.c */

void growth_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                      gconstpointer growth);

/* curve-outputs.c */

enum { MOST_AGES = 1000 };

/* One curve, which the task owns. */
Curves growth_one_curve (FwTask *task, const double *theta);
/* `first` and `second` are positions in `free`. */
void growth_add_correlation (FwTask *task, const Growth *growth, gsize first, gsize second,
                             double correlation);
void growth_write_at_age (FwTask *task, const Growth *growth, const Curves *curves);
void growth_write_curve (FwTask *task, const Growth *growth, const Curves *curves);
/* The table for the output `fitted`. Free it. */
FwTable *growth_fitted (FwTask *task, const Growth *growth, const Curves *curves);
