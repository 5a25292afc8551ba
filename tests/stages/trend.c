/* The reference values are those of R 4's lm, and its loess with a direct surface and exact
 * statistics. */
#include "trial.h"

static const char series[] =
  "year,value (t)\n2016,39\n2001,12\n2002,15\n2003,11\n2004,19\n2005,22\n2006,18\n"
  "2008,\n2010,30\n2011,27\n2012,35\n2013,31\n2015,44\n2017,\n";

static Trial *
trend (const char *keys, const char *table)
{
  return trial_stage ("trend", keys, "series", table, NULL);
}

static double
of (Trial *trial, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "quantity=%s", quantity),
                       column);
}

TEST (gives_the_slopes_of_lm)
{
  g_autoptr (Trial) trial = trend ("", series);
  assert_done (trial, "skipped 2 rows");
  assert_near (of (trial, "n", "estimate"), 12, 0);
  assert_close (trial_estimate (trial, "quantity=slope;unit=t/year"), 1.95801526718, 1e-9);
  assert_close (of (trial, "slope", "sd"), 0.188298235506, 1e-9);
  assert_close (of (trial, "slope", "lower"), 1.61673203583, 1e-9);
  assert_close (of (trial, "p_value", "estimate"), 1.10979253837e-06, 1e-8);
  assert_close (of (trial, "annual_change", "estimate"), 8.57239480655, 1e-9);
  assert_close (of (trial, "annual_change", "lower"), 6.83486499346, 1e-9);
  assert_close (of (trial, "annual_change", "upper"), 10.33818327708, 1e-9);
  assert_close (of (trial, "annual_change_p_value", "estimate"), 3.26373277366e-06, 1e-8);
  g_assert_cmpuint (trial_count (trial, "it/estimates", ""), ==, 5);
}

TEST (gives_the_curve_of_loess_also_in_a_gap)
{
  static const char *const years[] = { "year=2001;value=12",
                                       "year=2008;value=", "year=2016;value=39" };
  static const struct {
    const char *keys;
    double fitted[3], upper[3];
  } cases[] = {
    { "",
      { 11.8509980368, 23.960999028, 41.623423772 },
      { 17.6495673761, 29.6464725701, 47.4405323036 } },
    { "with: {span: 0.5, degree: 1}",
      { 11.7839489376, 24.1119309318, 41.8259763432 },
      { 18.0284885406, 28.5196866881, 47.9839004945 } },
    { "with: {span: 1.5}",
      { 12.0223127287, 24.1363424879, 41.6144708269 },
      { 16.6225864077, 27.5147220058, 46.5423761433 } },
    { "with: {span: 0.42}",
      { 12.6541550183, 23.6, 39.9998638307 },
      { 23.7401220043, 39.4018196061, 50.9392105595 } },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = trend (cases[i].keys, series);
    assert_done (trial);
    g_assert_cmpuint (trial_count (trial, "it/smooth", ""), ==, 16);
    for (gsize j = 0; j < G_N_ELEMENTS (years); j++) {
      assert_close (trial_number (trial, "it/smooth", years[j], "fitted"), cases[i].fitted[j],
                    1e-9);
      assert_close (trial_number (trial, "it/smooth", years[j], "upper"), cases[i].upper[j], 1e-8);
      assert_close (trial_number (trial, "it/smooth", years[j], "lower"),
                    2 * cases[i].fitted[j] - cases[i].upper[j], 1e-7);
    }
  }
}

TEST (follows_a_parabola_across_a_gap_of_centuries)
{
  g_autoptr (GString) table = g_string_new ("year,value\n");
  for (int i = 0; i < 20; i++) {
    const int year = i < 10 ? 1000 + i : 1990 + i;
    g_string_append_printf (table, "%d,%d\n", year, year * year);
  }
  g_autoptr (Trial) trial = trend ("with: {span: 0.3}", table->str);
  assert_done (trial);
  for (int year = 1000; year < 2010; year += 101)
    assert_close (
      trial_number (trial, "it/smooth", trial_printf (trial, "year=%d", year), "fitted"),
      year * year, 1e-7);
}

