/* Distribution functions, where GSL's are missing or unsafe. */
#include "stats/rmath.h"

#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>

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

double
fw_beta_cdf (double x, double a, double b)
{
  return a > 0 && b > 0 ? pbeta (x, a, b, TRUE, FALSE) : (double) NAN;
}

double
fw_beta_quantile (double p, double a, double b)
{
  return qbeta (CLAMP (p, 0, 1), a, b, TRUE, FALSE);
}

double
fw_gamma_quantile (double p, double shape, double rate)
{
  return qgamma (CLAMP (p, 0, 1), shape, 1, TRUE, FALSE) / rate;
}
