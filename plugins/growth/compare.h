/* What the files behind the parameter `compare` of von-bertalanffy share. */
#pragma once

#include "curve.h"

enum { MOST_GROUPS = 50, MOST_MODELS = 1 << CURVE_PARAMETERS };

/* A curve for each group, in a model with one sigma. */
typedef struct {
  guint separate; /* bit i is set if the groups differ in the parameter i */
  double theta[MOST_GROUPS][CURVE_PARAMETERS];
  double rss; /* NaN if there is no fit */
} Model;

/* The groups that have a curve of their own. */
typedef struct {
  gsize n_groups;
  Growth groups[MOST_GROUPS];
  gsize first_rows[MOST_GROUPS]; /* where the input names each */
  Model own;                     /* those curves */
  Growth pooled;                 /* all their fish as one */
} Comparison;

/* compare.c */

void compare_check (FwTask *task);
gboolean compare_groups (FwTask *task, const FwTable *fish, GError **error);

/* compare-fit.c */

/* The free parameters of a model, without sigma. */
gsize compare_parameters (const Comparison *comparison, guint separate);
/* Fits each of `models`, of which the first shares every parameter and the last none. */
void compare_fit (FwTask *task, const Comparison *comparison, Model *models, gsize n_models);

/* compare-tests.c */

/* Fills `comparison`, `finding`, and `models` with a row for each model, group and parameter. */
void compare_test (FwTask *task, const Comparison *comparison);
