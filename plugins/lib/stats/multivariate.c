/* The distributions of vectors and matrices. Their linear algebra is plain arithmetic on FwVar, so
 * that it has derivatives, and so that a recording does it once for a matrix that many share. */
#include "stats/families.h"

#include <fishway/simulate.h>

/* Of the first n elements, with b's `stride` apart. */
static FwVar
dot (const FwVar *a, const FwVar *b, gsize stride, gsize n)
{
  FwVar sum = fw_const (0);
  for (gsize k = 0; k < n; k++)
    sum = fw_add (sum, fw_mul (a[k], b[k * stride]));
  return sum;
}

void
fw_cholesky (const FwVar *matrix, gsize n, FwVar *factor)
{
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j < n; j++) {
      const FwVar rest = j > i
                           ? fw_const (0)
                           : fw_sub (matrix[i * n + j], dot (factor + i * n, factor + j * n, 1, j));
      factor[i * n + j] = j > i ? rest : j < i ? fw_div (rest, factor[j * n + j]) : fw_sqrt (rest);
    }
}

/* The matrix is L L', so its inverse is M' M for M = L^-1. */
void
fw_invert_definite (const FwVar *matrix, gsize n, FwVar *inverse)
{
  g_autofree FwVar *factor = g_new0 (FwVar, n * n), *columns = g_new0 (FwVar, n * n);
  fw_cholesky (matrix, n, factor);
  for (gsize j = 0; j < n; j++)
    for (gsize i = j; i < n; i++)
      columns[j * n + i] =
        fw_div (fw_affine (dot (factor + i * n + j, columns + j * n + j, 1, i - j), -1, i == j),
                factor[i * n + i]);
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j <= i; j++)
      inverse[i * n + j] = inverse[j * n + i] =
        dot (columns + i * n + i, columns + j * n + i, 1, n - i);
}

static FwVar *
factor_of (const FwVar *matrix, gsize n)
{
  FwVar *factor = g_new0 (FwVar, n * n);
  fw_cholesky (matrix, n, factor);
  return factor;
}

/* ln det(L L') / 2 */
static FwVar
log_diagonal (const FwVar *factor, gsize n)
{
  FwVar sum = fw_const (0);
  for (gsize i = 0; i < n; i++)
    sum = fw_add (sum, fw_log (factor[i * n + i]));
  return sum;
}

/* dmnorm(mu[], Omega[,]), dmnorm.vcov(mu[], Sigma[,]) and dmt(mu[], Omega[,], k) */

static gboolean
is_student (const FwLaw *law)
{
  return law->distribution->arguments[2].name != NULL;
}

static FwVar
vector_kernel (const FwLaw *law, const FwVar *x)
{
  const gsize n = law->size;
  const gboolean covariance = law->distribution->covariance;
  g_autofree FwVar *factor = factor_of (&ARG (n), n), *z = g_new0 (FwVar, n);
  for (gsize i = 0; i < n; i++)
    z[i] = fw_sub (x[i], ARG (i));
  /* L^-1 (x - mu) for a covariance, and L' (x - mu) for a precision. */
  for (gsize i = 0; i < n; i++)
    z[i] = covariance ? fw_div (fw_sub (z[i], dot (factor + i * n, z, 1, i)), factor[i * n + i])
                      : dot (z + i, factor + i * n + i, n, n - i);
  const FwVar squared = dot (z, z, 1, n);
  const FwVar height = fw_affine (log_diagonal (factor, n), covariance ? -1 : 1, 0);
  if (!is_student (law))
    return fw_add (height, fw_affine (squared, -0.5, -(double) n * FW_LOG_ROOT_TWO_PI));

  const FwVar k = ARG (n + n * n), power = fw_affine (k, 0.5, (double) n / 2);
  const FwVar terms[] = { height, fw_lgamma (power), negative (fw_lgamma (fw_affine (k, 0.5, 0))),
                          fw_affine (fw_log (fw_affine (k, G_PI, 0)), -(double) n / 2, 0),
                          negative (fw_mul (power, fw_log1p (fw_div (squared, k)))) };
  return fw_sum (terms, G_N_ELEMENTS (terms));
}

