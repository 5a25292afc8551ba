/* Running a fit's chains: those of a recorded model share a thread, four to a vector. Each has its
 * own random stream and its own part of every result, so nothing depends on how many threads there
 * are. */
#include "bayes/model-private.h"
#include "bayes/warmup.h"

enum { MOST_FOR_DENSE = 100 };

typedef struct {
  gsize number;
  gsl_rng *random;
  Metric metric;
  Warmup warmup;
  gsize iteration; /* after the warm-up */
  gsize cut_short;
} Chain;

typedef struct {
  FwFit *fit;
  Start start;
  Warmup settings;
  gsize width, batches;
  Pointwise *pointwise;                    /* of each chain */
  gsize next_batch, iterations, cut_short; /* atomic */
  gint unstarted;                          /* likewise */
} Sampler;

static gboolean
chain_start (const Sampler *sampler, Target *target, Chain *chain)
{
  const FwModel *model = sampler->fit->model;
  const Start *start = &sampler->start;
  chain->random = fw_random_new (fw_task_seed (model->task), FIRST_CHAIN_STREAM + chain->number);
  metric_init (&chain->metric, model->n, start->covariance, start->at_mode);
  if (sampler->settings.form == METRIC_DIAGONAL)
    metric_make_diagonal (&chain->metric);
  chain->warmup = sampler->settings;
  chain->warmup.target = target;
  chain->warmup.metric = &chain->metric;
  chain->warmup.nuts = nuts_new (&chain->metric, chain->random);
  chain->warmup.guides = fit_guides (sampler->fit, chain->number);
  if (!start_draw (start, target, chain->random, chain->number, nuts_state (chain->warmup.nuts)))
    return FALSE;
  warmup_start (&chain->warmup);
  nuts_begin (chain->warmup.nuts, chain->warmup.step_size, chain->warmup.most_doublings);
  return TRUE;
}

static void
chain_clear (Chain *chain)
{
  nuts_free (chain->warmup.nuts);
  warmup_clear (&chain->warmup);
  metric_clear (&chain->metric);
  gsl_rng_free (chain->random);
}

static void
count_iterations (Sampler *sampler, gsize more)
{
  const FwFit *fit = sampler->fit;
  const gsize done = __atomic_add_fetch (&sampler->iterations, more, __ATOMIC_RELAXED);
  fw_progress (fit->model->task, (double) done
                                   / (double) (fit->chains * sampler->settings.length
                                               + fit->size * fit->model->thin));
}

/* FALSE once the chain has all its draws. A draw has diverged if any path since the last one did.
 */
static gboolean
chain_go_on (Sampler *sampler, Chain *chain, const Transition *transition)
{
  FwFit *fit = sampler->fit;
  const gsize n = fit->model->n, thin = fit->model->thin, planned = chain->warmup.length;
  Warmup *warmup = &chain->warmup;
  if (warmup->iteration < warmup->length) {
    warmup_adapt (warmup, transition);
  } else {
    const gsize draw = chain->number * fit->draws + chain->iteration++ / thin;
    fit->diverged[draw] |= transition->diverged;
    chain->cut_short += transition->cut_short;
    memcpy (fit->coordinates + draw * n, nuts_state (warmup->nuts)->position, n * sizeof (double));
  }
  count_iterations (sampler, 1 + planned - warmup->length);
  if (chain->iteration == fit->draws * thin)
    return FALSE;
  nuts_begin (warmup->nuts, warmup->step_size, warmup->most_doublings);
  return TRUE;
}

static void
run_batch (Sampler *sampler, gsize first, gsize n)
{
  g_autoptr (Target) target = target_new (sampler->fit->model);
  Chain chains[LANES] = { { 0 } };
  Point *wanted[LANES] = { NULL };
  const double *guides[LANES] = { NULL };
  gboolean started = TRUE;
  for (gsize lane = 0; lane < n; lane++) {
    chains[lane].number = first + lane;
    started &= chain_start (sampler, target, &chains[lane]);
    wanted[lane] = started ? nuts_wanted (chains[lane].warmup.nuts) : NULL;
    guides[lane] = chains[lane].warmup.guides;
  }
  for (gsize running = started ? n : 0; running > 0;) {
    target_evaluate (target, wanted, guides, n);
    for (gsize lane = 0; lane < n; lane++) {
      if (!wanted[lane])
        continue;
      const Transition *over = nuts_advance (chains[lane].warmup.nuts);
      const gboolean going = !over || chain_go_on (sampler, &chains[lane], over);
      wanted[lane] = going ? nuts_wanted (chains[lane].warmup.nuts) : NULL;
      running -= !going;
    }
  }
  for (gsize lane = 0; lane < n; lane++) {
    __atomic_add_fetch (&sampler->cut_short, chains[lane].cut_short, __ATOMIC_RELAXED);
    chain_clear (&chains[lane]);
  }
  if (started)
    keep_draws (sampler->fit, first, n, sampler->pointwise + first);
  else
    g_atomic_int_set (&sampler->unstarted, TRUE);
}

static gpointer
run_batches (gpointer data)
{
  Sampler *sampler = data;
  for (gsize batch = 0; (batch = __atomic_fetch_add (&sampler->next_batch, 1, __ATOMIC_RELAXED))
                        < sampler->batches;) {
    const gsize first = batch * sampler->width;
    run_batch (sampler, first, MIN (sampler->width, sampler->fit->chains - first));
  }
  return NULL;
}

/* By name, since a plugin built for 0.1.0 lists only two of them. */
static MetricForm
metric_form (const FwModel *model)
{
  const char *name = fw_param_text (model->task, "metric");
  if (!name)
    return model->n <= MOST_FOR_DENSE ? METRIC_DENSE : METRIC_LOW_RANK;
  return g_str_equal (name, "dense")      ? METRIC_DENSE
         : g_str_equal (name, "diagonal") ? METRIC_DIAGONAL
                                          : METRIC_LOW_RANK;
}

gboolean
sample_chains (FwFit *fit, GError **error)
{
  FwTask *task = fit->task;
  const gsize width = target_width (fit->model);
  Sampler sampler = {
    fit,
    start_find (fit->model),
    { .form = metric_form (fit->model),
      .length = fw_param_integer (task, "warmup"),
      .target_accept = fw_param_number (task, "target_accept") },
    width,
    (fit->chains + width - 1) / width,
    fw_new (task, Pointwise, fit->chains),
  };

  /* Not a GThreadPool: one in a forked child hangs if its parent ever had one. */
  const gsize helpers = MIN (fw_task_threads (task), sampler.batches) - 1;
  GThread **threads = fw_new (task, GThread *, helpers);
  for (gsize i = 0; i < helpers; i++)
    threads[i] = g_thread_try_new ("chain", run_batches, &sampler, NULL);
  run_batches (&sampler);
  for (gsize i = 0; i < helpers; i++)
    if (threads[i])
      g_thread_join (threads[i]);

  if (sampler.unstarted)
    return start_explain_failure (&sampler.start, fit->model, error);
  for (gsize draw = 0; draw < fit->size; draw++)
    fit->divergences += fit->diverged[draw];
  fit->cut_short = sampler.cut_short / fit->model->thin;
  compute_waic (fit, sampler.pointwise);
  return TRUE;
}
