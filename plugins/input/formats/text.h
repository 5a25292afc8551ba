/* Tables in plain text: text.c tells their layouts apart. */
#pragma once

#include "formats/sheet.h"

typedef struct {
  const char *at, *end;
  const char *lf, *cr; /* the next of each, or `end` */
  gsize number;        /* of the line at `at` */
} Lines;

static inline const char *
find_byte (const Lines *lines, const char *known, char byte)
{
  if (known && known >= lines->at)
    return known;
  const char *found = memchr (lines->at, byte, lines->end - lines->at);
  return found ? found : lines->end;
}

/* Where the next line starts, after LF, CRLF or CR. */
static inline const char *
line_end (Lines *lines)
{
  lines->lf = find_byte (lines, lines->lf, '\n');
  lines->cr = find_byte (lines, lines->cr, '\r');
  const char *last = lines->cr + 1 < lines->lf ? lines->cr : lines->lf;
  return last < lines->end ? last + 1 : lines->end;
}

static inline void
skip_line (Lines *lines)
{
  lines->at = line_end (lines);
  lines->number++;
}

/* delimited.c. `split_rows` is the longest run of rows that the delimiter splits. */
char guess_delimiter (Lines sampled, gsize *split_rows);
gboolean scan_delimited (Sheet *sheet, Lines lines);

/* aligned.c. What parts two cells: any space; any but that between a date and its time; or two. */
typedef enum { ONE_SPACE, NOT_BEFORE_TIME, TWO_SPACES } Spacing;

typedef struct {
  Spacing spacing;
  gsize header; /* its line */
  gsize rows;   /* of those sampled that fit, or 0 if the text is not aligned */
} Alignment;

Alignment guess_alignment (Lines sampled, const Options *options);
gboolean scan_aligned (Sheet *sheet, Lines lines, Alignment alignment);

/* lowestoft.c */
gboolean is_lowestoft (Lines sampled);
gboolean scan_lowestoft (Sheet *sheet, Lines lines);
