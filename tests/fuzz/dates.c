/* A date that is accepted can be published and read back. The first line may be a format. */
#include "fuzz.h"
#include "typing/cell.h"

static void
check (const char *text, const DateFormat *format)
{
  Meaning meaning;
  if (!parse_date (text, format, &meaning))
    return;
  g_assert (!isnan (meaning.value[DAY_FIRST]) || !isnan (meaning.value[MONTH_FIRST]));
  for (int convention = 0; convention < 2; convention++) {
    const double time = meaning.value[convention];
    double again = 0;
    if (isnan (time))
      continue;
    g_assert (fw_parse (FW_DATETIME, fw_format (FW_DATETIME, time).text, &again));
    g_assert (fabs (again - time) < 1e-3);
    g_assert (meaning.traits & CLOCK || fmod (time, FW_SECONDS_PER_DAY) == 0);
  }
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  g_auto (GStrv) lines = fuzz_lines (data, size);
  DateFormat format = { .first_year = 1970 };
  if (lines[0] && lines[0][0] == '%')
    parse_date_format (lines[0], &format);
  for (gsize i = 0; lines[i]; i++)
    check (lines[i], &format);
  return 0;
}
