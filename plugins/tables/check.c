/* Rules that a table must keep before it goes further. Every rule is tried, so one run lists all
 * that is wrong. */
#include "check.yaml.h"

#include <fishway/plugin.h>
#include <string.h>

typedef struct {
  FwTask *task;
  const FwTable *table;
  GPtrArray *breaches;
  GArray *rows; /* that break the rule in hand */
} Audit;

G_GNUC_PRINTF (2, 3)
static void
breach (Audit *audit, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *where =
    fw_table_where_rows (audit->table, (gpointer) audit->rows->data, audit->rows->len);
  g_ptr_array_add (audit->breaches, g_strconcat (text, *where ? ": " : "", where, NULL));
  g_array_set_size (audit->rows, 0);
}

/* Reports the rows gathered, if any, by their count and the first one's value. */
static void
breach_of_values (Audit *audit, const FwColumn *column, const char *fault)
{
  FwFormatted buffer;
  const guint n = audit->rows->len;
  if (n > 0)
    breach (audit, "column '%s' has %u %s %s, %s'%s'", fw_column_name (column), n,
            n == 1 ? "value" : "values", fault, n == 1 ? "" : "such as ",
            fw_column_format (column, g_array_index (audit->rows, gsize, 0), &buffer));
}

/* The cells as `type`. A cell that is none breaks the rule, and is NaN. */
static const double *
values_as (Audit *audit, const FwColumn *column, FwType type)
{
  const FwType own = fw_column_type (column);
  double *values = fw_new (audit->task, double, fw_column_rows (column));
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    FwFormatted buffer;
    if (fw_column_missing (column, row) || own == type
        || (own == FW_INTEGER && type == FW_NUMBER)) {
      values[row] = fw_column_cell (column, row).number;
    } else if (!fw_parse (type, fw_column_format (column, row, &buffer), &values[row])) {
      values[row] = NAN;
      g_array_append_val (audit->rows, row);
    }
  }
  breach_of_values (audit, column,
                    type == FW_NUMBER ? "that cannot be read as a number"
                                      : "that cannot be read as a date");
  return values;
}

/* A limit is a number or a time. 0 if it is neither. */
static FwType
parse_limit (const FwValue *limit, double *value)
{
  const char *text = fw_value_text (limit);
  return !text                                 ? 0
         : fw_parse (FW_NUMBER, text, value)   ? FW_NUMBER
         : fw_parse (FW_DATETIME, text, value) ? FW_DATETIME
                                               : 0;
}

static void
check_range (Audit *audit, const FwColumn *column, const FwValue *rule)
{
  const FwValue *limits[] = { fw_value_get (rule, "min"), fw_value_get (rule, "max") };
  const double *values = NULL;
  for (int upper = 0; upper < 2; upper++) {
    double limit = 0;
    const FwType type = parse_limit (limits[upper], &limit);
    if (!type)
      continue;
    /* A last day is meant to its end. */
    double day = 0;
    if (upper && fw_parse (FW_DATE, fw_value_text (limits[upper]), &day))
      limit = nextafter ((day + 1) * FW_SECONDS_PER_DAY, -HUGE_VAL);
    values = values ? values : values_as (audit, column, type);
    for (gsize row = 0; row < fw_column_rows (column); row++)
      if (upper ? values[row] > limit : values[row] < limit)
        g_array_append_val (audit->rows, row);
    breach_of_values (
      audit, column,
      fw_sprintf (audit->task, "%s %s", upper ? "above" : "below", fw_value_text (limits[upper])));
  }
}

static gboolean
is_allowed (const FwColumn *column, gsize row, const FwValue *allowed)
{
  const FwCell cell = fw_column_cell (column, row);
  for (gsize i = 0; i < fw_value_length (allowed); i++) {
    const char *text = fw_value_text (fw_value_at (allowed, i));
    double value = 0;
    if (cell.text ? g_str_equal (cell.text, text)
                  : fw_parse (fw_column_type (column), text, &value) && value == cell.number)
      return TRUE;
  }
  return FALSE;
}

static void
check_allowed (Audit *audit, const FwColumn *column, const FwValue *allowed)
{
  for (gsize row = 0; allowed && row < fw_column_rows (column); row++)
    if (!fw_column_missing (column, row) && !is_allowed (column, row, allowed))
      g_array_append_val (audit->rows, row);
  breach_of_values (audit, column, "not among those allowed");
}

