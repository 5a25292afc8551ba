/* Stages in a text file, as their authors meet them: what is refused, and the commands. */
#include "trial.h"

#include <string.h>

static const char sound[] = "fishway: 1\n"
                            "stage: own\n"
                            "summary: Ours\n"
                            "inputs:\n"
                            "  weeks:\n"
                            "    help: One row for each week\n"
                            "    unique: [week]\n"
                            "    columns:\n"
                            "      week: {type: integer, range: '>= 1', help: Of the year}\n"
                            "params:\n"
                            "  first: {type: integer, default: 5, range: '> 0', help: Week}\n"
                            "stages:\n"
                            "  late:\n"
                            "    use: sql\n"
                            "    in: {w: weeks}\n"
                            "    with: {query: SELECT * FROM w WHERE week >= $first}\n"
                            "outputs:\n"
                            "  table: {from: late.table, help: The late weeks}\n"
                            "figures: [{x: week, table: table}]\n";

static const char pipeline[] = "plugins: [mine]\n"
                               "stages:\n"
                               "  weeks: {use: read, with: {text: \"week\\n4\\n5\\n\"}}\n"
                               "  it: {use: own, in: weeks}\n";

static void
write_changed (Trial *trial, const char *old, const char *new)
{
  g_autoptr (GString) text = g_string_new (sound);
  g_assert_cmpuint (g_string_replace (text, old, new, 1), ==, 1);
  trial_write (trial, "mine/own.stage.yaml", text->str);
}

TEST (a_wrong_file_is_refused_at_its_own_line_and_column_before_anything_runs)
{
  static const char *const faults[][3] = {
    { "fishway: 1", "fishway: 2", "1:10: 'fishway' must be at most 1" },
    { "stage: own", "stage: other", "2:8: the stage 'other' must be in a file called other.stage" },
    { "summary: Ours\n", "", "1:1: the key 'summary' is required" },
    { "summary: Ours", "summary: [a", "4:7: did not find expected ',' or ']'" },
    { "unique", "uniqe", "7:5: unknown key 'uniqe'; did you mean 'unique'?" },
    { "[week]", "[weak]", "7:14: unknown column 'weak'; did you mean 'week'?" },
    { "type: integer", "type: interger", "9:20: unknown type 'interger'; did you mean 'integer'?" },
    { "'>= 1'", "positive", "9:36: 'week' has the range 'positive'" },
    { ", help: Of the year", "", "9:7: the column 'week' needs a column's type, and help" },
    { "help: Of the year", "help: Any, default: x", "9:64: the column 'week' needs a default of" },
    { "default: 5", "default: -5", "11:35: 'default' must be above 0, not -5" },
    { "'> 0'", "'> last'", "11:45: the range of 'first' names 'last', which is not declared" },
    { "type: integer, default", "from: late.qurey, default", "11:17: unknown parameter 'qurey'" },
    { "type: integer, default", "from: late.query, default", "16:12: 'query' gets its value from" },
    { "  late:", "  weeks:", "13:3: 'weeks' is already the name of an input" },
    { "use: sql", "use: slq", "14:10: unknown stage type 'slq'; did you mean 'sql'?" },
    { "use: sql", "use: own", "14:10: the stage 'own' uses itself" },
    { "use: sql", "use: $first", "14:10: `use` cannot hold a parameter" },
    { "use: sql", "use: report", "14:10: report is about a whole run" },
    { "use: sql", "use: sql\n    timeout: 5", "15:5: `timeout` is for the pipeline that uses" },
    { "{w: weeks}", "{w: week}", "15:13: unknown stage 'week'; did you mean 'weeks'?" },
    { "{w: weeks}", "{w: late}", "15:13: these stages form a cycle" },
    { "{query:", "{qurey:", "16:12: unknown parameter 'qurey'" },
    { "$first", "$frist", "16:19: unknown variable 'frist'; did you mean 'first'?" },
    { "$first", "log($first)", "16:19: " },
    { "outputs:", "  r: {use: read, with: {path: no.csv}}\noutputs:", "17:31: cannot read" },
    { "late.table", "late.tabel", "18:17: unknown output 'tabel'" },
    { "from: late.table, ", "", "18:3: the output 'table' needs `from`" },
    { "{x: week", "{colur: week", "19:12: unknown parameter 'colur'; did you mean 'colour'?" },
    { "table: table}", "table: tabel}", "19:28: unknown output 'tabel'" },
    { "figures", "finding: said\nfigures", "19:10: unknown stage 'said'" },
    { "figures", "example: no.yaml\nfigures", "19:10: cannot read" },
  };
  g_autoptr (Trial) trial = trial_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    write_changed (trial, faults[i][0], faults[i][1]);
    trial_run (trial, pipeline);
    assert_refused (trial, trial_printf (trial, "/mine/own.stage.yaml:%s", faults[i][2]));
    assert_lacks (trial->err, "p.yaml");
    assert_lacks (trial->err, "weeks: done");
  }
}

