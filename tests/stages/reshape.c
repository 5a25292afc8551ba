#include "trial.h"

#define assert_table(trial, rows) g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, rows)

static const char wide[] = "year,age_3,age_10\n2020,120,4.5\n2021,98,\n";
static const char long_form[] = "year,age,n\n2020,3,120\n2020,10,4.5\n2021,3,98\n2021,10,\n";

TEST (goes_long_and_back)
{
  g_autoptr (Trial) there =
    trial_stage ("reshape", "with: {to: long, keep: year, names: age, values: n, prefix: age_}",
                 "table", wide, NULL);
  assert_table (there, long_form);
  g_autoptr (Trial) back = trial_stage (
    "reshape", "with: {to: wide, names: age, values: n, prefix: age_}", "table", long_form, NULL);
  assert_table (back, wide);
}

TEST (gathers_each_variable_of_a_table_of_draws)
{
  static const char draws[] =
    ".draw,r,b[1],b[2],bb[1],f[2],f[1]\n1,0.3,10,20,7,0.2,0.1\n2,0.4,30,40,7,0.4,0.3\n";
  g_autoptr (Trial) trial = trial_stage (
    "reshape", "with: {to: long, keep: .draw, variables: [b, f], names: t}", "table", draws, NULL);
  assert_table (trial, ".draw,t,b,f\n1,1,10,0.1\n1,2,20,0.2\n2,1,30,0.3\n2,2,40,0.4\n");
  const Fault faults[] = {
    { "with: {to: long, keep: .draw, variables: [b, bb]}", draws, 1, "different subscripts" },
    { "with: {to: long, keep: .draw, variables: r}", draws, 1, "no column such as 'r[1]'" },
    { "with: {to: long, keep: .draw, variables: [b, r]}", draws, 1, "no column such as 'r[1]'" },
    { "with: {to: long, variables: b}", draws, 2, "the columns to 'keep'" },
    { "with: {to: long, keep: r, variables: b, names: r}", draws, 2, "may be the same" },
    { "with: {to: long, keep: r, variables: b, values: x}", draws, 2, "'values' does not apply" },
  };
  assert_faults ("reshape", "table", faults);
}

TEST (gathers_in_one_unit)
{
  g_autoptr (Trial) trial = trial_stage ("reshape", "with: {to: long, columns: [fork, total]}",
                                         "table", "id,fork (cm),total (mm)\n1,40,425\n", NULL);
  assert_table (trial, "id,name,value\n1,fork,40\n1,total,42.5\n");
}

TEST (keeps_a_plus_group_and_headers_that_spell_one_number)
{
  g_autoptr (Trial) plus = trial_new ();
  trial_run (plus,
             "fishway: 1\nstages:\n  t: {use: read, with: {text: \"year,a9,a10+\\n2020,5,7\"}}\n"
             "  long: {use: reshape, in: t, with: {to: long, keep: year, prefix: a}}\n"
             "  it: {use: reshape, in: long, with: {to: wide, prefix: a}}\n");
  assert_table (plus, "year,a9,a10+\n2020,5,7\n");
  g_autoptr (Trial) areas = trial_stage ("reshape", "with: {to: long, keep: year, prefix: a}",
                                         "table", "year,a27.1,a27.10\n2020,5,7\n", NULL);
  assert_table (areas, "year,name,value\n2020,27.1,5\n2020,27.10,7\n");
}

TEST (fills_only_the_cells_that_have_no_row)
{
  g_autoptr (Trial) trial = trial_stage ("reshape", "with: {to: wide, fill: 0}", "table",
                                         "id,name,value\n1,a,\n2,b,5\n", NULL);
  assert_table (trial, "id,a,b\n1,,0\n2,0,5\n");
}

TEST (refuses_bad_input)
{
  static const struct {
    const char *with, *table;
    int status;
    const char *message;
  } cases[] = {
    { "to: wide", "id,name,value\n1,a,1\n1,a,2\n", 1,
      "table.csv:3: id 1, name a is repeated, first at table.csv:2" },
    { "to: wide", "id,name,value\n1,,1\n", 1, "table.csv:2: column 'name': the value is missing" },
    { "to: wide", "id,name,value\n1,id,1\n", 1, "'id' is already a column" },
    { "to: long, columns: [a, b]", "a (cm),b (kg)\n1,2\n", 1,
      "is in cm in one table and in kg in another" },
    { "to: long, columns: [age_4]", wide, 1, "has no column 'age_4'" },
    { "to: long, columns: [age_3], names: year", wide, 1, "a kept column has the name" },
    { "to: long", wide, 2, "needs the 'columns' to gather" },
    { "to: long, keep: year, fill: 0", wide, 2, "'fill' does not apply" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *keys = g_strdup_printf ("with: {%s}", cases[i].with);
    g_autoptr (Trial) trial = trial_stage ("reshape", keys, "table", cases[i].table, NULL);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}
