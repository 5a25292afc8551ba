/* Delimited text. */
#include "read.h"

static const char clean[] = "site,n\nRivière,1\nŒuf,2\n";

TEST (infers_types_and_units)
{
  static const char file[] =
    "i,x,code,b,d,t,length (mm),Time (UTC),sex (M),none,e,long\n"
    "+0,12.0,0000001,TRUE,2021-06-25,2021-06-25,4,a,T,,12E3,12345678901234567891\n"
    "-3,1e3,2,false,,2021-06-25T16:00+02:00,5,b,F,,45E1,1\n";
  g_autoptr (Trial) trial = read_bytes (file, strlen (file), "units: {X: kg}");
  assert_table (
    trial, "i,x,code,b,d,t,length,Time (UTC),sex (M),none,e,long\n"
           "0,12,0000001,true,2021-06-25,2021-06-25T00:00:00Z,4,a,T,,12E3,12345678901234567891\n"
           "-3,1000,2,false,,2021-06-25T14:00:00Z,5,b,F,,45E1,1\n");
  g_assert_cmpstr (
    column_types (trial), ==,
    "integer number:kg text boolean date datetime integer:mm text text integer text text");
}

TEST (decodes_every_encoding)
{
  static const struct {
    const char *encoding, *mark, *with, *says;
  } cases[] = {
    { "UTF-8", "\ufeff" },
    { "UTF-16LE", "\ufeff", NULL, "UTF-16LE" },
    { "UTF-16BE", "\ufeff", "encoding: CP850", "UTF-16BE" },
    { "UTF-16LE", "", NULL, "UTF-16LE" },
    { "UTF-32LE", "\ufeff", NULL, "UTF-32LE" },
    { "Windows-1252", "", NULL, "taken to be Windows-1252" },
    { "MACINTOSH", "", "encoding: macintosh" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    gsize size = 0;
    g_autofree char *text = g_strconcat (cases[i].mark, clean, NULL);
    g_autofree char *bytes = g_convert (text, -1, cases[i].encoding, "UTF-8", NULL, &size, NULL);
    g_autoptr (Trial) trial = read_bytes (bytes, size, cases[i].with);
    assert_table (trial, clean);
    assert_done (trial, cases[i].says);
  }
  check_cases (
    { "site,n\nRivie\u0300re,1\nŒuf,2\n", NULL, clean },
    { "a\né\n\xe9\n", NULL, NULL, "f:3: this is not UTF-8, although text on line 2 is" },
    { "a\n\xcc\xe0\xec\xe0\n", NULL, "a\nÌàìà\n", WARNS ("f:2: this looks like another alphabet") },
    { "a\n\xe9\n", "encoding: utf-8", NULL, "f:2: this is not utf-8 text" },
    { "\xff\xfe\x61", NULL, NULL, "f:1: this is not UTF-16LE text" },
    { "\x89PNG\r\n\x1a\n", NULL, NULL, "f:2: the file is binary" },
    { "<html><table>", NULL, NULL, "f:1: the file is HTML or XML" });
  g_autoptr (Trial) nul = read_bytes ("a,b\n1,2\n3,\0\n", 12, NULL);
  assert_failed (nul, "f:3: the file is binary");
}

TEST (finds_the_dialect)
{
  check_cases ({ "site,n\r\nRivière,1\r\nŒuf,2\r\n\r\n\x1a", NULL, clean },
               { "site,n\rRivière,1\rŒuf,2", NULL, clean },
               { " site , \"n\"\nRivière\u00a0 , \" 1\"\nŒuf,2\n", NULL, clean },
               { "site;n\nRivière;1\nŒuf;2\n", NULL, clean, "separated by semicolons" },
               { "site\tn\nRivière\t1\nŒuf\t2\n", NULL, clean, "separated by tabs" },
               { "site|n\nRivière|1\nŒuf|2\n", NULL, clean, "separated by bars" },
               { "sep=:\nsite:n\nRivière:1\nŒuf:2\n", NULL, clean },
               { "site n\nRivière 1\nŒuf 2\n", "delimiter: space", clean },
               { "a,b\n1,x;y;z\n2,x;y;z\n", NULL, "a,b\n1,x;y;z\n2,x;y;z\n" },
               { "a, b;c\n1,5;2\n", NULL, "\"a, b\",c\n1.5,2\n", "semicolons" },
               { "a\nx;y\nz\n", NULL, "a\nx;y\nz\n" },
               { "length\n41,5\n42\n", NULL, "length\n41.5\n42\n", "decimal comma" });
}

TEST (finds_the_header)
{
  check_cases (
    { "Trap records,,\n,,\nsite,n,\nRivière,1,\nŒuf,2,\n,,\n", NULL, clean, "taken to be line 3" },
    { "Records, 2021\nBy site, all\nsite;n\nRivière;1\nŒuf;2\n", NULL, clean,
      "from 'Records, 2021'" },
    { "\n\nsite,n\nRivière,1\nŒuf,2\n", NULL, clean },
    { "12\" mesh,x,y\nsite,n\nRivière,1\nŒuf,2\n", "header: 2", clean },
    { "Site:,M05\na,b,c,d\n1,2,3,4\n", NULL, "a,b,c,d\n1,2,3,4\n", "line 2" },
    { "Catch\nage,2020,2021\n3,5,9\n", NULL, "age,2020,2021\n3,5,9\n", "line 2" },
    { ",n\nx,y\n", NULL, "column_1,n\nx,y\n", "has no name" },
    { "a,,b\n1,,3\n", NULL, "a,b\n1,3\n" },
    { "a,,b\n1,2,3\n", NULL, "a,column_2,b\n1,2,3\n",
      WARNS ("f: a column with values has no name") },
    { "1,5\n2,6\n", NULL, "1,5\n2,6\n", WARNS ("f:1: the header, from '1', looks like a row") },
    { "a,b\n", NULL, "a,b\n" },
    { "a,a (mm)\n1,2\n", NULL, "a,a_2\n1,2\n", WARNS ("f:1: the header repeats 'a'") },
    { "a\n\nb\n", "header: 2", NULL, "f:2: `header` names a line that is empty" },
    { "a\n", "header: 5", NULL, "f:5: `header` names a line past the end" });
}

TEST (accounts_for_every_row)
{
  check_cases (
    { "site,n\nRivière,1\n  \n,\nŒuf,2\n", NULL, clean, "f:3 and 1 more: an empty row is skipped" },
    { "a\n1\n\n3\n\n", NULL, "a\n1\n\"\"\n3\n", "f:3: an empty row is read as a missing value" },
    { "a,b,c\n1,2\n3,4", NULL, "a,b,c\n1,2,\n3,4,\n", "every row is short" },
    { "a,b\n1\n3,4\n", NULL, "a,b\n1,\n3,4\n", WARNS ("f:2: the row is shorter") },
    { "a,b,c\n1,2\n3", NULL, "a,b,c\n1,2,\n3,,\n",
      WARNS ("f:3: the last row is short and has no line end") },
    { "a,b,c\n1", NULL, "a,b,c\n1,,\n", WARNS ("f:2: the last row is short") },
    { "a,b\n1,\n41,5,\n", NULL, "a,b\n1,\n41,5\n",
      WARNS ("f:3: the row is longer than the header, by empty") },
    { "a,b\n1,2,3\n4,5,6\n", NULL, NULL, "f:2: the row is longer than the header" },
    { "a,b\nx,y,z\nu,v,w\n", NULL, NULL, "f:2: the row is longer than the header" },
    { "a\nx\ny, z\nw\n", NULL, NULL, "f:3: the row is longer than the header" },
    { "a,b\n1,2\n\"3,4\n5,6\n", NULL, NULL, "f:3: a quote is unclosed" },
    { "a,b\n\"1,2\n3,\"x\"\n", NULL, NULL, "f:2: a quote is unclosed, or the one on line 3" },
    { "a,b\n1,\"12\" mesh\"\n", NULL, NULL, "f:2: a quote is out of place" },
    { "", NULL, NULL, "f:1: the file is empty" },
    { "\ufeff\n,,\n", NULL, NULL, "f:1: the file is empty" });
}

TEST (locates_rows_by_their_first_line)
{
  check_cases ({ "Title\r\n\r\na,b\r\n1,\"x\r\ny\"\r\n\r\n2,z\r3,w", "locate: true",
                 "a,b,.file,.line\n1,\"x\r\ny\",f,4\n2,z,f,7\n3,w,f,8\n", "f:6: an empty row" },
               { "a,.line\n1,2\n", "locate: true", NULL, "leave out `locate`" });
}

TEST (reads_numbers_as_offices_write_them)
{
  static const char table[] = "a,x\nk,1234.5\nk,-12\n";
  check_cases (
    { "a,x\nk,\"1,234.5\"\nk,−12\n", NULL, table, "between thousands" },
    { "a,x\nk,1'234.5\nk,-12\n", NULL, table, "between thousands" },
    { "a;x\nk;1\u202f234,5\nk;-12\n", NULL, table, "decimal comma" },
    { "a;x\nk;1.234,5\nk;-1,2e1\n", NULL, table, "between thousands" },
    { "a,x\nk,\"1,234\"\nk,\"1,234,567\"\n", NULL, "a,x\nk,1234\nk,1234567\n", "thousands" },
    { "a,x\n0.5,\"1,234\"\n", NULL, "a,x\n0.5,1234\n", "thousands" },
    { "a;x\n0,5;1,234\n", NULL, "a,x\n0.5,1.234\n", "decimal comma" },
    { "a,x\nk,1.234\n", NULL, "a,x\nk,1.234\n" },
    { "a,x\nk,1.234\nk,\"1,5\"\n", NULL, "a,x\nk,1.234\nk,\"1,5\"\n" },
    { "a,x\nk,\"1,234\"\n", "decimal: ','", "a,x\nk,1.234\n" },
    { "a,x\nk,\"1,234\"\n", "decimal: .", "a,x\nk,1234\n", "thousands" },
    { "a,x\nk,\"12,34,567\"\nk,0x1A\nk,1e999\n", NULL, "a,x\nk,\"12,34,567\"\nk,0x1A\nk,1e999\n" },
    { "a,x\nk,\"1,234\"\n", NULL, NULL, "f:2: column 'x': '1,234' is ambiguous" },
    { "a,x\n\"1,2\",\"1,234\"\n", NULL, NULL, "'1,234' is ambiguous" },
    { "a;x\nk;1.234\n", NULL, NULL, "set `decimal`" },
    { "a;x\n0,5;47.123\n", NULL, NULL, "'47.123' is ambiguous" },
    { "a;x\nk;1,204\nk;1.5\n", NULL, NULL, "'1,204' is ambiguous" },
    { "a;x\nk;1,204\nk;1.5\nk;2,5\n", NULL, NULL, "line 3 has '1.5' and line 4 has '2,5'" });
}

TEST (reads_dates_in_any_usual_spelling)
{
  static const char *const spellings[] = {
    "25/06/2021", "6/25/2021",    "25.06.21",        "2021/6/25",        "25-Jun-21",
    "25JUN2021",  "25 juin 2021", "June 25th, 2021", "Fri, 25 Jun 2021", "vendredi 25 juin 2021",
    "6/25/21",
  };
  for (gsize i = 0; i < G_N_ELEMENTS (spellings); i++) {
    g_autofree char *file = g_strdup_printf ("d\n\"%s\"\n", spellings[i]);
    check_cases ({ file, NULL, "d\n2021-06-25\n", "read as dates" });
  }
  check_cases (
    { "d\n1er AOÛT 2021\n3 févr. 2020\n4-juil.-99\n", NULL,
      "d\n2021-08-01\n2020-02-03\n1999-07-04\n", "from 1970 to 2069" },
    { "d\n4-Jul-68\n", "first_year: 1950", "d\n1968-07-04\n", "from 1950 to 2049" },
    { "d\n03/04/2021\n25/06/2021\n", NULL, "d\n2021-04-03\n2021-06-25\n", "day first" },
    { "d\n3/4/2021 12:05 AM\n6/25/2021 2:30:15.5 pm\n", NULL,
      "d\n2021-03-04T00:05:00Z\n2021-06-25T14:30:15.5Z\n", "month first" },
    { "d\n25 juin 2021 à 14 h 30\n2021-06-25 9:00 -03:30\n2021-06-25 09:00:00 UTC\n", NULL,
      "d\n2021-06-25T14:30:00Z\n2021-06-25T12:30:00Z\n2021-06-25T09:00:00Z\n", "read as dates" },
    { "d\n01/01/2021\n", NULL, "d\n2021-01-01\n", "read as dates" },
    { "d\n03/04/2021\n2021-01-02\n", "date_format: '%m/%d/%Y'", "d\n2021-03-04\n2021-01-02\n" },
    { "d\n03/04/2021\n", "date_format: DD/MM/YYYY", "d\n2021-04-03\n" },
    { "d\n21-06-25\n", "date_format: ymd", "d\n2021-06-25\n", "two digits" },
    { "d,n\n20210625,120105\n", "date_format: '%Y%m%d'", "d,n\n2021-06-25,120105\n" },
    { "d\n25/06/21\n", NULL, "d\n2021-06-25\n",
      WARNS ("f: column 'd': the year is taken to come last") },
    { "d\n1.2.10\n3 jui 2021\n31/02/2021\n", NULL, "d\n1.2.10\n3 jui 2021\n31/02/2021\n" },
    { "d\n03/04/2021\n05/06/2021\n", NULL, NULL, "f:2: column 'd': '03/04/2021' is ambiguous" },
    { "d\n03/04/2021\n25/06/2021\n6/25/2021\n", NULL, NULL, "set `date_format`" },
    { "d\n21-06-25\n", NULL, NULL, "the year may come first or last" });
}

TEST (knows_missing_words_from_codes)
{
  check_cases ({ "r,n\nNA,NA\nSW,N/A\nNA,#N/A\nSW,NULL\nNA,.\nSW,1\n", NULL,
                 "r,n\nNA,\nSW,\nNA,\nSW,\nNA,\nSW,1\n",
                 "f:2 and 4 more: column 'n': a cell such as 'NA' is read as missing" },
               { "r,d\nx,NA\ny,2021-06-25\n", NULL, "r,d\nx,\ny,2021-06-25\n", "read as missing" },
               { "r,n\nNA,1\n", "types: {r: text}", "r,n\nNA,1\n" },
               { "r,n,k\nunk,-99.0,1\nx,2,1\n", "missing: [unk, -99]", "r,n,k\n,,1\nx,2,1\n" });
}

TEST (leaves_only_the_stray_cell_to_be_mended)
{
  check_cases ({ "x;d\n41,5;25/06/2021\nNA;03/04/2021\n4l.5;31/06/2021\n1 234;NA\n", NULL,
                 "x,d\n41.5,2021-06-25\n,2021-04-03\n4l.5,31/06/2021\n1234,\n", "missing" },
               { "tag\n1.10\n0012\nA7\n", NULL, "tag\n1.10\n0012\nA7\n" });
  g_autoptr (Trial) trial = trial_stage ("selectivity", "with: {cv: 0.1}", "lengths",
                                         "age;length\n3;40,5\n4;N/A\n5;4l.5\n6;60\n", NULL);
  assert_failed (trial, "lengths.csv:4: column 'length': '4l.5' is not a number");
}

TEST (obeys_types_and_units)
{
  check_cases (
    { "a,b,c,d,e\n007,1.10,yes,20210625,12.0\n",
      "types: {A: integer, b: text, c: boolean, d: date, e: integer}",
      "a,b,c,d,e\n7,1.10,true,2021-06-25,12\n", "read as dates" },
    { "n,N\n01,02\n", "types: {n: integer}", "n,N\n1,02\n" },
    { "a\n1\n2.5\n", "types: {a: integer}", NULL, "f:3: column 'a': '2.5' is not a whole number" },
    { "a\n4l.5\n", "types: {a: number}", NULL, "f:2: column 'a': '4l.5' is not a number" },
    { "a\n2021-06-25 10:00\n", "types: {a: date}", NULL, "is not a date" },
    { "length\n1\n", "types: {lenght: text}", NULL,
      "`types` names 'lenght', which is no column of f; did you mean 'length'?" },
    { "a\n1\n", "units: {b: mm}", NULL, "`units` names 'b'" },
    { "a (cm)\n1\n", "units: {a: mm}", NULL, "the header has 'a' in cm, and `units` has it in mm" },
    { "a\n1\n", "sheet: x", NULL, "this is no workbook" },
    { "a\n1\n", "query: select 1", NULL, "this is no SQLite database" });
}

TEST (refuses_wrong_parameters_at_the_plan)
{
  static const char *const cases[][2] = {
    { "date_format: '%j'", "is no date format" },
    { "encoding: klingon", "is no encoding" },
    { "encoding: UTF-8//IGNORE", "is no encoding" },
    { "delimiter: ab", "one character" },
    { "header: 0", "on a line from 1" },
    { "timezone: Halifax", "is no time zone" },
    { "timezone: /etc/localtime", "is no time zone" },
    { "rename: {a: ''}", "cannot be empty" },
    { "record: HL, header: 2", "does not go with" },
    { "text: a", "either 'path' or 'text'" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = read_bytes ("a\n", 2, cases[i][0]);
    assert_refused (trial, cases[i][1]);
  }
}

TEST (reads_published_tables_back)
{
  static const char published[] =
    "text,x,n,t\n"
    "\" a, \"\"b\"\" \",0.30000000000000004,9007199254740991,2021-06-25T14:30:15.25Z\n"
    "\"two\nlines\",1e-07,-1,\n"
    "'quoted,-Inf,,0001-01-01T00:00:00Z\n"
    "'=1+1,1,1,\n"
    "NA,1.234,0,\n";
  check_cases ({ published, NULL, published },
               { "a\n\"\"\n1\n\"\"\n", NULL, "a\n\"\"\n1\n\"\"\n" });

  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "f", "'=a,b\n'-5a,''+1\n7,'-5\n");
  trial_run (trial, "fishway: 1\nstages:\n  f: {use: read, with: {path: f}}\n"
                    "  it:\n    use: sql\n    in: {f: f}\n    with:\n      query: |\n"
                    "        select typeof(\"=a\") as type, 'x' || \"=a\" || b as text from f\n");
  assert_table (trial, "type,text\ntext,x-5a'+1\ntext,x7'-5\n");
}

TEST (decides_over_all_the_files_of_a_glob)
{
  g_autoptr (Trial) trial =
    read_two ("tag,date,length (mm)\n1.10,03/04/2021,415.5\n",
              "LENGTH (CM);Date;tag;sex\n41,5;25/06/2021;A7;F\n", "locate: true");
  assert_table (trial, "tag,date,length,sex,.file,.line\n1.10,2021-04-03,415.5,,1.csv,2\nA7,2021-"
                       "06-25,415,F,2.csv,2\n");
  assert_done (trial, "converted from cm to mm", "1.csv: there is no column 'sex'");

  g_autoptr (Trial) offices =
    read_two ("d\n3/4/2021\n6/25/2021\n", "d\n3/4/2021\n25/6/2021\n", NULL);
  assert_table (offices, "d\n2021-03-04\n2021-06-25\n2021-04-03\n2021-06-25\n");
  g_autoptr (Trial) unlike = read_two ("a,x\nk,0.5\n", "a;x\nk;1,234\n", NULL);
  assert_failed (unlike, "2.csv:2: column 'x': '1,234' is ambiguous");
  g_autoptr (Trial) unitless = read_two ("x (mm)\n1\n", "x\n1\n", NULL);
  assert_failed (unitless, "2.csv:1: column 'x' is in no unit here, and in mm in 1.csv");
  g_autoptr (Trial) empty = read_two ("x\n1\n", "", NULL);
  assert_failed (empty, "2.csv:1: the file is empty");
}

TEST (lets_the_last_row_overturn_a_guess)
{
  g_autoptr (GString) file = g_string_new ("tag;date;x;n\n");
  for (int i = 0; i < 6000; i++)
    g_string_append (file, "1.10;3/4/2021;1,234;1\n");
  g_string_append (file, "A7;6/25/2021;2,5;0,5\n");
  g_autoptr (Trial) trial = read_bytes (file->str, file->len, NULL);
  assert_done (trial);
  g_assert_cmpuint (trial_count (trial, "it/table", "tag=1.10;date=2021-03-04;x=1.234;n=1"), ==,
                    6000);
  g_assert_cmpstr (column_types (trial), ==, "text date number number");
}
