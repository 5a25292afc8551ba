/* One file's grid of cells, which a format hands over row by row. */
#pragma once

#include "typing/column.h"

typedef struct {
  gsize position, offset;
  Form form;
} Cell;

/* Only the cells that hold something are kept. */
typedef struct {
  gsize line;
  gsize length;     /* in cells, empty ones too */
  gboolean unended; /* it is the last, and has no line end */
  Cell *cells;
  gsize filled, capacity;
  GString *texts;
} Row;

typedef struct {
  gsize count, first_line;
} Rows;

typedef struct {
  Reader *reader;
  File *file;

  /* Set by the format. */
  gboolean delimited; /* rows have a length of their own */
  gboolean bare;      /* the first row is the header, and every other is data */

  Row row;
  GPtrArray *held; /* the first rows, until the header is found */
  gsize width, header_length;
  gsize first_length, least_length;
  gboolean uneven;
  Rows blank, skipped, short_rows, long_rows;
} Sheet;

static inline const char *
row_text (const Row *row, gsize i)
{
  return row->texts->str + row->cells[i].offset;
}

/* Up to the last cell that holds something. */
static inline gsize
row_width (const Row *row)
{
  return row->filled ? row->cells[row->filled - 1].position + 1 : 0;
}

void sheet_init (Sheet *sheet, Reader *reader, File *file);
void sheet_clear (Sheet *sheet);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Sheet, sheet_clear)

/* These return FALSE when the format should stop: on an error, or when enough has been seen.
 * Positions count from 0 and rise. `text` is UTF-8, and need not end in NUL. */
gboolean sheet_add_cell (Sheet *sheet, gsize position, const char *text, gsize size, Form form);
/* The next row is taken to be on the next line, unless the format sets `row.line`. */
gboolean sheet_end_row (Sheet *sheet);
gboolean sheet_finish (Sheet *sheet);

/* Sets the reader's error, unless it has one, and returns FALSE. `line` may be 0. */
gboolean sheet_fail (Sheet *sheet, gsize line, const char *format, ...) G_GNUC_PRINTF (3, 4);
#define sheet_remark(sheet, level, line, ...)                                                      \
  remarks_add ((sheet)->reader->remarks, level, (sheet)->file->input->name, line, 1, __VA_ARGS__)

/* header.c: the position of the header among the first rows, of which one at least is not empty. */
guint find_header (const GPtrArray *rows, const DateFormat *dates);
/* How many of the row's cells are numbers or dates. */
gsize count_values (const Row *row, const DateFormat *dates);

/* encoding.c: the bytes as UTF-8 with no byte-order mark, or NULL. */
GBytes *decode_text (Sheet *sheet, GBytes *bytes);

/* The formats. */
gboolean scan_delimited (Sheet *sheet, GBytes *bytes);
gboolean scan_xlsx (Sheet *sheet, GBytes *bytes);
gboolean scan_xls (Sheet *sheet, GBytes *bytes);
gboolean scan_database (Sheet *sheet, GBytes *bytes);
