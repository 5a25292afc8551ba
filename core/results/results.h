/* The results folder. It changes as a whole or not at all. */
#pragma once

#include "run/run.h"

#include <json-glib/json-glib.h>

enum { RESULTS_FORMAT = 1 };

/* A results folder that this process alone may replace. */
typedef struct {
  char *path;
  /* Hidden folders beside it: the new results, the old, and a store that ends with the run. */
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

/* `started` is when the run did. */
gboolean results_publish (const Results *results, const Run *run, GDateTime *started,
                          GError **error);

/* Writes a run's results into a new folder. */
gboolean results_write (const char *folder, const Run *run, GDateTime *started, GError **error);

/* One file of the results. */
typedef struct {
  const Step *step;
  const FwPort *port;
  const FwTable *table; /* NULL unless it is one */
  char *path;           /* in the folder */
} Published;

/* Both take an array of Published. */
JsonNode *datapackage_build (const Run *run, const GArray *published);
JsonNode *manifest_build (const Run *run, const GArray *published, GDateTime *started);
/* NULL if the folder has no manifest of Fishway's. */
JsonNode *manifest_load (const char *folder);

/* Takes an FwTable, for save_new_file. */
gboolean csv_write_table (int fd, gconstpointer table);
/* A published table, with the types and units that the data package gives it. */
FwTable *results_load_table (const char *folder, const char *step, const char *output,
                             GError **error);

/* Small additions to json-glib. A NULL text adds nothing. */
void json_put_text (JsonBuilder *builder, const char *name, const char *text);
void json_put_integer (JsonBuilder *builder, const char *name, gint64 value);
void json_put_names (JsonBuilder *builder, const char *name, const char *const *names);
/* NaN and infinities add nothing. */
void json_put_number (JsonBuilder *builder, const char *name, double value);
void json_open_object (JsonBuilder *builder, const char *name);
void json_open_array (JsonBuilder *builder, const char *name);
/* NULL if the file is not a JSON object. */
JsonNode *json_load (const char *folder, const char *name);
/* These take any node, and NULL, and give NULL or 0 where it has no such part. */
JsonNode *json_member (JsonNode *object, const char *name);
const char *json_text (JsonNode *node);
guint json_length (JsonNode *array);
JsonNode *json_at (JsonNode *array, guint position);
