/* Delimited text. A form feed parts two files of a glob. */
#include "reading.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  const char *text = (const char *) data, *cut = size ? memchr (text, '\f', size) : NULL;
  const gsize first = cut ? (gsize) (cut - text) : size;
  const Input inputs[] = { { "fuzzed-1", .data = text, .size = first },
                           { "fuzzed-2", .data = cut ? cut + 1 : NULL, .size = size - first - 1 } };
  check_reading_with ((Options){ 0 }, inputs, cut ? 2 : 1);
  return 0;
}
