/* Abundance from marked fish. */
#include <fishway/plugin.h>

extern const FwStageType mark_recapture_stage, petersen_stage;

FW_PLUGIN ("mark-recapture", FISHWAY_VERSION, &mark_recapture_stage, &petersen_stage)
