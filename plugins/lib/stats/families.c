/* One entry of `families` for each distribution, after the functions that it lists. */
#include "stats/families.h"

#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

static gboolean
has_scale (const double *arg)
{
  return arg[1] > 0;
}

static gboolean
both_positive (const double *arg)
{
  return arg[0] > 0 && arg[1] > 0;
}

/* Normal: mean, sd */

static double
normal_density (double x, const double *arg, double *by_x)
{
  const double z = (x - arg[0]) / arg[1];
  *by_x = -z / arg[1];
  return -z * z / 2;
}

static double
normal_below (double x, const double *arg)
{
  return fw_normal_cdf ((x - arg[0]) / arg[1]);
}

static double
normal_quantile (double p, const double *arg)
{
  return arg[0] + arg[1] * gsl_cdf_ugaussian_Pinv (p);
}

static double
normal_above (double x, const double *arg)
{
  return fw_normal_cdf ((arg[0] - x) / arg[1]);
}

static double
normal_upper_quantile (double q, const double *arg)
{
  return arg[0] + arg[1] * gsl_cdf_ugaussian_Qinv (q);
}

static double
normal_draw (gsl_rng *random, const double *arg)
{
  return arg[0] + gsl_ran_gaussian_ziggurat (random, arg[1]);
}

/* Lognormal: mean and sd of the log */

static double
lognormal_density (double x, const double *arg, double *by_x)
{
  const double log_x = log (x), z = (log_x - arg[0]) / arg[1];
  *by_x = -(z / arg[1] + 1) / x;
  return -z * z / 2 - log_x;
}

static double
lognormal_below (double x, const double *arg)
{
  return normal_below (log (x), arg);
}

static double
lognormal_quantile (double p, const double *arg)
{
  return exp (normal_quantile (p, arg));
}

static double
lognormal_above (double x, const double *arg)
{
  return normal_above (log (x), arg);
}

static double
lognormal_upper_quantile (double q, const double *arg)
{
  return exp (normal_upper_quantile (q, arg));
}

static double
lognormal_draw (gsl_rng *random, const double *arg)
{
  return exp (normal_draw (random, arg));
}

/* Beta: two shapes */

static gboolean
beta_valid (const double *arg)
{
  /* Beyond these, a double cannot tell the quantiles apart. */
  return fmin (arg[0], arg[1]) >= 1e-6 && fmax (arg[0], arg[1]) <= 1e9;
}

static double
beta_density (double x, const double *arg, double *by_x)
{
  const double a = arg[0], b = arg[1];
  /* A shape of 1 has no term, even where x has rounded to 0 or 1. */
  *by_x = (a == 1 ? 0 : (a - 1) / x) - (b == 1 ? 0 : (b - 1) / (1 - x));
  return (a == 1 ? 0 : (a - 1) * log (x)) + (b == 1 ? 0 : (b - 1) * log (1 - x));
}

static double
beta_below (double x, const double *arg)
{
  return fw_beta_cdf (x, arg[0], arg[1]);
}

static double
beta_quantile (double p, const double *arg)
{
  return fw_beta_quantile (p, arg[0], arg[1]);
}

static double
beta_draw (gsl_rng *random, const double *arg)
{
  return gsl_ran_beta (random, arg[0], arg[1]);
}

/* Gamma: shape, rate */

static double
gamma_density (double x, const double *arg, double *by_x)
{
  *by_x = (arg[0] - 1) / x - arg[1];
  return (arg[0] - 1) * log (x) - arg[1] * x;
}

static double
gamma_below (double x, const double *arg)
{
  return isinf (x) ? 1 : gsl_cdf_gamma_P (x, arg[0], 1 / arg[1]);
}

static double
gamma_quantile (double p, const double *arg)
{
  return fw_gamma_quantile (p, arg[0], arg[1]);
}

static double
gamma_draw (gsl_rng *random, const double *arg)
{
  return gsl_ran_gamma (random, arg[0], 1 / arg[1]);
}

/* Uniform: its ends */

static gboolean
uniform_valid (const double *arg)
{
  return arg[0] < arg[1] && isfinite (arg[1] - arg[0]);
}

static double
uniform_density (G_GNUC_UNUSED double x, G_GNUC_UNUSED const double *arg, double *by_x)
{
  *by_x = 0;
  return 0;
}

