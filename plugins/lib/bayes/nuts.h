/* One chain of the No-U-Turn sampler (Hoffman & Gelman 2014), with multinomial sampling along the
 * path (Betancourt 2017). It knows nothing of models, and allocates only in nuts_new. */
#pragma once

#include "bayes/metric.h"

#include <fishway/random.h>
#include <fishway/solve.h>

enum { NUTS_MOST_DOUBLINGS = 10 };

typedef struct Nuts Nuts;

typedef struct {
  double accept; /* the mean acceptance probability along the path */
  gsize steps;
  gboolean diverged;
  gboolean cut_short; /* at NUTS_MOST_DOUBLINGS, before it turned */
} Transition;

/* `log_density` must be finite at `start`. The chain borrows the rest. */
Nuts *nuts_new (FwObjective log_density, gpointer data, const double *start, Metric *metric,
                gsl_rng *random);
void nuts_free (Nuts *nuts);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Nuts, nuts_free)

const double *nuts_position (const Nuts *nuts);
Transition nuts_step (Nuts *nuts, double step_size);
/* To be called whenever the metric changes. Returns a step size, from doubling or halving the one
 * given, at which one step is accepted about four times in five. */
double nuts_restart (Nuts *nuts, double step_size);

/* The warm-up (warmup.c), which tunes the step size and the metric. */
typedef struct {
  gsize length, iteration;
  gsize slow_start, slow_end; /* the metric is learnt between these, in windows that double */
  gsize window, window_end;
  double target_accept;
  double step_size; /* for the next iteration; after the last, for sampling */
  double count, centre, mean_shortfall, mean_log_step;
} Warmup;

Warmup warmup_start (Nuts *nuts, gsize length, double target_accept);
void warmup_step (Warmup *warmup, Nuts *nuts, Metric *metric);
