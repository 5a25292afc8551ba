#include "trial.h"

static const char catches[] = "year,catch (kg)\n2001,100\n2002,250\n2003,300\n2004,0\n2005,150\n";
static const char indices[] = "year,index\n2001,9\n2002,8.4\n2003,6.1\n2004,5\n2006,6.3\n";
static const double catch_of[] = { 100, 250, 300, 0, 150 };
static const double index_of[] = { 9, 8.4, 6.1, 5, NAN, 6.3 };

static Trial *
fit (const char *keys, const char *catch, const char *index)
{
  return trial_stage ("production", keys, "catch", catch, "index", index, NULL);
}

static double
of_year (Trial *trial, const char *quantity, int year, const char *column)
{
  return trial_number (trial, "it/estimates",
                       trial_printf (trial, "quantity=%s;year=%d", quantity, year), column);
}

/* By bisection: m^(-1 / (m - 1)) rises with m. */
static double
shape_of (double bmsy_k)
{
  double low = 1 + 1e-9, high = 100;
  while (high - low > 1e-12) {
    const double m = (low + high) / 2;
    *(pow (m, -1 / (m - 1)) < bmsy_k ? &low : &high) = m;
  }
  return low;
}

static void
assert_follows_curve (double bmsy_k)
{
  static const double slips[] = { 0.1, -0.1, 0, 0.05, 0.1, -0.03 };
  const double m = shape_of (bmsy_k), k = 1000, fmsy = 0.15, r = fmsy * m, bmsy = bmsy_k * k;
  double biomass[6] = { 0.9 * k };
  g_autoptr (GString) index = g_string_new ("year,index\n");
  for (int y = 0; y < 5; y++) {
    const double g = 1 + r / (m - 1) * (1 - pow (biomass[y] / k, m - 1)) - catch_of[y] / biomass[y];
    biomass[y + 1] = biomass[y] * (g + sqrt (g * g + 0.0004)) / 2;
  }
  for (int y = 0; y <= 5; y++)
    g_string_append_printf (index, "%d,%.6f\n", 2001 + y, 0.01 * biomass[y] * exp (slips[y]));
  g_autofree char *keys = g_strdup_printf (
    "publish: [estimates, residuals, kobe, population, state], with: {bmsy_k: %g, draws: 500, "
    "priors: {r: %.12f, k: 1000, depletion: 0.9, process_sd: 0.001, index_sd: 0.1}}",
    bmsy_k, r);
  g_autoptr (Trial) trial = fit (keys, catches, index->str);
  assert_done (trial);
  assert_close (trial_estimate (trial, "quantity=msy"), fmsy * bmsy, 1e-6);
  g_assert_cmpstr (trial_text (trial, "it/estimates", "quantity=msy", "unit"), ==, "kg");

  /* ln q is a normal mean, with an sd of 0.04; the slips have a mean of 0.02. */
  assert_close (trial_estimate (trial, "quantity=q;series=index"), 0.01 * exp (0.02), 0.01);
  for (int y = 0; y <= 5; y++) {
    const char *year = trial_printf (trial, "year=%d", 2001 + y);
    assert_close (of_year (trial, "biomass", 2001 + y, "estimate"), biomass[y], 2e-3);
    assert_close (
      trial_number (trial, "it/population", trial_printf (trial, ".draw=7;%s", year), "b_bmsy"),
      biomass[y] / bmsy, 0.01);
    assert_near (trial_number (trial, "it/residuals", year, "residual"), slips[y] - 0.02, 0.01);
    if (y < 5)
      assert_near (trial_number (trial, "it/kobe", year, "f_fmsy"), catch_of[y] / biomass[y] / fmsy,
                   1e-3);
  }
  assert_close (trial_number (trial, "it/state", ".draw=7;year=2006", "biomass"), biomass[5], 0.01);
  assert_close (trial_number (trial, "it/state", ".draw=7", "shape"), m, 1e-6);
}

TEST (with_almost_no_noise_the_stock_follows_its_curve_at_any_shape)
{
  assert_follows_curve (0.37);
  assert_follows_curve (0.5);
  assert_follows_curve (0.8);
}

/* With no growth and next to no catch, ln biomass is a random walk. The sampler's own coordinates
 * must leave the answer that the Kalman filter gives. */
TEST (a_random_walk_has_the_posterior_of_the_kalman_filter)
{
  g_autoptr (Trial) trial =
    fit ("with: {draws: 2500, priors: {r: 1e-9, k: 10, depletion: 1, process_sd: 0.2, "
         "index_sd: 0.1, q: 1}}",
         "year,catch\n2001,1e-9\n2002,0\n2003,0\n2004,0\n2005,0\n",
         "year,index,cv\n2001,9,\n2002,8.4,0.3\n2003,6.1,0.3\n2004,5,0.3\n2006,6.3,0.3\n");
  double mean = log (10), variance = 0;
  for (int y = 0; y <= 5; y++) {
    variance += 0.2 * 0.2;
    const double gain = variance / (variance + 0.1 * 0.1 + (y > 0 ? log (1 + 0.3 * 0.3) : 0));
    mean += isnan (index_of[y]) ? 0 : gain * (log (index_of[y]) - mean);
    variance *= isnan (index_of[y]) ? 1 : 1 - gain;
  }
  assert_near (log (of_year (trial, "biomass", 2006, "estimate")), mean, 0.015);
  assert_near (log (of_year (trial, "biomass", 2006, "lower")), mean - 1.645 * sqrt (variance),
               0.03);
  assert_near (log (of_year (trial, "biomass", 2006, "upper")), mean + 1.645 * sqrt (variance),
               0.03);
}

