/* The coordinates of the starting numbers and the recruitment deviations. They change how fast the
 * chains mix, and never the posterior.
 *
 * Where the counts fix a cohort, its own size is the coordinate that samples well; where the curve
 * does, it is the deviation over its sd. So each cohort's log size x comes from a free coordinate
 * z, centred and scaled by both. Cohorts are built oldest first, and each tells the next a little
 * more about the error u(y) of the years in which it was counted, whose mean and variance are m(y),
 * v(y):
 *
 *   m(y) = 0,  v(y) = sigma_year^2                                            at the outset
 *   gap = ln count - (ln spawners - x) - m(y),  w = 1 / (sigma^2 + v(y))      for each count
 *   mean, 1 / q = the mean and variance of x, given the earlier years; q = 0 for a starting number
 *   P = sum w + q,  x = (sum w gap + q mean) / P + z / sqrt(P)
 *   m(y) += v(y) w (gap - x),  v(y) *= 1 - v(y) w                             for each count again
 *
 * As rho nears 1, a deviation is held by the later cohorts far more than by its own. So a look
 * ahead, from the last year back, first sums up what those say of it, and that joins its counts as
 * one more.
 *
 * Here x is the log of the recruits that a cohort had, or would have had. */
#include "life-cycle.h"

/* Counts as sum w and sum w gap. */
typedef struct {
  FwVar w, sum;
} Evidence;

typedef struct {
  FwVar log_alive, log_spawners, eggs; /* of one recruit */
} Age;

typedef struct {
  FwVar m, v;
  Evidence ahead; /* of its deviation, from the later cohorts */
} Year;

typedef struct {
  FwEval *eval;
  const LifeCycle *model;
  FwVar *theta;
  FwVar sigma, rho; /* of the deviations */
  Age *ages;
  Year *years;
  FwVar *recruits; /* of each cohort: exp(x) */
  FwVar oldest;    /* the recruits that the oldest age stood for in the year before */
} Cohorts;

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

static FwVar
one_over (FwVar x)
{
  return fw_div (fw_const (1), x);
}

static FwVar
or_zero (const FwVar *theta, gsize position)
{
  return position ? theta[position] : fw_const (0);
}

static void
begin (const Cohorts *work)
{
  const LifeCycle *model = work->model;
  FwVar alive = fw_const (1);
  for (gsize a = 0; a < model->ages; a++) {
    const FwVar spawners = fw_mul (alive, work->theta[model->spawning.of_age[a]]);
    work->ages[a] =
      (Age){ fw_log (alive), fw_log (spawners), fw_affine (spawners, model->eggs[a], 0) };
    alive = fw_mul (alive, work->theta[model->survival.of_age[a]]);
  }
  for (gsize y = 0; y < model->years; y++)
    work->years[y].v = fw_square (or_zero (work->theta, model->sigma_year));
}

/* x at a deviation of 0. A year without eggs leaves a cohort with no counts, for which any finite
 * number serves. */
static FwVar
base_of (const Cohorts *work, FwVar eggs)
{
  const FwVar expected = recruits_from (work->model, work->theta, eggs);
  const FwVar log_expected = fw_is_const (eggs) && eggs.value > 0
                               ? fw_log (expected)
                               : fw_max (fw_log (expected), fw_const (log (DBL_MIN)));
  return fw_sub (log_expected, fw_affine (fw_square (work->sigma), 0.5, 0));
}

/* One count's w and w gap. */
static Evidence
weigh (const Cohorts *work, const CohortCount *count, FwVar *gap)
{
  const Year *year = &work->years[count->year];
  const FwVar w = one_over (fw_add (fw_square (work->theta[count->sigma]), year->v));
  *gap = fw_sub (fw_affine (work->ages[count->age].log_spawners, -1, count->log), year->m);
  return (Evidence){ w, fw_mul (w, *gap) };
}

static Evidence
add_counts (const Cohorts *work, gsize cohort, Evidence sums)
{
  const Coordinates *coordinates = &work->model->coordinates;
  for (gsize i = coordinates->first_count[cohort]; i < coordinates->first_count[cohort + 1]; i++) {
    const Evidence one = weigh (work, &coordinates->counts[i], &(FwVar){ 0 });
    sums = (Evidence){ fw_add (sums.w, one.w), fw_add (sums.sum, one.sum) };
  }
  return sums;
}

/* A backward information filter. The cohorts are not yet built, so it takes the eggs from the
 * counts. */
