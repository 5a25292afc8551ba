/* Finds the scenarios from the pipeline's graph and the stages' tables. */
#include "page/scenarios.h"

#include "cells.h"

const FwTable *
first_table (const Page *page, const Stage *stage)
{
  const Rows outputs = rows_about (page, ".outputs", stage);
  return outputs.n ? stage_output (page, stage, rows_text (outputs, "output", 0)) : NULL;
}

static gboolean
lists (GPtrArray *names, const char *name)
{
  for (guint i = 0; i < names->len; i++)
    if (g_strcmp0 (names->pdata[i], name) == 0)
      return TRUE;
  return FALSE;
}

static const char **
end_list (GPtrArray *names)
{
  g_ptr_array_add (names, NULL);
  return (const char **) names->pdata;
}

const char **
scenarios_keys (const Scenarios *scenarios, const Stage *stage, gboolean of_scenarios)
{
  const FwTable *table = first_table (scenarios->page, stage);
  GPtrArray *keys = task_list (scenarios->page->task);
  for (char **key = (char **) stage->keys->pdata; table && *key; key++)
    if (lists (scenarios->keys[stage->position], *key) == of_scenarios
        && fw_table_column (table, *key))
      g_ptr_array_add (keys, *key);
  return end_list (keys);
}

const char *
label_of_row (FwTask *task, const FwTable *table, gsize row, const char *const *keys)
{
  GString *label = g_string_new (NULL);
  FwFormatted buffer;
  for (; *keys; keys++)
    fw_label_add (label, *keys, fw_column_format (fw_table_column (table, *keys), row, &buffer));
  return fw_own (task, g_string_free (label, FALSE), g_free);
}

const char *
pick_label (const Page *page, const Pick *pick)
{
  return label_of_row (page->task, first_table (page, pick->source), pick->row, pick->keys);
}

/* The cases of a stage that reads no other are different data, and so are groups. */
static GPtrArray *
find_keys (const Scenarios *scenarios, const Stage *stage)
{
  GPtrArray *keys = task_list (scenarios->page->task);
  for (guint i = 0; i < stage->sources->len; i++) {
    const GPtrArray *theirs = scenarios->keys[((const Stage *) stage->sources->pdata[i])->position];
    for (guint k = 0; k < theirs->len; k++)
      if (!lists (keys, theirs->pdata[k]))
        g_ptr_array_add (keys, theirs->pdata[k]);
  }
  const Rows own = rows_about (scenarios->page, ".keys", stage);
  for (gsize i = 0; i < own.n && stage->sources->len > 0; i++)
    if (fw_number (own.table, "of_cases", own.rows[i]) > 0
        && !lists (keys, rows_text (own, "key", i)))
      g_ptr_array_add (keys, (gpointer) rows_text (own, "key", i));
  return keys;
}

static gsize
count_values (const FwTable *table, const char *column)
{
  return table && fw_table_column (table, column)
           ? fw_index_groups (fw_table_index (table, FW_NAMES (column)))
           : 0;
}

/* Whether the rows of one scenario are those that `taken` was taken from: by the keys that it kept,
 * and if it left some out, by holding each of its estimates. */
static gboolean
is_origin (FwTask *task, const FwTable *taken, const char *const *keys, Rows scenario)
{
  gboolean all_kept = TRUE;
  for (; *keys; keys++) {
    const FwColumn *kept = fw_table_column (taken, *keys);
    all_kept &= kept != NULL;
    if (kept
        && !g_str_equal (cell_text (task, kept, 0),
                         cell_text (task, fw_table_column (scenario.table, *keys), *scenario.rows)))
      return FALSE;
  }
  if (all_kept)
    return TRUE;
  const double *wanted = fw_numbers (taken, "estimate"),
               *held = fw_numbers (scenario.table, "estimate");
  gsize found = 0;
  for (gsize row = 0; wanted && held && row < fw_table_rows (taken); row++) {
    gsize i = 0;
    while (i < scenario.n && held[scenario.rows[i]] != wanted[row])
      i++;
    if (i == scenario.n && !isnan (wanted[row]))
      return FALSE;
    found += i < scenario.n;
  }
  return found > 0;
}

static Pick *
find_pick (const Scenarios *scenarios, const Stage *stage, const Stage *source)
{
  FwTask *task = scenarios->page->task;
  const FwTable *taken = first_table (scenarios->page, stage),
                *offered = first_table (scenarios->page, source);
  GPtrArray *keys = task_list (task), *known = scenarios->keys[source->position];
  for (guint k = 0; fw_table_rows (taken) > 0 && k < known->len; k++)
    if (count_values (offered, known->pdata[k]) > 1 && count_values (taken, known->pdata[k]) <= 1)
      g_ptr_array_add (keys, known->pdata[k]);
  if (keys->len == 0)
    return NULL;
  Pick *pick = fw_new (task, Pick, 1);
  *pick = (Pick){ stage, source, end_list (keys), -1 };
  const FwIndex *index = fw_table_index (offered, pick->keys);
  pick->choices = fw_index_groups (index);
  gsize origins = 0;
  for (gsize group = 0; group < pick->choices; group++) {
    Rows scenario = { offered };
    scenario.rows = fw_index_rows (index, group, &scenario.n);
    if (is_origin (task, taken, pick->keys, scenario))
      pick->row = origins++ ? -1 : (gssize) *scenario.rows;
  }
  return pick;
}

/* A text that is the same for stages that are alike. A method may have other parameters. A stage
 * that reads or reworks tables may not, since they choose its data. */
