/* These run the Rscript and python3 of the PATH. */
#include "trial.h"

static const char *const scripts[] = { "s.R", "s.py" };
#define IMPORT "from fishway import *\n"

static const char fish[] =
  "tag,n,big,length (cm),wild,day,seen,odd name\n"
  "010,1,9007199254740991,0.1,true,2019-04-03,2019-04-03T10:20:30Z,\"a,\"\"b\"\"\nc\"\n"
  ",,,,,,,é鮭\n"
  "x1,-3,2,0.30000000000000004,false,1899-12-31,1969-12-31T23:59:59.5Z,\\n\n";

/* `keys` are further keys of the stage, and `with` further parameters. */
static void
run_script (Trial *trial, const char *name, const char *code, const char *with, const char *keys)
{
  if (!trial_read (trial, "fish.csv"))
    trial_write (trial, "fish.csv", fish);
  trial_write (trial, name, code);
  trial_run (trial,
             trial_printf (trial,
                           "stages:\n"
                           "  fish: {use: read, with: {path: fish.csv}}\n"
                           "  it: {use: script, in: {fish: fish}, with: {path: '%s', %s}, %s}\n",
                           name, with, keys));
}

/* The types and units of a stage's `table`, from the data package. */
static const char *
schema_of (Trial *trial, const char *stage)
{
  const char *package = trial_read (trial, "out/datapackage.json");
  const char *start =
    strstr (strstr (package, trial_printf (trial, "\"%s/table.csv\"", stage)), "\"fields\"");
  return trial_printf (trial, "%.*s", (int) strcspn (start, "]"), start);
}

static void
assert_unchanged (Trial *trial)
{
  assert_done (trial);
  assert_lacks (trial->err, "stage 'it'");
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==,
                   trial_read (trial, "out/fish/table.csv"));
  g_assert_cmpstr (schema_of (trial, "it"), ==, schema_of (trial, "fish"));
  assert_contains (schema_of (trial, "it"), "\"cm\"");
}

static const char *const echoes[] = { "output(inputs$fish)", IMPORT "output(inputs['fish'])" };

TEST (types_units_and_missing_values_come_back)
{
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    run_script (trial, scripts[i], echoes[i], "", "");
    assert_unchanged (trial);
  }
}

TEST (numbers_and_long_texts_are_exact)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autofree char *remark = g_strnfill (20000, 'a');
  g_autoptr (GString) csv = g_string_new (NULL);
  g_string_printf (csv, "x (cm),remark\n2.3e-308,%s\n1.7976931348623157e308,b\n", remark);
  for (int i = 0; i < 5000; i++)
    g_string_append_printf (
      csv, "%.17g,c\n", ldexp (g_rand_double (random) - 0.5, g_rand_int_range (random, -900, 900)));
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_write (trial, "fish.csv", csv->str);
    run_script (trial, scripts[i], echoes[i], "", "");
    assert_unchanged (trial);
  }
}

TEST (a_table_may_have_no_rows)
{
  const char *const codes[] = { echoes[0],
                                IMPORT "output({'x': [f['x'] for f in inputs['fish']]})" };
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_write (trial, "fish.csv", "x\n");
    run_script (trial, scripts[i], codes[i], "", "");
    assert_done (trial);
    g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "x\n");
  }
}

TEST (pandas_gets_and_gives_data_frames)
{
  g_autoptr (Trial) trial = trial_new ();
  run_script (trial, "s.py", echoes[1], "pandas: true", "");
  if (strstr (trial->err, "cannot import pandas")) {
    g_test_skip ("this python3 has no pandas");
    return;
  }
  assert_unchanged (trial);
  const char *grouped =
    IMPORT "import numpy\n"
           "assert numpy.random.rand() == numpy.random.RandomState(seed).rand()\n"
           "output(inputs['fish'].groupby('wild')[['n']].sum())";
  run_script (trial, "s.py", grouped, "pandas: true", "");
  assert_done (trial);
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "wild,n\nfalse,-3\ntrue,1\n");
}

