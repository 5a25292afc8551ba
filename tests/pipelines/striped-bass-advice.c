/* Striped bass under four error models, against an independent implementation. */
#include "trial.h"

#include <string.h>

/* In thousands of spawners. The tolerances allow for the Monte Carlo error of both programs. */
static const struct {
  const char *errors;
  double lrp, usr, fitted, p_critical, p_healthy;
} models[] = {
  { "No noise, observed start", 430, 733, 359, 0.72, 0.01 },
  { "No noise, estimated start", 348, 599, 378, 0.38, 0.03 },
  { "Recruitment noise", 214, 368, 371, 0.12, 0.49 },
  { "Recruitment noise and year error", 111, 192, 207, 0.04, 0.58 },
};

static void
check_comparison (Trial *trial)
{
  g_assert_cmpuint (trial_count (trial, "comparison/table", ""), ==, G_N_ELEMENTS (models));
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++) {
    const char *table = "comparison/table",
               *where = trial_printf (trial, "errors=%s", models[i].errors);
    assert_close (trial_number (trial, table, where, "lrp"), 1000 * models[i].lrp, 0.1);
    assert_close (trial_number (trial, table, where, "usr"), 1000 * models[i].usr, 0.1);
    assert_close (trial_number (trial, table, where, "fitted"), 1000 * models[i].fitted, 0.05);
    assert_near (trial_number (trial, table, where, "p_critical"), models[i].p_critical, 0.06);
    assert_near (trial_number (trial, table, where, "p_healthy"), models[i].p_healthy, 0.08);
  }
}

static void
check_advice (const char *html)
{
  g_autofree char *top = g_strndup (html, strstr (html, "<h2>Warnings") - html);
  assert_contains (top, "Scenario: <b>Recruitment noise and year error</b>");
  assert_contains (top, "The 4 scenarios disagree.");
  assert_contains (top, "does not judge which scenario is best");
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    assert_contains (strstr (top, "<table class=\"scenarios\""), models[i].errors);
  assert_contains (top, "alt=\"The scenarios side by side");
  const char *outlook = strstr (top, "<h3>Catch options");
  assert_contains (outlook, "run on that scenario alone");
  assert_contains (outlook, "The risk table");
  assert_contains (outlook, "alt=\"The stock under each option");
}

TEST (gives_the_independent_values_and_says_that_the_error_models_disagree)
{
  g_autoptr (Trial) trial = trial_pipeline ("striped-bass-advice");
  assert_expected (trial, "striped-bass-advice");
  assert_sampled_well (trial, "fit", 1.01);
  assert_lacks (trial->err, "warning: stage 'fit'");
  check_comparison (trial);
  check_advice (trial_read (trial, "out/report.html"));
}
