/* The quick form of cohort-model.c, from the slots that cohort-coordinates.c has filled. */
#include "salmon-cohort.h"

static const double log_two_pi = 2 * FW_LOG_ROOT_TWO_PI;

static const Observation *
end_of_observations (const Cohorts *model)
{
  return model->observations + model->first_observation[model->phases[PHASES - 1].end];
}

void
cohort_terms (FwEval *eval, G_GNUC_UNUSED const FwVar *theta, gconstpointer data)
{
  const Cohorts *model = data;
  const FwVar *slots = cohort_start_work (eval, model).slots;
  for (const Observation *seen = model->observations; seen < end_of_observations (model); seen++) {
    const double precision = slots[model->slots.precisions + seen->series].value;
    const double residual =
      y_of (seen, slots + model->slots.levels, slots) - slots[seen->yearly].value;
    fw_observe (eval,
                fw_const ((-precision * residual * residual + log (precision) - log_two_pi) / 2));
  }
}

void
cohort_sum (FwEval *eval, G_GNUC_UNUSED const FwVar *theta, gconstpointer data)
{
  const Cohorts *model = data;
  const Work work = cohort_start_work (eval, model);
  const FwVar *levels = work.slots + model->slots.levels,
              *precisions = work.slots + model->slots.precisions;
  double *by_level = work.by_slot + model->slots.levels,
         *by_precision = work.by_slot + model->slots.precisions;
  const Observation *end = end_of_observations (model);

  double sum = 0;
  for (const Observation *seen = model->observations; seen < end; seen++) {
    const double residual = y_of (seen, levels, work.slots) - work.slots[seen->yearly].value;
    const double by_y = -precisions[seen->series].value * residual;
    sum += by_y * residual / 2;
    by_level[seen->series] += by_y;
    work.by_slot[seen->driver] += by_y;
    work.by_slot[seen->yearly] -= by_y;
    by_precision[seen->series] -= residual * residual / 2;
  }
  for (gsize r = 0; r < model->n_rivers; r++)
    for (int s = 0; s < SERIES; s++) {
      const double n = model->rivers[r].n_observed[s], precision = precisions[r * SERIES + s].value;
      sum += n * (log (precision) - log_two_pi) / 2;
      by_precision[r * SERIES + s] += n / (2 * precision);
    }
  fw_observe (eval, fw_custom (sum, work.slots, work.by_slot, model->slots.coordinates));
}
