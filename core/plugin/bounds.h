/* The `range` of a declared column or parameter, such as ">= 0, <= at_risk". */
#pragma once

#include <fishway/text.h>

typedef struct {
  gboolean above, or_equal;
  double number; /* the limit, unless there is a name */
  char *name;    /* of the column or parameter that holds the limit */
} Bound;

/* An array of Bound: empty for NULL, and NULL if the text is no range. */
GArray *bounds_parse (const char *range);
/* A missing value or limit passes. */
gboolean bound_holds (const Bound *bound, double value, double limit);
/* "at least 0", "at most at_risk (12)". */
char *bound_describe (const Bound *bound, FwType type, double limit);
