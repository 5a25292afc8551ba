#include "trial.h"

static const char fish[] =
  "id,length (cm),seen,tagged,site,typed\n"
  "1,40.5,2021-06-25,true,é,40\n2,47,2021-07-02,false,b,4l.5\n7,,2021-07-01,true,b,38\n";

static Trial *
query (const char *sql, const char *more)
{
  g_autofree char *keys = g_strdup_printf ("with: {query: \"%s\", %s}", sql, more);
  return trial_stage ("sql", keys, "fish", fish, NULL);
}

TEST (gives_the_answers_that_r_would)
{
  static const char *const cases[][2] = {
    { "SELECT 7/2, max(id) / count(*) * 3 AS b, 2 * 3 / 4 / 3 AS c, '1/2' AS d /* 1/2 */ FROM fish",
      "7/2,b,c,d\n3.5,7,0.5,1/2\n" },
    { "SELECT readable(6419.3) AS a, readable(0.87571) AS b, readable(NULL) AS c",
      "a,b,c\n\"6,420\",0.876,\n" },
    { "SELECT median(id) AS m, quantile(id, 0.75) AS q, sd(length) > 4.596 AND sd(length) < 4.597 "
      "AS s FROM fish",
      "m,q,s\n2,4.5,1\n" },
    { "SELECT median(id) OVER (ORDER BY id ROWS 1 PRECEDING) AS m FROM fish", "m\n1\n1.5\n4.5\n" },
    { "SELECT sd(id) AS s, median(length) AS m, 1 AS one FROM fish WHERE id = 7",
      "s,m,one\n,,1\n" },
    { "SELECT seen, tagged, site FROM fish WHERE seen > '2021-07-01';",
      "seen,tagged,site\n2021-07-02,false,b\n" },
    { "SELECT id FROM fish WHERE id = 1 UNION ALL SELECT 0.1 + 0.2",
      "id\n1\n0.30000000000000004\n" },
    { "SELECT 9007199254740993 AS code, id % 2 AS odd FROM fish WHERE typed = '4l.5'",
      "code,odd\n9007199254740993,0\n" },
    { "SELECT sum(id) OVER w AS s, avg(length) OVER w AS a FROM fish WINDOW w AS (ORDER BY id ROWS "
      "1 PRECEDING)",
      "s,a\n1,40.5\n3,43.75\n9,47\n" },
    { "SELECT sum(id) AS s, total(id) AS t FROM fish WHERE 0", "s,t\n,0\n" },
    { "SELECT id, length FROM fish WHERE 0", "id,length\n" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = query (cases[i][0], "");
    assert_done (trial);
    g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, cases[i][1]);
  }
}

TEST (columns_passed_through_keep_their_type_and_unit)
{
  g_autoptr (Trial) trial = query ("SELECT l, tagged, max(seen) AS last, l * 10 AS mm, l * 2 AS "
                                   "twice FROM (SELECT length AS l, * FROM fish) WHERE id = 2",
                                   "units: {mm: mm}");
  trial_fishway (trial, "show", "p.yaml", "it", "--out", "out");
  g_assert_cmpstr (
    trial->out, ==,
    "l (cm)  tagged  last        mm (mm)  twice\n    47  false   2021-07-02      470     94\n");
  assert_contains (trial_read (trial, "out/datapackage.json"),
                   "\"name\" : \"last\",\n            \"type\" : \"date\"");
}

