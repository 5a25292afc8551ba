/* The coordinates in which cohort-model.c is sampled.
 *
 * In logs, each observation is one of a yearly parameter x, given those of the earlier phases:
 *
 *   series        x      y ~ normal(x, sigma)
 *   fry           ln F    ln observed
 *   small_parr    ln F    ln observed - ln a
 *   large_parr    w      -ln observed + ln(a b)                  + ln F
 *   returns_1sw   Z      -ln observed + ln(H a √b m) - δ         + ln(q F + b (1 - q') F')
 *   returns_2sw   Z      -ln observed + ln(H a √b (1 - m) s) - δ + the same
 *                         constant      level                      driver
 *
 * F' and q' are those of the cohort before. The transform needs every y to set the x, so it
 * leaves their parts in the slots, and cohort-gradient.c reads them there. */
#include "salmon-cohort.h"
#include "standard-score.h"

#include <string.h>

/* u, and three for each observation, of which a river has at most two. */
static gsize
most_inputs (const Cohorts *model)
{
  return 1 + model->n_rivers * 2 * 3;
}

Work
cohort_start_work (FwEval *eval, const Cohorts *model)
{
  Work work = { model, fw_eval_scratch (eval) };
  work.inputs = work.slots + model->slots.end;
  work.by_slot = (double *) (work.inputs + most_inputs (model));
  work.by_input = work.by_slot + model->slots.end;
  memset (work.by_slot, 0, model->slots.end * sizeof (double));
  return work;
}

static void
set_series (const River *river, const FwVar *theta, FwVar *levels, FwVar *precisions)
{
  const FwVar log_a = fw_log (theta[river->rate[FRY_SURVIVAL]]),
              log_b = fw_log (theta[river->rate[PARR_SURVIVAL]]);
  const FwVar maturing = theta[river->rate[MATURING_1SW]];
  FwVar at_sea = fw_add (log_a, fw_affine (log_b, 0.5, log (river->habitat)));
  if (river->rate[MARINE_OFFSET] != ABSENT)
    at_sea = fw_sub (at_sea, theta[river->rate[MARINE_OFFSET]]);

  levels[FRY] = fw_const (0);
  levels[SMALL_PARR] = fw_affine (log_a, -1, 0);
  levels[LARGE_PARR] = fw_add (log_a, log_b);
  levels[RETURNS_1SW] = fw_add (at_sea, fw_log (maturing));
  levels[RETURNS_2SW] = fw_add (
    at_sea, fw_log (fw_mul (fw_affine (maturing, -1, 1), theta[river->rate[SURVIVAL_2SW]])));
  for (int s = 0; s < SERIES; s++) {
    const FwVar sigma = s == FRY ? fw_const (river->fry_cv) : theta[river->sigma[s]];
    const double precision = 1 / (sigma.value * sigma.value);
    precisions[s] = fw_unary (precision, sigma, -2 * precision / sigma.value);
  }
}

/* The precision of an x given its observations. Most years have that of the year before. */
typedef struct {
  double precision, variance, root, sd, log_root;
} Spread;

static inline void
set_spread (Spread *spread, double precision)
{
  if (precision != spread->precision)
    *spread = (Spread){ precision, 1 / precision, sqrt (precision), 1 / sqrt (precision),
                        log (precision) / 2 };
}

