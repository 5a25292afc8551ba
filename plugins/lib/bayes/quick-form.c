/* Holds a model's quick form to its equation, at a few of the fit's own draws.
 *
 * A mistake shows at most draws, and is far larger than rounding. How large rounding is depends on
 * the model and the data, so it is measured: by how much the equation's answer moves when the last
 * digits of the parameters are changed. */
#include "bayes/model-private.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

enum { DRAWS = 7, NUDGES = 8, MOST_LATENT = 200 };
/* The tolerance is in log density, or in its change over one posterior sd. */
static const double tolerance = 1e-3, nudge = 1e-13, rounding_margin = 100;

/* What the two forms are compared in. The derivatives follow, by coordinate. */
enum { SUM, TERMS, HIERARCHY, DERIVATIVES };

typedef struct {
  const FwFit *fit;
  FwEval *eval;
  gsl_rng *random;
  gsize size; /* of each of these: */
  double *quick, *plain, *nudged, *rounding;
  gsize *latent, n_latent; /* positions in theta; none if the Jacobian is not to be checked */
} Check;

/* Returns the coordinates of a draw, which are those of its chain's guides. */
static const double *
go_to (FwEval *eval, const FwFit *fit, gsize draw)
{
  eval->guides = fit_guides (fit, draw / fit->draws);
  return fit->coordinates + draw * fit->model->n;
}

/* ln |det d(latent parameters) / d(their coordinates)|, from the tape that the transform left.
 * A tiny derivative may be a difference such as 1 - x, which has lost digits: `rounding` gets that.
 */
static double
log_determinant (const Check *check, double *rounding)
{
  const FwModel *model = check->fit->model;
  const gsize n = check->n_latent;
  if (n == 0)
    return 0;
  g_autofree double *jacobian = g_new (double, n *n), *gradient = g_new (double, model->n);
  g_autofree gsize *order = g_new (gsize, n);
  for (gsize i = 0; i < n; i++) {
    fw_tape_gradient (check->eval->tape, check->eval->theta[check->latent[i]], gradient);
    for (gsize j = 0; j < n; j++)
      jacobian[i * n + j] = gradient[model_parameter (model, check->latent[j])->coordinate];
  }
  gsl_matrix_view view = gsl_matrix_view_array (jacobian, n, n);
  gsl_linalg_LU_decomp (&view.matrix, &(gsl_permutation){ n, order }, &(int){ 0 });
  for (gsize i = 0; i < n; i++)
    *rounding += nudge / fabs (jacobian[i * n + i]);
  return gsl_linalg_LU_lndet (&view.matrix);
}

/* Runs one form on the `theta` that is set. */
static void
measure (const Check *check, FwLikelihood form, double *found)
{
  FwEval *eval = check->eval;
  form (eval, eval->theta, eval->model->data);
  found[SUM] = found[TERMS] = eval->log_likelihood.value;
  found[HIERARCHY] = eval->other_density.value;
  double *gradient = found + DERIVATIVES;
  fw_tape_gradient (eval->tape, eval->log_likelihood, gradient);
  for (const Mapped *mapped = eval->mapped; mapped < eval->mapped + eval->n_mapped; mapped++)
    gradient[mapped->coordinate] *= mapped->by_u;
  for (gsize k = 0; k < eval->model->n; k++)
    gradient[k] *= check->fit->coordinate_sd[k];
}

/* With each parameter moved by up to the share `by` of itself. A fixed one only shrinks, since it
 * may be a probability of 1. */
static void
measure_equation (const Check *check, const double *at, double by, double *found)
{
  FwEval *eval = check->eval;
  eval_start (eval, at);
  eval->other_density = fw_const (eval->mapped_jacobian);
  for (guint i = 0; i < eval->model->parameters->len; i++) {
    const double most = model_parameter (eval->model, i)->coordinate < 0 ? 0 : by;
    eval->theta[i] = fw_affine (eval->theta[i], 1 + gsl_ran_flat (check->random, -by, most), 0);
  }
  measure (check, eval->model->likelihood, found);
}

/* The first of the measures in which the forms differ, or `size`. What rounding has made infinite
 * or NaN cannot be compared, but a likelihood must have a value. */
