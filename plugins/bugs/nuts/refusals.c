/* What NUTS cannot fit. The hardest thing in a model is named first, so that the remedy is one that
 * works: cut, then discrete states, and then what `relax` can make smooth. */
#include "graph/functions.h"
#include "nuts/engine.h"

#define USE_JAGS "use `engine: jags`"
#define USE_EITHER "set `relax: true` to %s, or " USE_JAGS

/* The first that feeds an observation, or NULL. */
static const Term *
find_term (const Graph *graph, Behaviour behaviour)
{
  for (guint32 i = 1; i < graph->terms->len; i++)
    if (graph->feeds[i] && TERM (graph, i)->kind == TERM_CALL
        && TERM (graph, i)->function->behaviour == behaviour)
      return TERM (graph, i);
  return NULL;
}

gboolean
refuse_cuts (const Graph *graph, GError **error)
{
  const Term *term = find_term (graph, CUTS);
  g_autofree char *name = term ? instance_name (graph, term->instance) : NULL;
  return !term
         || source_fail (
           graph->brief.model->source, term->expr->place, error,
           "%s cuts an unknown off from the observations that it feeds, which neither NUTS nor "
           "JAGS can do; fit the "
           "two parts as two stages, or drop cut(), which lets those observations inform it",
           name);
}

static gboolean
has_unknown_size (const Graph *graph, const Node *node)
{
  const Operand *at = OPERANDS (graph, node->arguments);
  for (const FwArgument *argument = node->distribution->arguments; argument->name; argument++) {
    if (argument->domain == FW_IS_SIZE && at->term)
      return TRUE;
    at += argument->rank == 2 ? node->size * node->size : argument->rank ? node->size : 1;
  }
  return FALSE;
}

static gboolean
is_count (const Node *node)
{
  return node->distribution->draws == FW_DRAWS_COUNT
         || node->distribution->draws == FW_DRAWS_COUNTS;
}

gboolean
is_relaxed (const Graph *graph, const Node *node)
{
  return node->distribution && node->role != PREDICTED
         && ((node->role == SAMPLED && is_count (node)) || has_unknown_size (graph, node));
}

/* An observed count or a fixed size that is not whole; or NULL. */
static const Operand *
find_fraction (const Graph *graph, const Node *node)
{
  const FwDistribution *distribution = node->distribution;
  if (!is_count (node) && distribution->draws != FW_DRAWS_STATE)
    return NULL;
  for (guint32 i = 0; i < node->n_arguments + node->length; i++) {
    const Operand *operand = OPERANDS (graph, node->arguments + i);
    const guint k = distribution->arguments->rank ? i >= node->size : i;
    const gboolean counted =
      i >= node->n_arguments || distribution->arguments[k].domain == FW_IS_SIZE;
    if (counted && !operand->term && fabs (operand->value - round (operand->value)) > 1e-9)
      return operand;
  }
  return NULL;
}

static gboolean
is_even_category (const Graph *graph, const Node *node, const guint8 *subscripts)
{
  const Operand *weights = OPERANDS (graph, node->arguments);
  gboolean even = node->distribution->arguments->rank == 1 && !subscripts[node->first_term];
  for (guint32 k = 0; even && k < node->n_arguments; k++)
    even = !weights[k].term && fabs (weights[k].value - weights->value) <= 1e-12 * weights->value;
  return even;
}

static void
make_uniform (Graph *graph, Node *node)
{
  const Operand operands[] = { constant (0.5), constant (node->size + 0.5),
                               *OPERANDS (graph, node->x) };
  node->distribution = fw_distribution ("dunif");
  node->size = 1;
  node->arguments = graph->operands->len;
  node->n_arguments = 2;
  node->x = node->arguments + 2;
  g_array_append_vals (graph->operands, operands, G_N_ELEMENTS (operands));
}

