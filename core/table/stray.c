/* Finding the cell that made a column of numbers text. */
#include "table/private.h"

#include <string.h>

/* One slip leaves every cell of its column as it was typed, "41,5" and "NA" too. Those are not
 * what the user must mend, so a misfit is ranked by how surely it is a slip. */
typedef enum { FITS, OTHER_SPELLING, NO_DIGITS, SLIP } Misfit;

static Misfit
judge (const char *text, FwType type)
{
  double value = 0;
  if (!text || fw_parse (type, text, &value))
    return FITS;
  if (!strpbrk (text, "0123456789"))
    return strlen (text) <= strlen ("#N/A") ? OTHER_SPELLING : NO_DIGITS;
  const gboolean number_like = text[strspn (text, "0123456789+-.,' \u00a0\u202f")] == '\0'
                               && !strstr (text, "..") && !strstr (text, ",,")
                               && !strpbrk (text + 1, "+-");
  return number_like ? OTHER_SPELLING : SLIP;
}

gssize
column_find_misfit (const FwColumn *column, FwType type)
{
  Misfit worst = FITS;
  guint32 worst_code = 0;
  for (guint32 code = 1; code < fw_column_levels (column) && worst < SLIP; code++) {
    const Misfit misfit = judge (fw_column_level (column, code), type);
    if (misfit > worst) {
      worst = misfit;
      worst_code = code;
    }
  }
  const guint32 *codes = fw_column_codes (column);
  for (gsize row = 0; worst_code && row < fw_column_rows (column); row++)
    if (codes[row] == worst_code)
      return (gssize) row;
  return -1;
}

gssize
fw_column_find_stray (const FwColumn *column)
{
  if (column->type != FW_TEXT)
    return -1;
  g_autofree gint8 *votes = g_new0 (gint8, fw_column_levels (column));
  for (guint32 code = 1; code < fw_column_levels (column); code++) {
    const char *level = fw_column_level (column, code);
    const gboolean number = judge (level, FW_NUMBER) < SLIP && strpbrk (level, "0123456789");
    votes[code] = number ? 1 : -1;
  }
  const guint32 *codes = fw_column_codes (column);
  gssize balance = 0;
  for (gsize row = 0; row < fw_column_rows (column); row++)
    balance += votes[codes[row]];
  return balance >= 0 ? column_find_misfit (column, FW_NUMBER) : -1;
}
