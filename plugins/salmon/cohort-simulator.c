/* Surveys and returns simulated from the cohort model. It follows the fish themselves, where the
 * likelihood works in rearranged logs, so calibration tests one against the other. */
#include "salmon-cohort.h"

#include <fishway/simulate.h>

static const char *const described[SERIES] = { "fry", "small parr", "large parr", "1SW returns",
                                               "2SW returns" };

/* Fills `fish`, which arrives with the cohort before. */
static void
follow (const River *river, const Cohort *cohort, const double *theta, double *fish)
{
  const gsize *rate = river->rate, *yearly = cohort->theta;
  const double b = theta[rate[PARR_SURVIVAL]], q = theta[yearly[SMOLTING]];
  const double m = theta[rate[MATURING_1SW]], older_parr = fish[LARGE_PARR];
  fish[FRY] = exp (theta[yearly[LOG_FRY]]);
  fish[SMALL_PARR] = theta[rate[FRY_SURVIVAL]] * fish[FRY];
  fish[LARGE_PARR] = b * (1 - q) * fish[SMALL_PARR];
  if (yearly[MARINE_MORTALITY] == ABSENT)
    return;

  const double smolts = river->habitat * sqrt (b) * (q * fish[SMALL_PARR] + older_parr);
  const double offset = rate[MARINE_OFFSET] == ABSENT ? 0 : theta[rate[MARINE_OFFSET]];
  const double survivors = smolts * exp (-theta[yearly[MARINE_MORTALITY]] - offset);
  fish[RETURNS_1SW] = m * survivors;
  fish[RETURNS_2SW] = (1 - m) * theta[rate[SURVIVAL_2SW]] * survivors;
}

static void
simulate_river (FwSimulation *simulation, const River *river, const double *theta, gsl_rng *random)
{
  const FwTable *abundance = fw_input (fw_simulation_task (simulation), "abundance");
  char *names[SERIES];
  double fish[SERIES] = { 0 };
  for (int s = 0; s < SERIES; s++)
    names[s] = g_strconcat ("ln ", described[s], ", ", river->name, NULL);

  for (gsize c = 0; c < river->n_cohorts; c++) {
    follow (river, &river->cohorts[c], theta, fish);
    for (int s = 0; s < SERIES; s++) {
      if (isnan (river->cohorts[c].logs[s]))
        continue;
      const double sd = s == FRY ? river->fry_cv : theta[river->sigma[s]];
      const gssize row = fw_table_find (abundance, { "river", .text = river->name },
                                        { "year", river->first_year + c + s });
      fw_replicate_log (simulation, names[s], "abundance", cohort_series_names[s], row,
                        log (fish[s]) + gsl_ran_gaussian_ziggurat (random, sd));
    }
  }
  for (int s = 0; s < SERIES; s++)
    g_free (names[s]);
}

void
cohort_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random, gconstpointer data)
{
  const Cohorts *model = data;
  for (gsize r = 0; r < model->n_rivers; r++)
    simulate_river (simulation, &model->rivers[r], theta, random);
}
