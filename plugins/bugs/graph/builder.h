/* What the files that build a graph share.
 *
 * Relations come in any order. Evaluating one stops at the first element that is not yet resolved,
 * and puts that element's instance on a stack; it is tried again once that is done. So no chain of
 * relations, however long, deepens the C stack. */
#pragma once

#include "graph/graph.h"

/* An array of operands, without the dimensions of one element. */
typedef struct {
  Shape shape;
  gsize size;
  Operand one, *items; /* `items` is NULL for one */
} Value;

static inline Operand
item (const Value *value, gsize i)
{
  return value->items ? value->items[i] : value->one;
}

static inline Value
scalar (Operand operand)
{
  return (Value){ .size = 1, .one = operand };
}

typedef struct {
  Graph *graph;
  const Relation *relation;
  guint32 instance;
  gboolean reads_data; /* an observed element is its datum, even in a simulation */
  gint32 counters[MOST_NESTING + 1];
} Scope;

struct Builder {
  GError *error;
  gboolean is_certain; /* no data could mend it */
  GArray *stack;       /* instances, to be resolved from the top */
  GPtrArray *temporaries;
  GHashTable *known; /* the values of calls that are the same in several passes */
  GHashTable *used_priors;
  double elements, passes, work;
  int depth; /* of sizes that wait for other sizes */
};

/* Every function that takes a Scope returns FALSE either with the builder's `error` set, or because
 * it has put on the stack what it waits for. */

gboolean fail_at (const Scope *scope, Place place, const char *format, ...) G_GNUC_PRINTF (3, 4);
/* The same for a fault of the text alone. */
gboolean fail_certainly (const Scope *scope, Place place, const char *format, ...)
  G_GNUC_PRINTF (3, 4);
/* Drops the error, if only certain ones count and it is not. */
gboolean pardon (Graph *graph);
/* A string or an array that lasts while the instance is evaluated. */
char *temporary (const Scope *scope, char *text);
/* Counts operands against the limit on a model's size. */
gboolean spend (const Scope *scope, Place place, double operands);

/* evaluate.c */
gboolean evaluate (const Scope *scope, const Expr *expr, Value *out);
/* But for dimensions of one element. */
gboolean same_shape (Shape a, Shape b);
/* Gives `out` room for that shape. */
gboolean value_make (const Scope *scope, Place place, Shape shape, Value *out);
static inline Operand *
value_items (Value *value)
{
  return value->items ? value->items : &value->one;
}
/* A term, or a constant if all its operands are; or the first of them that is missing. */
Operand term_new (const Scope *scope, const Expr *expr, const Function *function,
                  const Operand *operands, gsize n);
/* A fixed whole number. `what` names it in an error. */
gboolean whole_number (const Scope *scope, const Expr *expr, Operand operand, const char *what,
                       gint32 *out);

/* subscripts.c */

/* The positions that one subscript takes, from 1. */
typedef struct {
  gint32 first;
  guint32 n;
  gint32 *list;    /* NULL if they run on from `first` */
  Operand unknown; /* if it is not fixed, and so may take any */
  gboolean is_empty;
} Positions;

gboolean positions_read (const Scope *scope, const Expr *expr, const char *what, gboolean may_vary,
                         Positions *out);
static inline gint32
position_at (const Positions *positions, gsize i)
{
  return positions->list ? positions->list[i] : positions->first + (gint32) i;
}

/* The elements that a name and its subscripts stand for. */
typedef struct {
  Variable *variable;
  Positions subscripts[MOST_SUBSCRIPTS];
  Shape shape; /* of the subscripts' numbers of positions */
  gsize size;
} Selection;

gboolean select_elements (const Scope *scope, const Expr *expr, gboolean may_vary, Selection *out);
gsize selected (const Selection *selection, gsize i);
gboolean read_variable (const Scope *scope, const Expr *expr, Value *out);

/* declare.c: finds a variable's size, and which instance defines each element. */
gboolean declare (Graph *graph, Variable *variable);
/* For one that waited for its relation's right side. */
gboolean variable_take_shape (const Scope *scope, Variable *variable, Shape shape);

/* graph.c: resolves the instances on the stack above `base`. */
gboolean resolve_stack (Graph *graph, guint base);
void scope_start (Scope *scope, Graph *graph, guint32 instance);
void wait_for (Graph *graph, guint32 instance);
/* Counts an element that a missing constant leaves with no value. */
void note_loss (Graph *graph, Operand missing);
/* The elements on the left of the scope's relation. `shape` is that of its right side. */
gboolean select_left (const Scope *scope, Shape shape, Selection *out);

/* nodes.c */
gboolean resolve_draw (const Scope *scope);
gboolean check_priors_used (Graph *graph, GError **error);
/* Puts a distribution's arguments one after another, and finds its size. */
gboolean flatten_arguments (const Scope *scope, const Expr *call,
                            const FwDistribution *distribution, const Value *arguments, Value *flat,
                            guint32 *size);
