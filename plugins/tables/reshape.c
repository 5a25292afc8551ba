/* Wide to long, and back. */
#include "reshape.yaml.h"

#include <fishway/plugin.h>
#include <string.h>

enum { MOST_WIDE_COLUMNS = 10000 };

/* A set of names, in which each has a value of the caller's. The task owns it. */
static GHashTable *
new_set (FwTask *task, const char *const *names)
{
  GHashTable *set = g_hash_table_new (g_str_hash, g_str_equal);
  for (; names && *names; names++)
    g_hash_table_add (set, (gpointer) *names);
  return fw_own (task, set, (GDestroyNotify) g_hash_table_unref);
}

/* A table looks for a name in every column, which is slow when all of them are wanted. */
static GHashTable *
columns_by_name (FwTask *task, const FwTable *table)
{
  GHashTable *columns = new_set (task, NULL);
  for (gsize i = 0; i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    g_hash_table_insert (columns, (gpointer) fw_column_name (column), (gpointer) column);
  }
  return columns;
}

/* The table's own spelling of each name in a list parameter, in a list that the task owns. */
static const char **
resolve_names (FwTask *task, const FwTable *table, const char *param, GError **error)
{
  gsize n = 0;
  const char *const *names = fw_param_texts (task, param, &n);
  const char **resolved = fw_new (task, const char *, n + 1);
  GHashTable *columns = columns_by_name (task, table);
  for (gsize i = 0; i < n; i++) {
    const FwColumn *column = g_hash_table_lookup (columns, names[i]);
    column = column ? column : fw_table_require (table, names[i], error);
    if (!column)
      return NULL;
    resolved[i] = fw_column_name (column);
  }
  return resolved;
}

static const char **
other_names (FwTask *task, const FwTable *table, const char *const *names)
{
  const char **others = fw_new (task, const char *, fw_table_width (table) + 1);
  GHashTable *named = new_set (task, names);
  for (gsize i = 0, n = 0; i < fw_table_width (table); i++)
    if (!g_hash_table_contains (named, fw_column_name (fw_table_column_at (table, i))))
      others[n++] = fw_column_name (fw_table_column_at (table, i));
  return others;
}

/* The given rows of the named columns, with their origins. */
static FwTable *
take_columns (FwTask *task, const FwTable *table, const char *const *names, const gsize *rows,
              gsize n)
{
  g_autoptr (FwTable) chosen = fw_table_copy (table);
  for (const char **other = other_names (task, table, names); *other; other++)
    fw_table_remove_column (chosen, *other);
  return fw_table_take (chosen, rows, n);
}

typedef struct {
  const char *text;
  double number;
  gboolean plus;
} Label;

/* The type that holds a header. A number may end in +, as the last age often does. */
static FwType
read_label (Label *label)
{
  label->plus = g_str_has_suffix (label->text, "+");
  g_autofree char *text = g_strndup (label->text, strlen (label->text) - label->plus);
  if (!fw_parse (FW_NUMBER, text, &label->number) || (text[0] == '0' && g_ascii_isdigit (text[1])))
    return FW_TEXT;
  return fw_parse (FW_INTEGER, text, &label->number) ? FW_INTEGER : FW_NUMBER;
}

