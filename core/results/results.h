/* The results folder. It changes as a whole or not at all. */
#pragma once

#include "results/json.h"
#include "run/run.h"

enum { RESULTS_FORMAT = 1 };

typedef struct Lock Lock;

/* A results folder that this process alone may change. */
typedef struct {
  char *path;
  /* Hidden folders beside it: the new results, a cache that ends with the run, and two names that
   * publish.c needs. */
  char *staging, *scratch, *aside, *retired;
  Lock *lock;
  GPtrArray *warnings; /* of what could not be tidied */
} Results;

/* results/<file's name> */
char *results_default_path (const char *pipeline_path);
/* The hidden name .<name>.fishway-<suffix>, in the same folder as `path`. */
char *results_beside (const char *path, const char *suffix);

/* Whether the folder is neither the working folder nor one above it. */
gboolean results_spare_working_folder (const char *path, GError **error);
/* Whether it is also absent, empty, or one that Fishway wrote. */
gboolean results_replaceable (const char *path, GError **error);

/* Locks the folder, and mends what a killed run left. `busy` tells whether another run holds it. */
Results *results_open (const char *path, gboolean *busy, GError **error);
void results_close (Results *results);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Results, results_close)

/* Writes the new results in `staging`. `started` is when the run did. */
gboolean results_stage (const Results *results, const Run *run, GDateTime *started, GError **error);
/* Each frees a hidden name of Fishway's: by renaming what has it, with a warning; or by removing
 * that, as far as it can. */
gboolean results_abandon (const Results *results, const char *path, GError **error);
gboolean results_discard (const Results *results, const char *path, GError **error);
/* Makes such a folder anew, no less private than the results. */
gboolean results_make_hidden (const Results *results, const char *path, GError **error);

/* publish.c: puts the new results in place of the old, of which the last `keep` are kept in
 * <path>.history. */
gboolean results_publish (const Results *results, int keep, GError **error);
/* Finishes or undoes a publishing that was cut short. */
gboolean results_mend (const Results *results, GError **error);

/* history.c: links the present results into the history, as a new entry. */
gboolean history_add (const Results *results, GError **error);
gboolean history_prune (const Results *results, int keep, GError **error);

/* failed.c: keeps the tables of a failed run's finished stages, in place of any such before. NULL
 * keeps none. */
void results_keep_failed (const Results *results, const Run *run);
/* A table of the last run, even if that failed. `note` then says which run the table is from. */
FwTable *results_load_latest (const char *folder, const char *stage, const char *output,
                              const char **note, GError **error);

/* lock.c */
Lock *lock_take (const char *results_path, gboolean *busy, GError **error);
void lock_release (Lock *lock);

/* files.c: writes the stages that are done into an empty folder. Without `started` there is no
 * manifest, which describes only a whole run. */
gboolean results_write (const char *folder, const Run *run, GDateTime *started, GError **error);

/* One file of the results. */
typedef struct {
  const Stage *stage;
  const FwPort *port;
  const FwTable *table; /* NULL unless it is one */
  char *path;           /* in the folder */
} Published;

/* Both take an array of Published. A package needs a table, and is NULL without one. */
JsonNode *datapackage_build (const Run *run, const GArray *published);
gboolean manifest_save (const char *folder, const Run *run, const GArray *published,
                        GDateTime *started, GError **error);
/* `stage` and `task` may be NULL. */
void manifest_put_keys (JsonBuilder *json, const StageRun *stage_run, const PlannedTask *task);
void manifest_put_message (JsonBuilder *json, const Message *message, const StageRun *stage_run,
                           const PlannedTask *task);
/* NULL if the folder has no manifest of Fishway's. It is shared, so do not change it. */
JsonNode *manifest_load (const char *folder);

/* The data package of a results folder, which is empty if no table was published; or NULL. */
JsonNode *datapackage_load (const char *folder);

/* Takes an FwTable, for save_new_file. */
gboolean csv_write_table (int fd, gconstpointer table);
/* A published table, with the types and units that the data package gives it. */
FwTable *results_load_table (const char *folder, const char *stage, const char *output,
                             GError **error);
FwTable *results_load_resource (const char *folder, JsonNode *resource, GError **error);
