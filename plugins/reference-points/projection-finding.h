/* What a projection says in words. */
#pragma once

#include "forward.h"

/* What became of an option. */
typedef struct {
  Option option;
  Chances at_end;
  double p_ever_short, first_short_year;
} Fate;

/* `fates` are those of the options that the pipeline lists. */
void projection_state_risks (const Forward *forward, const Fate *fates, gsize n);
void projection_state_largest (const Forward *forward, const Largest *largest, gsize n);
void projection_note_shortfall (const Forward *forward, const Fate *fate);
/* `share` is that of the draws in which the fishery before the options was short in `year`. */
void projection_doubt_current (const Forward *forward, double year, double share);
