#include "reference.h"

#include "units.h"

#include <fishway/phrases.h>

const char *const point_names[POINTS] = { "lrp", "usr" };

Summary
summary_read (const FwTask *task, const FwTable *table, gsize row)
{
  const double level = fmax (fw_column_meaning (fw_table_column (table, "lower"), row).level,
                             fw_column_meaning (fw_table_column (table, "upper"), row).level);
  return (Summary){ fw_limits (fw_number (table, "estimate", row), fw_number (table, "sd", row),
                               fw_number (table, "lower", row), fw_number (table, "upper", row)),
                    level > 0 ? level : fw_param_number (task, "level") };
}

void
summary_mark_level (FwTable *table, Summary summary)
{
  const FwMeaning meaning = { .level = summary.level };
  fw_table_set_meaning (table, "lower", fw_table_rows (table) - 1, meaning);
  fw_table_set_meaning (table, "upper", fw_table_rows (table) - 1, meaning);
}

const char *
summary_phrase (FwTask *task, Summary summary, const char *unit)
{
  return fw_phrase_estimate_at (task, summary.value, unit, summary.level);
}

static const char *
point_label (FwTask *task, PointName which)
{
  return fw_param_text (task, fw_sprintf (task, "%s_point", point_names[which]));
}

static gboolean
find_row (FwTask *task, PointName which, gsize *found, GError **error)
{
  const FwTable *table = fw_input (task, "reference");
  const char *label = point_label (task, which), *quantity = fw_param_text (task, "quantity");
  const FwColumn *points =
    fw_column_respell (task, fw_table_column (table, "point"), FW_NAMES (label));
  const FwColumn *quantities =
    fw_column_respell (task, fw_table_column (table, "quantity"), FW_NAMES (quantity));
  gsize n = 0, second = 0;
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (g_strcmp0 (fw_column_text (points, row), label) == 0
        && g_strcmp0 (fw_column_text (quantities, row), quantity) == 0 && ++n <= 2)
      *(n == 1 ? found : &second) = row;
  if (n == 0)
    return fw_fail (error, "'reference' has no row with point '%s' and quantity '%s', for '%s'",
                    label, quantity, point_names[which]);
  if (n > 1)
    return fw_fail_row (error, table, second, NULL,
                        "%zu rows have point '%s' and quantity '%s'; choose one with `sql`, or "
                        "name their keys in `by`",
                        n, label, quantity);
  return fw_numbers (table, "estimate")[*found] >= 0
         || fw_fail_row (error, table, *found, "estimate", "the point '%s' is missing or negative",
                         label);
}

gboolean
reference_read (FwTask *task, const char *unit, Reference *reference, GError **error)
{
  const FwTable *table = fw_input (task, "reference");
  const char *units[POINTS], *names[POINTS];
  const char *stated[2] = { NULL }; /* the first unit in the port, and in a parameter */
  for (PointName k = 0; k < POINTS; k++) {
    const FwValue *given = fw_param (task, point_names[k]);
    gsize row = 0;
    if (!given && !find_row (task, k, &row, error))
      return FALSE;
    reference->point[k] =
      given ? (Summary){ fw_point (fw_value_number (given)) } : summary_read (task, table, row);
    units[k] = given ? fw_value_unit (given) : fw_text (table, "unit", row);
    if (!stated[given != NULL])
      stated[given != NULL] = units[k];
    names[k] = given ? fw_sprintf (task, "'%s'", point_names[k])
                     : fw_sprintf (task, "the point '%s'", point_label (task, k));
  }
  reference->unit = unit ? unit : units_assume (task, stated[FALSE], stated[TRUE]);
  for (PointName k = 0; k < POINTS; k++) {
    FwEstimate *value = &reference->point[k].value;
    double *numbers[] = { &value->estimate, &value->sd, &value->lower, &value->upper };
    if (!units_check (task, names[k], units[k], reference->unit, error))
      return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS (numbers); i++)
      *numbers[i] = units_convert (*numbers[i], units[k], reference->unit);
  }
  const double lrp = reference->point[LRP].value.estimate,
               usr = reference->point[USR].value.estimate;
  return lrp <= usr
         || fw_fail (error, "the lrp (%g) is above the usr (%g)%s", lrp, usr,
                     table ? "; choose other points with `lrp_point` and `usr_point`" : "");
}

void
reference_check (FwTask *task)
{
  for (PointName k = 0; k < POINTS; k++)
    if (!fw_param (task, point_names[k]) && !g_strv_contains (fw_input_names (task), "reference"))
      fw_reject (task, NULL, "there is no %s: give the parameter '%s', or the input 'reference'",
                 point_names[k], point_names[k]);
}
