/* Samples simulated at the ages that were seen. Each is drawn as its mean and variance, so the cost
 * does not depend on the number of fish. The curves are written here a second time, so that
 * calibration tests those of the likelihood. */
#include "curve.h"

#include <fishway/simulate.h>

static double
length_at (Shape shape, const double *theta, double age)
{
  const double decay = exp (-theta[RATE] * (age - theta[LOCATION]));
  if (shape == VON_BERTALANFFY)
    return theta[LINF] * (1 - decay);
  return shape == GOMPERTZ ? theta[LINF] * exp (-decay) : theta[LINF] / (1 + decay);
}

static FwTable *
summaries_new (void)
{
  FwTable *table = fw_table_new ();
  fw_table_add_column (table, fw_column_new ("age", FW_NUMBER, NULL));
  fw_table_add_column (table, fw_column_new ("n", FW_INTEGER, NULL));
  fw_table_add_column (table, fw_column_new ("length", FW_NUMBER, "cm"));
  fw_table_add_column (table, fw_column_new ("sd", FW_NUMBER, "cm"));
  return table;
}

/* The row that the stage reads as a sample with this mean and sd of the response. */
static void
add_summary (FwTable *table, const Growth *growth, const Pool *pool, double mean, double sd)
{
  const double length = growth->lognormal ? exp (mean + sd * sd / 2) : mean;
  fw_table_add (table, { "age", pool->age }, { "n", pool->n }, { "length", length },
                { "sd", growth->lognormal ? length * sqrt (expm1 (sd * sd)) : sd });
}

void
growth_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random, gconstpointer data)
{
  const Growth *growth = data;
  const gboolean logs = growth->lognormal;
  FwTable *summaries = fw_calibrating (simulation) ? summaries_new () : NULL;
  for (const Pool *pool = growth->pools; pool < growth->pools + growth->n_pools; pool++) {
    const double length = length_at (growth->shape, theta, pool->age), df = pool->n - 1;
    const double mean = (logs ? log (length) : length)
                        + gsl_ran_gaussian_ziggurat (random, theta[SIGMA] / sqrt (pool->n));
    const double sd = df > 0 ? theta[SIGMA] * sqrt (gsl_ran_chisq (random, df) / df) : 0;
    fw_predict (simulation, logs ? "mean ln length at age" : "mean length at age", pool->mean,
                mean);
    if (df > 0)
      fw_predict (simulation, logs ? "sd of ln length at age" : "sd of length at age",
                  sqrt (pool->squares / df), sd);
    if (summaries)
      add_summary (summaries, growth, pool, mean, sd);
  }
  if (summaries)
    fw_replace_input (simulation, "fish", summaries);
}
