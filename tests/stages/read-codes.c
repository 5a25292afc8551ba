/* What names and cells mean: renames, units, codes, plus groups and local times. */
#include "read.h"

#include "reader.h"

static void
ignore (G_GNUC_UNUSED Level level, G_GNUC_UNUSED const char *message, G_GNUC_UNUSED gpointer data)
{
}

/* Meanings are not published, so these tests call the reader itself. */
static FwTable *
read_text (const char *text, Options options)
{
  options.decimal = UNDECIDED;
  g_autoptr (GError) error = NULL;
  FwTable *table =
    read_inputs (&(Input){ "f", NULL, text, strlen (text) }, 1, &options, ignore, NULL, &error);
  g_assert_no_error (error);
  return table;
}

static void
assert_types (const char *file, const char *with, const char *types)
{
  g_autoptr (Trial) trial = read_bytes (file, strlen (file), with);
  assert_done (trial);
  g_assert_cmpstr (column_types (trial), ==, types);
}

TEST (renames_columns)
{
  check_cases (
    { "FL (mm),Sex\n410,f\n", "rename: {fl: length, Sex: s}, upper: [Sex]", "length,s\n410,F\n" },
    { "a,b\n01,02\n", "rename: {a: b, b: a}, types: {a: integer}", "b,a\n01,2\n" },
    { "a\nÉté\n\" ÉTÉ\"\n", "lower: a", "a\nété\nété\n" },
    { "a,b\n1,2\n", "rename: {a: b}", NULL, "`rename` gives two columns the name 'b'" },
    { "a\n1\n", "rename: {c: b}", NULL, "`rename` names 'c', which is no column" },
    { "a\nx\n", "lower: [c]", NULL, "`lower` names 'c'" },
    { "a\nx\n", "lower: [a], upper: [a]", NULL, "in both" },
    { "FL_cm\n1\n", "rename: {FL_cm: length_mm}", NULL, "in cm, and `rename` has it in mm" });
  assert_types ("FL (mm),W\n1,2\n",
                "rename: {FL (mm): length, W: w}, types: {FL: number}, units: {w: g}",
                "number:mm integer:g");

  const FwCell rename[] = { { "len (inches)", .text = "length" },
                            { "w_g", .text = "weight" },
                            { 0 } };
  g_autoptr (FwTable) table = read_text ("len (inches),w_g\n1,2\n", (Options){ .rename = rename });
  g_assert_null (fw_unit (table, "length"));
  g_assert_cmpstr (fw_column_meaning (fw_table_column (table, "length"), 0).unit, ==, "in");
  g_assert_cmpstr (fw_column_meaning (fw_table_column (table, "weight"), 0).suffix, ==, "g");
}

TEST (never_mixes_units)
{
  check_cases ({ "a (in)\n1\n", "units: {a: inches}", "a\n1\n" },
               { "length_m\n1\n", "units: {length_m: mm}", "length_m\n1\n" },
               { "a [cm]\n1\n", "units: {'a [cm]': mm}", NULL, "in cm, and `units` has it in mm" },
               { "w_g\n1\n", "units: {w_g: kg}", NULL, "in g, and `units` has it in kg" });
  assert_types ("length （mm）\n1\n", NULL, "integer:mm");
  static const char *const others[] = { "Length [cm]", "length_cm", "lengthCm",
                                        "length (centimetres)" };
  for (gsize i = 0; i < G_N_ELEMENTS (others); i++) {
    g_autofree char *second = g_strdup_printf ("%s\n52\n", others[i]);
    g_autoptr (Trial) trial = read_two ("length (mm)\n410\n", second, NULL);
    assert_done (trial, "warning", "are two columns");
    run_read (trial, "*.csv", trial_printf (trial, "rename: {'%s': length}", others[i]));
    assert_table (trial, "length\n410\n520\n");
    g_assert_cmpstr (column_types (trial), ==, "integer:mm");
  }
  g_autoptr (Trial) suffixes = read_two ("w_kg\n1\n", "w_g\n500\n", "rename: {w_kg: w, w_g: w}");
  assert_table (suffixes, "w\n1\n0.5\n");
  g_assert_cmpstr (column_types (suffixes), ==, "number:kg");
  g_autoptr (Trial) unitless = read_two ("FL_mm\n410\n", "length\n52\n", "rename: {FL_mm: length}");
  assert_failed (unitless, "2.csv:1: column 'length' is in no unit here, and in mm");
}

TEST (keeps_codes_as_typed)
{
  static const char areas[] = "area\n27.1\n27.10\n3\n",
                    pits[] = "a\n900.226000123450\n982.000123456789\n";
  check_cases (
    { areas, NULL, areas, "f:3: column 'area' has both 27.1 and 27.10" },
    { areas, "types: {area: number}", "area\n27.1\n27.1\n3\n" },
    { "a;n\n27,1;1\n27,10;1\n", NULL, "a,n\n27.1,1\n27.10,1\n", "stays as typed" },
    { "a\n27.10\n27.2\n", NULL, "a\n27.1\n27.2\n" },
    { "a (cm)\n12.5\n12.50\n", NULL, "a\n12.5\n12.5\n" }, { pits, NULL, pits, "PIT codes" },
    { "a\n900226000123450\n", NULL, "a\n900226000123450\n" },
    { "a\n9.00226E+14\n", NULL, "a\n900226000000000\n", WARNS ("f:2: column 'a': '9.00226E+14'") },
    { "TagID\nA7\n1.2E+11\n", "types: {TagID: text}", "TagID\nA7\n1.2E+11\n",
      WARNS ("f:3: column 'TagID'") },
    { "eggs\n1.23457E+12\n", NULL, "eggs\n1234570000000\n" });
  assert_types ("mean\n412.123456789012\n950.987654321098\n", NULL, "number");
  g_autoptr (FwTable) typed = read_text (areas, (Options){ 0 }),
                      coded = read_text (pits, (Options){ 0 });
  g_assert_cmpfloat (fw_number (typed, "area", 1), ==, 27.1);
  g_assert_null (fw_numbers (coded, "a"));
  g_autoptr (Trial) files = read_two ("year,area\n2020,27.1\n", "year,area\n2020.0,27.10\n", NULL);
  assert_table (files, "year,area\n2020,27.1\n2020,27.10\n");
}

