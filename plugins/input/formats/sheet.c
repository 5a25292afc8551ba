/* The rows of one file: the header, and those that are empty, short or long. */
#include "formats/sheet.h"

enum {
  ROWS_HELD = 60,
  MOST_COMMENTS = 1000,
  MOST_TOTALS = 20,
  /* A table that is nearly all padding could fill the memory from a small file. */
  FREE_CELLS = 20000000,
  MOST_CELLS_PER_VALUE = 100,
};

void
sheet_init (Sheet *sheet, Reader *reader, File *file)
{
  *sheet = (Sheet){ reader,
                    file,
                    .header = reader->options->header,
                    .row = { .line = 1, .texts = g_string_new (NULL) },
                    .held = g_ptr_array_new_with_free_func (row_free),
                    .totals = g_ptr_array_new_with_free_func (row_free),
                    .least_length = G_MAXSIZE };
  file->first_row = reader->rows;
  file->rows = 0;
}

void
sheet_clear (Sheet *sheet)
{
  row_clear (&sheet->row);
  g_clear_pointer (&sheet->held, g_ptr_array_unref);
  g_ptr_array_unref (sheet->totals);
  g_clear_pointer (&sheet->merges, merges_free);
  g_clear_pointer (&sheet->records, records_free);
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
sheet_add_odd_cell (Sheet *sheet, gsize position, const char *text, gsize size, Form form)
{
  Row *row = &sheet->row;
  if (position >= MOST_COLUMNS)
    return sheet_fail (sheet, row->line, "the row has more than %d columns", MOST_COLUMNS);
  if (size > MOST_CELL_BYTES)
    return sheet_fail (sheet, row->line, "a cell holds more than %d bytes", MOST_CELL_BYTES);
  trim (sheet, &text, &size);
  row_add (row, position, text, size, form);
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

/* In a text file, a cell past the header may as well have been pushed there by a stray delimiter.
 * It is a remark only where the row's other cells are plainly in their places. */
static gboolean
is_in_margin (const Sheet *sheet, const Row *row)
{
  if (!sheet->delimited || row->length <= sheet->header_length)
    return TRUE;
  Meaning meaning;
  const char *last = row_find (row, sheet->width - 1), *next = row_find (row, sheet->width);
  const Part *part = sheet->file->parts->pdata[sheet->width - 1];
  if (is_value (row_text (row, row->filled - 1), &sheet->reader->options->dates))
    return FALSE;
  return !next
         || (last && parse_number (last, &meaning) && !is_digit (*next)
             && part_holds_values (part));
}

static gboolean
name_margins (Sheet *sheet, const Row *row)
{
  if (!is_in_margin (sheet, row))
    return sheet_fail (
      sheet, row->line, "the row is longer than the header: '%s' is in column %zu of %zu%s",
      example_new (1, row_text (row, row->filled - 1)).text, row_width (row), sheet->width,
      sheet->file->rows == 0 ? "; if the header is on another line, set `header`" : "");
  for (gsize i = 0; i < row->filled; i++)
    if (!name_margin (sheet->reader, sheet->file, row->cells[i].position, row->line))
      return FALSE;
  return TRUE;
}

static gboolean
take_data (Sheet *sheet, const Row *row)
{
  const gboolean quoted_blank = sheet->delimited && sheet->width == 1 && row->length == 1;
  if (row->filled == 0 && !sheet->bare && !quoted_blank) {
    count_row (&sheet->blank, row->line);
    return TRUE;
  }
  const gboolean margin = row_width (row) > sheet->width;
  if (margin && !name_margins (sheet, row))
    return FALSE;
  if (sheet->blank.count > 0 && !settle_blank_rows (sheet))
    return FALSE;
  if (sheet->delimited && !margin)
    check_length (sheet, row);

  parts_add_row (sheet->reader, (Part **) sheet->file->parts->pdata, row->texts->str, row->cells,
                 row->filled, row->line);
  sheet->reader->filled_cells += row->filled;
  return append_row (sheet, row->line);
}

/* Rows that were held as totals are data after all, unless they are the file's last. */
static gboolean
release_totals (Sheet *sheet, gboolean last)
{
  gboolean going = TRUE;
  for (guint i = 0; going && i < sheet->totals->len; i++) {
    const Row *row = sheet->totals->pdata[i];
    if (last && may_be_total (row) && leave_out_total (sheet, row))
      break;
    going = take_data (sheet, row);
  }
  sheet->totals_within = TRUE;
  g_ptr_array_set_size (sheet->totals, 0);
  return going;
}

static gboolean
take_data_or_total (Sheet *sheet, const Row *row)
{
  GPtrArray *totals = sheet->totals;
  const gboolean total = may_be_total (row) && !sheet->bare;
  const gboolean follows =
    totals->len > 0 && totals->len < MOST_TOTALS && (total || may_follow_total (row));
  if (totals->len > 0 && !follows && !release_totals (sheet, FALSE))
    return FALSE;
  if (!total && !follows)
    return take_data (sheet, row);
  /* A spreadsheet may end in thousands of empty rows. */
  const Row *above = totals->len ? totals->pdata[totals->len - 1] : NULL;
  if (row->filled == 0 && above && above->filled == 0 && sheet->width > 1)
    count_row (&sheet->blank, above->line);
  else
    g_ptr_array_add (totals, row_copy (row));
  return TRUE;
}

static gboolean
release_held_rows (Sheet *sheet)
{
  g_autoptr (GPtrArray) rows = g_steal_pointer (&sheet->held);
  guint data = 0;
  gboolean going = take_header (sheet, rows, &data);
  for (guint i = data; going && i < rows->len; i++)
    going = take_data_or_total (sheet, rows->pdata[i]);
  return going;
}

static gboolean
hold_row (Sheet *sheet, const Row *row)
{
  const gsize header = sheet->bare ? 0 : sheet->header;
  if (header && sheet->held->len == 0 && row->line >= header
      && (row->line > header || !row->filled))
    return sheet_fail (sheet, header, "`header` names a line that is empty");
  if (row->line < header || (sheet->held->len == 0 && row->filled == 0))
    return TRUE;
  g_ptr_array_add (sheet->held, row_copy (row));
  sheet->comments += row_is_comment (row) && sheet->comments < MOST_COMMENTS;
  return sheet->held->len < ROWS_HELD + sheet->comments || release_held_rows (sheet);
}

gboolean
sheet_take_row (Sheet *sheet, const Row *row)
{
  return sheet->held ? hold_row (sheet, row) : take_data_or_total (sheet, row);
}

gboolean
sheet_end_row (Sheet *sheet)
{
  Row *row = &sheet->row;
  if (sheet->merges && !merges_fill_row (sheet))
    return FALSE;
  if (sheet->held && !sheet->records && row->filled > 0) {
    sheet->has_cells = TRUE;
    sheet->records = records_detect (sheet);
  }
  const gboolean going = (sheet->records ? records_take_row : sheet_take_row) (sheet, row);
  row->line++;
  row_empty (row);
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
  const gsize header = sheet->header;
  if (sheet->records && !records_finish (sheet))
    return FALSE;
  if (sheet->held && sheet->held->len == 0)
    return header && !sheet->bare ? sheet_fail (sheet, header, "`header` names a line past the end")
                                  : sheet_fail (sheet, 1, "the file is empty");
  if ((sheet->held && !release_held_rows (sheet)) || !release_totals (sheet, TRUE))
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
