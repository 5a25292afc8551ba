/* Reference points on the curve of equilibrium against F: found within each draw, then summarised.
 */
#include "equilibrium.yaml.h"
#include "schedule.h"

#include <fishway/estimates.h>
#include <fishway/prior.h>
#include <fishway/stats.h>
#include <string.h>

enum { MOST_CURVE_POINTS = 10000 };
static const double least_defined = 0.95;

static const struct {
  const char *name, *unit;
  gboolean on_curve;
} quantities[STATE_QUANTITIES] = {
  [STATE_F] = { "f", "per year" },
  [STATE_SPR] = { "spr", NULL, TRUE },
  [STATE_LIFETIME_RATE] = { "lifetime_rate" },
  [STATE_RECRUITS] = { "recruits", "fish" },
  [STATE_ABUNDANCE] = { "abundance", "fish", TRUE },
  [STATE_BIOMASS] = { "biomass", "kg", TRUE },
  [STATE_SPAWNERS] = { "spawners", "fish", TRUE },
  [STATE_SPAWNER_BIOMASS] = { "spawner_biomass", "kg" },
  [STATE_CATCH] = { "catch", "fish", TRUE },
  [STATE_YIELD] = { "yield", "kg", TRUE },
  [STATE_LOSSES] = { "losses", "fish" },
  [STATE_EXPLOITATION_RATE] = { "exploitation_rate" },
  [STATE_EGGS] = { "eggs", "eggs", TRUE },
  [STATE_EGGS_PER_SPAWNER] = { "eggs_per_spawner", "eggs" },
  [STATE_MEAN_AGE] = { "mean_age", "years" },
  [STATE_MEAN_WEIGHT] = { "mean_weight", "kg" },
};

/* A value for each draw is held as Lanes for each batch. */
typedef struct {
  FwTask *task;
  Draws draws;
  Lanes *values[STATE_QUANTITIES]; /* at the point last reported */
  GString *doubtful;
} Sample;

static Lanes *
new_values (const Sample *sample)
{
  return lanes_new (sample->task, sizeof (Lanes), sample->draws.n_batches);
}

/* Keeps the quantities that have a place in `values`. */
static void
evaluate (const Sample *sample, gsize batch, const Lanes f, const double *escape,
          Lanes *const *values)
{
  State state;
  stocks_state (&sample->draws.batches[batch], f, escape, &state);
  for (Quantity q = 0; q < STATE_QUANTITIES; q++)
    if (values[q])
      memcpy (values[q][batch], state.of[q], sizeof (Lanes));
}

/* Of the `used` draws in which the quantity exists. */
static FwEstimate
summarise (const Sample *sample, const void *quantity, gsize used)
{
  const double *values = quantity;
  if (sample->draws.n == 1)
    return fw_point (*values);
  FwEstimate estimate =
    fw_summarise (values, sample->draws.n, fw_param_number (sample->task, "level"));
  if (sample->draws.independent && used > 0)
    estimate.ess = (double) used;
  return estimate;
}

/* `f` is NaN in the draws that lack the point, and so then is every quantity. */
static void
report (Sample *sample, const char *point, Lanes *f, Quantity last)
{
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    evaluate (sample, b, f[b], NULL, sample->values);
  const gsize used = fw_moments ((const double *) f, sample->draws.n).n;
  const double defined = (double) used / (double) sample->draws.n;
  for (Quantity q = 0; q <= last; q++)
    fw_estimates_add (fw_output (sample->task, "estimates"), quantities[q].name,
                      summarise (sample, sample->values[q], used), { "point", .text = point },
                      FW_UNIT (quantities[q].unit), { "defined", defined });
  if (defined < least_defined)
    g_string_append_printf (sample->doubtful, "%s%s in %.3g%%", sample->doubtful->len ? ", " : "",
                            point, 100 * defined);
}

static const Quantity all = STATE_QUANTITIES - 1;

static void
report_spr (Sample *sample, Lanes *f)
{
  gsize n = 0;
  const double *targets = fw_param_numbers (sample->task, "spr", &n);
  for (gsize i = 0; i < n; i++) {
    for (gsize b = 0; b < sample->draws.n_batches; b++)
      stocks_f_at_spr (&sample->draws.batches[b], targets[i], f[b]);
    report (sample, fw_sprintf (sample->task, "spr%.10g", 100 * targets[i]), f, all);
  }
}

