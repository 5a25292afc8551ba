#include "data/reader.h"

gboolean
reader_has_room (Reader *reader, double more, Place place)
{
  return (reader->elements += more) <= MOST_ELEMENTS
         || lexer_fail (&reader->lexer, place, "the file has over 5,000,000 elements");
}

void
reader_append (Reader *reader, double value, Place place)
{
  g_array_append_val (reader->values, value);
  g_array_append_val (reader->lines, place.line);
}

double
reader_number (Reader *reader)
{
  static const struct {
    const char *words[6];
    double value;
  } words[] = {
    { { "NA", "NA_real_", "NA_integer_", "NaN", "null" }, NAN },
    { { "TRUE", "true" }, 1 },
    { { "FALSE", "false" }, 0 },
    { { "Inf" }, HUGE_VAL },
  };
  Lexer *lexer = &reader->lexer;
  const double sign = lexer_accept (lexer, "-") ? -1 : 1;
  if (sign > 0)
    lexer_accept (lexer, "+");
  if (lexer->token.kind == TOKEN_NUMBER)
    return sign * lexer_take (lexer).number;
  for (gsize i = 0; i < G_N_ELEMENTS (words); i++)
    for (const char *const *word = words[i].words; *word; word++)
      if (lexer_accept (lexer, *word))
        return sign * words[i].value;
  /* As R's jsonlite writes it. */
  const Token token = lexer->token;
  if (token.kind == TOKEN_STRING && token.length == 2 && memcmp (token.text, "NA", 2) == 0) {
    lexer_take (lexer);
    return NAN;
  }
  if (token.kind == TOKEN_NAME && token_is (&lexer->next, "("))
    return lexer_fail (
      lexer, token.place,
      "%.*s() cannot stand here, since nothing in a data file is evaluated; write the numbers out",
      token.length, token.text);
  return lexer_unexpected (lexer, "a number or NA");
}

void
reader_element (Reader *reader)
{
  const Place place = reader->lexer.token.place;
  if (reader_has_room (reader, 1, place))
    reader_append (reader, reader_number (reader), place);
}

void
reader_finish_array (Reader *reader, Token name)
{
  Lexer *lexer = &reader->lexer;
  const guint n = reader->values->len;
  const Shape shape = reader->has_shape ? reader->shape : (Shape){ n != 1, { n } };
  if (shape_size (&shape) != n)
    lexer_fail (lexer, name.place, "%.*s has %u values, but its sizes make %.0f", name.length,
                name.text, n, shape_size (&shape));
  if (!lexer->error) {
    Array *array =
      array_new (g_utf8_make_valid (name.text, name.length), shape, g_new0 (double, n + 1),
                 g_strdup_printf ("%s:%u", lexer->source->name, name.place.line));
    array->file = lexer->source->name;
    array->lines = g_new0 (guint32, n + 1);
    array->order = shape.rank < 2 ? NULL : reader->by_columns ? "first" : "last";
    for (guint i = 0; i < n; i++) {
      const gsize element = reader->by_columns ? shape_from_columns (&shape, i) : i;
      array->values[element] = g_array_index (reader->values, double, i);
      array->lines[element] = g_array_index (reader->lines, guint, i);
    }
    g_autoptr (GError) error = NULL;
    if (!data_add (reader->sets->pdata[reader->sets->len - 1], array, &error))
      lexer_fail (lexer, name.place, "%s", error->message);
  }
  g_array_set_size (reader->values, 0);
  g_array_set_size (reader->lines, 0);
  reader->has_shape = reader->by_columns = FALSE;
  reader->shape = (Shape){ 0 };
}
