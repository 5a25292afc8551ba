/* The eggs that a river needs: a rate of deposition times its rearing habitat. */
#pragma once

#include <fishway/plugin.h>

/* clang-format off */
#define PORT_HABITAT \
  { "habitat", "Rearing habitat; the rows add up", \
    FW_COLUMNS ({ "habitat", FW_NUMBER, "Area", "m²", .range = ">= 0" }), \
    .uncertainty = FW_TAKEN_AS_EXACT }
#define PARAM_EGG_RATE \
  { "egg_rate", FW_NUMBER, "Eggs needed per m²: 2.4 for 240 per 100 m²", .range = "> 0" }
/* clang-format on */

/* For a stage that declares both of those. Fails if there is no habitat. */
gboolean habitat_egg_requirement (const FwTask *task, double *eggs, GError **error);
