/* A guard stands around an expression. It sees each value, and converts it or stops the query. */
#include "sql.h"

#include <string.h>

/* The Julian days of the years 1 to 9999. */
static const double first_day = 1721425.5, last_day = 5373484.5;

typedef struct {
  GuardType type;
  Term term, other;
  GHashTable *spellings, *numbers; /* of `term` and of `other`, gathered on first use */
} Guard;

static guint
add_guard (Query *query, Guard guard)
{
  g_ptr_array_add (query->guards, fw_own (query->task, g_memdup2 (&guard, sizeof guard), g_free));
  return query->guards->len - 1;
}

void
sql_guard (Query *query, Term *term, GuardType type, const Term *other)
{
  const guint position = add_guard (query, (Guard){ type, *term, other ? *other : (Term){ 0 } });
  term->sql = sql_printf (query, "fishway_guard(%s, %u)", term->sql, position);
  term->n_parts = 0;
}

void
sql_guard_units (Query *query, Term *term, const char *meaning_sql)
{
  term->sql = sql_printf (query, "fishway_one_unit(%s, %u, %s)", term->sql,
                          add_guard (query, (Guard){ .term = *term }), meaning_sql);
}

void
sql_refuse_units (Query *query, const Node *node, const char *units)
{
  sql_refuse (
    query, node,
    "%s mixes %s, and SQL converts no units; convert one in the query, as in length / 10, "
    "or select rows of one unit",
    node->type == NODE_CORE     ? fw_sprintf (query->task, "a column of the %s", node->word)
    : node->type == NODE_SOURCE ? "the join"
                                : sql_excerpt (query, &(Term){ node }),
    units);
}

static GList *
supplies_of (const Term *term)
{
  return term->supplies ? g_hash_table_get_keys (term->supplies) : NULL;
}

/* "fish.csv:3: column 'length': " for a cell of the term that reads as `text`, or "". */
static const char *
locate (Query *query, const Term *term, const char *text)
{
  for (guint i = 0; term->supplies && i < query->columns->len; i++) {
    const Supply *supply = &((InputColumn *) query->columns->pdata[i])->supply;
    const gsize rows =
      g_hash_table_contains (term->supplies, supply) ? fw_table_rows (supply->table) : 0;
    for (gsize row = 0; row < rows; row++) {
      FwFormatted buffer;
      if (!g_str_equal (fw_column_format (supply->column, row, &buffer), text))
        continue;
      g_autoptr (GError) error = NULL;
      fw_fail_row (&error, supply->table, row, fw_column_name (supply->column), "%s", "");
      return fw_sprintf (query->task, "%s", error->message);
    }
  }
  return "";
}

static void
stop (sqlite3_context *context, const Guard *guard, const char *text, const char *cause)
{
  Query *query = sqlite3_user_data (context);
  sql_refuse (query, guard->term.node, "%s%s", locate (query, &guard->term, text), cause);
  sqlite3_result_error (context, cause, -1);
}

/* Stops with "'text' is `fault`, and the query uses TERM as one; `remedy`". */
static void
stop_misuse (sqlite3_context *context, const Guard *guard, const char *text, const char *fault,
             const char *remedy)
{
  Query *query = sqlite3_user_data (context);
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  stop (context, guard, text,
        fw_sprintf (query->task, "'%s' is not %s, and the query uses %s as one; %s", valid, fault,
                    guard->term.constant ? "it" : sql_excerpt (query, &guard->term), remedy));
}

static gboolean
read_number (const char *text, double *number)
{
  if (fw_parse (FW_NUMBER, text, number))
    return TRUE;
  g_autofree char *trimmed = g_strstrip (g_strdup (text));
  return fw_parse (FW_NUMBER, trimmed, number);
}

/* An integer stays one, as in SQLite's own arithmetic; numbers as typed are all reals. */
static void
give_number (sqlite3_context *context, const Guard *guard, const char *text, double number)
{
  if (strpbrk (text, ".eE") || fabs (number) >= 0x1p63 || guard->term.kinds & KIND_TYPED)
    sqlite3_result_double (context, number);
  else
    sqlite3_result_int64 (context, g_ascii_strtoll (text, NULL, 10));
}

