#include "points.h"

#include "searches.h"

#include <fishway/stats.h>
#include <string.h>

enum { MOST_CURVE_POINTS = 10000 };

static const FwField *const columns = FW_COLUMNS (COLUMNS_OF_STATE);

const char *
quantity_name (Quantity quantity)
{
  return columns[quantity].name;
}

Lanes *
sample_new_values (const Sample *sample)
{
  return lanes_new (sample->task, sizeof (Lanes), sample->draws.n_batches);
}

Sample
sample_new (FwTask *task, const Draws *draws, gboolean independent)
{
  Sample sample = { task, *draws, independent };
  for (Quantity q = 0; q < STATE_QUANTITIES; q++) {
    sample.units[q] = columns[q].unit;
    sample.values[q] = sample_new_values (&sample);
  }
  return sample;
}

/* Keeps the quantities that have a place in `values`. */
static void
evaluate (const Sample *sample, gsize batch, const Lanes f, const double *escape,
          Lanes *const *values)
{
  State state;
  stocks_state (&sample->draws.batches[batch], f, escape, &state);
  for (Quantity q = 0; q < STATE_QUANTITIES; q++)
    if (values[q])
      memcpy (values[q][batch], state.of[q], sizeof (Lanes));
}

void
sample_settle (const Sample *sample, Lanes *f)
{
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    evaluate (sample, b, f[b], NULL, sample->values);
}

FwEstimate
sample_summarise (const Sample *sample, Lanes *values)
{
  const gsize n = sample->draws.n;
  FwEstimate estimate = draws_summarise (sample->task, (const double *) values, n);
  if (sample->independent && n > 1 && !isnan (estimate.estimate))
    estimate.ess = (double) fw_moments ((const double *) values, n).n;
  return estimate;
}

NamedF
sample_find_spr (const Sample *sample, double target)
{
  const NamedF point = { fw_sprintf (sample->task, "spr%.10g", 100 * target),
                         sample_new_values (sample) };
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    stocks_f_at_spr (&sample->draws.batches[b], target, point.f[b]);
  return point;
}

void
sample_find_yield_points (const Sample *sample, NamedF points[YIELD_POINTS])
{
  points[0] = (NamedF){ "f01", sample_new_values (sample) };
  points[1] = (NamedF){ "fmax", sample_new_values (sample) };
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    stocks_f_on_yield_per_recruit (&sample->draws.batches[b], points[0].f[b], points[1].f[b]);
}

static double
curve_steps (const FwTask *task)
{
  return floor (fw_param_number (task, "curve_max") / fw_param_number (task, "curve_step") + 1e-9);
}

void
curve_check (FwTask *task)
{
  if (curve_steps (task) > MOST_CURVE_POINTS)
    fw_reject (task, fw_param (task, "curve_step"), "'curve_step' gives over %d points",
               MOST_CURVE_POINTS);
}

/* One F of the curve, which all draws share. */
typedef struct {
  Lanes f;
  double *escape;
  Lanes *values[STATE_QUANTITIES];
} Step;

static void
write_steps (const Sample *sample, Step *steps, int first, int n)
{
  const Fishery *fishery = sample->draws.batches->fishery;
  for (int k = 0; k < n; k++) {
    /* 0.3, not 0.30000000000000004 */
    const double f =
      round ((first + k) * fw_param_number (sample->task, "curve_step") * 1e12) / 1e12;
    for (int i = 0; i < LANES; i++)
      steps[k].f[i] = f;
    fishery_escape (fishery, f, steps[k].escape);
  }
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    for (int k = 0; k < n; k++)
      evaluate (sample, b, steps[k].f, steps[k].escape, steps[k].values);
  for (int k = 0; k < n; k++)
    for (Quantity q = 0; q < STATE_QUANTITIES; q++)
      if (steps[k].values[q])
        fw_estimates_add (fw_output (sample->task, "curve"), quantity_name (q),
                          sample_summarise (sample, steps[k].values[q]), { "f", steps[k].f[0] },
                          FW_UNIT (sample->units[q]));
}

/* Fetching a draw from memory takes longer than a step does, so several are taken at once. */
void
sample_write_curve (const Sample *sample, const Quantity *quantities, gsize n_quantities)
{
  enum { AT_ONCE = 6 };
  const int n = (int) curve_steps (sample->task) + 1;
  Step steps[AT_ONCE] = { 0 };
  for (int k = 0; k < MIN (n, AT_ONCE); k++) {
    steps[k].escape = fw_new (sample->task, double, sample->draws.batches->fishery->ages);
    for (const Quantity *q = quantities; q < quantities + n_quantities; q++)
      steps[k].values[*q] = k == 0 ? sample->values[*q] : sample_new_values (sample);
  }
  for (int first = 0; first < n; first += AT_ONCE)
    write_steps (sample, steps, first, MIN (AT_ONCE, n - first));
}
