/* Where chains start: each node near a typical value given its parents, or where the user says. */
#include "nuts/engine.h"

#include <gsl/gsl_randist.h>

enum { MOST_FAILURES = 5, MOST_COMPARED = 6, OPERANDS_TO_COMPARE = 300000, FIRST_STREAM = 100 };

typedef struct {
  const Engine *engine;
  gsize chain;
  gsl_rng *random;
  double spread;       /* of the jitter */
  double *starts;      /* for each term: where it must start, or NaN */
  const Node *strayed; /* the first with a coordinate that is not inside its limits */
  gsize *coordinate;   /* of each parameter */
  double *coordinates;
  double *shifts; /* of each coordinate, from its typical value */
  double fit;     /* as in Approach */
  FwVar *values;
} Search;

static FwVar
take_start (Placer *placer, const Coordinate *coordinate)
{
  Search *search = placer->data;
  const Engine *engine = search->engine;
  const guint32 term = OPERANDS (engine->graph, placer->node->x + coordinate->element)->term;
  const gsize at = search->coordinate[engine->parameters[term]];
  const double sd = 1 / sqrt (coordinate->guess.precision.value);
  const double distance =
    search->shifts[at] + search->spread * fmin (sd, 1) * gsl_ran_flat (search->random, -1, 1);
  /* Beside a limit the distance is on a log scale: a slope that is above 0 may well be 1e-5. */
  const FwVar *limits = coordinate->limits;
  FwVar unused = fw_const (0);
  const FwVar typical = fw_unbounded (fw_const (coordinate->wanted), limits[0], limits[1]);
  const double moved =
    fw_bounded (fw_const (typical.value + distance), limits[0], limits[1], &unused).value;
  const FwRange room = { limits[0].value, limits[1].value };
  const gboolean moves =
    isnan (placer->starts[coordinate->element]) && moved > room.first && moved < room.last;
  const double start = moves ? moved : coordinate->wanted;
  if (!search->strayed && !(start > room.first && start < room.last))
    search->strayed = placer->node;
  return fw_const (search->coordinates[at] = start);
}

/* One set of starts has to serve every case, whatever bounds its `priors` have. */
static double
move_inside (const Graph *graph, const Node *node, double start)
{
  g_auto (Bound) bound;
  node_bind (graph, node, NULL, &bound);
  const FwRange room = bound_room (&bound, node);
  const double edge = CLAMP (start, room.first, room.last);
  return start > room.first && start < room.last
           ? start
           : edge + 0.1 * (fw_law_typical (&bound.law, room) - edge);
}

/* By what is fixed alone, since its other limits move from one try to the next. */
static gboolean
check_given (const Search *search, const Node *node, const Operand *x, GError **error)
{
  const Graph *graph = search->engine->graph;
  const double start = search->starts[x->term];
  if (isnan (start))
    return TRUE;
  if (node->is_replaced) {
    search->starts[x->term] = move_inside (graph, node, start);
    return TRUE;
  }
  g_auto (Bound) bound;
  node_bind (graph, node, NULL, &bound);
  g_autofree char *cause = fw_in_range (node->needed, start)
                             ? bound_rules_out (&bound, start)
                             : g_strdup_printf ("but the observations need it from %g to %g",
                                                node->needed.first, node->needed.last);
  const char *where = NULL;
  if (!cause)
    return TRUE;
  study_start (search->engine->study, search->chain, node->variable, x->element, &where);
  g_autofree char *name = element_name (node->variable, x->element);
  return source_fail (graph->brief.model->source, node->relation->place, error,
                      "the start of %s is %g (%s), %s", name, start, where, cause);
}

static void
set_start (const Node *node, FwVar *values, gpointer data)
{
  Search *search = data;
  const Graph *graph = search->engine->graph;
  g_autofree double *starts = g_new0 (double, node->length);
  for (gsize i = 0; i < node->length; i++)
    starts[i] = search->starts[OPERANDS (graph, node->x + i)->term];
  node_place (search->engine, &(Placer){ take_start, node, starts, .data = search }, values);
}

