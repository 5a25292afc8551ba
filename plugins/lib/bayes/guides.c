/* Coordinates that a chain chooses for itself in the warm-up.
 *
 * A parameter x has a rough normal prior, whose centre m and precision t depend on other
 * parameters. The rest of the model acts on it about as an observation y of precision I would. So
 * it is sampled as the standard score z of
 *
 *   x = (t m + I y) / (t + I) + z / sqrt(t + I)
 *
 * which is centred where the data are strong and non-centred where they are weak, and moves from
 * one to the other as t does. It is the partial non-centring of Gorinova, Moore & Hoffman 2020,
 * with the weight following t. I and I y are learnt from the gradients. Whatever they are, this is
 * only a change of variable, and leaves the posterior as it is. Until they are learnt both are 0;
 * or, where the model gives its own starts, x = z. */
#include "bayes/model-private.h"
#include "stats/families.h"
#include "stats/quads.h"

/* Limits are approached smoothly, and have no effect while they are many sds away. With g and k
 * the distances of the unlimited v from them, in sds:
 *
 *   x     = lower + (softplus(g) - softplus(-k)) / root
 *   dx/dv = logistic(g) logistic(k) (1 - exp(-g - k)) */
static FwVar
keep_within (FwEval *eval, FwVar v, FwVar root, FwVar lower, FwVar upper)
{
  if (fw_is_absent (lower))
    return fw_is_absent (upper) ? v
                                : negative (keep_within (eval, negative (v), root, negative (upper),
                                                         negative (lower)));
  const FwVar g = fw_mul (fw_sub (v, lower), root);
  FwVar clearance = fw_softplus (g);
  fw_add_log_density (eval, fw_sub (g, clearance));
  if (!fw_is_absent (upper)) {
    const FwVar width = fw_mul (fw_sub (upper, lower), root),
                overshoot = fw_softplus (fw_sub (g, width));
    fw_add_log_density (eval, fw_sub (fw_log (negative (fw_expm1 (negative (width)))), overshoot));
    clearance = fw_sub (clearance, overshoot);
  }
  return fw_add (lower, fw_div (clearance, root));
}

/* By how many sds that moved x away from a limit at this distance. */
static FwVar
push_from (FwVar distance, FwVar root)
{
  const FwVar near = fw_max (fw_mul (distance, root), fw_const (1e-100));
  return negative (fw_log (negative (fw_expm1 (negative (near)))));
}

static FwVar
guide_number (const FwEval *eval, gsize which)
{
  const gsize number = eval->n_guides * GUIDE_NUMBERS + which;
  if (!eval->recorded_guides)
    return fw_const (eval->guides ? eval->guides[number] : guide_at_first (eval->model, which));
  return record_input (eval->model->n + number);
}

FwVar
fw_guided (FwEval *eval, gsize parameter, FwGuess guess, FwVar lower, FwVar upper)
{
  const gsize coordinate = model_parameter (eval->model, parameter)->coordinate;
  const FwVar own = fw_mul (guide_number (eval, GUIDE_ON), guess.precision);
  const FwVar precision = fw_add (own, guide_number (eval, GUIDE_PRECISION)),
              root = fw_sqrt (precision);
  const FwVar sd = inverse_of (root);
  const FwVar offset =
    fw_mul (fw_add (fw_mul (own, guess.centre), guide_number (eval, GUIDE_WEIGHTED)), sd);
  const FwVar score = fw_add (offset, eval->inputs[coordinate]), v = fw_mul (score, sd);
  fw_add_log_density (eval, fw_log (sd));
  FwVar x = keep_within (eval, v, root, lower, upper);
  eval->n_guides++;
  if (!eval->recorded_guides)
    return x;

  /* The inverse is given x, so no algebra may see through it, as it would through a multiple. */
  const Step step = recording->steps[x.node];
  if (step.op == OP_AFFINE)
    x = record_step (
      (Step){ OP_ADD, x.node, record_node (fw_const (0)), .least = step.least, .most = step.most });
  FwVar inverse = fw_sub (fw_mul (x, root), offset);
  if (!fw_is_absent (lower))
    inverse = fw_sub (inverse, push_from (fw_sub (x, lower), root));
  if (!fw_is_absent (upper))
    inverse = fw_add (inverse, push_from (fw_sub (upper, x), root));
  const Guide guide = { coordinate, { x, v, root, guess.centre, guess.precision }, inverse };
  g_array_append_val (eval->recorded_guides, guide);
  return x;
}

typedef void (*Visit) (const Lanes *lanes, gsize lane, gsize draw, gpointer data);

