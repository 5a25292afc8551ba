/* A total or a mean under a table. Read as data it would double the sum; but `total` may also be
 * one kind of entry in a ledger, and `Sum` the summer. */
#include "formats/sheet.h"

static const struct {
  const char *word;
  gboolean mean;
  gboolean plain; /* alone in its cell, it can mean nothing else */
} labels[] = {
  { "total", FALSE, TRUE },
  { "totals", FALSE, TRUE },
  { "totaux", FALSE, TRUE },
  { "grand total", FALSE, TRUE },
  { "sum" },
  { "somme" },
  { "mean", TRUE, TRUE },
  { "means", TRUE, TRUE },
  { "average", TRUE, TRUE },
  { "avg", TRUE, TRUE },
  { "moyenne", TRUE, TRUE },
};

static int
find_label (const char *text)
{
  const char first = (char) (*text | 0x20);
  if (first < 'a')
    return -1;
  for (gsize i = 0; i < G_N_ELEMENTS (labels); i++) {
    const char *word = labels[i].word;
    if (first == *word && g_ascii_strncasecmp (text, word, strlen (word)) == 0
        && strchr (" :.(", text[strlen (word)]))
      return (int) i;
  }
  return -1;
}

gboolean
may_be_total (const Row *row)
{
  return row->filled > 0 && find_label (row_text (row, 0)) >= 0;
}

/* An empty row, a footnote, or another statistic. */
gboolean
may_follow_total (const Row *row)
{
  return row->filled == 0
         || (row->filled == 1 && row_width (row) == 1 && strchr (row_text (row, 0), ':'))
         || is_among (row_text (row, 0),
                      FW_NAMES ("sd", "se", "cv", "min", "max", "minimum", "maximum", "median",
                                "médiane", "écart-type", "%"));
}

/* To the rounding of the cell, and a little for that of the cells above. */
static gboolean
adds_up (const Part *part, const Meaning *cell, gboolean mean)
{
  for (int convention = 0; part && convention < 2; convention++) {
    const double expected = part->seen.sums[convention]
                            / (mean ? (double) tally_count (&part->seen.tallies[NUMBERS]) : 1);
    const double rounding = 0.5 * pow (10, -cell->places) + 1e-3 * fabs (expected);
    if (expected != 0 && fabs (cell->value[convention] - expected) <= rounding)
      return TRUE;
  }
  return FALSE;
}

static const Part *
part_of (const Sheet *sheet, const Cell *cell)
{
  return cell->position < sheet->width ? sheet->file->parts->pdata[cell->position] : NULL;
}

gboolean
leave_out_total (Sheet *sheet, const Row *row)
{
  const Totals wanted = sheet->reader->options->totals;
  const gsize rows = sheet->file->rows;
  if (wanted == KEEP_TOTALS || rows == 0)
    return FALSE;
  const char *text = row_text (row, 0);
  const int label = find_label (text);
  const char *rest = text + strlen (labels[label].word);
  const gboolean mean = labels[label].mean,
                 plain = labels[label].plain && !rest[strspn (rest, " :.")];

  gsize numbers = 0, right = 0;
  Meaning meaning;
  for (gsize i = 1; i < row->filled; i++)
    if (parse_number (row_text (row, i), &meaning)) {
      numbers++;
      right += adds_up (part_of (sheet, &row->cells[i]), &meaning, mean);
    }
  const Part *first = part_of (sheet, row->cells);
  const gboolean proven = plain ? right > 0 : rows > 1 && right == numbers && right > (gsize) mean;
  const gboolean sure = wanted == SKIP_TOTALS || proven || (first && part_holds_values (first));
  const gboolean likely = plain && g_ascii_isupper (*text) && row->cells->position == 0
                          && numbers > 0 && rows > 1 && !sheet->totals_within;
  if (sure)
    sheet_remark (sheet, NOTE, row->line, "the table ends above '%s', which is left out",
                  example_new (1, text).text);
  else if (likely)
    sheet_remark (sheet, WARNING, row->line,
                  "the table ends above '%s', which is left out, but is not the %s of the rows "
                  "above; set `totals` to keep or skip",
                  example_new (1, text).text, mean ? "mean" : "sum");
  return sure || likely;
}
