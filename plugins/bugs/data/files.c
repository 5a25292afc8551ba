/* Data files: OpenBUGS's lists, R's dump, and JSON. Nothing in them is evaluated. */
#include "data/reader.h"

#include <string.h>

/* Where an entry stands, which is all that shows the order of its array. */
typedef enum {
  IN_LIST, /* list(x = ...): OpenBUGS's if it has .Data, but R's dput writes one too */
  IN_DUMP, /* x <- ... */
  IN_JSON,
  IN_DOUBT, /* x = ..., or d <- list(x = ...): typed for either */
} Setting;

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
    const double first = reader_number (reader);
    const gboolean range = lexer_accept (lexer, ":");
    const double last = range ? reader_number (reader) : first;
    const double n = range ? floor (fabs (last - first)) + 1 : 1;
    if (!isfinite (n))
      lexer_fail (lexer, place, "the ends of a range must be numbers");
    for (int i = 0, count = reader_has_room (reader, n, place) ? (int) n : 0; i < count; i++)
      reader_append (reader, first + (last < first ? -i : i), place);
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

static void
read_structure (Reader *reader, Setting setting, Place place)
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
  reader->by_columns =
    reader->order == ORDER_OF_FILE ? setting == IN_DUMP : reader->order == ORDER_COLUMNS;
  if (reader->order == ORDER_OF_FILE && reader->shape.rank > 1
      && (setting == IN_DOUBT || (setting == IN_LIST && !labelled)))
    lexer_fail (
      lexer, place,
      "this structure() %s, so its order is not known; set `data_order` to "
      "columns if it was written by R or for it, or to rows if it was written for OpenBUGS",
      setting == IN_LIST ? "has no .Data" : "is neither in a plain list( nor after <-");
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
    reader_element (reader);
}

/* name = value, name <- value or "name": value. JAGS's choice of random numbers is passed over. */
static void
read_entry (Reader *reader, const char *sign, Setting setting)
{
  Lexer *lexer = &reader->lexer;
  if (lexer->token.kind != TOKEN_NAME && lexer->token.kind != TOKEN_STRING)
    lexer_unexpected (lexer, "a name");
  const Token name = lexer_take (lexer);
  lexer_expect (lexer, sign);
  const gboolean for_jags = name.length > 5 && memcmp (name.text, ".RNG.", 5) == 0;
  if (for_jags && lexer->token.kind == TOKEN_STRING)
    lexer_take (lexer);
  else if (setting == IN_JSON)
    read_nested (reader, 0);
  else if (accept_call (lexer, "structure"))
    read_structure (reader, setting, name.place);
  else
    read_vector (reader);
  reader_finish_array (reader, name);
}

/* After its opening bracket. One of lists, as for several chains, gives a set for each. */
static void
read_list (Reader *reader, Setting setting, const char *closing)
{
  Lexer *lexer = &reader->lexer;
  const gboolean of_lists =
    *closing == ']' || (token_is (&lexer->token, "list") && token_is (&lexer->next, "("));
  if (!of_lists)
    g_ptr_array_add (reader->sets, data_new ());
  for (gboolean more = lexer_descend (lexer) && !token_is (&lexer->token, closing); more;
       more = lexer_accept (lexer, ",") && !token_is (&lexer->token, closing))
    if (!of_lists)
      read_entry (reader, setting == IN_JSON ? ":" : "=", setting);
    else if (setting == IN_JSON ? lexer_expect (lexer, "{")
                                : lexer_expect (lexer, "list") && lexer_expect (lexer, "("))
      read_list (reader, setting, setting == IN_JSON ? "}" : ")");
  lexer->depth--;
  if (!lexer_accept (lexer, closing))
    lexer_unexpected (lexer, *closing == ')' ? "',' or ')'" : "',' or a closing bracket");
}

/* Whether a list starts so many tokens on. R before 4.0 wrote one as structure(list(...), ...). */
static gboolean
is_list (Lexer ahead, int skipped)
{
  while (skipped-- > 0)
    lexer_take (&ahead);
  accept_call (&ahead, "structure");
  const gboolean list = accept_call (&ahead, "list");
  g_clear_error (&ahead.error);
  return list;
}

static void
read_r_list (Reader *reader, Setting setting)
{
  Lexer *lexer = &reader->lexer;
  const gboolean wrapped = accept_call (lexer, "structure");
  accept_call (lexer, "list");
  read_list (reader, wrapped ? IN_DOUBT : setting, ")");
  while (wrapped && lexer_accept (lexer, ","))
    skip_value (lexer);
  if (wrapped)
    lexer_expect (lexer, ")");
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
    const gboolean arrow = token_is (&lexer->next, "<-"),
                   named = arrow || token_is (&lexer->next, "=");
    const gboolean rectangle = lexer->token.kind == TOKEN_NAME && token_is (&lexer->next, "[");
    if (named && is_list (*lexer, 2)) {
      lexer_take (lexer);
      lexer_take (lexer);
      read_r_list (&reader, IN_DOUBT);
    } else if (named || rectangle) {
      if (sets->len == before)
        g_ptr_array_add (sets, data_new ());
      if (named)
        read_entry (&reader, arrow ? "<-" : "=", arrow ? IN_DUMP : IN_DOUBT);
      else
        read_rectangle (&reader);
    } else if (is_list (*lexer, 0)) {
      read_r_list (&reader, IN_LIST);
    } else if (token_is (&lexer->token, "{") || token_is (&lexer->token, "[")) {
      read_list (&reader, IN_JSON, *lexer_take (lexer).text == '{' ? "}" : "]");
    } else if (!lexer_accept (lexer, ";")) {
      lexer_fail (lexer, lexer->token.place,
                  "data must start with list(, a heading such as x[], name <- or {; a table goes "
                  "through `read` and `in`");
    }
  }
  return lexer_finish (lexer, error);
}
