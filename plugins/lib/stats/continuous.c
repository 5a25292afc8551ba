/* The distributions of one real number. */
#include "stats/families.h"
#include "stats/rmath.h"

/* The tail that was asked for, from the upper one. */
static FwVar
from_upper (FwVar log_above, gboolean upper)
{
  return upper ? log_above : log_rest (log_above);
}

static double
as_upper (double log_p, gboolean upper)
{
  return from_upper (fw_const (log_p), upper).value;
}

/* dnorm(mu, tau), and dlnorm, which is that of ln x */

static FwVar
standard_score (const FwLaw *law, FwVar x)
{
  return fw_mul (fw_sub (x, ARG (0)), fw_sqrt (ARG (1)));
}

static FwVar
normal_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_affine (fw_mul (ARG (1), fw_square (fw_sub (*x, ARG (0)))), -0.5, 0);
}

static FwVar
normal_normaliser (const FwLaw *law)
{
  return fw_affine (fw_log (ARG (1)), 0.5, -FW_LOG_ROOT_TWO_PI);
}

static FwVar
normal_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return fw_log_phi (fw_affine (standard_score (law, x), upper ? -1 : 1, 0));
}

static double
normal_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qnorm (log_p, VALUE (0), 1 / sqrt (VALUE (1)), !upper, TRUE);
}

static void
normal_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  *x = VALUE (0) + gsl_ran_gaussian_ziggurat (random, 1 / sqrt (VALUE (1)));
}

static FwGuess
normal_guess (const FwLaw *law)
{
  return (FwGuess){ ARG (0), ARG (1) };
}

static FwVar
lognormal_kernel (const FwLaw *law, const FwVar *x)
{
  const FwVar log_x = fw_log (*x);
  return fw_sub (normal_kernel (law, &log_x), log_x);
}

static FwVar
lognormal_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return normal_tail (law, fw_log (x), upper);
}

static double
lognormal_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return exp (normal_quantile (law, log_p, upper));
}

static void
lognormal_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  normal_draw (law, random, x);
  *x = exp (*x);
}

/* dt(mu, tau, k) */

static FwVar
student_kernel (const FwLaw *law, const FwVar *x)
{
  const FwVar squared = fw_affine (normal_kernel (law, x), -2, 0);
  return fw_mul (fw_affine (ARG (2), -0.5, -0.5), fw_log1p (fw_div (squared, ARG (2))));
}

static FwVar
student_normaliser (const FwLaw *law)
{
  return fw_sub (fw_affine (fw_log (fw_div (ARG (1), ARG (2))), 0.5, 0),
                 fw_lbeta (fw_const (0.5), fw_affine (ARG (2), 0.5, 0)));
}

static FwVar
student_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return student_log_tail (standard_score (law, x), ARG (2), upper);
}

static double
student_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  /* Below one degree of freedom, R finds only the lower tail to all its digits. */
  const gboolean far = log_p < -G_LN2;
  const double t = qt (far ? log_p : as_upper (log_p, FALSE), VALUE (2), TRUE, TRUE);
  return VALUE (0) + (log_p == -G_LN2 ? 0 : far == upper ? -t : t) / sqrt (VALUE (1));
}

static void
student_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  *x = VALUE (0) + gsl_ran_tdist (random, VALUE (2)) / sqrt (VALUE (1));
}

/* dlogis(mu, tau) and ddexp(mu, tau), in which tau is 1 / scale */

static FwVar
scaled (const FwLaw *law, FwVar x, gboolean upper)
{
  return fw_mul (ARG (1), upper ? fw_sub (ARG (0), x) : fw_sub (x, ARG (0)));
}

static FwVar
logistic_kernel (const FwLaw *law, const FwVar *x)
{
  const FwVar z = scaled (law, *x, FALSE);
  return fw_add (fw_log (ARG (1)), fw_sub (fw_affine (fw_log_logistic (z), 2, 0), z));
}

static FwVar
logistic_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return fw_log_logistic (scaled (law, x, upper));
}

static double
logistic_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qlogis (log_p, VALUE (0), 1 / VALUE (1), !upper, TRUE);
}

static FwGuess
scale_guess (const FwLaw *law)
{
  return (FwGuess){ ARG (0), fw_affine (fw_square (ARG (1)), 0.5, 0) };
}

