/* A model's parameters, and its density at a point of the sampler's unbounded space. */
#include "model-private.h"

#include <fishway/stats.h>

FwModel *
fw_model_new (FwTask *task, FwLikelihood likelihood, gconstpointer data)
{
  FwModel *model = fw_new (task, FwModel, 1);
  *model = (FwModel){ .task = task, .likelihood = likelihood, .data = data };
  model->parameters =
    fw_own (task, g_array_new (FALSE, FALSE, sizeof (Parameter)), (GDestroyNotify) g_array_unref);
  return model;
}

static gsize
add_parameter (FwModel *model, const char *name, FwPrior prior, gboolean latent)
{
  if (prior.family == FW_PRIOR_NONE && !latent)
    g_error ("the parameter '%s' has no prior", name);
  const Parameter parameter = { fw_sprintf (model->task, "%s", name), prior, latent,
                                prior.family == FW_PRIOR_FIXED ? -1 : (gssize) model->n++, NAN };
  return g_array_append_val (model->parameters, parameter)->len - 1;
}

gsize
fw_model_add (FwModel *model, const char *name, FwPrior prior)
{
  return add_parameter (model, name, prior, FALSE);
}

gsize
fw_model_add_named (FwModel *model, const char *name)
{
  return fw_model_add (model, name, fw_priors_get (model->task, name));
}

gsize
fw_model_add_latent (FwModel *model, const char *name, FwPrior prior)
{
  return add_parameter (model, name, prior, TRUE);
}

void
fw_model_set_transform (FwModel *model, FwTransform transform)
{
  model->transform = transform;
}

void
fw_model_set_simulator (FwModel *model, FwSimulator simulator)
{
  model->simulator = simulator;
}

void
fw_model_set_hierarchy (FwModel *model, FwHierarchy hierarchy)
{
  model->hierarchy = hierarchy;
}

void
fw_model_set_start (FwModel *model, gsize parameter, double value)
{
  g_array_index (model->parameters, Parameter, parameter).start = value;
}

void
fw_model_start_at_mode (FwModel *model)
{
  model->start_at_mode = TRUE;
}

void
fw_model_set_scratch (FwModel *model, gsize size)
{
  model->scratch_size = size;
}

FwEval *
eval_new (const FwModel *model)
{
  FwEval *eval = g_new0 (FwEval, 1);
  eval->model = model;
  eval->tape = fw_tape_new ();
  eval->coordinates = g_new0 (FwVar, model->n + 1);
  eval->theta = g_new0 (FwVar, model->parameters->len + 1);
  eval->derivatives = g_new0 (double, model->parameters->len + 1);
  eval->scratch = g_malloc0 (model->scratch_size);
  return eval;
}

void
eval_free (FwEval *eval)
{
  fw_tape_free (eval->tape);
  g_free (eval->coordinates);
  g_free (eval->theta);
  g_free (eval->derivatives);
  g_free (eval->scratch);
  g_free (eval);
}

void
fw_observe_many (FwEval *eval, FwVar log_likelihood, double count)
{
  if (count == 0)
    return;
  const FwVar total = count == 1 ? log_likelihood : fw_affine (log_likelihood, count, 0);
  eval->log_likelihood = fw_add (eval->log_likelihood, total);
  if (eval->terms)
    g_array_append_vals (eval->terms, &(Term){ log_likelihood.value, count }, 1);
}

void
fw_observe (FwEval *eval, FwVar log_likelihood)
{
  fw_observe_many (eval, log_likelihood, 1);
}

gboolean
fw_eval_pointwise (const FwEval *eval)
{
  return eval->terms != NULL;
}

void
fw_add_log_density (FwEval *eval, FwVar term)
{
  eval->other_density = fw_add (eval->other_density, term);
}

gpointer
fw_eval_scratch (FwEval *eval)
{
  return eval->scratch;
}

