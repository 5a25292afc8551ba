/* SQLite's SELECT, by recursive descent. SQLite has already accepted the query, so this finds no
 * faults, and its limits on depth hold here too. Tokens that decide nothing are passed over. */
#include "syntax.h"

typedef struct {
  FwTask *task;
  const GArray *tokens;
  guint at;
  gboolean lost;
} Parser;

/* How tightly operators bind, from the loosest. */
enum { OR = 1, AND, NOT, EQUALITY, ORDERING, BITS, SUM, PRODUCT, JOINING, COLLATE, UNARY };

static const char *const operators[UNARY] = {
  [OR] = "or",
  [AND] = "and",
  [NOT] = "",
  [EQUALITY] = "= == != <> is in not like glob match regexp between isnull notnull",
  [ORDERING] = "< <= > >=",
  [BITS] = "& | << >>",
  [SUM] = "+ -",
  [PRODUCT] = "* / %",
  [JOINING] = "|| -> ->>",
  [COLLATE] = "collate",
};
static const char join_words[] = "natural left right full inner cross outer join";
static const char clause_words[] = "from where group having order limit union intersect except";

static Node *parse_expression (Parser *p, int level);
static Node *parse_select (Parser *p);

static gboolean
sees (const Parser *p, guint ahead, const char *words)
{
  return !p->lost && sql_token_is (p->tokens, p->at + ahead, words);
}

static const char *
next (Parser *p)
{
  p->lost |= p->at >= p->tokens->len;
  return p->lost ? "" : g_array_index (p->tokens, Token, p->at++).text;
}

static const char *
take (Parser *p, const char *words)
{
  return sees (p, 0, words) ? next (p) : NULL;
}

static void
expect (Parser *p, const char *words)
{
  p->lost |= !take (p, words);
}

static TokenKind
kind_ahead (const Parser *p)
{
  return p->at < p->tokens->len ? g_array_index (p->tokens, Token, p->at).kind : TOKEN_SIGN;
}

static Node *
open_node (Parser *p, NodeType type)
{
  Node *node = fw_new (p->task, Node, 1);
  *node = (Node){ type, p->at };
  return node;
}

static Node *
close_node (const Parser *p, Node *node)
{
  node->end = p->at;
  return node;
}

static void
add (Parser *p, Node *node, Node *child)
{
  /* The room doubles at each power of two. */
  if ((node->n & (node->n - 1)) == 0) {
    Node **children = fw_new (p->task, Node *, 2 * node->n + 1);
    for (guint i = 0; i < node->n; i++)
      children[i] = node->children[i];
    node->children = children;
  }
  node->children[node->n++] = child;
}

static void
add_list (Parser *p, Node *node)
{
  do {
    add (p, node, parse_expression (p, OR));
    while (take (p, "asc desc nulls first last"))
      continue;
  } while (take (p, ", offset"));
}

/* A keyword and its expressions, if the keyword is there. */
static gboolean
add_clause (Parser *p, Node *node, const char *words)
{
  if (!sees (p, 0, words))
    return FALSE;
  Node *clause = open_node (p, NODE_CLAUSE);
  clause->word = next (p);
  if (sql_among (clause->word, "order group partition"))
    expect (p, "by");
  if (sql_among (clause->word, "order group partition limit"))
    add_list (p, clause);
  else
    add (p, clause, parse_expression (p, OR));
  add (p, node, close_node (p, clause));
  return TRUE;
}

static GPtrArray *
parse_names (Parser *p)
{
  GPtrArray *names = fw_own (p->task, g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref);
  expect (p, "(");
  do
    g_ptr_array_add (names, (gpointer) next (p));
  while (take (p, ","));
  expect (p, ")");
  return names;
}

/* Passes the bracket that closes the one which is open. */
static void
skip_to_bracket (Parser *p)
{
  for (int depth = 1; depth > 0 && !p->lost; next (p))
    depth += sees (p, 0, "(") - sees (p, 0, ")");
}

static void
add_window (Parser *p, Node *node)
{
  expect (p, "(");
  if (!sees (p, 0, "partition order )"))
    next (p);
  while (add_clause (p, node, "partition order"))
    continue;
  skip_to_bracket (p);
}

