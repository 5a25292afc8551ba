#include "schedule.h"

#include "units.h"

#include <fishway/prior.h>
#include <fishway/series.h>

const char *const schedule_curves[] = { "beverton-holt", "ricker", "power", NULL };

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
  const Fishery *fishery;
  Constant slope, capacity, curve;
  const char *curve_name; /* the parameter's */
  FwPrior survival_prior;
  gsize survival_from;      /* position of the first age that the prior covers */
  gboolean survival_shared; /* one value is drawn for all those ages */
  gsl_rng *random;
} Schedule;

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

void
schedule_doubt_plus_group (FwTask *task, const Fishery *fishery)
{
  if (ages_end_in_plus (task, fw_input (task, "schedule"), fishery->ages) && !fishery->plus_group)
    fw_warn (task, "the oldest age is marked as a plus group, but `plus_group` is false, so its "
                   "fish are taken to die after one year");
}

gsize
schedule_count_ages (const FwTable *table, GError **error)
{
  const double *age = fw_numbers (table, "age"), *draw = fw_numbers (table, ".draw");
  const gsize rows = fw_table_rows (table);
  gsize ages = MIN (rows, 1);
  while (ages < rows && (!draw || draw[ages] == draw[0]))
    ages++;
  if (!fw_check_consecutive (table, "age", ages, 1, error))
    return 0;
  for (gsize row = ages; ages > 0 && row < rows; row++) {
    const gboolean ends_draw = row + 1 == rows || draw[row + 1] != draw[row];
    if (age[row] != age[row % ages] || ends_draw != ((row + 1) % ages == 0))
      return fw_fail_row (
        error, table, row, "age",
        "every draw needs the ages of the first, %g to %g, and draw %.0f differs at age %g", age[0],
        age[ages - 1], draw[row], age[row] + (age[row] == age[row % ages]));
  }
  return ages;
}

/* NULL also if the stage has no such parameter. */
static const FwValue *
replacement (const FwTask *task, const char *name)
{
  return fw_value_get (fw_params (task), name);
}

gboolean
schedule_has_curve (const FwTask *task)
{
  const FwTable *table = fw_input (task, "schedule");
  return replacement (task, "recruitment") || replacement (task, "slope")
         || replacement (task, "capacity") || fw_table_column (table, "slope")
         || fw_table_column (table, "capacity");
}

static Constant
find_constant (FwTask *task, const char *name)
{
  return (Constant){ name, fw_value_prior (replacement (task, name)),
                     fw_table_column (fw_input (task, "schedule"), name) };
}

static gboolean
check_same (const FwTable *table, const FwColumn *column, gsize first, gsize n, GError **error)
{
  const double *numbers = fw_column_numbers (column);
  const guint32 *codes = numbers ? NULL : fw_column_codes (column);
  for (gsize row = first; row < first + n; row++)
    if (numbers ? numbers[row] != numbers[first] : codes[row] == 0 || codes[row] != codes[first])
      return fw_fail_row (error, table, row, fw_column_name (column),
                          "age %g needs a value, the same at every age of a draw",
                          fw_numbers (table, "age")[row]);
  return TRUE;
}

gboolean
schedule_check_constant (const FwTable *table, const char *name, gsize first, gsize n,
                         GError **error)
{
  return check_same (table, fw_table_column (table, name), first, n, error);
}

/* For the draw that starts at `first`. */
static gboolean
check_constant (const Schedule *schedule, const Constant *constant, gsize first, GError **error)
{
  if (!constant->column)
    return fw_fail (error, "there is no %s: give a column '%s' in the schedule, or the parameter",
                    constant->name, constant->name);
  return check_same (schedule->table, constant->column, first, schedule->fishery->ages, error);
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
    return fw_fail_row (
      error, schedule->table, first, "recruitment",
      "a power curve has no capacity, so it gives no reference points or projections");
  if (!name && !check_constant (schedule, &schedule->curve, first, error))
    return FALSE;
  *curve = g_strcmp0 (name ? name : fitted, "ricker") == 0 ? FW_RICKER : FW_BEVERTON_HOLT;
  return TRUE;
}

