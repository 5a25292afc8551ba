/* Stages in a text file, as their users meet them. tests/core/stage-form.c has their authors. */
#include "trial.h"

#include <string.h>

/* Lengths are weighed by a script's formula, and summed. */
static const char biomass[] =
  "stage: biomass\n"
  "summary: The weight of the fish\n"
  "inputs:\n"
  "  fish:\n"
  "    help: One row for each fish\n"
  "    columns:\n"
  "      length: {type: number, unit: cm, range: '> 0', help: Fork length}\n"
  "params:\n"
  "  power: {type: number, default: 3, range: '> 0', help: Exponent}\n"
  "stages:\n"
  "  scale: {use: read, with: {path: biomass.csv}}\n"
  "  total:\n"
  "    use: sql\n"
  "    in: {fish: fish, scale: scale}\n"
  "    with:\n"
  "      query: SELECT 'weight' AS quantity, sum(a * pow(length, $power)) AS estimate\n"
  "             FROM fish, scale\n"
  "  odd:\n"
  "    use: sql\n"
  "    in: fish\n"
  "    with: {query: \"SELECT 'no fish is ' || length || ' cm' FROM fish WHERE length > 500\"}\n"
  "  small:\n"
  "    use: sql\n"
  "    in: fish\n"
  "    with: {query: \"SELECT 'is this a fry?' FROM fish WHERE length < 1\"}\n"
  "  said:\n"
  "    use: sql\n"
  "    in: total\n"
  "    with: {query: \"SELECT printf('They weigh %g.', estimate) FROM total\"}\n"
  "outputs:\n"
  "  estimates: {from: total, help: Their weight}\n"
  "  lengths: {from: fish, help: The input}\n"
  "errors: odd\n"
  "warnings: small\n"
  "finding: said\n"
  "figures: [{title: 'Weights, \"in all\"', x: quantity}]\n";

static const char by_river[] = "plugins: [mine]\n"
                               "stages:\n"
                               "  fish: {use: read, with: {path: fish.csv}}\n"
                               "  it: {use: biomass, in: fish, by: [river]}\n";

static Trial *
trial_with_biomass (void)
{
  Trial *trial = trial_with_probes ();
  trial_write (trial, "mine/biomass.stage.yaml", biomass);
  trial_write (trial, "mine/biomass.csv", "a\n2\n");
  trial_write (trial, "fish.csv", "river,Length (mm),a\nEast,10,7\nEast,20,7\nWest,30,7\n");
  return trial;
}

/* The stage `wrap`, with these keys. */
static void
write_wrap (Trial *trial, const char *keys)
{
  trial_write (trial, "mine/wrap.stage.yaml",
               trial_printf (trial, "stage: wrap\nsummary: Any\n%s", keys));
}

static void
run_wrap (Trial *trial, const char *keys)
{
  trial_run (trial, trial_printf (trial,
                                  "plugins: [mine]\nstages:\n  it: {use: wrap, %s}\n"
                                  "  fish: {use: read, with: {path: fish.csv}}\n",
                                  keys));
}

TEST (it_runs_for_each_group_and_case_in_its_own_units_and_columns)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_run (trial, "plugins: [mine]\n"
                    "stages:\n"
                    "  fish: {use: read, with: {path: fish.csv}}\n"
                    "  it: {use: biomass, in: fish, by: [river],\n"
                    "       cases: {shape: {cube: {}, square: {power: 2}}}}\n");
  assert_done (trial, "(4 tasks)");
  assert_near (trial_estimate (trial, "river=East;shape=cube"), 2 * (1 + 8), 1e-9);
  assert_near (trial_estimate (trial, "river=West;shape=square"), 2 * 9, 1e-9);
  assert_contains (trial->out, "river=West, shape=cube: They weigh 54.");
  assert_contains (trial_read (trial, "out/it/estimates.csv"),
                   "river,shape,quantity,estimate,sd,lower,upper,unit\n");
  assert_contains (trial_read (trial, "out/it/lengths.csv"), "river,shape,length\n");
}

