/* Constants, operators, CASE and subqueries. */
#include "sql.h"

#include <string.h>

Term *
sql_children (Scope *scope, const Node *node)
{
  Term *terms = fw_new (scope->query->task, Term, node->n + 1);
  for (guint i = 0; i < node->n; i++)
    terms[i] = sql_expression (scope, node->children[i]);
  return terms;
}

static Term
literal (Query *query, const Node *node)
{
  const TokenKind kind = g_array_index (query->tokens, Token, node->first).kind;
  Term term = { .meaning = BARE_MEANING, .null = kind == TOKEN_WORD };
  term.sql = sql_write (query, node, NULL);
  if (kind != TOKEN_NUMBER && kind != TOKEN_STRING)
    return term;
  term.constant = node->word;
  term.kinds = kind == TOKEN_NUMBER ? KIND_NUMBER : sql_kind_of (node->word);
  Supply *supply = fw_new (query->task, Supply, 1);
  supply->constant = node->word;
  term.supplies =
    fw_own (query->task, g_hash_table_new (NULL, NULL), (GDestroyNotify) g_hash_table_unref);
  g_hash_table_add (term.supplies, supply);
  return term;
}

static Term
brackets (Scope *scope, const Node *node)
{
  Term *parts = sql_children (scope, node);
  Term term = node->n == 1
                ? parts[0]
                : (Term){ .parts = parts, .n_parts = node->n, .open = "(", .close = ")" };
  term.sql = sql_write (scope->query, node, parts);
  return term;
}

/* Its columns are its `parts`. Hidden ones are left behind by selecting from it. */
static Term
subquery (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  const Node *select = node->children[0];
  if (select->type == NODE_SOURCE) { /* IN table */
    Node *made = fw_new (query->task, Node, 3), **links = fw_new (query->task, Node *, 3);
    links[0] = &made[1];
    links[1] = &made[2];
    links[2] = node->children[0];
    made[0] = (Node){ NODE_SELECT, node->first, node->end, .children = links, .n = 1 };
    made[1] = (Node){ NODE_CORE, node->first, node->end, "", .children = links + 1, .n = 2 };
    made[2] = (Node){ NODE_ITEM, node->first, node->end };
    select = made;
  }
  const Relation *relation = sql_select (scope, select, NULL, FALSE);
  Term term = relation->n == 1 ? relation->columns[0] : (Term){ 0 };
  term.n_parts = relation->n;
  term.parts = fw_new (query->task, Term, relation->n + 1);
  term.open = sql_printf (query, "(WITH \".\"(%s) AS (%s) SELECT ",
                          sql_column_list (query, relation), relation->sql);
  term.close = " FROM \".\")";
  term.sql = sql_printf (query, "(%s)", relation->sql);
  for (guint i = 0; i < relation->n; i++) {
    term.parts[i] = relation->columns[i];
    term.parts[i].node = node;
    if (g_steal_pointer (&term.parts[i].meaning_sql))
      term.sql = sql_printf (query, "%s%s%s", term.open,
                             sql_join (query, relation->columns, relation->n), term.close);
  }
  if (term.meaning_sql)
    term.meaning_sql = sql_printf (query, "%s%s%s", term.open, term.meaning_sql, term.close);
  return term;
}

static void
compare_with_set (Query *query, const Node *node, Term *subject, Term *set, const Node *list)
{
  if (list->type == NODE_BRACKETS) {
    sql_compare (query, node, TEST_EQUAL, subject, set->parts, set->n_parts);
    set->sql = sql_write (query, list, set->parts);
  } else if (set->n_parts == 1) {
    const char *before = set->parts->sql;
    sql_compare (query, node, TEST_EQUAL, subject, set->parts, 1);
    if (set->parts->sql != before)
      set->sql = sql_printf (query, "%s%s%s", set->open, set->parts->sql, set->close);
  } else {
    sql_compare (query, node, TEST_EQUAL, subject, set, 1);
  }
}

static Term
arithmetic (Query *query, const Node *node, Term *terms)
{
  Term term = { .kinds = KIND_NUMBER, .computed = TRUE };
  const char sign = *node->word;
  if (sign == '-' && node->n == 2 && node->end - node->first == 5
      && g_regex_match_simple ("^\\d{4}-\\d\\d?-\\d\\d?$", sql_typed (query, node), 0, 0))
    sql_refuse (query, node, "%s is a subtraction; put a date in quotes", sql_typed (query, node));
  for (guint i = 0; i < node->n; i++) {
    sql_as_number (query, &terms[i]);
    if (sign == '%' && (!terms[i].constant || strchr (terms[i].constant, '.')))
      sql_guard (query, &terms[i], GUARD_WHOLE, NULL);
  }
  if (node->n == 1) {
    sql_merge (query, RULE_DIFFERENCE, &(Term){ .meaning = BARE_MEANING }, terms, &term);
  } else if (sign == '+' || sign == '-') {
    sql_check_units (query, node, &terms[0], &terms[1]);
    sql_merge (query, sign == '+' ? RULE_SUM : RULE_DIFFERENCE, &terms[0], &terms[1], &term);
  } else if (sign == '*' || sign == '/') {
    sql_merge (query, sign == '*' ? RULE_PRODUCT : RULE_QUOTIENT, &terms[0], &terms[1], &term);
  }
  return term;
}

