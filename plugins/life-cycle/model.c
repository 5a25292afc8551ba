/* The model of `life-cycle`: that of Chaput & Douglas 2022, section 4, with variable recruitment
 * and a yearly error. In year y and at age a,
 *
 *   fish(y, 0)     = curve(eggs(y - lag)) early survival exp(deviation(y) - sigma_recruits^2 / 2)
 *   fish(y, a)     = fish(y - 1, a - 1) survival(a - 1), and a plus group keeps its own survivors
 *   spawners(y, a) = fish(y, a) spawning(a)
 *   eggs(y)        = sum of spawners(y, a) x eggs per spawner(a)
 *   count          ~ lognormal(ln spawners + u(y), sigma), for each age fitted and for their total
 *   deviation(y)   ~ normal(rho deviation(y - 1), sigma_recruits sqrt(1 - rho^2))
 *   u(y)           ~ normal(0, sigma_year)
 *
 * Fish that no modelled year gave rise to are their count over the share that spawns, or else
 * parameters, with a flat prior on their logs. */
#include "life-cycle.h"

static FwVar
young_from (const LifeCycle *model, const FwVar *theta, FwVar eggs)
{
  const FwVar alpha =
    model->by_delta ? fw_exp (fw_affine (theta[THETA_ALPHA], -1, 0)) : theta[THETA_ALPHA];
  if (model->curve == FW_POWER) /* alpha E^beta */
    return fw_mul (alpha, fw_pow (eggs, theta[THETA_SHAPE]));
  const FwVar hatched = fw_mul (alpha, eggs), crowding = fw_div (hatched, theta[THETA_SHAPE]);
  if (model->curve == FW_RICKER) /* alpha E exp(-alpha E / (e k)) */
    return fw_mul (hatched, fw_exp (fw_affine (crowding, -1 / G_E, 0)));
  return fw_div (hatched, fw_affine (crowding, 1, 1)); /* alpha E / (1 + alpha E / k) */
}

FwVar
recruits_from (const LifeCycle *model, const FwVar *theta, FwVar eggs)
{
  FwVar early = fw_const (1);
  for (gsize step = 0; step < model->early.count; step++)
    early = fw_mul (early, theta[model->early.first + step]);
  return fw_mul (young_from (model, theta, eggs), early);
}

static FwVar
starting_fish (const LifeCycle *model, const FwVar *theta, gsize y, gsize a)
{
  const gsize log_number = model->of_cohort[cohort_of (model, y, a)];
  if (log_number)
    return fw_exp (theta[log_number]);
  return fw_div (fw_const (starting_count (model, y, a)), theta[model->spawning.of_age[a]]);
}

/* `eggs` has those of the years before y. */
static FwVar
recruits_in (const LifeCycle *model, const FwVar *theta, gsize y, const FwVar *eggs)
{
  if (y < model->lag)
    return starting_fish (model, theta, y, 0);
  const FwVar recruits = recruits_from (model, theta, eggs[y - model->lag]);
  if (!model->sigma_recruits)
    return recruits;
  const FwVar half_variance = fw_affine (fw_square (theta[model->sigma_recruits]), 0.5, 0);
  return fw_mul (recruits, fw_exp (fw_sub (theta[deviation_of (model, y)], half_variance)));
}

/* The first deviation has the stationary sd, sigma_recruits. */
static void
add_deviations (FwEval *eval, const LifeCycle *model, const FwVar *theta)
{
  const FwVar rho = model->rho ? theta[model->rho] : fw_const (0);
  FwVar mean = fw_const (0), sd = theta[model->sigma_recruits];
  const FwVar later_sd = fw_mul (sd, fw_sqrt (fw_affine (fw_square (rho), -1, 1)));
  for (gsize y = model->lag; y < model->years; y++) {
    fw_add_log_density (eval, fw_normal_lpdf (theta[deviation_of (model, y)], mean, sd));
    mean = fw_mul (rho, theta[deviation_of (model, y)]);
    sd = later_sd;
  }
}

