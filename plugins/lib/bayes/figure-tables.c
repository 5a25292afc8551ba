/* Small tables for figures of the draws: traces, and prior against posterior. Each shows the few
 * parameters that most need a look. */
#include "bayes/model-private.h"

#include <fishway/stats.h>

enum { TRACED = 4, TRACE_LENGTH = 200, COMPARED = 6, BINS = 40 };

/* The parameter of the highest score, which is then struck out; -1 when only NaN is left. */
static gssize
take_highest (double *scores, gsize n)
{
  gssize best = -1;
  for (gsize i = 0; i < n; i++)
    if (!isnan (scores[i]) && (best < 0 || scores[i] > scores[best]))
      best = (gssize) i;
  if (best >= 0)
    scores[best] = NAN;
  return best;
}

static void
write_trace (const FwFit *fit, gsize parameter)
{
  const gsize step = (fit->draws + TRACE_LENGTH - 1) / TRACE_LENGTH;
  for (gsize chain = 0; chain < fit->chains; chain++)
    for (gsize i = 0; i < fit->draws; i += step)
      fw_table_add (fw_output (fit->model->task, "traces"),
                    { "parameter", .text = model_parameter (fit->model, parameter)->name },
                    { "chain", chain + 1 }, { "iteration", i + 1 },
                    { "value", fw_fit_draws (fit, parameter)[chain * fit->draws + i] });
}

/* Over the posterior, and as far beyond it towards the prior as leaves the posterior readable. */
static void
write_densities (const FwFit *fit, gsize parameter)
{
  const FwPrior *prior = &model_parameter (fit->model, parameter)->prior;
  const double *draws = fw_fit_draws (fit, parameter);
  const FwEstimate span = fw_summarise (draws, fit->size, 0.998);
  const double reach = span.upper - span.lower;
  const double from =
    fmin (span.lower, fmax (fw_prior_quantile (prior, 0.01), span.lower - reach / 2));
  const double to =
    fmax (span.upper, fmin (fw_prior_quantile (prior, 0.99), span.upper + reach / 2));
  const double width = (to - from) / BINS;

  double shares[BINS] = { 0 };
  for (gsize i = 0; width > 0 && i < fit->size; i++)
    if (draws[i] >= from && draws[i] < to)
      shares[MIN ((gsize) ((draws[i] - from) / width), BINS - 1)] += 1 / (double) fit->size;
  for (int bin = 0; width > 0 && bin < BINS; bin++) {
    const double edge = from + bin * width;
    fw_table_add (
      fw_output (fit->model->task, "densities"),
      { "parameter", .text = model_parameter (fit->model, parameter)->name },
      { "value", edge + width / 2 },
      { "prior", (fw_prior_cdf (prior, edge + width) - fw_prior_cdf (prior, edge)) / width },
      { "posterior", shares[bin] / width });
  }
}

void
write_figure_tables (const FwFit *fit)
{
  const gsize n = fit->model->parameters->len;
  double *scarcity = fw_new (fit->model->task, double, n),
         *sensitivity = fw_new (fit->model->task, double, n);
  for (gsize i = 0; i < n; i++) {
    const Parameter *parameter = model_parameter (fit->model, i);
    scarcity[i] = parameter->coordinate >= 0 ? -fit->ess[i] : (double) NAN;
    sensitivity[i] = parameter->prior.family > FW_PRIOR_FIXED
                       ? sensitivity_of (fit, fw_fit_draws (fit, i)).prior
                       : (double) NAN;
  }
  for (gssize shown = 0, i = 0; shown < TRACED && (i = take_highest (scarcity, n)) >= 0; shown++)
    write_trace (fit, i);
  for (gssize shown = 0, i = 0; shown < COMPARED && (i = take_highest (sensitivity, n)) >= 0;
       shown++)
    write_densities (fit, i);
}
