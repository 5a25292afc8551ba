/* A stage's inputs, renamed and cut into the groups of `by`. */
#pragma once

#include "pipeline/plan.h"

enum { MOST_TASKS = 1000000 };

typedef struct Groups Groups;

/* `inputs` holds a table for each of the stage's links. Notes are added to `messages`. Without
 * `by` there is one group, which has every row. */
Groups *groups_new (const Stage *stage, const FwTable *const *inputs, GArray *messages,
                    GError **error);
void groups_free (Groups *groups);

/* A row for each group, in ascending order, and a column for each key. */
const FwTable *groups_keys (const Groups *groups);
/* A whole input, with its columns under the port's names. */
const FwTable *groups_input (const Groups *groups, guint input);
/* What one group sees of one input: its rows, without the keys. */
FwTable *groups_cut (const Groups *groups, gsize group, guint input);
typedef struct {
  gboolean known;
  Digest contents, origins;
} PartDigest;

/* Of that cut. */
PartDigest groups_digest (Groups *groups, gsize group, guint input);
