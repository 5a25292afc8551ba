/* The insides of a model, shared by the files that sample and check it. */
#pragma once

#include "stats/ranks.h"

#include <fishway/convergence.h>
#include <fishway/model.h>

/* Random streams, clear of the small numbers that a stage uses for its own. */
enum { SEARCH_STREAM = 1 << 30, PREDICTION_STREAM, CALIBRATION_STREAM, FIRST_CHAIN_STREAM };

typedef struct {
  const char *name;
  FwPrior prior;
  gboolean latent;
  gssize coordinate; /* -1 if it is fixed */
  double start;      /* NaN for the default */
  gboolean held;     /* in the search for the mode */
} Parameter;

struct FwModel {
  FwTask *task;
  FwLikelihood likelihood;
  FwLikelihood sum, terms; /* what the sampler calls: `likelihood`, or its quick form */
  FwTransform transform;
  FwSimulator simulator;
  FwHierarchy hierarchy;
  gconstpointer data;
  GArray *parameters;
  gsize n; /* coordinates */
  gsize scratch_size;
  gboolean start_at_mode, has_quick_form;
};

typedef struct {
  double log_likelihood, count;
} Term;

/* A parameter that the library itself maps from its coordinate u. */
typedef struct {
  FwPrior prior;
  gsize coordinate;
  gboolean two_bounds;
  double by_u;         /* the derivative of its value */
  double density_by_u; /* and of its log prior and log Jacobian */
} Mapped;

/* An observation, by its number from 1, and by its row if the model gave one. */
typedef struct {
  gsize number;
  const FwTable *table;
  gsize row;
  FwVar log_likelihood;
} Observed;

/* One thread's means of evaluating a model. */
struct FwEval {
  const FwModel *model;
  FwTape *tape;
  Mapped *mapped;
  gsize n_mapped;
  double *powers, *shares, *log_shares; /* working space for those */
  double *values;                       /* the coordinates, with those mapped: the tape's inputs */
  FwVar *inputs, *theta;
  gsize *latent, n_latent; /* the positions in theta of latent parameters that have a prior */
  FwVar *latent_values;
  double *derivatives; /* of their priors */
  FwVar log_prior, log_likelihood, other_density;
  double own_prior;       /* the part of other_density that came from fw_add_log_prior */
  gboolean has_own_prior; /* that was ever called */
  double mapped_jacobian; /* the library's own part of other_density */
  GArray *terms;          /* Term; only while evaluating pointwise */
  gsize n_terms;
  Observed next, impossible; /* the first that is; likewise only pointwise */
  gpointer scratch;
};

static inline const Parameter *
model_parameter (const FwModel *model, gsize i)
{
  return &g_array_index (model->parameters, Parameter, i);
}

/* prior.c: where a chain should start. For most families it is the median. */
double prior_typical (const FwPrior *prior);
/* The coordinate at which a parameter that is not latent has the value x. */
double parameter_coordinate (const FwPrior *prior, double x);

FwEval *eval_new (const FwModel *model);
void eval_free (FwEval *eval);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwEval, eval_free)
/* Starts the tape and sets `theta`, ready for a likelihood. */
void eval_start (FwEval *eval, const double *coordinates);
/* An FwObjective: the log posterior density of the coordinates. It leaves `theta` set. */
double eval_log_density (const double *coordinates, double *gradient, gpointer eval);
/* Sets `theta`, `log_prior` and `log_likelihood` with no gradient, and fills `terms` if that is not
 * NULL. */
void eval_values (FwEval *eval, const double *coordinates, GArray *terms);
/* After eval_values: the log density of all the priors, with those that the model writes itself. */
double eval_all_priors (FwEval *eval, gboolean first_call);

/* Where chains start, and the first guess at the posterior's covariance. */
typedef struct {
  double *centre;
  double *covariance;
  gboolean at_mode; /* the covariance is then n x n, and otherwise n variances */
} Start;

Start start_find (const FwModel *model);
/* A point around the centre with a finite density and gradient. FALSE if none is found. */
gboolean start_draw (const Start *start, FwEval *eval, gsl_rng *random, double *coordinates);
/* no-start.c: fails, and says what is impossible at the centre. */
gboolean start_explain_failure (const Start *start, const FwModel *model, GError **error);

struct FwFit {
  const FwModel *model;
  gsize chains, draws, size;
  double level;
  double *coordinates; /* draw by draw */
  double *coordinate_sd;
  double *values; /* parameter by parameter */
  double *deviance, *log_prior;
  gboolean *diverged;
  double *ess; /* of each parameter; 0 if it never moved */
  double *theta;
  gsize divergences, cut_short;
  gboolean has_own_prior;
  double waic, p_waic;
  FwChains *assessor;
  Ranked *ranked; /* room for twice the draws */
};

/* Fills in the fit's draws, counts and WAIC. */
gboolean sample_chains (FwFit *fit, GError **error);

typedef struct {
  double prior, likelihood;
} Sensitivity;

/* sensitivity.c */
Sensitivity sensitivity_of (const FwFit *fit, const double *draws);
void sensitivity_report (const FwFit *fit, const char *quantity, const double *draws,
                         const FwCell *cells, gsize n);

/* figure-tables.c: the outputs `traces` and `densities` */
void write_figure_tables (const FwFit *fit);

/* One call of a simulator: for the predictive checks, or, with `inputs`, for calibration. */
struct FwSimulation {
  const FwTask *task;
  GPtrArray *series;  /* the name of each prediction, interned; filled by the first call */
  GArray *observed;   /* likewise */
  GArray *simulated;  /* each call appends its own */
  GHashTable *inputs; /* port to FwTable, for those replaced whole */
  GHashTable *cells;  /* an input's FwColumn to its new values */
};

/* quick-form.c */
gboolean check_quick_form (const FwFit *fit, GError **error);
/* predictive.c */
void check_predictions (FwFit *fit);
/* calibration.c */
gboolean calibrate (const FwFit *fit, GError **error);