static FwVar
laplace_kernel (const FwLaw *law, const FwVar *x)
{
  const FwVar z = scaled (law, *x, FALSE);
  return fw_sub (fw_affine (fw_log (ARG (1)), 1, -G_LN2), fw_max (z, negative (z)));
}

static FwVar
laplace_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  const FwVar z = scaled (law, x, upper);
  return fw_select (fw_less (z, fw_const (0)), fw_affine (z, 1, -G_LN2),
                    fw_log1p (fw_affine (fw_exp (negative (z)), -0.5, 0)));
}

static double
laplace_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  const double z = log_p < -G_LN2 ? log_p + G_LN2 : -as_upper (log_p, FALSE) - G_LN2;
  return VALUE (0) + (upper ? -z : z) / VALUE (1);
}

/* dgamma(r, lambda); dexp(lambda) and dchisqr(k), which are gammas; and dinvgamma(r, lambda), for
 * which 1 / x is */

static FwVar
shape_of (const FwLaw *law)
{
  const FwArgument *arguments = law->distribution->arguments;
  return arguments[1].name         ? ARG (0)
         : *arguments->name == 'k' ? fw_affine (ARG (0), 0.5, 0)
                                   : fw_const (1);
}

static FwVar
rate_of (const FwLaw *law)
{
  const FwArgument *arguments = law->distribution->arguments;
  return arguments[1].name ? ARG (1) : *arguments->name == 'k' ? fw_const (0.5) : ARG (0);
}

static FwVar
gamma_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_sub (times_log (fw_affine (shape_of (law), 1, -1), *x), fw_mul (rate_of (law), *x));
}

static FwVar
gamma_normaliser (const FwLaw *law)
{
  return fw_sub (times_log (shape_of (law), rate_of (law)), fw_lgamma (shape_of (law)));
}

static FwVar
gamma_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  const FwVar shape = shape_of (law), z = fw_mul (rate_of (law), x);
  return fw_is_const (shape) && shape.value == 1 ? from_upper (negative (z), upper)
                                                 : gamma_log_tail (z, shape, upper);
}

static double
gamma_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qgamma (log_p, shape_of (law).value, 1, !upper, TRUE) / rate_of (law).value;
}

static void
gamma_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  *x = gsl_ran_gamma (random, shape_of (law).value, 1 / rate_of (law).value);
}

/* The mode of ln x, and the curvature there. */
static FwGuess
gamma_guess (const FwLaw *law)
{
  return (FwGuess){ fw_sub (fw_log (shape_of (law)), fw_log (rate_of (law))), shape_of (law) };
}

static FwVar
inverse_gamma_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_sub (times_log (fw_affine (ARG (0), -1, -1), *x), fw_div (ARG (1), *x));
}

static FwVar
inverse_gamma_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return gamma_tail (law, inverse_of (x), !upper);
}

static double
inverse_gamma_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return 1 / gamma_quantile (law, log_p, !upper);
}

static void
inverse_gamma_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  gamma_draw (law, random, x);
  *x = 1 / *x;
}

static FwGuess
inverse_gamma_guess (const FwLaw *law)
{
  return (FwGuess){ negative (gamma_guess (law).centre), ARG (0) };
}

/* dweib(v, lambda) */

static FwVar
weibull_hazard (const FwLaw *law, FwVar x)
{
  return fw_mul (ARG (1), fw_pow (x, ARG (0)));
}

static FwVar
weibull_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_add (fw_add (fw_log (ARG (0)), fw_log (ARG (1))),
                 fw_sub (times_log (fw_affine (ARG (0), 1, -1), *x), weibull_hazard (law, *x)));
}

static FwVar
weibull_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return from_upper (negative (weibull_hazard (law, x)), upper);
}

static double
weibull_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return pow (-as_upper (log_p, upper) / VALUE (1), 1 / VALUE (0));
}

static FwGuess
weibull_guess (const FwLaw *law)
{
  return (FwGuess){ negative (fw_div (fw_log (ARG (1)), ARG (0))), fw_square (ARG (0)) };
}

/* dunif(a, b), and dflat() */

