/* Numbers as a reader wants them, on axes and in tables. */
#pragma once

#include <fishway/text.h>

/* To `digits` significant digits, with a true minus sign, and as a power of ten if very large or
 * small. Whole numbers are exact, and those that may be years have no comma. */
FwFormatted number_for_reading (double value, int digits);
/* One of a row of multiples of `step` that reach `largest`, all in the same style. */
FwFormatted number_for_axis (double value, double step, double largest);