/* Sets the slot of yearly parameter i from its coordinate u, and returns the log Jacobian. */
static inline double
set_yearly (const Work *work, const Phase *phase, gsize i, FwVar u, Spread *spread)
{
  const Cohorts *model = work->model;
  const Observation *first = model->observations + model->first_observation[i],
                    *end = model->observations + model->first_observation[i + 1];
  const FwVar *levels = work->slots + model->slots.levels,
              *precisions = work->slots + model->slots.precisions;
  double precision = phase->precision, weighted = phase->precision * phase->mean;
  for (const Observation *seen = first; seen < end; seen++) {
    precision += precisions[seen->series].value;
    weighted += precisions[seen->series].value * y_of (seen, levels, work->slots);
  }
  set_spread (spread, precision);
  const double centre = weighted * spread->variance;
  const FromScore mapped =
    from_score (u.value, centre, spread->root, spread->sd, phase->lower, phase->upper);
  const Partials x = mapped.x, jacobian = mapped.log_jacobian;

  gsize n = 0;
  work->inputs[n] = u;
  work->by_input[n++] = x.by_u;
  work->by_slot[model->slots.coordinates + i] = jacobian.by_u;
  for (const Observation *seen = first; seen < end; seen++) {
    /* The derivatives of the centre and the root by this observation's y and precision. */
    const double weight = precisions[seen->series].value * spread->variance;
    const double centre_by_precision =
                   (y_of (seen, levels, work->slots) - centre) * spread->variance,
                 root_by_precision = spread->sd / 2;
    const gsize level = model->slots.levels + seen->series,
                own = model->slots.precisions + seen->series;
    work->inputs[n] = work->slots[level];
    work->by_input[n++] = x.by_centre * weight;
    work->inputs[n] = work->slots[seen->driver];
    work->by_input[n++] = x.by_centre * weight;
    work->inputs[n] = work->slots[own];
    work->by_input[n++] = x.by_centre * centre_by_precision + x.by_root * root_by_precision;
    work->by_slot[level] += jacobian.by_centre * weight;
    work->by_slot[seen->driver] += jacobian.by_centre * weight;
    work->by_slot[own] +=
      jacobian.by_centre * centre_by_precision + jacobian.by_root * root_by_precision;
  }
  work->slots[i] = fw_custom (x.value, work->inputs, work->by_input, n);
  return jacobian.value - spread->log_root;
}

/* Puts the values of one phase in theta and in the slots, and returns their log Jacobian. */
static double
set_phase (const Work *work, int p, FwVar *theta)
{
  const Phase *phase = &work->model->phases[p];
  Spread spread = { 0 };
  double log_jacobian = 0;
  for (gsize i = p > 0 ? phase[-1].end : 0; i < phase->end; i++) {
    work->slots[work->model->slots.coordinates + i] = theta[i];
    if (phase->fixed) {
      work->slots[i] = fw_const (phase->lower);
      continue;
    }
    log_jacobian += set_yearly (work, phase, i, theta[i], &spread);
    theta[i] = work->slots[i];
    if (p == SMOLTING) {
      /* q = 1 - exp(-w), so ln dq/dw = -w. expm1 is slower, and needed only near 0. */
      const double w = theta[i].value, q = w > 0.01 ? 1 - exp (-w) : -expm1 (-w);
      theta[i] = fw_unary (q, theta[i], 1 - q);
      log_jacobian -= w;
      work->by_slot[i] -= 1;
    }
  }
  return log_jacobian;
}

/* ln(q F + b (1 - q') F'), for each cohort whose smolts have a marine mortality. */
static void
set_smolts (const River *river, const FwVar *theta, FwVar *slots)
{
  const FwVar b = theta[river->rate[PARR_SURVIVAL]];
  for (const Cohort *cohort = river->cohorts + 1; cohort < river->cohorts + river->n_cohorts;
       cohort++) {
    if (cohort->smolts_slot == ABSENT)
      continue;
    const FwVar log_fry = theta[cohort->theta[LOG_FRY]], q = theta[cohort->theta[SMOLTING]];
    const FwVar log_fry_before = theta[cohort[-1].theta[LOG_FRY]],
                q_before = theta[cohort[-1].theta[SMOLTING]];
    const double ratio = exp (log_fry_before.value - log_fry.value),
                 stayed = (1 - q_before.value) * ratio;
    const double per_fry = q.value + b.value * stayed, inverse = 1 / per_fry;
    const double age_2 = q.value * inverse;
    slots[cohort->smolts_slot] = fw_custom (
      log_fry.value + log (per_fry), (const FwVar[]){ log_fry, log_fry_before, q, q_before, b },
      (const double[]){ age_2, 1 - age_2, inverse, -b.value * ratio * inverse, stayed * inverse },
      5);
  }
}

