#include <fishway/least-squares.h>
#include <fishway/stats.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <string.h>

enum { MOST = FW_LEAST_SQUARES_MOST, MOST_STEPS = 500 };

/* Of the smallest singular value to the largest, once each column has length 1. */
static const double least_condition = 1e-10;

G_DEFINE_AUTOPTR_CLEANUP_FUNC (gsl_multifit_nlinear_workspace, gsl_multifit_nlinear_free)

FwLeastSquares
fw_least_squares (double n, gsize p, double rss, double level)
{
  g_assert (p <= MOST);
  const double df = n - (double) p;
  FwLeastSquares fit = { n, p, NAN, NAN, NAN };
  if (df > 0 && isfinite (rss))
    fit = (FwLeastSquares){ n, p, rss, sqrt (rss / df), fw_student_span (level, df) };
  for (gsize i = 0; i < MOST; i++)
    for (gsize j = 0; j < MOST; j++)
      fit.unscaled[i][j] = NAN;
  return fit;
}

/* gsl_multifit_nlinear_covar gives a variance of 0 to a parameter that the data do not determine,
 * and judges that in the parameters' own units. Hence J = U S V' D, with D the columns' lengths. */
gboolean
fw_least_squares_set_jacobian (FwLeastSquares *fit, const double *jacobian, gsize rows)
{
  const gsize p = fit->p;
  if (p == 0 || rows < p)
    return p == 0;

  g_autofree double *scaled = g_memdup2 (jacobian, rows * p * sizeof (double));
  double lengths[MOST], singular[MOST], v[MOST * MOST], work[MOST];
  gsl_matrix_view u_view = gsl_matrix_view_array (scaled, rows, p);
  for (gsize j = 0; j < p; j++) {
    gsl_vector_view column = gsl_matrix_column (&u_view.matrix, j);
    lengths[j] = gsl_blas_dnrm2 (&column.vector);
    if (!isnormal (lengths[j]))
      return FALSE;
    gsl_vector_scale (&column.vector, 1 / lengths[j]);
  }

  gsl_matrix_view v_view = gsl_matrix_view_array (v, p, p);
  gsl_vector_view s_view = gsl_vector_view_array (singular, p);
  gsl_vector_view work_view = gsl_vector_view_array (work, p);
  if (gsl_linalg_SV_decomp (&u_view.matrix, &v_view.matrix, &s_view.vector, &work_view.vector)
        != GSL_SUCCESS
      || !(singular[p - 1] > least_condition * singular[0]))
    return FALSE;

  for (gsize i = 0; i < p; i++)
    for (gsize j = 0; j < p; j++) {
      double sum = 0;
      for (gsize k = 0; k < p; k++)
        sum += v[i * p + k] * v[j * p + k] / (singular[k] * singular[k]);
      fit->unscaled[i][j] = sum / lengths[i] / lengths[j];
    }
  return TRUE;
}

double
fw_least_squares_sd (const FwLeastSquares *fit, gsize parameter)
{
  g_assert (parameter < fit->p);
  return fit->sigma * sqrt (fit->unscaled[parameter][parameter]);
}

double
fw_least_squares_correlation (const FwLeastSquares *fit, gsize first, gsize second)
{
  g_assert (first < fit->p && second < fit->p);
  return fit->unscaled[first][second] / sqrt (fit->unscaled[first][first])
         / sqrt (fit->unscaled[second][second]);
}

double
fw_delta_sd (const FwLeastSquares *fit, const double *gradient)
{
  double variance = 0;
  for (gsize i = 0; i < fit->p; i++)
    for (gsize j = 0; j < fit->p; j++)
      variance += gradient[i] * fit->unscaled[i][j] * gradient[j];
  /* Rounding may take a variance of 0 below it. */
  return fit->sigma * (variance < 0 ? 0 : sqrt (variance));
}

double
fw_delta_sd_of (const FwLeastSquares *fit, FwDerived quantity, const double *theta,
                gconstpointer data)
{
  double at[MOST], gradient[MOST];
  memcpy (at, theta, fit->p * sizeof (double));
  for (gsize i = 0; i < fit->p; i++) {
    /* The floor keeps the step above the rounding of theta, when the fit is all but perfect. */
    const double sd = fw_least_squares_sd (fit, i);
    const double step = fmax (1e-6 * sd, 1e-8 * fabs (theta[i]));
    at[i] = theta[i] + step;
    const double above = quantity (at, data);
    at[i] = theta[i] - step;
    gradient[i] = step > 0 ? (above - quantity (at, data)) / (2 * step) : 0;
    at[i] = theta[i];
  }
  return fw_delta_sd (fit, gradient);
}