static Term
operation (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  const char *word = node->word;
  Term *terms = fw_new (query->task, Term, node->n);
  for (guint i = 0; i < node->n; i++) {
    const Node *child = node->children[i];
    terms[i] = i == 1 && sql_among (word, "in") && child->type == NODE_BRACKETS
                 ? (Term){ .parts = sql_children (scope, child), .n_parts = child->n }
                 : sql_expression (scope, child);
  }

  Term term = { .kinds = KIND_BOOLEAN, .computed = TRUE };
  if (sql_among (word, "collate") || (node->n == 1 && *word == '+')) {
    term = terms[0];
    term.collated |= *word != '+';
  } else if (sql_among (word, "+ - * / % & | << >> ~")) {
    term = arithmetic (query, node, terms);
  } else if (sql_among (word, "and or not")) {
    for (guint i = 0; i < node->n; i++)
      sql_as_condition (query, &terms[i]);
  } else if (sql_among (word, "in")) {
    compare_with_set (query, node, &terms[0], &terms[1], node->children[1]);
  } else if (sql_among (word, "between")) {
    sql_compare (query, node, TEST_FROM, terms, &terms[1], 1);
    sql_compare (query, node, TEST_UP_TO, terms, &terms[2], 1);
    sql_compare (query, node, TEST_FROM, terms, &terms[1], 1); /* if the subject has changed */
  } else if (sql_among (word, "= == != <> is < <= > >=")) {
    const Test test = sql_among (word, "< >=")   ? TEST_FROM
                      : sql_among (word, "> <=") ? TEST_UP_TO
                                                 : TEST_EQUAL;
    if (terms[0].constant && !terms[1].constant && test != TEST_EQUAL)
      sql_compare (query, node, test == TEST_FROM ? TEST_UP_TO : TEST_FROM, &terms[1], terms, 1);
    else
      sql_compare (query, node, test, terms, &terms[1], 1);
  } else if (sql_among (word, "like glob") && terms[1].constant
             && strchr (terms[1].constant, '+')) {
    sql_show_plus (query, &terms[0]);
  } else if (sql_among (word, "|| -> ->>")) {
    term.kinds = *word == '|' ? KIND_WORD | KINDS_CODE : 0;
  }
  term.sql = sql_write (query, node, terms);
  return term;
}

static Term
choice (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  Term *tests = fw_new (query->task, Term, node->n), *results = fw_new (query->task, Term, node->n);
  Term base = { .sql = "" };
  guint n_tests = 0, n_results = 0;
  for (guint i = 0; i < node->n; i++) {
    const Node *child = node->children[i];
    if (child->type != NODE_CLAUSE)
      base = sql_expression (scope, child);
    else if (is_clause (child, "when"))
      tests[n_tests++] = sql_expression (scope, child->children[0]);
    else
      results[n_results++] = sql_expression (scope, child->children[0]);
  }
  if (base.node)
    sql_compare (query, node, TEST_EQUAL, &base, tests, n_tests);
  for (guint i = 0; !base.node && i < n_tests; i++)
    sql_as_condition (query, &tests[i]);

  Term term = sql_mix (query, node, results, n_results, MIX_QUANTITIES);
  g_autoptr (GString) values = g_string_new (base.sql);
  g_autoptr (GString) meanings = g_string_new (base.sql);
  for (guint i = 0; i < n_results; i++) {
    const char *start = i < n_tests ? sql_printf (query, "WHEN %s THEN", tests[i].sql) : "ELSE";
    g_string_append_printf (values, " %s %s", start, results[i].sql);
    g_string_append_printf (meanings, " %s %s", start, sql_meaning_text (query, &results[i]));
  }
  term.sql = sql_printf (query, "CASE %s END", values->str);
  if (term.meaning_sql)
    term.meaning_sql = sql_printf (query, "CASE %s END", meanings->str);
  return term;
}

/* Sorts the conditions that AND joins into those that have a guard and those that have none. */
static void
sort_conditions (Scope *scope, const Node *node, const char **plain, const char **guarded)
{
  Query *query = scope->query;
  if ((node->type == NODE_OPERATOR && sql_among (node->word, "and"))
      || (node->type == NODE_BRACKETS && node->n == 1)) {
    for (guint i = 0; i < node->n; i++)
      sort_conditions (scope, node->children[i], plain, guarded);
    return;
  }
  const guint guards = query->guards->len;
  Term term = sql_expression (scope, node);
  sql_as_condition (query, &term);
  const char **list = query->guards->len > guards ? guarded : plain;
  *list = sql_list (query, *list, " AND ", sql_printf (query, "(%s)", term.sql));
}

static Term
clause (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  if (is_clause (node, "where on having")) {
    /* Guards come last, so that they do not see the rows which other conditions leave out. */
    const char *plain = NULL, *guarded = NULL;
    sort_conditions (scope, node->children[0], &plain, &guarded);
    const Term all = { .sql = guarded ? sql_list (query, plain, " AND ", guarded) : plain };
    return (Term){ .sql = sql_write (query, node, &all) };
  }
  Term *terms = sql_children (scope, node);
  for (guint i = 0; is_clause (node, "order partition") && i < node->n; i++)
    sql_as_key (query, &terms[i], is_clause (node, "order") ? KEY_SORT : KEY_GROUP);
  return (Term){ .sql = sql_write (query, node, terms) };
}

static Term
analyse (Scope *scope, const Node *node)
{
  switch (node->type) {
  case NODE_LITERAL:
    return literal (scope->query, node);
  case NODE_COLUMN:
    return sql_column (scope, node);
  case NODE_OPERATOR:
    return operation (scope, node);
  case NODE_CALL:
    return sql_call (scope, node);
  case NODE_CAST:
    return sql_cast (scope, node);
  case NODE_CASE:
    return choice (scope, node);
  case NODE_BRACKETS:
    return brackets (scope, node);
  case NODE_SUBQUERY:
    return subquery (scope, node);
  default:
    return clause (scope, node);
  }
}

Term
sql_expression (Scope *scope, const Node *node)
{
  Term term = scope->query->lost ? (Term){ .sql = "" } : analyse (scope, node);
  term.node = node;
  return term;
}
