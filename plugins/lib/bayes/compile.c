/* Recording a model, and making its programs. */
#include "bayes/model-private.h"

static void
add_output (GArray *outputs, FwVar x)
{
  const guint32 node = record_node (x);
  g_array_append_val (outputs, node);
}

/* What map_coordinates does by hand for a tape. */
static void
map_parameters (FwEval *eval)
{
  const FwModel *model = eval->model;
  for (gsize k = 0; k < model->n; k++)
    eval->inputs[k] = record_input (k);
  for (const Mapped *mapped = eval->mapped; mapped < eval->mapped + eval->n_mapped; mapped++) {
    FwVar *x = &eval->inputs[mapped->coordinate];
    *x = fw_bounded (*x, fw_const (mapped->prior.lower), fw_const (mapped->prior.upper),
                     &eval->other_density);
    eval->log_prior = fw_add (eval->log_prior, prior_kernel (*x, &mapped->prior));
  }
}

static FwVar
record_density (FwEval *eval)
{
  map_parameters (eval);
  eval_set_theta (eval);
  eval->model->sum (eval, eval->theta, eval->model->data);
  return fw_add (fw_add (eval->log_prior, eval->other_density), eval->log_likelihood);
}

static guint64
digest_under (const FwModel *model, double decoy)
{
  g_autoptr (GArray) guides = g_array_new (FALSE, FALSE, sizeof (Guide));
  g_autoptr (FwEval) eval = eval_new (model);
  eval->recorded_guides = guides;
  g_autoptr (Recording) steps = recording_start (decoy);
  record_node (record_density (eval));
  const guint64 digest = steps->fault ? 0 : recording_digest ();
  recording_stop ();
  return digest;
}

/* A model that reads a parameter's value would be recorded down one branch only, and so be fitted
 * as another model. It gives itself away by doing other steps when it is shown other values.
 * The last decoy finds only tests for being near 0, and a large model is spared it. */
static const double decoys[] = { 1e200, -1e200, 0 };
enum { MOST_STEPS_FOR_ALL_DECOYS = 200000 };

enum { DENSITY, VALUES, GUIDES, INVERSE, PROGRAMS };

/* Returns the digest of the density. */
static guint64
record_model (FwEval *eval, Compiled *compiled, GArray *const *outputs)
{
  const FwModel *model = eval->model;
  const FwVar log_density = record_density (eval);
  record_node (log_density);
  const guint64 digest = recording_digest ();
  g_autofree FwVar *gradient = g_new0 (FwVar, model->n + 1);
  record_gradient (log_density, gradient, model->n);
  add_output (outputs[DENSITY], log_density);
  for (gsize k = 0; k < model->n; k++)
    add_output (outputs[DENSITY], gradient[k]);

  /* The equation has each observation's own term, and tells which densities are priors. */
  if (model->sum != model->likelihood) {
    eval->n_terms = 0;
    eval->own_prior = fw_const (0);
    model->likelihood (eval, eval->theta, model->data);
  }
  add_output (outputs[VALUES], fw_add (eval->log_prior, eval->own_prior));
  for (guint i = 0; i < model->parameters->len; i++)
    add_output (outputs[VALUES], eval->theta[i]);
  for (gsize i = 0; i < eval->n_terms; i++) {
    const Term *term = &g_array_index (eval->terms, Term, i);
    add_output (outputs[VALUES], term->log_likelihood);
    g_array_append_val (compiled->counts, term->count);
  }
  compiled->has_own_prior = eval->has_own_prior;

  compiled->n_guides = eval->recorded_guides->len;
  compiled->guided = fw_new (model->task, gsize, compiled->n_guides);
  compiled->unguided = fw_new (model->task, double, GUIDE_NUMBERS * compiled->n_guides);
  for (gsize j = 0; j < compiled->n_guides; j++) {
    const Guide *guide = &g_array_index (eval->recorded_guides, Guide, j);
    compiled->guided[j] = guide->coordinate;
    for (gsize k = 0; k < GUIDE_NUMBERS; k++)
      compiled->unguided[j * GUIDE_NUMBERS + k] = guide_at_first (model, k);
    for (gsize k = 0; k < SEEN_NUMBERS; k++)
      add_output (outputs[GUIDES], guide->seen[k]);
    add_output (outputs[INVERSE], guide->inverse);
  }
  return digest;
}

const Compiled *
model_compile (const FwModel *model, GError **error)
{
  FwTask *task = model->task;
  Compiled *compiled = fw_new (task, Compiled, 1);
  compiled->counts =
    fw_own (task, g_array_new (FALSE, FALSE, sizeof (double)), (GDestroyNotify) g_array_unref);
  g_autoptr (GArray) terms = g_array_new (FALSE, FALSE, sizeof (Term)),
                     guides = g_array_new (FALSE, FALSE, sizeof (Guide));
  g_autoptr (FwEval) eval = eval_new (model);
  eval->terms = terms;
  eval->recorded_guides = guides;
  GArray *outputs[PROGRAMS];
  for (gsize i = 0; i < PROGRAMS; i++)
    outputs[i] =
      fw_own (task, g_array_new (FALSE, FALSE, sizeof (guint32)), (GDestroyNotify) g_array_unref);

  g_autoptr (Recording) steps = recording_start (decoys[0]);
  const guint64 digest = record_model (eval, compiled, outputs);
  recording_stop ();
  const gsize n_decoys = G_N_ELEMENTS (decoys) - (steps->n > MOST_STEPS_FOR_ALL_DECOYS);
  for (gsize i = 1; i < n_decoys && !steps->fault; i++)
    if (digest_under (model, decoys[i]) != digest)
      steps->fault = "it reads a parameter's value, where it should choose with fw_select";
  if (steps->fault) {
    fw_fail (error, "the model cannot be compiled: %s", steps->fault);
    return NULL;
  }
  Program **programs[] = { &compiled->density, &compiled->values, &compiled->guides,
                           &compiled->inverse };
  for (gsize i = 0; i < PROGRAMS && outputs[i]->len > 0; i++) {
    /* The inverse is given each guided value, and does not work it out. */
    for (guint j = 0; i == INVERSE && j < guides->len; j++) {
      const Guide *guide = &g_array_index (guides, Guide, j);
      steps->steps[guide->seen[SEEN_VALUE].node] = (Step){ OP_INPUT, guide->coordinate };
    }
    *programs[i] = fw_own (task,
                           program_new (steps, model->n + GUIDE_NUMBERS * compiled->n_guides,
                                        (gpointer) outputs[i]->data, outputs[i]->len),
                           (GDestroyNotify) program_free);
  }
  return compiled;
}
