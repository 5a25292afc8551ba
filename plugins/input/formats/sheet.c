/* The rows of one file: the header, and those that are empty, short or long. */
#include "formats/sheet.h"

#include <string.h>

enum {
  ROWS_HELD = 40,
  /* A table that is nearly all padding could fill the memory from a small file. */
  FREE_CELLS = 20000000,
  MOST_CELLS_PER_VALUE = 100,
  LONGEST_NAME = 1000,
};

static void
row_clear (Row *row)
{
  g_free (row->cells);
  g_string_free (row->texts, TRUE);
}

static void
row_free (gpointer row)
{
  row_clear (row);
  g_free (row);
}

void
sheet_init (Sheet *sheet, Reader *reader, File *file)
{
  *sheet = (Sheet){ reader, file, .row = { .line = 1, .texts = g_string_new (NULL) },
                    .held = g_ptr_array_new_with_free_func (row_free), .least_length = G_MAXSIZE };
  file->first_row = reader->rows;
  file->rows = 0;
}

void
sheet_clear (Sheet *sheet)
{
  row_clear (&sheet->row);
  g_clear_pointer (&sheet->held, g_ptr_array_unref);
}

gboolean
sheet_fail (Sheet *sheet, gsize line, const char *format, ...)
{
  if (sheet->reader->error)
    return FALSE;
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  const char *name = sheet->file->input->name;
  return line ? fw_fail (&sheet->reader->error, "%s:%zu: %s", name, line, cause)
              : fw_fail (&sheet->reader->error, "%s: %s", name, cause);
}

/* The parser of delimited text has taken the plain spaces, and left those inside quotes. */
static void
trim (const Sheet *sheet, const char **text, gsize *size)
{
  for (;;) {
    const gboolean plain = !sheet->delimited && *size > 0;
    gsize front =
      *size > 1 && memcmp (*text, "\u00a0", 2) == 0 ? 2 : plain && g_ascii_isspace (**text);
    const char *end = *text + *size;
    const gsize back =
      *size > 1 && memcmp (end - 2, "\u00a0", 2) == 0 ? 2 : plain && g_ascii_isspace (end[-1]);
    if (!front && !back)
      return;
    *text += front;
    *size -= front ? front : back;
  }
}

gboolean
sheet_add_cell (Sheet *sheet, gsize position, const char *text, gsize size, Form form)
{
  Row *row = &sheet->row;
  if (position >= MOST_COLUMNS)
    return sheet_fail (sheet, row->line, "the row has more than %d columns", MOST_COLUMNS);
  if (size > MOST_CELL_BYTES)
    return sheet_fail (sheet, row->line, "a cell holds more than %d bytes", MOST_CELL_BYTES);
  row->length = position + 1;
  trim (sheet, &text, &size);
  if (size == 0)
    return TRUE;
  if (row->filled == row->capacity) {
    row->capacity = 2 * row->capacity + 8;
    row->cells = g_renew (Cell, row->cells, row->capacity);
  }
  GString *texts = row->texts;
  const gsize offset = texts->len;
  row->cells[row->filled++] = (Cell){ position, offset, form };
  if (offset + size + 1 >= texts->allocated_len)
    g_string_set_size (texts, offset + size + 1);
  memcpy (texts->str + offset, text, size);
  texts->str[offset + size] = '\0';
  texts->len = offset + size + 1;
  return TRUE;
}

static void
count_row (Rows *rows, gsize line)
{
  if (rows->count++ == 0)
    rows->first_line = line;
}

static gboolean
append_row (Sheet *sheet, gsize line)
{
  Reader *reader = sheet->reader;
  fw_column_add_number (reader->lines, (double) line);
  sheet->file->rows++;
  if (++reader->rows * reader->columns->len
      > FREE_CELLS + MOST_CELLS_PER_VALUE * reader->filled_cells)
    return sheet_fail (sheet, line, "the table has more than %d cells, and over 99%% are empty",
                       FREE_CELLS);
  return reader->rows < reader->most_rows;
}

/* Empty rows count only once a row follows them. In a table of one column they are its missing
 * cells; in any other they are skipped. */
static gboolean
settle_blank_rows (Sheet *sheet)
{
  const Rows blank = sheet->blank;
  sheet->blank.count = 0;
  if (sheet->skipped.count == 0)
    sheet->skipped.first_line = blank.first_line;
  sheet->skipped.count += blank.count;
  for (gsize i = 0; sheet->width == 1 && i < blank.count; i++)
    if (!append_row (sheet, blank.first_line + i))
      return FALSE;
  return TRUE;
}

static void
check_length (Sheet *sheet, const Row *row)
{
  if (sheet->first_length == 0)
    sheet->first_length = row->length;
  sheet->uneven |= row->length != sheet->first_length;
  if (row->length > sheet->header_length)
    count_row (&sheet->long_rows, row->line);
  if (row->length < sheet->width)
    count_row (&sheet->short_rows, row->line);
  if (row->unended && row->length < MIN (sheet->width, sheet->least_length))
    sheet_remark (sheet, WARNING, row->line,
                  "the last row is short and has no line end: the file may have been cut off");
  sheet->least_length = MIN (sheet->least_length, row->length);
}

static gboolean
says_total (const char *text)
{
  for (const char *const *word = FW_NAMES ("total", "grand total", "totaux", "sum", "somme"); *word;
       word++)
    if (g_ascii_tolower (*text) == **word && g_ascii_strncasecmp (text, *word, strlen (*word)) == 0)
      return TRUE;
  return FALSE;
}

/* Such as mm, (kg), and a dash where a column has none. */
static gboolean
holds_units (const Row *row)
{
  for (gsize i = 0; i < row->filled; i++) {
    g_autofree char *unit = g_strstrip (g_strdelimit (g_strdup (row_text (row, i)), "()[]-", ' '));
    if (*unit && !fw_unit_known (unit))
      return FALSE;
  }
  return row->filled > 0;
}

