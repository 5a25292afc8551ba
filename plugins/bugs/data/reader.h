/* What the readers of each kind of data file share. */
#pragma once

#include "data/data.h"

typedef struct {
  Lexer lexer;
  Order order;
  GPtrArray *sets;
  double elements; /* in the whole file */
  /* The array in hand. */
  GArray *values, *lines;
  Shape shape;
  gboolean has_shape, by_columns;
} Reader;

/* reader.c. Errors are the lexer's. */
gboolean reader_has_room (Reader *reader, double more, Place place);
void reader_append (Reader *reader, double value, Place place);
/* One with any sign, or a word such as NA. */
double reader_number (Reader *reader);
/* Appends that to the array in hand. */
void reader_element (Reader *reader);
/* Adds the array in hand to the last of the sets, and starts another. */
void reader_finish_array (Reader *reader, Token name);

/* rectangle.c: from its first heading to its END. */
void read_rectangle (Reader *reader);
