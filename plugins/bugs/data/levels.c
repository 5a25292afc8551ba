/* The levels of each index, over all the inputs together. */
#include "data/levels.h"

#include <string.h>

enum { FIRST_YEAR = 1800, LAST_YEAR = 2200 };

const Index *
index_named (const GPtrArray *indices, const char *name)
{
  for (guint i = 0; i < indices->len; i++)
    if (g_str_equal (((const Index *) indices->pdata[i])->name, name))
      return indices->pdata[i];
  return NULL;
}

/* FW_INTEGER, FW_NUMBER or FW_TEXT: the narrowest that holds it. */
static FwType
type_of (const FwColumn *keys)
{
  if (fw_column_type (keys) > FW_NUMBER)
    return FW_TEXT;
  for (gsize row = 0; row < fw_column_rows (keys); row++)
    if (fw_column_numbers (keys)[row] != floor (fw_column_numbers (keys)[row]))
      return FW_NUMBER;
  return FW_INTEGER;
}

static int
compare_cells (gconstpointer first, gconstpointer second)
{
  const FwCell *a = first, *b = second;
  return a->text ? strcmp (a->text, b->text) : (a->number > b->number) - (a->number < b->number);
}

/* One cell such as 2O02 or 10+ makes text of them all, which spoils the order that a lag relies on.
 * Codes such as 1, 2 and 3A are no fault, so it is a warning only where the order is seen to
 * suffer: among years, or where 10 comes before 9. */
static void
remark_on_stray (FwTask *task, const Index *index, const FwColumn *all)
{
  const gssize stray = fw_column_find_stray (all);
  gboolean years = TRUE, ascending = TRUE;
  double previous = -HUGE_VAL, number = 0;
  for (gsize i = 0; stray >= 0 && i < index->levels->n; i++)
    if (fw_parse (FW_NUMBER, fw_column_text (index->levels->labels, i), &number)) {
      years &= number >= FIRST_YEAR && number <= LAST_YEAR;
      ascending &= number > previous;
      previous = number;
    }
  if (stray >= 0)
    (years || !ascending ? fw_warn : fw_note) (task,
                                               "the index '%s' is mostly numbers, but has '%s', so "
                                               "its levels are sorted as text, with no gaps filled",
                                               index->name, fw_column_text (all, stray));
}

static void
list_labels (FwTask *task, const Index *index, const GPtrArray *columns)
{
  Levels *levels = index->levels;
  g_autoptr (FwColumn) all = fw_column_new (fw_column_name (columns->pdata[0]), levels->type, NULL);
  for (guint i = 0; i < columns->len; i++)
    fw_column_add_rows (all, columns->pdata[i], NULL, fw_column_rows (columns->pdata[i]));
  g_autoptr (GArray) cells = g_array_new (FALSE, FALSE, sizeof (FwCell));
  const gboolean text = levels->type == FW_TEXT;
  for (gsize i = text; i < (text ? fw_column_levels (all) : fw_column_rows (all)); i++) {
    const FwCell cell =
      text ? (FwCell){ .text = fw_column_level (all, i) } : fw_column_cell (all, i);
    g_array_append_val (cells, cell);
  }
  g_array_sort (cells, compare_cells);
  levels->labels =
    fw_own (task, fw_column_new ("level", levels->type, NULL), (GDestroyNotify) fw_column_free);
  for (const FwCell *first = (gpointer) cells->data, *cell = first;
       cell && cell < first + cells->len; cell++)
    if (text)
      fw_column_add_text (levels->labels, cell->text);
    else if (cell == first || cell->number != cell[-1].number)
      fw_column_add_number (levels->labels, cell->number);
  levels->n = fw_column_rows (levels->labels);
  if (text) {
    fw_column_check_spellings (task, all);
    remark_on_stray (task, index, all);
  }
}

