/* A value for each unobserved node, at which every node is possible.
 *
 * Each node lies a distance of its own from what is typical given its parents, so it follows them
 * when they move. A try moves only the ancestors of impossible nodes, and is undone if it did harm.
 * So the years or the fish of a model are mended side by side, and need not all be lucky at once.
 */
#include "graph/functions.h"

#include <gsl/gsl_randist.h>

typedef enum {
  RAISE_COUNTS, /* those that have no upper bound, behind a size that is too small */
  LAST_STATES,  /* as for a fish that is alive, or a site that is occupied, until it is last seen */
  FIRST_STATES,
  MOVE_PARENTS,
  MOVE_PRIORS,
} Move;

enum { REDRAWS = 10 };

static const Move moves[] = { RAISE_COUNTS, LAST_STATES,  FIRST_STATES, MOVE_PARENTS,
                              RAISE_COUNTS, MOVE_PARENTS, MOVE_PRIORS };

/* Distances are on the log or logit scale of a node's room. That of a state is a logit of its CDF.
 */
static const double first_jitter = 0.5, raised_by = 1, furthest = 20;

typedef struct {
  const Graph *graph;
  const StartSearch *asked;
  double *distances; /* for the first term of each node, as are the next three */
  guint8 *is_far;    /* its distance is on the scale of its own distribution */
  guint8 *is_open;   /* a count with no upper bound */
  guint8 *is_forced; /* a state to which its parents leave no choice */
  gboolean has_unknowns;
  /* What the last walk found. */
  FwVar *values;
  guint8 *parents, *sizes;
  double fit;
} Search;

static gboolean
is_count (const Search *search, const Node *node)
{
  return node->distribution->draws != FW_DRAWS_NUMBER && !search->asked->relaxed;
}

static double
scalar_start (const Search *search, const Node *node, const Bound *bound)
{
  const double distance = search->distances[node->first_term];
  FwVar support[2], unused = fw_const (0);
  fw_law_support (&bound->law, support);
  const FwRange room = bound_room (bound, node);
  search->is_open[node->first_term] =
    node->distribution->draws == FW_DRAWS_COUNT && isinf (support[1].value);
  double x = search->asked->given[node->first_term];
  /* A start that was printed to a few digits may lie on a limit. */
  if (!isnan (x) && !is_count (search, node) && (x == room.first || x == room.last))
    x += (x == room.first ? 1e-3 : -1e-3) * fmin (x != 0 ? fabs (x) : 1, room.last - room.first);
  if (!isnan (x) || !(room.first < room.last))
    return isnan (x) ? room.first : x;
  if (node->distribution->draws == FW_DRAWS_STATE) {
    x = fw_law_quantile (&bound->law, 1 / (1 + exp (-distance)), room);
    search->is_forced[node->first_term] =
      !(fw_law_log_density (&bound->law, &(FwVar){ x }).value < -1e-9);
    return x;
  }
  const FwVar ends[] = { fw_const (room.first), fw_const (room.last) };
  const double u =
    fw_unbounded (fw_const (fw_law_typical (&bound->law, room)), *ends, ends[1]).value;
  const double sd = node->distribution->guess
                      ? 1 / sqrt (node->distribution->guess (&bound->law).precision.value)
                      : HUGE_VAL;
  const double scale = node->distribution->draws == FW_DRAWS_COUNT ? 1
                       : search->is_far[node->first_term]          ? fmin (sd, fmax (3, fabs (u)))
                                                                   : fmin (sd, 1);
  x = fw_bounded (fw_const (u + scale * distance), *ends, ends[1], &unused).value;
  return is_count (search, node) ? CLAMP (round (x), ceil (room.first), floor (room.last)) : x;
}

