/* The covariate x of each effect, for each animal. */
#include "cjs.h"

#include <fishway/rows.h>

static gboolean
is_two_valued (const FwColumn *column)
{
  return !fw_column_numbers (column) || fw_column_type (column) == FW_BOOLEAN;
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
  FwRows *plus_groups = fw_rows_new (cjs->task, cjs->table);
  for (gsize row = 0; row < fw_table_rows (cjs->table); row++)
    if (fw_column_meaning (column, row).plus)
      fw_rows_add (plus_groups, row);
  fw_rows_warn (plus_groups,
                "the covariate '%s' has a plus group, which is taken as an exact value; leave it "
                "out with `sql`",
                fw_column_name (column));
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

/* NULL unless `names` has exactly one column of numbers. `n` gets how many it has. */
static const FwColumn *
only_number_column (const Cjs *cjs, const FwValue *names, guint *n)
{
  g_autoptr (GHashTable) numeric = g_hash_table_new (NULL, NULL);
  const FwColumn *found = NULL;
  for (gsize k = 0; k < fw_value_length (names); k++) {
    const FwColumn *column = fw_table_column (cjs->table, fw_value_text (fw_value_at (names, k)));
    if (!is_two_valued (column) && g_hash_table_add (numeric, (gpointer) column))
      found = column;
  }
  *n = g_hash_table_size (numeric);
  return *n == 1 ? found : NULL;
}

/* A `centre`, or a value to `compare`, in the unit of the column. Either may be NULL. */
static gboolean
read_in_unit (const Effect *effect, const FwValue *value, const FwColumn *column, double *number,
              GError **error)
{
  const char *written = fw_value_unit (value);
  const FwMeaning meaning = fw_column_meaning (column, 0);
  const char *unit = meaning.unit ?: meaning.suffix;
  if (written && !fw_unit_converts (written, unit))
    return fw_fail (error, "effect '%s' has a value in %s, but its `x` is in %s", effect->name,
                    written, unit ?: "no stated unit");
  *number =
    written ? fw_unit_convert (fw_value_number (value), written, unit) : fw_value_number (value);
  return TRUE;
}

gboolean
cjs_read_covariate (const Cjs *cjs, Effect *effect, GError **error)
{
  const FwValue *names = fw_value_get (effect->given, "x");
  const FwValue *compare = fw_value_get (effect->given, "compare");
  guint n_numeric = 0;
  const FwColumn *measured = only_number_column (cjs, names, &n_numeric);
  double centre = NAN, a = NAN, b = NAN;
  if (!read_in_unit (effect, fw_value_get (effect->given, "centre"), measured, &centre, error)
      || !read_in_unit (effect, fw_value_at (compare, 0), measured, &a, error)
      || !read_in_unit (effect, fw_value_at (compare, 1), measured, &b, error))
    return FALSE;

  double *x = effect->x = fw_new (cjs->task, double, cjs->n_animals);
  for (gsize i = 0; i < cjs->n_animals; i++)
    x[i] = 1;
  for (gsize k = 0; k < fw_value_length (names); k++) {
    const FwColumn *column = fw_table_column (cjs->table, fw_value_text (fw_value_at (names, k)));
    if (!(is_two_valued (column) ? multiply_by_sign (cjs, column, x, error)
                                 : multiply_by_centred (cjs, column, centre, x, error)))
      return FALSE;
  }
  if (!isnan (centre) && !measured)
    return fw_fail (error,
                    "effect '%s' has a `centre`, which needs one number column in `x`, not %u",
                    effect->name, n_numeric);

  effect->contrast = compare ? a - b : fw_value_length (names) == 1 && n_numeric == 0 ? 2 : 1;
  const double size = root_mean_square (cjs, x);
  effect->scale = size > 0 ? size : 1;
  return TRUE;
}
