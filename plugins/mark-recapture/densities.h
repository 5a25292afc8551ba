/* The terms of the mark-recapture model. The sampler spends its time here, so each is one node of
 * the tape, with its derivatives worked out by hand. */
#pragma once

#include <fishway/autodiff.h>
#include <math.h>

typedef struct {
  FwVar a, b;
} Beta;

typedef struct {
  double value, slope;
} LnGamma;

/* ln Gamma(x) and its derivative for one logarithm between them, to about 1e-12: Stirling's series
 * (Abramowitz & Stegun 6.1.40 and 6.3.18), after Gamma(x + 1) = x Gamma(x) has raised a small x. */
static inline LnGamma
ln_gamma (double x)
{
  static const double half_log_two_pi = 0.91893853320467274178;
  if (!(x > 0))
    return (LnGamma){ NAN, NAN };
  double product = 1, by_x = 0;
  while (x < 10) {
    by_x = by_x * x + product;
    product *= x++;
  }
  const double log_x = log (x), r = 1 / x, r2 = r * r;
  LnGamma result = {
    (x - 0.5) * log_x - x + half_log_two_pi
      + r * (1.0 / 12 - r2 * (1.0 / 360 - r2 * (1.0 / 1260 - r2 * (1.0 / 1680)))),
    log_x - r / 2 - r2 * (1.0 / 12 - r2 * (1.0 / 120 - r2 * (1.0 / 252 - r2 * (1.0 / 240)))),
  };
  if (by_x > 0) {
    result.value -= log (product);
    result.slope -= by_x / product;
  }
  return result;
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

/* ln (n! / (n - k)!), for n >= k that need not be whole. */
static inline FwVar
ln_falling (FwVar n, double k)
{
  const LnGamma all = ln_gamma (n.value + 1), rest = ln_gamma (n.value - k + 1);
  return fw_unary (all.value - rest.value, n, all.slope - rest.slope);
}

/* constant + k ln p + (n - k) ln(1 - p) */
static inline FwVar
binomial_kernel (double k, FwVar n, FwVar p, double constant)
{
  const double misses = n.value - k, log_miss = log (1 - p.value);
  const double hits = k > 0 ? k * log (p.value) : 0, by_hits = k > 0 ? k / p.value : 0;
  return fw_custom (constant + hits + misses * log_miss, (const FwVar[]){ n, p },
                    (const double[]){ log_miss, by_hits - misses / (1 - p.value) }, 2);
}

/* The share x for which logit x = ln(a / b) + sigma z, with sigma^2 = 1/a + 1/b from `near`: if x
 * is about as `near` says, z is about standard normal. `log_density` is that of z when x follows
 * `prior`, but for -ln B(prior). */
static inline FwVar
share_near (FwVar z, Beta near, Beta prior, FwVar *log_density)
{
  const double per_a = 1 / near.a.value, per_b = 1 / near.b.value, sigma = sqrt (per_a + per_b);
  const double per_sigma = 1 / sigma;
  const double sigma_by_a = -per_a * per_a * per_sigma / 2,
               sigma_by_b = -per_b * per_b * per_sigma / 2;
  const FwVar logit = fw_custom (
    log (near.a.value * per_b) + sigma * z.value, (const FwVar[]){ z, near.a, near.b },
    (const double[]){ sigma, per_a + z.value * sigma_by_a, -per_b + z.value * sigma_by_b }, 3);

  const double odds = exp (-fabs (logit.value)), larger = 1 / (1 + odds), smaller = odds * larger;
  const double x = logit.value > 0 ? larger : smaller, rest = logit.value > 0 ? smaller : larger;
  const double log_x = MIN (logit.value, 0) + log (larger), log_rest = log_x - logit.value;
  *log_density =
    fw_custom (prior.a.value * log_x + prior.b.value * log_rest + log (sigma),
               (const FwVar[]){ logit, near.a, near.b, prior.a, prior.b },
               (const double[]){ prior.a.value * rest - prior.b.value * x, sigma_by_a * per_sigma,
                                 sigma_by_b * per_sigma, log_x, log_rest },
               5);
  return fw_unary (x, logit, x * rest);
}
