/* A table: its columns by name, and its rows. */
#include "base/names.h"
#include "table/private.h"

#include <string.h>

enum { MANY_COLUMNS = 64 };

FwTable *
fw_table_new (void)
{
  FwTable *table = g_new0 (FwTable, 1);
  table->columns = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_column_free);
  table->indexes = g_ptr_array_new_with_free_func (index_free);
  return table;
}

void
fw_table_free (FwTable *table)
{
  if (!table)
    return;
  g_ptr_array_unref (table->indexes);
  g_ptr_array_unref (table->columns);
  fw_column_free (table->files);
  fw_column_free (table->lines);
  g_free (table->label);
  g_clear_pointer (&table->names, g_hash_table_unref);
  g_free (table);
}

gsize
fw_table_rows (const FwTable *table)
{
  return table ? table->rows : 0;
}

gsize
fw_table_width (const FwTable *table)
{
  return table ? table->columns->len : 0;
}

const FwColumn *
fw_table_column_at (const FwTable *table, gsize position)
{
  g_assert (position < table->columns->len);
  return table->columns->pdata[position];
}

GPtrArray *
table_names (const FwTable *table)
{
  GPtrArray *names = names_new ();
  for (gsize i = 0; i < fw_table_width (table); i++)
    names_add (names, fw_table_column_at (table, i)->name);
  return names;
}

GPtrArray *
table_present (const FwTable *table, const char *const *names)
{
  GPtrArray *present = names_new ();
  for (gsize i = 0; names && names[i]; i++)
    if (fw_table_column (table, names[i]))
      names_add (present, names[i]);
  return present;
}

/* Looks from `start` on and then wraps round, since cells mostly come in the columns' order. */
static gssize
exact_position (const FwTable *table, const char *name, gsize start)
{
  const gsize width = fw_table_width (table);
  for (gsize step = 0; step < width; step++) {
    const gsize i = start + step < width ? start + step : start + step - width;
    if (g_str_equal (fw_table_column_at (table, i)->name, name))
      return (gssize) i;
  }
  return -1;
}

const FwColumn *
fw_table_column (const FwTable *table, const char *name)
{
  const gssize exact = exact_position (table, name, 0);
  if (exact >= 0)
    return fw_table_column_at (table, exact);

  const FwColumn *found = NULL;
  for (gsize i = 0; i < fw_table_width (table); i++)
    if (names_alike (fw_table_column_at (table, i)->name, name)) {
      if (found)
        return NULL;
      found = fw_table_column_at (table, i);
    }
  return found;
}

const char *
table_source (const FwTable *table)
{
  if (table->files && fw_column_levels (table->files) == 2)
    return fw_column_level (table->files, 1);
  return table->label ? table->label : "the table";
}

const FwColumn *
fw_table_require (const FwTable *table, const char *name, GError **error)
{
  const FwColumn *column = fw_table_column (table, name);
  if (column)
    return column;
  g_autoptr (GPtrArray) names = table_names (table);
  g_autofree char *suggestion = fw_suggest (name, NAMES (names)),
                  *all = fw_suggest ("", NAMES (names));
  const gboolean near = *all && !g_str_equal (suggestion, all);
  fw_fail (error, "%s has no column '%s'%s%s%s", table_source (table), name, suggestion,
           near ? " Its columns are" : "", near ? strchr (all, ':') : "");
  return NULL;
}

const double *
fw_numbers (const FwTable *table, const char *name)
{
  const FwColumn *column = fw_table_column (table, name);
  return column ? fw_column_numbers (column) : NULL;
}

double
fw_number (const FwTable *table, const char *name, gsize row)
{
  const double *numbers = fw_numbers (table, name);
  return numbers && row < table->rows ? numbers[row] : (double) NAN;
}

const char *
fw_text (const FwTable *table, const char *name, gsize row)
{
  const FwColumn *column = fw_table_column (table, name);
  return column ? fw_column_text (column, row) : NULL;
}

const char *
fw_unit (const FwTable *table, const char *name)
{
  const FwColumn *column = fw_table_column (table, name);
  return column ? column->unit : NULL;
}

FwTable *
table_outline (const FwTable *table)
{
  FwTable *outline = fw_table_new ();
  outline->rows = table->rows;
  outline->label = g_strdup (table->label);
  outline->files = table->files ? column_copy (table->files) : NULL;
  outline->lines = table->lines ? column_copy (table->lines) : NULL;
  return outline;
}