/* x = L z for a covariance L L'. For a precision, L' x = z. */
static void
colour (const FwVar *factor, gsize n, gboolean covariance, double *x)
{
  for (gsize i = n; i-- > 0;) {
    double sum = 0;
    for (gsize k = 0; k < n; k++)
      sum += covariance ? factor[i * n + k].value * x[k]
             : k > i    ? factor[k * n + i].value * x[k]
                        : 0;
    x[i] = covariance ? sum : (x[i] - sum) / factor[i * n + i].value;
  }
}

static void
vector_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  const gsize n = law->size;
  g_autofree FwVar *factor = factor_of (&ARG (n), n);
  const double k = is_student (law) ? VALUE (n + n * n) : 0;
  const double scale = k > 0 ? sqrt (k / gsl_ran_chisq (random, k)) : 1;
  for (gsize i = 0; i < n; i++)
    x[i] = gsl_ran_gaussian_ziggurat (random, scale);
  colour (factor, n, law->distribution->covariance, x);
  for (gsize i = 0; i < n; i++)
    x[i] += VALUE (i);
}

/* ddirch(alpha[]) */

static FwVar
dirichlet_kernel (const FwLaw *law, const FwVar *x)
{
  FwVar sum = fw_lgamma (fw_sum (law->arguments, law->size));
  for (gsize k = 0; k < law->size; k++)
    sum =
      fw_add (sum, fw_is_const (ARG (k)) && VALUE (k) == 0
                     ? fw_require (negative (x[k]))
                     : fw_sub (times_log (fw_affine (ARG (k), 1, -1), x[k]), fw_lgamma (ARG (k))));
  return sum;
}

/* In logs, since a gamma of small shape rounds to 0: G(a) is G(a + 1) U^(1 / a). */
static void
dirichlet_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  double peak = -HUGE_VAL, sum = 0;
  for (gsize k = 0; k < law->size; k++) {
    x[k] = log (gsl_ran_gamma (random, VALUE (k) + 1, 1));
    x[k] += log (gsl_rng_uniform_pos (random)) / VALUE (k);
    peak = fmax (peak, x[k]);
  }
  for (gsize k = 0; k < law->size; k++)
    sum += x[k] = exp (x[k] - peak);
  for (gsize k = 0; k < law->size; k++)
    x[k] /= sum;
}

/* dmulti(w[], n) */

static FwVar
multinomial_kernel (const FwLaw *law, const FwVar *x)
{
  const FwVar n = ARG (law->size);
  FwVar sum = fw_sub (log_factorial (n), times_log (n, fw_sum (law->arguments, law->size)));
  for (gsize k = 0; k < law->size; k++)
    sum = fw_add (sum, fw_sub (times_log (x[k], ARG (k)), log_factorial (x[k])));
  return sum;
}

static void
multinomial_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  double left = round (VALUE (law->size)), weight = 0;
  for (gsize k = law->size; k-- > 0;)
    x[k] = weight += VALUE (k);
  for (gsize k = 0; k < law->size; k++) {
    x[k] =
      left > 0 && !(weight > 0) ? (double) NAN : fw_draw_binomial (random, left, VALUE (k) / x[k]);
    left -= x[k];
  }
}

/* dwish(R[,], k), and dscaled.wishart(s[], k), which is dwish(2 k diag(a), k + m - 1) with each a
 * dgamma(1 / 2, 1 / s^2) and integrated out (Huang & Wand 2013) */

/* ln of det(x)^((df - m - 1) / 2) / Gamma_m(df / 2) */
static FwVar
wishart_common (const FwVar *x, gsize n, FwVar df)
{
  g_autofree FwVar *factor = factor_of (x, n);
  FwVar sum = fw_mul (fw_affine (df, 1, -(double) n - 1), log_diagonal (factor, n));
  for (gsize i = 0; i < n; i++)
    sum = fw_sub (sum, fw_affine (fw_lgamma (fw_affine (df, 0.5, -(double) i / 2)), 1,
                                  (double) i * log (G_PI) / 2));
  return fw_add (sum, fw_require (fw_affine (df, 1, 1 - (double) n)));
}

static FwVar
wishart_kernel (const FwLaw *law, const FwVar *x)
{
  const gsize n = law->size;
  g_autofree FwVar *factor = factor_of (law->arguments, n);
  const FwVar df = ARG (n * n),
              scale = fw_affine (log_diagonal (factor, n), 1, -(double) n * G_LN2 / 2);
  return fw_add (fw_add (wishart_common (x, n, df), fw_mul (df, scale)),
                 fw_affine (dot (law->arguments, x, 1, n * n), -0.5, 0));
}

