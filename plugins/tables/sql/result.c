/* A query's result as a table. SQLite's types belong to values, so all are seen before one is
 * chosen. */
#include "sql.h"

#include <string.h>

/* Each row is in one of the two columns, and missing in the other. */
typedef struct {
  FwColumn *numbers, *texts;
  gboolean has_integer, has_real;
  Term term;
  int hidden; /* the position of the column of its cells' meanings, or 0 */
} Values;

static gboolean
add_value (const Query *query, Values *values, sqlite3_stmt *statement, int i, GError **error)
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
  if (values->hidden)
    fw_column_set_meaning (values->numbers, fw_column_rows (values->numbers), 1,
                           sql_meaning (query, sqlite3_column_int64 (statement, values->hidden)));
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
  if (values->term.recoded || (has_text && (has_number || before == FW_TEXT)))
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

/* In a UNION, the unit of the part that SQLite names stands for parts that have none. */
static const char *
choose_unit (const Query *query, const Term *term, const FwColumn *source)
{
  if (term->unit_of_column)
    return sql_meaning (query, term->meaning).unit;
  return source && !(term->units & (term->units - 1)) ? fw_column_unit (source) : NULL;
}

static void
set_meanings (const Query *query, const Values *values, FwColumn *column)
{
  const gsize rows = fw_column_rows (column), run = values->hidden ? 1 : rows;
  const FwMeaning named = fw_column_meaning (column, 0);
  for (gsize row = 0; row < rows; row += run) {
    FwMeaning meaning = values->hidden ? fw_column_meaning (values->numbers, row)
                                       : sql_meaning (query, values->term.meaning);
    /* What the column or its name states need not be said again. */
    if (fw_column_unit (column) || g_strcmp0 (meaning.unit, named.unit) == 0)
      meaning.unit = NULL;
    if (fw_column_unit (column) || g_strcmp0 (meaning.suffix, named.suffix) == 0)
      meaning.suffix = NULL;
    fw_column_set_meaning (column, row, run, meaning);
  }
}

static FwColumn *
make_column (const Query *query, const Values *values, const FwColumn *source)
{
  const FwType type = choose_type (values, source);
  FwColumn *column = fw_column_new (fw_column_name (values->texts), type,
                                    choose_unit (query, &values->term, source));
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
  if (type == FW_TEXT && only (values->term.kinds, KIND_TYPED | KINDS_NUMERIC)
      && values->term.kinds & KIND_TYPED)
    fw_column_set_numbers_as_typed (column);
  set_meanings (query, values, column);
  return column;
}

static void
values_clear (gpointer values)
{
  fw_column_free (((Values *) values)->numbers);
  fw_column_free (((Values *) values)->texts);
}

/* A table with no columns, whose rows have the given origins. */
static FwTable *
outline (const Query *query, const GArray *origins)
{
  g_autoptr (GPtrArray) parts = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  g_autofree gsize *rows = g_new (gsize, origins->len + 1);
  g_autofree gsize *order = g_new (gsize, origins->len + 1);
  gsize placed = 0;
  for (guint k = 0; k < query->inputs->len; k++) {
    const Input *input = &g_array_index (query->inputs, Input, k);
    gsize n = 0;
    for (guint i = 0; i < origins->len; i++) {
      const gsize row = g_array_index (origins, gsize, i) - input->rows_before - 1;
      if (row < fw_table_rows (input->table)) {
        rows[n++] = row;
        order[i] = placed++;
      }
    }
    if (n == 0)
      continue;
    g_autoptr (FwTable) bare = fw_table_copy (input->table);
    while (fw_table_width (bare) > 0)
      fw_table_remove_column (bare, fw_column_name (fw_table_column_at (bare, 0)));
    g_ptr_array_add (parts, fw_table_take (bare, rows, n));
  }
  if (placed == 0)
    return fw_table_new ();

  if (placed < origins->len) { /* some rows were made by the query */
    FwColumn *files = fw_column_new (".file", FW_TEXT, NULL);
    FwColumn *lines = fw_column_new (".line", FW_INTEGER, NULL);
    for (guint i = 0; i < origins->len; i++)
      if (g_array_index (origins, gsize, i) == 0) {
        fw_column_add_text (files, "the query's result");
        fw_column_add_number (lines, i + 1);
        order[i] = placed++;
      }
    FwTable *made = fw_table_new ();
    fw_table_add_column (made, fw_column_alias (lines, "", NULL));
    fw_table_remove_column (made, "");
    fw_table_set_origins (made, files, lines);
    g_ptr_array_add (parts, made);
  }
  g_autoptr (FwTable) stack = fw_table_stack ((gpointer) parts->pdata, parts->len, NULL);
  return fw_table_take (stack, order, origins->len);
}

static gboolean
read_rows (Query *query, sqlite3_stmt *statement, GArray *all, GArray *origins, GError **error)
{
  int status = SQLITE_OK;
  while ((status = fw_sqlite_step (&query->guard, statement)) == SQLITE_ROW) {
    for (guint i = 0; i < all->len; i++)
      if (!add_value (query, &g_array_index (all, Values, i), statement, (int) i, error))
        return FALSE;
    if (origins) {
      const gsize origin = sqlite3_column_int64 (statement, sqlite3_column_count (statement) - 1);
      g_array_append_val (origins, origin);
    }
  }
  if (status == SQLITE_ERROR && query->zoned && fw_sqlite_asked_zone (&query->guard))
    sql_refuse (query, query->zoned, FW_SQLITE_ZONE_REFUSAL);
  return status == SQLITE_DONE || fw_fail (error, "%s", fw_sqlite_message (&query->guard));
}

FwTable *
sql_collect (Query *query, sqlite3_stmt *statement, sqlite3_stmt *written, const Relation *relation,
             GError **error)
{
  const int width = sqlite3_column_count (written);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (Values));
  g_array_set_clear_func (all, values_clear);
  for (int i = 0, hidden = width; i < width; i++) {
    Values values = { fw_column_new ("", FW_NUMBER, NULL),
                      fw_column_new (sqlite3_column_name (written, i), FW_TEXT, NULL) };
    values.term = relation ? relation->columns[i] : (Term){ 0 };
    values.hidden = values.term.meaning_sql ? hidden++ : 0;
    g_array_append_val (all, values);
  }
  g_autoptr (GArray) origins = g_array_new (FALSE, FALSE, sizeof (gsize));
  if (!read_rows (query, statement, all, relation && relation->origin ? origins : NULL, error))
    return NULL;

  g_autoptr (FwTable) table = outline (query, origins);
  for (int i = 0; i < width; i++) {
    fw_table_add_column (table, make_column (query, &g_array_index (all, Values, i),
                                             sql_declared_source (query, written, i)));
    if (fw_table_width (table) <= (gsize) i) {
      fw_fail (error, "the query gives two columns called '%s'; rename one with AS",
               sqlite3_column_name (written, i));
      return NULL;
    }
  }
  return g_steal_pointer (&table);
}
