/* What predators eat. */
#include <fishway/plugin.h>

extern const FwStage diet_stage;

FW_PLUGIN ("diet", FISHWAY_VERSION, &diet_stage)
