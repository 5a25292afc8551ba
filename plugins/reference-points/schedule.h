/* The inputs and parameters of `equilibrium`, as one Stock for each draw. */
#pragma once

#include "steady-state.h"

#include <fishway/plugin.h>

/* The task owns them. NULL on bad input. */
const Stock *schedule_read (FwTask *task, gsize *draws, GError **error);
