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

/* Multiplies x by -1 or +1, for the first or second of the column's two values. */
static gboolean
multiply_by_sign (const Cjs *cjs, const FwColumn *column, double *x, GError **error)
{
  const char *name = fw_column_name (column);
  const FwIndex *values = fw_table_index (cjs->table, FW_NAMES (name));
  const gsize n = fw_index_groups (values);
  if (n != 2) {
    /* The likeliest slip is a bad number, or else the rarest value. */
    gssize suspect = fw_column_type (column) == FW_TEXT ? fw_column_find_stray (column) : -1;
    gsize fewest = suspect < 0 ? G_MAXSIZE : 0, size = 0;
    for (gsize value = 0; value < n; value++) {
      const gsize *rows = fw_index_rows (values, value, &size);
      suspect = size < fewest ? (gssize) rows[0] : suspect;
      fewest = MIN (fewest, size);
    }
    FwFormatted buffer;
    return fw_fail_row (
      error, cjs->table, suspect, name,
      "a covariate needs numbers, or exactly two values of text; this has %zu, such as '%s'", n,
      fw_column_format (column, suspect, &buffer));
  }
  for (gsize i = 0; i < cjs->n_animals; i++)
    x[i] *= fw_index_group_of (values, cjs->animals[i].row) == 0 ? -1 : 1;
  return TRUE;
}

/* A `centre` of NaN is the mean over animals. */
static gboolean
multiply_by_centred (const Cjs *cjs, const FwColumn *column, double centre, double *x,
                     GError **error)
{
  const double *values = fw_column_numbers (column);
  /* Summed from one of the values, so that a constant column centres to exactly 0. */
  const double origin = values[cjs->animals[0].row];
  double sum = 0, count = 0;
  for (const Animal *animal = cjs->animals; animal < cjs->animals + cjs->n_animals; animal++) {
    if (fabs (values[animal->row]) > 1e50)
      return fw_fail_row (error, cjs->table, animal->row, fw_column_name (column),
                          "%g is too large for a covariate", values[animal->row]);
    sum += animal->count * (values[animal->row] - origin);
    count += animal->count;
  }
  for (gsize i = 0; i < cjs->n_animals; i++)
    x[i] *= values[cjs->animals[i].row] - (isnan (centre) ? origin + sum / count : centre);
  return TRUE;
}

static double
root_mean_square (const Cjs *cjs, const double *x)
{
  double squares = 0, count = 0;
  for (gsize i = 0; i < cjs->n_animals; i++) {
    squares += cjs->animals[i].count * x[i] * x[i];
    count += cjs->animals[i].count;
  }
  return sqrt (squares / count);
}

static gboolean
read_covariate (const Cjs *cjs, Effect *effect, GError **error)
{
  const FwValue *names = fw_value_get (effect->given, "x");
  const double centre = fw_value_number (fw_value_get (effect->given, "centre"));
  double *x = effect->x = fw_new (cjs->task, double, cjs->n_animals);
  for (gsize i = 0; i < cjs->n_animals; i++)
    x[i] = 1;

  g_autoptr (GHashTable) numeric = g_hash_table_new (NULL, NULL);
  for (gsize k = 0; k < fw_value_length (names); k++) {
    const FwColumn *column = fw_table_column (cjs->table, fw_value_text (fw_value_at (names, k)));
    const gboolean two_valued =
      fw_column_type (column) == FW_TEXT || fw_column_type (column) == FW_BOOLEAN;
    if (!(two_valued ? multiply_by_sign (cjs, column, x, error)
                     : multiply_by_centred (cjs, column, centre, x, error)))
      return FALSE;
    if (!two_valued)
      g_hash_table_add (numeric, (gpointer) column);
  }
  const guint n_numeric = g_hash_table_size (numeric);
  if (!isnan (centre) && n_numeric != 1)
    return fw_fail (error,
                    "effect '%s' has a `centre`, which needs one number column in `x`, not %u",
                    effect->name, n_numeric);

  if (isnan (effect->contrast))
    effect->contrast = fw_value_length (names) == 1 && n_numeric == 0 ? 2 : 1;
  const double size = root_mean_square (cjs, x);
  effect->scale = size > 0 ? size : 1;
  return TRUE;
}

gboolean
cjs_read (Cjs *cjs, GError **error)
{
  cjs->table = fw_input (cjs->task, "histories");
  if (!check_histories (cjs, error) || !cjs_read_terms (cjs, error) || !find_keys (cjs, error)
      || !merge_animals (cjs, error))
    return FALSE;
  for (gsize i = 0; i < cjs->n_effects; i++)
    if (!read_covariate (cjs, &cjs->effects[i], error))
      return FALSE;
  return TRUE;
}
