/* Which counts of `life-cycle` start its path, and which are in its likelihood. */
#include "life-cycle.h"

/* Names the observation's row where it has one, and always its year and age. */
static gboolean
fail_observation (FwTask *task, const LifeCycle *model, gsize y, gsize column, const char *cause,
                  GError **error)
{
  const double year = model->first_year + (double) y, age = model->first_age + (double) column;
  const gboolean total = column == model->ages;
  const FwTable *table = fw_input (task, total ? "totals" : "numbers");
  const gssize row = total ? fw_table_find (table, { "year", year })
                           : fw_table_find (table, { "year", year }, { "age", age });
  const char *subject = total ? fw_sprintf (task, "the total of %g", year)
                              : fw_sprintf (task, "the number at age %g in %g", age, year);
  return row < 0 ? fw_fail (error, "%s %s", subject, cause)
                 : fw_fail_row (error, table, row, "number", "%s %s", subject, cause);
}

static double
count_of (const LifeCycle *model, gsize y, gsize column)
{
  return model->observed[y * (model->ages + 1) + column];
}

/* Whether the cohort has a later count in the likelihood, outside the plus group. */
static gboolean
is_seen_later (const LifeCycle *model, FwRange fitted, gsize y, gsize a)
{
  while (++y < model->years && ++a < model->ages - model->plus_group)
    if (fw_in_range (fitted, age_of (model, a)) && !isnan (count_of (model, y, a)))
      return TRUE;
  return FALSE;
}

/* Whether the path starts with any of these fish. */
static gboolean
has_fish (const LifeCycle *model, gsize y, gsize a)
{
  return model->estimated[cohort_of (model, y, a)] || starting_count (model, y, a) > 0;
}

static gboolean
choose_start (FwTask *task, LifeCycle *model, FwRange fitted, GError **error)
{
  const char *cause =
    model->estimated_start
      ? "is missing, and the population starts from it; no later count of its cohort is fitted "
        "outside the plus group, so give the number, or begin `years` later"
      : "is missing, and the population starts from it; begin `years` later";
  gboolean eggs = FALSE;
  model->estimated = fw_new (task, gboolean, model->ages + model->years);
  for (gsize y = 0; y < model->years; y++)
    for (gsize a = 0; a < model->ages && starts_path (model, y, a); a++) {
      const double count = starting_count (model, y, a);
      const gboolean estimated =
        model->estimated_start && (count > 0 || is_seen_later (model, fitted, y, a));
      if (!estimated && isnan (count))
        return fail_observation (task, model, y, a, cause, error);
      if (estimated && count == 0)
        fw_note (task,
                 "the number at age %g in %g is 0, and is left out; its cohort's later counts "
                 "estimate it",
                 age_of (model, a), model->first_year + (double) y);
      model->estimated[cohort_of (model, y, a)] = estimated;
      eggs |= y == 0 && has_fish (model, y, a) && model->eggs[a] > 0;
    }
  return eggs
         || fail_observation (task, model, 0, 0,
                              "and those at the other ages give no eggs; begin `years` later",
                              error);
}

/* The observations of one column in those years, counted from y0. It is added only if it has any.
 */
static gboolean
add_series (FwTask *task, LifeCycle *model, gsize column, FwRange years, GError **error)
{
  Series *series = &model->series[model->n_series];
  const gboolean total = column == model->ages;
  *series = (Series){ column, .years = fw_new (task, gsize, model->years),
                      .logs = fw_new (task, double, model->years) };
  for (gsize y = 0; y < model->years; y++) {
    const double observed = count_of (model, y, column);
    if (!fw_in_range (years, (double) y) || isnan (observed)
        || (observed == 0 && !total && starts_path (model, y, column)))
      continue;
    if (observed == 0)
      return fail_observation (
        task, model, y, column,
        total ? "is 0, which has no logarithm; leave the cell empty"
              : "is 0, which has no logarithm; narrow `fit_ages`, or leave the cell empty",
        error);
    model->year_counted[y] = TRUE;
    series->years[series->n] = y;
    series->logs[series->n++] = log (observed);
  }
  model->n_series += series->n > 0;
  return TRUE;
}

