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
} Cohort;

typedef struct {
  const char *name;
  double habitat, fry_cv, first_year;
  Cohort *cohorts;
  gsize n_cohorts, n_observed[SERIES];
  gsize rate[RATES], sigma[SERIES]; /* positions in theta; FRY has no sigma */
} River;

/* What the prior says of a yearly parameter x, which is ln F, w = -ln(1 - q), or Z. */
typedef struct {
  gboolean fixed;
  double lower, upper;
  double mean, precision; /* rough: they bear on speed, not on the posterior */
  gsize end;              /* the position in theta after the phase's last parameter */
} Phase;

/* theta starts with the yearly parameters, phase by phase. */
typedef struct {
  const FwTable *abundance;
  River *rivers;
  gsize n_rivers;
  Phase phases[PHASES];
  FwPrior sigma;
} Cohorts;

/* cohort-data.c */
gboolean cohort_read (FwTask *task, Cohorts *model, GError **error);

/* cohort-parameters.c */
void cohort_check_priors (FwTask *task);
gboolean cohort_add_parameters (FwTask *task, Cohorts *model, FwModel *sampled, GError **error);

/* cohort-model.c */
void cohort_model (FwEval *eval, const FwVar *theta, gconstpointer model);

/* cohort-coordinates.c */
void cohort_transform (FwEval *eval, FwVar *theta, gconstpointer model);

/* cohort-simulator.c */
void cohort_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                      gconstpointer model);

/* cohort-outputs.c */
void cohort_report (FwTask *task, const Cohorts *model, FwFit *fit);