/* The headers without `prefix`: as numbers, such as ages or years, if they all are and differ. */
static FwColumn *
label_column (const FwTask *task, const char *const *headers, const char *prefix, gsize n,
              gsize rows)
{
  g_autofree Label *labels = g_new0 (Label, n);
  g_autoptr (GHashTable) numbers = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  FwType type = FW_INTEGER;
  gboolean plus = FALSE;
  for (gsize i = 0; i < n; i++) {
    labels[i].text = headers[i] + (g_str_has_prefix (headers[i], prefix) ? strlen (prefix) : 0);
    const FwType own = read_label (&labels[i]);
    type = MAX (type, own);
    plus |= labels[i].plus;
    g_hash_table_add (numbers, g_strdup (fw_format (FW_NUMBER, labels[i].number).text));
  }
  const gboolean as_typed = type != FW_TEXT && g_hash_table_size (numbers) < n;
  type = as_typed ? FW_TEXT : type;
  FwColumn *column = fw_column_new (fw_param_text (task, "names"), type, NULL);
  for (gsize i = 0; i < rows * n; i++)
    if (type == FW_TEXT) {
      fw_column_add_text (column, labels[i % n].text);
    } else {
      fw_column_add_number (column, labels[i % n].number);
      fw_column_set_meaning (column, i, 1, (FwMeaning){ .plus = labels[i % n].plus });
    }
  if (as_typed && !plus)
    fw_column_set_numbers_as_typed (column);
  return column;
}

/* The cells of the named columns, row by row and in one unit, as the column `values`. */
static FwColumn *
gather (FwTask *task, const FwTable *table, const char *const *names, gsize n, const char *values,
        GError **error)
{
  GHashTable *columns = columns_by_name (task, table);
  g_autoptr (GPtrArray) parts = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  for (gsize i = 0; i < n; i++) {
    const FwColumn *column = g_hash_table_lookup (columns, names[i]);
    g_ptr_array_add (parts, fw_table_new ());
    fw_table_add_column (parts->pdata[i],
                         fw_column_alias (column, values, fw_column_unit (column)));
  }
  g_autoptr (FwTable) stacked = fw_table_stack ((gpointer) parts->pdata, n, error);
  if (!stacked)
    return NULL;
  const gsize rows = fw_table_rows (table);
  g_autofree gsize *order = g_new (gsize, rows * n + 1);
  for (gsize i = 0; i < rows * n; i++)
    order[i] = i % n * rows + i / n;
  g_autoptr (FwTable) cells = fw_table_take (stacked, order, rows * n);
  const FwColumn *column = fw_table_column_at (cells, 0);
  return fw_column_alias (column, values, fw_column_unit (column));
}

/* Each row of the kept columns, `n` times over. */
static FwTable *
repeat_rows (FwTask *task, const FwTable *table, const char *const *keep, gsize n)
{
  const gsize rows = fw_table_rows (table) * n;
  g_autofree gsize *order = g_new (gsize, rows + 1);
  for (gsize i = 0; i < rows; i++)
    order[i] = i / n;
  return take_columns (task, table, keep, order, rows);
}

/* What stands in the brackets of each of the columns `variable[...]`. */
static const char **
subscripts_of (FwTask *task, const FwTable *table, const char *variable)
{
  const char **subscripts = fw_new (task, const char *, fw_table_width (table) + 1);
  const char *start = fw_sprintf (task, "%s[", variable);
  for (gsize i = 0, n = 0; i < fw_table_width (table); i++) {
    const char *name = fw_column_name (fw_table_column_at (table, i));
    if (g_str_has_prefix (name, start) && g_str_has_suffix (name, "]"))
      subscripts[n++] = fw_sprintf (task, "%.*s", (int) (strlen (name) - strlen (start) - 1),
                                    name + strlen (start));
  }
  return subscripts;
}

static FwTable *
gather_variables (FwTask *task, const FwTable *table, const char **keep, GError **error)
{
  const char *const *variables = fw_param_texts (task, "variables", NULL);
  const char **subscripts = subscripts_of (task, table, variables[0]);
  const gsize n = g_strv_length ((char **) subscripts);
  GHashTable *known = new_set (task, subscripts);
  g_autoptr (FwTable) result = repeat_rows (task, table, keep, n);
  fw_table_add_column (result, label_column (task, subscripts, "", n, fw_table_rows (table)));
  for (const char *const *variable = variables; *variable; variable++) {
    const char **own = subscripts_of (task, table, *variable);
    gboolean alike = g_strv_length ((char **) own) == n;
    for (gsize i = 0; alike && i < n; i++) {
      alike = g_hash_table_contains (known, own[i]);
      own[i] = fw_sprintf (task, "%s[%s]", *variable, subscripts[i]);
    }
    FwColumn *column = NULL;
    if (!own[0])
      fw_fail (error, "the table has no column such as '%s[1]'", *variable);
    else if (!alike)
      fw_fail (error, "'%s' and '%s' have different subscripts; reshape them apart", variables[0],
               *variable);
    else
      column = gather (task, table, own, n, *variable, error);
    if (!column)
      return NULL;
    fw_table_add_column (result, column);
  }
  return g_steal_pointer (&result);
}

