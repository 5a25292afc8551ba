/* Reference points on the curve of equilibrium against F: found within each draw, then summarised.
 */
#pragma once

#include "fishery.h"
#include "points.h"

/* Writes `estimates`, `curve` and `draws`. The draws are `independent` if they were made here from
 * priors, and not by a Markov chain. */
void equilibrium_report (FwTask *task, const Draws *draws, gboolean independent);
