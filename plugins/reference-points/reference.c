#include "reference.h"

#include "draws.h"
#include "units.h"

#include <fishway/phrases.h>
#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>

/* The values that stand for a point which is known by its limits. */
enum { QUANTILES = 2000 };
static const double least_defined = 0.95;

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

static const FwColumn *
codes (FwTask *task, const char *column, const char *code)
{
  return fw_column_respell (task, fw_table_column (fw_input (task, "reference"), column),
                            FW_NAMES (code));
}

static gboolean
fail_repeated (const FwTable *table, gsize row, const char *which_rows, GError **error)
{
  return fw_fail_row (error, table, row, NULL,
                      "%s; choose one with `sql`, or name their keys in `by`", which_rows);
}

static gboolean
read_summary (FwTask *task, PointName which, Point *point, const char **unit, GError **error)
{
  const FwTable *table = fw_input (task, "reference");
  if (!fw_table_require (table, "quantity", error) || !fw_table_require (table, "estimate", error))
    return FALSE;
  const char *label = point_label (task, which), *quantity = fw_param_text (task, "quantity");
  const FwColumn *points = codes (task, "point", label),
                 *quantities = codes (task, "quantity", quantity);
  gsize n = 0, rows[2] = { 0 };
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (g_strcmp0 (fw_column_text (points, row), label) == 0
        && g_strcmp0 (fw_column_text (quantities, row), quantity) == 0 && n++ < 2)
      rows[n - 1] = row;
  if (n == 0)
    return fw_fail (error, "'reference' has no row with point '%s' and quantity '%s', for '%s'",
                    label, quantity, point_names[which]);
  if (n > 1)
    return fail_repeated (
      table, rows[1],
      fw_sprintf (task, "%zu rows have point '%s' and quantity '%s'", n, label, quantity), error);

  point->summary = summary_read (task, table, *rows);
  *unit = fw_text (table, "unit", *rows);
  const FwEstimate value = point->summary.value;
  if (!(value.estimate >= 0))
    return fw_fail_row (error, table, *rows, "estimate", "the point '%s' is missing or negative",
                        label);
  if (value.lower > value.estimate || value.upper < value.estimate)
    return fw_fail_row (error, table, *rows, value.lower > value.estimate ? "lower" : "upper",
                        "the point '%s' is not between its limits", label);
  if (isnan (value.lower) != isnan (value.upper))
    fw_note (task, "the point '%s' has only one limit, so it is taken as exact", label);
  point->known = value.lower < value.upper && value.estimate > 0 ? BY_LIMITS : EXACTLY;
  return TRUE;
}

static gboolean
read_draws (FwTask *task, PointName which, Point *point, const char **unit, GError **error)
{
  const FwTable *table = fw_input (task, "reference");
  const char *label = point_label (task, which);
  const double *values = draws_of_quantity (task, "reference", unit, error);
  if (!values)
    return FALSE;
  const FwColumn *points = codes (task, "point", label);
  const FwIndex *draws = draws_index (table);
  point->values = fw_new (task, double, fw_index_groups (draws));
  gsize found = 0;
  for (gsize draw = 0; draw < fw_index_groups (draws); draw++) {
    gsize n = 0, matches = 0;
    const gsize *rows = fw_index_rows (draws, draw, &n);
    point->values[draw] = NAN;
    for (gsize i = 0; i < n; i++) {
      if (g_strcmp0 (fw_column_text (points, rows[i]), label) != 0)
        continue;
      if (matches++ > 0)
        return fail_repeated (table, rows[i],
                              fw_sprintf (task, "several rows of one draw have point '%s'", label),
                              error);
      point->values[draw] = values[rows[i]];
    }
    found += matches;
  }
  g_autofree char *others = fw_suggest (label, fw_column_texts (task, points));
  point->known = BY_DRAWS;
  return found > 0
         || fw_fail (error, "'reference' has no row with point '%s', for '%s'%s", label,
                     point_names[which], others);
}

static void
convert_point (Point *point, gsize draws, const char *from, const char *to)
{
  FwEstimate *value = &point->summary.value;
  double *numbers[] = { &value->estimate, &value->sd, &value->lower, &value->upper };
  for (gsize i = 0; i < G_N_ELEMENTS (numbers); i++)
    *numbers[i] = units_convert (*numbers[i], from, to);
  if (point->values && units_convert (1, from, to) != 1)
    for (gsize i = 0; i < draws; i++)
      point->values[i] = units_convert (point->values[i], from, to);
}

static gboolean
read_points (FwTask *task, ReferenceRequest request, Reference *reference, GError **error)
{
  const char *units[POINTS] = { NULL };
  const char *stated[2] = { NULL }; /* the first unit in the port, and in a parameter */
  for (PointName k = 0; k < POINTS; k++) {
    const FwValue *given = fw_param (task, point_names[k]);
    Point *point = &reference->point[k];
    *point = (Point){ { fw_point (fw_value_number (given)) }, EXACTLY };
    units[k] = fw_value_unit (given);
    if (!given
        && !(request.as_draws ? read_draws : read_summary) (task, k, point, &units[k], error))
      return FALSE;
    if (units[k] && g_str_has_suffix (units[k], PER_RECRUIT))
      return fw_fail (error,
                      "the points of 'reference' are in %s, and say nothing of the size of a "
                      "stock; give `equilibrium` a `slope` and a `capacity`",
                      units[k]);
    if (point->known == BY_DRAWS)
      reference->n = draws_count (fw_input (task, "reference"));
    if (!stated[given != NULL])
      stated[given != NULL] = units[k];
  }
  reference->unit = request.unit ? request.unit : units_assume (task, stated[FALSE], stated[TRUE]);
  for (PointName k = 0; k < POINTS; k++) {
    const char *name = fw_param (task, point_names[k])
                         ? fw_sprintf (task, "'%s'", point_names[k])
                         : fw_sprintf (task, "the point '%s'", point_label (task, k));
    if (!units_check (task, name, units[k], reference->unit, error))
      return FALSE;
    convert_point (&reference->point[k], reference->n, units[k], reference->unit);
  }
  return TRUE;
}

