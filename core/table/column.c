/* One column: appending cells and reading them. */
#include "table/private.h"
#include "table/units.h"

#include <string.h>

enum { FIRST_CAPACITY = 8, POOL_BLOCK = 256 };

static void
cells_clear (gpointer pointer)
{
  Cells *cells = pointer;
  if (!cells->stored)
    g_free (cells->data);
  g_free (cells->values);
  g_clear_pointer (&cells->stored, g_bytes_unref);
  g_clear_pointer (&cells->levels, g_ptr_array_unref);
  g_clear_pointer (&cells->code_of, g_hash_table_unref);
  g_clear_pointer (&cells->pool, g_string_chunk_free);
}

static FwColumn *
column_over (Cells *cells, const char *name, FwType type, const char *unit)
{
  FwColumn *column = g_new0 (FwColumn, 1);
  column->name = g_utf8_make_valid (name, -1);
  column->unit = unit && *unit ? g_utf8_make_valid (unit, -1) : NULL;
  column->type = type;
  column->cells = cells;
  column->named = header_meaning (column->name, NULL);
  return column;
}

FwColumn *
fw_column_new (const char *name, FwType type, const char *unit)
{
  g_assert (type >= FW_INTEGER && type <= FW_DATETIME);
  Cells *cells = g_rc_box_new0 (Cells);
  if (type == FW_TEXT) {
    cells->levels = g_ptr_array_new ();
    g_ptr_array_add (cells->levels, NULL);
  }
  return column_over (cells, name, type, unit);
}

FwColumn *
fw_column_alias (const FwColumn *column, const char *name, const char *unit)
{
  FwColumn *alias = column_over (g_rc_box_acquire (column->cells), name, column->type, unit);
  if (g_str_equal (alias->name, column->name))
    alias->named = column->named;
  column_take_meanings (alias, 0, column, NULL, fw_column_rows (column));
  return alias;
}

static FwColumn *
with_history (FwColumn *column, const FwColumn *source)
{
  column->given_name = g_strdup (source->given_name);
  column->unit_assumed = source->unit_assumed;
  column->named = source->named;
  return column;
}

FwColumn *
column_copy (const FwColumn *column)
{
  return with_history (fw_column_alias (column, column->name, column->unit), column);
}

FwColumn *
column_rename (const FwColumn *column, const char *name)
{
  FwColumn *renamed = fw_column_alias (column, name, column->unit);
  renamed->given_name = g_strdup (column_given_name (column));
  return renamed;
}

FwColumn *
column_like (const FwColumn *column, FwType type)
{
  return with_history (fw_column_new (column->name, type, column->unit), column);
}

const char *
column_given_name (const FwColumn *column)
{
  return column->given_name ? column->given_name : column->name;
}

FwColumn *
column_take (const FwColumn *column, const gsize *rows, gsize n)
{
  FwColumn *taken = column_like (column, column->type);
  fw_column_add_rows (taken, column, rows, n);
  taken->cells->as_typed = column->cells->as_typed;
  return taken;
}

FwColumn *
column_convert_unit (const FwColumn *column, const char *unit)
{
  FwColumn *converted = fw_column_new (column->name, FW_NUMBER, unit);
  const double *values = fw_column_numbers (column);
  const Unit *from = unit_find (column->unit), *to = unit_find (unit);
  for (gsize i = 0; i < fw_column_rows (column); i++)
    fw_column_add_number (converted, unit_convert (values[i], from, to));
  column_take_meanings (converted, 0, column, NULL, fw_column_rows (column));
  return with_history (converted, column);
}

void
fw_column_free (FwColumn *column)
{
  if (!column)
    return;
  g_rc_box_release_full (column->cells, cells_clear);
  g_free (column->name);
  g_free (column->unit);
  g_free (column->given_name);
  g_clear_pointer (&column->meanings, g_array_unref);
  g_free (column);
}

/* Adds `n` rows, and returns the first of them to be filled in. */
static gpointer
extend (FwColumn *column, gsize n)
{
  Cells *cells = column->cells;
  const gsize size = cell_size (column->type);
  if (cells->rows + n > cells->capacity || !cells->data) {
    g_assert (!cells->stored);
    cells->capacity = MAX (MAX (2 * cells->capacity, cells->rows + n), FIRST_CAPACITY);
    cells->data = g_realloc_n (cells->data, cells->capacity, size);
  }
  cells->rows += n;
  return (char *) cells->data + (cells->rows - n) * size;
}

