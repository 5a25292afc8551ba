/* The simulated 2009 sheets against the tables of Chaput 2010 that they add up to. */
#include "../fuzz/zip.h"
#include "trial.h"

#include <csv.h>

TEST (gives_the_published_counts)
{
  g_autoptr (Trial) trial = trial_pipeline ("trapnet-2009");
  assert_expected (trial, "trapnet-2009");
  assert_sampled_well (trial, "returns", 1.01);
  assert_lacks (trial->err, "diverged");
}

static char *
clean_sheets (Trial *trial)
{
  char *text = NULL;
  g_assert_true (g_file_get_contents (
    trial_source (trial, "data/miramichi-salmon/trapnet-2009-simulated.csv"), &text, NULL, NULL));
  return text;
}

/* As a French spreadsheet saves CSV: semicolons, CRLF and Windows-1252. Empty comments are filled
 * with accents and a comma. */
static void
save_in_french (Trial *trial, const char *name)
{
  g_autofree char *text = clean_sheets (trial);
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

/* As a spreadsheet takes what is typed: the year 09 becomes the number 9. */
static void
add_cell (void *text, size_t size, void *rows)
{
  char *end = NULL;
  const double number = g_ascii_strtod (text, &end);
  g_autofree char *escaped = g_markup_escape_text (text, -1);
  if (size == 0)
    g_string_append (rows, "<c/>");
  else if (*end)
    g_string_append_printf (rows, "<c t='inlineStr'><is><t>%s</t></is></c>", escaped);
  else
    g_string_append_printf (rows, "<c><v>%.17g</v></c>", number);
}

static void
end_row (G_GNUC_UNUSED int terminator, void *rows)
{
  g_string_append (rows, "</row><row>");
}

static void
save_as_workbook (Trial *trial, const char *name)
{
  g_autofree char *text = clean_sheets (trial);
  g_autoptr (GString) rows = g_string_new ("<row>");
  struct csv_parser parser;
  csv_init (&parser, CSV_APPEND_NULL);
  csv_parse (&parser, text, strlen (text), add_cell, end_row, rows);
  csv_free (&parser);
  g_autoptr (GBytes) bytes =
    xlsx_build ((XlsxParts){ .rows = g_string_append (rows, "</row>")->str });
  trial_write_bytes (trial, name, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
}

/* Those in out/ against those in clean/. */
static void
assert_same_counts (Trial *trial)
{
  static const char *const outputs[] = { "daily",      "annual", "catches", "tags",
                                         "recaptures", "timing", "biology", "problems" };
  for (gsize i = 0; i < G_N_ELEMENTS (outputs); i++) {
    const char *clean = trial_read (trial, trial_printf (trial, "clean/traps/%s.csv", outputs[i]));
    g_assert_nonnull (clean);
    g_assert_cmpstr (trial_read (trial, trial_printf (trial, "out/traps/%s.csv", outputs[i])), ==,
                     clean);
  }
}

static void
count (Trial *trial, const char *sheets, const char *out)
{
  trial_fishway (trial, "run", trial_source (trial, "pipelines/trapnet-2009.yaml"), "--until",
                 "traps", "--out", out, "--set",
                 trial_printf (trial, "sheets=%s", trial_path (trial, sheets)));
  assert_done (trial);
}

TEST (french_sheets_and_a_workbook_give_the_same_counts)
{
  g_autoptr (Trial) trial = trial_new ();
  count (trial, trial_source (trial, "data/miramichi-salmon/trapnet-2009-simulated.csv"), "clean");
  save_in_french (trial, "pièges.csv");
  count (trial, "pièges.csv", "out");
  assert_contains (trial_read (trial, "out/sheets/table.csv"), "relâché à l’aube");
  assert_same_counts (trial);

  save_as_workbook (trial, "traps.xlsx");
  count (trial, "traps.xlsx", "out");
  assert_contains (trial_read (trial, "out/manifest.json"), "traps.xlsx");
  assert_same_counts (trial);
}
