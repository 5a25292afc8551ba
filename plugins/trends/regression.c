/* A straight line of y on x by least squares, with optional logarithms and lag. */
#include "pairs.h"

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
  return TRUE;
}

const FwStage regression_stage = {
  FW_STAGE ("regression", "A straight line of y on x, with optional logarithms and lag"),
  .help =
    "Ordinary least squares: x is taken as exact, and the errors of y as independent and normal "
    "with one spread. Two series that both drift will seem related even if they are not.\n"
    "`lag` matches rows by the value of `year`, so gaps and the order of rows do not matter.",
  .inputs =
    FW_PORTS ({ "data", "One row for each observation",
                FW_COLUMNS (PAIR_COLUMNS, { "year", FW_INTEGER, "Year; `lag` and `years` need it",
                                            .optional = TRUE, .missing = FW_KEEP }),
                .sorted_by = FW_NAMES ("year", "x", "y") }),
  .params = FW_PARAMS (PAIR_PARAMS ("false")),
  .outputs = FW_PORTS (FW_ESTIMATES (LINE_QUANTITIES), FITTED_OUTPUT),
  .figures = "- title: The pairs and the fitted line\n"
             "  table: fitted\n"
             "  x: x\n"
             "  x_label: X\n"
             "  y_label: Y\n"
             "  layers:\n"
             "  - {y: fitted, mark: [ribbon, lines], label: Fitted}\n"
             "  - {y: y, label: Observed}\n",
  .example = "stages:\n"
             "  smolts:\n"
             "    use: read\n"
             "    with:\n"
             "      text: |\n"
             "        predators,percent_eaten\n"
             "        20000,4\n"
             "        55000,9\n"
             "        140000,11\n"
             "        310000,18\n"
             "  predation:\n"
             "    use: regression\n"
             "    in: smolts\n"
             "    columns: {x: predators, y: percent_eaten}\n"
             "    with: {log_x: true}\n",
  .run = run,
};