static FwTable *
to_long (FwTask *task, const FwTable *table, const char **keep, GError **error)
{
  if (fw_param (task, "variables"))
    return gather_variables (task, table, keep, error);
  const char *values = fw_param_text (task, "values"), *names = fw_param_text (task, "names");
  const char **gathered = resolve_names (task, table, "columns", error);
  if (!gathered)
    return NULL;
  /* The mark on draws is neither a value nor a key, unless the pipeline names it. */
  g_autoptr (FwTable) unmarked = fw_table_copy (table);
  fw_table_remove_column (unmarked, FW_DIVERGENT);
  gathered = fw_param (task, "columns") ? gathered : other_names (task, unmarked, keep);
  keep = fw_param (task, "keep") ? keep : other_names (task, unmarked, gathered);
  const gsize n = g_strv_length ((char **) gathered), rows = fw_table_rows (table);
  if (n == 0 || g_strv_contains (keep, names) || g_strv_contains (keep, values)) {
    fw_fail (error, n ? "a kept column has the name of `names` or `values`; choose another"
                      : "there is no column to gather");
    return NULL;
  }

  FwColumn *column = gather (task, table, gathered, n, values, error);
  if (!column)
    return NULL;
  FwTable *result = repeat_rows (task, table, keep, n);
  fw_table_add_column (result,
                       label_column (task, gathered, fw_param_text (task, "prefix"), n, rows));
  fw_table_add_column (result, column);
  return result;
}

/* What a filled cell means: the unit and level that all the given rows share. */
static FwMeaning
shared_meaning (const FwColumn *values, const gsize *rows, gsize n)
{
  FwMeaning shared = fw_column_meaning (values, rows[0]);
  for (gsize i = 1; i < n; i++) {
    const FwMeaning here = fw_column_meaning (values, rows[i]);
    shared.unit = g_strcmp0 (here.unit, shared.unit) == 0 ? shared.unit : NULL;
    shared.suffix = g_strcmp0 (here.suffix, shared.suffix) == 0 ? shared.suffix : NULL;
    shared.level = here.level == shared.level ? shared.level : 0;
  }
  return (FwMeaning){ fw_column_unit (values) ? NULL : shared.unit, shared.suffix, shared.level };
}

/* One column of the wide table: the values of the given rows, each in its group's place. */
static FwColumn *
spread (const FwColumn *values, const char *name, const FwIndex *groups, const gsize *rows, gsize n,
        double fill)
{
  g_autofree gsize *row_of = g_new0 (gsize, fw_index_groups (groups)); /* from 1 */
  for (gsize i = 0; i < n; i++)
    row_of[fw_index_group_of (groups, rows[i])] = rows[i] + 1;
  const gboolean text = fw_column_type (values) == FW_TEXT;
  const FwType type = !text && fill - floor (fill) > 0 ? FW_NUMBER : fw_column_type (values);
  const FwMeaning filled = shared_meaning (values, rows, n);
  FwColumn *column = fw_column_new (name, type, fw_column_unit (values));
  for (gsize group = 0; group < fw_index_groups (groups); group++)
    if (row_of[group]) {
      fw_column_add_rows (column, values, &(gsize){ row_of[group] - 1 }, 1);
    } else if (isnan (fill)) {
      fw_column_add_missing (column);
    } else {
      fw_column_set_meaning (column, group, 1, filled);
      if (text)
        fw_column_add_text (column, fw_format (FW_NUMBER, fill).text);
      else
        fw_column_add_number (column, fill);
    }
  if (text && fw_column_numbers (values))
    fw_column_set_numbers_as_typed (column);
  return column;
}

