/* Pipeline files: what they may say, and what a wrong one is told. */
#include "trial.h"

#include <string.h>

static void
assert_value (Trial *trial, const char *where, const char *text)
{
  assert_done (trial);
  g_assert_cmpstr (trial_text (trial, "e/values", where, "text"), ==, text);
}

TEST (each_fault_has_its_place_and_remedy)
{
  static const char *const cases[][2] = {
    { "stages:\n  a: {use: raed}\n",
      "p.yaml:2:12: unknown stage type 'raed'; did you mean 'read'?" },
    { "stages:\n  e: {use: echo, with: {shar: 1}}\n",
      "p.yaml:2:25: unknown parameter 'shar'; did you mean 'share'?" },
    { "stages:\n  e: {use: echo, with: {share: half}}\n",
      "p.yaml:2:32: 'share' needs a number, not 'half'" },
    { "stages:\n  e: {use: echo, with: {share: 1.5}}\n",
      "p.yaml:2:32: 'share' must be at most 1, not 1.5" },
    { "stages:\n  e: {use: echo, with: {flag: yes}}\n", "'flag' needs true or false, not 'yes'" },
    { "stages:\n  e: {use: echo, with: {years: [2019, 1996]}}\n",
      "p.yaml:2:39: 'years' must ascend" },
    { "stages:\n  e: {use: echo, with: {years: [2019]}}\n",
      "needs two values, [first, last], not 1" },
    { "stages:\n  e: {use: echo, with: {words: [a, a]}}\n", "'words' has a twice" },
    { "stages:\n  e: {use: echo, with: {terms: {t: {sd: 2}}}}\n",
      "p.yaml:2:33: the parameter 'at' is required" },
    { "stages:\n  e: {use: echo, share: 1}\n", "'share' is a parameter: put it under `with`" },
    { "stages:\n  e: {use: echo, wiht: {}}\n", "unknown key 'wiht'; did you mean 'with'?" },
    { "stages:\n  e: {use: echo}\n  e: {use: echo}\n",
      "p.yaml:3:3: the key 'e' is repeated; it is first on line 2" },
    { "stages:\n  e: {use: echo}\n  p: {use: pass, in: {fishes: e}}\n",
      "p.yaml:3:23: unknown port 'fishes'; did you mean 'fish'?" },
    { "stages:\n  echo: {use: echo}\n  p: {use: pass, in: ecko}\n",
      "unknown stage 'ecko'; did you mean 'echo'?" },
    { "stages:\n  e: {use: echo}\n  p: {use: pass, in: e.value}\n",
      "unknown output 'value'; did you mean 'values'?" },
    { "stages:\n  p: {use: pass}\n", "'p' needs the input 'fish'" },
    { "stages:\n  e: {use: echo}\n  c: {use: count, in: e}\n", "its ports are a, b, extra" },
    { "stages:\n  a: {use: pass, in: b}\n  b: {use: pass, in: a}\n",
      "p.yaml:3:22: these stages form a cycle, each reading the next: a <- b <- a" },
    { "stages:\n  e: {use: echo}\n  p: {use: pass, in: e, columns: {lenght: x}}\n",
      "did you mean 'length'?" },
    { "stages:\n  e: {use: echo}\n  p: {use: pass, in: e, columns: {FL: length}}\n",
      "write `length: FL`" },
    { "stages:\n  e: {use: echo, publish: [valeus]}\n", "did you mean 'values'?" },
    { "stages:\n  e: {use: echo, cases: {name: {a: {}}}}\n",
      "the key 'name' is also a column of the output 'values'" },
    { "stages:\n  e: {use: echo, cases: {k: {a: {share: 2}}}}\n",
      "p.yaml:2:41: 'share' must be at most 1" },
    { "stages:\n  ../e: {use: echo}\n", "'../e' cannot name a stage" },
    { "stages:\n  e: {use: echo, timeout: 0}\n", "'timeout' must be above 0" },
    { "fishway: 2\nstages:\n  e: {use: echo}\n", "p.yaml:1:10: this Fishway reads format 1" },
    { "vars: {oldest: 1}\nstages:\n  e: {use: echo, with: {share: $oldets}}\n",
      "unknown variable 'oldets'; did you mean 'oldest'?" },
    { "plugins: [nowhere]\nstages:\n  e: {use: echo}\n",
      "p.yaml:1:11: nowhere is not a folder with a plugin" },
    { "title: none\n", "a pipeline needs 'stages'" },
    { "", "p.yaml:1:1: the file is empty" },
  };
  g_autoptr (Trial) trial = trial_with_probes ();
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    trial_run (trial, cases[i][0]);
    assert_refused (trial, cases[i][1]);
    g_assert_cmpstr (trial->out, ==, "");
  }
  g_assert_false (g_file_test (trial_path (trial, "out"), G_FILE_TEST_EXISTS));
}

