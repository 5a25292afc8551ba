/* The catch options of a projection, and the F that each sets in a year. */
#pragma once

#include "projection.h"

typedef enum { BY_F, BY_CATCH, BY_YIELD, BY_RULE, OPTION_KINDS } OptionKind;
/* Those of their parameters. */
extern const char *const option_names[OPTION_KINDS];

typedef struct {
  OptionKind kind;
  double value;
  gboolean largest; /* found from `max_risk` */
} Option;

/* Of Option, in the order of their kinds. The task owns it. */
GArray *options_read (FwTask *task, const Model *model, GError **error);
/* The fishery before the options start. Its value is NaN if the pipeline gives none. */
gboolean options_read_current (FwTask *task, const Model *model, Option *current, GError **error);

/* "catch", or "max_catch". */
const char *option_key (FwTask *task, Option option);
/* "50,000 fish". */
const char *option_amount (FwTask *task, const Model *model, Option option);
/* "a catch of 50,000 fish". */
const char *option_phrase (FwTask *task, const Model *model, Option option);

/* For a catch or yield. `is_short` is 1 where even `f_max` takes less, and otherwise 0. */
void option_f_to_take (const Model *model, gsize batch, Option option, double f_max, Lanes f,
                       Lanes is_short);
/* For a rule, given the stock that the manager sees. */
double option_f_by_rule (const Model *model, Option option, double seen);
