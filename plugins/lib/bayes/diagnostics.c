/* How well a fit was sampled: the output `diagnostics`, and the warnings that follow from it. */
#include "bayes/model-private.h"
#include "stats/quads.h"

#include <fishway/stats.h>

/* Each costs two gradients, so all of a large model's would cost more than its sampling. */
enum { MOST_DIFFERENCES = 1000 };

static const double greatest_rhat = 1.01, least_ess = 400, most_divergent = 0.01;

/* For each coordinate, at the last draw and in posterior standard deviations: the gap between the
 * model's derivative and a central difference, relative to their size if that is above 1.
 * NaN for a coordinate that is not tried, or that never moved and so has no scale. */
static double *
gradient_errors (const FwFit *fit)
{
  const gsize n = fit->model->n, room = quads_room (n), stride = n / (MOST_DIFFERENCES + 1) + 1;
  const double *last = fit->coordinates + (fit->size - 1) * n, step = 1e-4;
  g_autoptr (Target) target = target_new (fit->model);
  const Window points = { 3, fw_new (fit->task, double, 3 * room),
                          fw_new (fit->task, double, 3 * room) };
  double *errors = fw_new (fit->task, double, n);
  for (gsize k = 0; k < n; k++) {
    const double sd = fit->coordinate_sd[k];
    double densities[3];
    errors[k] = NAN;
    if (k % stride > 0 || !(sd > 0))
      continue;
    for (gsize i = 0; i < points.count; i++) {
      memcpy (points.positions + i * room, last, n * sizeof (double));
      points.positions[i * room + k] += ((double) i - 1) * step * sd;
    }
    target_evaluate_window (target, fit_guides (fit, fit->chains - 1), &points, densities);
    const double difference = (densities[2] - densities[0]) / (2 * step);
    errors[k] = fabs (points.gradients[room + k] * sd - difference) / fmax (1, fabs (difference));
  }
  return errors;
}

static void
warn_of_paths (const FwFit *fit)
{
  const double allowed = most_divergent * (double) fit->size;
  if ((double) fit->divergences > allowed)
    fw_warn (fit->task,
             "%zu of %zu draws diverged, so the estimates may be biased; raise `target_accept`, or "
             "tighten the priors",
             fit->divergences, fit->size);
  else if (fit->divergences > 0)
    fw_note (fit->task, "%zu of %zu draws diverged", fit->divergences, fit->size);
  if ((double) fit->cut_short > allowed)
    fw_note (fit->task, "%zu of %zu draws reached the longest path, which makes sampling slow",
             fit->cut_short, fit->size);
}

void
write_diagnostics (const FwFit *fit)
{
  const double *errors = fit->model ? gradient_errors (fit) : NULL;
  const double deviance = fw_moments (fit->deviance, fit->size).mean;
  double worst_rhat = 0, worst_ess = HUGE_VAL;
  const char *unmixed = NULL, *scarce = NULL;

  for (guint i = 0; i < fit->quantities->len; i++) {
    Quantity *quantity = fit->quantities->pdata[i];
    const FwConvergence found = quantity->convergence =
      fw_chains_assess (fit->assessor, quantity->draws, TRUE);
    const gssize coordinate = quantity->parameter ? quantity->parameter->coordinate : -1;
    if (fit->has_list && coordinate < 0 && isnan (found.rhat))
      continue;
    fw_table_add (
      fw_output (fit->task, "diagnostics"), { "parameter", .text = quantity->name },
      { "rhat", found.rhat }, { "ess_bulk", found.ess_bulk }, { "ess_tail", found.ess_tail },
      { "gradient_error", errors && coordinate >= 0 ? errors[coordinate] : (double) NAN },
      { "divergences", fit->model ? (double) fit->divergences : (double) NAN },
      { "deviance", deviance }, { "waic", fit->waic }, { "p_waic", fit->p_waic });
    if (found.rhat > worst_rhat) {
      worst_rhat = found.rhat;
      unmixed = quantity->name;
    }
    /* A chain that never moved has no ESS at all. */
    quantity->sampled = coordinate >= 0 || !fit->model;
    quantity->ess = isnan (found.ess_bulk) ? 0 : found.ess_bulk;
    if (quantity->sampled && quantity->ess < worst_ess) {
      worst_ess = quantity->ess;
      scarce = quantity->name;
    }
  }
  if (worst_rhat > greatest_rhat)
    fw_warn (fit->task,
             "the chains disagree: R-hat of %s is %.3f, above %g; raise `warmup` and `draws`",
             unmixed, worst_rhat, greatest_rhat);
  if (worst_ess < least_ess)
    fw_warn (fit->task, "the bulk ESS of %s is %.0f, below %g; raise `draws`", scarce,
             floor (worst_ess), least_ess);
  warn_of_paths (fit);
}
