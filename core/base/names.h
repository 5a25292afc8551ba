/* NULL-terminated lists of names. NULL is the empty list. */
#pragma once

#include <glib.h>

gsize names_count (const char *const *names);
/* The position of `name`, or -1. */
int names_find (const char *const *names, const char *name);
char *names_join (const char *const *names, const char *separator);
/* Whether two names differ only in letter case, or not at all. */
gboolean names_alike (const char *a, const char *b);

/* An empty array of borrowed names that always ends in NULL, to pass on through NAMES. */
GPtrArray *names_new (void);
void names_add (GPtrArray *names, const char *name);
#define NAMES(array) ((const char *const *) (array)->pdata)

/* The names in an array of FwPort, FwField or FwParam, each of which starts with its name. */
#define declared_names(items) names_of_structs (items, sizeof *(items))
GPtrArray *names_of_structs (gconstpointer items, gsize size);
/* The one of that name, or NULL. */
#define declared(items, name) ((__typeof__ (items)) struct_named (items, sizeof *(items), name))
gconstpointer struct_named (gconstpointer items, gsize size, const char *name);

/* Puts spaces in place of the control characters that could drive a terminal. Returns `text`. */
char *make_printable (char *text);
