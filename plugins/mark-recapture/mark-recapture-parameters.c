/* The parameters of the model, and their priors. A site's yearly efficiencies follow one another in
 * theta, and so do its movements. */
#include "mark-recapture.h"

static const FwPrior from_transform = { FW_PRIOR_NONE };

static void
add_year (FwTask *task, FwModel *model, const Study *study, Year *year)
{
  for (gsize k = 0; k < study->n_strata; k++) {
    const Stratum *stratum = &study->strata[k];
    Run *run = &year->runs[k];
    const double least = fmax (stratum->min_returns, run->largest_catch);
    run->returns =
      fw_model_add (model, fw_sprintf (task, "returns[%.0f,%s]", year->year, stratum->name),
                    fw_prior_new (FW_PRIOR_UNIFORM, least, stratum->max_returns));
    /* A trap takes about a tenth of the run; the middle of a wide prior is far above that. */
    fw_model_set_start (model, run->returns,
                        least
                          + MIN (9 * run->largest_catch + 1, (stratum->max_returns - least) / 2));
  }
  if (year->lost > 0)
    year->retention = fw_model_add (model, fw_sprintf (task, "retention[%.0f]", year->year),
                                    fw_prior_new (FW_PRIOR_BETA, year->retained, year->lost));
}

/* `stem` is the name without its stratum. Returns the position of the first. */
static gsize
add_shares (FwTask *task, FwModel *model, const Study *study, const char *stem)
{
  gsize first = 0;
  for (gsize k = 0; k + 1 < study->n_strata; k++)
    first = fw_model_add_latent (model, fw_sprintf (task, "%s,%s]", stem, study->strata[k].name),
                                 from_transform)
            - k;
  return first;
}

static void
add_site (FwTask *task, FwModel *model, const Study *study, Site *site)
{
  const FwPrior dispersion = fw_priors_get (task, "dispersion");
  if (pools_efficiency (site)) {
    site->efficiency_mean = fw_model_add_latent (
      model, fw_sprintf (task, "efficiency_mean[%s]", site->name), study->efficiency_mean);
    site->efficiency_dispersion =
      fw_model_add (model, fw_sprintf (task, "efficiency_dispersion[%s]", site->name), dispersion);
  }
  for (gsize i = 0; site->role == ROLE_RECAPTURE && i < site->n_catches; i++)
    site->catches[i].efficiency = fw_model_add_latent (
      model, fw_sprintf (task, "efficiency[%.0f,%s]", site->catches[i].year->year, site->name),
      site->pooled ? from_transform : study->efficiency);

  if (pools_movement (study, site)) {
    site->movement_mean =
      add_shares (task, model, study, fw_sprintf (task, "movement_mean[%s", site->name));
    site->movement_dispersion =
      fw_model_add (model, fw_sprintf (task, "movement_dispersion[%s]", site->name), dispersion);
  }
  for (gsize i = 0; i < site->n_releases; i++)
    site->releases[i].movement =
      add_shares (task, model, study,
                  fw_sprintf (task, "movement[%.0f,%s", site->releases[i].year->year, site->name));
}

FwModel *
study_prepare (FwTask *task, Study *study)
{
  study->efficiency = fw_priors_get (task, "efficiency");
  study->efficiency_mean = fw_priors_get (task, "efficiency_mean");
  study->movement = fw_priors_get (task, study->hierarchical ? "movement_mean" : "movement");

  FwModel *model = fw_model_new (task, study_model, study);
  fw_model_set_quick_form (model, study_transform, study_observe, NULL);
  fw_model_record (model);
  fw_model_set_hierarchy (model, study_draw_hierarchy);
  fw_model_set_simulator (model, study_simulate);
  for (gsize t = 0; t < study->n_years; t++)
    add_year (task, model, study, &study->years[t]);
  for (gsize j = 0; j < study->n_sites; j++)
    add_site (task, model, study, &study->sites[j]);
  return model;
}