/* Sets `category` to the first that `relax` would make uniform. */
static gboolean
refuse_states (Graph *graph, gboolean relax, GPtrArray *relaxed, const Node **category,
               GError **error)
{
  g_autofree guint8 *subscripts = g_new0 (guint8, graph->terms->len);
  for (guint32 i = 1; i < graph->terms->len; i++)
    subscripts[i] = TERM (graph, i)->function == &next_position;
  mark_ancestors (graph, subscripts, FALSE);
  EACH_NODE (node, graph) {
    if (node->role != SAMPLED || node->distribution->draws != FW_DRAWS_STATE)
      continue;
    if (!is_even_category (graph, node, subscripts))
      return node_fail (
        graph, node, error,
        "is a discrete state (%s) that feeds an observation, which NUTS cannot sample; " USE_JAGS
        ", or sum it out",
        node->relation->right->called);
    *category = *category ? *category : node;
    if (relax) {
      make_uniform (graph, node);
      g_ptr_array_add (relaxed, (gpointer) node->variable->name->text);
    }
  }
  const Term *term = find_term (graph, PICKS);
  g_autofree char *name = term ? instance_name (graph, term->instance) : NULL;
  return !term
         || source_fail (
           graph->brief.model->source, term->expr->place, error,
           "%s reads %s at a subscript that is not fixed, which NUTS cannot sample; " USE_JAGS,
           name, term->expr->called);
}

static gboolean
refuse_impossible (const Graph *graph, const Node *node, GError **error)
{
  if (!node->distribution)
    return node->has_data
           || node_fail (graph, node, error, "is NA, but dinterval must be observed");
  if (node->has_data && node->distribution->draws == FW_DRAWS_COUNTS
      && has_unknown_size (graph, node))
    return node_fail (
      graph, node, error,
      "is observed, so its size is its sum, and cannot be unknown; add a category for what was not "
      "seen, or observe the sum with dbin");
  const Operand *fraction = node->has_data && node->distribution->draws == FW_DRAWS_STATE
                                && node->distribution->arguments->rank
                              ? find_fraction (graph, node)
                              : NULL;
  return !fraction
         || node_fail (graph, node, error, "is %g, but dcat gives whole numbers", fraction->value);
}

/* With `relax`, it only lists the variable. */
static gboolean
refuse_count (const Graph *graph, const Node *node, GPtrArray *relaxed, GError **error)
{
  const Operand *fraction = node->role != PREDICTED ? find_fraction (graph, node) : NULL;
  const char *called = node->relation->right->called;
  if (!fraction && !is_relaxed (graph, node))
    return TRUE;
  if (relaxed) {
    g_ptr_array_add (relaxed, (gpointer) node->variable->name->text);
    return TRUE;
  }
  const gboolean own = fraction >= OPERANDS (graph, node->x);
  g_autofree char *where =
    fraction && own ? datum_where (node->variable, fraction->element) : g_strdup ("");
  if (fraction)
    return node_fail (
      graph, node, error,
      "has a %s of %.10g%s, but %s needs a whole number; round it, set `relax: true` "
      "to take it as it is, or, for a count of dpois, " USE_JAGS,
      own ? "count" : "size", fraction->value, where, called);
  if (node->role == SAMPLED && is_count (node))
    return node_fail (graph, node, error,
                      "is an unobserved count (%s) that feeds an observation, which NUTS cannot "
                      "sample; " USE_EITHER,
                      called, "sample it as a real number");
  return node_fail (
    graph, node, error,
    "has a size that is not fixed, which NUTS cannot sample as a whole number; " USE_EITHER,
    "take it as a real number");
}

/* A count whose bounds meet has no room as a real number, so it keeps that one value. It may in
 * turn be the bound of another. */
