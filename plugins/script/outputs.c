/* From the script's tables to the stage's outputs. Neither language carries a unit through its
 * arithmetic, so a column is known by its name. */
#include "script.h"

/* Whether every value of `column` is one that the input has under the same name. */
static gboolean
is_passed_through (const FwColumn *column, const FwTable *input)
{
  const FwIndex *index = fw_table_index (input, FW_NAMES (fw_column_name (column)));
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    const FwCell cell = fw_column_cell (column, row);
    if (!fw_column_missing (column, row) && fw_index_find (index, &cell, 1) < 0)
      return FALSE;
  }
  return TRUE;
}

static gboolean
is_unchanged (const FwColumn *column, const FwColumn *source)
{
  const double *values = fw_column_numbers (column), *before = fw_column_numbers (source);
  gboolean same = fw_column_rows (column) == fw_column_rows (source);
  for (gsize row = 0; same && row < fw_column_rows (column); row++)
    same = values[row] == before[row] || (isnan (values[row]) && isnan (before[row]));
  return same;
}

/* The input's column of exactly this name: L and l may well be two quantities. */
static const FwColumn *
namesake (const FwTable *input, const FwColumn *column)
{
  const FwColumn *found = fw_table_column (input, fw_column_name (column));
  return found && g_str_equal (fw_column_name (found), fw_column_name (column)) ? found : NULL;
}

static gboolean
is_comparable (const FwColumn *a, const FwColumn *b)
{
  return type_in_script (a) == type_in_script (b)
         || MAX (type_in_script (a), type_in_script (b)) <= FW_NUMBER;
}

static const char *
inherited_unit (FwTask *task, const FwColumn *column)
{
  const char *unit = NULL, *name = fw_column_name (column);
  gboolean passed = FALSE;
  for (const char *const *port = fw_input_names (task); *port; port++) {
    const FwColumn *source = namesake (fw_input (task, *port), column);
    if (!source || !fw_column_unit (source) || !is_comparable (source, column))
      continue;
    if (unit && !g_str_equal (unit, fw_column_unit (source))) {
      fw_warn (task,
               "column '%s' is in %s in one input and in %s in another, so the script's has no "
               "unit; give output() its `units`",
               name, unit, fw_column_unit (source));
      return NULL;
    }
    unit = fw_column_unit (source);
    /* Numbers as typed are indexed as text. */
    passed = passed
             || (fw_column_type (source) == type_in_script (source)
                   ? is_passed_through (column, fw_input (task, *port))
                   : is_unchanged (column, source));
  }
  if (unit && !passed)
    fw_note (task,
             "column '%s' has new values, which are taken to be in %s like the input's; give "
             "output() its `units` to be sure",
             name, unit);
  return unit;
}

/* The column as `type`, or NULL if that would lose anything. R holds a large integer as a number,
 * and pandas a date as a time. */
static FwColumn *
narrow (const FwColumn *column, FwType type, gboolean typed)
{
  const FwType own = fw_column_type (column);
  if (typed && !(own == FW_NUMBER && type == FW_INTEGER)
      && !(own == FW_DATETIME && type == FW_DATE))
    return NULL;
  g_autoptr (FwColumn) narrowed = fw_column_new (fw_column_name (column), type, NULL);
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    const double value =
      fw_column_numbers (column)[row] / (type == FW_DATE ? FW_SECONDS_PER_DAY : 1);
    if (isnan (value))
      fw_column_add_missing (narrowed);
    else if (value == floor (value) && fabs (value) <= 0x1p53)
      fw_column_add_number (narrowed, value);
    else
      return NULL;
  }
  return g_steal_pointer (&narrowed);
}

static gboolean
mean_the_same (const FwColumn *source, gsize a, gsize b)
{
  const FwMeaning first = fw_column_meaning (source, a), second = fw_column_meaning (source, b);
  return g_strcmp0 (first.unit, second.unit) == 0 && g_strcmp0 (first.suffix, second.suffix) == 0
         && first.level == second.level && first.plus == second.plus
         && (fw_column_type (source) != FW_TEXT
             || fw_column_codes (source)[a] == fw_column_codes (source)[b]);
}

/* Whether the cells of a column of numbers have a spelling or meaning that a script does not see.
 */
static gboolean
says_more (const FwColumn *source)
{
  if (type_in_script (source) > FW_NUMBER)
    return FALSE;
  gboolean more = fw_column_type (source) == FW_TEXT;
  for (gsize row = 0; !more && row < fw_column_rows (source); row++) {
    const FwMeaning meaning = fw_column_meaning (source, row);
    more = meaning.level > 0 || meaning.plus || meaning.suffix
           || (meaning.unit && !fw_column_unit (source));
  }
  return more;
}

/* The cells of `source` that have the values of `column`, which the script may have filtered or
 * sorted. NULL if a value is new, or could be either of two cells that mean different things. */
