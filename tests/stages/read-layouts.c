/* What stands around a table, and text that is not delimited. */
#include "read.h"

#define FISH "site,age,n\nA,3,410\nB,4,520\n"
static const char fish[] = FISH;
/* Read as it stands, without a word. */
#define UNCHANGED(file)                                                                            \
  {                                                                                                \
    file, NULL, file                                                                               \
  }

TEST (skips_titles_comments_and_forms)
{
  check_cases (
    { "# Survey, 2021, river\n# crew: AB, CD\n" FISH, NULL, fish, "taken to be line 3" },
    { "#a,b,c,d\n#5\" mesh\n" FISH, NULL, fish, "line 3" },
    { "# a, b\n# c, d\n# e, f\n# g, h\nsite;age;n\nA;3;410\nB;4;520\n", NULL, fish, "line 5" },
    { "# Tags\n# of 2021\ntag\nA\nB\n", NULL, "tag\nA\nB\n", "line 3" },
    { "Bass, by site, Gulf\n" FISH, NULL, fish, "line 2" },
    { "Bass, by site, Gulf, Canada\n" FISH, NULL, fish, "line 2" },
    { "Project,Bass\nCrew,AB\nYear,2021\n" FISH, NULL, fish, "line 4" },
    { "Project:,Bass\nYear:,2021\nsite,n\nA,3\n", NULL, "site,n\nA,3\n", "line 3" },
    { "Table 1. Landings,1990-1993\nyear,t\n1990,3\n", NULL, "year,t\n1990,3\n", "line 2" },
    { "Project,Bass\nDate,2021-06-01\n\nsite,n\nA,3\n", NULL, "site,n\nA,3\n", "line 4" },
    { "Catch at age\n\n,1,2\n1990,10,20\n", NULL, "column_1,1,2\n1990,10,20\n", "line 3" },
    UNCHANGED ("#,site,n\nA1,B,lost\nA2,C,3\n"), UNCHANGED ("# fish,n\n3,4\n"),
    UNCHANGED ("site,n\nA,lost\nB,3\n"), UNCHANGED ("site,2019\ncod,closed\nhake,4\n"));
  g_autoptr (GString) comments = g_string_new (NULL);
  for (int i = 0; i < 200; i++)
    g_string_append (comments, "# a remark; or two\n");
  check_cases ({ g_string_append (comments, FISH)->str, NULL, fish, "line 201" });
}

TEST (doubts_a_header_that_looks_like_data)
{
  static const char tags[] = "3DD.003BC1F2E0\n3DD.00AA0000A2\n", rows[] = "A,3,410\nB,4,520\n";
  check_cases ({ tags, NULL, tags, WARNS ("f:1: the header, from '3DD.003BC1F2E0'") },
               { rows, NULL, rows, WARNS ("f:1: the header, from 'A'") },
               { rows, "header: 1", rows },
               { rows, "header: none", "column_1,column_2,column_3\nA,3,410\nB,4,520\n" },
               { rows, "header: none, rename: {column_1: site, column_2: age, column_3: n}", fish },
               UNCHANGED ("River,2019,2021\nNashwaak,1900,2020\n"),
               UNCHANGED ("Site,10,20,30\nA,12,22,31\n"), UNCHANGED ("site,y2019\nA,3\n"));
}

TEST (takes_units_and_translations_from_under_the_header)
{
  static const char file[] =
    "sex,age,length,temp,n,time\n-,years,(mm),°C,count,UTC-03:00\nm,1,212,9.5,1,2021-06-25 10:00\n";
  g_autoptr (Trial) trial = read_bytes (file, strlen (file), NULL);
  assert_table (trial, "sex,age,length,temp,n,time\nm,1,212,9.5,1,2021-06-25T13:00:00Z\n");
  assert_contains (column_types (trial), "text integer:years integer:mm number");
  assert_contains (trial_read (trial, "out/datapackage.json"), "°C");
  check_cases (
    { "site,age,n\nlieu,âge,nombre\nA,3,410\nB,4,520\n", NULL, fish,
      "f:2: the row under the header" },
    { "year,n\nannée,prises\n-,t\n1990,3\n", NULL, "year,n\n1990,3\n", "f:3: the row under" },
    { "site,age,n\nsitio,edad,peces\nA,3,410\nB,4,520\n", NULL, fish,
      WARNS ("f:2: the row under") },
    { "a,n\n-,-\n1,2\n", NULL, "a,n\n1,2\n", "f:2: the row of dashes" },
    { "river,site\nrivière,site\nA,b\n", NULL, "river,site\nA,b\n", "translation" },
    { "a (cm)\nmm\n1\n", NULL, NULL,
      "the header has 'a' in cm, and the row under it has it in mm" },
    UNCHANGED ("site,age,n\nA,lost,lost\nB,3,4\n"), UNCHANGED ("site,age,n\nA,<1,many\nB,3,4\n"),
    UNCHANGED ("sex,n\nm,\nf,3\n"), UNCHANGED ("site,a,n\nA,lost,dead\nA,3,4\n"));
}

