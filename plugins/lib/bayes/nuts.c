#include "bayes/nuts.h"

#include "stats/quads.h"

#include <gsl/gsl_randist.h>

/* Each level of the tree holds at most three leaves, and so do the path and the step in hand. */
enum { LEAVES = 3 * (NUTS_MOST_DOUBLINGS + 3), LEAF_VECTORS = 4 };

static const double divergent_energy = 1000;

/* One point of a path. Leaves are shared and never copied. `force` is the whitened gradient. */
typedef struct {
  Point at;
  double *momentum, *force;
  int holders;
} Leaf;

/* A stretch of a path: its ends, the sum of its momenta, and a point drawn from it with probability
 * in proportion to exp(-energy). */
typedef struct {
  Leaf *first, *last, *chosen;
  const double *sum;
  double weight;
} Stretch;

struct Nuts {
  gsize n; /* of every vector: the coordinates, and then zeros up to a multiple of four */
  const Metric *metric;
  gsl_rng *random;
  Leaf leaves[LEAVES], *spare[LEAVES];
  gsize n_spare;
  double *sums; /* a vector for the path, and for each of `parts` */

  Stretch path; /* its `chosen` is the chain's state, and its `last` the end that grows */
  Stretch parts[NUTS_MOST_DOUBLINGS + 1]; /* of the doubling in hand, longest first */
  gsize n_parts, steps;                   /* likewise */
  Leaf *next;
  int doublings, most_doublings;
  double step;   /* negative, backwards in time */
  double energy; /* at the start of the path */
  Transition transition;
};

static Leaf *
hold (Leaf *leaf)
{
  leaf->holders++;
  return leaf;
}

static void
release (Nuts *nuts, Leaf *leaf)
{
  if (--leaf->holders == 0)
    nuts->spare[nuts->n_spare++] = leaf;
}

static Stretch
stretch_of_one (Leaf *leaf, double weight)
{
  return (Stretch){ hold (leaf), hold (leaf), hold (leaf), leaf->momentum, weight };
}

/* The first half of a leapfrog step, up to where it needs the gradient. */
static void
leap_from (Nuts *nuts, const Leaf *from)
{
  Leaf *to = nuts->next = nuts->spare[--nuts->n_spare];
  const double half = nuts->step / 2;
  for (gsize i = 0, n = nuts->n; i < n; i += 4)
    QUAD (to->momentum + i) = QUAD (from->momentum + i) + half * QUAD (from->force + i);
  metric_drift (nuts->metric, from->at.position, nuts->step, to->momentum, to->at.position);
}

static double
energy_of (const Nuts *nuts, const Leaf *leaf)
{
  const double energy =
    quads_dot (leaf->momentum, leaf->momentum, nuts->n) / 2 - leaf->at.log_density;
  return isfinite (energy) ? energy : HUGE_VAL;
}

/* The second half. */
static Stretch
land (Nuts *nuts)
{
  Leaf *leaf = nuts->next;
  const double half = nuts->step / 2;
  metric_whiten (nuts->metric, leaf->at.gradient, leaf->force);
  for (gsize i = 0, n = nuts->n; i < n; i += 4)
    QUAD (leaf->momentum + i) += half * QUAD (leaf->force + i);
  const double error = energy_of (nuts, leaf) - nuts->energy, weight = exp (MIN (-error, 700));
  nuts->transition.steps++;
  nuts->transition.accept += MIN (weight, 1);
  nuts->transition.diverged = error > divergent_energy;
  return stretch_of_one (leaf, weight);
}

static gboolean
is_positive (const Quad *parts)
{
  return ((*parts)[0] + (*parts)[2]) + ((*parts)[1] + (*parts)[3]) > 0;
}

/* Extends `a` by `b`, taking b's point with the given chance. FALSE if the whole has turned back,
 * which is when the momentum at an end points against the sum; or if either half with one point of
 * the other has, since the whole alone can miss a full orbit. */
static gboolean
join (Nuts *nuts, Stretch *a, const Stretch *b, double chance, double *sum)
{
  const double *a_first = a->first->momentum, *a_last = a->last->momentum, *a_sum = a->sum;
  const double *b_first = b->first->momentum, *b_last = b->last->momentum, *b_sum = b->sum;
  Quad along[6] = { { 0 } };
  for (gsize i = 0, n = nuts->n; i < n; i += 4) {
    const Quad whole = QUAD (a_sum + i) + QUAD (b_sum + i);
    const Quad early = QUAD (a_sum + i) + QUAD (b_first + i);
    const Quad late = QUAD (a_last + i) + QUAD (b_sum + i);
    along[0] += QUAD (a_first + i) * whole;
    along[1] += QUAD (b_last + i) * whole;
    along[2] += QUAD (a_first + i) * early;
    along[3] += QUAD (b_first + i) * early;
    along[4] += QUAD (a_last + i) * late;
    along[5] += QUAD (b_last + i) * late;
    QUAD (sum + i) = whole;
  }
  gboolean straight = TRUE;
  for (gsize k = 0; k < G_N_ELEMENTS (along); k++)
    straight &= is_positive (&along[k]);

  const gboolean moves = gsl_rng_uniform (nuts->random) < chance;
  release (nuts, a->last);
  release (nuts, b->first);
  release (nuts, moves ? a->chosen : b->chosen);
  *a = (Stretch){ a->first, b->last, moves ? b->chosen : a->chosen, sum, a->weight + b->weight };
  return straight;
}

