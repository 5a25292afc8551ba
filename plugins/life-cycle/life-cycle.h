/* The parts of the stage `life-cycle`. Years and ages are counted from 0, at y0 and at recruitment.
 */
#pragma once

#include <fishway/model.h>
#include <fishway/recruitment.h>

/* Parameters of one name that stand together in theta, each labelled with an age. */
typedef struct {
  const char *name;
  gsize first, count;
  const double *labels;
  gsize *of_age; /* the position in theta that each age uses; survival and spawning only */
} Block;

/* Observations of one age, or of the total, which share a sigma. */
typedef struct {
  gsize column; /* the age, or `ages` for the total */
  gsize sigma;  /* its position in theta */
  gsize n;
  gsize *years;
  double *logs, sum_of_logs;
} Series;

/* How the sampler's coordinates differ from the parameters. */
typedef struct {
  gboolean by_level;
  double discount;
  double lower, upper;      /* of ln alpha */
  gboolean *by_power_logit; /* for each position in theta */
  double *offset_weight; /* for each age: of the change in the share that spawns, in its survival's
                            coordinate */
} Coordinates;

typedef struct {
  gsize ages, years, projected, lag;
  double first_age, first_year;
  gboolean plus_group, repeat_first_recruits;
  FwRecruitment curve;
  const double *weight;
  double *eggs;     /* per spawner, by age */
  double *observed; /* years x (ages + 1), the last column being the total; NaN if missing */
  gsize n_series;
  Series *series;

  /* theta starts with alpha or delta, and then k or beta. */
  gboolean by_delta;
  Block early, survival, spawning, sigma;
  gsize parameters;
  Coordinates coordinates;
} LifeCycle;

enum { THETA_ALPHA, THETA_SHAPE };

/* data.c */
gboolean life_cycle_read (FwTask *task, LifeCycle *model, GError **error);

/* priors.c */
void life_cycle_check_priors (FwTask *task);
gboolean life_cycle_add_parameters (FwTask *task, LifeCycle *model, FwModel *sampled,
                                    GError **error);

/* coordinates.c */
/* Whether alpha or delta, or a survival or spawning, with this prior is to be latent. */
gboolean life_cycle_samples_level (const LifeCycle *model, const FwPrior *prior);
gboolean life_cycle_samples_power_logit (const FwPrior *prior);
void life_cycle_transform (FwEval *eval, FwVar *theta, gconstpointer model);
/* Sets `coordinates`, and the starts of those. `priors` is laid out as theta is; `alpha` may be
 * NaN. */
void life_cycle_choose_coordinates (FwTask *task, LifeCycle *model, FwModel *sampled,
                                    const FwPrior *priors, double alpha);

/* model.c */
void life_cycle_model (FwEval *eval, const FwVar *theta, gconstpointer model);

/* gradient.c */

/* The population's path at one point of the parameters. */
typedef struct {
  double slope, shape; /* shape is the capacity, or the exponent of a power curve */
  double *survival, *spawning;
  double *fish;     /* years x ages */
  double *spawners; /* laid out as `observed` is */
  double *eggs;
} Path;

/* The memory that a path over so many years needs, and a path laid out in it. */
gsize path_size (const LifeCycle *model, gsize years);
Path path_in (double *memory, const LifeCycle *model, gsize years);
/* Sets the rates from theta, and runs the population forwards. */
void path_run (Path *path, const LifeCycle *model, const double *theta, gsize years);

double life_cycle_alpha (const LifeCycle *model, const double *theta);
double life_cycle_early_survival (const LifeCycle *model, const double *theta);

gsize life_cycle_scratch_size (const LifeCycle *model);
void life_cycle_sum (FwEval *eval, const FwVar *theta, gconstpointer model);
void life_cycle_terms (FwEval *eval, const FwVar *theta, gconstpointer model);

/* simulator.c */
void life_cycle_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                          gconstpointer model);

/* outputs.c */
void life_cycle_report (FwTask *task, const LifeCycle *model, FwFit *fit);