TEST (the_traps_of_yaml_are_explained_once)
{
  static const char *const cases[][2] = {
    { "{priors: {p: beta(6, 4), q: 1}}", "p.yaml:4:24: inside {...} or [...], YAML splits text at "
                                         "each comma; quote it: \"beta(6, 4)\"" },
    { "{words: [normal(0, 1) > 0]}", "quote it: \"normal(0, 1) > 0\"" },
    { "{word: SELECT a, b, c FROM t}", "quote it: \"SELECT a, b, c FROM t\"" },
    { "{word: ${x}}", "write $name or quote" },
    { "{priors: {p[3]: 1}}", "quote a name that has brackets" },
    { "{word: *.csv}", "quote a value that starts with *" },
    { "{word: \"C:\\data\"}", "single quotes" },
    { "\n      word: #f00", "'word' has no value" },
    { "{share:1}", "put a space after the colon in 'share:1'" },
    { "{word: \"x\\0y\"}", "NUL" },
    { "{word: \xe9t\xe9}", "save the file as UTF-8" },
    { "\n\tword: a", "indent with spaces" },
    { "{}\n---\nmore: 1", "p.yaml:5:1: a second YAML document" },
    { "{words: &x [*x]}", "no complete value before this has the anchor &x" },
  };
  g_autoptr (Trial) trial = trial_with_probes ();
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    trial_run (trial,
               trial_printf (trial, "stages:\n  e:\n    use: echo\n    with: %s\n", cases[i][0]));
    assert_refused (trial, cases[i][1]);
    g_assert_true (strchr (trial->err, '\n') == strrchr (trial->err, '\n'));
  }
}

TEST (all_faults_come_at_once_and_in_order)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_write (trial, "p.yaml",
               "stages:\n  a: {use: pass, in: z}\n  b: {use: echo, with: {share: 2}, cases: {k: "
               "{x: {}, y: {}}}}\nseed: x\n");
  trial_fishway (trial, "check", "p.yaml");
  assert_refused (trial);
  g_assert_cmpstr (trial->err, ==,
                   "p.yaml:2:22: unknown stage 'z'; choose from: b\n"
                   "p.yaml:3:32: 'share' must be at most 1, not 2\n"
                   "p.yaml:4:7: 'seed' needs a whole number, not 'x'\n");
}

TEST (a_scalar_is_read_as_its_declared_type)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  e: {use: echo, with: {words: [no, 010, 1.10, null], terms: {z: "
                    "{at: 1}, a: {at: 2, sd: 3}}}}\n");
  assert_done (trial);
  g_assert_cmpstr (trial_read (trial, "out/e/values.csv"), ==,
                   "name,text\nshare,0.5\nwords.0,no\nwords.1,010\nwords.2,1.10\nwords.3,null\n"
                   "terms.a.at,2\nterms.a.sd,3\nterms.z.at,1\nterms.z.sd,1\n");
}

TEST (variables_and_settings)
{
  static const char yaml[] = "vars:\n  last: 2019\n  span: [1996, $last]\n"
                             "stages:\n  e:\n    use: echo\n    with:\n      years: $span\n      "
                             "word: ${last}s cost $$5, $.a\n";
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, yaml);
  assert_value (trial, "name=word", "2019s cost $5, $.a");
  trial_run (trial, yaml, "--set", "last=2010");
  assert_value (trial, "name=years.1", "2010");
  trial_run (trial, yaml, "--set", "span=[1, 2]");
  assert_value (trial, "name=years.0", "1");
  trial_run (trial, yaml, "--set", "lats=1");
  assert_refused (trial, "did you mean 'last'?");
  trial_run (trial, yaml, "--set", "last");
  assert_refused (trial, "--set needs name=value");
}

TEST (cases_multiply_and_replace_but_priors_merge)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  e:\n    use: echo\n"
                    "    with: {words: [a, b], priors: &usual {p: 1, q: 2}}\n"
                    "    cases:\n"
                    "      model: {old: {}, new: {words: [c], priors: {q: 3}}, merged: {priors: "
                    "{<<: *usual, p: 4}}}\n"
                    "      size:\n        small: {share: 0.1}\n        large:\n");
  assert_value (trial, "model=new;size=large;name=priors.p", "1");
  assert_value (trial, "model=new;size=large;name=priors.q", "3");
  assert_value (trial, "model=merged;size=small;name=priors.p", "4");
  assert_value (trial, "model=old;size=small;name=share", "0.1");
  g_assert_cmpuint (trial_count (trial, "e/values", "name=share"), ==, 6);
  g_assert_cmpuint (trial_count (trial, "e/values", "model=new;name=words.1"), ==, 0);
}

/* AddressSanitizer reserves terabytes, so it runs with the cap on time alone. */
static void
assert_refused_quickly (const char *yaml, const char *message)
{
#ifdef __SANITIZE_ADDRESS__
  static const char capped[] = "ulimit -t 20; exec \"$0\" check p.yaml";
#else
  static const char capped[] = "ulimit -t 20; ulimit -v 600000; exec \"$0\" check p.yaml";
#endif
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_write (trial, "p.yaml", yaml);
  trial_shell (trial, capped);
  assert_refused (trial, message);
}

TEST (limits_are_refused_under_a_cap_on_memory_and_time)
{
  g_autofree char *brackets = g_strnfill (200000, '['), *long_file = g_strnfill (5 << 20, '#');
  assert_refused_quickly (brackets, "nested over 32 deep");
  assert_refused_quickly (long_file, "holds at most 4 MB");

  g_autoptr (GString) aliases = g_string_new ("a0: &a0 [x, x]\n"),
                      vars = g_string_new ("vars:\n  v0: xx\n");
  g_autoptr (GString) cases = g_string_new ("stages:\n  e:\n    use: echo\n    cases:\n");
  for (int i = 1; i < 30; i++) {
    g_string_append_printf (aliases, "a%d: &a%d [*a%d, *a%d, *a%d]\n", i, i, i - 1, i - 1, i - 1);
    g_string_append_printf (vars, "  v%d: $v%d$v%d$v%d\n", i, i - 1, i - 1, i - 1);
    g_string_append_printf (cases, "      k%d: {a: {}, b: {}}\n", i);
  }
  assert_refused_quickly (aliases->str, "over 200000 values, with its aliases");
  assert_refused_quickly (vars->str, "the variables expand to over");
  assert_refused_quickly (cases->str, "the most is 100000");
}
