/* Finds each layer's table, rows and columns. */
#include "figure/grammar.h"

gsize
layer_count (const FwValue *figure)
{
  return MAX (1, fw_value_length (fw_value_get (figure, "layers")));
}

const FwValue *
layer_spec (const FwValue *figure, gsize position)
{
  const FwValue *layer = fw_value_at (fw_value_get (figure, "layers"), position);
  return layer ? layer : figure;
}

const FwValue *
layer_param (const FwValue *figure, const FwValue *layer, const char *name)
{
  return fw_value_get (fw_value_get (layer, name) ? layer : figure, name);
}

guint
layer_marks (const FwValue *figure, const FwValue *layer)
{
  static const char *const names[] = { MARK_NAMES };
  guint marks = 0;
  for (int mark = 0; mark < MARKS; mark++)
    if (spec_lists (fw_value_get (layer, "mark") ? layer : figure, "mark", names[mark]))
      marks |= MARK_BIT (mark);
  return marks;
}

/* `column` is NULL where the table lacks it, and its cells then count as missing. */
static gboolean
cell_matches (const FwColumn *column, gsize row, const char *wanted, double number)
{
  if (!column || fw_column_missing (column, row))
    return !*wanted;
  if (g_str_equal (wanted, "*"))
    return TRUE;
  if (isnan (number))
    return fw_column_type (column) == FW_TEXT && g_str_equal (fw_column_text (column, row), wanted);
  return fw_column_numbers (column)[row] == number;
}

/* NaN if cells are to be compared with the text instead. Of numbers as typed, 27.1 is not 27.10
 * when the column has that very spelling. */
static double
wanted_number (const FwColumn *column, const char *wanted)
{
  if (!column || !fw_column_numbers (column))
    return NAN;
  const gboolean as_typed = fw_column_type (column) == FW_TEXT;
  for (guint32 code = 1; as_typed && code < fw_column_levels (column); code++)
    if (g_str_equal (fw_column_level (column, code), wanted))
      return NAN;
  double number = NAN;
  return fw_parse (as_typed ? FW_NUMBER : fw_column_type (column), wanted, &number) ? number
                                                                                    : (double) NAN;
}

/* Keeps those of `rows` that meet one entry of `where`, and returns their number. */
static gsize
keep_matches (const FwColumn *column, const char *wanted, gsize *rows, gsize n)
{
  g_auto (GStrv) choices = g_strsplit (wanted, "|", -1);
  const guint count = g_strv_length (choices);
  g_autofree double *numbers = g_new (double, count + 1);
  for (guint k = 0; k < count; k++)
    numbers[k] = wanted_number (column, choices[k]);
  gsize kept = 0;
  for (gsize i = 0; i < n; i++) {
    gboolean matches = cell_matches (column, rows[i], wanted, NAN);
    for (guint k = 0; k < count && !matches; k++)
      matches = cell_matches (column, rows[i], choices[k], numbers[k]);
    if (matches)
      rows[kept++] = rows[i];
  }
  return kept;
}

/* The figure's `where` is about the figure's table, so a layer with another does not take it. */
static gboolean
choose_rows (const Request *request, Layer *layer, GError **error)
{
  const FwValue *own = fw_value_get (layer->spec, "where");
  const FwValue *shared =
    spec_text (layer->spec, "table") ? NULL : fw_value_get (request->spec, "where");
  gsize n = fw_table_rows (layer->table);
  g_autofree gsize *rows = g_new (gsize, n + 1);
  for (gsize row = 0; row < n; row++)
    rows[row] = row;
  for (gsize i = 0; i < fw_value_length (own) + fw_value_length (shared); i++) {
    const gboolean inherited = i >= fw_value_length (own);
    const FwValue *rule =
      inherited ? fw_value_at (shared, i - fw_value_length (own)) : fw_value_at (own, i);
    if (inherited && fw_value_get (own, fw_value_key (rule)))
      continue;
    if (!request->stage && !fw_table_require (layer->table, fw_value_key (rule), error)) {
      g_prefix_error (error, "`where`: ");
      return FALSE;
    }
    n = keep_matches (fw_table_column (layer->table, fw_value_key (rule)), fw_value_text (rule),
                      rows, n);
  }
  if (n < fw_table_rows (layer->table))
    layer->table =
      fw_own (request->task, fw_table_take (layer->table, rows, n), (GDestroyNotify) fw_table_free);
  return TRUE;
}

