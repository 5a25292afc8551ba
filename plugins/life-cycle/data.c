/* The inputs of `life-cycle`, laid out by year and age. */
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

/* For the sampler's coordinates alone. An age without a count follows the others from the year
 * before. */
static void
count_eggs (FwTask *task, LifeCycle *model)
{
  double *by_age = fw_new (task, double, model->ages);
  model->eggs_seen = fw_new (task, double, model->years);
  for (gsize y = 0; y < model->years; y++) {
    const double *counts = model->observed + y * (model->ages + 1);
    double now = 0, before = 0;
    for (gsize a = 0; a < model->ages; a++)
      if (counts[a] > 0 && by_age[a] > 0) {
        now += counts[a] * model->eggs[a];
        before += by_age[a];
      }
    for (gsize a = 0; a < model->ages; a++) {
      by_age[a] =
        counts[a] > 0 ? counts[a] * model->eggs[a] : by_age[a] * (before > 0 ? now / before : 1);
      model->eggs_seen[y] += by_age[a];
    }
  }
}

gboolean
life_cycle_read (FwTask *task, LifeCycle *model, GError **error)
{
  *model = (LifeCycle){
    .projected = fw_param_integer (task, "project"),
    .plus_group = fw_param_flag (task, "plus_group"),
    .repeat_first_recruits = g_str_equal (fw_param_text (task, "initial_recruits"), "first"),
    .estimated_start = g_str_equal (fw_param_text (task, "start"), "estimated"),
    .curve = fw_recruitment_named (fw_param_text (task, "recruitment")),
  };
  if (!read_life_history (task, model, error) || !read_years (task, model, error)
      || !read_observations (task, model, error))
    return FALSE;
  count_eggs (task, model);
  return life_cycle_choose_series (task, model, error);
}
