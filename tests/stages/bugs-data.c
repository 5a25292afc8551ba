/* How files, parameters and tables become the arrays of a BUGS model. */
#include "bugs.h"

static Trial *
trial_file (const char *text, const char *with)
{
  Trial *trial = trial_new ();
  trial_write (trial, "d.txt", text);
  run_model (trial, MODEL ("x <- y"),
             trial_printf (trial, "data_file: d.txt, monitor: [y], %s", with), NULL);
  return trial;
}

static void
assert_matrix (Trial *trial)
{
  assert_estimates (trial, 1, -2.5, 3000, 4, 0, 6);
  g_assert_cmpfloat (node_number (trial, "y[2,1]", "estimate"), ==, 4);
}

TEST (each_kind_of_file_fills_a_matrix_in_its_own_order)
{
#define BY_ROWS "c(1, -2.5, 3.0E+3, 4, 0, 6)"
#define BY_COLUMNS "c(1, 4, -2.5, 0, 3e3, 6)"
  static const char *const files[][2] = {
    { "list(y = structure(.Data = " BY_ROWS ", .Dim = c(2, 3)))", "" },
    { "\xef\xbb\xbf# made up\r\nlist(n=1,\r\ny=structure( # rows\r\n.Data=" BY_ROWS
      ",\r\n.Dim=c(2,3)),\r\n)\r\n\x1a",
      "" },
    { "list(n = 1)\nlist(y = structure(.Dim = c(2, 3), .Data = " BY_ROWS "))", "" },
    { "y[,1] y[,2] y[,3]\n1 -2.5 3000\n4 0 6\nEND", "" },
    { "y[, 3]\tn[]\ty[, 1]\ty[, 2]\r\n3000\tNA\t1\t-2.5\t\r\n\r\n6\t1\t4\t0\r\nEND\r\n\r\n", "" },
    { "y[,1] y[,2]\ny[,3]\n1 -2.5\n3000\n4\n0 6\nEND\n", "" },
    { "list(n = 2)\ny[,1] y[,2] y[,3]\n1 -2.5 3000\n4 0 6\nEND\nz[]\n1\nEND", "" },
    { "\"n\" <-\n5L\n\"y\" <-\nstructure(" BY_COLUMNS ", .Dim = 2:3)\n", "" },
    { "`y` <- structure(" BY_COLUMNS ", dim = c(2L, 3L), dimnames = list(c(\"a\", \"b)\"), NULL))",
      "" },
    { "{\"y\": [[1, -2.5, 3e3], [4, false, 6]], \"n\": null}", "" },
    { "list(y = structure(" BY_COLUMNS ", dim = 2:3))", "data_order: columns" },
    { "structure(list(y = structure(" BY_COLUMNS ", .Dim = 2:3)), .Names = \"y\")",
      "data_order: columns" },
    { "jags.data <-\nlist(y = structure(" BY_COLUMNS ", dim = 2:3))", "data_order: columns" },
    { "list(y = structure(.Data = " BY_COLUMNS ", .Dim = c(2, 3)))", "data_order: columns" },
    { "y <- structure(" BY_ROWS ", .Dim = c(2, 3))", "data_order: rows" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autoptr (Trial) trial = trial_file (files[i][0], files[i][1]);
    assert_matrix (trial);
    assert_done (trial, "y is 2 x 3");
  }
  g_autoptr (Trial) written =
    trial_model (MODEL ("x <- y"), "monitor: [y], data: {y: [[true, -2.5, 3e3], [4, 0, 6]]}");
  assert_matrix (written);
}

TEST (three_subscripts_fill_in_either_order)
{
  g_autoptr (Trial) openbugs =
                      trial_file ("list(y = structure(.Data = 1:8, .Dim = c(2, 2, 2)))", ""),
                    dump = trial_file ("y <- structure(1:8, .Dim = c(2, 2, 2))", ""),
                    rectangle =
                      trial_file ("y[,2,1] y[,1,1] y[,1,2] y[,2,2]\n3 1 2 4\n7 5 6 8\nEND", "");
  assert_estimates (openbugs, 1, 2, 3, 4, 5, 6, 7, 8);
  assert_done (openbugs, "y is 2 x 2 x 2, filled with its last subscript fastest");
  assert_estimates (dump, 1, 5, 3, 7, 2, 6, 4, 8);
  assert_done (dump, "filled with its first subscript fastest");
  assert_estimates (rectangle, 1, 2, 3, 4, 5, 6, 7, 8);
}

TEST (each_kind_of_file_has_its_missing_value)
{
  static const char *const files[] = {
    "list(y = c(1, NA, 3))",     "y[]\n1\nNA\n3\nEND",    "y <- c(a = 1L, b = NA_integer_, c = 3L)",
    "y <- c(TRUE, NA_real_, 3)", "{\"y\": [1, null, 3]}", "{\"y\": [1, \"NA\", 3]}",
  };
  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autoptr (Trial) trial = trial_file (files[i], "");
    assert_estimates (trial, 1, 3);
    assert_done (trial, "y[2] is NA (d.txt:");
  }
}

