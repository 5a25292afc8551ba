/* A metric from draws and their gradients. For a normal posterior the covariance of the gradients
 * is the inverse of that of the draws, and the geometric mean of these two estimates is exact as
 * soon as the draws span the space, however few they are. In general it is the metric under which
 * the posterior is nearest a standard normal by Fisher's divergence, as in the sampler nutpie. */
#include "bayes/metric.h"

#include "stats/quads.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>

enum { POWER_ITERATIONS = 3, FEWEST_FOR_SDS = 60 };

/* A direction whose variance is within this factor of 1 is not worth its cost. */
static const double least_stretch = 1.7;

/* How far a scale may be above that which balances the draws and the gradients. */
static const double most_skew = 1.5;

/* Rows of `width` numbers, one after another. */
typedef struct {
  gsize n, width;
  double *cells;
} Rows;

static Rows
rows_new (gsize n, gsize width)
{
  return (Rows){ n, width, g_new0 (double, n *width + 1) };
}

static void
rows_clear (Rows *rows)
{
  g_free (rows->cells);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rows, rows_clear)

static double *
row (Rows rows, gsize i)
{
  return rows.cells + i * rows.width;
}

/* a b'. GSL's own product is a fifth as fast. */
FW_VECTORISED static Rows
products (Rows a, Rows b)
{
  const Rows out = rows_new (a.n, b.n);
  for (gsize i = 0; i < a.n; i++)
    for (gsize j = 0; j < b.n; j++)
      row (out, i)[j] =
        a.cells == b.cells && j < i ? row (out, j)[i] : quads_dot (row (a, i), row (b, j), a.width);
  return out;
}

static Rows
transposed (Rows rows)
{
  const Rows out = rows_new (rows.width, rows.n);
  for (gsize i = 0; i < rows.n; i++)
    for (gsize j = 0; j < rows.width; j++)
      row (out, j)[i] = row (rows, i)[j];
  return out;
}

/* A row for each coordinate, less its mean. */
static Rows
centred (const double *draws, gsize count, gsize n)
{
  Rows out = transposed ((Rows){ count, quads_room (n), (double *) draws });
  out.n = n;
  for (gsize i = 0; i < n; i++) {
    double mean = 0;
    for (gsize k = 0; k < count; k++)
      mean += row (out, i)[k];
    for (gsize k = 0; k < count; k++)
      row (out, i)[k] -= mean / (double) count;
  }
  return out;
}

/* Sets the scales, and puts the draws and gradients in their units. Where scales are all that a
 * long window is to give, they are the draws' own sds: a skewed coordinate then crosses its long
 * tail in one path, and it is the slowest coordinate that counts. */
static gboolean
learn_scales (Metric *metric, Rows x, Rows g, gboolean by_draws)
{
  double *scales = metric->work;
  for (gsize i = 0; i < x.n; i++) {
    const double spread = quads_dot (row (x, i), row (x, i), x.width),
                 steepness = quads_dot (row (g, i), row (g, i), g.width);
    const double sd = sqrt (spread / (double) x.width), balanced = sqrt (sqrt (spread / steepness));
    /* Along a straight slope the gradient hardly changes, and says nothing of the scale. */
    scales[i] = by_draws        ? fmin (sd, most_skew * balanced)
                : steepness > 0 ? fmin (balanced, fmax (10 * sd, metric->scales[i]))
                                : sd;
    if (!(spread > 0 && scales[i] > 0 && isfinite (scales[i])))
      return FALSE;
  }
  for (gsize i = 0; i < x.n; i++) {
    metric->scales[i] = scales[i];
    for (gsize k = 0; k < x.width; k++) {
      row (x, i)[k] /= scales[i];
      row (g, i)[k] *= scales[i];
    }
  }
  return TRUE;
}

/* Of a symmetric matrix, which is overwritten; the vectors are columns. */
static Rows
eigenvectors (Rows matrix, double *values)
{
  const gsize n = matrix.n;
  const Rows vectors = rows_new (n, n);
  gsl_matrix_view in = gsl_matrix_view_array (matrix.cells, n, n),
                  out = gsl_matrix_view_array (vectors.cells, n, n);
  gsl_vector_view list = gsl_vector_view_array (values, n);
  gsl_eigen_symmv_workspace *work = gsl_eigen_symmv_alloc (n);
  gsl_eigen_symmv (&in.matrix, &list.vector, &out.matrix, work);
  gsl_eigen_symmv_free (work);
  return vectors;
}

/* The S for which S B S = A, where A and B are the covariances of the rows of x and g, each with I
 * counting for `prior` draws. With B = L L' and L' A L = Q V Q', it is W W' for W = L'^-1 Q
 * V^(1/4). Empty if rounding leaves no answer. */
