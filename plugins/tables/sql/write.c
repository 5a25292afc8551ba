/* The text of the rewritten query, and of refusals. */
#include "sql.h"

#include <string.h>

/* Hidden columns repeat conditions, so nested ones could grow without bound. */
enum { MOST_BYTES_WRITTEN = 200000000, LONGEST_EXCERPT = 60 };

static const char *
keep (Query *query, char *text)
{
  query->effort += strlen (text) + sizeof (Term);
  query->lost |= query->effort > MOST_BYTES_WRITTEN;
  if (query->lost)
    *text = '\0';
  return fw_own (query->task, g_realloc (text, strlen (text) + 1), g_free);
}

const char *
sql_printf (Query *query, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return keep (query, text);
}

const char *
sql_quote (Query *query, const char *name)
{
  GString *quoted = g_string_new (name);
  g_string_replace (quoted, "\"", "\"\"", 0);
  g_string_append_c (g_string_prepend_c (quoted, '"'), '"');
  return fw_own (query->task, g_string_free (quoted, FALSE), g_free);
}

const char *
sql_write (Query *query, const Node *node, const Term *terms)
{
  GString *text = g_string_new (NULL);
  for (guint i = node->first, child = 0; i < node->end;) {
    if (text->len > 0)
      g_string_append_c (text, ' ');
    if (terms && child < node->n && node->children[child]->first == i) {
      g_string_append (text, terms[child].sql);
      i = node->children[child++]->end;
      continue;
    }
    /* SQLite makes 7 / 2 into 3. * and / bind alike and from the left, so this is safe anywhere. */
    if (sql_token_is (query->tokens, i, "/"))
      g_string_append (text, "* 1.0 ");
    const Token *token = &g_array_index (query->tokens, Token, i++);
    g_string_append_len (text, token->start, token->end - token->start);
  }
  return keep (query, g_string_free (text, FALSE));
}

const char *
sql_list (Query *query, const char *list, const char *separator, const char *entry)
{
  return list ? sql_printf (query, "%s%s%s", list, separator, entry) : entry;
}

const char *
sql_join (Query *query, const Term *terms, guint n)
{
  GString *text = g_string_new (NULL);
  for (guint i = 0; i < n; i++)
    g_string_append_printf (text, "%s%s", i ? ", " : "", terms[i].sql);
  return keep (query, g_string_free (text, FALSE));
}

const char *
sql_typed (Query *query, const Node *node)
{
  const char *start = g_array_index (query->tokens, Token, node->first).start;
  const char *end = g_array_index (query->tokens, Token, node->end - 1).end;
  return fw_own (query->task, g_strndup (start, end - start), g_free);
}

const char *
sql_excerpt (Query *query, const Term *term)
{
  const gboolean expression = term->node->type < NODE_SELECT;
  const char *typed = expression || !term->name ? sql_typed (query, term->node) : term->name;
  g_autofree char *line =
    g_utf8_substring (typed, 0, MIN (LONGEST_EXCERPT, g_utf8_strlen (typed, -1)));
  line[strcspn (line, "\n")] = '\0';
  return fw_sprintf (query->task, "%s%s", line, g_str_equal (line, typed) ? "" : "...");
}

GPtrArray *
sql_array (Query *query)
{
  return fw_own (query->task, g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref);
}

void
sql_refuse (Query *query, const Node *node, const char *format, ...)
{
  if (query->guard.refusal || query->lost)
    return;
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  query->guard.refusal = fw_sprintf (
    query->task, "line %d of the query: %s",
    sql_line (query->text, g_array_index (query->tokens, Token, node->first).start), cause);
}