TEST (a_default_prior_that_drives_the_answer_is_named_and_one_that_was_given_is_not)
{
  g_autoptr (Trial) trial = fit ("with: {draws: 500}", catches, indices);
  assert_done (trial, "warning: stage 'it': the default prior of k drives the answer: if it were "
                      "one sd higher, msy would rise by about");
  g_autoptr (Trial) given =
    fit ("with: {draws: 500, priors: {k: 'lognormal(7.8, 1)'}}", catches, indices);
  assert_done (given, "the default prior of r drives");
  assert_lacks (given->err, "prior of k");
}

TEST (chains_start_inside_any_prior_and_a_prior_is_cut_off_at_zero)
{
  g_autoptr (Trial) trial =
    fit ("publish: [draws], with: {draws: 200, warmup: 300, priors: {r: 'normal(0, 0.2) < 0.3', "
         "k: 'uniform(3000, 9000)', depletion: 'beta(5, 5) < 0.6', q: 'uniform(0, 1000)', "
         "process_sd: 'uniform(0.1, 0.2)', index_sd: 'uniform(0.01, 0.1)'}}",
         catches, indices);
  assert_done (trial);
  gsize n = 0;
  const double *r = trial_numbers (trial, "it/draws", "", "r", &n);
  g_assert_cmpuint (n, ==, 800);
  for (gsize i = 0; i < n; i++)
    g_assert_true (r[i] > 0 && r[i] < 0.3);
}

TEST (the_steepest_curve_finds_its_mode)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_run (trial, trial_printf (trial,
                                  "vars: {data: '%s'}\nstages:\n"
                                  "  c: {use: read, with: {path: $data/catch-simulated.csv}}\n"
                                  "  i: {use: read, with: {path: $data/index-simulated.csv}}\n"
                                  "  it: {use: production, in: {catch: c, index: i},\n"
                                  "       with: {bmsy_k: 0.8, warmup: 400, draws: 300}}\n",
                                  trial_source (trial, "data/production")));
  assert_done (trial);
  g_assert_cmpfloat (trial_number (trial, "it/estimates", "quantity=msy", "rhat"), <, 1.1);
}

TEST (a_missing_index_and_a_series_of_one_value_get_notes)
{
  g_autoptr (Trial) trial =
    fit ("with: {draws: 50, warmup: 100}", catches,
         "year,series,index\n2001,a,9\n2002,a,8\n2003,a,\n2004,a,5\n2006,a,6\n2002,b,70\n");
  assert_done (trial, "skipped 1 row with no value in column 'index': index.csv:4",
               "index.csv:7: series 'b' has one value, in 2002");
  g_assert_cmpuint (trial_count (trial, "it/residuals", ""), ==, 5);
}

TEST (bad_data_are_named_by_line_year_and_series)
{
  static const char *const bad_catches[][2] = {
    { "2001,1\n2002,1\n2002,1\n", "catch.csv:4: year 2002" },
    { "2001,1\n2005,1\n2002,1\n", "catch.csv:3: the catches skip from 2002 to 2005" },
    { "2001,1\n2002,\n", "catch.csv:3: column 'catch': the value is missing (year 2002)" },
    { "2001,1\n2002,-1\n", "catch.csv:3: column 'catch': must be at least 0, not -1 (year 2002)" },
    { "2001,0\n2002,0\n", "no year has a catch above 0" },
    { "", "no year has a catch above 0" },
  };
  static const char *const bad_indices[][2] = {
    { "2003,b,0,", "index.csv:6: column 'index': must be above 0, not 0 (series b, year 2003)" },
    { "2003,b,1,-0.1", "index.csv:6: column 'cv': must be at least 0, not -0.1 (series b, year" },
    { "2002,a,1,", "index.csv:6: series a, year 2002" },
    { "2000,b,1,",
      "index.csv:6: series 'b' has the year 2000, and the catches allow only 2001 to" },
    { "2007,a,1,", "index.csv:6: series 'a' has the year 2007" },
    { "2005,a,,", "needs 5 or more values of the index, and there are 4" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (bad_catches); i++) {
    g_autofree char *text = g_strconcat ("year,catch\n", bad_catches[i][0], NULL);
    g_autoptr (Trial) trial = fit ("", text, indices);
    assert_failed (trial, "error: stage 'it': ", bad_catches[i][1]);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (bad_indices); i++) {
    g_autofree char *text =
      g_strconcat ("year,series,index,cv\n2001,a,1,\n2002,a,1,\n2003,a,1,\n2004,a,1,\n",
                   bad_indices[i][0], "\n", NULL);
    g_autoptr (Trial) trial = fit ("", catches, text);
    assert_failed (trial, "error: stage 'it': ", bad_indices[i][1]);
  }
}

TEST (wrong_parameters_are_refused_in_the_users_file)
{
  static const char *const faults[][2] = {
    { "with: {priors: {process_sd: 0}}", "'process_sd' must be above 0, not 0" },
    { "with: {priors: {r: 'lognromal(0, 1)'}}", "did you mean 'lognormal'?" },
    { "with: {priors: {k: 'uniform(-2, -1)'}}", "" },
    { "with: {priors: {z: 0}}", "unknown parameter 'z'" },
    { "with: {bmsy_k: 0.3}", "'bmsy_k' must be at least 0.37" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (Trial) trial = fit (faults[i][0], catches, indices);
    assert_refused (trial, "p.yaml:", faults[i][1]);
    assert_lacks (trial->err, "production.stage.yaml");
  }
}

TEST (a_copy_under_another_name_has_its_own_model)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_shell (trial, "$0 new stage ours --from production && $0 check ours/ours.example.yaml");
  assert_done (trial);
  trial_shell (trial, "sed -i 's/asinh(/asnh(/' ours/ours.bug && $0 check ours/ours.example.yaml");
  assert_refused (trial, "ours.bug:20:", "asnh");
}
