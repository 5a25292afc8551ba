/* Ordering many draws quickly. */
#pragma once

#include <glib.h>

typedef struct {
  double value;
  gsize position;
} Ranked;

/* Sorts finite values in linear time. `spare` has room for as many. */
void ranks_sort (Ranked *items, Ranked *spare, gsize n);
