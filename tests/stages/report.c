#include "trial.h"

#include <string.h>

#define STATUS                                                                                     \
  "  fish: {use: read, with: {path: fish.csv, source: 'A <survey> & more'}}\n"                     \
  "  status: {use: stock-status, in: fish, by: [river], with: {lrp: 1000, usr: 2000}}\n"

static const char fish[] =
  "river,year,estimate,lower,upper\nNorth,2020,812.345,550,1200\nNorth,2021,1400,950,2100\n";

static const char *
report (Trial *trial, const char *csv, const char *yaml)
{
  trial_write (trial, "fish.csv", csv);
  trial_run (trial, yaml);
  assert_done (trial);
  const char *html = trial_read (trial, "out/report.html");
  g_assert_nonnull (html);
  return html;
}

static void
assert_in_order (const char *html, const char *const *parts)
{
  for (; *parts; parts++) {
    assert_contains (html, *parts);
    html = strstr (html, *parts);
  }
}

#define IN_ORDER(html, ...) assert_in_order (html, (const char *const[]){ __VA_ARGS__, NULL })

TEST (puts_the_advice_first_and_provenance_last)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *html =
    report (trial, fish, "title: Trout\nstages:\n" STATUS "  report: {use: report}\n");
  IN_ORDER (html, "<h1>Trout</h1>", "<h2>Advice",
            "In 2021 the stock was in the cautious zone, at 1,400 (90% interval 950 to 2,100)",
            "alt=\"Abundance against the reference points.", "Critical; Cautious; Healthy",
            "Intervals span 90%", "They are those of <a href=\"#stage-fish\">", "<h2>Warnings",
            "<h2>Results", "href=\"status/status.csv\"", "<td>812<", "<h2>Diagnostics",
            "<h2>Provenance", "SHA-256", "<svg", "<dt>lrp<dd><code>1000");

  g_autoptr (Trial) again = trial_new ();
  g_assert_true (g_str_equal (
    html, report (again, fish, "title: Trout\nstages:\n" STATUS "  report: {use: report}\n")));
}

TEST (keeps_the_users_text_as_text)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *html =
    report (trial, "river,year,estimate,<u>x\n\"<script>\"\"`<u>`Rivière\",2020,5,<u>\n",
            "title: <u>Trout\nstages:\n" STATUS
            "  figure: {use: plot, title: <u>, in: fish, by: [river], with: {x: year, title: "
            "'\"><u>'}}\n  report: {use: report}\n");
  assert_lacks (html, "<script");
  assert_lacks (html, "<u>");
  assert_contains (html, "&lt;script&gt;&quot;");
  assert_contains (html, "Rivière");
  assert_contains (html, "A &lt;survey&gt; &amp; more");
  assert_contains (html, "alt=\"&quot;&gt;&lt;u&gt;. Chart of");
}

TEST (caps_panels_findings_and_rows)
{
  g_autoptr (Trial) trial = trial_new ();
  g_autoptr (GString) csv = g_string_new ("river,year,estimate\n");
  for (int i = 0; i < 50; i++)
    g_string_append_printf (csv, "r%02d,%d,%d\n", i, 2020 + i % 2, 100 * i);
  const char *html =
    report (trial, csv->str, "stages:\n" STATUS "  report: {use: report, with: {rows: 40}}\n");
  IN_ORDER (html, "has 38 more", "the first 12 of 50 panels", "<details><summary><b>status",
            "the first 40 of 50 rows");
}

TEST (gives_warnings_and_no_figure_for_no_rows)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *html = report (
    trial, "year,estimate\n",
    "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
    "  status: {use: stock-status, in: fish, with: {lrp: 1, usr: 2}}\n  report: {use: report}\n");
  IN_ORDER (html, "<h2>Warnings", "has no rows", "<h2>Results");
  assert_lacks (html, "<img");
}

TEST (reports_only_on_the_stages_named_and_links_only_what_is_published)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *html =
    report (trial, fish,
            "stages:\n" STATUS "  light: {use: traffic-light, in: fish, columns: {value: "
            "estimate}, publish: false, with: {zones: [low, high]}}\n"
            "  report: {use: report, in: light}\n");
  assert_contains (html, "in the high zone of its own history");
  assert_contains (html, "low; high");
  assert_contains (html, "id=\"settings-fish\"");
  assert_lacks (html, "id=\"stage-fish\"");
  assert_lacks (html, "stock-status");
  assert_lacks (html, ".csv\">");
}

TEST (draws_years_along_the_axis_and_concludes_on_the_last)
{
  static const char yaml[] =
    "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
    "  count: {use: petersen, in: fish, by: [year]}\n  report: {use: report}\n";
  g_autoptr (Trial) trial = trial_new ();
  const char *html =
    report (trial, "year,marked,caught,recaptured\n2020,99,99,9\n2021,199,99,9\n", yaml);
  assert_contains (html, "year=2021</b>: The population is estimated at 2,000 fish");
  assert_lacks (html, "year=2020</b>: The population");
  assert_contains (html, "alt=\"Abundance by year.");
  assert_lacks (html, "alt=\"Abundance.");

  html = report (trial, "year,marked,caught,recaptured\n2020,99,99,9\n", yaml);
  assert_lacks (html, "alt=\"Abundance by year.");
  assert_contains (html, "alt=\"Abundance.");
}

TEST (makes_a_page_of_no_stages)
{
  g_autoptr (Trial) trial = trial_new ();
  assert_contains (report (trial, fish, "stages:\n  report: {use: report}\n"),
                   "No stage of this report");
}

TEST (an_axis_takes_the_name_that_the_pipeline_gave_its_column)
{
  g_autoptr (Trial) trial = trial_new ();
  assert_contains (
    report (trial, "year,smolt_count\n2001,4\n2002,7\n2003,9\n2004,15\n2005,14\n2006,21\n2007,26\n",
            "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
            "  it: {use: trend, in: fish, columns: {value: smolt_count}}\n"
            "  report: {use: report}\n"),
    "Chart of Smolt count");
}

/* A misspelt column would leave its figure out in silence. */
TEST (every_stage_that_declares_figures_draws_one_from_its_example)
{
  g_autoptr (Trial) trial = trial_new ();
  g_auto (GStrv) types = trial_stage_types (trial);
  gsize stages = 0;
  for (char **type = types; *type; type++) {
    const char *const plain[] = { "read", "sql", "reshape", "check", "script", "report", NULL };
    if (g_strv_contains (plain, *type))
      continue;
    trial_fishway (trial, "describe", *type, "--example");
    trial_run (trial, trial_printf (trial, "%s  the_report: {use: report}\n", trial->out),
               "--strict");
    assert_done (trial);
    const char *html = trial_read (trial, "out/report.html");
    const char *start = strstr (html, trial_printf (trial, "which uses <code>%s</code>", *type));
    g_autofree char *section = g_strndup (start, strstr (start, "</section>") - start);
    if (!strstr (section, "<img") && !strstr (section, "Its main figure"))
      g_test_fail_printf ("%s has no figure", *type);
    stages++;
  }
  g_assert_cmpuint (stages, >=, 20);
}