FwTable *
fw_table_copy (const FwTable *table)
{
  FwTable *copy = table_outline (table);
  for (gsize i = 0; i < fw_table_width (table); i++)
    g_ptr_array_add (copy->columns, column_copy (fw_table_column_at (table, i)));
  return copy;
}

FwTable *
fw_table_take (const FwTable *table, const gsize *rows, gsize n)
{
  FwTable *taken = fw_table_new ();
  taken->rows = n;
  taken->label = g_strdup (table->label);
  for (gsize i = 0; i < fw_table_width (table); i++)
    g_ptr_array_add (taken->columns, column_take (fw_table_column_at (table, i), rows, n));

  if (table->files)
    taken->files = column_take (table->files, rows, n);
  if (table->lines) {
    taken->lines = column_take (table->lines, rows, n);
  } else if (table->label) {
    taken->lines = fw_column_new (".line", FW_INTEGER, NULL);
    for (gsize i = 0; i < n; i++)
      fw_column_add_number (taken->lines, (double) rows[i] + 1);
  }
  return taken;
}

/* exact_position, but quick to say that a name is new to a wide table. */
static gssize
position_while_building (FwTable *table, const char *name)
{
  if (!table->names && fw_table_width (table) > MANY_COLUMNS) {
    table->names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
    for (gsize i = 0; i < fw_table_width (table); i++)
      g_hash_table_add (table->names, g_strdup (fw_table_column_at (table, i)->name));
  }
  return table->names && !g_hash_table_contains (table->names, name)
           ? -1
           : exact_position (table, name, 0);
}

void
fw_table_remove_column (FwTable *table, const char *name)
{
  const gssize position = position_while_building (table, name);
  if (position < 0)
    return;
  g_ptr_array_set_size (table->indexes, 0);
  g_ptr_array_remove_index (table->columns, position);
}

void
fw_table_insert_column (FwTable *table, gsize position, FwColumn *column)
{
  if (fw_table_width (table) == 0 && table->rows == 0)
    table->rows = fw_column_rows (column);
  if (fw_column_rows (column) == 0)
    column_repeat (column, (FwCell){ .number = NAN }, table->rows);
  if (fw_column_rows (column) != table->rows)
    g_error ("column '%s' has %zu rows, and its table %zu", column->name, fw_column_rows (column),
             table->rows);
  fw_table_remove_column (table, column->name);
  if (table->names)
    g_hash_table_add (table->names, g_strdup (column->name));
  g_ptr_array_insert (table->columns, (int) MIN (position, fw_table_width (table)), column);
}

void
fw_table_add_column (FwTable *table, FwColumn *column)
{
  const gssize replaced = position_while_building (table, column->name);
  fw_table_insert_column (table, replaced >= 0 ? (gsize) replaced : G_MAXSIZE, column);
}

static void
add_cell (FwColumn *column, FwCell cell)
{
  column->unwritten = FALSE;
  if (column->type == FW_TEXT) {
    fw_column_add_text (column, cell.text);
    return;
  }
  const gboolean whole = isnan (cell.number) || cell.number == floor (cell.number);
  if (cell.text || (column->type == FW_INTEGER && !whole))
    g_error ("column '%s' was given a value that is no %s", cell.name, fw_type_name (column->type));
  fw_column_add_number (
    column, column->type == FW_BOOLEAN && !isnan (cell.number) ? cell.number != 0 : cell.number);
}

void
fw_table_add_cells (FwTable *table, const FwCell *cells, gsize n)
{
  g_assert (!table->lines);
  if (table->indexes->len > 0)
    g_ptr_array_set_size (table->indexes, 0);

  gssize position = -1;
  for (gsize i = 0; i < n; i++) {
    position = exact_position (table, cells[i].name, position + 1);
    if (position < 0 || fw_column_rows (table->columns->pdata[position]) != table->rows)
      g_error ("column '%s' is not in the table, or is given twice", cells[i].name);
    add_cell (table->columns->pdata[position], cells[i]);
  }
  table->rows++;
  for (gsize i = 0; n < fw_table_width (table) && i < fw_table_width (table); i++)
    if (fw_column_rows (table->columns->pdata[i]) < table->rows)
      fw_column_add_missing (table->columns->pdata[i]);
}