void
cohort_transform (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Cohorts *model = data;
  const Work work = cohort_start_work (eval, model);
  for (gsize r = 0; r < model->n_rivers; r++)
    set_series (&model->rivers[r], theta, work.slots + model->slots.levels + r * SERIES,
                work.slots + model->slots.precisions + r * SERIES);

  double log_jacobian = set_phase (&work, LOG_FRY, theta);
  log_jacobian += set_phase (&work, SMOLTING, theta);
  for (gsize r = 0; r < model->n_rivers; r++)
    set_smolts (&model->rivers[r], theta, work.slots);
  log_jacobian += set_phase (&work, MARINE_MORTALITY, theta);
  fw_add_log_density (eval, fw_custom (log_jacobian, work.slots, work.by_slot, model->slots.end));
}

static void
lay_out_slots (Cohorts *model)
{
  Slots *slots = &model->slots;
  const gsize yearly = model->phases[PHASES - 1].end, series = model->n_rivers * SERIES;
  slots->zero = yearly;
  slots->levels = slots->zero + 1;
  slots->precisions = slots->levels + series;
  gsize next = slots->precisions + series;
  for (River *river = model->rivers; river < model->rivers + model->n_rivers; river++)
    for (Cohort *cohort = river->cohorts; cohort < river->cohorts + river->n_cohorts; cohort++)
      cohort->smolts_slot = cohort->theta[MARINE_MORTALITY] == ABSENT ? ABSENT : next++;
  slots->coordinates = next;
  slots->end = slots->coordinates + yearly;
}

static Observation
observation_of (const Cohorts *model, gsize river, const Cohort *cohort, int s)
{
  const gsize series = river * SERIES + s, *theta = cohort->theta;
  if (s <= SMALL_PARR)
    return (Observation){ cohort->logs[s], series, model->slots.zero, theta[LOG_FRY] };
  if (s == LARGE_PARR)
    return (Observation){ -cohort->logs[s], series, theta[LOG_FRY], theta[SMOLTING] };
  return (Observation){ -cohort->logs[s], series, cohort->smolts_slot, theta[MARINE_MORTALITY] };
}

static int
compare_yearly (gconstpointer a, gconstpointer b)
{
  const Observation *left = a, *right = b;
  return (left->yearly > right->yearly) - (left->yearly < right->yearly);
}

static void
list_observations (FwTask *task, Cohorts *model)
{
  GArray *list =
    fw_own (task, g_array_new (FALSE, FALSE, sizeof (Observation)), (GDestroyNotify) g_array_unref);
  const gsize yearly = model->phases[PHASES - 1].end;
  model->first_observation = fw_new (task, gsize, yearly + 1);
  for (gsize r = 0; r < model->n_rivers; r++)
    for (gsize c = 0; c < model->rivers[r].n_cohorts; c++)
      for (int s = 0; s < SERIES; s++) {
        const Cohort *cohort = &model->rivers[r].cohorts[c];
        if (isnan (cohort->logs[s]))
          continue;
        const Observation seen = observation_of (model, r, cohort, s);
        g_array_append_val (list, seen);
        model->first_observation[seen.yearly + 1]++;
      }
  g_array_sort (list, compare_yearly);
  model->observations = (gpointer) list->data;
  for (gsize i = 0; i < yearly; i++)
    model->first_observation[i + 1] += model->first_observation[i];
}

void
cohort_prepare (FwTask *task, Cohorts *model, FwModel *sampled)
{
  lay_out_slots (model);
  list_observations (task, model);
  fw_model_set_scratch (sampled, (model->slots.end + most_inputs (model))
                                   * (sizeof (FwVar) + sizeof (double)));
}
