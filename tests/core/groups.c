/* `by`: which groups there are, and what each sees. */
#include "trial.h"

static Trial *
count (const char *by, const char *a, const char *b, const char *extra)
{
  Trial *trial = trial_with_probes ();
  trial_write (trial, "a.csv", a);
  trial_write (trial, "b.csv", b);
  trial_write (trial, "extra.csv", extra);
  trial_run (
    trial,
    trial_printf (
      trial,
      "stages:\n  a: {use: read, with: {path: a.csv}}\n  b: {use: read, with: {path: b.csv}}\n"
      "  x: {use: read, with: {path: extra.csv}}\n"
      "  it: {use: count, in: {a: a, b: b, extra: x}, by: %s}\n"
      "  seen: {use: sql, in: it, with: {query: \"SELECT %s, a, b, extra, width FROM it\"}}\n",
      trial_printf (trial, "[%s]", by), by));
  assert_done (trial);
  return trial;
}

#define assert_seen(trial, rows)                                                                   \
  g_assert_cmpstr (trial_read (trial, "out/seen/table.csv"), ==, rows)

TEST (groups_are_those_of_the_required_inputs_with_all_the_keys)
{
  g_autoptr (Trial) trial =
    count ("year", "year,x\n10,1\n9,1\n10,2\n,3\n", "Year\n11\n", "year\n9\n12\n");
  assert_seen (trial, "year,a,b,extra,width\n9,1,0,1,1\n10,2,0,0,1\n11,0,1,0,1\n,1,0,0,1\n");
  assert_done (trial, "no group takes 1 of the rows of x.table, such as those of year 12");
}

TEST (an_input_is_cut_on_the_keys_that_it_has)
{
  g_autoptr (Trial) trial =
    count ("river, sex", "river,sex\nA,F\nA,M\nB,F\n", "river\nA\nA\nB\n", "x\n1\n2\n3\n");
  assert_seen (trial, "river,sex,a,b,extra,width\nA,F,1,2,3,0\nA,M,1,2,3,0\nB,F,1,1,3,0\n");
}

TEST (inputs_that_share_no_key_give_a_product)
{
  g_autoptr (Trial) trial = count ("model, rule", "model\n5\n4\n", "rule\nopen\nslot\n", "x\n1\n");
  assert_seen (
    trial,
    "model,rule,a,b,extra,width\n4,open,1,1,1,0\n4,slot,1,1,1,0\n5,open,1,1,1,0\n5,slot,1,1,1,0\n");
}

TEST (inputs_that_share_some_are_joined_as_text)
{
  g_autoptr (Trial) trial =
    count ("p, q, r", "p,q\nA,1\nB,2\n", "q,r\n1,x\n1,y\nother,z\n", "x\n1\n");
  assert_seen (trial, "p,q,r,a,b,extra,width\nA,1,x,1,1,1,0\nA,1,y,1,1,1,0\n");
  assert_done (trial, "no group takes 1 of the rows of a.table, such as those of p B, q 2");
}

TEST (an_optional_input_gives_the_groups_when_no_other_can)
{
  g_autoptr (Trial) trial = count ("year", "x\n1\n", "x\n1\n", "year\n1\n2\n");
  assert_seen (trial, "year,a,b,extra,width\n1,1,1,1,1\n2,1,1,1,1\n");
}

TEST (no_group_gives_empty_outputs_and_a_warning)
{
  g_autoptr (Trial) trial = count ("year", "year,x\n", "x\n1\n", "x\n1\n");
  assert_done (trial, "warning: stage 'it': `by` finds no group");
  assert_seen (trial, "year,a,b,extra,width\n");
}

TEST (a_task_keeps_its_seed_whatever_other_groups_there_are)
{
  g_autoptr (Trial) both = count ("year", "year\n1\n2\n", "x\n1\n", "x\n1\n"),
                    one = count ("year", "year\n2\n", "x\n1\n", "x\n1\n");
  const double seed = trial_number (both, "it/counts", "year=2", "seed");
  g_assert_cmpfloat (seed, ==, trial_number (one, "it/counts", "year=2", "seed"));
  g_assert_cmpfloat (seed, !=, trial_number (both, "it/counts", "year=1", "seed"));
}

TEST (too_many_groups_are_refused)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  n: {use: sql, with: {query: \"WITH n(i) AS (SELECT 1 UNION ALL "
                    "SELECT i + 1 FROM n LIMIT 2000) SELECT i FROM n\"}}\n"
                    "  it: {use: count, in: {a: n, b: n}, columns: {b: {j: i}}, by: [i, j]}\n");
  assert_failed (trial, "`by` gives over 1000000 groups");
}

static Trial *
grown (const char *keys, const char *more)
{
  Trial *trial = trial_with_probes ();
  trial_write (trial, "a.csv", "old,fresh,site\na,b,c\n");
  trial_run (trial, trial_printf (trial,
                                  "stages:\n  a: {use: read, with: {path: a.csv}}\n"
                                  "  it: {use: grown, in: a, %s}\n  %s\n",
                                  keys, more));
  return trial;
}

TEST (a_key_displaces_only_what_was_added_to_a_stage)
{
  g_autoptr (Trial) column = grown ("by: [fresh]", "next: {use: act, in: it}");
  assert_done (column, "the column 'fresh' of the output 'first' is left out");
  g_assert_cmpstr (trial_read (column, "out/it/first.csv"), ==, "fresh,old\nb,1\n");

  g_autoptr (Trial) output = grown ("by: [site], publish: true", "report: {use: report}");
  assert_done (output, "the output 'second' is left out");
  g_assert_cmpstr (trial_read (output, "out/it/first.csv"), ==, "site,old,fresh\nc,1,2\n");
  g_assert_null (trial_read (output, "out/it/second.csv"));
  assert_lacks (trial_read (output, "out/report.html"), "second.csv");

  g_autoptr (Trial) old = grown ("by: [old]", "");
  assert_refused (old, "the key 'old' is also a column of the output 'first'");
  g_autoptr (Trial) named = grown ("by: [site], publish: [second]", "");
  assert_refused (named, "the key 'site' is also a column of the output 'second'");
  g_autoptr (Trial) wired = grown ("by: [site]", "next: {use: act, in: it.second}");
  assert_refused (wired, "p.yaml:4:", "the key 'site' of 'it' is also a column of its output");
}
