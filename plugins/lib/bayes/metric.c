#include "bayes/metric.h"

#include "stats/quads.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

static gsize
entries (const Metric *metric)
{
  return metric->dense ? metric->n * metric->n : metric->n;
}

static gsize
diagonal (const Metric *metric, gsize i)
{
  return metric->dense ? i * metric->n + i : i;
}

/* A covariance that is not positive definite keeps only its variances. */
static void
factorise (Metric *metric)
{
  const gsize n = metric->n;
  const gsize room = quads_room (n);
  gboolean whole = FALSE;
  if (metric->dense && n > 0) {
    for (gsize i = 0; i < n; i++)
      memcpy (metric->rows + i * room, metric->covariance + i * n, n * sizeof (double));
    gsl_matrix_view view = gsl_matrix_view_array_with_tda (metric->rows, n, n, room);
    whole = gsl_linalg_cholesky_decomp1 (&view.matrix) == GSL_SUCCESS;
  }
  for (gsize i = 0; i < n; i++) {
    const double sd = sqrt (metric->covariance[diagonal (metric, i)]);
    if (!metric->dense)
      metric->rows[i] = metric->columns[i] = sd;
    for (gsize j = 0; metric->dense && j < n; j++) {
      double *entry = &metric->rows[i * room + j];
      if (!whole || j > i)
        *entry = i == j ? sd : 0;
      metric->columns[j * room + i] = *entry;
    }
  }
}

void
metric_init (Metric *metric, gsize n, gboolean dense, const double *covariance, gboolean full)
{
  *metric = (Metric){ n, dense };
  metric->rows = g_new0 (double, quads_room (n) * (dense ? n : 1) + 1);
  metric->columns = g_new0 (double, quads_room (n) * (dense ? n : 1) + 1);
  metric->covariance = g_new0 (double, entries (metric) + 1);
  metric->squares = g_new0 (double, entries (metric) + 1);
  metric->mean = g_new0 (double, n + 1);
  metric->step = g_new0 (double, n + 1);
  if (dense && full)
    memcpy (metric->covariance, covariance, n * n * sizeof (double));
  for (gsize i = 0; i < n; i++)
    metric->covariance[diagonal (metric, i)] = covariance[full ? i * n + i : i];
  factorise (metric);
}

void
metric_clear (Metric *metric)
{
  g_free (metric->rows);
  g_free (metric->columns);
  g_free (metric->covariance);
  g_free (metric->squares);
  g_free (metric->mean);
  g_free (metric->step);
}

/* out += size (matrix' x), four columns at a time, leaving out the triangle that is 0. */
FW_VECTORISED static void
add_product (const Metric *metric, const double *matrix, double size, const double *x, double *out)
{
  const gsize n = metric->n, room = quads_room (n);
  const gboolean lower = matrix == metric->rows;
  for (gsize i = 0; !metric->dense && i < n; i += 4)
    QUAD (out + i) += size * QUAD (matrix + i) * QUAD (x + i);
  for (gsize i = 0; metric->dense && i < n; i += 4) {
    const gsize end = lower ? n : MIN (i + 4, n);
    Quad even = { 0 }, odd = { 0 };
    gsize j = lower ? i : 0;
    for (; j + 1 < end; j += 2) {
      even += x[j] * QUAD (matrix + j * room + i);
      odd += x[j + 1] * QUAD (matrix + (j + 1) * room + i);
    }
    if (j < end)
      even += x[j] * QUAD (matrix + j * room + i);
    QUAD (out + i) += size * (even + odd);
  }
}

void
metric_drift (const Metric *metric, double size, const double *momentum, double *position)
{
  add_product (metric, metric->columns, size, momentum, position);
}

void
metric_whiten (const Metric *metric, const double *gradient, double *whitened)
{
  memset (whitened, 0, quads_room (metric->n) * sizeof (double));
  add_product (metric, metric->rows, 1, gradient, whitened);
}

/* Welford's running sums. */
void
metric_observe (Metric *metric, const double *position)
{
  const gsize n = metric->n;
  const double count = (double) ++metric->count;
  for (gsize i = 0; i < n; i++) {
    metric->step[i] = position[i] - metric->mean[i];
    metric->mean[i] += metric->step[i] / count;
  }
  for (gsize i = 0; i < n; i++)
    for (gsize j = metric->dense ? 0 : i; j <= i; j++)
      metric->squares[metric->dense ? i * n + j : i] +=
        metric->step[i] * metric->step[j] * (count - 1) / count;
}

/* The variances are the window's own. A short window cannot fix n^2 correlations, so they are drawn
 * towards those in use, which count for n + 5 draws. That is free of scale and keeps a ridge, where
 * shrinking towards a multiple of the identity does neither. */
void
metric_update (Metric *metric)
{
  const gsize n = metric->n;
  const double count = (double) metric->count, share = count / (count + (double) n + 5);
  double *old_sd = metric->step, *new_sd = metric->mean;
  gboolean moved = TRUE;
  for (gsize i = 0; i < n; i++) {
    old_sd[i] = sqrt (metric->covariance[diagonal (metric, i)]);
    new_sd[i] = sqrt (metric->squares[diagonal (metric, i)] / (count - 1));
    moved &= new_sd[i] > 0 && isfinite (new_sd[i]);
  }

  for (gsize i = 0; moved && i < n; i++) {
    metric->covariance[diagonal (metric, i)] = new_sd[i] * new_sd[i];
    for (gsize j = 0; metric->dense && j < i; j++) {
      const double old = metric->covariance[i * n + j] / (old_sd[i] * old_sd[j]);
      metric->covariance[i * n + j] = metric->covariance[j * n + i] =
        share * metric->squares[i * n + j] / (count - 1)
        + (1 - share) * old * new_sd[i] * new_sd[j];
    }
  }
  factorise (metric);
  metric->count = 0;
  memset (metric->mean, 0, n * sizeof (double));
  memset (metric->squares, 0, entries (metric) * sizeof (double));
}