TEST (files_may_be_in_utf_16)
{
  g_autoptr (Trial) trial = trial_new ();
  gsize size = 0;
  g_autofree char *bytes = g_convert ("list(y = 7)\r\n", -1, "UTF-16", "UTF-8", NULL, &size, NULL);
  trial_write_bytes (trial, "d.txt", bytes, size);
  run_model (trial, MODEL ("x <- y"), "data_file: d.txt, monitor: [x]", NULL);
  assert_estimates (trial, 7);
}

TEST (faults_in_files_give_their_line_and_column)
{
  static const char *const faults[][2] = {
    { "# nothing\n", "d.txt:2:1: expected data, but the text ends" },
    { "year,y\n2001,1\n", "d.txt:1:1: data must start with list(" },
    { "list(y = c(1,\n, 2))", "d.txt:2:1: expected a number or NA, but found ','" },
    { "list(y = c(1 2))", "d.txt:1:14: expected ',' or ')'" },
    { "list(y = c(1, 2)", "d.txt:1:17: expected ',' or ')', but the text ends" },
    { "list(y = 1/3)", "d.txt:1:11: expected ',' or ')', but found '/'" },
    { "list(y = rep(1, 3))",
      "d.txt:1:10: rep() cannot stand here, since nothing in a data file is evaluated" },
    { "y <- c(\"1\", \"2\")", "d.txt:1:8: expected a number or NA, but found the text '1'" },
    { "y <- \"a", "d.txt:1:6: this quotation mark is never closed" },
    { "y <- NA:3", "d.txt:1:6: the ends of a range must be numbers" },
    { "y <- 1:9000000000", "d.txt:1:6: the file has over 5,000,000 elements" },
    { "y[,5000000,5000000]\n1\nEND", "d.txt:1:1: the file has over 5,000,000 elements" },
    { "list(y = structure(.Data = 1:3, .Dim = c(2, 2)))",
      "d.txt:1:6: y has 3 values, but its sizes make 4" },
    { "list(y = structure(.Data = 1:3, .Dim = 1.5))",
      "d.txt:1:40: the sizes must be whole numbers" },
    { "list(y = structure(1:4, .Dim = c(2, 2)))",
      "d.txt:1:6: this structure() has no .Data, so its order is not known" },
    { "y = structure(.Data = 1:4, .Dim = c(2, 2))", "set `data_order`" },
    { "d <- list(y = structure(.Data = 1:4, .Dim = c(2, 2)))", "set `data_order`" },
    { "y <- 1:2\ny <- 1:2", "d.txt:2:1: y is given twice: by d.txt:1, and by d.txt:2" },
    { "list(y = 1)\nlist(y = 2)", "y is given twice: as 1 by d.txt:1, and as 2 by d.txt:2" },
    { "y[]\n1\n2\n", "d.txt:4:1: expected END" },
    { "y[] z[]\n1 2\n3\n4 5\nEND",
      "d.txt:3:1: this row does not have one value for each of the 2 headings" },
    { "y[]\tz[]\n1\t\n3\t\nEND", "d.txt:2:1: this row does not have one value" },
    { "y[] z[]\n1 2 3\n4\nEND", "d.txt:2:5: this row does not have one value" },
    { "y[]\nz[]\n1 2\n3\nEND", "d.txt:4:1: this row, or one before it, does not" },
    { "y[] z[]\n1 - 2\nEND", "d.txt:2:3: this sign starts no number" },
    { "y[] z[]\n2001-02\nEND", "d.txt:2:5: this sign starts no number" },
    { "y[] z[]\n1,5 2\nEND", "d.txt:2:2: expected a number or NA, but found ','" },
    { "y[,1] y[,1]\n1 2\nEND", "d.txt:1:7: this heading repeats another" },
    { "y[,0]\n1\nEND", "d.txt:1:1: a subscript must be a whole number from 1" },
    { "{\"y\": [[1, 2],\n [3]]}", "d.txt:2:2: the lists of an array must be alike in length" },
    { "{\"y\": [1, [2]]}", "d.txt:1:11: the lists of an array must be alike" },
    { "{\"y\": [[[[[[[[[1]]]]]]]]]}", "at most 8 deep" },
    { "list(Y = 1)",
      "y is read, but is neither defined nor given as data. The data not used are Y" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (Trial) trial = trial_file (faults[i][0], "");
    assert_failed (trial, faults[i][1]);
  }
}

TEST (an_impossible_observation_is_traced_to_its_line)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "d.txt", "y <- structure(c(1,\n-2,\n3,\n4), .Dim = c(2, 2))");
  run_model (trial, MODEL ("y[2, 1] ~ dexp(1)"), "data_file: d.txt", NULL);
  assert_failed (trial, "m.bug:2:1: y[2,1] is -2 (d.txt:2)");
}

