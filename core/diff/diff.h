/* What changed between two results folders. */
#pragma once

#include "results/results.h"

/* In the order in which they are shown. */
typedef enum {
  CHANGE_VERDICT,
  CHANGE_INPUT,
  CHANGE_PARAMETER,
  CHANGE_ESTIMATE,
  CHANGE_TABLE,
  CHANGE_SETUP,
  CHANGE_KINDS
} ChangeKind;

typedef struct {
  ChangeKind kind;
  char *place;          /* a stage, or stage.output */
  char *subject;        /* a row's keys, a file or a parameter */
  char *before, *after; /* NULL where there was or is none */
  double size;          /* of an estimate's move, relative to its old value; NaN otherwise */
  gboolean real; /* FALSE if Monte Carlo error explains it, and for a change of seed or version */
} Change;

/* An array of Change: by kind, real ones first, and then the largest. */
GPtrArray *diff_results (const char *old_folder, const char *new_folder, GError **error);
gboolean changes_are_real (const GPtrArray *changes);
const char *change_kind_name (ChangeKind kind);

/* Shared by the comparisons of manifests (setup.c) and of tables (tables.c). */
typedef struct {
  const char *folders[2]; /* old, new */
  JsonNode *manifests[2];
  GPtrArray *changes;
  gboolean reseeded;
  GHashTable *touched; /* stages whose data, parameters or code changed, or that depend on one */
} Diff;

Change *diff_add (Diff *diff, ChangeKind kind, const char *place, const char *subject,
                  const char *before, const char *after);
gboolean diff_is_rebuilt (const Diff *diff, const char *plugin);
void diff_setup (Diff *diff);
gboolean diff_tables (Diff *diff, GError **error);