TEST (each_language_sees_its_own_types)
{
  const char *const codes[] = {
    "classes <- unname(sapply(inputs$fish, function(x) class(x)[1]))\n"
    "stopifnot(classes == c('character', 'integer', 'numeric', 'numeric', 'logical', 'Date',\n"
    "  'POSIXct', 'character'), is.na(inputs$fish[2, 1:7]), input_units$fish == c(length = 'cm'),\n"
    "  identical(params$n, 3), identical(params$x, -0.25), isTRUE(params$on),\n"
    "  params$tag == '010', params$code == '12E3', params$river == 'no')\n"
    "output(list(ok = TRUE))",
    IMPORT "kinds = [type(cell).__name__ for cell in inputs['fish'][0].values()]\n"
           "assert kinds == 'str int int float bool date datetime str'.split()\n"
           "assert list(inputs['fish'][1].values())[:7] == [None] * 7\n"
           "assert input_units['fish'] == {'length': 'cm'}\n"
           "assert repr(list(params.values())) == \"['12E3', 3, True, 'no', '010', -0.25]\"\n"
           "output({'ok': True})"
  };
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    run_script (trial, scripts[i], codes[i],
                "params: {n: 3, x: -2.5e-1, on: true, tag: 010, code: 12E3, river: no}", "");
    assert_done (trial);
    g_assert_cmpstr (trial_text (trial, "it/table", "", "ok"), ==, "true");
  }
}

TEST (parameters_may_be_quoted_or_lists_or_maps)
{
  const char *const codes[] = {
    "stopifnot(identical(params$ages, c(3, 4)), identical(params$tag, '12'), params$m$young == "
    "0.5,\n"
    "  length(params$none) == 0, identical(params$mixed, list(1, 'a')))\n"
    "output(list(ok = TRUE))",
    IMPORT "assert params == {'ages': [3, 4], 'tag': '12', 'm': {'young': 0.5}, 'none': [],\n"
           "                  'mixed': [1, 'a']}\n"
           "output({'ok': True})"
  };
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    run_script (trial, scripts[i], codes[i],
                "params: {ages: [3, 4], tag: '12', m: {young: 0.5}, none: [], mixed: [1, a]}", "");
    assert_done (trial);
    g_assert_cmpstr (trial_text (trial, "it/table", "", "ok"), ==, "true");
  }
}

TEST (a_unit_is_stated_or_else_assumed_aloud)
{
  const char *const codes[] = {
    "output(list(length = 7.5, mass = 2), units = c(mass = 'kg'))",
    IMPORT "output({'length': 7.5, 'mass': 2}, units={'mass': 'kg'})",
    "output(list(length = 7.5), units = c(length = ''))",
    IMPORT "output({'length': 7.5}, units={'length': None})",
  };
  g_autoptr (Trial) trial = trial_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    run_script (trial, scripts[i], codes[i], "", "");
    assert_done (trial, "column 'length' has new values, which are taken to be in cm");
    assert_contains (schema_of (trial, "it"), "\"cm\"");
    assert_contains (schema_of (trial, "it"), "\"kg\"");
    run_script (trial, scripts[i], codes[i + 2], "", "");
    assert_done (trial);
    assert_lacks (schema_of (trial, "it"), "unit");
  }
}

TEST (estimates_take_the_common_shape)
{
  g_autoptr (Trial) trial = trial_new ();
  run_script (trial, "s.py", IMPORT "output(estimates={'estimate': 2, 'quantity': 'z', 'age': 3})",
              "", "");
  assert_done (trial);
  g_assert_cmpstr (trial_read (trial, "out/it/estimates.csv"), ==,
                   "age,quantity,estimate,sd,lower,upper,unit\n3,z,2,,,,\n");
}

TEST (messages_and_files_come_also_from_the_cache)
{
  const char *const codes[] = {
    "message('two ', 'skipped')\nfor (i in 1:3) {\n  warning('few fish') }\nconclude('All is "
    "well')\n"
    "6 * 7\nwriteLines('hello', 'a.txt')",
    IMPORT "note('two skipped')\nfor i in range(3): __import__('warnings').warn('few fish')\n"
           "finding('All is well')\nprint('[1] 42')\nopen('a.txt', 'w').write('hello\\n')"
  };
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    for (int again = 0; again < 2; again++) {
      run_script (trial, scripts[i], codes[i], "", "");
      assert_done (trial, "note: stage 'it': two skipped\n", "the script printed: [1] 42\n",
                   trial_printf (trial, "warning: stage 'it': %s:3: few fish\n", scripts[i]),
                   again ? "it: unchanged" : "it: done");
      assert_contains (trial->out, "All is well");
      g_assert_cmpstr (trial_read (trial, "out/it/a.txt"), ==, "hello\n");
      g_assert_null (trial_read (trial, trial_printf (trial, "out/it/%s", scripts[i])));
    }
  }
}

