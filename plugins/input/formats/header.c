/* Telling the header from a title above it, and from data. A header that is merely shorter than its
 * rows must not pass for a title, so in doubt the first row is the header. */
#include "formats/sheet.h"

enum { ROWS_COMPARED = 20, DIGITS_OF_A_CODE = 3 };

/* A row that may be the header, and what lies around it. */
typedef struct {
  const Row *row, *data;
  guint above;        /* rows that are not empty */
  gboolean set_apart; /* by an empty row */
  gboolean wider;     /* than the first row */
  gboolean plain;     /* nothing marks it as a title, units or data */
  gsize values;       /* under its names, in the first row that has any; 0 if one has no name */
} Candidate;

gboolean
looks_like_names (const Row *row, const DateFormat *dates)
{
  const gsize values = count_values (row, dates);
  if (values == 0)
    return TRUE;
  double previous = NAN, value = 0;
  gsize steps = 0;
  for (gsize i = 0; i < row->filled; i++)
    if (fw_parse (FW_INTEGER, row_text (row, i), &value)) {
      steps += value == previous + 1;
      previous = value;
    }
  const gboolean empty_corner = row->cells[0].position > 0;
  return (values < row->filled || empty_corner) && steps > 0 && steps == values - 1;
}

/* `Table 1. Landings`, or `Crew:` before its value. */
static gboolean
is_caption (const Row *row)
{
  const char *first = row_text (row, 0);
  return (g_str_has_suffix (first, ":") && !g_str_has_suffix (row_text (row, row->filled - 1), ":"))
         || g_regex_match_simple ("^(table|tableau|figure|appendix|annexe?) [A-Z]?[0-9]|: ", first,
                                  G_REGEX_CASELESS, 0);
}

static gboolean
is_narrow_title (const Row *row, const Candidate *header, const DateFormat *dates)
{
  /* `,count` is a header whose first column has no name. */
  if (row->filled == 1)
    return row_width (row) < row_width (header->row) || row->line + 1 < header->row->line;
  const gboolean sure =
    header->set_apart || (header->data && count_values (header->data, dates) > 0);
  if (sure
      && (2 * row->filled <= header->row->filled
          || (row_is_comment (row) && row->filled < header->row->filled)))
    return TRUE;
  return (header->values || header->set_apart) && header->data && row->filled < header->row->filled
         && row_width (row) < row_width (header->data);
}

static gboolean
may_be_title (const Row *row, const Candidate *header, const DateFormat *dates)
{
  if (row->filled == 0 || (header->wider && is_narrow_title (row, header, dates)))
    return TRUE;
  if (!header->plain)
    return FALSE;
  const gboolean prose = row->prose && !header->row->prose && !header->data->prose;
  /* A lone # heads a column of row numbers. */
  if (row_is_comment (row) && (row->filled == 1 || row_text (row, 0)[1]))
    return header->values || prose || header->above > 1;
  if (!header->values)
    return FALSE;
  const gboolean has_values = count_values (row, dates) > 0;
  const gboolean form_line =
    !has_values || is_among (row_text (row, 0), FW_NAMES ("date", "year", "année"));
  return prose || is_caption (row)
         || (row->filled <= 2 && has_values && header->values > 1 && header->above == 1)
         || (header->set_apart && header->above > 1 && form_line);
}

static const Row *
next_filled (const GPtrArray *rows, guint *position)
{
  while (++*position < rows->len)
    if (((const Row *) rows->pdata[*position])->filled > 0)
      return rows->pdata[*position];
  return NULL;
}

static gsize
count_named_values (const Row *header, const Row *data, const DateFormat *dates)
{
  gsize values = 0;
  for (gsize i = 0; data && i < data->filled; i++) {
    const gsize position = data->cells[i].position;
    if (!is_value (row_text (data, i), dates))
      continue;
    if (position > 0 && !row_find (header, position))
      return 0;
    values++;
  }
  return values;
}

static gboolean
is_plain (const Row *row)
{
  for (gsize i = 0; i < row->filled; i++)
    if (is_missing_word (row_text (row, i)) || strchr ("<>", *row_text (row, i))
        || (i > 0 && g_str_equal (row_text (row, i), row_text (row, i - 1))))
      return FALSE;
  /* `year,t` names two columns, though both words are units. */
  const gboolean dated =
    is_among (row_text (row, 0), FW_NAMES ("year", "année", "month", "mois", "day", "jour"));
  return !row_is_comment (row) && !is_caption (row) && (dated || !holds_only_units (row));
}