TEST (faults_in_written_data_are_found_at_the_plan)
{
  static const ModelFault faults[] = {
    { MODEL ("x <- y"), "data: {y: abc}", 2,
      "p.yaml:2:98: in `data`, y needs a number, NA, or lists of them that are alike in length, "
      "not 'abc'" },
    { MODEL ("x <- y"), "data: {y: [[1, 2], [3]]}", 2, "p.yaml:2:107: in `data`, y needs" },
    { MODEL ("x <- y"), "data: {y: {a: 1}}", 2, "in `data`, y needs" },
    { MODEL ("x <- 1"), "data_file: absent.txt", 1, "cannot read absent.txt" },
    { MODEL ("x <- 1"), "indices: {mean: M}", 2, "an index cannot be called 'mean'" },
    { MODEL ("x <- 1"), "rows: {fish: N}", 2, "`rows` names 'fish', which is not in `in`" },
  };
  assert_model_faults (faults);
}

#define COPY MODEL ("for (i in 1:Y) { x[i] <- n[i] }")
#define BY_YEAR "indices: {year: Y}, monitor: [x]"

TEST (integer_levels_span_all_inputs_with_their_gaps)
{
  g_autoptr (Trial) trial =
    trial_model (MODEL ("for (i in 1:Y) { x[i] <- n[i] }\nz <- m"), BY_YEAR, "a",
                 "year,n\n2003,true\n2001,false\n2004,\n", "b", "year,m\n2000,1\n");
  assert_estimates (trial, NAN, 0, NAN, 1, NAN);
  g_assert_cmpfloat (trial_estimate (trial, "year=2003"), ==, 1);
  assert_done (trial,
               "n[1] is NA (the column 'n' of the input 'a', which has no row for year=2000)");
}