static void
report_bmsy (Sample *sample, Lanes *f_msy, Lanes *f_crash, Lanes *f)
{
  Quantity measure = 0;
  while (!g_str_equal (quantities[measure].name, fw_param_text (sample->task, "bmsy_of")))
    measure++;
  gsize n = 0;
  const double *fractions = fw_param_numbers (sample->task, "bmsy", &n);
  for (gsize i = 0; i < n; i++) {
    for (gsize b = 0; b < sample->draws.n_batches; b++)
      stocks_f_at_share_of_msy (&sample->draws.batches[b], measure, fractions[i], f_msy[b],
                                f_crash[b], f[b]);
    report (sample, fw_sprintf (sample->task, "bmsy%.10g", 100 * fractions[i]), f, all);
  }
}

/* The F that leaves recruits at that share of `whole`, on the rising limb of their curve. */
static void
f_at_recruits (const Stocks *stocks, double share, const Lanes whole, Lanes f)
{
  Lanes rate;
  for (int i = 0; i < LANES; i++)
    rate[i] = whole[i] > 0
                ? fw_lifetime_rate_at (stocks->curve[i], share * whole[i] / stocks->capacity[i])
                : (double) NAN;
  stocks_f_at_lifetime_rate (stocks, rate, f);
}

/* Such a stock lacks most points, and no `f_max` would find them. */
static void
warn_of_collapse (const Sample *sample, const double *unfished_recruits)
{
  gsize collapsed = 0;
  for (gsize draw = 0; draw < sample->draws.n; draw++)
    collapsed += unfished_recruits[draw] == 0;
  const double share = (double) collapsed / (double) sample->draws.n;
  if (1 - share < least_defined)
    fw_warn (sample->task,
             "the stock cannot replace itself even without fishing in %.3g%% of the draws: its "
             "lifetime_rate is 1 or less",
             100 * share);
}

static void
report_points (Sample *sample)
{
  const Stocks *batches = sample->draws.batches;
  const gsize n = sample->draws.n_batches;
  Lanes *f = new_values (sample), *f_msy = new_values (sample), *f_crash = new_values (sample);
  Lanes *unfished = new_values (sample);

  report (sample, "unfished", f, all);
  memcpy (unfished, sample->values[STATE_RECRUITS], n * sizeof (Lanes));
  for (gsize b = 0; b < n; b++) {
    f_at_recruits (&batches[b], 0, unfished[b], f_crash[b]);
    stocks_f_msy (&batches[b], f_crash[b], f_msy[b]);
  }
  warn_of_collapse (sample, (const double *) unfished);
  report (sample, "msy", f_msy, all);
  report (sample, "crash", f_crash, STATE_SPR);
  report_spr (sample, f);
  report_bmsy (sample, f_msy, f_crash, f);
  for (gsize b = 0; b < n; b++)
    f_at_recruits (&batches[b], 0.5, batches[b].capacity, f[b]);
  report (sample, "half_k", f, all);
  for (gsize b = 0; b < n; b++)
    f_at_recruits (&batches[b], 0.5, unfished[b], f[b]);
  report (sample, "half_unfished", f, all);
}

static double
curve_steps (const FwTask *task)
{
  return floor (fw_param_number (task, "curve_max") / fw_param_number (task, "curve_step") + 1e-9);
}

/* One F of the curve, which all draws share. */
typedef struct {
  Lanes f;
  double *escape;
  Lanes *values[STATE_QUANTITIES];
} Step;

static void
report_steps (const Sample *sample, Step *steps, int first, int n)
{
  const Fishery *fishery = sample->draws.batches->fishery;
  for (int k = 0; k < n; k++) {
    /* 0.3, not 0.30000000000000004 */
    const double f =
      round ((first + k) * fw_param_number (sample->task, "curve_step") * 1e12) / 1e12;
    for (int i = 0; i < LANES; i++)
      steps[k].f[i] = f;
    for (gsize a = 0; a < fishery->ages; a++)
      steps[k].escape[a] = exp (-f * fishery->killed[a]);
  }
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    for (int k = 0; k < n; k++)
      evaluate (sample, b, steps[k].f, steps[k].escape, steps[k].values);
  for (int k = 0; k < n; k++)
    for (Quantity q = 0; q < STATE_QUANTITIES; q++)
      if (quantities[q].on_curve)
        fw_estimates_add (fw_output (sample->task, "curve"), quantities[q].name,
                          summarise (sample, steps[k].values[q], sample->draws.n),
                          { "f", steps[k].f[0] }, FW_UNIT (quantities[q].unit));
}

