/* A cached result must depend on the inputs and the query alone. */
#include "sql.h"

#include <string.h>

static char *
column_key (const char *table, const char *column)
{
  return g_strconcat (table, "\n", column, NULL);
}

static int
authorise (void *data, int action, const char *first, const char *second,
           G_GNUC_UNUSED const char *database, G_GNUC_UNUSED const char *view)
{
  Sandbox *sandbox = data;
  if (action == SQLITE_READ && first && second)
    g_hash_table_add (sandbox->columns_read, column_key (first, second));
  return fw_sqlite_authorise (&sandbox->guard, action, second);
}

static void
sandbox_free (gpointer pointer)
{
  Sandbox *sandbox = pointer;
  fw_sqlite_close (&sandbox->guard);
  g_hash_table_unref (sandbox->columns_read);
  g_free (sandbox);
}

Sandbox *
sandbox_new (FwTask *task)
{
  Sandbox *sandbox = fw_own (task, g_new0 (Sandbox, 1), sandbox_free);
  sandbox->columns_read = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  if (!fw_sqlite_open (&sandbox->guard, ":memory:", SQLITE_OPEN_READWRITE))
    g_error ("SQLite could not start: %s", sqlite3_errmsg (sandbox->guard.db));
  sqlite3_exec (sandbox->guard.db, "PRAGMA journal_mode = OFF; BEGIN", NULL, NULL, NULL);
  sql_add_functions (sandbox->guard.db);
  return sandbox;
}

sqlite3_stmt *
sandbox_prepare (Sandbox *sandbox, const char *query)
{
  sqlite3_stmt *statement = NULL;
  sqlite3_set_authorizer (sandbox->guard.db, authorise, sandbox);
  sqlite3_prepare_v2 (sandbox->guard.db, query, -1, &statement, NULL);
  return statement;
}

gboolean
sandbox_reads (const Sandbox *sandbox, const char *table, const char *column)
{
  g_autofree char *key = column_key (table, column);
  return g_hash_table_contains (sandbox->columns_read, key);
}
