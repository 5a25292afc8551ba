/* The rules of docs/meaning.md, on a stage that asks for none of them. */
#include "trial.h"

static Trial *
measure (const char *read, const char *keys, const char *fish)
{
  Trial *trial = trial_with_probes ();
  trial_write (trial, "fish.csv", fish);
  trial_run (trial, trial_printf (trial,
                                  "stages:\n  fish: {use: read, with: {path: fish.csv, %s}}\n"
                                  "  it: {use: measure, in: fish, %s}\n",
                                  read, keys));
  return trial;
}

TEST (columns_are_found_and_converted)
{
  static const struct {
    const char *read, *keys, *fish, *column;
    double value;
    const char *note;
  } cases[] = {
    { "", "", "Length [mm]\n415\n", "length", 41.5,
      "'Length [mm]' of fish.table is taken as 'length'" },
    { "", "", "Fork Length (inches)\n10\n", "length", 25.4, "is taken as 'length'" },
    { "", "", "weight_g\n500\n", "weight", 0.5, "'weight_g' of fish.table is taken to be in g" },
    { "", "columns: {length: TL_mm}", "TL_mm\n415\n", "length", 41.5, "'TL_mm'" },
    { "", "columns: {length: len_m}", "len_m\n0.5\n", "length", 50, "taken to be in m," },
    { "", "columns: {length: len_m}", "len_m,len_f\n41,44\n", "length", 41, "has no unit" },
    { "", "columns: {length: len_g}", "len_g\n41\n", "length", 41, "has no unit" },
    { "", "", "Age (mois)\n18\n", "age", 1.5, "" },
    { "units: {age: days}", "", "age\n730.5\n", "age", 2, "" },
    { "", "", "Freq (000s)\n1.001\n", "number", 1001, "taken as 'number'" },
    { "", "", "number,n\n5,2\n", "number", 5, "" },
    { "", "", "count,age\nA12,3\n", "number", 1, "each row is one fish" },
    { "", "by: frequency", "frequency,age\n69,3\n", "number", 1, "each row is one fish" },
    { "", "", "ripe (%)\n0.5\n", "ripe", 0.005, "" },
    { "", "", "length (mm),sd\n400,25\n", "sd", 2.5, "" },
    { "", "", "length (mm),sd (cm)\n400,3\n", "sd", 3, "" },
    { "", "", "estimate (t),lower (kg)\n900,600000\n", "lower", 600, "" },
    { "", "columns: {weight: estimate}", "estimate,unit\n500,g\n", "weight", 0.5, "" },
    { "", "with: {limit: 15 in}", "age\n1\n", "age", 1, "the limit is 38.1 cm" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = measure (cases[i].read, cases[i].keys, cases[i].fish);
    assert_done (trial, cases[i].note);
    assert_lacks (trial->err, "warning");
    assert_close (trial_number (trial, "it/table", "", cases[i].column), cases[i].value, 1e-15);
  }
}

TEST (what_cannot_be_settled_is_an_error)
{
  static const Fault faults[] = {
    { "", "count,freq\n1,2\n", 1,
      "both 'count' and 'freq' of fish.csv could be the column 'number'" },
    { "", "Age,AGE\n1,2\n", 1, "both 'Age' and 'AGE'" },
    { "", "Age (kg)\n1\n", 1, "is in kg, which does not convert to years" },
    { "", "weight (tons)\n1\n", 1, "is in tons, which does not convert to kg" },
    { "", "n (kg)\n1\n", 1, "which does not convert to a count" },
    { "", "estimate,unit\n1,kg\n2,cm\n", 1, "fish.csv:3: column 'estimate': the value is in cm" },
    { "with: {limit: 3 kg}", "age\n1\n", 2, "'limit' needs a number in cm, not '3 kg'" },
    { "with: {limit: 1.5 m}", "age\n1\n", 2, "'limit' must be below 100" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (Trial) trial = measure ("", faults[i].keys, faults[i].input);
    assert_exit (trial, faults[i].status, faults[i].message);
  }
}

TEST (doubts_are_warnings_and_clean_files_have_none)
{
  static const char *const cases[][3] = {
    { "", "age,landed\n1,35\n2,140\n3,96\n", "column 'landed' looks like a tally" },
    { "", "age,No. at age\n1,35\n2,140\n3,96\n", "column 'No. at age' looks like a tally" },
    { "", "age,catch (000s)\n1,3.5\n2,14\n", "column 'catch (000s)' looks like a tally" },
    { "by: river", "river,age,catch\nA,1,35\nA,2,14\nB,1,9\n", "`columns: {number: \"catch\"}`" },
    { "", "river,age,catch\nA,1,35\nA,2,14\nB,1,9\nB,2,4\n", "looks like a tally" },
    { "", "age,landed\n1,35\n1,140\n3,96\n" },
    { "", "age,girth,SampleID,wt_g\n1,35,7,60\n2,140,3,90\n" },
    { "", "tag,age,x\na,1,5\nb,1,9\nc,2,4\nd,3,4\n" },
    { "", "number,age\n7,1\n8,1\n9,1\n10,2\n11,2\n", "rises by 1 from row to row like a serial" },
    { "", "N,age\n1,1\n2,1\n3,1\n4,2\n5,2\n", "so it is not taken as the count" },
    { "", "number,age\n1,1\n2,2\n3,3\n4,4\n" },
    { "", "year\n2017\n20180\n2019\n", "fish.csv:3: column 'year': the year 20180 is more than" },
    { "by: yr", "yr,age\n2017,1\n2018,1\n19,1\n", "the year 19 is more than" },
    { "", "year\n1920\n2019\n" },
    { "by: river", "river,age\nNashwaak,1\nNASHWAAK,2\n", "'NASHWAAK' and 'Nashwaak' of the key" },
    { "", "length\n305\n410\n", "their median is 358" },
    { "", "length (cm)\n305\n410\n" },
    { "", "length (cm),weight\n30,275\n", "weigh 1,000 times what is usual" },
    { "", "length,weight (g)\n150,34\n", "weigh 0.001 times what is usual" },
    { "", "length,weight\n250,101\n" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = measure ("", cases[i][0], cases[i][1]);
    assert_done (trial, cases[i][2] ? cases[i][2] : "");
    assert_part (trial->err, "warning: stage 'it'", cases[i][2] != NULL, cases[i][1]);
  }
}

TEST (a_code_matches_ignoring_case_only_where_that_is_unambiguous)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  const char *pipeline = "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
                         "  sites: {use: read, with: {text: \"site\\nWeir\\nk7\\nK7\\nab\\nAB\"}}\n"
                         "  it: {use: pass, in: {fish: fish, sites: sites}}\n";
  trial_write (trial, "fish.csv", "id,site,sex\n1,WEIR,Female\n2,K7,male\n");
  trial_run (trial, pipeline);
  assert_done (trial, "took 'WEIR' as 'Weir'", "took 'Female' as 'female'");
  assert_contains (trial_read (trial, "out/it/table.csv"), "1,Weir,female,1\n2,K7,male,1\n");
  trial_write (trial, "fish.csv", "id,site\n1,Ab\n");
  trial_run (trial, pipeline);
  assert_failed (trial, "site 'Ab' is not in the input 'sites'");
}

TEST (an_estimate_keeps_its_unit_and_level_from_the_cache)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  const char *pipeline =
    "stages:\n  marks: {use: read, with: {text: \"marked,caught,recaptured\\n400,350,28\"}}\n"
    "  stock: {use: petersen, in: marks, with: {level: 0.99}}\n"
    "  wide: {use: reshape, in: stock, with: {to: wide, keep: lower, names: quantity, values: "
    "estimate}}\n"
    "  it:\n    use: measure\n    in: wide\n";
  trial_run (trial, pipeline);
  assert_done (trial, "the limits of wide.table span 99%, and this stage reads them as 90%");
  trial_run (trial, trial_printf (trial, "%s    columns: {weight: abundance}\n", pipeline));
  assert_failed (trial, "wide: unchanged", "is in fish, which does not convert to kg");
}

TEST (groups_whose_units_differ_still_stack)
{
  g_autoptr (Trial) trial =
    measure ("", "by: quantity", "quantity,estimate,unit\na,5,kg\nb,7,cm\n");
  assert_done (trial);
  assert_near (trial_number (trial, "it/table", "quantity=b", "estimate"), 7, 0);
}

static Trial *
many_years (const char *more)
{
  Trial *trial = trial_new ();
  g_autoptr (GString) marks = g_string_new ("site,year,marked,caught,recaptured\n");
  for (int year = 2000; year < 2024; year++)
    g_string_append_printf (marks, "\"a, year=1\",%d,400,350,%d\n", year, 1 + year % 5);
  trial_write (trial, "marks.csv", g_string_append (marks, more)->str);
  trial_run (trial,
             "stages:\n  marks: {use: read, with: {path: marks.csv}}\n"
             "  it: {use: petersen, in: marks, by: [site, year]}\n  report: {use: report}\n");
  return trial;
}

TEST (the_findings_shown_are_those_of_each_groups_latest_year)
{
  g_autoptr (Trial) trial = many_years ("\"a, year=1\",,100,50,20\nb,2010,100,50,20\n");
  const char *report = trial_read (trial, "out/report.html");
  for (const char *const *text = (const char *const[]){ trial->out, report, NULL }; *text; text++) {
    assert_contains (*text, "site=a, year=1, year=2023");
    assert_contains (*text, "site=b, year=2010");
    assert_lacks (*text, "year=2022");
    assert_lacks (*text, text[1] ? "year=:" : "year=</b>");
  }
  assert_contains (trial->out, "2023  abundance");
}

TEST (messages_that_differ_only_by_group_are_shown_once)
{
  g_autoptr (Trial) trial = many_years ("");
  for (const char *const *text =
         (const char *const[]){ trial->err, trial_read (trial, "out/report.html"), NULL };
       *text; text++) {
    assert_contains (*text, "year=2000; and 23 more like it");
    assert_lacks (*text, "(there are 2)");
  }
  assert_contains (trial_read (trial, "out/manifest.json"), "(there are 2)");
}

TEST (check_tests_the_ports_that_files_feed)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (
    trial, "p.yaml",
    "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
    "  growth: {use: von-bertalanffy, in: fish, by: sex}\n"
    "  weight: {use: length-weight, in: {fish: fish, at: growth.at_age}, by: sex}\n"
    "  code: {use: script, with: {language: python, code: \"open('/dev/full', 'w').write(x)\"}}\n");
  trial_fishway (trial, "check", "p.yaml");
  assert_done (trial, "warning");
  trial_write (trial, "fish.csv", "sex,age,FL (mm),weight (g)\nF,1,212,90\n");
  trial_fishway (trial, "check", "p.yaml");
  assert_failed (trial, "stage 'growth': fish.csv has no column 'length'; choose from: age, FL",
                 "stage 'weight'", "`rename`");
  trial_write (trial, "fish.csv", "sex,age,length (mm),weight (g)\nF,1,212,90\n");
  trial_fishway (trial, "check", "p.yaml");
  assert_done (trial);
  g_assert_null (trial_read (trial, "results"));
}

