/* OpenBUGS's rectangular files: headings such as x[] y[,1] y[,2], rows of numbers, and END. */
#include "data/reader.h"

#include <string.h>

/* One heading of a rectangle, such as y[,2]. */
typedef struct {
  Token name;
  Shape at; /* its subscripts; the first is the row's */
} Heading;

static GArray *
read_headings (Reader *reader)
{
  Lexer *lexer = &reader->lexer;
  GArray *headings = g_array_new (FALSE, FALSE, sizeof (Heading));
  while (lexer->token.kind == TOKEN_NAME && token_is (&lexer->next, "[")) {
    Heading heading = { lexer_take (lexer), { 1, { 1 } } };
    for (lexer_take (lexer); heading.at.rank < MOST_SUBSCRIPTS && lexer_accept (lexer, ",");) {
      const double at = reader_number (reader);
      if (!(at >= 1 && at <= MOST_ELEMENTS && at == floor (at)))
        lexer_fail (lexer, heading.name.place, "a subscript must be a whole number from 1");
      heading.at.extents[heading.at.rank++] = lexer->error ? 1 : (guint32) at;
    }
    lexer_expect (lexer, "]");
    g_array_append_val (headings, heading);
  }
  return headings;
}

static gboolean
same_name (const Heading *a, const Heading *b)
{
  return a->name.length == b->name.length
         && memcmp (a->name.text, b->name.text, a->name.length) == 0;
}

/* Puts in hand the array of heading `first`, from all the rectangle's `cells`. */
static void
gather_columns (Reader *reader, const GArray *headings, guint first, const GArray *cells,
                const GArray *lines)
{
  const Heading *all = (gconstpointer) headings->data;
  const guint rows = cells->len / headings->len;
  Shape shape = all[first].at;
  for (guint j = first; j < headings->len; j++)
    for (guint k = 0; same_name (&all[j], &all[first]) && k < shape.rank; k++)
      shape.extents[k] = MAX (shape.extents[k], all[j].at.extents[k]);
  const double width = shape_size (&shape);
  if (!reader_has_room (reader, width * MAX (rows, 1), all[first].name.place))
    return;
  shape.extents[0] = rows;
  reader->shape = shape;
  reader->has_shape = TRUE;
  for (gsize i = 0; i < rows * (gsize) width; i++)
    reader_append (reader, NAN, (Place){ 0 });
  for (guint j = first; j < headings->len; j++) {
    gsize offset = 0;
    if (!same_name (&all[j], &all[first]))
      continue;
    for (guint k = 1; k < shape.rank && all[j].at.rank == shape.rank; k++)
      offset = offset * shape.extents[k] + all[j].at.extents[k] - 1;
    if (all[j].at.rank != shape.rank || (rows > 0 && g_array_index (reader->lines, guint, offset)))
      lexer_fail (&reader->lexer, all[j].name.place,
                  "this heading repeats another, or has other subscripts");
    for (guint row = 0; row < rows; row++, offset += (gsize) width) {
      g_array_index (reader->values, double, offset) =
        g_array_index (cells, double, row * headings->len + j);
      g_array_index (reader->lines, guint, offset) =
        g_array_index (lines, guint, row * headings->len + j);
    }
  }
}

/* An empty cell, or a dash for one, would move all that follows to another column. So a row may run
 * over several lines only if the headings do, and a sign must touch its own number alone. */
static void
read_rows (Reader *reader, const GArray *headings)
{
  Lexer *lexer = &reader->lexer;
  const gboolean wrapped = g_array_index (headings, Heading, 0).name.place.line
                           != g_array_index (headings, Heading, headings->len - 1).name.place.line;
  for (Place last = { 0 }; !lexer->error; reader_element (reader)) {
    const Token token = lexer->token;
    const gboolean ends = token_is (&token, "END"),
                   opens_row = reader->values->len % headings->len == 0,
                   opens_line = token.place.line != last.line;
    if (token.kind == TOKEN_END)
      lexer_unexpected (lexer, "END after the last row");
    else if (opens_row ? !opens_line && !ends : ends || (opens_line && !wrapped))
      lexer_fail (
        lexer, opens_row ? token.place : last,
        "this row%s does not have one value for each of the %u headings; write NA in an empty cell",
        wrapped ? ", or one before it," : "", headings->len);
    else if ((token_is (&token, "-") || token_is (&token, "+"))
             && (lexer->next.text != token.text + 1 || g_ascii_isalnum (token.text[-1])))
      lexer_fail (lexer, token.place, "this sign starts no number; write NA in an empty cell");
    if (ends)
      return;
    last = token.place;
  }
}

void
read_rectangle (Reader *reader)
{
  Lexer *lexer = &reader->lexer;
  g_autoptr (GArray) headings = read_headings (reader);
  read_rows (reader, headings);
  lexer_take (lexer);
  g_autoptr (GArray) cells = g_array_copy (reader->values), lines = g_array_copy (reader->lines);
  reader->elements -= cells->len;
  g_array_set_size (reader->values, 0);
  g_array_set_size (reader->lines, 0);
  for (guint j = 0; !lexer->error && j < headings->len; j++) {
    const Token name = g_array_index (headings, Heading, j).name;
    g_autofree char *text = g_strndup (name.text, name.length);
    gboolean earlier = FALSE;
    for (guint i = j;
         !earlier && i-- > 0 && data_find (reader->sets->pdata[reader->sets->len - 1], text);)
      earlier =
        same_name (&g_array_index (headings, Heading, i), &g_array_index (headings, Heading, j));
    if (earlier)
      continue;
    gather_columns (reader, headings, j, cells, lines);
    reader_finish_array (reader, name);
  }
}