TEST (an_edit_to_it_or_to_a_file_that_it_names_reruns_it_and_nothing_else_does)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_run (trial, by_river);
  trial_write (trial, "mine/README", "Ours");
  trial_write (trial, "mine/other.stage.yaml", "not a stage");
  trial_write (trial, "mine/biomass.stage.yaml", biomass);
  trial_run (trial, by_river);
  assert_done (trial, "it: unchanged");
  trial_shell (trial, "mv mine moved && sed s/mine/moved/ p.yaml > q.yaml && $0 run q.yaml && "
                      "mv moved mine");
  assert_done (trial, "it: unchanged");

  trial_write (trial, "mine/biomass.csv", "a\n3\n");
  trial_run (trial, by_river, "--dry-run");
  assert_contains (trial->out, "file 'biomass.csv' changed");
  trial_run (trial, by_river);
  assert_done (trial, "fish: unchanged", "it: done");
  assert_near (trial_estimate (trial, "river=West"), 81, 1e-9);

  trial_shell (trial, "cp -r out old && sed -i 's/sum(a/sum(10 * a/' mine/biomass.stage.yaml");
  trial_run (trial, by_river);
  assert_done (trial, "fish: unchanged", "it: done");
  trial_fishway (trial, "diff", "old", "out");
  assert_failed (trial);
  assert_contains (trial->out, "biomass.stage.yaml");
  assert_contains (trial->out, "river=West, weight");

  trial_write (trial, "fish.csv", "river,Length (mm),a\nEast,10,7\nEast,20,7\nWest,40,7\n");
  trial_run (trial, by_river);
  assert_done (trial, "(2 tasks, 1 unchanged)");
}

TEST (an_edit_to_a_stage_file_inside_another_reruns_the_outer_one)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  write_wrap (trial, "inputs: {fish: {help: Any}}\n"
                     "stages: {inner: {use: biomass, in: fish, by: [river], with: {power: 1}}}\n"
                     "outputs: {estimates: {from: inner}}\n");
  run_wrap (trial, "in: fish");
  assert_near (trial_estimate (trial, "river=West"), 6, 1e-9);
  assert_contains (trial->out, "river=West: They weigh 6.");
  trial_write (trial, "mine/biomass.csv", "a\n3\n");
  run_wrap (trial, "in: fish");
  assert_near (trial_estimate (trial, "river=West"), 9, 1e-9);
}

TEST (bad_data_are_reported_at_their_line_under_the_name_of_the_users_stage)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_write (trial, "fish.csv", "river,length (cm)\nEast,10\nWest,-3\n");
  trial_run (trial, by_river);
  assert_failed (trial, "error: stage 'it' [river=West]: fish.csv:3: column 'length': must be abo");
  trial_fishway (trial, "check", "p.yaml");
  assert_failed (trial, "fish.csv:3: column 'length'");

  trial_write (trial, "fish.csv", "river,length (cm)\nEast,0.5\nWest,600\n");
  trial_run (trial, by_river);
  assert_failed (trial, "error: stage 'it' [river=West]: fish.csv:3: no fish is 600",
                 "warning: stage 'it' [river=East]: fish.csv:2: is this a fry?");

  write_wrap (trial, "inputs: {fish: {help: Any}}\n"
                     "stages: {tested: {use: check, in: fish, with: {rules: {length: {max: 9}}}}}\n"
                     "outputs: {table: {from: tested}}\n");
  run_wrap (trial, "in: fish");
  assert_failed (trial, "error: stage 'it': tested (/",
                 "/mine/wrap.stage.yaml:4:10): ", "above 9, '600': fish.csv:3");
}

TEST (errors_come_before_any_stage_that_they_do_not_need)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  write_wrap (trial, "stages:\n"
                     "  fit: {use: act, with: {how: crash}}\n"
                     "  faults: {use: sql, with: {query: \"VALUES ('one'), (NULL)\"}}\n"
                     "outputs: {table: {from: fit}}\n"
                     "errors: [faults]\n");
  run_wrap (trial, "");
  assert_failed (trial, "error: stage 'it': one\n  faults has a row with no text");
}

