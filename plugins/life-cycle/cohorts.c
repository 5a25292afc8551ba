/* Builds the cohorts from their coordinates, as cohorts.h describes. */
#include "cohorts.h"

#include <string.h>

static gsize
all_cohorts (const LifeCycle *model)
{
  return model->years + model->ages - 1;
}

void
cohorts_prepare (FwTask *task, LifeCycle *model)
{
  CohortCount *counts = model->coordinates.counts =
    fw_new (task, CohortCount, model->years * model->ages);
  gsize *first = model->coordinates.first_count = fw_new (task, gsize, all_cohorts (model) + 1);
  gsize *next = fw_new (task, gsize, model->n_series), n = 0;
  for (gsize cohort = 0; cohort < all_cohorts (model); first[++cohort] = n)
    for (gsize s = 0; s < model->n_series; s++) {
      const Series *series = &model->series[s];
      const gsize a = series->column, i = next[s];
      if (a == model->ages || i == series->n || cohort_of (model, series->years[i], a) != cohort)
        continue;
      next[s]++;
      if (!model->plus_group || a + 1 < model->ages || series->years[i] == 0)
        counts[n++] = (CohortCount){ series->years[i], a, series->sigma, series->logs[i] };
    }
}

/* With no memory, it only counts. */
typedef struct {
  char *memory;
  gsize used;
} Layout;

static gpointer
carve (Layout *layout, gsize n, gsize size)
{
  layout->used += n * size;
  return layout->memory ? layout->memory + layout->used - n * size : NULL;
}

/* Returns their size in bytes. */
static gsize
lay_out_numbers (Numbers *numbers, Layout *layout, const LifeCycle *model)
{
  const gsize before = layout->used;
  double **by_age[] = { &numbers->path.survival, &numbers->path.spawning, &numbers->log_alive,
                        &numbers->log_spawners, &numbers->eggs };
  double **by_year[] = { &numbers->path.eggs, &numbers->oldest, &numbers->m, &numbers->v };
  for (gsize i = 0; i < G_N_ELEMENTS (by_age); i++)
    *by_age[i] = carve (layout, model->ages, sizeof (double));
  for (gsize i = 0; i < G_N_ELEMENTS (by_year); i++)
    *by_year[i] = carve (layout, model->years, sizeof (double));
  numbers->recruits = carve (layout, all_cohorts (model), sizeof (double));
  numbers->first_w = carve (layout, model->first_cohort, sizeof (double));
  numbers->ahead = carve (layout, model->years, sizeof (Evidence));
  return layout->used - before;
}

/* In `memory`, after the struct itself. Returns the size of it all. */
static gsize
lay_out (Cohorts *work, gpointer memory, const LifeCycle *model)
{
  Layout layout = { memory, sizeof (Cohorts) };
  work->model = model;
  work->theta = carve (&layout, model->parameters, sizeof (double));
  lay_out_numbers (&work->at, &layout, model);
  work->numbers_size = lay_out_numbers (&work->by, &layout, model);
  work->counts = carve (&layout, model->years * model->ages, sizeof (Weighed));
  work->cohorts = carve (&layout, all_cohorts (model), sizeof (Built));
  work->years = carve (&layout, model->years, sizeof (Foreseen));
  work->results = carve (&layout, all_cohorts (model) + 1, sizeof (FwVar));
  return layout.used;
}

gsize
cohorts_scratch_size (const LifeCycle *model)
{
  return lay_out (&(Cohorts){ 0 }, NULL, model);
}

static FwVar *
result_of (const Cohorts *work, gsize position)
{
  return &work->results[position - work->model->first_cohort];
}

static void
begin (Cohorts *work)
{
  const LifeCycle *model = work->model;
  Numbers *at = &work->at;
  path_set_rates (&at->path, model, work->theta);
  double alive = 1;
  for (gsize a = 0; a < model->ages; alive *= at->path.survival[a++]) {
    at->log_alive[a] = log (alive);
    at->log_spawners[a] = log (alive * at->path.spawning[a]);
    at->eggs[a] = alive * at->path.spawning[a] * model->eggs[a];
  }
  const double v = pow (value_or_zero (work->theta, model->sigma_year), 2);
  for (gsize y = 0; y < model->years; y++) {
    at->m[y] = 0;
    at->v[y] = v;
  }
  for (gsize i = model->sigma.first; i < model->sigma.first + model->sigma.count; i++)
    at->first_w[i] = 1 / (pow (work->theta[i], 2) + v);
  work->sigma = value_or_zero (work->theta, model->sigma_recruits);
  work->rho = value_or_zero (work->theta, model->rho);
}

/* x at a deviation of 0. A year without eggs leaves a cohort with no counts, for which any finite
 * number serves. */
static double
base_of (const Cohorts *work, double expected)
{
  return log (MAX (expected, DBL_MIN)) - work->sigma * work->sigma / 2;
}

/* A backward information filter. The cohorts are not yet built, so it takes the eggs from the
 * counts. */
