#include "decline.h"

Decline
decline_of_z (FwEstimate z)
{
  const double survival = exp (-z.estimate);
  return (Decline){ z, fw_limits (survival, survival * z.sd, exp (-z.upper), exp (-z.lower)) };
}

Decline
decline_of_line (const FwLine *line, double level)
{
  const double t = fw_student_span (level, (double) line->n - 2);
  /* 0 - slope, so that a level line gives 0 and not -0. */
  return decline_of_z (fw_plain_limits (0 - line->slope, line->slope_sd, t));
}

double
decline_number_at (const FwLine *line, double age)
{
  return exp (line->intercept + line->slope * age);
}

void
decline_report (FwTable *estimates, Decline decline, const FwCell *keys, gsize n_keys)
{
  const FwEstimate s = fw_within (decline.survival, 0, 1);
  FwCell cells[2] = { FW_UNIT (PER_YEAR) };
  g_assert (n_keys < G_N_ELEMENTS (cells));
  for (gsize i = 0; i < n_keys; i++)
    cells[i + 1] = keys[i];
  fw_estimates_add_cells (estimates, "z", decline.z, cells, n_keys + 1);
  fw_estimates_add_cells (estimates, "survival", s, keys, n_keys);
  fw_estimates_add_cells (estimates, "annual_mortality",
                          fw_limits (1 - s.estimate, s.sd, 1 - s.upper, 1 - s.lower), keys, n_keys);
}
