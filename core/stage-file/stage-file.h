/* A type of stage in a text file, NAME.stage.yaml: a declaration around a pipeline. To the rest of
 * the core it is a plugin with one stage, whose `check` plans that pipeline and whose `run` runs
 * it, all within one task. docs/stage-files.md describes the form. */
#pragma once

#include "cache/sources.h"

#define STAGE_FILE_SUFFIX ".stage.yaml"

/* Where an output comes from. */
typedef struct {
  const char *stage, *port;
  gboolean declared; /* the file gives its columns, so the table has to be made to fit them */
} Supply;

struct StageFile {
  Plugin plugin;
  char *name;
  Registry *registry;
  enum { FILE_UNREAD, FILE_READING, FILE_READ } state;
  const StageType *type; /* NULL until it is read, and if it is wrong */
  GBytes *text;
  FwValue *root;    /* holds the declaration's strings */
  GPtrArray *used;  /* StageType, of the stages inside */
  GArray *supplies; /* Supply, for each output */
};

/* load.c. A file is not opened until its type is asked for. */
char *stage_file_name (const char *path);
StageFile *stage_file_new (Registry *registry, const char *path);
/* NULL if the file is wrong, which the registry's `problems` then explain. */
const StageType *stage_file_load (StageFile *file);
void stage_file_free (StageFile *file);

/* form.c: the keys of the file, declared as if they were parameters. */
const FwParam *stage_file_form (void);
/* Reports the keys that `words` lacks, and values of the wrong type. */
void form_check (const FwParam *words, const FwValue *node, GArray *problems);
/* The enum that the value of `key` names; 0 if there is no such key. */
int form_choice (const FwValue *node, const char *key);

/* declare.c: parts of the declaration, which the registry owns. The outputs need the pipeline. */
const FwPort *declare_inputs (StageFile *file, GArray *problems);
const FwParam *declare_params (StageFile *file, GArray *problems);
const FwPort *declare_outputs (StageFile *file, const Plan *plan, GArray *problems);
/* Returns `memory`, which the registry frees. */
gpointer stage_file_keep (const StageFile *file, gpointer memory);

/* inside.c. The pipeline, for these parameters; or, if they are NULL, for any. `task` may be NULL.
 * It is whole only if there is no new problem. */
Plan *stage_file_plan (const StageFile *file, const FwStageType *declaration, const FwValue *params,
                       const FwTask *task, GArray *problems);
/* Gives the defaults among `values` their places in the file. */
void stage_file_place_defaults (const StageFile *file, const FwParam *params, FwValue *values);
void stage_file_check (FwTask *task);

/* run.c */
gboolean stage_file_run (FwTask *task, GError **error);
