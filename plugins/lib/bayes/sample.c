/* Running a fit's chains on threads. Each has its own random stream and its own part of every
 * result, so nothing depends on how many threads there are. */
#include "bayes/model-private.h"
#include "bayes/nuts.h"

#include <string.h>

/* Running sums over draws for one observation's term of WAIC. */
typedef struct {
  double count;         /* of identical observations */
  double mean, squares; /* of its log-likelihood */
  double peak, scaled;  /* its likelihood sums to scaled exp(peak) */
} Pointwise;

typedef struct {
  gboolean started, has_own_prior;
  gsize divergences, cut_short;
  GArray *pointwise;
} Chain;

typedef struct {
  FwFit *fit;
  Start start;
  gsize warmup;
  double target_accept;
  gboolean dense;
  Chain *chains;
  gsize next_chain, iterations; /* atomic */
} Sampler;

/* Merges sums over `n_more` draws into those over `n`. */
static void
pointwise_merge (Pointwise *sums, double n, Pointwise more, double n_more)
{
  if (n == 0) {
    *sums = more;
    return;
  }
  const double step = more.mean - sums->mean;
  sums->mean += step * n_more / (n + n_more);
  sums->squares += more.squares + step * step * n * n_more / (n + n_more);
  if (more.peak > sums->peak) {
    sums->scaled = more.scaled + sums->scaled * exp (sums->peak - more.peak);
    sums->peak = more.peak;
  } else {
    sums->scaled += more.scaled * exp (more.peak - sums->peak);
  }
}

static void
keep_draw (FwFit *fit, Chain *chain, gsize draw, const double *position, FwEval *eval,
           GArray *terms)
{
  const FwModel *model = fit->model;
  memcpy (fit->coordinates + draw * model->n, position, model->n * sizeof (double));
  eval_values (eval, position, terms);
  for (guint i = 0; i < model->parameters->len; i++)
    fit->values[i * fit->size + draw] = eval->theta[i].value;
  fit->deviance[draw] = -2 * eval->log_likelihood.value;

  const gsize before = draw % fit->draws;
  fit->log_prior[draw] = eval_all_priors (eval, before == 0);
  if (before > 0 && terms->len != chain->pointwise->len)
    g_error ("the likelihood has %u terms at one draw and %u at another", chain->pointwise->len,
             terms->len);
  g_array_set_size (chain->pointwise, terms->len);
  for (guint i = 0; i < terms->len; i++) {
    const Term term = g_array_index (terms, Term, i);
    pointwise_merge (&g_array_index (chain->pointwise, Pointwise, i), (double) before,
                     (Pointwise){ term.count, term.log_likelihood, 0, term.log_likelihood, 1 }, 1);
  }
}

static void
count_iteration (Sampler *sampler)
{
  const FwFit *fit = sampler->fit;
  const gsize done = __atomic_add_fetch (&sampler->iterations, 1, __ATOMIC_RELAXED);
  fw_progress (fit->model->task,
               (double) done / (double) (fit->chains * sampler->warmup + fit->size));
}

static void
run_chain (Sampler *sampler, gsize number)
{
  FwFit *fit = sampler->fit;
  const FwModel *model = fit->model;
  Chain *chain = &sampler->chains[number];
  g_autoptr (gsl_rng) random =
    fw_random_new (fw_task_seed (model->task), FIRST_CHAIN_STREAM + number);
  g_autoptr (FwEval) eval = eval_new (model);
  g_autoptr (GArray) terms = g_array_new (FALSE, FALSE, sizeof (Term));
  g_autofree double *start = g_new0 (double, model->n + 1);
  chain->started = start_draw (&sampler->start, eval, random, start);
  if (!chain->started)
    return;

  Metric metric;
  metric_init (&metric, model->n, sampler->dense, sampler->start.covariance,
               sampler->start.at_mode);
  g_autoptr (Nuts) nuts = nuts_new (eval_log_density, eval, start, &metric, random);
  Warmup warmup = warmup_start (nuts, sampler->warmup, sampler->target_accept);
  for (gsize i = 0; i < sampler->warmup; i++) {
    warmup_step (&warmup, nuts, &metric);
    count_iteration (sampler);
  }
  for (gsize i = 0; i < fit->draws; i++) {
    const Transition transition = nuts_step (nuts, warmup.step_size);
    fit->diverged[number * fit->draws + i] = transition.diverged;
    chain->divergences += transition.diverged;
    chain->cut_short += transition.cut_short;
    keep_draw (fit, chain, number * fit->draws + i, nuts_position (nuts), eval, terms);
    count_iteration (sampler);
  }
  chain->has_own_prior = eval->has_own_prior;
  metric_clear (&metric);
}

static gpointer
run_chains (gpointer data)
{
  Sampler *sampler = data;
  for (gsize number = 0; (number = __atomic_fetch_add (&sampler->next_chain, 1, __ATOMIC_RELAXED))
                         < sampler->fit->chains;)
    run_chain (sampler, number);
  return NULL;
}

/* WAIC = -2 sum (ln mean likelihood - variance of the log-likelihood): Gelman, Hwang & Vehtari
 * 2014. */
static void
compute_waic (FwFit *fit, const Chain *chains)
{
  double log_predictive = 0;
  for (guint i = 0; i < chains[0].pointwise->len; i++) {
    Pointwise sums = { 0 };
    for (gsize c = 0; c < fit->chains; c++)
      pointwise_merge (&sums, (double) (c * fit->draws),
                       g_array_index (chains[c].pointwise, Pointwise, i), (double) fit->draws);
    log_predictive += sums.count * (sums.peak + log (sums.scaled / (double) fit->size));
    fit->p_waic += sums.count * sums.squares / (double) (fit->size - 1);
  }
  fit->waic = -2 * (log_predictive - fit->p_waic);
}

gboolean
sample_chains (FwFit *fit, GError **error)
{
  FwTask *task = fit->model->task;
  Sampler sampler = {
    .fit = fit,
    .start = start_find (fit->model),
    .warmup = fw_param_integer (task, "warmup"),
    .target_accept = fw_param_number (task, "target_accept"),
    .dense = g_str_equal (fw_param_text (task, "metric"), "dense"),
    .chains = fw_new (task, Chain, fit->chains),
  };
  for (gsize c = 0; c < fit->chains; c++)
    sampler.chains[c].pointwise =
      fw_own (task, g_array_new (FALSE, TRUE, sizeof (Pointwise)), (GDestroyNotify) g_array_unref);

  /* Not a GThreadPool: one in a forked child hangs if its parent ever had one. */
  const gsize helpers = MIN (fw_task_threads (task), fit->chains) - 1;
  GThread **threads = fw_new (task, GThread *, helpers);
  for (gsize i = 0; i < helpers; i++)
    threads[i] = g_thread_try_new ("chain", run_chains, &sampler, NULL);
  run_chains (&sampler);
  for (gsize i = 0; i < helpers; i++)
    if (threads[i])
      g_thread_join (threads[i]);

  for (gsize c = 0; c < fit->chains; c++) {
    if (!sampler.chains[c].started)
      return start_explain_failure (&sampler.start, fit->model, error);
    fit->divergences += sampler.chains[c].divergences;
    fit->has_own_prior |= sampler.chains[c].has_own_prior;
    fit->cut_short += sampler.chains[c].cut_short;
  }
  compute_waic (fit, sampler.chains);
  return TRUE;
}
