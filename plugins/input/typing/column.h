/* The table as it is being read.
 *
 * Cells are not kept as text. Each is tallied, and stored at once under its column's present
 * guess; if the tallies of all the files overturn a guess, the files are read again. */
#pragma once

#include "remarks.h"

/* How a cell was stored in its file. */
typedef enum {
  TYPED,   /* as text, in any spelling */
  EXACT,   /* as a number or a date, here in Fishway's own spelling */
  GUARDED, /* as text behind an apostrophe */
} Form;

/* The cells of one kind. */
typedef struct {
  gsize agree, differ; /* have the same value by both conventions, or another by each */
  gsize only[2];       /* have a value by one convention only */
  guint traits, differ_traits, only_traits[2];
  Example first_differing, first_only[2];
} Tally;

typedef struct Column Column;

typedef struct {
  const Input *input;
  char delimiter;
  GPtrArray *parts; /* by position in the header; NULL until that has been read */
  gsize first_row, rows;
  gsize total_line; /* of a last row that calls itself a total */
} File;

/* One file's share of a column. */
typedef struct {
  Column *column;
  const File *file;
  char *unit;
  Convention convention;
  struct {
    Tally tallies[OTHER];
    gsize others, words; /* cells of no kind, and those of them without a digit */
    gsize guarded, missing_words;
    gboolean fractions; /* a stored number is not an integer, or a stored time not a date */
    Example first_missing_word, first_misfit;
  } seen;
} Part;

/* What is stored: values of a kind; text as typed, if that is OTHER; or, where stray cells or codes
 * keep a column from its kind, text in which the good cells are spelt as fw_parse reads them. */
typedef struct {
  Kind kind;
  gboolean as_text;
} Storage;

struct Column {
  char *name;
  gboolean unnamed;
  const char *unit;
  FwType declared; /* or 0 */
  GPtrArray *parts;
  Storage storage;
  gsize rows, capacity;
  double *values;
  FwColumn *texts;
  gssize others_ahead; /* of the cells of any kind */
};

typedef struct {
  const Options *options;
  File *files;
  gsize n_files;
  GPtrArray *columns;
  GHashTable *by_name, *by_folded_name;
  GArray *missing_numbers;

  /* Of the present pass. */
  gsize most_rows, rows, filled_cells;
  FwColumn *lines;
  Remarks *remarks;
  GError *error;
} Reader;

/* names.c: gives the file a part for each header, in the column of that name. */
gboolean name_columns (Reader *reader, File *file, const char *const *headers, gsize line);
gboolean check_named_columns (const Reader *reader, GError **error);

/* column.c */
void column_free (Column *column);
/* Forgets the cells, and keeps the guess. */
void column_restart (Column *column);
/* Adds the cell of the reader's present row. */
void part_add (Part *part, const Reader *reader, const char *text, Form form, gsize line);
FwColumn *column_finish (Column *column, gsize rows, GError **error);

/* settle.c: chooses each column's storage and each part's convention. Returns whether any changed
 * in a way that matters. What is ambiguous sets `error`, which may be NULL. */
gboolean settle_columns (Reader *reader, GError **error);
/* Says what was taken for what. */
void remark_on_column (const Reader *reader, const Column *column);
