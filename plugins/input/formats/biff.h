/* The records of an .xls ([MS-XLS]): BIFF8, and the BIFF5 of Excel 5 and 95. */
#pragma once

#include <glib.h>

typedef struct {
  const guint8 *data;
  gsize size, at;
  const char *code_page; /* of BIFF5's strings; NULL in BIFF8 */
} Stream;

typedef struct {
  guint type;
  const guint8 *data;
  gsize size;
} Record;

/* FALSE at the end of the stream, or at a record that is cut off. */
gboolean biff_next (Stream *stream, Record *record);
/* Little-endian, and 0 past the record's end. */
guint64 biff_field (const Record *record, gsize offset, gsize size);
double biff_double (const Record *record, gsize offset);
/* An RK number, of four bytes. */
double biff_short_number (const Record *record, gsize offset);

/* A place in a record, whose data may run on into the CONTINUE records of `rest`. */
typedef struct {
  Record record;
  gsize at;
  Stream rest;
} Cursor;

/* A string whose length takes `count_size` bytes, as UTF-8; or NULL if it is cut off. */
char *biff_string (Cursor *cursor, gsize count_size);
