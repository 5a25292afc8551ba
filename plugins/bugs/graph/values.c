/* The values of terms, and the densities of nodes. The same code gives a number from numbers, and
 * adds steps to a recording. */
#include "graph/functions.h"

enum { FEW = 8 };

GArray *
route_new (const Graph *graph, const guint8 *marks)
{
  GArray *route = g_array_new (FALSE, FALSE, sizeof (guint32));
  for (guint32 i = 1; i < graph->terms->len; i++)
    if (marks[i]
        && (TERM (graph, i)->kind != TERM_NODE
            || NODE (graph, TERM (graph, i)->first)->first_term == i))
      g_array_append_val (route, i);
  return route;
}

static FwVar
term_value (const Graph *graph, guint32 number, const FwVar *values, gboolean relaxed)
{
  const Term *term = TERM (graph, number);
  const Operand *operands = OPERANDS (graph, term->first);
  if (relaxed && term->function->behaviour == ROUNDS && graph->feeds[number])
    return fw_affine (value_of (values, *operands), 1, -term->function->relaxed_shift);
  FwVar few[FEW] = { 0 };
  g_autofree FwVar *many = term->n > FEW ? g_new (FwVar, term->n) : NULL;
  FwVar *x = many ? many : few;
  for (guint32 k = 0; k < term->n; k++)
    x[k] = value_of (values, operands[k]);
  return function_apply (term->function, x, term->n);
}

void
route_follow (const Graph *graph, const GArray *route, FwVar *values, gboolean relaxed,
              NodeSetter set, gpointer data)
{
  for (guint i = 0; i < route->len; i++) {
    const guint32 number = g_array_index (route, guint32, i);
    const Term *term = TERM (graph, number);
    if (term->kind == TERM_NODE)
      set (NODE (graph, term->first), values, data);
    else
      values[number] =
        term->kind == TERM_CALL ? term_value (graph, number, values, relaxed) : fw_const (NAN);
  }
}

/* Without `values`, what is not fixed is NaN. */
static FwVar
known_value (const FwVar *values, Operand operand)
{
  return values ? value_of (values, operand)
                : fw_const (operand.term ? (double) NAN : operand.value);
}

void
node_bind (const Graph *graph, const Node *node, const FwVar *values, Bound *bound)
{
  const gsize n = node->n_arguments + node->length;
  bound->many = n > G_N_ELEMENTS (bound->few) ? g_new (FwVar, n) : NULL;
  FwVar *all = bound->many ? bound->many : bound->few;
  /* Its elements follow its arguments. */
  for (gsize i = 0; i < n; i++)
    all[i] = known_value (values, *OPERANDS (graph, node->arguments + i));
  bound->law = (FwLaw){ node->distribution, all, node->size };
  bound->x = all + node->n_arguments;
  for (int k = 0; k < 2; k++) {
    bound->truncation[k] = known_value (values, node->truncation[k]);
    bound->censoring[k] = known_value (values, node->censoring[k]);
  }
}

void
bound_clear (Bound *bound)
{
  g_free (bound->many);
}

void
bound_limits (const Bound *bound, FwVar limits[2])
{
  for (int k = 0; k < 2; k++) {
    const FwVar a = bound->truncation[k], b = bound->censoring[k];
    limits[k] = fw_is_absent (a) ? b : fw_is_absent (b) ? a : (k ? fw_min : fw_max) (a, b);
  }
}

FwRange
bound_room (const Bound *bound, const Node *node)
{
  FwVar limits[2], support[2];
  bound_limits (bound, limits);
  fw_law_support (&bound->law, support);
  return (FwRange){ fmax (fmax (limits[0].value, support[0].value), node->needed.first),
                    fmin (fmin (limits[1].value, support[1].value), node->needed.last) };
}

static FwVar
require_between (FwVar x, const FwVar limits[2])
{
  return fw_add (fw_is_absent (limits[0]) ? fw_const (0) : fw_require (fw_sub (x, limits[0])),
                 fw_is_absent (limits[1]) ? fw_const (0) : fw_require (fw_sub (limits[1], x)));
}

/* Value j puts t above cut j, and at most at the next. */
static FwVar
interval_log_density (const Bound *bound, const Node *node)
{
  const FwVar *t = bound->law.arguments;
  const double j = bound->x->value;
  if (!(j >= 0 && j < node->n_arguments && j == floor (j)))
    return fw_const (-HUGE_VAL);
  const FwVar above = j > 0 ? fw_affine (fw_less (t[(gsize) j], *t), 1, -1) : fw_const (0);
  const FwVar limits[] = { fw_const (-HUGE_VAL),
                           j + 1 < node->n_arguments ? t[(gsize) j + 1] : fw_const (HUGE_VAL) };
  return fw_add (fw_require (above), require_between (*t, limits));
}

FwVar
bound_log_density (const Bound *bound, const Node *node)
{
  if (!node->distribution)
    return node->relation->is_interval && !node->is_spent ? interval_log_density (bound, node)
                                                          : fw_const (0);
  FwVar limits[2];
  bound_limits (bound, limits);
  const FwVar *truncation = node->has_fixed_parents ? limits : bound->truncation;
  FwVar sum = node->role == SUMMED_OUT ? fw_law_log_mass (&bound->law, limits[0], limits[1])
                                       : fw_law_log_density (&bound->law, bound->x);
  if (node->role == OBSERVED)
    sum = fw_add (sum, require_between (*bound->x, limits));
  if (fw_is_absent (truncation[0]) && fw_is_absent (truncation[1]))
    return sum;
  return fw_sub (sum, fw_law_log_mass (&bound->law, truncation[0], truncation[1]));
}
