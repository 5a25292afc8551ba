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
  if (column)
    column_take_meanings (filled, 0, column, NULL, rows);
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

/* Takes `column`, in the place of the one whose name differs at most in case. */
static void
replace_column (FwTable *table, FwColumn *column)
{
  guint position = table->columns->len;
  const FwColumn *old = fw_table_column (table, column->name);
  if (old && g_ptr_array_find (table->columns, old, &position)) {
    g_autofree char *old_name = g_strdup (old->name);
    fw_table_remove_column (table, old_name);
  }
  fw_table_insert_column (table, position, column);
}

static gboolean
conform_field (FwTask *task, const FwTable *given, FwTable *table, const FwPort *port,
               const FwField *field, GError **error)
{
  if (!fw_table_column (given, field->name) && (field->optional || field->fallback)) {
    if (field->fallback)
      fw_table_add_column (table, fill (NULL, field, table->rows));
    return TRUE;
  }
  g_autoptr (FwColumn) column = convert_column (task, given, port, field, error);
  if (column)
    replace_column (table, field->missing == FW_FILL ? fill (column, field, table->rows)
                                                     : column_copy (column));
  return column != NULL;
}

/* Each column is converted from the table as it came, since an sd may need its mean's unit. */
static gboolean
conform_columns (FwTask *task, FwTable *table, const FwPort *port, GError **error)
{
  g_autoptr (FwTable) given = fw_table_copy (table);
  for (const FwField *field = port->columns; field->name; field++)
    if (!conform_field (task, given, table, port, field, error))
      return FALSE;
  g_autoptr (FwColumn) units = port->estimates ? convert_unit_column (given, port) : NULL;
  if (units && !column_all_missing (units))
    replace_column (table, g_steal_pointer (&units));
  return TRUE;
}

static const FwColumn *
target_column (const FwTask *task, const char *target)
{
  g_auto (GStrv) parts = g_strsplit (target, ".", 2);
  return fw_table_column (fw_input (task, parts[0]), parts[1]);
}

