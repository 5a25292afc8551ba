#include "loess.h"

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

gsize
loess_neighbours (const Loess *loess)
{
  return (gsize) fmin ((double) loess->n, floor ((double) loess->n * loess->span + 1e-5));
}

gsize
loess_fewest_neighbours (const Loess *loess)
{
  /* The farthest has no weight, and may have a twin on the other side. */
  return loess->degree + 3;
}

static void
tricube_weights (const Loess *loess, double t0, double *weights)
{
  for (gsize i = 0; i < loess->n; i++)
    weights[i] = fabs (loess->t[i] - t0);
  const double reach = gsl_stats_select (weights, 1, loess->n, loess_neighbours (loess) - 1)
                       * sqrt (fmax (1, loess->span));
  for (gsize i = 0; i < loess->n; i++) {
    const double distance = fabs (loess->t[i] - t0) / reach;
    const double nearness = fmax (0, 1 - distance * distance * distance);
    weights[i] = nearness * nearness * nearness;
  }
}

/* The l for which the curve at t0 is l . y. With polynomials P that are orthogonal under the
 * weights w, l(i) = w(i) sum P(t(i)) P(t0) / |P|^2. Unlike the normal equations, their recurrence
 * P' = (t - a) P - b P_before keeps its accuracy across a long gap in the series. */
static void
local_operator (const Loess *loess, double t0, double *l)
{
  const gsize n = loess->n;
  g_autofree double *w = g_new (double, n), *p = g_new (double, n), *p_before = g_new0 (double, n);
  double p0 = 1, p0_before = 0, norm_before = 1;
  tricube_weights (loess, t0, w);
  for (gsize i = 0; i < n; i++) {
    p[i] = 1;
    l[i] = 0;
  }

  for (int power = 0; power <= loess->degree; power++) {
    double norm = 0, moment = 0;
    for (gsize i = 0; i < n; i++) {
      norm += w[i] * p[i] * p[i];
      moment += w[i] * p[i] * p[i] * (loess->t[i] - t0);
    }
    const double a = moment / norm, b = norm / norm_before;
    for (gsize i = 0; i < n; i++) {
      l[i] += w[i] * p[i] * p0 / norm;
      const double next = (loess->t[i] - t0 - a) * p[i] - b * p_before[i];
      p_before[i] = p[i];
      p[i] = next;
    }
    const double next = -a * p0 - b * p0_before;
    p0_before = p0;
    p0 = next;
    norm_before = norm;
  }
}

/* With L the operators at the data and M = (I - L)' (I - L):
 * sigma^2 = y' M y / tr M, and df = (tr M)^2 / tr M^2. */
void
loess_fit (Loess *loess)
{
  const int n = (int) loess->n;
  g_autofree double *misfit = g_new (double, loess->n * loess->n); /* L - I */
  double rss = 0, trace = 0, trace_of_square = 0;

  for (gsize i = 0; i < loess->n; i++) {
    double *row = misfit + i * loess->n;
    local_operator (loess, loess->t[i], row);
    row[i] -= 1;
    const double residual = cblas_ddot (n, row, 1, loess->y, 1);
    rss += residual * residual;
    /* The rows' products make (I - L) (I - L)', whose powers have the traces of M's. */
    for (gsize j = 0; j <= i; j++) {
      const double product = cblas_ddot (n, row, 1, misfit + j * loess->n, 1);
      trace += j == i ? product : 0;
      trace_of_square += (j == i ? 1 : 2) * product * product;
    }
  }
  loess->sigma = sqrt (rss / trace);
  loess->df = trace * trace / trace_of_square;
}

double
loess_at (const Loess *loess, double t0, double *se)
{
  g_autofree double *l = g_new (double, loess->n);
  local_operator (loess, t0, l);
  *se = loess->sigma * cblas_dnrm2 ((int) loess->n, l, 1);
  return cblas_ddot ((int) loess->n, l, 1, loess->y, 1);
}
