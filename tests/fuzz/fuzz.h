/* A target is one function, which aborts if its input breaks a promise. */
#pragma once

#include <glib.h>

int LLVMFuzzerTestOneInput (const guint8 *data, size_t size);

/* The input as lines of UTF-8, so that one file can hold many cases. */
static inline GStrv
fuzz_lines (const guint8 *data, size_t size)
{
  g_autofree char *text = g_utf8_make_valid (size ? (const char *) data : "", (gssize) size);
  return g_strsplit (text, "\n", -1);
}
