/* A model's density at a point of the sampler's unbounded space. */
#include "bayes/model-private.h"

#include <fishway/stats.h>
#include <fishway/vector.h>

FwEval *
eval_new (const FwModel *model)
{
  FwEval *eval = g_new0 (FwEval, 1);
  eval->model = model;
  eval->tape = fw_tape_new ();
  eval->scratch = g_malloc0 (model->scratch_size);
  const gsize room = fw_vector_room (model->parameters->len + 1);
  eval->mapped = g_new0 (Mapped, room);
  eval->powers = g_new0 (double, room);
  eval->shares = g_new0 (double, room);
  eval->log_shares = g_new0 (double, room);
  eval->values = g_new0 (double, room);
  eval->inputs = g_new0 (FwVar, room);
  eval->theta = g_new0 (FwVar, room);
  eval->latent = g_new0 (gsize, room);

  for (guint i = 0; i < model->parameters->len; i++) {
    const Parameter *parameter = model_parameter (model, i);
    const FwPrior *prior = &parameter->prior;
    if (prior->family > FW_PRIOR_FIXED && parameter->latent)
      eval->latent[eval->n_latent++] = i;
    else if (prior->family > FW_PRIOR_FIXED)
      eval->mapped[eval->n_mapped++] =
        (Mapped){ *prior, parameter->coordinate,
                  isfinite (prior->lower) && isfinite (prior->upper) };
  }
  return eval;
}

void
eval_free (FwEval *eval)
{
  const gpointer arrays[] = { eval->scratch, eval->mapped,     eval->powers,
                              eval->shares,  eval->log_shares, eval->values,
                              eval->inputs,  eval->theta,      eval->latent };
  for (gsize i = 0; i < G_N_ELEMENTS (arrays); i++)
    g_free (arrays[i]);
  fw_tape_free (eval->tape);
  g_free (eval);
}

void
fw_observe_many (FwEval *eval, FwVar log_likelihood, double count)
{
  if (count == 0) {
    eval->next.table = NULL;
    return;
  }
  const FwVar total = count == 1 ? log_likelihood : fw_affine (log_likelihood, count, 0);
  eval->log_likelihood = fw_add (eval->log_likelihood, total);
  if (!eval->terms)
    return;
  if (eval->n_terms == eval->terms->len)
    g_array_set_size (eval->terms, eval->n_terms + 1);
  g_array_index (eval->terms, Term, eval->n_terms++) = (Term){ log_likelihood, count };
  if (!isfinite (log_likelihood.value) && eval->impossible.number == 0)
    eval->impossible =
      (Observed){ eval->n_terms, eval->next.table, eval->next.row, log_likelihood };
  eval->next.table = NULL;
}

void
fw_locate_observation (FwEval *eval, const FwTable *table, gsize row)
{
  eval->next.table = table;
  eval->next.row = row;
}

void
fw_observe (FwEval *eval, FwVar log_likelihood)
{
  fw_observe_many (eval, log_likelihood, 1);
}

gboolean
fw_eval_pointwise (const FwEval *eval)
{
  return eval->terms != NULL && !eval->recorded_guides;
}

void
fw_add_log_density (FwEval *eval, FwVar term)
{
  eval->other_density = fw_add (eval->other_density, term);
}

