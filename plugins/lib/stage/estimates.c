#include "stats/quantiles.h"

#include <fishway/estimates.h>

enum { OWN_CELLS = 7, MOST_CELLS = 64 };

FwEstimate
fw_limits (double estimate, double sd, double lower, double upper)
{
  return (FwEstimate){ estimate, sd, lower, upper, NAN, NAN };
}

FwEstimate
fw_point (double estimate)
{
  return fw_limits (estimate, NAN, NAN, NAN);
}

FwEstimate
fw_plain_limits (double estimate, double sd, double t)
{
  return fw_limits (estimate, sd, estimate - t * sd, estimate + t * sd);
}

FwEstimate
fw_log_limits (double estimate, double sd, double t)
{
  const double factor = sd == 0 ? 1 : exp (t * sd / estimate);
  return fw_limits (estimate, sd, estimate / factor, estimate * factor);
}

FwEstimate
fw_within (FwEstimate estimate, double least, double most)
{
  /* CLAMP leaves NaN as it is. */
  estimate.estimate = CLAMP (estimate.estimate, least, most);
  estimate.lower = CLAMP (estimate.lower, least, most);
  estimate.upper = CLAMP (estimate.upper, least, most);
  return estimate;
}

FwEstimate
fw_summarise (const double *values, gsize n, double level)
{
  const FwMoments moments = fw_moments (values, n);
  double quantiles[3];
  quantiles_of (values, n, &moments, (const double[]){ (1 - level) / 2, 0.5, (1 + level) / 2 }, 3,
                quantiles);
  return fw_limits (quantiles[1], moments.sd, quantiles[0], quantiles[2]);
}

double
fw_unit_size (const char *unit, const char *wanted)
{
  if (!g_str_has_prefix (wanted, "per "))
    return fw_unit_converts (unit, wanted) ? fw_unit_convert (1, unit, wanted) : (double) NAN;
  g_autoptr (GRegex) inverse =
    g_regex_new ("^(per |par |1? ?/)|\\^?-1$|⁻¹$", G_REGEX_CASELESS, 0, NULL);
  g_autofree char *below = g_regex_replace_literal (inverse, unit, -1, 0, "", 0, NULL);
  const char *wanted_below = wanted + sizeof "per " - 1;
  return !g_str_equal (below, unit) && fw_unit_converts (below, wanted_below)
           ? fw_unit_convert (1, wanted_below, below)
           : (double) NAN;
}

void
fw_estimates_add_cells (FwTable *table, const char *quantity, FwEstimate estimate,
                        const FwCell *cells, gsize n)
{
  FwCell row[MOST_CELLS + OWN_CELLS];
  g_assert (n <= MOST_CELLS);
  for (gsize i = 0; i < n; i++)
    row[i] = cells[i];
  row[n++] = (FwCell){ "quantity", .text = quantity };
  row[n++] = (FwCell){ "estimate", estimate.estimate };
  row[n++] = (FwCell){ "sd", estimate.sd };
  row[n++] = (FwCell){ "lower", estimate.lower };
  row[n++] = (FwCell){ "upper", estimate.upper };
  if (!isnan (estimate.ess) || !isnan (estimate.rhat)) {
    row[n++] = (FwCell){ "ess", estimate.ess };
    row[n++] = (FwCell){ "rhat", estimate.rhat };
  }
  fw_table_add_cells (table, row, n);
}
