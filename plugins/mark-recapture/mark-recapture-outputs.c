/* The outputs of `mark-recapture`, and its warnings of returns that the prior decides. */
#include "mark-recapture.h"

#include <fishway/phrases.h>
#include <gsl/gsl_randist.h>

static const double near_the_bound = 0.9;

typedef struct {
  FwTask *task;
  const Study *study;
  FwFit *fit;
  gsize draws;
  gsl_rng *random;
  double *derived, *last_share; /* room for the draws of one quantity each */
} Report;

/* The model does not know of every fish that was handled, so its draws are held at the `known`. */
static void
report_run (const Report *report, const Year *year, const char *stratum, double *returns,
            double known)
{
  const double level = fw_param_number (report->task, "level");
  if (fw_summarise (returns, report->draws, level).lower < known)
    fw_warn (report->task,
             "%s in %.0f: the model's lower limit is below the %.0f fish that were %s, and is "
             "raised to them; check the tags and catches",
             stratum, year->year, known, g_str_equal (stratum, ALL_STRATA) ? "tagged" : "counted");
  for (gsize draw = 0; draw < report->draws; draw++)
    returns[draw] = fmax (returns[draw], known);

  FwTable *out = fw_output (report->task, "return_draws");
  fw_fit_report (report->fit, "returns", returns, { "year", year->year },
                 { "stratum", .text = stratum }, FW_UNIT ("fish"));
  for (gsize draw = 0; draw < report->draws; draw++)
    fw_table_add (out, { "year", year->year }, { "stratum", .text = stratum },
                  { ".draw", draw + 1 }, { "returns", returns[draw] });
}

static void
report_returns (const Report *report, const Year *year)
{
  const Study *study = report->study;
  double *total = report->derived;
  for (gsize k = 0; k < study->n_strata; k++) {
    g_autofree double *returns = g_memdup2 (fw_fit_draws (report->fit, year->runs[k].returns),
                                            report->draws * sizeof (double));
    report_run (report, year, study->strata[k].name, returns, year->runs[k].counted);
    for (gsize draw = 0; draw < report->draws; draw++)
      total[draw] = (k > 0 ? total[draw] : 0) + returns[draw];
  }
  report_run (report, year, ALL_STRATA, total, year->tagged);
  if (year == &study->years[study->n_years - 1])
    fw_finding (report->task, "The returns of %.0f were %s.", year->year,
                fw_phrase_estimate (report->task, fw_fit_summarise (report->fit, total), "fish"));
}

/* The fit has integrated it out, so it is drawn here, given each draw of the rest. */
static const double *
draw_count_efficiency (const Report *report, const Site *site, const Catch *catch)
{
  const double *mean = fw_fit_draws (report->fit, site->efficiency_mean);
  const double *dispersion = fw_fit_draws (report->fit, site->efficiency_dispersion);
  const double *returns = fw_fit_draws (report->fit, catch->run->returns);
  for (gsize draw = 0; draw < report->draws; draw++) {
    const Beta prior = efficiency_over_years (fw_const (mean[draw]), fw_const (dispersion[draw]));
    report->derived[draw] = gsl_ran_beta (report->random, prior.a.value + catch->fish,
                                          prior.b.value + (returns[draw] - catch->fish));
  }
  return report->derived;
}

static void
report_efficiencies (const Report *report, const Site *site)
{
  FwFit *fit = report->fit;
  const FwCell at_site = { "site", .text = site->name };
  for (gsize i = 0; i < site->n_catches; i++) {
    const Catch *catch = &site->catches[i];
    fw_fit_report (fit, "efficiency",
                   site->role == ROLE_COUNT ? draw_count_efficiency (report, site, catch)
                                            : fw_fit_draws (fit, catch->efficiency),
                   { "year", catch->year->year }, at_site);
  }
  if (!pools_efficiency (site))
    return;
  fw_fit_report (fit, "efficiency_mean", fw_fit_draws (fit, site->efficiency_mean), at_site);
  fw_fit_report (fit, "efficiency_dispersion", fw_fit_draws (fit, site->efficiency_dispersion),
                 at_site);
}

static const double *
share_draws (const Report *report, gsize movement, gsize stratum)
{
  if (stratum + 1 < report->study->n_strata)
    return fw_fit_draws (report->fit, movement + stratum);
  for (gsize draw = 0; draw < report->draws; draw++) {
    double left = 1;
    for (gsize k = 0; k < stratum; k++)
      left -= fw_fit_draws (report->fit, movement + k)[draw];
    report->last_share[draw] = MAX (left, 0);
  }
  return report->last_share;
}

