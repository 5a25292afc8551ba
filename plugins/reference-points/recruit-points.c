/* The draws of M and Z in `per-recruit`, and the state of a recruit at each point. */
#include "recruit.h"

#include <fishway/stats.h>

static const double least_defined = 0.5, most_unfished = 0.5;

static const Quantity at_points[] = { STATE_F, STATE_SPR, STATE_YIELD, STATE_CATCH,
                                      STATE_SPAWNER_BIOMASS };
static const Quantity on_curve[] = { STATE_SPR, STATE_YIELD };

/* Draws are even quantiles, and not random, so that every size limit meets the same ones. Those of
 * Z step by the golden ratio, which spreads the pairs evenly over the square: a Fibonacci lattice.
 */
static Lanes *
spread (FwTask *task, const FwPrior *prior, const Draws *draws, double step)
{
  Lanes *values = lanes_new (task, sizeof (Lanes), draws->n_batches);
  for (gsize draw = 0; draw < draws->n_batches * LANES; draw++) {
    const double p = fmod (((double) MIN (draw, draws->n - 1) + 0.5) * step, 1);
    values[draw / LANES][draw % LANES] = prior->family == FW_PRIOR_NONE ? (double) NAN
                                         : prior->family == FW_PRIOR_FIXED
                                           ? prior->a
                                           : fw_prior_quantile (prior, draws->n > 1 ? p : 0.5);
  }
  return values;
}

static const Fishery *
fishery_new (FwTask *task, FwRange ages, const AtAge *at_age)
{
  const gsize n = (gsize) (ages.last - ages.first) + 1;
  double *kept = fw_new (task, double, n), *killed = fw_new (task, double, n);
  double *catch_weight = fw_new (task, double, n);
  for (gsize a = 0; a < n; a++) {
    kept[a] = at_age[a].kept;
    killed[a] = at_age[a].killed;
    catch_weight[a] = kept[a] > 0 ? at_age[a].kept_weight / kept[a] : 0;
  }
  Fishery *fishery = fw_new (task, Fishery, 1);
  *fishery = (Fishery){ n,
                        ages.first,
                        kept,
                        killed,
                        catch_weight,
                        .plus_group = TRUE,
                        .spr_plus_group = TRUE,
                        .per_recruit = TRUE,
                        .f_max = fw_param_number (task, "f_max") };
  return fishery;
}

/* Eggs are in proportion to the weight of spawners. */
static void
set_rates (Stocks *stocks, const AtAge *at_age, const Lanes m)
{
  Lanes survival;
  for (int i = 0; i < LANES; i++)
    survival[i] = exp (-m[i]);
  for (gsize a = 0; a < stocks->fishery->ages; a++) {
    Rates *rates = &stocks->at_age[a];
    const double weight = at_age[a].weight;
    for (int i = 0; i < LANES; i++) {
      rates->weight[i] = rates->eggs[i] = weight;
      rates->spawning[i] = weight == 0 ? 0 : at_age[a].spawner_weight / weight;
      rates->survival[i] = survival[i];
    }
  }
  stocks_prepare (stocks);
}

/* A quantile at `f_max` is only known to be that or more, and the sd is then too small. */
static FwEstimate
below_f_max (const FwTask *task, FwEstimate f)
{
  const double f_max = fw_param_number (task, "f_max");
  return fw_limits (f.estimate < f_max ? f.estimate : (double) NAN,
                    f.upper < f_max ? f.sd : (double) NAN, f.lower < f_max ? f.lower : (double) NAN,
                    f.upper < f_max ? f.upper : (double) NAN);
}

/* A draw that lacks the point takes `f_max`, since leaving it out would bias F down. Without the
 * estimates that the point needs, it is not `known`. */
static Summaries
report (const Sample *sample, NamedF point, gboolean known)
{
  FwTask *task = sample->task;
  const double f_max = fw_param_number (task, "f_max");
  const gsize n = sample->draws.n;
  const double defined =
    known ? (double) fw_moments ((const double *) point.f, n).n / (double) n : (double) NAN;
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    for (int i = 0; i < LANES; i++)
      point.f[b][i] = known ? fmin (point.f[b][i], f_max) : (double) NAN;
  sample_settle (sample, point.f);

  Summaries summaries = { 0 };
  for (const Quantity *q = at_points; q < at_points + G_N_ELEMENTS (at_points); q++) {
    const FwEstimate all = summaries.of[*q] = sample_summarise (sample, sample->values[*q]);
    fw_estimates_add (fw_output (task, "estimates"), quantity_name (*q),
                      defined < least_defined ? fw_point (NAN)
                      : *q == STATE_F         ? below_f_max (task, all)
                                              : all,
                      { "point", .text = point.name }, FW_UNIT (sample->units[*q]),
                      { "defined", defined });
  }
  if (defined < least_defined)
    fw_note (task, "%s is missing, since %s no such F up to the `f_max` of %g", point.name,
             n > 1 ? "most draws have" : "there is", f_max);
  else if (summaries.of[STATE_F].upper >= f_max || summaries.of[STATE_F].estimate >= f_max)
    fw_note (task, "F at %s reaches the `f_max` of %g, so its %s missing", point.name, f_max,
             summaries.of[STATE_F].estimate < f_max ? "upper limit is" : "estimate is");
  return summaries;
}

