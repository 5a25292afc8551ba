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

TEST (a_union_of_unlike_units_brings_a_warning)
{
  g_autoptr (Trial) trial =
    trial_stage ("sql", "with: {query: SELECT length FROM a UNION ALL SELECT length FROM b}", "a",
                 "length (cm)\n40\n", "b", "length (mm)\n400\n", NULL);
  assert_done (trial, "warning: stage 'it': column 'length' is taken to be in cm, but the UNION "
                      "also reads 'length' in mm");
}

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