static void
parse_call (Parser *p, Node *call)
{
  call->type = NODE_CALL;
  call->distinct = sql_among (take (p, "distinct all"), "distinct");
  if (!take (p, "*") && !sees (p, 0, ")"))
    add_list (p, call);
  expect (p, ")");
  while (sees (p, 0, "filter over") && (sees (p, 1, "(") || sees (p, 0, "over"))
         && !sees (p, 1, ", )") && !sees (p, 1, clause_words)) {
    Node *clause = open_node (p, NODE_CLAUSE);
    clause->word = next (p);
    if (is_clause (clause, "filter")) {
      expect (p, "(");
      add_clause (p, clause, "where");
      expect (p, ")");
    } else if (sees (p, 0, "(")) {
      add_window (p, clause);
    } else {
      next (p);
    }
    add (p, call, close_node (p, clause));
  }
}

static void
parse_brackets (Parser *p, Node *node)
{
  expect (p, "(");
  node->type = sees (p, 0, "select with values") ? NODE_SUBQUERY : NODE_BRACKETS;
  if (node->type == NODE_SUBQUERY)
    add (p, node, parse_select (p));
  else if (!sees (p, 0, ")"))
    add_list (p, node);
  expect (p, ")");
}

/* The last two parts of schema.table.column, or of schema.table. */
static void
parse_path (Parser *p, Node *node)
{
  for (node->word = next (p); take (p, "."); node->word = next (p))
    node->table = node->word;
}

static void
parse_table (Parser *p, Node *source)
{
  parse_path (p, source);
  source->of_main = source->table != NULL;
  source->table = g_steal_pointer (&source->word);
}

static Node *
parse_operand (Parser *p)
{
  Node *node = open_node (p, NODE_OPERATOR);
  const TokenKind kind = kind_ahead (p);
  if ((node->word = take (p, "- + ~ not exists"))) {
    add (p, node, parse_expression (p, sql_among (node->word, "not") ? NOT : UNARY));
  } else if (sees (p, 0, "(")) {
    parse_brackets (p, node);
  } else if (take (p, "case")) {
    node->type = NODE_CASE;
    if (!sees (p, 0, "when"))
      add (p, node, parse_expression (p, OR));
    while (add_clause (p, node, "when then else"))
      continue;
    expect (p, "end");
  } else if (sees (p, 1, "(") && take (p, "cast")) {
    node->type = NODE_CAST;
    next (p);
    add (p, node, parse_expression (p, OR));
    expect (p, "as");
    for (node->word = ""; !p->lost && !sees (p, 0, "( )");)
      node->word = fw_sprintf (p->task, "%s%s%s", node->word, *node->word ? " " : "", next (p));
    skip_to_bracket (p);
  } else if (kind == TOKEN_NUMBER || kind == TOKEN_SIGN || sees (p, 0, "null")
             || (kind == TOKEN_STRING && !sees (p, 1, "."))) {
    node->type = NODE_LITERAL;
    node->word = next (p);
  } else {
    node->type = NODE_COLUMN;
    parse_path (p, node);
    if (take (p, "("))
      parse_call (p, node);
  }
  return close_node (p, node);
}

/* What follows IN: brackets, or a table. */
static Node *
parse_set (Parser *p)
{
  Node *set = open_node (p, NODE_SUBQUERY);
  if (sees (p, 0, "(")) {
    parse_brackets (p, set);
    return close_node (p, set);
  }
  Node *source = open_node (p, NODE_SOURCE);
  parse_table (p, source);
  source->join = "";
  add (p, set, close_node (p, source));
  return close_node (p, set);
}

static void
add_right_operands (Parser *p, Node *node, int level)
{
  if (sql_among (node->word, "not"))
    node->word = next (p);
  if (sql_among (node->word, "is")) {
    take (p, "not");
    if (take (p, "distinct"))
      expect (p, "from");
  }
  if (sql_among (node->word, "collate")) {
    next (p);
  } else if (sql_among (node->word, "in")) {
    add (p, node, parse_set (p));
  } else if (sql_among (node->word, "between")) {
    add (p, node, parse_expression (p, NOT));
    expect (p, "and");
    add (p, node, parse_expression (p, ORDERING));
  } else if (!sql_among (node->word, "isnull notnull null")) {
    do
      add (p, node, parse_expression (p, level + 1));
    while (sql_among (node->word, "like") && take (p, "escape"));
  }
}

