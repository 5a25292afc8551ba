/* Stock and recruitment. */
#include <fishway/plugin.h>

extern const FwStage life_cycle_stage;

FW_PLUGIN ("stock-recruit", FISHWAY_VERSION, &life_cycle_stage)