/* One NaN and one zero, so that equal columns hash alike. */
static double
canonical (double value)
{
  return isnan (value) ? (double) NAN : value + 0.0;
}

void
fw_column_add_number (FwColumn *column, double value)
{
  g_assert (column->type != FW_TEXT);
  *(double *) extend (column, 1) = canonical (value);
}

static void
adopt (Cells *cells, gpointer data, gsize n)
{
  g_assert (!cells->data && !cells->stored);
  cells->data = data;
  cells->rows = cells->capacity = n;
}

void
fw_column_adopt_numbers (FwColumn *column, double *values, gsize n)
{
  g_assert (column->type != FW_TEXT);
  for (gsize row = 0; row < n; row++)
    values[row] = canonical (values[row]);
  adopt (column->cells, values, n);
}

void
fw_column_adopt_codes (FwColumn *column, guint32 *codes, gsize n)
{
  guint32 met = 0;
  for (gsize row = 0; row < n; row++) {
    g_assert (codes[row] <= met + 1);
    met = MAX (met, codes[row]);
  }
  g_assert (met + 1 == fw_column_levels (column));
  adopt (column->cells, codes, n);
}

static guint
hash_text (gconstpointer text)
{
  return (guint) XXH3_64bits (text, strlen (text));
}

static guint32
intern (Cells *cells, const char *text)
{
  if (!text)
    return 0;
  if (!cells->code_of) {
    cells->code_of = g_hash_table_new (hash_text, g_str_equal);
    cells->pool = g_string_chunk_new (POOL_BLOCK);
  }
  guint32 code = GPOINTER_TO_UINT (g_hash_table_lookup (cells->code_of, text));
  if (code)
    return code;

  g_autofree char *mended = g_utf8_validate (text, -1, NULL) ? NULL : g_utf8_make_valid (text, -1);
  if (mended)
    return intern (cells, mended);
  char *level = g_string_chunk_insert (cells->pool, text);
  code = cells->levels->len;
  g_ptr_array_add (cells->levels, level);
  g_hash_table_insert (cells->code_of, level, GUINT_TO_POINTER (code));
  return code;
}

guint32
fw_column_add_level (FwColumn *column, const char *text)
{
  g_assert (column->type == FW_TEXT);
  return intern (column->cells, text);
}

void
fw_column_add_text (FwColumn *column, const char *text)
{
  g_assert (column->type == FW_TEXT);
  *(guint32 *) extend (column, 1) = intern (column->cells, text);
}

void
fw_column_add_missing (FwColumn *column)
{
  if (column->type == FW_TEXT)
    fw_column_add_text (column, NULL);
  else
    fw_column_add_number (column, NAN);
}

void
column_repeat (FwColumn *column, FwCell cell, gsize n)
{
  if (column->type == FW_TEXT && n > 0) {
    const guint32 code = intern (column->cells, cell.text);
    guint32 *out = extend (column, n);
    for (gsize i = 0; i < n; i++)
      out[i] = code;
    return;
  }
  for (gsize i = 0; i < n; i++)
    fw_column_add_number (column, cell.number);
}

static void
add_rows_as_text (FwColumn *column, const FwColumn *source, const gsize *rows, gsize n)
{
  guint32 *out = extend (column, n);

  /* Each level is hashed once, unless a table of them would be longer than the rows taken. */
  if (source->type == FW_TEXT && fw_column_levels (source) <= n) {
    const guint32 *codes = fw_column_codes (source);
    g_autofree guint32 *recoded = g_new0 (guint32, fw_column_levels (source));
    for (gsize i = 0; i < n; i++) {
      const guint32 code = codes[rows ? rows[i] : i];
      if (!recoded[code])
        recoded[code] = intern (column->cells, fw_column_level (source, code));
      out[i] = recoded[code];
    }
    return;
  }
  for (gsize i = 0; i < n; i++) {
    const gsize row = rows ? rows[i] : i;
    FwFormatted buffer;
    const char *text = fw_column_format (source, row, &buffer);
    out[i] = intern (column->cells, fw_column_missing (source, row) ? NULL : text);
  }
}

