/* Figures, and the report on a run. */
#include <fishway/plugin.h>

extern const FwStageType plot_stage, report_stage;

FW_PLUGIN ("report", FISHWAY_VERSION, &plot_stage, &report_stage)
