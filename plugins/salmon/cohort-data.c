/* From rows by calendar year to each river's cohorts. */
#include "salmon-cohort.h"

const char *const cohort_series_names[] = { "fry", "small_parr", "large_parr", "returns_1sw",
                                            "returns_2sw" };

/* Every year of the span has parameters, so a mistyped year would make a vast model. */
enum { MOST_COHORTS = 300, FEWEST_FOR_SIGMA = 3 };
/* An sd of the log beyond this is no survey at all, and most likely a percentage. */
static const double greatest_cv = 3;

/* The rows of one river, in order of year. */
typedef struct {
  const FwTable *table;
  const gsize *rows;
  gsize n;
} Rows;

static double
cell (Rows rows, const char *column, gsize i)
{
  return fw_numbers (rows.table, column)[rows.rows[i]];
}

static gsize
count_values (Rows rows)
{
  gsize count = 0;
  for (int s = 0; s < SERIES; s++)
    for (gsize i = 0; i < rows.n; i++)
      count += !isnan (cell (rows, cohort_series_names[s], i));
  return count;
}

static gboolean
check_positive (const FwTable *abundance, GError **error)
{
  for (int s = 0; s < SERIES; s++) {
    const double *values = fw_numbers (abundance, cohort_series_names[s]);
    for (gsize row = 0; row < fw_table_rows (abundance); row++)
      if (values[row] <= 0)
        return fw_fail_row (error, abundance, row, cohort_series_names[s],
                            "must be above 0, not %g%s", values[row],
                            values[row] == 0 ? ": a zero has no log; leave it empty" : "");
  }
  return TRUE;
}

static gboolean
find_span (Rows rows, River *river, GError **error)
{
  gsize first = 0, last = 0, count = 0;
  for (gsize i = 0; i < rows.n; i++)
    if (!isnan (cell (rows, "fry", i))) {
      first = count++ ? first : i;
      last = i;
    }
  if (count < 2)
    return fw_fail (error, "river '%s' needs at least 2 values of 'fry', and has %zu", river->name,
                    count);

  river->first_year = cell (rows, "year", first);
  const double last_year = cell (rows, "year", last);
  if (last_year - river->first_year >= MOST_COHORTS)
    return fw_fail_row (error, rows.table, rows.rows[last], "year",
                        "the fry of river '%s' run from %.0f to %.0f, which is over %d years",
                        river->name, river->first_year, last_year, MOST_COHORTS);
  river->n_cohorts = (gsize) (last_year - river->first_year) + 1;
  return TRUE;
}

static void
fill_cohorts (FwTask *task, Rows rows, River *river)
{
  river->cohorts = fw_new (task, Cohort, river->n_cohorts);
  gsize used = 0;
  for (int s = 0; s < SERIES; s++) {
    for (gsize c = 0; c < river->n_cohorts; c++) {
      const gsize row = river->cohorts[c].rows[s] = fw_table_find (
        rows.table, { "river", .text = river->name }, { "year", river->first_year + c + s });
      const double value = fw_number (rows.table, cohort_series_names[s], row);
      const gboolean usable = !isnan (value) && (c > 0 || s < RETURNS_1SW);
      river->cohorts[c].logs[s] = usable ? log (value) : (double) NAN;
      river->n_observed[s] += usable;
    }
    used += river->n_observed[s];
  }

  const gsize unused = count_values (rows) - used;
  if (unused > 0)
    fw_note (
      task,
      "river '%s': %zu %s not used, being outside the years that the fry of %.0f to %.0f lead to",
      river->name, unused, unused == 1 ? "value is" : "values are", river->first_year,
      river->first_year + river->n_cohorts - 1);
}

static void
warn_of_thin_data (FwTask *task, const River *river)
{
  for (int s = SMALL_PARR; s < SERIES; s++)
    if (river->n_observed[s] < FEWEST_FOR_SIGMA
        && fw_priors_get (task, "sigma").family != FW_PRIOR_FIXED)
      fw_warn (
        task,
        "river '%s' has fewer than %d usable values of '%s' (%zu), so its sigma rests on the prior",
        river->name, FEWEST_FOR_SIGMA, cohort_series_names[s], river->n_observed[s]);

  g_autoptr (GString) years = g_string_new (NULL);
  for (gsize c = 0; c < river->n_cohorts; c++) {
    const double *logs = river->cohorts[c].logs;
    if (isnan (logs[FRY]) && isnan (logs[SMALL_PARR]) && isnan (logs[LARGE_PARR]))
      g_string_append_printf (years, "%s%.0f", years->len ? ", " : "", river->first_year + c);
  }
  if (years->len > 0)
    fw_warn (task,
             "river '%s': the fry of %s were never surveyed, as fry or as parr, so their smolts "
             "and marine survival rest on the priors",
             river->name, years->str);
}

static gboolean
read_river (FwTask *task, Rows rows, River *river, GError **error)
{
  if (!find_span (rows, river, error))
    return FALSE;
  fill_cohorts (task, rows, river);
  if (river->n_observed[RETURNS_1SW] + river->n_observed[RETURNS_2SW] == 0) {
    const double first = river->first_year + 1 + RETURNS_1SW, last = first + river->n_cohorts - 2;
    return fw_fail (error,
                    "river '%s' has no usable return: its fry lead to 'returns_1sw' in %.0f to "
                    "%.0f, and 'returns_2sw' a year later",
                    river->name, first, last);
  }
  warn_of_thin_data (task, river);
  return TRUE;
}

gboolean
cohort_read (FwTask *task, Cohorts *model, GError **error)
{
  const FwTable *abundance = fw_input (task, "abundance"), *rivers = fw_input (task, "rivers");
  const FwIndex *index = fw_table_index (abundance, FW_NAMES ("river"));
  if (!check_positive (abundance, error))
    return FALSE;

  model->abundance = abundance;
  model->rivers = fw_new (task, River, fw_table_rows (rivers));
  for (gsize r = 0; r < fw_table_rows (rivers); r++) {
    const char *name = fw_text (rivers, "river", r);
    const gssize group = fw_index_find (index, FW_CELLS ({ "river", .text = name }));
    Rows rows = { abundance };
    if (group >= 0)
      rows.rows = fw_index_rows (index, group, &rows.n);
    if (count_values (rows) == 0) {
      fw_note (task, "river '%s' has no data, and is left out", name);
      continue;
    }
    River *river = &model->rivers[model->n_rivers++];
    *river = (River){ name, fw_numbers (rivers, "habitat")[r], fw_numbers (rivers, "fry_cv")[r] };
    if (river->fry_cv > greatest_cv)
      fw_warn (task,
               "river '%s' has a 'fry_cv' of %g; if that is a percentage, head it 'fry_cv (%%)'",
               name, river->fry_cv);
    if (!read_river (task, rows, river, error))
      return FALSE;
  }
  return model->n_rivers > 0 || fw_fail (error, "the input 'abundance' has no values");
}
