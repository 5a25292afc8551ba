/* What becomes of the cells' meanings. Each distinct one has a number, which is worked out once
 * where a whole column shares it, and by SQL functions where it differs from cell to cell. */
#include "sql.h"

#include <string.h>

typedef struct {
  FwMeaning of; /* its strings are interned */
  gboolean bare;
} Meaning;

static Meaning
meaning_at (const Query *query, gint64 position)
{
  return g_array_index (query->meanings, Meaning,
                        position > 0 && position < query->meanings->len ? position : NO_MEANING);
}

FwMeaning
sql_meaning (const Query *query, gint64 position)
{
  return meaning_at (query, position).of;
}

static gboolean
are_alike (FwMeaning a, FwMeaning b)
{
  return g_strcmp0 (a.unit, b.unit) == 0 && g_strcmp0 (a.suffix, b.suffix) == 0
         && a.level == b.level && !a.plus == !b.plus;
}

static guint
number_of (Query *query, Meaning meaning)
{
  for (guint i = 0; i < query->meanings->len; i++)
    if (meaning_at (query, i).bare == meaning.bare
        && are_alike (sql_meaning (query, i), meaning.of))
      return i;
  meaning.of.unit = g_intern_string (meaning.of.unit);
  meaning.of.suffix = g_intern_string (meaning.of.suffix);
  return g_array_append_val (query->meanings, meaning)->len - 1;
}

static gboolean
same_unit (const char *a, const char *b)
{
  return a == b
         || (a && b
             && (g_ascii_strcasecmp (a, b) == 0
                 || (fw_unit_standard (a) && fw_unit_standard (a) == fw_unit_standard (b))));
}

/* The free words that label estimates, such as "eggs" and "salmon", need not be different units. */
static gboolean
units_clash (const char *a, const char *b)
{
  return a && b && !same_unit (a, b) && fw_unit_standard (a) && fw_unit_standard (b);
}

static double
merge_levels (Rule rule, Meaning a, Meaning b)
{
  const gboolean opposed = rule == RULE_DIFFERENCE || rule == RULE_QUOTIENT;
  if (rule == RULE_SPREAD)
    return 0;
  if (a.of.level > 0 && b.of.level > 0)
    return a.of.level == b.of.level && !opposed ? a.of.level : 0;
  const gboolean arithmetic = rule >= RULE_SUM;
  return arithmetic || (a.of.level > 0 ? b.bare : a.bare) ? a.of.level + b.of.level : 0;
}

static Meaning
merge (Rule rule, Meaning a, Meaning b)
{
  Meaning result = { { .level = merge_levels (rule, a, b) }, a.bare && b.bare };
  if (rule == RULE_PRODUCT || rule == RULE_QUOTIENT) {
    /* A unit times a bare number has been converted by hand, to a unit that is not known. */
    const Meaning scaled = b.bare ? a : b;
    result.bare |= (a.bare || b.bare) && (scaled.of.unit || scaled.of.suffix);
  } else if (rule != RULE_FUNCTION) {
    const FwMeaning x = a.bare ? b.of : a.of, y = b.bare ? a.of : b.of;
    result.of.unit = same_unit (x.unit, y.unit) ? x.unit : NULL;
    result.of.suffix = x.suffix == y.suffix ? x.suffix : NULL;
  }
  if (rule == RULE_EITHER)
    result.of.plus = a.of.plus && b.of.plus;
  else if (rule == RULE_GREATEST || rule == RULE_SUM)
    result.of.plus = a.of.plus || b.of.plus;
  else if (rule == RULE_DIFFERENCE || rule == RULE_QUOTIENT || rule == RULE_PRODUCT)
    result.of.plus = (a.of.plus && b.bare) || (rule == RULE_PRODUCT && b.of.plus && a.bare);
  return result;
}

gboolean
sql_is_bare (const Query *query, const Term *term)
{
  return meaning_at (query, term->meaning).bare;
}

const char *
sql_meaning_text (Query *query, const Term *term)
{
  return term->meaning_sql ? term->meaning_sql : sql_printf (query, "%u", term->meaning);
}

