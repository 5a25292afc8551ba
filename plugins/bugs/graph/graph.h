/* A model with its data: every loop unrolled, and all that is fixed worked out.
 *
 * What is left is a list of terms, each after those that it reads. A term is an unobserved element
 * of a `~`, or a function of earlier terms and constants. The engines work from that list. */
#pragma once

#include "data/data.h"

/* A constant, or the value of a term. */
typedef struct {
  double value;
  guint32 term;    /* from 1 */
  guint32 element; /* of its variable; only in a node's `x` */
} Operand;

static inline Operand
constant (double value)
{
  return (Operand){ value };
}

typedef struct {
  Operand value; /* once its relation is resolved */
  double datum;
  guint32 formula, draw; /* the instances of `<-` and `~` that define it, from 1 */
} Element;

typedef struct {
  const Name *name;
  const Array *data;
  Shape shape;
  gsize size;
  Element *elements; /* NULL while its size is not known */
  enum { UNDECLARED, DECLARING, DECLARED } state;
  guint32 formula,
    draw; /* the instances from which it will get its size, if nothing else gives it */
} Variable;

/* One pass of a relation through its loops. */
typedef struct {
  const Relation *relation;
  guint32 counters; /* where its own are in the graph's list */
  guint32 element;  /* the first on its left */
  guint32 node;     /* from 1; 0 if it made none */
  enum { UNSEEN, OPEN, RESOLVED } state;
  gboolean varies;     /* a `<-` that gave some element a term */
  gboolean reads_data; /* in a simulation, to break a cycle */
  gboolean failed;     /* and was pardoned, so that what reads it fails too */
} Instance;

typedef enum { TERM_CALL, TERM_NODE, TERM_MISSING } TermKind;

typedef struct {
  TermKind kind;
  guint32 first,
    n; /* of a call, its operands. `first` is also a node's number, or a missing element's */
  guint32 instance;
  const Expr *expr; /* where it is written; for a missing constant, where it was first read */
  const Function *function;
} Term;

typedef enum {
  PREDICTED, /* it has no observed or censored descendant */
  SAMPLED,   /* a block may be partly observed */
  OBSERVED,
  SUMMED_OUT, /* censored, and otherwise predicted */
} Role;

/* An instance of `~`. */
typedef struct {
  const Relation *relation;
  Variable *variable;
  guint32 instance;
  const FwDistribution *distribution; /* NULL for dinterval, whose arguments are t and its limits */
  guint32 size;                       /* as in FwLaw */
  guint32 arguments, n_arguments;     /* in the graph's operands */
  guint32 x, length;                  /* likewise: its elements */
  guint32 first_term;                 /* of those that are unobserved, or 0 */
  Operand truncation[2], censoring[2];
  FwRange needed; /* outside which an observation is impossible */
  Role role;
  gboolean has_data, is_censored, has_fixed_parents;
  gboolean is_replaced; /* by `priors` */
  gboolean is_spent;    /* a dinterval that has become the limits of its t */
} Node;

typedef enum {
  FOR_FITTING,
  FOR_SIMULATING, /* observations are terms too, so that what is simulated reaches what reads it */
  FOR_CHECKING,   /* data are still to come, so only what no data could mend is an error */
} Purpose;

typedef struct {
  const Model *model;
  const Data *data;
  const FwValue *priors;
  const FwTable *simulated; /* `variable`, `element` and `value`, in place of the data's; or NULL */
  Purpose purpose;
} Brief;

typedef struct Builder Builder;

typedef struct {
  Brief brief;
  Variable *variables; /* as the model's names */
  GArray *instances, *counters, *terms, *operands, *nodes;
  guint8 *feeds;      /* for each term, whether an observation depends on it */
  guint32 first_loss; /* the term of a missing constant that left an element missing, or 0 */
  gsize n_lost;
  Builder *builder; /* while it is being built */
} Graph;

#define INSTANCE(graph, i) (&g_array_index ((graph)->instances, Instance, i))
#define TERM(graph, i) (&g_array_index ((graph)->terms, Term, i))
#define OPERANDS(graph, i) (&g_array_index ((graph)->operands, Operand, i))
#define NODE(graph, i) (&g_array_index ((graph)->nodes, Node, i))
/* NOLINTBEGIN(bugprone-macro-parentheses): a declaration can have none. */
#define EACH_NODE(node, graph)                                                                     \
  for (Node *node = NODE (graph, 0); (node) < NODE (graph, (graph)->nodes->len); (node)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* graph.c */
Graph *graph_build (const Brief *brief, GError **error);
void graph_free (Graph *graph);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Graph, graph_free)