TEST (a_flood_of_output_is_cut_short)
{
  g_autoptr (Trial) trial = trial_new ();
  run_script (trial, "s.py", IMPORT "for i in range(1000): note(i); print('x' * 999)\nwarn('last')",
              "", "");
  assert_contains (trial_read (trial, "out/manifest.json"), "more than 50 notes");
  assert_done (trial, "printed 1000000 bytes, ending in", "s.py:3: last",
               "s.py gave no table and no file");
  g_assert_cmpuint (strlen (trial->err), <, 20000);
}

TEST (the_seed_is_set_and_follows_the_pipeline_and_the_group)
{
  const char *const codes[] = {
    "x <- runif(1); set.seed(seed); stopifnot(x == runif(1)); output(list(x = x))", IMPORT
    "import random\nx = random.random()\nassert x == random.Random(seed).random()\noutput({'x': x})"
  };
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_write (trial, "fish.csv", "river\na\nb\n");
    run_script (trial, scripts[i], codes[i], "", "by: [river]");
    assert_done (trial);
    const double first = trial_number (trial, "it/table", "river=a", "x");
    g_assert_cmpfloat (trial_number (trial, "it/table", "river=b", "x"), !=, first);
    trial_fishway (trial, "run", "p.yaml", "--out", "out", "--no-cache", "--in-process");
    assert_done (trial);
    g_assert_cmpfloat (trial_number (trial, "it/table", "river=a", "x"), ==, first);
    trial_fishway (trial, "run", "p.yaml", "--out", "out", "--set", "seed=2");
    g_assert_cmpfloat (trial_number (trial, "it/table", "river=a", "x"), !=, first);
  }
}

TEST (listed_files_are_at_hand_and_key_the_cache)
{
  const char *const codes[] = { "source('helper.R'); output(list(k = k))",
                                IMPORT "from helper import k\noutput({'k': k})" };
  const char *const helpers[] = { "lib/helper.R", "lib/helper.py" };
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    for (int k = 1; k <= 2; k++) {
      trial_write (trial, helpers[i], trial_printf (trial, "k = %d\n", k));
      run_script (trial, scripts[i], codes[i], "files: ['lib/*']", "");
      assert_done (trial);
      g_assert_cmpfloat (trial_number (trial, "it/table", "", "k"), ==, k);
    }
    trial_write (trial, strchr (helpers[i], '/') + 1, "k = 3\n");
    run_script (trial, scripts[i], codes[i], "", "");
    assert_failed (trial, "helper");
    run_script (trial, scripts[i], codes[i], "files: ['lib/*', 'helper.*']", "");
    assert_failed (trial, "would both be 'helper.");
  }
}

TEST (names_reach_no_shell)
{
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    run_script (trial, trial_printf (trial, "-e `a b`; \"é\" & %s", scripts[i]), echoes[i], "", "");
    assert_unchanged (trial);
  }
}

