/* A fitted model: its draws, and summaries of what is derived from it. */
#include "bayes/model-private.h"

#include <fishway/stats.h>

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
  const Quantity *known = g_hash_table_lookup (fit->by_draws, draws);
  const FwConvergence convergence =
    known ? known->convergence : fw_chains_assess (fit->assessor, draws, FALSE);
  FwEstimate estimate = fw_summarise (draws, fit->size, fit->level);
  estimate.ess = convergence.ess_bulk;
  estimate.rhat = convergence.rhat;
  return estimate;
}

void
fw_fit_report_cells (FwFit *fit, const char *quantity, const double *draws, const FwCell *cells,
                     gsize n)
{
  fw_estimates_add_cells (fw_output (fit->task, "estimates"), quantity,
                          fw_fit_summarise (fit, draws), cells, n);
  if (fit->model && draws != fit->deviance)
    sensitivity_report (fit, quantity, draws, cells, n);
}

static void
add_quantity (FwFit *fit, const char *name, const double *draws)
{
  const gsize n = fit->model ? fit->model->parameters->len : 0;
  const gsize position = ((guintptr) draws - (guintptr) fit->values) / sizeof (double) / fit->size;
  Quantity *quantity = fw_new (fit->task, Quantity, 1);
  *quantity =
    (Quantity){ name, draws, position < n ? model_parameter (fit->model, position) : NULL };
  g_ptr_array_add (fit->quantities, quantity);
  g_hash_table_insert (fit->by_draws, (gpointer) draws, quantity);
}

void
fw_fit_list (FwFit *fit, const char *name, const double *draws)
{
  fit->has_list = TRUE;
  add_quantity (fit, fw_sprintf (fit->task, "%s", name), draws);
}

static void
write_draws (const FwFit *fit, guint columns)
{
  FwTable *out = fw_output (fit->task, "draws");
  for (gsize chain = 1, draw = 1; chain <= fit->chains; chain++)
    for (gsize iteration = 1; iteration <= fit->draws; iteration++, draw++)
      fw_table_add (out, { ".chain", chain }, { ".iteration", iteration }, { ".draw", draw });
  for (guint i = 0; i < columns; i++) {
    const Quantity *quantity = fit->quantities->pdata[i];
    FwColumn *column = fw_column_new (quantity->name, FW_NUMBER, NULL);
    for (gsize draw = 0; draw < fit->size; draw++)
      fw_column_add_number (column, quantity->draws[draw]);
    fw_table_add_column (out, column);
  }
  /* As a whole column, since a plugin built for 0.1.0 does not declare it. */
  FwColumn *marks = fw_column_new (FW_DIVERGENT, FW_INTEGER, NULL);
  for (gsize draw = 0; draw < fit->size; draw++)
    fw_column_add_number (marks, fit->model ? fit->diverged[draw] : (double) NAN);
  fw_table_add_column (out, marks);
}

static double *
coordinate_sds (const FwFit *fit)
{
  const gsize n = fit->model->n;
  double *squares = fw_new (fit->task, double, n), *sums = fw_new (fit->task, double, n);
  for (gsize draw = 0; draw < fit->size; draw++)
    for (gsize k = 0; k < n; k++) {
      const double change = fit->coordinates[draw * n + k] - fit->coordinates[k];
      sums[k] += change;
      squares[k] += change * change;
    }
  for (gsize k = 0; k < n; k++)
    squares[k] =
      sqrt ((squares[k] - sums[k] * sums[k] / (double) fit->size) / (double) (fit->size - 1));
  return squares;
}

FwFit *
fw_fit_new (FwTask *task, const double *deviance)
{
  FwFit *fit = fw_new (task, FwFit, 1);
  *fit = (FwFit){ task,
                  NULL,
                  fw_param_integer (task, "chains"),
                  fw_param_integer (task, "draws"),
                  .level = fw_param_number (task, "level"),
                  .deviance = (double *) deviance,
                  .waic = NAN,
                  .p_waic = NAN };
  fit->size = fit->chains * fit->draws;
  fit->quantities = fw_own (task, g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref);
  fit->by_draws = fw_own (task, g_hash_table_new (NULL, NULL), (GDestroyNotify) g_hash_table_unref);
  return fit;
}

FwFit *
fw_model_sample (FwModel *model, GError **error)
{
  FwTask *task = model->task;
  FwFit *fit = fw_fit_new (task, NULL);
  if ((double) fit->size * (model->parameters->len + 1) > most_values) {
    fw_fail (error, "%zu draws of %u parameters are too many to hold; lower `draws`", fit->size,
             model->parameters->len);
    return NULL;
  }
  if (model->records && !(model->compiled = model_compile (model, error)))
    return NULL;
  fit->model = model;
  fit->p_waic = 0;
  fit->coordinates = fw_new (task, double, fit->size * model->n);
  fit->values = fw_new (task, double, fit->size * model->parameters->len);
  fit->deviance = fw_new (task, double, fit->size);
  fit->log_prior = fw_new (task, double, fit->size);
  fit->diverged = fw_new (task, gboolean, fit->size);
  fit->theta = fw_new (task, double, model->parameters->len);
  const gsize numbers = model->compiled ? GUIDE_NUMBERS * model->compiled->n_guides : 0;
  fit->guides = numbers ? fw_new (task, double, fit->chains *numbers) : NULL;
  for (gsize chain = 0; numbers && chain < fit->chains; chain++)
    memcpy (fit_guides (fit, chain), model->compiled->unguided, numbers * sizeof (double));
  if (!sample_chains (fit, error))
    return NULL;
  fit->coordinate_sd = coordinate_sds (fit);
  return fit;
}

gboolean
fw_fit_publish (FwFit *fit, GError **error)
{
  const FwModel *model = fit->model;
  FwTask *task = fit->task;
  const guint listed = fit->quantities->len;
  fit->ranked = fw_new (task, Ranked, 2 * fit->size);
  fit->assessor =
    fw_own (task, fw_chains_new (fit->chains, fit->draws), (GDestroyNotify) fw_chains_free);
  for (guint i = 0; model && i < model->parameters->len; i++)
    if (!g_hash_table_contains (fit->by_draws, fw_fit_draws (fit, i)))
      add_quantity (fit, model_parameter (model, i)->name, fw_fit_draws (fit, i));
  write_draws (fit, fit->has_list ? listed : fit->quantities->len);
  write_diagnostics (fit);
  if (fw_task_is_rerun (task))
    return TRUE;
  write_figure_tables (fit);
  if (!model)
    return TRUE;
  if (model->has_quick_form && !check_quick_form (fit, error))
    return FALSE;
  if (model->simulator)
    check_predictions (fit);
  return fw_param_integer (task, "calibrate") == 0 || calibrate (fit, error);
}

FwFit *
fw_model_fit (FwModel *model, GError **error)
{
  FwFit *fit = fw_model_sample (model, error);
  return fit && fw_fit_publish (fit, error) ? fit : NULL;
}
