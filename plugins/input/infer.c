/* The type of a column, from all of its cells. */
#include "sheet.h"

#include <string.h>

static gboolean
means_missing (const FwTask *task, const char *text, FwType type)
{
  const FwValue *words = fw_param (task, "missing");
  for (gsize i = 0; text && i < fw_value_length (words); i++)
    if (g_str_equal (text, fw_value_text (fw_value_at (words, i))))
      return TRUE;
  return !text || (type != FW_TEXT && g_str_equal (text, "NA"));
}

/* 0000001 is a tag, and a number would lose its zeros; so it would the digits of a long one. */
static gboolean
is_code (const char *text)
{
  return (text[0] == '0' && g_ascii_isdigit (text[1])) || strspn (text, "0123456789") > 15;
}

static gboolean
all_fit (const FwTask *task, const FwColumn *cells, FwType type)
{
  for (guint32 code = 1; code < fw_column_levels (cells); code++) {
    const char *text = fw_column_level (cells, code);
    double value = 0;
    if (!means_missing (task, text, type)
        && (!fw_parse (type, text, &value) || (type <= FW_NUMBER && is_code (text))
            || (type == FW_INTEGER && strpbrk (text, ".eE"))))
      return FALSE;
  }
  return TRUE;
}

FwColumn *
sheet_convert (FwTask *task, const FwTable *sheet, const FwColumn *cells, FwType type,
               GError **error)
{
  static const FwType candidates[] = { FW_INTEGER, FW_NUMBER, FW_BOOLEAN, FW_DATE, FW_DATETIME };
  for (gsize i = 0; !type && i < G_N_ELEMENTS (candidates); i++)
    if (all_fit (task, cells, candidates[i]))
      type = candidates[i];
  type = type ? type : FW_TEXT;

  g_autoptr (FwColumn) column = fw_column_new (fw_column_name (cells), type, NULL);
  for (gsize row = 0; row < fw_column_rows (cells); row++) {
    const char *text = fw_column_text (cells, row);
    double value = 0;
    if (means_missing (task, text, type)) {
      fw_column_add_missing (column);
    } else if (type == FW_TEXT) {
      fw_column_add_text (column, text);
    } else if (fw_parse (type, text, &value)) {
      fw_column_add_number (column, value);
    } else {
      fw_fail_row (error, sheet, row, fw_column_name (cells), "'%s' is not %s", text,
                   fw_type_describe (type));
      return NULL;
    }
  }
  return g_steal_pointer (&column);
}