static void
report_movements (const Report *report, const Site *site)
{
  const Study *study = report->study;
  FwFit *fit = report->fit;
  const FwCell at_site = { "site", .text = site->name };
  for (gsize i = 0; i < site->n_releases; i++)
    for (gsize k = 0; k < study->n_strata; k++)
      fw_fit_report (fit, "movement", share_draws (report, site->releases[i].movement, k),
                     { "year", site->releases[i].year->year },
                     { "stratum", .text = study->strata[k].name }, at_site);
  if (!pools_movement (study, site))
    return;
  for (gsize k = 0; k < study->n_strata; k++)
    fw_fit_report (fit, "movement_mean", share_draws (report, site->movement_mean, k),
                   { "stratum", .text = study->strata[k].name }, at_site);
  fw_fit_report (fit, "movement_dispersion", fw_fit_draws (fit, site->movement_dispersion),
                 at_site);
}

static void
report_fit (const Report *report)
{
  const Study *study = report->study;
  const gsize draws = report->draws;
  double *simulated = fw_new (report->task, double, study->n_recaptures *draws);
  for (gsize draw = 0; draw < draws; draw++) {
    const double *theta = fw_fit_theta (report->fit, draw);
    for (gsize i = 0; i < study->n_recaptures; i++)
      simulated[i * draws + draw] =
        study_draw_recaptures (study, &study->recaptures[i], theta, report->random);
  }
  for (gsize i = 0; i < study->n_recaptures; i++) {
    const Recapture *recapture = &study->recaptures[i];
    const FwEstimate predicted =
      fw_summarise (simulated + i * draws, draws, fw_param_number (report->task, "level"));
    fw_table_add (fw_output (report->task, "fit"), { "year", recapture->catch->year->year },
                  { "tag_site", .text = recapture->tag_site->name },
                  { "site", .text = recapture->site->name }, { "observed", recapture->fish },
                  { "expected", predicted.estimate }, { "lower", predicted.lower },
                  { "upper", predicted.upper });
  }
}

/* Whether tags tell the efficiency of any catch from this run: those looked for in that year, or
 * through a pooled site those looked for in the stratum in any year. */
static gboolean
is_calibrated (const Study *study, const Year *year, gsize stratum)
{
  gboolean pooled = FALSE;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++)
    for (gsize i = 0; site->pooled && i < site->n_catches; i++)
      pooled |= site->catches[i].run == &year->runs[stratum];
  for (gsize i = 0; i < study->n_recaptures; i++)
    if (study->recaptures[i].site->stratum == stratum
        && (pooled || study->recaptures[i].catch->year == year))
      return TRUE;
  return FALSE;
}

/* Why the data leave these returns to the prior, or NULL. */
static const char *
why_undecided (const Report *report, const Year *year, gsize k)
{
  const Run *run = &year->runs[k];
  const FwEstimate returns = fw_summarise (fw_fit_draws (report->fit, run->returns), report->draws,
                                           fw_param_number (report->task, "level"));
  if (isnan (run->largest_catch))
    return "there is no catch";
  if (!is_calibrated (report->study, year, k))
    return "no tags were looked for in the catch";
  if (returns.upper > near_the_bound * report->study->strata[k].max_returns)
    return "the upper limit is near max_returns";
  return NULL;
}

static void
warn_of_priors (const Report *report, const Year *year)
{
  for (gsize k = 0; k < report->study->n_strata; k++) {
    const char *cause = why_undecided (report, year, k);
    if (cause)
      fw_warn (report->task, "%s in %.0f: %s, so the prior decides its returns, and the total",
               report->study->strata[k].name, year->year, cause);
  }
}

void
study_report (FwTask *task, const Study *study, FwFit *fit)
{
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (task), 0);
  const gsize draws = fw_fit_size (fit);
  const Report report = {
    task, study, fit, draws, random, fw_new (task, double, draws), fw_new (task, double, draws)
  };

  for (const Year *year = study->years; year < study->years + study->n_years; year++) {
    report_returns (&report, year);
    warn_of_priors (&report, year);
  }
  for (gsize j = 0; j < study->n_sites; j++)
    report_efficiencies (&report, &study->sites[j]);
  for (gsize j = 0; study->n_strata > 1 && j < study->n_sites; j++)
    report_movements (&report, &study->sites[j]);
  for (const Year *year = study->years; year < study->years + study->n_years; year++)
    if (year->lost > 0)
      fw_fit_report (fit, "retention", fw_fit_draws (fit, year->retention), { "year", year->year });
  report_fit (&report);
}
