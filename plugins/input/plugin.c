/* Reading files. */
#include <fishway/plugin.h>

extern const FwStageType read_stage;

FW_PLUGIN ("input", FISHWAY_VERSION, &read_stage)
