/* What the files of the stage maturity share. */
#pragma once

#include <fishway/estimates.h>

/* The fish of one length or age, x. */
typedef struct {
  double x, n, n_mature;
} Class;

typedef struct {
  Class *classes; /* by ascending x; none is empty */
  gsize n_classes;
  double n, n_mature;
} Sample;

/* A straight line on the logit scale, which passes through `logit` at x = `pivot`. */
typedef struct {
  double pivot, logit, slope;
} Ogive;

/* The pivot of `ogive` is where the errors of its logit and its slope are independent. */
typedef struct {
  Ogive ogive;
  double logit_sd, slope_sd;
  double log_likelihood;
} OgiveFit;

/* ogive-model.c */

double ogive_logit (Ogive ogive, double x);
/* The x at which the ogive has this logit. */
double ogive_solve (Ogive ogive, double logit);
double ogive_log_likelihood (Ogive ogive, const Sample *sample);

/* ogive-fit.c */

/* Mature and immature fish must overlap in x, or there is no maximum. */
OgiveFit ogive_fit (const Sample *sample);
double ogive_logit_sd (const OgiveFit *fit, double x);
/* These have the limits of the profile likelihood that span `level`. */
FwEstimate ogive_estimate_slope (const OgiveFit *fit, const Sample *sample, double level);
/* The x at which `share` of the fish are mature. A limit that the data do not set is missing. */
FwEstimate ogive_estimate_x (const OgiveFit *fit, const Sample *sample, double share, double level);

/* ogive-sample.c */

/* Refuses a code that is both mature and immature. */
void sample_check_codes (FwTask *task);
/* Counts the fish of the input by the column `predictor`. */
gboolean sample_read (FwTask *task, const char *predictor, Sample *sample, GError **error);
