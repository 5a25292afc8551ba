/* The sampler's estimate of the posterior covariance, as F F'. Paths move in whitened space, where
 * the posterior is roughly a standard normal. F is a scale for each coordinate, times either a
 * triangle or I + U S U', which stretches a few directions. */
#pragma once

#include <glib.h>

typedef enum { METRIC_DENSE, METRIC_DIAGONAL, METRIC_LOW_RANK } MetricForm;

enum { MOST_RANK = 32 };

/* Each vector, and each row of a matrix, has room for quads_room (n) and is 0 past n. */
typedef struct {
  gsize n;
  double *scales;
  double *rows, *columns; /* of the triangle, or NULL */
  gsize rank;
  double *directions, stretches[MOST_RANK]; /* the rows of U', and S */
  double *work;
} Metric;

/* `covariance` is n x n if `full`, and otherwise n variances. */
void metric_init (Metric *metric, gsize n, const double *covariance, gboolean full);
void metric_clear (Metric *metric);
/* Leaves only the scales. */
void metric_make_diagonal (Metric *metric);
/* Adds the triangle of an n x n covariance of the scaled coordinates, if that is positive definite.
 */
void metric_set_triangle (Metric *metric, const double *covariance);

/* to = from + size F momentum */
void metric_drift (const Metric *metric, const double *from, double size, const double *momentum,
                   double *to);
/* F' gradient */
void metric_whiten (const Metric *metric, const double *gradient, double *whitened);

/* Draws, one after another, with the gradient at each. */
typedef struct {
  gsize count;
  double *positions, *gradients;
} Window;

/* learn-metric.c: replaces the metric by one of that form, unless the chain never moved. */
void metric_learn (Metric *metric, const Window *window, MetricForm form);