static void
pin_counts (const Graph *graph)
{
  g_autofree FwVar *values = g_new0 (FwVar, graph->terms->len);
  for (guint32 i = 1; i < graph->terms->len; i++) {
    const Term *term = TERM (graph, i);
    Node *node = node_of (graph, (Operand){ .term = i });
    values[i] = fw_const (NAN);
    if (term->kind == TERM_CALL && term->n == 2 && term->function->of_two) {
      const Operand *x = OPERANDS (graph, term->first);
      const FwVar pair[] = { value_of (values, x[0]), value_of (values, x[1]) };
      if (!isnan (pair[0].value + pair[1].value))
        values[i] = function_apply (term->function, pair, 2);
    } else if (node && node->role == SAMPLED && node->distribution->draws == FW_DRAWS_COUNT) {
      g_auto (Bound) bound;
      node_bind (graph, node, values, &bound);
      const FwRange room = bound_room (&bound, node);
      if (room.first == room.last) {
        node->needed = room;
        values[i] = fw_const (room.first);
      }
    }
  }
}

static void
note_jumps (const Study *study)
{
  const Graph *graph = study->graph;
  g_autoptr (GPtrArray) lines = g_ptr_array_new ();
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  for (guint32 i = 1; i < graph->terms->len; i++) {
    const Term *term = TERM (graph, i);
    const gboolean jumps = term->kind == TERM_CALL && term->function->behaviour == JUMPS;
    if (graph->feeds[i] && jumps && g_hash_table_add (seen, (gpointer) term->expr))
      g_ptr_array_add (
        lines, (gpointer) source_line (study->task, study->model->source, term->expr->place));
  }
  EACH_NODE (node, graph)
    if (!node->distribution && !node->is_spent && !node->has_fixed_parents
        && g_hash_table_add (seen, (gpointer) node->relation))
      g_ptr_array_add (
        lines, (gpointer) source_line (study->task, study->model->source, node->relation->place));
  if (lines->len > 0)
    fw_note (study->task,
             "%s: a test of an unknown, such as step(), feeds a density. If that makes the density "
             "jump, NUTS is slow to "
             "cross it; watch for divergences",
             names_listed (study->task, lines));
}

gboolean
refuse_or_relax (Study *study, GError **error)
{
  Graph *graph = study->graph;
  const gboolean relax = fw_param_flag (study->task, "relax");
  g_autoptr (GPtrArray) relaxed = g_ptr_array_new ();
  const Node *category = NULL;
  if (!refuse_states (graph, relax, relaxed, &category, error))
    return FALSE;
  EACH_NODE (node, graph)
    if (!refuse_impossible (graph, node, error))
      return FALSE;
  if (category && !relax)
    return node_fail (
      graph, category, error,
      "is an unobserved category that feeds an observation, which NUTS cannot sample; " USE_EITHER,
      "make it uniform");
  /* Unobserved counts first: each is the cause of a size that is not fixed. */
  for (int observed = FALSE; observed <= TRUE; observed++) {
    EACH_NODE (node, graph)
      if (node->distribution && node->has_data == observed
          && !refuse_count (graph, node, relax ? relaxed : NULL, error))
        return FALSE;
    const Term *term = observed ? NULL : find_term (graph, ROUNDS);
    g_autofree char *name = term ? instance_name (graph, term->instance) : NULL;
    if (term && !relax)
      return source_fail (study->model->source, term->expr->place, error,
                          "%s takes %s() of an unknown that feeds an observation, which has no "
                          "gradient for NUTS; " USE_EITHER,
                          name, term->expr->called, "leave the rounding out");
  }
  for (guint32 i = 1; i < graph->terms->len; i++)
    if (graph->feeds[i] && TERM (graph, i)->kind == TERM_CALL
        && TERM (graph, i)->function->behaviour == ROUNDS)
      g_ptr_array_add (
        relaxed, (gpointer) INSTANCE (graph, TERM (graph, i)->instance)->relation->left->called);
  if (relaxed->len > 0)
    fw_note (study->task, "`relax` takes whole numbers as real ones in: %s",
             names_listed (study->task, relaxed));
  pin_counts (graph);
  note_jumps (study);
  return TRUE;
}
