/* What `stock-status` says of the last year that has an estimate. */
#pragma once

#include "reference.h"

/* That the stock be at or above a point in `needed` of the last `window` years. */
typedef struct {
  double needed, window;
  double first_met;
} Rule;

/* From the output `status`. `objectives` are the names of the two points, or NULL for zones. */
void status_state_finding (FwTask *task, const Reference *reference, const Rule rules[POINTS],
                           const char *const *objectives);