TEST (only_a_failure_of_the_data_may_be_skipped)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  write_wrap (trial, "params: {how: {from: inner.how}}\n"
                     "stages: {inner: {use: act}}\n"
                     "outputs: {table: {from: inner}}\n");
  run_wrap (trial, "on_error: skip, cases: {k: {a: {}, b: {how: fail}, c: {how: warn}}}");
  assert_done (trial, "[k=b]: left out: inner (", "[k=c]: inner: warned on request");
  g_assert_cmpuint (trial_count (trial, "it/table", ""), ==, 2);
  run_wrap (trial, "on_error: skip, cases: {k: {a: {}, b: {how: break}}}");
  assert_failed (trial, "broke on request");
  run_wrap (trial, "with: {how: crash}");
  assert_failed (trial, "wrap.stage.yaml) crashed");
}

TEST (a_stage_inside_that_reads_the_clock_bars_the_cache)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_write (trial, "fish.csv", "date\n2020-01-01\n");
  write_wrap (trial,
              "inputs: {fish: {help: Any}}\n"
              "stages: {fresh: {use: check, in: fish, with: {rules: {date: {max_age: 999999}}}}}\n"
              "outputs: {table: {from: fresh}}\n");
  run_wrap (trial, "in: fish");
  run_wrap (trial, "in: fish");
  assert_done (trial, "it: done");
}

TEST (parameters_reach_a_query_as_values_and_it_can_ask_which_were_given)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  write_wrap (trial, "params:\n"
                     "  size: {type: number, unit: cm, default: 1, help: Any}\n"
                     "  shift: {type: number, default: -2, help: Any}\n"
                     "  river: {type: text, optional: true, help: Any}\n"
                     "  most: {type: integer, optional: true, help: Any}\n"
                     "  priors: {help: Any, fields: {k: {type: prior, default: 4, help: Any}}}\n"
                     "stages:\n"
                     "  q:\n"
                     "    use: sql\n"
                     "    with:\n"
                     "      query: SELECT $size AS size, 1-$shift AS less, '$river' AS river,\n"
                     "        coalesce($most, 9) AS most, '${priors.k}' AS k,\n"
                     "        ${given.size} + 2 * ${given.shift} + 4 * ${given.priors.k} AS given\n"
                     "outputs: {table: {from: q}}\n");
  run_wrap (trial, "with: {size: 381 mm, river: L'Anse, priors: {k: 5}}");
  assert_done (trial);
  assert_contains (trial_read (trial, "out/it/table.csv"), "\n38.1,3,L'Anse,9,5,5");
  run_wrap (trial, "with: {most: 3, shift: -2}");
  assert_near (trial_number (trial, "it/table", "most=3;k=4", "given"), 2, 0);
}

TEST (a_parameter_passed_whole_keeps_its_shape_and_one_not_given_is_left_out)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  write_wrap (trial, "params:\n"
                     "  names: {type: text, shape: list, optional: true, help: Any}\n"
                     "  part: {type: number, optional: true, help: Any}\n"
                     "stages: {e: {use: echo, with: {words: $names, share: $part}}}\n"
                     "outputs: {values: {from: e}}\n");
  run_wrap (trial, "with: {names: [a, b]}");
  assert_contains (trial_read (trial, "out/it/values.csv"), ",b");
  assert_contains (trial_read (trial, "out/it/values.csv"), "share,0.5");
  run_wrap (trial, "with: {part: 2}");
  assert_refused (trial, "p.yaml:3:32: 'share' must be at most 1, not 2");
}

TEST (a_number_passed_on_is_converted_to_the_unit_of_the_stage_inside)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_write (trial, "mine/cm.stage.yaml",
               "stage: cm\nsummary: Any\nparams: {size: {type: number, unit: cm, help: Any}}\n"
               "stages: {q: {use: sql, with: {query: SELECT $size AS size}}}\n"
               "outputs: {table: {from: q}}\n");
  write_wrap (trial, "params: {size: {type: number, unit: mm, help: Any}}\n"
                     "stages: {c: {use: cm, with: {size: $size}}}\n"
                     "outputs: {table: {from: c}}\n");
  run_wrap (trial, "with: {size: 0.5 m}");
  assert_near (trial_number (trial, "it/table", "", "size"), 50, 1e-9);
}

