/* The inputs of `life-cycle`, laid out by year and age, with the terms of its likelihood. */
#include "life-cycle.h"

#include <fishway/series.h>
#include <fishway/stats.h>

enum { MOST_YEARS = 2000 };

static gboolean
read_life_history (FwTask *task, LifeCycle *model, GError **error)
{
  const FwTable *table = fw_input (task, "life_history");
  model->ages = fw_table_rows (table);
  if (!fw_check_consecutive (table, "age", model->ages, 2, error))
    return FALSE;
  model->first_age = fw_numbers (table, "age")[0];
  model->weight = fw_numbers (table, "weight");
  model->eggs = fw_new (task, double, model->ages);
  for (gsize a = 0; a < model->ages; a++)
    model->eggs[a] =
      fw_param_number (task, "fecundity") * model->weight[a] * fw_numbers (table, "prop_female")[a];

  model->lag = (gsize) (fw_param (task, "lag") ? fw_param_number (task, "lag") : model->first_age);
  return model->lag > 0
         || fw_fail (error, "the youngest age is 0, so 'lag' must be given, as 1 or more");
}

static gboolean
read_years (FwTask *task, LifeCycle *model, GError **error)
{
  const FwTable *numbers = fw_input (task, "numbers");
  const FwMoments present = fw_moments (fw_numbers (numbers, "year"), fw_table_rows (numbers));
  const FwRange years = fw_param (task, "years") ? fw_param_range (task, "years")
                                                 : (FwRange){ present.least, present.greatest };
  if (present.n == 0)
    return fw_fail (error, "'numbers' has no rows");
  if (years.last - years.first >= MOST_YEARS)
    return fw_fail (error, "the years run from %g to %g; the most is %d", years.first, years.last,
                    MOST_YEARS);
  model->first_year = years.first;
  model->years = (gsize) (years.last - years.first) + 1;
  return TRUE;
}

static FwRange
years_modelled (const LifeCycle *model)
{
  return (FwRange){ model->first_year, model->first_year + (double) model->years - 1 };
}

/* An age such as 10+ must be the model's own plus group. */
static gboolean
check_plus_group (FwTask *task, const LifeCycle *model, const char *port, GError **error)
{
  const FwTable *table = fw_input (task, port);
  const double oldest = model->first_age + (double) model->ages - 1;
  const gboolean yearly = g_str_equal (port, "numbers");
  gboolean marked = FALSE;
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    if (!fw_column_meaning (fw_table_column (table, "age"), row).plus
        || (yearly && !fw_in_range (years_modelled (model), fw_number (table, "year", row))))
      continue;
    if (fw_number (table, "age", row) < oldest)
      return fw_fail_row (error, table, row, "age",
                          "%g+ is a plus group, but the model's ages go on to %g; end both "
                          "'numbers' and 'life_history' at one plus group",
                          fw_number (table, "age", row), oldest);
    marked = TRUE;
  }
  if (marked && !model->plus_group)
    fw_warn (task,
             "age %g+ of '%s' is a plus group, but with `plus_group: false` the model takes it as "
             "one age, after which the fish die",
             oldest, port);
  return TRUE;
}

static void
note_ignored (FwTask *task, const LifeCycle *model, const char *port)
{
  const FwTable *table = fw_input (task, port);
  gsize outside = 0, empty = 0;
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (fw_in_range (years_modelled (model), fw_number (table, "year", row)))
      empty += isnan (fw_number (table, "number", row)) != 0;
    else
      outside++;
  if (outside > 0)
    fw_note (task, "%zu of the rows of '%s' are outside `years`, and are ignored", outside, port);
  if (empty > 0)
    fw_note (task, "%zu of the rows of '%s' have no number, and are left out", empty, port);
}

static gboolean
read_observations (FwTask *task, LifeCycle *model, GError **error)
{
  const FwTable *numbers = fw_input (task, "numbers"), *totals = fw_input (task, "totals");
  const double *year = fw_numbers (numbers, "year"), *age = fw_numbers (numbers, "age");
  const FwRange years = years_modelled (model);
  for (gsize row = 0; row < fw_table_rows (numbers); row++)
    if (fw_in_range (years, year[row])
        && fw_table_find (fw_input (task, "life_history"), { "age", age[row] }) < 0)
      return fw_fail_row (error, numbers, row, "age", "age %g is not in the input 'life_history'",
                          age[row]);
  if (!check_plus_group (task, model, "life_history", error)
      || !check_plus_group (task, model, "numbers", error))
    return FALSE;
  note_ignored (task, model, "numbers");
  note_ignored (task, model, "totals");

  model->observed = fw_new (task, double, model->years *(model->ages + 1));
  for (gsize y = 0; y < model->years; y++) {
    double *observed = model->observed + y * (model->ages + 1), sum = 0;
    for (gsize a = 0; a < model->ages; a++) {
      observed[a] = fw_table_lookup (numbers, "number", { "year", years.first + y },
                                     { "age", model->first_age + a });
      sum += observed[a];
    }
    observed[model->ages] =
      totals ? fw_table_lookup (totals, "number", { "year", years.first + y }) : sum;
  }
  return TRUE;
}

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

