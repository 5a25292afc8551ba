/* CSV and its kin, through libcsv. The parser is fed a line at a time, since it counts none. */
#include "formats/text.h"

#include <csv.h>

enum { PIECE = 1 << 16, OPTIONS = CSV_STRICT_FINI | CSV_REPALL_NL | CSV_APPEND_NULL };

static void
start_parser (struct csv_parser *csv, char delimiter)
{
  csv_init (csv, CSV_STRICT | OPTIONS);
  csv_set_delim (csv, delimiter);
  csv_set_blk_size (csv, PIECE);
}

/* csv_parse, which is strict but for a quote inside an unquoted cell, as in 5" mesh. One straight
 * after another delimiter is no such mark, but a sign that this delimiter is the wrong one. */
static gboolean
parse (struct csv_parser *csv, const char *at, gsize size, void (*cell) (void *, size_t, void *),
       void (*row) (int, void *), gpointer data)
{
  const char *end = at + size;
  while ((at += csv_parse (csv, at, end - at, cell, row, data)) < end) {
    if (csv->quoted || *at != '"' || strchr (",;\t|", at[-1]))
      return FALSE;
    csv_set_opts (csv, OPTIONS);
    csv_parse (csv, at++, 1, cell, row, data);
    csv_set_opts (csv, CSV_STRICT | OPTIONS);
  }
  return TRUE;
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
  if (parse (&csv, text, size, sample_cell, sample_row, &sample))
    csv_fini (&csv, sample_cell, sample_row, &sample);
  csv_free (&csv);
  return sample;
}

/* The delimiter splits the header and every row below, so it has the longest run of split rows. A
 * comma loses a tie, as it is the likeliest to be part of the cells. */
char
guess_delimiter (Lines sampled, gsize *split_rows)
{
  char best = ',';
  gboolean decimals_alone = FALSE;
  *split_rows = 0;
  for (const char *mark = "\t;,|"; *mark; mark++) {
    const Sample sample = take_sample (sampled.at, sampled.end - sampled.at, *mark);
    if (*mark == ';')
      decimals_alone = !sample.longest_run && sample.decimal_commas && !sample.other_commas;
    if (sample.longest_run > *split_rows && (sample.first_split || sample.longest_run > 1)) {
      best = *mark;
      *split_rows = sample.longest_run;
    }
  }
  /* One column with decimal commas, as a French spreadsheet saves it. */
  if (decimals_alone && best == ',') {
    *split_rows = 0;
    return ';';
  }
  return best;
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
  const char *end = line_end (lines);
  if (sheet->held && sheet->row.line == lines->number) {
    sheet->row.quoted = *lines->at == '"';
    sheet->row.prose = memmem (lines->at, end - lines->at, ", ", 2) != NULL;
  }
  while (scan->going && lines->at < end) {
    const gsize size = MIN (end - lines->at, PIECE);
    if (!parse (csv, lines->at, size, on_cell, on_row, scan) && scan->going)
      return sheet->row.line < lines->number
               ? sheet_fail (sheet, sheet->row.line,
                             "a quote is unclosed, or the one on line %zu is out of place",
                             lines->number)
               : sheet_fail (
                 sheet, lines->number,
                 "a quote is out of place; inside a quoted cell it is written twice, as in "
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

gboolean
scan_delimited (Sheet *sheet, Lines lines)
{
  Scan scan = { sheet, lines, TRUE };
  struct csv_parser csv;
  start_parser (&csv, sheet->file->delimiter);
  while (scan.going && scan.lines.at < scan.lines.end)
    scan.going = feed_line (&scan, &csv);
  if (scan.going && csv_fini (&csv, on_cell, on_row, &scan) != 0)
    scan.going = sheet_fail (sheet, sheet->row.line, "a quote is unclosed");
  csv_free (&csv);
  return scan.going;
}
