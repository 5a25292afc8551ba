/* Tables one below the other, matched by column name. */
#include "base/names.h"
#include "table/private.h"

/* What one name holds in each of the tables. */
typedef struct {
  const char *name;
  const FwColumn **parts; /* NULL where a table lacks it */
} Stacked;

static void
stacked_clear (gpointer stacked)
{
  g_free (((Stacked *) stacked)->parts);
}

/* The first name that is still free in table `t` and matches: exactly, or else ignoring case
 * where that table has no column of the exact name. */
static Stacked *
find_stacked (GArray *all, const FwTable *table, gsize t, gsize position)
{
  const FwColumn *column = fw_table_column_at (table, position);
  for (guint step = 0; t > 0 && step < all->len; step++) {
    Stacked *stacked = &g_array_index (all, Stacked, (position + step) % all->len);
    if (g_str_equal (stacked->name, column->name))
      return stacked;
  }
  for (guint i = 0; t > 0 && i < all->len; i++) {
    Stacked *stacked = &g_array_index (all, Stacked, i);
    if (!stacked->parts[t] && names_alike (stacked->name, column->name)
        && fw_table_column (table, stacked->name) == column)
      return stacked;
  }
  return NULL;
}

static FwType
common_type (FwType a, FwType b)
{
  if (a == b)
    return a;
  if (MAX (a, b) == FW_NUMBER)
    return FW_NUMBER;
  return MIN (a, b) == FW_DATE ? FW_DATETIME : FW_TEXT;
}

/* An empty column of the type and unit that hold all the parts. Parts with no value have no say. */
static FwColumn *
common_column (const Stacked *stacked, gsize n, gboolean loosely, GError **error)
{
  const FwColumn *first = NULL, *typed = NULL;
  FwType type = FW_TEXT;
  gboolean numeric = TRUE, mixed_units = FALSE, clash = FALSE;
  for (gsize t = 0; t < n; t++) {
    const FwColumn *part = stacked->parts[t];
    first = first ? first : part;
    if (!part || column_all_missing (part))
      continue;
    type = typed ? common_type (type, part->type) : part->type;
    typed = typed ? typed : part;
    numeric &= part->type <= FW_NUMBER || part->cells->as_typed;
    if (g_strcmp0 (part->unit, typed->unit) == 0)
      continue;
    clash |= !fw_unit_converts (part->unit, typed->unit) || !numeric;
    if (clash && !loosely) {
      fw_fail (error, "column '%s' is in %s in one table and in %s in another", stacked->name,
               typed->unit ? typed->unit : "no unit", part->unit ? part->unit : "no unit");
      return NULL;
    }
    mixed_units = TRUE;
  }
  g_assert (first);
  type = !typed ? first->type : mixed_units && numeric ? FW_NUMBER : type;
  FwColumn *column =
    fw_column_new (stacked->name, type, clash ? NULL : (typed ? typed : first)->unit);
  column->named = first->named;
  column->cells->as_typed = typed && numeric && type == FW_TEXT;
  return column;
}

static void
add_part (FwColumn *column, const FwColumn *part, gsize rows)
{
  if (!part || column_all_missing (part)) {
    column_repeat (column, (FwCell){ .number = NAN }, rows);
  } else if (part->unit && !column->unit) {
    g_autoptr (FwColumn) bare = fw_column_alias (part, part->name, NULL);
    g_clear_pointer (&bare->meanings, g_array_unref);
    for (gsize row = 0; row < rows; row++)
      fw_column_set_meaning (bare, row, 1, fw_column_meaning (part, row));
    add_part (column, bare, rows);
  } else if (g_strcmp0 (part->unit, column->unit) != 0) {
    g_autoptr (FwColumn) converted = column_convert_unit (part, column->unit);
    fw_column_add_rows (column, converted, NULL, rows);
  } else if (part->type == FW_TEXT && column->type == FW_NUMBER) {
    for (gsize row = 0; row < rows; row++)
      fw_column_add_number (column, fw_column_numbers (part)[row]);
  } else if (part->type == FW_DATE && column->type == FW_DATETIME) {
    for (gsize row = 0; row < rows; row++)
      fw_column_add_number (column, fw_column_numbers (part)[row] * FW_SECONDS_PER_DAY);
  } else {
    fw_column_add_rows (column, part, NULL, rows);
  }
}

static void
stack_origins (FwTable *stack, const FwTable *const *tables, gsize n)
{
  for (gsize t = 0; t < n; t++)
    if (tables[t]->rows > 0 && !tables[t]->files)
      return;
  FwColumn *files = fw_column_new (".file", FW_TEXT, NULL);
  FwColumn *lines = fw_column_new (".line", FW_INTEGER, NULL);
  for (gsize t = 0; t < n; t++) {
    add_part (files, tables[t]->files, tables[t]->rows);
    add_part (lines, tables[t]->lines, tables[t]->rows);
  }
  fw_table_set_origins (stack, files, lines);
}

static FwTable *
stack_tables (const FwTable *const *tables, gsize n, gboolean loosely, GError **error)
{
  if (n == 1)
    return fw_table_copy (tables[0]);

  g_autoptr (FwTable) stack = fw_table_new ();
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (Stacked));
  g_array_set_clear_func (all, stacked_clear);
  for (gsize t = 0; t < n; t++) {
    stack->rows += tables[t]->rows;
    for (gsize i = 0; i < fw_table_width (tables[t]); i++) {
      const FwColumn *column = fw_table_column_at (tables[t], i);
      Stacked *stacked = find_stacked (all, tables[t], t, i);
      if (!stacked) {
        g_array_set_size (all, all->len + 1);
        stacked = &g_array_index (all, Stacked, all->len - 1);
        *stacked = (Stacked){ column->name, g_new0 (const FwColumn *, n) };
      }
      stacked->parts[t] = column;
    }
  }

  for (guint i = 0; i < all->len; i++) {
    const Stacked *stacked = &g_array_index (all, Stacked, i);
    FwColumn *column = common_column (stacked, n, loosely, error);
    if (!column)
      return NULL;
    for (gsize t = 0; t < n; t++)
      add_part (column, stacked->parts[t], tables[t]->rows);
    g_ptr_array_add (stack->columns, column);
  }
  stack_origins (stack, tables, n);
  return g_steal_pointer (&stack);
}

FwTable *
fw_table_stack (const FwTable *const *tables, gsize n, GError **error)
{
  return stack_tables (tables, n, FALSE, error);
}

FwTable *
table_stack_loosely (const FwTable *const *tables, gsize n)
{
  return stack_tables (tables, n, TRUE, NULL);
}
