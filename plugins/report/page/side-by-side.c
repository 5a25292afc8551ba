/* The scenarios as a table and a figure. */
#include "numbers.h"
#include "page/comparison.h"

#include <fishway/phrases.h>

#include <string.h>

enum { MOST_OPEN = 8, MOST_DRAWN = 24 };

/* A scenario goes by its keys, without the name of an only key unless the value is a mere number.
 * A stage with one scenario goes by the title of the stage at which it parts from the others. Where
 * that is not unique, the stage's name comes first. */
static const char **
name_scenarios (const Scenarios *scenarios, const Comparison *comparison)
{
  FwTask *task = scenarios->page->task;
  const guint n = comparison->scenarios->len;
  const char **names = fw_new (task, const char *, n);
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < n; i++) {
    const Scenario *scenario = scenario_at (comparison, i);
    const char *value = strchr (scenario->label, '=');
    if (value) {
      names[i] =
        !strchr (value + 1, '=') && g_ascii_isalpha (value[1]) ? value + 1 : scenario->label;
    } else {
      const GPtrArray *forks = scenarios_forks (scenarios, scenario->stage);
      const Stage *fork = forks->len ? forks->pdata[0] : scenario->stage;
      names[i] = fork->title ? fork->title : scenario->stage->name;
    }
    g_hash_table_add (seen, (gpointer) names[i]);
  }
  for (guint i = 0; g_hash_table_size (seen) < n && i < n; i++)
    if (names[i] != scenario_at (comparison, i)->stage->name)
      names[i] = fw_sprintf (task, "%s: %s", scenario_at (comparison, i)->stage->name, names[i]);
  return names;
}

static void
put_estimate (Page *page, const Comparison *comparison, guint measure, FwEstimate value)
{
  const gboolean years = is_year_unit (comparison->measures[measure].unit);
  int decimals = 0;
  for (guint i = 0; i < comparison->scenarios->len; i++) {
    const int own = number_decimals (scenario_at (comparison, i)->values[measure].estimate, DIGITS);
    decimals = MAX (decimals, own);
  }
  put (page, "<td>%s", number_for_column (value.estimate, DIGITS, decimals, years).text);
  if (!isnan (value.lower + value.upper))
    put (page, " <span class=\"aside\">%s to %s</span>",
         number_for_column (value.lower, DIGITS, decimals, years).text,
         number_for_column (value.upper, DIGITS, decimals, years).text);
}

static void
put_table (Page *page, const Comparison *comparison, const char **names)
{
  const guint rows = MIN (comparison->scenarios->len, fw_param_integer (page->task, "rows"));
  const gboolean verdicts = comparison->verdict && comparison->n_chances == 0;
  put (page, "<div class=\"scroll\" tabindex=0><table class=\"scenarios\"><thead><tr>"
             "<th scope=col class=t>scenario");
  for (const Measure *measure = comparison->measures;
       measure < comparison->measures + comparison->n_measures; measure++)
    put (page, "<th scope=col>%s <span class=\"aside\">%s</span>", measure->name, measure->unit);
  if (verdicts)
    put (page, "<th scope=col class=t>%s", comparison->verdict);
  for (guint k = 0; k < comparison->n_chances; k++)
    put (page, "<th scope=col>%s", comparison->chances[k]);
  put (page, "<tbody>");
  for (guint i = 0; i < rows; i++) {
    const Scenario *scenario = scenario_at (comparison, i);
    put (page, scenario->chosen ? "\n<tr class=\"chosen\">" : "\n<tr>");
    put (page, "<td class=t>%u. %s", i + 1, names[i]);
    for (guint k = 0; k < comparison->n_measures; k++)
      put_estimate (page, comparison, k, scenario->values[k]);
    if (verdicts)
      put (page, "<td class=t>%s", scenario->verdict ? scenario->verdict : "");
    for (guint k = 0; k < comparison->n_chances; k++)
      put (page, "<td>%s",
           isnan (scenario->chances[k]) ? "" : fw_phrase_chance (page->task, scenario->chances[k]));
  }
  put (page, "</table></div>");
  if (rows < comparison->scenarios->len)
    put (page, "<p class=\"aside\">These are the first %u of %u.</p>", rows,
         comparison->scenarios->len);
}

/* Measures in one unit share an axis, so that they can be read against each other. */
static gboolean
put_chart (Page *page, const Comparison *comparison, const char **names, GError **error)
{
  FwTask *task = page->task;
  FwTable *table = fw_own (task, fw_table_new (), (GDestroyNotify) fw_table_free);
  for (const char *const *name = FW_NAMES ("scenario", "quantity", "unit"); *name; name++)
    fw_table_add_column (table, fw_column_new (*name, FW_TEXT, NULL));
  for (const char *const *name = FW_NAMES ("estimate", "lower", "upper"); *name; name++)
    fw_table_add_column (table, fw_column_new (*name, FW_NUMBER, NULL));
  gboolean one_axis = comparison->verdict != NULL || *comparison->measures[0].unit;
  for (guint i = 0; i < comparison->scenarios->len; i++) {
    const Scenario *scenario = scenario_at (comparison, i);
    /* The axis cuts a long name short, and the number still finds it in the table. */
    const char *name = fw_sprintf (task, "%u. %s", i + 1, names[i]);
    for (guint k = 0; k < comparison->n_measures; k++) {
      const Measure *measure = &comparison->measures[k];
      const FwEstimate value = scenario->values[k];
      one_axis &= g_str_equal (measure->unit, comparison->measures[0].unit);
      if (!isnan (value.estimate))
        fw_table_add (table, { "scenario", .text = name }, { "quantity", .text = measure->name },
                      { "unit", .text = *measure->unit ? measure->unit : NULL },
                      { "estimate", value.estimate }, { "lower", value.lower },
                      { "upper", value.upper });
    }
  }
  return put_figure (page, table,
                     fw_sprintf (task,
                                 "{title: The scenarios side by side, x: estimate, y: scenario, "
                                 "mark: [intervals, points], %s}",
                                 one_axis ? "colour: quantity" : "panels: quantity, free: x"),
                     error);
}

gboolean
put_side_by_side (const Scenarios *scenarios, const Comparison *comparison, gboolean open,
                  GError **error)
{
  Page *page = scenarios->page;
  const guint n = comparison->scenarios->len;
  put (page, "<details%s><summary><b>The %u scenarios</b>%s%s",
       open && n <= MOST_OPEN ? " open" : "", n, *comparison->group ? " of " : "",
       comparison->group);
  put (page, "%s</summary>",
       scenario_at (comparison, 0)->chosen ? ", with that of this advice first" : "");
  const char **names = name_scenarios (scenarios, comparison);
  put_table (page, comparison, names);
  if (open && n <= MOST_DRAWN && comparison->n_measures > 0
      && !put_chart (page, comparison, names, error))
    return FALSE;
  put (page, "</details>\n");
  return TRUE;
}
