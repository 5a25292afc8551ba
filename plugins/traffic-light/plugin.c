/* The status of a stock against its own past. */
#include <fishway/plugin.h>

extern const FwStageType traffic_light_stage;

FW_PLUGIN ("traffic-light", FISHWAY_VERSION, &traffic_light_stage)