static const char *
column_name (const Request *request, const Layer *layer, const char *role)
{
  const char *name = fw_value_text (layer_param (request->spec, layer->spec, role));
  return name ? name : g_str_equal (role, "y") ? "estimate" : role;
}

static const FwColumn *
require (const Request *request, const Layer *layer, const char *role, GError **error)
{
  const FwColumn *column =
    fw_table_require (layer->table, column_name (request, layer, role), error);
  if (!column)
    g_prefix_error (error, "`%s`: ", role);
  return column;
}

/* A column with no values has no true type. */
static gboolean
check_numbers (const Layer *layer, const FwColumn *column, const char *role, GError **error)
{
  const double *values = column ? fw_column_numbers (column) : NULL;
  for (gsize row = 0; column && fw_column_type (column) == FW_TEXT && row < fw_column_rows (column);
       row++)
    if (!fw_column_missing (column, row) && (!values || isnan (values[row]))) {
      const gssize stray = fw_column_find_stray (column);
      row = stray < 0 ? row : (gsize) stray;
      return fw_fail_row (error, layer->table, row, fw_column_name (column),
                          "%s needs numbers, not '%s'", role, fw_column_text (column, row));
    }
  return TRUE;
}

/* Whether it is a few whole numbers and words, as the areas 1, 2 and 3A are. */
static gboolean
is_short_list_of_codes (const FwColumn *column)
{
  enum { MOST_CODES = 30 };
  gboolean codes = fw_column_levels (column) <= MOST_CODES;
  for (guint32 code = 1; codes && code < fw_column_levels (column); code++)
    codes = g_regex_match_simple ("^[0-9]{1,2}$|^[0-9]{0,2}\\pL[\\w -]*$",
                                  fw_column_level (column, code), 0, 0);
  return codes;
}

/* Bars and tiles often stand on names such as 1, 2 and 3A, and other marks may; but a name has no
 * unit, and 2O19 is none. */
static gboolean
may_be_names (const Layer *layer, int axis, gsize stray)
{
  const FwColumn *column = layer->at[axis], *other = layer->at[!axis];
  const gboolean base = layer->marks & MARK_BIT (TILES)
                        || (other && fw_column_numbers (other)
                            && (layer->marks & MARK_BIT (BARS) || is_short_list_of_codes (column)));
  g_autofree char *mended = g_strdelimit (g_strdup (fw_column_text (column, stray)), "OolI", '0');
  double number = NAN;
  return base && !fw_column_meaning (column, stray).unit && !fw_parse (FW_NUMBER, mended, &number);
}

/* One slip makes a column text, and would make each of its numbers a category. The columns of a
 * standard figure are a stage's own. */
static gboolean
check_strays (const Request *request, const Layer *layer, GError **error)
{
  for (int axis = X; !request->stage && axis < AXES; axis++) {
    const FwColumn *column = layer->at[axis];
    const gssize stray = column ? fw_column_find_stray (column) : -1;
    if (stray >= 0 && !spec_lists (request->spec, "categories", axis_name (axis))
        && !may_be_names (layer, axis, stray))
      return fw_fail_row (error, layer->table, stray, fw_column_name (column),
                          "'%s' is not a number, as most of the column is; mend it or, if these "
                          "are names, set `categories: %s`",
                          fw_column_text (column, stray), axis_name (axis));
  }
  return TRUE;
}

static gboolean
find_limits (const Request *request, Layer *layer, GError **error)
{
  const gboolean named = layer_param (request->spec, layer->spec, "lower")
                         || layer_param (request->spec, layer->spec, "upper");
  const gboolean present = fw_table_column (layer->table, column_name (request, layer, "lower"))
                           && fw_table_column (layer->table, column_name (request, layer, "upper"));
  const gboolean of_estimate = g_str_equal (column_name (request, layer, "y"), "estimate")
                               || g_str_equal (column_name (request, layer, "x"), "estimate");
  if (!layer->marks)
    layer->marks =
      MARK_BIT (POINTS) | (named || (present && of_estimate) ? MARK_BIT (INTERVALS) : 0);
  if (request->stage && !present)
    layer->marks &= ~LIMIT_MARKS;
  if (!(layer->marks & LIMIT_MARKS))
    return TRUE;
  layer->lower = require (request, layer, "lower", error);
  layer->upper = layer->lower ? require (request, layer, "upper", error) : NULL;
  return layer->upper && check_numbers (layer, layer->lower, "`lower`", error)
         && check_numbers (layer, layer->upper, "`upper`", error);
}

