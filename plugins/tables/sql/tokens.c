/* Enough of SQLite's tokenizer to tell names and signs from strings and comments. */
#include "syntax.h"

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
  token->kind = quote == '\'' ? TOKEN_STRING : TOKEN_QUOTED;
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
  } else if (g_ascii_tolower (*at) == 'x' && at[1] == '\'' && strchr (at + 2, '\'')) {
    token->kind = TOKEN_SIGN; /* a blob */
    end = strchr (at + 2, '\'') + 1;
  } else if (is_name_character (*at)) {
    token->kind = TOKEN_WORD;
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
    Token token = { .start = at };
    token.end = read_token (at, &token);
    at = skip_blanks (token.end);
    g_array_append_val (tokens, token);
  }
  return tokens;
}

gboolean
sql_among (const char *text, const char *words)
{
  for (const char *word = words; text && *word; word += strspn (word, " ")) {
    const gsize length = strcspn (word, " ");
    if (g_ascii_strncasecmp (word, text, length) == 0 && !text[length])
      return TRUE;
    word += length;
  }
  return FALSE;
}

static const char *
text_of_kind (const GArray *tokens, gssize position, TokenKind kind)
{
  const Token *token =
    position >= 0 && position < tokens->len ? &g_array_index (tokens, Token, position) : NULL;
  return token && token->kind == kind ? token->text : NULL;
}

gboolean
sql_token_is (const GArray *tokens, gssize position, const char *words)
{
  return sql_among (text_of_kind (tokens, position, TOKEN_WORD), words)
         || sql_among (text_of_kind (tokens, position, TOKEN_SIGN), words);
}

int
sql_line (const char *query, const char *at)
{
  int line = 1;
  for (; query < at; query++)
    line += *query == '\n';
  return line;
}

static gboolean
is_fraction (const GArray *tokens, gssize position)
{
  const char *text = text_of_kind (tokens, position, TOKEN_NUMBER);
  double value = 0;
  return text && fw_parse (FW_NUMBER, text, &value) && value != floor (value);
}

static const char *
fault_at (const GArray *tokens, gssize i)
{
  if (sql_token_is (tokens, i + 1, "(")
      && (sql_token_is (tokens, i, "log")
          || sql_among (text_of_kind (tokens, i, TOKEN_QUOTED), "log")))
    return "log() is base 10 in SQL and natural in R; write ln() or log10()";
  if (sql_token_is (tokens, i, ";") && i + 1 < tokens->len)
    return "the query must be one SELECT, and something follows its semicolon";
  if (sql_token_is (tokens, i, "%") && (is_fraction (tokens, i - 1) || is_fraction (tokens, i + 1)))
    return REMAINDER_ADVICE;
  if (sql_among (text_of_kind (tokens, i, TOKEN_STRING), "localtime")
      && sql_token_is (tokens, i - 1, ",") && sql_token_is (tokens, i + 1, ", )"))
    return "'localtime' depends on the machine; give an offset such as '-4 hours'";
  return NULL;
}

void
sql_check_text (FwTask *task)
{
  const FwValue *query = fw_param (task, "query");
  const char *text = fw_value_text (query);
  g_autoptr (GArray) tokens = sql_tokens (text);
  if (!sql_token_is (tokens, 0, "select with values"))
    fw_reject (task, query, "the query must be one SELECT");
  for (gssize i = 0; i < tokens->len; i++)
    if (fault_at (tokens, i))
      fw_reject (task, query, "line %d of the query: %s",
                 sql_line (text, g_array_index (tokens, Token, i).start), fault_at (tokens, i));
}
