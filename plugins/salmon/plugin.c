/* Salmon runs: what came back, what the habitat needs, and survival at sea. */
#include <fishway/plugin.h>

extern const FwStageType run_reconstruction_stage, spawner_requirement_stage, brood_eggs_stage,
  egg_conservation_stage, salmon_cohort_stage;

FW_PLUGIN ("salmon", FISHWAY_VERSION, &run_reconstruction_stage, &spawner_requirement_stage,
           &brood_eggs_stage, &egg_conservation_stage, &salmon_cohort_stage)