/* The header of the given rows, in which a plus group has its +. */
static const char *
header_of (FwTask *task, const FwColumn *names, const gsize *rows, gsize n)
{
  gboolean plus = FALSE;
  for (gsize i = 0; fw_column_type (names) != FW_TEXT && i < n; i++)
    plus |= fw_column_meaning (names, rows[i]).plus;
  FwFormatted buffer;
  return fw_sprintf (task, "%s%s%s", fw_param_text (task, "prefix"),
                     fw_column_format (names, rows[0], &buffer), plus ? "+" : "");
}

static gboolean
check_spreadable (const FwTask *task, const FwTable *table, const FwColumn *names,
                  const FwColumn *values, const char *const *keep, GError **error)
{
  const gboolean as_typed = fw_column_type (values) == FW_TEXT && fw_column_numbers (values);
  if (fw_param (task, "fill") && fw_column_type (values) > FW_NUMBER && !as_typed)
    return fw_fail (error, "`fill` is a number, and column '%s' is not", fw_column_name (values));
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (fw_column_missing (names, row))
      return fw_fail_row (error, table, row, fw_column_name (names),
                          "the value is missing, so it names no column");
  if (fw_index_groups (fw_table_index (table, FW_NAMES (fw_column_name (names))))
      > MOST_WIDE_COLUMNS)
    return fw_fail (error, "column '%s' would make over %d columns", fw_column_name (names),
                    MOST_WIDE_COLUMNS);

  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_strv_builder_addv (builder, (const char **) keep);
  g_strv_builder_add (builder, fw_column_name (names));
  g_auto (GStrv) keys = g_strv_builder_end (builder);
  return fw_table_check_unique (table, (const char *const *) keys, error);
}

static FwTable *
to_wide (FwTask *task, const FwTable *table, const char **keep, GError **error)
{
  const FwColumn *names = fw_table_require (table, fw_param_text (task, "names"), error);
  const FwColumn *values =
    names ? fw_table_require (table, fw_param_text (task, "values"), error) : NULL;
  if (!values)
    return NULL;
  if (!fw_param (task, "keep"))
    keep = other_names (task, table, FW_NAMES (fw_column_name (names), fw_column_name (values)));
  if (!check_spreadable (task, table, names, values, keep, error))
    return NULL;

  const FwIndex *groups = fw_table_index (table, keep);
  gsize *firsts = fw_new (task, gsize, fw_index_groups (groups));
  for (gsize group = 0; group < fw_index_groups (groups); group++)
    firsts[group] = fw_index_first (groups, group);
  g_autoptr (FwTable) result = take_columns (task, table, keep, firsts, fw_index_groups (groups));
  GHashTable *kept = new_set (task, keep);

  const FwIndex *labels = fw_table_index (table, FW_NAMES (fw_column_name (names)));
  for (gsize label = 0; label < fw_index_groups (labels); label++) {
    gsize n = 0;
    const gsize *rows = fw_index_rows (labels, label, &n);
    const char *name = header_of (task, names, rows, n);
    if (g_hash_table_contains (kept, name)) {
      fw_fail_row (error, table, rows[0], fw_column_name (names),
                   "'%s' is already a column; give a `prefix`", name);
      return NULL;
    }
    fw_table_add_column (result,
                         spread (values, name, groups, rows, n, fw_param_number (task, "fill")));
  }
  return g_steal_pointer (&result);
}

static gboolean
is_to_long (const FwTask *task)
{
  return g_str_equal (fw_param_text (task, "to"), "long");
}