/* Fetching a draw from memory takes longer than a step does, so several are taken at once. */
static void
report_curve (const Sample *sample)
{
  enum { AT_ONCE = 6 };
  const int n = (int) curve_steps (sample->task) + 1;
  Step steps[AT_ONCE] = { 0 };
  for (int k = 0; k < MIN (n, AT_ONCE); k++) {
    steps[k].escape = fw_new (sample->task, double, sample->draws.batches->fishery->ages);
    for (Quantity q = 0; q < STATE_QUANTITIES; q++)
      if (quantities[q].on_curve)
        steps[k].values[q] = k == 0 ? sample->values[q] : new_values (sample);
  }
  for (int first = 0; first < n; first += AT_ONCE)
    report_steps (sample, steps, first, MIN (AT_ONCE, n - first));
}

static gboolean
run (FwTask *task, GError **error)
{
  g_autoptr (GString) doubtful = g_string_new (NULL);
  Sample sample = { task, .doubtful = doubtful };
  if (!schedule_read (task, &sample.draws, error))
    return FALSE;
  for (Quantity q = 0; q < STATE_QUANTITIES; q++)
    sample.values[q] = new_values (&sample);

  report_points (&sample);
  fw_progress (task, 0.5);
  report_curve (&sample);
  if (doubtful->len > 0)
    fw_warn (task, "some points exist only in a share of the draws, with F up to %s: %s",
             fw_param_text (task, "f_max"), doubtful->str);
  return TRUE;
}

static void
check (FwTask *task)
{
  if (g_strcmp0 (fw_param_text (task, "recruitment"), "power") == 0)
    fw_reject (task, fw_param (task, "recruitment"),
               "a power curve has no capacity, so it gives no reference points");
  if (fw_param (task, "survival_from") && !fw_param (task, "survival"))
    fw_reject (task, fw_param (task, "survival_from"),
               "'survival_from' needs the parameter 'survival'");
  if (fw_param_flag (task, "spr_plus_group") && !fw_param_flag (task, "plus_group"))
    fw_reject (task, fw_param (task, "spr_plus_group"),
               "'spr_plus_group' cannot be true without 'plus_group'");
  if (curve_steps (task) > MOST_CURVE_POINTS)
    fw_reject (task, fw_param (task, "curve_step"), "'curve_step' gives over %d points",
               MOST_CURVE_POINTS);
}

static const char *const curves[] = { "beverton-holt", "ricker", "power", NULL };

