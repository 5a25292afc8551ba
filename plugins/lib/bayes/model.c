/* Building a model. */
#include "bayes/model-private.h"

FwModel *
fw_model_new (FwTask *task, FwLikelihood likelihood, gconstpointer data)
{
  FwModel *model = fw_new (task, FwModel, 1);
  *model =
    (FwModel){ task, likelihood, .sum = likelihood, .terms = likelihood, .data = data, .thin = 1 };
  model->parameters =
    fw_own (task, g_array_new (FALSE, FALSE, sizeof (Parameter)), (GDestroyNotify) g_array_unref);
  return model;
}

static gsize
add_parameter (FwModel *model, const char *name, FwPrior prior, gboolean latent)
{
  if (prior.family == FW_PRIOR_NONE && !latent)
    g_error ("the parameter '%s' has no prior", name);
  Parameter parameter = { fw_sprintf (model->task, "%s", name), prior, latent,
                          prior.family == FW_PRIOR_FIXED ? -1 : (gssize) model->n++, NAN };
  if (prior.family > FW_PRIOR_FIXED)
    parameter.shown = fw_prior_law (&prior, fw_new (model->task, FwVar, MOST_ARGUMENTS));
  parameter.shown_limits = (FwRange){ prior.lower, prior.upper };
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

gsize
fw_model_add_derived (FwModel *model, const char *name)
{
  const Parameter parameter = { fw_sprintf (model->task, "%s", name), .coordinate = -1 };
  return g_array_append_val (model->parameters, parameter)->len - 1;
}

void
fw_model_show_prior (FwModel *model, gsize parameter, FwLaw law, FwRange limits)
{
  g_array_index (model->parameters, Parameter, parameter).shown = law;
  g_array_index (model->parameters, Parameter, parameter).shown_limits = limits;
}

void
fw_model_record (FwModel *model)
{
  model->records = TRUE;
}

void
fw_model_set_thin (FwModel *model, gsize thin)
{
  model->thin = MAX (thin, 1);
}

void
fw_model_set_starts (FwModel *model, const double *starts)
{
  model->starts = starts;
}

void
fw_model_set_transform (FwModel *model, FwTransform transform)
{
  model->transform = transform;
}

void
fw_model_set_quick_form (FwModel *model, FwTransform transform, FwLikelihood sum,
                         FwLikelihood terms)
{
  model->transform = transform ? transform : model->transform;
  model->sum = sum ? sum : model->likelihood;
  model->terms = terms ? terms : model->likelihood;
  model->has_quick_form = TRUE;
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
fw_model_hold_in_search (FwModel *model, gsize parameter)
{
  g_array_index (model->parameters, Parameter, parameter).held = TRUE;
}

void
fw_model_set_scratch (FwModel *model, gsize size)
{
  model->scratch_size = size;
}