/* An expression whose operators bind at least as tightly as `level`. */
static Node *
parse_expression (Parser *p, int level)
{
  for (Node *left = parse_operand (p);;) {
    int found = level;
    while (found < UNARY && !sees (p, 0, operators[found]))
      found++;
    if (found == UNARY)
      return left;
    Node *node = open_node (p, NODE_OPERATOR);
    node->first = left->first;
    node->word = next (p);
    add (p, node, left);
    add_right_operands (p, node, found);
    left = close_node (p, node);
  }
}

static const char *
parse_alias (Parser *p)
{
  const gboolean bare = kind_ahead (p) != TOKEN_SIGN && !sees (p, 0, clause_words)
                        && !sees (p, 0, join_words) && !sees (p, 0, "on using not indexed")
                        && !(sees (p, 0, "window") && sees (p, 2, "as"));
  return take (p, "as") || bare ? next (p) : NULL;
}

static void
add_sources (Parser *p, Node *node)
{
  do {
    Node *source = open_node (p, NODE_SOURCE);
    source->join = node->n > 0 && take (p, ",") ? "," : "";
    while (*source->join != ',' && sees (p, 0, join_words))
      if (take (p, "natural"))
        source->natural = TRUE;
      else
        source->join = fw_sprintf (p->task, "%s %s", source->join, next (p));
    if (!sees (p, 0, "("))
      parse_table (p, source);
    if (take (p, "(")) {
      if (source->table)
        add_list (p, source);
      else if (sees (p, 0, "select with values"))
        add (p, source, parse_select (p));
      else
        add_sources (p, source);
      expect (p, ")");
    }
    source->word = parse_alias (p);
    if (take (p, "not"))
      expect (p, "indexed");
    if (!add_clause (p, source, "on") && take (p, "using"))
      source->names = parse_names (p);
    add (p, node, close_node (p, source));
  } while (sees (p, 0, ",") || sees (p, 0, join_words));
}

static Node *
parse_item (Parser *p)
{
  Node *item = open_node (p, NODE_ITEM);
  if (sees (p, 1, ".") && sees (p, 2, "*")) {
    item->table = next (p);
    next (p);
  }
  if (!take (p, "*")) {
    add (p, item, parse_expression (p, OR));
    item->word = parse_alias (p);
  }
  return close_node (p, item);
}

static Node *
parse_core (Parser *p, const char *joiner)
{
  Node *core = open_node (p, NODE_CORE);
  core->word = joiner;
  if (take (p, "values")) {
    add_list (p, core);
    return close_node (p, core);
  }
  expect (p, "select");
  core->distinct = sql_among (take (p, "distinct all"), "distinct");
  do
    add (p, core, parse_item (p));
  while (take (p, ","));
  if (take (p, "from"))
    add_sources (p, core);
  while (add_clause (p, core, "where group having"))
    continue;
  if (sees (p, 0, "window")) {
    Node *windows = open_node (p, NODE_CLAUSE);
    windows->word = next (p);
    do {
      next (p);
      expect (p, "as");
      add_window (p, windows);
    } while (take (p, ","));
    add (p, core, close_node (p, windows));
  }
  return close_node (p, core);
}

static Node *
parse_cte (Parser *p)
{
  Node *cte = open_node (p, NODE_CTE);
  cte->word = next (p);
  cte->names = sees (p, 0, "(") ? parse_names (p) : NULL;
  expect (p, "as");
  cte->hint = take (p, "not") ? "NOT MATERIALIZED" : sees (p, 0, "(") ? "" : "MATERIALIZED";
  take (p, "materialized");
  expect (p, "(");
  add (p, cte, parse_select (p));
  expect (p, ")");
  return close_node (p, cte);
}

static Node *
parse_select (Parser *p)
{
  Node *select = open_node (p, NODE_SELECT);
  if (take (p, "with")) {
    take (p, "recursive");
    do
      add (p, select, parse_cte (p));
    while (take (p, ","));
  }
  for (const char *joiner = ""; joiner; joiner = take (p, "union intersect except"))
    add (p, select, parse_core (p, take (p, "all") ? "UNION ALL" : joiner));
  while (add_clause (p, select, "order limit"))
    continue;
  return close_node (p, select);
}

const Node *
sql_parse (FwTask *task, const GArray *tokens)
{
  Parser parser = { task, tokens };
  const Node *select = parse_select (&parser);
  take (&parser, ";");
  return parser.lost || parser.at < tokens->len ? NULL : select;
}
