/* Archives, .xlsx and databases, and the limits on every format. */
#include "../fuzz/zip.h"
#include "read.h"

static const char *
fixture (Trial *trial, const char *name)
{
  return trial_source (trial, trial_printf (trial, "tests/fixtures/read/%s", name));
}

static void
write_xlsx (Trial *trial, XlsxParts parts)
{
  g_autoptr (GBytes) bytes = xlsx_build (parts);
  trial_write_bytes (trial, "f", g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
}

static Trial *
read_xlsx (XlsxParts parts)
{
  Trial *trial = trial_new ();
  write_xlsx (trial, parts);
  run_read (trial, "f", NULL);
  return trial;
}

#define HEADER "<row><c t='inlineStr'><is><t>a</t></is></c></row>"

TEST (reads_what_a_spreadsheet_saved)
{
  static const char *const names[] = { "trap.xlsx", "trap.xls", "trap-1904.xls" };
  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (Trial) trial = trial_new ();
    run_read (trial, fixture (trial, names[i]), i ? "sheet: données" : "sheet: 2");
    assert_table (trial,
                  "tag,site,date,seen,time,length,twice,label,wild,depth\n"
                  "0012,Rivière,2021-06-25,2021-06-25T14:30:15Z,11:00,415.5,831,Rivière!,true,-3\n"
                  "0345,Œuf,2021-06-26,2021-06-26T00:00:00Z,07:30,1234,2468,Œuf!,false,\n"
                  "6789,,2021-07-03,,,1.234,,,,-0.07\n");
    assert_done (trial, ":5: column 'depth': a cell such as '#N/A'");
    g_assert_cmpstr (column_types (trial), ==,
                     "text text date datetime text number:mm integer text boolean number");

    run_read (trial, fixture (trial, names[i]), NULL);
    assert_done (trial, "of 2 sheets only 'Notes' is read");
    run_read (trial, fixture (trial, names[i]), "sheet: Note");
    assert_failed (trial, "there is no sheet 'Note'; did you mean 'Notes'?");

    g_autofree char *bytes = NULL;
    gsize size = 0;
    g_assert_true (g_file_get_contents (fixture (trial, names[i]), &bytes, &size, NULL));
    g_autoptr (Trial) cut = read_bytes (bytes, size / 2, NULL);
    assert_failed (cut, "f: the workbook is damaged");
  }
}

TEST (places_cells_and_joins_runs_of_text)
{
  g_autoptr (Trial) trial =
    read_xlsx ((XlsxParts){ "<row r='2'><c r='B2' t='s'><v>0</v></c><c "
                            "t='inlineStr'><is><r><t>n</t></r><r><t>o</t></r></is></c></row>\n"
                            "<row r='3'><c r='C3'><v>41.499999999999993</v></c></row>\n"
                            "<row r='5'><c r='B5' t='s'><v>1</v></c><c r='C5' "
                            "t='str'><f>A1</f><v>2,5</v></c></row>",
                            "<si><r><t>si</t></r><r><t>te</t></r><rPh><t>X</t></rPh></si><si><t> "
                            "a_x000A_&amp;_x005F_x000A_ </t></si>" });
  assert_table (trial, "site,no\n,41.49999999999999\n\"a\n&_x000A_\",2.5\n");
  assert_done (trial, "f:4: an empty row is skipped");
}

