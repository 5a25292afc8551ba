/* Draws are worked on side by side, one in each of LANES lanes, so that a loop over lanes becomes
 * vector instructions. No lane's result depends on another's. */
#pragma once

#include <fishway/plugin.h>

enum { LANES = 32 };

typedef double Lanes[LANES] __attribute__ ((aligned (64)));

/* As fw_new, for anything that holds Lanes, which need their alignment. */
gpointer lanes_new (FwTask *task, gsize size, gsize n);

typedef void (*LaneFunction) (const Lanes x, gconstpointer data, Lanes values);

/* In each lane, two points and a function's values at them. */
typedef struct {
  Lanes lower, upper, at_lower, at_upper;
} Bracket;

/* Where the function falls through 0, to within `tolerance`. NaN in the lanes where it does not go
 * from 0 or more at `lower` to 0 or less at `upper`. */
void lanes_root (LaneFunction function, gconstpointer data, const Bracket *bracket,
                 double tolerance, Lanes root);
