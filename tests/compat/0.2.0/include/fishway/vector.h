/* For loops that the compiler should turn into vector instructions.
 *
 * Such a loop has no branch but `?:`, calls only inline functions, and adds up nothing across its
 * own iterations. It then gives the same bits at any width of vector, or with none. */
#pragma once

#include <glib.h>
#include <math.h>
#include <string.h>

G_BEGIN_DECLS

/* Before a static function: compiles it, with all that it calls in its file, once for each width of
 * vector. The loader picks the widest that the processor has, which it does before the thread
 * sanitizer is ready. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)                               \
  && !defined(__SANITIZE_THREAD__)
#define FW_VECTORISED __attribute__ ((target_clones ("avx512f", "avx2", "default"), flatten))
#else
#define FW_VECTORISED
#endif

/* Room for n numbers in whole vectors. A short loop is quicker if it runs on to their end. */
static inline gsize
fw_vector_room (gsize n)
{
  return (n + 7) / 8 * 8;
}

static inline guint64
fw_bits_of (double x)
{
  guint64 bits = 0;
  memcpy (&bits, &x, sizeof bits);
  return bits;
}

static inline double
fw_from_bits (guint64 bits)
{
  double x = 0;
  memcpy (&x, &bits, sizeof x);
  return x;
}

/* ln 2 in two parts, the first so short that its product with an exponent is exact. */
#define FW_LN2_HIGH 0x1.62e42feep-1
#define FW_LN2_LOW 0x1.a39ef35793c76p-33

/* exp(x) to a few units in the last place; 0 below -708, and infinite above 709.
 * It is 2^k exp(r), with |r| <= ln(2) / 2 and Taylor's series for exp(r). */
static inline double
fw_vector_exp (double x)
{
  /* Adding this rounds to a whole number, and leaves that in the lowest bits. */
  const double shift = 0x1.8p52, shifted = x * (1 / G_LN2) + shift, k = shifted - shift;
  const double r = x - k * FW_LN2_HIGH - k * FW_LN2_LOW, r2 = r * r, r4 = r2 * r2;
  const double low = 1.0 / 2 + r * (1.0 / 6) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double middle = 1.0 / 720 + r * (1.0 / 5040) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double high = 1.0 / 3628800 + r * (1.0 / 39916800) + r2 * (1.0 / 479001600);
  const double power = (1 + (r + r2 * (low + r4 * (middle + r4 * high))))
                       * fw_from_bits ((fw_bits_of (shifted) + 1023) << 52);
  const double floored = x < -708 ? 0 : power;
  return x > 709 ? HUGE_VAL : floored;
}

/* log(x) to a few units in the last place; minus infinity from 0 up to DBL_MIN.
 * With x = 2^k m and m near 1, ln m = 2 atanh(s) = 2 (s + s^3 / 3 + ...), s = (m - 1) / (m + 1). */
static inline double
fw_vector_log (double x)
{
  const guint64 exponent = (fw_bits_of (x) + (fw_bits_of (1) - fw_bits_of (G_SQRT2 / 2))) >> 52;
  const double k = fw_from_bits (fw_bits_of (0x1p52) | exponent) - (0x1p52 + 1023);
  const double m = fw_from_bits (fw_bits_of (x) - ((exponent - 1023) << 52));
  const double s = (m - 1) / (m + 1), s2 = s * s, s4 = s2 * s2, s8 = s4 * s4;
  const double low = 2.0 / 3 + s2 * (2.0 / 5) + s4 * (2.0 / 7 + s2 * (2.0 / 9));
  const double high = 2.0 / 11 + s2 * (2.0 / 13) + s4 * (2.0 / 15 + s2 * (2.0 / 17));
  const double series = s * s2 * (low + s8 * (high + s8 * (2.0 / 19)));
  const double logarithm = k * FW_LN2_HIGH + (2 * s + (series + k * FW_LN2_LOW));
  const double tiny = x < 0 ? (double) NAN : -HUGE_VAL, finite = x < DBL_MIN ? tiny : logarithm;
  return x < HUGE_VAL ? finite : x;
}

G_END_DECLS
