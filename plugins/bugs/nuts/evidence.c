/* States that are seen through an error of unknown size.
 *
 * As that error's sd nears 0, the state sits in a funnel about its observation. Where the mean of a
 * normal or lognormal observation is linear in the state, or in its log, the state's distribution
 * given that observation is known, and makes a better guess than its prior alone. That needs the
 * rest of the mean to be worked out first, so variables of few nodes are placed before those of
 * many. */
#include "graph/functions.h"
#include "nuts/engine.h"

enum { MOST_OBSERVATIONS = 3, MOST_PARTS = 12, MOST_VISITS = 40 };

/* weight x operand, or weight x ln |operand| */
typedef struct {
  Operand operand;
  double weight;
  gboolean logged;
} Part;

/* An observation whose mean is slope x (the state, on its scale) + the parts. */
typedef struct {
  const Node *observed;
  const Node *state;
  Scale scale;
  double slope;
  guint n_parts, visits;
  Part parts[MOST_PARTS];
} Line;

struct Evidence {
  guint n; /* it may count more than it holds */
  Line *lines[MOST_OBSERVATIONS];
};

/* Sets each term of the route to the greatest of its own and those of what it reads. */
static void
carry_down (const Graph *graph, const GArray *route, guint32 *numbers)
{
  for (guint i = 0; i < route->len; i++) {
    const guint32 at = g_array_index (route, guint32, i);
    const Term *term = TERM (graph, at);
    const Node *node = term->kind == TERM_NODE ? NODE (graph, term->first) : NULL;
    for (guint32 k = 0; k < (node ? node->n_arguments : term->n); k++)
      numbers[at] = MAX (
        numbers[at], numbers[OPERANDS (graph, (node ? node->arguments : term->first) + k)->term]);
    for (int k = 0; node && k < 2; k++)
      numbers[at] = MAX (numbers[at],
                         MAX (numbers[node->truncation[k].term], numbers[node->censoring[k].term]));
    for (guint32 k = 0; node && k < node->length; k++)
      numbers[OPERANDS (graph, node->x + k)->term] = numbers[at];
    numbers[0] = 0;
  }
}

static int
compare_by (gconstpointer a, gconstpointer b, gpointer numbers)
{
  const guint32 first = ((const guint32 *) numbers)[*(const guint32 *) a],
                second = ((const guint32 *) numbers)[*(const guint32 *) b];
  return (first > second) - (first < second);
}

/* Reorders the route, with each term as early as it can be. Returns for each the place of the last
 * node on which it depends. */
static guint32 *
order_route (const Graph *graph, GArray *route)
{
  g_autofree guint32 *sizes = g_new0 (guint32, graph->terms->len);
  guint32 *places = g_new0 (guint32, graph->terms->len);
  EACH_NODE (node, graph)
    sizes[node->first_term] = node->first_term ? node->variable->size : 0;
  carry_down (graph, route, sizes);
  g_array_sort_with_data (route, compare_by, sizes);
  for (guint i = 0; i < route->len; i++)
    places[g_array_index (route, guint32, i)] =
      TERM (graph, g_array_index (route, guint32, i))->kind == TERM_NODE ? i + 1 : 0;
  carry_down (graph, route, places);
  g_array_sort_with_data (route, compare_by, places);
  return places;
}

static gboolean
meet_state (Line *line, const Node *state, Scale scale, double weight)
{
  if (line->state && line->scale != scale)
    return FALSE;
  line->state = state;
  line->scale = scale;
  line->slope += weight;
  return state->length == 1;
}

/* Takes apart only what depends on the last node. FALSE if that is not linear. */
static gboolean
take_apart (const Graph *graph, const guint32 *places, guint32 last, Part part, Line *line)
{
  if (++line->visits > MOST_VISITS
      || (places[part.operand.term] < last && line->n_parts == MOST_PARTS))
    return FALSE;
  if (places[part.operand.term] < last) {
    line->parts[line->n_parts++] = part;
    return TRUE;
  }
  if (node_of (graph, part.operand))
    return meet_state (line, node_of (graph, part.operand), part.logged ? SCALE_LOG : SCALE_PLAIN,
                       part.weight);
  const Term *term = TERM (graph, part.operand.term);
  const Function *function = term->function;
  const Operand *x = OPERANDS (graph, term->first);
  if (function->of_one == (part.logged ? fw_exp : fw_log))
    return take_apart (graph, places, last, (Part){ *x, part.weight, !part.logged }, line);
  if (function->of_two == (part.logged ? fw_mul : fw_add)
      || function->of_two == (part.logged ? fw_div : fw_sub)) {
    const double sign = function->of_two == fw_mul || function->of_two == fw_add ? 1 : -1;
    return take_apart (graph, places, last, (Part){ x[0], part.weight, part.logged }, line)
           && take_apart (graph, places, last, (Part){ x[1], sign * part.weight, part.logged },
                          line);
  }
  if (part.logged)
    return function->of_two == fw_sub && !x->term && x->value == 1 && node_of (graph, x[1])
           && meet_state (line, node_of (graph, x[1]), SCALE_LOG_OF_REST, part.weight);
  /* A multiple. What is not fixed has a value of NaN. */
  const gboolean second = function->of_two == fw_mul && !x->term;
  const double factor = function == function_named (NEGATION) ? -1
                        : function->of_two == fw_mul          ? x[!second].value
                        : function->of_two == fw_div          ? 1 / x[1].value
                                                              : (double) NAN;
  return isfinite (factor)
         && take_apart (graph, places, last, (Part){ x[second], factor * part.weight }, line);
}

