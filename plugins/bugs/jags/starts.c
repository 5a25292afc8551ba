/* Starts for JAGS. Its own are the same in every chain, and take no heed of the observations. */
#include "jags/jags.h"

/* JAGS is left to start what is impossible here, since it may know better. */
static void
drop_impossible (const Graph *graph, const double *given, const FwVar *values, double *starts)
{
  EACH_NODE (node, graph) {
    g_auto (Bound) bound;
    node_bind (graph, node, values, &bound);
    const gboolean possible = isfinite (start_log_density (&bound, node));
    /* There such a node is the inverse of another. */
    const gboolean is_formula =
      node->is_replaced && node->distribution == fw_distribution ("dinvgamma");
    for (gsize i = 0; i < node->length; i++) {
      const guint32 term = OPERANDS (graph, node->x + i)->term;
      starts[term] = !term || is_formula ? (double) NAN
                     : possible          ? values[term].value
                                         : given[term];
    }
  }
}

void
jags_starts (const Study *study, gsize chain, GString *text)
{
  const Graph *graph = study->graph;
  g_autofree guint8 *all = memset (g_malloc (graph->terms->len), TRUE, graph->terms->len);
  g_autoptr (GArray) route = route_new (graph, all);
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (study->task), chain);
  g_autofree FwVar *values = g_new0 (FwVar, graph->terms->len);
  g_autofree double *given = study_starts (study, chain),
                    *found = g_new0 (double, graph->terms->len);
  find_possible (graph, &(StartSearch){ route, given, FALSE, random }, values);
  drop_impossible (graph, given, values, found);
  for (guint i = 0; i < study->model->names->len; i++) {
    const Variable *variable = &graph->variables[i];
    g_autofree double *starts = g_new0 (double, variable->size + 1);
    for (gsize k = 0; k < variable->size; k++) {
      const Operand x = variable->elements[k].value;
      starts[k] = variable->elements[k].draw && node_of (graph, x) ? found[x.term] : (double) NAN;
    }
    if (variable->size > 0)
      jags_dump (text, variable->name->text, &variable->shape, starts);
  }
  g_string_append_printf (text,
                          "\".RNG.name\" <- \"base::Mersenne-Twister\"\n\".RNG.seed\" <- %lu\n",
                          1 + gsl_rng_uniform_int (random, G_MAXINT32 - 1));
}
