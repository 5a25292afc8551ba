/* Reading a trial's results, with none of the product's own code. */
#include "trial.h"

#include <csv.h>
#include <string.h>

static void
on_cell (void *text, G_GNUC_UNUSED size_t size, void *data)
{
  GPtrArray *rows = data;
  g_ptr_array_add (rows->pdata[rows->len - 1], g_strdup (text));
}

static void
on_row (G_GNUC_UNUSED int terminator, void *rows)
{
  g_ptr_array_add (rows, g_ptr_array_new_with_free_func (g_free));
}

/* Rows of cells, the header first. */
static const GPtrArray *
load_rows (Trial *trial, const char *path)
{
  GPtrArray *rows = g_hash_table_lookup (trial->tables, path);
  if (rows)
    return rows;
  const char *text = trial_read (trial, path);
  if (!text)
    g_error ("there is no %s; the run said:\n%s", path, trial->err);

  rows = g_ptr_array_new_with_free_func ((GDestroyNotify) g_ptr_array_unref);
  on_row (0, rows);
  struct csv_parser parser;
  csv_init (&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_APPEND_NULL);
  g_assert_cmpuint (csv_parse (&parser, text, strlen (text), on_cell, on_row, rows), ==,
                    strlen (text));
  g_assert_cmpint (csv_fini (&parser, on_cell, on_row, rows), ==, 0);
  csv_free (&parser);
  g_ptr_array_remove_index (rows, rows->len - 1);
  g_hash_table_insert (trial->tables, g_strdup (path), rows);
  return rows;
}

static const char *
cell_at (const GPtrArray *rows, guint row, const char *column)
{
  guint position = 0;
  if (!g_ptr_array_find_with_equal_func (rows->pdata[0], column, g_str_equal, &position))
    g_error ("there is no column '%s'", column);
  return ((const GPtrArray *) rows->pdata[row])->pdata[position];
}

static double
to_number (const char *text)
{
  char *end = NULL;
  const double value = g_ascii_strtod (text, &end);
  return *text && !*end ? value : (double) NAN;
}

static gboolean
same (const char *cell, const char *wanted)
{
  return g_str_equal (cell, wanted) || to_number (cell) == to_number (wanted);
}

/* The cells of one column in the rows that match. */
static GPtrArray *
select_cells (Trial *trial, const char *table, const char *where, const char *column)
{
  const GPtrArray *rows = load_rows (trial, trial_printf (trial, "out/%s.csv", table));
  g_auto (GStrv) parts = g_strsplit_set (where, "=;", -1);
  GPtrArray *cells = g_ptr_array_new ();
  for (guint row = 1; row < rows->len; row++) {
    gboolean matches = TRUE;
    for (gsize i = 0; matches && parts[i] && parts[i + 1]; i += 2)
      matches = same (cell_at (rows, row, parts[i]), parts[i + 1]);
    if (matches)
      g_ptr_array_add (cells, column ? (gpointer) cell_at (rows, row, column) : NULL);
  }
  return cells;
}

gsize
trial_count (Trial *trial, const char *table, const char *where)
{
  g_autoptr (GPtrArray) cells = select_cells (trial, table, where, NULL);
  return cells->len;
}

const char *
trial_text (Trial *trial, const char *table, const char *where, const char *column)
{
  g_autoptr (GPtrArray) cells = select_cells (trial, table, where, column);
  if (cells->len != 1)
    g_error ("%u rows of %s match [%s]", cells->len, table, where);
  return trial_printf (trial, "%s", (const char *) cells->pdata[0]);
}

static double
cell_number (const char *text)
{
  if (*text && isnan (to_number (text)))
    g_error ("'%s' is not a number", text);
  return to_number (text);
}

double
trial_number (Trial *trial, const char *table, const char *where, const char *column)
{
  return cell_number (trial_text (trial, table, where, column));
}

double
trial_estimate (Trial *trial, const char *where)
{
  return trial_number (trial, "it/estimates", where, "estimate");
}

const double *
trial_numbers (Trial *trial, const char *table, const char *where, const char *column, gsize *n)
{
  g_autoptr (GPtrArray) cells = select_cells (trial, table, where, column);
  double *numbers = g_new (double, cells->len + 1);
  g_ptr_array_add (trial->memory, numbers);
  for (guint i = 0; i < cells->len; i++)
    numbers[i] = cell_number (cells->pdata[i]);
  *n = cells->len;
  return numbers;
}

/* A tolerance is absolute, a percentage, or empty for an exact match. */
static gboolean
holds (const char *got, const char *expected, const char *tolerance)
{
  if (!*tolerance)
    return same (got, expected);
  const double scale = g_str_has_suffix (tolerance, "%") ? fabs (to_number (expected)) / 100 : 1;
  return fabs (to_number (got) - to_number (expected)) <= scale * g_ascii_strtod (tolerance, NULL);
}

void
assert_expected (Trial *trial, const char *name)
{
  assert_done (trial);
  const GPtrArray *cases =
    load_rows (trial, trial_source (trial, trial_printf (trial, "tests/expected/%s.csv", name)));
  g_autoptr (GString) faults = g_string_new (NULL);
  g_assert_cmpuint (cases->len, >, 1);
  for (guint row = 1; row < cases->len; row++) {
    const char *table = cell_at (cases, row, "table"), *where = cell_at (cases, row, "where");
    const char *column = cell_at (cases, row, "column"),
               *got = trial_text (trial, table, where, column);
    if (!holds (got, cell_at (cases, row, "expected"), cell_at (cases, row, "tolerance")))
      g_string_append_printf (faults, "%s [%s] %s is %s, not %s within %s (%s)\n", table, where,
                              column, got, cell_at (cases, row, "expected"),
                              cell_at (cases, row, "tolerance"), cell_at (cases, row, "source"));
  }
  if (faults->len > 0)
    g_error ("%s", faults->str);
}

void
assert_sampled_well (Trial *trial, const char *stage, double greatest_rhat)
{
  const char *table = trial_printf (trial, "%s/diagnostics", stage);
  gsize n = 0, sampled = 0;
  const double *rhats = trial_numbers (trial, table, "", "rhat", &n);
  const double *errors = trial_numbers (trial, table, "", "gradient_error", &n);
  for (gsize i = 0; i < n; i++) {
    if (isnan (rhats[i]))
      continue; /* a fixed parameter */
    sampled++;
    g_assert_cmpfloat (rhats[i], <=, greatest_rhat);
    g_assert_cmpfloat (errors[i], <, 1e-5);
  }
  g_assert_cmpuint (sampled, >, 0);
}
