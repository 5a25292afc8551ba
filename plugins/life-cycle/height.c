/* The coordinates of alpha and k when recruitment varies. They change how fast the chains mix, and
 * never the posterior.
 *
 * The deviations can hide whether alpha or k holds the recruits down, which bends their posterior
 * into an L. So the crowding at typical eggs E, ln(alpha E / k), stands in for k. What is left is
 * the height of the whole curve. It passes through the middle of the counts, to within the mean of
 * the deviations, and that is many times wider at a rho near 1 than elsewhere. So
 *
 *   ln alpha = (the ln alpha at which the counts' mean residual is 0) + z (the sd of that mean). */
#include "life-cycle.h"

/* A usual sd of the log counts of one cohort, taken together. */
static const double usual_sigma = 0.1;

/* Of the counts of single cohorts that came from modelled eggs. */
struct Height {
  double log_count, log_eggs;     /* their mean, and that of the eggs they came from */
  double *age_share, *year_share; /* of them at each age, and from each year's eggs */
};

Height *
height_new (FwTask *task, const LifeCycle *model)
{
  Height *height = fw_new (task, Height, 1);
  height->age_share = fw_new (task, double, model->ages);
  height->year_share = fw_new (task, double, model->years);
  double n = 0;
  for (const Series *series = model->series; series < model->series + model->fitted_ages; series++)
    for (gsize i = 0; i < series->n && series->column < model->ages - model->plus_group; i++) {
      const gsize since = series->column + model->lag;
      if (series->years[i] < since || model->eggs_seen[series->years[i] - since] == 0)
        continue;
      n++;
      height->log_count += series->logs[i];
      height->log_eggs += log (model->eggs_seen[series->years[i] - since]);
      height->age_share[series->column]++;
      height->year_share[series->years[i] - since]++;
    }
  if (n == 0)
    return NULL;
  height->log_count /= n;
  height->log_eggs /= n;
  for (gsize a = 0; a < model->ages; a++)
    height->age_share[a] /= n;
  for (gsize y = 0; y < model->years; y++)
    height->year_share[y] /= n;
  return height;
}

/* The mean of ln(alpha E / young). */
static FwVar
mean_loss (const LifeCycle *model, FwVar crowding)
{
  const Height *height = model->coordinates.height;
  const FwVar per_egg = fw_exp (fw_affine (crowding, 1, -height->log_eggs));
  FwVar loss = fw_const (0);
  for (gsize y = 0; y + model->lag < model->years; y++) {
    const FwVar x = fw_affine (per_egg, model->eggs_seen[y], 0);
    const FwVar own =
      model->curve == FW_RICKER ? fw_affine (x, 1 / G_E, 0) : fw_log (fw_affine (x, 1, 1));
    loss = fw_add (loss, fw_affine (own, height->year_share[y], 0));
  }
  return loss;
}

/* The mean of ln(spawners / young). */
static FwVar
mean_log_spawners (const LifeCycle *model, const FwVar *theta)
{
  const double *share = model->coordinates.height->age_share;
  FwVar sum = fw_const (0);
  double older = 0;
  for (gsize a = model->series[model->fitted_ages - 1].column + 1; a-- > 0; older += share[a]) {
    sum = fw_add (sum, fw_affine (fw_log (theta[model->spawning.of_age[a]]), share[a], 0));
    sum = fw_add (sum, fw_affine (fw_log (theta[model->survival.of_age[a]]), older, 0));
  }
  for (gsize i = 0; i < model->early.count; i++)
    sum = fw_add (sum, fw_log (theta[model->early.first + i]));
  return sum;
}

/* That of n deviations is sigma_recruits^2 (1 + rho) / (n (1 - rho) + 2 rho). */
static FwVar
variance_of_mean (const LifeCycle *model, const FwVar *theta)
{
  const double n = (double) (model->years - model->lag);
  const FwVar rho = model->rho ? theta[model->rho] : fw_const (0);
  const FwVar sigma_year = model->sigma_year ? theta[model->sigma_year] : fw_const (0);
  const FwVar share = fw_div (fw_affine (rho, 1, 1), fw_affine (rho, 2 - n, n));
  return fw_add (fw_mul (fw_square (theta[model->sigma_recruits]), share),
                 fw_affine (fw_square (sigma_year), 1 / n, usual_sigma * usual_sigma / n));
}

void
height_transform (FwEval *eval, FwVar *theta, const LifeCycle *model)
{
  const Height *height = model->coordinates.height;
  const FwVar crowding = theta[THETA_SHAPE], sd = fw_sqrt (variance_of_mean (model, theta));
  /* The curve is the mean, which is above the middle of the recruits by half their variance. */
  const FwVar log_young =
    fw_affine (fw_square (theta[model->sigma_recruits]), 0.5, height->log_count);
  const FwVar log_hatched =
    fw_add (fw_sub (log_young, mean_log_spawners (model, theta)),
            fw_add (mean_loss (model, crowding), fw_mul (sd, theta[THETA_ALPHA])));
  theta[THETA_ALPHA] = fw_affine (log_hatched, 1, -height->log_eggs);
  theta[THETA_SHAPE] = fw_sub (log_hatched, crowding);
  fw_add_log_density (eval, fw_log (sd));
}
