/* Each chain is split in half, and draws are replaced by the normal scores of their ranks. */
#include "stats/quads.h"
#include "stats/quantiles.h"
#include "stats/ranks.h"

#include <fishway/convergence.h>
#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <string.h>

/* Good chains need a few lags, which are summed directly; past this many, an FFT gives them all. */
enum { MOST_DIRECT_LAGS = 48 };

struct FwChains {
  gsize chains, draws;
  gsize halves, length; /* of the split chains */
  gsize padded;         /* a power of two, at least twice `length` */
  double *scores;       /* for each sum of a tie's first and last position */
  double *values, *covariance, *spectrum, *ones;
  Ranked *ranked, *spare;
};

FwChains *
fw_chains_new (gsize chains, gsize draws_per_chain)
{
  FwChains *work = g_new0 (FwChains, 1);
  *work = (FwChains){ chains, draws_per_chain, 2 * chains, draws_per_chain / 2 };
  const gsize size = work->halves * work->length;
  work->padded = (gsize) 1 << g_bit_storage (2 * work->length);
  work->scores = g_new (double, 2 * size + 1);
  for (gsize i = 0; i + 1 < 2 * size; i++)
    work->scores[i] =
      gsl_cdf_ugaussian_Pinv (((double) i / 2 + 1 - 0.375) / ((double) size + 0.25));
  work->values = g_new0 (double, size + 1);
  work->covariance = g_new (double, work->length + 1);
  work->spectrum = g_new (double, work->padded);
  work->ones = g_new (double, work->length + 1);
  for (gsize i = 0; i < work->length; i++)
    work->ones[i] = 1;
  work->ranked = g_new0 (Ranked, size + 1);
  work->spare = g_new0 (Ranked, size + 1);
  return work;
}

void
fw_chains_free (FwChains *work)
{
  const gpointer arrays[] = { work->scores, work->values, work->covariance, work->spectrum,
                              work->ones,   work->ranked, work->spare };
  for (gsize i = 0; i < G_N_ELEMENTS (arrays); i++)
    g_free (arrays[i]);
  g_free (work);
}

/* A chain of odd length loses its middle draw. */
static const double *
half_chain (const FwChains *work, const double *draws, gsize half)
{
  return draws + half / 2 * work->draws + half % 2 * (work->draws - work->length);
}

/* Ties share the score of their mean rank. */
static void
score_ranks (FwChains *work, const Ranked *sorted)
{
  const gsize size = work->halves * work->length;
  for (gsize first = 0, end = 0; first < size; first = end) {
    while (end < size && sorted[end].value == sorted[first].value)
      end++;
    for (gsize i = first; i < end; i++)
      work->values[sorted[i].position] = work->scores[first + end - 1];
  }
}

/* Orders the draws by their distance from the median, by merging inwards from the two ends. */
static void
fold (const Ranked *sorted, gsize size, double median, Ranked *folded)
{
  gsize low = 0, high = size - 1;
  for (gsize i = size; i-- > 0;) {
    /* Arithmetic, since a branch here cannot be predicted. */
    const gsize up = sorted[high].value - median > median - sorted[low].value;
    const Ranked *further = &sorted[low + up * (high - low)];
    folded[i] = (Ranked){ fabs (further->value - median), further->position };
    high -= up;
    low += 1 - up;
  }
}

typedef struct {
  double within; /* the mean variance of the half chains */
  double total;  /* with the variance of their means */
} Variances;

/* Also centres each half chain of `values`. */
FW_VECTORISED static Variances
centre_halves (FwChains *work)
{
  const double n = (double) work->length, halves = (double) work->halves;
  double squares = 0, mean_of_means = 0, between = 0;
  for (gsize half = 0; half < work->halves; half++) {
    double *x = work->values + half * work->length;
    const double mean = quads_dot (x, work->ones, work->length) / n, step = mean - mean_of_means;
    for (gsize i = 0; i < work->length; i++)
      x[i] -= mean;
    squares += quads_dot (x, x, work->length);
    mean_of_means += step / (double) (half + 1);
    between += step * (mean - mean_of_means);
  }
  return (Variances){ squares / (halves * (n - 1)),
                      squares / (halves * n) + between / (halves - 1) };
}

