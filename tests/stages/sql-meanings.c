/* What cells mean, and where rows came from, through `sql`, `check` and `reshape`. The cells are
 * spelt as in tests/plugins/meanings.c. */
#include "trial.h"

static const char fish[] = "id,age,length (mm),tail (cm),girth (inches),weight_g,area\n"
                           "1,9;,400,5,10,700,#27.1\n"
                           "2,10;,420,6,11,800,#27.10\n"
                           "3,10;;;+,440,7,12,900,#9\n";
static const char estimates[] = "id,quantity,estimate,lower,unit\n"
                                "1,index,900;t,800;t;0.99,t\n"
                                "2,limit,7000;kg,6000;kg;0.9,kg\n";

static Trial *
through (const char *stage)
{
  Trial *trial = trial_with_probes ();
  trial_write (trial, "f.csv", fish);
  trial_write (trial, "e.csv", estimates);
  trial_run (trial,
             trial_printf (trial,
                           "fishway: 1\nstages:\n"
                           "  f0: {use: read, with: {path: f.csv}}\n  f: {use: mark, in: f0}\n"
                           "  e0: {use: read, with: {path: e.csv}}\n  e: {use: mark, in: e0}\n"
                           "  q: {%s}\n  it: {use: tell, in: q}\n",
                           stage));
  return trial;
}

static Trial *
query (const char *sql)
{
  g_autofree char *stage =
    g_strdup_printf ("use: sql, in: {f: f, e: e}, with: {query: \"%s\"}", sql);
  return through (stage);
}

static void
assert_told (Trial *(*run) (const char *), const char *const (*cases)[2], gsize n,
             const char *column)
{
  for (gsize i = 0; i < n; i++) {
    g_test_message ("%s", cases[i][0]);
    g_autoptr (Trial) trial = run (cases[i][0]);
    assert_done (trial);
    assert_lacks (trial->err, "could not");
    g_assert_cmpstr (trial_text (trial, "it/told", "", column), ==, cases[i][1]);
  }
}

TEST (a_cell_keeps_its_meaning)
{
  static const char *const cases[][2] = {
    { "SELECT lower FROM e", "800 t 0.99 | 6000 kg 0.9" },
    { "WITH a(x) AS (SELECT DISTINCT estimate FROM e) SELECT * FROM (SELECT x FROM a) ORDER BY 1 "
      "DESC",
      "7000 kg | 900 t" },
    { "SELECT lower FROM e UNION SELECT lower FROM e", "800 t 0.99 | 6000 kg 0.9" },
    { "SELECT estimate FROM e WHERE id = 1", "900 t" },
    { "SELECT weight_g AS weight, [girth (inches)] AS g FROM f WHERE id = 1", "700 _g, 10 in" },
    { "SELECT (SELECT lower FROM e WHERE e.id = f.id) AS x FROM f", "800 t 0.99 | 6000 kg 0.9 | " },
    { "SELECT lag(estimate) OVER (ORDER BY id) AS x FROM e", " | 900 t" },
    { "SELECT CASE id WHEN 1 THEN lower ELSE estimate END AS x, coalesce(NULL, lower) AS y FROM e",
      "800 t 0.99, 800 t 0.99 | 7000 kg, 6000 kg 0.9" },
    { "SELECT lower / 1000 AS lower FROM e", "0.8 0.99 | 6 0.9" },
    { "SELECT estimate - lower AS x, lower / lower AS y FROM e WHERE id = 1", "100 t 0.99, 1" },
    { "SELECT max(lower) FILTER (WHERE id = 1) AS x, sum(iif(id = 2, estimate, 0)) AS y FROM e",
      "800 t 0.99, 7000 kg" },
    { "SELECT avg(estimate) AS x FROM e GROUP BY quantity", "900 t | 7000 kg" },
    { "SELECT sum(estimate) OVER (ROWS CURRENT ROW) AS x FROM e", "900 t | 7000 kg" },
    { "SELECT avg(length) a, sum(length) b, min(length) c, max(length) d, median(length) e, "
      "quantile(length, 1) f, sd(length) g, count(length) h FROM f",
      "420 [mm], 1260 [mm], 400 [mm], 440 [mm], 420 [mm], 440 [mm], 20 [mm], 3" },
    { "SELECT round(length - 5) a, length / 10 b, length / 10 + tail c, avg(weight_g) d FROM f "
      "WHERE id = 1",
      "395 [mm], 40, 45 [cm], 700 _g" },
    { "SELECT 'l' AS what, avg(length) AS x FROM f UNION ALL SELECT 'n', count(*) FROM f",
      "l, 420 mm | n, 3" },
    { "SELECT age, count(*) AS n FROM f GROUP BY age", "9, 1 | 10+, 2" },
    { "SELECT max(age) a, min(age) b, round(avg(age)) c FROM f", "10+, 9, 10" },
    { "SELECT age + 1 AS a, 2020 - age AS b, min(age, 9) AS c FROM f WHERE age = '10+'",
      "11+, 2010, 9" },
    { "WITH r(age, k) AS (SELECT age, 1 FROM f WHERE id > 1 UNION ALL SELECT age, 2 FROM r WHERE k "
      "= 1) "
      "SELECT age FROM r",
      "10 | 10+ | 10 | 10+" },
  };
  assert_told (query, cases, G_N_ELEMENTS (cases), "cells");
}

