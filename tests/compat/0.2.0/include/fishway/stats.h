/* Summaries of samples, and distribution functions that hold at any size of argument. */
#pragma once

#include <glib.h>
#include <math.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* `sd` has the divisor n - 1. What too few values leave undefined is NaN. This layout is frozen. */
typedef struct {
  gsize n;
  double sum, mean, sd, least, greatest;
} FwMoments;

/* Of the values that are not NaN. */
FwMoments fw_moments (const double *x, gsize n);

/* R's default (type 7) quantile of values without NaN, which it reorders. NaN if there are none. */
double fw_quantile (double *x, gsize n, double p);
/* Several at once; `p` must ascend. */
void fw_quantiles (double *x, gsize n, const double *p, gsize n_p, double *quantiles);

/* Least squares of y on x. With weights, `rss` and the sums are weighted, as in R's lm. The slope
 * is NaN if x is constant, and `sigma` and the sds if n < 3. This layout is frozen. */
typedef struct {
  gsize n;
  double intercept, slope, intercept_sd, slope_sd;
  double rss, sigma;
  double weight, mean_x, mean_y, sxx, sxy, syy;
} FwLine;

/* `weights` may be NULL. */
FwLine fw_line_fit (const double *x, const double *y, const double *weights, gsize n);
/* The standard error of the line at x. */
double fw_line_se (const FwLine *line, double x);

/* Sum of d(t) d(t + 1) over years that really are consecutive, over the sum of d(t)^2, where
 * d = value - centre. The years ascend. */
double fw_autocorrelation (const double *years, const double *values, gsize n, double centre);

double fw_normal_cdf (double z);
/* P(lower < Z < upper), on the nearer tail. */
double fw_normal_between (double lower, double upper);
/* The z or t that spans the central `level`. NaN without degrees of freedom. */
double fw_normal_span (double level);
double fw_student_span (double level, double df);
/* Two-sided. */
double fw_student_p_value (double t, double df);

double fw_ln_gamma (double x);
double fw_ln_beta (double a, double b);
double fw_ln_choose (double n, double k);
double fw_beta_cdf (double x, double a, double b);
/* GSL's own quantiles hang or give NaN at large or small shapes. */
double fw_beta_quantile (double p, double a, double b);
double fw_gamma_quantile (double p, double shape, double rate);

static inline double
fw_logit (double p)
{
  return log (p) - log1p (-p);
}

static inline double
fw_inverse_logit (double x)
{
  return 1 / (1 + exp (-x));
}

#pragma GCC visibility pop
G_END_DECLS
