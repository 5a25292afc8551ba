/* A straight line of y on x by least squares, with optional logarithms and lag. */
#include "pairs.h"
#include "regression.yaml.h"

#include <fishway/phrases.h>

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
  .outputs = FW_PORTS (FW_ESTIMATES (LINE_QUANTITIES), FITTED_OUTPUT),
  .yaml = regression_yaml,
  .run = run,
};
