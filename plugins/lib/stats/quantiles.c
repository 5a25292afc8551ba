/* Selection by counting: a histogram shows which bin holds each wanted rank, and only the values of
 * those bins are looked at again. Unlike partitioning, it has no branch that is hard to predict. */
#include "stats/quantiles.h"

#include <fishway/vector.h>
#include <gsl/gsl_statistics_double.h>
#include <wchar.h>

enum { MOST_BINS = 1024, FEWEST_BINNED = 128, MOST_DEPTH = 4 };

/* Values, of which NaN are not counted, and the ranks wanted among them, ascending from `skipped`.
 */
typedef struct {
  const double *x;
  gsize n;
  double least, greatest;
  const gsize *ranks;
  gsize n_ranks, skipped;
  double *found;
} Selection;

static void
select_by_partition (const Selection *wanted)
{
  g_autofree double *x = g_new (double, wanted->n);
  gsize n = 0;
  for (gsize i = 0; i < wanted->n; i++)
    if (!isnan (wanted->x[i]))
      x[n++] = wanted->x[i];
  /* No value before `settled` is above any from it on. */
  for (gsize i = 0, settled = 0; i < wanted->n_ranks; i++) {
    const gsize rank = wanted->ranks[i] - wanted->skipped;
    wanted->found[i] = gsl_stats_select (x + settled, 1, n - settled, rank - settled);
    settled = rank;
  }
}

/* NaN goes past the last bin. Bins are wide characters so that the C library can search them. */
FW_VECTORISED static void
assign_bins (const double *x, gsize n, double least, double scale, wchar_t *restrict bin)
{
  for (gsize i = 0; i < n; i++) {
    const double position = (x[i] - least) * scale;
    bin[i] = (wchar_t) (position < MOST_BINS ? position : MOST_BINS);
  }
}

/* Copies out the `part->n` values of one bin, and sets their range. */
static double *
gather (const Selection *whole, const wchar_t *bin, wchar_t chosen, Selection *part)
{
  double *x = g_new (double, part->n), least = HUGE_VAL, greatest = -HUGE_VAL;
  for (gsize i = 0, at = 0; i < part->n; i++, at++) {
    if (bin[at] != chosen)
      at = wmemchr (bin + at, chosen, whole->n - at) - bin;
    x[i] = whole->x[at];
    least = MIN (least, x[i]);
    greatest = MAX (greatest, x[i]);
  }
  part->least = least;
  part->greatest = greatest;
  return x;
}

static void
select_ranks (const Selection *wanted, int depth)
{
  if (wanted->least == wanted->greatest) {
    for (gsize i = 0; i < wanted->n_ranks; i++)
      wanted->found[i] = wanted->least;
    return;
  }
  const double scale =
    (double) MIN (wanted->n / 4, MOST_BINS - 1) / (wanted->greatest - wanted->least);
  if (wanted->n < FEWEST_BINNED || depth == MOST_DEPTH || !isnormal (scale)) {
    select_by_partition (wanted);
    return;
  }

  g_autofree wchar_t *bin = g_new (wchar_t, wanted->n);
  gsize counts[MOST_BINS + 1] = { 0 };
  assign_bins (wanted->x, wanted->n, wanted->least, scale, bin);
  for (gsize i = 0; i < wanted->n; i++)
    counts[bin[i]]++;

  wchar_t chosen = 0;
  for (gsize i = 0, below = wanted->skipped; i < wanted->n_ranks;) {
    while (below + counts[chosen] <= wanted->ranks[i])
      below += counts[chosen++];
    Selection part = {
      .n = counts[chosen], .ranks = wanted->ranks + i, .skipped = below, .found = wanted->found + i
    };
    for (; i < wanted->n_ranks && wanted->ranks[i] < below + part.n; i++)
      part.n_ranks++;
    g_autofree double *x = gather (wanted, bin, chosen, &part);
    part.x = x;
    select_ranks (&part, depth + 1);
  }
}

void
quantiles_of (const double *x, gsize n, const FwMoments *moments, const double *p, gsize n_p,
              double *quantiles)
{
  for (gsize i = 0; i < n_p; i++)
    quantiles[i] = NAN;
  if (moments->n == 0 || n_p == 0)
    return;

  /* Each quantile lies between two ranks. Close quantiles share them. */
  g_autofree gsize *ranks = g_new0 (gsize, 2 * n_p);
  g_autofree double *found = g_new0 (double, 2 * n_p);
  const double last = (double) (moments->n - 1);
  gsize n_ranks = 0;
  for (gsize i = 0; i < 2 * n_p; i++) {
    const gsize rank = (gsize) (i % 2 ? ceil : floor) (CLAMP (p[i / 2], 0, 1) * last);
    if (n_ranks == 0 || rank > ranks[n_ranks - 1])
      ranks[n_ranks++] = rank;
  }
  select_ranks (&(Selection){ x, n, moments->least, moments->greatest, ranks, n_ranks, 0, found },
                0);

  for (gsize i = 0, k = 0; i < n_p; i++) {
    const double position = CLAMP (p[i], 0, 1) * last, beyond = position - floor (position);
    while (ranks[k] < (gsize) position)
      k++;
    const double below = found[k], above = found[k + (beyond > 0)];
    quantiles[i] = above == below ? below : below + beyond * (above - below);
  }
}

void
fw_quantiles (double *x, gsize n, const double *p, gsize n_p, double *quantiles)
{
  const FwMoments moments = fw_moments (x, n);
  quantiles_of (x, n, &moments, p, n_p, quantiles);
}

double
fw_quantile (double *x, gsize n, double p)
{
  double quantile = NAN;
  fw_quantiles (x, n, &p, 1, &quantile);
  return quantile;
}
