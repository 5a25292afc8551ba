/* A node of a pipeline file. Stages see their parameters as a checked copy of the same tree. */
#pragma once

#include "base/digest.h"

#include <fishway/task.h>

/* A place in a pipeline file or a stage file, counted from 1. */
typedef struct {
  guint line, column;
  const char *file; /* interned; NULL for text from elsewhere */
} Mark;

typedef enum { VALUE_SCALAR, VALUE_LIST, VALUE_MAP } ValueKind;

struct FwValue {
  ValueKind kind;
  Mark mark;
  char *key; /* in a map */
  Mark key_mark;
  Mark body;           /* where a scalar's text starts, if its lines are the file's; else zero */
  gboolean ordered;    /* a map that stays in the order in which it was written */
  char *text;          /* of a scalar */
  char *sql;           /* what the scalar is as part of a query, if that differs */
  gboolean plain;      /* the scalar had no quotes */
  gboolean unresolved; /* it used an unknown variable, which has been reported */
  gboolean absent;     /* it stands for an optional parameter that was not given */
  gboolean by_default; /* it is a parameter's fallback */
  double number;       /* once checked against a declaration */
  const char *unit;    /* likewise; static */
  FwRange limits;      /* likewise */
  char *path;          /* of a matched file */
  GPtrArray *items;    /* of a list or map */
};

FwValue *value_new (ValueKind kind, Mark mark);
FwValue *value_new_scalar (const char *text, Mark mark);
FwValue *value_copy (const FwValue *value);
void value_free (FwValue *value);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwValue, value_free)

/* Both take `item`. Putting replaces the entry of that key, in its place. */
void value_append (FwValue *list, FwValue *item);
void value_put (FwValue *map, const char *key, FwValue *item);
/* Puts every map in it that is not `ordered` in order of its keys. */
void value_sort (FwValue *value);

/* `key:` with nothing after it. */
gboolean value_is_blank (const FwValue *value);
/* Whether any node is unresolved. */
gboolean value_unresolved (const FwValue *value);
/* The keys of a map, or the texts of a list, borrowed. */
GPtrArray *value_names (const FwValue *value);
/* An entry of a list, where a single value is a list of one. NULL after the last. */
const FwValue *value_listed (const FwValue *value, gsize position);
/* Gives every node this mark. */
void value_place (FwValue *value, Mark mark);
/* The place in the file of a line and column of a scalar's text; failing that, the scalar's. */
Mark value_mark_inside (const FwValue *value, guint line, guint column);
/* A path is relative to the file in which it is written. These give that file's folder, and `path`
 * within it. */
char *value_folder (const FwValue *value);
char *value_resolve_path (const FwValue *value, const char *path);
/* A measure of size, in which each 100 bytes of text count as one more node. */
gsize value_count_nodes (const FwValue *value);
int value_depth (const FwValue *value);
/* On one line, in the manner of YAML but without quotes. */
char *value_format (const FwValue *value);
/* The same with the quotes that it needs to be read again. */
char *value_to_yaml (const FwValue *value);
void value_hash (const FwValue *value, Hasher *hasher);
