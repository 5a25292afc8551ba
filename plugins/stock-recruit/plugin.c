/* Stock and recruitment. */
#include <fishway/plugin.h>

extern const FwStageType stock_recruit_stage;

FW_PLUGIN ("stock-recruit", FISHWAY_VERSION, &stock_recruit_stage)
