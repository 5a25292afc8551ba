/* Units of measure, and how headers state them. */
#pragma once

#include <fishway/table.h>

typedef enum { LENGTH, MASS, UNSURE_MASS, TIME, AREA, DENSITY, MULTIPLE, SHARE } Dimension;

typedef struct {
  const char *name;
  Dimension dimension;
  double size;
  const char *spellings;
} Unit;

/* NULL for NULL, or a spelling that is not known. */
const Unit *unit_find (const char *spelling);
/* They are of one dimension. */
double unit_convert (double value, const Unit *from, const Unit *to);

/* The unit or suffix that a column's name states. `stem`, if not NULL, gets the length of the name
 * without it. */
FwMeaning header_meaning (const char *name, gsize *stem);
