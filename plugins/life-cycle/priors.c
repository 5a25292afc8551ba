/* The parameters of `life-cycle`: which there are, their priors, and where the search starts. */
#include "life-cycle.h"

#include <fishway/stats.h>
#include <string.h>

static const char *
member_name (FwTask *task, const char *name, double label)
{
  return fw_sprintf (task, "%s[%g]", name, label);
}

/* What is wrong with the priors of one name, or NULL. `about` is set to the prior at fault. */
static const char *
block_fault (FwTask *task, const char *name, const double *labels, gsize n, const FwValue **about)
{
  const FwValue *priors = fw_param (task, "priors");
  const char **members = fw_new (task, const char *, n + 1);
  for (gsize i = 0; i < n; i++)
    members[i] = member_name (task, name, labels[i]);
  for (gsize i = 0; i < fw_value_length (priors); i++) {
    *about = fw_value_at (priors, i);
    const char *key = fw_value_key (*about);
    if (g_str_has_prefix (key, name)
        && (key[strlen (name)] == '[' ? !g_strv_contains (members, key) : n == 0))
      return fw_sprintf (
        task, "the prior '%s' names no parameter; there are %s", key,
        n ? fw_sprintf (task, "only %s",
                        (char *) fw_own (task, g_strjoinv (", ", (char **) members), g_free))
          : "no `early_ages`");
  }
  *about = priors;
  for (gsize i = 0; i < n; i++)
    if (fw_priors_get (task, members[i]).family == FW_PRIOR_NONE)
      return fw_sprintf (task, "'priors' needs '%s', or '%s' for all that are not named",
                         members[i], name);
  return NULL;
}

static void
check_block (FwTask *task, const char *name, const char *param)
{
  gsize n = 0;
  const double *labels = fw_param_numbers (task, param, &n);
  const FwValue *about = NULL;
  const char *fault = block_fault (task, name, labels, n, &about);
  if (fault)
    fw_reject (task, about, "%s", fault);
}

/* What can be known before the ages are. */
void
life_cycle_check_priors (FwTask *task)
{
  const FwValue *priors = fw_param (task, "priors");
  const gboolean power = fw_recruitment_named (fw_param_text (task, "recruitment")) == FW_POWER;
  const char *needed = power ? "beta" : "k", *unused = power ? "k" : "beta";
  if (!fw_value_get (priors, "alpha") == !fw_value_get (priors, "delta"))
    fw_reject (task, fw_value_get (priors, "delta") ? fw_value_get (priors, "delta") : priors,
               "'priors' needs one of 'alpha' and 'delta', and not both");
  if (!fw_value_get (priors, needed))
    fw_reject (task, priors, "'priors' needs '%s' for a %s curve", needed,
               fw_param_text (task, "recruitment"));
  if (fw_value_get (priors, unused))
    fw_reject (task, fw_value_get (priors, unused),
               "the prior '%s' names no parameter of a %s curve", unused,
               fw_param_text (task, "recruitment"));
  if (fw_value_get (priors, "sigma_total") && !fw_param (task, "totals_from"))
    fw_reject (task, fw_value_get (priors, "sigma_total"),
               "the prior 'sigma_total' names no parameter without `totals_from`");

  check_block (task, "early_survival", "early_ages");
  for (const char *const *name = FW_NAMES ("survival", "spawning"); *name; name++) {
    const char *param = fw_sprintf (task, "%s_ages", *name);
    if (fw_value_length (fw_param (task, param)) > 0)
      check_block (task, *name, param);
  }
  gboolean spawning = FALSE;
  for (gsize i = 0; i < fw_value_length (priors); i++)
    spawning |= g_str_has_prefix (fw_value_key (fw_value_at (priors, i)), "spawning");
  if (!spawning && !fw_param (task, "spawning_ages"))
    fw_reject (task, priors, "'priors' needs 'spawning'");
}

