/* Typed columnar tables.
 *
 * Every type but text is held as doubles, with NaN for a missing cell; missing text is NULL.
 * A table is built by appending, and is immutable once anything else can see it. It remembers the
 * file and line of each row where they are known. Nothing here may be built from two threads. */
#pragma once

#include <fishway/text.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

typedef struct FwColumn FwColumn;
typedef struct FwTable FwTable;
typedef struct FwIndex FwIndex;

/* A named value: { "age", 3 } or { "zone", .text = "critical" }. This layout is frozen. */
typedef struct {
  const char *name;
  double number;
  const char *text;
} FwCell;

/* Expands to the two arguments (cells, count). The list may be empty. */
#define FW_CELLS(...)                                                                              \
  (const FwCell[]){ { 0 }, __VA_ARGS__ } + 1,                                                      \
    sizeof ((const FwCell[]){ { 0 }, __VA_ARGS__ }) / sizeof (FwCell) - 1

/* Since 0.2.0. The column of `draws` that marks divergent ones. It is no parameter, and the core
 * keeps it after them all. */
#define FW_DIVERGENT ".divergent"

/* Columns */

/* `unit` may be NULL. */
FwColumn *fw_column_new (const char *name, FwType type, const char *unit);
/* The same cells under another name and unit, without copying or converting them. */
FwColumn *fw_column_alias (const FwColumn *column, const char *name, const char *unit);
void fw_column_free (FwColumn *column);

void fw_column_add_number (FwColumn *column, double value);
void fw_column_add_text (FwColumn *column, const char *text);
void fw_column_add_missing (FwColumn *column);
/* Appends the given rows of `source`, or its first `n` if `rows` is NULL. A text column takes any
 * source; the others take their own type, or integers as numbers. */
void fw_column_add_rows (FwColumn *column, const FwColumn *source, const gsize *rows, gsize n);
/* Since 0.2.0. These give a column with no rows all its cells at once, and take the array, which is
 * from g_malloc. A text's code is from fw_column_add_level, called in the order of the rows. */
void fw_column_adopt_numbers (FwColumn *column, double *values, gsize n);
void fw_column_adopt_codes (FwColumn *column, guint32 *codes, gsize n);
guint32 fw_column_add_level (FwColumn *column, const char *text);

const char *fw_column_name (const FwColumn *column);
FwType fw_column_type (const FwColumn *column);
const char *fw_column_unit (const FwColumn *column);
/* Whether the input had no unit, and was taken to be in the port's. */
gboolean fw_column_unit_assumed (const FwColumn *column);
gsize fw_column_rows (const FwColumn *column);
gboolean fw_column_missing (const FwColumn *column, gsize row);
/* NULL for a text column, unless it is of numbers as typed. */
const double *fw_column_numbers (const FwColumn *column);
const char *fw_column_text (const FwColumn *column, gsize row);
FwCell fw_column_cell (const FwColumn *column, gsize row);
/* A cell of any type as text, "" if it is missing. The result may point into `buffer`. */
const char *fw_column_format (const FwColumn *column, gsize row, FwFormatted *buffer);

/* Text is held as a code for each row and a list of distinct strings, the levels, so work on a
 * long column can be done once per level. Code 0 is a missing cell, and its level is NULL. */
const guint32 *fw_column_codes (const FwColumn *column);
gsize fw_column_levels (const FwColumn *column);
const char *fw_column_level (const FwColumn *column, guint32 code);

/* In a text column that is mostly numbers, the row of the cell that most looks like the slip, such
 * as "4l.5". Otherwise -1. */
gssize fw_column_find_stray (const FwColumn *column);

/* What cells mean. Since 0.2.0. It travels with them through aliases, fw_column_add_rows, takes,
 * stacks and the cache, and ports act on it. */

/* Zero is "not known". This layout is frozen. */
typedef struct {
  /* The column's unit; or the cell's own, as in a table of estimates; or one in brackets in the
   * name that the column has or had, such as `Age (years)`. */
  const char *unit;
  /* A unit that ends that name, as in `weight_g`. It counts only at a port that wants its kind. */
  const char *suffix;
  /* Of a lower or upper limit: the probability that its interval spans. */
  double level;
  /* The value stands for itself and all above it, as 10+ does. */
  gboolean plus;
} FwMeaning;

/* `column` may be NULL. */
FwMeaning fw_column_meaning (const FwColumn *column, gsize row);
/* The one `unit` that all its values have, or NULL. */
const char *fw_column_stated_unit (const FwColumn *column);
/* For `n` rows from `first`, or one row of a table that is being built. Go down the rows in order.
 */
void fw_column_set_meaning (FwColumn *column, gsize first, gsize n, FwMeaning meaning);
void fw_table_set_meaning (FwTable *table, const char *name, gsize row, FwMeaning meaning);

