/* The parts of the stage `sql`. */
#pragma once

#include <fishway/plugin.h>
#include <fishway/sqlite.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (sqlite3, sqlite3_close)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (sqlite3_stmt, sqlite3_finalize)

/* sql-tokens.c: the text of a query */

typedef enum { TOKEN_NAME, TOKEN_NUMBER, TOKEN_STRING, TOKEN_SIGN } TokenKind;

typedef struct {
  TokenKind kind;
  gsize offset;
  char *text; /* without its quotes */
} Token;

/* An array of Token, without spaces and comments. */
GArray *sql_tokens (const char *query);
/* Whether there is a token at `position` and it is one of the space-separated `words`, in any case.
 */
gboolean sql_token_is (const GArray *tokens, gssize position, const char *words);
/* The query with every / made exact. */
char *sql_divide_exactly (const char *query, const GArray *tokens);

/* sql-traps.c: what SQLite would answer wrongly without a word */

/* Refuses what is wrong whatever the data. */
void sql_check_text (FwTask *task, const GArray *tokens);
/* Refuses arithmetic on one of the columns that the query reads, where that would misread it. */
gboolean sql_check_column (const GArray *tokens, const FwTable *table, const FwColumn *column,
                           GError **error);

/* sql-sandbox.c: a database that can reach no file, clock or random number */

typedef struct {
  FwSqlite guard;
  GHashTable *columns_read; /* "table\ncolumn" */
} Sandbox;

/* The task owns it. */
Sandbox *sandbox_new (FwTask *task);
/* Prepares the user's SQL, which may only select; nor may any statement after it. */
sqlite3_stmt *sandbox_prepare (Sandbox *sandbox, const char *query);
gboolean sandbox_reads (const Sandbox *sandbox, const char *table, const char *column);

/* sql-functions.c */
void sql_add_functions (sqlite3 *db);

/* sql-result.c */

/* The declared type that tells which of `sources` a column is, and gives it SQLite's affinity. */
char *sql_declared_type (const FwColumn *column, guint position);
/* Steps through the statement. `names` is the query as it was written, and `sources` holds the
 * inputs' columns. */
FwTable *sql_collect (sqlite3_stmt *statement, sqlite3_stmt *names, const GPtrArray *sources,
                      GError **error);