/* A layer with a table of its own takes the figure's key only if it has that column, and zones and
 * reference lines never do. */
static gboolean
find_key (const Request *request, Layer *layer, const char *role, const FwColumn **column,
          GError **error)
{
  const gboolean own = spec_text (layer->spec, role) != NULL;
  if (!own && (!spec_text (request->spec, role) || layer->marks & GUIDE_MARKS))
    return TRUE;
  const gboolean needed =
    !request->stage && (own || layer->spec == request->spec || !spec_text (layer->spec, "table"));
  *column = require (request, layer, role, needed ? error : NULL);
  return *column || !needed;
}

static gboolean
find_positions (const Request *request, Layer *layer, GError **error)
{
  const guint needing[AXES] = { ~(MARK_BIT (ZONES) | MARK_BIT (HLINE)),
                                ~(MARK_BIT (VLINE) | LIMIT_MARKS) };
  for (int axis = layer->marks == BAND_MARKS ? Y : X; axis < AXES; axis++) {
    const gboolean needed = (layer->marks & needing[axis]) != 0;
    if (needed || layer->marks & LIMIT_MARKS)
      layer->at[axis] = require (request, layer, axis_name (axis), needed ? error : NULL);
    if (needed && !layer->at[axis])
      return FALSE;
    if (spec_lists (request->spec, "log", axis_name (axis))
        && !check_numbers (layer, layer->at[axis], "a log axis", error))
      return FALSE;
  }
  if (!(layer->marks & MARK_BIT (TILES)))
    return TRUE;
  layer->fill = require (request, layer, "fill", error);
  return layer->fill && check_numbers (layer, layer->fill, "`fill`", error);
}

/* The values of `at` as a table, of the first type that reads them all. */
static void
use_constants (FwTask *task, Layer *layer, const FwValue *at)
{
  static const FwType types[] = { FW_NUMBER, FW_DATETIME, FW_DATE };
  FwType type = FW_TEXT;
  double value = 0;
  for (gsize k = 0; k < G_N_ELEMENTS (types); k++) {
    gsize read = 0;
    for (gsize i = 0; i < fw_value_length (at); i++)
      read += fw_parse (types[k], fw_value_text (fw_value_at (at, i)), &value);
    type = read == fw_value_length (at) ? types[k] : type;
  }
  FwColumn *column = fw_column_new ("at", type, NULL);
  for (gsize i = 0; i < fw_value_length (at); i++)
    if (type != FW_TEXT && fw_parse (type, fw_value_text (fw_value_at (at, i)), &value))
      fw_column_add_number (column, value);
    else
      fw_column_add_text (column, fw_value_text (fw_value_at (at, i)));
  FwTable *table = fw_own (task, fw_table_new (), (GDestroyNotify) fw_table_free);
  fw_table_add_column (table, column);
  layer->table = table;
  layer->at[layer->marks & MARK_BIT (VLINE) ? X : Y] = fw_table_column_at (table, 0);
}

static gboolean
choose_layer (const Request *request, Layer *layer, GError **error)
{
  layer->marks = layer_marks (request->spec, layer->spec);
  if (fw_value_get (layer->spec, "at")) {
    use_constants (request->task, layer, fw_value_get (layer->spec, "at"));
    return TRUE;
  }
  const char *name = fw_value_text (layer_param (request->spec, layer->spec, "table"));
  name = name ? name : request->default_table;
  layer->table = request->table
                   ? request->table
                   : fw_input (request->task, request->stage ? fw_sprintf (request->task, "%s.%s",
                                                                           request->stage, name)
                                                             : name);
  if (!layer->table)
    return fw_fail (error, "there is no table '%s'", name);
  return choose_rows (request, layer, error) && find_limits (request, layer, error)
         && find_positions (request, layer, error) && check_strays (request, layer, error)
         && find_key (request, layer, "colour", &layer->colour, error)
         && find_key (request, layer, "group", &layer->group, error)
         && find_key (request, layer, "order", &layer->order, error);
}

GArray *
layers_choose (const Request *request, GError **error)
{
  GArray *layers = task_array (request->task, sizeof (Layer));
  for (gsize i = 0; i < layer_count (request->spec); i++) {
    Layer layer = { layer_spec (request->spec, i) };
    if (choose_layer (request, &layer, request->stage ? NULL : error))
      g_array_append_val (layers, layer);
    else if (!request->stage)
      return NULL;
  }
  return layers;
}
