/* Each year's abundance against a limit reference point (LRP) and an upper stock reference (USR).
 * The points are taken as exact, and abundance as lognormal on each side of its median. */
#include "stock-status.yaml.h"

#include <fishway/estimates.h>
#include <fishway/phrases.h>
#include <fishway/stats.h>

/* A reference point, and the rule that the stock be at or above it in `needed` of `window` years.
 */
typedef struct {
  FwEstimate value;
  const char *unit;
  double needed, window;
  double first_met;
} Point;

static const char *
abundance_unit (const FwTask *task)
{
  return fw_column_unit (fw_table_column (fw_input (task, "abundance"), "estimate"));
}

/* `equilibrium` gives biomass in kg, and a series of it is usually in tonnes. */
static gboolean
convert_point (Point *point, const char *unit)
{
  if (!unit || !point->unit || g_str_equal (unit, point->unit))
    return TRUE;
  if (!fw_unit_converts (point->unit, unit))
    return !fw_unit_known (unit) && !fw_unit_known (point->unit);
  const FwEstimate given = point->value;
  point->value = fw_limits (fw_unit_convert (given.estimate, point->unit, unit),
                            fw_unit_convert (given.sd, point->unit, unit),
                            fw_unit_convert (given.lower, point->unit, unit),
                            fw_unit_convert (given.upper, point->unit, unit));
  point->unit = unit;
  return TRUE;
}

static gboolean
find_reference (FwTask *task, const char *name, Point *point, GError **error)
{
  const FwTable *reference = fw_input (task, "reference");
  const char *label = fw_param_text (task, fw_sprintf (task, "%s_point", name));
  const char *quantity = fw_param_text (task, "quantity");
  const FwIndex *index = fw_table_index (reference, FW_NAMES ("point", "quantity"));
  const gssize group =
    fw_index_find (index, FW_CELLS ({ "point", .text = label }, { "quantity", .text = quantity }));
  if (group < 0)
    return fw_fail (error, "'reference' has no row with point '%s' and quantity '%s', for '%s'",
                    label, quantity, name);
  gsize n = 0;
  const gsize *rows = fw_index_rows (index, group, &n);
  if (n > 1)
    return fw_fail_row (error, reference, rows[1], NULL,
                        "%zu rows have point '%s' and quantity '%s'; choose one with `sql`, or "
                        "name their keys in `by`",
                        n, label, quantity);

  point->value =
    fw_limits (fw_numbers (reference, "estimate")[*rows], fw_number (reference, "sd", *rows),
               fw_number (reference, "lower", *rows), fw_number (reference, "upper", *rows));
  point->unit = fw_text (reference, "unit", *rows);
  if (!convert_point (point, abundance_unit (task)))
    return fw_fail_row (error, reference, *rows, "unit",
                        "the point '%s' is in %s, and the abundance in %s; set `quantity` to what "
                        "the abundance measures",
                        label, point->unit, abundance_unit (task));
  if (!abundance_unit (task) && point->unit && fw_unit_known (point->unit))
    fw_note (task, "the abundance has no unit, and is taken to be in %s, as the %s is", point->unit,
             name);
  return point->value.estimate >= 0
         || fw_fail_row (error, reference, *rows, "estimate",
                         "the point '%s' is missing or negative", label);
}

/* `name` is "lrp" or "usr". */
static gboolean
read_point (FwTask *task, const char *name, Point *point, GError **error)
{
  const double *rule = fw_param_numbers (task, fw_sprintf (task, "%s_rule", name), NULL);
  *point = (Point){ fw_point (fw_param_number (task, name)), abundance_unit (task), rule[0],
                    rule[1], NAN };
  return fw_param (task, name) || find_reference (task, name, point, error);
}

static double
probability_below (double limit, FwEstimate abundance, double z)
{
  if (!(abundance.lower > 0) || isnan (abundance.upper) || isnan (abundance.estimate))
    return NAN;
  const double sd = log (limit < abundance.estimate ? abundance.estimate / abundance.lower
                                                    : abundance.upper / abundance.estimate)
                    / z;
  return sd > 0 ? fw_normal_cdf (log (limit / abundance.estimate) / sd)
                : limit > abundance.estimate;
}

/* In the window of calendar years that ends at `row`. A year with no estimate is not above. */
static double
years_above (const Point *point, const FwTable *table, const double *values, gsize row)
{
  const double *years = fw_numbers (table, "year"), *estimates = fw_numbers (table, "estimate");
  double count = 0;
  for (gsize i = row + 1; i-- > 0 && years[i] > years[row] - point->window;)
    count += !isnan (estimates[i]) && values[i] >= point->value.estimate;
  return count;
}

