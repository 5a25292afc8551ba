/* The parameters of `life-cycle`: which there are, their priors, and where the search starts. */
#include "life-cycle.h"

#include <fishway/stats.h>

static gboolean
add_block (FwTask *task, LifeCycle *model, FwModel *sampled, Block *block, GError **error)
{
  const FwValue *about = NULL;
  const char *fault = block_fault (task, block->name, block->labels, block->count, &about);
  if (fault)
    return fw_fail (error, "%s", fault);
  for (gsize i = 0; i < block->count; i++) {
    const char *name = block_member (task, block->name, block->labels[i]);
    const FwPrior prior = fw_priors_get (task, name);
    const gboolean latent = block->of_age && life_cycle_samples_power_logit (&prior);
    const gsize position = block == &model->sigma
                             ? spreads_add (task, model, sampled, name, prior)
                             : (latent ? fw_model_add_latent : fw_model_add) (sampled, name, prior);
    block->first = position - i;
  }
  return TRUE;
}

/* Blocks of ages that share one rate, each from its label up to the next. */
static gboolean
add_age_blocks (FwTask *task, LifeCycle *model, FwModel *sampled, const char *name, Block *block,
                GError **error)
{
  const char *param = fw_sprintf (task, "%s_ages", name);
  const double oldest = model->first_age + (double) model->ages - 1;
  *block = (Block){ name, .of_age = fw_new (task, gsize, model->ages) };
  block->labels = fw_param_numbers (task, param, &block->count);
  if (block->count == 0) {
    block->labels = &model->first_age;
    block->count = 1;
  }
  if (block->labels[0] != model->first_age)
    return fw_fail (error, "'%s' starts at %g, and must start at the youngest age, %g", param,
                    block->labels[0], model->first_age);
  if (block->labels[block->count - 1] > oldest)
    return fw_fail (error, "'%s' has %g, past the oldest age, %g", param,
                    block->labels[block->count - 1], oldest);
  if (!add_block (task, model, sampled, block, error))
    return FALSE;

  for (gsize a = 0, i = 0; a < model->ages; a++) {
    i += i + 1 < block->count && block->labels[i + 1] == model->first_age + (double) a;
    block->of_age[a] = block->first + i;
  }
  return TRUE;
}

/* A starting count outside the fitted ages has the sigma of the nearest. */
static gboolean
add_sigmas (FwTask *task, LifeCycle *model, FwModel *sampled, GError **error)
{
  double *ages = fw_new (task, double, model->fitted_ages);
  for (gsize i = 0; i < model->fitted_ages; i++)
    ages[i] = age_of (model, model->series[i].column);
  model->sigma = (Block){ "sigma", .count = model->fitted_ages, .labels = ages };
  if (!add_block (task, model, sampled, &model->sigma, error))
    return FALSE;
  model->parameters = model->sigma.first + model->sigma.count;
  if (fw_param (task, "totals_from")) {
    const FwPrior own = fw_priors_get (task, "sigma_total");
    spreads_add (task, model, sampled, "sigma_total",
                 own.family ? own : fw_priors_get (task, "sigma"));
    model->sigma_total = model->parameters++;
  }
  const gsize youngest = model->series[0].column, oldest = youngest + model->fitted_ages - 1;
  for (Series *series = model->series; series < model->series + model->n_series; series++)
    series->sigma = series->column == model->ages
                      ? model->sigma_total
                      : model->sigma.first + CLAMP (series->column, youngest, oldest) - youngest;
  return TRUE;
}

/* Its position in theta, or 0. */
static gsize
add_if_in_model (FwTask *task, LifeCycle *model, FwModel *sampled, const char *name)
{
  if (!life_cycle_has (task, name))
    return 0;
  if (g_str_equal (name, "rho"))
    fw_model_add_named (sampled, name);
  else
    spreads_add (task, model, sampled, name, fw_priors_get (task, name));
  return model->parameters++;
}

