/* Named arrays of numbers: a model's data, or one chain's starts. */
#pragma once

#include "data/levels.h"
#include "language/syntax.h"

/* Elements are in order with the last subscript fastest. */
typedef struct {
  guint rank;
  guint32 extents[MOST_SUBSCRIPTS];
} Shape;

/* As a double, which cannot overflow. */
double shape_size (const Shape *shape);
/* "15 x 4", "a vector of 3" or "one number". Free it. */
char *shape_describe (const Shape *shape);
/* Sets the subscripts of an element, each from 1. */
void shape_subscripts (const Shape *shape, gsize element, guint32 *subscripts);
/* The element that is at this position when the first subscript runs fastest, as in R. */
gsize shape_from_columns (const Shape *shape, gsize position);

typedef struct {
  char *name;
  Shape shape;
  double *values; /* NaN is NA */
  char *origin;   /* for a message: "counts.txt:3", or "the column 'n' of counts" */
  /* Where each element came from: a line of a file, or a row of a table, from 1; 0 for none. */
  guint32 *lines;
  const char *file;
  const FwTable *table;
  const Index *indices[MOST_SUBSCRIPTS]; /* if it is an array of an input */
  const char *order;                     /* in which a file's matrix was filled */
  gboolean is_size;                      /* of an index or an input, which need not be used */
} Array;

typedef struct {
  GPtrArray *arrays;
  GHashTable *by_name;
  GPtrArray *unused; /* the names of columns that gave no array */
  double elements;
} Data;

/* It takes `name`, `values` and `origin`. */
Array *array_new (char *name, Shape shape, double *values, char *origin);
void array_free (Array *array);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Array, array_free)
/* "counts.csv:12", or failing that the array's origin. Free it. */
char *array_where (const Array *array, gsize element);

Data *data_new (void);
void data_free (Data *data);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Data, data_free)
/* Takes `array`. A name that is there already is an error, unless both are the same number. */
gboolean data_add (Data *data, Array *array, GError **error);

static inline const Array *
data_find (const Data *data, const char *name)
{
  return g_hash_table_lookup (data->by_name, name);
}

/* literal.c: a map of numbers and nested lists, in a parameter. It rejects what is not one, and so
 * can fail only in the stage's check. */
gboolean data_add_values (Data *data, FwTask *task, const FwValue *map, const char *parameter);

/* files.c */
typedef enum { ORDER_OF_FILE = -1, ORDER_ROWS, ORDER_COLUMNS } Order;
/* Appends a Data to `sets` for each list( ) or JSON object in the file, or one for all of it. */
gboolean data_read_file (Source *source, Order order, GPtrArray *sets, GError **error);

/* tables.c */
/* Adds the arrays of the inputs; with `starts`, of those called inits or inits_NAME. */
gboolean data_add_inputs (Data *data, FwTask *task, const Model *model, const GPtrArray *indices,
                          gboolean starts, GError **error);
