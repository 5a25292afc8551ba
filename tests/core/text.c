/* Values as text and back, and units. */
#include "trial.h"

#include <fishway/text.h>
#include <string.h>

TEST (numbers_are_written_short)
{
  static const struct {
    double value;
    const char *text;
  } cases[] = { { 0.1, "0.1" },
                { 0.1 + 0.2, "0.30000000000000004" },
                { -1234.5, "-1234.5" },
                { 1e5, "100000" },
                { 3.34e-5, "0.0000334" },
                { 1e-7, "1e-07" },
                { 1e22, "1e+22" },
                { 1 / 3.0, "0.3333333333333333" },
                { -0.0, "0" },
                { NAN, "" },
                { -HUGE_VAL, "-Inf" } };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const FwFormatted got = fw_format (FW_NUMBER, cases[i].value);
    g_assert_cmpstr (got.text, ==, cases[i].text);
  }
}

TEST (numbers_are_rounded_for_sentences)
{
  const FwFormatted large = fw_format_rounded (-1234567, 3),
                    small = fw_format_rounded (0.0123456, 2);
  g_assert_cmpstr (large.text, ==, "-1,230,000");
  g_assert_cmpstr (small.text, ==, "0.012");
}

static int
significant_digits (const char *text)
{
  int digits = 0, zeros = 0;
  for (const char *c = text + strspn (text, "-0."); *c && *c != 'e'; c++) {
    digits += *c != '.';
    zeros = *c == '0' ? zeros + 1 : *c == '.' ? zeros : 0;
  }
  return digits - zeros;
}

TEST (every_number_reads_back_exactly_and_no_shorter_text_would)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (5);
  for (int i = 0; i < 30000; i++) {
    char text[40];
    g_snprintf (text, sizeof text, "%.*e", g_rand_int_range (random, 0, 18),
                g_rand_double_range (random, -1, 1)
                  * pow (10, g_rand_int_range (random, i % 9 ? -8 : -300, i % 9 ? 18 : 300)));
    const double value =
      i < 2000 ? nextafter (i % 2 ? pow (10, i / 6 % 22 - 6) : ldexp (1, i / 6 % 80 - 20),
                            (double[]){ 0, HUGE_VAL, 0 }[i % 3])
               : g_ascii_strtod (text, NULL);
    const FwFormatted written = fw_format (FW_NUMBER, value);
    double parsed = 0;
    g_assert_true (fw_parse (FW_NUMBER, written.text, &parsed));
    g_assert_cmpfloat (parsed, ==, value);
    g_assert_cmpfloat (g_ascii_strtod (written.text, NULL), ==, value);

    const int digits = significant_digits (written.text);
    g_snprintf (text, sizeof text, "%.*e", MAX (digits - 2, 0), value);
    g_assert_true (digits == 1 || g_ascii_strtod (text, NULL) != value);
  }
}

TEST (only_whole_decimal_texts_are_numbers)
{
  double value = 0;
  for (const char *const *text =
         FW_NAMES ("", "nan", "inf", "0x1A", "1e999", "1,5", " 1", "1 ", "1e", ".", "-", "4l.5");
       *text; text++)
    g_assert_false (fw_parse (FW_NUMBER, *text, &value));
  g_assert_false (fw_parse (FW_INTEGER, "1.5", &value));
  g_assert_false (fw_parse (FW_INTEGER, "9007199254740993", &value));
  g_assert_true (fw_parse (FW_INTEGER, "1e3", &value) && value == 1000);
  g_assert_false (fw_parse (FW_BOOLEAN, "no", &value));
}

TEST (times_are_iso_8601_in_utc)
{
  static const char *const cases[][2] = {
    { "2016-05-21 14:03", "2016-05-21T14:03:00Z" },
    { "2016-05-21T23:30:05.250-03:30", "2016-05-22T03:00:05.25Z" },
    { "1969-12-31T23:59:59Z", "1969-12-31T23:59:59Z" },
    { "2020-02-29", "2020-02-29T00:00:00Z" },
  };
  double value = 0;
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_assert_true (fw_parse (FW_DATETIME, cases[i][0], &value));
    const FwFormatted got = fw_format (FW_DATETIME, value);
    g_assert_cmpstr (got.text, ==, cases[i][1]);
  }
  g_assert_true (fw_parse (FW_DATE, "2019-04-03", &value) && value == 17989);
  for (const char *const *text = FW_NAMES ("2019-02-29", "2019-13-01", "2019-4-3",
                                           "2019-04-03T24:00", "2019-04-03T", "03/04/2019");
       *text; text++)
    g_assert_false (fw_parse (FW_DATETIME, *text, &value));
}

TEST (units_convert_within_a_dimension)
{
  g_assert_cmpfloat (fw_unit_convert (290, "mm", "cm"), ==, 29);
  assert_close (fw_unit_convert (10, "in", "cm"), 25.4, 1e-15);
  assert_close (fw_unit_convert (1, "lb", "kg"), 0.45359237, 1e-15);
  g_assert_false (fw_unit_converts ("kg", "cm") || fw_unit_converts (NULL, "cm")
                  || fw_unit_known ("UTC"));
}

TEST (long_decimals_are_rounded_as_the_c_library_does)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (int i = 0; i < 200000; i++) {
    g_autoptr (GString) text = g_string_new (i % 2 ? "-" : "");
    const int zeros = i % 3 ? 0 : g_rand_int_range (random, 1, 14);
    const int digits = zeros + g_rand_int_range (random, 15, 22);
    for (int k = 0; k < digits; k++)
      g_string_append_c (text, (char) ('0' + (k < zeros ? 0 : g_rand_int_range (random, 0, 10))));
    g_string_insert_c (text, i % 2 + g_rand_int_range (random, 0, digits + 1), '.');
    /* Halfway between two doubles, or just to one side of that. */
    if (i % 5 == 0)
      g_string_printf (text, "45035996%08d.%d", 27370496 + i / 5, 499 + i % 3);
    double value = 0;
    g_assert_true (fw_parse (FW_NUMBER, text->str, &value));
    g_assert_cmpfloat (value, ==, g_ascii_strtod (text->str, NULL));
  }
}

TEST (days_are_counted_as_glib_does)
{
  for (int year = 1; year <= 9999; year += year < 1890 || year > 2110 ? 11 : 1)
    for (int month = 1; month <= 12; month++)
      for (int day = 1; day <= 32; day++) {
        GDate date = { 0 };
        if (g_date_valid_dmy (day, month, year))
          g_date_set_dmy (&date, day, month, year);
        const double days = fw_date_from_ymd (year, month, day);
        g_assert_true (g_date_valid (&date) ? days == g_date_get_julian (&date) - 719163.0
                                            : isnan (days));
      }
}
