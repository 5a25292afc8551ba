/* Arithmetic on four numbers at a time, for loops that the compiler cannot vectorise by itself. */
#pragma once

#include <fishway/vector.h>

typedef double Quad __attribute__ ((vector_size (4 * sizeof (double)), aligned (8), may_alias));

/* The four numbers from `pointer` on. */
#define QUAD(pointer) (*(Quad *) (pointer))

/* The least multiple of four that has room for n. */
static inline gsize
quads_room (gsize n)
{
  return (n + 3) / 4 * 4;
}

/* Zeroed, and aligned so that no four straddle a line of the cache. Free it with g_aligned_free. */
static inline double *
quads_new (gsize n)
{
  return g_aligned_alloc0 (fw_vector_room (n + 1), sizeof (double), 2 * sizeof (Quad));
}

static inline double
quads_dot (const double *a, const double *b, gsize n)
{
  /* Two sums, so that the additions overlap. */
  Quad even = { 0 }, odd = { 0 };
  gsize i = 0;
  for (; i + 8 <= n; i += 8) {
    even += QUAD (a + i) * QUAD (b + i);
    odd += QUAD (a + i + 4) * QUAD (b + i + 4);
  }
  for (; i + 4 <= n; i += 4)
    even += QUAD (a + i) * QUAD (b + i);
  even += odd;
  double sum = (even[0] + even[2]) + (even[1] + even[3]);
  for (; i < n; i++)
    sum += a[i] * b[i];
  return sum;
}