void
fw_add_log_prior (FwEval *eval, FwVar term)
{
  fw_add_log_density (eval, term);
  eval->own_prior = fw_add (eval->own_prior, term);
  eval->has_own_prior = TRUE;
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

/* The costly part of every map. It takes exponents in `powers`. */
FW_VECTORISED static void
raise_powers (double *restrict powers, double *restrict shares, double *restrict log_shares,
              gsize n)
{
  for (gsize j = 0; j < fw_vector_room (n); j++) {
    powers[j] = fw_vector_exp (powers[j]);
    shares[j] = 1 / (1 + powers[j]);
    log_shares[j] = fw_vector_log (shares[j]);
  }
}

typedef struct {
  double value, log_prior, log_jacobian;
} Image;

static Image
with_prior (Mapped *mapped, double x, double log_jacobian, double jacobian_by_u)
{
  double by_x = 0;
  const double log_prior = fw_prior_log_density (&mapped->prior, x, &by_x);
  mapped->density_by_u = by_x * mapped->by_u + jacobian_by_u;
  return (Image){ x, log_prior, log_jacobian };
}

/* x = lower + (upper - lower) p, with p = logistic(u). `odds` is exp(-|u|), and `larger` the larger
 * of p and q = 1 - p. */
static Image
map_between (Mapped *mapped, double u, double odds, double larger, double log_larger)
{
  const FwPrior *prior = &mapped->prior;
  /* Indexed, since a branch on the sign of u cannot be predicted. */
  const gboolean high = u > 0;
  const double width = prior->upper - prior->lower, smaller = odds * larger;
  const double shares[] = { smaller, larger }, logs[] = { log_larger - fabs (u), log_larger };
  const double from_end[] = { prior->lower + width * smaller, prior->upper - width * smaller };
  const double x = from_end[high], p = shares[high], q = shares[!high];
  mapped->by_u = width * smaller * larger;
  if (prior->family != FW_PRIOR_BETA || width != 1)
    return with_prior (mapped, x, logs[0] + logs[1], q - p);

  /* A whole beta needs no logarithms but these. */
  mapped->density_by_u = prior->a * q - prior->b * p;
  return (Image){ x, (prior->a - 1) * logs[high] + (prior->b - 1) * logs[!high],
                  logs[0] + logs[1] };
}

/* x = u, or a bound +- exp(u). */
static Image
map_open (Mapped *mapped, double u, double power)
{
  const FwPrior *prior = &mapped->prior;
  if (!isfinite (prior->lower) && !isfinite (prior->upper)) {
    mapped->by_u = 1;
    return with_prior (mapped, u, 0, 0);
  }
  mapped->by_u = isfinite (prior->lower) ? power : -power;
  return with_prior (mapped, (isfinite (prior->lower) ? prior->lower : prior->upper) + mapped->by_u,
                     u, 1);
}

/* The inverse of parameter_coordinate. Sets `values`, and starts the densities with the priors and
 * Jacobians of these parameters. The tape sees none of this: the chain rule is applied after it. */
static void
map_coordinates (FwEval *eval, const double *u)
{
  if (eval->model->n > 0)
    memcpy (eval->values, u, eval->model->n * sizeof (double));
  for (gsize j = 0; j < eval->n_mapped; j++) {
    const Mapped *mapped = &eval->mapped[j];
    eval->powers[j] = mapped->two_bounds ? -fabs (u[mapped->coordinate]) : u[mapped->coordinate];
  }
  raise_powers (eval->powers, eval->shares, eval->log_shares, eval->n_mapped);

  double log_prior = 0, log_jacobian = 0;
  for (gsize j = 0; j < eval->n_mapped; j++) {
    Mapped *mapped = &eval->mapped[j];
    const gsize k = mapped->coordinate;
    const Image image = mapped->two_bounds ? map_between (mapped, u[k], eval->powers[j],
                                                          eval->shares[j], eval->log_shares[j])
                                           : map_open (mapped, u[k], eval->powers[j]);
    eval->values[k] = image.value;
    log_prior += image.log_prior;
    log_jacobian += image.log_jacobian;
  }
  eval->log_prior = fw_const (log_prior);
  eval->own_prior = fw_const (0);
  eval->mapped_jacobian = log_jacobian;
  eval->other_density = fw_const (log_jacobian);
}

static FwVar
latent_priors (FwEval *eval)
{
  FwVar sum = fw_const (0);
  for (gsize j = 0; j < eval->n_latent; j++) {
    const FwPrior *prior = &model_parameter (eval->model, eval->latent[j])->prior;
    const FwVar x = eval->theta[eval->latent[j]];
    sum = fw_add (sum, prior_kernel (x, prior));
    /* A model's own transform may stray outside the bounds. */
    if (isfinite (prior->lower))
      sum = fw_add (sum, fw_require (fw_sub (x, fw_const (prior->lower))));
    if (isfinite (prior->upper))
      sum = fw_add (sum, fw_require (fw_sub (fw_const (prior->upper), x)));
  }
  return sum;
}

void
eval_set_theta (FwEval *eval)
{
  const FwModel *model = eval->model;
  for (guint i = 0; i < model->parameters->len; i++) {
    const Parameter *parameter = model_parameter (model, i);
    eval->theta[i] = parameter->coordinate < 0 ? fw_const (parameter->prior.a)
                                               : eval->inputs[parameter->coordinate];
  }
  eval->log_likelihood = fw_const (0);
  eval->n_guides = 0;
  if (model->transform)
    model->transform (eval, eval->theta, model->data);
  eval->log_prior = fw_add (eval->log_prior, latent_priors (eval));
}

void
eval_start (FwEval *eval, const double *coordinates)
{
  map_coordinates (eval, coordinates);
  fw_tape_start (eval->tape, eval->values, eval->inputs, eval->model->n);
  eval_set_theta (eval);
}

double
eval_log_density (const double *coordinates, double *gradient, gpointer data)
{
  FwEval *eval = data;
  eval_start (eval, coordinates);
  eval->model->sum (eval, eval->theta, eval->model->data);
  const FwVar total = fw_add (fw_add (eval->log_prior, eval->other_density), eval->log_likelihood);
  fw_tape_gradient (eval->tape, total, gradient);
  for (const Mapped *mapped = eval->mapped; mapped < eval->mapped + eval->n_mapped; mapped++)
    gradient[mapped->coordinate] =
      gradient[mapped->coordinate] * mapped->by_u + mapped->density_by_u;
  return total.value;
}

void
eval_values (FwEval *eval, const double *coordinates, GArray *terms)
{
  map_coordinates (eval, coordinates);
  for (gsize k = 0; k < eval->model->n; k++)
    eval->inputs[k] = fw_const (eval->values[k]);
  eval->terms = terms;
  eval->n_terms = 0;
  eval_set_theta (eval);
  (terms ? eval->model->terms : eval->model->sum) (eval, eval->theta, eval->model->data);
  if (terms)
    g_array_set_size (terms, eval->n_terms);
  eval->terms = NULL;
}

double
eval_all_priors (FwEval *eval, gboolean first_call)
{
  /* The first call finds out whether the equation is worth running again. */
  if (eval->model->has_quick_form && (first_call || eval->has_own_prior)) {
    eval->own_prior = fw_const (0);
    eval->model->likelihood (eval, eval->theta, eval->model->data);
  }
  return eval->log_prior.value + eval->own_prior.value;
}