/* Each answer is SQLite's own. A note would say that the query had not been followed. */
TEST (follows_every_form_of_select)
{
  static const char *const cases[][2] = {
    { "SELECT * FROM (SELECT id, site FROM fish) NATURAL FULL JOIN (SELECT 9 AS id, 1 AS n UNION "
      "SELECT 2, 3) ORDER BY id",
      "id,site,n\n1,é,\n2,b,3\n7,b,\n9,,1\n" },
    { "SELECT a.*, n FROM (SELECT id FROM fish) a RIGHT JOIN (SELECT 9 AS id, 1 AS n) USING (id)",
      "id,n\n9,1\n" },
    { "SELECT * FROM (SELECT a.id, b.id, a.id/2 FROM fish a, fish b WHERE a.id = 1 AND b.id = 2)",
      "id,id:1,a.id/2\n1,2,0.5\n" },
    { "SELECT a.id, n FROM fish a LEFT JOIN (fish b JOIN (SELECT 2 AS n) ON n = b.id) ON a.id = "
      "b.id",
      "id,n\n1,\n2,2\n7,\n" },
    { "SELECT DISTINCT site FROM fish", "site\né\nb\n" },
    { "SELECT date(seen) FROM fish EXCEPT SELECT '2021-07-01' ORDER BY date(seen) DESC LIMIT 1 "
      "OFFSET 1",
      "date(seen)\n2021-06-25\n" },
    { "SELECT * FROM (VALUES (0, 'a') UNION ALL SELECT id, site FROM fish) LIMIT 2",
      "column1,column2\n0,a\n1,é\n" },
    { "WITH a AS (SELECT * FROM b), b(n) AS MATERIALIZED (SELECT id FROM fish), c AS (SELECT "
      "unused) "
      "SELECT * FROM a NATURAL JOIN a AS d WHERE n IN b",
      "n\n1\n2\n7\n" },
    { "WITH fish AS (SELECT 5 AS id) SELECT max(a.id) + b.id AS n FROM main.fish a, fish b",
      "n\n12\n" },
    { "WITH r(i) AS (SELECT id FROM fish UNION SELECT (i + 1) % 3 FROM r) SELECT * FROM r",
      "i\n1\n2\n7\n0\n" },
    { "SELECT id FROM fish a WHERE (id, site) IN (VALUES (2, 'b')) OR NOT EXISTS (SELECT * FROM "
      "fish "
      "WHERE id > a.id)",
      "id\n2\n7\n" },
    { "SELECT seen AS first, id AS seen FROM fish ORDER BY first DESC LIMIT 1",
      "first,seen\n2021-07-02,2\n" },
    { "SELECT site s, max(seen) 'last', id, count(*) FILTER (WHERE tagged) n FROM fish WHERE s = "
      "'B' "
      "COLLATE nocase GROUP BY 1 HAVING n > 0",
      "s,last,id,n\nb,2021-07-02,2,1\n" },
    { "SELECT CAST(id AS DECIMAL(5, 2)) AS id FROM fish WHERE length NOT NULL AND id NOT BETWEEN 2 "
      "AND 3 "
      "AND site NOT LIKE 'b%' ESCAPE '!' AND tagged IS NOT DISTINCT FROM true",
      "id\n1\n" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_test_message ("%s", cases[i][0]);
    g_autoptr (Trial) trial = query (cases[i][0], "");
    assert_done (trial);
    assert_lacks (trial->err, "could not");
    g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, cases[i][1]);
  }
}

TEST (runs_a_query_that_it_cannot_follow)
{
  g_autoptr (Trial) trial =
    query ("SELECT max(x.id) / 2 AS n FROM (fish JOIN (SELECT 1)) AS x", "");
  assert_done (trial, "this query could not be followed");
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, "n\n3.5\n");
}

TEST (names_that_differ_in_case_matter_only_if_used)
{
  static const char table[] = "year,N,n\n2020,5000,40\n";
  g_autoptr (Trial) unused =
    trial_stage ("sql", "with: {query: SELECT year FROM t}", "t", table, NULL);
  assert_done (unused);
  g_autoptr (Trial) used = trial_stage ("sql", "with: {query: SELECT n FROM t}", "t", table, NULL);
  assert_failed (used, "cannot tell the columns 'N' and 'n' apart");
}

TEST (yaml_and_variables_leave_the_query_its_sense)
{
  static const char *const cases[][3] = {
    { "", ">\n        SELECT 1 AS a -- l'été  \n        , '--' AS b\n        -- last",
      "a,b\n1,'--\n" },
    { "", "SELECT 1 AS a -- one\n        , 2 AS b", "a,b\n1,2\n" },
    { "", "'SELECT 1 AS a -- it''s one\n        , 2 AS b'", "a,b\n1,2\n" },
    { "", "\"SELECT 1 AS a -- a \\\"b\\\" \\u00e9 c\n        , 2 AS b\"", "a,b\n1,2\n" },
    { "one: 1 -- a remark", "SELECT $one + 2 AS a", "a\n3\n" },
    { "r: L'Anse", "SELECT /* it's */ 'at $r' AS a, '${r}' AS b", "a,b\nat L'Anse,L'Anse\n" },
    { "r: L''Anse", "SELECT '$r' AS a", "a\nL'Anse\n" },
    { "r: \"x' OR 'y\"", "SELECT '$r' AS a", "a\nx' OR 'y\n" },
    { "r: L'Anse, quoted: \"'$r'\"", "SELECT $quoted AS a", "a\nL'Anse\n" },
    { "r: \"a', 'b\"", "SELECT 'b' IN ('$r') AS a", "a\n1\n" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_run (trial,
               trial_printf (trial,
                             "fishway: 1\ntitle: Été\nvars: {%s}\nstages:\n  it:\n    use: sql\n"
                             "    with:\n      query: %s\n",
                             cases[i][0], cases[i][1]));
    assert_done (trial);
    g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, cases[i][2]);
  }
}

