/* The derivatives (named by_...) of cohorts.c: each function here undoes its namesake there. */
#include "cohorts.h"

#include <string.h>

/* The derivatives by the arguments of `build`. */
typedef struct {
  double mean, q;
  Evidence ahead;
} ByArguments;

/* `by_x` and `by_excess` come by way of the cohort's own parameter. Its part of the density is
 * -q excess^2 / 2 - ln(P) / 2. */
static inline ByArguments
reverse_build (Cohorts *work, gsize cohort, double by_x, double by_excess, double by_density,
               double *by_theta)
{
  const Coordinates *coordinates = &work->model->coordinates;
  const gsize first = coordinates->first_count[cohort], end = coordinates->first_count[cohort + 1];
  const Built built = work->cohorts[cohort];
  const double x = built.mean + built.excess;
  Numbers *by = &work->by;
  by_x += by->recruits[cohort] * work->at.recruits[cohort];
  for (gsize i = first; i < end; i++)
    by_x -= by->m[coordinates->counts[i].year] * work->counts[i].v * work->counts[i].w;
  by_excess += by_x - by_density * built.q * built.excess;
  by_theta[work->model->of_cohort[cohort]] += by_excess * built.sd;

  const double by_sum = by_excess * built.variance;
  const double by_p = -(by_sum * (built.shift + built.excess) + by_density * built.variance) / 2;
  for (gsize i = first; i < end; i++) {
    const CohortCount *count = &coordinates->counts[i];
    const Weighed weighed = work->counts[i];
    const double by_m = by->m[count->year], by_v = by->v[count->year], gain = weighed.v * weighed.w;
    const double by_gain = by_m * (weighed.gap - x) - by_v * weighed.v;
    const double by_gap = by_sum * weighed.w + by_m * gain;
    const double by_w = by_p + by_sum * (weighed.gap - built.mean) + by_gain * weighed.v;
    const double by_variance = -by_w * weighed.w * weighed.w;
    by_theta[count->sigma] += 2 * work->theta[count->sigma] * by_variance;
    by->v[count->year] = by_v * (1 - gain) + by_gain * weighed.w + by_variance;
    by->m[count->year] = by_m - by_gap;
    by->log_spawners[count->age] -= by_gap;
  }
  return (ByArguments){ by_x - by_sum * built.w,
                        by_p - by_density * built.excess * built.excess / 2,
                        { by_p - by_sum * built.mean, by_sum } };
}

static void
reverse_eggs (Cohorts *work, gsize y, double by_eggs)
{
  const LifeCycle *model = work->model;
  const gsize oldest = model->ages - 1;
  const Numbers *at = &work->at;
  Numbers *by = &work->by;
  for (gsize a = 0; a < oldest; a++) {
    by->recruits[cohort_of (model, y, a)] += by_eggs * at->eggs[a];
    by->eggs[a] += by_eggs * at->recruits[cohort_of (model, y, a)];
  }
  by->eggs[oldest] += by_eggs * at->oldest[y];
  by->oldest[y] += by_eggs * at->eggs[oldest];
  by->recruits[y] += by->oldest[y];
  if (model->plus_group && y > 0) {
    by->oldest[y - 1] = by->oldest[y] * at->path.survival[oldest];
    by->path.survival[oldest] += by->oldest[y] * at->oldest[y - 1];
  }
}

static void
reverse_starts (Cohorts *work, const double *by_result, double by_density, double *by_theta)
{
  const LifeCycle *model = work->model;
  for (gsize cohort = starting_cohorts (model); cohort-- > 0;) {
    const gsize a = first_age_of (model, cohort), position = model->of_cohort[cohort];
    if (position) {
      const double by_log_number = by_result[position - model->first_cohort];
      work->by.log_alive[a] += by_log_number;
      reverse_build (work, cohort, by_log_number, 0, by_density, by_theta);
    } else {
      work->by.log_spawners[a] -= work->by.recruits[cohort] * work->at.recruits[cohort];
    }
  }
}

