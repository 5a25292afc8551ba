#include "formats/row.h"

#include <stdlib.h>

Row *
row_new (gsize line)
{
  Row *row = g_new (Row, 1);
  *row = (Row){ line, .texts = g_string_new (NULL) };
  return row;
}

Row *
row_copy (const Row *row)
{
  Row *copy = g_memdup2 (row, sizeof *row);
  copy->cells = g_memdup2 (row->cells, row->filled * sizeof (Cell));
  copy->capacity = row->filled;
  copy->texts = g_string_append_len (g_string_sized_new (row->texts->len + SPELLING_BYTES),
                                     row->texts->str, (gssize) row->texts->len);
  return copy;
}

void
row_clear (Row *row)
{
  g_free (row->cells);
  g_string_free (row->texts, TRUE);
}

void
row_free (gpointer row)
{
  row_clear (row);
  g_free (row);
}

static int
by_position (gconstpointer a, gconstpointer b)
{
  const Cell *first = a, *second = b;
  return (first->position > second->position) - (first->position < second->position);
}

const char *
row_find (const Row *row, gsize position)
{
  const Cell *cell =
    row->filled ? bsearch (&(Cell){ position }, row->cells, row->filled, sizeof *cell, by_position)
                : NULL;
  return cell ? row->texts->str + cell->offset : NULL;
}

gboolean
rows_equal (const Row *a, const Row *b)
{
  for (gsize i = 0; i < a->filled; i++)
    if (g_strcmp0 (row_text (a, i), row_find (b, a->cells[i].position)) != 0)
      return FALSE;
  return a->filled == b->filled;
}

gboolean
is_value (const char *text, const DateFormat *dates)
{
  Meaning meaning;
  return parse_number (text, &meaning) || parse_date (text, dates, &meaning);
}

gsize
count_values (const Row *row, const DateFormat *dates)
{
  gsize values = 0;
  for (gsize i = 0; i < row->filled; i++)
    values += is_value (row_text (row, i), dates);
  return values;
}
