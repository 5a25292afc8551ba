/* `compare`: divides the fish into groups, and fits each as `by` would. */
#include "compare.h"

#include <fishway/rows.h>

static const char *const keyed_outputs[] = { "estimates", "at_age", "correlations", "curve" };
enum { KEYED_OUTPUTS = G_N_ELEMENTS (keyed_outputs) };

void
compare_check (FwTask *task)
{
  const FwValue *compare = fw_param (task, "compare");
  const char *key = fw_value_text (compare);
  if (g_str_equal (fw_param_text (task, "method"), "bayes"))
    fw_reject (task, compare,
               "`compare` needs `method: ml`; for a Bayesian curve of each group, "
               "use `by: [%s]`",
               key);

  gsize fixed = 0;
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    fixed +=
      fw_value_get (fw_param (task, "priors"), growth_name (fw_param_choice (task, "curve"), i))
      != NULL;
  if (fixed == CURVE_PARAMETERS && g_str_equal (fw_param_text (task, "method"), "ml"))
    fw_reject (task, compare, "`priors` fixes the whole curve, so there is nothing to compare");

  gboolean taken = g_ascii_strcasecmp (key, "n") == 0;
  for (const char *const *output =
         FW_NAMES ("estimates", "at_age", "correlations", "fitted", "models");
       *output; output++)
    taken |= fw_table_column (fw_output (task, *output), key) != NULL;
  if (taken)
    fw_reject (task, compare,
               "`compare` names '%s', which is a column of the stage's own; give "
               "the groups' column another name with `columns`",
               key);
}

static const FwTable *
take (FwTask *task, const FwTable *table, const gsize *rows, gsize n)
{
  return fw_own (task, fw_table_take (table, rows, n), (GDestroyNotify) fw_table_free);
}

static GArray *
row_list_new (FwTask *task)
{
  return fw_own (task, g_array_new (FALSE, FALSE, sizeof (gsize)), (GDestroyNotify) g_array_unref);
}

/* Gives `table` the key that `fish` has in each of `rows`. */
static void
insert_key (FwTask *task, FwTable *table, gsize position, const FwTable *fish, const GArray *rows)
{
  const char *key = fw_param_text (task, "compare");
  g_autoptr (FwTable) taken = fw_table_take (fish, (gconstpointer) rows->data, rows->len);
  const FwColumn *values = fw_table_column (taken, key);
  fw_table_insert_column (table, position, fw_column_alias (values, key, fw_column_unit (values)));
}

static const FwTable *
without_ungrouped (FwTask *task, const FwTable *fish, const FwColumn *groups)
{
  FwRows *ungrouped = fw_rows_new (task, fish);
  for (gsize row = 0; row < fw_table_rows (fish); row++)
    if (fw_column_missing (groups, row))
      fw_rows_add (ungrouped, row);
  fw_rows_note (ungrouped, "skipped %s with no value in column '%s'",
                fw_rows_counted (ungrouped, "row", "rows"), fw_column_name (groups));
  return fw_rows_rest (ungrouped);
}

/* Takes the groups' tables, which hold the key among their columns. */
static gboolean
write_fitted (FwTask *task, const char *key, const GPtrArray *parts, GError **error)
{
  FwTable *fitted = fw_table_stack ((gconstpointer) parts->pdata, parts->len, error);
  if (!fitted)
    return FALSE;
  const FwColumn *values = fw_table_column (fitted, key);
  FwColumn *in_front = fw_column_alias (values, key, fw_column_unit (values));
  fw_table_remove_column (fitted, fw_sprintf (task, "%s", fw_column_name (values)));
  fw_table_insert_column (fitted, 0, in_front);
  fw_output_set (task, "fitted", fitted);
  return TRUE;
}

static void
add_group (Comparison *comparison, const Growth *growth, const Curves *curves, gsize first_row)
{
  const gsize group = comparison->n_groups++;
  comparison->groups[group] = *growth;
  comparison->first_rows[group] = first_row;
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    comparison->own.theta[group][i] = *curves->theta[i];
}

/* Writes the usual outputs, and gathers the groups that have a curve. */
static gboolean
fit_each (FwTask *task, const FwTable *fish, const FwIndex *index, Comparison *comparison,
          GError **error)
{
  const char *key = fw_param_text (task, "compare");
  g_autoptr (GPtrArray) fitted = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  GArray *compared = row_list_new (task), *key_rows[KEYED_OUTPUTS];
  for (gsize i = 0; i < KEYED_OUTPUTS; i++)
    key_rows[i] = row_list_new (task);

  for (gsize group = 0; group < fw_index_groups (index); group++) {
    gsize n = 0;
    const gsize *rows = fw_index_rows (index, group, &n);
    FwFormatted buffer;
    g_autoptr (GString) label = g_string_new (NULL);
    fw_label_add (label, key, fw_column_format (fw_table_column (fish, key), *rows, &buffer));
    const Growth growth =
      growth_new (task, take (task, fish, rows, n), fw_sprintf (task, "%s: ", label->str));
    Curves curves = { 0 };
    if (!growth_fit (task, &growth, &curves, error))
      return FALSE;
    g_ptr_array_add (fitted, growth_fitted (task, &growth, &curves));
    for (gsize i = 0; i < KEYED_OUTPUTS; i++)
      while (key_rows[i]->len < fw_table_rows (fw_output (task, keyed_outputs[i])))
        g_array_append_vals (key_rows[i], rows, 1);

    if (isnan (*curves.theta[SIGMA])) {
      fw_warn (task, "%s has no curve of its own, and is left out of the comparison", label->str);
      continue;
    }
    add_group (comparison, &growth, &curves, *rows);
    g_array_append_vals (compared, rows, n);
  }

  comparison->pooled =
    growth_new (task, take (task, fish, (gconstpointer) compared->data, compared->len), "");
  for (gsize i = 0; i < KEYED_OUTPUTS; i++)
    insert_key (task, fw_output (task, keyed_outputs[i]), 0, fish, key_rows[i]);
  if (fitted->len == 0)
    g_ptr_array_add (fitted, growth_fitted (task, &comparison->pooled, &(Curves){ 0 }));
  return write_fitted (task, key, fitted, error);
}

gboolean
compare_groups (FwTask *task, const FwTable *fish, GError **error)
{
  const char *key = fw_param_text (task, "compare");
  const FwColumn *groups = fw_table_require (fish, key, error);
  if (!groups) {
    g_prefix_error (error, "`compare` needs a column that is not in `by`: ");
    return FALSE;
  }
  fish = without_ungrouped (task, fish, groups);
  const FwIndex *index = fw_table_index (fish, FW_NAMES (key));
  if (fw_index_groups (index) > MOST_GROUPS)
    return fw_fail (error,
                    "`compare`: column '%s' has %zu groups, and the most is %d; `by` fits "
                    "any number, without a test",
                    key, fw_index_groups (index), MOST_GROUPS);

  Comparison *comparison = fw_new (task, Comparison, 1);
  if (!fit_each (task, fish, index, comparison, error))
    return FALSE;
  compare_test (task, comparison);

  FwTable *models = fw_output (task, "models");
  GArray *rows = row_list_new (task);
  for (gsize row = 0; row < fw_table_rows (models); row++)
    g_array_append_val (rows,
                        comparison->first_rows[row / CURVE_PARAMETERS % comparison->n_groups]);
  insert_key (task, models, 1, fish, rows);
  return TRUE;
}
