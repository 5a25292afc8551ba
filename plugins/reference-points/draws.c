#include "draws.h"

#include "units.h"

const FwIndex *
draws_index (const FwTable *table)
{
  return fw_table_index (table, FW_NAMES (fw_table_column (table, ".draw") ? ".draw" : NULL));
}

gsize
draws_count (const FwTable *table)
{
  return table ? fw_index_groups (draws_index (table)) : 0;
}

gboolean
draws_check_paired (const FwTask *task, const char *port, const char *other, GError **error)
{
  const FwTable *tables[] = { fw_input (task, port), fw_input (task, other) };
  const gsize counts[] = { draws_count (tables[0]), draws_count (tables[1]) };
  if (counts[0] < 2 || counts[1] < 2)
    return TRUE;
  const FwIndex *indexes[] = { draws_index (tables[0]), draws_index (tables[1]) };
  const double *numbers[] = { fw_numbers (tables[0], ".draw"), fw_numbers (tables[1], ".draw") };
  for (gsize i = 0; i < MAX (counts[0], counts[1]); i++) {
    double draw[2];
    for (int k = 0; k < 2; k++)
      draw[k] = i < counts[k] ? numbers[k][fw_index_first (indexes[k], i)] : HUGE_VAL;
    if (draw[0] != draw[1])
      return fw_fail (error,
                      "'%s' and '%s' are paired by `.draw`, and must come from one fit; they have "
                      "%zu and %zu draws, and only '%s' has draw %.0f",
                      port, other, counts[0], counts[1], draw[0] < draw[1] ? port : other,
                      fmin (draw[0], draw[1]));
  }
  return TRUE;
}

FwEstimate
draws_summarise (const FwTask *task, const double *values, gsize n)
{
  return n == 1 ? fw_point (*values) : fw_summarise (values, n, fw_param_number (task, "level"));
}

const double *
draws_of_quantity (FwTask *task, const char *port, const char **unit, GError **error)
{
  const FwTable *table = fw_input (task, port);
  const char *quantity = fw_param_text (task, "quantity");
  const FwColumn *column = fw_table_require (table, quantity, error);
  if (!column) {
    g_prefix_error (
      error, "'%s' is read as draws, whose values are in the column that `quantity` names: ", port);
    return NULL;
  }
  const double *given = fw_column_numbers (column);
  double *values = fw_new (task, double, fw_table_rows (table));
  const gssize stray = given ? -1 : fw_column_find_stray (column);
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    values[row] = given ? given[row] : (double) NAN;
    if (fw_column_missing (column, row) || (values[row] >= 0 && isfinite (values[row])))
      continue;
    FwFormatted buffer;
    const gsize bad = stray < 0 ? row : (gsize) stray;
    fw_fail_row (error, table, bad, quantity, "must be a number of 0 or more, not '%s'",
                 fw_column_format (column, bad, &buffer));
    return NULL;
  }
  *unit = units_of_column (task, column);
  return values;
}
