/* Dynamic programming over the m distinct values. With cost(i, j) the sum of squares of values i to
 * j - 1, the least sum for the values from i on, in g groups, is
 *
 *   least(1, i) = cost(i, m)      least(g, i) = min over j of cost(i, j) + least(g - 1, j)
 *
 * The best j never falls as i rises, so halving the range of i finds them all in O(m log m). */
#include "k-means.h"

#include <fishway/stats.h>
#include <gsl/gsl_sort_double.h>

static const double tie = 1e-12; /* of the total sum of squares */

/* Over all the values below one distinct value. */
typedef struct {
  gsize count;
  double sum, squares;
} Prefix;

static double
cost (const Prefix *below, gsize i, gsize j)
{
  const double sum = below[j].sum - below[i].sum;
  return fmax (0, below[j].squares - below[i].squares
                    - sum * sum / (double) (below[j].count - below[i].count));
}

/* Returns m. Values are centred and scaled, so that their squares neither cancel nor overflow. */
static gsize
accumulate (const double *sorted, gsize n, Prefix *below)
{
  const FwMoments all = fw_moments (sorted, n);
  Prefix running = { 0 };
  gsize m = 0;
  for (gsize i = 0; i < n; i++) {
    const double x = (sorted[i] - all.mean) / (all.greatest - all.least);
    running = (Prefix){ i + 1, running.sum + x, running.squares + x * x };
    if (i + 1 == n || sorted[i + 1] != sorted[i])
      below[++m] = running;
  }
  return m;
}

/* Sets least[i] for from <= i < to, given that the best j is between low and high. */
static void
add_group (const Prefix *below, const double *rest, double *least, gsize from, gsize to, gsize low,
           gsize high)
{
  if (from >= to)
    return;
  const gsize i = from + (to - from) / 2;
  gsize best = high;
  least[i] = HUGE_VAL;
  for (gsize j = MAX (low, i + 1); j <= high; j++) {
    const double sum = cost (below, i, j) + rest[j];
    if (sum < least[i]) {
      least[i] = sum;
      best = j;
    }
  }
  add_group (below, rest, least, from, i, low, best);
  add_group (below, rest, least, i + 1, to, best, high);
}

double
k_means (double *x, gsize n, gsize k, gsize *sizes)
{
  g_autofree Prefix *below = g_new0 (Prefix, n + 1);
  gsl_sort (x, 1, n);
  const gsize m = accumulate (x, n, below);
  if (k == 0 || m < k)
    return NAN;

  g_autofree double *least = g_new0 (double, m *k); /* row g - 1 is for g groups */
  for (gsize i = 0; i < m; i++)
    least[i] = cost (below, i, m);
  for (gsize g = 1; g < k; g++)
    add_group (below, least + (g - 1) * m, least + g * m, 0, m - g, 1, m - g);

  const double total = least[0], within = least[(k - 1) * m];
  double allowed = within + tie * total;
  gsize i = 0;
  for (gsize left = k - 1; left > 0; left--) {
    const double *rest = least + (left - 1) * m;
    gsize j = i + 1;
    while (j < m - left && cost (below, i, j) + rest[j] > allowed)
      j++;
    allowed -= cost (below, i, j);
    *sizes++ = below[j].count - below[i].count;
    i = j;
  }
  *sizes = n - below[i].count;
  return 1 - within / total;
}
