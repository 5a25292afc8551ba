/* Marks the cells of a task's outputs with what the declaration says of them, so that an estimate's
 * unit and an interval's level go wherever the number does. */
#include "base/names.h"
#include "run/conform.h"
#include "table/private.h"

static void
stamp_column (FwColumn *column, const FwColumn *units, double level)
{
  g_autoptr (FwColumn) before = column_copy (column);
  g_clear_pointer (&column->meanings, g_array_unref);
  g_clear_pointer (&before->unit, g_free);
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    FwMeaning meaning = fw_column_meaning (before, row);
    if (units && fw_column_text (units, row))
      meaning.unit = fw_column_text (units, row);
    if (meaning.level == 0 && level > 0)
      meaning.level = level;
    fw_column_set_meaning (column, row, 1, meaning);
  }
}

void
stamp_outputs (FwTask *task)
{
  const double level = fw_value_number (fw_value_get (task->params, "level"));
  for (const FwPort *port = task->declaration->outputs; port->name; port++) {
    FwTable *table = fw_output (task, port->name);
    const FwColumn *units = port->estimates ? fw_table_column (table, "unit") : NULL;
    for (const FwField *field = port->columns; field->name; field++) {
      FwColumn *column = (FwColumn *) fw_table_column (table, field->name);
      const gboolean limit = field->role == FW_LIMIT && level < 1;
      const gboolean in_units =
        units && units->type == FW_TEXT
        && g_str_equal (field->spread_of ? field->spread_of : field->name, "estimate");
      if (column && (limit || in_units))
        stamp_column (column, in_units ? units : NULL, limit ? level : 0);
    }
    table_doubt_metres (table);
  }
}
