/* Stages written in R or Python. */
#include <fishway/plugin.h>

extern const FwStageType script_stage;

FW_PLUGIN ("script", FISHWAY_VERSION, &script_stage)
