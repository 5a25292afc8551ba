/* fishway new pipeline --data: a template, fitted to a user's file. What a column is likely to be
 * called, and what each stage needs, come from the declarations and the template. */
#pragma once

#include "cli/cli.h"

typedef struct {
  Plan *plan;          /* of the template */
  const Stage *source; /* its stage that reads the file */
  FwTable *table;      /* the user's, under the template's names */
  FwValue *root;       /* the template as it was written, being edited */
  GHashTable *remarks; /* an entry of `root` to the comment that it gets */
  GHashTable *edited;  /* the names of the stages and top-level keys that have changed */
  gboolean *left_out;  /* by the position of the stage */
  GPtrArray *account;  /* sentences for the user */
  guint analyses;      /* stages that the file can feed */
} Draft;

/* draft.c. `path` is the file as the new pipeline is to name it, and `settings` are further
 * parameters of `read`. NULL if the template reads no file, or several and `alone` is set. */
Draft *draft_new (const char *template, gboolean alone, const FwTable *data, const char *path,
                  GStrv settings);
void draft_free (Draft *draft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Draft, draft_free)
/* The entry of a map in `root`, which is made if it is absent. */
FwValue *draft_entry (FwValue *map, const char *key, ValueKind kind);
/* Marks an entry for the user to confirm. */
void draft_ask (Draft *draft, const FwValue *entry, const char *format, ...) G_GNUC_PRINTF (3, 4);
/* Whether a link brings the rows of the file, as they are or through a stage such as `check`. */
gboolean draft_feeds (const Draft *draft, const Link *link);

/* draft-columns.c */
/* Gives the user's columns the names of those in the template's own file, `sample`. */
void draft_place_columns (Draft *draft, const FwTable *sample, FwValue *with);
/* Sorts the codes of a column into the parameters of a stage that list them. */
void draft_place_codes (Draft *draft, const Stage *stage, FwValue *node);

/* draft-text.c: the template's text, with the edits and its own comments. */
char *draft_text (Draft *draft, const char *preface);
