/* The coordinates in which cohort-model.c is sampled.
 *
 * In logs, each observation is one of a yearly parameter x, given those of the earlier phases:
 *
 *   series        x      y ~ normal(x, sigma)
 *   fry           ln F    ln observed
 *   small_parr    ln F    ln observed - ln a
 *   large_parr    w      -ln observed + ln(a b)                  + ln F
 *   returns_1sw   Z      -ln observed + ln(H a √b m) - δ         + ln(q F + b (1 - q') F')
 *   returns_2sw   Z      -ln observed + ln(H a √b (1 - m) s) - δ + the same
 *
 * F' and q' are those of the cohort before. As a sigma nears 0, x sits in a funnel, but its
 * standard score given those y does not. */
#include "salmon-cohort.h"

static const double usual_sigma = 0.25;

/* Sums of 1 / sigma^2 and of y / sigma^2. */
typedef struct {
  FwVar precision, weighted;
} Evidence;

/* y, less the part that is the observation. */
static FwVar
rest_of_y (const River *river, const Cohort *cohort, int series, const FwVar *theta)
{
  const FwVar log_a = fw_log (theta[river->rate[FRY_SURVIVAL]]),
              b = theta[river->rate[PARR_SURVIVAL]];
  if (series <= SMALL_PARR)
    return series == FRY ? fw_const (0) : fw_affine (log_a, -1, 0);
  const FwVar log_fry = theta[cohort->theta[LOG_FRY]];
  if (series == LARGE_PARR)
    return fw_add (fw_add (log_a, fw_log (b)), log_fry);

  const FwVar m = theta[river->rate[MATURING_1SW]];
  const FwVar stayed = fw_mul (b, fw_affine (theta[cohort[-1].theta[SMOLTING]], -1, 1));
  const FwVar smolts = fw_add (fw_mul (theta[cohort->theta[SMOLTING]], fw_exp (log_fry)),
                               fw_mul (stayed, fw_exp (theta[cohort[-1].theta[LOG_FRY]])));
  const FwVar returning =
    series == RETURNS_1SW ? m : fw_mul (fw_affine (m, -1, 1), theta[river->rate[SURVIVAL_2SW]]);
  const FwVar offset =
    river->rate[MARINE_OFFSET] == ABSENT ? fw_const (0) : theta[river->rate[MARINE_OFFSET]];
  const FwVar level =
    fw_add (fw_add (log_a, fw_affine (fw_log (b), 0.5, log (river->habitat))), fw_log (returning));
  return fw_add (fw_sub (level, offset), fw_log (smolts));
}

static void
gather_evidence (const Cohorts *model, int phase, const FwVar *theta, Evidence *evidence)
{
  static const int phase_of[SERIES] = { LOG_FRY, LOG_FRY, SMOLTING, MARINE_MORTALITY,
                                        MARINE_MORTALITY };
  for (const River *river = model->rivers; river < model->rivers + model->n_rivers; river++)
    for (const Cohort *cohort = river->cohorts; cohort < river->cohorts + river->n_cohorts;
         cohort++)
      for (int s = 0; s < SERIES; s++) {
        if (phase_of[s] != phase || isnan (cohort->logs[s]))
          continue;
        const FwVar precision =
          fw_pow (s == FRY ? fw_const (river->fry_cv) : theta[river->sigma[s]], fw_const (-2));
        const FwVar y = fw_affine (rest_of_y (river, cohort, s, theta), 1,
                                   phase == LOG_FRY ? cohort->logs[s] : -cohort->logs[s]);
        Evidence *sums = &evidence[cohort->theta[phase]];
        *sums = (Evidence){ fw_add (sums->precision, precision),
                            fw_add (sums->weighted, fw_mul (precision, y)) };
      }
}

/* Any one sigma may be near 0. Its log would then have a long tail on one side and a wall on the
 * other, so it is sampled as it is, down to a smooth floor. */
static void
set_sigmas (FwEval *eval, const Cohorts *model, FwVar *theta)
{
  const FwPrior *prior = &model->sigma;
  if (prior->family == FW_PRIOR_FIXED)
    return;
  const double spread =
    CLAMP (fw_prior_quantile (prior, 0.5) - prior->lower, usual_sigma / 100, usual_sigma);
  const FwGuess guess = { fw_const (prior->lower + spread), fw_const (1 / (spread * spread)) };
  for (const River *river = model->rivers; river < model->rivers + model->n_rivers; river++)
    for (int s = SMALL_PARR; s < SERIES; s++)
      theta[river->sigma[s]] =
        fw_guided (eval, river->sigma[s], guess, fw_const (prior->lower), fw_const (prior->upper));
}

void
cohort_transform (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Cohorts *model = data;
  g_autofree Evidence *evidence = g_new0 (Evidence, model->phases[PHASES - 1].end + 1);
  set_sigmas (eval, model, theta);
  for (int p = 0; p < PHASES; p++) {
    const Phase *phase = &model->phases[p];
    if (phase->fixed)
      continue;
    gather_evidence (model, p, theta, evidence);
    for (gsize i = p > 0 ? phase[-1].end : 0; i < phase->end; i++) {
      const FwVar precision = fw_affine (evidence[i].precision, 1, phase->precision);
      const FwGuess guess = {
        fw_div (fw_affine (evidence[i].weighted, 1, phase->precision * phase->mean), precision),
        precision
      };
      theta[i] = fw_guided (eval, i, guess, fw_const (phase->lower), fw_const (phase->upper));
      if (p != SMOLTING)
        continue;
      /* q = 1 - exp(-w), so ln dq/dw = -w. */
      const FwVar minus_w = fw_affine (theta[i], -1, 0);
      fw_add_log_density (eval, minus_w);
      theta[i] = fw_affine (fw_expm1 (minus_w), -1, 0);
    }
  }
}
