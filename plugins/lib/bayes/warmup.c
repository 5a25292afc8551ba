/* The step size is tuned throughout by dual averaging (Hoffman & Gelman 2014, section 3.2). The
 * rest is learnt in windows that grow by half, and a last stretch lets the step size settle. */
#include "bayes/warmup.h"

#include "bayes/model-private.h"
#include "stats/quads.h"

enum {
  FIRST_WINDOW = 10,
  FEWEST_FOR_GUIDES = 20,
  FEWEST_FOR_CORRELATIONS = 30,
  FEWEST_FOR_CAUTION = 60,
  EARLY_DOUBLINGS = 7, /* before the scales are known, a long path is wasted */
  LAST_STRETCH = 50,
  MOST_HALVINGS = 60,
  MOST_KEPT_DRAWS = 1000,
  MOST_KEPT_VALUES = 4000000,
};

static const double shrinkage = 0.05, delay = 10, forgetting = 0.75;
/* The windows need only draws from all over the posterior, which longer steps give sooner. */
static const double window_accept = 0.8;
/* The warm-up ends early if, after this share of it, a window gains less than so much. */
static const double least_share = 0.3, least_gain = 1.15;
static const double most_diverged = 0.02, first_caution = 0.4;

static double
trial_accept (const Warmup *warmup)
{
  nuts_begin (warmup->nuts, warmup->step_size, 0);
  target_evaluate_one (warmup->target, warmup->guides, nuts_wanted (warmup->nuts));
  return nuts_advance (warmup->nuts)->accept;
}

/* From a step size, doubled or halved until one step is accepted about four times in five. */
static void
restart_averaging (Warmup *warmup)
{
  const gboolean growing = trial_accept (warmup) > 0.8;
  for (int trial = 0; trial < MOST_HALVINGS; trial++) {
    warmup->step_size *= growing ? 2 : 0.5;
    if ((trial_accept (warmup) > 0.8) != growing)
      break;
  }
  warmup->step_size /= growing ? 2 : 1;
  warmup->centre = log (2 * warmup->step_size);
  warmup->count = warmup->mean_shortfall = 0;
  warmup->mean_log_step = log (warmup->step_size);
}

static void
average (Warmup *warmup, double shortfall)
{
  const double count = ++warmup->count;
  warmup->mean_shortfall += (shortfall - warmup->mean_shortfall) / (count + delay);
  const double log_step = warmup->centre - sqrt (count) / shrinkage * warmup->mean_shortfall;
  warmup->mean_log_step += (log_step - warmup->mean_log_step) * pow (count, -forgetting);
  warmup->step_size = exp (log_step);
}

void
warmup_clear (Warmup *warmup)
{
  g_clear_pointer (&warmup->window.positions, g_aligned_free);
  g_clear_pointer (&warmup->window.gradients, g_aligned_free);
}

/* A window runs to the last stretch if there is no room for another. A long one is thinned. */
static void
open_window (Warmup *warmup, gsize length)
{
  const gsize left = warmup->length - warmup->last_stretch - warmup->iteration;
  const gsize room = quads_room (warmup->metric->n);
  const gsize most =
    CLAMP (MOST_KEPT_VALUES / (room + 1), 2 * (gsize) FEWEST_FOR_CORRELATIONS, MOST_KEPT_DRAWS);
  length = 2 * length > left ? left : length;
  warmup->window_start = warmup->iteration;
  warmup->window_end = warmup->iteration + length;
  warmup->stride = length / most + 1;
  warmup->most_doublings =
    length > 0 && length < FEWEST_FOR_CORRELATIONS ? EARLY_DOUBLINGS : NUTS_MOST_DOUBLINGS;
  warmup->halves[0] = warmup->halves[1] = warmup->squares = warmup->steps = warmup->diverged = 0;
  warmup_clear (warmup);
  const gsize kept = MIN (length, most) + 1;
  warmup->window = (Window){ 0, quads_new (kept * room), quads_new (kept * room) };
  restart_averaging (warmup);
}

void
warmup_start (Warmup *warmup)
{
  Metric *metric = warmup->metric;
  warmup->last_stretch = MAX (MIN (LAST_STRETCH, warmup->length * 3 / 10), warmup->length / 10);
  warmup->step_size = 1;
  /* A steep slope means a narrow posterior. */
  const double *gradient = nuts_state (warmup->nuts)->gradient;
  for (gsize i = 0; !metric->rows && i < metric->n; i++)
    metric->scales[i] = fmin (metric->scales[i], 1 / sqrt (fabs (gradient[i])));
  /* A metric from the Hessian is better than that of a short window. */
  open_window (warmup, metric->rows ? 2 * MAX (FEWEST_FOR_CORRELATIONS, metric->n) : FIRST_WINDOW);
}