static gboolean
check_start (FwTask *task, const LifeCycle *model, GError **error)
{
  const char *cause = "is missing, and the population starts from it; begin `years` later";
  double eggs = 0;
  for (gsize a = 0; a < model->ages; a++) {
    if (isnan (model->observed[a]))
      return fail_observation (task, model, 0, a, cause, error);
    eggs += model->observed[a] * model->eggs[a];
  }
  for (gsize y = 1; !model->repeat_first_recruits && y < MIN (model->lag, model->years); y++)
    if (isnan (model->observed[y * (model->ages + 1)]))
      return fail_observation (task, model, y, 0, cause, error);
  return eggs > 0
         || fail_observation (task, model, 0, 0,
                              "and those at the other ages give no eggs; begin `years` later",
                              error);
}

/* The observations of one column from the year `from` on. */
static gboolean
add_series (FwTask *task, LifeCycle *model, gsize column, double from, GError **error)
{
  Series *series = &model->series[model->n_series++];
  const gboolean total = column == model->ages;
  *series = (Series){ column, .years = fw_new (task, gsize, model->years),
                      .logs = fw_new (task, double, model->years) };
  for (gsize y = 0; y < model->years; y++) {
    const double observed = model->observed[y * (model->ages + 1) + column];
    if (model->first_year + (double) y < from || isnan (observed))
      continue;
    if (observed == 0)
      return fail_observation (
        task, model, y, column,
        total ? "is 0, which has no logarithm; leave the cell empty"
              : "is 0, which has no logarithm; narrow `fit_ages`, or leave the cell empty",
        error);
    series->years[series->n] = y;
    series->logs[series->n++] = log (observed);
    series->sum_of_logs += log (observed);
  }
  if (series->n > 0)
    return TRUE;
  if (total)
    return fw_fail (
      error, "the series is too short: there is no total from %g, which is `totals_from`", from);
  return fw_fail (error,
                  "the series is too short: age %g comes from modelled eggs only from %g, and has "
                  "no number from then; narrow `fit_ages`",
                  model->first_age + (double) column, from);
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
      if (y == 0 || (a == 0 && y < model->lag))
        present[cell] = model->observed[model->repeat_first_recruits ? a : cell] > 0;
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

static gboolean
read_series (FwTask *task, LifeCycle *model, GError **error)
{
  const FwRange ages = { model->first_age, model->first_age + (double) model->ages - 1 };
  const FwRange fitted = fw_param (task, "fit_ages") ? fw_param_range (task, "fit_ages") : ages;
  if (fitted.first < ages.first || fitted.last > ages.last)
    return fw_fail (error, "'fit_ages' is %g to %g, outside the ages of 'life_history', %g to %g",
                    fitted.first, fitted.last, ages.first, ages.last);

  model->series = fw_new (task, Series, model->ages + 1);
  /* Only the cohorts that came from modelled eggs. */
  for (gsize a = (gsize) (fitted.first - ages.first); a <= (gsize) (fitted.last - ages.first); a++)
    if (!add_series (task, model, a, model->first_year + (double) (model->lag + a), error))
      return FALSE;
  if (fw_input (task, "totals") && !fw_param (task, "totals_from"))
    fw_warn (task, "the input 'totals' is not fitted, since there is no `totals_from`");
  return !fw_param (task, "totals_from")
         || add_series (task, model, model->ages, fw_param_number (task, "totals_from"), error);
}

gboolean
life_cycle_read (FwTask *task, LifeCycle *model, GError **error)
{
  *model = (LifeCycle){
    .projected = fw_param_integer (task, "project"),
    .plus_group = fw_param_flag (task, "plus_group"),
    .repeat_first_recruits = g_str_equal (fw_param_text (task, "initial_recruits"), "first"),
    .curve = fw_recruitment_named (fw_param_text (task, "recruitment")),
  };
  return read_life_history (task, model, error) && read_years (task, model, error)
         && read_observations (task, model, error) && check_start (task, model, error)
         && read_series (task, model, error) && check_cohorts (task, model, error);
}