static gboolean
run (FwTask *task, GError **error)
{
  const FwTable *table = fw_input (task, "table");
  const char **keep = resolve_names (task, table, "keep", error);
  FwTable *result =
    keep ? (is_to_long (task) ? to_long : to_wide) (task, table, keep, error) : NULL;
  if (result)
    fw_output_set (task, "table", result);
  return result != NULL;
}

static void
check_variables (FwTask *task, const FwValue *variables)
{
  for (const char *const *other = FW_NAMES ("columns", "values", "prefix"); *other; other++)
    if (fw_param_given (task, *other))
      fw_reject (task, fw_param (task, *other), "'%s' does not apply with 'variables'", *other);
  const char *const *keep = fw_param_texts (task, "keep", NULL),
                    *names = fw_param_text (task, "names");
  const char *const *listed = fw_param_texts (task, "variables", NULL);
  gboolean clash = g_strv_contains (keep, names) || g_strv_contains (listed, names);
  for (; *keep; keep++)
    clash |= g_strv_contains (listed, *keep);
  if (!is_to_long (task) || !fw_param (task, "keep") || !listed[0] || clash)
    fw_reject (task, variables,
               "'variables' needs one name or more, `to: long` and the columns to 'keep'; and no "
               "two of those and 'names' may be the same");
}

static void
check (FwTask *task)
{
  if (fw_param (task, "variables"))
    check_variables (task, fw_param (task, "variables"));
  const char *other_way = is_to_long (task) ? "fill" : "columns";
  if (fw_param (task, other_way))
    fw_reject (task, fw_param (task, other_way), "'%s' does not apply with `to: %s`", other_way,
               fw_param_text (task, "to"));
  if (is_to_long (task) && !fw_param (task, "columns") && !fw_param (task, "variables")
      && !fw_param (task, "keep"))
    fw_reject (task, fw_param (task, "to"),
               "`to: long` needs the 'columns' to gather, or those to 'keep'");
  if (g_str_equal (fw_param_text (task, "names"), fw_param_text (task, "values")))
    fw_reject (task, fw_param (task, "values"), "'names' and 'values' must be different columns");
}

const FwStageType reshape_stage = {
  FW_STAGE ("reshape", "Wide to long, and back"),
  .help = "A wide table has a column for each age, say; a long one has a row for each. Going long, "
          "the gathered columns are converted to one unit, and their headers become numbers if "
          "they all are. Going wide, rows and columns come out in ascending order, and two values "
          "for one cell are an error.",
  .inputs = FW_PORTS ({ "table", "Any table", .open = TRUE }),
  .params = FW_PARAMS (
    { "to", FW_TEXT, "The shape to make", .choices = FW_NAMES ("long", "wide") },
    { "columns", FW_TEXT, "Going long: the columns to gather; by default, all that are not kept",
      .shape = FW_LIST, .distinct = TRUE, .optional = TRUE },
    { "variables", FW_TEXT,
      "Going long: names such as b, whose columns b[1], b[2] and so on each become one column",
      .shape = FW_LIST, .distinct = TRUE, .optional = TRUE },
    { "keep", FW_TEXT,
      "The columns that identify a row of the wide table; by default, all the others",
      .shape = FW_LIST, .distinct = TRUE, .optional = TRUE },
    { "names", FW_TEXT, "The long table's column of headers", .fallback = "name" },
    { "values", FW_TEXT, "The long table's column of values", .fallback = "value" },
    { "prefix", FW_TEXT, "What the wide table's headers start with, such as age_", .fallback = "" },
    { "fill", FW_NUMBER, "Going wide: the value of a cell that has no row; by default, missing",
      .optional = TRUE }),
  .outputs = FW_PORTS ({ "table", "The table in its new shape", .open = TRUE }),
  .yaml = reshape_yaml,
  .check = check,
  .run = run,
};
