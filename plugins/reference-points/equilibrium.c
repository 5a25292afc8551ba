/* Reference points on the curve of equilibrium against F: found within each draw, then summarised.
 */
#include "schedule.h"

#include <fishway/estimates.h>
#include <fishway/prior.h>
#include <fishway/stats.h>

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

typedef struct {
  FwTask *task;
  const Stock *stocks;
  gsize draws;
  double *values; /* quantity by quantity, for each draw at the F last evaluated */
  GString *doubtful;
} Sample;

static void
evaluate (Sample *sample, gsize draw, double f, const double *escape)
{
  const State state = stock_state (&sample->stocks[draw], f, escape);
  for (Quantity q = 0; q < STATE_QUANTITIES; q++)
    sample->values[q * sample->draws + draw] = isnan (f) ? f : state.of[q];
}

static FwEstimate
summarise (const Sample *sample, Quantity quantity)
{
  const double *values = sample->values + quantity * sample->draws;
  return sample->draws > 1
           ? fw_summarise (values, sample->draws, fw_param_number (sample->task, "level"))
           : fw_point (*values);
}

/* `f` is NaN in the draws that lack the point, and so then is every quantity. */
static void
report (Sample *sample, const char *point, const double *f, Quantity last)
{
  for (gsize draw = 0; draw < sample->draws; draw++)
    evaluate (sample, draw, f[draw], NULL);
  const double defined = (double) fw_moments (f, sample->draws).n / (double) sample->draws;
  for (Quantity q = 0; q <= last; q++)
    fw_estimates_add (fw_output (sample->task, "estimates"), quantities[q].name,
                      summarise (sample, q), { "point", .text = point },
                      FW_UNIT (quantities[q].unit), { "defined", defined });
  if (defined < least_defined)
    g_string_append_printf (sample->doubtful, "%s%s in %.3g%%", sample->doubtful->len ? ", " : "",
                            point, 100 * defined);
}

static const Quantity all = STATE_QUANTITIES - 1;

static void
report_spr (Sample *sample, double *f)
{
  gsize n = 0;
  const double *targets = fw_param_numbers (sample->task, "spr", &n);
  for (gsize i = 0; i < n; i++) {
    for (gsize draw = 0; draw < sample->draws; draw++)
      f[draw] = stock_f_at_spr (&sample->stocks[draw], targets[i]);
    report (sample, fw_sprintf (sample->task, "spr%.10g", 100 * targets[i]), f, all);
  }
}

static void
report_bmsy (Sample *sample, const double *f_msy, const double *f_crash, double *f)
{
  Quantity measure = 0;
  while (!g_str_equal (quantities[measure].name, fw_param_text (sample->task, "bmsy_of")))
    measure++;
  gsize n = 0;
  const double *fractions = fw_param_numbers (sample->task, "bmsy", &n);
  for (gsize i = 0; i < n; i++) {
    for (gsize draw = 0; draw < sample->draws; draw++) {
      const Stock *stock = &sample->stocks[draw];
      const double at_msy = stock_state (stock, f_msy[draw], NULL).of[measure];
      f[draw] =
        stock_f_at_value (stock, measure, fractions[i] * at_msy, f_msy[draw], f_crash[draw]);
    }
    report (sample, fw_sprintf (sample->task, "bmsy%.10g", 100 * fractions[i]), f, all);
  }
}

/* The F that leaves recruits at half of `whole`, on the rising limb of their curve. */
static double
f_at_half (const Stock *stock, double whole)
{
  return whole > 0 ? stock_f_at_lifetime_rate (
           stock, fw_lifetime_rate_at (stock->curve, whole / 2 / stock->capacity))
                   : (double) NAN;
}

/* Such a stock lacks most points, and no `f_max` would find them. */
static void
warn_of_collapse (const Sample *sample, const double *unfished_recruits)
{
  gsize collapsed = 0;
  for (gsize draw = 0; draw < sample->draws; draw++)
    collapsed += unfished_recruits[draw] == 0;
  const double share = (double) collapsed / (double) sample->draws;
  if (1 - share < least_defined)
    fw_warn (sample->task,
             "the stock cannot replace itself even without fishing in %.3g%% of the draws: its "
             "lifetime_rate is 1 or less",
             100 * share);
}

static void
report_points (Sample *sample)
{
  FwTask *task = sample->task;
  const gsize n = sample->draws;
  double *f = fw_new (task, double, n), *f_msy = fw_new (task, double, n),
         *f_crash = fw_new (task, double, n);
  double *unfished = fw_new (task, double, n);

  report (sample, "unfished", f, all);
  for (gsize draw = 0; draw < n; draw++) {
    unfished[draw] = sample->values[STATE_RECRUITS * n + draw];
    f_crash[draw] =
      unfished[draw] > 0 ? stock_f_at_lifetime_rate (&sample->stocks[draw], 1) : (double) NAN;
    f_msy[draw] = stock_f_msy (&sample->stocks[draw], f_crash[draw]);
  }
  warn_of_collapse (sample, unfished);
  report (sample, "msy", f_msy, all);
  report (sample, "crash", f_crash, STATE_SPR);
  report_spr (sample, f);
  report_bmsy (sample, f_msy, f_crash, f);
  for (gsize draw = 0; draw < n; draw++)
    f[draw] = f_at_half (&sample->stocks[draw], sample->stocks[draw].capacity);
  report (sample, "half_k", f, all);
  for (gsize draw = 0; draw < n; draw++)
    f[draw] = f_at_half (&sample->stocks[draw], unfished[draw]);
  report (sample, "half_unfished", f, all);
}

