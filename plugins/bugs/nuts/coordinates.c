/* The changes of variable. One walk serves both the sampler and the search for its starts. */
#include "nuts/engine.h"

/* That of a logit, if nothing better is known; or none, for a flat prior. */
static const double logit_precision = 0.3, flat_precision = 1e-12;

static gboolean
is_zero (const Operand *operand)
{
  return !operand->term && operand->value == 0;
}

gboolean *
node_coordinates (const Graph *graph, const Node *node)
{
  const Operand *arguments = OPERANDS (graph, node->arguments), *x = OPERANDS (graph, node->x);
  const FwDistribution *distribution = node->distribution;
  const gboolean shares =
    distribution->draws == FW_DRAWS_SHARES || distribution->draws == FW_DRAWS_COUNTS;
  const gboolean no_trials = node->n_arguments > 1
                             && distribution->arguments[1].domain == FW_IS_SIZE
                             && is_zero (&arguments[node->n_arguments - 1]);
  gboolean *has = g_new0 (gboolean, node->length), later = FALSE;
  const gboolean pinned =
    distribution->draws == FW_DRAWS_COUNT && node->needed.first == node->needed.last;
  for (gsize i = node->length; !no_trials && !pinned && i-- > 0;) {
    has[i] =
      shares
        ? later && !is_zero (&arguments[i])
        : x[i].term && (distribution->draws != FW_DRAWS_MATRIX || i % node->size <= i / node->size);
    later |= shares && !is_zero (&arguments[i]);
  }
  return has;
}

static Coordinate
coordinate_new (const Placer *placer, gsize element, FwGuess guess)
{
  return (Coordinate){ element,
                       guess,
                       !placer->node->has_fixed_parents,
                       { fw_const (-HUGE_VAL), fw_const (HUGE_VAL) },
                       guess.centre.value };
}

/* A limit on the scale of the coordinate. One that may lie outside the support is kept just inside.
 */
static FwVar
limit_on_scale (FwVar limit, const FwVar support[2], gboolean upper)
{
  const FwVar none = fw_const (upper ? HUGE_VAL : -HUGE_VAL), edge = support[upper];
  if (fw_is_absent (limit)
      || (fw_is_const (limit) && fw_is_const (edge)
          && (upper ? limit.value >= edge.value : limit.value <= edge.value)))
    return none;
  if (fw_is_absent (edge))
    return fw_unbounded (limit, support[0], support[1]);
  const FwVar inside =
    fw_log (fw_max (upper ? fw_sub (edge, limit) : fw_sub (limit, edge), fw_const (1e-300)));
  const FwVar other = fw_is_absent (support[!upper])
                        ? fw_const (0)
                        : fw_log (upper ? fw_sub (limit, support[0]) : fw_sub (support[1], limit));
  return upper ? fw_sub (other, inside) : fw_sub (inside, other);
}

/* A scalar x is the fw_bounded of its coordinate between `ends`; or, if `reflected`, 1 less that.
 */
typedef struct {
  FwVar ends[2];
  gboolean reflected;
} Link;

static FwVar
reflect (const Link *link, FwVar x)
{
  return link->reflected ? fw_affine (x, -1, 1) : x;
}

static double
on_link (const Link *link, double x)
{
  return fw_unbounded (reflect (link, fw_const (x)), link->ends[0], link->ends[1]).value;
}

/* Changes the link to that of the evidence, if it can. The quantiles are a normal's mean -+ sd. */
static gboolean
take_scale (Scale scale, const Bound *bound, FwRange room, Link *link, FwGuess *guess)
{
  const Link other = { { fw_const (scale == SCALE_PLAIN ? -HUGE_VAL : 0), fw_const (HUGE_VAL) },
                       scale == SCALE_LOG_OF_REST };
  const FwVar *ends = link->ends;
  if (!other.reflected && fw_is_const (ends[0]) && ends[0].value == other.ends[0].value
      && fw_is_absent (ends[1]))
    return TRUE;
  const double low = on_link (&other, fw_law_quantile (&bound->law, 0.16, room)),
               high = on_link (&other, fw_law_quantile (&bound->law, 0.84, room));
  const double precision = 4 / ((high - low) * (high - low));
  if (!isnormal (precision) || isnan (on_link (&other, fmax (room.first, ends[0].value)))
      || isnan (on_link (&other, fmin (room.last, ends[1].value))))
    return FALSE;
  *link = other;
  *guess = (FwGuess){ fw_const ((low + high) / 2), fw_const (precision) };
  return TRUE;
}

