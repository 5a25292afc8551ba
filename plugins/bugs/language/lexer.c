#include "language/lexer.h"

#include <string.h>

enum { MOST_SHOWN = 40 };

Source *
source_open (FwTask *task, const FwValue *file, gsize most_bytes, GError **error)
{
  GMappedFile *mapped = fw_own (task, g_mapped_file_new (fw_value_path (file), FALSE, error),
                                (GDestroyNotify) g_mapped_file_unref);
  if (!mapped)
    return NULL;
  Source *source = fw_new (task, Source, 1);
  const gsize size = g_mapped_file_get_length (mapped);
  *source = (Source){ fw_value_text (file), size ? g_mapped_file_get_contents (mapped) : "", size };
  /* What is too long is left for its reader to refuse. */
  if (size < 2 || size > most_bytes
      || (memcmp (source->bytes, "\xff\xfe", 2) != 0 && memcmp (source->bytes, "\xfe\xff", 2) != 0))
    return source;
  source->bytes = fw_own (
    task, g_convert (source->bytes, (gssize) size, "UTF-8", "UTF-16", NULL, &source->size, NULL),
    g_free);
  if (!source->bytes)
    fw_fail (error, "%s starts as UTF-16 but is not; save it as plain text", source->name);
  return source->bytes ? source : NULL;
}

gboolean
source_fail (Source *source, Place place, GError **error, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *where =
    source->code ? g_strdup_printf (
      "%s: ", fw_value_where (source->task, source->code, place.line, place.column))
                 : g_strdup_printf ("%s:%u:%u: ", source->name, place.line, place.column);
  g_autofree char *valid = g_utf8_make_valid (cause, -1);
  source->fault = place;
  source->prefix = strlen (where);
  return fw_fail (error, "%s%s", where, valid);
}

const char *
source_line (FwTask *task, const Source *source, Place place)
{
  return source->code ? fw_sprintf (task, "line %u of `code`", place.line)
                      : fw_sprintf (task, "%s:%u:%u", source->name, place.line, place.column);
}

gboolean
lexer_fail (Lexer *lexer, Place place, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  lexer->token = lexer->next = (Token){ TOKEN_END, "" };
  return lexer->error ? FALSE : source_fail (lexer->source, place, &lexer->error, "%s", cause);
}

static char
peek (const Lexer *lexer, gsize ahead)
{
  const gsize left = lexer->source->bytes + lexer->source->size - lexer->at;
  return ahead < left ? lexer->at[ahead] : '\0';
}

static gboolean
at_end (const Lexer *lexer)
{
  return lexer->at == lexer->source->bytes + lexer->source->size;
}

static gsize
length_of (const Lexer *lexer, const char *text)
{
  gsize n = 0;
  while (text[n] && peek (lexer, n) == text[n])
    n++;
  return text[n] ? 0 : n;
}

static void
pass (Lexer *lexer, gsize n)
{
  for (; n > 0; n--, lexer->at++)
    if (*lexer->at == '\n' || (*lexer->at == '\r' && peek (lexer, 1) != '\n'))
      lexer->place = (Place){ lexer->place.line + 1, 1 };
    else
      lexer->place.column += (*lexer->at & 0xc0) != 0x80;
}

/* Of a comment in the manner of C, which JAGS allows; 0 unless one starts here and is closed. */
static gsize
comment_length (const Lexer *lexer)
{
  const gsize left = lexer->source->bytes + lexer->source->size - lexer->at;
  const char *end = length_of (lexer, "/*") ? memmem (lexer->at + 2, left - 2, "*/", 2) : NULL;
  return end ? end + 2 - lexer->at : 0;
}

/* A no-break space comes of pasting from a paper, ^Z ends old DOS files, and %_% is how R2jags
 * users hide T(,) from R. */
static void
skip_blanks (Lexer *lexer)
{
  for (gboolean comment = FALSE; !at_end (lexer);) {
    const char c = peek (lexer, 0);
    comment = (comment || c == '#') && c != '\n' && c != '\r';
    const gsize n =
      comment || g_ascii_isspace (c) || c == '\x1a'
        ? 1
        : length_of (lexer, "\xc2\xa0") + length_of (lexer, "%_%") + comment_length (lexer);
    if (n == 0)
      return;
    pass (lexer, n);
  }
}

static gsize
digits_from (const Lexer *lexer, gsize at)
{
  while (g_ascii_isdigit (peek (lexer, at)))
    at++;
  return at;
}

static gsize
read_number (Lexer *lexer, Token *token)
{
  gsize n = digits_from (lexer, 0);
  n = peek (lexer, n) == '.' ? digits_from (lexer, n + 1) : n;
  const gsize exponent = n + 1 + (peek (lexer, n + 1) == '+' || peek (lexer, n + 1) == '-');
  if (g_ascii_tolower (peek (lexer, n)) == 'e' && g_ascii_isdigit (peek (lexer, exponent)))
    n = digits_from (lexer, exponent);
  g_autofree char *text = g_strndup (lexer->at, n);
  token->number = g_ascii_strtod (text, NULL);
  n += peek (lexer, n) == 'L'; /* R's mark of an integer */
  if (isinf (token->number) || g_ascii_isalpha (peek (lexer, n)) || peek (lexer, n) == '.')
    lexer_fail (lexer, token->place, "'%.*s' is not a number",
                (int) MIN (n + !isinf (token->number), MOST_SHOWN), lexer->at);
  return n;
}

