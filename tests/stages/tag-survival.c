#include "row-order.h"

#include <fishway/stats.h>
#include <gsl/gsl_sf_psi.h>

static const char two_years[] = "year,at_risk,detected\n2001,1,1\n2002,1,0\n2001,1,1\n2002,1,0\n";

static Trial *
survival (const char *keys, const char *csv)
{
  return trial_stage ("tag-survival", keys, "tags", csv, NULL);
}

static double
cell (Trial *trial, const char *where, const char *column)
{
  return trial_number (trial, "it/estimates", where, column);
}

typedef struct {
  double a, b, y, d, p;
} Study;

typedef struct {
  double below, phi, phi_squared, z, z_squared;
} Expected;

/* Term by term, over the j survivors that were missed. `below` is the chance that phi < x. */
static Expected
beta_mixture (Study s, double x)
{
  Expected sum = { 0 };
  double log_total = -HUGE_VAL;
  for (int j = 0; j <= (s.p < 1 ? s.d : 0); j++) {
    const double a = s.a + s.y + j, b = s.b + s.d - j, z = gsl_sf_psi (a + b) - gsl_sf_psi (a);
    const double log_weight =
      fw_ln_choose (s.d, j) + (j ? j * log1p (-s.p) : 0) + fw_ln_beta (a, b);
    log_total = fmax (log_total, log_weight) + log1p (exp (-fabs (log_total - log_weight)));
    const double share = exp (log_weight - log_total);
    sum.below += share * (fw_beta_cdf (x, a, b) - sum.below);
    sum.phi += share * (a / (a + b) - sum.phi);
    sum.phi_squared += share * (a * (a + 1) / ((a + b) * (a + b + 1)) - sum.phi_squared);
    sum.z += share * (z - sum.z);
    sum.z_squared += share * (z * z + gsl_sf_psi_1 (a) - gsl_sf_psi_1 (a + b) - sum.z_squared);
  }
  return sum;
}

TEST (equals_the_exact_mixture_of_betas)
{
  static const Study studies[] = {
    { 1, 1, 13, 6, 1 },         { 0.5, 0.5, 0, 40, 1 },   { 0.5, 0.5, 40, 0, 1 },
    { 2, 3, 30, 25, 0.8 },      { 1, 1, 90, 10, 0.5 },    { 0.02, 0.3, 0, 500, 0.9 },
    { 1, 0.3, 3, 2, 0.999999 }, { 1, 1, 2, 3000, 0.001 }, { 1, 1, 7000, 3000, 0.7 },
    { 82, 18, 0, 0, 0.5 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (studies); i++) {
    const Study s = studies[i];
    g_autofree char *keys = g_strdup_printf (
      "with: {priors: {survival: 'beta(%g, %g)'}, detection: %g, interval: 0.5}", s.a, s.b, s.p);
    g_autofree char *csv = g_strdup_printf ("at_risk,detected\n%g,%g\n", s.y + s.d, s.y);
    g_autoptr (Trial) trial = survival (keys, csv);
    assert_done (trial);
    const Expected exact = beta_mixture (s, cell (trial, "quantity=survival", "estimate"));
    assert_near (exact.below, 0.5, 1e-8);
    assert_near (beta_mixture (s, cell (trial, "quantity=survival", "lower")).below, 0.05, 1e-8);
    assert_near (beta_mixture (s, exp (-cell (trial, "quantity=z", "lower") / 2)).below, 0.95,
                 1e-8);
    assert_close (cell (trial, "quantity=survival", "sd"),
                  sqrt (exact.phi_squared - exact.phi * exact.phi), 1e-7);
    assert_close (cell (trial, "quantity=z", "sd"), 2 * sqrt (exact.z_squared - exact.z * exact.z),
                  1e-7);
    g_assert_cmpuint (trial_count (trial, "it/estimates", ""), ==, 4);
  }
}

TEST (huge_counts_give_the_normal_limit)
{
  g_autoptr (Trial) trial =
    survival ("with: {detection: 0.8}", "at_risk,detected\n1000000000000,400000000000\n");
  const double sd = sqrt (0.4 * 0.6 / 1e12) / 0.8;
  assert_near (cell (trial, "quantity=survival", "estimate"), 0.5, sd / 1000);
  assert_close (cell (trial, "quantity=survival", "sd"), sd, 1e-3);
  assert_near (cell (trial, "quantity=survival", "upper"), 0.5 + 1.6448536 * sd, sd / 1000);
}

/* The years are beta(3, 1) and beta(1, 3), and together beta(3, 3). */
TEST (pools_the_years_and_mixes_them)
{
  g_autoptr (Trial) trial = survival ("", two_years);
  assert_close (trial_estimate (trial, "year=2001;quantity=survival"), cbrt (0.5), 1e-10);
  assert_near (trial_estimate (trial, "year=;quantity=at_risk"), 4, 0);
  assert_near (trial_estimate (trial, "year=2002;quantity=detected"), 0, 0);
  assert_close (cell (trial, "year=;quantity=survival", "sd"), sqrt (1.0 / 28), 1e-10);
  assert_close (cell (trial, "quantity=survival_any_year", "sd"), sqrt (3.0 / 80 + 1.0 / 16),
                1e-10);
  assert_close (trial_estimate (trial, "quantity=z_any_year"), log (2), 1e-10);
  const double x = cell (trial, "quantity=survival_any_year", "lower");
  assert_close ((pow (x, 3) + 1 - pow (1 - x, 3)) / 2, 0.05, 1e-10);
}

TEST (with_no_rows_the_result_is_the_prior)
{
  g_autoptr (Trial) trial = survival ("", "year,at_risk,detected\n");
  assert_done (trial, "no fish is at risk, so the result is the prior");
  assert_close (cell (trial, "quantity=survival", "upper"), 0.95, 1e-10);
  g_assert_true (isnan (trial_estimate (trial, "quantity=z_any_year")));
}

TEST (row_order_does_not_matter)
{
  assert_ignores_row_order ("tag-survival", "with: {detection: 0.9}", "tags", two_years,
                            "estimates");
}

TEST (speaks_of_odd_input)
{
  static const Fault faults[] = {
    { "", "year,at_risk,detected\n2001,0,0\n2002,5,3\n", 0, "no fish is at risk in 2001" },
    { "", "at_risk,detected\n5,\n6,2\n", 0, "skipped 1 row" },
    { "", "at_risk,detected\n5,6\n", 1, "tags.csv:2: column 'detected': must be at most at_risk" },
    { "with: {priors: {survival: 0.5}}", two_years, 2, "must be a beta" },
    { "with: {priors: {survival: 'beta(2, 2) > 0.5'}}", two_years, 2, "without bounds" },
    { "with: {detection: 0}", two_years, 2, "'detection' must be above 0" },
  };
  assert_faults ("tag-survival", "tags", faults);
}
