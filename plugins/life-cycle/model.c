/* The model of `life-cycle` (Chaput & Douglas 2022, section 4). In year y and at age a,
 *
 *   fish(y, 0)     = curve(eggs(y - lag)) x early survival
 *   fish(y, a)     = fish(y - 1, a - 1) survival(a - 1), and a plus group keeps its own survivors
 *   spawners(y, a) = fish(y, a) spawning(a)
 *   eggs(y)        = sum of spawners(y, a) x eggs per spawner(a)
 *   count          ~ lognormal(ln spawners, sigma), for each age fitted and for their total
 *
 * Fish that no modelled year gave rise to are their count over the share that spawns. */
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

static FwVar
fish_counted (const LifeCycle *model, const FwVar *theta, gsize y, gsize a)
{
  const double count = model->observed[y * (model->ages + 1) + a];
  return fw_div (fw_const (count), theta[model->spawning.of_age[a]]);
}

/* `eggs` has those of the years before y. */
static FwVar
recruits_in (const LifeCycle *model, const FwVar *theta, gsize y, const FwVar *eggs)
{
  if (y < model->lag)
    return fish_counted (model, theta, model->repeat_first_recruits ? 0 : y, 0);
  FwVar recruits = young_from (model, theta, eggs[y - model->lag]);
  for (gsize step = 0; step < model->early.count; step++)
    recruits = fw_mul (recruits, theta[model->early.first + step]);
  return recruits;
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

void
life_cycle_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const LifeCycle *model = data;
  const gsize ages = model->ages, width = ages + 1;
  g_autofree FwVar *fish = g_new0 (FwVar, ages), *eggs = g_new0 (FwVar, model->years);
  g_autofree FwVar *spawners = g_new0 (FwVar, model->years * width); /* laid out as `observed` is */

  for (gsize a = 0; a < ages; a++)
    fish[a] = fish_counted (model, theta, 0, a);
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

  for (const Series *series = model->series; series < model->series + model->n_series; series++)
    for (gsize i = 0; i < series->n; i++) {
      const gsize cell = series->years[i] * width + series->column;
      fw_observe (eval, fw_lognormal_lpdf (model->observed[cell], fw_log (spawners[cell]),
                                           theta[series->sigma]));
    }
}
