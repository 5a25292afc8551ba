/* Takes every draw of a model through the years under one option, and searches for the most that
 * can be taken. */
#pragma once

#include "options.h"

typedef struct {
  FwTask *task;
  const Model *model;
  int years;
  Option current;
  /* Of the year last stepped, for each draw. */
  double **values; /* by measure */
  double *is_short;
} Forward;

/* The task owns it. */
Forward *forward_new (FwTask *task, const Model *model, Option current);
/* Whether `current` holds in that year, counted from 0, in place of the option. */
gboolean forward_is_current (const Forward *forward, int year);
/* Steps through the years 0 to `years`, and calls `each_year` after each. Every run meets the same
 * random numbers. */
void forward_run (Forward *forward, Option option,
                  void (*each_year) (const Forward *forward, int year, gpointer data),
                  gpointer data);
/* Of the year last stepped. */
Chances forward_chances (const Forward *forward);

typedef struct {
  enum { FOUND, NONE_IS_SAFE, ALL_ARE_SAFE } outcome;
  Option option; /* its value is NaN unless it was found */
  double risk;   /* of no fishing if none is safe, and of `f_max` if all are */
} Largest;

/* The largest constant catch or yield whose p_critical in the last year is at most `max_risk`. */
Largest forward_find_largest (Forward *forward, OptionKind kind, double max_risk);
