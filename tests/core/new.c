/* fishway new pipeline --data. The fish are simulated. */
#include "../fuzz/zip.h"
#include "trial.h"

enum { FISH = 600 };

static const double linf_mm = 600, l50_mm = 350;

/* As CSV under `header`, which names the first so many of sex, age, length, weight and maturity. */
static const char *
sample (Trial *trial, const char *header, double per_mm, double per_g, const char *mature,
        const char *immature)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  g_autoptr (GString) csv = g_string_new (header);
  g_auto (GStrv) names = g_strsplit (header, ",", -1);
  for (int i = 0; i < FISH; i++) {
    const double age = fmin (floor (1 - log (g_rand_double (random)) / 0.4), 25);
    const double mm =
      linf_mm * (1 - exp (-0.25 * (age + 0.3))) * g_rand_double_range (random, 0.85, 1.15);
    const double g = 1e-5 * pow (mm, 3) * g_rand_double_range (random, 0.85, 1.15);
    const gboolean ripe = g_rand_double (random) < 1 / (1 + exp ((l50_mm - mm) / 25));
    const char *cells[] = { i % 2 ? "F" : "M", trial_printf (trial, "%g", age),
                            trial_printf (trial, "%.4g", mm * per_mm),
                            trial_printf (trial, "%.4g", g * per_g), ripe ? mature : immature };
    for (guint k = 0, n = 0; names[k]; k++)
      if (*names[k])
        g_string_append_printf (csv, "%c%s", n++ ? ',' : '\n', cells[k]);
  }
  g_string_replace (csv, ",,", ",", 0);
  return trial_printf (trial, "%s\n", csv->str + (*csv->str == ','));
}

static void
write_workbook (Trial *trial, const char *name, const char *csv)
{
  g_autoptr (GString) rows = g_string_new (NULL);
  g_auto (GStrv) lines = g_strsplit (csv, "\n", -1);
  for (GStrv line = lines; **line; line++) {
    g_auto (GStrv) cells = g_strsplit (*line, ",", -1);
    g_string_append (rows, "<row>");
    for (GStrv cell = cells; *cell; cell++)
      g_string_append_printf (rows,
                              g_ascii_isdigit (**cell) ? "<c><v>%s</v></c>"
                                                       : "<c t='inlineStr'><is><t>%s</t></is></c>",
                              *cell);
    g_string_append (rows, "</row>");
  }
  g_autoptr (GBytes) bytes = xlsx_build ((XlsxParts){ rows->str });
  trial_write_bytes (trial, name, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
}

static const char *
make (Trial *trial, const char *csv)
{
  trial_write (trial, "fish.csv", csv);
  trial_fishway (trial, "new", "pipeline", "lake", "--data", "fish.csv");
  return trial_read (trial, "lake/lake.yaml");
}

static void
run (Trial *trial)
{
  trial_fishway (trial, "run", "lake/lake.yaml", "--out", "out");
}

static void
assert_marked (const char *yaml, const char *entry)
{
  assert_contains (yaml, entry);
  g_autofree char *line = g_strndup (strstr (yaml, entry), strcspn (strstr (yaml, entry), "\n"));
  assert_contains (line, "# EDIT");
}

static void
assert_true_stock (Trial *trial, const char *group)
{
  assert_done (trial);
  assert_close (trial_number (trial, "growth/estimates",
                              trial_printf (trial, "%squantity=linf", group), "estimate"),
                linf_mm / 10, 0.1);
  assert_close (trial_number (trial, "maturity/estimates",
                              trial_printf (trial, "%squantity=l50", group), "estimate"),
                l50_mm / 10, 0.1);
  /* The weight of a fish of 40 cm, in kg. */
  assert_close (exp (trial_number (trial, "weight/estimates", "quantity=log_a", "estimate"))
                  * pow (40, trial_number (trial, "weight/estimates", "quantity=b", "estimate")),
                0.64, 0.05);
  g_assert_cmpuint (trial_count (trial, "advice/status", ""), >, 0);
  assert_contains (trial_read (trial, "out/report.html"), "SPR");
}

TEST (a_workbook_goes_to_a_report_with_no_edit)
{
  g_autoptr (Trial) trial = trial_new ();
  write_workbook (trial, "survey.xlsx",
                  sample (trial, "Sex,Age,TL (mm),Wt_g,Maturity", 1, 1, "M", "I"));
  trial_fishway (trial, "new", "pipeline", "lake", "--data", "survey.xlsx");
  assert_contains (trial->out, "from the template fish-to-advice");
  const char *yaml = trial_read (trial, "lake/lake.yaml");
  assert_contains (yaml, "path: ../survey.xlsx");
  assert_lacks (yaml, "imulated");
  for (const char *const *entry =
         (const char *const[]){ "TL: length", "Wt_g: weight", "weight: g", "Maturity: mature",
                                " mature_codes: [M]", "immature_codes: [I]", "max_age", NULL };
       *entry; entry++)
    assert_marked (yaml, *entry);
  run (trial);
  assert_true_stock (trial, "sex=F;");
}

TEST (units_are_guessed_from_the_numbers)
{
  static const struct {
    double per_mm, per_g;
    const char *length, *weight;
  } cases[] = { { 1, 1, "length: mm", "weight: g" },
                { 0.1, 1, "length: cm", "weight: g" },
                { 0.1, 1e-3, "length: cm", "weight: kg" },
                { 1 / 25.4, 1 / 453.6, "length: in", "weight: lb" } };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = trial_new ();
    const char *yaml =
      make (trial, sample (trial, ",age,FL,Wt,mat", cases[i].per_mm, cases[i].per_g, "yes", "no"));
    assert_marked (yaml, cases[i].length);
    assert_marked (yaml, cases[i].weight);
    assert_contains (trial->out, "No column was found for: sex.");
    run (trial);
    assert_true_stock (trial, "");
  }
}

