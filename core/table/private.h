/* The insides of tables, for the core. */
#pragma once

#include "base/pack.h"

#include <fishway/table.h>

/* The cells of a column, counted by reference and shared by its aliases. Levels are numbered in
 * order of first appearance, so equal columns are equal byte for byte. */
typedef struct {
  gsize rows, capacity;
  gpointer data;       /* double, or guint32 for text */
  GPtrArray *levels;   /* text only; the first is NULL */
  GStringChunk *pool;  /* holds the levels of a column that is being built */
  GHashTable *code_of; /* level to code, likewise */
  GBytes *stored;      /* holds the data and levels of a column from the cache */
  /* Of numbers as typed. Their values are worked out on first use. */
  gboolean as_typed;
  double *values;
} Cells;

typedef struct {
  gsize first, end;
  FwMeaning meaning;
} MeaningRun;

struct FwColumn {
  char *name, *unit;
  char *given_name; /* the user's, where a port knows the column by another */
  FwType type;
  gboolean unit_assumed;
  gboolean unwritten; /* an optional output that the stage has not touched */
  Cells *cells;
  FwMeaning named;  /* what its name states */
  GArray *meanings; /* MeaningRun, ascending; or NULL */
};

struct FwTable {
  gsize rows;
  GPtrArray *columns;
  /* Origins. Without `files`, `lines` holds row numbers in the table called `label`; without
   * either, the rows are that table's own. */
  FwColumn *files, *lines;
  char *label;
  GPtrArray *indexes;
  GHashTable *names; /* of the columns, while a wide table is being built */
};

static inline gsize
cell_size (FwType type)
{
  return type == FW_TEXT ? sizeof (guint32) : sizeof (double);
}

/* An alias that keeps the name, and what is known of where the column came from. */
FwColumn *column_copy (const FwColumn *column);
/* An alias under another name, which messages do not use. */
FwColumn *column_rename (const FwColumn *column, const char *name);
/* An empty column of another type, with all that is known of this one but its cells' meanings. */
FwColumn *column_like (const FwColumn *column, FwType type);
/* The name that the user knows it by. */
const char *column_given_name (const FwColumn *column);
/* The given rows of a column. */
FwColumn *column_take (const FwColumn *column, const gsize *rows, gsize n);
/* The values in another unit. */
FwColumn *column_convert_unit (const FwColumn *column, const char *unit);
/* Appends one value `n` times. */
void column_repeat (FwColumn *column, FwCell cell, gsize n);
/* The first row that is, or -1. */
gssize column_find_missing (const FwColumn *column);
gboolean column_all_missing (const FwColumn *column);
/* In a text column, the row of the likeliest slip among cells that are not of `type`, or -1. */
gssize column_find_misfit (const FwColumn *column, FwType type);

gboolean meanings_equal (FwMeaning a, FwMeaning b);
/* Gives `n` rows from `first` the meanings of those rows of `source`. */
void column_take_meanings (FwColumn *column, gsize first, const FwColumn *source, const gsize *rows,
                           gsize n);
void table_doubt_metres (FwTable *table);

/* The rows and origins of `table`, with no columns. */
FwTable *table_outline (const FwTable *table);
/* Its file if it has just one, or else its label. */
const char *table_source (const FwTable *table);
/* fw_table_stack, in which units that do not convert become those of the cells. */
FwTable *table_stack_loosely (const FwTable *const *tables, gsize n);
/* A code without its case and outer spaces. */
char *code_fold (const char *code);
GPtrArray *table_names (const FwTable *table);
/* Those of `names` that the table has. */
GPtrArray *table_present (const FwTable *table, const char *const *names);
/* "year 1996, age 3", from the named columns. */
char *table_describe_keys (const FwTable *table, gsize row, const char *const *names);
void index_free (gpointer index);

/* Of names, types, units and cells. */
Digest table_digest (const FwTable *table);
Digest table_origins_digest (const FwTable *table);

void pack_table (Packer *packer, const FwTable *table);
/* The cells are not copied: the table holds on to the bytes. */
FwTable *unpack_table (Unpacker *unpacker);