static gboolean
spans_rows_below (const GPtrArray *rows, guint position)
{
  const gsize width = row_width (rows->pdata[position]);
  gssize balance = 0;
  for (const Row *row = NULL; (row = next_filled (rows, &position));)
    balance += row_width (row) <= width ? 1 : -1;
  return balance >= 0;
}

static gboolean
is_header (const GPtrArray *rows, guint position, guint above, const DateFormat *dates)
{
  const Row *top = rows->pdata[0], *row = rows->pdata[position],
            *before = rows->pdata[position - 1];
  guint next = position;
  Candidate header = { row, next_filled (rows, &next), above, before->filled == 0,
                       row->filled > top->filled };
  if (header.data
        ? (header.data->length == 1 && row->filled > 1)
            || (row_is_comment (top) && row_is_comment (row) && row_is_comment (header.data))
        : !header.set_apart)
    return FALSE;
  if (!spans_rows_below (rows, position) || !looks_like_names (row, dates))
    return FALSE;
  header.plain = header.data && is_plain (row);
  /* Units or a translation may come between. */
  const gboolean between = header.data && count_values (header.data, dates) == 0;
  header.values =
    count_named_values (row, between ? next_filled (rows, &next) : header.data, dates);
  for (guint i = 0; i < position; i++)
    if (!may_be_title (rows->pdata[i], &header, dates))
      return FALSE;
  return TRUE;
}

guint
find_header (const GPtrArray *rows, const DateFormat *dates)
{
  const Row *top = rows->pdata[0], *row = NULL;
  const gboolean marked =
    row_is_comment (top) || top->prose || top->filled <= 2 || is_caption (top);
  for (guint i = 0, above = 1; (row = next_filled (rows, &i)); above++) {
    if ((marked || row->filled > top->filled) && is_header (rows, i, above, dates))
      return i;
    /* Values under a first row make that row the header. */
    if (row->filled > 1 && is_value (row_text (row, 0), dates))
      break;
  }
  return 0;
}

static gsize
count_digits (const char *text)
{
  gsize digits = 0;
  for (; *text; text++)
    digits += is_digit (*text);
  return digits;
}

static double
magnitude (const char *text)
{
  Meaning meaning;
  return parse_number (text, &meaning)
           ? fabs (meaning.value[isnan (meaning.value[POINT]) ? COMMA : POINT])
           : (double) NAN;
}

/* Whether a cell of the first row could be of one column with a cell below. */
static gboolean
are_alike (const char *name, const char *cell, const DateFormat *dates)
{
  if (is_value (name, dates) || is_value (cell, dates)) {
    const double a = magnitude (name), b = magnitude (cell);
    if (isnan (a) || isnan (b))
      return isnan (a) && isnan (b) && is_value (name, dates) && is_value (cell, dates);
    return a <= 3 * b + 1 && b <= 3 * a + 1;
  }
  if (count_digits (name) >= DIGITS_OF_A_CODE)
    return count_digits (cell) >= DIGITS_OF_A_CODE
           && labs ((long) strlen (name) - (long) strlen (cell)) <= 1;
  return !count_digits (name) == !count_digits (cell)
         && !g_ascii_isupper (*name) == !g_ascii_isupper (*cell);
}

/* Years, or the classes 10, 20, 30, after a word or an empty corner. */
static gboolean
heads_wide_table (const Row *row)
{
  gsize n = 0, years = 0, even_steps = 0;
  double previous = NAN, step = NAN;
  for (gsize i = 0; i < row->filled; i++) {
    const double value = magnitude (row_text (row, i));
    if (isnan (value))
      continue;
    if (row->cells[i].position == 0)
      return FALSE;
    n++;
    years += value >= 1800 && value <= 2200 && value == floor (value);
    even_steps += fabs (value - previous - step) < 1e-9 && step != 0;
    step = value - previous;
    previous = value;
  }
  return n > 0 && (years == n || (n > 2 && even_steps == n - 2) || (n == 2 && step == 1));
}

gboolean
looks_like_data (const GPtrArray *rows, guint header, const DateFormat *dates)
{
  const Row *names = rows->pdata[header];
  if (heads_wide_table (names))
    return FALSE;
  if (count_values (names, dates) == names->filled)
    return TRUE;
  gboolean telling = FALSE;
  for (gsize i = 0; i < names->filled; i++) {
    const char *name = row_text (names, i);
    gboolean alike = is_missing_word (name);
    for (guint k = header + 1; !alike && k < MIN (rows->len, header + ROWS_COMPARED); k++) {
      const char *cell = row_find (rows->pdata[k], names->cells[i].position);
      alike = cell && are_alike (name, cell, dates);
    }
    if (!alike)
      return FALSE;
    telling |= is_value (name, dates) || count_digits (name) >= DIGITS_OF_A_CODE;
  }
  return telling;
}
