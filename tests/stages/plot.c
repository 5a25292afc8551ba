#include "trial.h"

#include <string.h>

static const char counts[] = "river,year,length (cm),kind\nNorth,2020,41,a\nNorth,2021,53,b\n"
                             "South,2020,22,a\nSouth,2021,18,\n";

static Trial *
plot (const char *with, const char *csv)
{
  Trial *trial = trial_new ();
  trial_write (trial, "data.csv", csv);
  trial_run (trial, trial_printf (trial,
                                  "stages:\n  data: {use: read, with: {path: data.csv}}\n  it:\n   "
                                  " use: plot\n    in: data\n    with: {dpi: 50, %s}\n",
                                  with));
  return trial;
}

static const char *
svg_of (Trial *trial)
{
  const char *svg = trial_read (trial, "out/it/figure.svg");
  g_assert_nonnull (svg);
  return svg;
}

static GBytes *
bytes_of (Trial *trial, const char *name)
{
  char *data = NULL;
  gsize size = 0;
  g_assert_true (g_file_get_contents (trial_path (trial, name), &data, &size, NULL));
  return g_bytes_new_take (data, size);
}

static gsize
occurrences (const char *text, const char *part)
{
  gsize n = 0;
  for (const char *at = text; (at = strstr (at, part)); at++)
    n++;
  return n;
}

/* Every glyph starts on the paper, and none lies on another that is not its neighbour in a word. */
static void
assert_legible (const char *svg)
{
  char *end = NULL;
  const double width =
    g_ascii_strtod (strstr (svg, "viewBox=\"0 0 ") + strlen ("viewBox=\"0 0 "), &end);
  const double height = g_ascii_strtod (end, NULL);
  g_autoptr (GArray) places = g_array_new (FALSE, FALSE, 2 * sizeof (double));
  for (const char *at = svg; (at = strstr (at, "<use xlink:href=\"#glyph")); at++) {
    const double place[2] = { g_ascii_strtod (
                                strchr (at, ' ') + strcspn (strchr (at, ' ') + 1, " ") + 5, &end),
                              g_ascii_strtod (end + 5, NULL) };
    g_assert_true (place[0] > 0 && place[0] < width - 2 && place[1] > 4 && place[1] < height);
    for (guint i = 0; i + 3 < places->len; i++) {
      const double *other = (const double *) places->data + 2 * (gsize) i;
      g_assert_true (fabs (other[0] - place[0]) > 2 || fabs (other[1] - place[1]) > 2);
    }
    g_array_append_vals (places, place, 1);
  }
  g_assert_cmpuint (places->len, >, 2);
}

TEST (a_reference_line_can_have_its_interval_as_a_band)
{
  static const char limit[] = "x,estimate,lower,upper\n1,5,2,9\n2,5,2,9\n";
  g_autoptr (Trial) line = plot ("x: x, layers: [{mark: hline}, {mark: points}]", limit);
  g_autoptr (Trial) band = plot ("x: x, layers: [{mark: [hline, ribbon]}, {mark: points}]", limit);
  assert_done (band);
  assert_contains (svg_of (band), "from 2 to 9");
  assert_contains (svg_of (band), "fill-opacity:0.1;");
  assert_lacks (svg_of (line), "fill-opacity:0.1;");
}

TEST (writes_each_format_with_the_same_bytes_every_time)
{
  const char *with =
    "x: year, y: length, colour: river, mark: [lines, points], formats: [svg, png, pdf]";
  g_autoptr (Trial) first = plot (with, counts), second = plot (with, counts);
  assert_done (first);
  static const char *const files[][2] = { { "out/it/figure.svg", "<?xml" },
                                          { "out/it/figure.png", "\x89PNG" },
                                          { "out/it/figure.pdf", "%PDF" } };
  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autoptr (GBytes) a = bytes_of (first, files[i][0]), b = bytes_of (second, files[i][0]);
    g_assert_true (g_bytes_equal (a, b));
    g_assert_true (g_str_has_prefix (g_bytes_get_data (a, NULL), files[i][1]));
    g_assert_null (memmem (g_bytes_get_data (a, NULL), g_bytes_get_size (a), "CreationDate",
                           strlen ("CreationDate")));
  }
  assert_contains (svg_of (first), "<title>Chart of Length (cm), from 18 to 53, against Year, from "
                                   "2020 to 2021. It shows: North; South.</title>");
}

static void
find_points (const char *svg, double x[3], double y[3])
{
  char *at = strstr (strstr (svg, "stroke-linecap:round"), " d=\"");
  for (int k = 0; k < 3; k++) {
    x[k] = g_ascii_strtod (strchr (at, 'M') + 1, &at);
    y[k] = g_ascii_strtod (at, &at);
  }
}

