#include <fishway/solve.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_min.h>
#include <gsl/gsl_multimin.h>
#include <gsl/gsl_roots.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 500, MOST_DESCENT_STEPS = 2000, MOST_RESTARTS = 20 };

/* GSL's default handler aborts, even on underflow. It is global, so it goes before any thread
 * starts. Every plugin that uses GSL links this library. */
__attribute__ ((constructor)) static void
silence_gsl (void)
{
  gsl_set_error_handler_off ();
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (gsl_root_fsolver, gsl_root_fsolver_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (gsl_min_fminimizer, gsl_min_fminimizer_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (gsl_multimin_fdfminimizer, gsl_multimin_fdfminimizer_free)

double
fw_root (FwFunction f, gpointer data, double lower, double upper, double tolerance)
{
  gsl_function function = { f, data };
  g_autoptr (gsl_root_fsolver) solver = gsl_root_fsolver_alloc (gsl_root_fsolver_brent);
  int status = gsl_root_fsolver_set (solver, &function, lower, upper);
  for (int step = 0; status == GSL_SUCCESS && step < MOST_STEPS; step++) {
    status = gsl_root_fsolver_iterate (solver);
    const double root = gsl_root_fsolver_root (solver);
    const double width = gsl_root_fsolver_x_upper (solver) - gsl_root_fsolver_x_lower (solver);
    if (status == GSL_SUCCESS && width <= tolerance + 4 * DBL_EPSILON * fabs (root))
      return root;
  }
  return NAN;
}

double
fw_minimum (FwFunction f, gpointer data, double lower, double inside, double upper,
            double tolerance)
{
  gsl_function function = { f, data };
  g_autoptr (gsl_min_fminimizer) solver = gsl_min_fminimizer_alloc (gsl_min_fminimizer_brent);
  if (gsl_min_fminimizer_set (solver, &function, inside, lower, upper) != GSL_SUCCESS)
    return inside;
  for (int step = 0; step < MOST_STEPS && gsl_min_fminimizer_iterate (solver) == GSL_SUCCESS;
       step++) {
    const double width = gsl_min_fminimizer_x_upper (solver) - gsl_min_fminimizer_x_lower (solver);
    /* Near a minimum, values cannot tell points closer than the root of the precision. */
    if (width
        <= tolerance + 4 * GSL_SQRT_DBL_EPSILON * fabs (gsl_min_fminimizer_x_minimum (solver)))
      break;
  }
  return gsl_min_fminimizer_x_minimum (solver);
}

/* GSL's line search cannot take an infinite value, and may end at a worse point than it has seen.
 * So it is shown a high wall instead, and the best point is kept here. */
typedef struct {
  FwObjective f;
  gpointer data;
  gsize n;
  double *best, least;
  double *gradient;
} Descent;

static void
descent_both (const gsl_vector *x, void *pointer, double *value, gsl_vector *gradient)
{
  Descent *descent = pointer;
  *value = descent->f (x->data, descent->gradient, descent->data);
  gboolean finite = isfinite (*value);
  for (gsize i = 0; i < descent->n; i++)
    finite &= isfinite (descent->gradient[i]) != 0;

  if (!finite) {
    *value = descent->least + 1e6 * (1 + fabs (descent->least));
    memset (descent->gradient, 0, descent->n * sizeof (double));
  } else if (*value < descent->least) {
    descent->least = *value;
    memcpy (descent->best, x->data, descent->n * sizeof (double));
  }
  if (gradient)
    memcpy (gradient->data, descent->gradient, descent->n * sizeof (double));
}

static double
descent_value (const gsl_vector *x, void *descent)
{
  double value = 0;
  descent_both (x, descent, &value, NULL);
  return value;
}

static void
descent_gradient (const gsl_vector *x, void *descent, gsl_vector *gradient)
{
  double value = 0;
  descent_both (x, descent, &value, gradient);
}

double
fw_minimise (FwObjective f, gpointer data, double *x, gsize n)
{
  g_autofree double *gradient = g_new0 (double, n + 1);
  g_autofree double *start = g_new (double, n + 1);
  Descent descent = { f, data, n, x, f (x, gradient, data), gradient };
  if (n == 0 || !isfinite (descent.least))
    return descent.least;

  gsl_multimin_function_fdf function = { descent_value, descent_gradient, descent_both, n,
                                         &descent };
  g_autoptr (gsl_multimin_fdfminimizer) solver =
    gsl_multimin_fdfminimizer_alloc (gsl_multimin_fdfminimizer_vector_bfgs2, n);
  for (int restart = 0; restart < MOST_RESTARTS; restart++) {
    const double before = descent.least;
    const gsl_vector_view view = gsl_vector_view_array (memcpy (start, x, n * sizeof (double)), n);
    gsl_multimin_fdfminimizer_set (solver, &function, &view.vector, 0.1, 0.1);
    for (int step = 0; step < MOST_DESCENT_STEPS; step++)
      if (gsl_multimin_test_gradient (solver->gradient, 1e-8) == GSL_SUCCESS
          || gsl_multimin_fdfminimizer_iterate (solver) != GSL_SUCCESS)
        break;
    if (before - descent.least <= 1e-13 * (1 + fabs (before)))
      break;
  }
  return descent.least;
}

void
fw_hessian (FwObjective f, gpointer data, const double *x, gsize n, double *hessian)
{
  g_autofree double *at = g_memdup2 (x, n * sizeof (double));
  g_autofree double *below = g_new0 (double, n + 1);
  for (gsize i = 0; i < n; i++) {
    const double step = 1e-5 * (1 + fabs (x[i]));
    at[i] = x[i] + step;
    f (at, &hessian[i * n], data);
    at[i] = x[i] - step;
    f (at, below, data);
    at[i] = x[i];
    for (gsize j = 0; j < n; j++)
      hessian[i * n + j] = (hessian[i * n + j] - below[j]) / (2 * step);
  }
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j < i; j++)
      hessian[i * n + j] = hessian[j * n + i] = (hessian[i * n + j] + hessian[j * n + i]) / 2;
}
