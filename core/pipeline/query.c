#include "pipeline/query.h"

#include <string.h>

gboolean
query_is_sql (const char *key, const char *text)
{
  return g_strcmp0 (key, "query") == 0
         && g_regex_match_simple ("^\\s*(--|/\\*|(select|with|values)\\b)", text, G_REGEX_CASELESS,
                                  0);
}

/* The bytes that one character takes in a scalar that starts with `quote`. */
static gsize
source_length (const char *at, char quote)
{
  if (quote == '"' && *at == '\\')
    return at[1] == 'x' ? 4 : at[1] == 'u' ? 6 : at[1] == 'U' ? 10 : 2;
  return quote == '\'' && *at == quote ? 2 : g_utf8_skip[(guchar) *at];
}

char *
query_unfold (const char *text, const char *source, gsize size)
{
  if (!strstr (text, "--"))
    return NULL;
  g_autofree char *typed = g_strndup (source, size), *unfolded = g_strdup (text);
  /* The two are walked together, from each `--` to the end of its line in the file. */
  const char *from = typed + (strchr ("|>", *typed) ? strcspn (typed, "\n") : 0);
  for (char *at = unfolded; (from = strstr (from, "--")) && (at = strstr (at, "--"));) {
    const char *end = from + strcspn (from, "\r\n");
    while (from < end && *at && from + strspn (from, " \t") < end) {
      from += source_length (from, *typed);
      at = g_utf8_next_char (at);
    }
    from = end;
    at += strspn (at, " \t");
    if (*at && *at != '\n' && at[-1] == ' ')
      at[-1] = '\n';
  }
  return g_str_equal (unfolded, text) ? NULL : g_steal_pointer (&unfolded);
}

static void
advance (const GString *query, QueryPlace *place)
{
  for (; place->seen < query->len; place->seen++) {
    const char *at = query->str + place->seen;
    if (place->closer == '/' ? *at == '/' && at[-1] == '*' : *at == place->closer)
      place->closer = '\0';
    else if (!place->closer && strchr ("'\"`[", *at))
      place->closer = (char) (*at == '[' ? ']' : *at);
    else if (!place->closer && (g_str_has_prefix (at, "--") || g_str_has_prefix (at, "/*")))
      place->closer = *at == '-' ? '\n' : '/';
  }
}

/* Whether the pipeline has done the quoting itself: L''Anse, or a','b for IN ('$rivers'). */
static gboolean
is_quoted_by_hand (const GString *query, const char *text, char quote)
{
  const char *lone = strchr (text, quote);
  while (lone && lone[1] == quote)
    lone = strchr (lone + 2, quote);
  return !lone
         || (g_regex_match_simple ("^(?:[^']|''|'\\s*,\\s*')*+$", text, 0, 0)
             && g_regex_match_simple ("\\bin\\s*\\(\\s*'$", query->str, G_REGEX_CASELESS, 0));
}

void
query_append (GString *query, QueryPlace *place, const char *text, const char *sql)
{
  advance (query, place);
  const char quote = place->closer;
  if (!quote) {
    g_string_append (query, sql);
    advance (query, place);
    if (place->closer == '\n') /* its comment must not take the rest of the line */
      g_string_append_c (query, '\n');
    return;
  }
  const gboolean doubling = strchr ("'\"`", quote) && !is_quoted_by_hand (query, text, quote);
  for (; *text; text++) {
    if (doubling && *text == quote)
      g_string_append_c (query, quote);
    g_string_append_c (query, *text);
  }
}
