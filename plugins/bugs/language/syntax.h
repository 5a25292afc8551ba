/* A model as it is written, before any data. */
#pragma once

#include "language/lexer.h"

#include <fishway/distribution.h>

enum { MOST_MODEL_BYTES = 4000000 };

typedef struct Expr Expr;
typedef struct Function Function;

/* What the text says of one variable. */
typedef struct {
  const char *text;
  guint number;         /* among the model's names */
  Place place;          /* where it first stands */
  guint subscripts;     /* the most that it is given */
  GPtrArray *relations; /* those with it on their left */
  gboolean is_drawn;    /* by one of those */
  const Expr *declared; /* in `var`, with its sizes for subscripts */
} Name;

typedef enum {
  EXPR_NUMBER,
  EXPR_COUNTER,
  EXPR_VARIABLE, /* the arguments are its subscripts; an empty one is NULL */
  EXPR_CALL,     /* also -x, !x and x^y */
  EXPR_CHAIN,    /* a + b - c: from the left, each argument after the first with its `joined_by` */
  EXPR_RANGE,
} ExprKind;

struct Expr {
  ExprKind kind;
  Place place;
  double number; /* or a counter's depth */
  const Name *name;
  const char *called; /* the function or distribution, as it was spelt */
  const Function *function, *joined_by;
  guint n;
  Expr **arguments;
  gboolean bracketed;
  guint64 counters; /* a bit for each on which it depends; those past the 63rd share the last */
};

typedef struct Loop {
  const struct Loop *outer;
  const char *counter;
  const Expr *over;
  guint depth; /* from 0 */
} Loop;

typedef struct {
  Place place;
  guint number;
  const Loop *loop; /* the innermost, or NULL */
  const Expr *left, *right;
  gboolean drawn; /* it is a `~` */
  gboolean in_data;
  const FwDistribution *distribution; /* NULL for dinterval, and for one that is left to JAGS */
  gboolean is_interval;
  const Expr *truncation[2], *censoring[2]; /* NULL where there is no limit */
} Relation;

typedef struct {
  Source *source;
  GPtrArray *names, *relations; /* in the order of the text */
  GHashTable *by_name;
  GPtrArray *loose_ranges; /* Expr: those that JAGS would read otherwise */
  GPtrArray *memory;
} Model;

/* With `for_jags`, unknown functions and distributions are no error. */
Model *model_parse (Source *source, gboolean for_jags, GError **error);
void model_free (Model *model);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Model, model_free)

static inline const Name *
model_name (const Model *model, const char *text)
{
  return g_hash_table_lookup (model->by_name, text);
}

/* "; did you mean 'K'?" Free it. */
char *model_suggest (const Model *model, const char *text);

static inline guint
loop_depth (const Loop *loop)
{
  return loop ? loop->depth + 1 : 0;
}

/* The parser's own, between parser.c and expression.c. */
typedef struct {
  Lexer lexer;
  Model *model;
  const Loop *loop;
  gboolean for_jags, in_data;
} Parser;

gpointer parser_keep (Parser *parser, gpointer memory);
/* These never return NULL; after an error their result is of no use. */
Expr *parse_expression (Parser *parser);
/* A name, with any subscripts. */
Expr *parse_variable (Parser *parser);
/* A name and its arguments, of which nothing is yet checked. */
Expr *parse_call (Parser *parser);
Expr *expr_call (Parser *parser, const char *function, Place place, Expr *first, Expr *second);