double
parameter_coordinate (const FwPrior *prior, double x)
{
  if (isfinite (prior->lower) && isfinite (prior->upper))
    return fw_logit ((x - prior->lower) / (prior->upper - prior->lower));
  if (isfinite (prior->lower) || isfinite (prior->upper))
    return log (isfinite (prior->lower) ? x - prior->lower : prior->upper - x);
  return x;
}

/* The inverse of parameter_coordinate. Adds ln |dx/du|, up to a constant, and gives its derivative.
 */
static FwVar
constrain (const FwPrior *prior, FwVar u, double *log_jacobian, double *derivative)
{
  *derivative = 0;
  if (isfinite (prior->lower) && isfinite (prior->upper)) {
    const double width = prior->upper - prior->lower;
    const double odds = exp (-fabs (u.value)), far = 1 / (1 + odds), near = odds * far;
    *log_jacobian += log (near * far);
    *derivative = u.value > 0 ? near - far : far - near;
    return fw_unary (u.value > 0 ? prior->upper - width * near : prior->lower + width * near, u,
                     width * near * far);
  }
  if (!isfinite (prior->lower) && !isfinite (prior->upper))
    return u;
  const double offset = isfinite (prior->lower) ? exp (u.value) : -exp (u.value);
  *log_jacobian += u.value;
  *derivative = 1;
  return fw_unary ((isfinite (prior->lower) ? prior->lower : prior->upper) + offset, u, offset);
}

/* Sets `theta`, and starts `other_density` with the Jacobians. */
static void
set_parameters (FwEval *eval)
{
  const FwModel *model = eval->model;
  double log_jacobian = 0;
  for (guint i = 0; i < model->parameters->len; i++) {
    const Parameter *parameter = model_parameter (model, i);
    const gssize k = parameter->coordinate;
    if (k < 0) {
      eval->theta[i] = fw_const (parameter->prior.a);
    } else if (parameter->latent) {
      eval->theta[i] = eval->coordinates[k];
      eval->derivatives[k] = 0;
    } else {
      eval->theta[i] =
        constrain (&parameter->prior, eval->coordinates[k], &log_jacobian, &eval->derivatives[k]);
    }
  }
  eval->other_density = fw_custom (log_jacobian, eval->coordinates, eval->derivatives, model->n);
  eval->log_likelihood = fw_const (0);
  if (model->transform)
    model->transform (eval, eval->theta, model->data);
}

static FwVar
log_prior (FwEval *eval)
{
  const FwModel *model = eval->model;
  double sum = 0;
  for (guint i = 0; i < model->parameters->len; i++) {
    const FwPrior *prior = &model_parameter (model, i)->prior;
    const double x = eval->theta[i].value;
    sum += fw_prior_log_density (prior, x, &eval->derivatives[i]);
    /* A model's own transform may stray outside the bounds. */
    if (prior->family > FW_PRIOR_FIXED && (x < prior->lower || x > prior->upper))
      sum = -HUGE_VAL;
  }
  return fw_custom (sum, eval->theta, eval->derivatives, model->parameters->len);
}

double
eval_log_density (const double *coordinates, double *gradient, gpointer data)
{
  FwEval *eval = data;
  fw_tape_start (eval->tape, coordinates, eval->coordinates, eval->model->n);
  set_parameters (eval);
  eval->log_prior = log_prior (eval);

  eval->model->likelihood (eval, eval->theta, eval->model->data);
  const FwVar total = fw_add (fw_add (eval->log_prior, eval->other_density), eval->log_likelihood);
  fw_tape_gradient (eval->tape, total, gradient);
  return total.value;
}

void
eval_values (FwEval *eval, const double *coordinates, GArray *terms)
{
  for (gsize k = 0; k < eval->model->n; k++)
    eval->coordinates[k] = fw_const (coordinates[k]);
  eval->terms = terms ? g_array_set_size (terms, 0) : NULL;
  set_parameters (eval);
  eval->log_prior = log_prior (eval);
  eval->model->likelihood (eval, eval->theta, eval->model->data);
  eval->terms = NULL;
}
