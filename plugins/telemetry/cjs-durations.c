/* The input `durations`. It turns a survival into a daily one, and has no part in the fit. */
#include "cjs.h"

#include <fishway/rows.h>

/* Longest over shortest. Calendar months pass as equal. */
static const double most_unequal = 1.15;

/* Takes the column's place with its values as text, spelt as in `codes`. */
static void
respell_as_text (const Cjs *cjs, FwTable *table, const FwColumn *column, const char *const *codes)
{
  g_autoptr (FwColumn) text = fw_column_new (fw_column_name (column), FW_TEXT, NULL);
  fw_column_add_rows (text, column, NULL, fw_table_rows (table));
  fw_table_add_column (table, fw_column_alias (fw_column_respell (cjs->task, text, codes),
                                               fw_column_name (text), NULL));
}

/* The input with the group columns that it has as text, to match whatever types `read` gave the two
 * tables. `shared` gets their names. */
static FwTable *
read_durations (const Cjs *cjs, const char **shared, GError **error)
{
  g_autoptr (FwTable) table = fw_table_copy (fw_input (cjs->task, "durations"));
  respell_as_text (cjs, table, fw_table_column (table, "occasion"), cjs->occasions);
  *shared = "occasion";
  gsize n = 1;
  for (const char **name = cjs->groups; *name; name++) {
    const FwColumn *column = fw_table_column (table, *name);
    if (!column || column == fw_table_column (table, "days"))
      continue;
    for (gsize row = 0; row < fw_table_rows (table); row++)
      if (fw_column_missing (column, row)) {
        fw_fail_row (error, table, row, *name, "the value is missing");
        return NULL;
      }
    respell_as_text (cjs, table, column,
                     fw_column_texts (cjs->task, fw_table_column (cjs->table, *name)));
    shared[n++] = *name;
  }
  return fw_table_check_unique (table, shared, error) ? g_steal_pointer (&table) : NULL;
}

/* -1 if there is none. */
static gssize
find_row (const Cjs *cjs, const FwTable *durations, const char **shared, Place place)
{
  FwCell keys[MOST_KEYS + 1] = { { "occasion", .text = cjs->occasions[place.occasion] } };
  FwFormatted buffers[MOST_KEYS + 1];
  gsize n = 1;
  for (; shared[n]; n++)
    keys[n] =
      (FwCell){ shared[n], .text = fw_column_format (fw_table_column (cjs->table, shared[n]),
                                                     place.row, &buffers[n]) };
  return fw_table_find_cells (durations, keys, n);
}

/* One survival over legs of 10 and 100 days says that fish die ten times as fast on the first. */
static void
warn_of_unequal (const Cjs *cjs, const double *days)
{
  FwRange *spans = fw_new (cjs->task, FwRange, cjs->bases->len);
  for (guint c = 0; c < cjs->cells->len; c++) {
    FwRange *span = &spans[ITEMS (cjs->cells, Cell)[c].base[SURVIVAL]];
    if (!isnan (days[c]))
      *span = (FwRange){ span->last > 0 ? fmin (span->first, days[c]) : days[c],
                         fmax (span->last, days[c]) };
  }
  for (const Term *term = cjs->terms; term < cjs->terms + cjs->n_terms; term++) {
    FwRange widest = { 1, most_unequal };
    const FwRange *found = NULL;
    for (guint b = UNSEEN + 1; b < cjs->bases->len; b++)
      if (ITEMS (cjs->coefficients, Coefficient)[ITEMS (cjs->bases, Base)[b].level].term == term
          && spans[b].last * widest.first > widest.last * spans[b].first) {
        found = &spans[b];
        widest = *found;
      }
    if (found && term->prior.family != FW_PRIOR_FIXED)
      fw_warn (cjs->task,
               "term '%s' has one survival for durations of %g to %g days, so its daily_survival "
               "differs only because they do; add `occasion`, or the column by which they differ, "
               "to its `per`",
               term->name, found->first, found->last);
  }
}

gboolean
cjs_find_days (const Cjs *cjs, double *days, GError **error)
{
  for (guint c = 0; c < cjs->cells->len; c++)
    days[c] = NAN;
  if (!fw_input (cjs->task, "durations"))
    return TRUE;
  const char *shared[MOST_KEYS + 2] = { NULL };
  g_autoptr (FwTable) durations = read_durations (cjs, shared, error);
  if (!durations)
    return FALSE;

  gboolean *used = fw_new (cjs->task, gboolean, fw_table_rows (durations));
  for (guint c = 0; c < cjs->cells->len; c++) {
    const gssize row = find_row (cjs, durations, shared, ITEMS (cjs->cells, Cell)[c].place);
    days[c] = fw_number (durations, "days", row);
    if (row >= 0)
      used[row] = TRUE;
  }
  FwRows *unused = fw_rows_new (cjs->task, durations);
  for (gsize row = 0; row < fw_table_rows (durations); row++)
    if (!used[row])
      fw_rows_add (unused, row);
  if (fw_rows_count (unused) == fw_table_rows (durations))
    fw_warn (cjs->task,
             "no row of `durations` matches a group and occasion, so there is no daily_survival");
  else
    fw_rows_note (unused, "left out %s of `durations`, for no group and occasion at risk",
                  fw_rows_counted (unused, "row", "rows"));
  warn_of_unequal (cjs, days);
  return TRUE;
}
