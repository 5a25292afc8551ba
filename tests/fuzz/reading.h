/* Any bytes give a sound table, or an error that names the file. */
#pragma once

#include "fuzz.h"
#include "reader.h"

#include <string.h>

static inline void
check_message (G_GNUC_UNUSED Level level, const char *message, G_GNUC_UNUSED gpointer data)
{
  g_assert (g_utf8_validate (message, -1, NULL) && strstr (message, "fuzzed"));
}

static inline void
check_reading_with (Options options, const Input *inputs, gsize n)
{
  options.decimal = UNDECIDED;
  options.dates.first_year = 1970;
  g_autoptr (GError) error = NULL;
  g_autoptr (FwTable) table = read_inputs (inputs, n, &options, check_message, NULL, &error);
  g_assert (!table != !error);
  if (error) {
    check_message (WARNING, error->message, NULL);
    /* That would be a cell stored under a guess that no longer holds. */
    g_assert (!g_str_has_prefix (error->message, "fuzzed")
              || !g_str_has_suffix (error->message, "' is not like the other cells"));
  }
  for (gsize i = 0; table && i < fw_table_width (table); i++)
    g_assert (fw_column_rows (fw_table_column_at (table, i)) == fw_table_rows (table));
}

static inline void
check_bytes (gconstpointer data, gsize size)
{
  check_reading_with ((Options){ 0 }, &(Input){ "fuzzed", NULL, data, size }, 1);
}
