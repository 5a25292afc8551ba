#include "fishery.h"

/* The ages of `selectivity` are unique, and all are in the schedule. */
static gboolean
check_ages (const FwTable *table, const FwTable *selectivity, gsize ages, GError **error)
{
  const double *age = fw_numbers (table, "age");
  for (gsize a = 0; a < ages; a++)
    if (fw_table_find (selectivity, { "age", age[a] }) < 0)
      return fw_fail_row (error, table, a, "age", "age %g is not in the input 'selectivity'",
                          age[a]);
  return TRUE;
}

const Fishery *
fishery_read (FwTask *task, GError **error)
{
  const FwTable *table = fw_input (task, "schedule"), *selectivity = fw_input (task, "selectivity");
  const gsize ages = schedule_count_ages (table, error);
  if (ages == 0 || !check_ages (table, selectivity, ages, error))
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
    .per_recruit = !schedule_has_curve (task),
    .f_max = fw_param_number (task, "f_max"),
  };
  schedule_doubt_plus_group (task, fishery);
  return fishery;
}

double
fishery_draw_number (const FwTask *task, const Draws *draws, gsize draw)
{
  const double *numbers = fw_numbers (fw_input (task, "schedule"), ".draw");
  return numbers ? numbers[schedule_first_row (draws, draw)] : (double) draw + 1;
}

void
fishery_write_schedule (FwTask *task, const Draws *draws)
{
  enum { CELLS_OF_CURVE = 3 };
  const FwTable *given = fw_input (task, "schedule");
  FwTable *out = fw_output (task, "schedule");
  const Fishery *fishery = draws->batches->fishery;
  gsize *rows = fw_new (task, gsize, draws->n * fishery->ages);
  for (gsize draw = 0; draw < draws->n; draw++) {
    const Stocks *stocks = &draws->batches[draw / LANES];
    const gsize i = draw % LANES;
    const double number = fishery_draw_number (task, draws, draw);
    for (gsize a = 0; a < fishery->ages; a++) {
      const Rates *rates = &stocks->at_age[a];
      rows[draw * fishery->ages + a] = schedule_first_row (draws, draw) + a;
      const FwCell row[] = {
        { ".draw", number },
        { "age", fishery->first_age + (double) a },
        { "weight", rates->weight[i] },
        { "eggs", rates->eggs[i] },
        { "survival", rates->survival[i] },
        { "spawning", rates->spawning[i] },
        { "plus_group", fishery->plus_group },
        { "kept", fishery->kept[a] },
        { "killed", fishery->killed[a] },
        { "catch_weight", fishery->catch_weight ? fishery->catch_weight[a] : rates->weight[i] },
        { "recruitment", .text = schedule_curves[stocks->curve[i] == FW_RICKER] },
        { "slope", stocks->slope[i] },
        { "capacity", stocks->capacity[i] }
      };
      fw_table_add_cells (out, row,
                          G_N_ELEMENTS (row) - (fishery->per_recruit ? CELLS_OF_CURVE : 0));
    }
  }
  for (const char *const *name = FW_NAMES ("lag", "sigma_recruits", "rho"); *name; name++) {
    const FwColumn *column = fw_table_column (given, *name);
    if (!column)
      continue;
    FwColumn *copy = fw_column_new (*name, fw_column_type (column), NULL);
    fw_column_add_rows (copy, column, rows, fw_table_rows (out));
    fw_table_add_column (out, copy);
  }
}
