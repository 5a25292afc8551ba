/* One SQLite SELECT over the inputs. */
#include "sql.h"
#include "sql.yaml.h"

#include <string.h>

static void
append_name (GString *sql, const char *before, const char *name)
{
  char *quoted = sqlite3_mprintf ("%s\"%w\"", before, name);
  g_string_append (sql, quoted);
  sqlite3_free (quoted);
}

static gboolean
create_table (sqlite3 *db, const char *name, const FwTable *table, GPtrArray *sources,
              GError **error)
{
  g_autoptr (GString) sql = g_string_new (NULL);
  append_name (sql, "CREATE TABLE ", name);
  for (gsize i = 0; i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    g_autofree char *type = sql_declared_type (column, sources->len);
    append_name (sql, i ? ", " : " (", fw_column_name (column));
    g_string_append_printf (sql, " %s", type);
    g_ptr_array_add (sources, (gpointer) column);
  }
  /* `by` may leave no column, and the rows can still be counted. */
  g_string_append (sql, fw_table_width (table) ? ")" : " (\".row\")");
  return sqlite3_exec (db, sql->str, NULL, NULL, NULL) == SQLITE_OK
         || fw_fail (error, "SQLite cannot hold the input '%s': %s", name, sqlite3_errmsg (db));
}

static void
bind_cell (sqlite3_stmt *insert, int position, const FwColumn *column, gsize row)
{
  const FwCell cell = fw_column_cell (column, row);
  if (cell.text)
    sqlite3_bind_text (insert, position, cell.text, -1, SQLITE_STATIC);
  else if (fw_column_type (column) >= FW_DATE && !isnan (cell.number))
    sqlite3_bind_text (insert, position, fw_format (fw_column_type (column), cell.number).text, -1,
                       SQLITE_TRANSIENT);
  else
    sqlite3_bind_double (insert, position, cell.number); /* NaN is NULL */
}

static gboolean
fill_table (sqlite3 *db, const char *name, const FwTable *table, GError **error)
{
  g_autoptr (GString) sql = g_string_new (NULL);
  append_name (sql, "INSERT INTO ", name);
  g_string_append (sql, " VALUES (?");
  for (gsize i = 1; i < fw_table_width (table); i++)
    g_string_append (sql, ", ?");
  g_autoptr (sqlite3_stmt) insert = NULL;
  sqlite3_prepare_v2 (db, g_string_append_c (sql, ')')->str, -1, &insert, NULL);

  for (gsize row = 0; row < fw_table_rows (table); row++) {
    for (gsize i = 0; i < fw_table_width (table); i++)
      bind_cell (insert, (int) i + 1, fw_table_column_at (table, i), row);
    if (sqlite3_step (insert) != SQLITE_DONE)
      return fw_fail (error, "SQLite cannot hold the input '%s': %s", name, sqlite3_errmsg (db));
    sqlite3_reset (insert);
  }
  return TRUE;
}

/* SQLite's message, with the nearest name and the place in the query. */
static gboolean
fail_query (FwTask *task, const Sandbox *sandbox, const GPtrArray *sources, GError **error)
{
  const char *query = fw_param_text (task, "query"), *message = sqlite3_errmsg (sandbox->guard.db);
  const int offset = sqlite3_error_offset (sandbox->guard.db);
  const char **columns = fw_new (task, const char *, sources->len + 1);
  for (guint i = 0, n = 0; i < sources->len; i++)
    if (!g_strv_contains (columns, fw_column_name (sources->pdata[i])))
      columns[n++] = fw_column_name (sources->pdata[i]);

  g_autofree char *suggestion = NULL;
  const char *subject = strchr (message, ':') ? strchr (message, ':') + 2 : "";
  if (g_str_has_prefix (message, "no such column: "))
    suggestion =
      fw_suggest (strrchr (subject, '.') ? strrchr (subject, '.') + 1 : subject, columns);
  else if (g_str_has_prefix (message, "no such table: "))
    suggestion = fw_suggest (subject, fw_input_names (task));

  int line = 1;
  for (int i = 0; i < offset; i++)
    line += query[i] == '\n';
  return fw_fail (
    error, "%s: %s%s", offset >= 0 ? fw_sprintf (task, "line %d of the query", line) : "the query",
    sandbox->guard.refusal ? sandbox->guard.refusal : message, suggestion ? suggestion : "");
}

