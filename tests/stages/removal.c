/* pipelines/examples/removal, built as its user would build it: by meson, apart from Fishway. */
#include "trial.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>

static Trial *project;

static void
remove_project (void)
{
  trial_free (project);
}

/* One copy of the example, built on first use. */
static Trial *
built (void)
{
  if (project)
    return project;
  project = trial_new ();
  g_assert_cmpint (atexit (remove_project), ==, 0);
  project->environment = g_environ_setenv (project->environment, "PKG_CONFIG_PATH",
                                           trial_built (project, "meson-uninstalled"), TRUE);
  const char *const steps[][6] = {
    { "cp", "-r", trial_source (project, "pipelines/examples/removal"), "." },
    { "rm", "-rf", "removal/build" },
    { "meson", "setup", "-Dwerror=true", "removal/build", "removal" },
    { "meson", "compile", "-C", "removal/build" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++) {
    trial_spawn (project, steps[i]);
    if (project->status != 0)
      g_error ("%s failed:\n%s%s", steps[i][0], project->out, project->err);
  }
  return project;
}

static Trial *
fit (const char *rows, const char *keys)
{
  Trial *trial = built ();
  trial_write (trial, "passes.csv", trial_printf (trial, "pass,catch\n%s", rows));
  trial_run (trial, trial_printf (trial,
                                  "plugins: [removal/build]\n"
                                  "stages:\n"
                                  "  passes: {use: read, with: {path: passes.csv}}\n"
                                  "  it: {use: removal, in: passes, %s}\n",
                                  keys));
  return trial;
}

/* The reference keeps N and the binomial catches, which the stage has summed out. Where lambda is
 * gamma(shape, rate), N is negative binomial. */
TEST (the_posterior_is_that_of_quadrature)
{
  enum { MOST_FISH = 600, STEPS = 400 };
  static const unsigned catches[] = { 31, 17, 8 }, caught = 56;
  double by_fish[MOST_FISH] = { 0 }, by_p[STEPS] = { 0 }, total = 0;
  for (unsigned n = caught; n < MOST_FISH; n++)
    for (int step = 0; step < STEPS; step++) {
      const double p = (step + 0.5) / STEPS;
      double weight =
        gsl_ran_negative_binomial_pdf (n, 0.03 / 1.03, 2) * gsl_ran_beta_pdf (p, 3, 2);
      for (unsigned i = 0, left = n; i < G_N_ELEMENTS (catches); left -= catches[i++])
        weight *= gsl_ran_binomial_pdf (catches[i], p, left);
      by_fish[n] += weight;
      by_p[step] += weight;
      total += weight;
    }

  Trial *trial = fit ("3,8\n1,31\n2,17\n",
                      "with: {draws: 10000, priors: {lambda: 'gamma(2, 0.03)', p: 'beta(3, 2)'}}");
  assert_done (trial);
  assert_sampled_well (trial, "it", 1.01);
  const char *const columns[] = { "lower", "estimate", "upper" };
  for (int k = 0; k < 3; k++) {
    const double wanted = total * (0.05 + 0.45 * k);
    int n = 0, step = 0;
    for (double below = by_fish[0]; below < wanted;)
      below += by_fish[++n];
    for (double below = by_p[0]; below < wanted;)
      below += by_p[++step];
    assert_near (trial_number (trial, "it/estimates", "quantity=abundance", columns[k]), n, 1);
    assert_near (trial_number (trial, "it/estimates", "quantity=p", columns[k]),
                 (step + 0.5) / STEPS, 0.01);
  }
}

/* With catches a and b so large that the priors have no say, N = a^2 / (a - b), with a standard
 * error of a b sqrt(a + b) / (a - b)^2, and p = 1 - b / a. */
TEST (two_passes_give_the_closed_form)
{
  const double a = 6000, b = 2400, sd = a * b * sqrt (a + b) / pow (a - b, 2);
  Trial *trial = fit ("1,6000\n2,2400\n", "with: {draws: 4000}");
  assert_done (trial);
  assert_near (trial_estimate (trial, "quantity=abundance"), a * a / (a - b), sd / 10);
  assert_close (trial_number (trial, "it/estimates", "quantity=abundance", "sd"), sd, 0.05);
  assert_near (trial_estimate (trial, "quantity=p"), 1 - b / a, 0.001);
}

TEST (the_likelihood_agrees_with_the_simulator)
{
  Trial *trial =
    fit ("1,31\n2,17\n3,8\n",
         "publish: [calibration], with: {calibrate: 200, chains: 1, warmup: 200, draws: 200}");
  assert_done (trial, "the model passes calibration");
  g_assert_cmpuint (trial_count (trial, "it/calibration", "replicates=200"), ==, 2);
}

TEST (doubtful_catches_are_refused_or_warned_of)
{
  static const Fault faults[] = {
    { "", "", 1, "2 or more passes are needed, not 0" },
    { "", "1,9\n", 1, "2 or more passes are needed, not 1" },
    { "", "1,9\n3,2\n", 1, "passes.csv:3: column 'pass': pass 2 is absent" },
    { "", "1,9\n1,2\n", 1, "passes.csv:3" },
    { "", "1,9\n2,-2\n", 1, "passes.csv:3" },
    { "", "1,9\n2,12\n", 0, "the last pass caught no fewer than the first" },
    { "", "1,0\n2,0\n", 0, "the last pass caught no fewer than the first" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++)
    assert_exit (fit (faults[i].input, faults[i].keys), faults[i].status, faults[i].message);
}

TEST (the_pipeline_recovers_its_simulated_sites_and_is_cached)
{
  Trial *trial = built ();
  trial_fishway (trial, "run", "removal/removal.yaml", "--out", "out", "--strict");
  assert_done (trial);
  static const struct {
    const char *site;
    double fish;
  } truths[] = { { "mouth", 240 }, { "bridge", 150 }, { "forks", 90 }, { "falls", 60 } };
  for (gsize i = 0; i < G_N_ELEMENTS (truths); i++) {
    const char *row = trial_printf (trial, "site=%s;quantity=abundance", truths[i].site);
    assert_near (trial_number (trial, "parr/estimates", row, "estimate"), truths[i].fish,
                 3 * trial_number (trial, "parr/estimates", row, "sd"));
  }
  assert_contains (trial_read (trial, "out/report.html"), "Catch of each pass");
  trial_fishway (trial, "run", "removal/removal.yaml", "--out", "out");
  assert_done (trial, "parr: unchanged");
}

TEST (the_declared_example_runs)
{
  g_autoptr (Trial) trial = trial_new ();
  trial->environment = g_environ_setenv (trial->environment, "FISHWAY_PLUGIN_PATH",
                                         trial_path (built (), "removal/build"), TRUE);
  trial_fishway (trial, "describe", "removal", "--example");
  trial_run (trial, trial->out, "--strict");
  assert_done (trial);
}

TEST (the_manual_quotes_the_source)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *source =
    trial_read (trial, trial_source (trial, "pipelines/examples/removal/removal.c"));
  g_auto (GStrv) parts =
    g_strsplit (trial_read (trial, trial_source (trial, "docs/writing-a-stage.md")), "```c\n", -1);
  g_assert_cmpuint (g_strv_length (parts), >, 1);
  for (gsize i = 1; parts[i]; i++) {
    *strstr (parts[i], "```") = '\0';
    assert_contains (source, parts[i]);
  }
}