static void
run_on_window (const FwModel *model, const Program *program, const double *guides,
               const Window *window, Visit visit, gpointer data)
{
  g_autoptr (Lanes) lanes = lanes_new (program);
  for (gsize lane = 0; lane < LANES; lane++)
    lanes_set (lanes, lane, model->n, guides, program->n_inputs - model->n);
  for (gsize first = 0; first < window->count; first += LANES) {
    const gsize n = MIN (LANES, window->count - first);
    for (gsize lane = 0; lane < n; lane++)
      lanes_set (lanes, lane, 0, window->positions + (first + lane) * quads_room (model->n),
                 model->n);
    lanes_run (lanes);
    for (gsize lane = 0; lane < n; lane++)
      visit (lanes, lane, first + lane, data);
  }
}

/* Sums over draws, of v about its first value and of the pull on it. */
typedef struct {
  double origin, count, v, vv, pull, pull_v, pull_slope;
  double log_prior_precision;
} Sums;

typedef struct {
  const FwModel *model;
  const Window *window;
  Sums *sums;
} Reading;

static void
set_coordinates (const Lanes *lanes, gsize lane, gsize draw, gpointer data)
{
  const Reading *reading = data;
  double *position = reading->window->positions + draw * quads_room (reading->model->n);
  for (gsize j = 0; j < reading->model->compiled->n_guides; j++)
    position[reading->model->compiled->guided[j]] = lanes_output (lanes, lane, j);
}

void
guides_place (const FwModel *model, const double *guides, const Window *window)
{
  const Compiled *compiled = model->compiled;
  if (compiled && compiled->n_guides > 0)
    run_on_window (model, compiled->inverse, guides ? guides : compiled->unguided, window,
                   set_coordinates, &(Reading){ model, window });
}

/* The pull is the gradient by v less the prior's part. It also puts x in place of z. */
static void
add_draw (const Lanes *lanes, gsize lane, gsize draw, gpointer data)
{
  const Reading *reading = data;
  const Compiled *compiled = reading->model->compiled;
  const gsize first = draw * quads_room (reading->model->n);
  for (gsize j = 0; j < compiled->n_guides; j++) {
    double seen[SEEN_NUMBERS];
    for (gsize k = 0; k < SEEN_NUMBERS; k++)
      seen[k] = lanes_output (lanes, lane, j * SEEN_NUMBERS + k);
    const gsize at = first + compiled->guided[j];
    const double slope = reading->window->gradients[at] * seen[SEEN_ROOT];
    const double pull = slope + seen[SEEN_PRECISION] * (seen[SEEN_SCORE] - seen[SEEN_CENTRE]);
    Sums *sums = &reading->sums[j];
    sums->origin = draw == 0 ? seen[SEEN_SCORE] : sums->origin;
    const double v = seen[SEEN_SCORE] - sums->origin;
    sums->count++;
    sums->v += v;
    sums->vv += v * v;
    sums->log_prior_precision += log (seen[SEEN_PRECISION]);
    sums->pull += pull;
    sums->pull_v += pull * v;
    sums->pull_slope += pull * slope;
    reading->window->positions[at] = seen[SEEN_VALUE];
  }
}

/* The pull of an observation is I (y - v). Its slope on v gives I with the other parameters free to
 * follow, and Stein's identity gives I with them held. The first suits long paths and the second
 * short steps, so it takes their geometric mean, as the metric does. */
static void
fit_guide (const Sums *sums, double caution, double *guide)
{
  const double mean = sums->v / sums->count, pull = sums->pull / sums->count;
  const double marginal =
    (pull * mean - sums->pull_v / sums->count) / (sums->vv / sums->count - mean * mean);
  const double conditional = sums->pull_slope / sums->count;
  const double precision =
    marginal > 0 && conditional > marginal ? sqrt (marginal * conditional) : marginal;
  if (!isfinite (precision) || !isfinite (pull))
    return;
  guide[GUIDE_ON] = 1;
  guide[GUIDE_PRECISION] = fmax (precision, 0);
  guide[GUIDE_WEIGHTED] = precision > 0 ? pull + precision * (sums->origin + mean) : 0;
  const double more = caution * exp (sums->log_prior_precision / sums->count);
  guide[GUIDE_PRECISION] += more;
  guide[GUIDE_WEIGHTED] += more * (sums->origin + mean);
}

void
guides_learn (Target *target, double *guides, const Window *window, double caution)
{
  const FwModel *model = target->model;
  const Compiled *compiled = model->compiled;
  g_autofree Sums *sums = g_new0 (Sums, compiled->n_guides);
  run_on_window (model, compiled->guides, guides, window, add_draw,
                 &(Reading){ model, window, sums });
  for (gsize j = 0; j < compiled->n_guides; j++)
    fit_guide (&sums[j], caution, guides + j * GUIDE_NUMBERS);
  guides_place (model, guides, window);
  target_evaluate_window (target, guides, window, NULL);
}
