/* Enough of SQLite's tokenizer to tell names and signs from strings and comments. */
#include "sql.h"

#include <string.h>

static gboolean
is_name_character (char c)
{
  return g_ascii_isalnum (c) || c == '_' || c == '$' || (guchar) c >= 0x80;
}

static const char *
skip_blanks (const char *at)
{
  for (;;) {
    if (g_ascii_isspace (*at))
      at++;
    else if (g_str_has_prefix (at, "--"))
      at += strcspn (at, "\n");
    else if (g_str_has_prefix (at, "/*"))
      at = strstr (at + 2, "*/") ? strstr (at + 2, "*/") + 2 : at + strlen (at);
    else
      return at;
  }
}

static const char *
read_quoted (const char *at, Token *token)
{
  const char quote = (char) (*at == '[' ? ']' : *at);
  GString *text = g_string_new (NULL);
  token->kind = quote == '\'' ? TOKEN_STRING : TOKEN_NAME;
  for (at++; *at && (*at != quote || (quote != ']' && at[1] == quote)); at++) {
    at += *at == quote;
    g_string_append_c (text, *at);
  }
  token->text = g_string_free (text, FALSE);
  return at + (*at != '\0');
}

static const char *
read_token (const char *at, Token *token)
{
  if (strchr ("'\"`[", *at))
    return read_quoted (at, token);
  const char *end = at + 1;
  if (g_ascii_isdigit (*at) || (*at == '.' && g_ascii_isdigit (at[1]))) {
    token->kind = TOKEN_NUMBER;
    while (is_name_character (*end) || *end == '.'
           || ((*end == '-' || *end == '+') && g_ascii_tolower (end[-1]) == 'e'))
      end++;
  } else if (is_name_character (*at)) {
    token->kind = TOKEN_NAME;
    while (is_name_character (*end))
      end++;
  } else {
    token->kind = TOKEN_SIGN;
    if (strchr ("<>=!|", *at) || g_str_has_prefix (at, "->"))
      end += strspn (end, "<>=|");
  }
  token->text = g_strndup (at, end - at);
  return end;
}

static void
token_clear (gpointer token)
{
  g_free (((Token *) token)->text);
}

GArray *
sql_tokens (const char *query)
{
  GArray *tokens = g_array_new (FALSE, FALSE, sizeof (Token));
  g_array_set_clear_func (tokens, token_clear);
  for (const char *at = skip_blanks (query); *at;) {
    Token token = { .offset = at - query };
    at = skip_blanks (read_token (at, &token));
    g_array_append_val (tokens, token);
  }
  return tokens;
}

gboolean
sql_token_is (const GArray *tokens, gssize position, const char *words)
{
  if (position < 0 || position >= tokens->len
      || g_array_index (tokens, Token, position).kind == TOKEN_STRING)
    return FALSE;
  const char *text = g_array_index (tokens, Token, position).text;
  for (const char *word = words; *word; word += strspn (word, " ")) {
    const gsize length = strcspn (word, " ");
    if (length == strlen (text) && g_ascii_strncasecmp (word, text, length) == 0)
      return TRUE;
    word += length;
  }
  return FALSE;
}

/* SQLite makes 7 / 2 into 3. * and / bind alike and from the left, so 7 * 1.0 / 2 is safe anywhere.
 */
char *
sql_divide_exactly (const char *query, const GArray *tokens)
{
  GString *exact = g_string_new (query);
  for (guint i = tokens->len; i-- > 0;) {
    const Token *token = &g_array_index (tokens, Token, i);
    if (token->kind == TOKEN_SIGN && *token->text == '/')
      g_string_insert (exact, (gssize) token->offset, "* 1.0 ");
  }
  return g_string_free (exact, FALSE);
}
