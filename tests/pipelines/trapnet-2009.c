/* The simulated 2009 sheets against the tables of Chaput 2010 that they add up to. */
#include "trial.h"

TEST (gives_the_published_counts)
{
  g_autoptr (Trial) trial = trial_pipeline ("trapnet-2009");
  assert_expected (trial, "trapnet-2009");
  assert_sampled_well (trial, "returns", 1.01);
  assert_lacks (trial->err, "diverged");
}

/* As a French spreadsheet saves CSV: semicolons, CRLF and Windows-1252. Empty comments are filled
 * with accents and a comma. */
static void
save_in_french (Trial *trial, const char *name)
{
  g_autofree char *text = NULL;
  g_assert_true (g_file_get_contents (
    trial_source (trial, "data/miramichi-salmon/trapnet-2009-simulated.csv"), &text, NULL, NULL));
  gboolean quoted = FALSE;
  for (char *c = text; *c; c++) {
    quoted ^= *c == '"';
    if (*c == ',' && !quoted)
      *c = ';';
  }
  g_autoptr (GString) sheet = g_string_new (NULL);
  g_auto (GStrv) lines = g_strsplit (g_strchomp (text), "\n", -1);
  for (gsize i = 0; lines[i]; i++)
    g_string_append_printf (sheet, "%s%s\r\n", lines[i],
                            g_str_has_suffix (lines[i], ";") ? "relâché à l’aube, eau à 12,5 °C"
                                                             : "");
  gsize size = 0;
  g_autofree char *bytes = g_convert (sheet->str, -1, "WINDOWS-1252", "UTF-8", NULL, &size, NULL);
  trial_write_bytes (trial, name, bytes, size);
}

TEST (french_sheets_give_the_same_counts)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *pipeline = trial_source (trial, "pipelines/trapnet-2009.yaml");
  save_in_french (trial, "pièges.csv");
  trial_fishway (trial, "run", pipeline, "--out", "clean");
  assert_done (trial);
  trial_fishway (trial, "run", pipeline, "--out", "out", "--set",
                 trial_printf (trial, "sheets=%s", trial_path (trial, "pièges.csv")));
  assert_done (trial);
  assert_contains (trial_read (trial, "out/sheets/table.csv"), "relâché à l’aube");

  static const char *const outputs[] = { "daily",      "annual", "catches", "tags",
                                         "recaptures", "timing", "biology", "problems" };
  for (gsize i = 0; i < G_N_ELEMENTS (outputs); i++) {
    const char *clean = trial_read (trial, trial_printf (trial, "clean/traps/%s.csv", outputs[i]));
    g_assert_nonnull (clean);
    g_assert_cmpstr (trial_read (trial, trial_printf (trial, "out/traps/%s.csv", outputs[i])), ==,
                     clean);
  }
}