static double
uniform_below (double x, const double *arg)
{
  return (x - arg[0]) / (arg[1] - arg[0]);
}

static double
uniform_quantile (double p, const double *arg)
{
  return arg[0] + p * (arg[1] - arg[0]);
}

static double
uniform_draw (gsl_rng *random, const double *arg)
{
  return uniform_quantile (gsl_rng_uniform_pos (random), arg);
}

/* Exponential: rate */

static gboolean
exponential_valid (const double *arg)
{
  return arg[0] > 0;
}

static double
exponential_density (double x, const double *arg, double *by_x)
{
  *by_x = -arg[0];
  return -arg[0] * x;
}

static double
exponential_below (double x, const double *arg)
{
  return -expm1 (-arg[0] * x);
}

static double
exponential_quantile (double p, const double *arg)
{
  return -log1p (-p) / arg[0];
}

static double
exponential_above (double x, const double *arg)
{
  return exp (-arg[0] * x);
}

static double
exponential_upper_quantile (double q, const double *arg)
{
  return -log (q) / arg[0];
}

static double
exponential_draw (gsl_rng *random, const double *arg)
{
  return gsl_ran_exponential (random, 1 / arg[0]);
}

/* Inverse gamma: shape, scale. 1 / x is gamma, with that scale as its rate. */

static double
inverse_gamma_density (double x, const double *arg, double *by_x)
{
  *by_x = (arg[1] / x - arg[0] - 1) / x;
  return -(arg[0] + 1) * log (x) - arg[1] / x;
}

static double
inverse_gamma_above (double x, const double *arg)
{
  return x > 0 ? gamma_below (1 / x, arg) : 1;
}

static double
inverse_gamma_upper_quantile (double q, const double *arg)
{
  return 1 / gamma_quantile (q, arg);
}

static double
inverse_gamma_below (double x, const double *arg)
{
  return 1 - inverse_gamma_above (x, arg);
}

static double
inverse_gamma_quantile (double p, const double *arg)
{
  return inverse_gamma_upper_quantile (1 - p, arg);
}

static double
inverse_gamma_draw (gsl_rng *random, const double *arg)
{
  return 1 / gamma_draw (random, arg);
}

/* The mode of ln x. With a shape and scale of 0.001 it is 1, and the median is near 1e298. */
static double
inverse_gamma_typical (const double *arg)
{
  return arg[1] / arg[0];
}

/* Student: degrees of freedom, location, scale */

static gboolean
student_valid (const double *arg)
{
  /* An FwPrior holds whole thousandths. */
  return arg[0] >= 0.1 && arg[0] <= 8000 && round (1000 * arg[0]) / 1000 == arg[0] && arg[2] > 0;
}

static double
student_density (double x, const double *arg, double *by_x)
{
  const double df = arg[0], t = (x - arg[1]) / arg[2];
  *by_x = -(df + 1) * t / ((df + t * t) * arg[2]);
  return -(df + 1) / 2 * log1p (t * t / df);
}

/* P(T > t). Near 0, df / (df + t^2) would round to 1. */
static double
student_tail (double t, double df)
{
  const double far =
    fabs (t) < 1 ? 1 - fw_beta_cdf (t * t / (df + t * t), 0.5, df / 2) : fw_student_p_value (t, df);
  return t > 0 ? far / 2 : 1 - far / 2;
}

/* Its inverse. df / (df + T^2) is beta(df / 2, 1 / 2). */
static double
student_score (double q, double df)
{
  const double far = 2 * fmin (q, 1 - q);
  const gboolean central = far > 2 * student_tail (1, df);
  const double y =
    central ? fw_beta_quantile (1 - far, 0.5, df / 2) : fw_beta_quantile (far, df / 2, 0.5);
  return copysign (sqrt (df * (central ? y / (1 - y) : (1 - y) / y)), 0.5 - q);
}

static double
student_below (double x, const double *arg)
{
  return student_tail ((arg[1] - x) / arg[2], arg[0]);
}

static double
student_quantile (double p, const double *arg)
{
  return arg[1] - arg[2] * student_score (p, arg[0]);
}

static double
student_above (double x, const double *arg)
{
  return student_tail ((x - arg[1]) / arg[2], arg[0]);
}

static double
student_upper_quantile (double q, const double *arg)
{
  return arg[1] + arg[2] * student_score (q, arg[0]);
}