static inline gboolean
is_missing (const Graph *graph, Operand operand)
{
  return operand.term && TERM (graph, operand.term)->kind == TERM_MISSING;
}

static inline gboolean
is_limit (Operand operand)
{
  return operand.term || !isinf (operand.value);
}

/* The node of which an operand is an unobserved element, or NULL. */
static inline Node *
node_of (const Graph *graph, Operand operand)
{
  const Term *term = TERM (graph, operand.term);
  return operand.term && term->kind == TERM_NODE ? NODE (graph, term->first) : NULL;
}

/* names.c: for messages. Free each. */
char *element_name (const Variable *variable, gsize element);
char *instance_name (const Graph *graph, guint32 instance);
/* "Z[3,1]", or "theta[3,1:4]". */
char *node_name (const Graph *graph, const Node *node);
/* "warmth[3] is NA (years.csv:4)" */
char *missing_describe (const Graph *graph, guint32 term);
/* "dbin(p = 1.2, n = 30)" */
char *law_describe (const FwLaw *law);
/* source_fail at the node's relation, after its name. */
gboolean node_fail (const Graph *graph, const Node *node, GError **error, const char *format, ...)
  G_GNUC_PRINTF (4, 5);
/* Where an element is in its variable's data, or -1. */
gssize datum_position (const Variable *variable, gsize element);
/* For an error about an element: " (counts.csv:4)", or nothing if it has no data. */
char *datum_where (const Variable *variable, gsize element);

/* roles.c */
void graph_assign_roles (Graph *graph);
/* Marks what a node's density reads. */
void mark_parents (const Graph *graph, const Node *node, guint8 *marks);
/* Marks all that the marked terms depend on. It goes on past a sampled node only if told to. */
void mark_ancestors (const Graph *graph, guint8 *marks, gboolean past_sampled);

/* values.c: working out terms, as constants or into a recording. `values` has one for each. */

static inline FwVar
value_of (const FwVar *values, Operand operand)
{
  return operand.term ? values[operand.term] : fw_const (operand.value);
}

/* The marked terms, in order. It holds only the first of a node's. */
GArray *route_new (const Graph *graph, const guint8 *marks);
/* Sets a node's unobserved elements. */
typedef void (*NodeSetter) (const Node *node, FwVar *values, gpointer data);
/* With `relaxed`, rounding that feeds an observation is smooth. */
void route_follow (const Graph *graph, const GArray *route, FwVar *values, gboolean relaxed,
                   NodeSetter set, gpointer data);

/* A node with the values of its parents. */
typedef struct {
  FwLaw law;
  FwVar *x;
  FwVar truncation[2], censoring[2];
  FwVar few[6], *many;
} Bound;

/* `values` may be NULL if all that is read of the result is fixed. */
void node_bind (const Graph *graph, const Node *node, const FwVar *values, Bound *bound);
void bound_clear (Bound *bound);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Bound, bound_clear)
/* Both kinds of limit together; and those with its support and what the observations need. */
void bound_limits (const Bound *bound, FwVar limits[2]);
FwRange bound_room (const Bound *bound, const Node *node);
/* Its term of the log posterior. */
FwVar bound_log_density (const Bound *bound, const Node *node);

/* possible.c: the search for starts that both engines share. */

enum { MOST_TRIES = 100 };

typedef struct {
  const GArray *route;
  const double *given; /* for each term: the user's start, or NaN */
  gboolean relaxed;    /* as NUTS has it: counts are real, and what is predicted is left out */
  gsl_rng *random;
} StartSearch;

/* Sets the terms of the route, to the best that it found, which may still be impossible. */
void find_possible (const Graph *graph, const StartSearch *asked, FwVar *values);
/* As bound_log_density, but -HUGE_VAL outside its limits. */
double start_log_density (const Bound *bound, const Node *node);

/* approach.c: moves priors from their centres towards the data. */

typedef struct {
  const GPtrArray *distances; /* to a double for each prior, which `fit` reads */
  /* The log density of the nodes that `counts_in_fit`; -HUGE_VAL if any node is impossible. */
  double (*fit) (gpointer data);
  gpointer data;
} Approach;

void approach_data (const Graph *graph, const Approach *approach);

/* The others only follow their parents, and would reward a variance of 0. */
static inline gboolean
counts_in_fit (const Node *node)
{
  return node->role == SAMPLED ? node->has_fixed_parents : node->role != PREDICTED;
}

/* observations.c: that each is possible, whatever the parameters are. */
gboolean graph_check_observations (const Graph *graph, GError **error);
/* Why x cannot be the value of that element of the node, or NULL. Free it. */
char *bound_rules_out (const Bound *bound, double x);
