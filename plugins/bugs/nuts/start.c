/* Where chains start: each node near a typical value given its parents, or where the user says. */
#include "nuts/engine.h"

#include <gsl/gsl_randist.h>

enum { MOST_TRIALS = 100, MOST_COMPARED = 6, OPERANDS_TO_COMPARE = 300000, FIRST_STREAM = 100 };

typedef struct {
  const Engine *engine;
  gsize chain;
  gsl_rng *random;
  double spread;     /* of the jitter */
  gboolean far;      /* priors are jittered on their own scale */
  gsize *coordinate; /* of each parameter */
  double *coordinates;
  GError *error; /* a start that the user gave is impossible */
} Search;

static FwVar
take_start (Placer *placer, const Coordinate *coordinate)
{
  const Search *search = placer->data;
  const Engine *engine = search->engine;
  const double sd = 1 / sqrt (coordinate->guess.precision.value);
  const double scale = !search->far ? fmin (sd, 1)
                       : placer->node->has_fixed_parents
                         ? fmin (sd, fmax (3, fabs (coordinate->wanted)))
                         : 0;
  const double moved =
    coordinate->wanted + search->spread * scale * gsl_ran_flat (search->random, -1, 1);
  const gboolean moves = isnan (placer->starts[coordinate->element])
                         && moved > coordinate->limits[0].value
                         && moved < coordinate->limits[1].value;
  const guint32 term = OPERANDS (engine->graph, placer->node->x + coordinate->element)->term;
  return fw_const (search->coordinates[search->coordinate[engine->parameters[term]]] =
                     moves ? moved : coordinate->wanted);
}

/* By what is fixed alone, since its other limits move from one trial to the next. */
static void
check_given (Search *search, const Node *node, gsize element, double start)
{
  const Graph *graph = search->engine->graph;
  g_auto (Bound) bound;
  node_bind (graph, node, NULL, &bound);
  g_autofree char *cause = fw_in_range (node->needed, start)
                             ? bound_rules_out (&bound, start)
                             : g_strdup_printf ("but the observations need it from %g to %g",
                                                node->needed.first, node->needed.last);
  const char *where = NULL;
  if (!cause || search->error)
    return;
  study_start (search->engine->study, search->chain, node->variable, element, &where);
  g_autofree char *name = element_name (node->variable, element);
  source_fail (graph->brief.model->source, node->relation->place, &search->error,
               "the start of %s is %g (%s), %s", name, start, where, cause);
}

/* One set of starts has to serve every case, whatever bounds its `priors` have. */
static double
move_inside (const Graph *graph, const Node *node, double start)
{
  g_auto (Bound) bound;
  FwVar support[2];
  node_bind (graph, node, NULL, &bound);
  fw_law_support (&bound.law, support);
  const FwRange room = bound_room (&bound, node);
  const double least = fmax (room.first, support[0].value),
               most = fmin (room.last, support[1].value);
  const double edge = CLAMP (start, least, most);
  return start > least && start < most ? start
                                       : edge + 0.1 * (fw_law_typical (&bound.law, room) - edge);
}

static void
set_start (const Node *node, FwVar *values, gpointer data)
{
  Search *search = data;
  const Graph *graph = search->engine->graph;
  g_autofree double *starts = g_new0 (double, node->length);
  for (gsize i = 0; i < node->length; i++) {
    const Operand *x = OPERANDS (graph, node->x + i);
    starts[i] =
      x->term ? study_start (search->engine->study, search->chain, node->variable, x->element, NULL)
              : (double) NAN;
    if (!isnan (starts[i]) && node->is_replaced)
      starts[i] = move_inside (graph, node, starts[i]);
    else if (!isnan (starts[i]))
      check_given (search, node, x->element, starts[i]);
  }
  node_place (search->engine, &(Placer){ take_start, node, starts, .data = search }, values);
}

