/* Gathers the same few numbers from each scenario. */
#include "page/comparison.h"

#include <string.h>

/* What was picked on the way to the stage, as a label. */
static const char *
label_of_picks (const Scenarios *scenarios, const Stage *stage)
{
  Page *page = scenarios->page;
  const GPtrArray *lineage = stage_lineage (page, stage);
  const char *label = "";
  for (guint i = 0; i < lineage->len; i++) {
    const Pick *pick = scenarios->picks[((const Stage *) lineage->pdata[i])->position];
    const char *picked = pick && pick->row >= 0 ? pick_label (page, pick) : "";
    if (!strstr (label, picked))
      label = fw_sprintf (page->task, "%s%s%s", label, *label ? ", " : "", picked);
  }
  return label;
}

static void
add_parts (const Scenarios *scenarios, const Stage *stage, GArray *parts)
{
  FwTask *task = scenarios->page->task;
  const FwTable *table = first_table (scenarios->page, stage);
  if (!has_keys (table, stage))
    return;
  const char **groups = scenarios_keys (scenarios, stage, FALSE),
             **cases = scenarios_keys (scenarios, stage, TRUE);
  const char *picked = *cases ? NULL : label_of_picks (scenarios, stage);
  const FwIndex *index = fw_table_index (table, keys_of (stage));
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    Part part = { stage, { table } };
    part.rows.rows = fw_index_rows (index, fw_index_group_of (index, row), &part.rows.n);
    if (*part.rows.rows != row)
      continue;
    part.group = label_of_row (task, table, *part.rows.rows, groups);
    part.label = picked ? picked : label_of_row (task, table, *part.rows.rows, cases);
    g_array_append_val (parts, part);
  }
}

/* The part's findings as one text; NULL if the page shows none of them, as for an early year. */
static const char *
findings_of (const Page *page, const Part *part)
{
  const Rows messages = rows_about (page, ".messages", part->stage);
  const FwTable *table = part->rows.table;
  const char *task = label_of_row (page->task, table, *part->rows.rows, keys_of (part->stage));
  const char *text = "";
  gboolean shown = FALSE;
  for (gsize i = 0; i < messages.n; i++)
    if (g_str_equal (rows_text (messages, "task", i), task)
        && g_str_equal (rows_text (messages, "level", i), "finding")) {
      text = fw_sprintf (page->task, "%s %s ", text, rows_text (messages, "text", i));
      shown |= fw_number (messages.table, "shown", messages.rows[i]) > 0;
    }
  return shown || !*text ? text : NULL;
}

/* A stage that runs on every scenario repeats the one that was picked for another. */
static gboolean
repeats_chosen (const Comparison *comparison, const Scenario *scenario)
{
  const Scenario *first = (const Scenario *) comparison->scenarios->data;
  gboolean same = comparison->scenarios->len > 0 && first->chosen && *first->label
                  && g_str_equal (first->label, scenario->label);
  for (guint k = 0; same && k < comparison->n_measures; k++)
    same = first->values[k].estimate == scenario->values[k].estimate;
  return same;
}

static void
gather (const Page *page, const GArray *parts, const char *group, const Part *chosen,
        Comparison *comparison)
{
  comparison->scenarios = task_array (page->task, sizeof (Scenario));
  for (guint i = 0; i < parts->len; i++) {
    const Part *part = &g_array_index (parts, Part, i);
    if (!g_str_equal (part->group, group))
      continue;
    Scenario scenario = { part->stage, part->label, part == chosen };
    for (guint k = 0; k < comparison->n_measures; k++)
      scenario.values[k] = find_estimate (page->task, part, &comparison->measures[k]);
    for (guint k = 0; k < comparison->n_chances; k++)
      scenario.chances[k] = NAN;
    if (comparison->verdict)
      read_verdict (page, part, comparison, &scenario);
    gboolean any = scenario.verdict != NULL;
    for (guint k = 0; k < comparison->n_measures; k++)
      any |= !isnan (scenario.values[k].estimate);
    if (any && !repeats_chosen (comparison, &scenario))
      g_array_insert_val (comparison->scenarios, scenario.chosen ? 0 : comparison->scenarios->len,
                          scenario);
  }
}

