/* The range over the scenarios of each row of a risk table: a short table of the headline that has
 * probabilities, and shares keys, such as a catch option, with the stage's estimates. */
#include "page/comparison.h"

#include <fishway/phrases.h>

enum { MOST_RISKS = 8 };

typedef struct {
  const char *label;
  FwRange range;
  guint scenarios;
} Risk;

static const char *
first_probability (const FwTable *table)
{
  for (gsize k = 0; table && k < fw_table_width (table); k++) {
    const char *name = fw_column_name (fw_table_column_at (table, k));
    if (is_probability (name) && fw_numbers (table, name))
      return name;
  }
  return NULL;
}

static const char *
find_risk_table (const Page *page, const Stage *stage)
{
  const Rows outputs = rows_about (page, ".outputs", stage);
  for (gsize i = 1; i < outputs.n; i++)
    if (fw_number (outputs.table, "headline_rows", outputs.rows[i]) > 0
        && first_probability (stage_output (page, stage, rows_text (outputs, "output", i))))
      return rows_text (outputs, "output", i);
  return NULL;
}

/* The columns that say which risk a row is: the groups, the keys of the estimates, and the whole
 * numbers, such as the year. NULL if it shares no key with the estimates. */
static const char **
risk_keys (const Scenarios *scenarios, const Stage *stage, const FwTable *table)
{
  const FwTable *estimates = first_table (scenarios->page, stage);
  const char **cases = scenarios_keys (scenarios, stage, TRUE);
  GPtrArray *keys = task_list (scenarios->page->task);
  gboolean shared = FALSE;
  for (gsize k = 0; k < fw_table_width (table); k++) {
    const FwColumn *column = fw_table_column_at (table, k);
    const char *name = fw_column_name (column);
    if (is_probability (name) || g_str_equal (name, "estimate"))
      break;
    const gboolean of_estimates = fw_table_column (estimates, name) != NULL;
    if (!g_strv_contains (cases, name) && (of_estimates || fw_column_type (column) == FW_INTEGER))
      g_ptr_array_add (keys, (gpointer) name);
    shared |= of_estimates && !g_strv_contains (keys_of (stage), name);
  }
  g_ptr_array_add (keys, NULL);
  return shared ? (const char **) keys->pdata : NULL;
}

/* In the order of the tables. */
static GPtrArray *
gather_risks (const Scenarios *scenarios, const GPtrArray *stages, const char *output)
{
  FwTask *task = scenarios->page->task;
  GPtrArray *risks = task_list (task);
  g_autoptr (GHashTable) known = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < stages->len; i++) {
    const FwTable *table = stage_output (scenarios->page, stages->pdata[i], output);
    const char *column = first_probability (table);
    const char **keys = column ? risk_keys (scenarios, stages->pdata[i], table) : NULL;
    for (gsize row = 0; keys && row < fw_table_rows (table); row++) {
      const char *label = label_of_row (task, table, row, keys);
      Risk *risk = g_hash_table_lookup (known, label);
      if (!risk) {
        risk = fw_new (task, Risk, 1);
        *risk = (Risk){ label, { NAN, NAN } };
        g_hash_table_insert (known, (gpointer) label, risk);
        g_ptr_array_add (risks, risk);
      }
      const double chance = fw_number (table, column, row);
      risk->range = (FwRange){ fmin (risk->range.first, chance), fmax (risk->range.last, chance) };
      risk->scenarios += !isnan (chance);
    }
  }
  return risks;
}

gboolean
put_risk_ranges (const Scenarios *scenarios, const Stage *stage)
{
  Page *page = scenarios->page;
  const char *output = find_risk_table (page, stage);
  if (!output)
    return FALSE;
  GPtrArray *stages = scenarios_alike (scenarios, stage);
  g_ptr_array_insert (stages, 0, (gpointer) stage);
  const GPtrArray *risks = gather_risks (scenarios, stages, output);
  guint n = 0;
  for (guint i = 0; i < risks->len; i++) {
    const Risk *risk = risks->pdata[i];
    if (risk->scenarios < 2 || n++ >= MOST_RISKS)
      continue;
    if (n == 1)
      put (page, "<p class=\"range\"><b>Over the scenarios</b>, <code>%s</code>:",
           first_probability (stage_output (page, stage, output)));
    put (page, "<br>with %s, it", risk->label);
    put_span (page, fw_phrase_chance (page->task, risk->range.first),
              fw_phrase_chance (page->task, risk->range.last));
  }
  if (n > MOST_RISKS)
    put (page, "<br>The tables have %u more.", n - MOST_RISKS);
  put (page, n ? "</p>\n" : "");
  return n > 0;
}