static FwVar
flat_kernel (G_GNUC_UNUSED const FwLaw *law, G_GNUC_UNUSED const FwVar *x)
{
  return fw_const (0);
}

static FwVar
uniform_normaliser (const FwLaw *law)
{
  return negative (fw_log (fw_sub (ARG (1), ARG (0))));
}

static FwVar
uniform_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return fw_add (fw_log (upper ? fw_sub (ARG (1), x) : fw_sub (x, ARG (0))),
                 uniform_normaliser (law));
}

static double
uniform_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qunif (log_p, VALUE (0), VALUE (1), !upper, TRUE);
}

/* dbeta(a, b) */

static FwVar
beta_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_add (times_log (fw_affine (ARG (0), 1, -1), *x),
                 times_log_rest (fw_affine (ARG (1), 1, -1), *x));
}

static FwVar
beta_normaliser (const FwLaw *law)
{
  return negative (fw_lbeta (ARG (0), ARG (1)));
}

static FwVar
beta_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return beta_log_tail (x, ARG (0), ARG (1), upper);
}

static double
beta_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qbeta (log_p, VALUE (0), VALUE (1), !upper, TRUE);
}

static void
beta_draw (const FwLaw *law, gsl_rng *random, double *x)
{
  *x = gsl_ran_beta (random, VALUE (0), VALUE (1));
}

static FwGuess
beta_guess (const FwLaw *law)
{
  return (FwGuess){ fw_sub (fw_log (ARG (0)), fw_log (ARG (1))),
                    fw_div (fw_mul (ARG (0), ARG (1)), fw_add (ARG (0), ARG (1))) };
}

/* dpar(alpha, c) */

static FwVar
pareto_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  return from_upper (fw_mul (ARG (0), fw_sub (fw_log (ARG (1)), fw_log (x))), upper);
}

static FwVar
pareto_kernel (const FwLaw *law, const FwVar *x)
{
  return fw_add (fw_sub (fw_log (ARG (0)), fw_log (*x)), pareto_tail (law, *x, TRUE));
}

static double
pareto_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return VALUE (1) * exp (-as_upper (log_p, upper) / VALUE (0));
}

static FwGuess
pareto_guess (const FwLaw *law)
{
  return (FwGuess){ fw_sub (fw_log (ARG (1)), fw_log (ARG (0))), fw_const (0.5) };
}

/* dscaled.gamma(s, k): a precision whose sd is s |t|, for t on k degrees of freedom. So
 * k s^2 x / (1 + k s^2 x) is beta(k / 2, 1 / 2). */

static FwVar
scaled_gamma_odds (const FwLaw *law, FwVar x)
{
  return fw_mul (fw_mul (ARG (1), fw_square (ARG (0))), x);
}

static FwVar
scaled_gamma_kernel (const FwLaw *law, const FwVar *x)
{
  const FwVar odds = scaled_gamma_odds (law, *x), half = fw_affine (ARG (1), 0.5, 0);
  return fw_sub (
    fw_sub (times_log (half, odds), fw_mul (fw_affine (half, 1, 0.5), fw_log1p (odds))),
    fw_add (fw_log (*x), fw_lbeta (half, fw_const (0.5))));
}

/* Each form keeps the digits at its own end. */
static FwVar
scaled_gamma_tail (const FwLaw *law, FwVar x, gboolean upper)
{
  const FwVar odds = scaled_gamma_odds (law, x), rest = inverse_of (fw_affine (odds, 1, 1));
  const FwVar a = fw_affine (ARG (1), 0.5, 0), b = fw_const (0.5);
  return fw_select (fw_less (odds, fw_const (1)), beta_log_tail (fw_mul (odds, rest), a, b, upper),
                    beta_log_tail (rest, b, a, !upper));
}

static double
scaled_gamma_quantile (const FwLaw *law, double log_p, gboolean upper)
{
  return qbeta (log_p, VALUE (1) / 2, 0.5, !upper, TRUE)
         / qbeta (log_p, 0.5, VALUE (1) / 2, upper, TRUE)
         / scaled_gamma_odds (law, fw_const (1)).value;
}

static FwGuess
scaled_gamma_guess (const FwLaw *law)
{
  return (FwGuess){ fw_affine (fw_log (ARG (0)), -2, 0), fw_const (0.2) };
}

