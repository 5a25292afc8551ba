/* Length from age, weight from length, and maturity from either. */
#include <fishway/plugin.h>

extern const FwStageType von_bertalanffy_stage, length_weight_stage, maturity_stage;

FW_PLUGIN ("growth", FISHWAY_VERSION, &von_bertalanffy_stage, &length_weight_stage, &maturity_stage)
