/* Length from age, and weight from length. */
#include <fishway/plugin.h>

extern const FwStageType von_bertalanffy_stage, length_weight_stage;

FW_PLUGIN ("growth", FISHWAY_VERSION, &von_bertalanffy_stage, &length_weight_stage)
