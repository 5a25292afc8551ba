/* Running the model forwards: predictions, replicates of the data, and data for `calibrate`. */
#include "nuts/engine.h"

enum { PREDICTION_STREAM = 1, DRAWS_FOR_MEDIANS = 200, LEAST_RELAXED_COUNT = 10 };

typedef struct {
  const Engine *engine;
  const Graph *graph;
  const double *theta; /* NULL if every node is to be drawn */
  gsl_rng *random;
} Forward;

static void
draw_node (const Forward *forward, const Node *node, const FwVar *values, double *x)
{
  g_auto (Bound) bound;
  FwVar limits[2];
  node_bind (forward->graph, node, values, &bound);
  bound_limits (&bound, limits);
  fw_law_draw (&bound.law, (FwRange){ limits[0].value, limits[1].value }, forward->random, x);
}

static void
set_node (const Node *node, FwVar *values, gpointer data)
{
  const Forward *forward = data;
  const Operand *x = OPERANDS (forward->graph, node->x);
  const gboolean sampled = forward->theta && node->role == SAMPLED;
  double one = NAN;
  g_autofree double *many = node->length > 1 && !sampled ? g_new (double, node->length) : NULL;
  if (!sampled)
    draw_node (forward, node, values, many ? many : &one);
  for (gsize i = 0; i < node->length; i++)
    values[x[i].term] = fw_const (sampled ? forward->theta[forward->engine->parameters[x[i].term]]
                                  : many  ? many[i]
                                          : one);
}

static void
go_forward (const Engine *engine, const GArray *route, const double *theta, gsl_rng *random)
{
  route_follow (engine->graph, route, engine->values, TRUE, set_node,
                &(Forward){ engine, engine->graph, theta, random });
}

/* To the marked terms, from the sampled nodes. The task owns it. */
static GArray *
route_to (const Engine *engine, guint8 *marks)
{
  mark_ancestors (engine->graph, marks, FALSE);
  return fw_own (engine->study->task, route_new (engine->graph, marks),
                 (GDestroyNotify) g_array_unref);
}

/* A count near a bound is where a real number stands for it worst. */
static gboolean
is_near_bound (const Graph *graph, const Node *node, const FwVar *values)
{
  g_auto (Bound) bound;
  FwVar support[2];
  node_bind (graph, node, values, &bound);
  fw_law_support (&bound.law, support);
  const FwRange room = bound_room (&bound, node);
  g_autofree gboolean *has = node->role == SAMPLED ? node_coordinates (graph, node) : NULL;
  gboolean near = FALSE;
  for (gsize i = 0; i < node->length; i++) {
    const double x = bound.x[i].value;
    near |= has ? has[i]
                    && fmin (x - fmax (room.first, support[0].value),
                             fmin (room.last, support[1].value) - x)
                         < LEAST_RELAXED_COUNT
                : support[1].value - x < LEAST_RELAXED_COUNT;
  }
  return near;
}

static void
warn_of_small_counts (const Engine *engine, FwFit *fit)
{
  FwTask *task = engine->study->task;
  const Graph *graph = engine->graph;
  g_autoptr (GPtrArray) relaxed = g_ptr_array_new (),
                        names = g_ptr_array_new_with_free_func (g_free);
  EACH_NODE (node, graph)
    if (is_relaxed (graph, node))
      g_ptr_array_add (relaxed, node);
  g_autofree guint *near = g_new0 (guint, relaxed->len + 1);
  for (gsize i = 0; relaxed->len > 0 && i < DRAWS_FOR_MEDIANS; i++) {
    go_forward (engine, engine->route,
                fw_fit_theta (fit, i * fw_fit_size (fit) / DRAWS_FOR_MEDIANS), NULL);
    for (guint k = 0; k < relaxed->len; k++)
      if (is_near_bound (graph, relaxed->pdata[k], engine->values)
          && ++near[k] == DRAWS_FOR_MEDIANS / 2)
        g_ptr_array_add (names, node_name (graph, relaxed->pdata[k]));
  }
  if (names->len > 0)
    fw_warn (task,
             "`relax` is rough where a count is within %d of its bound or its size, as at the "
             "median of %s; compare with `engine: jags`",
             LEAST_RELAXED_COUNT, names_listed (task, names));
}

void
predict (const Engine *engine, FwFit *fit)
{
  const Study *study = engine->study;
  const Graph *graph = engine->graph;
  g_autofree guint8 *marks = g_new0 (guint8, graph->terms->len);
  g_autoptr (GPtrArray) derived = g_ptr_array_new ();
  for (guint i = 0; i < study->monitored->len; i++) {
    Monitored *row = MONITORED (study, i);
    const Node *node = node_of (graph, row->value);
    if (node && node->role == SAMPLED && row->variable->elements[row->element].draw) {
      row->draws = fw_fit_draws (fit, engine->parameters[row->value.term]);
    } else if (row->value.term && !is_missing (graph, row->value)) {
      row->draws = fw_new (study->task, double, study->size);
      marks[row->value.term] = TRUE;
      g_ptr_array_add (derived, row);
    }
  }
  const GArray *route = route_to (engine, marks);
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (study->task), PREDICTION_STREAM);
  for (gsize draw = 0; derived->len > 0 && draw < study->size; draw++) {
    go_forward (engine, route, fw_fit_theta (fit, draw), random);
    for (guint i = 0; i < derived->len; i++) {
      const Monitored *row = derived->pdata[i];
      ((double *) row->draws)[draw] = engine->values[row->value.term].value;
    }
  }
  warn_of_small_counts (engine, fit);
}