const FwStageType equilibrium_stage = {
  FW_STAGE ("equilibrium",
            "Where the population settles under constant fishing, and its reference points"),
  .help = "F is the yearly rate of fishing on fully exposed fish. The points are: unfished; msy, "
          "the greatest lasting yield; crash, where the stock cannot replace itself; spr50 and the "
          "like, where a recruit's lifetime eggs are that share of the unfished; bmsy80 and the "
          "like, where the stock is that share of its size at msy; half_k, where recruits are half "
          "of capacity; and half_unfished.\n"
          "Each is found within each draw and then summarised. A draw that lacks a point is left "
          "out of it.",
  .inputs = FW_PORTS (
    { "schedule", "The output of `life-cycle`, or one row for each age",
      FW_COLUMNS (
        { ".draw", FW_INTEGER, "Posterior draw", .optional = TRUE },
        { "age", FW_INTEGER, "Consecutive ages", .range = ">= 0", .takes_plus = TRUE },
        { "weight", FW_NUMBER, "Of one fish", "kg", .range = "> 0",
          .aliases = FW_NAMES ("mean_weight") },
        { "eggs", FW_NUMBER, "Per spawner, sexes together", .range = ">= 0", .role = FW_AMOUNT },
        { "survival", FW_NUMBER, "Annual, without fishing", .optional = TRUE, .missing = FW_KEEP,
          .range = ">= 0, <= 1" },
        { "spawning", FW_NUMBER, "Spawners per fish", .range = ">= 0, <= 1",
          .aliases = FW_NAMES ("maturity", "prop_mature") },
        { "recruitment", FW_TEXT, "The stock-recruit curve", .fallback = "beverton-holt",
          .choices = curves,
          .if_absent = "the curve is beverton-holt, unless the parameter names another" },
        { "slope", FW_NUMBER, "Recruits per egg at low density", .optional = TRUE,
          .missing = FW_KEEP, .range = "> 0" },
        { "capacity", FW_NUMBER, "Most recruits", .optional = TRUE, .missing = FW_KEEP,
          .range = "> 0", .role = FW_COUNT },
        { "plus_group", FW_BOOLEAN, "Whether the fit had one", .optional = TRUE }),
      .unique = FW_NAMES (".draw", "age"), .sorted_by = FW_NAMES (".draw", "age"),
      .carried_by = ".draw", .uncertainty = FW_CARRIED },
    { "selectivity", "What the fishery does to each age",
      FW_COLUMNS ({ "age", FW_INTEGER, "The ages of the schedule", .refers_to = "schedule.age",
                    .takes_plus = TRUE },
                  { "retained", FW_NUMBER, "Share of those caught that are kept",
                    .range = ">= 0, <= 1", .aliases = FW_NAMES ("retention") },
                  { "encounter", FW_NUMBER, "Share of F that the age meets", .fallback = "1",
                    .range = ">= 0, <= 1", .if_absent = "every age meets all of F" },
                  { "catch_weight", FW_NUMBER, "Of a fish kept; by default `weight`", "kg",
                    .optional = TRUE, .range = "> 0",
                    .if_absent = "a fish that is kept has the `weight` of the schedule" }),
      .unique = FW_NAMES ("age"), .sorted_by = FW_NAMES ("age"),
      .uncertainty = FW_TAKEN_AS_EXACT }),
  .params = FW_PARAMS (
    { "recruitment", FW_TEXT, "The curve, in place of the column; `power` has no equilibrium",
      .optional = TRUE, .choices = curves },
    FW_PARAM_PRIOR ("slope", "In place of the column", .optional = TRUE, .range = "> 0"),
    FW_PARAM_PRIOR ("capacity", "In place of the column", .optional = TRUE, .range = "> 0"),
    FW_PARAM_PRIOR ("survival", "In place of the column; drawn anew for each age and draw",
                    .optional = TRUE, .range = "> 0, <= 1"),
    { "survival_from", FW_INTEGER, "First age to which `survival` applies; by default the youngest",
      .optional = TRUE },
    { "plus_group", FW_BOOLEAN, "The oldest age holds all older fish; must match the fit",
      .fallback = "true" },
    { "spr_plus_group", FW_BOOLEAN, "If false, `spr` alone counts no eggs after the oldest age",
      .optional = TRUE },
    { "release_mortality", FW_NUMBER, "Share of released fish that die", .fallback = "0",
      .range = ">= 0, <= 1" },
    { "spr", FW_NUMBER, "Targets of spawning potential ratio", .shape = FW_LIST,
      .fallback = "[0.5, 0.3]", .range = "> 0, < 1", .distinct = TRUE },
    { "bmsy", FW_NUMBER, "Fractions of the stock at MSY", .shape = FW_LIST,
      .fallback = "[0.8, 0.4]", .range = "> 0, < 1", .distinct = TRUE },
    { "bmsy_of", FW_TEXT, "The measure of that stock", .fallback = "biomass",
      .choices = FW_NAMES ("biomass", "spawner_biomass", "abundance", "spawners", "eggs") },
    { "f_max", FW_NUMBER, "End of every search", .fallback = "5", .range = "> 0" },
    { "curve_max", FW_NUMBER, "Last F of `curve`", .fallback = "1", .range = ">= 0" },
    { "curve_step", FW_NUMBER, "Step in F of `curve`", .fallback = "0.02", .range = "> 0" },
    { "draws", FW_INTEGER, "Used when there is a prior but no `.draw`", .fallback = "4000",
      .range = ">= 1, <= 10000000" },
    FW_PARAM_LEVEL),
  .outputs = FW_PORTS (
    { "estimates", "The state of the stock at each reference point",
      FW_COLUMNS (
        { "point", FW_TEXT, "The reference point" },
        FW_ESTIMATE_COLUMNS (
          "f, spr, lifetime_rate, recruits, abundance, biomass, spawners, spawner_biomass, catch, "
          "yield, losses, exploitation_rate, eggs, eggs_per_spawner, mean_age, mean_weight"),
        { "defined", FW_NUMBER, "Share of the draws in which the point exists" }) },
    { "curve", "The state of the stock at even steps of F",
      FW_COLUMNS ({ "f", FW_NUMBER, "Rate of fishing, per year" },
                  FW_ESTIMATE_COLUMNS ("spr, abundance, biomass, spawners, catch, yield, eggs")),
      .estimates = TRUE }),
  .yaml = equilibrium_yaml,
  .check = check,
  .run = run,
};
