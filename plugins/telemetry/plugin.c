/* Tagged animals: from receiver logs to histories, and from histories to survival. */
#include <fishway/plugin.h>

extern const FwStageType detections_stage, cjs_stage;

FW_PLUGIN ("telemetry", FISHWAY_VERSION, &detections_stage, &cjs_stage)