/* The mean, or about it. Whole counts are rounded so that they keep their sum. */
static double
block_start (const Search *search, const Bound *bound, gsize i)
{
  const FwDistribution *distribution = bound->law.distribution;
  const FwVar *arguments = bound->law.arguments;
  const gsize n = bound->law.size;
  if (distribution->draws == FW_DRAWS_VECTOR)
    return arguments[i].value;
  if (distribution->draws == FW_DRAWS_MATRIX)
    return i / n != i % n                       ? 0
           : distribution->arguments->rank == 2 ? arguments[n * n].value / arguments[i].value
                                                : pow (arguments[i / n].value, -2);
  const gboolean counts = distribution->draws == FW_DRAWS_COUNTS;
  const double worth = (counts ? arguments[n].value : 1) / fw_sum (arguments, n).value;
  return counts && !search->asked->relaxed ? round (worth * fw_sum (arguments, i + 1).value)
                                               - round (worth * fw_sum (arguments, i).value)
                                           : worth * arguments[i].value;
}

static void
set_node (const Node *node, FwVar *values, gpointer data)
{
  const Search *search = data;
  g_auto (Bound) bound;
  node_bind (search->graph, node, values, &bound);
  for (gsize i = 0; i < node->length; i++) {
    const guint32 term = OPERANDS (search->graph, node->x + i)->term;
    const double given = search->asked->given[term];
    if (term)
      values[term] = fw_const (!node->distribution ? given
                               : node->distribution->draws < FW_DRAWS_VECTOR
                                 ? scalar_start (search, node, &bound)
                               : isnan (given) ? block_start (search, &bound, i)
                                               : given);
  }
}

double
start_log_density (const Bound *bound, const Node *node)
{
  FwVar limits[2];
  bound_limits (bound, limits);
  const gboolean outside = bound->x->value < limits[0].value || bound->x->value > limits[1].value;
  return outside && node->role != SUMMED_OUT ? -HUGE_VAL : bound_log_density (bound, node).value;
}

/* Marks a size that is below the count, or below the least that the count may be. */
static void
mark_small_size (const Graph *graph, const Node *node, const Bound *bound, guint8 *marks)
{
  const guint32 last = node->n_arguments - 1;
  if (node->distribution && node->n_arguments > 1
      && node->distribution->arguments[1].domain == FW_IS_SIZE
      && bound->law.arguments[last].value <= fmax (bound->x->value, 0))
    marks[OPERANDS (graph, node->arguments + last)->term] = TRUE;
}

/* How many nodes are impossible. It marks those, their parents, and the sizes among them. */
static gsize
walk (Search *search)
{
  FwVar *values = search->values;
  guint8 *parents = search->parents, *sizes = search->sizes;
  const Graph *graph = search->graph;
  const StartSearch *asked = search->asked;
  gsize impossible = 0;
  search->fit = 0;
  route_follow (graph, asked->route, values, asked->relaxed, set_node, search);
  memset (parents, 0, graph->terms->len);
  memset (sizes, 0, graph->terms->len);
  EACH_NODE (node, graph) {
    if (node->role == PREDICTED && asked->relaxed)
      continue;
    g_auto (Bound) bound;
    node_bind (graph, node, values, &bound);
    const gboolean unknown =
      search->has_unknowns && isnan (fw_sum (bound.law.arguments, node->n_arguments).value);
    const double log_density = unknown ? 0 : start_log_density (&bound, node);
    search->fit += counts_in_fit (node) ? log_density : 0;
    if (isfinite (log_density))
      continue;
    impossible++;
    parents[node->first_term] = TRUE;
    mark_parents (graph, node, parents);
    mark_small_size (graph, node, &bound, sizes);
  }
  return impossible;
}

/* Whether it moved any. */
static gboolean
make_move (Search *search, Move move, guint8 *marks, double spread)
{
  gboolean moved = FALSE;
  mark_ancestors (search->graph, marks, move != MOVE_PARENTS);
  EACH_NODE (node, search->graph) {
    const guint32 at = node->first_term;
    if (!at || !marks[at] || !node->distribution || !isnan (search->asked->given[at]))
      continue;
    const gboolean is_state = node->distribution->draws == FW_DRAWS_STATE;
    const double before = search->distances[at];
    if (move == RAISE_COUNTS && search->is_open[at]) {
      search->distances[at] = fmin (before + raised_by, furthest);
    } else if ((move == LAST_STATES || move == FIRST_STATES) && is_state) {
      search->distances[at] = move == LAST_STATES ? furthest : -furthest;
    } else if (move == MOVE_PARENTS || (move == MOVE_PRIORS && node->has_fixed_parents)) {
      search->distances[at] += spread * gsl_ran_flat (search->asked->random, -1, 1);
      search->is_far[at] |= move == MOVE_PRIORS;
    }
    moved |= search->distances[at] != before;
  }
  return moved;
}