static void
look_ahead (Cohorts *work)
{
  const LifeCycle *model = work->model;
  const Coordinates *coordinates = &model->coordinates;
  const double rho = work->rho, step = work->sigma * work->sigma * (1 - rho * rho);
  Numbers *at = &work->at;
  for (gsize y = model->years - 1; y > model->lag; y--) {
    const gsize cohort = cohort_of (model, y, 0);
    const double eggs = model->eggs_seen[y - model->lag];
    Foreseen year = { path_recruits (&at->path, model->curve, eggs), .all = at->ahead[y] };
    year.base = base_of (work, year.expected);
    for (gsize i = coordinates->first_count[cohort];
         eggs > 0 && i < coordinates->first_count[cohort + 1]; i++) {
      const CohortCount *count = &coordinates->counts[i];
      year.w += at->first_w[count->sigma];
      year.all.sum +=
        at->first_w[count->sigma] * (count->log - at->log_spawners[count->age] - year.base);
    }
    year.all.w += year.w;
    year.kept = 1 / (1 + year.all.w * step);
    at->ahead[y - 1] =
      (Evidence){ rho * rho * year.kept * year.all.w, rho * year.kept * year.all.sum };
    work->years[y] = year;
  }
}

/* Returns x - mean, and sets the cohort's recruits. */
static inline double
build (Cohorts *work, gsize cohort, double mean, double q, Evidence ahead)
{
  const Coordinates *coordinates = &work->model->coordinates;
  const gsize first = coordinates->first_count[cohort], end = coordinates->first_count[cohort + 1];
  Numbers *at = &work->at;
  double w = ahead.w, sum = ahead.sum;
  for (gsize i = first; i < end; i++) {
    const CohortCount *count = &coordinates->counts[i];
    const double sigma = work->theta[count->sigma], v = at->v[count->year];
    const Weighed weighed = { count->log - at->log_spawners[count->age] - at->m[count->year],
                              1 / (sigma * sigma + v), v };
    work->counts[i] = weighed;
    w += weighed.w;
    sum += weighed.w * weighed.gap;
  }
  const double variance = 1 / (w + q), sd = sqrt (variance), shift = (sum - w * mean) * variance;
  const double excess = shift + sd * work->theta[work->model->of_cohort[cohort]], x = mean + excess;
  for (gsize i = first; i < end; i++) {
    const CohortCount *count = &coordinates->counts[i];
    const Weighed *weighed = &work->counts[i];
    const double gain = weighed->v * weighed->w;
    at->m[count->year] += gain * (weighed->gap - x);
    at->v[count->year] = gain * pow (work->theta[count->sigma], 2);
  }
  work->cohorts[cohort] = (Built){ mean, q, w, variance, sd, shift, excess };
  at->recruits[cohort] = exp (x);
  return excess;
}

/* Of a year whose cohorts are all built. Call it for each year in turn. */
static double
eggs_in (Cohorts *work, gsize y)
{
  const LifeCycle *model = work->model;
  const gsize oldest = model->ages - 1;
  Numbers *at = &work->at;
  at->oldest[y] = at->recruits[y];
  if (model->plus_group && y > 0)
    at->oldest[y] += at->oldest[y - 1] * at->path.survival[oldest];
  double eggs = at->oldest[y] * at->eggs[oldest];
  for (gsize a = oldest; a-- > 0;)
    eggs += at->recruits[cohort_of (model, y, a)] * at->eggs[a];
  return at->path.eggs[y] = eggs;
}

/* Returns the log density. */
static double
build_starts (Cohorts *work)
{
  const LifeCycle *model = work->model;
  double density = 0;
  for (gsize cohort = 0; cohort < starting_cohorts (model); cohort++) {
    const gsize a = first_age_of (model, cohort), y = cohort + a + 1 - model->ages;
    if (model->of_cohort[cohort]) {
      result_of (work, model->of_cohort[cohort])->value =
        build (work, cohort, 0, 0, (Evidence){ 0 }) + work->at.log_alive[a];
      density += log (work->cohorts[cohort].sd);
    } else {
      work->at.recruits[cohort] = starting_count (model, y, a) * exp (-work->at.log_spawners[a]);
    }
  }
  return density;
}

/* Returns the log density. */
static double
build_deviations (Cohorts *work)
{
  const LifeCycle *model = work->model;
  const double sigma = work->sigma, rho = work->rho;
  const double later_q = 1 / (sigma * sigma * (1 - rho * rho));
  double density = 0, deviation = 0;
  for (gsize y = model->lag; y < model->years; y++) {
    const gsize cohort = cohort_of (model, y, 0);
    const double expected =
      path_recruits (&work->at.path, model->curve, eggs_in (work, y - model->lag));
    const double q = y == model->lag ? 1 / (sigma * sigma) : later_q;
    const double base = base_of (work, expected);
    const Evidence ahead = work->at.ahead[y];
    const double excess = build (work, cohort, base + rho * deviation, q,
                                 (Evidence){ ahead.w, ahead.sum + ahead.w * base });
    work->cohorts[cohort].base = base;
    work->cohorts[cohort].expected = expected;
    result_of (work, deviation_of (model, y))->value = deviation = rho * deviation + excess;
    density += (log (q * work->cohorts[cohort].variance) - q * excess * excess) / 2;
  }
  return density;
}

void
cohorts_transform (FwEval *eval, FwVar *theta, const LifeCycle *model, gpointer scratch)
{
  Cohorts *work = scratch;
  if (!work->model) /* the scratch starts as zeros */
    lay_out (work, scratch, model);
  const gsize n = model->parameters - model->first_cohort;
  for (gsize i = 0; i < model->parameters; i++)
    work->theta[i] = theta[i].value;
  begin (work);
  if (model->rho)
    look_ahead (work);
  work->results[n].value = build_starts (work);
  if (model->sigma_recruits)
    work->results[n].value += build_deviations (work);
  fw_custom_many (work->results, n + 1, theta, model->parameters, cohorts_reverse, work);
  memcpy (theta + model->first_cohort, work->results, n * sizeof (FwVar));
  fw_add_log_density (eval, work->results[n]);
}
