/* The length bins of a key that is given as a table. */
#pragma once

#include <fishway/task.h>

/* A bin includes its lower edge. This share of its width keeps a length that is on the edge but for
 * rounding, as after a change of unit, out of the bin below. */
#define BIN_SLACK 1e-9

typedef struct {
  double from, to;
  double aged;       /* the fish behind its proportions; NaN if unknown */
  double sum;        /* of its proportions as given */
  const gsize *rows; /* of the key */
  gsize n_rows;
} Bin;

/* They ascend, and do not overlap. */
typedef struct {
  Bin *at;
  gsize n;
} Bins;

/* Checks the key. A bin whose proportions are all 0 is left out. */
gboolean bins_read (FwTask *task, const FwTable *key, Bins *bins, GError **error);

/* The bin that holds `length`. Failing that, it clears `inside` and gives the bin with the nearest
 * midpoint, the shorter on a tie; or -1 if there are no bins. */
gssize bins_find (const Bins *bins, double length, gboolean *inside);