static void
check_missing (Audit *audit, const FwColumn *column, double greatest_share)
{
  const gsize rows = fw_column_rows (column);
  for (gsize row = 0; row < rows; row++)
    if (fw_column_missing (column, row))
      g_array_append_val (audit->rows, row);
  if (audit->rows->len / (double) rows > greatest_share)
    breach (audit, "column '%s' is missing in %u of %zu rows, and the limit is %g%%",
            fw_column_name (column), audit->rows->len, rows, 100 * greatest_share);
  g_array_set_size (audit->rows, 0);
}

/* A date in the future is a slip, and must not make old data look fresh. */
static void
check_freshness (Audit *audit, const FwColumn *column, double greatest_age)
{
  FwTask *task = audit->task;
  const double now = fw_param (task, "today") ? fw_param_number (task, "today") * FW_SECONDS_PER_DAY
                                              : fw_read_clock (task);
  const double today = floor (now / FW_SECONDS_PER_DAY);
  const double *times = values_as (audit, column, FW_DATETIME);
  double newest = NAN;
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    /* Tomorrow in UTC is already today somewhere. */
    if (floor (times[row] / FW_SECONDS_PER_DAY) > today + 1)
      g_array_append_val (audit->rows, row);
    else
      newest = fmax (newest, floor (times[row] / FW_SECONDS_PER_DAY));
  }
  breach_of_values (audit, column, "in the future");
  if (isnan (newest))
    breach (audit, "column '%s' has no date, so it is not fresh", fw_column_name (column));
  else if (today - newest > greatest_age)
    breach (
      audit,
      "column '%s' is not fresh: its newest date, %s, is %.0f days old, and the limit is %.0f",
      fw_column_name (column), fw_format (FW_DATE, newest).text, today - newest, greatest_age);
}

static gboolean
check_columns (Audit *audit, GError **error)
{
  const FwValue *rules = fw_param (audit->task, "rules");
  for (gsize i = 0; i < fw_value_length (rules); i++) {
    const FwValue *rule = fw_value_at (rules, i);
    const FwColumn *column = fw_table_require (audit->table, fw_value_key (rule), error);
    if (!column)
      return FALSE;
    check_range (audit, column, rule);
    check_allowed (audit, column, fw_value_get (rule, "allowed"));
    check_missing (audit, column, fw_value_number (fw_value_get (rule, "max_missing")));
    if (fw_value_get (rule, "max_age"))
      check_freshness (audit, column, fw_value_number (fw_value_get (rule, "max_age")));
  }
  return TRUE;
}

/* As in SQL, a row with a missing key repeats no other. */
static gboolean
check_unique (Audit *audit, GError **error)
{
  gsize n = 0;
  const char *const *names = fw_param_texts (audit->task, "unique", &n);
  for (gsize k = 0; k < n; k++)
    if (!fw_table_require (audit->table, names[k], error))
      return FALSE;
  const FwIndex *index = n > 0 ? fw_table_index (audit->table, names) : NULL;
  for (gsize group = 0; index && group < fw_index_groups (index); group++) {
    gsize size = 0;
    const gsize *rows = fw_index_rows (index, group, &size);
    gboolean repeated = size > 1;
    for (gsize k = 0; k < n; k++)
      repeated &= !fw_column_missing (fw_table_column (audit->table, names[k]), *rows);
    if (repeated)
      g_array_append_vals (audit->rows, rows, size);
  }
  g_autofree char *list = g_strjoinv (", ", (char **) names);
  if (audit->rows->len > 0)
    breach (audit, "%u rows share their %s with another", audit->rows->len, list);
  return TRUE;
}

static void
check_row_count (Audit *audit)
{
  const gsize rows = fw_table_rows (audit->table);
  const double least = fw_param_number (audit->task, "min_rows"),
               most = fw_param_number (audit->task, "max_rows");
  if ((double) rows < least)
    breach (audit, "the table has %zu rows, and needs %.0f or more", rows, least);
  for (gsize row = isnan (most) ? rows : (gsize) most; row < rows; row++)
    g_array_append_val (audit->rows, row);
  if (audit->rows->len > 0)
    breach (audit, "the table has %zu rows, and may have %.0f; those beyond", rows, most);
}

