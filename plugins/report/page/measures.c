/* Which numbers of a stage are compared, and where each scenario has them. */
#include "cells.h"
#include "page/comparison.h"

#include <string.h>

/* Estimates */

gboolean
holds_estimates (const FwTable *table)
{
  const FwColumn *quantity = fw_table_column (table, "quantity");
  return quantity && fw_column_type (quantity) == FW_TEXT && fw_numbers (table, "estimate");
}

/* "spawners (point=bmsy40)": the quantity, and what the columns before it add to the keys. */
static const char *
estimate_id (FwTask *task, const Part *part, gsize i)
{
  g_autoptr (GString) keys = g_string_new (NULL);
  const FwTable *table = part->rows.table;
  FwFormatted buffer;
  for (gsize k = 0; fw_table_column_at (table, k) != fw_table_column (table, "quantity"); k++) {
    const FwColumn *column = fw_table_column_at (table, k);
    if (!fw_column_missing (column, part->rows.rows[i])
        && !g_strv_contains (keys_of (part->stage), fw_column_name (column)))
      fw_label_add (keys, fw_column_name (column),
                    fw_column_format (column, part->rows.rows[i], &buffer));
  }
  const char *quantity = rows_text (part->rows, "quantity", i);
  return keys->len ? fw_sprintf (task, "%s (%s)", quantity, keys->str) : quantity;
}

static FwEstimate
read_estimate (const FwTable *table, gsize row)
{
  return (FwEstimate){ .estimate = fw_number (table, "estimate", row),
                       .lower = fw_number (table, "lower", row),
                       .upper = fw_number (table, "upper", row) };
}

static const char *
read_unit (const FwTable *table, gsize row)
{
  const char *unit = fw_column_meaning (fw_table_column (table, "estimate"), row).unit;
  return unit ? unit : "";
}

/* Where the text has the number, as a finding would write it; or NULL. */
static const char *
find_number (FwTask *task, const char *text, double number, const char *unit)
{
  const char *word =
    fw_sprintf (task, " %s%s", fw_format_rounded (number, 3).text, *unit == '%' ? "%" : "");
  for (const char *at = text; isfinite (number) && (at = strstr (at, word)); at++) {
    const char *end = at + strlen (word);
    if (!*end || *end == ' '
        || (*end != '%' && !g_ascii_isdigit (*end) && !g_ascii_isdigit (end[1])))
      return at;
  }
  return NULL;
}

/* The estimates that matter are those that the finding quotes. Failing any, and a verdict, they are
 * the first of those that stand alone, with no age or year. */
void
choose_measures (FwTask *task, const Part *part, const char *findings, gboolean only_quoted,
                 Comparison *comparison)
{
  const FwTable *table = part->rows.table;
  g_autoptr (GHashTable) quotes = g_hash_table_new (NULL, NULL);
  for (int quoted = TRUE; quoted >= only_quoted && comparison->n_measures == 0; quoted--)
    for (gsize i = 0; i < part->rows.n && comparison->n_measures < MOST_QUANTITIES; i++) {
      const double estimate = fw_number (table, "estimate", part->rows.rows[i]);
      const char *unit = read_unit (table, part->rows.rows[i]);
      const char *quote = quoted ? find_number (task, findings, estimate, unit) : NULL;
      if (quoted ? !quote || !g_hash_table_add (quotes, (gpointer) quote) : isnan (estimate))
        continue;
      const char *id = estimate_id (task, part, i);
      if (quoted || g_str_equal (id, rows_text (part->rows, "quantity", i)))
        comparison->measures[comparison->n_measures++] = (Measure){ id, unit, id };
    }
}

FwEstimate
find_estimate (FwTask *task, const Part *part, const Measure *measure)
{
  for (gsize i = 0; measure->id && i < part->rows.n; i++)
    if (g_str_has_prefix (measure->id, rows_text (part->rows, "quantity", i))
        && g_str_equal (estimate_id (task, part, i), measure->id)
        && g_str_equal (read_unit (part->rows.table, part->rows.rows[i]), measure->unit))
      return read_estimate (part->rows.table, part->rows.rows[i]);
  return fw_point (NAN);
}

/* The measure as the stage before a pick knows it, if it was taken over unchanged. A round number
 * might be equal by chance. */
