/* A number reads as Fishway's own parser reads it, and the same with its marks swapped. */
#include "fuzz.h"
#include "typing/cell.h"

#include <string.h>

static gboolean
same (double a, double b)
{
  return a == b || (isnan (a) && isnan (b));
}

static void
check (char *text)
{
  Meaning meaning, swapped;
  double plain = 0;
  const gboolean parsed = parse_number (text, &meaning);
  if (strlen (text) < 100 && fw_parse (FW_NUMBER, text, &plain))
    g_assert (parsed && meaning.value[POINT] == plain);
  if (!parsed)
    return;
  g_assert (!isnan (meaning.value[POINT]) || !isnan (meaning.value[COMMA]));
  for (char *c = text; *c; c++)
    *c = *c == '.' ? ',' : *c == ',' ? '.' : *c;
  g_assert (parse_number (text, &swapped));
  g_assert (same (meaning.value[POINT], swapped.value[COMMA]));
  g_assert (same (meaning.value[COMMA], swapped.value[POINT]));
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  g_auto (GStrv) lines = fuzz_lines (data, size);
  for (gsize i = 0; lines[i]; i++)
    check (lines[i]);
  return 0;
}