static void
write_status (FwTask *task, const FwTable *table, Point *lrp, Point *usr)
{
  const double *years = fw_numbers (table, "year"),
               *tested = fw_numbers (table, fw_param_text (task, "rule_on"));
  const double z = fw_normal_span (fw_param_number (task, "level"));

  for (gsize row = 0; row < fw_table_rows (table); row++) {
    const FwEstimate fish =
      fw_limits (fw_numbers (table, "estimate")[row], NAN, fw_number (table, "lower", row),
                 fw_number (table, "upper", row));
    const char *zone = fish.estimate < lrp->value.estimate   ? "critical"
                       : fish.estimate < usr->value.estimate ? "cautious"
                                                             : "healthy";
    const double below_lrp = probability_below (lrp->value.estimate, fish, z);
    const double below_usr = probability_below (usr->value.estimate, fish, z);
    const double lrp_years = years_above (lrp, table, tested, row),
                 usr_years = years_above (usr, table, tested, row);
    const gboolean lrp_met = lrp_years >= lrp->needed,
                   usr_met = lrp_met && usr_years >= usr->needed;
    if (lrp_met)
      lrp->first_met = fmin (lrp->first_met, years[row]);
    if (usr_met)
      usr->first_met = fmin (usr->first_met, years[row]);

    fw_table_add (fw_output (task, "status"), { "year", years[row] }, { "estimate", fish.estimate },
                  { "lower", fish.lower }, { "upper", fish.upper },
                  { "zone", .text = isnan (fish.estimate) ? NULL : zone },
                  { "p_critical", below_lrp }, { "p_cautious", below_usr - below_lrp },
                  { "p_healthy", 1 - below_usr }, { "lrp_years", lrp_years },
                  { "usr_years", usr_years }, { "lrp_met", lrp_met }, { "usr_met", usr_met });
  }
}

static void
state_finding (FwTask *task, const Point *lrp, const Point *usr)
{
  const FwTable *status = fw_output (task, "status");
  gsize row = fw_table_rows (status);
  while (row > 0 && !fw_text (status, "zone", row - 1))
    row--;
  if (row-- == 0)
    return;
  const char *unit = abundance_unit (task) ? abundance_unit (task) : lrp->unit;
  const double critical = fw_numbers (status, "p_critical")[row];
  fw_finding (task,
              "In %.0f the stock was in the %s zone, at %s, against a limit reference point of %s "
              "and an upper stock reference of %s.%s",
              fw_numbers (status, "year")[row], fw_text (status, "zone", row),
              fw_phrase_estimate (task,
                                  fw_limits (fw_numbers (status, "estimate")[row], NAN,
                                             fw_numbers (status, "lower")[row],
                                             fw_numbers (status, "upper")[row]),
                                  unit),
              fw_format_rounded (lrp->value.estimate, 3).text,
              fw_format_rounded (usr->value.estimate, 3).text,
              isnan (critical) ? ""
                               : fw_sprintf (task, " The chance that it was below the limit is %s.",
                                             fw_phrase_chance (task, critical)));
}

static double
mean_over (FwTask *task, const FwTable *table, FwRange years)
{
  double *chosen = fw_new (task, double, fw_table_rows (table));
  gsize n = 0;
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (fw_in_range (years, fw_numbers (table, "year")[row]))
      chosen[n++] = fw_numbers (table, "estimate")[row];
  return fw_moments (chosen, n).mean;
}

static gboolean
run (FwTask *task, GError **error)
{
  const FwTable *abundance = fw_input (task, "abundance");
  const FwRange low_years = fw_param_range (task, "recover_years");
  const double recovered_from = mean_over (task, abundance, low_years);
  Point lrp, usr;

  if (!read_point (task, "lrp", &lrp, error) || !read_point (task, "usr", &usr, error))
    return FALSE;
  if (lrp.value.estimate > usr.value.estimate)
    return fw_fail (error, "the lrp (%g) is above the usr (%g)", lrp.value.estimate,
                    usr.value.estimate);
  if (!fw_table_require (abundance, fw_param_text (task, "rule_on"), error)) {
    g_prefix_error (error, "`rule_on`: ");
    return FALSE;
  }
  if (fw_param (task, "recover_years") && isnan (recovered_from))
    return fw_fail (error, "'recover_years' (%g to %g) has no estimate", low_years.first,
                    low_years.last);
  if (fw_table_rows (abundance) == 0)
    fw_warn (task, "'abundance' has no rows");

  write_status (task, abundance, &lrp, &usr);
  state_finding (task, &lrp, &usr);
  FwTable *out = fw_output (task, "estimates");
  fw_estimates_add (out, "lrp", lrp.value, FW_UNIT (lrp.unit));
  fw_estimates_add (out, "usr", usr.value, FW_UNIT (usr.unit));
  if (fw_param (task, "recover_years"))
    fw_estimates_add (out, "b_recover", fw_point (recovered_from),
                      FW_UNIT (abundance_unit (task) ? abundance_unit (task) : lrp.unit));
  fw_estimates_add (out, "lrp_first_met", fw_point (lrp.first_met), FW_UNIT ("year"));
  fw_estimates_add (out, "usr_first_met", fw_point (usr.first_met), FW_UNIT ("year"));
  return TRUE;
}

