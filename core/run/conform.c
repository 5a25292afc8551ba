/* The rules that a port declares for its rows. */
#include "run/conform.h"

#include "base/names.h"
#include "plugin/bounds.h"
#include "table/private.h"

/* `column`, which may be NULL, with the field's fallback wherever it has no value. */
static FwColumn *
fill (const FwColumn *column, const FwField *field, gsize rows)
{
  const FwType type = column ? column->type : field->type >= FW_KEY ? FW_TEXT : field->type;
  FwColumn *filled = fw_column_new (field->name, type, column ? column->unit : field->unit);
  filled->given_name = g_strdup (column ? column->given_name : NULL);
  FwCell fallback = { .number = NAN, .text = field->fallback };
  fw_parse (type, field->fallback, &fallback.number);

  for (gsize row = 0; row < rows; row++) {
    const FwCell cell =
      column && !fw_column_missing (column, row) ? fw_column_cell (column, row) : fallback;
    if (type == FW_TEXT)
      fw_column_add_text (filled, cell.text);
    else
      fw_column_add_number (filled, cell.number);
  }
  return filled;
}

static gboolean
has_any_case (const FwTable *table, const char *name)
{
  for (gsize i = 0; i < fw_table_width (table); i++)
    if (names_alike (fw_table_column_at (table, i)->name, name))
      return TRUE;
  return FALSE;
}

static gboolean
conform_field (FwTask *task, FwTable *table, const FwField *field, GError **error)
{
  if (!has_any_case (table, field->name) && (field->optional || field->fallback)) {
    if (field->fallback)
      fw_table_add_column (table, fill (NULL, field, table->rows));
    return TRUE;
  }
  g_autoptr (FwColumn) column = conform_column (task, table, field, error);
  if (!column)
    return FALSE;

  guint position = 0;
  g_ptr_array_find (table->columns, fw_table_column (table, field->name), &position);
  g_autofree char *old_name = g_strdup (fw_table_column_at (table, position)->name);
  fw_table_remove_column (table, old_name);
  fw_table_insert_column (table, position,
                          field->missing == FW_FILL ? fill (column, field, table->rows)
                                                    : g_steal_pointer (&column));
  return TRUE;
}

/* " (year 1996, age 3)", by the port's keys; they find a derived row, which has no line. */
static char *
describe_row (const FwTable *table, const FwPort *port, gsize row)
{
  g_autoptr (GPtrArray) names = table_present (table, port->unique);
  g_autofree char *keys = table_describe_keys (table, row, NAMES (names));
  return *keys ? g_strdup_printf (" (%s)", keys) : g_strdup ("");
}

static gboolean
check_numbers (const FwTable *table, const FwPort *port, const FwField *field,
               const FwColumn *column, GError **error)
{
  const double *values = fw_column_numbers (column);
  for (gsize row = 0; row < table->rows; row++)
    if (isinf (values[row]))
      return fw_fail_row (error, table, row, field->name, "the value is infinite");

  g_autoptr (GArray) bounds = bounds_parse (field->range);
  for (guint i = 0; i < bounds->len; i++) {
    const Bound *bound = &g_array_index (bounds, Bound, i);
    const double *limits = bound->name ? fw_numbers (table, bound->name) : NULL;
    for (gsize row = 0; (limits || !bound->name) && row < table->rows; row++) {
      const double limit = limits ? limits[row] : bound->number;
      if (bound_holds (bound, values[row], limit))
        continue;
      g_autofree char *needed = bound_describe (bound, column->type, limit);
      g_autofree char *keys = describe_row (table, port, row);
      return fw_fail_row (error, table, row, field->name, "must be %s, not %s%s%s%s", needed,
                          fw_format (column->type, values[row]).text, column->unit ? " " : "",
                          column->unit ? column->unit : "", keys);
    }
  }
  return TRUE;
}

static gboolean
check_choices (const FwTable *table, const FwField *field, const FwColumn *column, GError **error)
{
  for (gsize row = 0; field->choices && row < table->rows; row++) {
    const char *text = fw_column_text (column, row);
    if (text && names_find (field->choices, text) < 0) {
      g_autofree char *suggestion = fw_suggest (text, field->choices);
      return fw_fail_row (error, table, row, field->name, "'%s' is not known%s", text, suggestion);
    }
  }
  return TRUE;
}

static gboolean
check_values (const FwTable *table, const FwPort *port, GError **error)
{
  for (const FwField *field = port->columns; field->name; field++) {
    const FwColumn *column = fw_table_column (table, field->name);
    if (column
        && !(column->type == FW_TEXT ? check_choices (table, field, column, error)
                                     : check_numbers (table, port, field, column, error)))
      return FALSE;
  }
  return TRUE;
}

static gboolean
check_present (const FwTable *table, const FwPort *port, GError **error)
{
  for (const FwField *field = port->columns; field->name; field++) {
    const FwColumn *column =
      field->missing == FW_FAIL ? fw_table_column (table, field->name) : NULL;
    for (gsize row = 0; column && row < table->rows; row++)
      if (fw_column_missing (column, row))
        return fw_fail_row (error, table, row, field->name, "the value is missing");
  }
  return TRUE;
}