/* A start may be on a bound, which no coordinate reaches. */
static double
start_of (const Placer *placer, const Bound *bound, const FwVar support[2])
{
  const FwRange room = bound_room (bound, placer->node),
                inside = { fmax (room.first, support[0].value),
                           fmin (room.last, support[1].value) };
  const double x = isnan (*placer->starts) ? fw_law_typical (&bound->law, room) : *placer->starts;
  const double nudge = 1e-3 * fmin (fmax (1, fabs (x)), inside.last - inside.first);
  return x + (x == inside.first ? nudge : x == inside.last ? -nudge : 0);
}

/* On the scale of its support, a log or a logit, or of its evidence; within any further limits. */
static void
place_scalar (const Engine *engine, Placer *placer, Bound *bound, const FwVar *values)
{
  const Node *node = placer->node;
  const Evidence *evidence = engine->evidence[node - NODE (engine->graph, 0)];
  FwVar support[2], limits[2];
  fw_law_support (&bound->law, support);
  bound_limits (bound, limits);
  limits[0] = fw_max (limits[0], fw_const (node->needed.first));
  limits[1] = fw_min (limits[1], fw_const (node->needed.last));
  Link link = { { support[0], support[1] } };
  const gboolean has_guess = node->distribution->guess != NULL;
  const FwGuess plain = { fw_const (0),
                          fw_const (fw_is_absent (support[0]) ? flat_precision : logit_precision) };
  Coordinate coordinate =
    coordinate_new (placer, 0, has_guess ? node->distribution->guess (&bound->law) : plain);
  coordinate.guided &= has_guess;
  if (evidence
      && take_scale (evidence_scale (evidence), bound, bound_room (bound, node), &link,
                     &coordinate.guess)) {
    coordinate.guess = evidence_update (engine->graph, evidence, values, coordinate.guess);
    coordinate.guided = TRUE;
    limits[0] = fw_max (limits[0], support[0]);
    limits[1] = fw_min (limits[1], support[1]);
  }
  for (int upper = FALSE; upper <= TRUE; upper++) {
    coordinate.limits[upper] =
      limit_on_scale (reflect (&link, limits[upper != link.reflected]), link.ends, upper);
    coordinate.guided |= !fw_is_absent (coordinate.limits[upper]);
  }
  if (placer->starts)
    coordinate.wanted = on_link (&link, start_of (placer, bound, support));
  *bound->x = reflect (&link, fw_bounded (placer->take (placer, &coordinate), link.ends[0],
                                          link.ends[1], &placer->log_jacobian));
}

/* With a precision of L L', element j given those after it has the precision L(j, j)^2. */
static void
place_vector (Placer *placer, Bound *bound, const gboolean *has)
{
  const gsize n = bound->law.size;
  const FwVar *means = bound->law.arguments;
  g_autofree FwVar *precision = g_memdup2 (means + n, n * n * sizeof (FwVar)),
                   *factor = g_new0 (FwVar, n * n);
  if (bound->law.distribution->covariance)
    fw_invert_definite (means + n, n, precision);
  fw_cholesky (precision, n, factor);
  for (gsize j = n; j-- > 0;) {
    FwVar pull = fw_const (0);
    for (gsize i = j + 1; has[j] && i < n; i++)
      pull = fw_add (pull, fw_mul (factor[i * n + j], fw_sub (bound->x[i], means[i])));
    Coordinate coordinate =
      coordinate_new (placer, j,
                      (FwGuess){ fw_sub (means[j], fw_div (pull, factor[j * n + j])),
                                 fw_square (factor[j * n + j]) });
    if (placer->starts && !isnan (placer->starts[j]))
      coordinate.wanted = placer->starts[j];
    bound->x[j] = has[j] ? placer->take (placer, &coordinate) : bound->x[j];
  }
}