static gsize
read_string (Lexer *lexer, const Token *token)
{
  gsize n = 1;
  for (char c = 0; (c = peek (lexer, n)) != *lexer->at;
       n += c == '\\' && peek (lexer, n + 1) ? 2 : 1)
    if (c == '\0' || c == '\n')
      return lexer_fail (lexer, token->place, "this quotation mark is never closed");
  return n + 1;
}

static gsize
read_symbol (Lexer *lexer, const Token *token)
{
  for (const char *const *pair = FW_NAMES ("<-", "<=", ">=", "==", "!=", "&&", "||", "**", "%*%");
       *pair; pair++)
    if (length_of (lexer, *pair))
      return strlen (*pair);
  if (*lexer->at && strchr ("()[]{},;:~=+-*/^<>!", *lexer->at))
    return 1;
  const gunichar c =
    g_utf8_get_char_validated (lexer->at, lexer->source->bytes + lexer->source->size - lexer->at);
  if (!g_unichar_validate (c) || !g_unichar_isprint (c))
    return lexer_fail (
      lexer, token->place,
      "the byte 0x%02x is not text; if this is an OpenBUGS .odc file, save it as plain text",
      (guchar) *lexer->at);
  return lexer_fail (lexer, token->place, "'%.*s' has no meaning here%s",
                     g_unichar_to_utf8 (c, NULL), lexer->at,
                     c > 0x7f ? "; if it was pasted in, type it again" : "");
}

static Token
read_token (Lexer *lexer)
{
  skip_blanks (lexer);
  Token token = { TOKEN_END, lexer->at, .place = lexer->place };
  if (at_end (lexer) || lexer->error)
    return token;
  const char c = *lexer->at;
  gsize n = 0;
  if (g_ascii_isdigit (c) || (c == '.' && g_ascii_isdigit (peek (lexer, 1)))) {
    token.kind = TOKEN_NUMBER;
    n = read_number (lexer, &token);
  } else if (g_ascii_isalpha (c) || c == '.') {
    token.kind = TOKEN_NAME;
    while (g_ascii_isalnum (peek (lexer, n)) || peek (lexer, n) == '.' || peek (lexer, n) == '_')
      n++;
  } else {
    token.kind = c == '"' || c == '\'' || c == '`' ? TOKEN_STRING : TOKEN_SYMBOL;
    n = token.kind == TOKEN_STRING ? read_string (lexer, &token) : read_symbol (lexer, &token);
  }
  if (lexer->error)
    return lexer->token;
  token.text += token.kind == TOKEN_STRING;
  token.length = (int) MIN (n, G_MAXINT) - (token.kind == TOKEN_STRING ? 2 : 0);
  pass (lexer, n);
  return token;
}

void
lexer_start (Lexer *lexer, Source *source)
{
  *lexer = (Lexer){ source, source->bytes, { 1, 1 } };
  lexer->at += length_of (lexer, "\xef\xbb\xbf");
  lexer_take (lexer);
  lexer_take (lexer);
}

Token
lexer_take (Lexer *lexer)
{
  const Token taken = lexer->token;
  lexer->token = lexer->next;
  lexer->next = read_token (lexer);
  return taken;
}

gboolean
token_is (const Token *token, const char *text)
{
  return token->kind != TOKEN_STRING && (gsize) token->length == strlen (text)
         && memcmp (token->text, text, token->length) == 0;
}

gboolean
lexer_accept (Lexer *lexer, const char *text)
{
  const gboolean found = token_is (&lexer->token, text);
  if (found)
    lexer_take (lexer);
  return found;
}

gboolean
lexer_unexpected (Lexer *lexer, const char *wanted)
{
  const Token token = lexer->token;
  if (token.kind == TOKEN_END)
    return lexer_fail (lexer, token.place, "expected %s, but the text ends", wanted);
  return lexer_fail (lexer, token.place, "expected %s, but found %s'%.*s'", wanted,
                     token.kind == TOKEN_STRING ? "the text " : "", MIN (token.length, MOST_SHOWN),
                     token.text);
}

gboolean
lexer_expect (Lexer *lexer, const char *text)
{
  if (lexer_accept (lexer, text))
    return TRUE;
  g_autofree char *quoted = g_strdup_printf ("'%s'", text);
  return lexer_unexpected (lexer, quoted);
}

gboolean
lexer_descend (Lexer *lexer)
{
  return ++lexer->depth <= MOST_NESTING
         || lexer_fail (lexer, lexer->token.place, "this is nested over %d deep", MOST_NESTING);
}

gboolean
lexer_finish (Lexer *lexer, GError **error)
{
  if (!lexer->error)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&lexer->error));
  return FALSE;
}
