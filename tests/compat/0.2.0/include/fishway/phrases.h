/* Parts of the sentence that a stage gives to fw_finding. The task owns each. */
#pragma once

#include <fishway/estimates.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* "314,000 fish (90% interval 220,000 to 451,000)". The unit may be NULL, and the limits missing;
 * a stage that gives limits must declare FW_PARAM_LEVEL. */
const char *fw_phrase_estimate (FwTask *task, FwEstimate estimate, const char *unit);
/* Since 0.2.0. The same for limits of another level than the stage's; 0 is the stage's. */
const char *fw_phrase_estimate_at (FwTask *task, FwEstimate estimate, const char *unit,
                                   double level);
/* "37%", but never a certainty: "under 1%", "over 99%". */
const char *fw_phrase_chance (FwTask *task, double probability);

#pragma GCC visibility pop
G_END_DECLS
