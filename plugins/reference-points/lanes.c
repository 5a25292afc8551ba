/* Roots by the method of Chandrupatla (1997): inverse quadratic interpolation where the last three
 * points allow it, and otherwise bisection. It keeps a bracket, and needs no branches. */
#include "lanes.h"

#include <fishway/vector.h>

/* Enough to bisect the whole range of numbers. */
enum { MOST_STEPS = 2000 };

gpointer
lanes_new (FwTask *task, gsize size, gsize n)
{
  return fw_own (task, g_aligned_alloc0 (n, size, G_ALIGNOF (Lanes)), g_aligned_free);
}

/* The root is between a, the latest point, and b. `root` is set once `open` is 0. */
typedef struct {
  Lanes a, b, at_a, at_b;
  Lanes trial, open, root;
} Search;

/* The point that is `share` of the way from a to b, but no closer than `margin` to either. */
static double
between (double a, double b, double share, double margin)
{
  const double width = fabs (b - a), step = MIN (MAX (share * width, margin), width - margin);
  return a + copysign (step, b - a);
}

FW_VECTORISED static void
narrow (Search *restrict search, const Lanes at_trial, double tolerance)
{
  for (int i = 0; i < LANES; i++) {
    const double a = search->trial[i], fa = at_trial[i];
    const double old_a = search->a[i], old_fa = search->at_a[i];
    const double old_b = search->b[i], old_fb = search->at_b[i];
    /* c is the end that the trial replaces. */
    const double same_side = copysign (1, fa) * copysign (1, old_fa);
    const double b = same_side > 0 ? old_b : old_a, fb = same_side > 0 ? old_fb : old_fa;
    const double c = same_side > 0 ? old_a : old_b, fc = same_side > 0 ? old_fa : old_fb;

    const double xi = (a - b) / (c - b), phi = (fa - fb) / (fc - fb), secant = fa / (fa - fb);
    const double quadratic = (secant * fc + (c - a) / (b - a) * fa / (fc - fa) * fb) / (fc - fb);
    const double room = MIN (xi - phi * phi, 1 - xi - (1 - phi) * (1 - phi));
    const double margin = tolerance / 2 + 2 * DBL_EPSILON * fabs (a);
    search->trial[i] = between (a, b, room > 0 ? quadratic : 0.5, margin);
    search->a[i] = a;
    search->b[i] = b;
    search->at_a[i] = fa;
    search->at_b[i] = fb;

    /* A value that is NaN ends the search too, with a root that is NaN. */
    const double open = search->open[i], root = search->root[i];
    const double width = fabs (fa) > 0 ? fabs (b - a) : 0;
    const double best = fa == 0 ? a : a + secant * (b - a);
    search->root[i] = open > 0 ? best : root;
    search->open[i] = width > 2 * margin ? open : 0;
  }
}

static gboolean
any_open (const Search *search)
{
  for (int i = 0; i < LANES; i++)
    if (search->open[i] > 0)
      return TRUE;
  return FALSE;
}

void
lanes_root (LaneFunction function, gconstpointer data, const Bracket *bracket, double tolerance,
            Lanes root)
{
  Search search;
  for (int i = 0; i < LANES; i++) {
    const double above = bracket->at_lower[i], below = bracket->at_upper[i];
    search.a[i] = bracket->lower[i];
    search.b[i] = bracket->upper[i];
    search.at_a[i] = above;
    search.at_b[i] = below;
    search.trial[i] = search.a[i] + above / (above - below) * (search.b[i] - search.a[i]);
    search.open[i] = above > 0 && below < 0;
    search.root[i] = above == 0 ? search.a[i] : below == 0 ? search.b[i] : (double) NAN;
  }
  for (int step = 0; step < MOST_STEPS && any_open (&search); step++) {
    Lanes at_trial;
    function (search.trial, data, at_trial);
    narrow (&search, at_trial, tolerance);
  }
  for (int i = 0; i < LANES; i++)
    root[i] = search.open[i] > 0 ? (double) NAN : search.root[i];
}
