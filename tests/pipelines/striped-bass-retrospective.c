/* Mohn's rho, worked out again from the published fits. */
#include "trial.h"

enum { PEELS = 5, LAST_YEAR = 2019 };

static double
estimate (Trial *trial, const char *table, const char *where, int peel)
{
  return trial_number (trial, table, trial_printf (trial, "%s;peel=%d", where, peel), "estimate");
}

static void
assert_rho (Trial *trial, const char *name, const char *point, const char *quantity)
{
  const char *table = point ? "reference_points/estimates" : "fit/fitted";
  double sum = 0;
  for (int peel = 1; peel <= PEELS; peel++) {
    const char *where =
      point ? trial_printf (trial, "point=%s;quantity=%s", point, quantity)
            : trial_printf (trial, "year=%d;age=;quantity=%s", LAST_YEAR - peel, quantity);
    const double full = estimate (trial, table, where, 0);
    sum += (estimate (trial, table, where, peel) - full) / full;
  }
  assert_near (trial_number (trial, "rho/table", trial_printf (trial, "quantity=%s", name), "rho"),
               sum / PEELS, 1e-8);
}

TEST (gives_mohns_rho)
{
  g_autoptr (Trial) trial = trial_pipeline ("striped-bass-retrospective");
  assert_done (trial);
  assert_warns_only_of (trial, "the residuals follow");
  assert_contains (trial->out, "Mohn's rho");
  /* Each year peeled off takes the counts of six ages and one total out of the likelihood. */
  for (gsize peel = 1; peel <= PEELS; peel++)
    g_assert_cmpuint (trial_count (trial, "fit/residuals", trial_printf (trial, "peel=%zu", peel)),
                      ==, trial_count (trial, "fit/residuals", "peel=0") - 7 * peel);

  assert_rho (trial, "spawners", NULL, "spawners");
  assert_rho (trial, "abundance", NULL, "abundance");
  assert_rho (trial, "eggs", NULL, "eggs");
  assert_rho (trial, "f at msy", "msy", "f");
  assert_rho (trial, "eggs at bmsy40", "bmsy40", "eggs");
  assert_rho (trial, "eggs at half_k", "half_k", "eggs");
}