/* The log posterior, or else the first node that has none. */
static const Node *
try_start (Search *search, FwVar *values, double *log_density)
{
  const Graph *graph = search->engine->graph;
  route_follow (graph, search->engine->route, values, TRUE, set_start, search);
  *log_density = 0;
  EACH_NODE (node, graph) {
    if (node->role == PREDICTED)
      continue;
    g_auto (Bound) bound;
    FwVar limits[2];
    node_bind (graph, node, values, &bound);
    bound_limits (&bound, limits);
    *log_density += bound_log_density (&bound, node).value;
    if (!isfinite (*log_density)
        || (node->role == SAMPLED
            && (bound.x->value < limits[0].value || bound.x->value > limits[1].value)))
      return node;
  }
  return NULL;
}

static gboolean
explain (Search *search, FwVar *values, GError **error)
{
  const Graph *graph = search->engine->graph;
  double unused = 0;
  search->spread = 0;
  const Node *node = try_start (search, values, &unused);
  if (!node)
    return TRUE;
  g_auto (Bound) bound;
  node_bind (graph, node, values, &bound);
  g_autofree char *law = node->distribution
                           ? law_describe (&bound.law)
                           : g_strdup_printf ("dinterval(t = %g)", bound.law.arguments->value);
  g_autofree char *where = node->has_data
                             ? datum_where (node->variable, OPERANDS (graph, node->x)->element)
                             : g_strdup ("");
  g_autofree char *value = node->length == 1 && node->role != SUMMED_OUT
                             ? g_strdup_printf ("= %g%s ", bound.x->value, where)
                             : g_strdup ("");
  return node_fail (graph, node, error,
                    "%sis impossible under %s at typical values of its parents, and no start was "
                    "found in %d tries; "
                    "check the priors, or give starts in `inits`",
                    value, law, MOST_TRIALS);
}

/* The best of a few, since a jitter that suits one parameter may be absurd for another. Failing
 * those, it looks alternately nearer and further. */
static gboolean
start_chain (Search *search, FwVar *values, double *best, GError **error)
{
  const gsize size = search->engine->n_coordinates * sizeof (double);
  const int wanted = (int) CLAMP (OPERANDS_TO_COMPARE / (search->engine->graph->operands->len + 1),
                                  1, MOST_COMPARED);
  double highest = -HUGE_VAL, log_density = 0;
  for (int trial = 0, found = 0, failed = 0;
       trial < MOST_TRIALS && found < wanted && !search->error; trial++) {
    search->far = failed > 2 && failed % 2;
    search->spread = search->far ? 1 + failed / 25.0 : pow (0.5, failed / 2.0) * pow (0.7, found);
    const gboolean possible = !try_start (search, values, &log_density);
    found += possible;
    failed += !possible;
    if (possible && log_density > highest) {
      highest = log_density;
      memcpy (best, search->coordinates, size);
    }
  }
  if (search->error) {
    g_propagate_error (error, search->error);
    return FALSE;
  }
  if (isfinite (highest))
    return TRUE;
  const gboolean found = explain (search, values, error);
  memcpy (best, search->coordinates, size);
  return found;
}

const double *
find_starts (const Engine *engine, GError **error)
{
  FwTask *task = engine->study->task;
  const Graph *graph = engine->graph;
  const gsize chains = fw_param_integer (task, "chains"), n = engine->n_coordinates;
  double *starts = fw_new (task, double, chains *n);
  g_autofree FwVar *values = g_new0 (FwVar, graph->terms->len);
  Search search = { engine, .coordinate = fw_new (task, gsize, engine->n_parameters),
                    .coordinates = fw_new (task, double, n) };
  gsize next = 0;
  EACH_NODE (node, graph) {
    g_autofree gboolean *has = node->role == SAMPLED ? node_coordinates (graph, node) : NULL;
    for (gsize i = 0; has && i < node->length; i++)
      if (has[i])
        search.coordinate[engine->parameters[OPERANDS (graph, node->x + i)->term]] = next++;
  }
  for (search.chain = 0; search.chain < chains; search.chain++) {
    g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (task), FIRST_STREAM + search.chain);
    search.random = random;
    if (!start_chain (&search, values, starts + search.chain * n, error))
      return NULL;
  }
  return starts;
}
