/* A Lowestoft matrix, as the ICES VPA programs take it:
 *
 *   Catch numbers     a title
 *   1 2               the sex and the kind of data
 *   1990 1991         the first and last years
 *   1 3               the first and last ages
 *   1                 the shape of what follows
 *   10 20 30
 *   11 21 31 */
#include "formats/text.h"

/* A row for each year; one row for all years; one value for all; one value for each year. */
enum { MATRIX = 1, BY_AGE = 2, CONSTANT = 3, BY_YEAR = 5 };
enum { FIRST_YEAR = 1000, LAST_YEAR = 2999, LAST_AGE = 999, BYTES_PER_ROW = 32 };

typedef struct {
  int years[2], ages[2], shape;
} Preamble;

/* The numbers and missing words at the start of a line, which a comment may follow. */
static void
read_values (Lines *lines, Row *row, Example *rest)
{
  g_autofree char *line = g_strndup (lines->at, line_end (lines) - lines->at);
  char *state = NULL;
  row_empty (row);
  row->line = lines->number;
  *rest = (Example){ 0 };
  skip_line (lines);
  double value = 0;
  for (char *word = line; (word = strtok_r (word, " ,\t\r\n", &state)); word = NULL) {
    if (!fw_parse (FW_NUMBER, word, &value) && !is_missing_word (word)) {
      *rest = example_new (row->line, word);
      break;
    }
    /* 007 and 1.50 are amounts here, not codes. */
    const FwFormatted plain = fw_format (FW_NUMBER, value);
    const char *text = is_missing_word (word) ? word : plain.text;
    row_add (row, row->length, text, strlen (text), EXACT);
  }
}

/* A line of exactly `n` whole numbers from `least` to `most`. */
static gboolean
read_integers (Lines *lines, gsize n, int least, int most, int *out)
{
  g_autoptr (Row) row = row_new (0);
  Example rest;
  read_values (lines, row, &rest);
  double value = 0;
  for (gsize i = 0; i < n; i++) {
    if (i >= row->filled || !fw_parse (FW_INTEGER, row_text (row, i), &value) || value < least
        || value > most)
      return FALSE;
    out[i] = (int) value;
  }
  return row->filled == n || is_missing_word (row_text (row, n));
}

/* The title is one line, or now and then two. */
static gboolean
read_preamble (Lines *lines, Preamble *preamble)
{
  int codes[2];
  skip_line (lines);
  for (int tries = 0; !read_integers (lines, 2, 0, LAST_AGE, codes); tries++)
    if (tries == 1)
      return FALSE;
  return read_integers (lines, 2, FIRST_YEAR, LAST_YEAR, preamble->years)
         && read_integers (lines, 2, -1, LAST_AGE, preamble->ages)
         && read_integers (lines, 1, 0, 9, &preamble->shape);
}

/* Surveys come in a file of another layout: 100 plus their number, a name, and then years. */
static gboolean
is_tuning_file (Lines lines)
{
  int numbers[2];
  skip_line (&lines);
  return read_integers (&lines, 1, 100, 999, numbers)
         && !read_integers (&lines, 1, 0, G_MAXINT, numbers)
         && read_integers (&lines, 2, FIRST_YEAR, LAST_YEAR, numbers);
}

gboolean
is_lowestoft (Lines sampled)
{
  Preamble preamble;
  return is_tuning_file (sampled) || read_preamble (&sampled, &preamble);
}

/* A year starts a line, and may run on to the next. */
static gboolean
read_year (Sheet *sheet, Lines *lines, gsize n, int year, Row *values)
{
  g_autoptr (Row) row = row_new (0);
  Example rest = { 0 };
  row_empty (values);
  while (values->filled < n) {
    if (rest.line && *rest.text != '#')
      return sheet_fail (sheet, rest.line, "'%s' is not a number", rest.text);
    if (lines->at == lines->end)
      return sheet_fail (sheet, lines->number - 1,
                         "the Lowestoft matrix ends before year %d is whole", year);
    read_values (lines, row, &rest);
    if (values->filled > 0 && values->filled + row->filled > n)
      return sheet_fail (sheet, values->line, "year %d has %zu values, and there are %zu ages",
                         year, values->filled, n);
    values->line = values->filled ? values->line : row->line;
    for (gsize i = 0; i < row->filled; i++)
      row_add (values, values->length, row_text (row, i), strlen (row_text (row, i)), EXACT);
  }
  if (values->filled > n)
    sheet_remark (sheet, WARNING, values->line,
                  "the row has more values than the %zu that the top of the file gives it; the "
                  "rest are left out",
                  n);
  return TRUE;
}

static gboolean
add_row (Sheet *sheet, gsize line, const char *const *texts)
{
  sheet->row.line = line;
  for (gsize i = 0; texts[i]; i++)
    if (!sheet_add_cell (sheet, i, texts[i], strlen (texts[i]), EXACT))
      return FALSE;
  return sheet_unpack (sheet, BYTES_PER_ROW) && sheet_end_row (sheet);
}

static void
remark_on_rest (Sheet *sheet, Lines lines)
{
  g_autoptr (Row) row = row_new (0);
  Example rest;
  while (lines.at < lines.end) {
    read_values (&lines, row, &rest);
    if (row->filled > 0 || rest.line)
      sheet_remark (sheet, row->filled ? WARNING : NOTE, row->line,
                    "%s below the matrix's last year is left out",
                    row->filled ? "a row of values" : "text");
  }
}

gboolean
scan_lowestoft (Sheet *sheet, Lines lines)
{
  Preamble top;
  if (!read_preamble (&lines, &top))
    return sheet_fail (
      sheet, 2, "this is a Lowestoft file of tuning fleets, not a matrix; save each fleet as CSV");
  const gboolean aged = top.shape == MATRIX || top.shape == BY_AGE;
  const gboolean yearly = top.shape == MATRIX || top.shape == BY_YEAR;
  if (!aged && !yearly && top.shape != CONSTANT)
    return sheet_fail (sheet, lines.number - 1,
                       "a Lowestoft matrix has the shape 1, 2, 3 or 5, not %d", top.shape);
  if (top.years[0] > top.years[1] || top.ages[0] > top.ages[1])
    return sheet_fail (sheet, lines.number - 3,
                       "the first year or age of the Lowestoft matrix is after its last");
  sheet_remark (sheet, NOTE, 0, "the file is read as a Lowestoft matrix%s",
                top.shape == BY_YEAR ? " with one value a year, so `age` is missing" : "");

  const int ages = top.shape == BY_YEAR ? 1 : top.ages[1] - top.ages[0] + 1;
  g_autoptr (Row) values = row_new (0);
  sheet->bare = TRUE;
  gboolean going = add_row (sheet, 1, FW_NAMES ("year", "age", "value"));
  for (int year = top.years[0]; going && year <= top.years[1]; year++) {
    if (yearly || year == top.years[0])
      going = read_year (sheet, &lines, aged ? ages : 1, year, values);
    for (int i = 0; going && i < ages; i++)
      going =
        add_row (sheet, values->line,
                 FW_NAMES (fw_format (FW_INTEGER, year).text,
                           top.shape == BY_YEAR ? "" : fw_format (FW_INTEGER, top.ages[0] + i).text,
                           row_text (values, aged ? i : 0)));
  }
  if (going)
    remark_on_rest (sheet, lines);
  return going;
}
