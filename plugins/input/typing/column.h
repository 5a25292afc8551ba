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

/* Its text is at `offset` in those of its row, and ends in NUL. However short it is, SPELLING_BYTES
 * can be read there. */
typedef struct {
  gsize position, offset, size;
  Form form;
} Cell;

enum { SPELLING_BYTES = 24 };

/* The cells of one kind. */
typedef struct {
  gsize agree, differ; /* have the same value by both conventions, or another by each */
  gsize only[2];       /* have a value by one convention only */
  guint traits, differ_traits, only_traits[2];
  Example first_differing, first_only[2];
} Tally;

static inline gsize
tally_count (const Tally *tally)
{
  return tally->agree + tally->differ + tally->only[0] + tally->only[1];
}

typedef struct Column Column;

typedef struct {
  const Input *input;
  char delimiter;
  gboolean from_1904;
  /* By position; NULL until the header has been read. Past its `width`, a part may be NULL. */
  GPtrArray *parts;
  gsize width;
  GHashTable *own_names, *names; /* of its columns, before and after `rename` */
  gsize first_row, rows;
} File;

/* What heads a column. Either may be NULL. */
typedef struct {
  const char *text, *unit;
} Heading;

/* How surely a unit is known: from weight_g, from `Length [mm]`, or as the column's own. */
typedef enum { SUFFIX, IN_NAME, STATED } Strength;

typedef struct {
  const char *source, *unit; /* the second may be NULL */
  Strength strength;
} UnitStatement;

typedef struct {
  GTimeZone *zone; /* NULL for UTC */
  gboolean in_header;
  double day, before, after; /* the last day met, and the offsets on either side of it */
} Clock;

/* One file's share of a column. */
typedef struct {
  Column *column;
  const File *file;
  gsize line;        /* of its header */
  char *spelt;       /* its name there */
  gboolean repeated; /* an earlier column has that name too */
  char *unit;
  Strength strength;
  gboolean converted; /* to the unit of the column's first part */
  Clock clock;
  Convention convention;
  struct {
    Tally tallies[OTHER];
    gsize others, words; /* cells of no kind, and those of them without a digit */
    gsize guarded, missing_words, untallied;
    gsize known;        /* spellings that it has put in the memo */
    gboolean fractions; /* a stored number is not an integer, or a stored time not a date */
    Example first_missing_word, first_misfit;
    double sums[2]; /* of its numbers, by each convention */
    gsize rounded;  /* cells that may be codes which a spreadsheet has rounded */
    gboolean rounded_pit;
    Example first_rounded;
    gboolean local_times;
    gsize repeated_times;
    Example first_repeated_time, first_skipped_time;
    /* A true date that could be swapped, a text date that could not, and whether any date rules
     * out that a spreadsheet swapped them. */
    Example first_swappable, first_unswappable;
    gboolean unswapped;
  } seen;
} Part;

/* What is stored: values of a kind; text as typed, if that is OTHER; or, where stray cells or codes
 * keep a column from its kind, text in which the good cells are spelt as fw_parse reads them. */
typedef struct {
  Kind kind;
  gboolean as_text;
  gboolean clock; /* some dates have a time of day, so the rest are at midnight */
} Storage;

struct Column {
  char *name;
  gboolean unnamed;
  const char *unit; /* NULL if only its name states one */
  FwType declared;  /* or 0 */
  gboolean upper, lower;
  GPtrArray *parts;
  Storage storage;
  gsize rows, capacity;
  double *values;
  guint32 *codes;      /* in their place, if it is stored as text */
  GByteArray *places;  /* decimal ones, for each row up to the last that has any */
  guint places_seen;   /* a bit for each count of them */
  gboolean padded;     /* some end in 0 */
  GArray *plus_rows;   /* gsize, where a column of declared numbers has 10+ */
  FwColumn *texts;     /* has the levels, and gets the codes at the end */
  gssize others_ahead; /* of the cells of any kind */
};

typedef enum { RENAME, TYPES, UNITS, UPPER, LOWER, ENTRY_KINDS } EntryKind;