/* With an observed start, only the cohorts that came from modelled eggs. */
static gboolean
add_fitted_ages (FwTask *task, LifeCycle *model, FwRange fitted, GError **error)
{
  gboolean from_eggs = FALSE;
  for (gsize a = (gsize) (fitted.first - model->first_age);
       a <= (gsize) (fitted.last - model->first_age); a++) {
    const double from = model->estimated_start ? 0 : (double) (model->lag + a);
    if (!add_series (task, model, a, (FwRange){ from, HUGE_VAL }, error))
      return FALSE;
    if (model->n_series == model->fitted_ages++)
      return model->estimated_start
               ? fw_fail (error, "age %g has no number to fit; narrow `fit_ages`",
                          age_of (model, a))
               : fw_fail (error,
                          "the series is too short: age %g comes from modelled eggs only from %g, "
                          "and has no number from then; narrow `fit_ages`",
                          age_of (model, a), model->first_year + from);
    const Series *series = &model->series[model->n_series - 1];
    from_eggs |= series->years[series->n - 1] >= model->lag + a;
  }
  return from_eggs
         || fw_fail (error,
                     "the series is too short: recruits come from modelled eggs only from %g, and "
                     "no count of theirs is fitted",
                     model->first_year + (double) model->lag);
}

static gboolean
add_other_starts (FwTask *task, LifeCycle *model, FwRange fitted, GError **error)
{
  for (gsize a = 0; model->estimated_start && a < model->ages; a++)
    if (!fw_in_range (fitted, age_of (model, a))
        && !add_series (task, model, a, (FwRange){ 0, a == 0 ? (double) model->lag - 1 : 0 },
                        error))
      return FALSE;
  return TRUE;
}

static gboolean
add_totals (FwTask *task, LifeCycle *model, GError **error)
{
  const double from = fw_param_number (task, "totals_from");
  const gsize before = model->n_series;
  if (isnan (from)) {
    if (fw_input (task, "totals"))
      fw_warn (task, "the input 'totals' is not fitted, since there is no `totals_from`");
    return TRUE;
  }
  return add_series (task, model, model->ages, (FwRange){ from - model->first_year, HUGE_VAL },
                     error)
         && (model->n_series > before
             || fw_fail (
               error, "the series is too short: there is no total from %g, which is `totals_from`",
               from));
}

/* Where the path has any fish, laid out as `observed` is. Zeros in the counts that start it can
 * leave a year without eggs, and so a cohort empty, whatever the parameters. */
static const gboolean *
find_cohorts (FwTask *task, const LifeCycle *model)
{
  const gsize ages = model->ages, width = ages + 1;
  gboolean *present = fw_new (task, gboolean, model->years * width);
  gboolean *laid = fw_new (task, gboolean, model->years);
  for (gsize y = 0; y < model->years; y++)
    for (gsize a = 0, cell = y * width; a < ages; a++, cell++) {
      if (starts_path (model, y, a))
        present[cell] = has_fish (model, y, a);
      else if (a == 0)
        present[cell] = laid[y - model->lag];
      else
        present[cell] = present[cell - width - 1]
                        || (model->plus_group && a + 1 == ages && present[cell - width]);
      present[y * width + ages] |= present[cell];
      laid[y] |= present[cell] && model->eggs[a] > 0;
    }
  return present;
}

static gboolean
check_cohorts (FwTask *task, const LifeCycle *model, GError **error)
{
  const gboolean *present = find_cohorts (task, model);
  for (const Series *series = model->series; series < model->series + model->n_series; series++)
    for (gsize i = 0; i < series->n; i++)
      if (!present[series->years[i] * (model->ages + 1) + series->column])
        return fail_observation (task, model, series->years[i], series->column,
                                 "cannot be fitted: zeros in the numbers that start the population "
                                 "leave it no such fish; begin `years` later",
                                 error);
  return TRUE;
}

gboolean
life_cycle_choose_series (FwTask *task, LifeCycle *model, GError **error)
{
  const FwRange ages = { model->first_age, age_of (model, model->ages - 1) };
  const FwRange fitted = fw_param (task, "fit_ages") ? fw_param_range (task, "fit_ages") : ages;
  if (fitted.first < ages.first || fitted.last > ages.last)
    return fw_fail (error, "'fit_ages' is %g to %g, outside the ages of 'life_history', %g to %g",
                    fitted.first, fitted.last, ages.first, ages.last);

  model->series = fw_new (task, Series, model->ages + 1);
  model->year_counted = fw_new (task, gboolean, model->years);
  return choose_start (task, model, fitted, error) && add_fitted_ages (task, model, fitted, error)
         && add_other_starts (task, model, fitted, error) && add_totals (task, model, error)
         && check_cohorts (task, model, error);
}
