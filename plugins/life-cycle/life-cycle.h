/* The parts of the stage `life-cycle`. Years and ages are counted from 0, at y0 and at recruitment,
 * and cohorts from the oldest fish of y0. */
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
  double *logs;
} Series;

/* A count in the likelihood that is of one cohort alone. */
typedef struct {
  gsize year, age, sigma;
  double log;
} CohortCount;

/* A standard deviation with a coordinate of spreads.c, and the bounds of its prior. */
typedef struct {
  gsize position;
  double lower, upper;
} Spread;

typedef struct Height Height;

/* How the sampler's coordinates differ from the parameters. */
typedef struct {
  gboolean by_level;
  Height *height; /* if that stands in for alpha, in place of the level */
  double discount;
  double lower, upper; /* of ln alpha */
  FwRange log_k;
  gboolean *by_power_logit; /* for each position in theta */
  double *offset_weight; /* for each age: of the change in the share that spawns, in its survival's
                            coordinate */
  Spread *spreads;       /* NULL if the library maps them all */
  gsize n_spreads;
  CohortCount *counts; /* cohort by cohort */
  gsize *first_count;  /* of each cohort, and of one past the last */
} Coordinates;

typedef struct {
  gsize ages, years, projected, lag;
  double first_age, first_year;
  gboolean plus_group, repeat_first_recruits, estimated_start;
  FwRecruitment curve;
  const double *weight;
  double *eggs;        /* per spawner, by age */
  double *observed;    /* years x (ages + 1), the last column being the total; NaN if missing */
  double *eggs_seen;   /* in each year, roughly, by the counts; 0 if they do not say */
  gboolean *estimated; /* for each cohort that starts the path: whether its number is a parameter */
  /* The fitted ages; then the starting counts of other ages; then any totals. */
  gsize n_series, fitted_ages;
  Series *series;
  gboolean *year_counted; /* whether each year has a count in the likelihood */

  /* theta starts with alpha or delta, and then k or beta. */
  gboolean by_delta;
  Block early, survival, spawning, sigma;
  /* Positions in theta, or 0 for what the model lacks. */
  gsize sigma_total, sigma_recruits, rho, sigma_year;
  /* Of each cohort's ln starting number or its deviation. These are last in theta, and in order. */
  gsize *of_cohort, first_cohort;
  gsize parameters;
  Coordinates coordinates;
} LifeCycle;

enum { THETA_ALPHA, THETA_SHAPE };

static inline gsize
cohort_of (const LifeCycle *model, gsize y, gsize a)
{
  return y + model->ages - 1 - a;
}

/* Whether these are fish that no modelled year gave rise to. */
static inline gboolean
starts_path (const LifeCycle *model, gsize y, gsize a)
{
  return y == 0 || (a == 0 && y < model->lag);
}

/* The count from which such fish follow, unless they are estimated. */
static inline double
starting_count (const LifeCycle *model, gsize y, gsize a)
{
  return model->observed[(model->repeat_first_recruits ? 0 : y) * (model->ages + 1) + a];
}

/* The position in theta of the deviation of a year from `lag` on, which may be past those fitted.
 */
static inline gsize
deviation_of (const LifeCycle *model, gsize y)
{
  return model->parameters + y - model->years;
}

/* The parameter at a position that may be 0. */
static inline double
value_or_zero (const double *theta, gsize position)
{
  return position ? theta[position] : 0;
}

/* data.c */
gboolean life_cycle_read (FwTask *task, LifeCycle *model, GError **error);

/* series.c */
gboolean life_cycle_choose_series (FwTask *task, LifeCycle *model, GError **error);

/* check.c */
void life_cycle_check (FwTask *task);
/* Of a prior whose default, 0, leaves it out of the model. */
gboolean life_cycle_has (const FwTask *task, const char *prior);
const char *block_member (FwTask *task, const char *name, double label);
/* What is wrong with the priors of one name, or NULL. `about` is set to the prior at fault. */
const char *block_fault (FwTask *task, const char *name, const double *labels, gsize n,
                         const FwValue **about);

