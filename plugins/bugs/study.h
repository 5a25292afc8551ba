/* One task of the stage: a model, its data, and what is to be reported. */
#pragma once

#include "graph/graph.h"

#include <fishway/model.h>

/* What each subscript of a variable stands for. */
typedef struct {
  const char *names[MOST_SUBSCRIPTS];
  const Index *indices[MOST_SUBSCRIPTS]; /* NULL for a position */
} Keys;

/* One row of `estimates`. */
typedef struct {
  const Variable *variable; /* NULL for the deviance */
  const Keys *keys;
  gsize element;
  Operand value;
  const double *draws; /* the engine sets these, unless the value is a constant or missing */
} Monitored;

typedef struct {
  FwTask *task;
  Model *model;
  GPtrArray *indices;
  Data *data;
  GPtrArray *starts; /* a Data for each chain, to be recycled */
  Data *table_starts;
  Graph *graph;
  GArray *monitored;
  gsize size; /* draws, over all chains */
} Study;

#define MONITORED(study, i) (&g_array_index ((study)->monitored, Monitored, i))

/* study.c. The task owns all that these make. */
Model *study_parse (FwTask *task, const FwValue *file, Source **source, GError **error);
gboolean study_read (Study *study, GError **error);
/* A Data for each chain of `inits`. In the stage's check, it rejects what is wrong there. */
GPtrArray *study_written_starts (FwTask *task);
/* What the user gave for that element, or NaN. `where` may be NULL; the task owns what it gets. */
double study_start (const Study *study, gsize chain, const Variable *variable, gsize element,
                    const char **where);
/* The same for each term. Free it. */
double *study_starts (const Study *study, gsize chain);

/* remarks.c: the notes and warnings that need no draws. */
void remark_on_study (const Study *study);
/* "a, b and 3 more", of the distinct names in the list. The task owns it. */
const char *names_listed (FwTask *task, const GPtrArray *names);
/* All 0 under dpois, or all 1 under dbern. */
gboolean is_trick (const Graph *graph, const Variable *variable);

/* monitor.c */
gboolean monitor_choose (Study *study, GError **error);
/* The name that an entry of `monitor` gives. */
const char *monitor_name (const FwValue *monitor, gsize position);
gsize monitor_length (const FwValue *monitor);
/* Refuses more values than can be kept. */
gboolean monitor_has_room (const Study *study, gsize parameters, GError **error);

/* keys.c. The task owns the result. */
const Keys *keys_find (const Study *study, const Variable *variable, GError **error);

/* outputs.c */
gboolean study_report (Study *study, FwFit *fit, GError **error);

/* The engines. Each returns a fit that is sampled and not yet published. */
FwFit *nuts_fit (Study *study, GError **error);
FwFit *jags_fit (Study *study, GError **error);
/* refusals.c: what neither can fit. */
gboolean refuse_cuts (const Graph *graph, GError **error);

/* check.c */
void bugs_check (FwTask *task);
