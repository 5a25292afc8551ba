/* Files with several kinds of record, each under a header of its own. A row's first cell is its
 * kind. In a DATRAS exchange file a header starts with RecordType, and heads the rows that follow
 * it. An Innovasea Fathom export has all its headers at the top, as DET_DESC for DET. */
#include "formats/sheet.h"

enum { MOST_KINDS = 50 };

struct Records {
  const char *wanted; /* or NULL */
  gboolean mixed;     /* the file has more than one header */
  Row *header;        /* the last that could be the wanted kind's */
  Row *taken;         /* the header that the sheet has */
  gboolean checked;   /* `header` is `taken`, or equal to it */
  gsize offset;       /* the position of Fathom's Time Offset, or 0 */
  gsize others;
  GPtrArray *kinds;
};

static gboolean
heads_what_follows (const Row *row)
{
  return is_among (row_text (row, 0), FW_NAMES ("recordtype", "recordheader"));
}

Records *
records_detect (Sheet *sheet)
{
  const Options *options = sheet->reader->options;
  const Row *row = &sheet->row;
  const gboolean unguided = !options->header && !options->headless && !sheet->bare;
  const gboolean fathom = unguided && sheet->held->len <= 1 && row->filled > 1
                          && g_str_equal (row_text (row, 0), "RECORD TYPE")
                          && g_str_equal (row_text (row, 1), "FIELD");
  if (!options->record && !fathom
      && !(unguided && sheet->held->len == 0 && heads_what_follows (row)))
    return NULL;
  Records *records = g_new (Records, 1);
  *records = (Records){ options->record, fathom,
                        .kinds = g_ptr_array_new_null_terminated (0, g_free, TRUE) };
  sheet->bare |= options->record != NULL;
  return records;
}

void
records_free (Records *records)
{
  g_clear_pointer (&records->header, row_free);
  g_clear_pointer (&records->taken, row_free);
  g_ptr_array_unref (records->kinds);
  g_free (records);
}

static void
list_kind (Records *records, const char *kind)
{
  if (records->kinds->len == MOST_KINDS)
    return;
  const Example name = example_new (1, kind);
  if (!g_ptr_array_find_with_equal_func (records->kinds, name.text, g_str_equal, NULL))
    g_ptr_array_add (records->kinds, g_strdup (name.text));
}

static void
keep_header (Records *records, const Row *row)
{
  g_clear_pointer (&records->header, row_free);
  records->header = row_copy (row);
  records->checked = FALSE;
}

static gboolean
pass_on_header (Sheet *sheet, Records *records)
{
  const Row *header = records->header;
  records->checked = TRUE;
  if (records->taken)
    return rows_equal (header, records->taken)
           || sheet_fail (sheet, header->line,
                          "the records '%s' have another header here than on line %zu",
                          records->wanted, records->taken->line);
  records->taken = row_copy (header);
  for (gsize i = 0; i < header->filled; i++)
    if (g_str_equal (row_text (header, i), "Time Offset (h)"))
      records->offset = header->cells[i].position;
  return sheet_take_row (sheet, header);
}

/* Each format has a convention that would otherwise pass for data. */
static void
remark_on_conventions (Sheet *sheet, const Records *records, const Row *row)
{
  const Options *options = sheet->reader->options;
  const char *offset = records->offset ? row_find (row, records->offset) : NULL;
  if (offset && strpbrk (offset, "123456789") && !options->zone)
    sheet_remark (
      sheet, WARNING, row->line,
      "'Time Offset (h)' is not 0, so 'Time' is local but is read as UTC; set `timezone`");
  if (!heads_what_follows (records->taken)
      || (options->missing && g_strv_contains (options->missing, "-9")))
    return;
  for (gsize i = 0; i < row->filled; i++)
    if (g_str_equal (row_text (row, i), "-9")) {
      sheet_remark (
        sheet, WARNING, row->line,
        "-9 is read as a number, but in DATRAS it is a missing value; set `missing: [-9]`");
      break;
    }
}

gboolean
records_take_row (Sheet *sheet, const Row *row)
{
  Records *records = sheet->records;
  const gboolean passing = !records->wanted && !records->mixed;
  if (row->filled == 0)
    return !passing || sheet_take_row (sheet, row);
  const char *kind = row_text (row, 0);
  const gsize size = strlen (kind);

  if (heads_what_follows (row)) {
    records->mixed |= records->header && !rows_equal (records->header, row);
    keep_header (records, row);
  } else if (!passing && g_str_has_suffix (kind, "_DESC")) {
    records->mixed = TRUE;
    if (records->wanted && size == strlen (records->wanted) + strlen ("_DESC")
        && g_ascii_strncasecmp (kind, records->wanted, strlen (records->wanted)) == 0)
      keep_header (records, row);
  } else if (records->wanted && g_ascii_strcasecmp (kind, records->wanted) == 0) {
    if (!records->header)
      return sheet_fail (sheet, row->line, "no header stands above the records '%s'",
                         records->wanted);
    if (!records->checked && !pass_on_header (sheet, records))
      return FALSE;
    remark_on_conventions (sheet, records, row);
    return sheet_take_row (sheet, row);
  } else if ((records->header || records->mixed) && !g_str_equal (kind, "RECORD TYPE")) {
    records->others++;
    list_kind (records, kind);
  }
  return records->wanted || records->mixed || sheet_take_row (sheet, row);
}

gboolean
records_finish (Sheet *sheet)
{
  Records *records = sheet->records;
  g_autofree char *kinds =
    records->kinds->len ? g_strjoinv (", ", (char **) records->kinds->pdata) : g_strdup ("none");
  if (!records->wanted)
    return !records->mixed
           || sheet_fail (
             sheet, 0,
             "each kind of record has its own header; set `record` to one of those in the file: %s",
             kinds);
  /* A receiver may have heard nothing. */
  if (!records->taken && records->header && !heads_what_follows (records->header)
      && !pass_on_header (sheet, records))
    return FALSE;
  if (!records->taken && !records->header && !records->mixed)
    return sheet_fail (sheet, 0, "`record` is given, but the file has no kinds of record");
  if (!records->taken)
    return sheet_fail (sheet, 0, "there are no records '%s'; the file has: %s", records->wanted,
                       kinds);
  if (records->others)
    sheet_remark (sheet, NOTE, 0, "records of other kinds are left out: %zu of %s", records->others,
                  kinds);
  return TRUE;
}