static FwColumn *
take_cells (FwTask *task, const FwColumn *column, const FwColumn *source)
{
  const char *name = fw_column_name (source);
  if (is_unchanged (column, source))
    return fw_column_alias (source, name, NULL);

  g_autoptr (FwTable) values = fw_table_new ();
  fw_table_add_column (values, fw_column_new ("value", FW_NUMBER, NULL));
  for (gsize row = 0; row < fw_column_rows (source); row++)
    fw_table_add (values, { "value", fw_column_numbers (source)[row] });
  const FwIndex *index = fw_table_index (values, FW_NAMES ("value"));
  g_autofree gboolean *ambiguous = g_new0 (gboolean, fw_index_groups (index) + 1);
  for (gsize row = 0; row < fw_column_rows (source); row++) {
    const gsize group = fw_index_group_of (index, row);
    ambiguous[group] |= !mean_the_same (source, row, fw_index_first (index, group));
  }

  g_autoptr (FwColumn) taken = fw_column_new (name, fw_column_type (source), NULL);
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    const double value = fw_column_numbers (column)[row];
    const gssize group = fw_index_find (index, FW_CELLS ({ "value", value }));
    if (isnan (value)) {
      fw_column_add_missing (taken);
    } else if (group < 0) {
      return NULL;
    } else if (ambiguous[group]) {
      fw_note (task,
               "%g means several things in the input's column '%s', so the script's has only the "
               "plain numbers",
               value, name);
      return NULL;
    } else {
      fw_column_add_rows (taken, source, &(gsize){ fw_index_first (index, group) }, 1);
    }
  }
  if (fw_column_type (source) == FW_TEXT)
    fw_column_set_numbers_as_typed (taken);
  return g_steal_pointer (&taken);
}

/* NULL unless the column's values are all from its namesake in an input. */
static FwColumn *
original_cells (FwTask *task, const FwColumn *column)
{
  FwColumn *cells = NULL;
  for (const char *const *port = fw_input_names (task); *port && !cells; port++) {
    const FwColumn *source = namesake (fw_input (task, *port), column);
    if (source && fw_column_type (column) <= FW_NUMBER && says_more (source))
      cells = take_cells (task, column, source);
  }
  return cells;
}

FwColumn *
output_inherit (FwTask *task, FwColumn *column, gboolean typed)
{
  g_autoptr (FwColumn) given = column;
  g_autoptr (FwColumn) narrowed = NULL;
  for (const char *const *port = fw_input_names (task); *port && !narrowed; port++) {
    const FwColumn *source = namesake (fw_input (task, *port), given);
    narrowed = source ? narrow (given, fw_column_type (source), typed) : NULL;
  }
  const FwColumn *cells = narrowed ? narrowed : given;
  const char *unit = fw_column_unit (given) ? fw_column_unit (given) : inherited_unit (task, cells);
  if (g_strcmp0 (unit, "-") == 0)
    return fw_column_alias (cells, fw_column_name (given), NULL);
  g_autoptr (FwColumn) original = original_cells (task, cells);
  return fw_column_alias (original ? original : cells, fw_column_name (given), unit);
}

/* Moves the table's column of the name of `standard` to its end, in that type. */
static gboolean
add_standard (FwTable *table, const FwColumn *standard, GError **error)
{
  const char *name = fw_column_name (standard);
  const FwType type = fw_column_type (standard);
  const FwColumn *given = fw_table_column (table, name);
  const gboolean required = g_strv_contains (FW_NAMES ("quantity", "estimate"), name);
  if (!given && required && fw_table_rows (table) > 0)
    return fw_table_require (table, name, error) != NULL;
  if (!given && g_strv_contains (FW_NAMES ("ess", "rhat"), name))
    return TRUE;

  g_autoptr (FwColumn) column = fw_column_new (name, type, NULL);
  for (gsize row = 0; given && row < fw_table_rows (table); row++) {
    const gboolean missing = fw_column_missing (given, row);
    if (missing && g_str_equal (name, "quantity"))
      return fw_fail (error, "row %zu has no quantity", row + 1);
    if (missing)
      fw_column_add_missing (column);
    else if (type == FW_TEXT || fw_column_type (given) <= FW_NUMBER)
      fw_column_add_rows (column, given, &row, 1);
    else if (type_in_script (given) == FW_NUMBER)
      fw_column_add_number (column, fw_column_numbers (given)[row]);
    else
      return fw_fail (error, "column '%s' must hold numbers, not %s", name,
                      fw_type_describe (fw_column_type (given)));
  }
  if (given) {
    g_autofree char *given_name = g_strdup (fw_column_name (given));
    fw_table_remove_column (table, given_name);
  }
  fw_table_add_column (table, g_steal_pointer (&column));
  return TRUE;
}

gboolean
output_set (FwTask *task, const char *name, const FwTable *table, GError **error)
{
  if (!g_strv_contains (FW_NAMES ("table", "estimates"), name))
    return fw_fail (error, "a script can give only 'table' and 'estimates'; save anything else as "
                           "a file, which is published");
  /* The output starts with its declared columns; the script's others are keys, and come first. */
  const FwTable *declared = fw_output (task, name);
  g_autoptr (FwTable) shaped = fw_table_copy (table);
  for (gsize i = 0; i < fw_table_width (declared); i++)
    if (!add_standard (shaped, fw_table_column_at (declared, i), error))
      return FALSE;
  fw_output_set (task, name, g_steal_pointer (&shaped));
  return TRUE;
}
