/* A fitted model: its draws, its diagnostics, and summaries of what is derived from it. */
#include "bayes/model-private.h"

#include <fishway/stats.h>

static const double greatest_rhat = 1.01, least_ess = 400, most_divergent = 0.01;
static const double most_values = 1e9;

gsize
fw_fit_size (const FwFit *fit)
{
  return fit->size;
}

const double *
fw_fit_draws (const FwFit *fit, gsize parameter)
{
  g_assert (parameter < fit->model->parameters->len);
  return fit->values + parameter * fit->size;
}

const double *
fw_fit_deviance (const FwFit *fit)
{
  return fit->deviance;
}

const double *
fw_fit_theta (FwFit *fit, gsize draw)
{
  for (guint i = 0; i < fit->model->parameters->len; i++)
    fit->theta[i] = fit->values[i * fit->size + draw];
  return fit->theta;
}

FwEstimate
fw_fit_summarise (FwFit *fit, const double *draws)
{
  const FwConvergence convergence = fw_chains_assess (fit->assessor, draws, FALSE);
  FwEstimate estimate = fw_summarise (draws, fit->size, fit->level);
  estimate.ess = convergence.ess_bulk;
  estimate.rhat = convergence.rhat;
  return estimate;
}

void
fw_fit_report_cells (FwFit *fit, const char *quantity, const double *draws, const FwCell *cells,
                     gsize n)
{
  fw_estimates_add_cells (fw_output (fit->model->task, "estimates"), quantity,
                          fw_fit_summarise (fit, draws), cells, n);
  if (draws != fit->deviance)
    sensitivity_report (fit, quantity, draws, cells, n);
}

static void
write_draws (const FwFit *fit)
{
  FwTable *out = fw_output (fit->model->task, "draws");
  for (gsize chain = 1, draw = 1; chain <= fit->chains; chain++)
    for (gsize iteration = 1; iteration <= fit->draws; iteration++, draw++)
      fw_table_add (out, { ".chain", chain }, { ".iteration", iteration }, { ".draw", draw });
  for (guint i = 0; i < fit->model->parameters->len; i++) {
    FwColumn *column = fw_column_new (model_parameter (fit->model, i)->name, FW_NUMBER, NULL);
    for (gsize draw = 0; draw < fit->size; draw++)
      fw_column_add_number (column, fw_fit_draws (fit, i)[draw]);
    fw_table_add_column (out, column);
  }
  /* As a whole column, since a plugin built for 0.1.0 does not declare it. */
  FwColumn *marks = fw_column_new (FW_DIVERGENT, FW_INTEGER, NULL);
  for (gsize draw = 0; draw < fit->size; draw++)
    fw_column_add_number (marks, fit->diverged[draw]);
  fw_table_add_column (out, marks);
}

static double *
coordinate_sds (const FwFit *fit)
{
  const gsize n = fit->model->n;
  double *sds = fw_new (fit->model->task, double, n);
  double *column = fw_new (fit->model->task, double, fit->size);
  for (gsize k = 0; k < n; k++) {
    for (gsize draw = 0; draw < fit->size; draw++)
      column[draw] = fit->coordinates[draw * n + k];
    sds[k] = fw_moments (column, fit->size).sd;
  }
  return sds;
}

/* For each coordinate, at the last draw and in posterior standard deviations: the gap between the
 * model's derivative and a central difference, relative to their size if that is above 1.
 * NaN for a coordinate that never moved, and so has no scale. */
static double *
gradient_errors (const FwFit *fit)
{
  const gsize n = fit->model->n;
  FwTask *task = fit->model->task;
  g_autoptr (FwEval) eval = eval_new (fit->model);
  g_autofree double *at = g_memdup2 (fit->coordinates + (fit->size - 1) * n, n * sizeof (double));
  double *errors = fw_new (task, double, n), *unused = fw_new (task, double, n);
  eval_log_density (at, errors, eval);

  for (gsize k = 0; k < n; k++) {
    const double sd = fit->coordinate_sd[k], step = 1e-4, centre = at[k];
    at[k] = centre + step * sd;
    const double above = eval_log_density (at, unused, eval);
    at[k] = centre - step * sd;
    const double difference = (above - eval_log_density (at, unused, eval)) / (2 * step);
    at[k] = centre;
    errors[k] =
      sd > 0 ? fabs (errors[k] * sd - difference) / fmax (1, fabs (difference)) : (double) NAN;
  }
  return errors;
}