static gsize
first_gap (const Check *check)
{
  if (!isfinite (check->plain[SUM]))
    return SUM;
  for (gsize i = 0; i < check->size; i++) {
    const double allowed = tolerance + 1e-9 * fabs (check->plain[i]) + check->rounding[i];
    if (isfinite (allowed) && !(fabs (check->quick[i] - check->plain[i]) <= allowed))
      return i;
  }
  return check->size;
}

static void
add_rounding (const Check *check, gsize draw)
{
  const double *at = go_to (check->eval, check->fit, draw);
  g_autofree double *exact = g_new (double, check->size);
  measure_equation (check, at, 0, exact);
  for (int trial = 0; trial < NUDGES; trial++) {
    measure_equation (check, at, nudge, check->nudged);
    for (gsize i = 0; i < check->size; i++)
      check->rounding[i] += rounding_margin / NUDGES * fabs (check->nudged[i] - exact[i]);
  }
}

/* A draw, and the density that the transform should add there. */
typedef struct {
  gsize draw;
  double quick, plain, rounding;
} Measured;

/* Sets the check's `quick` and `plain`. */
static Measured
measure_both (const Check *check, gsize draw)
{
  const FwModel *model = check->fit->model;
  const double *at = go_to (check->eval, check->fit, draw);
  eval_start (check->eval, at);
  double rounding = 0;
  const double log_jacobian = log_determinant (check, &rounding);
  measure (check, model->sum, check->quick);
  check->quick[TERMS] = -check->fit->deviance[draw] / 2;
  measure_equation (check, at, 0, check->plain);
  return (Measured){ draw, check->quick[HIERARCHY], check->plain[HIERARCHY] + log_jacobian,
                     rounding };
}

static const char *
describe (const FwModel *model, gsize measure)
{
  for (guint i = 0; measure >= DERIVATIVES && i < model->parameters->len; i++)
    if (model_parameter (model, i)->coordinate == (gssize) (measure - DERIVATIVES))
      return fw_sprintf (model->task, "the gradient by %s", model_parameter (model, i)->name);
  return FW_NAMES ("the log-likelihood", "the sum of the observations' terms",
                   "the change in the density of the hierarchy and the Jacobian")[measure];
}

/* The determinant's cost grows as the cube of their number. FALSE if that is too much. */
static gboolean
list_latent (Check *check)
{
  const FwModel *model = check->fit->model;
  check->latent = fw_new (model->task, gsize, model->parameters->len);
  for (guint i = 0; i < model->parameters->len; i++)
    if (model_parameter (model, i)->latent && model_parameter (model, i)->coordinate >= 0)
      check->latent[check->n_latent++] = i;
  if (check->n_latent <= MOST_LATENT || fw_param_integer (model->task, "calibrate") > 0)
    return TRUE;
  check->n_latent = 0;
  return FALSE;
}

gboolean
check_quick_form (const FwFit *fit, GError **error)
{
  const FwModel *model = fit->model;
  g_autoptr (FwEval) eval = eval_new (model);
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (model->task), SEARCH_STREAM);
  const gsize size = DERIVATIVES + model->n;
  double *room = fw_new (model->task, double, 4 * size);
  Check check = { fit, eval, random, size, room, room + size, room + 2 * size, room + 3 * size };
  const gboolean with_hierarchy = list_latent (&check);

  Measured before = measure_both (&check, 0);
  for (gsize d = 1, failed = 0; d <= DRAWS; d++) {
    const Measured now = measure_both (&check, d * (fit->size - 1) / DRAWS);
    /* That density is known only up to a constant, so its change between draws is compared. */
    check.quick[HIERARCHY] = now.quick - before.quick;
    check.plain[HIERARCHY] = with_hierarchy ? now.plain - before.plain : (double) NAN;
    memset (check.rounding, 0, size * sizeof (double));
    check.rounding[HIERARCHY] = now.rounding + before.rounding;
    if (first_gap (&check) < size) {
      add_rounding (&check, before.draw);
      add_rounding (&check, now.draw);
    }
    const gsize gap = first_gap (&check);
    if (gap < size && ++failed > DRAWS / 2)
      return fw_fail (error,
                      "the model's quick form disagrees with its equation: %s is %.9g in the one "
                      "and %.9g in the other; the fault is in the stage's code, not in the data",
                      describe (model, gap), check.quick[gap], check.plain[gap]);
    before = now;
  }
  return TRUE;
}
