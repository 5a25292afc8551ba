/* The unit that an input column is in, the one that its port wants, and the way between them. */
#include "base/names.h"
#include "plugin/roles.h"
#include "run/conform.h"
#include "table/private.h"
#include "table/units.h"

/* A column and all that may state its unit. */
typedef struct Source {
  const FwPort *port;
  const FwField *field;
  const FwColumn *column;
  const FwColumn *units; /* the table's column `unit`, if this is one of its estimates */
  const struct Source *mean;
  gboolean varies; /* from row to row */
} Source;

static const FwField *
mean_field (const FwPort *port, const FwField *field)
{
  return field->spread_of ? declared (port->columns, field->spread_of) : field;
}

gboolean
field_wants_suffix (const FwPort *port, const FwField *field, const char *suffix)
{
  const Unit *unit = unit_find (suffix);
  if (!unit)
    return FALSE;
  const gboolean mass = unit->dimension == MASS || unit->dimension == UNSURE_MASS;
  if (field->unit)
    return fw_unit_converts (mass ? "kg" : suffix, field->unit);
  const FwRole role = mean_field (port, field)->role;
  return unit->dimension == SHARE ? role == FW_SHARE
         : unit->dimension == MULTIPLE
           ? role == FW_COUNT || role == FW_AMOUNT || field->type == FW_INTEGER
           : mass && role == FW_AMOUNT;
}

static Source
source_of (const FwTable *table, const FwPort *port, const FwField *field, const Source *mean)
{
  Source source = { port, field, fw_table_column (table, field->name), .mean = mean };
  const FwColumn *units = fw_table_column (table, "unit");
  if (source.column && units && units->type == FW_TEXT
      && (g_str_equal (field->name, "estimate")
          || g_strcmp0 (source.column->given_name, "estimate") == 0))
    source.units = units;
  source.varies =
    source.units || (source.column && source.column->meanings) || (mean && mean->varies);
  return source;
}

/* NULL if nothing states it. */
static const char *
unit_at (const Source *source, gsize row, gboolean *by_suffix)
{
  if (!source->column)
    return NULL;
  const FwMeaning meaning = fw_column_meaning (source->column, row);
  const char *listed = source->units && !source->column->unit && !source->column->named.unit
                         ? fw_column_text (source->units, row)
                         : NULL;
  /* Outside a table of estimates, `unit` may be a management unit. */
  if (listed && (source->port->estimates || unit_find (listed)))
    return listed;
  if (meaning.unit)
    return meaning.unit;
  if (!field_wants_suffix (source->port, source->field, meaning.suffix))
    return source->mean ? unit_at (source->mean, row, NULL) : NULL;
  if (by_suffix)
    *by_suffix = TRUE;
  return meaning.suffix;
}

static const char *
first_unit (const Source *source, gboolean *by_suffix)
{
  const gsize rows = source->varies && source->column ? fw_column_rows (source->column) : 0;
  for (gsize row = 0; row < rows; row++)
    if (!fw_column_missing (source->column, row) && unit_at (source, row, NULL))
      return unit_at (source, row, by_suffix);
  return source->varies && (!source->column || !source->column->unit)
           ? NULL
           : unit_at (source, 0, by_suffix);
}

/* A field without a unit keeps that of its first row; but counts and shares are plain numbers. */
static const char *
wanted_unit (const Source *source)
{
  const FwField *field = source->field;
  if (field->unit || (source->mean && first_unit (source->mean, NULL)))
    return field->unit ? field->unit : wanted_unit (source->mean);
  const char *stated = first_unit (source, NULL);
  const Unit *unit = unit_find (stated);
  if (unit && field->role == FW_SHARE)
    return "share";
  const gboolean may_count = field->type == FW_INTEGER || is_count_name (field->name);
  if (unit && (field->role == FW_COUNT || (may_count && unit->dimension == MULTIPLE)))
    return g_str_equal (unit->name, "ones") ? stated : "ones";
  return stated;
}

static gboolean
fail_unit (const FwTable *table, const Source *source, gsize row, const char *from, const char *to,
           GError **error)
{
  const char *goal = g_str_equal (to, "ones")    ? "a count"
                     : g_str_equal (to, "share") ? "a share"
                                                 : to;
  if (source->varies)
    return fw_fail_row (error, table, row, source->field->name,
                        "the value is in %s, which does not convert to %s", from, goal);
  return fw_fail (error, "column '%s' of %s is in %s, which does not convert to %s",
                  column_given_name (source->column), table->label, from, goal);
}

