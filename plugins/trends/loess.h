/* Local polynomial regression with tricube weights, fitted exactly at each point: R's
 * loess (surface = "direct", statistics = "exact"). */
#pragma once

#include <glib.h>

/* The caller sets the fields up to `degree`. The `t` are all different, and `degree` is 1 or 2. */
typedef struct {
  const double *t, *y;
  gsize n;
  double span;
  int degree;
  /* The residual sd and its degrees of freedom, from loess_fit. */
  double sigma, df;
} Loess;

/* How many points each local fit reaches, and how many it needs. */
gsize loess_neighbours (const Loess *loess);
gsize loess_fewest_neighbours (const Loess *loess);

/* Needs enough neighbours. Takes n^2 memory and n^3 time. */
void loess_fit (Loess *loess);
/* The curve at `t0`, and its standard error in `se`. */
double loess_at (const Loess *loess, double t0, double *se);
