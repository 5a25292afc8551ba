/* The results of tasks, one file for each key. An entry appears whole, by a rename, and carries a
 * checksum; so runs share it freely, it needs no fsync, and a damaged entry is only a miss. */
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
/* What the cache would give back of it. */
Outcome *outcome_copy (const Outcome *outcome);
/* Why a stored outcome cannot stand for a task, or NULL if it can. */
const char *outcome_staleness (const Outcome *outcome, Digest origins);

gboolean cache_put (const char *cache, Digest key, const Outcome *outcome, GError **error);
/* NULL if there is no sound entry; `error` is set only if there is an unsound one. */
Outcome *cache_get (const char *cache, Digest key, GError **error);
/* Looks afresh for an entry that another machine may have written. */
gboolean cache_refresh (const char *cache, Digest key);
/* Whether the file is a sound entry for that key. */
gboolean cache_is_entry (const char *path, Digest key);

/* Folders in the cache, for reasons.c and cluster.c. */
#define CACHE_PARTS "last"
#define CACHE_PARCELS "parcels"
/* How each file of parts starts, and the name of each parcel. */
#define CACHE_PARTS_START "stage"
#define CACHE_PARCEL_PATTERN "^fishway-[0-9a-f]{16}-[0-9a-f]{8}$"

/* Tells `cache_prune` that a run is going on, until the descriptor is closed. It may be -1. */
int cache_hold (const char *cache);

typedef struct {
  gsize removed;
  guint64 removed_bytes, kept_bytes;
  gboolean in_use, not_a_cache;
} Pruned;

/* Removes entries unused for `greatest_age` seconds, and the least recently used beyond
 * `greatest_size` bytes. It removes nothing that Fishway did not write. */
gboolean cache_prune (const char *cache, double greatest_age, double greatest_size, Pruned *pruned,
                      GError **error);