TEST (a_failure_gives_the_message_and_the_line)
{
  static const char *const faults[][3] = {
    { "s.R", "f <- function() {\n  stop('no fish')\n}\nf()", "s.R:2: no fish" },
    { "s.R", "for (i in 1:2) {\n  x <- 1\n  x + 'a'\n}", "s.R:3: non-numeric argument" },
    { "s.R", "try(stop('caught'))\nlm(y ~ x)", "s.R:2: object 'y' not found" },
    { "s.R", "\xef\xbb\xbfx <- 1\r\nx y\r\n", "s.R:2: unexpected symbol" },
    { "s.R", "stop('\xe9t\xe9')", "s.R:1: été" },
    { "s.R", "inputs$fi", "s.R:1: there is no input 'fi'; the stage has fish" },
    { "s.R", "params[['k']]", "there is no parameter 'k'; the stage has none" },
    { "s.R", "\noutput(fits = inputs$fish)",
      "s.R:2: the output 'fits': a script can give only 'table' and 'estimates'" },
    { "s.R", "output(3)", "the output 'table' must be a data frame, not numeric" },
    { "s.R", "output(list(d = diff(inputs$fish$day)))", "column 'd' is of class difftime" },
    { "s.R", "output(list(a = 1, a = 2))", "two columns are called 'a'" },
    { "s.R", "output(list(a = 1), units = c(b = 'g'))",
      "`units` names 'b', which is not a column" },
    { "s.R", "output(list(d = .Date(Inf)))", "row 1 of column 'd' is not in the years 1 to 9999" },
    { "s.R", "quit(status = 3)", "s.R: the script exited with status 3" },
    { "s.py", "def f():\n    return 1 / 0\nf()", "s.py:2: ZeroDivisionError: division by zero" },
    { "s.py", "x = 1\nx y", "s.py:2: SyntaxError: invalid syntax" },
    { "s.py", "import sys\nsys.exit('no fish')", "s.py:2: no fish" },
    { "s.py", "import os\nos.kill(os.getpid(), 9)", "the script was ended by a signal (Killed)" },
    { "s.py", IMPORT "params['k']", "there is no parameter 'k'; the stage has none" },
    { "s.py", IMPORT "output(fits=[])", "s.py:2: the output 'fits': a script can give only" },
    { "s.py", IMPORT "output([])\noutput([])", "s.py:3: the output 'table': it was given before" },
    { "s.py", IMPORT "output([1])", "must be a list of dicts, a dict of lists or a data frame" },
    { "s.py", IMPORT "output({'a': [1, 'b']})", "column 'a' mixes integer and text" },
    { "s.py", IMPORT "output({'a': [1], 'b': [1, 2]})", "the columns of 'table' differ in length" },
    { "s.py", IMPORT "output({'a': 2**53 + 1})", "too large to hold exactly" },
    { "s.py", IMPORT "output({'a': 1j})", "column 'a' holds a complex" },
    { "s.py", IMPORT "output({'': 1})", "column 1 has no name" },
    { "s.py", IMPORT "output(estimates={'quantity': 'z', 'estimat': 1})",
      "has no column 'estimate'" },
    { "s.py", IMPORT "output(estimates={'quantity': None, 'estimate': 1})",
      "row 1 has no quantity" },
    { "s.py", IMPORT "output(estimates={'quantity': 'z', 'estimate': '1'})",
      "column 'estimate' must hold numbers" },
    { "s.py", "open('../reply', 'w').write('half a record')", "is cut short or damaged" },
  };
  g_autoptr (Trial) trial = trial_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    run_script (trial, faults[i][0], faults[i][1], "", "");
    assert_failed (trial, faults[i][2]);
  }
}

TEST (a_wrong_stage_is_refused)
{
  static const Fault faults[] = {
    { "", "x\n1\n", 2, "give either `path`" },
    { "with: {path: a.R, code: x}", "x\n1\n", 2, "give either `path`" },
    { "with: {code: x}", "x\n1\n", 2, "give `language`: r or python" },
    { "with: {path: a.jl}", "x\n1\n", 2, "ends in neither .R nor .py" },
    { "with: {path: a.R, pandas: true}", "x\n1\n", 2, "`pandas` is for Python" },
    { "with: {path: '*.*', language: r}", "x\n1\n", 1, "`path` matches 2 files" },
    { "with: {code: 'stop(inputs$$fish$$x)', language: r}", "x\n17\n", 1, "code:1: 17" },
    { "with: {code: '1 1', language: python}", "x\n1\n", 1, "code:1: SyntaxError" },
  };
  assert_faults ("script", "fish", faults);

  g_autoptr (Trial) trial = trial_new ();
  trial->environment = g_environ_setenv (trial->environment, "PATH", trial->folder, TRUE);
  run_script (trial, "s.R", "", "", "");
  assert_failed (trial, "Rscript is not on the PATH");
}

TEST (r_may_close_its_connections)
{
  g_autoptr (Trial) trial = trial_new ();
  run_script (trial, "s.R",
              "closeAllConnections()\na <- file('a', 'wb'); b <- file('b', 'wb'); "
              "setwd('/')\noutput(list(x = 7))",
              "", "");
  assert_done (trial);
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "x\n7\n");
}

TEST (python_may_start_processes_afresh)
{
  g_autoptr (Trial) trial = trial_new ();
  run_script (trial, "s.py",
              "from multiprocessing import get_context\nfrom fishway import output, params\n"
              "def scale(x): return x * params['k']\n"
              "if __name__ == '__main__':\n"
              "  x = []\n  for method in 'spawn', 'forkserver':\n"
              "    with get_context(method).Pool(1) as pool: x += pool.map(scale, [2])\n"
              "  output({'x': x})\n",
              "params: {k: 3}", "");
  assert_done (trial);
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "x\n6\n6\n");
}

