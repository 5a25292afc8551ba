#include "status-finding.h"

#include <fishway/phrases.h>

static const double chance_to_name_a_zone = 0.75, chance_near_the_limit = 0.1;

static const char *
describe_position (FwTask *task, Chances chances, const char *zone_of_estimate)
{
  const char *zone = isnan (chances.of[CRITICAL]) ? zone_of_estimate : NULL;
  for (Zone k = 0; k < ZONES; k++)
    if (chances.of[k] >= chance_to_name_a_zone)
      zone = zone_names[k];
  return zone                                            ? fw_sprintf (task, "in the %s zone", zone)
         : chances.of[CRITICAL] >= chance_near_the_limit ? "near the limit"
                                                         : "near the upper reference";
}

static void
find_zone (FwTask *task, const Reference *reference, const FwTable *status, gsize row)
{
  const Summary stock = summary_read (task, status, row);
  Chances chances;
  for (Zone k = 0; k < ZONES; k++)
    chances.of[k] = fw_number (status, fw_sprintf (task, "p_%s", zone_names[k]), row);
  /* A single draw against exact points is certain only because nothing says how far off it is. */
  const gboolean no_chances =
    isnan (chances.of[CRITICAL]) || (isnan (stock.value.lower) && reference_is_exact (reference));
  const gboolean doubt_ignored = reference_is_exact (reference)
                                 && !(isnan (reference->point[LRP].summary.value.lower)
                                      && isnan (reference->point[USR].summary.value.lower));
  fw_finding (task, "In %.0f the stock was %s, at %s. %s%s", fw_number (status, "year", row),
              describe_position (task, chances, fw_text (status, "zone", row)),
              summary_phrase (task, stock, reference->unit), reference_phrase (task, reference),
              no_chances
                ? ""
                : fw_sprintf (task, " %s chances are %s critical, %s cautious and %s healthy.",
                              doubt_ignored ? "With those points taken as exact, the" : "The",
                              fw_phrase_chance (task, chances.of[CRITICAL]),
                              fw_phrase_chance (task, chances.of[CAUTIOUS]),
                              fw_phrase_chance (task, chances.of[HEALTHY])));
}

static const char *
describe_objective (FwTask *task, const Reference *reference, PointName which, const Rule *rule,
                    const char *const *names, gsize row)
{
  const FwTable *status = fw_output (task, "status");
  const gboolean met = fw_number (status, fw_sprintf (task, "%s_met", point_names[which]), row) > 0;
  const double years = fw_number (status, fw_sprintf (task, "%s_years", point_names[which]), row);
  const char *tested = g_str_equal (fw_param_text (task, "rule_on"), "lower")
                         ? "the interval's lower end"
                         : "the estimate";
  const char *reason =
    !met && years >= rule->needed ? fw_sprintf (task, "the %s must be met first", names[LRP])
    : rule->window == 1
      ? fw_sprintf (task, "%s %s it", tested, met ? "reached" : "did not reach")
      : fw_sprintf (task, "%s reached it in %.0f of the last %.0f years, against %.0f needed",
                    tested, years, rule->window, rule->needed);
  return fw_sprintf (task, "The %s of %s was %s: %s.%s", names[which],
                     summary_phrase (task, reference->point[which].summary, reference->unit),
                     met ? "met" : "not met", reason,
                     isnan (rule->first_met)
                       ? ""
                       : fw_sprintf (task, " It was first met in %.0f.", rule->first_met));
}

void
status_state_finding (FwTask *task, const Reference *reference, const Rule rules[POINTS],
                      const char *const *objectives)
{
  const FwTable *status = fw_output (task, "status");
  gsize row = fw_table_rows (status);
  while (row > 0 && !fw_text (status, "zone", row - 1))
    row--;
  if (row-- == 0)
    return;
  if (!objectives)
    find_zone (task, reference, status, row);
  else
    fw_finding (task, "In %.0f the stock was at %s. %s %s", fw_number (status, "year", row),
                summary_phrase (task, summary_read (task, status, row), reference->unit),
                describe_objective (task, reference, LRP, &rules[LRP], objectives, row),
                describe_objective (task, reference, USR, &rules[USR], objectives, row));
}
