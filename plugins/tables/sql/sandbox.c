/* The inputs as a database. A cached result must depend on them and the query alone. */
#include "sql.h"

#include <string.h>

static void
append_name (GString *sql, const char *before, const char *name)
{
  char *quoted = sqlite3_mprintf ("%s\"%w\"", before, name);
  g_string_append (sql, quoted);
  sqlite3_free (quoted);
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

/* The declared type gives a column SQLite's affinity, and tells which of the inputs' it is. */
static void
declare_column (GString *sql, const FwColumn *column, guint position)
{
  const FwType type = fw_column_type (column);
  const char *affinity = type == FW_NUMBER                          ? "REAL"
                         : type == FW_INTEGER || type == FW_BOOLEAN ? "INTEGER"
                                                                    : "TEXT";
  g_string_append_printf (sql, " %s_%u%s", affinity, position,
                          type == FW_DATETIME ? " COLLATE fishway_times" : "");
}

const FwColumn *
sql_declared_source (const Query *query, sqlite3_stmt *statement, int i)
{
  const char *declared = sqlite3_column_decltype (statement, i);
  const char *mark = declared ? strchr (declared, '_') : NULL;
  const guint64 position = mark ? g_ascii_strtoull (mark + 1, NULL, 10) : G_MAXUINT64;
  return position < query->columns->len
           ? ((InputColumn *) query->columns->pdata[position])->supply.column
           : NULL;
}

static gboolean
create_table (Query *query, const Input *input)
{
  g_autoptr (GString) sql = g_string_new (NULL);
  g_autoptr (GHashTable) names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  append_name (sql, "CREATE TABLE ", input->name);
  for (gsize i = 0; i < fw_table_width (input->table); i++) {
    InputColumn *column = fw_new (query->task, InputColumn, 1);
    column->supply = (Supply){ input->table, fw_table_column_at (input->table, i) };
    const char *name = fw_column_name (column->supply.column);
    /* SQL ignores the case of names. A query that uses neither of N and n can still run. */
    char *lower = g_ascii_strdown (name, -1);
    InputColumn *twin = g_hash_table_lookup (names, lower);
    g_hash_table_insert (names, lower, column);
    if (twin) {
      twin->twin = name;
      column->twin = fw_column_name (twin->supply.column);
    }
    append_name (sql, i ? ", " : " (", twin ? fw_sprintf (query->task, "%s:%zu", name, i) : name);
    declare_column (sql, column->supply.column, query->columns->len);
    g_ptr_array_add (query->columns, column);
  }
  /* `by` may leave no column, and the rows can still be counted. */
  g_string_append (sql, fw_table_width (input->table) ? ")" : " (\".row\")");
  return sqlite3_exec (query->guard.db, sql->str, NULL, NULL, NULL) == SQLITE_OK;
}

static gboolean
fill_table (sqlite3 *db, const Input *input)
{
  const FwTable *table = input->table;
  g_autoptr (GString) sql = g_string_new (NULL);
  append_name (sql, "INSERT INTO ", input->name);
  g_string_append (sql, " VALUES (?");
  for (gsize i = 1; i < fw_table_width (table); i++)
    g_string_append (sql, ", ?");
  g_autoptr (sqlite3_stmt) insert = NULL;
  if (sqlite3_prepare_v2 (db, g_string_append_c (sql, ')')->str, -1, &insert, NULL) != SQLITE_OK)
    return FALSE;

  for (gsize row = 0; row < fw_table_rows (table); row++) {
    for (gsize i = 0; i < fw_table_width (table); i++)
      bind_cell (insert, (int) i + 1, fw_table_column_at (table, i), row);
    if (sqlite3_step (insert) != SQLITE_DONE)
      return FALSE;
    sqlite3_reset (insert);
  }
  return TRUE;
}

static int
authorise (void *guard, int action, G_GNUC_UNUSED const char *first, const char *second,
           G_GNUC_UNUSED const char *database, G_GNUC_UNUSED const char *view)
{
  return fw_sqlite_authorise (guard, action, second);
}

static void
query_free (gpointer pointer)
{
  Query *query = pointer;
  fw_sqlite_close (&query->guard);
  g_array_unref (query->tokens);
  g_array_unref (query->inputs);
  g_free (query);
}

Query *
sql_open (FwTask *task, GError **error)
{
  Query *query = fw_own (task, g_new0 (Query, 1), query_free);
  query->task = task;
  query->text = fw_param_text (task, "query");
  query->tokens = sql_tokens (query->text);
  query->inputs = g_array_new (FALSE, FALSE, sizeof (Input));
  query->columns = sql_array (query);
  if (!fw_sqlite_open (&query->guard, ":memory:", SQLITE_OPEN_READWRITE)) {
    fw_fail (error, "SQLite could not start: %s", sqlite3_errmsg (query->guard.db));
    return NULL;
  }
  sqlite3 *db = query->guard.db;
  sqlite3_exec (db, "PRAGMA journal_mode = OFF; BEGIN", NULL, NULL, NULL);
  sql_add_functions (db);
  sql_add_collations (db);

  gsize rows = 0;
  for (const char *const *name = fw_input_names (task); *name; name++) {
    const Input input = { *name, fw_input (task, *name), rows, query->columns->len };
    g_array_append_val (query->inputs, input);
    rows += fw_table_rows (input.table);
    if (!create_table (query, &input) || !fill_table (db, &input)) {
      fw_fail (error, "SQLite cannot hold the input '%s': %s", *name, sqlite3_errmsg (db));
      return NULL;
    }
  }
  sqlite3_set_authorizer (db, authorise, &query->guard);
  fw_sqlite_limit (&query->guard, (double) rows, fw_param_number (task, "limit_factor"),
                   ", or raise `limit_factor`");
  return query;
}

sqlite3_stmt *
sql_prepare (Query *query, const char *sql)
{
  sqlite3_stmt *statement = NULL;
  sqlite3_prepare_v2 (query->guard.db, sql, -1, &statement, NULL);
  return statement;
}

guint
sql_kind_of (const char *text)
{
  double value = 0;
  if (!fw_parse (FW_NUMBER, text, &value))
    return fw_parse (FW_DATETIME, text, &value) ? KIND_TIME : KIND_WORD;
  const gboolean whole = *text != '0' && !text[strspn (text, G_CSET_DIGITS)] && value < 0x1p63;
  return whole || g_str_equal (fw_format (FW_NUMBER, value).text, text) ? KIND_DIGITS : KIND_PADDED;
}

/* A column with no value has whatever type, and so no kind. */
static guint
kinds_of_column (const FwColumn *column)
{
  gsize row = 0;
  while (row < fw_column_rows (column) && fw_column_missing (column, row))
    row++;
  const FwType type = fw_column_type (column);
  if (row == fw_column_rows (column))
    return 0;
  if (type != FW_TEXT)
    return type == FW_BOOLEAN ? KIND_BOOLEAN : type >= FW_DATE ? KIND_TIME : KIND_NUMBER;
  if (fw_column_numbers (column))
    return KIND_TYPED;
  guint kinds = 0;
  for (guint32 code = 1; code < fw_column_levels (column); code++)
    kinds |= sql_kind_of (fw_column_level (column, code));
  /* What was read as text stays text, though some of it spells times. */
  if (kinds & KIND_TIME)
    kinds = (kinds & ~KIND_TIME) | KIND_WORD;
  return kinds | (kinds & KIND_WORD && fw_column_find_stray (column) >= 0 ? KIND_STRAY : 0);
}

Term
sql_input_term (Query *query, InputColumn *input)
{
  Term *term = &input->term;
  if (!term->supplies) {
    term->supplies =
      fw_own (query->task, g_hash_table_new (NULL, NULL), (GDestroyNotify) g_hash_table_unref);
    g_hash_table_add (term->supplies, &input->supply);
    term->kinds = kinds_of_column (input->supply.column);
    sql_read_meanings (query, input->supply.column, term);
  }
  return *term;
}
