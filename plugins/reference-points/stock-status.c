/* Each year's abundance against a limit reference point (LRP) and an upper stock reference (USR).
 * The points are taken as exact, and abundance as lognormal on each side of its median. */
#include "reference.h"
#include "stock-status.yaml.h"

#include <fishway/estimates.h>
#include <fishway/phrases.h>
#include <fishway/stats.h>

/* A reference point, and the rule that the stock be at or above it in `needed` of `window` years.
 */
typedef struct {
  FwEstimate value;
  double needed, window;
  double first_met;
} Point;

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

  for (gsize row = 0; row < fw_table_rows (table); row++) {
    const Summary summary = summary_read (task, table, row);
    const FwEstimate fish = summary.value;
    const double z = fw_normal_span (summary.level);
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
    summary_mark_level (fw_output (task, "status"), summary);
  }
}

static void
state_finding (FwTask *task, const Point *lrp, const Point *usr, const char *unit)
{
  const FwTable *status = fw_output (task, "status");
  gsize row = fw_table_rows (status);
  while (row > 0 && !fw_text (status, "zone", row - 1))
    row--;
  if (row-- == 0)
    return;
  const double critical = fw_numbers (status, "p_critical")[row];
  fw_finding (task,
              "In %.0f the stock was in the %s zone, at %s, against a limit reference point of %s "
              "and an upper stock reference of %s.%s",
              fw_numbers (status, "year")[row], fw_text (status, "zone", row),
              summary_phrase (task, summary_read (task, status, row), unit),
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

static Point
point_with_rule (FwTask *task, const Reference *reference, PointName which)
{
  const double *rule =
    fw_param_numbers (task, fw_sprintf (task, "%s_rule", point_names[which]), NULL);
  return (Point){ reference->point[which].value, rule[0], rule[1], NAN };
}

static gboolean
run (FwTask *task, GError **error)
{
  const FwTable *abundance = fw_input (task, "abundance");
  const FwRange low_years = fw_param_range (task, "recover_years");
  const double recovered_from = mean_over (task, abundance, low_years);
  Reference reference;

  if (!reference_read (task, fw_unit (abundance, "estimate"), &reference, error))
    return FALSE;
  Point lrp = point_with_rule (task, &reference, LRP),
        usr = point_with_rule (task, &reference, USR);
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
  state_finding (task, &lrp, &usr, reference.unit);
  FwTable *out = fw_output (task, "estimates");
  for (PointName k = 0; k < POINTS; k++) {
    fw_estimates_add (out, point_names[k], reference.point[k].value, FW_UNIT (reference.unit));
    summary_mark_level (out, reference.point[k]);
  }
  if (fw_param (task, "recover_years"))
    fw_estimates_add (out, "b_recover", fw_point (recovered_from), FW_UNIT (reference.unit));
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
  }
  reference_check (task);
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
      FW_COLUMNS ({ "year", FW_INTEGER, "Year" },
                  { "estimate", FW_NUMBER, "Median abundance", .missing = FW_KEEP, .range = ">= 0",
                    .aliases = FW_NAMES ("median") },
                  { "lower", FW_NUMBER, "Its lower limit", .optional = TRUE, .missing = FW_KEEP,
                    .range = "<= estimate", .if_absent = "the zones have no probabilities" },
                  { "upper", FW_NUMBER, "Its upper limit", .optional = TRUE, .missing = FW_KEEP,
                    .range = ">= estimate" }),
      .unique = FW_NAMES ("year"), .sorted_by = FW_NAMES ("year"), .uncertainty = FW_PASSED_ON,
      .reads_level = TRUE },
    { "reference", "Reference points, as from `equilibrium`",
      FW_COLUMNS ({ "point", FW_KEY, "Name of the point", .missing = FW_KEEP },
                  { "quantity", FW_KEY, "What is measured there", .missing = FW_KEEP },
                  { "estimate", FW_NUMBER, "Its value", .missing = FW_KEEP },
                  { "sd", FW_NUMBER, "Its sd", .optional = TRUE, .missing = FW_KEEP },
                  { "lower", FW_NUMBER, "Its lower limit", .optional = TRUE, .missing = FW_KEEP },
                  { "upper", FW_NUMBER, "Its upper limit", .optional = TRUE, .missing = FW_KEEP },
                  { "unit", FW_KEY, "Its unit", .optional = TRUE, .missing = FW_KEEP }),
      .optional = TRUE, .uncertainty = FW_TAKEN_AS_EXACT, .reads_level = TRUE }),
  .params = FW_PARAMS (
    { "lrp", FW_NUMBER, "Limit reference point, in place of that of `reference`", .optional = TRUE,
      .range = ">= 0", .unit = FW_ANY_UNIT },
    { "usr", FW_NUMBER, "Upper stock reference, likewise", .optional = TRUE,
      .range = ">= 0, >= lrp", .unit = FW_ANY_UNIT },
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
