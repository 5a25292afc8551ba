/* Starts for JAGS: the user's, and typical values for the nodes whose limits JAGS's own would
 * break. */
#include "jags/jags.h"

typedef struct {
  const Study *study;
  gsize chain;
} Walk;

static void
set_typical (const Node *node, FwVar *values, gpointer data)
{
  const Walk *walk = data;
  const Graph *graph = walk->study->graph;
  g_auto (Bound) bound;
  node_bind (graph, node, values, &bound);
  for (const Operand *x = OPERANDS (graph, node->x); x < OPERANDS (graph, node->x + node->length);
       x++) {
    double start = study_start (walk->study, walk->chain, node->variable, x->element, NULL);
    if (isnan (start) && node->distribution && node->distribution->draws < FW_DRAWS_VECTOR) {
      FwVar support[2];
      fw_law_support (&bound.law, support);
      const FwRange room = bound_room (&bound, node);
      start = fw_law_typical (&bound.law, room);
      if (node->distribution->draws != FW_DRAWS_NUMBER)
        start =
          CLAMP (round (start), ceil (room.first), floor (fmin (room.last, support[1].value)));
    }
    values[x->term] = fw_const (start);
  }
}

/* Those nodes, and all that sets their limits. */
static guint8 *
mark_confined (const Graph *graph)
{
  guint8 *marks = g_new0 (guint8, graph->terms->len);
  EACH_NODE (node, graph) {
    const gboolean censored = is_limit (node->censoring[0]) || is_limit (node->censoring[1]);
    marks[node->first_term] |= (censored
                                && (!node->has_fixed_parents || node->relation->truncation[0]
                                    || node->relation->truncation[1]))
                               || isfinite (node->needed.first) || isfinite (node->needed.last);
    if (node->is_spent)
      mark_parents (graph, node, marks);
  }
  mark_ancestors (graph, marks, TRUE);
  return marks;
}

void
jags_starts (const Study *study, gsize chain, GString *text)
{
  const Graph *graph = study->graph;
  g_autofree guint8 *marks = mark_confined (graph);
  g_autoptr (GArray) route = route_new (graph, marks);
  g_autofree FwVar *values = g_new0 (FwVar, graph->terms->len);
  route_follow (graph, route, values, FALSE, set_typical, &(Walk){ study, chain });
  for (guint i = 0; i < study->model->names->len; i++) {
    const Variable *variable = &graph->variables[i];
    g_autofree double *starts = g_new0 (double, variable->size + 1);
    for (gsize k = 0; k < variable->size; k++) {
      const Operand x = variable->elements[k].value;
      const Node *node = variable->elements[k].draw ? node_of (graph, x) : NULL;
      starts[k] =
        !node || (node->is_replaced && node->distribution == fw_distribution ("dinvgamma"))
          ? (double) NAN
        : marks[node->first_term] ? values[x.term].value
                                  : study_start (study, chain, variable, k, NULL);
    }
    if (variable->size > 0)
      jags_dump (text, variable->name->text, &variable->shape, starts);
  }
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (study->task), chain);
  g_string_append_printf (text,
                          "\".RNG.name\" <- \"base::Mersenne-Twister\"\n\".RNG.seed\" <- %lu\n",
                          1 + gsl_rng_uniform_int (random, G_MAXINT32 - 1));
}
