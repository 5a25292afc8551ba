/* One chain of the No-U-Turn sampler (Hoffman & Gelman 2014), with multinomial sampling along the
 * path (Betancourt 2017). It knows nothing of models, and allocates only in nuts_new.
 *
 * It calls no density itself, but asks for one point at a time, so that the points of several
 * chains can be evaluated together:
 *
 *   nuts_begin (nuts, ...);
 *   do evaluate (nuts_wanted (nuts)); while (!nuts_advance (nuts)); */
#pragma once

#include "bayes/metric.h"

#include <fishway/random.h>

enum { NUTS_MOST_DOUBLINGS = 10 };

typedef struct Nuts Nuts;

/* The vectors have room for quads_room (n), and are 0 past n. */
typedef struct {
  double *position, *gradient;
  double log_density;
} Point;

typedef struct {
  double accept; /* the mean acceptance probability along the path */
  gsize steps;
  gboolean diverged;
  gboolean cut_short; /* at the most doublings, before it turned */
} Transition;

/* The chain borrows both. */
Nuts *nuts_new (const Metric *metric, gsl_rng *random);
void nuts_free (Nuts *nuts);

/* Where the chain is. Between transitions it may be moved, to a point with a finite density. */
Point *nuts_state (Nuts *nuts);

/* With no doublings allowed, it takes one step and stays where it was: a trial of the step size. */
void nuts_begin (Nuts *nuts, double step_size, int most_doublings);
/* The point whose density and gradient are to be filled in. */
Point *nuts_wanted (Nuts *nuts);
/* NULL until the transition is over. */
const Transition *nuts_advance (Nuts *nuts);
