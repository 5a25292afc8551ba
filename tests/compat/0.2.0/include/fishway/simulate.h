/* For writing a model's simulator; see "Simulating" in model.h. Write it from the model's equations
 * and not with the likelihood's code: calibration can see only an error that the two do not share.
 */
#pragma once

#include <fishway/model.h>
#include <gsl/gsl_randist.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* The task whose model is simulated, for its inputs and parameters. */
const FwTask *fw_simulation_task (const FwSimulation *simulation);

/* fw_replicate for lognormal error: the predictive checks compare logs. */
void fw_replicate_log (FwSimulation *simulation, const char *series, const char *port,
                       const char *column, gsize row, double log_value);

/* Successes in a whole number of trials, which may be far more than GSL can count. */
double fw_draw_binomial (gsl_rng *random, double trials, double p);

#pragma GCC visibility pop
G_END_DECLS
