/* The results of tasks, one file for each key. An entry appears whole, by a rename, and carries a
 * checksum; so the store needs no lock and no fsync, and a damaged entry is only a miss. */
#pragma once

#include "plugin/message.h"

typedef struct {
  GPtrArray *tables; /* one for each output */
  GArray *messages;
  GPtrArray *sums; /* the SHA-256 of each file read */
  char *credit;
  double seconds;
  /* Where the input rows came from. It is not part of the key, so that rows may move in a file
   * without a rerun, but an outcome that names or carries origins holds only while they do. */
  Digest origins;
  gboolean read_clock; /* so it never holds again */
} Outcome;

Outcome *outcome_new (void);
void outcome_free (Outcome *outcome);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Outcome, outcome_free)
gboolean outcome_holds (const Outcome *outcome, Digest origins);

gboolean store_put (const char *store, Digest key, const Outcome *outcome, GError **error);
/* NULL if there is no sound entry; `damaged` tells whether there is an unsound one. */
Outcome *store_get (const char *store, Digest key, gboolean *damaged);
