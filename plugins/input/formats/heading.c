/* From a file's first rows to the headings of its columns. */
#include "formats/sheet.h"

enum { LONGEST_NAME = 1000, MOST_SUBHEADERS = 2 };

void
remark_on_title (Sheet *sheet, gsize header_line, const char *title)
{
  sheet_remark (sheet, NOTE, 0,
                "the header is taken to be line %zu; what is above it, from '%s', is skipped",
                header_line, example_new (1, title).text);
}

/* R's write.table starts each row with a name, and gives that column no header. But so would a
 * header look that had lost its last name, and all its columns would then be shifted. */
static gboolean
has_row_names (Sheet *sheet, const GPtrArray *rows, guint position)
{
  const Row *header = rows->pdata[position];
  const gboolean aligned = sheet->file->delimiter == RUNS_OF_SPACES;
  gboolean longer = FALSE, rising = TRUE, from_one = FALSE;
  double previous = 0, number = 0;
  for (guint i = position + 1; i < rows->len; i++) {
    const Row *row = rows->pdata[i];
    if (row->filled == 0)
      continue;
    if (row->length != header->length + 1 || !(aligned || (header->quoted && row->quoted)))
      return FALSE;
    longer |= row_width (row) == row->length;
    rising &= fw_parse (FW_INTEGER, row_text (row, 0), &number) && number > previous;
    from_one |= number == 1;
    previous = number;
  }
  const gboolean matrix = count_values (header, &sheet->reader->options->dates) > 0;
  const gboolean sure = rising && (from_one || matrix || (aligned && header->quoted));
  if (!longer || (!sure && sheet->file->delimiter == ','))
    return FALSE;
  sheet_remark (sheet, sure ? NOTE : WARNING, header->line,
                "the header is one name short, so each row is taken to start with a row name");
  return TRUE;
}

static gboolean
name_file (Sheet *sheet, const Heading *headings, gsize line)
{
  if (!sheet->file->parts)
    return name_columns (sheet->reader, sheet->file, headings, sheet->width, line);
  return sheet->file->width == sheet->width
         || sheet_fail (sheet, 0, "the file changed while it was being read; run again");
}

static gboolean
take_no_header (Sheet *sheet, const GPtrArray *rows, guint *data)
{
  for (guint i = 0; i < rows->len; i++) {
    const Row *row = rows->pdata[i];
    if (*data == i && i + 1 < rows->len && row->filled
        && g_str_has_prefix (row_text (row, 0), "# ")) {
      sheet_remark (sheet, NOTE, row->line, "a comment is skipped");
      ++*data;
      continue;
    }
    sheet->width = MAX (sheet->width, row_width (row));
    sheet->header_length = MAX (sheet->header_length, row->length);
  }
  sheet->width = MAX (sheet->width, 1);
  g_autofree Heading *headings = g_new0 (Heading, sheet->width);
  return name_file (sheet, headings, 1);
}

gboolean
take_header (Sheet *sheet, const GPtrArray *rows, guint *data)
{
  const Options *options = sheet->reader->options;
  if (options->headless && !sheet->bare)
    return take_no_header (sheet, rows, data);
  const guint position = sheet->header || sheet->bare ? 0 : find_header (rows, &options->dates);
  const Row *row = rows->pdata[position];
  if (position > 0)
    remark_on_title (sheet, row->line, row_text (rows->pdata[0], 0));

  const gsize shift = sheet->delimited && !sheet->bare && has_row_names (sheet, rows, position);
  sheet->width = row_width (row) + shift;
  sheet->header_length = row->length + shift;
  if (!options->header && !sheet->bare && !shift
      && looks_like_data (rows, position, &options->dates))
    sheet_remark (sheet, WARNING, row->line,
                  "the header, from '%s', looks like a row of data; set `header` to none, or to "
                  "the header's line",
                  example_new (1, row_text (row, 0)).text);

  g_autoptr (GPtrArray) units = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_set_size (units, (int) sheet->width);
  *data = position + 1;
  while (!sheet->bare && !shift && *data <= position + MOST_SUBHEADERS && *data < rows->len
         && take_subheader (sheet, row, rows, *data, units))
    ++*data;

  g_autofree Heading *headings = g_new0 (Heading, sheet->width);
  for (gsize i = 0; i < row->filled; i++) {
    const gsize place = row->cells[i].position + shift;
    if (strlen (row_text (row, i)) > LONGEST_NAME)
      return sheet_fail (sheet, row->line, "a column's name is longer than %d bytes", LONGEST_NAME);
    headings[place] =
      (Heading){ g_strstrip (row->texts->str + row->cells[i].offset), units->pdata[place] };
  }
  return name_file (sheet, headings, row->line);
}
