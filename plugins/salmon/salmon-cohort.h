/* The parts of the stage `salmon-cohort`.
 *
 * A river's cohorts are counted from 0, at its first year with fry. Cohort c is fry in that year
 * + c, small parr a year later, and large parr a year after that. "The smolts of c" are those that
 * leave in its year + 2: its own at age 2, and those of c - 1 at age 3. So cohort 0 has none. */
#pragma once

#include <fishway/model.h>

enum { FRY, SMALL_PARR, LARGE_PARR, RETURNS_1SW, RETURNS_2SW, SERIES };
extern const char *const cohort_series_names[SERIES];

/* The parameters that each river has once. A river may have no MARINE_OFFSET. */
enum { FRY_SURVIVAL, PARR_SURVIVAL, MATURING_1SW, SURVIVAL_2SW, MARINE_OFFSET, RATES };
extern const char *const cohort_rate_names[RATES];

/* The parameters that change with the year, in the order in which they are worked out. */
enum { LOG_FRY, SMOLTING, MARINE_MORTALITY, PHASES };

#define ABSENT G_MAXSIZE

typedef struct {
  double logs[SERIES]; /* of what was observed, or NaN; series s is s years after the fry */
  gsize rows[SERIES];  /* where those are in `abundance` */
  gsize theta[PHASES]; /* positions in theta; the marine mortality may be ABSENT */
  gsize smolts_slot;
} Cohort;

typedef struct {
  const char *name;
  double habitat, fry_cv, first_year;
  Cohort *cohorts;
  gsize n_cohorts, n_observed[SERIES];
  gsize rate[RATES], sigma[SERIES]; /* positions in theta; FRY has no sigma */
} River;

/* Each observation bears on one yearly parameter x, linearly: y ~ normal(x, sigma), where
 * y = constant + the level of its series + its driver. x is log F, w = -ln(1 - q), or Z. */
typedef struct {
  double constant;
  gsize series; /* river * SERIES + series */
  gsize driver; /* a slot */
  gsize yearly; /* x, by its position in theta */
} Observation;

/* What the prior says of x. */
typedef struct {
  gboolean fixed;
  double lower, upper;
  double mean, precision; /* rough: they bear on speed, not on the posterior */
  gsize end;              /* the position in theta after the phase's last parameter */
} Phase;

/* theta starts with the yearly parameters, phase by phase.
 *
 * An evaluation keeps what it works out in one array of slots, over which a whole sum is then one
 * node of the tape. It starts with the x, as in theta; the other parts start at these positions. */
typedef struct {
  gsize zero, levels;
  gsize precisions; /* followed by the drivers of the returns */
  gsize coordinates, end;
} Slots;

typedef struct {
  const FwTable *abundance;
  River *rivers;
  gsize n_rivers;
  Phase phases[PHASES];
  Slots slots;
  Observation *observations; /* in order of `yearly` */
  gsize *first_observation;  /* of each yearly parameter, and then the count of all */
} Cohorts;

/* An evaluation's working memory. */
typedef struct {
  const Cohorts *model;
  FwVar *slots;
  double *by_slot; /* derivatives of the sum in hand: the log Jacobian, or the log-likelihood */
  FwVar *inputs;   /* of one x, and its derivatives by them */
  double *by_input;
} Work;

static inline double
y_of (const Observation *seen, const FwVar *levels, const FwVar *slots)
{
  return seen->constant + levels[seen->series].value + slots[seen->driver].value;
}

/* cohort-data.c */
gboolean cohort_read (FwTask *task, Cohorts *model, GError **error);

/* cohort-parameters.c */
void cohort_check_priors (FwTask *task);
gboolean cohort_add_parameters (FwTask *task, Cohorts *model, FwModel *sampled, GError **error);

/* cohort-model.c */
void cohort_model (FwEval *eval, const FwVar *theta, gconstpointer model);

/* cohort-coordinates.c */
/* Sets the slots and the observations, once the parameters have their positions. */
void cohort_prepare (FwTask *task, Cohorts *model, FwModel *sampled);
void cohort_transform (FwEval *eval, FwVar *theta, gconstpointer model);
Work cohort_start_work (FwEval *eval, const Cohorts *model);

/* cohort-gradient.c */
void cohort_sum (FwEval *eval, const FwVar *theta, gconstpointer model);
void cohort_terms (FwEval *eval, const FwVar *theta, gconstpointer model);

/* cohort-simulator.c */
void cohort_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                      gconstpointer model);

/* cohort-outputs.c */
void cohort_report (FwTask *task, const Cohorts *model, FwFit *fit);
