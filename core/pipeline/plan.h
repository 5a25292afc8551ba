/* A pipeline file, resolved and checked as far as can be without data. */
#pragma once

#include "pipeline/problems.h"
#include "plugin/loader.h"

enum { PIPELINE_FORMAT = 1, MOST_STAGES = 2000, MOST_CASES = 100000 };

typedef struct Stage Stage;

/* One input of a stage. */
typedef struct {
  const char *name;
  const FwPort *port; /* NULL where the stage takes any inputs */
  Stage *source;
  guint output;
  Mark mark;
} Link;

typedef struct {
  const char *port; /* NULL for every input that has the column */
  const char *name, *column;
} Rename;

typedef struct {
  GPtrArray *labels; /* one for each of the stage's case keys */
  FwValue *params;
} Case;

/* A stage: one use of a type of stage, under a name. Its strings belong to the plan's tree. */
struct Stage {
  const FwValue *node;
  const char *name, *title;
  const StageType *type; /* NULL if `use` is wrong */
  GArray *links;         /* Link, in byte order of their names */
  GPtrArray *labels;     /* holds the names of the links of a stage that reviews */
  GArray *renames;       /* Rename */
  GPtrArray *by, *case_keys;
  GArray *cases;        /* Case; one without labels if the stage has no `cases` */
  GPtrArray *publish;   /* names of outputs */
  GPtrArray *requested; /* names of the outputs `on_request` that are published or linked */
  gboolean skip_failures;
  gboolean inside;   /* a stage file */
  gboolean is_input; /* it stands for an input of that file, and is not run */
  gboolean partial;  /* `check` has left out the inputs that it cannot read */
  double timeout;    /* seconds, or NaN */
  guint position;    /* in the plan */
  guint depth;       /* the longest chain of stages that leads to it */
};

typedef struct {
  char *path;
  GBytes *text;   /* of the file */
  GStrv settings; /* of --set */
  FwValue *root;
  Registry *registry;
  gboolean inside; /* a stage file, whose registry it borrows */
  const char *title;
  const char *until; /* the stage at which it was cut short, if it was */
  gint64 seed;
  GPtrArray *stages;   /* each after those that it reads, and otherwise in the file's order */
  GPtrArray *headline; /* the stages whose results a run prints */
} Plan;

/* NULL if anything was added to `problems`. `settings` are the name=value of --set. */
Plan *plan_load (const char *path, const char *const *settings, GArray *problems);
Plan *plan_parse (const char *path, const char *text, gsize size, const char *const *settings,
                  GArray *problems);
/* The plan of a stage file's `stages`, in which each input is a stage. It takes `root`. The types'
 * own checks are left to the caller. It is not NULL, but is whole only if there is no problem. */
Plan *plan_inside (FwValue *root, Registry *registry, const FwPort *inputs, GArray *problems);
/* Adds the folders of a pipeline's `plugins`, whatever is wrong with its stages. */
void plan_add_plugins (const char *path, Registry *registry, GArray *problems);
void plan_free (Plan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Plan, plan_free)

/* Drops every stage that `last` does not need. */
void plan_stop_at (Plan *plan, Stage *last);
Stage *plan_find (const Plan *plan, const char *name);
GPtrArray *plan_names (const Plan *plan);

/* The parts of plan_load. A stage is read once all exist, since it may name any other. */
Stage *stage_new (const Plan *plan, const FwValue *node, GArray *problems);
Stage *stage_new_input (const FwPort *port);
void stage_read (Stage *stage, const Plan *plan, GArray *problems);
void stage_read_inputs (Stage *stage, const Plan *plan, GArray *problems);
void stage_read_cases (Stage *stage, GArray *problems);
/* Runs a plugin's code. `sound` says that every parameter met its declaration. */
void stage_check_cases (const Stage *stage, gboolean sound, GArray *problems);
/* What "stage" or "stage.output" names; it has no source if that is unknown. `reader` may be NULL.
 */
Link link_find (const Plan *plan, const FwValue *target, const Stage *reader, GArray *problems);
/* Once all are read: no stage takes an output that is left out. */
void stage_check_links (Stage *stage, GArray *problems);

void stage_free (Stage *stage);

/* Whether it only presents the results of others, as a figure or a report does. */
gboolean stage_presents (const Stage *stage);
/* Sets `marked`, by position, for the stage and all that it depends on. */
void stage_mark_ancestors (const Stage *stage, gboolean *marked);
/* The keys in front of the stage's outputs: those of `by`, then those of `cases`. */
GPtrArray *stage_keys (const Stage *stage);
/* The one for which an `added` output is left out, since it has a column of that name; or NULL. */
const char *stage_key_barring (const Stage *stage, const FwPort *output);
/* Appends the keys that the stage adds itself, in any case: see FwParam.names_key. */
void stage_add_own_keys (const Stage *stage, GPtrArray *keys);
/* The position among those of the one that is a year, or -1. */
int stage_year_key (const Stage *stage);
/* "model=4, strategy=open", or "". */
char *case_label (const Stage *stage, const Case *one);
/* Of a table in the results: "stage/output.csv". */
char *table_path (const Stage *stage, const FwPort *output);
/* "stage.output" */
char *link_label (const Link *link);