/* The distinct values of a term's supplies: each text as it is spelt, or each number in its plain
 * way. */
static GHashTable *
gather_values (Query *query, const Term *term, gboolean plain)
{
  GHashTable *values = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GList) supplies = supplies_of (term);
  for (const GList *link = supplies; link; link = link->next) {
    const Supply *supply = link->data;
    if (!plain && supply->column && fw_column_type (supply->column) != FW_TEXT)
      continue;
    for (gsize row = 0; row < (supply->column ? fw_column_rows (supply->column) : 1); row++) {
      FwFormatted buffer;
      const char *text =
        supply->column ? fw_column_format (supply->column, row, &buffer) : supply->constant;
      double number = 0;
      if (plain && fw_parse (FW_NUMBER, text, &number)) {
        buffer = fw_format (FW_NUMBER, number);
        text = buffer.text;
      }
      if (!g_hash_table_contains (values, text))
        g_hash_table_add (values, g_strdup (text));
    }
  }
  return fw_own (query->task, values, (GDestroyNotify) g_hash_table_unref);
}

/* Text that spells a number in another way than the plain one. 06 and 2.50 are those numbers. 0012
 * is a code: not 12 where 12 is among the codes too, and otherwise anyone's guess. */
static void
match_padded (sqlite3_context *context, Guard *guard, const char *text, double number)
{
  Query *query = sqlite3_user_data (context);
  if (!guard->spellings) {
    guard->spellings = gather_values (query, &guard->term, FALSE);
    guard->numbers = gather_values (query, &guard->other, TRUE);
  }
  const FwFormatted plain = fw_format (FW_NUMBER, number);
  const gboolean code =
    (text[0] == '0' && g_ascii_isdigit (text[1]) && text[2]) || strpbrk (text, "eE");
  const gboolean twice = g_hash_table_contains (guard->spellings, plain.text);
  if (!code && !twice)
    give_number (context, guard, text, number);
  else if (guard->type == GUARD_KEY)
    return;
  else if (twice || (!guard->other.computed && !g_hash_table_contains (guard->numbers, plain.text)))
    sqlite3_result_text (context, g_strconcat ("'", text, NULL), -1, g_free); /* equals no number */
  else
    stop (context, guard, text,
          fw_sprintf (query->task,
                      "the text '%s' may or may not be the number %s; compare text with text, or "
                      "write CAST(%s AS INTEGER)",
                      text, plain.text, sql_excerpt (query, &guard->term)));
}

/* CAST takes the number that starts a text: rightly of 2SW, but not of 4l.5 or of a word. */
static gboolean
starts_with_only_number (const char *text)
{
  char *end = NULL;
  g_ascii_strtod (text, &end);
  return strpbrk (text, G_CSET_DIGITS) && !strpbrk (end, G_CSET_DIGITS) && !strpbrk (text, "xX");
}

static gboolean
is_moment (Query *query, Guard *guard, const char *text)
{
  double value = 0;
  if (fw_parse (FW_DATETIME, text, &value) || !strpbrk (text, G_CSET_DIGITS))
    return TRUE;
  if (read_number (text, &value))
    return guard->type == GUARD_MOMENT || (value >= first_day && value <= last_day);
  g_autoptr (sqlite3_stmt) trial = sql_prepare (query, "SELECT julianday(?)");
  sqlite3_bind_text (trial, 1, text, -1, SQLITE_STATIC);
  return sqlite3_step (trial) == SQLITE_ROW && sqlite3_column_type (trial, 0) != SQLITE_NULL;
}

