/* Salmon runs: what came back, what the habitat needs, and survival at sea. */
#include <fishway/plugin.h>

extern const FwStage egg_conservation_stage;

FW_PLUGIN ("salmon", FISHWAY_VERSION, &egg_conservation_stage)
