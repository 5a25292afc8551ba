/* Prior sensitivity by power-scaling (Kallioinen, Paananen, Buerkner & Vehtari 2024). The priors,
 * or the likelihood, are raised to a power a, which reweights the draws in hand. The sensitivity is
 * the slope, against log2 a at a = 1, of the cumulative Jensen-Shannon distance that a quantity
 * moves.
 *
 * The paper takes the slope by differences. It has a closed form: with P the quantity's
 * distribution function and C(x) the covariance of the log density with being at most x, P moves by
 * (a - 1) C, and slope^2 = ln 2 / 8 * integral (C^2 / P) dx / integral P dx. */
#include "bayes/model-private.h"

#include <fishway/stats.h>

static const double threshold = 0.05;

/* The greater of the slopes for the quantity and for its negative, as the distance is not
 * symmetric. */
static double
slope (const Ranked *sorted, gsize n, const double *log_density, double scale)
{
  const double mean = fw_moments (log_density, n).mean;
  double covariance = 0, moved[2] = { 0 }, area[2] = { 0 };
  for (gsize i = 0; i + 1 < n; i++) {
    const double width = sorted[i + 1].value - sorted[i].value,
                 below = (double) (i + 1) / (double) n;
    covariance += scale * (log_density[sorted[i].position] - mean) / (double) n;
    moved[0] += width * covariance * covariance / below;
    moved[1] += width * covariance * covariance / (1 - below);
    area[0] += width * below;
    area[1] += width * (1 - below);
  }
  return sqrt (G_LN2 / 8 * fmax (moved[0] / area[0], moved[1] / area[1]));
}

Sensitivity
sensitivity_of (const FwFit *fit, const double *draws)
{
  for (gsize i = 0; i < fit->size; i++) {
    if (!isfinite (draws[i]))
      return (Sensitivity){ NAN, NAN };
    fit->ranked[i] = (Ranked){ draws[i], i };
  }
  ranks_sort (fit->ranked, fit->ranked + fit->size, fit->size);
  return (Sensitivity){ slope (fit->ranked, fit->size, fit->log_prior, 1),
                        slope (fit->ranked, fit->size, fit->deviance, -0.5) };
}

void
sensitivity_report (const FwFit *fit, const char *quantity, const double *draws,
                    const FwCell *cells, gsize n)
{
  FwTask *task = fit->model->task;
  if (fw_task_is_rerun (task))
    return;
  const FwTable *estimates = fw_output (task, "estimates");
  FwTable *out = fw_output (task, "sensitivity");
  /* It has the keys of `estimates`: the columns before `quantity`. */
  for (gsize i = 0; fw_table_column_at (estimates, i) != fw_table_column (estimates, "quantity");
       i++) {
    const FwColumn *key = fw_table_column_at (estimates, i);
    if (!fw_table_column (out, fw_column_name (key)))
      fw_table_insert_column (
        out, i, fw_column_new (fw_column_name (key), fw_column_type (key), fw_column_unit (key)));
  }

  const Sensitivity found = sensitivity_of (fit, draws);
  if (isnan (found.prior))
    return; /* a constant */
  /* Both matter also where they agree, so this is no test of a conflict between them. */
  const char *diagnosis = found.likelihood >= threshold ? "prior and data" : "prior-driven";
  g_autofree FwCell *row = g_new (FwCell, n + 4);
  gsize width = 0;
  for (gsize i = 0; i < n; i++)
    if (fw_table_column (out, cells[i].name))
      row[width++] = cells[i];
  row[width++] = (FwCell){ "quantity", .text = quantity };
  row[width++] = (FwCell){ "prior", found.prior };
  row[width++] = (FwCell){ "likelihood", found.likelihood };
  row[width++] = (FwCell){ "diagnosis", .text = found.prior >= threshold ? diagnosis : NULL };
  fw_table_add_cells (out, row, width);
}
