/* The advice: for each stage of the headline, which scenario it is about, what it found, and how
 * far the other scenarios differ. */
#include "page/comparison.h"

#include <string.h>

enum { MOST_SETTINGS = 3, LONGEST_SETTING = 40 };

static void
put_pick (Page *page, const Pick *pick)
{
  if (pick->row >= 0) {
    put (page, "<b>%s</b>, which ", pick_label (page, pick));
    put_stage_link (page, pick->stage);
    put (page, " picks from the %zu of ", pick->choices);
    put_stage_link (page, pick->source);
    return;
  }
  put (page, "not known, since ");
  put_stage_link (page, pick->stage);
  put (page, " reads the %zu of ", pick->choices);
  put_stage_link (page, pick->source);
  put (page, " and does not keep ");
  const guint n = g_strv_length ((char **) pick->keys);
  for (guint k = 0; k < n; k++)
    put (page, "%s<code>%s</code>", list_separator (k, n), pick->keys[k]);
}

/* The first few parameters in which the stage differs from one of those like it. */
static void
put_settings (Page *page, const Stage *stage, const GPtrArray *alike)
{
  const Rows parameters = rows_about (page, ".parameters", stage);
  guint n = 0;
  for (gsize i = 0; i < parameters.n && n < MOST_SETTINGS; i++) {
    const char *name = rows_text (parameters, "name", i),
               *value = rows_text (parameters, "value", i);
    gboolean differs = FALSE;
    for (guint k = 0; k < alike->len; k++)
      differs |= g_strcmp0 (stage_parameter (page, alike->pdata[k], name), value) != 0;
    if (differs && !*rows_text (parameters, "case", i) && strlen (value) <= LONGEST_SETTING)
      put (page, "%s<code>%s: %s</code>", n++ ? ", " : " (", name, value);
  }
  put (page, "%s", n ? ")" : "");
}

/* The title of the stage that is advised on is already the heading. */
static void
put_fork (const Scenarios *scenarios, const Stage *fork, const Stage *advised)
{
  Page *page = scenarios->page;
  const GPtrArray *alike = scenarios_alike (scenarios, fork);
  const gboolean titled = fork->title && fork != advised;
  if (titled)
    put (page, "<b>%s</b>, ", fork->title);
  put (page, "that of the stage ");
  put_stage_link (page, fork);
  if (!titled)
    put_settings (page, fork, alike);
  put_stages (page, ", rather than ", alike, "");
}

/* A stage's own cases are named by its findings. Returns whether it named any other. */
static gboolean
put_scenario (const Scenarios *scenarios, const Stage *stage)
{
  Page *page = scenarios->page;
  const GPtrArray *lineage = stage_lineage (page, stage);
  GPtrArray *forks = scenarios_forks (scenarios, stage);
  guint n = 0;
  gboolean named = FALSE;
  g_autoptr (GHashTable) said = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < lineage->len; i++) {
    const Stage *one = lineage->pdata[i];
    const Pick *pick = scenarios->picks[one->position];
    /* A table of the headline that sums up the scenarios speaks for itself. */
    if (pick && pick->row < 0 && one == stage)
      continue;
    if (pick && pick->row >= 0 && !g_hash_table_add (said, (gpointer) pick_label (page, pick)))
      continue;
    if (!pick && !g_ptr_array_find (forks, one, NULL))
      continue;
    put (page, n++ ? "; " : "<p class=\"scenario\">Scenario: ");
    named |= !pick || pick->row >= 0;
    if (pick)
      put_pick (page, pick);
    else
      put_fork (scenarios, one, stage);
  }
  put (page, n ? ".</p>\n" : "");
  return named;
}

/* The tables that a run would print whole, such as a risk table, for as many groups and cases as
 * have their findings shown. */
