/* A cached result must depend on the inputs and the query alone. */
#include "sql.h"

#include <string.h>

/* Every way of asking for the time ends in the file system layer's clock, so the sandbox has a
 * layer of its own. */
typedef struct {
  sqlite3_vfs vfs;
  Sandbox sandbox;
} Private;

static int
refuse_clock (sqlite3_vfs *vfs, sqlite3_int64 *now)
{
  Sandbox *sandbox = &((Private *) vfs)->sandbox;
  sandbox->refusal =
    "the query cannot read the clock, since its result is cached; pass the date in `vars`";
  sqlite3_interrupt (sandbox->db);
  *now = 0;
  return SQLITE_ERROR;
}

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
  if (action == SQLITE_FUNCTION
      && (g_str_has_prefix (second, "random") || g_str_equal (second, "load_extension")
          || g_str_equal (second, "fts3_tokenizer"))) {
    sandbox->refusal = "the query can use no random number and no extension";
    return SQLITE_DENY;
  }
  if (action == SQLITE_SELECT || action == SQLITE_READ || action == SQLITE_FUNCTION
      || action == SQLITE_RECURSIVE)
    return SQLITE_OK;
  sandbox->refusal = "the query may only select from its inputs";
  return SQLITE_DENY;
}

static void
private_free (gpointer pointer)
{
  Private *private = pointer;
  sqlite3_close (private->sandbox.db);
  sqlite3_vfs_unregister (&private->vfs);
  g_hash_table_unref (private->sandbox.columns_read);
  g_free (private);
}

Sandbox *
sandbox_new (FwTask *task)
{
  Private *private = fw_own (task, g_new0 (Private, 1), private_free);
  private->vfs = *sqlite3_vfs_find (NULL);
  private->vfs.zName = "fishway-sandbox";
  private->vfs.xCurrentTimeInt64 = refuse_clock;
  sqlite3_vfs_register (&private->vfs, FALSE);

  Sandbox *sandbox = &private->sandbox;
  sandbox->columns_read = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  if (sqlite3_open_v2 (":memory:", &sandbox->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                       private->vfs.zName)
      != SQLITE_OK)
    g_error ("SQLite could not start: %s", sqlite3_errmsg (sandbox->db));
  /* Otherwise a misspelt "name" is a string. */
  sqlite3_db_config (sandbox->db, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
  sqlite3_exec (sandbox->db, "PRAGMA temp_store = MEMORY; PRAGMA journal_mode = OFF; BEGIN", NULL,
                NULL, NULL);
  sql_add_functions (sandbox->db);
  return sandbox;
}

sqlite3_stmt *
sandbox_prepare (Sandbox *sandbox, const char *query)
{
  sqlite3_stmt *statement = NULL;
  sqlite3_set_authorizer (sandbox->db, authorise, sandbox);
  sqlite3_prepare_v2 (sandbox->db, query, -1, &statement, NULL);
  return statement;
}

gboolean
sandbox_reads (const Sandbox *sandbox, const char *table, const char *column)
{
  g_autofree char *key = column_key (table, column);
  return g_hash_table_contains (sandbox->columns_read, key);
}
