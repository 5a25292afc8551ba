/* CSV and its kin, through libcsv. The parser is fed a line at a time, since it counts none. */
#include "formats/sheet.h"

#include <csv.h>
#include <string.h>

enum { PIECE = 1 << 16, ROWS_SAMPLED = 100, BYTES_SAMPLED = 1 << 20 };

typedef struct {
  const char *at, *end;
  const char *lf, *cr; /* the next of each, or `end` */
  gsize number;        /* of the line at `at` */
} Lines;

static const char *
find_byte (const Lines *lines, const char *known, char byte)
{
  if (known && known >= lines->at)
    return known;
  const char *found = memchr (lines->at, byte, lines->end - lines->at);
  return found ? found : lines->end;
}

/* Where the next line starts, after LF, CRLF or CR. */
static const char *
line_end (Lines *lines)
{
  lines->lf = find_byte (lines, lines->lf, '\n');
  lines->cr = find_byte (lines, lines->cr, '\r');
  const char *last = lines->cr + 1 < lines->lf ? lines->cr : lines->lf;
  return last < lines->end ? last + 1 : lines->end;
}

static void
skip_line (Lines *lines)
{
  lines->at = line_end (lines);
  lines->number++;
}

static void
start_parser (struct csv_parser *csv, char delimiter)
{
  csv_init (csv, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL | CSV_APPEND_NULL);
  csv_set_delim (csv, delimiter);
  csv_set_blk_size (csv, PIECE);
}

/* How the first rows fall apart at one delimiter. */
typedef struct {
  gsize cells, rows;
  gsize run, longest_run; /* of rows with several cells */
  gboolean first_split;
  gsize decimal_commas, other_commas; /* cells with a comma: numbers, and the rest */
} Sample;

static void
sample_cell (void *text, G_GNUC_UNUSED size_t size, void *data)
{
  Sample *sample = data;
  Meaning meaning;
  sample->cells++;
  if (strchr (text, ','))
    ++*(sample->rows > 0 && parse_number (text, &meaning) ? &sample->decimal_commas
                                                          : &sample->other_commas);
}

static void
sample_row (G_GNUC_UNUSED int terminator, void *data)
{
  Sample *sample = data;
  if (sample->cells == 0)
    return;
  sample->run = sample->cells > 1 ? sample->run + 1 : 0;
  sample->longest_run = MAX (sample->longest_run, sample->run);
  sample->first_split |= sample->rows++ == 0 && sample->cells > 1;
  sample->cells = 0;
}

static Sample
take_sample (const char *text, gsize size, char delimiter)
{
  Sample sample = { 0 };
  struct csv_parser csv;
  start_parser (&csv, delimiter);
  if (csv_parse (&csv, text, size, sample_cell, sample_row, &sample) == size)
    csv_fini (&csv, sample_cell, sample_row, &sample);
  csv_free (&csv);
  return sample;
}

/* The delimiter splits the header and every row below, so it has the longest run of split rows. A
 * comma loses a tie, as it is the likeliest to be part of the cells. */
static char
guess_delimiter (Sheet *sheet, Lines lines)
{
  static const struct {
    char mark;
    const char *name;
  } delimiters[] = { { '\t', "tabs" }, { ';', "semicolons" }, { ',', NULL }, { '|', "bars" } };
  const char *start = lines.at;
  for (int i = 0; i < ROWS_SAMPLED && lines.at < lines.end; i++)
    skip_line (&lines);

  gsize best = 0, longest_run = 0;
  gboolean decimals_alone = FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (delimiters); i++) {
    const Sample sample =
      take_sample (start, MIN (lines.at - start, BYTES_SAMPLED), delimiters[i].mark);
    if (delimiters[i].mark == ';')
      decimals_alone = !sample.longest_run && sample.decimal_commas && !sample.other_commas;
    if (sample.longest_run > longest_run && (sample.first_split || sample.longest_run > 1)) {
      best = i;
      longest_run = sample.longest_run;
    }
  }
  /* One column with decimal commas, as a French spreadsheet saves it. */
  if (decimals_alone && (!longest_run || delimiters[best].mark == ','))
    return ';';
  if (longest_run && delimiters[best].name)
    sheet_remark (sheet, NOTE, 0, "cells are taken to be separated by %s", delimiters[best].name);
  return longest_run ? delimiters[best].mark : ',';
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

typedef struct {
  Sheet *sheet;
  Lines lines;
  gboolean going;
} Scan;

static void
on_cell (void *text, size_t size, void *data)
{
  Scan *scan = data;
  const gboolean guarded = *(const char *) text == '\'' && fw_is_formula ((const char *) text + 1);
  scan->going = scan->going
                && sheet_add_cell (scan->sheet, scan->sheet->row.length, (char *) text + guarded,
                                   size - guarded, guarded ? GUARDED : TYPED);
}

static void
on_row (int terminator, void *data)
{
  Scan *scan = data;
  Row *row = &scan->sheet->row;
  /* The LF of a CRLF ends no second row. */
  if (!scan->going || row->line > scan->lines.number)
    return;
  row->unended = terminator == -1;
  scan->going = sheet_end_row (scan->sheet);
  row->line = scan->lines.number + 1;
}

static gboolean
feed_line (Scan *scan, struct csv_parser *csv)
{
  Sheet *sheet = scan->sheet;
  Lines *lines = &scan->lines;
  for (const char *end = line_end (lines); scan->going && lines->at < end;) {
    const gsize size = MIN (end - lines->at, PIECE);
    if (csv_parse (csv, lines->at, size, on_cell, on_row, scan) < size && scan->going)
      return sheet->row.line < lines->number
               ? sheet_fail (sheet, sheet->row.line,
                             "a quote is unclosed, or the one on line %zu is out of place",
                             lines->number)
               : sheet_fail (sheet, lines->number,
                             "a quote is out of place; a cell such as 12\" mesh must be written "
                             "\"12\"\" mesh\"");
    if (csv_get_buffer_size (csv) > MOST_CELL_BYTES + 2 * PIECE)
      return sheet_fail (sheet, sheet->row.line,
                         "a cell holds more than %d bytes, or a quote is unclosed",
                         MOST_CELL_BYTES);
    lines->at += size;
  }
  lines->number++;
  return scan->going;
}

static gboolean
is_markup (const char *text, gsize size)
{
  for (const char *const *start = FW_NAMES ("<html", "<!doctype", "<?xml", "<table"); *start;
       start++)
    if (size >= strlen (*start) && g_ascii_strncasecmp (text, *start, strlen (*start)) == 0)
      return TRUE;
  return FALSE;
}

gboolean
scan_delimited (Sheet *sheet, GBytes *bytes)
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

  Scan scan = { sheet, { text, text + size, .number = 1 }, TRUE };
  const char declared = read_sep_line (&scan.lines);
  while (scan.lines.number < options->header && scan.lines.at < scan.lines.end)
    skip_line (&scan.lines);
  sheet->file->delimiter = options->delimiter ? options->delimiter
                           : declared         ? declared
                                              : guess_delimiter (sheet, scan.lines);
  sheet->delimited = TRUE;
  sheet->row.line = scan.lines.number;

  struct csv_parser csv;
  start_parser (&csv, sheet->file->delimiter);
  while (scan.going && scan.lines.at < scan.lines.end)
    scan.going = feed_line (&scan, &csv);
  if (scan.going && csv_fini (&csv, on_cell, on_row, &scan) != 0)
    scan.going = sheet_fail (sheet, sheet->row.line, "a quote is unclosed");
  csv_free (&csv);
  return scan.going;
}