FwCriteria
fw_least_squares_criteria (double n, gsize p, double rss, double sum_log_y)
{
  const double q = (double) p + 1;
  const double log_likelihood =
    rss > 0 ? -n / 2 * (log (2 * G_PI * rss / n) + 1) - sum_log_y : (double) NAN;
  const double aic = 2 * q - 2 * log_likelihood;
  const double aicc = n > q + 1 ? aic + 2 * q * (q + 1) / (n - q - 1) : (double) NAN;
  return (FwCriteria){ log_likelihood, aic, aicc };
}

void
fw_least_squares_report (FwTable *estimates, const FwLeastSquares *fit, double sum_log_y,
                         const char *sigma_unit)
{
  const FwCriteria criteria = fw_least_squares_criteria (fit->n, fit->p, fit->rss, sum_log_y);
  if (sigma_unit)
    fw_estimates_add (estimates, "sigma", fw_point (fit->sigma), FW_UNIT (sigma_unit));
  else
    fw_estimates_add (estimates, "sigma", fw_point (fit->sigma));
  fw_estimates_add (estimates, "n", fw_point (fit->n));
  fw_estimates_add (estimates, "log_likelihood", fw_point (criteria.log_likelihood));
  fw_estimates_add (estimates, "aic", fw_point (criteria.aic));
  fw_estimates_add (estimates, "aicc", fw_point (criteria.aicc));
}

typedef struct {
  FwResiduals residuals;
  gconstpointer data;
  double *spare; /* for residuals that GSL did not ask for */
} Search;

/* GSL takes a step to NaN residuals for an improvement, so it is shown a high wall instead. */
static int
search_residuals (const gsl_vector *theta, void *pointer, gsl_vector *residuals)
{
  const Search *search = pointer;
  search->residuals (theta->data, residuals->data, NULL, search->data);
  for (gsize i = 0; i < residuals->size; i++)
    if (!isfinite (residuals->data[i]))
      residuals->data[i] = 1e150;
  return GSL_SUCCESS;
}

static int
search_jacobian (const gsl_vector *theta, void *pointer, gsl_matrix *jacobian)
{
  const Search *search = pointer;
  search->residuals (theta->data, search->spare, jacobian->data, search->data);
  for (gsize i = 0; i < jacobian->size1 * jacobian->size2; i++)
    if (!isfinite (jacobian->data[i]))
      return GSL_EDOM;
  return GSL_SUCCESS;
}

static double
sum_of_squares (const Search *search, const double *theta, gsize rows)
{
  search->residuals (theta, search->spare, NULL, search->data);
  double sum = 0;
  for (gsize i = 0; i < rows; i++)
    sum += search->spare[i] * search->spare[i];
  return isfinite (sum) ? sum : (double) NAN;
}

double
fw_least_squares_minimise (FwResiduals residuals, gconstpointer data, gsize rows, double *theta,
                           gsize p)
{
  g_autofree double *spare = g_new0 (double, rows + 1);
  Search search = { residuals, data, spare };
  const double at_start = rows < p ? (double) NAN : sum_of_squares (&search, theta, rows);
  if (p == 0 || isnan (at_start))
    return at_start;

  gsl_multifit_nlinear_fdf functions = {
    search_residuals, search_jacobian, NULL, rows, p, &search
  };
  const gsl_multifit_nlinear_parameters settings = gsl_multifit_nlinear_default_parameters ();
  g_autoptr (gsl_multifit_nlinear_workspace) solver =
    gsl_multifit_nlinear_alloc (gsl_multifit_nlinear_trust, &settings, rows, p);
  const gsl_vector_view start = gsl_vector_view_array (theta, p);
  if (gsl_multifit_nlinear_init (&start.vector, &functions, solver) != GSL_SUCCESS)
    return at_start;

  /* Each step that GSL takes lowers the sum, and it fails when no step does. */
  gboolean settled = FALSE;
  for (int step = 0, reason = 0; !settled && step < MOST_STEPS; step++)
    settled = gsl_multifit_nlinear_iterate (solver) != GSL_SUCCESS
              || gsl_multifit_nlinear_test (1e-11, 0, 0, &reason, solver) == GSL_SUCCESS;
  memcpy (theta, gsl_multifit_nlinear_position (solver)->data, p * sizeof (double));
  return settled ? sum_of_squares (&search, theta, rows) : (double) NAN;
}
