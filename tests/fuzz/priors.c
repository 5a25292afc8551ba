/* A prior that is accepted has quantiles, in order and within its bounds. */
#include "fuzz.h"

#include <fishway/prior.h>
#include <gsl/gsl_errno.h>
#include <stdlib.h>

static void
check (const char *text)
{
  FwPrior prior;
  g_autoptr (GError) error = NULL;
  const gboolean parsed = fw_prior_parse (text, &prior, &error);
  g_assert (!parsed != !error);
  if (!parsed || prior.family == FW_PRIOR_FIXED)
    return;
  double previous = prior.lower;
  for (int i = 0; i < 3; i++) {
    const double quantile = fw_prior_quantile (&prior, 0.05 + 0.45 * i);
    const gboolean ordered = quantile >= previous || previous - quantile <= 1e-6 * fabs (previous);
    if (!ordered || !(quantile <= prior.upper)) {
      g_printerr ("%s has the quantile %g after %g\n", text, quantile, previous);
      abort ();
    }
    previous = quantile;
  }
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  gsl_set_error_handler_off ();
  g_auto (GStrv) lines = fuzz_lines (data, size);
  for (gsize i = 0; lines[i]; i++)
    check (lines[i]);
  return 0;
}