/* Says of a finished text column that it is of numbers as typed, such as 27.1 and 27.10. As text
 * and as keys those differ; fw_column_numbers gives their values, and NaN for any other text. */
void fw_column_set_numbers_as_typed (FwColumn *column);

/* Reading a table */

/* 0 for NULL, so a loop over an unconnected port does nothing. */
gsize fw_table_rows (const FwTable *table);
gsize fw_table_width (const FwTable *table);
const FwColumn *fw_table_column_at (const FwTable *table, gsize position);
/* By exact name or, failing that, by the one name that differs only in case. Else NULL. */
const FwColumn *fw_table_column (const FwTable *table, const char *name);
/* The same, with an error that names the table and the nearest column. */
const FwColumn *fw_table_require (const FwTable *table, const char *name, GError **error);

/* NULL if there is no such table or column. */
const double *fw_numbers (const FwTable *table, const char *name);
const char *fw_unit (const FwTable *table, const char *name);
/* One cell: NaN or NULL if it is missing, or the column is absent. fw_number also takes the -1 of
 * fw_table_find. */
double fw_number (const FwTable *table, const char *name, gsize row);
const char *fw_text (const FwTable *table, const char *name, gsize row);

/* Building a table */

FwTable *fw_table_new (void);
void fw_table_free (FwTable *table);
/* A table that shares the cells of `table`, to add columns to. */
FwTable *fw_table_copy (const FwTable *table);
/* The given rows, in the given order. */
FwTable *fw_table_take (const FwTable *table, const gsize *rows, gsize n);
/* The rows of all the tables, by column name. Absent columns are missing, integers mix with
 * numbers, other mixtures become text, and units are converted to the first. */
FwTable *fw_table_stack (const FwTable *const *tables, gsize n, GError **error);

/* These take `column`, which replaces any of its name. It has as many rows as the table, or none
 * and is filled with missing cells; the first column of a new table sets the number of rows. */
void fw_table_add_column (FwTable *table, FwColumn *column);
void fw_table_insert_column (FwTable *table, gsize position, FwColumn *column);
void fw_table_remove_column (FwTable *table, const char *name);

/* Appends a row, in which the columns not named are missing:
 * fw_table_add (status, { "year", 2019 }, { "zone", .text = "cautious" }). */
#define fw_table_add(table, ...) fw_table_add_cells (table, FW_CELLS (__VA_ARGS__))
void fw_table_add_cells (FwTable *table, const FwCell *cells, gsize n);

/* Grouping and matching rows */

/* The rows grouped by the named columns, all of which must exist. Groups are in ascending order
 * of their keys, missing last; rows keep their order within a group. The table owns the index. */
const FwIndex *fw_table_index (const FwTable *table, const char *const *names);
gsize fw_index_groups (const FwIndex *index);
/* A group's rows. Those of the next group follow them in the same array. */
const gsize *fw_index_rows (const FwIndex *index, gsize group, gsize *n);
/* The first row of a group, from which to read its keys. */
gsize fw_index_first (const FwIndex *index, gsize group);
gsize fw_index_group_of (const FwIndex *index, gsize row);
/* The group with these keys, given in the order of the index's columns, or -1. */
gssize fw_index_find (const FwIndex *index, const FwCell *keys, gsize n);

/* The first row that holds these values, or -1, also for a NULL table. Indexed on first use:
 * fw_table_find (series, { "year", year - lag }). */
#define fw_table_find(table, ...) fw_table_find_cells (table, FW_CELLS (__VA_ARGS__))
gssize fw_table_find_cells (const FwTable *table, const FwCell *keys, gsize n);
/* The number in column `name` of that row, or NaN:
 * fw_table_lookup (series, "value", { "year", year - lag }). */
#define fw_table_lookup(table, name, ...)                                                          \
  fw_table_lookup_cells (table, name, FW_CELLS (__VA_ARGS__))
double fw_table_lookup_cells (const FwTable *table, const char *name, const FwCell *keys, gsize n);

/* Fails on the first row that repeats another in those of the named columns that exist. */
gboolean fw_table_check_unique (const FwTable *table, const char *const *names, GError **error);

/* Naming rows in messages */

/* Takes a text column of file names and an integer column of lines. */
void fw_table_set_origins (FwTable *table, FwColumn *files, FwColumn *lines);
/* "fish.csv:12", or "row 11 of recent.table" where the file is not known. Free it. */
char *fw_table_where (const FwTable *table, gsize row);
/* The same for the first few of several rows, and a count of the rest. */
char *fw_table_where_rows (const FwTable *table, const gsize *rows, gsize n);
/* fw_fail, after the row's origin and the user's name for `column`, which may be NULL. */
gboolean fw_fail_row (GError **error, const FwTable *table, gsize row, const char *column,
                      const char *format, ...) G_GNUC_PRINTF (5, 6);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwColumn, fw_column_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwTable, fw_table_free)

#pragma GCC visibility pop
G_END_DECLS