/* Compares what `part` took over from the scenario that was picked with the same in the others. */
static gboolean
compare_inputs (const Scenarios *scenarios, const Part *part, const Pick *pick,
                Comparison *comparison)
{
  FwTask *task = scenarios->page->task;
  const FwTable *table = first_table (scenarios->page, pick->source);
  if (pick->row < 0 || !holds_estimates (table))
    return FALSE;
  GArray *parts = task_array (task, sizeof (Part));
  add_parts (scenarios, pick->source, parts);
  const char *picked = pick_label (scenarios->page, pick);
  for (guint i = 0; i < parts->len; i++) {
    const Part *origin = &g_array_index (parts, Part, i);
    if (!g_str_equal (label_of_row (task, table, *origin->rows.rows, pick->keys), picked))
      continue;
    Comparison inputs = { comparison->group, .inputs_only = TRUE };
    for (guint k = 0; k < comparison->n_measures; k++) {
      Measure measure = comparison->measures[k];
      if ((measure.id = find_origin (task, origin, find_estimate (task, part, &measure))))
        inputs.measures[inputs.n_measures++] = measure;
    }
    if (inputs.n_measures > 0) {
      gather (scenarios->page, parts, origin->group, origin, &inputs);
      *comparison = inputs;
      return TRUE;
    }
  }
  return FALSE;
}

static Comparison *
compare_group (const Scenarios *scenarios, const GArray *parts, const Part *part,
               const char *findings)
{
  Page *page = scenarios->page;
  Comparison *comparison = fw_new (page->task, Comparison, 1);
  comparison->group = part->group;
  if (holds_estimates (part->rows.table))
    choose_measures (page->task, part, findings, has_verdicts (page, part), comparison);
  choose_verdict (page, part, comparison);
  gsize own = 0;
  for (guint i = 0; i < parts->len; i++)
    own += g_array_index (parts, Part, i).stage == part->stage
           && g_str_equal (g_array_index (parts, Part, i).group, part->group);
  gather (page, parts, part->group, own == 1 ? part : NULL, comparison);

  const GPtrArray *lineage = stage_lineage (page, part->stage);
  for (guint i = lineage->len; i-- > 0 && comparison->scenarios->len < 2;) {
    const Pick *pick = scenarios->picks[((const Stage *) lineage->pdata[i])->position];
    if (pick && compare_inputs (scenarios, part, pick, comparison))
      break;
  }
  return comparison->scenarios->len > 1 ? comparison : NULL;
}

GPtrArray *
comparisons_make (const Scenarios *scenarios, const Stage *stage, gsize *more)
{
  FwTask *task = scenarios->page->task;
  GPtrArray *comparisons = task_list (task), *alike = scenarios_alike (scenarios, stage);
  *more = 0;
  if (alike->len + scenarios->keys[stage->position]->len == 0)
    return comparisons;
  GArray *parts = task_array (task, sizeof (Part));
  add_parts (scenarios, stage, parts);
  const guint own = parts->len;
  for (guint i = 0; i < alike->len; i++)
    add_parts (scenarios, alike->pdata[i], parts);

  g_autoptr (GHashTable) groups = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < own; i++) {
    const Part *part = &g_array_index (parts, Part, i);
    if (!g_hash_table_add (groups, (gpointer) part->group))
      continue;
    if (comparisons->len == MOST_FINDINGS) {
      ++*more;
      continue;
    }
    const char *findings = findings_of (scenarios->page, part);
    Comparison *comparison = findings ? compare_group (scenarios, parts, part, findings) : NULL;
    if (comparison)
      g_ptr_array_add (comparisons, comparison);
  }
  return comparisons;
}