static void
put_headline_tables (Page *page, const Stage *stage)
{
  const Rows outputs = rows_about (page, ".outputs", stage);
  for (gsize i = 1; i < outputs.n; i++) {
    const FwTable *table = stage_output (page, stage, rows_text (outputs, "output", i));
    const double most = fw_number (outputs.table, "headline_rows", outputs.rows[i]);
    const gsize tasks = CLAMP (count_messages (page, stage, "finding"), 1, MOST_FINDINGS);
    if (fw_table_rows (table) <= most * (stage->keys->pdata[0] ? tasks : 1))
      put_output (page, stage, outputs, i, AS_ADVICE);
  }
}

static void
put_warned (Page *page, const Stage *stage)
{
  GPtrArray *warned = stage_lineage (page, stage);
  for (guint i = warned->len; i-- > 0;)
    if (count_messages (page, warned->pdata[i], "warning") == 0)
      g_ptr_array_remove_index (warned, i);
  if (warned->len == 0)
    return;
  put (page, "<p><b>Read this with the <a href=\"#warnings\">warnings</a></b>");
  put_stages (page, " of ", warned, ".");
  put (page, "</p>\n");
}

/* An earlier stage of the headline that is like this one, and so has set the two side by side. */
static const Stage *
compared_before (const Scenarios *scenarios, const Stage *stage)
{
  GPtrArray *alike = scenarios_alike (scenarios, stage);
  for (Stage **before = (Stage **) scenarios->page->headline->pdata; *before != stage; before++)
    if (g_ptr_array_find (alike, *before, NULL))
      return *before;
  return NULL;
}

static gboolean
put_stage_advice (const Scenarios *scenarios, const Stage *stage, GError **error)
{
  Page *page = scenarios->page;
  put (page, "<h3>%s</h3>", stage_title (stage));
  const gboolean one_of_several = put_scenario (scenarios, stage);
  const gboolean found = put_findings (page, stage);

  gsize more = 0;
  const GPtrArray *comparisons = comparisons_make (scenarios, stage, &more);
  const Stage *before = comparisons->len ? compared_before (scenarios, stage) : NULL;
  const guint n = before ? 0 : comparisons->len;
  for (guint i = 0; i < n; i++)
    put_range (page, comparisons->pdata[i]);
  const gboolean risks = !before && put_risk_ranges (scenarios, stage);
  if (before)
    put (page, "<p>The scenarios are compared above, under “%s”.</p>\n", stage_title (before));
  else if (more > 0)
    put (page, "<p class=\"aside\">The scenarios of %zu more groups are not compared.</p>\n", more);
  else if (one_of_several && !risks
           && (n == 0 || ((const Comparison *) comparisons->pdata[0])->inputs_only)
           && scenarios_alike (scenarios, stage)->len == 0)
    put (page, "<p>This stage was run on that scenario alone, and its findings may not hold under "
               "the others.</p>\n");
  put_warned (page, stage);

  put_headline_tables (page, stage);
  put_pictures (page, stage, FALSE, 1);
  if (!found)
    put_output (page, stage, rows_about (page, ".outputs", stage), 0, OPEN_IF_SHORT);
  for (guint i = 0; i < n; i++)
    if (!put_side_by_side (scenarios, comparisons->pdata[i], n == 1, error))
      return FALSE;
  put_interval_caveat (page, stage);
  put (page, "<p class=\"aside\">More under ");
  put_stage_link (page, stage);
  put (page, ".</p>\n");
  return TRUE;
}

gboolean
put_advice (Page *page, GError **error)
{
  put (page, "<section id=\"advice\"><h2>Advice</h2>");
  const Scenarios *scenarios = scenarios_find (page);
  guint n = 0;
  for (guint i = 0; i < page->headline->len; i++) {
    const Stage *stage = page->headline->pdata[i];
    if (stage->reviewed && !put_stage_advice (scenarios, stage, error))
      return FALSE;
    n += stage->reviewed;
  }
  if (n == 0)
    put (page, "<p>No stage of this report is in the pipeline's <code>headline</code>.</p>");
  put_prior_caveats (page);
  put (page, "</section>\n");
  return TRUE;
}
