/* The step size is tuned throughout by dual averaging (Hoffman & Gelman 2014, section 3.2). The
 * metric is learnt in windows that double, after a first stretch in which the chain finds the
 * posterior and before a last in which the step size settles. */
#include "bayes/nuts.h"

#include <math.h>

enum { FIRST_STRETCH = 75, FIRST_WINDOW = 25, LAST_STRETCH = 50 };

static const double shrinkage = 0.05, delay = 10, forgetting = 0.75;

static void
restart_averaging (Warmup *warmup, Nuts *nuts)
{
  warmup->step_size = nuts_restart (nuts, warmup->step_size);
  warmup->centre = log (10 * warmup->step_size);
  warmup->count = warmup->mean_shortfall = 0;
  warmup->mean_log_step = log (warmup->step_size);
}

/* A window runs to the end if there is no room for another of twice its length. */
static void
open_window (Warmup *warmup, gsize start, gsize length)
{
  warmup->window = length;
  warmup->window_end = start + 3 * length > warmup->slow_end ? warmup->slow_end : start + length;
}

Warmup
warmup_start (Nuts *nuts, gsize length, double target_accept)
{
  const gboolean roomy = length >= FIRST_STRETCH + FIRST_WINDOW + LAST_STRETCH;
  Warmup warmup = {
    .length = length,
    .slow_start = roomy ? FIRST_STRETCH : length * 15 / 100,
    .slow_end = length - (roomy ? MAX (LAST_STRETCH, length / 10) : length * 30 / 100),
    .target_accept = target_accept,
    .step_size = 1,
  };
  open_window (&warmup, warmup.slow_start, FIRST_WINDOW);
  restart_averaging (&warmup, nuts);
  return warmup;
}

void
warmup_step (Warmup *warmup, Nuts *nuts, Metric *metric)
{
  const double shortfall = warmup->target_accept - nuts_step (nuts, warmup->step_size).accept;
  const double count = ++warmup->count;
  warmup->mean_shortfall += (shortfall - warmup->mean_shortfall) / (count + delay);
  const double log_step = warmup->centre - sqrt (count) / shrinkage * warmup->mean_shortfall;
  warmup->mean_log_step += (log_step - warmup->mean_log_step) * pow (count, -forgetting);
  warmup->step_size = exp (log_step);

  const gsize done = ++warmup->iteration;
  if (done > warmup->slow_start && done <= warmup->slow_end)
    metric_observe (metric, nuts_position (nuts));
  if (done == warmup->window_end) {
    metric_update (metric);
    restart_averaging (warmup, nuts);
    open_window (warmup, done, 2 * warmup->window);
  }
  if (done == warmup->length)
    warmup->step_size = exp (warmup->mean_log_step);
}
