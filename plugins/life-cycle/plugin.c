/* A population by age, fitted to its counts. */
#include <fishway/plugin.h>

extern const FwStageType life_cycle_stage;

FW_PLUGIN ("life-cycle", FISHWAY_VERSION, &life_cycle_stage)
