/* From the coordinates of the draws to their parameters, deviance and WAIC. */
#include "bayes/model-private.h"

#include <fishway/vector.h>

FW_VECTORISED static void
add_terms (gsize n, const double *restrict terms, const double *restrict first,
           double *restrict sums, double *restrict squares, double *restrict likelihoods)
{
  for (gsize i = 0; i < n; i++) {
    const double change = terms[i] - first[i];
    sums[i] += change;
    squares[i] += change * change;
    likelihoods[i] += fw_vector_exp (change);
  }
}

static void
keep_terms (FwFit *fit, Pointwise *chain, gsize draw, const double *terms, const GArray *counts)
{
  const gsize n = counts->len;
  if (!chain->counts) {
    double *room = fw_new (fit->task, double, 5 * n);
    const Pointwise own = { n, room, room + n, room + 2 * n, room + 3 * n, room + 4 * n };
    for (gsize i = 0; i < n; i++) {
      own.counts[i] = g_array_index (counts, double, i);
      own.first[i] = terms[i];
    }
    *chain = own;
  }
  if (n != chain->n)
    g_error ("the likelihood has %zu terms at one draw and %zu at another", chain->n, n);
  add_terms (n, terms, chain->first, chain->sums, chain->squares, chain->likelihoods);
  for (gsize i = 0; i < n; i++)
    fit->deviance[draw] -= 2 * g_array_index (counts, double, i) * terms[i];
}

static void
keep_from_tape (FwFit *fit, gsize number, Pointwise *chain)
{
  const FwModel *model = fit->model;
  g_autoptr (FwEval) eval = eval_new (model);
  g_autoptr (GArray) terms = g_array_new (FALSE, FALSE, sizeof (Term));
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double)),
                     counts = g_array_copy (values);
  for (gsize draw = number * fit->draws; draw < (number + 1) * fit->draws; draw++) {
    eval_values (eval, fit->coordinates + draw * model->n, terms);
    for (guint i = 0; i < model->parameters->len; i++)
      fit->values[i * fit->size + draw] = eval->theta[i].value;
    fit->log_prior[draw] = eval_all_priors (eval, draw % fit->draws == 0);
    g_array_set_size (values, terms->len);
    g_array_set_size (counts, terms->len);
    for (guint i = 0; i < terms->len; i++) {
      g_array_index (values, double, i) = g_array_index (terms, Term, i).log_likelihood.value;
      g_array_index (counts, double, i) = g_array_index (terms, Term, i).count;
    }
    keep_terms (fit, chain, draw, (gpointer) values->data, counts);
  }
  if (number == 0)
    fit->has_own_prior = eval->has_own_prior;
}

/* A chain's draws go through the program four at a time. */
static void
keep_from_program (FwFit *fit, gsize number, Pointwise *chain)
{
  const FwModel *model = fit->model;
  const Compiled *compiled = model->compiled;
  const gsize parameters = model->parameters->len, end = (number + 1) * fit->draws;
  g_autoptr (Lanes) lanes = lanes_new (compiled->values);
  g_autofree double *terms = g_new0 (double, compiled->counts->len + 1);
  for (gsize lane = 0; lane < LANES; lane++)
    lanes_set (lanes, lane, model->n, fit_guides (fit, number), GUIDE_NUMBERS * compiled->n_guides);
  for (gsize first = number * fit->draws; first < end; first += LANES) {
    const gsize n = MIN (LANES, end - first);
    for (gsize lane = 0; lane < n; lane++)
      lanes_set (lanes, lane, 0, fit->coordinates + (first + lane) * model->n, model->n);
    lanes_run (lanes);
    for (gsize i = 0; i < parameters; i++)
      for (gsize lane = 0; lane < n; lane++)
        fit->values[i * fit->size + first + lane] = lanes_output (lanes, lane, 1 + i);
    for (gsize lane = 0; lane < n; lane++) {
      fit->log_prior[first + lane] = lanes_output (lanes, lane, 0);
      lanes_get (lanes, lane, 1 + parameters, terms, compiled->counts->len);
      keep_terms (fit, chain, first + lane, terms, compiled->counts);
    }
  }
  if (number == 0)
    fit->has_own_prior = compiled->has_own_prior;
}

void
keep_draws (FwFit *fit, gsize first, gsize n, Pointwise *chains)
{
  for (gsize i = 0; i < n; i++)
    (fit->model->compiled ? keep_from_program : keep_from_tape) (fit, first + i, &chains[i]);
}

/* WAIC = -2 sum (ln mean likelihood - variance of the log-likelihood): Gelman, Hwang & Vehtari
 * 2014. */
void
compute_waic (FwFit *fit, const Pointwise *chains)
{
  const double draws = (double) fit->draws, size = (double) fit->size;
  double log_predictive = 0;
  for (gsize i = 0; i < chains->n; i++) {
    double peak = -HUGE_VAL, sum = 0, squares = 0, likelihood = 0;
    for (gsize c = 0; c < fit->chains; c++)
      peak = fmax (peak, chains[c].first[i]);
    for (gsize c = 0; c < fit->chains; c++) {
      const double shift = chains[c].first[i] - peak;
      sum += chains[c].sums[i] + draws * shift;
      squares += chains[c].squares[i] + shift * (2 * chains[c].sums[i] + draws * shift);
      likelihood += chains[c].likelihoods[i] * exp (shift);
    }
    log_predictive += chains->counts[i] * (peak + log (likelihood / size));
    fit->p_waic += chains->counts[i] * (squares - sum * sum / size) / (size - 1);
  }
  fit->waic = -2 * (log_predictive - fit->p_waic);
}
