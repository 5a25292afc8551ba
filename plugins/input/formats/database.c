/* One SELECT on an SQLite file. The result is cached, so it must depend on that file's bytes and
 * the query alone. */
#include "formats/sheet.h"

#include <fishway/sqlite.h>
#include <stdlib.h>
#include <string.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (sqlite3_stmt, sqlite3_finalize)

enum { BYTES_PER_ROW = 50 };

static int
only_select (void *data, int action, G_GNUC_UNUSED const char *first, const char *function,
             G_GNUC_UNUSED const char *schema, G_GNUC_UNUSED const char *view)
{
  /* A view in a file from elsewhere could recurse for ever. */
  if (action != SQLITE_RECURSIVE)
    return fw_sqlite_authorise (data, action, function);
  ((FwSqlite *) data)->refusal = "the query may only select from this database, without recursion";
  return SQLITE_DENY;
}

static gboolean
fail_query (Sheet *sheet, FwSqlite *database)
{
  g_autofree char *cause = g_utf8_make_valid (fw_sqlite_message (database), -1);
  return sheet_fail (sheet, 0, "%s%s", database->refusal ? "" : "the query failed: ", cause);
}

/* Changes that are still in a log beside the file would be missed. */
static gboolean
check_at_rest (Sheet *sheet, const char *path)
{
  for (const char *const *suffix = FW_NAMES ("-wal", "-journal"); *suffix; suffix++) {
    g_autofree char *name = g_strconcat (path, *suffix, NULL);
    g_autoptr (GMappedFile) log = g_mapped_file_new (name, FALSE, NULL);
    /* A journal that is kept after its commit starts with zeros. */
    if (log && g_mapped_file_get_length (log) > 0 && *g_mapped_file_get_contents (log)) {
      sheet_fail (sheet, 0,
                  "the database has changes in its %s file; close the program that writes it",
                  *suffix);
      sheet->reader->error->code = FW_ERROR_MACHINE;
      return FALSE;
    }
  }
  return TRUE;
}

static char *
default_query (Sheet *sheet, FwSqlite *database)
{
  g_autoptr (sqlite3_stmt) tables = NULL;
  sqlite3_prepare_v2 (database->db,
                      "SELECT count(*), group_concat(name, ', '), printf('SELECT * FROM \"%w\"', "
                      "name) FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'",
                      -1, &tables, NULL);
  if (!tables || sqlite3_step (tables) != SQLITE_ROW) {
    fail_query (sheet, database);
    return NULL;
  }
  const int count = sqlite3_column_int (tables, 0);
  if (count == 1)
    return g_strdup ((const char *) sqlite3_column_text (tables, 2));
  g_autofree char *names =
    g_utf8_make_valid (count ? (const char *) sqlite3_column_text (tables, 1) : "none", -1);
  sheet_fail (sheet, 0, "`query` is needed, since the database has %d tables: %s", count, names);
  return NULL;
}

static gboolean
add_text (Sheet *sheet, int position, const char *text, gsize size)
{
  if (!text || !g_utf8_validate_len (text, size, NULL))
    return sheet_fail (sheet, sheet->row.line, "column %d holds binary data, not text",
                       position + 1);
  return sheet_add_cell (sheet, position, text, size, TYPED);
}

static gboolean
add_value (Sheet *sheet, sqlite3_stmt *statement, int position)
{
  const int type = sqlite3_column_type (statement, position);
  if (type == SQLITE_NULL)
    return TRUE;
  if (type == SQLITE_FLOAT) {
    const FwFormatted number = fw_format (FW_NUMBER, sqlite3_column_double (statement, position));
    return sheet_add_cell (sheet, position, number.text, strlen (number.text), EXACT);
  }
  const char *text =
    type == SQLITE_BLOB ? NULL : (const char *) sqlite3_column_text (statement, position);
  return add_text (sheet, position, text, sqlite3_column_bytes (statement, position));
}

static gboolean
scan_query (Sheet *sheet, FwSqlite *database, const char *query)
{
  g_autoptr (sqlite3_stmt) statement = NULL;
  g_autoptr (sqlite3_stmt) second = NULL;
  const char *tail = NULL;
  if (sqlite3_prepare_v2 (database->db, query, -1, &statement, &tail) != SQLITE_OK)
    return fail_query (sheet, database);
  if (!statement || sqlite3_column_count (statement) == 0 || sqlite3_stmt_isexplain (statement)
      || sqlite3_prepare_v2 (database->db, tail, -1, &second, NULL) != SQLITE_OK || second)
    return sheet_fail (sheet, 0, "`query` must be one SELECT");

  const int width = sqlite3_column_count (statement);
  for (int i = 0; i < width; i++) {
    const char *name = sqlite3_column_name (statement, i);
    if (!add_text (sheet, i, name, name ? strlen (name) : 0))
      return FALSE;
  }
  while (sheet_end_row (sheet)) {
    const int status = fw_sqlite_step (database, statement);
    if (status != SQLITE_ROW)
      return status == SQLITE_DONE || fail_query (sheet, database);
    for (int i = 0; i < width; i++)
      if (!add_value (sheet, statement, i))
        return FALSE;
  }
  return FALSE;
}

/* About how many rows the database holds, from its size. */
static double
count_rows (FwSqlite *database)
{
  double bytes = 1;
  for (const char *const *pragma = FW_NAMES ("PRAGMA page_count", "PRAGMA page_size"); *pragma;
       pragma++) {
    g_autoptr (sqlite3_stmt) statement = NULL;
    sqlite3_prepare_v2 (database->db, *pragma, -1, &statement, NULL);
    bytes *= statement && sqlite3_step (statement) == SQLITE_ROW
               ? sqlite3_column_double (statement, 0)
               : 0;
  }
  return bytes / BYTES_PER_ROW;
}

static gboolean
scan_opened (Sheet *sheet, FwSqlite *database)
{
  const char *given = sheet->reader->options->query;
  sqlite3_db_config (database->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
  sqlite3_limit (database->db, SQLITE_LIMIT_LENGTH, 100 * MOST_CELL_BYTES);
  fw_sqlite_limit (database, count_rows (database), 1, "");
  sqlite3_set_authorizer (database->db, only_select, database);
  if (given
      && g_regex_match_simple ("^([^'\"/]|'[^']*'|\"[^\"]*\")*+(?<!\\*)/(?!\\*)", given, 0, 0))
    sheet_remark (sheet, NOTE, 0,
                  "in this query / drops the remainder of integers (7/2 is 3); the stage `sql` "
                  "divides exactly");
  g_autofree char *query = given ? g_strdup (given) : default_query (sheet, database);
  sheet->bare = TRUE;
  return query && scan_query (sheet, database, query);
}

gboolean
scan_database (Sheet *sheet, G_GNUC_UNUSED GBytes *bytes)
{
  g_autofree char *path =
    sheet->file->input->path ? realpath (sheet->file->input->path, NULL) : NULL;
  if (!path)
    return sheet_fail (sheet, 0, "a database must be a file");
  if (!check_at_rest (sheet, path))
    return FALSE;

  FwSqlite database;
  /* As immutable, the file is not locked, and nothing is written beside it. */
  g_autofree char *escaped = g_uri_escape_string (path, "/", FALSE);
  g_autofree char *uri = g_strconcat ("file://", escaped, "?immutable=1", NULL);
  const gboolean going = fw_sqlite_open (&database, uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI)
                           ? scan_opened (sheet, &database)
                           : fail_query (sheet, &database);
  fw_sqlite_close (&database);
  return going;
}
