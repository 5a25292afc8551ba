#include "trial.h"

static const char fish[] = "tag,length,sex,date,n\nA1,540,F,2021-06-25,1\nA2,1400,M,2021-06-26,"
                           "2\nA1,,X,2021-06-20,1\n,200,F,,1\n,4l5,F,,1\n";

TEST (passes_a_sound_table_on_with_its_origins)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "fish.csv", fish);
  trial_run (
    trial,
    "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
    "  sound:\n    use: check\n    in: fish\n    with:\n      min_rows: 5\n      max_rows: 5\n     "
    " unique: [tag, date]\n"
    "      today: 2021-06-28\n"
    "      rules: {n: {min: 1, max: 2, allowed: [1.0, 2]}, date: {max: 2021-06-26, max_age: 2, "
    "max_missing: 0.4}}\n"
    "  it: {use: check, in: sound, with: {action: warn, rules: {sex: {allowed: [F, M]}}}}\n");
  assert_done (
    trial,
    "warning: stage 'it': column 'sex' has 1 value not among those allowed, 'X': fish.csv:4");
  assert_lacks (trial->err, "stage 'sound'");
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, fish);
}

TEST (names_the_rows_that_break_each_rule)
{
  static const Fault faults[] = {
    { "with: {rules: {length: {min: 300, max: 1300}}}", fish, 1,
      "3 rules are broken:\n  column 'length' has 1 value that cannot be read as a number, '4l5': "
      "table.csv:6\n"
      "  column 'length' has 1 value below 300, '200': table.csv:5\n  column 'length' has 1 value "
      "above 1300, '1400': table.csv:3\n" },
    { "with: {rules: {date: {min: 2021-06-21}}}", fish, 1,
      "1 value below 2021-06-21, '2021-06-20': table.csv:4" },
    { "with: {unique: tag}", fish, 1,
      "2 rows share their tag with another: table.csv:2, table.csv:4\n" },
    { "with: {rules: {date: {max_missing: 0.39}}}", fish, 1,
      "is missing in 2 of 5 rows, and the limit is 39%: table.csv:5, table.csv:6" },
    { "with: {min_rows: 6}", fish, 1, "the table has 5 rows, and needs 6 or more" },
    { "with: {max_rows: 0}", fish, 1, "the table has 5 rows, and may have 0" },
    { "with: {today: 2021-06-29, rules: {date: {max_age: 2}}}", fish, 1,
      "its newest date, 2021-06-26, is 3 days old" },
    { "with: {today: 2021-06-23, rules: {date: {max_age: 2}}}", fish, 1, "2 values in the future" },
    { "with: {rules: {date: {max_age: 2}}}", "date,n\n,1\n", 1, "has no date, so it is not fresh" },
    { "with: {action: warn, rules: {lenght: {min: 0}}}", fish, 1, "did you mean 'length'?" },
    { "", fish, 2, "there is nothing to check" },
    { "with: {rules: {n: {min: few}}}", fish, 2, "'few' is neither a number nor a date" },
    { "with: {rules: {n: {min: 2, max: 1}}}", fish, 2,
      "'max' must be of the same kind as 'min', and not below it" },
  };
  assert_faults ("check", "table", faults);
}

TEST (freshness_is_never_answered_from_the_cache)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();
  g_autofree char *sheet = g_date_time_format (now, "date\n%F\n");
  g_autoptr (Trial) fresh =
    trial_stage ("check", "with: {rules: {date: {max_age: 1}}}", "table", sheet, NULL);
  trial_fishway (fresh, "run", "p.yaml", "--dry-run");
  assert_contains (fresh->out, "it: would run: it reads the clock");
  trial_fishway (fresh, "run", "p.yaml");
  assert_done (fresh, "table: unchanged", "it: done");

  g_autoptr (Trial) timeless = trial_stage ("check", "with: {min_rows: 1}", "table", sheet, NULL);
  trial_fishway (timeless, "run", "p.yaml");
  assert_done (timeless, "it: unchanged");
}
