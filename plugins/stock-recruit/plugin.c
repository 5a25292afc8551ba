/* Stock and recruitment. */
#include <fishway/plugin.h>

extern const FwStage stock_recruit_stage, life_cycle_stage;

FW_PLUGIN ("stock-recruit", FISHWAY_VERSION, &stock_recruit_stage, &life_cycle_stage)
