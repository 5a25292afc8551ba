/* Reference points, and the status of a stock against them. */
#include <fishway/plugin.h>

extern const FwStageType selectivity_stage, equilibrium_stage, stock_status_stage;

FW_PLUGIN ("reference-points", FISHWAY_VERSION, &selectivity_stage, &equilibrium_stage,
           &stock_status_stage)
