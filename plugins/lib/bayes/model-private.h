/* The insides of a model, shared by the files that sample and check it. */
#pragma once

#include "bayes/prior.h"
#include "bayes/target.h"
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
  FwLaw shown;       /* its prior in `densities`, if it has a distribution */
  FwRange shown_limits;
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
  gsize thin;
  const double *starts; /* of each chain, or NULL */
  gboolean start_at_mode, has_quick_form, records;
  const Compiled *compiled; /* once it is recorded */
};

typedef struct {
  FwVar log_likelihood;
  double count;
} Term;

/* A call of fw_guided, as it was recorded. */
typedef struct {
  gsize coordinate;
  FwVar seen[SEEN_NUMBERS], inverse;
} Guide;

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
  FwVar log_prior, log_likelihood, other_density;
  FwVar own_prior;        /* the part of other_density that came from fw_add_log_prior */
  gboolean has_own_prior; /* that was ever called */
  double mapped_jacobian; /* the library's own part of other_density */
  GArray *terms;          /* Term; only while evaluating pointwise */
  gsize n_terms;
  Observed next, impossible; /* the first that is; likewise only pointwise */
  gpointer scratch;
  const double *guides;    /* their numbers, or NULL for none yet */
  gsize n_guides;          /* so far */
  GArray *recorded_guides; /* Guide; only while recording */
};

static inline const Parameter *
model_parameter (const FwModel *model, gsize i)
{
  return &g_array_index (model->parameters, Parameter, i);
}

/* The coordinate at which a parameter that is not latent has the value x. */
double parameter_coordinate (const FwPrior *prior, double x);

/* A number of any guide before it is learnt. */
static inline double
guide_at_first (const FwModel *model, gsize which)
{
  return which == (model->starts ? GUIDE_PRECISION : GUIDE_ON);
}

FwEval *eval_new (const FwModel *model);
void eval_free (FwEval *eval);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwEval, eval_free)
/* From `inputs` to `theta` and every density but the likelihood. */
void eval_set_theta (FwEval *eval);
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
/* Sets a point with a finite density and gradient: around the centre, or the chain's own start if
 * the model gives one. FALSE if none is found. */
gboolean start_draw (const Start *start, Target *target, gsl_rng *random, gsize chain,
                     Point *point);
/* no-start.c: fails, and says what is impossible at the centre. */
gboolean start_explain_failure (const Start *start, const FwModel *model, GError **error);

typedef struct {
  double prior, likelihood;
} Sensitivity;

/* A parameter, or something else that the stage lists. */
typedef struct {
  const char *name;
  const double *draws;
  const Parameter *parameter; /* or NULL */
  FwConvergence convergence;  /* these three are set by write_diagnostics */
  gboolean sampled;
  double ess; /* 0 if it never moved */
} Quantity;

struct FwFit {
  FwTask *task;
  const FwModel *model; /* NULL if the draws came from elsewhere */
  gsize chains, draws, size;
  double level;
  double *coordinates; /* draw by draw */
  double *guides;      /* chain by chain */
  double *coordinate_sd;
  double *values; /* parameter by parameter */
  double *deviance, *log_prior;
  gboolean *diverged;
  double *theta;
  gsize divergences, cut_short;
  gboolean has_own_prior, has_list;
  double waic, p_waic;
  GPtrArray *quantities; /* those of `draws`, and then any other parameters */
  GHashTable *by_draws;  /* the same */
  FwChains *assessor;
  Ranked *ranked; /* room for twice the draws */
};

/* A chain's, or NULL if the model has none. */
static inline double *
fit_guides (const FwFit *fit, gsize chain)
{
  return fit->guides ? fit->guides + chain * GUIDE_NUMBERS * fit->model->compiled->n_guides : NULL;
}

/* Fills in the fit's draws, counts and WAIC. */
gboolean sample_chains (FwFit *fit, GError **error);

/* One chain's sums over its draws for each observation, of how far the log-likelihood is from that
 * at its `first` draw. */
typedef struct {
  gsize n;
  double *counts, *first, *sums, *squares, *likelihoods;
} Pointwise;

/* pointwise.c: for `n` chains from number `first`. */
void keep_draws (FwFit *fit, gsize first, gsize n, Pointwise *chains);
void compute_waic (FwFit *fit, const Pointwise *chains);

/* diagnostics.c */
void write_diagnostics (const FwFit *fit);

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
