#include "bayes/metric.h"

#include "stats/quads.h"

#include <gsl/gsl_linalg.h>

void
metric_init (Metric *metric, gsize n, const double *covariance, gboolean full)
{
  *metric = (Metric){ n, quads_new (quads_room (n)), .work = quads_new (quads_room (n)) };
  for (gsize i = 0; i < n; i++)
    metric->scales[i] = sqrt (covariance[full ? i * n + i : i]);
  g_autofree double *correlation = full ? g_new0 (double, n *n + 1) : NULL;
  for (gsize i = 0; full && i < n * n; i++)
    correlation[i] = covariance[i] / (metric->scales[i / n] * metric->scales[i % n]);
  if (full && n > 0)
    metric_set_triangle (metric, correlation);
}

void
metric_make_diagonal (Metric *metric)
{
  g_clear_pointer (&metric->rows, g_aligned_free);
  g_clear_pointer (&metric->columns, g_aligned_free);
  g_clear_pointer (&metric->directions, g_aligned_free);
  metric->rank = 0;
}

void
metric_clear (Metric *metric)
{
  metric_make_diagonal (metric);
  g_aligned_free (metric->scales);
  g_aligned_free (metric->work);
}

void
metric_set_triangle (Metric *metric, const double *covariance)
{
  const gsize n = metric->n, room = quads_room (n);
  g_autofree double *factor = g_memdup2 (covariance, n * n * sizeof (double));
  gsl_matrix_view view = gsl_matrix_view_array (factor, n, n);
  if (gsl_linalg_cholesky_decomp1 (&view.matrix) != GSL_SUCCESS || !isfinite (factor[n * n - 1]))
    return;
  metric->rows = quads_new (room * room);
  metric->columns = quads_new (room * room);
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j <= i; j++)
      metric->rows[i * room + j] = metric->columns[j * room + i] = factor[i * n + j];
}

/* out = matrix' x, four columns at a time, leaving out the triangle that is 0. */
static void
multiply (const Metric *metric, const double *matrix, const double *x, double *out)
{
  const gsize room = quads_room (metric->n);
  const gboolean lower = matrix == metric->rows;
  for (gsize i = 0; i < room; i += 4) {
    Quad sums[4] = { { 0 } };
    for (gsize j = lower ? i : 0, end = lower ? room : i + 4; j < end; j += 4)
      for (gsize k = 0; k < 4; k++)
        sums[k] += x[j + k] * QUAD (matrix + (j + k) * room + i);
    QUAD (out + i) = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
}

/* out = (I + U S U') x */
static void
stretch (const Metric *metric, const double *x, double *out)
{
  const gsize room = quads_room (metric->n);
  double amounts[MOST_RANK];
  for (gsize k = 0; k < metric->rank; k++)
    amounts[k] = metric->stretches[k] * quads_dot (metric->directions + k * room, x, room);
  for (gsize i = 0; i < room; i += 4) {
    Quad sum = QUAD (x + i);
    for (gsize k = 0; k < metric->rank; k++)
      sum += amounts[k] * QUAD (metric->directions + k * room + i);
    QUAD (out + i) = sum;
  }
}

FW_VECTORISED static void
drift (const Metric *metric, const double *from, double size, const double *momentum, double *to)
{
  const double *shaped = metric->rows || metric->rank ? metric->work : momentum;
  if (metric->rows)
    multiply (metric, metric->columns, momentum, metric->work);
  else if (metric->rank)
    stretch (metric, momentum, metric->work);
  const double *scales = metric->scales;
  for (gsize i = 0, n = metric->n; i < n; i += 4)
    QUAD (to + i) = QUAD (from + i) + size * QUAD (scales + i) * QUAD (shaped + i);
}

void
metric_drift (const Metric *metric, const double *from, double size, const double *momentum,
              double *to)
{
  drift (metric, from, size, momentum, to);
}

FW_VECTORISED static void
whiten (const Metric *metric, const double *gradient, double *whitened)
{
  double *scaled = metric->rows || metric->rank ? metric->work : whitened;
  const double *scales = metric->scales;
  for (gsize i = 0, n = metric->n; i < n; i += 4)
    QUAD (scaled + i) = QUAD (scales + i) * QUAD (gradient + i);
  if (metric->rows)
    multiply (metric, metric->rows, scaled, whitened);
  else if (metric->rank)
    stretch (metric, scaled, whitened);
}

void
metric_whiten (const Metric *metric, const double *gradient, double *whitened)
{
  whiten (metric, gradient, whitened);
}
