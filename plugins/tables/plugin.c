/* General work on tables. */
#include <fishway/plugin.h>

extern const FwStageType sql_stage, reshape_stage, check_stage;

FW_PLUGIN ("tables", FISHWAY_VERSION, &sql_stage, &reshape_stage, &check_stage)