TEST (no_value_of_the_wrong_shape_gets_past_the_form)
{
  g_autoptr (Trial) trial = trial_new ();
  static const char *const texts[] = {
    "",
    "[]",
    "{stage: own, summary: a, stages: 1, outputs: {a: {from: b}}}",
    "{stage: own, summary: a, stages: [a], outputs: {}, params: {a: {from: a.b}}}",
    ("{stage: own, summary: a, stages: {a: {use: sql, with: 1}}, params: {query: {from: a}}, "
     "outputs: {a: {from: a}}}"),
    "{stage: own, summary: a, stages: {a: {use: sql, with: {query: SELECT 1}}}, outputs: {}}",
    "{stage: own, summary: a, stages: {a: $b}, outputs: {a: {from: a}}, params: {b: {type: any}}}",
    "{stage: own, summary: a, stages: {a: }, outputs: {a: }, inputs: {a: {columns: [a]}}}",
  };
  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++) {
    trial_write (trial, "own.stage.yaml", texts[i]);
    trial_fishway (trial, "check", "own.stage.yaml");
    assert_refused (trial, "own.stage.yaml:1:");
  }
}

TEST (a_stage_may_not_use_itself_by_way_of_another)
{
  g_autoptr (Trial) trial = trial_new ();
  write_changed (trial, "use: sql", "use: other");
  trial_write (trial, "mine/other.stage.yaml",
               "stage: other\nsummary: Any\nstages: {a: {use: own}}\noutputs: {a: {from: a}}\n");
  trial_run (trial, pipeline);
  assert_refused (trial, "other.stage.yaml:3:19: the stage 'own' uses itself, by way of other");
}

TEST (two_stages_of_one_name_are_an_error_that_names_both_files)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "mine/own.stage.yaml", sound);
  trial_write (trial, "more/own.stage.yaml", sound);
  trial_run (trial, pipeline);
  trial_shell (trial, "FISHWAY_PLUGIN_PATH=mine $0 check p.yaml");
  assert_done (trial);
  trial_shell (trial, "FISHWAY_PLUGIN_PATH=more $0 check p.yaml");
  assert_refused (trial, "mine/own.stage.yaml has a stage 'own', and so has /", "more/own.stage");
  trial_write (trial, "mine/sql.stage.yaml", sound);
  trial_run (trial, pipeline);
  assert_refused (trial, "mine/sql.stage.yaml has a stage 'sql', and so has /", "tables.so");
}

TEST (stages_describe_and_schema_see_the_folders_of_a_pipeline)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "region/mine/own.stage.yaml", sound);
  trial_write (trial, "region/p.yaml", "plugins: [mine]\nstages: {unfinished: {use: own}}\n");
  trial_fishway (trial, "stages");
  assert_lacks (trial->out, "Ours");
  trial_fishway (trial, "stages", "region/p.yaml");
  assert_done (trial);
  assert_contains (trial->out, "own.stage.yaml\n  own                     Ours\n");
  trial_fishway (trial, "describe", "own", "region/p.yaml");
  assert_contains (trial->out, "Of the year [integer; >= 1]");
  trial_fishway (trial, "schema", "region/mine");
  assert_contains (trial->out, "with-own");

  trial_write (trial, "region/mine/broken.stage.yaml", "stage: broken\n");
  trial_fishway (trial, "stages", "region/p.yaml");
  assert_refused (trial, "broken.stage.yaml:1:1: the key 'summary' is required");
  trial_fishway (trial, "stages", "absent.yaml");
  assert_refused (trial, "absent.yaml: cannot read");
  trial_fishway (trial, "run", "region/mine/own.stage.yaml");
  assert_refused (trial, "this is a stage file");
}

TEST (a_new_stage_is_short_and_its_test_can_fail)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "new", "stage", "ours/mean-size");
  assert_done (trial);
  trial_shell (trial, trial_printf (trial, "set -e%s", strchr (trial->out, '\n')));
  assert_done (trial, "(2 tasks)", "right: done");
  assert_lacks (trial->err, "warning");
  trial_shell (trial, "test $(cat ours/mean-size/* | wc -l) -lt 40");
  assert_done (trial);
  trial_shell (trial, "sed -i s/avg/max/ ours/mean-size/*.stage.yaml; "
                      "$0 run ours/mean-size/mean-size.test.yaml");
  assert_failed (trial, "above 43");
  trial_fishway (trial, "new", "stage", "sql");
  assert_refused (trial, "there is already a stage called 'sql'");
}

TEST (a_new_stage_may_be_a_copy_of_another)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_shell (trial, "$0 new stage mean && FISHWAY_PLUGIN_PATH=mean $0 new stage copy --from mean "
                      "&& $0 run copy/copy.test.yaml && $0 describe copy copy");
  assert_done (trial, "right: done");
  assert_contains (trial->out, "copy: The mean length");
  trial_fishway (trial, "new", "stage", "other", "--from", "sql");
  assert_refused (trial, "unknown stage file 'sql'");
}