/* The middle point has round values and the others do not, so only it lies on grid lines. */
TEST (puts_ticks_at_round_values)
{
  static const char *const cases[][2] = {
    { "x: a, y: b", "a,b\n1993,0.031\n2010,0.2\n2033,0.97\n" },
    { "x: a, y: b, log: y", "a,b\n2020-01-17,7\n2020-07-01,1000\n2020-11-20,870000\n" },
    { "x: a, y: b",
      "a,b\n2020-01-01T03:10:00,-7.3e9\n2020-01-01T12:00:00,0\n2020-01-01T22:40:00,9.1e9\n" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = plot (cases[i][0], cases[i][1]);
    double x[3], y[3];
    find_points (svg_of (trial), x, y);
    const char *start = strstr (strstr (svg_of (trial), "stroke-opacity:0.09"), " d=\"");
    g_autofree char *grid = g_strndup (start, strcspn (start, "/"));
    for (int k = 0; k < 3; k++) {
      g_assert_cmpint (strstr (grid, trial_printf (trial, "M %g", x[k])) != NULL, ==, k == 1);
      g_assert_cmpint (strstr (grid, trial_printf (trial, " %g", y[k])) != NULL, ==, k == 1);
    }
  }
}

TEST (places_points_in_proportion)
{
  static const char *const cases[][2] = {
    { "x: a, y: b", "a,b\n0,10\n1,20\n4,50\n" },
    { "x: a, y: b, log: [x, y]", "a,b\n1,1\n10,2\n10000,16\n" },
    { "x: a, y: b", "a,b\n2020-02-28,1\n2020-02-29,2\n2020-03-03,5\n" }
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = plot (cases[i][0], cases[i][1]);
    double x[3], y[3];
    find_points (svg_of (trial), x, y);
    g_assert_true (x[2] > x[0] && y[2] < y[0]);
    assert_near ((x[1] - x[0]) / (x[2] - x[0]), 0.25, 1e-3);
    assert_near ((y[1] - y[0]) / (y[2] - y[0]), 0.25, 1e-3);
  }
}

TEST (a_path_joins_its_rows_in_the_order_of_a_column_and_names_its_end)
{
  g_autoptr (Trial) trial = plot ("x: a, y: b, order: year, mark: [lines, points]",
                                  "year,a,b\n2021,1,5\n2019,2,1\n2020,4,3\n,3,3\n");
  assert_done (trial, "1 row");
  double x[3], y[3];
  find_points (svg_of (trial), x, y);
  assert_near ((x[0] - x[2]) / (x[1] - x[2]), 1 / 3.0, 1e-3);
  assert_contains (svg_of (trial), "Its path ends at 2021");
  assert_legible (svg_of (trial));
}

TEST (chooses_rows)
{
  static const char *const cases[][2] = {
    { "river: North", "from 41 to 53" }, { "year: 2020.0", "from 22 to 41" },
    { "kind: ''", "from 18 to 18" },     { "kind: '*'", "from 22 to 53" },
    { "kind: b|", "from 18 to 53" },     { "river: South, kind: a|b", "from 22 to 22" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strdup_printf ("x: year, y: length, where: {%s}", cases[i][0]);
    g_autoptr (Trial) trial = plot (with, counts);
    assert_contains (svg_of (trial), trial_printf (trial, "Length (cm), %s,", cases[i][1]));
  }
}

TEST (draws_estimates_with_their_name_unit_and_limits)
{
  g_autoptr (Trial) trial = plot (
    "x: year, where: {quantity: yield}",
    "year,quantity,estimate,lower,upper,unit\n2020,yield,5,2,9,t\n2020,eggs,800,700,900,eggs\n");
  assert_contains (svg_of (trial), "Yield (t), from 2 to 9,");
}

TEST (converts_the_units_of_layers)
{
  g_autoptr (Trial) trial =
    plot ("x: age, layers: [{y: a}, {y: b}]", "age,a (cm),b (mm)\n1,20,500\n");
  assert_contains (svg_of (trial), "A (cm), from 20 to 50,");
}

TEST (keeps_markup_as_text_and_accents_whole)
{
  g_autoptr (Trial) trial = plot ("x: year, y: n, colour: river, title: '<b>Rivière & \"co\"'",
                                  "river,year,n\n</title><i>Sainte-Thérèse,2020,1\n");
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_contains (svg_of (trial), "&lt;b&gt;Rivière &amp; &quot;co&quot;");
  assert_contains (svg_of (trial), "&lt;/title&gt;&lt;i&gt;Sainte-Thérèse");
  g_assert_cmpuint (occurrences (svg_of (trial), "</title>"), ==, 1);
}

TEST (makes_a_figure_or_a_note_of_odd_input)
{
  static const char *const cases[][3] = {
    { "", "a,b\n", "there is nothing to draw" },
    { "", "a,b\n1,\n2,\n", "there is nothing to draw" },
    { "where: {a: 9}", "a,b\n1,1\n", "no row that meets `where`" },
    { "mark: [lines, bars]", "a,b\n1,1\n", "" },
    { "", "a,b\n0,0\n0,0\n", "" },
    { "log: y, mark: bars", "a,b\n1,0\n2,5\n3,-1\n", "2 values are zero or less" },
    { "log: [x, y]", "a,b\n1e-280,1e299\n1e280,1e-320\n", "" },
    { "", "a,b\n1e15,-1e299\n1000000000000001,1e299\n1e308,1\n", "" },
    { "", "a,b\n1,1\n2,\n", "1 row is left out for a missing value" },
    { "mark: lines", "a,b\n1,1\n1,2\n", "several rows share a place" },
    { "", "a,b\n0001-01-01,1\n9999-12-31,2\n", "" },
    { "", "a,b\n2020-01-01T10:00:00,1\n2020-01-01T10:00:01,2\n", "" },
    { "mark: tiles, fill: c", "a,b,c\nx,y,1\nz,y,\n", "" },
    { "layers: [{mark: zones, at: [1, 2]}, {mark: vline, at: 3}, {}]", "a,b\n1,1\n", "" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *with = g_strdup_printf ("x: a, y: b, %s", cases[i][0]);
    g_autoptr (Trial) trial = plot (with, cases[i][1]);
    assert_done (trial, cases[i][2]);
    assert_lacks (trial->err, "CRITICAL");
    assert_lacks (svg_of (trial), "nan");
    assert_legible (svg_of (trial));
  }
}

TEST (fits_crowded_labels)
{
  g_autoptr (GString) csv = g_string_new ("river,number,year,n\n");
  for (int i = 0; i < 140; i++)
    g_string_append_printf (csv, "The long and winding river number %d,%d,%d,%d\n", i / 2, i / 2,
                            2000 + i % 2, i * i * 1000);
  static const char *const cases[][2] = {
    { "x: year, y: n, panels: river", "only the first 60 of 70 panels" },
    { "x: river, y: n, width: 60", "" },
    { "x: n, y: river, height: 40", "" },
    { "x: n, y: year, colour: river, width: 80", "" },
    { "x: n, y: year, colour: number, title: A title that is far too long for one line of it, "
      "width: 60",
      "" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = plot (cases[i][0], csv->str);
    assert_done (trial, cases[i][1]);
    assert_legible (svg_of (trial));
  }
}

TEST (refuses_bad_input)
{
  static const struct {
    const char *with;
    int status;
    const char *message;
  } cases[] = {
    { "y: length", 2, "`x` is needed" },
    { "x: year, table: date", 2, "there is no input 'date'" },
    { "x: year, mark: pionts", 2, "did you mean 'points'" },
    { "x: year, mark: tiles", 2, "tiles need `fill`" },
    { "x: year, mark: [hline, points]", 2, "a layer of their own" },
    { "x: year, formats: []", 2, "needs one of svg" },
    { "x: year, layers: [{at: 1}]", 2, "`at` is for the marks" },
    { "x: year, layers: [{label: [a, b]}]", 2, "only zones take several labels" },
    { "layers: [{mark: zones, at: 1, label: a}]", 2, "1 bounds make 2 zones" },
    { "x: year, y: lenght", 1, "did you mean 'length'" },
    { "x: year, y: length, colour: rivr", 1, "`colour`: " },
    { "x: year, y: length, panels: rivr", 1, "`panels`: " },
    { "x: year, y: length, where: {rivr: a}", 1, "`where`: " },
    { "x: year, y: length, mark: ribbon", 1, "`lower`: " },
    { "x: year, y: river, log: y", 1, "data.csv:2: column 'river': a log axis needs numbers" },
    { "y: length, layers: [{x: year}, {x: river}]", 1, "cannot show both numbers and text" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = plot (cases[i].with, counts);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}

TEST (a_stray_cell_is_an_error_unless_the_values_are_names)
{
  const char *sites = "site,n\n1,5\n2,7\n3A,4\n4,9\n";
  g_autoptr (Trial) slip = plot ("x: age, y: length", "age,length (mm)\n1,100\n2,25O\n3,340\n");
  assert_failed (slip, "data.csv:3: column 'length': '25O' is not a number");
  g_autoptr (Trial) year = plot ("x: year, y: n, mark: bars", "year,n\n2018,1\n2O19,2\n2020,3\n");
  assert_failed (year, "data.csv:3");
  g_autoptr (Trial) few = plot ("x: site, y: n", sites);
  assert_contains (svg_of (few), "Site, in 4 categories");
  const char *stations = "site,n\n101,5\n102,7\n103A,4\n104,9\n";
  g_autoptr (Trial) points = plot ("x: site, y: n", stations);
  assert_failed (points, "`categories: x`");
  g_autoptr (Trial) named = plot ("x: site, y: n, categories: x", stations);
  assert_contains (svg_of (named), "Site, in 4 categories");
  g_autoptr (Trial) bars = plot ("x: site, y: n, mark: bars", stations);
  assert_contains (svg_of (bars), "Site, in 4 categories");
  g_autoptr (Trial) numbers = plot ("x: site, y: n, categories: x", "site,n\n1,5\n90,7\n");
  assert_contains (svg_of (numbers), "Site, in 2 categories");
}

TEST (control_characters_reach_neither_figure_nor_report)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "data.csv", "site,x,y\nUpper\vweir\x1b,1,1\n&#xb;,2,2\n");
  trial_run (trial,
             "stages:\n  data: {use: read, with: {path: data.csv}}\n"
             "  it: {use: plot, in: data, with: {x: x, y: y, colour: site, formats: [svg]}}\n"
             "  fit: {use: regression, in: data, by: [site]}\n  report: {use: report}\n");
  assert_done (trial);
  assert_lacks (trial->err, "font");
  const char *const texts[] = { svg_of (trial), trial_read (trial, "out/report.html") };
  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++) {
    assert_contains (texts[i], "Upper weir");
    assert_contains (texts[i], "&amp;#xb;");
    assert_lacks (texts[i], "&#x");
    g_assert_null (strpbrk (texts[i], "\v\x1b"));
  }
}

TEST (a_unit_that_came_with_the_cells_labels_the_axis)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "data.csv", "year,marked,caught,recaptured\n2020,400,350,28\n");
  trial_run (trial, "stages:\n  data: {use: read, with: {path: data.csv}}\n"
                    "  fit: {use: petersen, in: data, by: [year]}\n"
                    "  wide: {use: reshape, in: fit, with: {to: wide, keep: [year], names: "
                    "quantity, values: estimate}}\n"
                    "  it: {use: plot, in: wide, with: {x: year, y: abundance, formats: [svg]}}\n");
  assert_contains (svg_of (trial), "Abundance (fish)");
}

TEST (numbers_as_typed_are_numbers_on_an_axis_and_codes_in_where)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_write (trial, "data.csv", "area,y\n27.1,1\n27.10,5\n90.0,9\n");
  trial_run (trial, "stages:\n  text: {use: read, with: {path: data.csv, types: {area: text}}}\n"
                    "  data: {use: as-typed, in: text}\n"
                    "  it: {use: plot, in: data, with: {x: area, y: y, where: {area: 27.10|90}, "
                    "formats: [svg]}}\n");
  assert_contains (svg_of (trial), "Y, from 5 to 9, against Area, from 27.1 to 90");
}

