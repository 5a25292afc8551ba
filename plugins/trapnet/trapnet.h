/* The parts of the stage `trapnet`. */
#pragma once

#include <fishway/plugin.h>

/* In the order of MARK_NAMES. */
typedef enum { MARK_NONE, MARK_TAG, MARK_OLD_TAG, MARK_PUNCH, MARK_SCAR, MARK_UNREAD } Mark;
#define MARK_NAMES FW_NAMES ("none", "tag", "old_tag", "punch", "scar", "unread")

typedef enum {
  CLASS_FIRST,
  CLASS_PUNCHED,
  CLASS_SCARRED,
  CLASS_RECAPTURE,
  CLASS_REPEAT,
  CLASS_UNREAD,
} Class;

typedef enum {
  BAD_DATE,
  UNKNOWN_FACILITY,
  UNKNOWN_SPECIES,
  UNKNOWN_STATUS,
  BAD_FREQ,
  BAD_LENGTH,
  SIZE_CONFLICT,
  MISSING_TAG,
  DUPLICATE_TAG,
  UNKNOWN_TAG,
  RECAPTURE_BEFORE_TAGGING,
  RECAPTURE_AFTER_REMOVAL,
  NO_SIZE,
  NOT_OPERATING,
  PROBLEM_KINDS,
} ProblemKind;

/* What a status code means. */
typedef struct {
  const char *name, *punch;
  Mark mark;
  gboolean removed, tagged;
} Status;

typedef struct {
  const char *name, *punch;
  const char *site; /* facilities of one site share the pointer */
  gboolean has_operations;
} Facility;

/* A kept row: one fish, or a batch of like fish. */
typedef struct Fish {
  gsize row;
  double date, freq, length;
  const Facility *facility;
  const Status *status;
  const char *species;
  const char *size; /* an entry of `sizes`, or NULL */
  /* Of a recapture or repeat: the row that placed its tag. */
  const struct Fish *tagging;
  guint32 tag; /* its code in the column, or 0 */
  int year;
  Class class;
  gboolean target, placed;
} Fish;

typedef struct {
  FwTask *task;
  /* The inputs, with their names and codes trimmed. `species` and `operations` may be NULL. */
  const FwTable *records, *codes, *facilities, *species, *operations;
  const FwColumn *files; /* of the records; it and `lines` may be NULL */
  const double *lines;
  Status *statuses;        /* for each row of `codes` */
  Facility *facility_list; /* for each row of `facilities` */
  const char *target;
  const char *const *sizes;
  gsize n_sizes, n_fish;
  Fish *fish; /* in the order of the input */
  GArray *problems;
} Sheets;

static inline int
year_of (double date)
{
  int year = 0, month = 0, day = 0;
  fw_date_to_ymd (date, &year, &month, &day);
  return year;
}

/* 731 for 31 July. */
static inline int
month_day_of (double date)
{
  int year = 0, month = 0, day = 0;
  fw_date_to_ymd (date, &year, &month, &day);
  return 100 * month + day;
}

/* trapnet-spelling.c */
/* An input without the spaces around its texts, or NULL. The task owns it. */
FwTable *trimmed_input (FwTask *task, const char *port);
/* fw_column_respell, in place. The table or the column may be absent. */
void respell_column (FwTask *task, FwTable *table, const char *name, const char *const *codes);
/* The records, with their codes as the parameters spell them, and unknown sexes and origins
 * missing. */
const FwTable *sheets_respell_records (const Sheets *sheets);
/* 6 of Jun, June or juin; otherwise NaN. */
double parse_month_name (const char *text);

/* trapnet-keys.c */
gboolean sheets_read_keys (Sheets *sheets, GError **error);
/* NULL if it is not in `facilities`. */
Facility *find_facility (const Sheets *sheets, const char *name);

/* trapnet-records.c */
gboolean sheets_read_records (Sheets *sheets, GError **error);
void sheets_write_records (const Sheets *sheets);

/* trapnet-tags.c */
void sheets_classify (Sheets *sheets);

/* trapnet-counts.c; after sheets_write_records */
gboolean sheets_count (Sheets *sheets, GError **error);

/* trapnet-catch.c; after sheets_write_records */
void sheets_describe_catch (const Sheets *sheets);
/* MM-DD as month_day_of gives it, or -1. */
int parse_month_day (const char *text);

/* trapnet-problems.c */
GArray *problems_new (FwTask *task);
void add_problem (Sheets *sheets, gsize row, ProblemKind kind, const char *format, ...)
  G_GNUC_PRINTF (4, 5);
/* The cells `file` and `line` of a row of the records, and the two as text, to be freed. */
FwCell file_cell (const Sheets *sheets, gsize row);
FwCell line_cell (const Sheets *sheets, gsize row);
char *where_row (const Sheets *sheets, gsize row);
void sheets_write_problems (const Sheets *sheets);
