/* CSV and TSV, through libcsv. */
#include "sheet.h"

#include <csv.h>
#include <string.h>

typedef struct {
  const char *name;
  GPtrArray *columns;
  FwColumn *lines;
  gboolean past_header;
  gsize line, row_line, cells;
  gsize short_rows, first_short_line, short_width;
  gboolean unevenly_short;
  GError *error;
} Parser;

static void
on_cell (void *text, size_t size, void *data)
{
  Parser *parser = data;
  if (parser->cells++ == 0)
    parser->row_line = parser->line;
  for (gsize i = 0; i < size; i++)
    parser->line += ((const char *) text)[i] == '\n';
  if (!parser->past_header)
    g_ptr_array_add (parser->columns, fw_column_new (text, FW_TEXT, NULL));
  else if (parser->cells <= parser->columns->len)
    fw_column_add_text (parser->columns->pdata[parser->cells - 1], size ? text : NULL);
  else if (!parser->error)
    fw_fail (&parser->error, "%s:%zu: the row is longer than the header's %u columns", parser->name,
             parser->row_line, parser->columns->len);
}

static void
on_row (int terminator, void *data)
{
  Parser *parser = data;
  parser->line += terminator == '\n';
  if (parser->cells == 0)
    return;
  if (parser->past_header) {
    fw_column_add_number (parser->lines, (double) parser->row_line);
    if (parser->cells < parser->columns->len && parser->short_rows++ == 0) {
      parser->first_short_line = parser->row_line;
      parser->short_width = parser->cells;
    }
    parser->unevenly_short |= parser->cells != parser->short_width;
    for (gsize i = parser->cells; i < parser->columns->len; i++)
      fw_column_add_missing (parser->columns->pdata[i]);
  }
  parser->past_header = TRUE;
  parser->cells = 0;
}

static FwTable *
make_sheet (const FwTask *task, Parser *parser, GError **error)
{
  g_autoptr (FwTable) sheet = fw_table_new ();
  for (gsize position = 1; parser->columns->len > 0; position++) {
    fw_table_add_column (sheet, g_ptr_array_steal_index (parser->columns, 0));
    if (fw_table_width (sheet) < position) {
      fw_fail (error, "%s:1: column %zu repeats the name of another", parser->name, position);
      return NULL;
    }
  }
  FwColumn *files = fw_column_new (".file", FW_TEXT, NULL);
  for (gsize row = 0; row < fw_table_rows (sheet); row++)
    fw_column_add_text (files, parser->name);
  if (fw_param_flag (task, "locate")) {
    fw_table_add_column (sheet, fw_column_alias (files, ".file", NULL));
    FwColumn *lines = fw_column_new (".line", FW_TEXT, NULL);
    fw_column_add_rows (lines, parser->lines, NULL, fw_table_rows (sheet));
    fw_table_add_column (sheet, lines);
  }
  fw_table_set_origins (sheet, files, g_steal_pointer (&parser->lines));
  return g_steal_pointer (&sheet);
}

FwTable *
sheet_from_delimited (FwTask *task, const char *name, const char *text, gsize size, GError **error)
{
  if (g_str_has_prefix (text, "\xef\xbb\xbf")) {
    text += 3;
    size -= 3;
  }
  if (!g_utf8_validate_len (text, size, NULL)) {
    fw_fail (error, "%s is not UTF-8 text", name);
    return NULL;
  }
  g_autoptr (GPtrArray) columns = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_column_free);
  Parser parser = { name, columns, fw_column_new (".line", FW_INTEGER, NULL), .line = 1 };
  struct csv_parser csv;
  csv_init (&csv, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL | CSV_APPEND_NULL);
  csv_set_delim (&csv, memchr (text, '\t', strcspn (text, "\r\n")) ? '\t' : ',');
  const gboolean parsed = csv_parse (&csv, text, size, on_cell, on_row, &parser) == size
                          && csv_fini (&csv, on_cell, on_row, &parser) == 0;
  csv_free (&csv);

  FwTable *sheet = NULL;
  if (parser.error)
    g_propagate_error (error, parser.error);
  else if (!parsed)
    fw_fail (error, "%s:%zu: a quote is unclosed, or stands inside an unquoted cell", name,
             parser.line);
  else if (columns->len == 0)
    fw_fail (error, "%s is empty", name);
  else
    sheet = make_sheet (task, &parser, error);
  if (sheet && parser.short_rows > 0 && parser.unevenly_short)
    fw_warn (task, "%s:%zu: the row is shorter than the header (%zu in all); the rest is missing",
             name, parser.first_short_line, parser.short_rows);
  fw_column_free (parser.lines);
  return sheet;
}
