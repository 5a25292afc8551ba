/* The mark-recapture model run forwards, from its hierarchy to catches and recaptures. It shares no
 * code with the likelihood or the sampler's coordinates, so that calibration tests them. */
#include "mark-recapture.h"

#include <fishway/simulate.h>
#include <string.h>

/* The weight of the mean in a year's beta or Dirichlet. */
static double
kappa_of (double dispersion)
{
  return (1 - dispersion) / MAX (dispersion, DBL_EPSILON);
}

static double
draw_pooled_efficiency (const Site *site, const double *theta, gsl_rng *random)
{
  const double mean = theta[site->efficiency_mean],
               kappa = kappa_of (theta[site->efficiency_dispersion]);
  return gsl_ran_beta (random, mean * kappa, (1 - mean) * kappa);
}

static void
draw_movements (const Study *study, const Site *site, double *theta, gsl_rng *random)
{
  const gsize strata = study->n_strata, kept = (strata - 1) * sizeof (double);
  g_autofree double *weights = g_new (double, strata), *shares = g_new (double, strata);
  for (gsize k = 0; k < strata; k++)
    weights[k] = k == site->stratum ? study->movement.a : study->movement.b;
  if (pools_movement (study, site)) {
    gsl_ran_dirichlet (random, strata, weights, shares);
    memcpy (&theta[site->movement_mean], shares, kept);
    for (gsize k = 0; k < strata; k++)
      weights[k] = shares[k] * kappa_of (theta[site->movement_dispersion]);
  }
  for (gsize i = 0; i < site->n_releases; i++) {
    gsl_ran_dirichlet (random, strata, weights, shares);
    memcpy (&theta[site->releases[i].movement], shares, kept);
  }
}

void
study_draw_hierarchy (double *theta, gsl_rng *random, gconstpointer data)
{
  const Study *study = data;
  /* The sampler's prior starts at the largest catch, which is data and is not yet drawn. */
  for (gsize t = 0; t < study->n_years; t++)
    for (gsize k = 0; k < study->n_strata; k++)
      theta[study->years[t].runs[k].returns] =
        gsl_ran_flat (random, study->strata[k].min_returns, study->strata[k].max_returns);

  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++) {
    for (gsize i = 0; site->pooled && site->role == ROLE_RECAPTURE && i < site->n_catches; i++)
      theta[site->catches[i].efficiency] = draw_pooled_efficiency (site, theta, random);
    if (study->n_strata > 1 && site->n_releases > 0)
      draw_movements (study, site, theta, random);
  }
}

double
study_draw_recaptures (const Study *study, const Recapture *recapture, const double *theta,
                       gsl_rng *random)
{
  const double *shares = &theta[recapture->release->movement];
  const gsize stratum = recapture->site->stratum, last = study->n_strata - 1;
  double arriving = stratum < last ? shares[stratum] : 1;
  for (gsize k = 0; stratum == last && k < last; k++)
    arriving -= shares[k];
  const double kept = loses_tags (recapture) ? theta[recapture->catch->year->retention] : 1;
  return fw_draw_binomial (random, recapture->release->tags,
                           study->tag_survival * arriving * kept
                             * theta[recapture->catch->efficiency]);
}

static void
simulate_catches (FwSimulation *simulation, const Site *site, const double *theta, gsl_rng *random)
{
  const FwTable *catches = fw_input (fw_simulation_task (simulation), "catches");
  g_autofree char *series = g_strconcat ("catch at ", site->name, NULL);
  for (gsize i = 0; i < site->n_catches; i++) {
    const Catch *catch = &site->catches[i];
    const double efficiency = site->role == ROLE_COUNT
                                ? draw_pooled_efficiency (site, theta, random)
                                : theta[catch->efficiency];
    fw_replicate (
      simulation, series, "catches", "catch",
      fw_table_find (catches, { "site", .text = site->name }, { "year", catch->year->year }),
      fw_draw_binomial (random, round (theta[catch->run->returns]), efficiency));
  }
}

/* A table for simulated recaptures, in which the pairs of sites that were left out still are. */
static FwTable *
recaptures_new (const FwTable *given)
{
  g_autofree gsize *rows = g_new (gsize, fw_table_rows (given) + 1);
  gsize n = 0;
  for (gsize row = 0; row < fw_table_rows (given); row++)
    if (isnan (fw_numbers (given, "recaptures")[row]))
      rows[n++] = row;

  FwTable *table = fw_table_new ();
  for (const char *const *name = FW_NAMES ("year", "tag_site", "site", "recaptures"); *name;
       name++) {
    const FwColumn *source = fw_table_column (given, *name);
    FwColumn *column = fw_column_new (*name, fw_column_type (source), NULL);
    fw_column_add_rows (column, source, rows, n);
    fw_table_add_column (table, column);
  }
  return table;
}

void
study_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random, gconstpointer data)
{
  const Study *study = data;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++)
    simulate_catches (simulation, site, theta, random);

  FwTable *table = fw_calibrating (simulation)
                     ? recaptures_new (fw_input (fw_simulation_task (simulation), "recaptures"))
                     : NULL;
  for (gsize i = 0; i < study->n_recaptures; i++) {
    const Recapture *recapture = &study->recaptures[i];
    const char *from = recapture->tag_site->name, *at = recapture->site->name;
    const double fish = study_draw_recaptures (study, recapture, theta, random);
    g_autofree char *series = g_strconcat ("recaptures at ", at, " from ", from, NULL);
    fw_predict (simulation, series, recapture->fish, fish);
    if (table)
      fw_table_add (table, { "year", recapture->catch->year->year }, { "tag_site", .text = from },
                    { "site", .text = at }, { "recaptures", fish });
  }
  if (table)
    fw_replace_input (simulation, "recaptures", table);
}
