/* The fishery of `equilibrium`: from its port `selectivity`, and into its output `schedule`. */
#pragma once

#include "schedule.h"

/* The task owns it. */
const Fishery *fishery_read (FwTask *task, GError **error);
/* The `.draw` of a draw: the input's, or counted from 1. */
double fishery_draw_number (const FwTask *task, const Draws *draws, gsize draw);
/* The schedule as it was used, with what the fishery does to each age. */
void fishery_write_schedule (FwTask *task, const Draws *draws);