TEST (tells_dates_by_their_format)
{
  static const struct {
    const char *code, *value, *settings, *read;
  } cases[] = {
    { NULL, "43558", NULL, "2019-04-03" },
    { NULL, "42096", "<workbookPr date1904='1'/>", "2019-04-03" },
    { NULL, "59", NULL, "1900-02-28" },
    { NULL, "61", NULL, "1900-03-01" },
    { NULL, "43558.604166666664", NULL, "2019-04-03T14:30:00Z" },
    { "[$-F800]dddd\\, mmmm", "43558", NULL, "2019-04-03" },
    { "[h]:mm", "1.5", NULL, "36:00" },
    { "[Red]0.0&quot; days&quot;\\m", "43558", NULL, "43558" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *rows =
      g_strdup_printf (HEADER "<row><c s='1'><v>%s</v></c></row>", cases[i].value);
    g_autofree char *styles =
      g_strdup_printf ("<numFmts><numFmt numFmtId='164' "
                       "formatCode='%s'/></numFmts><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/"
                       "><xf numFmtId='%d'/></cellXfs>",
                       cases[i].code ? cases[i].code : "", cases[i].code ? 164 : 14);
    g_autoptr (Trial) trial = read_xlsx ((XlsxParts){ rows, NULL, styles, cases[i].settings });
    assert_table (trial, trial_printf (trial, "a\n%s\n", cases[i].read));
  }
}

TEST (distrusts_broken_workbooks)
{
  static const char *const cases[][2] = {
    { HEADER "<row><c><f>1+1</f><v/></c></row>",
      "f:2: the formula in column 1 has no saved value" },
    { HEADER "<row><c t='s'><v>7</v></c></row>",
      "f:2: the workbook is damaged: column 1 holds '7'" },
    { HEADER "<row><c r='B2'/><c r='A2'/></row>",
      "f:2: the workbook is damaged: a cell is out of order" },
    { HEADER "<row r='99999999999'/>", "row 99999999999 comes next" },
    { HEADER "<row>&own;</row>", "its part fish.xml cannot be read" },
    { "", "f:1: the file is empty" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = read_xlsx ((XlsxParts){ cases[i][0] });
    assert_failed (trial, cases[i][1]);
  }
  g_autoptr (Trial) trial = read_xlsx ((XlsxParts){ HEADER "<row><c><f>1+1</f><v>0</v></c></row>",
                                                    .settings = "<calcPr fullCalcOnLoad='1'/>" });
  assert_done (trial, "warning", "f:2: a formula's saved value is 0");
}

static Trial *
read_database (const char *name, const char *query)
{
  g_autoptr (Trial) source = trial_new ();
  g_autofree char *bytes = NULL;
  gsize size = 0;
  g_assert_true (g_file_get_contents (fixture (source, name), &bytes, &size, NULL));
  return read_bytes (bytes, size, query ? trial_printf (source, "query: \"%s\"", query) : NULL);
}

TEST (selects_from_a_database)
{
  g_autoptr (Trial) trial = read_database ("trap.sqlite", "select * from fish; -- all");
  assert_table (trial, "tag,site,date,length,count\n0012,Rivière,2021-06-25,415.5,3\n0345,,2021-06-"
                       "26,1.234,7\n,,,,\n");
  g_assert_cmpstr (column_types (trial), ==, "text text date number:mm integer");
  g_autoptr (Trial) divided = read_database ("trap.sqlite", "select count / 2 as half from fish");
  assert_done (divided, "drops the remainder");

  g_autoptr (Trial) only = read_database ("one-table.sqlite", NULL);
  assert_table (only, "year,count\n2020,5\n2021,6.5\n");
  trial_write (only, "f-wal", "changes");
  run_read (only, "f", NULL);
  assert_failed (only, "has changes in its -wal file");
}

TEST (keeps_a_query_to_its_database)
{
  static const char *const cases[][2] = {
    { NULL, "the database has 2 tables: fish, photos" },
    { "select * from photos", "f:2: column 2 holds binary data" },
    { "select \\\"lenght\\\" from fish", "no such column: lenght" },
    { "select 1; select 2", "must be one SELECT" },
    { "vacuum into 'other'", "must be one SELECT" },
    { "attach 'other' as other", "may only select" },
    { "delete from fish", "may only select" },
    { "pragma user_version", "may only select" },
    { "select datetime(date, 'localtime') from fish", "depend on the machine's time zone" },
    { "select RANDOM()", "no random number" },
    { "select date('now') as today", "cannot read the clock" },
    { "with recursive r(n) as (select 1 union all select n from r) select * from r",
      "without recursion" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = read_database ("trap.sqlite", cases[i][0]);
    assert_failed (trial, cases[i][1]);
    g_assert_null (trial_read (trial, "other"));
  }
}

/* Reads `f` with 30 CPU seconds and, unless AddressSanitizer needs the address space, 1 GB. */
static void
assert_refused_under_caps (Trial *trial, const char *message)
{
#ifdef __SANITIZE_ADDRESS__
  static const char script[] = "ulimit -t 30 && exec \"$0\" run p.yaml --out out";
#else
  static const char script[] =
    "ulimit -t 30 && ulimit -v 1000000 && exec \"$0\" run p.yaml --out out";
#endif
  trial_write (trial, "p.yaml", read_pipeline (trial, "f", NULL));
  trial_spawn (
    trial, (const char *const[]){ "/bin/sh", "-c", script, trial_built (trial, "fishway"), NULL });
  assert_failed (trial, message);
}

static const char *
repeat (Trial *trial, const char *before, const char *piece, gsize times, const char *after)
{
  g_autoptr (GString) text = g_string_new (before);
  for (gsize i = 0; i < times; i++)
    g_string_append (text, piece);
  return trial_printf (trial, "%s%s", text->str, after);
}

TEST (limits_delimited_text)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "f", repeat (trial, "a\n", "0123456789", 100000, "\n"));
  run_read (trial, "f", NULL);
  assert_done (trial);
  trial_write (trial, "f", repeat (trial, "a\n", "0123456789", 100000, "x\n"));
  assert_refused_under_caps (trial, "f:2: a cell holds more than 1000000 bytes");
  trial_write (trial, "f", repeat (trial, "a\n\"", "123456789\n", 1000000, ""));
  assert_refused_under_caps (trial,
                             "f:2: a cell holds more than 1000000 bytes, or a quote is unclosed");
  trial_write (trial, "f", repeat (trial, "", "a,", 1000000, "\n"));
  assert_refused_under_caps (trial, "f:1: the row has more than 16384 columns");

  g_autoptr (GString) header = g_string_new (NULL);
  for (int i = 0; i < 16000; i++)
    g_string_append_printf (header, "c%d,", i);
  trial_write (trial, "f", repeat (trial, header->str, "\n1", 1000000, ""));
  assert_refused_under_caps (trial, "over 99% are empty");
}

TEST (limits_workbooks)
{
  g_autoptr (Trial) trial = trial_new ();
  write_xlsx (trial, (XlsxParts){ HEADER, .claimed_size = 2100000000 });
  assert_refused_under_caps (trial, "f: the file unpacks to more than 2000 MB");
  write_xlsx (trial,
              (XlsxParts){ repeat (trial, HEADER, "<row><c t='s'><v>0</v></c></row>", 100000, ""),
                           repeat (trial, "<si><t>", "abcdefghij", 90000, "</t></si>") });
  assert_refused_under_caps (trial, "unpacks to more than 2000 MB");
  write_xlsx (trial, (XlsxParts){ repeat (trial, "<row><c><v>", "0123456789", 1000000, "") });
  assert_refused_under_caps (trial, "a cell holds more than 1000000 bytes");
  write_xlsx (trial, (XlsxParts){ repeat (trial, "", "<a>", 1000000, "") });
  assert_refused_under_caps (trial, "nested over 64 deep");
  write_xlsx (trial, (XlsxParts){ "<row><c r='XFE1'><v>1</v></c></row>" });
  assert_refused_under_caps (trial, "f:1: the row has more than 16384 columns");
}

static void
shell (Trial *trial, const char *script)
{
  trial_spawn (trial, (const char *const[]){ "/bin/sh", "-ec", script, NULL });
  assert_done (trial);
}

static void
write_built (Trial *trial, GBytes *built)
{
  g_autoptr (GBytes) bytes = built;
  trial_write_bytes (trial, "f", g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
}

TEST (unpacks_gzip)
{
  g_autoptr (Trial) trial = trial_new ();
  shell (trial, "(echo n; seq 6000) | gzip >f; seq 6001 7000 | gzip >>f");
  run_read (trial, "f", NULL);
  assert_done (trial);
  g_assert_true (g_str_has_suffix (trial_read (trial, "out/it/table.csv"), "\n6999\n7000\n"));
  shell (trial, "head -c -3 f >cut; gzip <f >twice; (head -c -8 f; printf 0000; tail -c 4 f) >crc");
  for (const char *const *name = (const char *const[]){ "cut", "crc", NULL }; *name; name++) {
    run_read (trial, *name, NULL);
    assert_failed (trial, "the gzip file is damaged or cut off");
  }
  run_read (trial, "twice", NULL);
  assert_failed (trial, "holds another archive");
}

TEST (reads_the_one_table_of_a_zip)
{
  for (int tables = 1; tables <= 2; tables++) {
    Zip zip = zip_start ();
    zip_add (&zip, "data/", "", NULL, 0);
    zip_add (&zip, "data/README.txt", "Simulated", NULL, 0);
    zip_add (&zip, "__MACOSX/data/._données.csv", "x", NULL, 0);
    zip_add (&zip, "data/données.csv", "a,n\nx,1\n", NULL, 0);
    if (tables == 2)
      zip_add (&zip, "more.CSV", "a,n\ny,2\n", NULL, 0);
    g_autoptr (Trial) trial = trial_new ();
    write_built (trial, zip_finish (zip));
    run_read (trial, "f", NULL);
    if (tables == 1)
      assert_table (trial, "a,n\nx,1\n");
    assert_exit (trial, tables - 1,
                 tables == 1 ? "only 'data/données.csv' is read" : "must hold one table");
  }
}

TEST (tests_the_checksum_of_a_workbook)
{
  g_autoptr (GBytes) built = xlsx_build ((XlsxParts){ HEADER "<row><c><v>520</v></c></row>" });
  const gsize size = g_bytes_get_size (built);
  g_autofree char *bytes = g_memdup2 (g_bytes_get_data (built, NULL), size);
  *(char *) memmem (bytes, size, "520<", 4) = '1';
  g_autoptr (Trial) trial = read_bytes (bytes, size, NULL);
  assert_failed (trial, "f: the file is damaged", "CRC");
}

TEST (fills_merged_cells_and_margins)
{
  g_autoptr (Trial) trial = read_xlsx (
    (XlsxParts){ "<row><c t='str'><v>year</v></c><c t='str'><v>n</v></c></row>"
                 "<row r='3'><c><v>2020</v></c><c t='inlineStr'><v>7</v><is><t>1</t></is></c></row>"
                 "<row><c r='B4'><v>2</v></c><c r='E4' t='str'><v>checked</v></c></row><row><c "
                 "r='B5'><v>3</v></c></row>"
                 "<mergeCell ref='A3:A4'/><mergeCell ref='A1:A2'/><mergeCell ref='B1:B2'/>" });
  assert_table (trial, "year,n,column_5\n2020,1,\n2020,2,checked\n,3,\n");
  assert_done (trial, "f:4: cells are merged", WARNS ("f: a column with values has no name"));
}

TEST (refuses_what_unpacks_to_too_much)
{
  static const char message[] = "unpacks to more than";
  g_autoptr (Trial) trial = trial_new ();
  shell (trial, "yes 1,2 | head -c 4000000 | gzip >piece; for i in $(seq 1000); do echo piece; "
                "done | xargs cat >f");
  assert_refused_under_caps (trial, message);
  Zip zip = zip_start ();
  zip_add (&zip, "a.csv", "a\n1\n", NULL, 100000000);
  write_built (trial, zip_finish (zip));
  assert_refused_under_caps (trial, message);
  write_built (
    trial, ods_build ("<table><table-row number-rows-repeated='1000000'><table-cell "
                      "number-columns-repeated='16000'><p>1</p></table-cell></table-row></table>"));
  assert_refused_under_caps (trial, message);
  write_built (
    trial,
    ods_build (
      "<table><table-row><table-cell><p><s c='2000000000'/></p></table-cell></table-row></table>"));
  assert_refused_under_caps (trial, "a cell holds more than");
  write_built (
    trial, ods_build (
             "<table><table-row number-rows-repeated='2000000000'/><table-row><table-cell><p>1</p>"
             "</table-cell></table-row></table>"));
  assert_refused_under_caps (trial, "more than 1048576 rows");
}