static gboolean
take_data (Sheet *sheet, const Row *row)
{
  const gboolean quoted_blank = sheet->delimited && sheet->width == 1 && row->length == 1;
  if (row->filled == 0 && !sheet->bare && !quoted_blank) {
    count_row (&sheet->blank, row->line);
    return TRUE;
  }
  if (row_width (row) > sheet->width)
    return sheet_fail (
      sheet, row->line, "the row is longer than the header: '%s' is in column %zu of %zu%s",
      example_new (1, row_text (row, row->filled - 1)).text, row_width (row), sheet->width,
      sheet->file->rows == 0 ? "; if the header is on another line, set `header`" : "");
  if (sheet->blank.count > 0 && !settle_blank_rows (sheet))
    return FALSE;
  if (sheet->delimited)
    check_length (sheet, row);
  if (sheet->file->rows == 0 && sheet->width > 1 && holds_units (row))
    sheet_remark (
      sheet, WARNING, row->line,
      "the row looks like units, and is read as data; units belong in the header, as length (mm)");

  Part **parts = (Part **) sheet->file->parts->pdata;
  for (gsize i = 0; i < row->filled; i++)
    part_add (parts[row->cells[i].position], sheet->reader, row_text (row, i), row->cells[i].form,
              row->line);
  sheet->reader->filled_cells += row->filled;
  sheet->file->total_line = row->filled && says_total (row_text (row, 0)) ? row->line : 0;
  return append_row (sheet, row->line);
}

static gboolean
take_header (Sheet *sheet, const Row *row)
{
  Reader *reader = sheet->reader;
  sheet->width = row_width (row);
  sheet->header_length = row->length;
  g_autofree const char **headers = g_new0 (const char *, sheet->width + 1);
  for (gsize i = 0; i < sheet->width; i++)
    headers[i] = "";
  for (gsize i = 0; i < row->filled; i++) {
    if (strlen (row_text (row, i)) > LONGEST_NAME)
      return sheet_fail (sheet, row->line, "a column's name is longer than %d bytes", LONGEST_NAME);
    headers[row->cells[i].position] = g_strstrip (row->texts->str + row->cells[i].offset);
  }
  if (!reader->options->header && !sheet->bare
      && count_values (row, &reader->options->dates) == row->filled)
    sheet_remark (
      sheet, WARNING, row->line,
      "the header holds only numbers or dates; if it is one, give its line in `header`");
  if (!sheet->file->parts)
    return name_columns (reader, sheet->file, headers, row->line);
  return sheet->file->parts->len == sheet->width
         || sheet_fail (sheet, 0, "the file changed while it was being read; run again");
}

static gboolean
release_held_rows (Sheet *sheet)
{
  const Options *options = sheet->reader->options;
  g_autoptr (GPtrArray) rows = g_steal_pointer (&sheet->held);
  const guint header = options->header || sheet->bare ? 0 : find_header (rows, &options->dates);
  const Row *top = rows->pdata[0], *names = rows->pdata[header];
  if (header > 0)
    sheet_remark (sheet, NOTE, 0,
                  "the header is taken to be line %zu; what is above it, from '%s', is skipped",
                  names->line, example_new (1, row_text (top, 0)).text);
  gboolean going = take_header (sheet, names);
  for (guint i = header + 1; going && i < rows->len; i++)
    going = take_data (sheet, rows->pdata[i]);
  return going;
}

static gboolean
hold_row (Sheet *sheet)
{
  Row *row = &sheet->row;
  const gsize header = sheet->bare ? 0 : sheet->reader->options->header;
  if (header && sheet->held->len == 0 && row->line >= header
      && (row->line > header || !row->filled))
    return sheet_fail (sheet, header, "`header` names a line that is empty");
  if (row->line < header || (sheet->held->len == 0 && row->filled == 0))
    return TRUE;
  g_ptr_array_add (sheet->held, g_memdup2 (row, sizeof *row));
  *row = (Row){ row->line, .texts = g_string_new (NULL) };
  return sheet->held->len < ROWS_HELD || release_held_rows (sheet);
}

gboolean
sheet_end_row (Sheet *sheet)
{
  Row *row = &sheet->row;
  const gboolean going = sheet->held ? hold_row (sheet) : take_data (sheet, row);
  row->line++;
  row->length = row->filled = row->texts->len = 0;
  return going;
}

static void
remark_on_rows (Sheet *sheet, Level level, Rows rows, const char *text)
{
  remarks_add (sheet->reader->remarks, level, sheet->file->input->name, rows.first_line, rows.count,
               "%s", text);
}

gboolean
sheet_finish (Sheet *sheet)
{
  const gsize header = sheet->reader->options->header;
  if (sheet->held && sheet->held->len == 0)
    return header && !sheet->bare ? sheet_fail (sheet, header, "`header` names a line past the end")
                                  : sheet_fail (sheet, 1, "the file is empty");
  if (sheet->held && !release_held_rows (sheet))
    return FALSE;
  remark_on_rows (sheet, NOTE, sheet->skipped,
                  sheet->width == 1 ? "an empty row is read as a missing value"
                                    : "an empty row is skipped");
  remark_on_rows (sheet, sheet->uneven ? WARNING : NOTE, sheet->short_rows,
                  sheet->uneven
                    ? "the row is shorter than the header; the rest is missing"
                    : "every row is short of the header's last columns, which are missing");
  if (sheet->uneven)
    remark_on_rows (
      sheet, WARNING, sheet->long_rows,
      "the row is longer than the header, by empty cells; check that its values have not shifted");
  return TRUE;
}
