/* Rows grouped by key. Each key column is turned into ranks, and the rows are put in order by a
 * stable counting sort on each, last column first: linear in the rows, given few distinct keys.
 * Rows that are in order already, as draws are, need no sort. */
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
  const FwColumn *key = column;
  const gsize first = *(const gsize *) a, second = *(const gsize *) b;
  if (key->type == FW_TEXT)
    return compare_cells (FW_TEXT, fw_column_cell (key, first), fw_column_cell (key, second));
  const double *numbers = key->cells->data;
  return compare_cells (FW_NUMBER, (FwCell){ .number = numbers[first] },
                        (FwCell){ .number = numbers[second] });
}

/* A hash table of distinct cells. A slot holds a position in `firsts`, from 1. */
typedef struct {
  const FwColumn *column;
  GArray *firsts; /* the row where each first stands */
  guint32 *slots;
  int bits;
} Distinct;

/* As bits, so that NaN equals itself. */
static inline guint64
cell_bits (const FwColumn *column, gsize row)
{
  if (column->type == FW_TEXT)
    return ((const guint32 *) column->cells->data)[row];
  guint64 bits = 0;
  memcpy (&bits, (const double *) column->cells->data + row, sizeof bits);
  return bits;
}

static inline guint32 *
find_slot (const Distinct *seen, gsize row)
{
  const guint64 bits = cell_bits (seen->column, row);
  const gsize last = ((gsize) 1 << seen->bits) - 1;
  gsize at = (bits ^ bits >> 32) * G_GUINT64_CONSTANT (0x9e3779b97f4a7c15) >> (64 - seen->bits);
  while (seen->slots[at]
         && cell_bits (seen->column, g_array_index (seen->firsts, gsize, seen->slots[at] - 1))
              != bits)
    at = (at + 1) & last;
  return &seen->slots[at];
}

static void
make_slots (Distinct *seen, int bits)
{
  g_free (seen->slots);
  seen->slots = g_new0 (guint32, (gsize) 1 << bits);
  seen->bits = bits;
  for (guint i = 0; i < seen->firsts->len; i++)
    *find_slot (seen, g_array_index (seen->firsts, gsize, i)) = i + 1;
}

/* Numbers the distinct values in order of appearance, and lists the row where each first stands. */
static void
number_values (const FwColumn *column, guint32 *codes, GArray *firsts)
{
  enum { FIRST_BITS = 7 };
  Distinct seen = { column, firsts };
  make_slots (&seen, FIRST_BITS);
  for (gsize row = 0, rows = fw_column_rows (column); row < rows; row++) {
    guint32 *slot = find_slot (&seen, row);
    if (!*slot)
      *slot = g_array_append_vals (firsts, &(gsize){ row }, 1)->len;
    codes[row] = *slot - 1;
    if (firsts->len >> (seen.bits - 1))
      make_slots (&seen, seen.bits + 2);
  }
  g_free (seen.slots);
}

/* For each row, how many distinct values of the column sort before its own. */
static guint32 *
rank_values (const FwColumn *column, gsize *distinct)
{
  const gsize rows = fw_column_rows (column);
  guint32 *ranks = g_new0 (guint32, rows + 1);
  g_autoptr (GArray) firsts = g_array_new (FALSE, FALSE, sizeof (gsize));
  number_values (column, ranks, firsts);
  g_array_sort_with_data (firsts, compare_rows, (gpointer) column);

  g_autofree guint32 *rank_of_code = g_new0 (guint32, firsts->len + 1);
  for (guint rank = 0; rank < firsts->len; rank++)
    rank_of_code[ranks[g_array_index (firsts, gsize, rank)]] = rank;
  for (gsize row = 0; row < rows; row++)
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
}

/* The first key in which two rows differ, or NULL. */
static inline const FwColumn *
first_difference (const FwIndex *index, gsize a, gsize b)
{
  for (guint k = 0; k < index->columns->len; k++)
    if (cell_bits (index->columns->pdata[k], a) != cell_bits (index->columns->pdata[k], b))
      return index->columns->pdata[k];
  return NULL;
}

static gboolean
is_in_order (const FwIndex *index, gsize rows)
{
  for (gsize row = 1; row < rows; row++) {
    const FwColumn *key = first_difference (index, row - 1, row);
    if (key && compare_rows (&(gsize){ row - 1 }, &(gsize){ row }, (gpointer) key) > 0)
      return FALSE;
  }
  return TRUE;
}

static void
find_groups (FwIndex *index, gsize rows)
{
  index->group_of = g_new (gsize, rows + 1);
  index->starts = g_new (gsize, rows + 1);
  for (gsize i = 0; i < rows; i++) {
    if (i == 0 || first_difference (index, index->order[i - 1], index->order[i]))
      index->starts[index->groups++] = i;
    index->group_of[index->order[i]] = index->groups - 1;
  }
  index->starts[index->groups] = rows;
  index->starts = g_renew (gsize, index->starts, index->groups + 1);
}

static FwIndex *
index_new (const FwTable *table, const char *const *names)
{
  const gsize rows = table->rows;
  FwIndex *index = g_new0 (FwIndex, 1);
  index->columns = g_ptr_array_new ();
  index->order = g_new0 (gsize, rows + 1);
  for (gsize row = 0; row < rows; row++)
    index->order[row] = row;

  for (gsize i = names_count (names); i-- > 0;) {
    const FwColumn *column = fw_table_column (table, names[i]);
    if (!column)
      g_error ("there is no column '%s' to index", names[i]);
    g_ptr_array_insert (index->columns, 0, (gpointer) column);
  }
  for (guint k = is_in_order (index, rows) ? 0 : index->columns->len; k-- > 0;)
    prepend_key (index, index->columns->pdata[k]);
  find_groups (index, rows);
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