static gboolean
add_block (FwTask *task, FwModel *sampled, Block *block, GError **error)
{
  const FwValue *about = NULL;
  const char *fault = block_fault (task, block->name, block->labels, block->count, &about);
  if (fault)
    return fw_fail (error, "%s", fault);
  for (gsize i = 0; i < block->count; i++) {
    const char *name = member_name (task, block->name, block->labels[i]);
    const FwPrior prior = fw_priors_get (task, name);
    const gboolean latent = block->of_age && life_cycle_samples_power_logit (&prior);
    block->first = (latent ? fw_model_add_latent : fw_model_add) (sampled, name, prior) - i;
  }
  return TRUE;
}

/* Blocks of ages that share one rate, each from its label up to the next. */
static gboolean
add_age_blocks (FwTask *task, const LifeCycle *model, FwModel *sampled, const char *name,
                Block *block, GError **error)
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
  if (!add_block (task, sampled, block, error))
    return FALSE;

  for (gsize a = 0, i = 0; a < model->ages; a++) {
    i += i + 1 < block->count && block->labels[i + 1] == model->first_age + (double) a;
    block->of_age[a] = block->first + i;
  }
  return TRUE;
}

static gboolean
add_sigmas (FwTask *task, LifeCycle *model, FwModel *sampled, GError **error)
{
  const gboolean totals = model->series[model->n_series - 1].column == model->ages;
  double *ages = fw_new (task, double, model->n_series);
  for (gsize i = 0; i < model->n_series; i++)
    ages[i] = model->first_age + (double) model->series[i].column;
  model->sigma = (Block){ "sigma", .count = model->n_series - totals, .labels = ages };
  if (!add_block (task, sampled, &model->sigma, error))
    return FALSE;
  if (totals) {
    const FwPrior own = fw_priors_get (task, "sigma_total");
    fw_model_add (sampled, "sigma_total", own.family ? own : fw_priors_get (task, "sigma"));
  }
  for (gsize i = 0; i < model->n_series; i++)
    model->series[i].sigma = model->sigma.first + i;
  model->parameters = model->sigma.first + model->n_series;
  return TRUE;
}

static double
prior_median (FwTask *task, const Block *block, gsize position)
{
  const FwPrior prior =
    fw_priors_get (task, member_name (task, block->name, block->labels[position - block->first]));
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
path_priors (FwTask *task, const LifeCycle *model, FwPrior of_alpha)
{
  FwPrior *priors = fw_new (task, FwPrior, model->parameters);
  const Block *const blocks[] = { &model->early, &model->survival, &model->spawning };
  priors[THETA_ALPHA] = of_alpha;
  for (gsize b = 0; b < G_N_ELEMENTS (blocks); b++)
    for (gsize i = 0; i < blocks[b]->count; i++)
      priors[blocks[b]->first + i] =
        fw_priors_get (task, member_name (task, blocks[b]->name, blocks[b]->labels[i]));
  return priors;
}

gboolean
life_cycle_add_parameters (FwTask *task, LifeCycle *model, FwModel *sampled, GError **error)
{
  model->by_delta = fw_priors_get (task, "delta").family != FW_PRIOR_NONE;
  const char *name = model->by_delta ? "delta" : "alpha";
  const FwPrior prior = fw_priors_get (task, name);
  (life_cycle_samples_level (model, &prior) ? fw_model_add_latent : fw_model_add) (sampled, name,
                                                                                   prior);
  fw_model_add_named (sampled, model->curve == FW_POWER ? "beta" : "k");
  model->early.name = "early_survival";
  model->early.labels = fw_param_numbers (task, "early_ages", &model->early.count);
  if (!add_block (task, sampled, &model->early, error)
      || !add_age_blocks (task, model, sampled, "survival", &model->survival, error)
      || !add_age_blocks (task, model, sampled, "spawning", &model->spawning, error)
      || !add_sigmas (task, model, sampled, error))
    return FALSE;
  if (model->plus_group
      && prior_median (task, &model->survival, model->survival.of_age[model->ages - 1]) == 1)
    return fw_fail (error, "'survival' of 1 in the plus group makes its fish immortal");

  const double alpha = guess_alpha (task, model);
  fw_model_set_start (sampled, THETA_ALPHA, model->by_delta ? -log (alpha) : alpha);
  life_cycle_choose_coordinates (task, model, sampled, path_priors (task, model, prior), alpha);
  if (model->curve == FW_POWER)
    fw_model_set_start (sampled, THETA_SHAPE, 1);
  return TRUE;
}
