/* Two things that both figures and tables ask of a column. */
#pragma once

#include <fishway/task.h>

static inline const char *
cell_text (FwTask *task, const FwColumn *column, gsize row)
{
  FwFormatted buffer;
  return fw_sprintf (task, "%s", fw_column_format (column, row, &buffer));
}

static inline gboolean
has_values (const FwColumn *column)
{
  for (gsize row = 0; column && row < fw_column_rows (column); row++)
    if (!fw_column_missing (column, row))
      return TRUE;
  return FALSE;
}
