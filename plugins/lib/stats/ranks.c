/* A radix sort on the leading bits in which the values differ. Few share all of those, and they are
 * sorted among themselves afterwards. */
#include "stats/ranks.h"

#include <fishway/vector.h>

enum { DIGIT_BITS = 10, DIGIT_VALUES = 1 << DIGIT_BITS, FEWEST_FOR_RADIX = 48 };

/* Bits that order as the numbers do. */
static guint64
sort_key (double value)
{
  const guint64 bits = fw_bits_of (value), negative = -(bits >> 63);
  return bits ^ (negative | G_GUINT64_CONSTANT (1) << 63);
}

static void
insertion_sort (Ranked *items, gsize n)
{
  for (gsize i = 1; i < n; i++) {
    if (items[i - 1].value <= items[i].value)
      continue;
    const Ranked item = items[i];
    gsize at = i;
    for (; at > 0 && items[at - 1].value > item.value; at--)
      items[at] = items[at - 1];
    items[at] = item;
  }
}

/* The two leading digits of a value's place between the least and the greatest. */
typedef struct {
  guint64 least;
  guint shift;
} Scale;

static guint64
digits_of (Scale scale, double value)
{
  return (sort_key (value) - scale.least) >> scale.shift;
}

static void
radix_sort (Ranked *items, Ranked *spare, gsize n)
{
  guint64 least = G_MAXUINT64, greatest = 0;
  for (gsize i = 0; i < n; i++) {
    least = MIN (least, sort_key (items[i].value));
    greatest = MAX (greatest, sort_key (items[i].value));
  }
  if (least == greatest)
    return;
  const Scale scale = { least, MAX (64 - __builtin_clzll (greatest - least) - 2 * DIGIT_BITS, 0) };

  guint32 low[DIGIT_VALUES + 1] = { 0 }, high[DIGIT_VALUES + 1] = { 0 };
  for (gsize i = 0; i < n; i++) {
    const guint64 digits = digits_of (scale, items[i].value);
    low[digits % DIGIT_VALUES + 1]++;
    high[digits / DIGIT_VALUES + 1]++;
  }
  for (int digit = 0; digit < DIGIT_VALUES; digit++) {
    low[digit + 1] += low[digit];
    high[digit + 1] += high[digit];
  }
  for (gsize i = 0; i < n; i++)
    spare[low[digits_of (scale, items[i].value) % DIGIT_VALUES]++] = items[i];
  for (gsize i = 0; i < n; i++)
    items[high[digits_of (scale, spare[i].value) / DIGIT_VALUES]++] = spare[i];

  /* A run that shares its digits and is too long for insertion holds two of these probes. */
  const gsize stride = FEWEST_FOR_RADIX / 2;
  for (gsize probe = 0; probe + stride < n; probe += stride) {
    const guint64 digits = digits_of (scale, items[probe].value);
    if (digits_of (scale, items[probe + stride].value) != digits)
      continue;
    gsize first = probe, end = probe + stride;
    while (first > 0 && digits_of (scale, items[first - 1].value) == digits)
      first--;
    while (end < n && digits_of (scale, items[end].value) == digits)
      end++;
    radix_sort (items + first, spare, end - first);
    probe = end - stride;
  }
}

void
ranks_sort (Ranked *items, Ranked *spare, gsize n)
{
  if (n >= FEWEST_FOR_RADIX)
    radix_sort (items, spare, n);
  insertion_sort (items, n);
}