/* Bartlett's decomposition: x is the sum of c c' over the columns c of a random triangle. */
static void
draw_wishart (const FwVar *rate, gsize n, double df, gsl_rng *random, double *x)
{
  g_autofree FwVar *factor = factor_of (rate, n);
  g_autofree double *column = g_new0 (double, n);
  for (gsize i = 0; i < n * n; i++)
    x[i] = df > (double) n - 1 ? 0 : (double) NAN;
  for (gsize j = 0; j < n && !isnan (*x); j++) {
    for (gsize i = 0; i < n; i++)
      column[i] = i < j    ? 0
                  : i == j ? sqrt (gsl_ran_chisq (random, df - (double) j))
                           : gsl_ran_gaussian_ziggurat (random, 1);
    colour (factor, n, FALSE, column);
    for (gsize i = 0; i < n * n; i++)
      x[i] += column[i / n] * column[i % n];
  }
}

static void
wishart_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  draw_wishart (law->arguments, law->size, VALUE (law->size * law->size), random, x);
}

static FwVar
scaled_wishart_kernel (const FwLaw *law, const FwVar *x)
{
  const gsize n = law->size;
  const FwVar k = ARG (n), df = fw_affine (k, 1, (double) n - 1), power = fw_affine (df, 0.5, 0.5);
  const FwVar each = fw_add (times_log (fw_affine (df, 0.5, 0), k),
                             fw_affine (fw_lgamma (power), 1, -log (G_PI) / 2));
  FwVar sum = fw_add (wishart_common (x, n, df), fw_affine (each, (double) n, 0));
  for (gsize i = 0; i < n; i++) {
    const FwVar rate = fw_add (fw_mul (k, x[i * n + i]), inverse_of (fw_square (ARG (i))));
    sum = fw_sub (sum, fw_add (fw_log (ARG (i)), times_log (power, rate)));
  }
  return sum;
}

static void
scaled_wishart_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  const gsize n = law->size;
  g_autofree FwVar *rate = g_new0 (FwVar, n * n);
  for (gsize i = 0; i < n; i++)
    rate[i * n + i] = fw_const (2 * VALUE (n) * gsl_ran_gamma (random, 0.5, VALUE (i) * VALUE (i)));
  draw_wishart (rate, n, VALUE (n) + (double) n - 1, random, x);
}

/* clang-format off */
#define REALS { -HUGE_VAL, HUGE_VAL }
#define MEANS { "mu", FW_IS_REAL, 1 }
#define MATRIX(name) { name, FW_IS_DEFINITE, 2 }
#define FREEDOM { "k", FW_IS_POSITIVE }

const FwDistribution multivariate_families[] = {
  { FW_NAMES ("dmnorm"), FW_DRAWS_VECTOR, { MEANS, MATRIX ("Omega") }, REALS,
    vector_kernel, .draw = vector_draw },
  { FW_NAMES ("dmnorm.vcov"), FW_DRAWS_VECTOR, { MEANS, MATRIX ("Sigma") }, REALS,
    vector_kernel, .draw = vector_draw, .covariance = TRUE },
  { FW_NAMES ("dmt"), FW_DRAWS_VECTOR, { MEANS, MATRIX ("Omega"), FREEDOM }, REALS,
    vector_kernel, .draw = vector_draw },
  { FW_NAMES ("ddirch", "ddirich"), FW_DRAWS_SHARES, { { "alpha", FW_IS_NOT_NEGATIVE, 1 } }, { 0, 1 },
    dirichlet_kernel, .draw = dirichlet_draw },
  { FW_NAMES ("dmulti"), FW_DRAWS_COUNTS, { { "w", FW_IS_NOT_NEGATIVE, 1 }, { "n", FW_IS_SIZE } },
    { 0, HUGE_VAL }, multinomial_kernel, .draw = multinomial_draw },
  { FW_NAMES ("dwish"), FW_DRAWS_MATRIX, { MATRIX ("R"), FREEDOM }, REALS,
    wishart_kernel, .draw = wishart_draw },
  { FW_NAMES ("dscaled.wishart"), FW_DRAWS_MATRIX, { { "s", FW_IS_POSITIVE, 1 }, FREEDOM }, REALS,
    scaled_wishart_kernel, .draw = scaled_wishart_draw },
  { NULL },
};
/* clang-format on */
