/* From rows of fish, with codes or with counts, to the numbers mature at each length or age. */
#include "ogive.h"

#include <fishway/rows.h>

enum { MOST_CODES_LISTED = 20 };

/* Ignoring case and outer spaces. A column of numbers has lost its spelling, so 1 is also 1.0. */
static gboolean
same_code (const char *a, const char *b)
{
  g_autofree char *first = g_utf8_casefold (a, -1), *second = g_utf8_casefold (b, -1);
  double x = 0, y = 0;
  return g_str_equal (g_strstrip (first), g_strstrip (second))
         || (fw_parse (FW_NUMBER, first, &x) && fw_parse (FW_NUMBER, second, &y) && x == y);
}

static gboolean
is_listed (const char *const *codes, const char *code)
{
  while (*codes && !same_code (*codes, code))
    codes++;
  return *codes != NULL;
}

void
sample_check_codes (FwTask *task)
{
  const char *const *mature = fw_param_texts (task, "mature_codes", NULL);
  for (const char *const *code = fw_param_texts (task, "immature_codes", NULL); *code; code++)
    if (is_listed (mature, *code))
      fw_reject (task, NULL,
                 "the code '%s' is in both `mature_codes` and `immature_codes`; give "
                 "both lists, since each has a default",
                 *code);
}

static gboolean
fail_unknown_code (FwTask *task, const FwTable *fish, gsize row, GError **error)
{
  const FwIndex *codes = fw_table_index (fish, FW_NAMES ("mature"));
  const gsize n = fw_index_groups (codes);
  const char *found = "";
  for (gsize i = 0; i < MIN (n, MOST_CODES_LISTED); i++)
    found = fw_sprintf (task, "%s%s'%s'", found, i ? ", " : "",
                        fw_text (fish, "mature", fw_index_first (codes, i)));
  if (n > MOST_CODES_LISTED)
    found = fw_sprintf (task, "%s and %zu more", found, n - MOST_CODES_LISTED);
  return fw_fail_row (error, fish, row, "mature",
                      "'%s' is in neither `mature_codes` nor `immature_codes`; the codes found are "
                      "%s. Put each in one of those lists, or in `missing` of `read` if it means "
                      "that maturity is not known",
                      fw_text (fish, "mature", row), found);
}

/* The mature fish of each row, from its code. */
static const double *
count_by_code (FwTask *task, const FwTable *fish, GError **error)
{
  const char *const *mature = fw_param_texts (task, "mature_codes", NULL);
  const char *const *immature = fw_param_texts (task, "immature_codes", NULL);
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_strv_builder_addv (builder, (const char **) mature);
  g_strv_builder_addv (builder, (const char **) immature);
  g_auto (GStrv) both = g_strv_builder_end (builder);
  const FwColumn *column =
    fw_column_respell (task, fw_table_column (fish, "mature"), (const char *const *) both);

  double *shares = fw_new (task, double, fw_column_levels (column));
  for (guint32 code = 1; code < fw_column_levels (column); code++) {
    const char *text = fw_column_level (column, code);
    shares[code] = is_listed (mature, text) ? 1 : is_listed (immature, text) ? 0 : (double) NAN;
  }
  const double *counts = fw_numbers (fish, "n");
  double *n_mature = fw_new (task, double, fw_table_rows (fish));
  for (gsize row = 0; row < fw_table_rows (fish); row++) {
    n_mature[row] = shares[fw_column_codes (column)[row]] * (counts ? counts[row] : 1);
    if (isnan (n_mature[row])) {
      fail_unknown_code (task, fish, row, error);
      return NULL;
    }
  }
  return n_mature;
}

static gboolean
check_columns (const FwTable *fish, GError **error)
{
  const gboolean coded = fw_table_column (fish, "mature") != NULL;
  const gboolean counted = fw_table_column (fish, "n_mature") != NULL;
  if (coded && counted)
    return fw_fail (error, "the input has both 'mature' and 'n_mature'; leave one out with `sql`");
  if (counted && !fw_table_column (fish, "n"))
    return fw_fail (error, "the input has a column 'n_mature' but no column 'n', the number of "
                           "fish examined; say which it is with `columns: {n: ...}`");
  g_autoptr (GError) absence = NULL;
  if (!counted && !fw_table_require (fish, "mature", &absence))
    return fw_fail (error,
                    "%s. Say which it is with `columns: {mature: ...}`, or give the counts "
                    "'n' and 'n_mature'",
                    absence->message);
  return TRUE;
}

/* The port keeps rows that lack a length or an age, since only one of those is needed. */
static void
gather_classes (FwTask *task, const FwTable *fish, const char *predictor, const double *n_mature,
                Sample *sample)
{
  const FwColumn *column = fw_table_column (fish, predictor);
  const double *x = fw_column_numbers (column), *counts = fw_numbers (fish, "n");
  const FwIndex *by_x = fw_table_index (fish, FW_NAMES (predictor));
  FwRows *unknown = fw_rows_new (task, fish), *plus = fw_rows_new (task, fish),
         *empty = fw_rows_new (task, fish);
  Class *classes = fw_new (task, Class, fw_index_groups (by_x));
  for (gsize row = 0; row < fw_table_rows (fish); row++) {
    const double n = counts ? counts[row] : 1;
    Class *alike = &classes[fw_index_group_of (by_x, row)];
    if (isnan (x[row]))
      fw_rows_add (unknown, row);
    else if (fw_column_meaning (column, row).plus)
      fw_rows_add (plus, row);
    else if (n == 0)
      fw_rows_add (empty, row);
    else
      *alike = (Class){ x[row], alike->n + n, alike->n_mature + n_mature[row] };
  }
  fw_rows_note (unknown, "skipped %s with no value in column '%s'",
                fw_rows_counted (unknown, "row", "rows"), predictor);
  fw_rows_note (plus, "skipped %s of a plus group, whose true %s is not known",
                fw_rows_counted (plus, "row", "rows"), predictor);
  fw_rows_note (empty, "skipped %s of no fish", fw_rows_counted (empty, "row", "rows"));

  *sample = (Sample){ classes };
  for (gsize i = 0; i < fw_index_groups (by_x); i++) {
    sample->n += classes[i].n;
    sample->n_mature += classes[i].n_mature;
    if (classes[i].n > 0)
      classes[sample->n_classes++] = classes[i];
  }
}

gboolean
sample_read (FwTask *task, const char *predictor, Sample *sample, GError **error)
{
  const FwTable *fish = fw_input (task, "fish");
  if (!check_columns (fish, error))
    return FALSE;
  const gboolean coded = fw_table_column (fish, "mature") != NULL;
  const double *n_mature =
    coded ? count_by_code (task, fish, error) : fw_numbers (fish, "n_mature");
  if (coded && !n_mature)
    return FALSE;
  gather_classes (task, fish, predictor, n_mature, sample);
  return TRUE;
}
