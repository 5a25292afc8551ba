/* What the densities of the mark-recapture model share. The sampler spends its time in them, so
 * they take a block of years at once, in vector instructions, with derivatives worked out by hand.
 */
#pragma once

#include <fishway/autodiff.h>
#include <fishway/vector.h>

enum { BLOCK = 16 };

typedef struct {
  FwVar a, b;
} Beta;

typedef struct {
  double value, slope;
} LnGamma;

/* ln Gamma(x) and its derivative, to about 1e-12: Stirling's series (Abramowitz & Stegun 6.1.40 and
 * 6.3.18), after Gamma(x + 1) = x Gamma(x) has raised a small x by 10. */
static inline LnGamma
ln_gamma (double x)
{
  const gboolean small = x < 10;
  /* In pairs, (x + k)(x + 9 - k) = t + k (9 - k). */
  const double t = x * (x + 9), left = t * (t + 8), right = (t + 14) * (t + 18);
  const double by_t = ((2 * t + 8) * right + left * (2 * t + 32)) * (t + 20) + left * right;
  const double product = small ? left * right * (t + 20) : 1, by_x = small ? by_t * (2 * x + 9) : 0;

  const double y = small ? x + 10 : x;
  const double log_y = fw_vector_log (y), both = 1 / (y * product), r = both * product, r2 = r * r;
  const double value = (y - 0.5) * log_y - y + FW_LOG_ROOT_TWO_PI
                       - fw_vector_log (x > 0 ? product : -1)
                       + r * (1.0 / 12 - r2 * (1.0 / 360 - r2 * (1.0 / 1260 - r2 * (1.0 / 1680))));
  const double slope = log_y - r / 2 - by_x * both * y
                       - r2 * (1.0 / 12 - r2 * (1.0 / 120 - r2 * (1.0 / 252 - r2 * (1.0 / 240))));
  return (LnGamma){ value, slope };
}

/* ln B(a, b) */
static inline FwVar
ln_beta (Beta beta)
{
  const LnGamma a = ln_gamma (beta.a.value), b = ln_gamma (beta.b.value);
  const LnGamma sum = ln_gamma (beta.a.value + beta.b.value);
  return fw_custom (a.value + b.value - sum.value, (const FwVar[]){ beta.a, beta.b },
                    (const double[]){ a.slope - sum.slope, b.slope - sum.slope }, 2);
}

/* A value for the tape, as its derivatives are gathered. */
typedef struct {
  double value;
  gsize n;
  FwVar inputs[3 * BLOCK];
  double derivatives[3 * BLOCK];
} Sum;

/* Leaves the arrays as they are, since clearing them costs as much as filling them. */
static inline void
sum_start (Sum *sum)
{
  sum->value = 0;
  sum->n = 0;
}

static inline void
sum_by (Sum *sum, FwVar input, double derivative)
{
  sum->inputs[sum->n] = input;
  sum->derivatives[sum->n++] = derivative;
}

static inline FwVar
sum_finish (const Sum *sum)
{
  return fw_custom (sum->value, sum->inputs, sum->derivatives, sum->n);
}