/* clang-format off */
#define REALS { -HUGE_VAL, HUGE_VAL }
#define POSITIVES { 0, HUGE_VAL }
#define POSITIVE(name) { name, FW_IS_POSITIVE }
#define GAMMA POSITIVES, gamma_kernel, gamma_normaliser, gamma_tail, gamma_quantile, gamma_draw, gamma_guess

const FwDistribution continuous_families[] = {
  { FW_NAMES ("dnorm"), FW_DRAWS_NUMBER, { { "mu" }, POSITIVE ("tau") }, REALS,
    normal_kernel, normal_normaliser, normal_tail, normal_quantile, normal_draw, normal_guess },
  { FW_NAMES ("dlnorm"), FW_DRAWS_NUMBER, { { "mu" }, POSITIVE ("tau") }, POSITIVES,
    lognormal_kernel, normal_normaliser, lognormal_tail, lognormal_quantile, lognormal_draw, normal_guess },
  { FW_NAMES ("dt"), FW_DRAWS_NUMBER, { { "mu" }, POSITIVE ("tau"), POSITIVE ("k") }, REALS,
    student_kernel, student_normaliser, student_tail, student_quantile, student_draw, normal_guess },
  { FW_NAMES ("dlogis"), FW_DRAWS_NUMBER, { { "mu" }, POSITIVE ("tau") }, REALS,
    logistic_kernel, NULL, logistic_tail, logistic_quantile, NULL, scale_guess },
  { FW_NAMES ("ddexp"), FW_DRAWS_NUMBER, { { "mu" }, POSITIVE ("tau") }, REALS,
    laplace_kernel, NULL, laplace_tail, laplace_quantile, NULL, scale_guess },
  { FW_NAMES ("dgamma"), FW_DRAWS_NUMBER, { POSITIVE ("r"), POSITIVE ("lambda") }, GAMMA },
  { FW_NAMES ("dexp"), FW_DRAWS_NUMBER, { POSITIVE ("lambda") }, GAMMA, .closed = TRUE },
  { FW_NAMES ("dchisqr", "dchisq"), FW_DRAWS_NUMBER, { POSITIVE ("k") }, GAMMA },
  { FW_NAMES ("dinvgamma"), FW_DRAWS_NUMBER, { POSITIVE ("r"), POSITIVE ("lambda") }, POSITIVES,
    inverse_gamma_kernel, gamma_normaliser, inverse_gamma_tail, inverse_gamma_quantile,
    inverse_gamma_draw, inverse_gamma_guess },
  { FW_NAMES ("dweib", "dweibull"), FW_DRAWS_NUMBER, { POSITIVE ("v"), POSITIVE ("lambda") }, POSITIVES,
    weibull_kernel, NULL, weibull_tail, weibull_quantile, NULL, weibull_guess },
  { FW_NAMES ("dunif"), FW_DRAWS_NUMBER,
    { { "a", .bounds = FW_BOUNDS_BELOW }, { "b", .bounds = FW_BOUNDS_ABOVE } }, REALS,
    flat_kernel, uniform_normaliser, uniform_tail, uniform_quantile, .closed = TRUE },
  { FW_NAMES ("dflat"), FW_DRAWS_NUMBER, { { NULL } }, REALS, flat_kernel },
  { FW_NAMES ("dbeta"), FW_DRAWS_NUMBER, { POSITIVE ("a"), POSITIVE ("b") }, { 0, 1 },
    beta_kernel, beta_normaliser, beta_tail, beta_quantile, beta_draw, beta_guess },
  { FW_NAMES ("dpar"), FW_DRAWS_NUMBER,
    { POSITIVE ("alpha"), { "c", FW_IS_POSITIVE, .bounds = FW_BOUNDS_BELOW } }, REALS,
    pareto_kernel, NULL, pareto_tail, pareto_quantile, NULL, pareto_guess, .closed = TRUE },
  { FW_NAMES ("dscaled.gamma"), FW_DRAWS_NUMBER, { POSITIVE ("s"), POSITIVE ("k") }, POSITIVES,
    scaled_gamma_kernel, NULL, scaled_gamma_tail, scaled_gamma_quantile, NULL, scaled_gamma_guess },
  { NULL },
};
/* clang-format on */