TEST (other_levels_are_sorted)
{
  g_autoptr (Trial) text = trial_model (COPY, BY_YEAR, "a", "year,n\nv1,3\nV7,2\nV13,1\n"),
                    fractions = trial_model (COPY, BY_YEAR, "a", "year,n\n10.5,3\n-1,1\n9,2\n"),
                    dates =
                      trial_model (COPY, BY_YEAR, "a", "year,n\n2001-02-01,2\n2001-01-03,1\n");
  assert_estimates (text, 1, 2, 3);
  g_assert_cmpfloat (trial_estimate (text, "year=V7"), ==, 2);
  assert_estimates (fractions, 1, 2, 3);
  assert_estimates (dates, 1, 2);
  g_assert_cmpfloat (trial_estimate (dates, "year=2001-02-01"), ==, 2);
}

TEST (a_stray_key_that_spoils_the_order_is_a_warning)
{
  g_autoptr (Trial) years = trial_model (COPY, BY_YEAR, "a", "year,n\n2001,1\n2O02,2\n2003,3\n"),
                    ages = trial_model (COPY, BY_YEAR, "a", "year,n\n9,1\n10,2\nolder,3\n"),
                    areas = trial_model (COPY, BY_YEAR, "a", "year,n\n1,1\n2,2\n3A,3\n");
  assert_done (years, "warning: stage 'it': the index 'year' is mostly numbers, but has '2O02'");
  assert_done (ages, "warning: stage 'it': the index 'year' is mostly numbers, but has 'older'");
  assert_done (areas, "note: stage 'it': the index 'year' is mostly numbers");
}

TEST (subscripts_follow_the_order_of_indices)
{
  static const char counts[] = "river,year,n\nb,1,3\na,2,2\na,1,1\nb,2,4\n";
  g_autoptr (Trial) rivers = trial_model (
                      MODEL ("x <- n"), "indices: {river: R, year: Y}, monitor: [n]", "a", counts),
                    years = trial_model (MODEL ("x <- n"),
                                         "indices: {year: Y, river: R}, monitor: [n]", "a", counts);
  assert_estimates (rivers, 1, 2, 3, 4);
  assert_estimates (years, 1, 3, 2, 4);
  g_assert_cmpfloat (trial_estimate (years, "year=1;river=b"), ==, 3);
}

TEST (rows_give_vectors_and_codes_of_shared_levels)
{
  g_autoptr (Trial) trial =
    trial_model (MODEL ("x <- c(N, L, length, lake, water, area[lake[1]], q)"),
                 "indices: {lake: L, water: L}, rows: {fish: N, trips: M}, monitor: [x]", "fish",
                 "lake,length\nTern,30\nFox,20\nTern,10\n", "trips", "water\nLoon\n", "lakes",
                 "lake,area\nFox,5\nTern,7\n", "one", "q\n0.5\n");
  assert_estimates (trial, 3, 3, 30, 20, 10, 3, 1, 3, 2, 7, 0.5);
}

TEST (a_column_goes_to_its_exact_name_or_else_to_one_like_it)
{
  g_autoptr (Trial) trial = trial_model (MODEL ("for (y in 1:Y) { mu[y] <- 0; x[y] <- N.1sw[y] + "
                                                "n[y] + 10 * N[y] + K[y] + mu[y] }\nz <- S.max"),
                                         BY_YEAR ", data: {K: [0, 0], S.max: 1, spare: 1}", "a",
                                         "year,n_1sw,n,k,MU,s max\n1,100,1,5,5,5\n2,200,2,5,5,5\n",
                                         "b", "year,N\n1,3\n2,4\n");
  assert_estimates (trial, 131, 242);
  assert_done (trial, "the column 'n_1sw' of the input 'a' is taken as N.1sw",
               "given, but not used by the model: a.k, a.MU, a.s max, spare");
}

TEST (equal_scalars_may_have_two_sources)
{
  g_autoptr (Trial) trial = trial_model (COPY, BY_YEAR ", data: {Y: 2}", "a", "year,n\n1,5\n2,6\n");
  assert_estimates (trial, 5, 6);
}