TEST (leaves_out_a_last_total)
{
  check_cases (
    { FISH "Total,,930\n", NULL, fish, "f:4: the table ends above 'Total'" },
    { FISH "\nTOTAL:,7,930\nMean,3.5,465\nSD,0.7,78\n\n\nSource: crews\n", NULL, fish, "'TOTAL:'" },
    { FISH "Moyenne,4,465\n", NULL, fish, "'Moyenne'" },
    { "year,n\n1990,1\n1991,5\nMean 1986-1990,9\n", NULL, "year,n\n1990,1\n1991,5\n",
      "ends above" },
    { "a;n\nx;0,5\ny;1,25\nTotal;1,75\n", NULL, "a,n\nx,0.5\ny,1.25\n", "ends above" },
    { FISH "Total,,900\n", NULL, fish, WARNS ("f:4: the table ends above 'Total'") },
    { FISH "Total,,900\n", "totals: skip", fish, "ends above" },
    { FISH "Total,,930\n", "totals: keep", FISH "Total,,930\n" },
    UNCHANGED (FISH "Total,7,930\nC,5,1\n"),
    UNCHANGED ("kind,n\ncount,900\nremoved,80\ntotal,1500\n"),
    UNCHANGED ("season,n\nWin,1\nSpr,2\nSum,4\n"), UNCHANGED ("river,n\nA,4\nB,6\nMean Creek,5\n"),
    UNCHANGED ("statistic,n\nMean,4\nSD,1\n"));
}

TEST (keeps_repeated_names_remarks_and_inch_marks)
{
  check_cases (
    { "a,a,a_2,a\n1,2,3,4\n", NULL, "a,a_3,a_2,a_4\n1,2,3,4\n",
      WARNS ("f:1: the header repeats 'a'") },
    { "a,a\n1,2\n", "rename: {a_2: b}", "a,b\n1,2\n" },
    { "a,n,,\nx,1,,\ny,2,,late\n", NULL, "a,n,column_4\nx,1,\ny,2,late\n",
      WARNS ("f: a column with") },
    { "a,n\nx,1\ny,2,late\n", "rename: {column_3: remark}", "a,n,remark\nx,1,\ny,2,late\n" },
    { "n,sex\n41,M\n41,5,F\n", NULL, NULL, "f:3: the row is longer" },
    { "a;b\n5\" mesh;2\" x 4\"\n", NULL, "a,b\n\"5\"\" mesh\",\"2\"\" x 4\"\"\"\n", "semicolons" },
    { "a,\"b;c\"\n1,\"x;y\"\n", NULL, "a,b;c\n1,x;y\n" });
}

TEST (reads_columns_aligned_with_spaces)
{
  static const char named[] = "column_1,site,n\n1,Big Sevogle,3\n2,,4\n";
  check_cases (
    { "site  age    n\n   A    3  410\n   B    4  520\n", NULL, fish, "separated by spaces" },
    { "Bass of the Gulf, 2021\n\nsite age n\nA 3 410\nB 4 520\n", NULL, fish, "line 3" },
    { "river name   length (mm)\nBig Sevogle  41,5\nTobique      42\n", NULL,
      "river name,length\nBig Sevogle,41.5\nTobique,42\n", "spaces" },
    { "\"site\" \"n\"\n\"1\" \"Big Sevogle\" 3\n\"2\" \"\" 4\n", NULL, named, "row name" },
    { "\"site\"\t\"n\"\n\"1\"\t\"Big Sevogle\"\t3\n\"2\"\t\t4\n", NULL, named, "row name" },
    { "       1  2\n1990  10 20\n", NULL, "column_1,1,2\n1990,10,20\n", "row name" },
    { "a  b  c\n1  2  3\n4     6\n7  8  9\n", NULL, NULL, "f:3: the row has 2 cells" },
    { "\"t\" \"n\"\n\"1\" 2021-06-25 10:00:00 3\n", NULL,
      "column_1,t,n\n1,2021-06-25T10:00:00Z,3\n", "row name" },
    { "d t n\n2021-06-25 10:00 3\n", NULL, "d,t,n\n2021-06-25,10:00,3\n", "spaces" },
    { "a b\nx y\n", "delimiter: spaces", "a,b\nx,y\n" },
    { "1 2\n3 4\n", "header: none", "column_1,column_2\n1,2\n3,4\n", "spaces" },
    { "release date\n25 June 2021\n", NULL, "release date\n2021-06-25\n", "dates" },
    { "total catch\n1 234\n12 500\n", NULL, "total catch\n1234\n12500\n", "thousands" },
    UNCHANGED ("river name\nBig Sevogle\nLittle Southwest\n"),
    UNCHANGED ("holding pool\nPool 1\nPool 2\n"), UNCHANGED ("remarks\nall is well\nsaw 3 fish\n"),
    UNCHANGED ("mesh size\n5 inch mesh\n6 inch mesh\n"));
}