#define ENDLESS "WITH r(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r) "

TEST (stops_at_its_limits)
{
  static const char *const cases[][2] = {
    { ENDLESS "SELECT count(*) FROM r", "limit of 1,000,000 steps" },
    { ENDLESS "SELECT i FROM r", "limit of 10,000 rows" },
    { ENDLESS "SELECT printf('%9999d', i) FROM r", "limit of 2 MB" },
    { ENDLESS "SELECT printf('%9999d', i) FROM r ORDER BY 1", "limit of 2 MB" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = query (cases[i][0], "limit_factor: 0.001");
    assert_failed (trial, cases[i][1], "raise `limit_factor`");
  }
}

#ifndef __SANITIZE_ADDRESS__ /* which needs the address space */
TEST (says_so_when_the_machine_has_less_memory)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "p.yaml",
               "fishway: 1\nstages:\n  it: {use: sql, with: {query: \"" ENDLESS
               "SELECT printf('%999d', i), i, -i FROM r\"}}\n");
  trial_shell (trial, "ulimit -v 500000 && exec \"$0\" run p.yaml --out out");
  assert_failed (trial, "of memory, or than the machine gives it");
}
#endif

TEST (refuses_what_sqlite_would_get_wrong_or_could_not_repeat)
{
  static const struct {
    const char *query;
    int status;
    const char *message;
  } cases[] = {
    { "SELECT log(id) FROM fish", 2, "write ln() or log10()" },
    { "SELECT 5.5 % 2", 2, "use mod(x, y)" },
    { "SELECT 1; SELECT 2", 2, "something follows its semicolon" },
    { "ATTACH 'other.db' AS other", 2, "must be one SELECT" },
    { "SELECT datetime(seen, 'localtime') FROM fish", 2, "depends on the machine" },
    { "WITH x AS (SELECT 1) DELETE FROM fish", 1, "may only select" },
    { "SELECT * FROM pragma_database_list", 1, "may only select" },
    { "SELECT length % 2 FROM fish", 1, "fish.csv:2: column 'length': % drops the fractions" },
    { "SELECT avg(\\\"lenght\\\") FROM fish", 1,
      "line 1 of the query: no such column: lenght; did you mean 'length'?" },
    { "SELECT * FROM fsih", 1, "did you mean 'fish'?" },
    { "SELECT avg(typed) FROM fish", 1, "fish.csv:3: column 'typed': '4l.5' is not a number" },
    { "SELECT id FROM fish WHERE fish.typed > 39", 1, "'4l.5' is not a number" },
    { "SELECT sum(t) FROM (SELECT typed AS t FROM fish)", 1, "'4l.5' is not a number" },
    { "SELECT median(site) FROM fish", 1, "'é' is not a number" },
    { "SELECT avg(site) FROM fish", 1, "'é' is not a number" },
    { "SELECT seen - seen FROM fish", 1, "write julianday(seen)" },
    { "SELECT quantile(id, 2) FROM fish", 1, "needs one p from 0 to 1" },
    { "SELECT datetime(seen, 'utc') FROM fish", 1,
      "line 1 of the query: 'localtime' and 'utc' depend" },
    { "SELECT datetime(seen, 'local' || 'time') FROM fish", 1,
      "depend on the machine's time zone" },
    { "SELECT random()", 1, "no random number" },
    { "SELECT date('now')", 1, "cannot read the clock" },
    { "SELECT CURRENT_TIMESTAMP", 1, "cannot read the clock" },
    { "SELECT id, id FROM fish", 1, "two columns called 'id'" },
    { "SELECT ?1", 1, "placeholder" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = query (cases[i].query, "");
    assert_exit (trial, cases[i].status, cases[i].message);
  }
  g_autoptr (Trial) trial = query ("SELECT id FROM fish", "units: {idd: cm}");
  assert_failed (trial, "`units`: the table has no column 'idd'");
}
