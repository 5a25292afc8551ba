/* What SQLite's functions, and CAST, need and give. One that is not listed gives the unknown. */
#include "sql.h"

#include <string.h>

static const char aggregates[] = "avg count group_concat json_group_array json_group_object max "
                                 "median min quantile sd string_agg sum total";
static const char summaries[] = "avg median quantile sd sum total";
static const char roundings[] = "abs ceil ceiling floor round trunc";
static const char mathematics[] = "acos acosh asin asinh atan atan2 atanh cos cosh degrees exp ln "
                                  "log10 log2 mod pow power radians sign sin sinh sqrt tan tanh";
static const char counts[] = "count cume_dist dense_rank instr length ntile "
                             "percent_rank pi rank row_number unicode";
static const char texts[] =
  "char format group_concat hex lower ltrim printf quote readable replace "
  "rtrim substr substring trim typeof upper";
static const char of_times[] = "date datetime julianday strftime time unixepoch";

typedef struct {
  Query *query;
  const Node *node;
  Term *terms; /* the arguments, then FILTER and OVER */
  guint n;     /* of arguments */
  const char *tail;
} Call;

Term
sql_coalesce (Query *query, const Node *node, Term *terms, guint n)
{
  Term term = sql_mix (query, node, terms, n, MIX_NO_UNITS);
  const char *cases = "";
  for (guint i = 0; term.meaning_sql && i < n; i++)
    cases = sql_printf (query, "%s WHEN (%s) NOTNULL THEN %s", cases, terms[i].sql,
                        sql_meaning_text (query, &terms[i]));
  term.meaning_sql = term.meaning_sql ? sql_printf (query, "CASE%s END", cases) : NULL;
  return term;
}

static Term
summarise (const Call *call)
{
  const char *name = call->node->word;
  Term *values = call->terms, term = { .kinds = KIND_NUMBER, .computed = TRUE };
  Rule rule = sql_among (name, "sd") ? RULE_SPREAD : RULE_MEAN;
  if (sql_among (name, summaries)) {
    sql_as_number (call->query, values);
  } else {
    sql_as_key (call->query, values, KEY_EXTREME);
    term = *values;
    rule = sql_among (name, "max") ? RULE_GREATEST : RULE_EITHER;
  }
  sql_pool (call->query, rule, values, call->tail, &term);
  term.sql = sql_write (call->query, call->node, call->terms);
  term.node = call->node;
  if (term.meaning_sql && term.units & (term.units - 1))
    sql_guard_units (call->query, &term, term.meaning_sql);
  return term;
}

/* min and max of several values. */
static Term
extreme (const Call *call)
{
  Query *query = call->query;
  sql_compare (query, call->node, TEST_FROM, call->terms, call->terms + 1, call->n - 1);
  Term term = sql_mix (query, call->node, call->terms, call->n, MIX_NO_UNITS);
  const char *cases = sql_write (query, call->node, call->terms);
  for (guint i = 0; term.meaning_sql && i < call->n; i++)
    cases = sql_printf (query, "%s WHEN %s THEN %s", cases, call->terms[i].sql,
                        sql_meaning_text (query, &call->terms[i]));
  term.meaning_sql = term.meaning_sql ? sql_printf (query, "CASE %s END", cases) : NULL;
  return term;
}

/* iif, and the window functions that give a value of another row. The arguments at `first` and, if
 * there is one, at `second` are the values; the same call on their meanings gives the result's. */
static Term
pick (const Call *call, guint first, guint second, Mixing mixing)
{
  Query *query = call->query;
  const guint positions[] = { first, second }, n = second < call->n ? 2 : 1;
  Term values[2];
  for (guint i = 0; i < n; i++)
    values[i] = call->terms[positions[i]];
  Term term = sql_mix (query, call->node, values, n, mixing);
  g_autofree Term *meanings = g_memdup2 (call->terms, call->node->n * sizeof (Term));
  for (guint i = 0; i < n; i++) {
    call->terms[positions[i]] = values[i];
    meanings[positions[i]].sql = sql_meaning_text (query, &values[i]);
  }
  term.meaning_sql = term.meaning_sql ? sql_write (query, call->node, meanings) : NULL;
  return term;
}