/* Each share is a beta's part of what is left. The work is in logs, so that none rounds to 0. */
static void
place_shares (Placer *placer, Bound *bound, const gboolean *has)
{
  const gsize n = bound->law.size;
  const FwVar *weights = bound->law.arguments;
  const gboolean counts = bound->law.distribution->draws == FW_DRAWS_COUNTS;
  const FwVar total = counts ? weights[n] : fw_const (1),
              worth = counts ? fw_div (total, fw_sum (weights, n)) : total;
  g_autofree FwVar *after = g_new0 (FwVar, n);
  g_autofree double *started_after = g_new0 (double, n);
  for (gsize k = n - 1; k-- > 0;) {
    after[k] = fw_add (after[k + 1], weights[k + 1]);
    started_after[k] = placer->starts ? started_after[k + 1] + placer->starts[k + 1] : 0;
  }
  FwVar log_left = fw_log (total);
  for (gsize k = 0; k < n; k++) {
    if (!has[k]) {
      bound->x[k] =
        fw_is_const (weights[k]) && weights[k].value == 0 ? weights[k] : fw_exp (log_left);
      continue;
    }
    const FwVar shapes[] = { fw_affine (fw_mul (worth, weights[k]), 1, counts / 2.0),
                             fw_affine (fw_mul (worth, after[k]), 1, counts / 2.0) };
    const FwLaw beta = { fw_distribution ("dbeta"), shapes, 1 };
    Coordinate coordinate = coordinate_new (placer, k, beta.distribution->guess (&beta));
    if (placer->starts && !isnan (placer->starts[k] + started_after[k]))
      coordinate.wanted = log ((placer->starts[k] + 1e-6) / (started_after[k] + 1e-6));
    const FwVar u = placer->take (placer, &coordinate),
                log_share = fw_add (log_left, fw_log_logistic (u));
    bound->x[k] = fw_exp (log_share);
    log_left = fw_sub (log_share, u);
    placer->log_jacobian = fw_add (placer->log_jacobian, fw_add (log_left, fw_log_logistic (u)));
  }
}

/* x = L L', with L(i, i) = exp(u) and L(i, j) = L(i, i) u. The Jacobian is the product of
 * L(i, i)^(n + 1), but for a constant. */
static void
place_matrix (Placer *placer, Bound *bound)
{
  const gsize n = bound->law.size;
  const FwVar *arguments = bound->law.arguments;
  g_autofree FwVar *factor = g_new0 (FwVar, n * n), *start = g_new0 (FwVar, n * n);
  for (gsize i = 0; placer->starts && i < n * n; i++) {
    /* About the mean of dwish, or the median of dscaled.wishart. */
    const double typical = i / n != i % n ? 0
                           : bound->law.distribution->arguments->rank == 2
                             ? arguments[n * n].value / arguments[i].value
                             : pow (arguments[i / n].value, -2);
    factor[i] = fw_const (isnan (placer->starts[i]) ? typical : placer->starts[i]);
  }
  if (placer->starts)
    fw_cholesky (factor, n, start);
  for (gsize i = 0; i < n; i++)
    for (gsize j = i + 1; j-- > 0;) {
      const double diagonal = start[i * n + i].value;
      Coordinate coordinate = coordinate_new (
        placer, i * n + j,
        (FwGuess){ fw_const (i == j ? log (diagonal) : start[i * n + j].value / diagonal),
                   fw_const (4 * (double) n) });
      coordinate.guided = FALSE;
      const FwVar u = placer->take (placer, &coordinate);
      factor[i * n + j] = i == j ? fw_exp (u) : fw_mul (factor[i * n + i], u);
      placer->log_jacobian =
        fw_add (placer->log_jacobian, fw_affine (u, i == j ? (double) n + 1 : 0, 0));
    }
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j <= i; j++) {
      FwVar sum = fw_const (0);
      for (gsize k = 0; k <= j; k++)
        sum = fw_add (sum, fw_mul (factor[i * n + k], factor[j * n + k]));
      bound->x[i * n + j] = bound->x[j * n + i] = sum;
    }
}

void
node_place (const Engine *engine, Placer *placer, FwVar *values)
{
  const Graph *graph = engine->graph;
  const Node *node = placer->node;
  const FwDraws draws = node->distribution->draws;
  g_autofree gboolean *has = node_coordinates (graph, node);
  g_auto (Bound) bound;
  node_bind (graph, node, values, &bound);
  if (draws == FW_DRAWS_MATRIX)
    place_matrix (placer, &bound);
  else if (draws == FW_DRAWS_VECTOR)
    place_vector (placer, &bound, has);
  else if (draws > FW_DRAWS_VECTOR)
    place_shares (placer, &bound, has);
  else if (*has)
    place_scalar (engine, placer, &bound, values);
  else
    *bound.x = fw_const (fmax (node->needed.first, 0));
  for (gsize i = 0; i < node->length; i++)
    values[OPERANDS (graph, node->x + i)->term] = bound.x[i];
}