TEST (numbers_as_typed_are_keys_and_numbers)
{
  static const char *const cases[][2] = {
    { "SELECT DISTINCT area FROM f ORDER BY area", "#9 | #27.1 | #27.10" },
    { "SELECT count(DISTINCT area) a, sum(area > 10) b, sum(area = 27.1) c, sum(area = '27.10') d, "
      "min(area) e, max(area * 10) f FROM f",
      "3, 2, 2, 1, #9, 271" },
    { "SELECT count(*) AS n FROM f JOIN f AS g USING (area)", "3" },
    { "SELECT area FROM f UNION SELECT 10 ORDER BY 1", "#9 | #10 | #27.1 | #27.10" },
  };
  assert_told (query, cases, G_N_ELEMENTS (cases), "cells");
}

TEST (a_row_keeps_its_file_and_line)
{
  static const char *const cases[][2] = {
    { "SELECT length * 2 AS x FROM (SELECT * FROM f WHERE id > 1) ORDER BY id DESC",
      "f.csv:4 | f.csv:3" },
    { "SELECT quantity, length FROM e JOIN f ON f.id = e.id + 1", "f.csv:3 | f.csv:4" },
    { "SELECT quantity FROM e JOIN f ON f.id = e.id + 1", "e.csv:2 | e.csv:3" },
    { "WITH a AS (SELECT DISTINCT age FROM f) SELECT * FROM a", "f.csv:2 | f.csv:3" },
    { "SELECT id FROM f WHERE id = 3 UNION ALL SELECT 0 UNION ALL SELECT id FROM e WHERE id = 1",
      "f.csv:4 | the query's result:2 | e.csv:2" },
    { "SELECT count(*) AS n FROM f", "row 1 of q.table" },
  };
  assert_told (query, cases, G_N_ELEMENTS (cases), "origins");
}

TEST (different_units_are_not_mixed)
{
  static const char *const cases[][2] = {
    { "SELECT 1,\\nlength + tail FROM f", "line 2 of the query: length + tail mixes mm and cm" },
    { "SELECT * FROM f WHERE [girth (inches)] < (tail)", "mixes in and cm" },
    { "WITH a(x, y) AS (SELECT avg(length), max(tail) FROM f) SELECT x BETWEEN 1 AND y + 1 FROM a",
      "mixes mm and cm" },
    { "SELECT * FROM f WHERE length IN (SELECT tail FROM f)", "mixes mm and cm" },
    { "SELECT * FROM f JOIN (SELECT tail AS length FROM f) USING (length)",
      "the join mixes mm and cm" },
    { "SELECT coalesce(length, tail) FROM f", "mixes mm and cm" },
    { "SELECT CASE WHEN id = 1 THEN length ELSE tail END FROM f", "mixes mm and cm" },
    { "SELECT max(length, tail) FROM f", "mixes mm and cm" },
    { "SELECT 'a', length FROM f UNION ALL SELECT 'b', tail FROM f", "UNION ALL mixes mm and cm" },
    { "SELECT length FROM f EXCEPT SELECT tail FROM f", "EXCEPT mixes mm and cm" },
    { "SELECT sum(estimate) FROM e", "sum(estimate) mixes values in t and kg" },
    { "SELECT 1 FROM e a, e b WHERE a.estimate > b.estimate AND a.id = 1 AND b.id = 2",
      "mixes values in t and kg" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = query (cases[i][0]);
    assert_failed (trial, cases[i][1], "convert one in the query");
  }
  static const char *const allowed[][2] = {
    { "SELECT sum(length / 10 > tail) a, sum(weight_g > length) b FROM f", "3, 3" },
    { "SELECT count(*) AS n FROM e a, e b WHERE a.estimate > b.lower AND a.unit = b.unit", "2" },
    { "SELECT tail * 10 AS x FROM f WHERE id = 1 UNION ALL SELECT length FROM f WHERE id = 1",
      "50 [mm] | 400 [mm]" },
  };
  assert_told (query, allowed, G_N_ELEMENTS (allowed), "cells");
  g_autoptr (Trial) spellings =
    trial_stage ("sql", "with: {query: 'SELECT a + \"b (inches)\" FROM t'}", "t",
                 "a (in),b (inches)\n1,2\n", NULL);
  assert_done (spellings);
}

TEST (check_and_reshape_keep_meanings_too)
{
  static const char *const cases[][2] = {
    { "use: check, in: e, with: {min_rows: 1}",
      "1, index, 900 t, 800 t 0.99, t | 2, limit, 7000 kg, 6000 kg 0.9, kg" },
    { "use: reshape, in: e, with: {to: long, keep: id, columns: [estimate, lower]}",
      "1, estimate, 900 t | 1, lower, 800 t 0.99 | 2, estimate, 7000 kg | 2, lower, 6000 kg 0.9" },
    { "use: reshape, in: e, with: {to: wide, keep: id, names: quantity, values: lower, fill: 0}",
      "1, 800 t 0.99, 0 kg 0.9 | 2, 0 t 0.99, 6000 kg 0.9" },
    { "use: reshape, in: f, with: {to: long, keep: age, columns: [area]}",
      "9, area, #27.1 | 10, area, #27.10 | 10+, area, #9" },
    { "use: reshape, in: f, with: {to: wide, keep: id, names: age, values: area, fill: 0.5}",
      "1, #27.1, #0.5 | 2, #0.5, #27.10 | 3, #0.5, #9" },
  };
  assert_told (through, cases, G_N_ELEMENTS (cases), "cells");
  g_autoptr (Trial) trial = through ("use: check, in: f, with: {rules: {area: {min: 10}}}");
  assert_failed (trial, "column 'area' has 1 value below 10, '9': f.csv:4");
}
