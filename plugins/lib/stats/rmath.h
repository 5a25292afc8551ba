/* R's distribution functions, which stay right far into the tails, where some of GSL's hang or give
 * NaN. Their last two arguments say whether a probability is of the lower tail, and whether it is a
 * log. R's random numbers share one state between threads, and are not used. */
#pragma once

#include <glib.h>

#define MATHLIB_STANDALONE
#include <Rmath.h>