static gboolean
read_survival (const Schedule *schedule, gsize first, gsize a, Rates *at_age, gsize lane,
               GError **error)
{
  double *survival = &at_age[a].survival[lane];
  const Fishery *fishery = schedule->fishery;
  const double age = fishery->first_age + (double) a;
  *survival = schedule->survival ? schedule->survival[first + a] : (double) NAN;
  if (a > schedule->survival_from && schedule->survival_shared)
    *survival = at_age[a - 1].survival[lane];
  else if (a >= schedule->survival_from)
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
  if (!schedule->fishery->per_recruit
      && (!read_curve (schedule, first, &stocks->curve[lane], error)
          || !read_constant (schedule, &schedule->slope, first, &stocks->slope[lane], error)
          || !read_constant (schedule, &schedule->capacity, first, &stocks->capacity[lane], error)))
    return FALSE;
  for (gsize a = 0; a < schedule->fishery->ages; a++) {
    Rates *rates = &stocks->at_age[a];
    rates->weight[lane] = schedule->weight[first + a];
    rates->eggs[lane] = schedule->eggs[first + a] * schedule->egg_unit;
    rates->spawning[lane] = schedule->spawning[first + a];
    if (!read_survival (schedule, first, a, stocks->at_age, lane, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
read_batch (const Schedule *schedule, const Draws *draws, gsize first_draw, Stocks *stocks,
            GError **error)
{
  for (gsize lane = 0; lane < LANES; lane++)
    if (!read_stock (schedule, schedule_first_row (draws, first_draw + lane), stocks, lane, error))
      return FALSE;
  stocks_prepare (stocks);
  for (gsize lane = 0; lane < LANES; lane++)
    if (!(stocks->unfished_spr_eggs[lane] > 0))
      return fw_fail_row (error, schedule->table, schedule_first_row (draws, first_draw + lane),
                          "eggs", "no age both spawns and has eggs");
  return TRUE;
}

Stocks *
stocks_new (FwTask *task, const Fishery *fishery, gsize n_batches)
{
  Stocks *batches = lanes_new (task, sizeof (Stocks), n_batches);
  Rates *rates = lanes_new (task, sizeof (Rates), fishery->ages * (n_batches + 1));
  for (gsize b = 0; b < n_batches; b++)
    batches[b] = (Stocks){ fishery, rates + b * fishery->ages };
  return batches;
}

gboolean
schedule_read (FwTask *task, const Fishery *fishery, gsize n, Draws *draws, GError **error)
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
    .fishery = fishery,
    .slope = find_constant (task, "slope"),
    .capacity = find_constant (task, "capacity"),
    .curve = { "recruitment", .column = fw_table_column (table, "recruitment") },
    .curve_name = fw_value_text (replacement (task, "recruitment")),
    .survival_prior = fw_value_prior (replacement (task, "survival")),
    .survival_shared =
      g_strcmp0 (fw_value_text (replacement (task, "survival_draws")), "shared") == 0,
    .random = random,
  };
  const gsize ages = fishery->ages;
  const double skipped =
    fmax (fw_value_number (replacement (task, "survival_from")) - fishery->first_age, 0);
  if (skipped >= (double) ages)
    return fw_fail (error, "'survival_from' is %s, past the oldest age",
                    fw_param_text (task, "survival_from"));
  schedule.survival_from = schedule.survival_prior.family ? (gsize) skipped : ages;

  *draws = (Draws){ NULL, (n + LANES - 1) / LANES, n, fw_table_rows (table) > ages ? ages : 0 };
  Stocks *batches = stocks_new (task, fishery, draws->n_batches);
  draws->batches = batches;
  for (gsize b = 0; b < draws->n_batches; b++)
    if (!read_batch (&schedule, draws, b * LANES, &batches[b], error))
      return FALSE;
  return TRUE;
}