TEST (stages_without_their_columns_are_left_out)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *yaml = make (trial, sample (trial, "Sex,Age,Len (mm),Girth", 1, 1, NULL, NULL));
  assert_contains (trial->out,
                   "The stage 'weight' is left out: the file has no column for weight.");
  assert_contains (trial->out, "The stage 'advice' is left out");
  assert_contains (trial->out, "no place: Girth.");
  assert_lacks (yaml, "per-recruit\n");
  run (trial);
  assert_done (trial, "growth: done", "z: done", "report: done");
}

/* Which of the stages 1 to 6 are mature is for a biologist to say. */
TEST (a_scale_of_maturity_is_not_guessed)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *yaml =
    make (trial, sample (trial, "sex,age,length (mm),weight (g),stage", 1, 1, "3", "1"));
  assert_marked (yaml, " mature_codes: []");
  assert_contains (trial->out, "These codes of 'stage' have no place");
  run (trial);
  g_assert_cmpint (trial->status, !=, 0);
  assert_contains (trial->err, "mature_codes");
}

TEST (a_hint_is_no_alias)
{
  g_autoptr (Trial) trial =
    trial_stage ("von-bertalanffy", "", "fish", "age,TL (mm)\n1,100\n2,180\n", NULL);
  assert_failed (trial, "'length'");
}

TEST (the_file_is_found_from_the_new_folder_and_read_as_told)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "data/it's $5.csv", sample (trial, "Sex,Age,X (mm)", 1, 1, NULL, NULL));
  trial_fishway (trial, "new", "pipeline", "a/lake", "--data", "data/it's $5.csv", "--from",
                 "starter", "--with", "rename={X: length}");
  assert_done (trial);
  trial_fishway (trial, "run", "a/lake/lake.yaml", "--out", "out");
  assert_done (trial);
  assert_close (trial_number (trial, "growth/estimates", "sex=M;quantity=linf", "estimate"),
                linf_mm / 10, 0.1);
}

TEST (a_file_that_feeds_nothing_writes_nothing)
{
  g_autoptr (Trial) trial = trial_new ();
  g_assert_null (make (trial, "river,flow\nA,3\n"));
  assert_failed (trial, "the columns of fish.csv feed no stage");
  trial_fishway (trial, "new", "pipeline", "lake", "--data", "absent.csv");
  assert_failed (trial, "absent.csv");
  g_assert_false (g_file_test (trial_path (trial, "lake"), G_FILE_TEST_EXISTS));
  trial_fishway (trial, "new", "plugin", "lake", "--data", "fish.csv");
  assert_refused (trial, "--data is for a pipeline");
}
