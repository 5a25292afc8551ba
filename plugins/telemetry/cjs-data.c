/* The histories, checked and merged, with their groups and covariates. Merged animals are in order
 * of their values, so the order of the rows changes no result. */
#include "cjs.h"

#include <string.h>

static gboolean
check_histories (Cjs *cjs, GError **error)
{
  const FwTable *table = cjs->table;
  const FwColumn *column = fw_table_column (table, "history");
  if (fw_table_rows (table) == 0)
    return fw_fail (error, "no animal is at risk: there are no histories");
  if (fw_column_type (column) != FW_TEXT)
    return fw_fail_row (
      error, table, 0, "history",
      "histories were read as numbers, which loses zeros; give `read` `types: {history: text}`");

  const gsize named = fw_value_length (fw_param (cjs->task, "occasions"));
  cjs->n_occasions = named ? named : strlen (fw_column_text (column, 0));
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    const char *history = fw_column_text (column, row);
    if (history[strspn (history, "01.")])
      return fw_fail_row (error, table, row, "history", "'%s' may hold only 1, 0 and .", history);
    if (strlen (history) != cjs->n_occasions)
      return fw_fail_row (error, table, row, "history", "'%s' has %zu characters, but %s %u",
                          history, strlen (history),
                          named ? "`occasions` names" : "the first history has", cjs->n_occasions);
    if (!strchr (history, '1'))
      return fw_fail_row (error, table, row, "history", "'%s' has no 1 for the release", history);
  }
  return TRUE;
}

/* Adds a column, which must have every value, to a list that ends in NULL and has room. */
static gboolean
add_column (const Cjs *cjs, const char **list, const FwValue *name, GError **error)
{
  const FwColumn *column = fw_table_require (cjs->table, fw_value_text (name), error);
  if (!column)
    return FALSE;
  for (gsize row = 0; row < fw_table_rows (cjs->table); row++)
    if (fw_column_missing (column, row))
      return fw_fail_row (error, cjs->table, row, fw_column_name (column), "the value is missing");

  if (g_strv_contains (list, fw_column_name (column)))
    return TRUE;
  const guint n = g_strv_length ((char **) list);
  if (n == MOST_KEYS)
    return fw_fail (error, "the terms and effects may name %d columns at most", MOST_KEYS);
  list[n] = fw_column_name (column);
  return TRUE;
}

/* A copy of `list`, which may be NULL, with room for any columns, `history` and the NULL. */
static const char **
list_new (const Cjs *cjs, const char **list)
{
  const char **copy = fw_new (cjs->task, const char *, MOST_KEYS + 2);
  for (gsize i = 0; list && list[i]; i++)
    copy[i] = list[i];
  return copy;
}

static gboolean
index_grouping (const Cjs *cjs, Grouping *grouping, const char **list, GError **error)
{
  const char **own = list_new (cjs, NULL);
  for (gsize i = 0; i < fw_value_length (grouping->names); i++) {
    const FwValue *name = fw_value_at (grouping->names, i);
    if (!names_occasion (name)
        && !(add_column (cjs, own, name, error) && add_column (cjs, list, name, error)))
      return FALSE;
  }
  grouping->index = fw_table_index (cjs->table, own);
  return TRUE;
}

static gboolean
find_keys (Cjs *cjs, GError **error)
{
  cjs->groups = list_new (cjs, NULL);
  for (Term *term = cjs->terms; term < cjs->terms + cjs->n_terms; term++)
    if (!index_grouping (cjs, &term->per, cjs->groups, error)
        || !index_grouping (cjs, &term->random, cjs->groups, error))
      return FALSE;
  cjs->by_group = fw_table_index (cjs->table, cjs->groups);
  cjs->keys = list_new (cjs, cjs->groups);
  for (gsize i = 0; i < cjs->n_effects; i++)
    if (!index_grouping (cjs, &cjs->effects[i].per, cjs->keys, error))
      return FALSE;
  return TRUE;
}

static Animal
animal_new (const Cjs *cjs, const gsize *rows, gsize n)
{
  const char *history = fw_text (cjs->table, "history", rows[0]);
  const double *counts = fw_numbers (cjs->table, "count");
  Animal animal = { rows[0],
                    0,
                    history,
                    strchr (history, '1') - history,
                    strrchr (history, '1') - history,
                    cjs->n_occasions - 1 };
  while (history[animal.end] == '.')
    animal.end--;
  for (gsize i = 0; i < n; i++) {
    animal.row = animal.count > 0 ? animal.row : rows[i];
    animal.count += counts[rows[i]];
  }
  return animal;
}

static void
warn_of_twin_codes (const Cjs *cjs, const FwColumn *column)
{
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (const char *const *code = fw_column_texts (cjs->task, column); *code; code++) {
    char *folded = g_strstrip (g_utf8_casefold (*code, -1));
    const char *twin = g_hash_table_lookup (seen, folded);
    g_hash_table_insert (seen, folded, (gpointer) *code);
    if (twin)
      fw_warn (cjs->task,
               "'%s' and '%s' of column '%s' differ only in case or spaces, and are fitted apart; "
               "if they are one, name the column in `upper` or `lower` of `read`",
               twin, *code, fw_column_name (column));
  }
}

static gboolean
merge_animals (Cjs *cjs, GError **error)
{
  const char **columns = list_new (cjs, cjs->keys);
  for (gsize i = 0; i < cjs->n_effects; i++) {
    const FwValue *x = fw_value_get (cjs->effects[i].given, "x");
    for (gsize k = 0; k < fw_value_length (x); k++)
      if (!add_column (cjs, columns, fw_value_at (x, k), error))
        return FALSE;
  }
  for (const char **name = columns; *name; name++)
    warn_of_twin_codes (cjs, fw_table_column (cjs->table, *name));
  columns[g_strv_length ((char **) columns)] = "history";

  const FwIndex *alike = fw_table_index (cjs->table, columns);
  cjs->animals = fw_new (cjs->task, Animal, fw_index_groups (alike));
  gboolean any_at_risk = FALSE;
  for (gsize group = 0; group < fw_index_groups (alike); group++) {
    gsize n = 0;
    const gsize *rows = fw_index_rows (alike, group, &n);
    const Animal animal = animal_new (cjs, rows, n);
    if (animal.count > 0)
      cjs->animals[cjs->n_animals++] = animal;
    any_at_risk |= animal.count > 0 && animal.end > animal.first;
  }
  return any_at_risk
         || fw_fail_row (error, cjs->table, 0, NULL,
                         "no animal is at risk, in this row or any other: none could have been "
                         "seen after its release");
}

gboolean
cjs_read (Cjs *cjs, GError **error)
{
  cjs->table = fw_input (cjs->task, "histories");
  if (!check_histories (cjs, error) || !cjs_read_terms (cjs, error) || !find_keys (cjs, error)
      || !merge_animals (cjs, error))
    return FALSE;
  for (gsize i = 0; i < cjs->n_effects; i++)
    if (!cjs_read_covariate (cjs, &cjs->effects[i], error))
      return FALSE;
  return TRUE;
}
