/* Ages such as 10+. At the top of its series that is a plus group: 10 and all above. But a salmon
 * parr of age 1+ is in its second summer, and 0+, 1+, 2+ are true ages. */
#include "typing/column.h"

#include <string.h>

enum { MOST_DIGITS = 6, MOST_KEYS_TRIED = 20 };

typedef struct {
  double value; /* or NaN */
  gboolean plus;
} Age;

gboolean
parse_plus (const char *text, double *value)
{
  const gsize digits = strspn (text, G_CSET_DIGITS);
  const char *sign = text + digits + space_size (text + digits);
  if (digits == 0 || digits > MOST_DIGITS || !g_str_equal (sign, "+"))
    return FALSE;
  *value = (double) g_ascii_strtoll (text, NULL, 10);
  return TRUE;
}

/* The ages in a text column of whole numbers, of which one at least has a plus; or NULL. */
static Age *
ages_in_text (const FwColumn *column)
{
  g_autoptr (GArray) levels = g_array_new (FALSE, FALSE, sizeof (Age));
  gboolean any = FALSE;
  for (guint32 code = 0; code < fw_column_levels (column); code++) {
    const char *text = code ? fw_column_level (column, code) : "";
    Age age = { NAN };
    age.plus = parse_plus (text, &age.value);
    const gboolean code_like = text[0] == '0' && is_digit (text[1]);
    if (code_like
        || !(age.plus || is_missing_word (text) || fw_parse (FW_INTEGER, text, &age.value)))
      return NULL;
    any |= age.plus;
    g_array_append_val (levels, age);
  }
  Age *ages = any ? g_new0 (Age, fw_column_rows (column)) : NULL;
  for (gsize row = 0; any && row < fw_column_rows (column); row++)
    ages[row] = g_array_index (levels, Age, fw_column_codes (column)[row]);
  return ages;
}

static Age *
ages_in_numbers (const FwColumn *column, const GArray *plus_rows)
{
  Age *ages = g_new0 (Age, fw_column_rows (column));
  for (gsize row = 0; row < fw_column_rows (column); row++)
    ages[row].value = fw_column_numbers (column)[row];
  for (guint i = 0; i < plus_rows->len; i++)
    ages[g_array_index (plus_rows, gsize, i)].plus = TRUE;
  return ages;
}

/* Whether a series has no plus, or one plus age with true ages below it and none above. `rows` may
 * be NULL for the first `n`. */
static gboolean
is_topped (const Age *ages, const gsize *rows, gsize n)
{
  double plus = NAN, oldest = NAN;
  for (gsize i = 0; i < n; i++) {
    const Age age = ages[rows ? rows[i] : i];
    if (age.plus && !isnan (plus) && age.value != plus)
      return FALSE;
    plus = age.plus ? age.value : plus;
    oldest = age.plus ? oldest : fmax (oldest, age.value);
  }
  return isnan (plus) || oldest < plus;
}

/* Series that follow one another, each from its youngest age. */
static gboolean
tops_each_run (const Age *ages, gsize n)
{
  for (gsize start = 0, row = 1; row <= n; row++)
    if (row == n || ages[row].value < ages[row - 1].value) {
      if (!is_topped (ages + start, NULL, row - start))
        return FALSE;
      start = row;
    }
  return TRUE;
}

static gboolean
tops_each_group (const Age *ages, const FwTable *table, const char *key)
{
  const FwIndex *index = fw_table_index (table, FW_NAMES (key));
  for (gsize group = 0, n = 0; group < fw_index_groups (index); group++) {
    const gsize *rows = fw_index_rows (index, group, &n);
    if (!is_topped (ages, rows, n))
      return FALSE;
  }
  return TRUE;
}

/* The plus age may differ between years or rivers, whose column is not known. */
static gboolean
tops_each_series (const Age *ages, const FwTable *table, const FwColumn *own)
{
  const gsize n = fw_table_rows (table);
  if (is_topped (ages, NULL, n) || tops_each_run (ages, n))
    return TRUE;
  for (gsize i = 0; i < MIN (fw_table_width (table), MOST_KEYS_TRIED); i++) {
    const FwColumn *key = fw_table_column_at (table, i);
    if (key != own && fw_column_type (key) != FW_NUMBER
        && tops_each_group (ages, table, fw_column_name (key)))
      return TRUE;
  }
  return FALSE;
}

/* No age is without a plus, or the youngest has one. */
static gboolean
are_age_classes (const Age *ages, gsize n)
{
  double youngest[2] = { INFINITY, INFINITY };
  for (gsize row = 0; row < n; row++)
    youngest[ages[row].plus] = fmin (youngest[ages[row].plus], ages[row].value);
  return youngest[TRUE] <= youngest[FALSE];
}

static FwColumn *
column_of_ages (const FwColumn *old, FwType type, const Age *ages, gboolean marked)
{
  FwColumn *column = fw_column_new (fw_column_name (old), type, fw_column_unit (old));
  FwMeaning meaning = fw_column_unit (old) ? (FwMeaning){ 0 } : fw_column_meaning (old, 0);
  for (gsize row = 0; row < fw_column_rows (old); row++) {
    fw_column_add_number (column, ages[row].value);
    meaning.plus = marked && ages[row].plus;
    fw_column_set_meaning (column, row, 1, meaning);
  }
  return column;
}

void
read_plus_groups (const Reader *reader, const Column *column, FwTable *table, gsize position)
{
  const FwColumn *old = fw_table_column_at (table, position);
  gboolean text = fw_column_type (old) == FW_TEXT && !column->declared;
  for (guint i = 0; i < column->parts->len; i++)
    text &= !((const Part *) column->parts->pdata[i])->converted;
  g_autofree Age *ages = text                         ? ages_in_text (old)
                         : column->plus_rows->len > 0 ? ages_in_numbers (old, column->plus_rows)
                                                      : NULL;
  if (!ages)
    return;
  gsize row = 0;
  while (!ages[row].plus)
    row++;
  const gboolean classes = are_age_classes (ages, reader->rows);
  const gboolean marked = !classes && (!text || tops_each_series (ages, table, old));
  const char *reading =
    marked  ? "is a plus group, and not a true age"
    : !text ? "is read as an age class, and not as a plus group"
    : classes
      ? "looks like an age class, so the column is text; as integer in `types` it has true ages"
      : "is not the greatest of its series, so the column is text; as integer in `types` each + is "
        "a plus group";
  remarks_add (reader->remarks, NOTE, file_of_row (reader, row)->input->name,
               (gsize) fw_column_numbers (reader->lines)[row], 1, "column '%s': %g+ %s",
               column->name, ages[row].value, reading);
  if (marked || !text)
    fw_table_add_column (
      table, column_of_ages (old, text ? FW_INTEGER : fw_column_type (old), ages, marked));
}
