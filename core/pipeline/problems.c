#include "pipeline/problems.h"

#include <stdio.h>
#include <string.h>

void
problem (GArray *problems, Mark mark, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  messages_add (problems, LEVEL_ERROR, g_strdup_vprintf (format, arguments), mark);
  va_end (arguments);
}

void
problem_unknown (GArray *problems, Mark mark, const char *what, const char *name,
                 const char *const *names)
{
  g_autofree char *suggestion = fw_suggest (name, names);
  problem (problems, mark, "unknown %s '%s'%s", what, name,
           *suggestion ? suggestion : "; there are none to choose from");
}

gboolean
expect_kind (GArray *problems, const FwValue *value, ValueKind kind, const char *what,
             const char *example)
{
  if (value->unresolved)
    return FALSE;
  if (value_is_blank (value))
    problem (problems, value->key_mark, "'%s' has no value; it needs %s (a # starts a comment)",
             what, example);
  else if (value->kind == kind)
    return TRUE;
  else if (value->kind == VALUE_SCALAR)
    problem (problems, value->mark, "'%s' needs %s, not '%s'", what, example, value->text);
  else
    problem (problems, value->mark, "'%s' needs %s, not a %s", what, example,
             value->kind == VALUE_LIST ? "list" : "map");
  return FALSE;
}

void
problems_explain_pasting (GArray *problems, const char *file, const char *text, gsize size)
{
  g_autofree char *whole = problems->len > 0 ? g_strndup (text, size) : NULL;
  g_auto (GStrv) lines = g_strsplit (whole ? whole : "", "\n", -1);
  const guint n = g_strv_length (lines);
  for (guint i = 0; i < problems->len; i++) {
    Message *message = &g_array_index (problems, Message, i);
    const gboolean here = g_strcmp0 (message->mark.file, file) == 0 && message->mark.line - 1 < n;
    const char *line = here ? lines[message->mark.line - 1] : "";
    const char *cause = strstr (line, "\u00a0")
                          ? "no-break spaces (U+00A0), which YAML takes for letters; retype them"
                        : strstr (line, "“") || strstr (line, "‘") || strstr (line, "«")
                          ? "curly quotes, which YAML takes for letters; use straight ones"
                          : NULL;
    g_autofree char *old = cause ? message->text : NULL;
    if (cause)
      message->text = g_strdup_printf ("%s (the line has %s)", old, cause);
  }
}

static int
compare_problems (gconstpointer first, gconstpointer second)
{
  const Message *a = first, *b = second;
  if (a->mark.file != b->mark.file)
    return g_strcmp0 (a->mark.file, b->mark.file);
  if (a->mark.line != b->mark.line)
    return a->mark.line < b->mark.line ? -1 : 1;
  if (a->mark.column != b->mark.column)
    return a->mark.column < b->mark.column ? -1 : 1;
  return strcmp (a->text, b->text);
}

void
problems_print (GArray *problems, const char *file)
{
  g_array_sort (problems, compare_problems);
  for (guint i = 0; i < problems->len; i++) {
    const Message *message = &g_array_index (problems, Message, i);
    if (i > 0 && compare_problems (message - 1, message) == 0)
      continue;
    const char *path = message->mark.file ? message->mark.file : file;
    if (message->mark.line == 0)
      (void) fprintf (stderr, "%s: %s\n", path, message->text);
    else
      (void) fprintf (stderr, "%s:%u:%u: %s\n", path, message->mark.line, message->mark.column,
                      message->text);
  }
}
