/* These stages take series of anything, so what they report is in the units of their inputs. */
#pragma once

#include <fishway/task.h>

/* NULL if the column has none. */
static inline const char *
unit_of (const FwTable *table, const char *column)
{
  return fw_column_unit (fw_table_column (table, column));
}

/* Gives a unit to some columns of numbers, in an output that has no rows yet. */
static inline void
set_unit (FwTable *output, const char *const *columns, const char *unit)
{
  for (; unit && *columns; columns++)
    fw_table_add_column (output, fw_column_new (*columns, FW_NUMBER, unit));
}
