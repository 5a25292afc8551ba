/* Reading files. */
#include <fishway/plugin.h>

extern const FwStage read_stage;

FW_PLUGIN ("input", FISHWAY_VERSION, &read_stage)