/* SQLite gives NULL for a format or a modifier that it does not know. */
static void
check_time_argument (const Call *call, const Term *term, const char *trial, const char *advice)
{
  if (!term->constant || sql_among (term->constant, "localtime utc unixepoch auto julianday"))
    return;
  g_autoptr (sqlite3_stmt) statement = sql_prepare (call->query, trial);
  sqlite3_bind_text (statement, 1, term->constant, -1, SQLITE_STATIC);
  if (*term->constant && sqlite3_step (statement) == SQLITE_ROW
      && sqlite3_column_type (statement, 0) == SQLITE_NULL)
    sql_refuse (call->query, term->node, "%s() does not know '%s'; %s", call->node->word,
                term->constant, advice);
}

static guint
kinds_of_format (const char *format)
{
  if (format && g_regex_match_simple ("^%[YmdjHMSwWs]$", format, 0, 0))
    return KIND_PART;
  if (format
      && g_regex_match_simple ("^%Y-%m-%d([ T](%H|00):(%M|00)(:(%[Sf]|00))?Z?)?$", format, 0, 0))
    return KIND_TIME;
  return format && *format && strpbrk (format + 1, "-/:") ? KIND_WORD : KIND_WORD | KINDS_CODE;
}

static Term
of_time (const Call *call)
{
  const char *name = call->node->word;
  const guint formats = sql_among (name, "strftime");
  const char *format = formats && call->n > 0 ? call->terms->constant : NULL;
  if (format)
    check_time_argument (call, call->terms, "SELECT strftime(?, '2000-01-01')",
                         "its fields include %Y, %m, %d, %j, %H, %M and %S");
  for (guint i = formats + 1; i < call->n; i++) {
    if (!call->terms[i].constant || sql_among (call->terms[i].constant, "utc localtime"))
      call->query->zoned = call->node;
    check_time_argument (call, &call->terms[i], "SELECT julianday('2000-01-01', ?)",
                         "write a modifier such as '+1 day', '-4 hours' or 'start of month'");
  }

  /* A number is a Julian day, unless a modifier says otherwise or only the clock is wanted. */
  Term *time = &call->terms[formats];
  const gboolean day = call->n == formats + 1
                       && (formats ? format && strstr (format, "%Y") : !sql_among (name, "time"));
  if (call->n > formats
      && (time->kinds & (KIND_WORD | KIND_STRAY) || (day && time->kinds & ~KIND_TIME)))
    sql_guard (call->query, time, day ? GUARD_DAY : GUARD_MOMENT, NULL);
  return (Term){ .computed = TRUE,
                 .clock =
                   sql_among (name, "time") || (format && g_str_has_prefix (format, "%H:%M")),
                 .kinds = formats                             ? kinds_of_format (format)
                          : sql_among (name, "date datetime") ? KIND_TIME
                          : sql_among (name, "time")          ? KIND_WORD
                                                              : KIND_NUMBER };
}

static Term
compute (const Call *call)
{
  Term term = { .kinds = KIND_NUMBER, .computed = TRUE };
  for (guint i = 0; i < call->n; i++)
    sql_as_number (call->query, &call->terms[i]);
  const Rule rule = sql_among (call->node->word, "abs")       ? RULE_MEAN
                    : sql_among (call->node->word, roundings) ? RULE_EITHER
                                                              : RULE_FUNCTION;
  sql_merge (call->query, rule, call->terms, call->terms, &term);
  return term;
}

