/* One input column, in the type and unit that its port asks for. Nothing is lost in converting. */
#include "run/conform.h"
#include "table/private.h"

static gboolean
fail_cell (const FwTable *table, const FwColumn *column, gsize row, FwType type, GError **error)
{
  FwFormatted buffer;
  return fw_fail_row (error, table, row, column->name, "'%s' is not %s",
                      fw_column_format (column, row, &buffer), fw_type_describe (type));
}

static gboolean
add_parsed (FwColumn *out, const FwTable *table, const FwColumn *column, GError **error)
{
  const gssize misfit = column_find_misfit (column, out->type);
  if (misfit >= 0)
    return fail_cell (table, column, misfit, out->type, error);

  g_autofree double *values = g_new (double, fw_column_levels (column));
  values[0] = NAN;
  for (guint32 code = 1; code < fw_column_levels (column); code++)
    fw_parse (out->type, fw_column_level (column, code), &values[code]);
  for (gsize row = 0; row < table->rows; row++)
    fw_column_add_number (out, values[fw_column_codes (column)[row]]);
  return TRUE;
}

/* NaN if `value` has no exact equal of the other type. */
static double
convert_value (double value, FwType from, FwType to)
{
  const gboolean whole = value == floor (value) && fabs (value) < 0x1p53;
  if (from <= FW_NUMBER && (to == FW_NUMBER || (to == FW_INTEGER && whole)))
    return value;
  if (from <= FW_NUMBER && to == FW_BOOLEAN && (value == 0 || value == 1))
    return value;
  if (from == FW_DATE && to == FW_DATETIME)
    return value * FW_SECONDS_PER_DAY;
  if (from == FW_DATETIME && to == FW_DATE && fmod (value, FW_SECONDS_PER_DAY) == 0)
    return value / FW_SECONDS_PER_DAY;
  return NAN;
}

static gboolean
add_converted (FwColumn *out, const FwTable *table, const FwColumn *column, GError **error)
{
  const double *values = fw_column_numbers (column);
  for (gsize row = 0; row < table->rows; row++) {
    const double value = convert_value (values[row], column->type, out->type);
    if (isnan (value) && !isnan (values[row]))
      return fail_cell (table, column, row, out->type, error);
    fw_column_add_number (out, value);
  }
  return TRUE;
}

/* 1.10 was read as 1.1, and its text is gone. */
static gboolean
check_text_survived (const FwTable *table, const FwColumn *column, GError **error)
{
  for (gsize row = 0; column->type == FW_NUMBER && row < table->rows; row++)
    if (!fw_column_missing (column, row))
      return fw_fail_row (
        error, table, row, column->name,
        "text is needed, and this was read as a number; name the column in the `types` of `read`");
  return TRUE;
}

static FwColumn *
convert_type (const FwTable *table, const FwColumn *column, FwType declared_type, GError **error)
{
  const FwType type = declared_type == FW_KEY ? FW_TEXT : declared_type;
  if (type == FW_ANY || type == column->type || (type == FW_NUMBER && column->type == FW_INTEGER)) {
    FwColumn *same = column_copy (column);
    same->type = type == FW_ANY ? column->type : type;
    return same;
  }
  if (declared_type == FW_TEXT && !check_text_survived (table, column, error))
    return NULL;

  g_autoptr (FwColumn) out = column_like (column, type);
  if (type == FW_TEXT) {
    fw_column_add_rows (out, column, NULL, table->rows);
    return g_steal_pointer (&out);
  }
  column_take_meanings (out, 0, column, NULL, table->rows);
  return (column->type == FW_TEXT ? add_parsed : add_converted) (out, table, column, error)
           ? g_steal_pointer (&out)
           : NULL;
}

static FwColumn *
fail_absent (const FwTable *table, const FwField *field, GError **error)
{
  g_autoptr (GError) absence = NULL;
  fw_table_require (table, field->name, &absence);
  fw_fail (error, "%s. Say which it is with `columns: {%s: ...}`, or with `rename` in `read`",
           absence->message, field->name);
  return NULL;
}

FwColumn *
convert_column (FwTask *task, const FwTable *table, const FwPort *port, const FwField *field,
                GError **error)
{
  const FwColumn *given = fw_table_column (table, field->name);
  if (!given)
    return fail_absent (table, field, error);
  /* 1.5 thousands is a whole number, so the unit comes before that test. */
  const gboolean later = field->type == FW_INTEGER && given->type != FW_INTEGER;
  const gboolean quantity = field->type <= FW_NUMBER || field->unit || field->role == FW_COUNT;
  g_autoptr (FwColumn) typed = convert_type (table, given, later ? FW_NUMBER : field->type, error);
  g_autoptr (FwColumn) scaled = !typed     ? NULL
                                : quantity ? convert_unit (task, table, port, field, typed, error)
                                           : column_copy (typed);
  g_autoptr (FwColumn) column =
    scaled ? convert_type (table, scaled, field->type <= FW_NUMBER ? field->type : FW_ANY, error)
           : NULL;
  if (!column)
    return NULL;
  FwColumn *renamed = column_rename (column, field->name);
  renamed->unit_assumed = column->unit_assumed;
  return renamed;
}
