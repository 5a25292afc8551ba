/* Which nodes are sampled, and where the observations need them to lie. */
#include "graph/functions.h"

void
mark_parents (const Graph *graph, const Node *node, guint8 *marks)
{
  for (guint32 i = 0; i < node->n_arguments; i++)
    marks[OPERANDS (graph, node->arguments + i)->term] = TRUE;
  for (int k = 0; k < 2; k++)
    marks[node->truncation[k].term] = marks[node->censoring[k].term] = TRUE;
}

void
mark_ancestors (const Graph *graph, guint8 *marks, gboolean past_sampled)
{
  for (guint32 i = graph->terms->len; i-- > 1;) {
    const Term *term = TERM (graph, i);
    const Node *node = term->kind == TERM_NODE ? NODE (graph, term->first) : NULL;
    for (guint32 k = 0; marks[i] && term->kind == TERM_CALL && k < term->n; k++)
      marks[OPERANDS (graph, term->first + k)->term] = TRUE;
    if (marks[i] && node && i != node->first_term)
      marks[node->first_term] = TRUE;
    else if (marks[i] && node && (past_sampled || node->role != SAMPLED))
      mark_parents (graph, node, marks);
  }
}

/* An observed dinterval censors its t, if that is a node which its limits come before. Otherwise it
 * stays a term of the density. */
static gboolean
censor_by_interval (const Graph *graph, const Node *interval)
{
  const Operand *t = OPERANDS (graph, interval->arguments), *cuts = t + 1;
  const double value = OPERANDS (graph, interval->x)->value;
  Node *node = node_of (graph, *t);
  if (!node || node->length > 1 || !node->distribution || is_limit (node->censoring[0])
      || is_limit (node->censoring[1])
      || !(value >= 0 && value < interval->n_arguments && value == floor (value)))
    return FALSE;
  const guint j = (guint) value;
  Operand limits[] = { j > 0 ? cuts[j - 1] : constant (-HUGE_VAL),
                       j + 1 < interval->n_arguments ? cuts[j] : constant (HUGE_VAL) };
  const gboolean whole = node->distribution->draws != FW_DRAWS_NUMBER;
  if (limits[0].term >= t->term || limits[1].term >= t->term || (whole && limits[0].term))
    return FALSE;
  node->censoring[0] = whole ? constant (floor (limits[0].value) + 1) : limits[0];
  node->censoring[1] = limits[1];
  node->has_fixed_parents &= !limits[0].term && !limits[1].term;
  return TRUE;
}

/* Passes on that an operand must lie in `range`, if it is a node but for fixed terms. */
static void
confine (const Graph *graph, Operand operand, FwRange range)
{
  while (operand.term && TERM (graph, operand.term)->kind == TERM_CALL) {
    const Term *term = TERM (graph, operand.term);
    const Function *function = term->function;
    const Operand *x = OPERANDS (graph, term->first);
    const gboolean second = term->n == 2 && !x->term;
    const double other = term->n == 2 && !x[!second].term ? x[!second].value : (double) NAN;
    if (function->behaviour == ROUNDS)
      range =
        (FwRange){ range.first + function->relaxed_shift, range.last + function->relaxed_shift };
    else if (function->of_one == fw_exp)
      range = (FwRange){ log (fmax (range.first, 0)), log (range.last) };
    else if (function->of_two == fw_add)
      range = (FwRange){ range.first - other, range.last - other };
    else if (function->of_two == fw_sub)
      range = second ? (FwRange){ other - range.last, other - range.first }
                     : (FwRange){ range.first + other, range.last + other };
    else if (function->of_two == fw_mul && other > 0)
      range = (FwRange){ range.first / other, range.last / other };
    else
      return;
    operand = x[second];
  }
  /* fmax and fmin pass over the NaN of an operand that was not fixed. */
  Node *node = node_of (graph, operand);
  if (node && node->length == 1)
    node->needed =
      (FwRange){ fmax (node->needed.first, range.first), fmin (node->needed.last, range.last) };
}

/* A count is a lower bound on its size, and so on. */
static void
confine_parents (const Graph *graph, const Node *node)
{
  const Operand *arguments = OPERANDS (graph, node->arguments), *x = OPERANDS (graph, node->x);
  FwRange own = x->term ? node->needed : (FwRange){ x->value, x->value };
  if (x->term)
    own = (FwRange){ fmax (own.first, fmax (node->truncation[0].value, node->censoring[0].value)),
                     fmin (own.last, fmin (node->truncation[1].value, node->censoring[1].value)) };
  own.first = fmax (own.first, node->distribution->support.first);
  const FwRange above = { own.first, HUGE_VAL }, below = { -HUGE_VAL, own.last };
  confine (graph, node->truncation[0], below);
  confine (graph, node->truncation[1], above);
  for (guint k = 0; node->distribution->arguments[k].name; k++) {
    const FwBounds bounds = node->distribution->arguments[k].bounds;
    if (bounds != FW_BOUNDS_NOTHING)
      confine (graph, arguments[k],
               bounds == FW_BOUNDS_ABOVE ? above
               : bounds == FW_BOUNDS_BELOW
                 ? below
                 : (FwRange){ arguments[k + 1].value - own.last, HUGE_VAL });
  }
}

void
graph_assign_roles (Graph *graph)
{
  graph->feeds = g_new0 (guint8, graph->terms->len);
  EACH_NODE (node, graph)
    if (node->relation->is_interval && node->has_data && censor_by_interval (graph, node))
      node->is_spent = TRUE;
  EACH_NODE (node, graph) {
    node->is_censored =
      !node->has_fixed_parents && (is_limit (node->censoring[0]) || is_limit (node->censoring[1]));
    if ((node->has_data && !node->is_spent) || node->is_censored)
      mark_parents (graph, node, graph->feeds);
    graph->feeds[node->first_term] |= node->has_data;
  }
  mark_ancestors (graph, graph->feeds, TRUE);
  EACH_NODE (node, graph) {
    node->role = !node->first_term                ? OBSERVED
                 : graph->feeds[node->first_term] ? SAMPLED
                 : node->is_censored              ? SUMMED_OUT
                                                  : PREDICTED;
  }
  /* From the observations up, so that a bound passes through a chain of counts. */
  for (Role role = OBSERVED; role >= SAMPLED; role--)
    for (guint i = graph->nodes->len; i-- > 0;)
      if (NODE (graph, i)->role == role && NODE (graph, i)->distribution
          && NODE (graph, i)->length == 1)
        confine_parents (graph, NODE (graph, i));
}