static Term
apply (const Call *call)
{
  Query *query = call->query;
  const char *name = call->node->word;
  if (sql_among (name, of_times))
    return of_time (call);
  const gboolean part = sql_among (name, "year month day day_of_year");
  if (part && !only (call->terms->kinds, KIND_TIME))
    sql_guard (query, call->terms, GUARD_DATE, NULL);
  if (part || sql_among (name, counts))
    return (Term){ .kinds = KIND_NUMBER, .computed = TRUE };
  if (sql_among (name, texts))
    return (Term){ .kinds = KIND_WORD | KINDS_CODE, .computed = TRUE };
  if (call->n == 0)
    return (Term){ .computed = TRUE };
  if (sql_among (name, roundings) || sql_among (name, mathematics))
    return compute (call);
  if (sql_among (name, "min max"))
    return extreme (call);
  if (sql_among (name, "coalesce ifnull"))
    return sql_coalesce (query, call->node, call->terms, call->n);
  if (sql_among (name, "lag lead first_value last_value nth_value likely unlikely likelihood"))
    return pick (call, 0, 2, MIX_NO_UNITS);
  if (sql_among (name, "iif") && call->n == 3) {
    sql_as_condition (query, call->terms);
    return pick (call, 1, 2, MIX_QUANTITIES);
  }
  if (!sql_among (name, "nullif") || call->n != 2)
    return (Term){ .computed = TRUE };
  /* The comparison may convert the value, which must pass as it was. */
  Term term = call->terms[0];
  sql_compare (query, call->node, TEST_EQUAL, call->terms, call->terms + 1, 1);
  term.sql = sql_printf (query, "iif((%s) = (%s), NULL, %s)", call->terms[0].sql,
                         call->terms[1].sql, term.sql);
  return term;
}

Term
sql_call (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  Call call = { query, node, sql_children (scope, node), .tail = "" };
  gboolean window = FALSE;
  for (guint i = 0; i < node->n; i++) {
    window |= is_clause (node->children[i], "over");
    if (node->children[i]->type == NODE_CLAUSE)
      call.tail = sql_list (query, call.tail, " ", call.terms[i].sql);
    else
      call.n++;
  }
  const gboolean extreme_of_rows = sql_among (node->word, "min max") && call.n == 1;
  scope->aggregate |=
    !window
    && (sql_among (node->word, "min max") ? extreme_of_rows : sql_among (node->word, aggregates));

  Term term;
  if (extreme_of_rows || (call.n > 0 && sql_among (node->word, summaries))) {
    term = summarise (&call);
  } else {
    if (node->distinct && call.n > 0)
      sql_as_key (query, call.terms, KEY_GROUP);
    term = apply (&call);
    term.sql = term.sql ? term.sql : sql_write (query, node, call.terms);
  }
  term.constant = NULL;
  term.n_parts = 0;
  return term;
}

Term
sql_cast (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  Term *operand = sql_children (scope, node), term = { .kinds = KIND_NUMBER, .computed = TRUE };
  g_autofree char *type = g_ascii_strdown (node->word, -1);
  if (strstr (type, "blob")) {
    term.kinds = 0;
  } else if (strstr (type, "char") || strstr (type, "clob") || strstr (type, "text")) {
    term.kinds = operand->kinds & ~KINDS_NUMERIC;
    term.kinds |= operand->kinds & KINDS_NUMERIC ? KINDS_CODE | KIND_WORD : 0;
  } else if (operand->kinds & KIND_TIME || strstr (type, "date") || strstr (type, "time")) {
    sql_refuse (query, node,
                "CAST to %s keeps only the year of a date; use date(), datetime() or year()",
                node->word);
  } else if (only (operand->kinds, KIND_TYPED | KINDS_NUMERIC)) {
    sql_as_number (query, operand);
  } else if (operand->kinds & (KIND_WORD | KIND_STRAY)) {
    sql_guard (query, operand, GUARD_CAST, NULL);
  }
  sql_merge (query, RULE_EITHER, operand, operand, &term);
  term.sql = sql_write (query, node, operand);
  return term;
}