const char *
find_origin (FwTask *task, const Part *origin, FwEstimate value)
{
  for (gsize i = 0; i < origin->rows.n; i++) {
    const FwEstimate theirs = read_estimate (origin->rows.table, origin->rows.rows[i]);
    if (fabs (theirs.estimate - value.estimate) <= 1e-12 * fabs (value.estimate)
        && (value.estimate != round (value.estimate) || theirs.lower == value.lower))
      return estimate_id (task, origin, i);
  }
  return NULL;
}

/* Verdicts */

typedef struct {
  Rows rows;
  const char *column;
  const char *when; /* the table's own first column, such as the year */
} Verdicts;

static Verdicts
find_verdicts (const Page *page, const Part *part)
{
  const Rows columns = rows_about (page, ".columns", part->stage);
  gsize i = 0, first = 0;
  for (; i < columns.n; i++) {
    if (!g_str_equal (rows_text (columns, "output", i), rows_text (columns, "output", first)))
      first = i;
    if (fw_number (columns.table, "verdict", columns.rows[i]) > 0)
      break;
  }
  const FwTable *table =
    i < columns.n ? stage_output (page, part->stage, rows_text (columns, "output", i)) : NULL;
  if (!has_keys (table, part->stage)
      || !fw_table_column (table, rows_text (columns, "column", first)))
    return (Verdicts){ 0 };
  const guint n = part->stage->keys->len - 1;
  FwCell *keys = fw_new (page->task, FwCell, n + 1);
  for (guint k = 0; k < n; k++)
    keys[k] = fw_column_cell (fw_table_column (part->rows.table, keys_of (part->stage)[k]),
                              *part->rows.rows);
  const FwIndex *index = fw_table_index (table, keys_of (part->stage));
  const gssize group = fw_index_find (index, keys, n);
  Verdicts verdicts = { { table },
                        rows_text (columns, "column", i),
                        rows_text (columns, "column", first) };
  if (group >= 0)
    verdicts.rows.rows = fw_index_rows (index, group, &verdicts.rows.n);
  return verdicts;
}

/* The last verdict is the one that is compared. */
void
choose_verdict (const Page *page, const Part *part, Comparison *comparison)
{
  const Verdicts verdicts = find_verdicts (page, part);
  const FwTable *table = verdicts.rows.table;
  gsize n = verdicts.rows.n;
  while (n > 0 && !*rows_text (verdicts.rows, verdicts.column, n - 1))
    n--;
  if (n == 0)
    return;
  const gsize row = verdicts.rows.rows[n - 1];
  comparison->verdict = verdicts.column;
  comparison->when = cell_text (page->task, fw_table_column (table, verdicts.when), row);
  if (fw_numbers (table, "estimate"))
    comparison->measures[comparison->n_measures++] =
      (Measure){ fw_sprintf (page->task, "estimate for %s", comparison->when),
                 read_unit (table, row) };
  for (gsize k = 0; k < fw_table_width (table) && comparison->n_chances < MOST_CHANCES; k++) {
    const char *name = fw_column_name (fw_table_column_at (table, k));
    if (is_probability (name) && !isnan (fw_number (table, name, row)))
      comparison->chances[comparison->n_chances++] = name;
  }
}

void
read_verdict (const Page *page, const Part *part, const Comparison *comparison, Scenario *scenario)
{
  const Verdicts verdicts = find_verdicts (page, part);
  const FwTable *table = verdicts.rows.table;
  for (gsize i = 0; i < verdicts.rows.n; i++) {
    const gsize row = verdicts.rows.rows[i];
    if (!g_str_equal (cell_text (page->task, fw_table_column (table, verdicts.when), row),
                      comparison->when))
      continue;
    scenario->verdict = fw_text (table, verdicts.column, row);
    for (guint k = 0; k < comparison->n_measures; k++)
      if (!comparison->measures[k].id
          && g_str_equal (read_unit (table, row), comparison->measures[k].unit))
        scenario->values[k] = read_estimate (table, row);
    for (guint k = 0; k < comparison->n_chances; k++)
      scenario->chances[k] = fw_number (table, comparison->chances[k], row);
  }
}

gboolean
has_verdicts (const Page *page, const Part *part)
{
  return find_verdicts (page, part).column != NULL;
}
