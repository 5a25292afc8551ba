/* The density that chains move on. A recorded model runs as a program, for several points at once,
 * and any other on a tape, one point after another. */
#pragma once

#include "bayes/nuts.h"
#include "bayes/program.h"

#include <fishway/model.h>

/* What a chain has learnt of one guided parameter: see guides.c. */
enum { GUIDE_ON, GUIDE_PRECISION, GUIDE_WEIGHTED, GUIDE_NUMBERS };
/* The outputs of the program `guides`, for each. */
enum { SEEN_VALUE, SEEN_SCORE, SEEN_ROOT, SEEN_CENTRE, SEEN_PRECISION, SEEN_NUMBERS };

/* The inputs of each program are the coordinates, and then the numbers of the guides. */
typedef struct {
  Program *density; /* the log density, and its gradient */
  Program *values;  /* the log prior, each parameter, and each observation's log-likelihood */
  Program *guides;  /* these two only if there are any */
  Program *inverse; /* from the values of the guided parameters, in their places, to coordinates */
  gsize n_guides, *guided; /* the coordinate of each */
  double *unguided;        /* their numbers before anything is learnt */
  GArray *counts;          /* of each observation, as doubles */
  gboolean has_own_prior;
} Compiled;

/* compile.c. The task owns the result. */
const Compiled *model_compile (const FwModel *model, GError **error);

/* One thread's means of evaluating it. */
typedef struct {
  const FwModel *model;
  FwEval *eval; /* or else these: */
  Lanes *lanes;
  const double *guides[LANES]; /* those that each lane holds */
} Target;

Target *target_new (const FwModel *model);
void target_free (Target *target);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Target, target_free)

/* How many chains should share a thread. */
gsize target_width (const FwModel *model);
/* Fills in those of up to LANES points that are not NULL, each under its own guides. */
void target_evaluate (Target *target, Point *const *points, const double *const *guides, gsize n);
/* The same for any number under the same guides; NULL is none yet. `log_densities` may be NULL. */
void target_evaluate_window (Target *target, const double *guides, const Window *window,
                             double *log_densities);
void target_evaluate_one (Target *target, const double *guides, Point *point);
/* An FwObjective, with no guides. */
double target_log_density (const double *position, double *gradient, gpointer target);

/* guides.c: refits a chain's guides to its window, and puts that in the coordinates that result.
 * `caution` centres them further, as if the data were worth that many more of the prior. */
void guides_learn (Target *target, double *guides, const Window *window, double caution);
/* From the values of guided parameters to their coordinates, in place. */
void guides_place (const FwModel *model, const double *guides, const Window *window);