/* How many the figure has: its text is outlines, and cannot be read back. */
static gsize
characters (const char *with, const char *csv)
{
  g_autoptr (Trial) trial = plot (with, csv);
  assert_done (trial);
  return occurrences (svg_of (trial), "<use xlink:href=\"#glyph");
}

TEST (counts_have_commas_on_an_axis_and_years_have_none)
{
  static const char csv[] = "year,n,a\n1999,1999,x\n2000,2000,y\n2001,2001,z\n";
  g_autoptr (Trial) trial = plot ("x: year, y: n", csv);
  assert_contains (svg_of (trial), "N, from 1,999 to 2,001, against Year, from 1999 to 2001");
  g_assert_cmpuint (characters ("x: n, y: a, x_label: X", csv), ==,
                    characters ("x: year, y: a, x_label: X", csv) + 3);
}

TEST (a_curve_through_whole_ages_adds_no_ticks_between_them)
{
  static const char csv[] = "age,seen,fitted\n1,1,1\n1.5,,2\n2,3,3\n3,4,4\n";
  g_assert_cmpuint (
    characters ("x: age, y: seen, layers: [{where: {seen: '*'}}, {y: fitted, mark: lines}]", csv),
    ==, characters ("x: age, y: seen, where: {seen: '*'}", csv));
}

/* The first panel is drawn first, and its point is the low one. */
TEST (age_9_comes_before_age_10)
{
  g_autoptr (Trial) trial = plot ("x: x, y: y, panels: p", "p,x,y\nage 10,1,5\nage 9,1,3\n");
  double y[2];
  char *at = (char *) svg_of (trial);
  for (int i = 0; i < 2; i++) {
    at = strstr (strstr (at, "stroke-linecap:round"), " d=\"");
    g_ascii_strtod (strchr (at, 'M') + 1, &at);
    y[i] = g_ascii_strtod (at, &at);
  }
  g_assert_cmpfloat (y[0], >, y[1]);
}
