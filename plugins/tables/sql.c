/* One SQLite SELECT over the inputs. sql/sql.h says how it is done. */
#include "sql/sql.h"
#include "sql.yaml.h"

#include <string.h>

/* SQLite's message, with the nearest name and the place in the query. */
static gboolean
fail_query (const Query *query, GError **error)
{
  FwTask *task = query->task;
  const char *message = sqlite3_errmsg (query->guard.db);
  const int offset = sqlite3_error_offset (query->guard.db);
  const char **columns = fw_new (task, const char *, query->columns->len + 1);
  for (guint i = 0, n = 0; i < query->columns->len; i++) {
    const char *name = fw_column_name (((InputColumn *) query->columns->pdata[i])->supply.column);
    if (!g_strv_contains (columns, name))
      columns[n++] = name;
  }

  g_autofree char *suggestion = NULL;
  const char *subject = strchr (message, ':') ? strchr (message, ':') + 2 : "";
  if (g_str_has_prefix (message, "no such column: "))
    suggestion =
      fw_suggest (strrchr (subject, '.') ? strrchr (subject, '.') + 1 : subject, columns);
  else if (g_str_has_prefix (message, "no such table: "))
    suggestion = fw_suggest (subject, fw_input_names (task));

  const char *place = offset >= 0 ? fw_sprintf (task, "line %d of the query",
                                                sql_line (query->text, query->text + offset))
                                  : "the query";
  return fw_fail (error, "%s: %s%s", place, query->guard.refusal ? query->guard.refusal : message,
                  suggestion ? suggestion : "");
}

static gboolean
set_units (const FwTask *task, FwTable *table, GError **error)
{
  const FwValue *units = fw_param (task, "units");
  for (gsize i = 0; i < fw_value_length (units); i++) {
    const FwValue *unit = fw_value_at (units, i);
    const FwColumn *column = fw_table_column (table, fw_value_key (unit));
    if (!column) {
      g_autofree const char **names = g_new0 (const char *, fw_table_width (table) + 1);
      for (gsize k = 0; k < fw_table_width (table); k++)
        names[k] = fw_column_name (fw_table_column_at (table, k));
      g_autofree char *suggestion = fw_suggest (fw_value_key (unit), names);
      return fw_fail (error, "`units`: the table has no column '%s'%s", fw_value_key (unit),
                      suggestion);
    }
    fw_table_add_column (table,
                         fw_column_alias (column, fw_column_name (column), fw_value_text (unit)));
  }
  return TRUE;
}

/* NULL if the query is refused, or the analysis cannot follow it, or SQLite cannot take the new
 * text, as when hidden columns would pass its limit on columns. */
static sqlite3_stmt *
prepare_rewritten (Query *query, const Node *tree, sqlite3_stmt *written, const Relation **relation)
{
  query->lost = FALSE;
  query->effort = 0;
  *relation = sql_select (&(Scope){ query }, tree, NULL, TRUE);
  if (query->lost || query->guard.refusal || (int) (*relation)->n != sqlite3_column_count (written))
    return NULL;
  return sql_prepare (query, (*relation)->sql);
}

static gboolean
has_twins (const Query *query)
{
  for (guint i = 0; i < query->columns->len; i++)
    if (((InputColumn *) query->columns->pdata[i])->twin)
      return TRUE;
  return FALSE;
}

/* A query is never refused for being hard to follow: it runs with as much help as can be given. */
static sqlite3_stmt *
prepare (Query *query, sqlite3_stmt *written, const Relation **relation)
{
  sql_add_guards (query);
  sql_add_meanings (query);
  const Node *tree = sql_parse (query->task, query->tokens);
  for (int tracing = TRUE; tree && tracing >= FALSE; tracing--) {
    query->tracing = tracing;
    sqlite3_stmt *statement = prepare_rewritten (query, tree, written, relation);
    if (statement && !tracing)
      fw_note (query->task, "the rows of this query could not be traced, so they lose their lines, "
                            "and any units, levels and plus groups that differ from row to row");
    if (statement || query->guard.refusal)
      return statement;
  }
  if (has_twins (query)) {
    query->guard.refusal = "two columns differ only in case; rename one in `columns`";
    return NULL;
  }
  fw_note (query->task, "this query could not be followed, so its types and units are not checked, "
                        "and its rows lose their lines, levels and plus groups");
  *relation = NULL;
  query->lost = FALSE;
  query->effort = 0;
  return sql_prepare (query, sql_write (query, &(Node){ .end = query->tokens->len }, NULL));
}

static gboolean
run (FwTask *task, GError **error)
{
  Query *query = sql_open (task, error);
  if (!query)
    return FALSE;
  /* The query as written gives the errors, and the columns' names and types. */
  g_autoptr (sqlite3_stmt) written = sql_prepare (query, query->text);
  if (!written)
    return fail_query (query, error);
  if (sqlite3_bind_parameter_count (written) > 0)
    return fw_fail (error,
                    "the query has a placeholder (?, :name, @name); use the pipeline's `vars`");

  const Relation *relation = NULL;
  g_autoptr (sqlite3_stmt) statement = prepare (query, written, &relation);
  if (!statement)
    return fw_fail (error, "%s", fw_sqlite_message (&query->guard));
  g_autoptr (FwTable) table = sql_collect (query, statement, written, relation, error);
  if (!table || !set_units (task, table, error))
    return FALSE;
  fw_output_set (task, "table", g_steal_pointer (&table));
  return TRUE;
}

const FwStageType sql_stage = {
  FW_STAGE ("sql", "Filter, join, derive and aggregate with one SQLite SELECT"),
  .help =
    "Each input is a table under the name that `in` gives it. A column that is passed through "
    "keeps its unit and type, and its sum, mean or quantile keeps the unit. A product has no unit "
    "unless `units` names it. SQL converts no units, and refuses to mix them.\n"
    "/ always divides exactly. Write ln or log10, not log. median(x), quantile(x, p), sd(x), "
    "year(d), month(d), day(d), day_of_year(d) and readable(x) are added. Dates are ISO 8601 text, "
    "and compare as times. The query can reach no file, clock, time zone or random number.",
  .any_inputs = TRUE,
  .params = FW_PARAMS ({ "query", FW_TEXT, "One SELECT" },
                       { "units", FW_TEXT, "Units of the result's columns, by name",
                         .shape = FW_MAP, .optional = TRUE },
                       { "limit_factor", FW_NUMBER,
                         "Multiplies the limits on the query's steps, time, rows and memory",
                         .fallback = "1", .range = "> 0, <= 1000000" }),
  .outputs = FW_PORTS ({ "table", "The result of the query", .open = TRUE }),
  .yaml = sql_yaml,
  .check = sql_check_text,
  .run = run,
};
