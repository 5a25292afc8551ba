/* The parts of the stage `mark-recapture`. Years, strata and sites are counted from 0. Fields named
 * after a parameter hold its position in theta; a movement is a share for each stratum but the
 * last, which has what the others leave. */
#pragma once

#include <fishway/model.h>

#define ALL_STRATA "total"
/* A dispersion below this is none at all, and would drown ln B(a, b) in rounding. */
#define LEAST_DISPERSION 1e-10

typedef struct {
  FwVar a, b;
} Beta;

typedef enum { ROLE_RECAPTURE, ROLE_COUNT, ROLE_TAGGING } Role;

/* The fish that came to one stratum in one year. */
typedef struct {
  double largest_catch; /* NaN if there is none */
  gsize returns;
  double counted; /* the largest catch, also of those that the model leaves out */
} Run;

typedef struct {
  double year;
  double tagged;         /* the fish tagged at all sites that survived it */
  Run *runs;             /* by stratum */
  double retained, lost; /* 0 unless tags are lost in this year's model */
  gsize retention;
} Year;

typedef struct {
  Year *year;
  Run *run;
  double fish;
  gsize row;
  gsize efficiency; /* not at a `count` site, where it is integrated out */
} Catch;

/* The fish tagged at one site in one year. */
typedef struct {
  Year *year;
  double tags;
  gsize movement;
} Release;

typedef struct {
  const char *name;
  gsize stratum;
  Role role;
  gboolean excluded, pooled, tag_loss;
  gsize n_catches, n_releases;
  Catch *catches;
  Release *releases;
  gsize efficiency_mean, efficiency_dispersion, movement_mean, movement_dispersion;
} Site;

/* The tags of one release that were seen in one catch. */
typedef struct {
  const Site *tag_site, *site;
  const Release *release;
  const Catch *catch;
  double fish;
  gssize row; /* -1 for a zero that has none */
} Recapture;

typedef struct {
  const char *name;
  double min_returns, max_returns;
} Stratum;

typedef struct {
  const FwTable *catch_table, *recapture_table;
  gboolean hierarchical;
  double tag_survival;
  gsize n_years, n_strata, n_sites, n_recaptures;
  Year *years;
  Stratum *strata;
  Site *sites;
  Recapture *recaptures;

  FwPrior efficiency, efficiency_mean;
  FwPrior movement; /* of the means, if the model is hierarchical */
} Study;

static inline gboolean
pools_efficiency (const Site *site)
{
  return site->pooled && site->n_catches > 0;
}

static inline gboolean
pools_movement (const Study *study, const Site *site)
{
  return study->hierarchical && study->n_strata > 1 && site->n_releases > 0;
}

static inline gboolean
loses_tags (const Recapture *recapture)
{
  return recapture->site->tag_loss && recapture->catch->year->lost > 0;
}

static inline FwVar
share_left (const FwVar *shares, gsize n)
{
  return fw_affine (n == 1 ? *shares : fw_sum (shares, n), -1, 1);
}

static inline FwVar
share_of (const Study *study, const FwVar *movement, gsize stratum)
{
  return stratum + 1 < study->n_strata ? movement[stratum] : share_left (movement, stratum);
}

/* mark-recapture-data.c */
gboolean study_read (FwTask *task, Study *study, GError **error);

/* mark-recapture-parameters.c */
FwModel *study_prepare (FwTask *task, Study *study);

/* mark-recapture-model.c */
void study_model (FwEval *eval, const FwVar *theta, gconstpointer study);
/* That without its hierarchy and priors, which study_transform adds in a form of its own. */
void study_observe (FwEval *eval, const FwVar *theta, gconstpointer study);
/* kappa = (1 - dispersion) / dispersion */
FwVar concentration (FwVar dispersion);
/* How a pooled efficiency varies over years. */
Beta efficiency_over_years (FwVar mean, FwVar dispersion);

/* mark-recapture-coordinates.c */
void study_transform (FwEval *eval, FwVar *theta, gconstpointer study);

/* mark-recapture-simulator.c */
void study_draw_hierarchy (double *theta, gsl_rng *random, gconstpointer study);
double study_draw_recaptures (const Study *study, const Recapture *recapture, const double *theta,
                              gsl_rng *random);
void study_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                     gconstpointer study);

/* mark-recapture-outputs.c */
void study_report (FwTask *task, const Study *study, FwFit *fit);
