/* An SQLite connection whose results may be cached: it can read no clock and no random number.
 * It is all inline, so that only a plugin that uses it links SQLite. */
#pragma once

#include <fishway/base.h>
#include <sqlite3.h>

G_BEGIN_DECLS

/* It must not move while it is open. */
typedef struct {
  sqlite3_vfs layer; /* every way of asking for the time ends in this layer's clock */
  char layer_name[40];
  sqlite3 *db;
  const char *refusal; /* why a statement was stopped, if the guard did it */
} FwSqlite;

static inline int
fw_sqlite_refuse_clock (sqlite3_vfs *layer, sqlite3_int64 *now)
{
  FwSqlite *guard = (FwSqlite *) layer;
  guard->refusal =
    "the query cannot read the clock, since its result is cached; pass the date in `vars`";
  sqlite3_interrupt (guard->db);
  *now = 0;
  return SQLITE_ERROR;
}

/* Takes the name and flags of sqlite3_open_v2. Close it even if this fails. */
static inline gboolean
fw_sqlite_open (FwSqlite *guard, const char *name, int flags)
{
  *guard = (FwSqlite){ .layer = *sqlite3_vfs_find (NULL) };
  g_snprintf (guard->layer_name, sizeof guard->layer_name, "fishway-%p", (void *) guard);
  guard->layer.zName = guard->layer_name;
  guard->layer.xCurrentTimeInt64 = fw_sqlite_refuse_clock;
  sqlite3_vfs_register (&guard->layer, FALSE);
  if (sqlite3_open_v2 (name, &guard->db, flags | SQLITE_OPEN_NOMUTEX, guard->layer_name)
      != SQLITE_OK)
    return FALSE;
  /* Otherwise a misspelt "name" is a string. */
  sqlite3_db_config (guard->db, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
  sqlite3_exec (guard->db, "PRAGMA temp_store = MEMORY", NULL, NULL, NULL);
  return TRUE;
}

/* For an authorizer, with its action and fourth argument: allows only a repeatable SELECT. */
static inline int
fw_sqlite_authorise (FwSqlite *guard, int action, const char *function)
{
  if (action == SQLITE_FUNCTION
      && g_strv_contains (FW_NAMES ("random", "randomblob", "load_extension", "fts3_tokenizer"),
                          function))
    guard->refusal = "the query can use no random number and no extension";
  else if (action == SQLITE_SELECT || action == SQLITE_READ || action == SQLITE_FUNCTION
           || action == SQLITE_RECURSIVE)
    return SQLITE_OK;
  else
    guard->refusal = "the query may only select from its inputs";
  return SQLITE_DENY;
}

static inline void
fw_sqlite_close (FwSqlite *guard)
{
  sqlite3_close (guard->db);
  sqlite3_vfs_unregister (&guard->layer);
}

G_END_DECLS