static void
reverse_deviations (Cohorts *work, const double *by_result, double by_density, double *by_theta)
{
  const LifeCycle *model = work->model;
  const double sigma = work->sigma, rho = work->rho;
  double by_carried = 0; /* by rho deviation(y), in the year after */
  double by_sigma = 0, by_rho = 0;
  for (gsize y = model->years; y-- > model->lag;) {
    const gsize cohort = cohort_of (model, y, 0),
                result = deviation_of (model, y) - model->first_cohort;
    const Built *built = &work->cohorts[cohort];
    const double by_deviation = by_result[result] + rho * by_carried;
    by_rho += by_carried * work->results[result].value;
    const ByArguments by = reverse_build (work, cohort, 0, by_deviation, by_density, by_theta);
    const double by_base = by.mean + by.ahead.sum * work->at.ahead[y].w;
    const double by_log_q = by.q * built->q + by_density / 2;
    work->by.ahead[y] = (Evidence){ by.ahead.w + by.ahead.sum * built->base, by.ahead.sum };
    by_carried = by.mean + by_deviation;
    by_sigma -= sigma * by_base + 2 * by_log_q / sigma;
    by_rho += y == model->lag ? 0 : 2 * by_log_q * rho / (1 - rho * rho);
    reverse_eggs (work, y - model->lag,
                  path_reverse_recruits (&work->at.path, model->curve,
                                         work->at.path.eggs[y - model->lag], built->expected,
                                         by_base, &work->by.path));
  }
  by_theta[model->sigma_recruits] += by_sigma;
  if (model->rho)
    by_theta[model->rho] += by_rho;
}

static void
reverse_look_ahead (Cohorts *work, double *by_theta)
{
  const LifeCycle *model = work->model;
  const Coordinates *coordinates = &model->coordinates;
  const double sigma = work->sigma, rho = work->rho, step = sigma * sigma * (1 - rho * rho);
  Numbers *by = &work->by;
  double by_step = 0, by_sigma = 0, by_rho = 0;
  for (gsize y = model->lag + 1; y < model->years; y++) {
    const Foreseen year = work->years[y];
    const Evidence by_earlier = by->ahead[y - 1];
    const double by_kept = rho * (rho * by_earlier.w * year.all.w + by_earlier.sum * year.all.sum);
    const double by_divisor = -by_kept * year.kept * year.kept;
    const Evidence by_all = { by_earlier.w * rho * rho * year.kept + by_divisor * step,
                              by_earlier.sum * rho * year.kept };
    by_rho += year.kept * (2 * rho * by_earlier.w * year.all.w + by_earlier.sum * year.all.sum);
    by_step += by_divisor * year.all.w;
    by->ahead[y].w += by_all.w;
    by->ahead[y].sum += by_all.sum;

    const gsize cohort = cohort_of (model, y, 0);
    for (gsize i = coordinates->first_count[cohort];
         year.w > 0 && i < coordinates->first_count[cohort + 1]; i++) {
      const CohortCount *count = &coordinates->counts[i];
      by->first_w[count->sigma] +=
        by_all.w + by_all.sum * (count->log - work->at.log_spawners[count->age] - year.base);
      by->log_spawners[count->age] -= by_all.sum * work->at.first_w[count->sigma];
    }
    const double by_base = -by_all.sum * year.w;
    by_sigma -= sigma * by_base;
    path_reverse_recruits (&work->at.path, model->curve, model->eggs_seen[y - model->lag],
                           year.expected, by_base, &by->path);
  }
  by_theta[model->sigma_recruits] += by_sigma + 2 * by_step * step / sigma;
  by_theta[model->rho] += by_rho - 2 * by_step * sigma * sigma * rho;
}

static void
reverse_begin (Cohorts *work, double *by_theta)
{
  const LifeCycle *model = work->model;
  const Numbers *at = &work->at;
  Numbers *by = &work->by;
  double by_later = 0; /* by the log of the share alive at every later age */
  for (gsize a = model->ages; a-- > 0;) {
    const double by_log_spawners = by->log_spawners[a] + by->eggs[a] * at->eggs[a];
    by->path.spawning[a] = by_log_spawners / at->path.spawning[a];
    by->path.survival[a] += by_later / at->path.survival[a];
    by_later += by_log_spawners + by->log_alive[a];
  }
  path_reverse_rates (&at->path, model, work->theta, &by->path, by_theta);

  double by_v = 0;
  for (gsize i = model->sigma.first; i < model->sigma.first + model->sigma.count; i++) {
    const double by_variance = -by->first_w[i] * at->first_w[i] * at->first_w[i];
    by_theta[i] += 2 * work->theta[i] * by_variance;
    by_v += by_variance;
  }
  for (gsize y = 0; y < model->years; y++)
    by_v += by->v[y];
  if (model->sigma_year)
    by_theta[model->sigma_year] += 2 * work->theta[model->sigma_year] * by_v;
}

void
cohorts_reverse (const double *by_result, double *by_theta, gpointer data)
{
  Cohorts *work = data;
  const LifeCycle *model = work->model;
  const double by_density = by_result[model->parameters - model->first_cohort];
  memset (work->by.path.survival, 0, work->numbers_size);
  work->by.path.slope = work->by.path.shape = 0;
  if (model->sigma_recruits)
    reverse_deviations (work, by_result, by_density, by_theta);
  reverse_starts (work, by_result, by_density, by_theta);
  if (model->rho)
    reverse_look_ahead (work, by_theta);
  reverse_begin (work, by_theta);
}