/* A draw that lacks either point is left out of both. */
static gboolean
summarise_draws (FwTask *task, Reference *reference, GError **error)
{
  double *lrp = reference->point[LRP].values, *usr = reference->point[USR].values;
  if (!lrp && !usr)
    return TRUE;
  for (gsize i = 0; lrp && usr && i < reference->n; i++)
    if (isnan (lrp[i]) || isnan (usr[i]))
      lrp[i] = usr[i] = NAN;
  const gsize left = fw_moments (lrp ? lrp : usr, reference->n).n;
  const char *lacked =
    lrp && usr ? fw_sprintf (task, "'%s' or '%s'", point_label (task, LRP), point_label (task, USR))
               : fw_sprintf (task, "'%s'", point_label (task, lrp ? LRP : USR));
  if (left == 0)
    return fw_fail (error, "every draw of 'reference' lacks the %s of the point %s",
                    fw_param_text (task, "quantity"), lacked);
  if (left < reference->n)
    ((double) left < least_defined * (double) reference->n ? fw_warn : fw_note) (
      task,
      "%zu of the %zu draws lack the point %s, and are left out of the reference points and of the "
      "chances of the zones",
      reference->n - left, reference->n, lacked);
  for (Point *point = reference->point; point < reference->point + POINTS; point++)
    if (point->values)
      point->summary = (Summary){ draws_summarise (task, point->values, reference->n),
                                  fw_param_number (task, "level") };
  return TRUE;
}

/* Both points take the same quantiles, since they rise and fall together. */
static void
spread_point (FwTask *task, Point *point, gsize n)
{
  const Spread spread = summary_spread (point->summary);
  point->values = fw_new (task, double, n);
  for (gsize i = 0; i < n; i++) {
    const double q = gsl_cdf_ugaussian_Pinv (((double) i + 0.5) / (double) n);
    const double s = q < 0 && point->summary.value.lower > 0 ? spread.below : spread.above;
    point->values[i] =
      point->summary.value.estimate * (point->known == BY_LIMITS ? exp (s * q) : 1);
  }
}

static gboolean
check_order (FwTask *task, const Reference *reference, GError **error)
{
  const Point *lrp = &reference->point[LRP], *usr = &reference->point[USR];
  if (lrp->summary.value.estimate <= usr->summary.value.estimate)
    return TRUE;
  const char *text = fw_sprintf (
    task, "the lrp (%g) is above the usr (%g)%s", lrp->summary.value.estimate,
    usr->summary.value.estimate,
    fw_input (task, "reference") ? "; choose other points with `lrp_point` and `usr_point`" : "");
  if (reference_is_exact (reference))
    return fw_fail (error, "%s", text);
  fw_warn (task, "%s. Where they cross there is no cautious zone", text);
  return TRUE;
}

gboolean
reference_read (FwTask *task, ReferenceRequest request, Reference *reference, GError **error)
{
  *reference = (Reference){ .n = 1 };
  if (!read_points (task, request, reference, error) || !summarise_draws (task, reference, error))
    return FALSE;
  Point *points = reference->point;
  for (PointName k = 0; k < POINTS; k++)
    if (request.taken_as_exact || (request.as_draws && reference->n == 1))
      points[k].known = EXACTLY;
  if (points[LRP].known != BY_DRAWS && points[USR].known != BY_DRAWS)
    reference->n = reference_is_exact (reference) ? 1 : QUANTILES;
  for (PointName k = 0; k < POINTS; k++)
    if (points[k].known != BY_DRAWS)
      spread_point (task, &points[k], reference->n);
  return check_order (task, reference, error);
}

void
reference_write (const Reference *reference, const char *const *objectives, FwTable *out)
{
  for (PointName k = 0; k < POINTS; k++) {
    const FwCell cells[] = { FW_UNIT (reference->unit),
                             { "objective", .text = objectives ? objectives[k] : NULL } };
    fw_estimates_add_cells (out, point_names[k], reference->point[k].summary.value, cells,
                            objectives ? 2 : 1);
    summary_mark_level (out, reference->point[k].summary);
  }
}

const char *
reference_phrase (FwTask *task, const Reference *reference)
{
  return fw_sprintf (task, "The limit reference point is %s, and the upper stock reference %s.",
                     summary_phrase (task, reference->point[LRP].summary, reference->unit),
                     summary_phrase (task, reference->point[USR].summary, reference->unit));
}

void
reference_check (FwTask *task)
{
  for (PointName k = 0; k < POINTS; k++)
    if (!fw_param (task, point_names[k]) && !g_strv_contains (fw_input_names (task), "reference"))
      fw_reject (task, NULL, "there is no %s: give the parameter '%s', or the input 'reference'",
                 point_names[k], point_names[k]);
}
