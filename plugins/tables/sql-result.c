/* A query's result as a table. SQLite's types belong to values, so all are seen before one is
 * chosen. */
#include "sql.h"

#include <string.h>

/* Each row is in one of the two columns, and missing in the other. */
typedef struct {
  FwColumn *numbers, *texts;
  gboolean has_integer, has_real;
} Values;

char *
sql_declared_type (const FwColumn *column, guint position)
{
  const FwType type = fw_column_type (column);
  const char *affinity = type == FW_NUMBER                          ? "REAL"
                         : type == FW_INTEGER || type == FW_BOOLEAN ? "INTEGER"
                                                                    : "TEXT";
  return g_strdup_printf ("%s_%u", affinity, position);
}

/* The input column that a result column passes through, or NULL. */
static const FwColumn *
find_source (sqlite3_stmt *statement, int i, const GPtrArray *sources)
{
  const char *declared = sqlite3_column_decltype (statement, i);
  const char *mark = declared ? strchr (declared, '_') : NULL;
  const guint64 position = mark ? g_ascii_strtoull (mark + 1, NULL, 10) : G_MAXUINT64;
  return position < sources->len ? sources->pdata[position] : NULL;
}

static gboolean
add_value (Values *values, sqlite3_stmt *statement, int i, GError **error)
{
  const int type = sqlite3_column_type (statement, i);
  const gboolean numeric = type == SQLITE_INTEGER || type == SQLITE_FLOAT;
  const double number = numeric ? sqlite3_column_double (statement, i) : (double) NAN;
  if (type == SQLITE_BLOB)
    return fw_fail (error, "column '%s' holds a blob; cast it to text",
                    fw_column_name (values->texts));
  /* An integer too long for a double keeps its digits, as text. */
  const gboolean text = type == SQLITE_TEXT || (type == SQLITE_INTEGER && fabs (number) >= 0x1p53);
  values->has_integer |= type == SQLITE_INTEGER && !text;
  values->has_real |= type == SQLITE_FLOAT;
  fw_column_add_number (values->numbers, text ? (double) NAN : number);
  fw_column_add_text (values->texts,
                      text ? (const char *) sqlite3_column_text (statement, i) : NULL);
  return TRUE;
}

static gboolean
numbers_fit (const Values *values, FwType type)
{
  const double *numbers = fw_column_numbers (values->numbers);
  for (gsize row = 0; row < fw_column_rows (values->numbers); row++) {
    const double x = numbers[row];
    if (!isnan (x)
        && (type == FW_BOOLEAN ? x != 0 && x != 1 : x != floor (x) || fabs (x) >= 0x1p53))
      return FALSE;
  }
  return TRUE;
}

static gboolean
texts_fit (const Values *values, FwType type)
{
  double value = 0;
  for (guint32 code = 1; code < fw_column_levels (values->texts); code++)
    if (!fw_parse (type, fw_column_level (values->texts, code), &value))
      return FALSE;
  return TRUE;
}

static FwType
choose_type (const Values *values, const FwColumn *source)
{
  const FwType before = source ? fw_column_type (source) : 0;
  const gboolean has_number = values->has_integer || values->has_real;
  const gboolean has_text = fw_column_levels (values->texts) > 1;
  if (!has_number && !has_text)
    return before ? before : FW_NUMBER;
  if (has_text && (has_number || before == FW_TEXT))
    return FW_TEXT;
  if (has_text) {
    if (before != FW_DATETIME && texts_fit (values, FW_DATE))
      return FW_DATE;
    return texts_fit (values, FW_DATETIME) ? FW_DATETIME : FW_TEXT;
  }
  if ((before == FW_INTEGER || before == FW_BOOLEAN) && numbers_fit (values, before))
    return before;
  return values->has_real || before == FW_NUMBER ? FW_NUMBER : FW_INTEGER;
}

static FwColumn *
make_column (const Values *values, const FwColumn *source)
{
  const FwType type = choose_type (values, source);
  FwColumn *column =
    fw_column_new (fw_column_name (values->texts), type, source ? fw_column_unit (source) : NULL);
  for (gsize row = 0; row < fw_column_rows (values->texts); row++) {
    const char *text = fw_column_text (values->texts, row);
    double number = fw_column_numbers (values->numbers)[row];
    if (type == FW_TEXT) {
      fw_column_add_text (column,
                          text || isnan (number) ? text : fw_format (FW_NUMBER, number).text);
      continue;
    }
    if (text)
      fw_parse (type, text, &number);
    fw_column_add_number (column, number);
  }
  return column;
}

static void
values_clear (gpointer values)
{
  fw_column_free (((Values *) values)->numbers);
  fw_column_free (((Values *) values)->texts);
}

FwTable *
sql_collect (sqlite3_stmt *statement, sqlite3_stmt *names, const GPtrArray *sources, GError **error)
{
  const int width = sqlite3_column_count (statement);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (Values));
  g_array_set_clear_func (all, values_clear);
  for (int i = 0; i < width; i++) {
    const char *name = sqlite3_column_name (names, i);
    const Values values = { fw_column_new (name, FW_NUMBER, NULL),
                            fw_column_new (name, FW_TEXT, NULL) };
    g_array_append_val (all, values);
  }

  int status = SQLITE_OK;
  while ((status = sqlite3_step (statement)) == SQLITE_ROW)
    for (int i = 0; i < width; i++)
      if (!add_value (&g_array_index (all, Values, i), statement, i, error))
        return NULL;
  if (status != SQLITE_DONE) {
    fw_fail (error, "%s", sqlite3_errmsg (sqlite3_db_handle (statement)));
    return NULL;
  }

  g_autoptr (FwTable) table = fw_table_new ();
  for (int i = 0; i < width; i++) {
    fw_table_add_column (
      table, make_column (&g_array_index (all, Values, i), find_source (statement, i, sources)));
    if (fw_table_width (table) <= (gsize) i) {
      fw_fail (error, "the query gives two columns called '%s'; rename one with AS",
               sqlite3_column_name (names, i));
      return NULL;
    }
  }
  return g_steal_pointer (&table);
}