/* Draws again the nearest marked states that had a choice: for a fish that is dead but is seen, the
 * one at which it died. Whether there were any. */
static gboolean
redraw_states (Search *search, guint8 *marks)
{
  const Graph *graph = search->graph;
  gboolean moved = FALSE;
  for (guint32 i = graph->terms->len; i-- > 1;) {
    const Term *term = TERM (graph, i);
    const Node *node = marks[i] ? node_of (graph, (Operand){ .term = i }) : NULL;
    for (guint32 k = 0; marks[i] && term->kind == TERM_CALL && k < term->n; k++)
      marks[OPERANDS (graph, term->first + k)->term] = TRUE;
    if (!node || !node->distribution || node->distribution->draws != FW_DRAWS_STATE
        || !isnan (search->asked->given[i]))
      continue;
    if (search->is_forced[i]) {
      mark_parents (graph, node, marks);
    } else {
      search->distances[i] = gsl_ran_logistic (search->asked->random, 1);
      moved = TRUE;
    }
  }
  return moved;
}

static double
fit_of (gpointer search)
{
  return walk (search) ? -HUGE_VAL : ((Search *) search)->fit;
}

static void
move_priors_to_data (Search *search)
{
  g_autoptr (GPtrArray) distances = g_ptr_array_new ();
  EACH_NODE (node, search->graph)
    if (node->role == SAMPLED && node->has_fixed_parents && node->distribution
        && node->distribution->draws == FW_DRAWS_NUMBER
        && isnan (search->asked->given[node->first_term]))
      g_ptr_array_add (distances, &search->distances[node->first_term]);
  approach_data (search->graph, &(Approach){ distances, fit_of, search });
  walk (search);
}

void
find_possible (const Graph *graph, const StartSearch *asked, FwVar *values)
{
  const gsize n = graph->terms->len;
  g_autofree double *distances = g_new0 (double, n);
  g_autofree guint8 *is_far = g_new0 (guint8, n), *is_open = g_new0 (guint8, n),
                    *is_forced = g_new0 (guint8, n), *parents = g_new0 (guint8, n),
                    *sizes = g_new0 (guint8, n);
  Search search = { graph,     asked, distances, is_far,  is_open,
                    is_forced, FALSE, values,    parents, sizes };
  for (guint32 i = 1; i < n; i++)
    search.has_unknowns |= TERM (graph, i)->function == &unknown_function;
  EACH_NODE (node, graph) {
    search.has_unknowns |= !node->distribution && !node->relation->is_interval;
    if (node->has_fixed_parents)
      distances[node->first_term] = gsl_ran_flat (asked->random, -first_jitter, first_jitter);
  }
  gsize fewest = walk (&search);
  for (guint step = 0, tries = 0;
       fewest > 0 && tries < MOST_TRIES && step < G_N_ELEMENTS (moves) * MOST_TRIES; step++) {
    const Move move = moves[step % G_N_ELEMENTS (moves)];
    /* These are never undone: a fish may be no better for the first of the steps that it needs. */
    for (int k = 0; move == MOVE_PARENTS && k < REDRAWS && redraw_states (&search, parents); k++)
      fewest = walk (&search);
    g_autofree double *kept = g_memdup2 (distances, n * sizeof *distances);
    g_autofree guint8 *kept_far = g_memdup2 (is_far, n),
                      *marks = g_memdup2 (move == RAISE_COUNTS ? sizes : parents, n);
    if (!make_move (&search, move, marks, 1 + tries / 25.0))
      continue;
    tries++;
    /* A count may have to be raised many times before that shows. */
    const gsize impossible = walk (&search);
    if (impossible < fewest || (impossible == fewest && move < MOVE_PARENTS)) {
      fewest = impossible;
      continue;
    }
    memcpy (distances, kept, n * sizeof *distances);
    memcpy (is_far, kept_far, n);
    walk (&search);
  }
  move_priors_to_data (&search);
}