/* priors.c */
gboolean life_cycle_add_parameters (FwTask *task, LifeCycle *model, FwModel *sampled,
                                    GError **error);

/* coordinates.c */
/* Adds alpha or delta, and k or beta. */
void life_cycle_add_curve (FwTask *task, LifeCycle *model, FwModel *sampled);
/* Whether a survival or spawning with this prior is to be latent. */
gboolean life_cycle_samples_power_logit (const FwPrior *prior);
void life_cycle_transform (FwEval *eval, FwVar *theta, gconstpointer model);
/* Sets `coordinates`, and the starts of those. `priors` is laid out as theta is; `alpha` may be
 * NaN. */
void life_cycle_choose_coordinates (FwTask *task, LifeCycle *model, FwModel *sampled,
                                    const FwPrior *priors, double alpha);

/* height.c */
/* NULL if no count can be set against the eggs that it came from. */
Height *height_new (FwTask *task, const LifeCycle *model);
/* Puts ln alpha and ln k, without bounds, in place of their coordinates. */
void height_transform (FwEval *eval, FwVar *theta, const LifeCycle *model);

/* spreads.c */
/* Adds a standard deviation, and returns its position in theta. */
gsize spreads_add (FwTask *task, LifeCycle *model, FwModel *sampled, const char *name,
                   FwPrior prior);
void spreads_transform (FwEval *eval, FwVar *theta, const LifeCycle *model);

/* cohorts.c */
void cohorts_prepare (FwTask *task, LifeCycle *model);
/* Puts each cohort's parameter in place of its coordinate, given all the other parameters. */
void cohorts_transform (FwEval *eval, FwVar *theta, const LifeCycle *model);

/* model.c */
void life_cycle_model (FwEval *eval, const FwVar *theta, gconstpointer model);
/* The recruits that the curve gives from so many eggs, after the early survival. */
FwVar recruits_from (const LifeCycle *model, const FwVar *theta, FwVar eggs);

/* path.c */

/* The population's path at one point of the parameters. */
typedef struct {
  double slope, shape; /* shape is the capacity, or the exponent of a power curve */
  double *survival, *spawning;
  double *fish;     /* years x ages */
  double *spawners; /* laid out as `observed` is */
  double *eggs;
  double *expected; /* recruits, on the curve */
} Path;

/* The numbers that a path over so many years needs, and a path laid out in them. */
gsize path_size (const LifeCycle *model, gsize years);
Path path_in (double *memory, const LifeCycle *model, gsize years);
/* Sets the rates, and runs the population forwards. To run past the years fitted, theta goes on
 * with their deviations. */
void path_run (Path *path, const LifeCycle *model, const double *theta, gsize years);

double life_cycle_alpha (const LifeCycle *model, const double *theta);
double life_cycle_early_survival (const LifeCycle *model, const double *theta);

/* simulator.c */
void life_cycle_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                          gconstpointer model);
void life_cycle_draw_cohorts (double *theta, gsl_rng *random, gconstpointer model);

/* outputs.c */
void life_cycle_report (FwTask *task, const LifeCycle *model, FwFit *fit);

/* by-draw.c: the outputs `schedule`, `population` and `state` */
typedef struct ByDraw ByDraw;
ByDraw *by_draw_new (FwTask *task, const LifeCycle *model);
void by_draw_add (ByDraw *tables, const Path *path, const double *theta, gsize draw);

/* residuals.c. `fitted` has the median spawners, laid out as `observed` is. */
void life_cycle_report_residuals (FwTask *task, const LifeCycle *model, const double *fitted);

/* Of a column of `observed`; missing for the totals. */
static inline double
age_of (const LifeCycle *model, gsize column)
{
  return column < model->ages ? model->first_age + (double) column : (double) NAN;
}