static void
respell_codes (FwTask *task, FwTable *table, const FwField *field, gboolean soft)
{
  const char *target = soft ? field->spelt_as : field->refers_to;
  const char *const *codes = target ? fw_column_texts (task, target_column (task, target))
                             : soft ? field->choices
                                    : NULL;
  const FwColumn *column = codes ? fw_table_column (table, field->name) : NULL;
  const FwColumn *respelt = fw_column_respell (task, column, codes);
  if (respelt != column)
    replace_column (table, column_copy (respelt));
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
  double least = HUGE_VAL, most = -HUGE_VAL;
  for (gsize row = 0; row < table->rows; row++) {
    if (isinf (values[row]))
      return fw_fail_row (error, table, row, field->name, "the value is infinite");
    least = values[row] < least ? values[row] : least;
    most = values[row] > most ? values[row] : most;
  }

  g_autoptr (GArray) bounds = bounds_parse (field->range);
  for (guint i = 0; i < bounds->len; i++) {
    const Bound *bound = &g_array_index (bounds, Bound, i);
    if (!bound->name && bound_holds (bound, bound->above ? least : most, bound->number))
      continue;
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
  const guint32 *codes = fw_column_codes (column);
  /* Levels are numbered as they first appear. */
  guint32 checked = 0;
  for (gsize row = 0; field->choices && row < table->rows; row++) {
    if (codes[row] <= checked)
      continue;
    checked = codes[row];
    const char *text = fw_column_level (column, checked);
    if (names_find (field->choices, text) < 0) {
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
    const gssize row = column ? column_find_missing (column) : -1;
    if (row < 0)
      continue;
    g_autofree char *keys =
      names_find (port->unique, field->name) < 0 ? describe_row (table, port, row) : NULL;
    return fw_fail_row (error, table, row, field->name, "the value is missing%s", keys ? keys : "");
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

static gboolean
is_plus (const FwColumn *column, gsize row)
{
  return fw_column_meaning (column, row).plus;
}

/* Returns where the rows that are `unfit` stand, and their number; or NULL. */
static char *
find_rows (FwTable **table, const FwColumn *column, gboolean (*unfit) (const FwColumn *, gsize),
           gboolean drop, guint *n)
{
  g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (gsize));
  g_autofree gsize *kept = g_new (gsize, (*table)->rows);
  gsize n_kept = 0;
  for (gsize row = 0; row < (*table)->rows; row++)
    if (unfit (column, row))
      g_array_append_val (found, row);
    else
      kept[n_kept++] = row;
  *n = found->len;
  char *where = *n ? fw_table_where_rows (*table, (gpointer) found->data, found->len) : NULL;
  if (*n && drop)
    replace_rows (table, kept, n_kept);
  return where;
}

/* A value such as 10+ is not known, unless the stage knows such values. */
static void
skip_unknown (FwTask *task, FwTable **table, const FwField *field)
{
  const FwColumn *column = fw_table_column (*table, field->name);
  const gboolean skip = field->missing == FW_SKIP;
  if (!column)
    return;
  g_autofree char *name = g_strdup (column_given_name (column));
  guint n = 0;
  g_autofree char *open = column->meanings && !field->takes_plus && field->type <= FW_NUMBER
                            ? find_rows (table, column, is_plus, skip, &n)
                            : NULL;
  if (open && skip)
    fw_note (task,
             "skipped %u %s of a plus group, whose true value in column '%s' is not known: %s", n,
             n == 1 ? "row" : "rows", name, open);
  else if (open)
    fw_warn (task,
             "column '%s' has a plus group, which this stage takes as an exact value; leave it out "
             "with `sql`: %s",
             name, open);

  g_autofree char *empty =
    skip ? find_rows (table, fw_table_column (*table, field->name), fw_column_missing, TRUE, &n)
         : NULL;
  if (empty)
    fw_note (task, "skipped %u %s with no value in column '%s': %s", n, n == 1 ? "row" : "rows",
             name, empty);
}

static void
warn_of_other_level (FwTask *task, const FwTable *table, const FwPort *port)
{
  const double own = fw_value_number (fw_value_get (task->params, "level"));
  for (const FwField *field = port->columns; !port->reads_level && field->name; field++) {
    const FwColumn *column = field->role == FW_LIMIT ? fw_table_column (table, field->name) : NULL;
    for (gsize row = 0; column && own < 1 && row < table->rows; row++) {
      const double level = fw_column_meaning (column, row).level;
      if (level > 0 && level != own) {
        fw_warn (
          task,
          "the limits of %s span %g%%, and this stage reads them as %g%%; set its `level` to %g",
          table->label, 100 * level, 100 * own, level);
        return;
      }
    }
  }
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
conform_rows (FwTask *task, FwTable **table, const FwPort *port, GError **error)
{
  /* An impossible value is an error even in a row that would be skipped. */
  if (!check_values (*table, port, error))
    return FALSE;
  for (const FwField *field = port->columns; field->name; field++)
    skip_unknown (task, table, field);
  if (!check_present (*table, port, error) || !fw_table_check_unique (*table, port->unique, error))
    return FALSE;
  sort_rows (table, port->sorted_by);
  warn_of_other_level (task, *table, port);
  if (task->type->plugin->conventions->check)
    task->type->plugin->conventions->check (task, port, *table);
  return TRUE;
}

static gboolean
check_reference (FwTask *task, const FwTable *table, const FwField *field, GError **error)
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
    FwFormatted buffer;
    const char *text = fw_column_format (column, row, &buffer);
    g_autofree char *suggestion = fw_suggest (text, fw_column_texts (task, known));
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
    const FwColumn *source = target_column (task, field->unit_from);
    FwColumn *column = (FwColumn *) fw_table_column (fw_output (task, output->name), field->name);
    g_free (column->unit);
    column->unit = g_strdup (source ? source->unit : NULL);
  }
}

static FwTable **
input_slot (const FwTask *task, const FwPort *port)
{
  const int position = names_find (NAMES (task->input_names), port->name);
  return position < 0 ? NULL : (FwTable **) &task->inputs->pdata[position];
}

gboolean
conform_inputs (FwTask *task, GError **error)
{
  const FwPort *ports = task->declaration->inputs;
  for (const FwPort *port = ports; port->name; port++)
    if (input_slot (task, port) && !conform_columns (task, *input_slot (task, port), port, error))
      return FALSE;
  /* A list is respelt before the codes that must be in it. */
  for (int soft = TRUE; soft >= FALSE; soft--)
    for (const FwPort *port = ports; port->name; port++)
      for (const FwField *field = port->columns; input_slot (task, port) && field->name; field++)
        respell_codes (task, *input_slot (task, port), field, soft);
  for (const FwPort *port = ports; port->name; port++)
    if (input_slot (task, port) && !conform_rows (task, input_slot (task, port), port, error))
      return FALSE;
  for (const FwPort *port = task->declaration->inputs; port->name; port++)
    for (const FwField *field = port->columns; field->name; field++)
      if (field->refers_to && !check_reference (task, fw_input (task, port->name), field, error))
        return FALSE;
  for (const FwPort *port = task->declaration->outputs; port->name; port++)
    inherit_units (task, port);
  return TRUE;
}
