/* Rows grouped by key. Each key column is turned into ranks, and the rows are put in order by a
 * stable counting sort on each, last column first: linear in the rows, given few distinct keys. */
#include "base/names.h"
#include "table/private.h"

#include <string.h>

enum { MOST_KEYS_IN_A_LOOKUP = 32 };

struct FwIndex {
  GPtrArray *columns; /* borrowed from the table */
  gsize groups;
  gsize *order;    /* the rows, group by group */
  gsize *starts;   /* where each group starts in `order`, and where the last ends */
  gsize *group_of; /* for each row */
};

void
index_free (gpointer pointer)
{
  FwIndex *index = pointer;
  g_ptr_array_unref (index->columns);
  g_free (index->order);
  g_free (index->starts);
  g_free (index->group_of);
  g_free (index);
}

static int
compare_cells (FwType type, FwCell a, FwCell b)
{
  if (type == FW_TEXT)
    return a.text && b.text ? strcmp (a.text, b.text) : !a.text - !b.text;
  if (isnan (a.number) || isnan (b.number))
    return !!isnan (a.number) - !!isnan (b.number);
  return (a.number > b.number) - (a.number < b.number);
}

static int
compare_rows (gconstpointer a, gconstpointer b, gpointer column)
{
  return compare_cells (fw_column_type (column), fw_column_cell (column, *(const gsize *) a),
                        fw_column_cell (column, *(const gsize *) b));
}

static guint
hash_number (gconstpointer number)
{
  return (guint) XXH3_64bits (number, sizeof (double));
}

/* Numbers the distinct values in order of appearance, and lists the row where each first stands. */
static void
number_values (const FwColumn *column, guint32 *codes, GArray *firsts)
{
  const double *numbers = column->type == FW_TEXT ? NULL : fw_column_numbers (column);
  /* Keys are compared as bits, so that NaN equals itself. */
  g_autoptr (GHashTable) seen = g_hash_table_new (hash_number, g_int64_equal);
  g_autofree guint32 *by_level = numbers ? NULL : g_new0 (guint32, fw_column_levels (column));
  const guint32 *levels = numbers ? NULL : fw_column_codes (column);

  for (gsize row = 0; row < fw_column_rows (column); row++) {
    if (numbers && row > 0 && numbers[row] == numbers[row - 1]) {
      codes[row] = codes[row - 1];
      continue;
    }
    guint32 from_one = numbers ? GPOINTER_TO_UINT (g_hash_table_lookup (seen, &numbers[row]))
                               : by_level[levels[row]];
    if (!from_one) {
      from_one = g_array_append_val (firsts, row)->len;
      if (numbers)
        g_hash_table_insert (seen, (gpointer) &numbers[row], GUINT_TO_POINTER (from_one));
      else
        by_level[levels[row]] = from_one;
    }
    codes[row] = from_one - 1;
  }
}

/* For each row, how many distinct values of the column sort before its own. */
static guint32 *
rank_values (const FwColumn *column, gsize *distinct)
{
  guint32 *ranks = g_new0 (guint32, fw_column_rows (column) + 1);
  g_autoptr (GArray) firsts = g_array_new (FALSE, FALSE, sizeof (gsize));
  number_values (column, ranks, firsts);
  g_array_sort_with_data (firsts, compare_rows, (gpointer) column);

  g_autofree guint32 *rank_of_code = g_new0 (guint32, firsts->len + 1);
  for (guint rank = 0; rank < firsts->len; rank++)
    rank_of_code[ranks[g_array_index (firsts, gsize, rank)]] = rank;
  for (gsize row = 0; row < fw_column_rows (column); row++)
    ranks[row] = rank_of_code[ranks[row]];
  *distinct = firsts->len;
  return ranks;
}

/* Makes `column` the leading key of an index that is already in order of the keys after it. */
static void
prepend_key (FwIndex *index, const FwColumn *column)
{
  const gsize rows = fw_column_rows (column);
  gsize distinct = 0;
  g_autofree guint32 *ranks = rank_values (column, &distinct);
  g_autofree gsize *next = g_new0 (gsize, distinct + 1);
  for (gsize row = 0; row < rows; row++)
    next[ranks[row] + 1]++;
  for (gsize rank = 1; rank < distinct; rank++)
    next[rank] += next[rank - 1];

  g_autofree gsize *before = index->order;
  index->order = g_new0 (gsize, rows + 1);
  for (gsize i = 0; i < rows; i++)
    index->order[next[ranks[before[i]]]++] = before[i];

  gsize last_group = 0;
  index->groups = 0;
  for (gsize i = 0; i < rows; i++) {
    const gsize row = index->order[i];
    if (i == 0 || ranks[row] != ranks[index->order[i - 1]] || index->group_of[row] != last_group)
      index->groups++;
    last_group = index->group_of[row];
    index->group_of[row] = index->groups - 1;
  }
}