/* `wanted` is NULL for estimates, whose sd and limits go to the unit of their own row. */
static FwColumn *
convert_rows (const FwTable *table, const Source *source, const FwColumn *column,
              const char *wanted, GError **error)
{
  g_autoptr (FwColumn) out = column_like (column, FW_NUMBER);
  const double *values = fw_column_numbers (column);
  const char *from = NULL, *to = NULL;
  const Unit *from_unit = NULL, *to_unit = NULL;
  for (gsize row = 0; row < table->rows; row++) {
    const char *here = row == 0 || source->varies ? unit_at (source, row, NULL) : from;
    const char *goal = wanted ? wanted : unit_at (source->mean, row, NULL);
    from_unit = here == from ? from_unit : unit_find (here);
    to_unit = goal == to ? to_unit : unit_find (goal);
    from = here;
    to = goal;
    const gboolean as_it_is = !from || !to || isnan (values[row]) || g_str_equal (from, to);
    if (!as_it_is && !(from_unit && to_unit && from_unit->dimension == to_unit->dimension)) {
      fail_unit (table, source, row, from, to, error);
      return NULL;
    }
    fw_column_add_number (out,
                          as_it_is ? values[row] : unit_convert (values[row], from_unit, to_unit));
    const FwMeaning meaning = fw_column_meaning (column, row);
    if (column->meanings)
      fw_column_set_meaning (out, row, 1,
                             (FwMeaning){ .level = meaning.level, .plus = meaning.plus });
  }
  out->named = (FwMeaning){ 0 };
  return g_steal_pointer (&out);
}

static FwColumn *
with_unit (FwColumn *column, const char *unit)
{
  if (!column)
    return NULL;
  char *copy = unit && !g_strv_contains (FW_NAMES ("ones", "share"), unit) ? g_strdup (unit) : NULL;
  g_free (column->unit);
  column->unit = copy;
  return column;
}

/* An age in years or a wait in days is too usual to be worth a note. */
static FwColumn *
assume_unit (FwTask *task, const FwTable *table, const FwField *field, const FwColumn *column)
{
  FwColumn *same = column_copy (column);
  if (!field->unit || fw_unit_converts (field->unit, "days"))
    return same;
  if (!column_all_missing (column))
    fw_note (task, "column '%s' of %s has no unit, and is taken to be in %s",
             column_given_name (column), table->label, field->unit);
  same->unit_assumed = TRUE;
  return with_unit (same, field->unit);
}

FwColumn *
convert_unit (FwTask *task, const FwTable *table, const FwPort *port, const FwField *field,
              const FwColumn *column, GError **error)
{
  const Source mean = source_of (table, port, mean_field (port, field), NULL);
  const Source source = field->spread_of ? source_of (table, port, field, &mean) : mean;
  if (port->estimates && g_str_equal (mean.field->name, "estimate"))
    return field->spread_of ? convert_rows (table, &source, column, NULL, error)
                            : column_copy (column);

  gboolean by_suffix = FALSE;
  const char *stated = first_unit (&source, &by_suffix), *wanted = wanted_unit (&source);
  if (!stated)
    return assume_unit (task, table, field, column);
  if (by_suffix)
    fw_note (task, "column '%s' of %s is taken to be in %s, from the end of its header",
             column_given_name (column), table->label, stated);
  if (!source.varies && !fw_unit_converts (stated, wanted)) {
    fail_unit (table, &source, 0, stated, wanted, error);
    return NULL;
  }
  /* An amount that is a count must still be told from a mass. */
  if (field->role == FW_AMOUNT && g_str_equal (wanted, "ones"))
    wanted = task->type->plugin->conventions->individual;
  /* A column of any type may be text because of one bad cell, which its stage will report. */
  if (!fw_column_numbers (column) || (!source.varies && g_str_equal (stated, wanted)))
    return with_unit (column_copy (column), stated);
  return with_unit (convert_rows (table, &source, column, wanted, error), wanted);
}

FwColumn *
convert_unit_column (const FwTable *table, const FwPort *port)
{
  const Source source = source_of (table, port, declared (port->columns, "estimate"), NULL);
  FwColumn *units = fw_column_new ("unit", FW_TEXT, NULL);
  for (gsize row = 0; row < table->rows; row++)
    fw_column_add_text (units, unit_at (&source, row, NULL));
  return units;
}