static void
add_variation (FwTask *task, LifeCycle *model, FwModel *sampled)
{
  model->sigma_recruits = add_if_in_model (task, model, sampled, "sigma_recruits");
  model->rho = add_if_in_model (task, model, sampled, "rho");
  model->sigma_year = add_if_in_model (task, model, sampled, "sigma_year");

  model->first_cohort = model->parameters;
  model->of_cohort = fw_new (task, gsize, model->ages + model->years);
  for (gsize y = 0; y < model->years; y++)
    for (gsize a = y == 0 ? model->ages : 1; a-- > 0;) {
      const double year = model->first_year + (double) y;
      const gsize cohort = cohort_of (model, y, a);
      if (y < model->lag ? !model->estimated[cohort] : !model->sigma_recruits)
        continue;
      const char *name = y < model->lag
                           ? fw_sprintf (task, "log_number[%g,%g]", year, age_of (model, a))
                           : block_member (task, "deviation", year);
      fw_model_add_latent (sampled, name, (FwPrior){ FW_PRIOR_NONE });
      model->of_cohort[cohort] = model->parameters++;
    }
}

static double
prior_median (FwTask *task, const Block *block, gsize position)
{
  const FwPrior prior =
    fw_priors_get (task, block_member (task, block->name, block->labels[position - block->first]));
  return fw_prior_quantile (&prior, 0.5);
}

/* A vague prior on alpha spans many orders of magnitude over which the likelihood is flat. So the
 * search starts from the young per egg that the counts suggest, with the other rates at their
 * priors' medians. */
static double
guess_alpha (FwTask *task, const LifeCycle *model)
{
  const Series *series = &model->series[0];
  double spawners_per_young =
    prior_median (task, &model->spawning, model->spawning.of_age[series->column]);
  for (gsize a = 0; a < series->column; a++)
    spawners_per_young *= prior_median (task, &model->survival, model->survival.of_age[a]);
  for (gsize i = 0; i < model->early.count; i++)
    spawners_per_young *= prior_median (task, &model->early, model->early.first + i);

  double *ratios = fw_new (task, double, series->n);
  gsize n = 0;
  for (gsize i = 0; i < series->n; i++) {
    if (series->years[i] < series->column + model->lag)
      continue;
    const double *parents =
      model->observed + (series->years[i] - series->column - model->lag) * (model->ages + 1);
    double eggs = 0;
    for (gsize a = 0; a < model->ages; a++)
      eggs += isnan (parents[a]) ? 0 : parents[a] * model->eggs[a];
    if (eggs > 0)
      ratios[n++] = exp (series->logs[i]) / spawners_per_young / eggs;
  }
  return fw_quantile (ratios, n, 0.5);
}

/* Those that shape the path, laid out as theta is. */
static const FwPrior *
path_priors (FwTask *task, const LifeCycle *model)
{
  FwPrior *priors = fw_new (task, FwPrior, model->parameters);
  const Block *const blocks[] = { &model->early, &model->survival, &model->spawning };
  priors[THETA_ALPHA] = fw_priors_get (task, model->by_delta ? "delta" : "alpha");
  for (gsize b = 0; b < G_N_ELEMENTS (blocks); b++)
    for (gsize i = 0; i < blocks[b]->count; i++)
      priors[blocks[b]->first + i] =
        fw_priors_get (task, block_member (task, blocks[b]->name, blocks[b]->labels[i]));
  return priors;
}

gboolean
life_cycle_add_parameters (FwTask *task, LifeCycle *model, FwModel *sampled, GError **error)
{
  model->by_delta = fw_priors_get (task, "delta").family != FW_PRIOR_NONE;
  life_cycle_add_curve (task, model, sampled);
  model->early.name = "early_survival";
  model->early.labels = fw_param_numbers (task, "early_ages", &model->early.count);
  if (!add_block (task, model, sampled, &model->early, error)
      || !add_age_blocks (task, model, sampled, "survival", &model->survival, error)
      || !add_age_blocks (task, model, sampled, "spawning", &model->spawning, error)
      || !add_sigmas (task, model, sampled, error))
    return FALSE;
  if (model->plus_group
      && prior_median (task, &model->survival, model->survival.of_age[model->ages - 1]) == 1)
    return fw_fail (error, "'survival' of 1 in the plus group makes its fish immortal");
  add_variation (task, model, sampled);

  const double alpha = guess_alpha (task, model);
  fw_model_set_start (sampled, THETA_ALPHA, model->by_delta ? -log (alpha) : alpha);
  life_cycle_choose_coordinates (task, model, sampled, path_priors (task, model), alpha);
  if (model->curve == FW_POWER)
    fw_model_set_start (sampled, THETA_SHAPE, 1);
  return TRUE;
}
