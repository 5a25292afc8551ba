/* The field sheets of fish traps. */
#include <fishway/plugin.h>

extern const FwStage trapnet_stage;

FW_PLUGIN ("trapnet", FISHWAY_VERSION, &trapnet_stage)