static guint64
bit_of (Query *query, const char *unit)
{
  const char *standard = unit ? fw_unit_standard (unit) : NULL;
  guint bit = 0;
  if (standard && !g_ptr_array_find (query->units, standard, &bit)) {
    bit = query->units->len;
    g_ptr_array_add (query->units, (gpointer) standard);
  }
  return standard ? G_GUINT64_CONSTANT (1) << bit % 64 : 0;
}

void
sql_read_meanings (Query *query, const FwColumn *column, Term *term)
{
  Meaning shared = { fw_column_meaning (column, 0) }, last = shared;
  gboolean any = FALSE;
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    const FwMeaning here = fw_column_meaning (column, row);
    if ((any && are_alike (here, last.of)) || fw_column_missing (column, row))
      continue;
    last = meaning_at (query, number_of (query, (Meaning){ here }));
    shared = any ? merge (RULE_EITHER, shared, last) : last;
    term->units |= bit_of (query, here.unit);
    term->meaning_sql = any ? "" : NULL;
    any = TRUE;
  }
  term->meaning = number_of (query, shared);
  term->unit_of_column = fw_column_unit (column) != NULL;
}

void
sql_merge (Query *query, Rule rule, const Term *a, const Term *b, Term *result)
{
  const Meaning shared =
    merge (rule, meaning_at (query, a->meaning), meaning_at (query, b->meaning));
  const char *cells = a->meaning_sql;
  if (a == b && cells && rule != RULE_EITHER)
    cells = sql_printf (query, "fishway_merge(%d, %s)", rule, cells);
  else if (a != b && (cells || b->meaning_sql))
    cells = sql_printf (query, "fishway_merge(%d, %s, %s)", rule, sql_meaning_text (query, a),
                        sql_meaning_text (query, b));
  result->unit_of_column = shared.of.unit && (a->unit_of_column || b->unit_of_column);
  result->units = rule < RULE_PRODUCT ? a->units | b->units : 0;
  result->meaning = number_of (query, shared);
  result->meaning_sql = cells;
}

void
sql_pool (Query *query, Rule rule, const Term *values, const char *tail, Term *result)
{
  const char *cells = values->meaning_sql ? sql_printf (query, "fishway_pool(%d, %s, %s)%s", rule,
                                                        values->meaning_sql, values->sql, tail)
                                          : NULL;
  sql_merge (query, rule, values, values, result);
  result->meaning_sql = cells;
}

const char *
sql_unlike_units (Query *query, const Term *a, const Term *b)
{
  const char *x = sql_meaning (query, a->meaning).unit, *y = sql_meaning (query, b->meaning).unit;
  return units_clash (x, y) || (a->unit_of_column && b->unit_of_column && !same_unit (x, y))
           ? fw_sprintf (query->task, "%s and %s", x, y)
           : NULL;
}

void
sql_check_units (Query *query, const Node *node, Term *a, const Term *b)
{
  const guint64 units = a->units | b->units;
  if (sql_unlike_units (query, a, b)) {
    sql_refuse_units (query, node, sql_unlike_units (query, a, b));
  } else if (a->units && b->units && units & (units - 1) && (a->meaning_sql || b->meaning_sql)) {
    Term both = { node, a->sql };
    sql_merge (query, RULE_EITHER, a, b, &both);
    sql_guard_units (query, &both, both.meaning_sql);
    a->sql = both.sql;
  }
}

/* The functions give a meaning's number, or where two units meet a text that names them. */
static gboolean
give_clash (sqlite3_context *context, Rule rule, Meaning a, Meaning b)
{
  if (rule >= RULE_PRODUCT || !units_clash (a.of.unit, b.of.unit))
    return FALSE;
  sqlite3_result_text (context, g_strconcat ("values in ", a.of.unit, " and ", b.of.unit, NULL), -1,
                       g_free);
  return TRUE;
}

static Meaning
argument (sqlite3_context *context, sqlite3_value *value)
{
  return meaning_at (sqlite3_user_data (context), sqlite3_value_int64 (value));
}