/* SQLite tells the source of a compound query's column from one of its parts only. */
static void
warn_of_mixed_units (FwTask *task, const GArray *tokens, const GPtrArray *read,
                     const FwTable *result)
{
  gboolean compound = FALSE;
  for (gssize i = 0; i < tokens->len; i++)
    compound |= sql_token_is (tokens, i, "union");
  for (gsize i = 0; compound && i < fw_table_width (result); i++) {
    const FwColumn *column = fw_table_column_at (result, i);
    const char *unit = fw_column_unit (column);
    for (guint k = 0;
         unit && !fw_value_get (fw_param (task, "units"), fw_column_name (column)) && k < read->len;
         k++) {
      const char *other = fw_column_unit (read->pdata[k]);
      if (fw_unit_converts (unit, other) && !g_str_equal (unit, other)) {
        fw_warn (task,
                 "column '%s' is taken to be in %s, but the UNION also reads '%s' in %s, and SQL "
                 "converts nothing; convert it in the query, and name the result's unit in `units`",
                 fw_column_name (column), unit, fw_column_name (read->pdata[k]), other);
        break;
      }
    }
  }
}

static gboolean
set_units (const FwTask *task, FwTable *table, GError **error)
{
  const FwValue *units = fw_param (task, "units");
  for (gsize i = 0; i < fw_value_length (units); i++) {
    const FwValue *unit = fw_value_at (units, i);
    const FwColumn *column = fw_table_require (table, fw_value_key (unit), error);
    if (!column) {
      g_prefix_error (error, "`units`: ");
      return FALSE;
    }
    fw_table_add_column (table,
                         fw_column_alias (column, fw_column_name (column), fw_value_text (unit)));
  }
  return TRUE;
}

/* Checks the columns that the query reads, and lists them in `read`. */
static gboolean
check_columns (const FwTask *task, const Sandbox *sandbox, const GArray *tokens, GPtrArray *read,
               GError **error)
{
  for (const char *const *name = fw_input_names (task); *name; name++) {
    const FwTable *table = fw_input (task, *name);
    for (gsize i = 0; i < fw_table_width (table); i++) {
      const FwColumn *column = fw_table_column_at (table, i);
      if (!sandbox_reads (sandbox, *name, fw_column_name (column)))
        continue;
      if (!sql_check_column (tokens, table, column, error))
        return FALSE;
      g_ptr_array_add (read, (gpointer) column);
    }
  }
  return TRUE;
}

static gboolean
run (FwTask *task, GError **error)
{
  const char *query = fw_param_text (task, "query");
  Sandbox *sandbox = sandbox_new (task);
  g_autoptr (GPtrArray) sources = g_ptr_array_new ();
  for (const char *const *name = fw_input_names (task); *name; name++)
    if (!create_table (sandbox->guard.db, *name, fw_input (task, *name), sources, error)
        || !fill_table (sandbox->guard.db, *name, fw_input (task, *name), error))
      return FALSE;

  /* The query as written gives the errors and the columns' names; the exact one gives the values.
   */
  g_autoptr (GArray) tokens = sql_tokens (query);
  g_autofree char *exact_query = sql_divide_exactly (query, tokens);
  g_autoptr (sqlite3_stmt) written = sandbox_prepare (sandbox, query);
  g_autoptr (sqlite3_stmt) exact = written ? sandbox_prepare (sandbox, exact_query) : NULL;
  if (!exact)
    return fail_query (task, sandbox, sources, error);
  if (sqlite3_bind_parameter_count (exact) > 0)
    return fw_fail (error,
                    "the query has a placeholder (?, :name, @name); use the pipeline's `vars`");
  g_autoptr (GPtrArray) read = g_ptr_array_new ();
  if (!check_columns (task, sandbox, tokens, read, error))
    return FALSE;

  g_autoptr (FwTable) table = sql_collect (exact, written, sources, error);
  if (sandbox->guard.refusal) {
    g_clear_error (error);
    return fw_fail (error, "%s", sandbox->guard.refusal);
  }
  if (!table || !set_units (task, table, error))
    return FALSE;
  warn_of_mixed_units (task, tokens, read, table);
  fw_output_set (task, "table", g_steal_pointer (&table));
  return TRUE;
}

static void
check (FwTask *task)
{
  g_autoptr (GArray) tokens = sql_tokens (fw_param_text (task, "query"));
  sql_check_text (task, tokens);
}

const FwStageType sql_stage = {
  FW_STAGE ("sql", "Filter, join, derive and aggregate with one SQLite SELECT"),
  .help =
    "Each input is a table under the name that `in` gives it. A column that is passed through "
    "keeps its unit and type; a computed one has no unit unless `units` names it. SQL converts no "
    "units.\n"
    "/ always divides exactly. Write ln or log10, not log. median(x), quantile(x, p) and sd(x) are "
    "added. Dates are ISO 8601 text. The query can reach no file, clock or random number.",
  .any_inputs = TRUE,
  .params = FW_PARAMS ({ "query", FW_TEXT, "One SELECT" },
                       { "units", FW_TEXT, "Units of the result's columns, by name",
                         .shape = FW_MAP, .optional = TRUE }),
  .outputs = FW_PORTS ({ "table", "The result of the query", .open = TRUE }),
  .yaml = sql_yaml,
  .check = check,
  .run = run,
};
