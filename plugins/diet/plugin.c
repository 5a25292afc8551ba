/* What predators eat. */
#include <fishway/plugin.h>

extern const FwStageType diet_stage;

FW_PLUGIN ("diet", FISHWAY_VERSION, &diet_stage)
