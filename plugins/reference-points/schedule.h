/* The inputs and parameters of `equilibrium`, as a stock for each draw. */
#pragma once

#include "steady-state.h"

#include <fishway/plugin.h>

typedef struct {
  const Stocks *batches; /* LANES draws in each; lanes past the last draw are spare */
  gsize n_batches, n;
  gboolean independent; /* drawn here from priors, and not by a Markov chain */
} Draws;

/* Whether the last of the first `ages` rows is marked as a plus group. Warns if another is. */
gboolean ages_end_in_plus (FwTask *task, const FwTable *table, gsize ages);

/* The task owns the batches. */
gboolean schedule_read (FwTask *task, Draws *draws, GError **error);