static void
guard_time (sqlite3_context *context, Guard *guard, const char *text)
{
  double time = 0;
  const gboolean fits =
    guard->type == GUARD_DATE ? fw_parse (FW_DATETIME, text, &time)
    : guard->type == GUARD_MOMENT || guard->type == GUARD_DAY
      ? is_moment (sqlite3_user_data (context), guard, text)
      : !*text || fw_parse (FW_DATETIME, text, &time) || sql_sorts_as_time (text)
          || (guard->type == GUARD_TIME_WORDS && !strpbrk (text, G_CSET_DIGITS));
  if (!fits)
    stop_misuse (context, guard, text, "a date or a time",
                 "write it in quotes as YYYY-MM-DD HH:MM, or give `read` its `date_format`");
}

static void
guard_text (sqlite3_context *context, Guard *guard, const char *text)
{
  double number = 0;
  const gboolean is_number = read_number (text, &number);
  switch (guard->type) {
  case GUARD_CODE:
  case GUARD_KEY:
    if (is_number
        && (sql_kind_of (text) == KIND_DIGITS || guard->term.kinds & KIND_PART
            || (guard->type == GUARD_CODE && guard->term.kinds & KIND_TYPED)))
      give_number (context, guard, text, number);
    else if (is_number)
      match_padded (context, guard, text, number);
    return;
  case GUARD_TRUTH:
    if (is_number || fw_parse (FW_BOOLEAN, text, &number))
      sqlite3_result_double (context, number);
    else
      stop_misuse (context, guard, text, "true or false",
                   "compare text with text, as in x = 'yes'");
    return;
  default:
    if (!is_number && !(guard->type == GUARD_CAST && starts_with_only_number (text)))
      stop_misuse (context, guard, text, "a number",
                   guard->term.constant
                     ? "write a number, without quotes"
                     : "mend it, leave out its row, or list it in `missing` of `read`");
    else if (guard->type == GUARD_NUMBER)
      give_number (context, guard, text, number);
  }
}

static void
apply_guard (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  const Query *query = sqlite3_user_data (context);
  Guard *guard = query->guards->pdata[sqlite3_value_int (arguments[1])];
  const int type = sqlite3_value_type (arguments[0]);
  sqlite3_result_value (context, arguments[0]);
  if (type == SQLITE_TEXT) {
    const char *text = (const char *) sqlite3_value_text (arguments[0]);
    if (!text)
      sqlite3_result_error_nomem (context);
    else if (guard->type >= GUARD_TIME)
      guard_time (context, guard, text);
    else if (guard->type != GUARD_SPELL)
      guard_text (context, guard, text);
  } else if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
    const double number = sqlite3_value_double (arguments[0]);
    if (guard->type == GUARD_SPELL)
      sqlite3_result_text (context, fw_format (FW_NUMBER, number).text, -1, SQLITE_TRANSIENT);
    else if (guard->type == GUARD_WHOLE && number != floor (number))
      stop (context, guard, fw_format (FW_NUMBER, number).text, REMAINDER_ADVICE);
    else if (guard->type == GUARD_DATE
             || (guard->type == GUARD_DAY && (number < first_day || number > last_day)))
      guard_time (context, guard, fw_format (FW_NUMBER, number).text);
  }
}

static void
require_one_unit (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  Query *query = sqlite3_user_data (context);
  const Guard *guard = query->guards->pdata[sqlite3_value_int (arguments[1])];
  if (sqlite3_value_type (arguments[2]) != SQLITE_TEXT
      || sqlite3_value_type (arguments[0]) == SQLITE_NULL) {
    sqlite3_result_value (context, arguments[0]);
    return;
  }
  sql_refuse_units (query, guard->term.node, (const char *) sqlite3_value_text (arguments[2]));
  sqlite3_result_error (context, "", -1);
}

void
sql_add_guards (Query *query)
{
  const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC;
  sqlite3 *db = query->guard.db;
  query->guards = sql_array (query);
  sqlite3_create_function (db, "fishway_guard", 2, flags, query, apply_guard, NULL, NULL);
  sqlite3_create_function (db, "fishway_one_unit", 3, flags, query, require_one_unit, NULL, NULL);
}
