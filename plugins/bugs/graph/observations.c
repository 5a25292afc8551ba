/* Observations and fixed arguments that are impossible, whatever the parameters are. */
#include "graph/graph.h"

/* Shares are often typed to a few digits. */
static const double sum_tolerance = 1e-6;

/* A limit that is not fixed is NaN, and rules out nothing. */
char *
bound_rules_out (const Bound *bound, double x)
{
  FwVar support[2], limits[2];
  fw_law_support (&bound->law, support);
  bound_limits (bound, limits);
  const FwDistribution *distribution = bound->law.distribution;
  const gboolean on_edge = x == support[0].value || x == support[1].value;
  const gboolean open = distribution->draws == FW_DRAWS_NUMBER && !distribution->closed;
  if (!isfinite (x))
    return g_strdup ("which is not finite");
  if (x < limits[0].value || x > limits[1].value)
    return g_strdup_printf ("outside its limits, %g to %g", limits[0].value, limits[1].value);
  if (x < support[0].value || x > support[1].value
      || (open && on_edge && !isfinite (fw_law_log_density (&bound->law, &(FwVar){ x }).value)))
    return g_strdup_printf ("but %s gives only values %s %g %s %g", *distribution->names,
                            open ? "between" : "from", support[0].value, open ? "and" : "to",
                            support[1].value);
  return NULL;
}

static gboolean
fail_datum (const Graph *graph, const Node *node, gsize i, const char *cause, GError **error)
{
  const Operand *x = OPERANDS (graph, node->x + i);
  g_autofree char *name = element_name (node->variable, x->element),
                  *where = datum_where (node->variable, x->element);
  return source_fail (graph->brief.model->source, node->relation->place, error, "%s is %s%s, %s",
                      name, x->term ? "NA" : fw_format (FW_NUMBER, x->value).text, where, cause);
}

static gboolean
check_block (const Graph *graph, const Node *node, const Bound *bound, GError **error)
{
  const FwDraws draws = node->distribution->draws;
  for (gsize i = 0; draws != FW_DRAWS_VECTOR && i < node->length; i++)
    if (OPERANDS (graph, node->x + i)->term)
      return fail_datum (graph, node, i,
                         "but others of its block are not; only dmnorm and dmt may be partly NA",
                         error);
  const double sum = fw_sum (bound->x, node->length).value;
  const double wanted = draws == FW_DRAWS_SHARES   ? 1
                        : draws == FW_DRAWS_COUNTS ? bound->law.arguments[node->size].value
                                                   : sum;
  g_autofree char *where = datum_where (node->variable, OPERANDS (graph, node->x)->element);
  return !(fabs (sum - wanted) > sum_tolerance)
         || node_fail (graph, node, error, "sums to %.10g%s, and not to %.10g as %s needs", sum,
                       where, wanted, node->relation->right->called);
}

static gboolean
is_within (FwDomain domain, double x)
{
  return isfinite (x)
         && (domain == FW_IS_REAL || domain == FW_IS_DEFINITE
             || (domain == FW_IS_POSITIVE
                   ? x > 0
                   : x > -1e-12 && (domain != FW_IS_CHANCE || x < 1 + 1e-12)));
}

/* Only the lower triangle is read, so a slip in the upper would pass unseen. */
static const char *
matrix_fault (const FwVar *matrix, gsize n)
{
  g_autofree FwVar *factor = g_new0 (FwVar, n * n);
  for (gsize i = 0; i < n * n; i++) {
    const double scale =
      sqrt (fabs (matrix[i / n * (n + 1)].value * matrix[i % n * (n + 1)].value));
    if (fabs (matrix[i].value - matrix[i % n * n + i / n].value) > 1e-6 * scale)
      return "symmetric";
  }
  gboolean fixed = TRUE;
  for (gsize i = 0; i < n * n; i++)
    fixed &= !isnan (matrix[i].value);
  if (fixed)
    fw_cholesky (matrix, n, factor);
  return fixed && !(factor[n * n - 1].value > 0) ? "positive definite" : NULL;
}

