/* A stock may be a mass, a count or an index, so no port can declare the unit of its reference
 * points. They are brought to the stock's here. Any unit may be NULL, for none stated. */
#pragma once

#include <fishway/task.h>

/* It ends the unit of an amount that is not of a whole stock. */
#define PER_RECRUIT " per recruit"

/* Of a column that no port converts. */
const char *units_of_column (FwTask *task, const FwColumn *column);
/* The unit of a stock that states none, given those of its points. */
const char *units_assume (FwTask *task, const char *of_reference, const char *of_parameter);
/* Fails unless `what`, which is in `from`, can be compared with a stock in `to`. */
gboolean units_check (FwTask *task, const char *what, const char *from, const char *to,
                      GError **error);
/* The value is left as it is where the units do not convert. */
double units_convert (double value, const char *from, const char *to);
