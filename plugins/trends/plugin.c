/* Trends, regressions, forecasts and indices, for any monitoring series. */
#include <fishway/plugin.h>

extern const FwStageType trend_stage, regression_stage, regression_forecast_stage,
  ratio_forecast_stage, weighted_index_stage;

FW_PLUGIN ("trends", FISHWAY_VERSION, &trend_stage, &regression_stage, &regression_forecast_stage,
           &ratio_forecast_stage, &weighted_index_stage)
