/* Reference points, the status of a stock against them, and its future under each catch. */
#include <fishway/plugin.h>

extern const FwStageType selectivity_stage, equilibrium_stage, per_recruit_stage,
  stock_status_stage, project_stage, project_biomass_stage;

FW_PLUGIN ("reference-points", FISHWAY_VERSION, &selectivity_stage, &equilibrium_stage,
           &per_recruit_stage, &stock_status_stage, &project_stage, &project_biomass_stage)