static void
warn_of_paths (const FwFit *fit)
{
  FwTask *task = fit->model->task;
  const double allowed = most_divergent * (double) fit->size;
  if ((double) fit->divergences > allowed)
    fw_warn (task,
             "%zu of %zu draws diverged, so the estimates may be biased; raise `target_accept`, or "
             "tighten the priors",
             fit->divergences, fit->size);
  else if (fit->divergences > 0)
    fw_note (task, "%zu of %zu draws diverged", fit->divergences, fit->size);
  if ((double) fit->cut_short > allowed)
    fw_note (task, "%zu of %zu draws reached the longest path, which makes sampling slow",
             fit->cut_short, fit->size);
}

static void
write_diagnostics (const FwFit *fit)
{
  FwTask *task = fit->model->task;
  const double *errors = gradient_errors (fit);
  const double deviance = fw_moments (fit->deviance, fit->size).mean;
  double worst_rhat = 0, worst_ess = HUGE_VAL;
  const char *unmixed = NULL, *scarce = NULL;

  for (guint i = 0; i < fit->model->parameters->len; i++) {
    const Parameter *parameter = model_parameter (fit->model, i);
    const gboolean sampled = parameter->coordinate >= 0;
    const FwConvergence found = fw_chains_assess (fit->assessor, fw_fit_draws (fit, i), TRUE);
    fw_table_add (fw_output (task, "diagnostics"), { "parameter", .text = parameter->name },
                  { "rhat", found.rhat }, { "ess_bulk", found.ess_bulk },
                  { "ess_tail", found.ess_tail },
                  { "gradient_error", sampled ? errors[parameter->coordinate] : (double) NAN },
                  { "divergences", fit->divergences }, { "deviance", deviance },
                  { "waic", fit->waic }, { "p_waic", fit->p_waic });
    if (found.rhat > worst_rhat) {
      worst_rhat = found.rhat;
      unmixed = parameter->name;
    }
    /* A chain that never moved has no ESS at all. */
    const double ess = fit->ess[i] = isnan (found.ess_bulk) ? 0 : found.ess_bulk;
    if (sampled && ess < worst_ess) {
      worst_ess = ess;
      scarce = parameter->name;
    }
  }
  if (worst_rhat > greatest_rhat)
    fw_warn (task, "the chains disagree: R-hat of %s is %.3f, above %g; raise `warmup` and `draws`",
             unmixed, worst_rhat, greatest_rhat);
  if (worst_ess < least_ess)
    fw_warn (task, "the bulk ESS of %s is %.0f, below %g; raise `draws`", scarce, floor (worst_ess),
             least_ess);
  warn_of_paths (fit);
}

FwFit *
fw_model_fit (FwModel *model, GError **error)
{
  FwTask *task = model->task;
  FwFit *fit = fw_new (task, FwFit, 1);
  fit->model = model;
  fit->chains = fw_param_integer (task, "chains");
  fit->draws = fw_param_integer (task, "draws");
  fit->size = fit->chains * fit->draws;
  fit->level = fw_param_number (task, "level");
  if ((double) fit->size * (model->parameters->len + 1) > most_values) {
    fw_fail (error, "%zu draws of %u parameters are too many to hold; lower `draws`", fit->size,
             model->parameters->len);
    return NULL;
  }
  fit->coordinates = fw_new (task, double, fit->size * model->n);
  fit->values = fw_new (task, double, fit->size * model->parameters->len);
  fit->deviance = fw_new (task, double, fit->size);
  fit->log_prior = fw_new (task, double, fit->size);
  fit->diverged = fw_new (task, gboolean, fit->size);
  fit->ranked = fw_new (task, Ranked, 2 * fit->size);
  fit->ess = fw_new (task, double, model->parameters->len);
  fit->theta = fw_new (task, double, model->parameters->len);
  fit->assessor =
    fw_own (task, fw_chains_new (fit->chains, fit->draws), (GDestroyNotify) fw_chains_free);
  if (!sample_chains (fit, error))
    return NULL;
  fit->coordinate_sd = coordinate_sds (fit);
  write_draws (fit);
  write_diagnostics (fit);
  if (fw_task_is_rerun (task))
    return fit;
  if (model->has_quick_form && !check_quick_form (fit, error))
    return NULL;
  write_figure_tables (fit);
  if (model->simulator)
    check_predictions (fit);
  return fw_param_integer (task, "calibrate") == 0 || calibrate (fit, error) ? fit : NULL;
}
