/* What one cell can mean, before anything is known of its column. */
#pragma once

#include <fishway/text.h>

/* Numbers and dates each have two conventions. */
typedef enum {
  UNDECIDED = -1,
  POINT = 0,
  COMMA = 1,
  DAY_FIRST = 0,
  MONTH_FIRST = 1,
} Convention;

typedef enum { NUMBERS, DATES, BOOLEANS, OTHER, MISSING } Kind;

typedef enum {
  FRACTION = 1 << 0,   /* not written as a whole number */
  CODE = 1 << 1,       /* 0012 or 12E3, whose spelling a number would lose */
  HAS_POINT = 1 << 2,  /* as a decimal mark or between thousands */
  HAS_COMMA = 1 << 3,  /* likewise */
  HAS_SPACE = 1 << 4,  /* or an apostrophe, between thousands */
  CLOCK = 1 << 5,      /* a date with a time of day */
  NOT_ISO = 1 << 6,    /* a date in another spelling */
  SHORT_YEAR = 1 << 7, /* of two digits */
  /* Three numbers of two digits, of which the first could, or could not, be the year. */
  YEAR_MAY_LEAD = 1 << 8,
  YEAR_CANNOT_LEAD = 1 << 9,
  HYPHENS = 1 << 10,
  SERIAL = 1 << 11, /* a date as a spreadsheet counts it */
  PLUS = 1 << 12,   /* 10+ */
} Trait;

enum { MOST_PLACES = 20 };
/* A spreadsheet's serial numbers of 1970-01-01. */
enum { EPOCH_FROM_1900 = 25569, EPOCH_FROM_1904 = 24107 };

typedef struct {
  double value[2]; /* by each convention, or NaN; dates are in seconds */
  guint traits;
  int places; /* digits after a number's last mark; above MOST_PLACES if it has an exponent */
} Meaning;

typedef struct {
  char order[4];  /* "dmy", "mdy" or "ymd"; or "" to learn it from the cells */
  gsize compact;  /* so many digits in a row are a date, as 8 in 20210625; or 0 */
  int first_year; /* a year of two digits is the first such year from this one on */
} DateFormat;

/* Each is true if the whole text has a value by either convention. */
gboolean parse_number (const char *text, Meaning *meaning);
gboolean parse_date (const char *text, const DateFormat *format, Meaning *meaning);
/* Days from 1900, or 1904, as a spreadsheet counts them. */
gboolean parse_serial_date (const char *text, gboolean from_1904, Meaning *meaning);

/* NA and its like. */
gboolean is_missing_word (const char *text);

/* Sets the order from %d/%m/%Y, DD/MM/YYYY or dmy. */
gboolean parse_date_format (const char *pattern, DateFormat *format);

/* The bytes of the space at `text`, which may be a no-break or a thin one; or 0. */
static inline gsize
space_size (const char *text)
{
  if (*text == ' ')
    return 1;
  if (text[0] == '\xc2' && text[1] == '\xa0')
    return 2;
  return text[0] == '\xe2' && text[1] == '\x80' && (text[2] == '\xaf' || text[2] == '\x89') ? 3 : 0;
}

static inline gboolean
is_digit (char c)
{
  return c >= '0' && c <= '9';
}

/* In any case. The words are in lower case. */
static inline gboolean
is_among (const char *text, const char *const *words)
{
  const char first = g_ascii_tolower (*text);
  for (; *words; words++)
    if (first == **words && g_ascii_strcasecmp (text, *words) == 0)
      return TRUE;
  return FALSE;
}
