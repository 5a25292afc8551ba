/* Data files: OpenBUGS's lists and rectangles, R's dump, and JSON. Nothing in them is evaluated. */
#include "data/data.h"

#include <string.h>

typedef struct {
  Lexer lexer;
  Order order;
  GPtrArray *sets;
  double elements; /* in the whole file */
  /* The array in hand. */
  GArray *values, *lines;
  Shape shape;
  gboolean has_shape, by_columns;
} Reader;

static gboolean
has_room (Reader *reader, double more, Place place)
{
  return (reader->elements += more) <= MOST_ELEMENTS
         || lexer_fail (&reader->lexer, place, "the file has over 5,000,000 elements");
}

static void
append (Reader *reader, double value, Place place)
{
  g_array_append_val (reader->values, value);
  g_array_append_val (reader->lines, place.line);
}

static double
read_number (Reader *reader)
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
  return lexer_unexpected (lexer, "a number or NA");
}

static void
read_element (Reader *reader)
{
  const Place place = reader->lexer.token.place;
  if (has_room (reader, 1, place))
    append (reader, read_number (reader), place);
}

static gboolean
accept_call (Lexer *lexer, const char *name)
{
  return token_is (&lexer->next, "(") && lexer_accept (lexer, name) && lexer_accept (lexer, "(");
}

/* Numbers, ranges such as 1:5, and c() of those. */
static void
read_vector (Reader *reader)
{
  Lexer *lexer = &reader->lexer;
  const Place place = lexer->token.place;
  if (accept_call (lexer, "c") || accept_call (lexer, "as.integer")
      || accept_call (lexer, "as.numeric")) {
    for (gboolean more = lexer_descend (lexer) && !token_is (&lexer->token, ")"); more;
         more = lexer_accept (lexer, ",")) {
      /* R writes the names of a vector's elements. */
      if (token_is (&lexer->next, "=") && lexer_take (lexer).kind)
        lexer_take (lexer);
      read_vector (reader);
    }
    lexer->depth--;
    if (!lexer_accept (lexer, ")"))
      lexer_unexpected (lexer, "',' or ')'");
  } else if (accept_call (lexer, "integer") || accept_call (lexer, "numeric")) {
    (void) (lexer_expect (lexer, "0") && lexer_expect (lexer, ")"));
  } else {
    const double first = read_number (reader),
                 last = lexer_accept (lexer, ":") ? read_number (reader) : first;
    const double n =
      first == last || (isnan (first) && isnan (last)) ? 1 : floor (fabs (last - first)) + 1;
    for (int i = 0, count = has_room (reader, n, place) ? (int) n : 0; i < count; i++)
      append (reader, first + (last < first ? -i : i), place);
  }
}

/* Up to the next comma or bracket that is not inside it. */
static void
skip_value (Lexer *lexer)
{
  for (int depth = 0;
       lexer->token.kind != TOKEN_END
       && (depth > 0 || !(token_is (&lexer->token, ",") || token_is (&lexer->token, ")")));) {
    const Token token = lexer_take (lexer);
    depth += token_is (&token, "(") - token_is (&token, ")");
  }
}

static void
read_extents (Reader *reader)
{
  const Place place = reader->lexer.token.place;
  const guint first = reader->values->len;
  read_vector (reader);
  reader->has_shape = TRUE;
  reader->shape = (Shape){ 0 };
  for (guint i = first; i < reader->values->len; i++) {
    const double extent = g_array_index (reader->values, double, i);
    if (!(extent >= 0 && extent <= MOST_ELEMENTS && extent == floor (extent))
        || reader->shape.rank == MOST_SUBSCRIPTS)
      lexer_fail (&reader->lexer, place, "the sizes must be whole numbers, and at most %d of them",
                  MOST_SUBSCRIPTS);
    else
      reader->shape.extents[reader->shape.rank++] = (guint32) extent;
  }
  reader->elements -= reader->values->len - first;
  g_array_set_size (reader->values, first);
  g_array_set_size (reader->lines, first);
}

/* In a list, only `.Data` shows that it is for OpenBUGS, and did not come straight from R. */
static void
read_structure (Reader *reader, gboolean in_list, Place place)
{
  Lexer *lexer = &reader->lexer;
  gboolean labelled = FALSE;
  do {
    const Token key = token_is (&lexer->next, "=") ? lexer_take (lexer) : (Token){ TOKEN_END, "" };
    lexer_accept (lexer, "=");
    labelled |= token_is (&key, ".Data");
    if (key.kind == TOKEN_END || token_is (&key, ".Data"))
      read_vector (reader);
    else if (token_is (&key, ".Dim") || token_is (&key, "dim"))
      read_extents (reader);
    else
      skip_value (lexer);
  } while (lexer_accept (lexer, ","));
  lexer_expect (lexer, ")");
  reader->by_columns = reader->order == ORDER_OF_FILE ? !in_list : reader->order == ORDER_COLUMNS;
  if (in_list && !labelled && reader->order == ORDER_OF_FILE && reader->shape.rank > 1)
    lexer_fail (lexer, place,
                "this structure() has no .Data, so its order is not known; set `data_order` to "
                "columns if R's dput wrote it, or to rows if it was written for OpenBUGS");
}