static double
share_below (const Sample *sample, Lanes *values, double limit)
{
  double below = 0;
  for (gsize draw = 0; draw < sample->draws.n; draw++) {
    const double value = values[draw / LANES][draw % LANES];
    below += isnan (value) ? value : value < limit;
  }
  return below / (double) sample->draws.n;
}

/* F = max(0, Z - M) / exposure. Returns the share of draws with Z <= M. */
static double
find_current (const Sample *sample, Lanes *m, Lanes *z, double exposure, Lanes *f)
{
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    for (int i = 0; i < LANES; i++)
      f[b][i] = z[b][i] - m[b][i];
  const double unfished = share_below (sample, f, DBL_MIN);
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    for (int i = 0; i < LANES; i++)
      f[b][i] = fmax (f[b][i], 0) / exposure;
  return unfished;
}

static void
report_mortality (const Sample *sample, const Recruit *recruit, Lanes *m, Lanes *z,
                  double p_unfished)
{
  FwTable *out = fw_output (sample->task, "estimates");
  const FwEstimate of_m = sample_summarise (sample, m), of_z = sample_summarise (sample, z);
  fw_estimates_add (out, "m", of_m, FW_UNIT ("per year"));
  if (!recruit->has_current)
    return;
  fw_estimates_add (out, "z", of_z, FW_UNIT ("per year"));
  fw_estimates_add (out, "exposure", fw_point (recruit->exposure));
  fw_estimates_add (out, "p_unfished", fw_point (p_unfished));
  if (p_unfished > most_unfished)
    fw_warn (sample->task,
             "Z, at %s per year, is %sno more than M, at %s: there is little fishing, or M is too "
             "high",
             fw_format_rounded (of_z.estimate, 3).text, sample->draws.n > 1 ? "probably " : "",
             fw_format_rounded (of_m.estimate, 3).text);
}

/* `current` is NULL where there is no Z. `spr` is that of each draw there. */
static void
report_targets (const Sample *sample, gboolean has_spr, const Summaries *current, Lanes *spr)
{
  FwTask *task = sample->task;
  gsize n = 0;
  const double *targets = fw_param_numbers (task, "spr", &n);
  for (gsize i = 0; i < n; i++) {
    const FwEstimate f = report (sample, sample_find_spr (sample, targets[i]), has_spr).of[STATE_F];
    const double p_below = current ? share_below (sample, spr, targets[i]) : (double) NAN;
    const FwEstimate none = fw_point (NAN), now = current ? current->of[STATE_SPR] : none;
    fw_table_add (fw_output (task, "status"), { "target", targets[i] },
                  { "f_target", below_f_max (task, f).estimate },
                  { "f", below_f_max (task, current ? current->of[STATE_F] : none).estimate },
                  { "spr", now.estimate }, { "lower", now.lower }, { "upper", now.upper },
                  { "yield", (current ? current->of[STATE_YIELD] : none).estimate },
                  { "p_below", p_below });
    recruit_state_finding (task, targets[i], f, current, p_below);
  }
}

void
recruit_report (FwTask *task, const Recruit *recruit, FwRange ages, const AtAge *at_age)
{
  const gboolean uncertain =
    recruit->m.family > FW_PRIOR_FIXED || recruit->z.family > FW_PRIOR_FIXED;
  const gsize n = uncertain ? (gsize) fw_param_integer (task, "draws") : 1;
  Draws draws = { .n_batches = (n + LANES - 1) / LANES, .n = n };
  Lanes *m = spread (task, &recruit->m, &draws, 1 / (double) n);
  Lanes *z = spread (task, &recruit->z, &draws, (sqrt (5) - 1) / 2);
  Stocks *batches = stocks_new (task, fishery_new (task, ages, at_age), draws.n_batches);
  for (gsize b = 0; b < draws.n_batches; b++)
    set_rates (&batches[b], at_age, m[b]);
  draws.batches = batches;
  Sample sample = sample_new (task, &draws, FALSE);

  const Summaries unfished =
    report (&sample, (NamedF){ "unfished", sample_new_values (&sample) }, TRUE);
  const gboolean has_spr = !isnan (unfished.of[STATE_SPR].estimate);
  const gboolean has_yield = !isnan (unfished.of[STATE_YIELD].estimate);
  if (unfished.of[STATE_SPAWNER_BIOMASS].estimate == 0)
    fw_warn (task, "no fish is mature by age %g, so there is no SPR", ages.last);

  Lanes *f = sample_new_values (&sample), *spr = sample.values[STATE_SPR];
  const double p_unfished = find_current (&sample, m, z, recruit->exposure, f);
  Summaries current = { 0 };
  if (recruit->has_current)
    current =
      report (&sample, (NamedF){ "current", f }, !isnan (p_unfished) && recruit->exposure > 0);
  sample.values[STATE_SPR] = sample_new_values (&sample);
  report_targets (&sample, has_spr, recruit->has_current ? &current : NULL, spr);

  NamedF points[YIELD_POINTS];
  sample_find_yield_points (&sample, points);
  for (int i = 0; i < YIELD_POINTS; i++)
    report (&sample, points[i], has_yield);
  report_mortality (&sample, recruit, m, z, p_unfished);
  if (has_yield)
    sample_write_curve (&sample, on_curve, G_N_ELEMENTS (on_curve));
}
