#include "forward.h"

#include <fishway/random.h>
#include <fishway/stats.h>
#include <gsl/gsl_randist.h>
#include <string.h>

/* Stream 0 is the model's own. */
enum { PROCESS_STREAM = 1, ASSESSMENT_STREAM };
/* Enough to tell any catch from none. */
enum { MOST_HALVINGS = 60 };

static gsize
count_batches (const Model *model)
{
  return (model->draws + LANES - 1) / LANES;
}

Forward *
forward_new (FwTask *task, const Model *model, Option current)
{
  Forward *forward = fw_new (task, Forward, 1);
  *forward = (Forward){ task,
                        model,
                        fw_param_integer (task, "years"),
                        current,
                        fw_new (task, double *, model->n_measures),
                        lanes_new (task, sizeof (Lanes), count_batches (model)) };
  for (gsize m = 0; m < model->n_measures; m++)
    forward->values[m] = lanes_new (task, sizeof (Lanes), count_batches (model));
  return forward;
}

gboolean
forward_is_current (const Forward *forward, int year)
{
  return !isnan (forward->current.value) && year < forward->model->current_years;
}

/* What one run needs from year to year. */
typedef struct {
  double f_max, assessment_sd;
  gsl_rng *process, *assessment;
  Lanes *values; /* by measure, of one batch */
} Run;

static void
step (const Forward *forward, const Run *run, Option option, gsize batch)
{
  const Model *model = forward->model;
  Lanes f, noise, is_short = { 0 };
  model->count (model->self, batch, run->values);
  for (int i = 0; i < LANES; i++) {
    noise[i] = gsl_ran_gaussian_ziggurat (run->process, 1);
    f[i] = option.value;
  }
  if (option.kind == BY_CATCH || option.kind == BY_YIELD)
    option_f_to_take (model, batch, option, run->f_max, f, is_short);
  for (int i = 0; option.kind == BY_RULE && i < LANES; i++) {
    const double error = exp (gsl_ran_gaussian_ziggurat (run->assessment, run->assessment_sd));
    f[i] = option_f_by_rule (model, option, run->values[model->stock][i] * error);
  }
  model->advance (model->self, batch, f, noise, run->values);

  memcpy (forward->is_short + batch * LANES, is_short, sizeof (Lanes));
  for (gsize m = 0; m < model->n_measures; m++)
    memcpy (forward->values[m] + batch * LANES, run->values[m], sizeof (Lanes));
}

void
forward_run (Forward *forward, Option option, void (*each_year) (const Forward *, int, gpointer),
             gpointer data)
{
  FwTask *task = forward->task;
  const Model *model = forward->model;
  g_autoptr (gsl_rng) process = fw_random_new (fw_task_seed (task), PROCESS_STREAM);
  g_autoptr (gsl_rng) assessment = fw_random_new (fw_task_seed (task), ASSESSMENT_STREAM);
  const Run run = { fw_param_number (task, "f_max"), fw_param_number (task, "assessment_sd"),
                    process, assessment, lanes_new (task, sizeof (Lanes), model->n_measures) };
  model->start (model->self);
  for (int year = 0; year <= forward->years; year++) {
    for (gsize batch = 0; batch < count_batches (model); batch++)
      step (forward, &run, forward_is_current (forward, year) ? forward->current : option, batch);
    if (each_year)
      each_year (forward, year, data);
  }
}

Chances
forward_chances (const Forward *forward)
{
  const Model *model = forward->model;
  const Stock stock = { .draws = forward->values[model->stock], .n = model->draws };
  return zones_chances (&stock, &model->reference);
}

static double
final_risk (Forward *forward, Option option)
{
  forward_run (forward, option, NULL, NULL);
  return forward_chances (forward).of[CRITICAL];
}

static void
raise_to_greatest (const Forward *forward, int year, gpointer data)
{
  Option *option = data;
  const double *taken = forward->values[model_measure (forward->model, option_names[option->kind])];
  if (!forward_is_current (forward, year))
    option->value = fmax (option->value, fw_moments (taken, forward->model->draws).greatest);
}

Largest
forward_find_largest (Forward *forward, OptionKind kind, double max_risk)
{
  static const double tolerance = 1e-4;
  const Option missing = { kind, NAN, TRUE };
  Option safe = { kind, 0, TRUE }, unsafe = safe;
  const double least_risk = final_risk (forward, (Option){ BY_F, 0 });
  if (least_risk > max_risk)
    return (Largest){ NONE_IS_SAFE, missing, least_risk };

  /* To ask for the most that `f_max` ever takes is to fish at `f_max` throughout. */
  forward_run (forward, (Option){ BY_F, fw_param_number (forward->task, "f_max") },
               raise_to_greatest, &unsafe);
  const double greatest_risk = forward_chances (forward).of[CRITICAL];
  if (greatest_risk <= max_risk)
    return (Largest){ ALL_ARE_SAFE, missing, greatest_risk };

  for (int i = 0; i < MOST_HALVINGS && unsafe.value - safe.value > tolerance * safe.value; i++) {
    const Option middle = { kind, (safe.value + unsafe.value) / 2, TRUE };
    *(final_risk (forward, middle) <= max_risk ? &safe : &unsafe) = middle;
  }
  return (Largest){ FOUND, safe, NAN };
}
