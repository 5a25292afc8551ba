#include "schedule.h"

#include "units.h"

#include <fishway/prior.h>
#include <fishway/series.h>

/* A value that is the same at every age of a draw: from the parameter, or else the column. */
typedef struct {
  const char *name;
  FwPrior prior;
  const FwColumn *column;
} Constant;

typedef struct {
  const FwTable *table; /* in order of draw and age */
  const double *weight, *eggs, *spawning, *survival;
  double egg_unit; /* 1000, where `eggs` is in thousands */
  Fishery *fishery;
  Constant slope, capacity, curve;
  const char *curve_name; /* the parameter's */
  FwPrior survival_prior;
  gsize survival_from; /* position of the first age that the prior covers */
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

gboolean
ages_end_in_plus (FwTask *task, const FwTable *table, gsize ages)
{
  const FwColumn *age = fw_table_column (table, "age");
  for (gsize a = 0; a + 1 < ages; a++)
    if (fw_column_meaning (age, a).plus)
      fw_warn (
        task,
        "age %g is marked as a plus group, but there are older ages, so it is taken as a true age",
        fw_column_numbers (age)[a]);
  return fw_column_meaning (age, ages - 1).plus;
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
  if (ages_end_in_plus (task, table, ages) && !plus_group)
    fw_warn (task, "the oldest age is marked as a plus group, but `plus_group` is false, so its "
                   "fish are taken to die after one year");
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

static Constant
find_constant (FwTask *task, const char *name)
{
  return (Constant){ name, fw_value_prior (fw_param (task, name)),
                     fw_table_column (fw_input (task, "schedule"), name) };
}

/* The column must have one value in all the rows of the draw that starts at `first`. */
static gboolean
check_constant (const Schedule *schedule, const Constant *constant, gsize first, GError **error)
{
  if (!constant->column)
    return fw_fail (error, "there is no %s: give a column '%s' in the schedule, or the parameter",
                    constant->name, constant->name);
  const double *numbers = fw_column_numbers (constant->column);
  const guint32 *codes = numbers ? NULL : fw_column_codes (constant->column);
  for (gsize row = first; row < first + schedule->fishery->ages; row++)
    if (numbers ? numbers[row] != numbers[first] : codes[row] == 0 || codes[row] != codes[first])
      return fw_fail_row (error, schedule->table, row, constant->name,
                          "age %g needs a value, the same at every age of a draw",
                          fw_numbers (schedule->table, "age")[row]);
  return TRUE;
}

static gboolean
read_constant (const Schedule *schedule, const Constant *constant, gsize first, double *value,
               GError **error)
{
  if (constant->prior.family != FW_PRIOR_NONE)
    *value = fw_prior_draw (&constant->prior, schedule->random);
  else if (check_constant (schedule, constant, first, error))
    *value = fw_column_numbers (constant->column)[first];
  else
    return FALSE;
  return TRUE;
}

static gboolean
read_curve (const Schedule *schedule, gsize first, FwRecruitment *curve, GError **error)
{
  const char *name = schedule->curve_name;
  const char *fitted = fw_column_text (schedule->curve.column, first);
  const gboolean replaced = name && schedule->slope.prior.family && schedule->capacity.prior.family;
  if (g_strcmp0 (fitted, "power") == 0 && !replaced)
    return fw_fail_row (error, schedule->table, first, "recruitment",
                        "a power curve has no capacity, so it gives no reference points");
  if (!name && !check_constant (schedule, &schedule->curve, first, error))
    return FALSE;
  *curve = g_strcmp0 (name ? name : fitted, "ricker") == 0 ? FW_RICKER : FW_BEVERTON_HOLT;
  return TRUE;
}

static gboolean
read_survival (const Schedule *schedule, gsize first, gsize a, double *survival, GError **error)
{
  const Fishery *fishery = schedule->fishery;
  const double age = fishery->first_age + (double) a;
  *survival = schedule->survival ? schedule->survival[first + a] : (double) NAN;
  if (a >= schedule->survival_from)
    *survival = fw_prior_draw (&schedule->survival_prior, schedule->random);
  if (isnan (*survival))
    return fw_fail_row (error, schedule->table, first + a, "survival",
                        "age %g has no value, and the parameter gives it none", age);
  if (*survival == 0)
    return fw_fail_row (error, schedule->table, first + a, "survival",
                        "survival at age %g must be above 0", age);
  if (*survival == 1 && fishery->plus_group && a + 1 == fishery->ages)
    return fw_fail_row (error, schedule->table, first + a, "survival",
                        "survival of 1 in the plus group, age %g, makes its fish immortal", age);
  return TRUE;
}

static gboolean
read_stock (const Schedule *schedule, gsize first, Stocks *stocks, gsize lane, GError **error)
{
  if (!read_curve (schedule, first, &stocks->curve[lane], error)
      || !read_constant (schedule, &schedule->slope, first, &stocks->slope[lane], error)
      || !read_constant (schedule, &schedule->capacity, first, &stocks->capacity[lane], error))
    return FALSE;
  for (gsize a = 0; a < schedule->fishery->ages; a++) {
    Rates *rates = &stocks->at_age[a];
    rates->weight[lane] = schedule->weight[first + a];
    rates->eggs[lane] = schedule->eggs[first + a] * schedule->egg_unit;
    rates->spawning[lane] = schedule->spawning[first + a];
    if (!read_survival (schedule, first, a, &rates->survival[lane], error))
      return FALSE;
  }
  return TRUE;
}

/* `stride` is the rows from one draw to the next. */
static gboolean
read_batch (const Schedule *schedule, gsize first_draw, gsize last_draw, gsize stride,
            Stocks *stocks, GError **error)
{
  for (gsize lane = 0; lane < LANES; lane++)
    if (!read_stock (schedule, MIN (first_draw + lane, last_draw) * stride, stocks, lane, error))
      return FALSE;
  stocks_prepare (stocks);
  for (gsize lane = 0; lane < LANES; lane++)
    if (!(stocks->unfished_spr_eggs[lane] > 0))
      return fw_fail_row (error, schedule->table, MIN (first_draw + lane, last_draw) * stride,
                          "eggs", "no age both spawns and has eggs");
  return TRUE;
}

gboolean
schedule_read (FwTask *task, Draws *draws, GError **error)
{
  const FwTable *table = fw_input (task, "schedule");
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (task), 0);
  Schedule schedule = {
    .table = table,
    .weight = fw_numbers (table, "weight"),
    .eggs = fw_numbers (table, "eggs"),
    .egg_unit = units_convert (1, fw_unit (table, "eggs"), "eggs"),
    .spawning = fw_numbers (table, "spawning"),
    .survival = fw_numbers (table, "survival"),
    .fishery = read_fishery (task, table, error),
    .slope = find_constant (task, "slope"),
    .capacity = find_constant (task, "capacity"),
    .curve = { "recruitment", .column = fw_table_column (table, "recruitment") },
    .curve_name = fw_param_text (task, "recruitment"),
    .survival_prior = fw_value_prior (fw_param (task, "survival")),
    .random = random,
  };
  if (!schedule.fishery)
    return FALSE;
  const gsize ages = count_ages (table);
  const double skipped =
    fmax (fw_param_number (task, "survival_from") - schedule.fishery->first_age, 0);
  if (skipped >= (double) ages)
    return fw_fail (error, "'survival_from' is %s, past the oldest age",
                    fw_param_text (task, "survival_from"));
  schedule.survival_from = schedule.survival_prior.family ? (gsize) skipped : ages;

  const gboolean drawn = fw_numbers (table, ".draw") != NULL;
  const FwFamily widest = MAX (MAX (schedule.slope.prior.family, schedule.capacity.prior.family),
                               schedule.survival_prior.family);
  draws->independent = !drawn && widest > FW_PRIOR_FIXED;
  draws->n =
    draws->independent ? (gsize) fw_param_integer (task, "draws") : fw_table_rows (table) / ages;
  draws->n_batches = (draws->n + LANES - 1) / LANES;

  Stocks *batches = lanes_new (task, sizeof (Stocks), draws->n_batches);
  Rates *rates = lanes_new (task, sizeof (Rates), ages * (draws->n_batches + 1));
  draws->batches = batches;
  for (gsize b = 0; b < draws->n_batches; b++) {
    batches[b] = (Stocks){ schedule.fishery, rates + b * ages };
    if (!read_batch (&schedule, b * LANES, draws->n - 1, drawn ? ages : 0, &batches[b], error))
      return FALSE;
  }
  return TRUE;
}