TEST (an_input_that_gives_nothing_is_a_warning)
{
  g_autoptr (Trial) trial = trial_model (MODEL ("y ~ dexp(1)"), "data: {y: 1}", "a", "k\n1\n");
  assert_done (trial);
  assert_warns_only_of (trial, "the input 'a' gives the model nothing");
}

TEST (faults_in_tables_name_their_rows)
{
  static const struct {
    const char *model, *with, *table, *message;
  } faults[] = {
    { COPY, BY_YEAR, "year,n\n1,1\n1,2\n", "a.csv:3: year 1 is repeated, first at a.csv:2" },
    { COPY, BY_YEAR, "year,n\n1,1\n,2\n", "a.csv:3: column 'year': an index cannot be missing" },
    { COPY, BY_YEAR, "year,n\n1,1\n2,4l\n", "a.csv:3: column 'n': n needs numbers, not '4l'" },
    { COPY, BY_YEAR, "year,n\n1,2001-01-01\n", "a.csv:2: column 'n': n needs numbers" },
    { COPY, BY_YEAR, "yr,n\n1,1\n", "`indices` names 'year', but no input has such a column" },
    { COPY, BY_YEAR, "year,n\n1,1\n2001000000,2\n", "over 5,000,000 levels" },
    { COPY, "indices: {year: Y, day: D}", "year,day,n\n1,1,1\n4000000,4000000,2\n",
      "all the data may have 5,000,000" },
    { COPY, "", "n\n1\n2\n", "the input 'a' has 2 rows (a.csv:2, a.csv:3) and no index" },
    { COPY, BY_YEAR, "year,m\n1,1\n",
      "m.bug:2:26: n is read, but is neither defined nor given as data. The columns not used are "
      "a.m" },
    { COPY, BY_YEAR, "year,n,x\n1,1,4\n",
      "m.bug:2:18: x[1] is defined here, and so cannot also be data (a.csv:2)" },
    { COPY, BY_YEAR ", data: {Y: 3}", "year,n\n1,1\n",
      "Y is given twice: as 3 by `data`, and as 1 by the levels of 'year'" },
    { COPY, BY_YEAR ", data: {n: [1, 1]}", "year,n\n1,1\n2,1\n",
      "n is given twice: by `data`, and by the column 'n'" },
    { COPY, BY_YEAR, "year,N,n_\n1,1,2\n2,1,2\n",
      "by the column 'N' of the input 'a', and by the column 'n_'" },
    { MODEL ("x <- a.b + A.B"), "", "a_b\n1\n",
      "the column 'a_b' of the input 'a' could be a.b or A.B" },
    { MODEL ("x <- year[1] * n[1]"), BY_YEAR, "year,n\n1,1\n", "a.year (an index; copy it" },
    { MODEL ("x <- v[g[2]]"), "rows: {a: N}, data: {v: [1, 2]}", "g\n1\n3\n",
      "m.bug:2:8: v[3] is out of range (a.csv:3)" },
    { MODEL ("x <- v[g[2]]"), "rows: {a: N}, data: {v: [1, 2]}", "g\n1\n1.5\n",
      "not 1.5 (a.csv:3)" },
    { MODEL ("y[2] ~ dbin(0.5, n[2])"), "rows: {a: N}", "y,n\n1,2\n5,4\n",
      "m.bug:2:1: y[2] is 5 (a.csv:3)" },
    { MODEL ("b ~ dnorm(0, 1)\nfor (i in 1:Y) { y[i] ~ dnorm(b * warmth[i], 1) }"),
      "indices: {year: Y}", "year,y,warmth\n1,1,1\n2,1,\n",
      "m.bug:3:18: y[2] needs a constant that is missing: warmth[2] is NA (a.csv:3)" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (Trial) trial = trial_model (faults[i].model, faults[i].with, "a", faults[i].table);
    assert_failed (trial, faults[i].message);
  }
}