static gboolean
run (FwTask *task, GError **error)
{
  g_autoptr (GPtrArray) breaches = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (gsize));
  Audit audit = { task, fw_input (task, "table"), breaches, rows };
  check_row_count (&audit);
  if (!check_unique (&audit, error) || !check_columns (&audit, error))
    return FALSE;

  if (breaches->len > 0 && g_str_equal (fw_param_text (task, "action"), "fail")) {
    g_autofree char *list = g_strjoinv ("\n  ", (char **) breaches->pdata);
    return fw_fail (
      error, "%s%s",
      breaches->len > 1 ? fw_sprintf (task, "%u rules are broken:\n  ", breaches->len) : "", list);
  }
  for (guint i = 0; i < breaches->len; i++)
    fw_warn (task, "%s", (const char *) breaches->pdata[i]);
  fw_output_set (task, "table", fw_table_copy (audit.table));
  return TRUE;
}

static gboolean
check_limit (const FwValue *limit, GError **error)
{
  double value = 0;
  return parse_limit (limit, &value)
         || fw_fail (error, "'%s' is neither a number nor a date such as 2021-06-25",
                     fw_value_text (limit));
}

static void
check (FwTask *task)
{
  const FwValue *rules = fw_param (task, "rules");
  if (fw_value_length (rules) + fw_value_length (fw_param (task, "unique")) == 0
      && !fw_param (task, "min_rows") && !fw_param (task, "max_rows"))
    fw_reject (task, NULL,
               "there is nothing to check: give 'rules', 'unique', 'min_rows' or 'max_rows'");
  for (gsize i = 0; i < fw_value_length (rules); i++) {
    const FwValue *rule = fw_value_at (rules, i);
    double least = 0, most = 0;
    const FwType lower = parse_limit (fw_value_get (rule, "min"), &least),
                 upper = parse_limit (fw_value_get (rule, "max"), &most);
    if (lower && upper && (lower != upper || least > most))
      fw_reject (task, fw_value_get (rule, "max"),
                 "'max' must be of the same kind as 'min', and not below it");
  }
}

const FwStageType check_stage = {
  FW_STAGE ("check", "Stops bad data before it reaches the advice, or passes the table on"),
  .help = "Limits are inclusive, and in the column's own unit. A missing value breaks only "
          "`max_missing`.\n"
          "With `max_age` the stage reads the clock, so it runs every time; the stages after it do "
          "not, unless the table has changed.",
  .inputs = FW_PORTS ({ "table", "Any table", .open = TRUE }),
  .params = FW_PARAMS (
    { "rules", FW_RECORD, "What each column named must keep to", .shape = FW_MAP, .optional = TRUE,
      .fields = FW_PARAMS (
        { "min", FW_TEXT, "Least number or date", .optional = TRUE, .check = check_limit },
        { "max", FW_TEXT, "Greatest number or date", .optional = TRUE, .check = check_limit },
        { "allowed", FW_TEXT, "The only values", .shape = FW_LIST, .optional = TRUE },
        { "max_missing", FW_NUMBER, "Greatest share of missing cells", .optional = TRUE,
          .range = ">= 0, <= 1" },
        { "max_age", FW_INTEGER, "Most days from the newest date to today, in UTC",
          .optional = TRUE, .range = ">= 0" }) },
    { "unique", FW_TEXT, "Columns in which no two rows may agree", .shape = FW_LIST,
      .optional = TRUE, .distinct = TRUE },
    { "min_rows", FW_INTEGER, "Fewest rows", .optional = TRUE, .range = ">= 0" },
    { "max_rows", FW_INTEGER, "Most rows", .optional = TRUE, .range = ">= 0, >= min_rows" },
    { "today", FW_DATE, "In place of the clock, to repeat a past run", .optional = TRUE },
    { "action", FW_TEXT, "What a broken rule does", .fallback = "fail",
      .choices = FW_NAMES ("fail", "warn") }),
  .outputs = FW_PORTS ({ "table", "The input, unchanged", .open = TRUE }),
  .yaml = check_yaml,
  .check = check,
  .run = run,
};