static gboolean
check_arguments (const Graph *graph, const Node *node, const Bound *bound, GError **error)
{
  static const char *const needs[] = { [FW_IS_REAL] = "finite",
                                       [FW_IS_POSITIVE] = "above 0",
                                       [FW_IS_NOT_NEGATIVE] = "at least 0",
                                       [FW_IS_CHANCE] = "from 0 to 1",
                                       [FW_IS_SIZE] = "at least 0",
                                       [FW_IS_DEFINITE] = "finite" };
  gsize at = 0;
  for (guint k = 0; node->distribution->arguments[k].name; k++) {
    const FwArgument *argument = &node->distribution->arguments[k];
    const char *fault =
      argument->rank == 2 ? matrix_fault (bound->law.arguments + at, node->size) : NULL;
    if (fault)
      return node_fail (graph, node, error, "has a matrix %s that is not %s", argument->name,
                        fault);
    for (gsize n = argument->rank == 2 ? node->size * node->size
                   : argument->rank    ? node->size
                                       : 1;
         n-- > 0; at++) {
      const Operand *given = OPERANDS (graph, node->arguments + at);
      if (given->term || is_within (argument->domain, given->value))
        continue;
      const Expr *written = node->is_replaced ? NULL : node->relation->right->arguments[k];
      g_autofree char *where =
        written && written->kind == EXPR_VARIABLE
          ? datum_where (&graph->variables[written->name->number], given->element)
          : NULL;
      return node_fail (graph, node, error, "has %s = %g%s, but in %s that must be %s",
                        argument->name, given->value, where ? where : "",
                        *node->distribution->names, needs[argument->domain]);
    }
  }
  FwVar limits[2], support[2];
  bound_limits (bound, limits);
  fw_law_support (&bound->law, support);
  const FwRange room = { fmax (limits[0].value, support[0].value),
                         fmin (limits[1].value, support[1].value) };
  if (room.first > room.last
      || (room.first == room.last && node->distribution->draws == FW_DRAWS_NUMBER))
    return node_fail (graph, node, error, "has no room: it must lie above %g and below %g",
                      room.first, room.last);
  return TRUE;
}

static gboolean
check_node (const Graph *graph, const Node *node, GError **error)
{
  g_auto (Bound) bound;
  node_bind (graph, node, NULL, &bound);
  if (node->relation->is_interval) {
    gboolean fixed = TRUE;
    for (gsize i = 0; i < node->n_arguments; i++)
      fixed &= !isnan (bound.law.arguments[i].value);
    const double j = bound.x->value;
    if (node->has_data && !(j >= 0 && j < node->n_arguments && j == floor (j)))
      return fail_datum (graph, node, 0,
                         "but dinterval gives a whole number, from 0 to the number of its limits",
                         error);
    return !node->has_data || !fixed || bound_log_density (&bound, node).value == 0
           || fail_datum (graph, node, 0, "but its t is observed, and lies in another interval",
                          error);
  }
  if (!node->distribution)
    return TRUE;
  FwVar limits[2];
  bound_limits (&bound, limits);
  if (node->role == PREDICTED && !node->distribution->quantile && !node->distribution->draw
      && (isinf (limits[0].value) || isinf (limits[1].value)))
    return node_fail (graph, node, error,
                      "has a flat prior and no observation depends on it, so it has no posterior; "
                      "give it a proper prior");
  /* What only predicts gives missing values, with a warning. */
  if ((node->role != PREDICTED || node->has_fixed_parents)
      && !check_arguments (graph, node, &bound, error))
    return FALSE;
  for (gsize i = 0; i < node->length; i++) {
    g_autofree char *cause =
      OPERANDS (graph, node->x + i)->term ? NULL : bound_rules_out (&bound, bound.x[i].value);
    if (cause)
      return fail_datum (graph, node, i, cause, error);
  }
  return !node->has_data || node->distribution->draws < FW_DRAWS_VECTOR
         || check_block (graph, node, &bound, error);
}

gboolean
graph_check_observations (const Graph *graph, GError **error)
{
  EACH_NODE (node, graph)
    if (!check_node (graph, node, error))
      return FALSE;
  return TRUE;
}
