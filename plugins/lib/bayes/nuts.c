#include "bayes/nuts.h"

#include "stats/quads.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

static const double divergent_energy = 1000;

/* `force` is the whitened gradient. It follows `position` in memory, so the two copy as one. */
typedef struct {
  double log_density;
  double *position, *force;
} Point;

/* The moving end of a path. */
typedef struct {
  Point at;
  double *momentum;
} End;

/* A stretch of a path: its momenta at either end and summed, and a point drawn from it with
 * probability in proportion to exp(-energy). */
typedef struct {
  double *first, *last, *sum;
  double weight;
  Point chosen;
} Stretch;

struct Nuts {
  gsize n; /* of every vector: the coordinates, and then zeros up to a multiple of four */
  FwObjective log_density;
  gpointer data;
  Metric *metric;
  gsl_rng *random;
  double *gradient;
  End ends[2];  /* backwards and forwards in time */
  Stretch path; /* its `chosen` is the chain's state */
  Stretch spare[NUTS_MOST_DOUBLINGS + 1];
  double energy; /* at the start of the path */
  Transition transition;
  double *memory;
};

static void
copy_vector (const Nuts *nuts, double *to, const double *from)
{
  memcpy (to, from, nuts->n * sizeof (double));
}

static void
copy_point (const Nuts *nuts, Point *to, const Point *from)
{
  to->log_density = from->log_density;
  memcpy (to->position, from->position, 2 * nuts->n * sizeof (double));
}

#define SWAP(a, b)                                                                                 \
  do {                                                                                             \
    const __typeof__ (a) kept = (a);                                                               \
    (a) = (b);                                                                                     \
    (b) = kept;                                                                                    \
  } while (0)

static void
add_scaled (const Nuts *nuts, double *to, double scale, const double *from)
{
  for (gsize i = 0, n = nuts->n; i < n; i += 4)
    QUAD (to + i) += scale * QUAD (from + i);
}

static void
evaluate (Nuts *nuts, Point *point)
{
  point->log_density = nuts->log_density (point->position, nuts->gradient, nuts->data);
  metric_whiten (nuts->metric, nuts->gradient, point->force);
}

static double
energy_of (const Nuts *nuts, const End *end)
{
  const double energy = quads_dot (end->momentum, end->momentum, nuts->n) / 2 - end->at.log_density;
  return isfinite (energy) ? energy : HUGE_VAL;
}

static void
leapfrog (Nuts *nuts, End *end, double step)
{
  add_scaled (nuts, end->momentum, step / 2, end->at.force);
  metric_drift (nuts->metric, step, end->momentum, end->at.position);
  evaluate (nuts, &end->at);
  add_scaled (nuts, end->momentum, step / 2, end->at.force);
}

static void
stretch_of_one (const Nuts *nuts, Stretch *stretch, const End *end, double weight)
{
  copy_vector (nuts, stretch->first, end->momentum);
  copy_vector (nuts, stretch->last, end->momentum);
  copy_vector (nuts, stretch->sum, end->momentum);
  copy_point (nuts, &stretch->chosen, &end->at);
  stretch->weight = weight;
}

/* Whether the momenta at both ends still point along the sum of the two parts. */
static gboolean
goes_on (gsize n, const double *first, const double *last, const double *part, const double *rest)
{
  return quads_dot (first, part, n) + quads_dot (first, rest, n) > 0
         && quads_dot (last, part, n) + quads_dot (last, rest, n) > 0;
}

/* Extends `a` by `b`, taking b's point with the given chance. FALSE if the whole has turned back,
 * or either half with one point of the other has: the whole alone can miss a full orbit. */
FW_VECTORISED static gboolean
join (Nuts *nuts, Stretch *a, Stretch *b, double chance, gboolean single_points)
{
  const gsize n = nuts->n;
  const gboolean straight = goes_on (n, a->first, b->last, a->sum, b->sum)
                            && (single_points
                                || (goes_on (n, a->first, b->first, a->sum, b->first)
                                    && goes_on (n, a->last, b->last, a->last, b->sum)));
  if (gsl_rng_uniform (nuts->random) < chance)
    SWAP (a->chosen, b->chosen);
  add_scaled (nuts, a->sum, 1, b->sum);
  SWAP (a->last, b->last);
  a->weight += b->weight;
  return straight;
}

/* FALSE if the step diverges. */
FW_VECTORISED static gboolean
take_step (Nuts *nuts, End *end, double step, Stretch *out)
{
  leapfrog (nuts, end, step);
  const double error = energy_of (nuts, end) - nuts->energy;
  stretch_of_one (nuts, out, end, exp (MIN (-error, 700)));
  nuts->transition.steps++;
  nuts->transition.accept += MIN (out->weight, 1);
  nuts->transition.diverged = error > divergent_energy;
  return !nuts->transition.diverged;
}