/* Those of one parameter that names columns. */
typedef struct {
  const char *parameter;
  const FwCell *cells;
  GHashTable *exact, *folded, *used;
} Entries;

/* Verdicts on the spellings that were met lately. Free it with g_free. */
typedef struct Memo Memo;

typedef struct {
  const Options *options;
  File *files;
  gsize n_files;
  GPtrArray *columns;
  GHashTable *by_name, *by_folded_name;
  GArray *missing_numbers;
  Entries entries[ENTRY_KINDS];
  GBytes *unpacked; /* the contents of the last archive */
  const File *unpacked_from;

  /* Of the present pass. */
  gsize most_rows, rows, filled_cells;
  FwColumn *lines;
  Memo *memo;
  Remarks *remarks;
  GError *error;
} Reader;

/* names.c: gives the file a part for each heading, in the column of that name. */
gboolean name_columns (Reader *reader, File *file, const Heading *headings, gsize n, gsize line);
/* The same for a cell past the header's end, unless it has its part. */
gboolean name_margin (Reader *reader, File *file, gsize position, gsize line);

/* entries.c */
void entries_init (Entries *entries, const char *parameter, const FwCell *cells);
void entries_clear (Entries *entries);
/* By any of a column's names, of which the first is the one that it has in `names_in_file`. */
const FwCell *entries_find (Entries *entries, const char *const *names, GHashTable *names_in_file);
gboolean check_named_columns (const Reader *reader, GError **error);

/* units.c: `length (mm)` is the column `length`, in mm. */
char *split_unit (const char *header, char **unit);
/* What the core reads in a name. */
FwMeaning name_meaning (const char *name);
UnitStatement unit_in_name (const char *source, const char *name);
gboolean part_choose_unit (Part *part, const UnitStatement *statements, gsize n, GError **error);
gboolean check_units (const Column *column, GError **error);
/* Warns where files head one measure differently, as `length (mm)` and `Length [cm]`. */
void remark_on_parted_columns (const Reader *reader);

/* zones.c: that of `Time (UTC-04:00)`, or NULL. */
GTimeZone *zone_in_header (const char *header);
/* Returns whether the heading's unit was a zone. */
gboolean part_choose_zone (Part *part, Heading heading, GTimeZone *given);
double part_to_utc (Part *part, double local, const char *text, Form form, gsize line);
gboolean check_local_times (const Reader *reader, const Part *part, GError **error);

/* column.c */
void column_free (Column *column);
/* Forgets the cells, and keeps the guess. */
void column_restart (Column *column);
/* Fills it with missing cells up to so many rows, and makes room for one more. */
void column_pad (Column *column, gsize rows);
Memo *memo_new (void);
/* Adds the cells of the reader's present row, each to the part at its position. */
void parts_add_row (const Reader *reader, Part *const *parts, const char *texts, const Cell *cells,
                    gsize n, gsize line);
/* It has had numbers or dates, and nothing else. */
gboolean part_holds_values (const Part *part);

/* settle.c: chooses each column's storage and each part's convention. Returns whether any changed
 * in a way that matters. What is ambiguous sets `error`, which may be NULL. */
gboolean settle_columns (Reader *reader, GError **error);
/* The dates of all its files. */
Tally column_dates (const Column *column);
gboolean year_may_lead (const Tally *tally);

/* explain.c: says what was taken for what. */
void remark_on_column (const Reader *reader, const Column *column);

/* codes.c: the column as text if its numbers are codes, or else NULL. */
FwColumn *column_as_codes (const Reader *reader, const Column *column, const char *name);
void part_note_rounded_code (Part *part, const char *text, gsize line);
void remark_on_rounded_codes (const Reader *reader, const Part *part);

/* plus.c */
gboolean parse_plus (const char *text, double *value);
/* Replaces the table's column at `position`, if it has cells such as 10+. */
void read_plus_groups (const Reader *reader, const Column *column, FwTable *table, gsize position);

/* finish.c: NULL on an error. */
FwTable *make_table (Reader *reader);
const File *file_of_row (const Reader *reader, gsize row);
