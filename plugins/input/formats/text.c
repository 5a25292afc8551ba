/* Which layout a text file has: delimited, aligned with spaces, or a Lowestoft matrix. */
#include "formats/text.h"

enum { ROWS_SAMPLED = 100, BYTES_SAMPLED = 1 << 20 };

static gboolean
is_markup (const char *text, gsize size)
{
  for (const char *const *start = FW_NAMES ("<html", "<!doctype", "<?xml", "<table"); *start;
       start++)
    if (size >= strlen (*start) && g_ascii_strncasecmp (text, *start, strlen (*start)) == 0)
      return TRUE;
  return FALSE;
}

/* Excel's first line sep=; */
static char
read_sep_line (Lines *lines)
{
  const char *at = lines->at + (*lines->at == '"'), *end = line_end (lines);
  if (end - at < 5 || g_ascii_strncasecmp (at, "sep=", 4) != 0 || at[4] == '"'
      || !(g_ascii_ispunct (at[4]) || at[4] == '\t'))
    return '\0';
  for (const char *rest = at + 5; rest < end; rest++)
    if (*rest != at[4] && !strchr ("\" \r\n", *rest))
      return '\0';
  skip_line (lines);
  return at[4];
}

static Lines
first_lines (Lines lines)
{
  const Lines start = lines;
  for (int i = 0; i < ROWS_SAMPLED && lines.at < lines.end; i++)
    skip_line (&lines);
  return (Lines){ start.at, start.at + MIN (lines.at - start.at, BYTES_SAMPLED),
                  .number = start.number };
}

/* The last comment stays, since a header may start with # too. */
static Lines
past_comments (Lines lines)
{
  for (Lines next = lines; next.at < next.end && *next.at == '#'; skip_line (&next))
    lines = next;
  return lines;
}

static gboolean
scan_lines (Sheet *sheet, Lines lines, char delimiter)
{
  const Lines sampled = first_lines (past_comments (lines));
  Alignment alignment = { 0 };
  gsize split_rows = 0;
  if (!delimiter || delimiter == RUNS_OF_SPACES)
    alignment = guess_alignment (sampled, sheet->reader->options);
  if (!delimiter) {
    delimiter = guess_delimiter (sampled, &split_rows);
    /* Between tabs a cell may be empty, so they are never taken for spaces. */
    if (alignment.rows > split_rows && !(delimiter == '\t' && split_rows > 1))
      delimiter = RUNS_OF_SPACES;
    if (delimiter == RUNS_OF_SPACES || (split_rows && delimiter != ','))
      sheet_remark (sheet, NOTE, 0, "cells are taken to be separated by %s",
                    delimiter == '\t'  ? "tabs"
                    : delimiter == ';' ? "semicolons"
                    : delimiter == '|' ? "bars"
                                       : "spaces");
  }
  sheet->file->delimiter = delimiter;
  sheet->delimited = TRUE;
  sheet->row.line = lines.number;
  return delimiter == RUNS_OF_SPACES ? scan_aligned (sheet, lines, alignment)
                                     : scan_delimited (sheet, lines);
}

gboolean
scan_text (Sheet *sheet, GBytes *bytes)
{
  const Options *options = sheet->reader->options;
  g_autoptr (GBytes) decoded = decode_text (sheet, bytes);
  if (!decoded)
    return FALSE;
  gsize size = 0;
  const char *text = g_bytes_get_data (decoded, &size);
  size -= size > 0 && text[size - 1] == '\x1a'; /* how DOS ended a file */
  if (size == 0)
    return TRUE;
  if (is_markup (text, size))
    return sheet_fail (sheet, 1, "the file is HTML or XML; save it as CSV or .xlsx");

  Lines lines = { text, text + size, .number = 1 };
  if (!options->header && !options->headless && !options->delimiter
      && is_lowestoft (first_lines (lines)))
    return scan_lowestoft (sheet, lines);
  const char declared = read_sep_line (&lines);
  while (lines.number < options->header && lines.at < lines.end)
    skip_line (&lines);
  return scan_lines (sheet, lines, options->delimiter ? options->delimiter : declared);
}