static FwIndex *
index_new (const FwTable *table, const char *const *names)
{
  const gsize rows = table->rows;
  FwIndex *index = g_new0 (FwIndex, 1);
  index->columns = g_ptr_array_new ();
  index->groups = rows > 0;
  index->group_of = g_new0 (gsize, rows + 1);
  index->order = g_new0 (gsize, rows + 1);
  for (gsize row = 0; row < rows; row++)
    index->order[row] = row;

  for (gsize i = names_count (names); i-- > 0;) {
    const FwColumn *column = fw_table_column (table, names[i]);
    if (!column)
      g_error ("there is no column '%s' to index", names[i]);
    g_ptr_array_insert (index->columns, 0, (gpointer) column);
    prepend_key (index, column);
  }

  index->starts = g_new0 (gsize, index->groups + 1);
  for (gsize i = 0; i < rows; i++)
    index->starts[index->group_of[index->order[i]] + 1] = i + 1;
  return index;
}

const FwIndex *
fw_table_index (const FwTable *table, const char *const *names)
{
  const gsize n = names_count (names);
  for (guint i = 0; i < table->indexes->len; i++) {
    const FwIndex *index = table->indexes->pdata[i];
    gboolean same = index->columns->len == n;
    for (gsize k = 0; same && k < n; k++)
      same = index->columns->pdata[k] == fw_table_column (table, names[k]);
    if (same)
      return index;
  }
  FwIndex *index = index_new (table, names);
  g_ptr_array_add (table->indexes, index);
  return index;
}

gsize
fw_index_groups (const FwIndex *index)
{
  return index->groups;
}

const gsize *
fw_index_rows (const FwIndex *index, gsize group, gsize *n)
{
  g_assert (group < index->groups);
  *n = index->starts[group + 1] - index->starts[group];
  return &index->order[index->starts[group]];
}

gsize
fw_index_first (const FwIndex *index, gsize group)
{
  gsize n = 0;
  return *fw_index_rows (index, group, &n);
}

gsize
fw_index_group_of (const FwIndex *index, gsize row)
{
  g_assert (row < index->starts[index->groups]);
  return index->group_of[row];
}

gssize
fw_index_find (const FwIndex *index, const FwCell *keys, gsize n)
{
  g_assert (n == index->columns->len);
  for (gsize low = 0, high = index->groups; low < high;) {
    const gsize middle = low + (high - low) / 2;
    const gsize row = fw_index_first (index, middle);
    int order = 0;
    for (gsize k = 0; order == 0 && k < n; k++) {
      const FwColumn *column = index->columns->pdata[k];
      order = compare_cells (column->type, keys[k], fw_column_cell (column, row));
    }
    if (order == 0)
      return (gssize) middle;
    if (order < 0)
      high = middle;
    else
      low = middle + 1;
  }
  return -1;
}

gssize
fw_table_find_cells (const FwTable *table, const FwCell *keys, gsize n)
{
  if (!table)
    return -1;
  const char *names[MOST_KEYS_IN_A_LOOKUP + 1] = { NULL };
  g_assert (n <= MOST_KEYS_IN_A_LOOKUP);
  for (gsize k = 0; k < n; k++)
    names[k] = keys[k].name;
  const FwIndex *index = fw_table_index (table, names);
  const gssize group = fw_index_find (index, keys, n);
  return group < 0 ? -1 : (gssize) fw_index_first (index, group);
}

double
fw_table_lookup_cells (const FwTable *table, const char *name, const FwCell *keys, gsize n)
{
  const double *numbers = fw_numbers (table, name);
  const gssize row = numbers ? fw_table_find_cells (table, keys, n) : -1;
  return row < 0 ? (double) NAN : numbers[row];
}

gboolean
fw_table_check_unique (const FwTable *table, const char *const *names, GError **error)
{
  g_autoptr (GPtrArray) present = table_present (table, names);
  if (present->len == 0)
    return TRUE;

  const FwIndex *index = fw_table_index (table, NAMES (present));
  for (gsize row = 0; index->groups < table->rows && row < table->rows; row++) {
    const gsize first = fw_index_first (index, index->group_of[row]);
    if (first == row)
      continue;
    g_autofree char *keys = table_describe_keys (table, row, NAMES (present));
    g_autofree char *where = fw_table_where (table, first);
    return fw_fail_row (
      error, table, row, NULL,
      "%s is repeated, first at %s; if the table holds several groups, name their keys in `by`",
      keys, where);
  }
  return TRUE;
}
