#include <fishway/rows.h>

struct FwRows {
  FwTask *task;
  const FwTable *table;
  GArray *list;
};

FwRows *
fw_rows_new (FwTask *task, const FwTable *table)
{
  FwRows *rows = fw_new (task, FwRows, 1);
  *rows = (FwRows){ task, table,
                    fw_own (task, g_array_new (FALSE, FALSE, sizeof (gsize)),
                            (GDestroyNotify) g_array_unref) };
  return rows;
}

void
fw_rows_add (FwRows *rows, gsize row)
{
  g_array_append_val (rows->list, row);
}

gsize
fw_rows_count (const FwRows *rows)
{
  return rows->list->len;
}

const char *
fw_rows_counted (const FwRows *rows, const char *one, const char *several)
{
  return fw_sprintf (rows->task, "%u %s", rows->list->len, rows->list->len == 1 ? one : several);
}

const FwTable *
fw_rows_rest (const FwRows *rows)
{
  if (rows->list->len == 0)
    return rows->table;
  const gsize all = fw_table_rows (rows->table);
  g_autofree gboolean *aside = g_new0 (gboolean, all);
  g_autofree gsize *kept = g_new (gsize, all);
  gsize n = 0;
  for (guint i = 0; i < rows->list->len; i++)
    aside[g_array_index (rows->list, gsize, i)] = TRUE;
  for (gsize row = 0; row < all; row++)
    if (!aside[row])
      kept[n++] = row;
  return fw_own (rows->task, fw_table_take (rows->table, kept, n), (GDestroyNotify) fw_table_free);
}

G_GNUC_PRINTF (3, 0)
static void
say (const FwRows *rows, gboolean warning, const char *format, va_list arguments)
{
  if (rows->list->len == 0)
    return;
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  g_autofree char *where =
    fw_table_where_rows (rows->table, (gconstpointer) rows->list->data, rows->list->len);
  (warning ? fw_warn : fw_note) (rows->task, "%s: %s", text, where);
}

void
fw_rows_note (const FwRows *rows, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  say (rows, FALSE, format, arguments);
  va_end (arguments);
}

void
fw_rows_warn (const FwRows *rows, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  say (rows, TRUE, format, arguments);
  va_end (arguments);
}