/* Takes 2^doublings steps. FALSE if they diverge or turn, which makes `out` unusable. */
static gboolean
build (Nuts *nuts, End *end, double step, int doublings, Stretch *out)
{
  if (doublings == 0)
    return take_step (nuts, end, step, out);
  Stretch *second = &nuts->spare[doublings];
  return build (nuts, end, step, doublings - 1, out)
         && build (nuts, end, step, doublings - 1, second)
         && join (nuts, out, second, second->weight / (out->weight + second->weight),
                  doublings == 1);
}

static void
launch (Nuts *nuts, End *end)
{
  copy_point (nuts, &end->at, &nuts->path.chosen);
  for (gsize i = 0; i < nuts->n; i++)
    end->momentum[i] = i < nuts->metric->n ? gsl_ran_gaussian_ziggurat (nuts->random, 1) : 0;
  nuts->energy = energy_of (nuts, end);
}

Transition
nuts_step (Nuts *nuts, double step_size)
{
  Stretch *path = &nuts->path, *more = &nuts->spare[0];
  launch (nuts, &nuts->ends[0]);
  copy_point (nuts, &nuts->ends[1].at, &path->chosen);
  copy_vector (nuts, nuts->ends[1].momentum, nuts->ends[0].momentum);
  stretch_of_one (nuts, path, &nuts->ends[0], 1);
  nuts->transition = (Transition){ 0 };

  gboolean going = TRUE, last_is_forwards = TRUE;
  for (int doublings = 0; going && doublings < NUTS_MOST_DOUBLINGS; doublings++) {
    const gboolean forwards = gsl_rng_uniform (nuts->random) < 0.5;
    if (forwards != last_is_forwards)
      SWAP (path->first, path->last);
    last_is_forwards = forwards;
    /* Favouring the new half moves the chain further, and leaves the target as it is. */
    going = build (nuts, &nuts->ends[forwards], forwards ? step_size : -step_size, doublings, more)
            && join (nuts, path, more, more->weight / path->weight, doublings == 0);
  }
  nuts->transition.cut_short = going;
  nuts->transition.accept /= (double) nuts->transition.steps;
  return nuts->transition;
}

double
nuts_restart (Nuts *nuts, double step_size)
{
  enum { MOST_HALVINGS = 60 };
  evaluate (nuts, &nuts->path.chosen);
  gboolean growing = FALSE;
  for (int trial = 0; trial < MOST_HALVINGS; trial++) {
    launch (nuts, &nuts->ends[0]);
    leapfrog (nuts, &nuts->ends[0], step_size);
    const gboolean accurate = nuts->energy - energy_of (nuts, &nuts->ends[0]) > log (0.8);
    if (trial > 0 && accurate != growing)
      break;
    growing = accurate;
    step_size *= growing ? 2 : 0.5;
  }
  return step_size;
}

const double *
nuts_position (const Nuts *nuts)
{
  return nuts->path.chosen.position;
}

static double *
carve (double **memory, gsize n)
{
  return (*memory += n) - n;
}

static Point
carve_point (double **memory, gsize n)
{
  double *both = carve (memory, 2 * n);
  return (Point){ 0, both, both + n };
}

static Stretch
carve_stretch (double **memory, gsize n)
{
  double *momenta = carve (memory, 3 * n);
  return (Stretch){ momenta, momenta + n, momenta + 2 * n, 0, carve_point (memory, n) };
}

Nuts *
nuts_new (FwObjective log_density, gpointer data, const double *start, Metric *metric,
          gsl_rng *random)
{
  const gsize n = quads_room (metric->n);
  Nuts *nuts = g_new0 (Nuts, 1);
  *nuts = (Nuts){ n, log_density, data, metric, random };
  const gsize vectors = 1 + 3 * G_N_ELEMENTS (nuts->ends) + 5 * (1 + G_N_ELEMENTS (nuts->spare));
  double *memory = nuts->memory = g_new0 (double, vectors *n + 1);

  nuts->gradient = carve (&memory, n);
  for (gsize i = 0; i < G_N_ELEMENTS (nuts->ends); i++) {
    nuts->ends[i].at = carve_point (&memory, n);
    nuts->ends[i].momentum = carve (&memory, n);
  }
  nuts->path = carve_stretch (&memory, n);
  for (gsize i = 0; i < G_N_ELEMENTS (nuts->spare); i++)
    nuts->spare[i] = carve_stretch (&memory, n);
  memcpy (nuts->path.chosen.position, start, metric->n * sizeof (double));
  return nuts;
}

void
nuts_free (Nuts *nuts)
{
  g_free (nuts->memory);
  g_free (nuts);
}
