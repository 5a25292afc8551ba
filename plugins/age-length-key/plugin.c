/* From many measured lengths and a few ages to numbers at age. */
#include <fishway/plugin.h>

extern const FwStageType age_length_key_stage, apply_key_stage;

FW_PLUGIN ("age-length-key", FISHWAY_VERSION, &age_length_key_stage, &apply_key_stage)