static Rows
geometric_mean (Rows x, Rows g, double prior)
{
  const gsize n = x.n;
  g_auto (Rows) a = products (x, x), lower = products (g, g);
  double trace = 0;
  for (gsize i = 0; i < n; i++)
    trace += (row (a, i)[i] += prior) + (row (lower, i)[i] += prior);
  gsl_matrix_view factor = gsl_matrix_view_array (lower.cells, n, n);
  /* GSL's search for eigenvalues does not end on NaN. */
  if (!(trace < 1e100) || gsl_linalg_cholesky_decomp1 (&factor.matrix) != GSL_SUCCESS)
    return (Rows){ 0 };
  for (gsize i = 0; i + 1 < n; i++)
    memset (row (lower, i) + i + 1, 0, (n - i - 1) * sizeof (double));

  g_autofree double *values = g_new0 (double, n + 1);
  g_auto (Rows) upper = transposed (lower), half = products (upper, a);
  g_auto (Rows) middle = products (half, upper), w = eigenvectors (middle, values);
  for (gsize i = 0; i < n * n; i++)
    w.cells[i] *= sqrt (sqrt (fmax (values[i % n], prior * prior)));
  gsl_matrix_view solved = gsl_matrix_view_array (w.cells, n, n);
  gsl_blas_dtrsm (CblasLeft, CblasLower, CblasTrans, CblasNonUnit, 1, &factor.matrix,
                  &solved.matrix);
  return products (w, w);
}

/* Gram and Schmidt's method, twice over for its rounding. Rows that add nothing are dropped. */
static void
orthonormalise (Rows *rows)
{
  gsize kept = 0;
  for (gsize i = 0; i < rows->n; i++) {
    double *v = memmove (row (*rows, kept), row (*rows, i), rows->width * sizeof (double));
    const double before = quads_dot (v, v, rows->width);
    for (gsize j = 0; j < 2 * kept; j++) {
      const double *u = row (*rows, j % kept), along = quads_dot (u, v, rows->width);
      for (gsize k = 0; k < rows->width; k++)
        v[k] -= along * u[k];
    }
    const double after = quads_dot (v, v, rows->width);
    for (gsize k = 0; k < rows->width; k++)
      v[k] /= sqrt (after);
    kept += after > 1e-20 * before;
  }
  rows->n = kept;
}

/* Appends about the `rank` directions in which the draws vary most: power iteration, from some of
 * the draws themselves. */
static void
add_leading (Rows *basis, Rows by_coordinate, Rows by_draw, gsize rank)
{
  g_auto (Rows) leading = rows_new (rank, by_draw.width);
  for (gsize i = 0; i < rank; i++)
    memcpy (row (leading, i), row (by_draw, i * by_draw.n / rank), by_draw.width * sizeof (double));
  for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
    orthonormalise (&leading);
    g_auto (Rows) scores = products (leading, by_draw);
    rows_clear (&leading);
    leading = products (scores, by_coordinate);
  }
  memcpy (row (*basis, basis->n), leading.cells, leading.n * leading.width * sizeof (double));
  basis->n += leading.n;
}

/* The long directions of the posterior are among the draws' leading ones, and the narrow ones among
 * the gradients'. */
static void
learn_directions (Metric *metric, Rows x, Rows g, double prior)
{
  const gsize room = quads_room (metric->n), rank = MIN (MOST_RANK / 2, x.width / 4);
  g_auto (Rows) x_by_draw = transposed (x), g_by_draw = transposed (g);
  g_auto (Rows) basis = rows_new (2 * rank, x.n);
  basis.n = 0;
  add_leading (&basis, x, x_by_draw, rank);
  add_leading (&basis, g, g_by_draw, rank);
  orthonormalise (&basis);
  if (basis.n == 0)
    return;
  g_auto (Rows) x_within = products (basis, x_by_draw), g_within = products (basis, g_by_draw);
  g_auto (Rows) covariance = geometric_mean (x_within, g_within, prior);
  if (covariance.n == 0)
    return;
  double variances[MOST_RANK];
  g_auto (Rows) vectors = eigenvectors (covariance, variances);
  metric->directions = quads_new (basis.n * room);
  for (gsize j = 0; j < basis.n; j++) {
    if (!(variances[j] > 0) || fabs (log (variances[j])) < log (least_stretch))
      continue;
    for (gsize i = 0; i < basis.n; i++)
      for (gsize k = 0; k < x.n; k++)
        metric->directions[metric->rank * room + k] += row (vectors, i)[j] * row (basis, i)[k];
    metric->stretches[metric->rank++] = sqrt (variances[j]) - 1;
  }
}

void
metric_learn (Metric *metric, const Window *window, MetricForm form)
{
  const gsize n = metric->n;
  g_auto (Rows) x = centred (window->positions, window->count, n);
  g_auto (Rows) g = centred (window->gradients, window->count, n);
  if (n == 0
      || !learn_scales (metric, x, g, form == METRIC_DIAGONAL && window->count >= FEWEST_FOR_SDS))
    return;
  metric_make_diagonal (metric);
  const double prior = 1 + fmin ((double) n, (double) window->count) / 20;
  if (form == METRIC_LOW_RANK)
    learn_directions (metric, x, g, prior);
  g_auto (Rows) covariance = form == METRIC_DENSE ? geometric_mean (x, g, prior) : (Rows){ 0 };
  if (covariance.n > 0)
    metric_set_triangle (metric, covariance.cells);
}
