#include "ranks.h"

#include <string.h>

enum { DIGIT_BITS = 11, DIGIT_VALUES = 1 << DIGIT_BITS, DIGITS = 6 };

/* Bits that order as the numbers do. */
static guint64
sort_key (double value)
{
  guint64 bits = 0;
  memcpy (&bits, &value, sizeof bits);
  return bits >> 63 ? ~bits : bits | G_GUINT64_CONSTANT (1) << 63;
}

static gsize
digit_of (guint64 key, int digit)
{
  return (key >> (digit * DIGIT_BITS)) % DIGIT_VALUES;
}

/* Radix sort, from the lowest digit. An even number of passes ends in `items`. */
void
ranks_sort (Ranked *items, Ranked *spare, gsize n)
{
  guint32 next[DIGITS][DIGIT_VALUES] = { { 0 } };
  for (gsize i = 0; i < n; i++)
    for (int digit = 0; digit < DIGITS; digit++)
      next[digit][digit_of (sort_key (items[i].value), digit)]++;

  for (int digit = 0; digit < DIGITS; digit++) {
    const Ranked *from = digit % 2 ? spare : items;
    Ranked *to = digit % 2 ? items : spare;
    for (guint32 value = 0, start = 0; value < DIGIT_VALUES; value++) {
      const guint32 count = next[digit][value];
      next[digit][value] = start;
      start += count;
    }
    for (gsize i = 0; i < n; i++)
      to[next[digit][digit_of (sort_key (from[i].value), digit)]++] = from[i];
  }
}
