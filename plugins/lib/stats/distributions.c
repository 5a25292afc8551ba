/* Distribution functions, where GSL's are missing or unsafe. */
#include <fishway/solve.h>
#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>

enum { MOST_FRACTION_TERMS = 10000000 };
static const double log_of_least_double = -744, log_of_greatest_double = 709;

double
fw_normal_cdf (double z)
{
  return erfc (-z / G_SQRT2) / 2;
}

double
fw_normal_between (double lower, double upper)
{
  return lower > 0 ? fw_normal_cdf (-lower) - fw_normal_cdf (-upper)
                   : fw_normal_cdf (upper) - fw_normal_cdf (lower);
}

double
fw_normal_span (double level)
{
  return gsl_cdf_ugaussian_Qinv ((1 - level) / 2);
}

double
fw_student_span (double level, double df)
{
  return df > 0 ? gsl_cdf_tdist_Qinv ((1 - level) / 2, df) : (double) NAN;
}

double
fw_student_p_value (double t, double df)
{
  return df > 0 && !isnan (t) ? fw_beta_cdf (df / (df + t * t), df / 2, 0.5) : (double) NAN;
}

double
fw_ln_gamma (double x)
{
  int sign = 0; /* lgamma() would keep it in a global */
  return lgamma_r (x, &sign);
}

double
fw_ln_beta (double a, double b)
{
  return fw_ln_gamma (a) + fw_ln_gamma (b) - fw_ln_gamma (a + b);
}

double
fw_ln_choose (double n, double k)
{
  return fw_ln_gamma (n + 1) - fw_ln_gamma (k + 1) - fw_ln_gamma (n - k + 1);
}

static double
off_zero (double x)
{
  return fabs (x) < 1e-300 ? 1e-300 : x;
}

/* Abramowitz & Stegun 26.5.8, by Lentz's method. It needs about sqrt(max(a, b)) terms, and GSL
 * stops at 512. */
static double
beta_lower_tail (double x, double a, double b)
{
  double fraction = 1, numerator = 1, denominator = 0;
  for (int term = 1; term < MOST_FRACTION_TERMS; term++) {
    const double m = floor (term / 2.0);
    const double d =
      x * (term % 2 ? -(a + m) * (a + b + m) : m * (b - m)) / ((a + term - 1) * (a + term));
    denominator = 1 / off_zero (1 + d * denominator);
    numerator = off_zero (1 + d / numerator);
    fraction *= numerator * denominator;
    if (term % 2 && fabs (numerator * denominator - 1) < 1e-15)
      return exp (a * log (x) + b * log1p (-x) - fw_ln_beta (a, b)) / (a * fraction);
  }
  return NAN;
}

double
fw_beta_cdf (double x, double a, double b)
{
  if (!(a > 0 && b > 0) || isnan (x))
    return NAN;
  if (x <= 0 || x >= 1)
    return x >= 1;
  return x < (a + 1) / (a + b + 2) ? beta_lower_tail (x, a, b) : 1 - beta_lower_tail (1 - x, b, a);
}

typedef struct {
  double p, a, b;
} Quantile;

static double
beta_excess (double logit, gpointer data)
{
  const Quantile *wanted = data;
  const double x = logit < 0 ? exp (logit) / (1 + exp (logit)) : fw_inverse_logit (logit);
  return fw_beta_cdf (x, wanted->a, wanted->b) - wanted->p;
}

double
fw_beta_quantile (double p, double a, double b)
{
  Quantile wanted = { p, a, b };
  if (p >= 1)
    return 1;
  if (beta_excess (log_of_least_double, &wanted) >= 0)
    return 0;
  const double logit = fw_root (beta_excess, &wanted, log_of_least_double, 40, 1e-13);
  return exp (logit) / (1 + exp (logit));
}

static double
gamma_excess (double log_x, gpointer data)
{
  const Quantile *wanted = data;
  return gsl_cdf_gamma_P (exp (log_x), wanted->a, 1) - wanted->p;
}

double
fw_gamma_quantile (double p, double shape, double rate)
{
  Quantile wanted = { p, shape };
  if (p >= 1)
    return HUGE_VAL;
  if (gamma_excess (log_of_least_double, &wanted) >= 0)
    return 0;
  const double far_above = MIN (log (shape + 50 * sqrt (shape) + 800), log_of_greatest_double);
  return exp (fw_root (gamma_excess, &wanted, log_of_least_double, far_above, 1e-13)) / rate;
}
