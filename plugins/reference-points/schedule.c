#include "schedule.h"

#include <fishway/prior.h>
#include <fishway/series.h>

typedef struct {
  FwTask *task;
  const FwTable *table; /* in order of draw and age */
  Fishery *fishery;
  FwPrior slope, capacity, survival;
  gsize survival_from; /* position of the first age that `survival` covers */
  gsl_rng *random;
} Schedule;

static gsize
count_ages (const FwTable *table)
{
  const double *draw = fw_numbers (table, ".draw");
  gsize ages = 1;
  while (ages < fw_table_rows (table) && (!draw || draw[ages] == draw[0]))
    ages++;
  return ages;
}

static gboolean
check_ages (const FwTable *table, const FwTable *selectivity, gsize ages, GError **error)
{
  if (!fw_check_consecutive (table, "age", MIN (ages, fw_table_rows (table)), 1, error))
    return FALSE;
  const double *age = fw_numbers (table, "age"), *draw = fw_numbers (table, ".draw");
  const gsize rows = fw_table_rows (table);
  for (gsize row = ages; row < rows; row++) {
    const gboolean ends_draw = row + 1 == rows || draw[row + 1] != draw[row];
    if (age[row] != age[row % ages] || ends_draw != ((row + 1) % ages == 0))
      return fw_fail_row (
        error, table, row, "age",
        "every draw needs the ages of the first, %g to %g, and draw %.0f differs at age %g", age[0],
        age[ages - 1], draw[row], age[row] + (age[row] == age[row % ages]));
  }
  /* Its ages are unique, and all are in the schedule. */
  for (gsize a = 0; a < ages; a++)
    if (fw_table_find (selectivity, { "age", age[a] }) < 0)
      return fw_fail_row (error, table, a, "age", "age %g is not in the input 'selectivity'",
                          age[a]);
  return TRUE;
}

static Fishery *
read_fishery (FwTask *task, const FwTable *table, GError **error)
{
  const FwTable *selectivity = fw_input (task, "selectivity");
  const gsize ages = count_ages (table);
  if (!check_ages (table, selectivity, ages, error))
    return NULL;

  const double *retained = fw_numbers (selectivity, "retained"),
               *encounter = fw_numbers (selectivity, "encounter");
  const double release_mortality = fw_param_number (task, "release_mortality");
  double *kept = fw_new (task, double, ages), *killed = fw_new (task, double, ages), any_kept = 0;
  for (gsize a = 0; a < ages; a++) {
    kept[a] = encounter[a] * retained[a];
    killed[a] = kept[a] + encounter[a] * (1 - retained[a]) * release_mortality;
    any_kept += kept[a];
  }
  if (any_kept == 0) {
    fw_fail_row (error, selectivity, 0, "retained",
                 "no fish of any age is met and kept, so there is no yield");
    return NULL;
  }

  const gboolean plus_group = fw_param_flag (task, "plus_group");
  const double *fitted_with = fw_numbers (table, "plus_group");
  if (fitted_with && fitted_with[0] != plus_group) {
    fw_fail (error, "'plus_group' must match the fit, where it is %s",
             fw_format (FW_BOOLEAN, !plus_group).text);
    return NULL;
  }
  Fishery *fishery = fw_new (task, Fishery, 1);
  *fishery = (Fishery){
    .ages = ages,
    .first_age = fw_numbers (table, "age")[0],
    .kept = kept,
    .killed = killed,
    .catch_weight = fw_numbers (selectivity, "catch_weight"),
    .plus_group = plus_group,
    .spr_plus_group = !fw_param (task, "spr_plus_group") || fw_param_flag (task, "spr_plus_group"),
    .f_max = fw_param_number (task, "f_max"),
  };
  return fishery;
}

/* The column, which must have one value in all the rows of the draw that starts at `first`. */
static const FwColumn *
constant_column (const Schedule *schedule, const char *name, gsize first, GError **error)
{
  const FwColumn *column = fw_table_column (schedule->table, name);
  if (!column) {
    fw_fail (error, "there is no %s: give a column '%s' in the schedule, or the parameter", name,
             name);
    return NULL;
  }
  const FwCell value = fw_column_cell (column, first);
  for (gsize row = first; row < first + schedule->fishery->ages; row++) {
    const FwCell cell = fw_column_cell (column, row);
    /* Equal texts of one column are one string. */
    if (cell.text ? cell.text != value.text : cell.number != value.number) {
      fw_fail_row (error, schedule->table, row, name,
                   "age %g needs a value, the same at every age of a draw",
                   fw_numbers (schedule->table, "age")[row]);
      return NULL;
    }
  }
  return column;
}

