/* Each cohort from fry to returns, in fish, draw by draw. */
#include "salmon-cohort.h"

#include <fishway/stats.h>

enum {
  OF_FRY,
  OF_SMALL_PARR,
  OF_SMOLTING,
  OF_LARGE_PARR,
  OF_AGE_2,
  OF_AGE_3,
  OF_SMOLTS,
  OF_SURVIVAL,
  OF_1SW,
  OF_2SW,
  QUANTITIES
};

static const struct {
  const char *name, *unit;
  int lag; /* years after the fry */
} quantities[] = {
  { "fry", "fish per 100 m²", 0 }, { "small_parr", "fish per 100 m²", 1 },
  { "smolting_age_2", NULL, 1 },   { "large_parr", "fish per 100 m²", 2 },
  { "smolts_age_2", "fish", 2 },   { "smolts_age_3", "fish", 2 },
  { "smolts", "fish", 2 },         { "marine_survival", NULL, 2 },
  { "returns_1sw", "fish", 3 },    { "returns_2sw", "fish", 4 },
};

/* The draws of each quantity, for one cohort. */
typedef struct {
  double *of[QUANTITIES];
} Life;

/* `life` arrives with the cohort before. Returns how many of the quantities this one has. */
static int
follow_cohort (const FwFit *fit, const River *river, const Cohort *cohort, const Life *life)
{
  const double *rate[RATES], *yearly[PHASES];
  for (int r = 0; r < RATES; r++)
    rate[r] = river->rate[r] == ABSENT ? NULL : fw_fit_draws (fit, river->rate[r]);
  for (int p = 0; p < PHASES; p++)
    yearly[p] = cohort->theta[p] == ABSENT ? NULL : fw_fit_draws (fit, cohort->theta[p]);

  double *const *of = life->of;
  for (gsize d = 0; d < fw_fit_size (fit); d++) {
    const double b = rate[PARR_SURVIVAL][d], q = yearly[SMOLTING][d], m = rate[MATURING_1SW][d];
    /* Parr leave in spring, half a year after the survey. */
    const double leaving = river->habitat * sqrt (b);
    of[OF_AGE_3][d] = leaving * of[OF_LARGE_PARR][d];
    of[OF_FRY][d] = exp (yearly[LOG_FRY][d]);
    of[OF_SMALL_PARR][d] = rate[FRY_SURVIVAL][d] * of[OF_FRY][d];
    of[OF_SMOLTING][d] = q;
    of[OF_LARGE_PARR][d] = b * (1 - q) * of[OF_SMALL_PARR][d];
    of[OF_AGE_2][d] = leaving * q * of[OF_SMALL_PARR][d];
    of[OF_SMOLTS][d] = of[OF_AGE_2][d] + of[OF_AGE_3][d];
    if (!yearly[MARINE_MORTALITY])
      continue;
    of[OF_SURVIVAL][d] =
      exp (-yearly[MARINE_MORTALITY][d] - (rate[MARINE_OFFSET] ? rate[MARINE_OFFSET][d] : 0));
    of[OF_1SW][d] = m * of[OF_SURVIVAL][d] * of[OF_SMOLTS][d];
    of[OF_2SW][d] = (1 - m) * rate[SURVIVAL_2SW][d] * of[OF_SURVIVAL][d] * of[OF_SMOLTS][d];
  }
  return cohort == river->cohorts ? OF_AGE_2 : yearly[MARINE_MORTALITY] ? QUANTITIES : OF_SURVIVAL;
}

/* No survival explains that, so a sigma would grow to hide it. */
static gboolean
outnumbers_smolts (const FwFit *fit, const Cohort *cohort, const Life *life)
{
  const double log_returns = fmax (cohort->logs[RETURNS_1SW], cohort->logs[RETURNS_2SW]);
  return exp (log_returns) > fw_moments (life->of[OF_SMOLTS], fw_fit_size (fit)).mean;
}

/* An offset, or a prior without a bound, lets the index pass 1. TRUE if its upper limit did. */
static gboolean
cap_survival (const FwTask *task, const FwFit *fit, double *survival)
{
  const gsize n = fw_fit_size (fit);
  const double upper = fw_summarise (survival, n, fw_param_number (task, "level")).upper;
  for (gsize d = 0; d < n; d++)
    survival[d] = fmin (survival[d], 1);
  return upper > 1;
}

void
cohort_report (FwTask *task, const Cohorts *model, FwFit *fit)
{
  Life life;
  for (int k = 0; k < QUANTITIES; k++)
    life.of[k] = fw_new (task, double, fw_fit_size (fit));

  for (const River *river = model->rivers; river < model->rivers + model->n_rivers; river++) {
    for (int r = 0; r < RATES; r++)
      if (river->rate[r] != ABSENT)
        fw_fit_report (fit, cohort_rate_names[r], fw_fit_draws (fit, river->rate[r]),
                       { "river", .text = river->name });
    for (int s = SMALL_PARR; s < SERIES; s++)
      fw_fit_report (fit, fw_sprintf (task, "sigma_%s", cohort_series_names[s]),
                     fw_fit_draws (fit, river->sigma[s]), { "river", .text = river->name });

    gsize outnumbered = 0, capped = 0;
    for (gsize c = 0; c < river->n_cohorts; c++) {
      const int known = follow_cohort (fit, river, &river->cohorts[c], &life);
      outnumbered += outnumbers_smolts (fit, &river->cohorts[c], &life);
      capped += known > OF_SURVIVAL && cap_survival (task, fit, life.of[OF_SURVIVAL]);
      for (int k = 0; k < known; k++)
        fw_fit_report (fit, quantities[k].name, life.of[k], { "river", .text = river->name },
                       { "year", river->first_year + c + quantities[k].lag },
                       FW_UNIT (quantities[k].unit));
    }
    if (capped > 0)
      fw_note (
        task,
        "river '%s': the upper limit of marine_survival is cut at 1, in %zu of its smolt years",
        river->name, capped);
    if (outnumbered > 0)
      fw_warn (task,
               "river '%s': more adults returned than smolts left, in %zu of its smolt years; "
               "check that 'habitat' is in units of 100 m², and juveniles per 100 m²",
               river->name, outnumbered);
  }
}