static char *
describe_kind (const Scenarios *scenarios, const Stage *stage)
{
  const Page *page = scenarios->page;
  GString *kind = g_string_new (stage->sources->len ? stage->use : stage->name);
  g_string_append_printf (kind, "\n%u", stage->sources->len);
  const Rows links = rows_about (page, ".links", stage);
  for (gsize i = 0; i < links.n; i++)
    for (guint k = 0; k < stage->sources->len; k++) {
      const Stage *source = stage->sources->pdata[k];
      if (!g_str_equal (source->name, rows_text (links, "source", i)))
        continue;
      /* What a pick passes on stands for the output that it was picked from. */
      const char *output = rows_text (links, "output", i);
      const Pick *pick = NULL;
      while ((pick = scenarios->picks[source->position]) && source->sources->len == 1) {
        output = rows_text (rows_about (page, ".links", source), "output", 0);
        source = pick->source;
      }
      g_string_append_printf (kind, "\n%s %u %s", rows_text (links, "input", i),
                              scenarios->kinds[source->position], output);
    }
  for (const char **key = scenarios_keys (scenarios, stage, FALSE); *key; key++)
    g_string_append_printf (kind, "\nby %s", *key);
  const Rows renames = rows_about (page, ".renames", stage),
             parameters = rows_about (page, ".parameters", stage);
  for (gsize i = 0; i < renames.n; i++)
    g_string_append_printf (kind, "\n%s:%s", rows_text (renames, "name", i),
                            rows_text (renames, "column", i));
  for (gsize i = 0; i < parameters.n && !stage_declares_columns (page, stage); i++)
    g_string_append_printf (kind, "\n%s=%s", rows_text (parameters, "name", i),
                            rows_text (parameters, "value", i));
  return g_string_free (kind, FALSE);
}

Scenarios *
scenarios_find (Page *page)
{
  FwTask *task = page->task;
  const guint n = page->stages->len;
  Scenarios *scenarios = fw_new (task, Scenarios, 1);
  *scenarios = (Scenarios){ page, fw_new (task, GPtrArray *, n), fw_new (task, Pick *, n),
                            fw_new (task, guint, n) };
  g_autoptr (GHashTable) kinds = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < n; i++) {
    const Stage *stage = page->stages->pdata[i];
    scenarios->keys[i] = find_keys (scenarios, stage);
    for (guint k = 0; k < stage->sources->len && !scenarios->picks[i]; k++)
      if (!stage_declares_columns (page, stage))
        scenarios->picks[i] = find_pick (scenarios, stage, stage->sources->pdata[k]);
    char *kind = fw_own (task, describe_kind (scenarios, stage), g_free);
    if (!g_hash_table_contains (kinds, kind))
      g_hash_table_insert (kinds, kind, GUINT_TO_POINTER (i));
    scenarios->kinds[i] = GPOINTER_TO_UINT (g_hash_table_lookup (kinds, kind));
  }
  return scenarios;
}

/* Stages that fill different columns of text answer different questions, as a status against zones
 * and one against objectives do. */
static gboolean
fill_same_columns (const Page *page, const Stage *stage, const Stage *other)
{
  const Rows columns = rows_about (page, ".columns", stage);
  const FwTable *ours = first_table (page, stage), *theirs = first_table (page, other);
  if (!ours || !theirs)
    return FALSE;
  for (gsize i = 0; i < columns.n; i++) {
    const FwColumn *a = fw_table_column (ours, rows_text (columns, "column", i)),
                   *b = fw_table_column (theirs, rows_text (columns, "column", i));
    if ((a || b) && fw_column_type (a ? a : b) == FW_TEXT && has_values (a) != has_values (b))
      return FALSE;
  }
  return TRUE;
}

GPtrArray *
scenarios_alike (const Scenarios *scenarios, const Stage *stage)
{
  const Page *page = scenarios->page;
  GPtrArray *alike = task_list (page->task);
  for (guint i = 0; i < page->stages->len && stage_declares_columns (page, stage); i++)
    if (i != stage->position && scenarios->kinds[i] == scenarios->kinds[stage->position]
        && fill_same_columns (page, stage, page->stages->pdata[i]))
      g_ptr_array_add (alike, page->stages->pdata[i]);
  return alike;
}

GPtrArray *
stage_lineage (const Page *page, const Stage *stage)
{
  gboolean *needed = fw_new (page->task, gboolean, stage->position + 1);
  GPtrArray *lineage = task_list (page->task);
  needed[stage->position] = TRUE;
  for (guint i = stage->position + 1; i-- > 0;) {
    Stage *one = page->stages->pdata[i];
    if (!needed[i])
      continue;
    g_ptr_array_insert (lineage, 0, one);
    for (guint k = 0; k < one->sources->len; k++)
      needed[((const Stage *) one->sources->pdata[k])->position] = TRUE;
  }
  return lineage;
}

static gboolean
read_same_stages (const Stage *stage, const Stage *other)
{
  gboolean same = stage->sources->len == other->sources->len;
  for (guint k = 0; same && k < stage->sources->len; k++)
    same = g_ptr_array_find (other->sources, stage->sources->pdata[k], NULL);
  return same;
}

GPtrArray *
scenarios_forks (const Scenarios *scenarios, const Stage *stage)
{
  const GPtrArray *lineage = stage_lineage (scenarios->page, stage);
  GPtrArray *forks = task_list (scenarios->page->task);
  for (guint i = 0; i < lineage->len; i++) {
    const GPtrArray *alike = scenarios_alike (scenarios, lineage->pdata[i]);
    gboolean parts = FALSE;
    /* Two like stages that both feed this one are its inputs, and no choice. */
    for (guint k = 0; k < alike->len; k++)
      parts |= read_same_stages (lineage->pdata[i], alike->pdata[k])
               && !g_ptr_array_find ((GPtrArray *) lineage, alike->pdata[k], NULL);
    if (parts)
      g_ptr_array_add (forks, lineage->pdata[i]);
  }
  return forks;
}