/* Off its own scale, a guess at the prior comes from its quantiles, which must then be fixed. */
static gboolean
suits (const Line *line)
{
  const FwDistribution *distribution = line->state->distribution;
  const FwRange support = distribution->support;
  const gboolean own =
    distribution->guess && isinf (support.last) && !distribution->closed
    && (line->scale == SCALE_PLAIN ? isinf (support.first)
                                   : line->scale == SCALE_LOG && support.first == 0);
  return distribution->draws == FW_DRAWS_NUMBER && line->slope != 0
         && (own || (line->state->has_fixed_parents && distribution->quantile));
}

void
gather_evidence (Engine *engine)
{
  FwTask *task = engine->study->task;
  const Graph *graph = engine->graph;
  const FwDistribution *normal = fw_distribution ("dnorm"), *lognormal = fw_distribution ("dlnorm");
  g_autofree guint32 *places = order_route (graph, engine->route);
  engine->evidence = fw_new (task, Evidence *, graph->nodes->len);
  EACH_NODE (node, graph) {
    const Operand *arguments = OPERANDS (graph, node->arguments);
    Line line = { node };
    if (node->role != OBSERVED || (node->distribution != normal && node->distribution != lognormal)
        || places[arguments[0].term] <= places[arguments[1].term]
        || !take_apart (graph, places, places[arguments->term], (Part){ *arguments, 1 }, &line)
        || !line.state || !suits (&line))
      continue;
    Evidence **of_state = &engine->evidence[line.state - NODE (graph, 0)];
    *of_state = *of_state ? *of_state : fw_new (task, Evidence, 1);
    Evidence *evidence = *of_state;
    if ((evidence->n == 0 || evidence->lines[0]->scale == line.scale)
        && evidence->n++ < MOST_OBSERVATIONS)
      evidence->lines[evidence->n - 1] = fw_own (task, g_memdup2 (&line, sizeof line), g_free);
  }
  /* With many observations, or with errors of known size, there is no funnel. */
  for (guint i = 0; i < graph->nodes->len; i++) {
    const Evidence *evidence = engine->evidence[i];
    gboolean needed = FALSE;
    for (guint k = 0; evidence && evidence->n <= MOST_OBSERVATIONS && k < evidence->n; k++)
      needed |= OPERANDS (graph, evidence->lines[k]->observed->arguments + 1)->term != 0;
    engine->evidence[i] = needed ? engine->evidence[i] : NULL;
  }
}

Scale
evidence_scale (const Evidence *evidence)
{
  return evidence->lines[0]->scale;
}

FwGuess
evidence_update (const Graph *graph, const Evidence *evidence, const FwVar *values, FwGuess prior)
{
  FwVar precision = prior.precision, weighted = fw_mul (prior.precision, prior.centre);
  for (guint k = 0; k < evidence->n; k++) {
    const Line *line = evidence->lines[k];
    const double seen = OPERANDS (graph, line->observed->x)->value;
    const FwVar tau = value_of (values, *OPERANDS (graph, line->observed->arguments + 1));
    FwVar gap = fw_const (line->observed->distribution->support.first == 0 ? log (seen) : seen);
    for (const Part *part = line->parts; part < line->parts + line->n_parts; part++) {
      const FwVar x = value_of (values, part->operand);
      gap = fw_sub (gap, fw_affine (part->logged ? fw_log (fw_max (x, fw_affine (x, -1, 0))) : x,
                                    part->weight, 0));
    }
    precision = fw_add (precision, fw_affine (tau, line->slope * line->slope, 0));
    weighted = fw_add (weighted, fw_affine (fw_mul (tau, gap), line->slope, 0));
  }
  return (FwGuess){ fw_div (weighted, precision), precision };
}