static void
all_covariances (FwChains *work)
{
  const gsize padded = work->padded;
  double *spectrum = work->spectrum;
  memset (work->covariance, 0, work->length * sizeof (double));
  for (gsize half = 0; half < work->halves; half++) {
    memset (spectrum, 0, padded * sizeof (double));
    memcpy (spectrum, work->values + half * work->length, work->length * sizeof (double));
    gsl_fft_real_radix2_transform (spectrum, 1, padded);
    for (gsize k = 0; k <= padded / 2; k++) {
      const gboolean real = k == 0 || k == padded / 2;
      const double imaginary = real ? 0 : spectrum[padded - k];
      spectrum[k] = spectrum[k] * spectrum[k] + imaginary * imaginary;
      if (!real)
        spectrum[padded - k] = 0;
    }
    gsl_fft_halfcomplex_radix2_inverse (spectrum, 1, padded);
    for (gsize lag = 0; lag < work->length; lag++)
      work->covariance[lag] += spectrum[lag];
  }
}

/* Lags must be asked for in order. */
FW_VECTORISED static double
correlation_at (FwChains *work, Variances variances, gsize lag)
{
  if (lag == MOST_DIRECT_LAGS)
    all_covariances (work);
  double products = lag < MOST_DIRECT_LAGS ? 0 : work->covariance[lag];
  for (gsize half = 0; lag < MOST_DIRECT_LAGS && half < work->halves; half++) {
    const double *x = work->values + half * work->length;
    products += quads_dot (x, x + lag, work->length - lag);
  }
  return 1
         - (variances.within - products / (double) (work->halves * work->length)) / variances.total;
}

/* Geyer's initial monotone sequence, on centred values. */
static double
effective_size (FwChains *work, Variances variances)
{
  if (work->length < 3 || !(variances.total > 0))
    return NAN;
  double even = 1, odd = correlation_at (work, variances, 1);
  double sum = 0, last_pair = HUGE_VAL;
  gsize lag = 0;
  for (; lag + 5 < work->length && even + odd > 0; lag += 2) {
    last_pair = MIN (last_pair, even + odd);
    sum += last_pair;
    even = correlation_at (work, variances, lag + 2);
    odd = correlation_at (work, variances, lag + 3);
  }
  const double size = (double) (work->halves * work->length);
  const double time = -1 + 2 * (lag > 0 ? sum : 1) + (even > 0 || even + odd >= 0 ? even : 0);
  return size / MAX (time, 1 / log10 (size));
}

static double
quantile_size (FwChains *work, const double *draws, double quantile)
{
  for (gsize half = 0; half < work->halves; half++)
    for (gsize i = 0; i < work->length; i++)
      work->values[half * work->length + i] = half_chain (work, draws, half)[i] <= quantile;
  return effective_size (work, centre_halves (work));
}

FwConvergence
fw_chains_assess (FwChains *work, const double *draws, gboolean with_tail)
{
  FwConvergence result = { NAN, NAN, NAN };
  const gsize all = work->chains * work->draws, size = work->halves * work->length;
  const FwMoments moments = fw_moments (draws, all);
  if (work->length < 2 || moments.n < all || !isfinite (moments.least)
      || !isfinite (moments.greatest) || moments.least == moments.greatest)
    return result;

  for (gsize half = 0, position = 0; half < work->halves; half++)
    for (gsize i = 0; i < work->length; i++, position++)
      work->ranked[position] = (Ranked){ half_chain (work, draws, half)[i], position };
  ranks_sort (work->ranked, work->spare, size);
  score_ranks (work, work->ranked);
  const Variances bulk = centre_halves (work);
  result.ess_bulk = effective_size (work, bulk);

  double median = (work->ranked[size / 2 - 1].value + work->ranked[size / 2].value) / 2;
  if (with_tail || size < all) {
    double quantiles[3];
    quantiles_of (draws, all, &moments, (const double[]){ 0.05, 0.5, 0.95 }, 3, quantiles);
    median = size < all ? quantiles[1] : median;
    const double low = quantile_size (work, draws, quantiles[0]);
    const double high = quantile_size (work, draws, quantiles[2]);
    result.ess_tail = isnan (low) || low < high ? low : high;
  }
  fold (work->ranked, size, median, work->spare);
  score_ranks (work, work->spare);
  const Variances folded = centre_halves (work);
  result.rhat = sqrt (fmax (bulk.total / bulk.within, folded.total / folded.within));
  return result;
}