static gboolean
find_levels (FwTask *task, const Index *index, const GPtrArray *columns, GError **error)
{
  Levels *levels = index->levels;
  double least = HUGE_VAL, greatest = -HUGE_VAL;
  levels->type = FW_INTEGER;
  for (guint i = 0; i < columns->len; i++)
    levels->type = MAX (levels->type, type_of (columns->pdata[i]));
  if (levels->type != FW_INTEGER) {
    list_labels (task, index, columns);
    return TRUE;
  }
  for (guint i = 0; i < columns->len; i++)
    for (gsize row = 0; row < fw_column_rows (columns->pdata[i]); row++) {
      least = fmin (least, fw_column_numbers (columns->pdata[i])[row]);
      greatest = fmax (greatest, fw_column_numbers (columns->pdata[i])[row]);
    }
  if (greatest - least >= MOST_ELEMENTS)
    return fw_fail (
      error,
      "the index '%s' runs from %.0f to %.0f, which is over 5,000,000 levels; if these are codes, "
      "read them as text",
      index->name, least, greatest);
  levels->first = least <= greatest ? least : 1;
  levels->n = least <= greatest ? (gsize) (greatest - least) + 1 : 0;
  return TRUE;
}

/* Those of every index that shares its levels. */
static gboolean
collect_columns (FwTask *task, const Index *index, GPtrArray *columns, GError **error)
{
  const guint before = columns->len;
  for (const char *const *input = fw_input_names (task); *input; input++) {
    const FwTable *table = fw_input (task, *input);
    const FwColumn *keys =
      g_str_equal (*input, SIMULATED_INPUT) ? NULL : fw_table_column (table, index->name);
    for (gsize row = 0; keys && row < fw_table_rows (table); row++)
      if (fw_column_missing (keys, row))
        return fw_fail_row (error, table, row, index->name, "an index cannot be missing");
    if (keys)
      g_ptr_array_add (columns, (gpointer) keys);
  }
  return columns->len > before
         || fw_fail (
           error, "`indices` names '%s', but no input has such a column; rename one with `columns`",
           index->name);
}

GPtrArray *
indices_read (FwTask *task, GError **error)
{
  const FwValue *given = fw_param (task, "indices");
  const gsize n = fw_value_length (given);
  GPtrArray *indices = fw_own (task, g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref);
  Index *all = fw_new (task, Index, n);
  for (gsize i = 0; i < n; i++) {
    all[i].name = fw_value_key (fw_value_at (given, i));
    g_ptr_array_add (indices, &all[i]);
  }
  for (gsize i = 0; i < n; i++) {
    if (all[i].levels)
      continue;
    Levels *levels = all[i].levels = fw_new (task, Levels, 1);
    g_autoptr (GPtrArray) columns = g_ptr_array_new ();
    levels->constant = fw_value_text (fw_value_at (given, i));
    for (gsize j = i; j < n; j++) {
      if (!g_str_equal (fw_value_text (fw_value_at (given, j)), levels->constant))
        continue;
      all[j].levels = levels;
      if (!collect_columns (task, &all[j], columns, error))
        return NULL;
    }
    if (!find_levels (task, &all[i], columns, error))
      return NULL;
  }
  return indices;
}

gsize
level_of (const Levels *levels, const FwColumn *keys, gsize row)
{
  if (!levels->labels)
    return (gsize) (fw_column_numbers (keys)[row] - levels->first);
  FwFormatted buffer;
  const FwCell key = levels->type == FW_TEXT
                       ? (FwCell){ .text = fw_column_format (keys, row, &buffer) }
                       : fw_column_cell (keys, row);
  gsize low = 0;
  for (gsize high = levels->n; high - low > 1;) {
    const FwCell middle = fw_column_cell (levels->labels, (low + high) / 2);
    *(compare_cells (&key, &middle) < 0 ? &high : &low) = (low + high) / 2;
  }
  return low;
}

FwCell
level_label (const Levels *levels, gsize position)
{
  return levels->labels ? fw_column_cell (levels->labels, position)
                        : (FwCell){ .number = levels->first + (double) position };
}