static void
check (FwTask *task)
{
  for (const char *const *name = FW_NAMES ("lrp", "usr"); *name; name++) {
    const FwValue *rule = fw_param (task, fw_sprintf (task, "%s_rule", *name));
    if (fw_value_length (rule) != 2
        || fw_value_number (fw_value_at (rule, 0)) > fw_value_number (fw_value_at (rule, 1)))
      fw_reject (task, rule, "'%s_rule' is [m, n], for m of the last n years, so m is at most n",
                 *name);
    if (!fw_param (task, *name) && !g_strv_contains (fw_input_names (task), "reference"))
      fw_reject (task, NULL, "there is no %s: give the parameter '%s', or the input 'reference'",
                 *name, *name);
  }
}

const FwStageType stock_status_stage = {
  FW_STAGE ("stock-status", "Each year's abundance against the reference points"),
  .help =
    "A stock is critical below its limit reference point (LRP), healthy from its upper stock "
    "reference (USR) up, and cautious between them.\n"
    "The probabilities take the reference points as exact, and abundance as lognormal on each side "
    "of its median. An interval that `reference` gives a point is reported, and plays no part.",
  .inputs = FW_PORTS (
    { "abundance", "Abundance by year",
      FW_COLUMNS (
        { "year", FW_INTEGER, "Year" },
        { "estimate", FW_NUMBER, "Median abundance", .missing = FW_KEEP, .range = ">= 0" },
        { "lower", FW_NUMBER, "Its lower limit", .optional = TRUE, .missing = FW_KEEP,
          .range = "<= estimate" },
        { "upper", FW_NUMBER, "Its upper limit", .optional = TRUE, .missing = FW_KEEP,
          .range = ">= estimate" }),
      .unique = FW_NAMES ("year"), .sorted_by = FW_NAMES ("year") },
    { "reference", "Reference points, as from `equilibrium`",
      FW_COLUMNS ({ "point", FW_KEY, "Name of the point", .missing = FW_KEEP },
                  { "quantity", FW_KEY, "What is measured there", .missing = FW_KEEP },
                  { "estimate", FW_NUMBER, "Its value", .missing = FW_KEEP },
                  { "sd", FW_NUMBER, "Its sd", .optional = TRUE, .missing = FW_KEEP },
                  { "lower", FW_NUMBER, "Its lower limit", .optional = TRUE, .missing = FW_KEEP },
                  { "upper", FW_NUMBER, "Its upper limit", .optional = TRUE, .missing = FW_KEEP },
                  { "unit", FW_KEY, "Its unit", .optional = TRUE, .missing = FW_KEEP }),
      .optional = TRUE }),
  .params = FW_PARAMS (
    { "lrp", FW_NUMBER, "Limit reference point, in place of that of `reference`", .optional = TRUE,
      .range = ">= 0" },
    { "usr", FW_NUMBER, "Upper stock reference, likewise", .optional = TRUE,
      .range = ">= 0, >= lrp" },
    { "lrp_point", FW_TEXT, "The point of `reference` that is the LRP", .fallback = "half_k" },
    { "usr_point", FW_TEXT, "The point of `reference` that is the USR", .fallback = "bmsy80" },
    { "quantity", FW_TEXT, "The quantity of `reference` that abundance measures",
      .fallback = "spawners" },
    FW_PARAM_LEVEL,
    { "recover_years", FW_INTEGER, "The low period from which the stock recovered",
      .shape = FW_RANGE, .optional = TRUE },
    { "lrp_rule", FW_INTEGER, "[m, n]: the LRP is met when reached in m of the last n years",
      .shape = FW_LIST, .fallback = "[1, 1]", .range = ">= 1" },
    { "usr_rule", FW_INTEGER, "The same for the USR, which also needs the LRP met",
      .shape = FW_LIST, .fallback = "[1, 1]", .range = ">= 1" },
    { "rule_on", FW_TEXT, "The column that the rules test", .fallback = "estimate",
      .choices = FW_NAMES ("estimate", "lower") }),
  .outputs = FW_PORTS (
    FW_ESTIMATES (
      "lrp, usr; b_recover, the mean over `recover_years`; lrp_first_met, usr_first_met"),
    { "status", "One row for each year",
      FW_COLUMNS (
        { "year", FW_INTEGER, "Year" },
        { "estimate", FW_NUMBER, "Median abundance", .unit_from = "abundance.estimate" },
        { "lower", FW_NUMBER, "Its lower limit", .unit_from = "abundance.estimate" },
        { "upper", FW_NUMBER, "Its upper limit", .unit_from = "abundance.estimate" },
        { "zone", FW_TEXT, "critical, cautious or healthy, by the estimate", .verdict = TRUE },
        { "p_critical", FW_NUMBER, "Probability of being below the LRP" },
        { "p_cautious", FW_NUMBER, "Probability of being between the two" },
        { "p_healthy", FW_NUMBER, "Probability of being at or above the USR" },
        { "lrp_years", FW_INTEGER, "Years at or above the LRP, in the rule's window" },
        { "usr_years", FW_INTEGER, "Years at or above the USR, in the rule's window" },
        { "lrp_met", FW_BOOLEAN, "Whether `lrp_rule` holds" },
        { "usr_met", FW_BOOLEAN, "Whether both rules hold" }),
      .unique = FW_NAMES ("year"), .headline_rows = 3 }),
  .yaml = stock_status_yaml,
  .check = check,
  .run = run,
};
