/* The text of a query, as tokens and as a tree. */
#pragma once

#include <fishway/plugin.h>

/* tokens.c */

typedef enum { TOKEN_WORD, TOKEN_QUOTED, TOKEN_NUMBER, TOKEN_STRING, TOKEN_SIGN } TokenKind;

typedef struct {
  TokenKind kind;
  const char *start, *end; /* in the query */
  char *text;              /* without its quotes */
} Token;

/* An array of Token, without spaces and comments. */
GArray *sql_tokens (const char *query);
/* Whether `text` is one of the space-separated `words`, in any case. */
gboolean sql_among (const char *text, const char *words);
/* The same for a token that is there and has no quotes. */
gboolean sql_token_is (const GArray *tokens, gssize position, const char *words);
/* The line of the query, from 1, that `at` points into. */
int sql_line (const char *query, const char *at);
/* Refuses, at the plan, what is wrong whatever the inputs. */
void sql_check_text (FwTask *task);

#define REMAINDER_ADVICE "% drops the fractions of its operands; use mod(x, y)"

/* parse.c */

/* Beside each are its `word`, then its children. */
typedef enum {
  NODE_LITERAL,  /* its text */
  NODE_COLUMN,   /* its name, with `table` */
  NODE_OPERATOR, /* the operator, without any NOT; the operands */
  NODE_CALL,     /* the function; its arguments, then FILTER and OVER as clauses */
  NODE_CAST,     /* the type; the operand */
  NODE_CASE,     /* none; any base, then WHEN, THEN and ELSE as clauses */
  NODE_BRACKETS, /* none; expressions */
  NODE_SUBQUERY, /* none; a SELECT, or after IN a SOURCE */
  NODE_SELECT,   /* none; CTEs, COREs, then ORDER and LIMIT as clauses */
  NODE_CTE,      /* its name, with `names`; a SELECT */
  NODE_CORE,     /* the operator before it; ITEMs, SOURCEs and clauses, or the rows of VALUES */
  NODE_ITEM,     /* its alias; an expression, or none for a star, which may have a `table` */
  NODE_SOURCE,   /* its alias, with `table`; a SELECT, SOURCEs or arguments, then ON as a clause */
  NODE_CLAUSE,   /* its first keyword; expressions and clauses */
} NodeType;

typedef struct Node Node;
struct Node {
  NodeType type;
  guint first, end; /* its tokens */
  const char *word, *table;
  Node **children;
  guint n;
  GPtrArray *names; /* a CTE's columns, or those of USING */
  const char *join; /* how a source is joined to those before it, without any NATURAL */
  const char *hint; /* a CTE's MATERIALIZED */
  gboolean distinct, natural;
  gboolean of_main; /* a source is written main.table, and so is no CTE */
};

/* The tree of a query that SQLite has accepted, which the task owns. NULL if it is beyond this
 * parser. */
const Node *sql_parse (FwTask *task, const GArray *tokens);

static inline gboolean
is_clause (const Node *node, const char *words)
{
  return node->type == NODE_CLAUSE && sql_among (node->word, words);
}
