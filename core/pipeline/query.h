/* The text of a `query`, which is SQL. YAML and variables would otherwise change its sense: a
 * folded line ends up in a comment, and an apostrophe ends a string. */
#pragma once

#include <glib.h>

/* Whether the value under `key` is a query. */
gboolean query_is_sql (const char *key, const char *text);
/* A scalar's `text`, with a line break again wherever YAML folded the end of a line that has `--`.
 * `source` is the scalar as it stands in the file. NULL if nothing changes. */
char *query_unfold (const char *text, const char *source, gsize size);

/* Where the end of a growing query stands. */
typedef struct {
  gsize seen;
  char closer; /* the quote or line break that is awaited, '/' in a block comment, or 0 */
} QueryPlace;

/* Appends a variable: inside quotes its `text`, and elsewhere its `sql`. */
void query_append (GString *query, QueryPlace *place, const char *text, const char *sql);