/* Takes `fish` from one year to the next, but for the recruits. */
static void
grow_older (const LifeCycle *model, const FwVar *theta, FwVar *fish)
{
  const gsize oldest = model->ages - 1, *survival = model->survival.of_age;
  const FwVar staying = fw_mul (fish[oldest], theta[survival[oldest]]);
  for (gsize a = oldest; a > 0; a--)
    fish[a] = fw_mul (fish[a - 1], theta[survival[a - 1]]);
  if (model->plus_group)
    fish[oldest] = fw_add (fish[oldest], staying);
}

static gsize
cell_of (const LifeCycle *model, const Series *series, gsize i)
{
  return series->years[i] * (model->ages + 1) + series->column;
}

/* One year's counts, with d = ln(count / spawners) and w = 1 / sigma^2. Given them, u(y) has the
 * mean m = sigma_year^2 (sum w d) / c, where c = 1 + sigma_year^2 sum w. With it integrated out,
 *   ln L = (their log-likelihood at u = m) - (ln c + m^2 / sigma_year^2) / 2. */
typedef struct {
  FwVar w, wd, mean, log_likelihood;
} Year;

static void
integrate_years (const LifeCycle *model, const FwVar *theta, const FwVar *spawners, Year *years)
{
  for (const Series *series = model->series; series < model->series + model->n_series; series++)
    for (gsize i = 0; i < series->n; i++) {
      const FwVar w = fw_pow (theta[series->sigma], fw_const (-2));
      const FwVar d =
        fw_affine (fw_log (spawners[cell_of (model, series, i)]), -1, series->logs[i]);
      Year *year = &years[series->years[i]];
      *year = (Year){ fw_add (year->w, w), fw_add (year->wd, fw_mul (w, d)) };
    }
  const FwVar variance = fw_square (theta[model->sigma_year]);
  for (Year *year = years; year < years + model->years; year++) {
    const FwVar c = fw_affine (fw_mul (variance, year->w), 1, 1), pull = fw_div (year->wd, c);
    year->mean = fw_mul (variance, pull);
    year->log_likelihood = fw_affine (fw_add (fw_log (c), fw_mul (year->mean, pull)), -0.5, 0);
  }
}

static void
observe_counts (FwEval *eval, const LifeCycle *model, const FwVar *theta, const FwVar *spawners)
{
  g_autofree Year *years = g_new0 (Year, model->years);
  if (model->sigma_year)
    integrate_years (model, theta, spawners, years);
  for (const Series *series = model->series; series < model->series + model->n_series; series++)
    for (gsize i = 0; i < series->n; i++) {
      const gsize cell = cell_of (model, series, i);
      Year *year = &years[series->years[i]];
      const FwVar count = fw_lognormal_lpdf (
        model->observed[cell], fw_add (fw_log (spawners[cell]), year->mean), theta[series->sigma]);
      if (model->sigma_year)
        year->log_likelihood = fw_add (year->log_likelihood, count);
      else
        fw_observe (eval, count);
    }
  for (gsize y = 0; model->sigma_year && y < model->years; y++)
    if (model->year_counted[y])
      fw_observe (eval, years[y].log_likelihood);
}

void
life_cycle_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const LifeCycle *model = data;
  const gsize ages = model->ages, width = ages + 1;
  g_autofree FwVar *fish = g_new0 (FwVar, ages), *eggs = g_new0 (FwVar, model->years);
  g_autofree FwVar *spawners = g_new0 (FwVar, model->years * width); /* laid out as `observed` is */

  for (gsize a = 0; a < ages; a++)
    fish[a] = starting_fish (model, theta, 0, a);
  for (gsize y = 0; y < model->years; y++) {
    FwVar *at_age = spawners + y * width;
    fish[0] = recruits_in (model, theta, y, eggs);
    for (gsize a = 0; a < ages; a++) {
      at_age[a] = fw_mul (fish[a], theta[model->spawning.of_age[a]]);
      eggs[y] = fw_add (eggs[y], fw_affine (at_age[a], model->eggs[a], 0));
    }
    at_age[ages] = fw_sum (at_age, ages);
    grow_older (model, theta, fish);
  }
  if (model->sigma_recruits)
    add_deviations (eval, model, theta);
  observe_counts (eval, model, theta, spawners);
}