static void
replace_rows (FwTable **table, const gsize *rows, gsize n)
{
  FwTable *taken = fw_table_take (*table, rows, n);
  fw_table_free (*table);
  *table = taken;
}

static void
skip_incomplete (FwTask *task, FwTable **table, const FwField *field)
{
  const FwColumn *column = fw_table_column (*table, field->name);
  if (!column || field->missing != FW_SKIP)
    return;
  g_autoptr (GArray) kept = g_array_new (FALSE, FALSE, sizeof (gsize));
  g_autoptr (GArray) skipped = g_array_new (FALSE, FALSE, sizeof (gsize));
  for (gsize row = 0; row < (*table)->rows; row++)
    g_array_append_val (fw_column_missing (column, row) ? skipped : kept, row);
  if (skipped->len == 0)
    return;

  g_autofree char *where = fw_table_where_rows (*table, (gpointer) skipped->data, skipped->len);
  fw_note (task, "skipped %u %s with no value in column '%s': %s", skipped->len,
           skipped->len == 1 ? "row" : "rows", column->given_name, where);
  replace_rows (table, (gpointer) kept->data, kept->len);
}

static void
sort_rows (FwTable **table, const char *const *names)
{
  g_autoptr (GPtrArray) present = table_present (*table, names);
  if (present->len == 0 || (*table)->rows == 0)
    return;
  gsize n = 0;
  const gsize *order = fw_index_rows (fw_table_index (*table, NAMES (present)), 0, &n);
  for (gsize i = 0; i < (*table)->rows; i++)
    if (order[i] != i) {
      replace_rows (table, order, (*table)->rows);
      return;
    }
}

static gboolean
conform_table (FwTask *task, FwTable **table, const FwPort *port, GError **error)
{
  for (const FwField *field = port->columns; field->name; field++)
    if (!conform_field (task, *table, field, error))
      return FALSE;
  /* An impossible value is an error even in a row that would be skipped. */
  if (!check_values (*table, port, error))
    return FALSE;
  for (const FwField *field = port->columns; field->name; field++)
    skip_incomplete (task, table, field);
  if (!check_present (*table, port, error) || !fw_table_check_unique (*table, port->unique, error))
    return FALSE;
  sort_rows (table, port->sorted_by);
  return TRUE;
}

static gboolean
check_reference (const FwTask *task, const FwTable *table, const FwField *field, GError **error)
{
  g_auto (GStrv) target = g_strsplit (field->refers_to, ".", 2);
  const FwTable *other = fw_input (task, target[0]);
  const FwColumn *column = fw_table_column (table, field->name);
  const FwColumn *known = fw_table_column (other, target[1]);
  if (!column || !known)
    return TRUE;

  const FwIndex *index = fw_table_index (other, FW_NAMES (target[1]));
  for (gsize row = 0; row < table->rows; row++) {
    const FwCell cell = fw_column_cell (column, row);
    if (fw_column_missing (column, row) || fw_index_find (index, &cell, 1) >= 0)
      continue;
    g_autoptr (GPtrArray) names = names_new ();
    for (guint32 code = 1; known->type == FW_TEXT && code < fw_column_levels (known); code++)
      names_add (names, fw_column_level (known, code));
    FwFormatted buffer;
    const char *text = fw_column_format (column, row, &buffer);
    g_autofree char *suggestion = fw_suggest (text, NAMES (names));
    return fw_fail_row (error, table, row, field->name, "%s '%s' is not in the input '%s'%s",
                        target[1], text, target[0], suggestion);
  }
  return TRUE;
}

static void
inherit_units (FwTask *task, const FwPort *output)
{
  for (const FwField *field = output->columns; field->name; field++) {
    if (!field->unit_from)
      continue;
    g_auto (GStrv) source = g_strsplit (field->unit_from, ".", 2);
    FwColumn *column = (FwColumn *) fw_table_column (fw_output (task, output->name), field->name);
    g_free (column->unit);
    column->unit = g_strdup (fw_unit (fw_input (task, source[0]), source[1]));
  }
}

gboolean
conform_inputs (FwTask *task, GError **error)
{
  for (guint i = 0; i < task->inputs->len; i++) {
    const FwPort *port = declared (task->declaration->inputs, task->input_names->pdata[i]);
    if (port && !conform_table (task, (FwTable **) &task->inputs->pdata[i], port, error))
      return FALSE;
  }
  for (const FwPort *port = task->declaration->inputs; port->name; port++)
    for (const FwField *field = port->columns; field->name; field++)
      if (field->refers_to && !check_reference (task, fw_input (task, port->name), field, error))
        return FALSE;
  for (const FwPort *port = task->declaration->outputs; port->name; port++)
    inherit_units (task, port);
  return TRUE;
}