TEST (a_path_is_relative_to_the_file_in_which_it_is_written)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_write (trial, "biomass.csv", "a\n5\n");
  write_wrap (trial, "params: {file: {type: path, default: biomass.csv, help: Any}}\n"
                     "stages: {r: {use: read, with: {path: $file}}}\n"
                     "outputs: {table: {from: r}}\n");
  run_wrap (trial, "cases: {whose: {its: {}, mine: {file: biomass.csv}}}");
  assert_near (trial_number (trial, "it/table", "whose=its", "a"), 2, 0);
  assert_near (trial_number (trial, "it/table", "whose=mine", "a"), 5, 0);

  trial_write (trial, "more/outer.stage.yaml",
               "stage: outer\nsummary: Any\nparams: {file: {from: w.file}}\n"
               "stages: {w: {use: wrap}}\noutputs: {table: {from: w}}\n");
  trial_run (trial, "plugins: [mine, more]\nstages: {it: {use: outer}}\n");
  assert_near (trial_number (trial, "it/table", "", "a"), 2, 0);
}

TEST (a_query_sees_what_is_optional_and_absent_as_missing)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  write_wrap (trial,
              "inputs:\n"
              "  fish: {help: Any, columns: {age: {type: integer, optional: true, help: Any}}}\n"
              "  more: {help: Any, optional: true, columns: {x: {type: number, help: Any}}}\n"
              "stages:\n"
              "  q:\n"
              "    use: sql\n"
              "    in: {fish: fish, more: more}\n"
              "    with:\n"
              "      query: SELECT count(*) AS fish, count(age) AS aged,\n"
              "             (SELECT count(x) FROM more) AS more FROM fish\n"
              "outputs: {table: {from: q}}\n");
  run_wrap (trial, "in: fish");
  assert_done (trial);
  assert_contains (trial_read (trial, "out/it/table.csv"), "\n3,0,0");
}

TEST (a_stage_inside_finds_an_optional_input_or_column_absent_if_it_is)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_write (trial, "fish.csv", "year,estimate\n2020,5\n");
  write_wrap (trial, "inputs:\n"
                     "  stock:\n"
                     "    help: Any\n"
                     "    columns:\n"
                     "      year: {type: integer, help: Any}\n"
                     "      estimate: {type: number, help: Any}\n"
                     "      .draw: {type: integer, optional: true, help: Any}\n"
                     "  points: {help: Any, optional: true}\n"
                     "stages:\n"
                     "  s: {use: stock-status, in: {abundance: stock, reference: points},\n"
                     "      with: {lrp: 4, usr: 8}}\n"
                     "outputs: {status: {from: s.status}}\n");
  run_wrap (trial, "in: fish");
  g_assert_cmpstr (trial_text (trial, "it/status", "", "zone"), ==, "cautious");
}

TEST (an_output_is_made_to_fit_its_declared_columns)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  const char *keys = "inputs: {fish: {help: Any, columns: {length: {type: number, help: Any}}}}\n"
                     "stages:\n"
                     "  q:\n"
                     "    use: sql\n"
                     "    in: fish\n"
                     "    with:\n"
                     "      query: SELECT max(length) * 2 AS twice, max(length) AS most,\n"
                     "             '${unit.fish.length}' AS was FROM fish\n"
                     "outputs:\n"
                     "  table:\n"
                     "    from: q\n"
                     "    columns:\n"
                     "      twice: {type: number, unit_from: fish.length, help: Doubled}\n"
                     "      most: {type: number, unit: cm, help: Any}\n";
  write_wrap (trial, keys);
  run_wrap (trial, "in: fish");
  assert_contains (trial_read (trial, "out/it/table.csv"), "twice,most,was\n60,3,mm");
  assert_contains (trial->out, "twice (mm)");
  assert_contains (trial_read (trial, "out/datapackage.json"), "Doubled");
  write_wrap (trial, trial_printf (trial, "%s      lost: {type: text, help: Any}\n", keys));
  run_wrap (trial, "in: fish");
  assert_failed (trial, "the output 'table' (", "wrap.stage.yaml:12:3): ", "'lost'");
}