/* The log posterior, or else the first node that has none. */
static const Node *
try_start (Search *search, double *log_density)
{
  const Graph *graph = search->engine->graph;
  FwVar *values = search->values;
  search->strayed = NULL;
  route_follow (graph, search->engine->route, values, TRUE, set_start, search);
  *log_density = search->fit = 0;
  EACH_NODE (node, graph) {
    if (node->role == PREDICTED)
      continue;
    g_auto (Bound) bound;
    node_bind (graph, node, values, &bound);
    const double term = bound_log_density (&bound, node).value;
    *log_density += term;
    search->fit += counts_in_fit (node) ? term : 0;
    if (!isfinite (*log_density) || node == search->strayed)
      return node;
  }
  return NULL;
}

static gboolean
explain (const Graph *graph, const Node *node, const FwVar *values, GError **error)
{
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
                    "%sis impossible under %s, and no start was found in %d tries; "
                    "check the priors, or give starts in `inits`",
                    value, law, MOST_TRIES);
}

static double
fit_of (gpointer data)
{
  Search *search = data;
  double unused = 0;
  return try_start (search, &unused) ? -HUGE_VAL : search->fit;
}

static void
shift_priors (Search *search)
{
  const Engine *engine = search->engine;
  const Graph *graph = engine->graph;
  g_autoptr (GPtrArray) shifts = g_ptr_array_new ();
  EACH_NODE (node, graph) {
    const gboolean is_prior = node->role == SAMPLED && node->has_fixed_parents && node->length == 1;
    g_autofree gboolean *has = is_prior ? node_coordinates (graph, node) : NULL;
    if (has && *has && isnan (search->starts[node->first_term]))
      g_ptr_array_add (shifts,
                       &search->shifts[search->coordinate[engine->parameters[node->first_term]]]);
  }
  memset (search->shifts, 0, engine->n_coordinates * sizeof (double));
  search->spread = 0;
  approach_data (graph, &(Approach){ shifts, fit_of, search });
}

/* The best of a few, since a jitter that suits one parameter may be absurd for another. */
static gboolean
start_near_typical (Search *search, double *best)
{
  const int wanted = (int) CLAMP (OPERANDS_TO_COMPARE / (search->engine->graph->operands->len + 1),
                                  1, MOST_COMPARED);
  double highest = -HUGE_VAL, log_density = 0;
  for (int found = 0, failed = 0; found < wanted && failed < MOST_FAILURES;) {
    search->spread = failed + 1 < MOST_FAILURES ? pow (0.5, failed) * pow (0.7, found) : 0;
    const gboolean possible = !try_start (search, &log_density);
    found += possible;
    failed += !possible;
    if (possible && log_density > highest) {
      highest = log_density;
      memcpy (best, search->coordinates, search->engine->n_coordinates * sizeof *best);
    }
  }
  return isfinite (highest);
}

static gboolean
start_chain (Search *search, double *best, GError **error)
{
  const Engine *engine = search->engine;
  const Graph *graph = engine->graph;
  FwVar *values = search->values;
  g_autofree double *starts = search->starts = study_starts (engine->study, search->chain);
  EACH_NODE (node, graph)
    for (gsize i = 0; node->role == SAMPLED && i < node->length; i++)
      if (!check_given (search, node, OPERANDS (graph, node->x + i), error))
        return FALSE;
  if (search->chain == 0 || engine->study->starts->len > 1)
    shift_priors (search);
  if (start_near_typical (search, best))
    return TRUE;
  find_possible (graph, &(StartSearch){ engine->route, starts, TRUE, search->random }, values);
  for (guint32 i = 1; i < graph->terms->len; i++)
    starts[i] = values[i].value;
  double unused = 0;
  const Node *impossible = try_start (search, &unused);
  memcpy (best, search->coordinates, engine->n_coordinates * sizeof *best);
  return !impossible || explain (graph, impossible, values, error);
}

const double *
find_starts (const Engine *engine, GError **error)
{
  FwTask *task = engine->study->task;
  const Graph *graph = engine->graph;
  const gsize chains = fw_param_integer (task, "chains"), n = engine->n_coordinates;
  double *starts = fw_new (task, double, chains *n);
  g_autofree FwVar *values = g_new0 (FwVar, graph->terms->len);
  Search search = { engine, .values = values,
                    .coordinate = fw_new (task, gsize, engine->n_parameters),
                    .coordinates = fw_new (task, double, n), .shifts = fw_new (task, double, n) };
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
    if (!start_chain (&search, starts + search.chain * n, error))
      return NULL;
  }
  return starts;
}