static void
start_doubling (Nuts *nuts)
{
  if (gsl_rng_uniform (nuts->random) < 0.5) {
    Leaf *other = nuts->path.first;
    nuts->path.first = nuts->path.last;
    nuts->path.last = other;
    nuts->step = -nuts->step;
  }
  nuts->n_parts = nuts->steps = 0;
  leap_from (nuts, nuts->path.last);
}

FW_VECTORISED static void
begin (Nuts *nuts)
{
  Leaf *state = nuts->path.chosen;
  nuts->n_spare = 0;
  for (Leaf *leaf = nuts->leaves + LEAVES; leaf-- > nuts->leaves;) {
    leaf->holders = 0;
    if (leaf != state)
      nuts->spare[nuts->n_spare++] = leaf;
  }
  for (gsize i = 0; i < nuts->n; i++)
    state->momentum[i] = i < nuts->metric->n ? gsl_ran_gaussian_ziggurat (nuts->random, 1) : 0;
  metric_whiten (nuts->metric, state->at.gradient, state->force);
  nuts->energy = energy_of (nuts, state);
  nuts->path = stretch_of_one (state, 1);
  start_doubling (nuts);
}

void
nuts_begin (Nuts *nuts, double step_size, int most_doublings)
{
  nuts->step = step_size;
  nuts->doublings = 0;
  nuts->most_doublings = most_doublings;
  nuts->transition = (Transition){ 0 };
  begin (nuts);
}

/* FALSE if the path ends here. */
FW_VECTORISED static gboolean
advance (Nuts *nuts)
{
  nuts->parts[nuts->n_parts++] = land (nuts);
  if (nuts->transition.diverged || nuts->most_doublings == 0)
    return FALSE;
  /* The parts are the binary digits of the steps so far, so two of one length are a carry. */
  for (gsize count = ++nuts->steps; count % 2 == 0; count /= 2) {
    Stretch *b = &nuts->parts[--nuts->n_parts], *a = b - 1;
    if (!join (nuts, a, b, b->weight / (a->weight + b->weight),
               nuts->sums + nuts->n_parts * nuts->n))
      return FALSE;
  }
  if (nuts->steps < (gsize) 1 << nuts->doublings) {
    leap_from (nuts, nuts->parts[nuts->n_parts - 1].last);
    return TRUE;
  }
  /* Favouring the new half moves the chain further, and leaves the target as it is. */
  if (!join (nuts, &nuts->path, nuts->parts, nuts->parts->weight / nuts->path.weight, nuts->sums))
    return FALSE;
  nuts->transition.cut_short = ++nuts->doublings == nuts->most_doublings;
  if (!nuts->transition.cut_short)
    start_doubling (nuts);
  return !nuts->transition.cut_short;
}

const Transition *
nuts_advance (Nuts *nuts)
{
  if (advance (nuts))
    return NULL;
  nuts->transition.accept /= (double) nuts->transition.steps;
  return &nuts->transition;
}

Point *
nuts_wanted (Nuts *nuts)
{
  return &nuts->next->at;
}

Point *
nuts_state (Nuts *nuts)
{
  return &nuts->path.chosen->at;
}

Nuts *
nuts_new (const Metric *metric, gsl_rng *random)
{
  const gsize n = quads_room (metric->n), sums = NUTS_MOST_DOUBLINGS + 2;
  Nuts *nuts = g_new (Nuts, 1);
  *nuts = (Nuts){ n, metric, random };
  nuts->sums = quads_new ((sums + (gsize) LEAVES * LEAF_VECTORS) * n);
  for (gsize i = 0; i < LEAVES; i++) {
    double *own = nuts->sums + (sums + i * LEAF_VECTORS) * n;
    nuts->leaves[i] = (Leaf){ { own, own + n }, own + 2 * n, own + 3 * n };
  }
  nuts->path.chosen = nuts->leaves;
  return nuts;
}

void
nuts_free (Nuts *nuts)
{
  g_aligned_free (nuts->sums);
  g_free (nuts);
}
