/* The scenarios of a run: other ways in which it analysed the same data. They are the cases of a
 * stage, and stages that are alike. Groups, such as rivers, are other data and no scenarios. */
#pragma once

#include "page/page.h"

/* A stage such as `sql` that passes on fewer scenarios than it reads. */
typedef struct {
  const Stage *stage, *source;
  const char **keys; /* the keys that it settles, ending in NULL */
  gssize row;        /* of the source's first table, with their values; -1 if they are not known */
  gsize choices;     /* how many it had to choose from */
} Pick;

typedef struct {
  Page *page;
  /* Each is indexed by a stage's position. */
  GPtrArray **keys; /* those of its own cases, and of the cases of stages that it rests on */
  Pick **picks;     /* NULL if it is none */
  guint *kinds;     /* equal for stages that are alike */
} Scenarios;

Scenarios *scenarios_find (Page *page);
/* The first output; NULL if the stage is not reviewed. */
const FwTable *first_table (const Page *page, const Stage *stage);
/* The stage's keys that tell scenarios apart, or else those of its groups. It ends in NULL. */
const char **scenarios_keys (const Scenarios *scenarios, const Stage *stage, gboolean of_scenarios);
/* "model=4, strategy=open" */
const char *label_of_row (FwTask *task, const FwTable *table, gsize row, const char *const *keys);
const char *pick_label (const Page *page, const Pick *pick);
/* The other stages of its type that start from the same data and take the same steps. */
GPtrArray *scenarios_alike (const Scenarios *scenarios, const Stage *stage);
/* The stage and all that it rests on, each after those that it reads. */
GPtrArray *stage_lineage (const Page *page, const Stage *stage);
/* The stages of the lineage at which it parts from stages like them. */
GPtrArray *scenarios_forks (const Scenarios *scenarios, const Stage *stage);
