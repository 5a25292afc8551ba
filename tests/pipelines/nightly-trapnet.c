/* A month of nights, on which sheets arrive, are corrected, and break. */
#include "trial.h"

enum { NIGHTS = 30 };

/* As the timer does, with the one cache; or from nothing, into cold/. */
static void
refresh (Trial *trial, const char *today, gboolean cold)
{
  const char *setting = trial_printf (trial, "today=%s", today);
  if (cold)
    trial_fishway (trial, "run", "n/n.yaml", "--set", setting, "--out", "cold", "--no-cache",
                   "--jobs", "1");
  else
    trial_fishway (trial, "run", "n/n.yaml", "--set", setting, "--out", "out", "--keep", "3");
}

/* Spoils the night's sheet, and returns what the run must then say; or NULL. */
static const char *
spoil (Trial *trial, int night, const char *sheet)
{
  static const struct {
    int night;
    const char *command, *message;
  } slips[] = {
    { 4, "truncate -s -32", "column 'FS' is missing in 1 of" },
    { 11, "sed -i '2s/,M[0-9]*,/,M99,/'", ".csv:2: " },
    { 17, "sed -i '2s/$/,\"unclosed/'", "quote" },
    { 23, "truncate -s 0", "is empty" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (slips); i++)
    if (slips[i].night == night) {
      trial_shell (trial, trial_printf (trial, "%s sheets/%s", slips[i].command, sheet));
      return slips[i].message;
    }
  return NULL;
}

TEST (each_nights_tables_equal_those_of_a_cold_run)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "new", "pipeline", "n", "--from", "nightly-trapnet");
  trial_shell (
    trial,
    "ln -s n/data/nightly-trapnet/sheets . && mkdir later && mv $(ls sheets/* | tail -n 30) later\n"
    "sed -i '/^  report:/d; s/level: 0.95/warmup: 100, draws: 100/' n/n.yaml; ls later");
  g_auto (GStrv) sheets = g_strsplit (trial->out, "\n", -1);
  g_assert_cmpuint (g_strv_length (sheets), ==, NIGHTS + 1);

  for (int night = 0; night < NIGHTS; night++) {
    const char *today = trial_printf (trial, "%.10s", sheets[night]);
    const char *deliver = trial_printf (trial, "cp later/%s sheets", sheets[night]);
    trial_shell (trial, deliver);
    const char *message = spoil (trial, night, sheets[night]);
    if (message) {
      const char *yesterday = trial_read (trial, "out/manifest.json");
      refresh (trial, today, FALSE);
      assert_failed (trial, sheets[night], message);
      g_assert_cmpstr (trial_read (trial, "out/manifest.json"), ==, yesterday);
      trial_shell (trial, deliver);
    }
    if (night % 7 == 6) /* a line of an earlier sheet was typed twice */
      trial_shell (trial, trial_printf (trial, "sed -i 2d sheets/%s", sheets[night - 3]));

    refresh (trial, today, FALSE);
    assert_done (trial, night > 0 ? "codes: unchanged" : "codes: done");
    if (night > 0)
      assert_contains (trial->out, trial_printf (trial, "%s: new", sheets[night]));
    refresh (trial, today, TRUE);
    trial_shell (trial, "diff --recursive --exclude manifest.json out cold");
    g_assert_cmpstr (trial->out, ==, "");
  }
  g_assert_cmpuint (trial_count (trial, "returns/estimates", "quantity=returns;stratum=total"), ==,
                    2);
  refresh (trial, "2009-07-23", FALSE);
  assert_failed (trial, "is not fresh");
}

TEST (the_bundled_season_ends_in_a_report)
{
  g_autoptr (Trial) trial = trial_pipeline ("nightly-trapnet");
  assert_sampled_well (trial, "returns", 1.01);
  assert_contains (trial_read (trial, "out/report.html"), "Returns so far");
}
