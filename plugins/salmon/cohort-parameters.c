/* Which parameters the model has, and which of them the rivers share. */
#include "salmon-cohort.h"

const char *const cohort_rate_names[] = { "fry_survival", "parr_survival", "maturing_1sw",
                                          "survival_2sw", "marine_offset" };
static const char *const phase_names[] = { "log_fry", "smolting_age_2", "marine_mortality" };

static gboolean
is_fixed_at (const FwTask *task, const char *name, double value)
{
  const FwPrior prior = fw_priors_get (task, name);
  return prior.family == FW_PRIOR_FIXED && prior.a == value;
}

void
cohort_check_priors (FwTask *task)
{
  for (const char *const *name =
         FW_NAMES ("fry_survival", "parr_survival", "survival_2sw", "sigma");
       *name; name++)
    if (is_fixed_at (task, *name, 0))
      fw_reject (task, fw_value_get (fw_param (task, "priors"), *name), "'%s' cannot be fixed at 0",
                 *name);
}

/* A share may be fixed at 0 or 1, as in a river without 2SW fish, unless such fish were seen. */
static gboolean
check_fixed_shares (const FwTask *task, const River *river, GError **error)
{
  static const struct {
    const char *name;
    double value;
    int empties;
  } limits[] = { { "smolting_age_2", 1, LARGE_PARR },
                 { "maturing_1sw", 0, RETURNS_1SW },
                 { "maturing_1sw", 1, RETURNS_2SW } };
  for (gsize i = 0; i < G_N_ELEMENTS (limits); i++)
    if (river->n_observed[limits[i].empties] > 0
        && is_fixed_at (task, limits[i].name, limits[i].value))
      return fw_fail (error, "'%s' is fixed at %g, which leaves no '%s', but river '%s' has some",
                      limits[i].name, limits[i].value, cohort_series_names[limits[i].empties],
                      river->name);
  return TRUE;
}

/* From the scale of the prior to that of x. */
static double
to_linear (int phase, double value)
{
  return phase == SMOLTING ? -log1p (-value) : value;
}

static Phase
describe_phase (int phase, const FwPrior *prior)
{
  Phase described = { prior->family == FW_PRIOR_FIXED, to_linear (phase, prior->lower),
                      to_linear (phase, prior->upper) };
  if (described.fixed)
    return described;
  /* These quantiles are a normal's mean -+ sd. */
  const double low = to_linear (phase, fw_prior_quantile (prior, 0.16)),
               high = to_linear (phase, fw_prior_quantile (prior, 0.84));
  const double precision = pow ((high - low) / 2, -2);
  described.mean = isnormal (precision) ? (low + high) / 2 : 0;
  described.precision = isnormal (precision) ? precision : 1;
  return described;
}

/* The cohort that was fry in that year, or NULL. */
static Cohort *
cohort_of (const River *river, double year)
{
  const double c = year - river->first_year;
  return c >= 0 && c < river->n_cohorts ? &river->cohorts[(gsize) c] : NULL;
}

static gboolean
calls_for (const Cohort *cohort, int phase)
{
  return phase != MARINE_MORTALITY || !isnan (cohort->logs[RETURNS_1SW])
         || !isnan (cohort->logs[RETURNS_2SW]);
}

/* Gives a parameter to the cohorts of that year in `n` rivers. Cohort 0 has no smolts. */
static void
share_out (const River *rivers, gsize n, double year, int phase, gsize position)
{
  for (const River *river = rivers; river < rivers + n; river++) {
    Cohort *cohort = cohort_of (river, year);
    if (cohort && (phase != MARINE_MORTALITY || cohort != river->cohorts))
      cohort->theta[phase] = position;
  }
}

static void
add_phase (FwTask *task, Cohorts *model, FwModel *sampled, int phase, gboolean shared)
{
  const char *name = phase_names[phase];
  const FwPrior prior = fw_priors_get (task, name);
  River *const end = model->rivers + model->n_rivers;
  model->phases[phase] = describe_phase (phase, &prior);
  for (River *river = model->rivers; river < end; river++)
    for (gsize c = 0; c < river->n_cohorts; c++)
      river->cohorts[c].theta[phase] = ABSENT;

  for (River *river = model->rivers; river < end; river++)
    for (gsize c = 0; c < river->n_cohorts; c++) {
      if (river->cohorts[c].theta[phase] != ABSENT || !calls_for (&river->cohorts[c], phase))
        continue;
      /* Each is named for the year in which it acts: that of the fry, small parr or smolts. */
      const double year = river->first_year + c;
      const char *label = shared
                            ? fw_sprintf (task, "%s[%.0f]", name, year + phase)
                            : fw_sprintf (task, "%s[%s,%.0f]", name, river->name, year + phase);
      const gsize position = fw_model_add_latent (sampled, label, prior);
      share_out (shared ? model->rivers : river, shared ? model->n_rivers : 1, year, phase,
                 position);
      model->phases[phase].end = position + 1;
    }
}

static void
add_river (FwTask *task, River *river, FwModel *sampled, gboolean has_offset)
{
  for (int r = 0; r < RATES; r++)
    river->rate[r] = r == MARINE_OFFSET && !has_offset
                       ? ABSENT
                       : fw_model_add_named (
                         sampled, fw_sprintf (task, "%s[%s]", cohort_rate_names[r], river->name));
  for (int s = SMALL_PARR; s < SERIES; s++)
    river->sigma[s] = fw_model_add_latent (
      sampled, fw_sprintf (task, "sigma_%s[%s]", cohort_series_names[s], river->name),
      fw_priors_get (task, "sigma"));
}

static gboolean
is_chosen (const FwTask *task, const char *param, const char *choice)
{
  return g_str_equal (fw_param_text (task, param), choice);
}

gboolean
cohort_add_parameters (FwTask *task, Cohorts *model, FwModel *sampled, GError **error)
{
  const gboolean several = model->n_rivers > 1;
  model->sigma = fw_priors_get (task, "sigma");
  add_phase (task, model, sampled, LOG_FRY, FALSE);
  add_phase (task, model, sampled, SMOLTING, several && is_chosen (task, "smolting", "shared"));
  add_phase (task, model, sampled, MARINE_MORTALITY,
             several && !is_chosen (task, "marine_survival", "separate"));
  for (gsize r = 0; r < model->n_rivers; r++) {
    if (!check_fixed_shares (task, &model->rivers[r], error))
      return FALSE;
    add_river (task, &model->rivers[r], sampled,
               r > 0 && is_chosen (task, "marine_survival", "offset"));
  }
  return TRUE;
}