TEST (show_prints_what_is_read_from_a_file)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "it's $5.csv", "tag;seen;Len [mm];w_g\n0012;03/06/2021;431,5;\n");
  trial_fishway (trial, "show", "it's $5.csv");
  assert_failed (trial, "date_format");
  trial_fishway (trial, "show", "it's $5.csv", "--with", "date_format=%d/%m/%Y");
  assert_done (trial);
  for (const char *const *part = (const char *const[]){ "semicolon", "number   mm", "g, if a stage",
                                                        "0012  2021-06-03", "431.5", NULL };
       *part; part++)
    assert_contains (trial->out, *part);
}

TEST (text_pasted_into_a_pipeline_is_explained)
{
  static const char *const cases[][2] = {
    { "title: Growth: bass\nstages: {}\n", "quote text that has a colon" },
    { "stages:\n\u00a0\u00a0t: {use: read}\n", "no-break spaces" },
    { "stages:\n  t: {use: read, with: {path: “d.csv”}}\n", "curly quotes" },
    { "stages:\n  t: {use: ‘read’}\n", "curly quotes" },
    { "stages:\n  t:\n    use: read\n    with:\n      date_format: %d/%m/%Y\n", "starts with %" },
  };
  g_autoptr (Trial) trial = trial_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    trial_run (trial, cases[i][0]);
    assert_refused (trial, cases[i][1]);
  }
}

TEST (no_control_character_reaches_the_terminal)
{
  g_autoptr (Trial) trial = measure ("", "by: site", "site,length\na\033[2Jb,x\033y\n");
  assert_failed (trial, "[site=a [2Jb]", "'x y'");
}
