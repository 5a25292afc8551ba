/* A chain's warm-up, which tunes its step size, its metric and its guides. */
#pragma once

#include "bayes/target.h"

typedef struct {
  /* To be set before warmup_start. */
  Target *target;
  Nuts *nuts;
  Metric *metric;
  double *guides; /* NULL if the model has none */
  MetricForm form;
  gsize length; /* it is shortened if the chain settles */
  double target_accept;

  gsize iteration;
  double step_size; /* for the next iteration; after the last, for sampling */
  int most_doublings;
  double count, centre, mean_shortfall, mean_log_step;

  gsize window_start, window_end, last_stretch, stride;
  Window window;
  double halves[2], squares;  /* sums of the log density over the window */
  double steps, steps_before; /* gradients an iteration, in it and in the one before */
  double diverged;            /* the share of its iterations that did */
  double caution;             /* see guides_learn */
} Warmup;

void warmup_start (Warmup *warmup);
/* After each of its transitions. */
void warmup_adapt (Warmup *warmup, const Transition *transition);
void warmup_clear (Warmup *warmup);
