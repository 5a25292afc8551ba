/* What simulators share. */
#include "bayes/model-private.h"

#include <fishway/simulate.h>
#include <math.h>

static const double most_gsl_trials = 1e8;

const FwTask *
fw_simulation_task (const FwSimulation *simulation)
{
  return simulation->task;
}

void
fw_replicate (FwSimulation *simulation, const char *series, const char *port, const char *column,
              gsize row, double value)
{
  fw_predict (simulation, series, fw_numbers (fw_input (simulation->task, port), column)[row],
              value);
  fw_replace (simulation, port, column, row, value);
}

void
fw_replicate_log (FwSimulation *simulation, const char *series, const char *port,
                  const char *column, gsize row, double log_value)
{
  fw_predict (simulation, series, log (fw_numbers (fw_input (simulation->task, port), column)[row]),
              log_value);
  fw_replace (simulation, port, column, row, exp (log_value));
}

double
fw_draw_binomial (gsl_rng *random, double trials, double p)
{
  /* A success is a uniform below p. The median of the uniforms is beta, and settles half of them.
   */
  double successes = 0;
  while (trials > most_gsl_trials && p > 0 && p < 1) {
    const double rank = ceil (trials / 2), median = gsl_ran_beta (random, rank, trials + 1 - rank);
    successes += median < p ? rank : 0;
    trials = median < p ? trials - rank : rank - 1;
    p = median < p ? (p - median) / (1 - median) : p / median;
  }
  if (!(p > 0 && p < 1))
    return successes + (p >= 1 ? trials : 0);
  if (trials == 1)
    return successes + (gsl_rng_uniform (random) < p);
  return successes + gsl_ran_binomial (random, p, (unsigned) trials);
}
