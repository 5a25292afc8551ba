/* The results folder, and the events of --json. */
#include "trial.h"

#include <json-glib/json-glib.h>

static const char pipeline[] =
  "title: Fish\nseed: 7\nvars: {least: 0}\nstages:\n"
  "  fish: {use: read, with: {path: fish.csv, source: Made up}}\n"
  "  Large: {use: sql, in: fish, with: {query: SELECT * FROM fish WHERE length > $least}}\n";

static Trial *
with_fish (void)
{
  Trial *trial = trial_with_probes ();
  trial_write (trial, "fish.csv", "length (mm),note\n415,\"a, \"\"b\"\"\"\n");
  return trial;
}

static void
assert_json (Trial *trial, const char *text, const char *path, const char *expected)
{
  g_autoptr (JsonNode) root = json_from_string (text, NULL);
  g_assert_nonnull (root);
  g_autoptr (JsonNode) found = json_path_query (path, root, NULL);
  g_autofree char *got = json_to_string (found, FALSE);
  g_assert_cmpstr (got, ==, trial_printf (trial, "[%s]", expected));
}

TEST (the_package_and_the_manifest_describe_the_run)
{
  g_autoptr (Trial) trial = with_fish ();
  trial_run (trial, pipeline);
  g_assert_cmpstr (trial_read (trial, "out/Large/table.csv"), ==,
                   "length,note\n415,\"a, \"\"b\"\"\"\n");
  const char *package = trial_read (trial, "out/datapackage.json"),
             *manifest = trial_read (trial, "out/manifest.json");
  assert_json (trial, package, "$.resources[*].name", "\"fish.table\",\"large.table\"");
  assert_json (trial, package, "$.resources[1].schema.fields[*]",
               "{\"name\":\"length\",\"type\":\"integer\",\"unit\":\"mm\"},{\"name\":\"note\","
               "\"type\":\"string\"}");

  g_autofree char *sum =
    g_compute_checksum_for_string (G_CHECKSUM_SHA256, trial_read (trial, "fish.csv"), -1);
  assert_json (
    trial, manifest, "$.inputs[*]",
    trial_printf (
      trial, "{\"stage\":\"fish\",\"path\":\"fish.csv\",\"sha256\":\"%s\",\"source\":\"Made up\"}",
      sum));
  assert_json (trial, manifest, "$.seed", "7");
  assert_json (trial, manifest, "$.stages[1].cases[0].parameters.query",
               "\"SELECT * FROM fish WHERE length > 0\"");
}

TEST (publish_chooses_the_outputs_and_old_ones_go)
{
  g_autoptr (Trial) trial = with_fish ();
  static const char yaml[] =
    "vars: {publish: true}\nstages:\n  fish: {use: read, with: {path: fish.csv}, publish: false}\n"
    "  it: {use: count, in: {a: fish, b: fish}, publish: $publish}\n";
  trial_run (trial, yaml);
  g_assert_true (trial_read (trial, "out/it/counts.csv") && !trial_read (trial, "out/it/large.csv")
                 && !trial_read (trial, "out/fish/table.csv"));
  trial_run (trial, yaml, "--set", "publish=[large]");
  g_assert_true (!trial_read (trial, "out/it/counts.csv")
                 && trial_read (trial, "out/it/large.csv"));
}

TEST (a_folder_that_fishway_did_not_write_is_refused)
{
  g_autoptr (Trial) trial = with_fish ();
  trial_write (trial, "out/manifest.json", "{\"name\": \"another program's\"}");
  trial_run (trial, pipeline);
  assert_refused (trial, "out is not a folder that Fishway wrote");
  assert_contains (trial_read (trial, "out/manifest.json"), "another");
  trial_fishway (trial, "run", "p.yaml", "--out", "fish.csv");
  assert_refused (trial, "fish.csv is not a folder that Fishway wrote");
  trial_fishway (trial, "run", "p.yaml", "--out", "new", "--cache", "new/cache");
  assert_refused (trial, "the cache cannot be inside the results");
  trial_shell (trial, "mkdir empty; ln -s empty link; \"$0\" run p.yaml --out link/ && test -L "
                      "link -a -f empty/manifest.json");
  assert_done (trial);
}

TEST (no_key_or_file_name_leads_out_of_the_results)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial,
             "stages:\n  it: {use: save, cases: {key: {../../up: {}, /root: {}, é: {}, É: {}}}}\n");
  trial_shell (trial, "find . -type f -name '*.txt' | LC_ALL=C sort");
  g_assert_cmpstr (trial->out, ==,
                   "./out/it/_._.._up__._saved.txt\n./out/it/_root__._saved.txt\n"
                   "./out/it/É_2__._saved.txt\n./out/it/é__._saved.txt\n");
}

TEST (a_formula_stays_text_and_reads_back_as_it_was)
{
  static const char values[] =
    "SELECT '=1+1' AS \\\"@h\\\", -2.5 AS n UNION ALL SELECT '-5', -1 UNION ALL SELECT '-', 0 "
    "UNION ALL SELECT '''=x', 0 UNION ALL SELECT '''tis', 0 UNION ALL SELECT '+1 day', 0";
  g_autoptr (Trial) trial = trial_new ();
  trial_run (trial,
             trial_printf (trial, "stages:\n  it: {use: sql, with: {query: \"%s\"}}\n", values));
  const char *written = trial_read (trial, "out/it/table.csv");
  g_assert_cmpstr (written, ==, "'@h,n\n'=1+1,-2.5\n-5,-1\n-,0\n''=x,0\n'tis,0\n'+1 day,0\n");
  trial_write (trial, "again.csv", written);
  trial_run (trial, trial_printf (trial,
                                  "stages:\n  again: {use: read, with: {path: again.csv}}\n"
                                  "  it: {use: sql, in: again, with: {query: \"SELECT count(*) AS "
                                  "n FROM again JOIN (%s) USING (\\\"@h\\\", n)\"}}\n",
                                  values));
  assert_near (trial_number (trial, "it/table", "", "n"), 6, 0);
}

TEST (keep_retains_the_last_results_that_were_replaced)
{
  g_autoptr (Trial) trial = with_fish ();
  trial_write (trial, "out.history/approved/manifest.json", "{}");
  for (int night = 1; night <= 4; night++)
    trial_run (trial, pipeline, "--keep", "2", "--set", trial_printf (trial, "least=%d", night));
  trial_shell (trial, "grep -h '\"least\"' out.history/2*/manifest.json | tr -dc 0-9; ls "
                      "out.history | grep -c approved");
  g_assert_cmpstr (trial->out, ==, "231\n");
}

TEST (json_gives_one_event_on_each_line)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  static const char yaml[] =
    "vars: {how: warn}\nstages:\n  it: {use: act, cases: {k: {a: {how: $how}}}}\n";
  const char *const cases[][3] = {
    { "how=warn", "\"message\",\"stage\",\"end\"", "0" },
    { "how=work", "\"stage\",\"diff\",\"end\"", "0" },
    { "how=fail", "\"message\",\"stage\",\"end\"", "1" },
    { "how=what", "\"message\",\"end\"", "2" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    trial_run (trial, yaml, "--json", "--set", cases[i][0]);
    const char *events =
      trial_printf (trial, "[%s]", g_strdelimit (g_strchomp (trial->out), "\n", ','));
    assert_json (trial, events, "$[*].event", cases[i][1]);
    assert_json (trial, events, "$[*].status", cases[i][2]);
    assert_json (trial, events, "$[*].keys.k", i % 2 ? "" : "\"a\"");
  }
}
