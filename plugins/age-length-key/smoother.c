/* q(i, a) is proportional to exp(alpha_a + beta_a x_i), where x is the standardised length.
 *
 * The penalty (alpha^2 + beta^2) / 200 makes the log-likelihood strictly concave, with a finite
 * maximum even where two ages do not overlap in length, so Newton's method finds it from 0. */
#include "smoother.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 200, MOST_HALVINGS = 60 };

static const double prior_precision = 0.01;

/* The coefficients are alpha and beta of the first age, then of the second, and so on. */
typedef struct {
  const double *counts;
  gsize bins, ages;
  double *in_bin, *x, fish;
  double *q; /* room for one bin's shares */
} Logit;

double
shares_from_logs (double *x, gsize n)
{
  double greatest = -HUGE_VAL, sum = 0;
  for (gsize i = 0; i < n; i++)
    greatest = fmax (greatest, x[i]);
  for (gsize i = 0; i < n; i++)
    sum += x[i] = exp (x[i] - greatest);
  for (gsize i = 0; i < n; i++)
    x[i] /= sum;
  return greatest + log (sum);
}

static double
shares_at (const Logit *logit, const double *coefficients, gsize bin, double *q)
{
  for (gsize a = 0; a < logit->ages; a++)
    q[a] = coefficients[2 * a] + coefficients[2 * a + 1] * logit->x[bin];
  return shares_from_logs (q, logit->ages);
}

static double
penalised_likelihood (const Logit *logit, const double *coefficients)
{
  double sum = 0;
  for (gsize j = 0; j < 2 * logit->ages; j++)
    sum -= prior_precision * coefficients[j] * coefficients[j] / 2;
  for (gsize bin = 0; bin < logit->bins; bin++) {
    if (logit->in_bin[bin] == 0)
      continue;
    const double log_total = shares_at (logit, coefficients, bin, logit->q);
    for (gsize a = 0; a < logit->ages; a++)
      sum += logit->counts[bin * logit->ages + a]
             * (coefficients[2 * a] + coefficients[2 * a + 1] * logit->x[bin] - log_total);
  }
  return sum;
}

/* The gradient, and the lower triangle of minus the Hessian. */
static void
differentiate (const Logit *logit, const double *coefficients, double *gradient, double *curvature)
{
  const gsize size = 2 * logit->ages;
  memset (curvature, 0, size * size * sizeof (double));
  for (gsize j = 0; j < size; j++) {
    gradient[j] = -prior_precision * coefficients[j];
    /* The second term outweighs rounding at huge counts. It alters the path, not the maximum. */
    curvature[j * size + j] = prior_precision + 1e-14 * logit->fish;
  }
  for (gsize bin = 0; bin < logit->bins; bin++) {
    const double n = logit->in_bin[bin], terms[] = { 1, logit->x[bin] }, *q = logit->q;
    if (n == 0)
      continue;
    shares_at (logit, coefficients, bin, logit->q);
    for (gsize j = 0; j < size; j++) {
      const gsize a = j / 2;
      gradient[j] += (logit->counts[bin * logit->ages + a] - n * q[a]) * terms[j % 2];
      for (gsize k = 0; k <= j; k++)
        curvature[j * size + k] +=
          n * q[a] * ((k / 2 == a) - q[k / 2]) * terms[j % 2] * terms[k % 2];
    }
  }
}

static gboolean
maximise (const Logit *logit, double *coefficients)
{
  const gsize size = 2 * logit->ages;
  g_autofree double *gradient = g_new0 (double, size), *step = g_new0 (double, size);
  g_autofree double *trial = g_new0 (double, size), *curvature = g_new0 (double, (size * size));
  gsl_matrix_view matrix = gsl_matrix_view_array (curvature, size, size);
  gsl_vector_view uphill = gsl_vector_view_array (gradient, size);
  gsl_vector_view newton = gsl_vector_view_array (step, size);

  for (int steps = 0; steps < MOST_STEPS; steps++) {
    differentiate (logit, coefficients, gradient, curvature);
    if (gsl_linalg_cholesky_decomp1 (&matrix.matrix) != GSL_SUCCESS
        || gsl_linalg_cholesky_solve (&matrix.matrix, &uphill.vector, &newton.vector)
             != GSL_SUCCESS)
      return FALSE;

    const double before = penalised_likelihood (logit, coefficients);
    const double rounding = 1e-14 * (fabs (before) + logit->fish);
    double promised = 0;
    for (gsize j = 0; j < size; j++)
      promised += gradient[j] * step[j];
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      for (gsize j = 0; j < size; j++)
        trial[j] = coefficients[j] + ldexp (step[j], -halvings);
      if (penalised_likelihood (logit, trial) >= before - rounding)
        break;
    }
    memcpy (coefficients, trial, size * sizeof (double));
    if (promised <= rounding)
      return TRUE;
  }
  return FALSE;
}

/* Evenly spaced midpoints standardise to the same x as the bins' numbers do. */
static void
standardise (Logit *logit)
{
  double mean = 0, variance = 0;
  for (gsize bin = 0; bin < logit->bins; bin++)
    mean += logit->in_bin[bin] / logit->fish * (double) bin;
  for (gsize bin = 0; bin < logit->bins; bin++)
    variance += logit->in_bin[bin] / logit->fish * pow ((double) bin - mean, 2);
  for (gsize bin = 0; bin < logit->bins; bin++)
    logit->x[bin] = ((double) bin - mean) / sqrt (variance);
}

gboolean
smooth_key (const double *counts, gsize bins, gsize ages, double *proportions)
{
  g_autofree double *in_bin = g_new0 (double, bins), *x = g_new0 (double, bins);
  g_autofree double *q = g_new0 (double, ages), *coefficients = g_new0 (double, 2 * ages);
  Logit logit = { counts, bins, ages, in_bin, x, 0, q };
  gsize occupied = 0, last = 0;
  for (gsize bin = 0; bin < bins; bin++) {
    for (gsize a = 0; a < ages; a++)
      in_bin[bin] += counts[bin * ages + a];
    logit.fish += in_bin[bin];
    occupied += in_bin[bin] > 0;
    last = in_bin[bin] > 0 ? bin : last;
  }

  /* One bin says nothing of a trend with length. */
  if (occupied == 1) {
    for (gsize cell = 0; cell < bins * ages; cell++)
      proportions[cell] = counts[last * ages + cell % ages] / logit.fish;
    return TRUE;
  }
  standardise (&logit);
  const gboolean settled = maximise (&logit, coefficients);
  for (gsize bin = 0; bin < bins; bin++)
    shares_at (&logit, coefficients, bin, &proportions[bin * ages]);
  return settled;
}
