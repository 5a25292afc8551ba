/* Where chains start. */
#include "bayes/model-private.h"
#include "stats/quads.h"

#include <fishway/solve.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>
#include <string.h>

enum { MODE_SEARCHES = 6, MOST_TRIALS = 200 };

/* The variance is that of the prior's middle half, but at most 1: a vague prior says nothing of the
 * posterior's scale. */
static void
guess (const Parameter *parameter, double *centre, double *variance)
{
  const FwPrior *prior = &parameter->prior;
  *centre = isnan (parameter->start) ? 0 : parameter->start;
  *variance = 1;
  if (parameter->latent)
    return;

  const double given = parameter_coordinate (prior, parameter->start);
  const double typical = parameter_coordinate (prior, prior_typical (prior));
  const double spread = fabs (parameter_coordinate (prior, fw_prior_quantile (prior, 0.75))
                              - parameter_coordinate (prior, fw_prior_quantile (prior, 0.25)));
  *centre = isfinite (given) ? given : isfinite (typical) ? typical : 0;
  if (spread > 0 && spread < 1)
    *variance = spread * spread;
}

/* A program may never work out a parameter of which it needs only the logarithm. */
static gboolean
has_finite_parameters (const FwModel *model, const double *position)
{
  const Compiled *compiled = model->compiled;
  g_autoptr (Lanes) lanes = lanes_new (compiled->values);
  lanes_set (lanes, 0, 0, position, model->n);
  lanes_set (lanes, 0, model->n, compiled->unguided, GUIDE_NUMBERS * compiled->n_guides);
  lanes_run (lanes);
  for (guint i = 0; i < model->parameters->len; i++)
    if (model_parameter (model, i)->coordinate >= 0 && !isfinite (lanes_output (lanes, 0, 1 + i)))
      return FALSE;
  return TRUE;
}

static gboolean
is_usable (Target *target, Point *point)
{
  target_evaluate_one (target, NULL, point);
  gboolean finite = isfinite (point->log_density);
  for (gsize k = 0; k < target->model->n; k++)
    finite &= isfinite (point->gradient[k]) != 0;
  return finite && (!target->lanes || has_finite_parameters (target->model, point->position));
}

gboolean
start_draw (const Start *start, Target *target, gsl_rng *random, gsize chain, Point *point)
{
  const FwModel *model = target->model;
  const gsize n = model->n;
  g_autofree double *offset = g_new0 (double, quads_room (n) + 1);
  g_autofree double *centre = g_new0 (double, quads_room (n) + 1);
  memcpy (centre, model->starts ? model->starts + chain * n : start->centre, n * sizeof (double));
  if (model->starts)
    guides_place (model, NULL, &(Window){ 1, centre });
  Metric metric;
  metric_init (&metric, n, start->covariance, start->at_mode);

  gboolean found = FALSE;
  for (int trial = 0; !found && trial < MOST_TRIALS; trial++) {
    /* Around a mode, wider than the posterior, so that R-hat means something. */
    for (gsize k = 0; k < n; k++)
      offset[k] =
        start->at_mode ? gsl_ran_gaussian_ziggurat (random, 1.5) : gsl_ran_flat (random, -1, 1);
    /* Failing that, alternately nearer and further. */
    const double scale =
      model->starts && trial == 0 ? 0 : pow (trial % 2 ? 0.9 : 1.03, floor (trial / 2.0));
    metric_drift (&metric, centre, scale, offset, point->position);
    found = is_usable (target, point);
  }
  metric_clear (&metric);
  return found;
}

/* The coordinate of that parameter if the search holds it, or -1. */
static gssize
held_coordinate (const FwModel *model, gsize i)
{
  return model_parameter (model, i)->held ? model_parameter (model, i)->coordinate : -1;
}

static double
negative_log_density (const double *coordinates, double *gradient, gpointer target)
{
  const double log_density = target_log_density (coordinates, gradient, target);
  const FwModel *model = ((const Target *) target)->model;
  for (gsize k = 0; k < model->n; k++)
    gradient[k] = -gradient[k];
  for (guint i = 0; i < model->parameters->len; i++)
    if (held_coordinate (model, i) >= 0)
      gradient[held_coordinate (model, i)] = 0;
  return -log_density;
}

static void
move_to_mode (const FwModel *model, Start *start)
{
  const gsize n = model->n;
  g_autoptr (Target) target = target_new (model);
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (model->task), SEARCH_STREAM);
  double *best = fw_new (model->task, double, n),
         *trial = fw_new (model->task, double, quads_room (n));
  Point point = { trial, fw_new (model->task, double, n) };
  double least = HUGE_VAL;
  for (int search = 0; search < MODE_SEARCHES; search++) {
    memcpy (trial, start->centre, n * sizeof (double));
    if (search > 0 && !start_draw (start, target, random, 0, &point))
      continue;
    const double value = fw_minimise (negative_log_density, target, trial, n);
    if (value < least) {
      least = value;
      memcpy (best, trial, n * sizeof (double));
    }
  }
  if (!isfinite (least))
    return;

  start->centre = best;
  double *covariance = fw_new (model->task, double, n *n);
  fw_hessian (negative_log_density, target, best, n, covariance);
  for (guint i = 0; i < model->parameters->len; i++) {
    const gssize held = held_coordinate (model, i);
    for (gsize k = 0; held >= 0 && k < n; k++)
      covariance[held * n + k] = covariance[k * n + held] = (gsize) held == k;
  }
  gsl_matrix_view view = gsl_matrix_view_array (covariance, n, n);
  if (gsl_linalg_cholesky_decomp1 (&view.matrix) == GSL_SUCCESS
      && gsl_linalg_cholesky_invert (&view.matrix) == GSL_SUCCESS
      && isfinite (gsl_matrix_max (&view.matrix)))
    *start = (Start){ best, covariance, TRUE };
}

Start
start_find (const FwModel *model)
{
  Start start = { fw_new (model->task, double, model->n), fw_new (model->task, double, model->n) };
  for (guint i = 0; i < model->parameters->len; i++) {
    const Parameter *parameter = model_parameter (model, i);
    if (parameter->coordinate >= 0)
      guess (parameter, &start.centre[parameter->coordinate],
             &start.covariance[parameter->coordinate]);
  }
  if (model->start_at_mode && model->n > 0)
    move_to_mode (model, &start);
  return start;
}
