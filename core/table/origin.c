/* Where a row came from, for messages. */
#include "table/private.h"

enum { MOST_ROWS_NAMED = 5 };

void
fw_table_set_origins (FwTable *table, FwColumn *files, FwColumn *lines)
{
  g_assert (files->type == FW_TEXT && fw_column_rows (files) == table->rows);
  g_assert (lines->type == FW_INTEGER && fw_column_rows (lines) == table->rows);
  fw_column_free (table->files);
  fw_column_free (table->lines);
  table->files = files;
  table->lines = lines;
}

char *
fw_table_where (const FwTable *table, gsize row)
{
  g_assert (row < table->rows);
  const double line = table->lines ? fw_column_numbers (table->lines)[row] : (double) row + 1;
  if (table->files)
    return g_strdup_printf ("%s:%.0f", fw_column_text (table->files, row), line);
  if (table->label)
    return g_strdup_printf ("row %.0f of %s", line, table->label);
  return g_strdup_printf ("row %.0f", line);
}

char *
fw_table_where_rows (const FwTable *table, const gsize *rows, gsize n)
{
  GString *list = g_string_new (NULL);
  for (gsize i = 0; i < MIN (n, MOST_ROWS_NAMED); i++) {
    g_autofree char *where = fw_table_where (table, rows[i]);
    g_string_append_printf (list, "%s%s", i ? ", " : "", where);
  }
  if (n > MOST_ROWS_NAMED)
    g_string_append_printf (list, " and %zu more", n - MOST_ROWS_NAMED);
  return g_string_free (list, FALSE);
}

static const char *
given_name (const FwTable *table, const char *name)
{
  const FwColumn *column = fw_table_column (table, name);
  return column && column->given_name ? column->given_name : name;
}

gboolean
fw_fail_row (GError **error, const FwTable *table, gsize row, const char *column,
             const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autofree char *where = fw_table_where (table, row);
  if (!column)
    return fw_fail (error, "%s: %s", where, cause);
  return fw_fail (error, "%s: column '%s': %s", where, given_name (table, column), cause);
}

char *
table_describe_keys (const FwTable *table, gsize row, const char *const *names)
{
  GString *keys = g_string_new (NULL);
  for (gsize i = 0; names[i]; i++) {
    FwFormatted buffer;
    const char *value = fw_column_format (fw_table_column (table, names[i]), row, &buffer);
    g_string_append_printf (keys, "%s%s %s", i ? ", " : "", given_name (table, names[i]),
                            *value ? value : "(missing)");
  }
  return g_string_free (keys, FALSE);
}
