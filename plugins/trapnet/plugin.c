/* The field sheets of fish traps. */
#include <fishway/plugin.h>

extern const FwStageType trapnet_stage;

FW_PLUGIN ("trapnet", FISHWAY_VERSION, &trapnet_stage)
