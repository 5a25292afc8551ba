/* An SQLite connection whose results may be cached: it can read no clock, time zone or random
 * number. It is all inline, so that only a plugin that uses it links SQLite. */
#pragma once

#include <fishway/text.h>
#include <sqlite3.h>
#include <string.h>
#include <time.h>

G_BEGIN_DECLS

/* It must not move while it is open. */
typedef struct {
  sqlite3_vfs layer; /* every way of asking for the time ends in this layer's clock */
  char layer_name[40];
  sqlite3 *db;
  const char *refusal; /* why a statement was stopped, if the guard did it */
  /* Since 0.2.0: see fw_sqlite_limit. */
  struct {
    double steps, seconds, rows, bytes;
  } most, used;
  double started, bytes_tried;
  const char *remedy;
  char message[240];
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
  /* This makes the modifiers 'localtime' and 'utc' fail wherever they would read the time zone. */
  sqlite3_test_control (SQLITE_TESTCTRL_LOCALTIME_FAULT, 1, NULL);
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

enum { FW_SQLITE_STEPS_BETWEEN_CHECKS = 1000 };

static inline gboolean
fw_sqlite_refuse_size (FwSqlite *guard, double limit, const char *what)
{
  g_snprintf (guard->message, sizeof guard->message,
              "the query needs more than its limit of %s %s; look for a join with no condition or "
              "a recursion with no end%s",
              fw_format_rounded (limit, 3).text, what, guard->remedy ? guard->remedy : "");
  guard->refusal = guard->message;
  return TRUE;
}

/* One step can be slow, as on a text that keeps growing, so time is counted too. */
static inline int
fw_sqlite_count_steps (void *data)
{
  FwSqlite *guard = (FwSqlite *) data;
  guard->used.steps += FW_SQLITE_STEPS_BETWEEN_CHECKS;
  if (guard->used.steps > guard->most.steps)
    return fw_sqlite_refuse_size (guard, guard->most.steps, "steps");
  return (gint64) guard->used.steps % (16 * (gint64) FW_SQLITE_STEPS_BETWEEN_CHECKS) == 0
         && (double) clock () / CLOCKS_PER_SEC - guard->started > guard->most.seconds
         && fw_sqlite_refuse_size (guard, guard->most.seconds, "seconds of processor time");
}

/* Since 0.2.0. Limits what is run from here on. The limits grow with the `rows` that a query can
 * read, and `factor` multiplies them. `remedy` ends a refusal. The one on SQLite's memory holds for
 * the whole process, until the connection is closed. */
static inline void
fw_sqlite_limit (FwSqlite *guard, double rows, double factor, const char *remedy)
{
  guard->most.steps = factor * (1e9 + 500 * rows);
  guard->most.seconds = factor * (40 + 3e-5 * rows);
  guard->most.rows = factor * (1e7 + 10 * rows);
  guard->most.bytes = factor * (2e9 + 1000 * rows);
  guard->started = (double) clock () / CLOCKS_PER_SEC;
  guard->remedy = remedy;
  sqlite3_hard_heap_limit64 (sqlite3_memory_used ()
                             + (sqlite3_int64) MIN (guard->most.bytes, 1e18));
  sqlite3_progress_handler (guard->db, FW_SQLITE_STEPS_BETWEEN_CHECKS, fw_sqlite_count_steps,
                            guard);
}

/* Whether the rows so far can be kept. Their owner would abort if it ran out of memory, so the room
 * that it will need as they grow, and are copied, is tried for here. */
static inline gboolean
fw_sqlite_has_room (FwSqlite *guard)
{
  if (guard->used.bytes <= guard->bytes_tried)
    return TRUE;
  guard->bytes_tried = 1.25 * guard->used.bytes + 1e6;
  g_autofree void *room = g_try_malloc ((gsize) (3 * guard->bytes_tried));
  return room != NULL;
}

/* Since 0.2.0. sqlite3_step, for a caller that keeps every row, after fw_sqlite_limit. */
static inline int
fw_sqlite_step (FwSqlite *guard, sqlite3_stmt *statement)
{
  const int status = sqlite3_step (statement);
  guard->used.rows += status == SQLITE_ROW;
  for (int i = 0; status == SQLITE_ROW && i < sqlite3_column_count (statement); i++)
    guard->used.bytes +=
      16
      + (sqlite3_column_type (statement, i) == SQLITE_TEXT ? sqlite3_column_bytes (statement, i)
                                                           : 0);
  if (guard->used.rows > guard->most.rows)
    fw_sqlite_refuse_size (guard, guard->most.rows, "rows");
  else if (status == SQLITE_NOMEM || guard->used.bytes > guard->most.bytes
           || !fw_sqlite_has_room (guard))
    fw_sqlite_refuse_size (guard, guard->most.bytes / 1e6,
                           "MB of memory, or than the machine gives it");
  return guard->refusal ? SQLITE_ERROR : status;
}

/* Since 0.2.0. Whether the last call failed since it needed the time zone. */
static inline gboolean
fw_sqlite_asked_zone (const FwSqlite *guard)
{
  return strstr (sqlite3_errmsg (guard->db), "local time unavailable") != NULL;
}

#define FW_SQLITE_ZONE_REFUSAL                                                                     \
  "'localtime' and 'utc' depend on the machine's time zone; give an offset such as '-4 hours'"

/* Since 0.2.0. Why the last call failed. */
static inline const char *
fw_sqlite_message (FwSqlite *guard)
{
  if (!guard->refusal && fw_sqlite_asked_zone (guard))
    guard->refusal = FW_SQLITE_ZONE_REFUSAL;
  return guard->refusal ? guard->refusal : sqlite3_errmsg (guard->db);
}

static inline void
fw_sqlite_close (FwSqlite *guard)
{
  sqlite3_hard_heap_limit64 (0);
  sqlite3_soft_heap_limit64 (0);
  sqlite3_test_control (SQLITE_TESTCTRL_LOCALTIME_FAULT, 0, NULL);
  sqlite3_close (guard->db);
  sqlite3_vfs_unregister (&guard->layer);
}

G_END_DECLS