static void
merge_cells (sqlite3_context *context, int n, sqlite3_value **arguments)
{
  const Rule rule = sqlite3_value_int (arguments[0]);
  const Meaning a = argument (context, arguments[1]), b = argument (context, arguments[n - 1]);
  if (!give_clash (context, rule, a, b))
    sqlite3_result_int64 (context, number_of (sqlite3_user_data (context), merge (rule, a, b)));
}

static void
read_cell (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  Query *query = sqlite3_user_data (context);
  const InputColumn *input = query->columns->pdata[sqlite3_value_int (arguments[0])];
  const gint64 row = sqlite3_value_int64 (arguments[1]);
  if (row > 0)
    sqlite3_result_int64 (
      context, number_of (query, (Meaning){ fw_column_meaning (input->supply.column, row - 1) }));
}

static void
show_plus (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  if (!argument (context, arguments[1]).of.plus
      || sqlite3_value_type (arguments[0]) == SQLITE_NULL) {
    sqlite3_result_value (context, arguments[0]);
    return;
  }
  const FwFormatted number = fw_format (FW_NUMBER, sqlite3_value_double (arguments[0]));
  sqlite3_result_text (context, g_strconcat (number.text, "+", NULL), -1, g_free);
}

/* How many of the values in a group or window have each meaning. */
typedef struct {
  Rule rule;
  guint n;
  gint64 *counts;
} Pool;

static void
change_pool (sqlite3_context *context, sqlite3_value **arguments, int change)
{
  Pool *pool = sqlite3_aggregate_context (context, sizeof (Pool));
  const guint position = sqlite3_value_int (arguments[1]);
  if (!pool || sqlite3_value_type (arguments[2]) == SQLITE_NULL)
    return;
  if (position >= pool->n) {
    pool->counts = g_renew (gint64, pool->counts, position + 1);
    while (pool->n <= position)
      pool->counts[pool->n++] = 0;
  }
  pool->rule = sqlite3_value_int (arguments[0]);
  pool->counts[position] += change;
}

static void
add_to_pool (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  change_pool (context, arguments, 1);
}

static void
drop_from_pool (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  change_pool (context, arguments, -1);
}

static void
give_pool (sqlite3_context *context)
{
  Query *query = sqlite3_user_data (context);
  const Pool *pool = sqlite3_aggregate_context (context, 0);
  Meaning result = { 0 }, stated = { 0 };
  for (guint i = 0, seen = 0; pool && i < pool->n; i++) {
    const Meaning here = meaning_at (query, i);
    if (pool->counts[i] == 0)
      continue;
    if (give_clash (context, pool->rule, stated, here))
      return;
    stated = here.of.unit && fw_unit_standard (here.of.unit) ? here : stated;
    result = merge (pool->rule, seen++ ? result : here, here);
  }
  sqlite3_result_int64 (context, number_of (query, result));
}

static void
finish_pool (sqlite3_context *context)
{
  give_pool (context);
  const Pool *pool = sqlite3_aggregate_context (context, 0);
  g_free (pool ? pool->counts : NULL);
}

void
sql_add_meanings (Query *query)
{
  const Meaning first[] = { [NO_MEANING] = { .bare = FALSE }, [BARE_MEANING] = { .bare = TRUE } };
  query->units = sql_array (query);
  query->meanings = fw_own (query->task, g_array_new (FALSE, FALSE, sizeof (Meaning)),
                            (GDestroyNotify) g_array_unref);
  g_array_append_vals (query->meanings, first, G_N_ELEMENTS (first));
  const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC;
  sqlite3 *db = query->guard.db;
  sqlite3_create_function (db, "fishway_cell", 2, flags, query, read_cell, NULL, NULL);
  sqlite3_create_function (db, "fishway_plus", 2, flags, query, show_plus, NULL, NULL);
  sqlite3_create_function (db, "fishway_merge", -1, flags, query, merge_cells, NULL, NULL);
  sqlite3_create_window_function (db, "fishway_pool", 3, flags, query, add_to_pool, finish_pool,
                                  give_pool, drop_from_pool, NULL);
}
