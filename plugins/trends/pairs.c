#include "pairs.h"

#include <fishway/rows.h>

FwLine
line_fit (const double *u, const double *v, gsize n)
{
  FwLine line = fw_line_fit (u, v, NULL, n);
  /* Two points always lie on a line, and say nothing of its error. */
  if (n < FEWEST_PAIRS)
    line.slope = line.intercept = NAN;
  return line;
}

double
line_at (const FwLine *line, double u)
{
  return line->mean_y + line->slope * (u - line->mean_x);
}

double
line_span (const FwLine *line, double level)
{
  return fw_student_span (level, (double) line->n - 2);
}

FwEstimate
line_slope (const FwLine *line, double level)
{
  return fw_plain_limits (line->slope, line->slope_sd, line_span (line, level));
}

double
line_p_value (const FwLine *line)
{
  return fw_student_p_value (line->slope / line->slope_sd, (double) line->n - 2);
}

/* Pearson's r, with limits by Fisher's transformation. */
static FwEstimate
correlation (const FwLine *line, double level)
{
  if (isnan (line->slope) || line->syy == 0)
    return fw_point (NAN);
  const double r = CLAMP (line->slope * sqrt (line->sxx / line->syy), -1, 1);
  if (line->n <= 3)
    return fw_point (r);
  const double reach = fw_normal_span (level) / sqrt ((double) line->n - 3);
  return fw_limits (r, NAN, tanh (atanh (r) - reach), tanh (atanh (r) + reach));
}

gboolean
to_fitted_scale (const FwTable *data, const char *column, gsize row, gboolean logarithm,
                 double *value, GError **error)
{
  const double given = fw_numbers (data, column)[row];
  if (logarithm && given <= 0)
    return fw_fail_row (error, data, row, column,
                        "%g has no logarithm; the value must be above 0, unless `log_%s` is false",
                        given, column);
  *value = logarithm ? log (given) : given;
  return TRUE;
}

double
to_y_scale (const Pairs *pairs, double v)
{
  return pairs->log_y ? exp (v) : v;
}

/* Without `lag` and `years`, a year is only a label. */
static gboolean
check_years (FwTask *task, const FwTable *data, double lag, GError **error)
{
  const char *needed_by = lag != 0 ? "lag" : fw_param (task, "years") ? "years" : NULL;
  const double *years = fw_numbers (data, "year");
  if (!needed_by)
    return TRUE;
  if (!years)
    return fw_fail (error, "`%s` needs a column 'year', and the input has none", needed_by);
  for (gsize row = 0; row < fw_table_rows (data); row++)
    if (isnan (years[row]))
      return fw_fail_row (error, data, row, "year", "the value is missing, and `%s` needs it",
                          needed_by);
  return lag == 0 || fw_table_check_unique (data, FW_NAMES ("year"), error);
}

gboolean
pairs_read (FwTask *task, Pairs *pairs, GError **error)
{
  const FwTable *data = fw_input (task, "data");
  const gsize rows = fw_table_rows (data);
  const double *years = fw_numbers (data, "year"), *x = fw_numbers (data, "x"),
               *y = fw_numbers (data, "y");
  const FwRange chosen = fw_param_range (task, "years");
  FwRows *unpaired = fw_rows_new (task, data);
  *pairs = (Pairs){
    .log_x = fw_param_flag (task, "log_x"),
    .log_y = fw_param_flag (task, "log_y"),
    .lag = fw_param_number (task, "lag"),
    .level = fw_param_number (task, "level"),
    .least_y = fw_moments (y, rows).least < 0 ? -HUGE_VAL : 0,
    .year = fw_new (task, double, rows),
    .x = fw_new (task, double, rows),
    .y = fw_new (task, double, rows),
    .u = fw_new (task, double, rows),
    .v = fw_new (task, double, rows),
  };
  if (!check_years (task, data, pairs->lag, error))
    return FALSE;

  for (gsize row = 0; row < rows; row++) {
    const double year = years ? years[row] : (double) NAN;
    if (!isnan (year) && !fw_in_range (chosen, year))
      continue;
    const gssize x_row =
      pairs->lag == 0 ? (gssize) row : fw_table_find (data, { "year", year - pairs->lag });
    if (x_row < 0 || isnan (x[x_row]) || isnan (y[row])) {
      fw_rows_add (unpaired, row);
      continue;
    }
    const gsize i = pairs->n++;
    pairs->year[i] = year;
    pairs->x[i] = x[x_row];
    pairs->y[i] = y[row];
    if (!to_fitted_scale (data, "x", x_row, pairs->log_x, &pairs->u[i], error)
        || !to_fitted_scale (data, "y", row, pairs->log_y, &pairs->v[i], error))
      return FALSE;
  }
  fw_rows_note (unpaired, "the fit leaves out %s with no y, or no x to pair it with",
                fw_rows_counted (unpaired, "row", "rows"));
  return TRUE;
}

const char *
pairs_shortfall (FwTask *task, const Pairs *pairs)
{
  if (pairs->n < FEWEST_PAIRS)
    return fw_sprintf (task, "a line needs %d or more pairs of x and y, and the data give %zu",
                       FEWEST_PAIRS, pairs->n);
  const double spread = fw_moments (pairs->u, pairs->n).sd;
  if (spread == 0)
    return fw_sprintf (task, "x is constant (%g), so no line can be fitted", pairs->x[0]);
  if (!isfinite (spread) || !isfinite (fw_moments (pairs->v, pairs->n).sd))
    return "the values are too large to square, so no line can be fitted";
  return NULL;
}

FwEstimate
pairs_fitted (const Pairs *pairs, const FwLine *line, double u, double t)
{
  const double m = line_at (line, u), reach = t * fw_line_se (line, u);
  return fw_limits (to_y_scale (pairs, m), NAN, to_y_scale (pairs, m - reach),
                    to_y_scale (pairs, m + reach));
}

static void
write_fitted (FwTask *task, const Pairs *pairs, const FwLine *line)
{
  const double t = line_span (line, pairs->level);
  FwTable *out = fw_output (task, "fitted");

  for (gsize i = 0; i < pairs->n; i++) {
    const FwEstimate y = pairs_fitted (pairs, line, pairs->u[i], t);
    fw_table_add (out, { "year", pairs->year[i] }, { "x", pairs->x[i] }, { "y", pairs->y[i] },
                  { "fitted", y.estimate }, { "lower", y.lower }, { "upper", y.upper },
                  { "residual", pairs->v[i] - line_at (line, pairs->u[i]) });
  }
}

void
pairs_report (FwTask *task, const Pairs *pairs, const FwLine *line)
{
  FwTable *out = fw_output (task, "estimates");
  if (!isnan (line->slope) && line->syy == 0)
    fw_note (task, "y is constant, so p_value and correlation are missing");

  fw_estimates_add (out, "n", fw_point ((double) pairs->n));
  fw_estimates_add (
    out, "intercept",
    fw_plain_limits (line->intercept, line->intercept_sd, line_span (line, pairs->level)));
  fw_estimates_add (out, "slope", line_slope (line, pairs->level));
  fw_estimates_add (out, "p_value", fw_point (line_p_value (line)));
  fw_estimates_add (out, "correlation", correlation (line, pairs->level));
  fw_estimates_add (out, "residual_sd", fw_point (line->sigma));
  write_fitted (task, pairs, line);
}