TEST (compares_two_periods_within_the_years)
{
  g_autoptr (Trial) trial =
    trend ("with: {years: [2002, 2015], baseline: [1990, 2003], recent: [2013, 2020]}", series);
  assert_done (trial);
  assert_near (of (trial, "n", "estimate"), 10, 0);
  assert_near (of (trial, "baseline_mean", "estimate"), 13, 0);
  assert_near (of (trial, "recent_mean", "estimate"), 37.5, 0);
  assert_close (of (trial, "percent_change", "estimate"), 100 * 24.5 / 13, 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/smooth", ""), ==, 14);
}

TEST (says_why_an_estimate_is_missing)
{
  static const char zero[] = "year,value\n1,0\n2,3\n3,5\n";
  static const struct {
    const char *keys, *series, *missing, *message;
  } cases[] = {
    { "", "year,value\n", "slope", "3 or more years with a value, and the series has 0" },
    { "", "year,value\n1,5\n2,6\n3,\n", "annual_change", "the series has 2" },
    { "with: {years: [1900, 1950]}", series, "slope", "the series has 0" },
    { "", zero, "annual_change_p_value",
      "needs positive values, and that of 1 is 0 (series.csv:2)" },
    { "", "year,value\n1,0.1\n2,0.1\n4,0.1\n", "p_value", "the values are constant" },
    { "with: {baseline: [1, 1], recent: [3, 3]}", zero, "percent_change",
      "the baseline mean is 0" },
    { "with: {baseline: [2, 2], recent: [7, 9]}", zero, "percent_change",
      "recent_mean is missing: there is no value from 7 to 9" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = trend (cases[i].keys, cases[i].series);
    assert_done (trial, cases[i].message);
    g_assert_true (isnan (of (trial, cases[i].missing, "estimate")));
  }
}

TEST (says_why_there_is_no_curve)
{
  g_autoptr (Trial) narrow = trend ("with: {span: 0.4}", series);
  assert_done (narrow, "warning", "takes in 4 of the 12 years, and a `degree` of 2 needs 5");
  g_assert_cmpuint (trial_count (narrow, "it/smooth", ""), ==, 0);

  g_autofree char *slip = g_strconcat (series, "20180601,50\n", NULL);
  g_autoptr (Trial) long_run = trend ("", slip);
  assert_done (long_run, "warning", "from 2001 to 20180601", "mistyped");
  g_assert_cmpuint (trial_count (long_run, "it/smooth", ""), ==, 0);
}

TEST (refuses_bad_input)
{
  static const Fault faults[] = {
    { "", "year,value\n1,5\n1,6\n", 1, "name their keys in `by`" },
    { "", "year,value\n1.5,5\n", 1, "series.csv:2: column 'year'" },
    { "with: {baseline: [1, 2]}", series, 2, "both or neither" },
    { "with: {recent: [1, 2]}", series, 2, "both or neither" },
    { "with: {span: 0}", series, 2, "'span' must be above 0" },
    { "with: {degree: 3}", series, 2, "'degree' must be" },
  };
  assert_faults ("trend", "series", faults);
}

/* Local parabolas reproduce a parabola. */
TEST (gives_the_curve_between_the_years)
{
  g_autoptr (Trial) trial =
    trend ("publish: [smooth, curve], with: {span: 1}",
           "year,value\n2001,1\n2002,4\n2003,9\n2004,16\n2005,25\n2006,36\n");
  g_assert_cmpuint (trial_count (trial, "it/smooth", ""), ==, 6);
  g_assert_cmpuint (trial_count (trial, "it/curve", ""), ==, 101);
  assert_close (trial_number (trial, "it/curve", "year=2003.5", "fitted"), 12.25, 1e-9);
}