static void
look_ahead (const Cohorts *work, FwVar step)
{
  const LifeCycle *model = work->model;
  for (gsize y = model->years - 1; y > model->lag; y--) {
    const double eggs = model->eggs_seen[y - model->lag];
    Evidence all = work->years[y].ahead;
    if (eggs > 0) {
      const Evidence own = add_counts (work, cohort_of (model, y, 0), (Evidence){ 0 });
      all =
        (Evidence){ fw_add (all.w, own.w),
                    fw_add (all.sum,
                            fw_sub (own.sum, fw_mul (own.w, base_of (work, fw_const (eggs))))) };
    }
    const FwVar kept = fw_div (work->rho, fw_affine (fw_mul (all.w, step), 1, 1));
    work->years[y - 1].ahead =
      (Evidence){ fw_mul (fw_mul (work->rho, kept), all.w), fw_mul (kept, all.sum) };
  }
}

/* Returns x, and sets the cohort's recruits. `known` is all but its counts. */
static FwVar
build (const Cohorts *work, gsize cohort, Evidence known)
{
  const Coordinates *coordinates = &work->model->coordinates;
  const Evidence all = add_counts (work, cohort, known);
  const FwVar sd = one_over (fw_sqrt (all.w));
  const FwVar x =
    fw_mul (fw_add (fw_mul (all.sum, sd), work->theta[work->model->of_cohort[cohort]]), sd);
  fw_add_log_density (work->eval, fw_log (sd));
  for (gsize i = coordinates->first_count[cohort]; i < coordinates->first_count[cohort + 1]; i++) {
    const CohortCount *count = &coordinates->counts[i];
    Year *year = &work->years[count->year];
    FwVar gap;
    const FwVar gain = fw_mul (year->v, weigh (work, count, &gap).w);
    year->m = fw_add (year->m, fw_mul (gain, fw_sub (gap, x)));
    year->v = fw_mul (gain, fw_square (work->theta[count->sigma]));
  }
  work->recruits[cohort] = fw_exp (x);
  return x;
}

/* Of a year whose cohorts are all built. Call it for each year in turn. */
static FwVar
eggs_in (Cohorts *work, gsize y)
{
  const LifeCycle *model = work->model;
  const gsize oldest = model->ages - 1;
  const FwVar staying =
    model->plus_group ? work->theta[model->survival.of_age[oldest]] : fw_const (0);
  work->oldest = fw_add (work->recruits[y], fw_mul (work->oldest, staying));
  FwVar eggs = fw_mul (work->oldest, work->ages[oldest].eggs);
  for (gsize a = oldest; a-- > 0;)
    eggs = fw_add (eggs, fw_mul (work->recruits[cohort_of (model, y, a)], work->ages[a].eggs));
  return eggs;
}

static void
build_starts (const Cohorts *work)
{
  const LifeCycle *model = work->model;
  for (gsize cohort = 0; cohort < model->lag + model->ages - 1; cohort++) {
    const gsize a = cohort < model->ages ? model->ages - 1 - cohort : 0,
                y = cohort + a + 1 - model->ages;
    if (model->of_cohort[cohort])
      work->theta[model->of_cohort[cohort]] =
        fw_add (build (work, cohort, (Evidence){ 0 }), work->ages[a].log_alive);
    else
      work->recruits[cohort] =
        fw_div (fw_const (starting_count (model, y, a)), fw_exp (work->ages[a].log_spawners));
  }
}

static void
build_deviations (Cohorts *work, FwVar step)
{
  const LifeCycle *model = work->model;
  FwVar deviation = fw_const (0);
  for (gsize y = model->lag; y < model->years; y++) {
    const FwVar base = base_of (work, eggs_in (work, y - model->lag));
    const FwVar q = one_over (y == model->lag ? fw_square (work->sigma) : step);
    const Evidence ahead = work->years[y].ahead;
    const FwVar w = fw_add (ahead.w, q),
                pull = fw_add (ahead.sum, fw_mul (q, fw_mul (work->rho, deviation)));
    deviation = fw_sub (
      build (work, cohort_of (model, y, 0), (Evidence){ w, fw_add (pull, fw_mul (w, base)) }),
      base);
    work->theta[deviation_of (model, y)] = deviation;
  }
}

void
cohorts_transform (FwEval *eval, FwVar *theta, const LifeCycle *model)
{
  g_autofree Age *ages = g_new0 (Age, model->ages);
  g_autofree Year *years = g_new0 (Year, model->years);
  g_autofree FwVar *recruits = g_new0 (FwVar, all_cohorts (model));
  Cohorts work = {
    eval, model, theta,   or_zero (theta, model->sigma_recruits), or_zero (theta, model->rho),
    ages, years, recruits
  };
  /* The variance of one year's step in the deviations. */
  const FwVar step = fw_mul (fw_square (work.sigma), fw_affine (fw_square (work.rho), -1, 1));
  begin (&work);
  if (model->rho)
    look_ahead (&work, step);
  build_starts (&work);
  if (model->sigma_recruits)
    build_deviations (&work, step);
}
