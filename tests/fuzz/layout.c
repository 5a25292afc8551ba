/* Text in its other layouts, under each of the parameters that change how rows are taken. */
#include "reading.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  g_autoptr (GTimeZone) zone = zone_named ("America/Halifax");
  const FwCell types[] = { { "a", FW_INTEGER }, { "t", FW_DATETIME }, { 0 } };
  const Options options[] = {
    { .zone = zone },
    { .record = "HL" },
    { .headless = TRUE },
    { .delimiter = RUNS_OF_SPACES },
    { .zone = zone, .types = types, .rename = (const FwCell[]){ { "b", .text = "a" }, { 0 } } },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (options); i++)
    check_reading_with (options[i], &(Input){ "fuzzed", NULL, (const char *) data, size }, 1);
  return 0;
}