static double
student_draw (gsl_rng *random, const double *arg)
{
  return arg[1] + arg[2] * gsl_ran_tdist (random, arg[0]);
}

/* Cauchy: location, scale */

static double
cauchy_density (double x, const double *arg, double *by_x)
{
  return student_density (x, (const double[]){ 1, arg[0], arg[1] }, by_x);
}

static double
cauchy_below (double x, const double *arg)
{
  return gsl_cdf_cauchy_P (x - arg[0], arg[1]);
}

static double
cauchy_quantile (double p, const double *arg)
{
  return arg[0] + gsl_cdf_cauchy_Pinv (p, arg[1]);
}

static double
cauchy_above (double x, const double *arg)
{
  return gsl_cdf_cauchy_Q (x - arg[0], arg[1]);
}

static double
cauchy_upper_quantile (double q, const double *arg)
{
  return arg[0] + gsl_cdf_cauchy_Qinv (q, arg[1]);
}

static double
cauchy_draw (gsl_rng *random, const double *arg)
{
  return arg[0] + gsl_ran_cauchy (random, arg[1]);
}

/* clang-format off */
const Family families[FAMILY_END] = {
  [FW_PRIOR_NORMAL] = {
    FW_NAMES ("normal"), 2,
    "normal(mean, sd), with sd above 0",
    has_scale, { -HUGE_VAL, HUGE_VAL }, normal_density, normal_below, normal_quantile,
    normal_above, normal_upper_quantile, normal_draw },
  [FW_PRIOR_LOGNORMAL] = {
    FW_NAMES ("lognormal"), 2,
    "lognormal(mean of the log, sd of the log), with sd above 0",
    has_scale, { 0, HUGE_VAL }, lognormal_density, lognormal_below, lognormal_quantile,
    lognormal_above, lognormal_upper_quantile, lognormal_draw },
  [FW_PRIOR_BETA] = {
    FW_NAMES ("beta"), 2,
    "beta(a, b), with both above 0 (from 1e-6 to 1e9)",
    beta_valid, { 0, 1 }, beta_density, beta_below, beta_quantile,
    .draw = beta_draw },
  [FW_PRIOR_GAMMA] = {
    FW_NAMES ("gamma"), 2,
    "gamma(shape, rate), with both above 0",
    both_positive, { 0, HUGE_VAL }, gamma_density, gamma_below, gamma_quantile,
    .draw = gamma_draw },
  [FW_PRIOR_UNIFORM] = {
    FW_NAMES ("uniform"), 2,
    "uniform(lower, upper), with lower below upper",
    uniform_valid, { -HUGE_VAL, HUGE_VAL }, uniform_density, uniform_below, uniform_quantile,
    .draw = uniform_draw },
  [FW_PRIOR_EXPONENTIAL] = {
    FW_NAMES ("exponential"), 1,
    "exponential(rate), with the rate above 0",
    exponential_valid, { 0, HUGE_VAL }, exponential_density,
    exponential_below, exponential_quantile,
    exponential_above, exponential_upper_quantile, exponential_draw },
  [FW_PRIOR_INVERSE_GAMMA] = {
    FW_NAMES ("inverse_gamma", "inv_gamma", "invgamma"), 2,
    "inverse_gamma(shape, scale), with both above 0",
    both_positive, { 0, HUGE_VAL }, inverse_gamma_density,
    inverse_gamma_below, inverse_gamma_quantile,
    inverse_gamma_above, inverse_gamma_upper_quantile, inverse_gamma_draw,
    inverse_gamma_typical },
  [FW_PRIOR_CAUCHY] = {
    FW_NAMES ("cauchy"), 2,
    "cauchy(location, scale), with the scale above 0",
    has_scale, { -HUGE_VAL, HUGE_VAL }, cauchy_density, cauchy_below, cauchy_quantile,
    cauchy_above, cauchy_upper_quantile, cauchy_draw },
  [FW_PRIOR_STUDENT] = {
    FW_NAMES ("student", "student_t", "t"), 3,
    "student(df, location, scale), with the scale above 0, and df from 0.1 to 8000 "
    "in at most three decimals",
    student_valid, { -HUGE_VAL, HUGE_VAL }, student_density, student_below, student_quantile,
    student_above, student_upper_quantile, student_draw },
};
/* clang-format on */
