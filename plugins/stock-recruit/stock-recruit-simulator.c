/* Recruits simulated from the spawners that were seen: ln R ~ normal(ln f(S), sigma). The curves
 * are written here a second time, so that calibration tests those of the likelihood. */
#include "stock-recruit.h"

#include <fishway/simulate.h>

/* In logs, since a Ricker curve may underflow. */
static double
log_median_recruits (FwRecruitment form, double alpha, double beta, double spawners)
{
  switch (form) {
  case FW_BEVERTON_HOLT:
    return log (alpha * spawners / (1 + beta * spawners));
  case FW_RICKER:
    return log (alpha * spawners) - beta * spawners;
  case FW_HOCKEY_STICK:
    return log (alpha * fmin (spawners, 1 / beta));
  case FW_POWER:
    return log (alpha) + beta * log (spawners);
  default:
    return log (alpha * spawners);
  }
}

void
stock_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random, gconstpointer data)
{
  const Stock *stock = data;
  const FwTask *task = fw_simulation_task (simulation);
  const FwTable *series = fw_input (task, "series");
  const double *spawners = fw_numbers (series, "spawners"),
               *recruits = fw_numbers (series, "recruits");
  const double lag = fw_param_number (task, "lag");
  const double sigma = theta[stock->form == FW_PROPORTIONAL ? 1 : 2];

  for (gsize i = 0, row = 0; i < stock->n; i++, row++) {
    if (lag > 0)
      row = fw_table_find (series, { "year", stock->years[i] + lag });
    while (lag == 0 && !(spawners[row] > 0 && recruits[row] > 0))
      row++;
    fw_replicate_log (simulation, "ln recruits", "series", "recruits", row,
                      log_median_recruits (stock->form, theta[0], theta[1], stock->spawners[i])
                        + gsl_ran_gaussian_ziggurat (random, sigma));
  }
}
