/* The functions of a program, each with its slope, in a form that vectorises. */
#pragma once

#include <fishway/autodiff.h>
#include <fishway/vector.h>

/* Beyond this, a difference of two values of ln Gamma is all rounding error, on whose spikes a
 * chain would stick. */
static const double most_for_ln_gamma = 1e13;

typedef struct {
  double value, slope;
} Sloped;

/* To about 1e-12: Stirling's series (Abramowitz & Stegun 6.1.40 and 6.3.18), after
 * Gamma(x + 1) = x Gamma(x) has raised a small x by 10. */
static inline Sloped
ln_gamma (double x)
{
  const gboolean small = x < 10;
  /* In pairs, (x + k)(x + 9 - k) = t + k (9 - k). */
  const double t = x * (x + 9), left = t * (t + 8), right = (t + 14) * (t + 18);
  const double by_t = ((2 * t + 8) * right + left * (2 * t + 32)) * (t + 20) + left * right;
  const double product = small ? left * right * (t + 20) : 1, by_x = small ? by_t * (2 * x + 9) : 0;
  const double usable = x > 0 ? product : -1;

  const double y = small ? x + 10 : x;
  const double log_y = fw_vector_log (y), both = 1 / (y * product), r = both * product, r2 = r * r;
  const double value = (y - 0.5) * log_y - y + FW_LOG_ROOT_TWO_PI
                       - fw_vector_log (x < most_for_ln_gamma ? usable : -1)
                       + r * (1.0 / 12 - r2 * (1.0 / 360 - r2 * (1.0 / 1260 - r2 * (1.0 / 1680))));
  const double slope = log_y - r / 2 - by_x * both * y
                       - r2 * (1.0 / 12 - r2 * (1.0 / 120 - r2 * (1.0 / 252 - r2 * (1.0 / 240))));
  return (Sloped){ value, slope };
}

/* ln u is put right by what u = 1 + x lost in rounding. */
static inline Sloped
log_1_plus (double x)
{
  const double u = 1 + x, slope = 1 / u, lost = (x - (u - 1)) * slope;
  return (Sloped){ fw_vector_log (u) + (fabs (x) < 0.5 ? lost : 0), slope };
}

static inline Sloped
exp_minus_1 (double x)
{
  const double power = fw_vector_exp (x), x2 = x * x;
  const double series =
    x + x2 * (1.0 / 2 + x * (1.0 / 6) + x2 * (1.0 / 24 + x * (1.0 / 120) + x2 * (1.0 / 720)));
  return (Sloped){ fabs (x) < 0.01 ? series : power - 1, power };
}

static inline Sloped
logistic (double x)
{
  const double odds = fw_vector_exp (-fabs (x)), larger = 1 / (1 + odds), smaller = odds * larger;
  return (Sloped){ x > 0 ? larger : smaller, larger * smaller };
}

static inline Sloped
log_logistic (double x)
{
  const double odds = fw_vector_exp (-fabs (x));
  const Sloped rest = log_1_plus (odds);
  return (Sloped){ (x < 0 ? x : 0) - rest.value, (x > 0 ? odds : 1) * rest.slope };
}

/* The slopes of these two are steps of their own. */
static inline Sloped
exponential (double x)
{
  return (Sloped){ fw_vector_exp (x) };
}

static inline Sloped
logarithm (double x)
{
  return (Sloped){ fw_vector_log (x) };
}

static inline Sloped
log_phi (double x)
{
  const double value = fw_log_phi (fw_const (x)).value;
  return (Sloped){ value, exp (-x * x / 2 - FW_LOG_ROOT_TWO_PI - value) };
}
