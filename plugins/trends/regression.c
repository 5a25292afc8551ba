/* A straight line of y on x by least squares, with optional logarithms and lag. */
#include "pairs.h"
#include "regression.yaml.h"

#include <fishway/phrases.h>

/* With a logarithm the line is curved on the scale of the data, and its limits always are. */
static void
write_curve (FwTask *task, const Pairs *pairs, const FwLine *line)
{
  enum { STEPS = 100 };
  const FwMoments seen = fw_moments (pairs->u, pairs->n);
  const double t = line_span (line, pairs->level);
  for (int step = 0; !isnan (line->slope) && step <= STEPS; step++) {
    const double u = seen.least + (seen.greatest - seen.least) * step / STEPS;
    const FwEstimate y = pairs_fitted (pairs, line, u, t);
    fw_table_add (fw_output (task, "curve"), { "x", pairs->log_x ? exp (u) : u },
                  { "fitted", y.estimate }, { "lower", y.lower }, { "upper", y.upper });
  }
}

static gboolean
run (FwTask *task, GError **error)
{
  Pairs pairs;
  if (!pairs_read (task, &pairs, error))
    return FALSE;

  const char *shortfall = pairs_shortfall (task, &pairs);
  if (shortfall)
    fw_warn (task, "%s; the estimates are missing", shortfall);
  const FwLine line = line_fit (pairs.u, pairs.v, shortfall ? 0 : pairs.n);
  pairs_report (task, &pairs, &line);
  write_curve (task, &pairs, &line);
  const FwEstimate slope = line_slope (&line, pairs.level);
  if (!isnan (slope.estimate))
    fw_finding (task, "The %zu pairs show %s relation: the slope is %s.", pairs.n,
                slope.lower > 0   ? "a rising"
                : slope.upper < 0 ? "a falling"
                                  : "no clear",
                fw_phrase_estimate (task, slope, NULL));
  return TRUE;
}

const FwStageType regression_stage = {
  FW_STAGE ("regression", "A straight line of y on x, with optional logarithms and lag"),
  .help =
    "Ordinary least squares: x is taken as exact, and the errors of y as independent and normal "
    "with one spread. Two series that both drift will seem related even if they are not.\n"
    "`lag` matches rows by the value of `year`, so gaps and the order of rows do not matter.",
  .inputs =
    FW_PORTS ({ "data", "One row for each observation",
                FW_COLUMNS (PAIR_COLUMNS, { "year", FW_INTEGER, "Year; `lag` and `years` need it",
                                            .optional = TRUE, .missing = FW_KEEP }),
                .sorted_by = FW_NAMES ("year", "x", "y"), .uncertainty = FW_TAKEN_AS_EXACT }),
  .params = FW_PARAMS (PAIR_PARAMS ("false")),
  .outputs = FW_PORTS (
    FW_ESTIMATES (LINE_QUANTITIES), FITTED_OUTPUT,
    { "curve", "The line at 101 steps across the pairs, for figures",
      FW_COLUMNS ({ "x", FW_NUMBER, "The predictor", .unit_from = "data.x" }, LINE_COLUMNS),
      .bulky = TRUE, .added = TRUE }),
  .yaml = regression_yaml,
  .run = run,
};
