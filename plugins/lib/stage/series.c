#include <fishway/series.h>

gboolean
fw_check_consecutive (const FwTable *table, const char *column, gsize n, gsize least,
                      GError **error)
{
  const double *values = fw_numbers (table, column);
  if (n == 0 && least > 0)
    return fw_fail (error, "an input has no rows, and %zu or more values of '%s' are needed", least,
                    column);
  if (n < least)
    return fw_fail_row (error, table, n - 1, column,
                        "%zu or more values are needed, and there are only %zu", least, n);
  for (gsize row = 1; row < n; row++)
    if (values[row] != values[row - 1] + 1)
      return fw_fail_row (error, table, row, column,
                          "%g follows %g; the values must be consecutive", values[row],
                          values[row - 1]);
  return TRUE;
}
