/* Total and natural mortality. */
#include <fishway/plugin.h>

extern const FwStageType cohort_decline_stage, catch_curve_stage, natural_mortality_stage,
  tag_survival_stage;

FW_PLUGIN ("mortality", FISHWAY_VERSION, &cohort_decline_stage, &catch_curve_stage,
           &natural_mortality_stage, &tag_survival_stage)
