/* The results folder. It changes as a whole or not at all. */
#pragma once

#include "results/json.h"
#include "run/run.h"

enum { RESULTS_FORMAT = 1 };

/* A results folder that this process alone may replace. */
typedef struct {
  char *path;
  /* Hidden folders beside it: the new results, the old, and a cache that ends with the run. */
  char *staging, *retired, *scratch;
  int lock;
} Results;

/* results/<file's name> */
char *results_default_path (const char *pipeline_path);

/* Whether the folder is absent, empty, or one that Fishway wrote. */
gboolean results_replaceable (const char *path, GError **error);

/* Locks the folder, and mends what a killed run left. `busy` tells whether another run holds it. */
Results *results_open (const char *path, gboolean *busy, GError **error);
void results_close (Results *results);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Results, results_close)

/* Writes the new results in `staging`. `started` is when the run did. */
gboolean results_stage (const Results *results, const Run *run, GDateTime *started, GError **error);
/* Puts them in place of the old, of which the last `keep` are kept in <path>.history. */
gboolean results_publish (const Results *results, int keep, GError **error);
/* Links the present results into the history, as a new entry. */
gboolean history_add (const Results *results, GError **error);
void history_prune (const Results *results, int keep);

/* Writes a run's results into a new folder. */
gboolean results_write (const char *folder, const Run *run, GDateTime *started, GError **error);

/* One file of the results. */
typedef struct {
  const Stage *stage;
  const FwPort *port;
  const FwTable *table; /* NULL unless it is one */
  char *path;           /* in the folder */
} Published;

/* Both take an array of Published. */
JsonNode *datapackage_build (const Run *run, const GArray *published);
JsonNode *manifest_build (const Run *run, const GArray *published, GDateTime *started);
/* `stage` and `task` may be NULL. */
void manifest_put_keys (JsonBuilder *json, const StageRun *stage_run, const PlannedTask *task);
void manifest_put_message (JsonBuilder *json, const Message *message, const StageRun *stage_run,
                           const PlannedTask *task);
/* NULL if the folder has no manifest of Fishway's. */
JsonNode *manifest_load (const char *folder);

/* Takes an FwTable, for save_new_file. */
gboolean csv_write_table (int fd, gconstpointer table);
/* A published table, with the types and units that the data package gives it. */
FwTable *results_load_table (const char *folder, const char *stage, const char *output,
                             GError **error);
FwTable *results_load_resource (const char *folder, JsonNode *resource, GError **error);