static gboolean
becomes_empty (const char *folder)
{
  for (int wait = 0; wait < 600; wait++) {
    g_autoptr (GDir) listing = g_dir_open (folder, 0, NULL);
    if (!g_dir_read_name (listing))
      return TRUE;
    g_usleep (G_USEC_PER_SEC / 10);
  }
  return FALSE;
}

TEST (the_scratch_folder_goes_however_the_task_ends)
{
  g_autoptr (Trial) trial = trial_new ();
  const char *scratch = trial_path (trial, "scratch");
  g_mkdir_with_parents (scratch, 0700);
  trial->environment = g_environ_setenv (trial->environment, "TMPDIR", scratch, TRUE);
  run_script (trial, "s.py", "import os\nprint(os.getcwd())\nos.makedirs('a/b')", "", "");
  assert_done (trial, scratch, "the script left 'a', which is not a plain file");
  g_assert_true (becomes_empty (scratch));
  run_script (trial, "s.R", "Sys.sleep(600)", "", "timeout: 1");
  assert_failed (trial, "timeout");
  g_assert_true (becomes_empty (scratch));
}

TEST (the_examples_run_and_are_those_of_the_manual)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "run", trial_source (trial, "pipelines/examples/scripts/scripts.yaml"),
                 "--out", "out", "--strict");
  assert_done (trial);
  /* The fish were simulated with b = 3. */
  assert_near (trial_number (trial, "length_weight/estimates", "quantity=b", "estimate"), 3,
               3 * trial_number (trial, "length_weight/estimates", "quantity=b", "sd"));
  g_assert_cmpuint (trial_count (trial, "length_weight/table", ""), ==, 29);

  gsize n = 0, below = 0, above = 0;
  const double median = trial_number (trial, "median_length/estimates", "river=north", "estimate");
  const double *lengths = trial_numbers (trial, "fish/table", "river=north", "length", &n);
  for (gsize i = 0; i < n; i++) {
    below += lengths[i] < median;
    above += lengths[i] > median;
  }
  g_assert_cmpuint (below, ==, above);

  const char *page = trial_read (trial, trial_source (trial, "docs/stages/script.md"));
  assert_contains (
    page, trial_read (trial, trial_source (trial, "pipelines/examples/scripts/length-weight.R")));
  assert_contains (
    page, trial_read (trial, trial_source (trial, "pipelines/examples/scripts/median-length.py")));
}

TEST (a_column_that_passes_through_keeps_its_meaning)
{
  const char *const code[] = {
    "output(table = inputs$ages[inputs$ages$age > 1, ])\n",
    IMPORT "output(table=[row for row in inputs['ages'] if row['age'] > 1])\n"
  };
  for (gsize i = 0; i < G_N_ELEMENTS (scripts); i++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_write (trial, "fish.csv",
                 "age,length (cm),n\n1,10,99\n2,20,64\n3,30,32\n4,40,16\n5,50,9\n6,60,7\n");
    trial_write (trial, scripts[i], code[i]);
    trial_run (trial,
               trial_printf (
                 trial,
                 "stages:\n  fish: {use: read, with: {path: fish.csv}}\n"
                 "  key: {use: age-length-key, in: {aged: fish}, with: {width: 10, plus_age: 5}}\n"
                 "  ages: {use: apply-key, in: {key: key, lengths: fish}}\n"
                 "  older: {use: script, in: {ages: ages.at_age}, with: {path: %s}}\n"
                 "  it: {use: catch-curve, in: older, with: {method: regression}}\n",
                 scripts[i]));
    assert_done (trial, "left out age 5, a plus group");
    assert_close (trial_estimate (trial, "quantity=z"), log (2), 1e-12);
  }
}

TEST (numbers_as_typed_are_numbers_and_get_their_spelling_back)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_write (trial, "data.csv", "area\n27.5\n27.50\n");
  trial_write (trial, "s.py",
               IMPORT
               "output(table=[{**row, 'twice': 2 * row['area']} for row in inputs['data']])\n");
  trial_run (trial, "stages:\n  text: {use: read, with: {path: data.csv, types: {area: text}}}\n"
                    "  data: {use: as-typed, in: text}\n"
                    "  it: {use: script, in: {data: data}, with: {path: s.py}}\n");
  assert_done (trial, "gets column 'area' as numbers");
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "area,twice\n27.5,55\n27.50,55\n");
}