static double
curve_steps (const FwTask *task)
{
  return floor (fw_param_number (task, "curve_max") / fw_param_number (task, "curve_step") + 1e-9);
}

static void
report_curve (Sample *sample)
{
  FwTask *task = sample->task;
  const Fishery *fishery = sample->stocks->fishery;
  double *escape = fw_new (task, double, fishery->ages);
  for (int step = 0; step <= (int) curve_steps (task); step++) {
    /* 0.3, not 0.30000000000000004 */
    const double f = round (step * fw_param_number (task, "curve_step") * 1e12) / 1e12;
    for (gsize a = 0; a < fishery->ages; a++)
      escape[a] = exp (-f * fishery->killed[a]);
    for (gsize draw = 0; draw < sample->draws; draw++)
      evaluate (sample, draw, f, escape);
    for (Quantity q = 0; q < STATE_QUANTITIES; q++)
      if (quantities[q].on_curve)
        fw_estimates_add (fw_output (task, "curve"), quantities[q].name, summarise (sample, q),
                          { "f", f }, FW_UNIT (quantities[q].unit));
  }
}

static gboolean
run (FwTask *task, GError **error)
{
  g_autoptr (GString) doubtful = g_string_new (NULL);
  Sample sample = { task, .doubtful = doubtful };
  sample.stocks = schedule_read (task, &sample.draws, error);
  if (!sample.stocks)
    return FALSE;
  sample.values = fw_new (task, double, STATE_QUANTITIES *sample.draws);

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

const FwStage equilibrium_stage = {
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
      FW_COLUMNS ({ ".draw", FW_INTEGER, "Posterior draw", .optional = TRUE },
                  { "age", FW_INTEGER, "Consecutive ages", .range = ">= 0" },
                  { "weight", FW_NUMBER, "Of one fish", "kg", .range = "> 0" },
                  { "eggs", FW_NUMBER, "Per spawner, sexes together", .range = ">= 0" },
                  { "survival", FW_NUMBER, "Annual, without fishing", .optional = TRUE,
                    .missing = FW_KEEP, .range = ">= 0, <= 1" },
                  { "spawning", FW_NUMBER, "Spawners per fish", .range = ">= 0, <= 1" },
                  { "recruitment", FW_TEXT, "The stock-recruit curve", .fallback = "beverton-holt",
                    .choices = curves },
                  { "slope", FW_NUMBER, "Recruits per egg at low density", .optional = TRUE,
                    .missing = FW_KEEP, .range = "> 0" },
                  { "capacity", FW_NUMBER, "Most recruits", .optional = TRUE, .missing = FW_KEEP,
                    .range = "> 0" },
                  { "plus_group", FW_BOOLEAN, "Whether the fit had one", .optional = TRUE }),
      .unique = FW_NAMES (".draw", "age"), .sorted_by = FW_NAMES (".draw", "age") },
    { "selectivity", "What the fishery does to each age",
      FW_COLUMNS (
        { "age", FW_INTEGER, "The ages of the schedule", .refers_to = "schedule.age" },
        { "retained", FW_NUMBER, "Share of those caught that are kept", .range = ">= 0, <= 1" },
        { "encounter", FW_NUMBER, "Share of F that the age meets", .fallback = "1",
          .range = ">= 0, <= 1" },
        { "catch_weight", FW_NUMBER, "Of a fish kept; by default `weight`", "kg", .optional = TRUE,
          .range = "> 0" }),
      .unique = FW_NAMES ("age"), .sorted_by = FW_NAMES ("age") }),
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
                  FW_ESTIMATE_COLUMNS ("spr, abundance, biomass, spawners, catch, yield, eggs")) }),
  .figures = "- title: Yield at equilibrium\n"
             "  table: curve\n"
             "  x: f\n"
             "  x_label: 'Fishing mortality, F'\n"
             "  where: {quantity: yield}\n"
             "  mark: [ribbon, lines]\n"
             "- title: Spawners at each reference point\n"
             "  x: estimate\n"
             "  y: point\n"
             "  y_label: Reference point\n"
             "  where: {quantity: spawners}\n",
  .example = "stages:\n"
             "  ages:\n"
             "    use: read\n"
             "    with:\n"
             "      text: |\n"
             "        age,weight (kg),eggs,survival,spawning,retained\n"
             "        3,0.7,9000,0.7,0.3,0.5\n"
             "        4,1.2,36000,0.7,0.7,1\n"
             "        5,1.8,72000,0.7,1,1\n"
             "  points:\n"
             "    use: equilibrium\n"
             "    in: {schedule: ages, selectivity: ages}\n"
             "    with: {slope: \"lognormal(-10, 0.1)\", capacity: 500000}\n",
  .check = check,
  .run = run,
};