void
fw_column_add_rows (FwColumn *column, const FwColumn *source, const gsize *rows, gsize n)
{
  column_take_meanings (column, fw_column_rows (column), source, rows, n);
  if (column->type == FW_TEXT) {
    add_rows_as_text (column, source, rows, n);
    return;
  }
  g_assert (column->type == source->type
            || (column->type == FW_NUMBER && source->type == FW_INTEGER));
  const double *values = fw_column_numbers (source);
  double *out = extend (column, n);
  for (gsize i = 0; i < n; i++)
    out[i] = values[rows ? rows[i] : i];
}

const char *
fw_column_name (const FwColumn *column)
{
  return column->name;
}

FwType
fw_column_type (const FwColumn *column)
{
  return column->type;
}

const char *
fw_column_unit (const FwColumn *column)
{
  return column->unit;
}

gboolean
fw_column_unit_assumed (const FwColumn *column)
{
  return column->unit_assumed;
}

gsize
fw_column_rows (const FwColumn *column)
{
  return column->cells->rows;
}

void
fw_column_set_numbers_as_typed (FwColumn *column)
{
  g_assert (column->type == FW_TEXT);
  column->cells->as_typed = TRUE;
}

static const double *
values_as_typed (const FwColumn *column)
{
  Cells *cells = column->cells;
  if (g_once_init_enter (&cells->values)) {
    g_autofree double *by_code = g_new (double, cells->levels->len);
    for (guint32 code = 0; code < cells->levels->len; code++)
      if (code == 0 || !fw_parse (FW_NUMBER, cells->levels->pdata[code], &by_code[code]))
        by_code[code] = NAN;
    double *values = g_new (double, cells->rows + 1);
    for (gsize row = 0; row < cells->rows; row++)
      values[row] = by_code[fw_column_codes (column)[row]];
    g_once_init_leave (&cells->values, values);
  }
  return cells->values;
}

const double *
fw_column_numbers (const FwColumn *column)
{
  /* Stages test for NULL to learn whether a column exists, and an empty one does. */
  static const double no_rows[1];
  if (column->type == FW_TEXT)
    return column->cells->as_typed ? values_as_typed (column) : NULL;
  return column->cells->data ? column->cells->data : no_rows;
}

const guint32 *
fw_column_codes (const FwColumn *column)
{
  g_assert (column->type == FW_TEXT);
  return column->cells->data;
}

gsize
fw_column_levels (const FwColumn *column)
{
  g_assert (column->type == FW_TEXT);
  return column->cells->levels->len;
}

const char *
fw_column_level (const FwColumn *column, guint32 code)
{
  g_assert (code < fw_column_levels (column));
  return column->cells->levels->pdata[code];
}

const char *
fw_column_text (const FwColumn *column, gsize row)
{
  g_assert (row < column->cells->rows);
  return fw_column_level (column, fw_column_codes (column)[row]);
}

FwCell
fw_column_cell (const FwColumn *column, gsize row)
{
  g_assert (row < column->cells->rows);
  if (column->type == FW_TEXT)
    return (FwCell){ column->name, NAN, fw_column_text (column, row) };
  return (FwCell){ column->name, fw_column_numbers (column)[row] };
}

gboolean
fw_column_missing (const FwColumn *column, gsize row)
{
  const Cells *cells = column->cells;
  g_assert (row < cells->rows);
  return column->type == FW_TEXT ? ((const guint32 *) cells->data)[row] == 0
                                 : isnan (((const double *) cells->data)[row]) != 0;
}

gssize
column_find_missing (const FwColumn *column)
{
  for (gsize row = 0; row < fw_column_rows (column); row++)
    if (fw_column_missing (column, row))
      return (gssize) row;
  return -1;
}

gboolean
column_all_missing (const FwColumn *column)
{
  for (gsize row = 0; row < fw_column_rows (column); row++)
    if (!fw_column_missing (column, row))
      return FALSE;
  return TRUE;
}

const char *
fw_column_format (const FwColumn *column, gsize row, FwFormatted *buffer)
{
  const FwCell cell = fw_column_cell (column, row);
  if (cell.text)
    return cell.text;
  *buffer = fw_format (column->type, cell.number);
  return buffer->text;
}