static void
observe (Warmup *warmup, const Transition *transition)
{
  const Point *state = nuts_state (warmup->nuts);
  const gsize room = quads_room (warmup->metric->n), left = warmup->window_end - warmup->iteration;
  const double length = (double) (warmup->window_end - warmup->window_start);
  warmup->steps += (double) transition->steps / length;
  warmup->halves[2 * (double) left < length] += state->log_density;
  warmup->diverged += transition->diverged / length;
  warmup->squares += state->log_density * state->log_density;
  if (left % warmup->stride > 0)
    return;
  const gsize at = warmup->window.count++ * room;
  memcpy (warmup->window.positions + at, state->position, room * sizeof (double));
  memcpy (warmup->window.gradients + at, state->gradient, room * sizeof (double));
}

/* Paths have stopped getting shorter, and the log density does not drift. */
static gboolean
has_settled (const Warmup *warmup)
{
  const gsize length = warmup->window_end - warmup->window_start, late = (length + 1) / 2;
  const double mean = (warmup->halves[0] + warmup->halves[1]) / (double) length;
  const double drift =
    warmup->halves[1] / (double) late - warmup->halves[0] / (double) (length - late);
  return (double) warmup->iteration >= least_share * (double) warmup->length
         && warmup->steps * least_gain > warmup->steps_before
         && drift * drift < (warmup->squares / (double) length - mean * mean) / 4;
}

/* The chain's state is the window's last draw. If rounding loses it, the old guides stay. */
static gboolean
learn_guides (Warmup *warmup)
{
  const gsize size = warmup->target->model->compiled->n_guides * GUIDE_NUMBERS * sizeof (double);
  const gsize room = quads_room (warmup->metric->n), last = (warmup->window.count - 1) * room;
  g_autofree double *before = g_memdup2 (warmup->guides, size);
  guides_learn (warmup->target, warmup->guides, &warmup->window, warmup->caution);
  Point moved = { warmup->window.positions + last, warmup->window.gradients + last };
  target_evaluate_one (warmup->target, warmup->guides, &moved);
  const gboolean kept =
    isfinite (moved.log_density + quads_dot (moved.gradient, moved.gradient, room));
  Point *state = nuts_state (warmup->nuts);
  if (kept)
    memcpy (state->position, moved.position, room * sizeof (double));
  else
    memcpy (warmup->guides, before, size);
  target_evaluate_window (warmup->target, warmup->guides,
                          &(Window){ 1, state->position, state->gradient }, &state->log_density);
  return kept;
}

/* States that follow their parents through an unstable recursion, as a stock does near collapse,
 * make paths diverge. So a chain that often diverges goes back towards the centred coordinates, if
 * it began in those. Guesses that are trusted from the outset know the data, and are left as they
 * are. */
static gboolean
raise_caution (Warmup *warmup)
{
  if (!warmup->guides || guide_at_first (warmup->target->model, GUIDE_ON) != 0
      || warmup->window.count < FEWEST_FOR_CAUTION || warmup->diverged <= most_diverged)
    return FALSE;
  warmup->caution = fmax (3 * warmup->caution, first_caution);
  return TRUE;
}

static void
close_window (Warmup *warmup)
{
  const gsize count = warmup->window.count, n = warmup->metric->n;
  const MetricForm form = count < FEWEST_FOR_CORRELATIONS                     ? METRIC_DIAGONAL
                          : warmup->form == METRIC_DENSE && 3 * count < 2 * n ? METRIC_LOW_RANK
                                                                              : warmup->form;
  const gboolean cautioned = raise_caution (warmup);
  const gboolean best_form = form == warmup->form;
  if (!warmup->guides || count < FEWEST_FOR_GUIDES || learn_guides (warmup))
    if (best_form || !warmup->metric->rows)
      metric_learn (warmup->metric, &warmup->window, form);
  if (best_form && !cautioned && has_settled (warmup))
    warmup->length = warmup->iteration + warmup->last_stretch;
  warmup->steps_before = best_form ? warmup->steps : HUGE_VAL;
  open_window (warmup, (warmup->window_end - warmup->window_start) * 3 / 2);
}

void
warmup_adapt (Warmup *warmup, const Transition *transition)
{
  const gboolean learning = ++warmup->iteration <= warmup->window_end;
  average (warmup, fmin (warmup->target_accept, learning ? window_accept : 1) - transition->accept);
  if (learning)
    observe (warmup, transition);
  if (warmup->iteration == warmup->window_end)
    close_window (warmup);
  if (warmup->iteration == warmup->length)
    warmup->step_size = exp (warmup->mean_log_step);
}