/* `marks` has + for each plus group and . for each true age; NULL if the column is text. */
static void
assert_plus (const char *text, FwType declared, const char *marks)
{
  g_autoptr (FwTable) table = read_text (
    text, (Options){ .types = (FwCell[]){ { declared ? "age" : NULL, declared }, { 0 } } });
  const FwColumn *ages = fw_table_column (table, "age");
  g_assert_cmpint (fw_column_type (ages), ==, marks ? FW_INTEGER : FW_TEXT);
  for (gsize row = 0; marks && marks[row]; row++)
    g_assert_cmpint (fw_column_meaning (ages, row).plus, ==, marks[row] == '+');
}

TEST (tells_plus_groups_from_age_classes)
{
  check_cases (
    { "age\n9\nNA\n10+\n", NULL, "age\n9\n\"\"\n10\n", "f:4: column 'age': 10+ is a plus group" },
    { "age\n0+\n1+\n", NULL, "age\n0+\n1+\n", "looks like an age class" },
    { "age\n0+\n1+\n", "types: {age: integer}", "age\n0\n1\n", "not as a plus group" });
  assert_plus ("age\n10+\n3\n10 +\n9\n", 0, "+.+.");
  assert_plus ("age\n1\n2\n3+\n1\n2\n3\n4+\n", 0, "..+...+");
  assert_plus ("river,age\nA,1\nB,1\nA,2+\nB,2\nB,3+\n", 0, "..+.+");
  assert_plus ("age\n1\n2+\n3\n", 0, NULL);
  assert_plus ("age\n1\n1+\n2\n2+\n", 0, NULL);
  assert_plus ("age\n1\n2+\n3\n", FW_INTEGER, ".+.");
  assert_plus ("age\n1+\n2+\n", FW_INTEGER, "..");
  assert_plus ("age\n9\n10+\n", FW_TEXT, NULL);
}

TEST (converts_local_times)
{
  static const char halifax[] = "timezone: America/Halifax";
  check_cases (
    { "t\n2022-06-03 10:00\n2022-12-03 10:00\n2022-12-03\n2022-12-03T10:00Z\n2022-12-03 "
      "10:00+01:00\n",
      halifax,
      "t\n2022-06-03T13:00:00Z\n2022-12-03T14:00:00Z\n2022-12-03T04:00:00Z\n2022-12-03T10:00:"
      "00Z\n2022-12-03T09:00:00Z\n" },
    { "t\n2022-03-13 01:59\n2022-03-13 03:00\n2022-11-06 00:59\n2022-11-06 02:00\n", halifax,
      "t\n2022-03-13T05:59:00Z\n2022-03-13T06:00:00Z\n2022-11-06T03:59:00Z\n2022-11-06T06:00:"
      "00Z\n" },
    { "t\n25-Jun-2021 2:30 PM\n", "timezone: UTC-4", "t\n2021-06-25T18:30:00Z\n", "dates" },
    { "d\n2022-06-03\n", halifax, "d\n2022-06-03\n" },
    { "t (UTC)\n2022-06-03 10:00\n", halifax, "t (UTC)\n2022-06-03T10:00:00Z\n" },
    { "t GMT-03:30\n2022-06-03 10:00\n", halifax, "t GMT-03:30\n2022-06-03T13:30:00Z\n",
      "converted from" },
    { "t (ADT)\n2022-06-03 10:00\n", NULL, "t (ADT)\n2022-06-03T10:00:00Z\n",
      "its name says otherwise" },
    { "t\n2022-11-06 01:30\n", halifax, "t\n2022-11-06T04:30:00Z\n",
      WARNS ("f:2: column 't': clocks in") },
    { "t\n2022-03-13 02:30\n", halifax, NULL,
      "f:2: column 't': clocks in America/Halifax skipped" });
}

TEST (reads_serial_dates_and_doubts_swapped_ones)
{
  check_cases (
    { "d\n44372\n2021-06-26\n", "types: {d: date}", "d\n2021-06-25\n2021-06-26\n",
      "days from 1900" },
    { "d\n44372.604167\n", "types: {d: datetime}", "d\n2021-06-25T14:30:00Z\n", "days from 1900" },
    { "d\n2021\n", "types: {d: date}", NULL, "'2021' is not a date" },
    { "d\n2021-11-06\n13/06/2021\n", NULL, "d\n2021-11-06\n2021-06-13\n",
      WARNS ("f:2: column 'd': a spreadsheet may") },
    { "d\n2021-11-06\n2021-06-20\n13/06/2021\n", NULL, "d\n2021-11-06\n2021-06-20\n2021-06-13\n",
      "day first" });
}
