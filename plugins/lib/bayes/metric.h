/* The sampler's estimate of the posterior covariance, held as its Cholesky factor L. Paths move in
 * whitened space, where the posterior is roughly a standard normal. */
#pragma once

#include <glib.h>

typedef struct {
  gsize n;
  gboolean dense;
  double *covariance;     /* n x n, or n variances */
  double *rows, *columns; /* of L, each padded with zeros; or in both the n scales */
  /* The window of draws from which the next estimate comes. */
  gsize count;
  double *mean, *squares, *step;
} Metric;

/* `covariance` is n x n if `full`, and otherwise n variances. */
void metric_init (Metric *metric, gsize n, gboolean dense, const double *covariance, gboolean full);
void metric_clear (Metric *metric);

/* The vectors of these two have room for quads_room (n), and are 0 past n. */

/* position += size L momentum */
void metric_drift (const Metric *metric, double size, const double *momentum, double *position);
/* L' gradient */
void metric_whiten (const Metric *metric, const double *gradient, double *whitened);

void metric_observe (Metric *metric, const double *position);
/* Takes the window's estimate, and starts a new window. */
void metric_update (Metric *metric);