static const char sampled[] =
  "inputs: {sample: {help: Any, columns: {y: {type: number, help: Any}}}}\n"
  "params:\n"
  "  centre: {type: prior, default: 'normal(0, 10)', help: Any}\n"
  "  draws: {from: fit.draws, default: 600}\n"
  "  level: {from: fit.level}\n"
  "stages: {fit: {use: toy-sample, in: sample, with: {priors: {mean: $centre, sd: 1}}}}\n"
  "outputs: {estimates: {from: fit.estimates}}\n";

TEST (a_sampler_inside_brings_its_checks_and_its_own_stream_for_each_task)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_write (trial, "fish.csv", "y\n1\n2\n3\n2\n");
  write_wrap (trial, sampled);
  run_wrap (trial, "in: fish, with: {level: 0.5}, cases: {k: {a: {}, b: {}}}, "
                   "publish: [estimates, draws, diagnostics]");
  assert_done (trial);
  /* The posterior is normal, with a precision of 4 + 0.01. */
  assert_near (trial_estimate (trial, "k=a;quantity=mean"), 8 / 4.01, 0.08);
  assert_near (trial_number (trial, "it/estimates", "k=a;quantity=mean", "upper"),
               8 / 4.01 + 0.6745 / sqrt (4.01), 0.08);
  g_assert_cmpfloat (trial_estimate (trial, "k=a;quantity=mean"), !=,
                     trial_estimate (trial, "k=b;quantity=mean"));
  g_assert_cmpuint (trial_count (trial, "it/draws", "k=a"), ==, 2400);
  g_assert_cmpuint (trial_count (trial, "it/diagnostics", "parameter=mean"), ==, 2);

  run_wrap (trial, "in: fish, cases: {prior: {usual: {}}}");
  assert_done (trial, "the output 'sensitivity' is left out");
  run_wrap (trial, "in: fish, with: {centre: 'nromal(0, 1)'}");
  assert_refused (trial, "p.yaml:3:44: ", "did you mean 'normal'?");
}

TEST (the_report_has_its_finding_figures_files_and_model_checks)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  trial_write (trial, "y.csv", "y\n1\n2\n3\n2\n");
  write_wrap (trial, sampled);
  trial_run (trial,
             trial_printf (trial,
                           "%s  y: {use: read, with: {path: y.csv}}\n"
                           "  fit: {use: wrap, in: y}\n  report: {use: report}\n",
                           by_river),
             "--strict");
  assert_done (trial);
  const char *page = trial_read (trial, "out/report.html");
  for (const char *const *part =
         (const char *const[]){ "They weigh 54.", "Weights, &quot;in all&quot;", "biomass.csv",
                                "Traces of the chains", "Prior and posterior", NULL };
       *part; part++)
    assert_contains (page, *part);
}

TEST (a_script_beside_it_is_run_and_seen_by_the_cache)
{
  g_autoptr (Trial) trial = trial_with_biomass ();
  write_wrap (trial, "inputs: {fish: {help: Any}}\n"
                     "stages: {s: {use: script, in: {fish: fish}, with: {path: wrap.py}}}\n"
                     "outputs: {table: {from: s}}\n");
  for (int times = 1; times <= 2; times++) {
    trial_write (trial, "mine/wrap.py",
                 trial_printf (trial,
                               "from fishway import inputs, output\n"
                               "output(table=[{'x': %d * len(inputs['fish'])}])\n",
                               times));
    run_wrap (trial, "in: fish");
    assert_near (trial_number (trial, "it/table", "", "x"), 3 * times, 0);
  }
}
