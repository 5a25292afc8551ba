/* What a column's cells mean beyond their values. It is kept as runs of rows, since most columns
 * have none or one. */
#include "table/private.h"
#include "table/units.h"

gboolean
meanings_equal (FwMeaning a, FwMeaning b)
{
  return g_strcmp0 (a.unit, b.unit) == 0 && g_strcmp0 (a.suffix, b.suffix) == 0
         && a.level == b.level && !a.plus == !b.plus;
}

static int
compare_run (gconstpointer row, gconstpointer run)
{
  const gsize wanted = *(const gsize *) row;
  return (wanted >= ((const MeaningRun *) run)->end) - (wanted < ((const MeaningRun *) run)->first);
}

static FwMeaning
own_meaning (const FwColumn *column, gsize row)
{
  const MeaningRun *run =
    column->meanings && column->meanings->len > 0
      ? bsearch (&row, column->meanings->data, column->meanings->len, sizeof *run, compare_run)
      : NULL;
  return run ? run->meaning : (FwMeaning){ 0 };
}

FwMeaning
fw_column_meaning (const FwColumn *column, gsize row)
{
  FwMeaning meaning = column ? own_meaning (column, row) : (FwMeaning){ 0 };
  if (column && column->unit) {
    meaning.unit = column->unit;
    meaning.suffix = NULL;
  } else if (column && !meaning.unit && (column->named.unit || column->named.suffix)) {
    meaning.unit = column->named.unit;
    meaning.suffix = column->named.suffix;
  }
  return meaning;
}

const char *
fw_column_stated_unit (const FwColumn *column)
{
  if (column->unit || !column->meanings)
    return fw_column_meaning (column, 0).unit;
  const char *unit = NULL;
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    const char *here = fw_column_meaning (column, row).unit;
    if (fw_column_missing (column, row))
      continue;
    if (!here || (unit && !g_str_equal (here, unit)))
      return NULL;
    unit = here;
  }
  return unit;
}

void
fw_column_set_meaning (FwColumn *column, gsize first, gsize n, FwMeaning meaning)
{
  GArray *runs = column->meanings;
  MeaningRun *last =
    runs && runs->len > 0 ? &g_array_index (runs, MeaningRun, runs->len - 1) : NULL;
  if (last && last->end > first)
    g_error ("the meanings of column '%s' must be set in order of rows", column->name);
  if (n == 0 || meanings_equal (meaning, (FwMeaning){ 0 }))
    return;
  if (last && last->end == first && meanings_equal (last->meaning, meaning)) {
    last->end += n;
    return;
  }
  meaning.unit = g_intern_string (meaning.unit);
  meaning.suffix = g_intern_string (meaning.suffix);
  const MeaningRun run = { first, first + n, meaning };
  column->meanings = runs ? runs : g_array_new (FALSE, FALSE, sizeof run);
  g_array_append_val (column->meanings, run);
}

void
fw_table_set_meaning (FwTable *table, const char *name, gsize row, FwMeaning meaning)
{
  FwColumn *column = (FwColumn *) fw_table_column (table, name);
  if (!column)
    g_error ("column '%s' is not in the table", name);
  fw_column_set_meaning (column, row, 1, meaning);
}

void
column_take_meanings (FwColumn *column, gsize first, const FwColumn *source, const gsize *rows,
                      gsize n)
{
  /* What the old name stated must not be lost under a new one that states nothing. */
  const gboolean renamed = !source->unit && !g_str_equal (column->name, source->name);
  const FwMeaning named = renamed ? source->named : (FwMeaning){ 0 };
  if (!source->meanings) {
    fw_column_set_meaning (column, first, n, named);
    return;
  }
  if (!rows && !named.unit && !named.suffix && !column->meanings && first == 0
      && n == fw_column_rows (source)) {
    column->meanings = g_array_copy (source->meanings);
    return;
  }
  for (gsize i = 0; i < n; i++) {
    FwMeaning meaning = own_meaning (source, rows ? rows[i] : i);
    if (!meaning.unit && (named.unit || named.suffix)) {
      meaning.unit = named.unit;
      meaning.suffix = named.suffix;
    }
    fw_column_set_meaning (column, first + i, 1, meaning);
  }
}

static gboolean
ends_in_f (const char *name)
{
  return g_regex_match_simple ("[_. -]f$", name, G_REGEX_CASELESS, 0);
}

/* `length_m` beside `length_f` is one of two labels, and no unit. So it is once renamed. */
void
table_doubt_metres (FwTable *table)
{
  for (gsize i = 0; i < fw_table_width (table); i++) {
    FwColumn *column = table->columns->pdata[i];
    if (g_strcmp0 (fw_column_meaning (column, 0).suffix, "m") != 0)
      continue;
    g_autofree char *twin = g_strdup (column->name);
    twin[MAX (strlen (twin), 1) - 1] = 'f';
    gboolean label = column->named.suffix && fw_table_column (table, twin);
    for (gsize k = 0; !column->named.suffix && !label && k < fw_table_width (table); k++)
      label = ends_in_f (fw_table_column_at (table, k)->name);
    for (guint k = 0; label && column->meanings && k < column->meanings->len; k++)
      g_array_index (column->meanings, MeaningRun, k).meaning.suffix = NULL;
    if (label)
      column->named.suffix = NULL;
  }
}