/* What the generative graph last drew for an element of the fitted one. */
static double
generated (const Engine *engine, const Node *node, const Operand *x)
{
  const Variable *variable = &engine->generative->variables[node->variable->name->number];
  return value_of (engine->generated, variable->elements[x->element].value).value;
}

static void
draw_everything (double *theta, gsl_rng *random, gconstpointer data)
{
  const Engine *engine = data;
  route_follow (engine->generative, engine->whole_route, engine->generated, FALSE, set_node,
                &(Forward){ engine, engine->generative, NULL, random });
  EACH_NODE (node, engine->graph)
    for (const Operand *x = OPERANDS (engine->graph, node->x);
         x < OPERANDS (engine->graph, node->x + node->length); x++)
      if (x->term && node->role == SAMPLED)
        theta[engine->parameters[x->term]] = generated (engine, node, x);
}

static FwTable *
generated_data (const Engine *engine)
{
  FwTable *table = fw_table_new ();
  for (const char *const *name = FW_NAMES ("variable", "element", "value"); *name; name++)
    fw_table_add_column (table, fw_column_new (*name, FW_NUMBER, NULL));
  EACH_NODE (node, engine->graph)
    for (const Operand *x = OPERANDS (engine->graph, node->x);
         x < OPERANDS (engine->graph, node->x + node->length); x++)
      if (!x->term)
        fw_table_add (table, { "variable", node->variable->name->number },
                      { "element", x->element }, { "value", generated (engine, node, x) });
  return table;
}

static void
simulate (FwSimulation *simulation, const double *theta, gsl_rng *random, gconstpointer data)
{
  const Engine *engine = data;
  if (fw_calibrating (simulation)) {
    fw_replace_input (simulation, SIMULATED_INPUT, generated_data (engine));
    return;
  }
  go_forward (engine, engine->checked_route, theta, random);
  for (guint k = 0; k < engine->checked->len; k++) {
    const Node *node = engine->checked->pdata[k];
    const Operand *x = OPERANDS (engine->graph, node->x);
    double one = NAN;
    g_autofree double *many = node->length > 1 ? g_new (double, node->length) : NULL;
    draw_node (&(Forward){ engine, engine->graph, theta, random }, node, engine->values,
               many ? many : &one);
    for (gsize i = 0; i < node->length; i++)
      if (!x[i].term)
        fw_predict (simulation, node->variable->name->text, x[i].value, many ? many[i] : one);
  }
}

/* Where some values are censored, those that were seen are no fair sample of what is simulated. */
static void
choose_checked (Engine *engine, guint8 *marks)
{
  const Graph *graph = engine->graph;
  for (guint i = 0; i < graph->brief.model->names->len; i++) {
    const Variable *variable = &graph->variables[i];
    const guint before = engine->checked->len;
    gboolean fair = variable->name->is_drawn && !is_trick (graph, variable);
    for (gsize k = 0; fair && k < variable->size; k++) {
      const guint32 number = INSTANCE (graph, variable->elements[k].draw)->node;
      const Node *node = number ? NODE (graph, number - 1) : NULL;
      fair = !node
             || (!node->is_censored && node->distribution
                 && (node->distribution->quantile || node->distribution->draw));
      if (node && node->has_data && OPERANDS (graph, node->x)->element == k)
        g_ptr_array_add (engine->checked, (gpointer) node);
    }
    g_ptr_array_set_size (engine->checked, (gint) (fair ? engine->checked->len : before));
  }
  for (guint k = 0; k < engine->checked->len; k++)
    mark_parents (graph, engine->checked->pdata[k], marks);
}

static gboolean
prepare_calibration (Engine *engine, GError **error)
{
  FwTask *task = engine->study->task;
  const Graph *graph = engine->graph;
  const Variable *last = NULL;
  EACH_NODE (node, graph) {
    const gboolean trick =
      node->has_data && node->variable != last && is_trick (graph, last = node->variable);
    const char *why =
      trick ? "is the zeros or the ones trick, which no data can be simulated from"
      : node->is_censored || !node->distribution
        ? "is censored, and the model does not say how its limits arise"
      : node->role == SAMPLED && !node->distribution->quantile && !node->distribution->draw
        ? "has a flat prior, which cannot be drawn from"
        : NULL;
    if (why)
      return node_fail (graph, node, error, "%s, so `calibrate` cannot be used", why);
  }
  Brief brief = graph->brief;
  brief.purpose = FOR_SIMULATING;
  engine->generative = fw_own (task, graph_build (&brief, error), (GDestroyNotify) graph_free);
  if (!engine->generative)
    return FALSE;
  const gsize n = engine->generative->terms->len;
  engine->generated = fw_new (task, FwVar, n);
  engine->whole_route =
    fw_own (task, route_new (engine->generative, memset (fw_new (task, guint8, n), TRUE, n)),
            (GDestroyNotify) g_array_unref);
  fw_model_set_hierarchy (engine->model, draw_everything);
  return TRUE;
}

gboolean
prepare_simulations (Engine *engine, GError **error)
{
  FwTask *task = engine->study->task;
  g_autofree guint8 *marks = g_new0 (guint8, engine->graph->terms->len);
  engine->values = fw_new (task, FwVar, engine->graph->terms->len);
  engine->checked = fw_own (task, g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref);
  choose_checked (engine, marks);
  engine->checked_route = route_to (engine, marks);
  fw_model_set_simulator (engine->model, simulate);
  return fw_param_integer (task, "calibrate") == 0 || fw_task_is_rerun (task)
         || prepare_calibration (engine, error);
}
