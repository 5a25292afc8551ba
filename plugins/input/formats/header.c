/* Telling the header from a title above it. A header that is merely shorter than its rows must not
 * pass for a title, so in doubt the first row is the header. */
#include "formats/sheet.h"

static gboolean
is_value (const char *text, const DateFormat *dates)
{
  Meaning meaning;
  return parse_number (text, &meaning) || parse_date (text, dates, &meaning);
}

gsize
count_values (const Row *row, const DateFormat *dates)
{
  gsize values = 0;
  for (gsize i = 0; i < row->filled; i++)
    values += is_value (row_text (row, i), dates);
  return values;
}

/* Words, and perhaps then consecutive years or ages, as a wide table has. */
static gboolean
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
  return values < row->filled && steps > 0 && steps == values - 1;
}

/* `sure`: the header is plainly one, so a line of a few cells may stand above it. */
static gboolean
may_be_title (const Row *row, const Row *header, gboolean sure)
{
  if (row->filled == 0)
    return TRUE;
  const gboolean comment = row_text (row, 0)[0] == '#';
  /* `,count` is a header whose first column has no name. */
  if (row->filled == 1)
    return row_width (row) < row_width (header) || row->line + 1 < header->line;
  return sure && (2 * row->filled <= header->filled || (comment && row->filled < header->filled));
}

static const Row *
next_filled (const GPtrArray *rows, guint *position)
{
  for (; *position < rows->len; ++*position)
    if (((const Row *) rows->pdata[*position])->filled > 0)
      return rows->pdata[*position];
  return NULL;
}

guint
find_header (const GPtrArray *rows, const DateFormat *dates)
{
  guint first = 0;
  const Row *top = next_filled (rows, &first), *header = NULL;
  for (guint i = first + 1; (header = next_filled (rows, &i)); i++) {
    if (header->filled <= top->filled || !looks_like_names (header, dates))
      continue;
    guint after = i + 1;
    const Row *data = next_filled (rows, &after), *above = rows->pdata[i - 1];
    const gboolean set_apart = above->filled == 0;
    gboolean fits = data ? data->length > 1 && row_width (data) <= row_width (header) : set_apart;
    const gboolean sure = set_apart || (data && count_values (data, dates) > 0);
    for (guint j = first; fits && j < i; j++) {
      const Row *row = rows->pdata[j];
      /* Values under a first row make that row the header. */
      fits = may_be_title (row, header, sure)
             && (j == first || row->filled < 2 || !is_value (row_text (row, 0), dates));
    }
    if (fits)
      return i;
  }
  return first;
}
