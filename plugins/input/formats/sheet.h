/* One file's grid of cells, which a format hands over row by row.
 *
 * A row gains the values of merged cells (merges.c), and is kept if it is of the kind of record
 * wanted (records.c). The first rows are held until the header is found (header.c, subheader.c),
 * and one that may be a total until it is known whether it is the last (totals.c). */
#pragma once

#include "formats/row.h"

typedef struct {
  gsize count, first_line;
} Rows;

typedef struct Merges Merges;
typedef struct Records Records;

typedef struct {
  Reader *reader;
  File *file;

  /* Set by the format. */
  gboolean delimited; /* rows have a length of their own */
  gboolean bare;      /* the first row is the header, and every other is data */
  gsize header;       /* its line, or 0 to find it */

  gint64 packed, unpacked; /* bytes of the file, and of what has come out of it */
  gboolean has_cells;
  Row row;
  Merges *merges;
  Records *records;
  GPtrArray *held; /* the first rows, until the header is found */
  guint comments;  /* among them */
  GPtrArray *totals;
  gboolean totals_within; /* a row that calls itself one was not the last */
  gsize width, header_length;
  gsize first_length, least_length;
  gboolean uneven;
  Rows blank, skipped, short_rows, long_rows;
} Sheet;

void sheet_init (Sheet *sheet, Reader *reader, File *file);
void sheet_clear (Sheet *sheet);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Sheet, sheet_clear)

/* These return FALSE when the format should stop: on an error, or when enough has been seen.
 * Positions count from 0 and rise. `text` is UTF-8, and need not end in NUL. */
static inline gboolean sheet_add_cell (Sheet *sheet, gsize position, const char *text, gsize size,
                                       Form form);
/* The next row is taken to be on the next line, unless the format sets `row.line`. */
gboolean sheet_end_row (Sheet *sheet);
gboolean sheet_finish (Sheet *sheet);
/* For records.c: takes a row as it stands. */
gboolean sheet_take_row (Sheet *sheet, const Row *row);

/* Sets the reader's error, unless it has one, and returns FALSE. `line` may be 0. */
gboolean sheet_fail (Sheet *sheet, gsize line, const char *format, ...) G_GNUC_PRINTF (3, 4);
#define sheet_remark(sheet, level, line, ...)                                                      \
  remarks_add ((sheet)->reader->remarks, level, (sheet)->file->input->name, line, 1, __VA_ARGS__)

/* heading.c: names the file's columns from the held rows, and sets `data` to the first that is
 * data. */
gboolean take_header (Sheet *sheet, const GPtrArray *rows, guint *data);
void remark_on_title (Sheet *sheet, gsize header_line, const char *title);

/* header.c: the position of the header among rows of which the first is not empty. */
guint find_header (const GPtrArray *rows, const DateFormat *dates);
/* Words, and perhaps then consecutive years or ages, as a wide table has. */
gboolean looks_like_names (const Row *row, const DateFormat *dates);
gboolean looks_like_data (const GPtrArray *rows, guint header, const DateFormat *dates);

/* subheader.c: whether the row at `position` is units or a translation, and no data. If so it says
 * so, and adds its units to `units`, which has a place for each column. */
gboolean take_subheader (Sheet *sheet, const Row *header, const GPtrArray *rows, guint position,
                         GPtrArray *units);
gboolean holds_only_units (const Row *row);

/* totals.c */
gboolean may_be_total (const Row *row);
gboolean may_follow_total (const Row *row);
/* Whether a row at the end, and so those below it, are no data. If so it says so. */
gboolean leave_out_total (Sheet *sheet, const Row *row);

/* records.c: NULL unless the present row shows that the file has kinds of record. */
Records *records_detect (Sheet *sheet);
gboolean records_take_row (Sheet *sheet, const Row *row);
gboolean records_finish (Sheet *sheet);
void records_free (Records *records);

/* merges.c: the cell at `position` on `first_line`, a row that has not yet ended, is merged down.
 */
gboolean merges_add (Sheet *sheet, gsize position, gsize first_line, gsize last_line);
gboolean merges_fill_row (Sheet *sheet);
void merges_free (Merges *merges);

/* archive.c: counts bytes that come out of a smaller file against the limit. */
gboolean sheet_unpack (Sheet *sheet, double bytes);

/* encoding.c: the bytes as UTF-8 with no byte-order mark, or NULL. */
GBytes *decode_text (Sheet *sheet, GBytes *bytes);

/* The formats. scan_file tells them apart. */
gboolean scan_file (Sheet *sheet, GBytes *bytes);
gboolean scan_text (Sheet *sheet, GBytes *bytes);
gboolean scan_xls (Sheet *sheet, GBytes *bytes);
gboolean scan_database (Sheet *sheet, GBytes *bytes);

/* One that may be past a limit, or have spaces around it. */
gboolean sheet_add_odd_cell (Sheet *sheet, gsize position, const char *text, gsize size, Form form);

static inline gboolean
sheet_add_cell (Sheet *sheet, gsize position, const char *text, gsize size, Form form)
{
  if (G_UNLIKELY (position >= MOST_COLUMNS || size > MOST_CELL_BYTES
                  || (size > 0 && ((gint8) text[0] <= ' ' || (gint8) text[size - 1] <= ' '))))
    return sheet_add_odd_cell (sheet, position, text, size, form);
  row_add (&sheet->row, position, text, size, form);
  return TRUE;
}
