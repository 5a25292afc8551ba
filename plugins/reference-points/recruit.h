/* The parts of `per-recruit`. */
#pragma once

#include "points.h"
#include "sizes.h"

#include <fishway/prior.h>

/* What is not known is NaN, or FW_PRIOR_NONE. */
typedef struct {
  Biology biology;
  FwPrior m, z;
  gboolean has_current; /* a Z was given, though it may be missing */
  /* Of a Z from a catch curve: its estimate, and the ages that it saw. */
  double z_estimate;
  FwRange catch_ages;
  double exposure; /* the share of F that is in Z */
} Recruit;

/* All but `exposure`, with a warning for each port that lacks something. */
gboolean recruit_read (FwTask *task, Recruit *recruit, GError **error);

/* Those of `current`; or those to assess, which fall back on them. */
Limits limits_read (const FwTask *task, gboolean current);
/* "a minimum length of 38 cm" */
const char *limits_phrase (FwTask *task, Limits limits);

/* Writes `status`, `estimates` and `curve`. */
void recruit_report (FwTask *task, const Recruit *recruit, FwRange ages, const AtAge *at_age);

/* The summaries of one point. An F of `f_max` stands for that or more. */
typedef struct {
  FwEstimate of[STATE_QUANTITIES];
} Summaries;

/* `current` is NULL where there is no Z. */
void recruit_state_finding (FwTask *task, double target, FwEstimate f_target,
                            const Summaries *current, double p_below);