#define LOWESTOFT "Catch, thousands\n1 2\n1990 1991\n0 1\n"

TEST (reads_lowestoft_matrices)
{
  check_cases (
    { LOWESTOFT "1\n10\t20.50\n11\n20.5\n", NULL,
      "year,age,value\n1990,0,10\n1990,1,20.5\n1991,0,11\n1991,1,20.5\n", "Lowestoft" },
    { LOWESTOFT "2\n1, 2\n", NULL, "year,age,value\n1990,0,1\n1990,1,2\n1991,0,1\n1991,1,2\n",
      "Lowestoft" },
    { LOWESTOFT "3\n7\n", NULL, "year,age,value\n1990,0,7\n1990,1,7\n1991,0,7\n1991,1,7\n",
      "Lowestoft" },
    { LOWESTOFT "5\n7\n8\n", NULL, "year,age,value\n1990,,7\n1991,,8\n", "`age` is missing" },
    { LOWESTOFT "5\n7\n8\n9\n", NULL, "year,age,value\n1990,,7\n1991,,8\n",
      WARNS ("f:8: a row of values") },
    { LOWESTOFT "1\n10\n11 21\n", NULL, NULL, "f:6: year 1990 has 1 values" },
    { LOWESTOFT "1\n10 20\n", NULL, NULL, "ends before year 1991" },
    { LOWESTOFT "1\n10 2O\n11 21\n", NULL, NULL, "f:6: '2O' is not a number" },
    { "Surveys\n101\nSpring\n1990 1991\n", NULL, NULL, "tuning fleets" });
}

TEST (picks_one_kind_of_record)
{
  static const char datras[] =
    "RecordType,Haul,Depth\nHH,1,-9\nRecordType,Length\nHL,250\nHL,260\n";
  static const char fathom[] =
    "VEMCO DATA LOG,2.0.0,x\nRECORD TYPE,FIELD,FIELD\nDET_DESC,ID,Time Offset (h)\n"
    "DET_SENS_DESC,ID\nTEMP_DESC,C\nDET,7,0\nTEMP,8.5\nDET,8,-4\n";
  check_cases (
    { datras, NULL, NULL, "set `record` to one of those in the file: HH, HL" },
    { datras, "record: hl, locate: true", "RecordType,Length,.file,.line\nHL,250,f,4\nHL,260,f,5\n",
      "1 of HH" },
    { datras, "record: HH", "RecordType,Haul,Depth\nHH,1,-9\n", WARNS ("f:2: -9 is read") },
    { datras, "record: HH, missing: -9", "RecordType,Haul,Depth\nHH,1,\n", "2 of HL" },
    { datras, "record: CA", NULL, "no records 'CA'; the file has: HH, HL" },
    { fathom, NULL, NULL, "DET, TEMP" },
    { fathom, "record: TEMP", "TEMP_DESC,C\nTEMP,8.5\n", "2 of DET" },
    { fathom, "record: DET", "DET_DESC,ID,Time Offset (h)\nDET,7,0\nDET,8,-4\n",
      WARNS ("f:8: 'Time Offset") },
    { fathom, "record: DET_SENS", "DET_SENS_DESC,ID\n", "left out" },
    { fish, "record: HL", NULL, "no kinds of record" }, UNCHANGED ("RecordType,n\nHH,1\nHL,2\n"));
}
