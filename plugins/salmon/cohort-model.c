/* The model of `salmon-cohort` (Chaput 2022, Appendix 1). For each cohort, with ' for the one
 * before,
 *
 *   small parr  = a fry                        a: fry_survival
 *   large parr  = b (1 - q) small parr         b: parr_survival, q: smolting_age_2
 *   smolts      = habitat √b (q small parr + large parr')
 *   survivors   = smolts exp(-Z - δ)           Z: marine_mortality, δ: marine_offset
 *   1SW returns = m survivors                  m: maturing_1sw
 *   2SW returns = (1 - m) s survivors          s: survival_2sw
 *
 * The log of each observation is normal about the log of what it observes. */
#include "salmon-cohort.h"

/* Fills `fish`, which arrives with the cohort before. */
static void
run_cohort (const River *river, const Cohort *cohort, const FwVar *theta, FwVar *fish)
{
  const FwVar a = theta[river->rate[FRY_SURVIVAL]], b = theta[river->rate[PARR_SURVIVAL]];
  const FwVar m = theta[river->rate[MATURING_1SW]], s = theta[river->rate[SURVIVAL_2SW]];
  const FwVar q = theta[cohort->theta[SMOLTING]], large_parr_before = fish[LARGE_PARR];
  fish[FRY] = fw_exp (theta[cohort->theta[LOG_FRY]]);
  fish[SMALL_PARR] = fw_mul (a, fish[FRY]);
  fish[LARGE_PARR] = fw_mul (fw_mul (b, fw_affine (q, -1, 1)), fish[SMALL_PARR]);
  if (cohort->theta[MARINE_MORTALITY] == ABSENT)
    return;

  const FwVar leaving = fw_add (fw_mul (q, fish[SMALL_PARR]), large_parr_before);
  const FwVar smolts = fw_mul (fw_affine (fw_sqrt (b), river->habitat, 0), leaving);
  FwVar mortality = theta[cohort->theta[MARINE_MORTALITY]];
  if (river->rate[MARINE_OFFSET] != ABSENT)
    mortality = fw_add (mortality, theta[river->rate[MARINE_OFFSET]]);
  const FwVar survivors = fw_div (smolts, fw_exp (mortality));
  fish[RETURNS_1SW] = fw_mul (m, survivors);
  fish[RETURNS_2SW] = fw_mul (fw_mul (fw_affine (m, -1, 1), s), survivors);
}

void
cohort_model (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Cohorts *model = data;
  for (const River *river = model->rivers; river < model->rivers + model->n_rivers; river++) {
    FwVar fish[SERIES] = { 0 };
    for (gsize c = 0; c < river->n_cohorts; c++) {
      const double *logs = river->cohorts[c].logs;
      run_cohort (river, &river->cohorts[c], theta, fish);
      for (int s = 0; s < SERIES; s++) {
        const FwVar sd = s == FRY ? fw_const (river->fry_cv) : theta[river->sigma[s]];
        if (isnan (logs[s]))
          continue;
        fw_locate_observation (eval, model->abundance, river->cohorts[c].rows[s]);
        fw_observe (eval, fw_normal_lpdf (fw_const (logs[s]), fw_log (fish[s]), sd));
      }
    }
  }
}
