/* The insides of a model (model.c), its start (start.c), sampling (sample.c) and fit (fit.c). */
#pragma once

#include <fishway/convergence.h>
#include <fishway/model.h>

/* Random streams, clear of the small numbers that a stage uses for its own. */
enum { SEARCH_STREAM = 1 << 30, FIRST_CHAIN_STREAM };

typedef struct {
  const char *name;
  FwPrior prior;
  gboolean latent;
  gssize coordinate; /* -1 if it is fixed */
  double start;      /* NaN for the default */
} Parameter;

struct FwModel {
  FwTask *task;
  FwLikelihood likelihood;
  FwTransform transform;
  gconstpointer data;
  GArray *parameters;
  gsize n; /* coordinates */
  gsize scratch_size;
  gboolean start_at_mode;
};

typedef struct {
  double log_likelihood, count;
} Term;

/* One thread's means of evaluating a model. */
struct FwEval {
  const FwModel *model;
  FwTape *tape;
  FwVar *coordinates, *theta;
  double *derivatives; /* working space */
  FwVar log_likelihood, other_density;
  GArray *terms; /* Term; only while evaluating pointwise */
  gpointer scratch;
};

static inline const Parameter *
model_parameter (const FwModel *model, gsize i)
{
  return &g_array_index (model->parameters, Parameter, i);
}

/* The coordinate at which a parameter that is not latent has the value x. */
double parameter_coordinate (const FwPrior *prior, double x);

FwEval *eval_new (const FwModel *model);
void eval_free (FwEval *eval);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwEval, eval_free)
/* An FwObjective: the log posterior density of the coordinates. It leaves `theta` set. */
double eval_log_density (const double *coordinates, double *gradient, gpointer eval);
/* Sets `theta` and `log_likelihood` with no gradient, and fills `terms` if that is not NULL. */
void eval_values (FwEval *eval, const double *coordinates, GArray *terms);

/* Where chains start, and the first guess at the posterior's covariance. */
typedef struct {
  double *centre;
  double *covariance;
  gboolean at_mode; /* the covariance is then n x n, and otherwise n variances */
} Start;

Start start_find (const FwModel *model);
/* A point around the centre with a finite density and gradient. FALSE if none is found. */
gboolean start_draw (const Start *start, FwEval *eval, gsl_rng *random, double *coordinates);

struct FwFit {
  const FwModel *model;
  gsize chains, draws, size;
  double level;
  double *coordinates; /* draw by draw */
  double *values;      /* parameter by parameter */
  double *deviance;
  double *theta;
  gsize divergences, cut_short;
  double waic, p_waic;
  FwChains *assessor;
};

/* Fills in the fit's draws, counts and WAIC. */
gboolean sample_chains (FwFit *fit, GError **error);