static gboolean
read_constant (const Schedule *schedule, const char *name, const FwPrior *prior, gsize first,
               double *value, GError **error)
{
  if (prior->family != FW_PRIOR_NONE) {
    *value = fw_prior_draw (prior, schedule->random);
    return TRUE;
  }
  const FwColumn *column = constant_column (schedule, name, first, error);
  if (column)
    *value = fw_column_numbers (column)[first];
  return column != NULL;
}

static gboolean
read_curve (const Schedule *schedule, gsize first, FwRecruitment *curve, GError **error)
{
  const char *name = fw_param_text (schedule->task, "recruitment");
  const char *fitted = fw_text (schedule->table, "recruitment", first);
  const gboolean replaced = name && schedule->slope.family && schedule->capacity.family;
  if (g_strcmp0 (fitted, "power") == 0 && !replaced)
    return fw_fail_row (error, schedule->table, first, "recruitment",
                        "a power curve has no capacity, so it gives no reference points");
  if (!name && !constant_column (schedule, "recruitment", first, error))
    return FALSE;
  *curve = g_strcmp0 (name ? name : fitted, "ricker") == 0 ? FW_RICKER : FW_BEVERTON_HOLT;
  return TRUE;
}

static gboolean
read_survival (const Schedule *schedule, gsize first, double *survival, GError **error)
{
  const Fishery *fishery = schedule->fishery;
  const double *column = fw_numbers (schedule->table, "survival");
  for (gsize a = 0; a < fishery->ages; a++) {
    const double age = fishery->first_age + (double) a;
    survival[a] = column ? column[first + a] : (double) NAN;
    if (a >= schedule->survival_from)
      survival[a] = fw_prior_draw (&schedule->survival, schedule->random);
    if (isnan (survival[a]))
      return fw_fail_row (error, schedule->table, first + a, "survival",
                          "age %g has no value, and the parameter gives it none", age);
    if (survival[a] == 0)
      return fw_fail_row (error, schedule->table, first + a, "survival",
                          "survival at age %g must be above 0", age);
    if (survival[a] == 1 && fishery->plus_group && a + 1 == fishery->ages)
      return fw_fail_row (error, schedule->table, first + a, "survival",
                          "survival of 1 in the plus group, age %g, makes its fish immortal", age);
  }
  return TRUE;
}

static gboolean
read_stock (const Schedule *schedule, gsize first, Stock *stock, GError **error)
{
  stock->fishery = schedule->fishery;
  stock->weight = fw_numbers (schedule->table, "weight") + first;
  stock->eggs = fw_numbers (schedule->table, "eggs") + first;
  stock->spawning = fw_numbers (schedule->table, "spawning") + first;
  if (!read_curve (schedule, first, &stock->curve, error)
      || !read_constant (schedule, "slope", &schedule->slope, first, &stock->slope, error)
      || !read_constant (schedule, "capacity", &schedule->capacity, first, &stock->capacity, error)
      || !read_survival (schedule, first, stock->survival, error))
    return FALSE;
  stock_prepare (stock);
  return stock->unfished_spr_eggs > 0
         || fw_fail_row (error, schedule->table, first, "eggs", "no age both spawns and has eggs");
}

const Stock *
schedule_read (FwTask *task, gsize *draws, GError **error)
{
  const FwTable *table = fw_input (task, "schedule");
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (task), 0);
  Schedule schedule = {
    .task = task,
    .table = table,
    .fishery = read_fishery (task, table, error),
    .slope = fw_value_prior (fw_param (task, "slope")),
    .capacity = fw_value_prior (fw_param (task, "capacity")),
    .survival = fw_value_prior (fw_param (task, "survival")),
    .random = random,
  };
  if (!schedule.fishery)
    return NULL;
  const gsize ages = count_ages (table);
  const double skipped =
    fmax (fw_param_number (task, "survival_from") - schedule.fishery->first_age, 0);
  if (skipped >= (double) ages) {
    fw_fail (error, "'survival_from' is %s, past the oldest age",
             fw_param_text (task, "survival_from"));
    return NULL;
  }
  schedule.survival_from = schedule.survival.family ? (gsize) skipped : ages;

  const gboolean drawn = fw_numbers (table, ".draw") != NULL;
  const gboolean uncertain =
    MAX (MAX (schedule.slope.family, schedule.capacity.family), schedule.survival.family)
    > FW_PRIOR_FIXED;
  *draws = drawn       ? fw_table_rows (table) / ages
           : uncertain ? (gsize) fw_param_integer (task, "draws")
                       : 1;

  Stock *stocks = fw_new (task, Stock, *draws);
  double *rates = fw_new (task, double, 2 * ages * *draws);
  for (gsize draw = 0; draw < *draws; draw++) {
    stocks[draw].survival = rates + 2 * ages * draw;
    stocks[draw].mortality = stocks[draw].survival + ages;
    if (!read_stock (&schedule, drawn ? draw * ages : 0, &stocks[draw], error))
      return NULL;
  }
  return stocks;
}
