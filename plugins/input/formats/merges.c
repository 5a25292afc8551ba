/* Cells of a workbook that are merged down a column. Only the first holds the value. */
#include "formats/sheet.h"

enum { BYTES_PER_CELL = 16 };

typedef struct {
  gsize position, first_line, last_line;
  char *text;
  Form form;
} Merge;

struct Merges {
  GArray *waiting; /* Merge; the next to start is last, once they are sorted */
  gboolean sorted;
  GArray *open; /* Merge, by position */
};

static void
merge_clear (gpointer merge)
{
  g_free (((Merge *) merge)->text);
}

void
merges_free (Merges *merges)
{
  g_array_unref (merges->waiting);
  g_array_unref (merges->open);
  g_free (merges);
}

gboolean
merges_add (Sheet *sheet, gsize position, gsize first_line, gsize last_line)
{
  if (last_line <= first_line)
    return TRUE;
  if (!sheet->merges) {
    sheet->merges = g_new (Merges, 1);
    *sheet->merges = (Merges){ g_array_new (FALSE, FALSE, sizeof (Merge)), FALSE,
                               g_array_new (FALSE, FALSE, sizeof (Merge)) };
    g_array_set_clear_func (sheet->merges->open, merge_clear);
  }
  const Merge merge = { position, first_line, last_line };
  g_array_append_val (sheet->merges->waiting, merge);
  sheet->merges->sorted = FALSE;
  return sheet_unpack (sheet, sizeof merge);
}

static int
latest_first (gconstpointer a, gconstpointer b)
{
  const Merge *first = a, *second = b;
  if (first->first_line != second->first_line)
    return first->first_line < second->first_line ? 1 : -1;
  return (first->position < second->position) - (first->position > second->position);
}

static int
by_position (gconstpointer a, gconstpointer b)
{
  const Merge *first = a, *second = b;
  return (first->position > second->position) - (first->position < second->position);
}

static void
open_merges (Merges *merges, const Row *row)
{
  GArray *waiting = merges->waiting;
  if (!merges->sorted)
    g_array_sort (waiting, latest_first);
  merges->sorted = TRUE;
  const guint before = merges->open->len;
  for (gsize i = 0; waiting->len > 0; g_array_set_size (waiting, waiting->len - 1)) {
    Merge merge = g_array_index (waiting, Merge, waiting->len - 1);
    if (merge.first_line > row->line)
      break;
    while (merge.first_line == row->line && i < row->filled
           && row->cells[i].position < merge.position)
      i++;
    if (merge.first_line < row->line || i == row->filled
        || row->cells[i].position != merge.position)
      continue;
    merge.text = g_strdup (row_text (row, i));
    merge.form = row->cells[i++].form;
    g_array_append_val (merges->open, merge);
  }
  if (merges->open->len > before)
    g_array_sort (merges->open, by_position);
}

gboolean
merges_fill_row (Sheet *sheet)
{
  Row *row = &sheet->row;
  GArray *open = sheet->merges->open;
  /* A row with no cell of its own is only the lower half of a tall one. */
  if (row->filled == 0)
    return TRUE;
  for (guint k = open->len; k-- > 0;)
    if (g_array_index (open, Merge, k).last_line < row->line)
      g_array_remove_index (open, k);

  g_autoptr (Row) own = row_copy (row);
  row_empty (row);
  gsize i = 0, bytes = 0;
  for (guint k = 0; k <= open->len; k++) {
    const Merge *merge = k < open->len ? &g_array_index (open, Merge, k) : NULL;
    for (; i < own->filled && (!merge || own->cells[i].position <= merge->position); i++)
      row_add (row, own->cells[i].position, row_text (own, i), strlen (row_text (own, i)),
               own->cells[i].form);
    if (merge && row->length <= merge->position) {
      row_add (row, merge->position, merge->text, strlen (merge->text), merge->form);
      bytes += strlen (merge->text);
    }
  }
  if (row->filled > own->filled)
    sheet_remark (sheet, NOTE, row->line,
                  "cells are merged down a column; each row has their value");
  open_merges (sheet->merges, own);
  return sheet_unpack (sheet, (double) (bytes + BYTES_PER_CELL * (gsize) open->len));
}
