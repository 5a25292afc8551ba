#include "metric.h"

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
  if (metric->dense && n > 0) {
    memcpy (metric->factor, metric->covariance, n * n * sizeof (double));
    gsl_matrix_view view = gsl_matrix_view_array (metric->factor, n, n);
    if (gsl_linalg_cholesky_decomp1 (&view.matrix) == GSL_SUCCESS) {
      gsl_matrix_transpose_tricpy (CblasLower, CblasUnit, &view.matrix, &view.matrix);
      return;
    }
    memset (metric->factor, 0, n * n * sizeof (double));
  }
  for (gsize i = 0; i < n; i++)
    metric->factor[diagonal (metric, i)] = sqrt (metric->covariance[diagonal (metric, i)]);
}

void
metric_init (Metric *metric, gsize n, gboolean dense, const double *covariance, gboolean full)
{
  *metric = (Metric){ n, dense };
  metric->factor = g_new0 (double, entries (metric) + 1);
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
  g_free (metric->factor);
  g_free (metric->covariance);
  g_free (metric->squares);
  g_free (metric->mean);
  g_free (metric->step);
}

/* Both products add up rows of the factor, which vectorises where a dot product may not. */
void
metric_drift (const Metric *metric, double size, const double *momentum, double *restrict position)
{
  const gsize n = metric->n;
  for (gsize j = 0; !metric->dense && j < n; j++)
    position[j] += size * metric->factor[j] * momentum[j];
  for (gsize j = 0; metric->dense && j < n; j++) {
    const double *column = metric->factor + j * n, weight = size * momentum[j];
    for (gsize i = j; i < n; i++)
      position[i] += weight * column[i];
  }
}

void
metric_whiten (const Metric *metric, const double *gradient, double *restrict whitened)
{
  const gsize n = metric->n;
  for (gsize i = 0; !metric->dense && i < n; i++)
    whitened[i] = metric->factor[i] * gradient[i];
  for (gsize i = 0; metric->dense && i < n; i++) {
    const double *row = metric->factor + i * n, weight = gradient[i];
    whitened[i] = 0;
    for (gsize j = 0; j <= i; j++)
      whitened[j] += weight * row[j];
  }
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