/* JSON's nested lists. The first at each depth gives the size. */
static void
read_nested (Reader *reader, guint depth)
{
  Lexer *lexer = &reader->lexer;
  const Place place = lexer->token.place;
  const gboolean first = !reader->has_shape && depth < MOST_SUBSCRIPTS,
                 list = lexer_accept (lexer, "[");
  reader->shape.rank += first && list;
  reader->has_shape |= !list || token_is (&lexer->token, "]");
  guint n = 0;
  for (gboolean more = list && depth < reader->shape.rank && !token_is (&lexer->token, "]"); more;
       more = lexer_accept (lexer, ","), n++)
    read_nested (reader, depth + 1);
  if (first && list)
    reader->shape.extents[depth] = n;
  if (list != (depth < reader->shape.rank)
      || (list && token_is (&lexer->token, "]") && n != reader->shape.extents[depth]))
    lexer_fail (lexer, place, "the lists of an array must be alike in length, and at most %d deep",
                MOST_SUBSCRIPTS);
  if (list)
    lexer_expect (lexer, "]");
  else
    read_element (reader);
}

static void
finish_array (Reader *reader, Token name)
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

/* name = value, name <- value or "name": value. JAGS's choice of random numbers is passed over. */
static void
read_entry (Reader *reader, const char *sign)
{
  Lexer *lexer = &reader->lexer;
  if (lexer->token.kind != TOKEN_NAME && lexer->token.kind != TOKEN_STRING)
    lexer_unexpected (lexer, "a name");
  const Token name = lexer_take (lexer);
  if (*sign != '<' || !lexer_accept (lexer, "="))
    lexer_expect (lexer, sign);
  const gboolean for_jags = name.length > 5 && memcmp (name.text, ".RNG.", 5) == 0;
  if (for_jags && lexer->token.kind == TOKEN_STRING)
    lexer_take (lexer);
  else if (*sign == ':')
    read_nested (reader, 0);
  else if (accept_call (lexer, "structure"))
    read_structure (reader, *sign == '=', name.place);
  else
    read_vector (reader);
  finish_array (reader, name);
}

/* After its opening bracket. One of lists, as for several chains, gives a set for each. */
static void
read_list (Reader *reader, const char *sign, const char *closing)
{
  Lexer *lexer = &reader->lexer;
  const gboolean of_lists =
    *closing == ']' || (token_is (&lexer->token, "list") && token_is (&lexer->next, "("));
  if (!of_lists)
    g_ptr_array_add (reader->sets, data_new ());
  for (gboolean more = lexer_descend (lexer) && !token_is (&lexer->token, closing); more;
       more = lexer_accept (lexer, ",") && !token_is (&lexer->token, closing))
    if (!of_lists)
      read_entry (reader, sign);
    else if (*sign == ':' ? lexer_expect (lexer, "{")
                          : lexer_expect (lexer, "list") && lexer_expect (lexer, "("))
      read_list (reader, sign, *sign == ':' ? "}" : ")");
  lexer->depth--;
  if (!lexer_accept (lexer, closing))
    lexer_unexpected (lexer, *closing == ')' ? "',' or ')'" : "',' or a closing bracket");
}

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
      const double at = read_number (reader);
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
  if (!has_room (reader, width * MAX (rows, 1), all[first].name.place))
    return;
  shape.extents[0] = rows;
  reader->shape = shape;
  reader->has_shape = TRUE;
  for (gsize i = 0; i < rows * (gsize) width; i++)
    append (reader, NAN, (Place){ 0 });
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

static void
read_rectangle (Reader *reader)
{
  Lexer *lexer = &reader->lexer;
  g_autoptr (GArray) headings = read_headings (reader);
  /* Rows may be wrapped, but one that ends within a line has a value too few or too many. */
  for (guint line = 0; !lexer->error && !token_is (&lexer->token, "END"); read_element (reader)) {
    const Place place = lexer->token.place;
    if (lexer->token.kind == TOKEN_END)
      lexer_unexpected (lexer, "END after the last row");
    if (reader->values->len % headings->len == 0 && place.line == line)
      lexer_fail (lexer, place,
                  "this row, or the one before, does not have a value for each of the %u headings",
                  headings->len);
    line = place.line;
  }
  if (!lexer->error && reader->values->len % headings->len != 0)
    lexer_fail (lexer, lexer->token.place,
                "the last row does not have a value for each of the %u headings", headings->len);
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
    finish_array (reader, name);
  }
}

gboolean
data_read_file (Source *source, Order order, GPtrArray *sets, GError **error)
{
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double)),
                     lines = g_array_new (FALSE, FALSE, sizeof (guint));
  Reader reader = { .order = order, .sets = sets, .values = values, .lines = lines };
  Lexer *lexer = &reader.lexer;
  const guint before = sets->len;
  lexer_start (lexer, source);
  if (lexer->token.kind == TOKEN_END)
    lexer_unexpected (lexer, "data");
  while (lexer->token.kind != TOKEN_END) {
    const gboolean list = accept_call (lexer, "list"), object = !list && lexer_accept (lexer, "{");
    if (list || object || lexer_accept (lexer, "[")) {
      read_list (&reader, list ? "=" : ":", list ? ")" : object ? "}" : "]");
      continue;
    }
    if (sets->len == before)
      g_ptr_array_add (sets, data_new ());
    if (lexer->token.kind == TOKEN_NAME && token_is (&lexer->next, "["))
      read_rectangle (&reader);
    else if (token_is (&lexer->next, "<-") || token_is (&lexer->next, "="))
      read_entry (&reader, "<-");
    else if (!lexer_accept (lexer, ";"))
      lexer_unexpected (
        lexer, "list(, a heading such as x[], name <- or {; a table goes through `read` and `in`");
  }
  return lexer_finish (lexer, error);
}
