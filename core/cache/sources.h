/* The files that a case's FW_PATH parameters name. */
#pragma once

#include "pipeline/plan.h"

typedef struct {
  const FwValue *file; /* its name and path */
  Digest digest;
  guint64 stamp; /* of its identity and time of change, from before it was hashed */
} Source;

typedef struct {
  FwValue *params;   /* with each path's files as its entries */
  GArray *files;     /* Source */
  GArray *messages;  /* about what the globs matched */
  GPtrArray *inside; /* for a stage file: Sources of its own name, and of its stages */
} Sources;

/* Matches globs and hashes the files. */
Sources *sources_match (const FwParam *declared, const FwValue *params, GError **error);
/* The same, with the type's stage file and the files that this names. */
Sources *sources_find (const StageType *type, const FwValue *params, GError **error);
void sources_free (Sources *sources);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Sources, sources_free)

/* Of the parameters and the files' contents. */
void sources_hash (const Sources *sources, Hasher *hasher);
/* After a task: fails if a file is no longer what was hashed, since the result would be stored
 * under the wrong key. Adds each file's SHA-256 to `sums`. */
gboolean sources_verify (const Sources *sources, GPtrArray *sums, GError **error);
