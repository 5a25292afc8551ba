/* One row of a file, as text. Only the cells that hold something are kept. */
#pragma once

#include "typing/column.h"

#include <string.h>

typedef struct {
  gsize line;
  gsize length;     /* in cells, empty ones too */
  gboolean unended; /* it is the last, and has no line end */
  /* Known only of the first rows of a text file. */
  gboolean quoted; /* it starts with a quote */
  gboolean prose;  /* a space follows a comma */
  Cell *cells;
  gsize filled, capacity;
  GString *texts;
} Row;

Row *row_new (gsize line);
Row *row_copy (const Row *row);
void row_clear (Row *row);
void row_free (gpointer row);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Row, row_free)

/* The text at a position, or NULL. */
const char *row_find (const Row *row, gsize position);
gboolean rows_equal (const Row *a, const Row *b);
/* How many of its cells are numbers or dates. */
gsize count_values (const Row *row, const DateFormat *dates);
gboolean is_value (const char *text, const DateFormat *dates);

/* Positions rise. */
static inline void
row_add (Row *row, gsize position, const char *text, gsize size, Form form)
{
  row->length = position + 1;
  if (size == 0)
    return;
  if (row->filled == row->capacity) {
    row->capacity = 2 * row->capacity + 8;
    row->cells = g_renew (Cell, row->cells, row->capacity);
  }
  GString *texts = row->texts;
  const gsize offset = texts->len;
  row->cells[row->filled++] = (Cell){ position, offset, size, form };
  if (offset + size + SPELLING_BYTES >= texts->allocated_len)
    g_string_set_size (texts, offset + size + SPELLING_BYTES);
  char *copy = texts->str + offset;
  texts->len = offset + size + 1;
  copy[size] = '\0';
  memcpy (copy, text, size);
}

static inline void
row_empty (Row *row)
{
  row->length = row->filled = row->texts->len = 0;
}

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

static inline gboolean
row_is_comment (const Row *row)
{
  return row->filled > 0 && row_text (row, 0)[0] == '#';
}
