/* Times, text and numbers in `sql`. Every answer was worked out by hand from these rows. */
#include "trial.h"

static const char fish[] = "id,seen,heard,clipped,site,tag,mois,typed\n"
                           "1,2021-06-25,2021-06-25 08:00:00,true,a,0012,05,40\n"
                           "2,2021-07-02,2021-07-02 00:00:00,false,b,12,06,4l.5\n"
                           "3,2022-07-01,2022-07-01 08:00:00.5,true,b,345,10,38\n"
                           "4,2022-07-01,2022-07-01 08:00:00,true,c,007,10,100\n";

static Trial *
query (const char *sql)
{
  g_autofree char *keys = g_strdup_printf ("with: {query: \"%s\"}", sql);
  return trial_stage ("sql", keys, "t", fish, "u", "n,tag,day\n3,12,2021-07-02\n4,345,2022-07-01\n",
                      NULL);
}

static void
assert_answer (const char *sql, const char *answer)
{
  g_test_message ("%s", sql);
  g_autoptr (Trial) trial = query (sql);
  assert_done (trial);
  g_assert_cmpstr (trial_text (trial, "it/table", "", "x"), ==, answer);
}

TEST (conditions_choose_the_right_rows)
{
  static const char *const cases[][2] = {
    { "heard < '2021-06-25 12:00'", "1" },
    { "heard <= datetime(seen, '+6 hours')", "2" },
    { "datetime(heard) IN ('2021-06-25T05:00-03:00', '2021-07-02')", "1 2" },
    { "heard BETWEEN '2022-07-01 08:00' AND '2022-07-01 08:00:00.2'", "4" },
    { "heard IN (SELECT datetime(day, '+8 hours') FROM u)", "4" },
    { "CASE heard WHEN '2021-06-25 08:00' THEN 1 END", "1" },
    { "(id, coalesce(NULL, heard)) = (1, '2021-06-25 08:00')", "1" },
    { "max(heard, '2021-06-25 09:00') = heard", "2 3 4" },
    { "time(heard) <= '8:00'", "1 2 3 4" },
    { "seen >= '2021-07' AND seen <= '2022-06-31' AND seen <> '' AND seen >= 2021", "2" },
    { "substr(heard, 1, 4) = 2021 AND seen LIKE '%-25'", "1" },
    { "strftime('%Y', seen) = 2022", "3 4" },
    { "strftime('%m', seen) IN (6, 8) OR strftime('%d', seen) = '2'", "1 2" },
    { "year(heard) = 2021 AND month(seen) = 7 AND day(seen) = 2 AND day_of_year(heard) = 183",
      "2" },
    { "mois = 6 OR mois > '9'", "2 3 4" },
    { "mois BETWEEN 6 AND 9", "2" },
    { "tag = 12", "2" },
    { "tag > 100", "3" },
    { "id + 0 = '3'", "3" },
    { "clipped = 'true' AND (id > 1) IN ('TRUE')", "3 4" },
    { "coalesce(clipped, 0) = 'false'", "2" },
    { "coalesce(nullif(site, 'b'), 0) = 0", "2 3" },
    { "typed * 1 > 39 AND id <> 2", "1 4" },
    { "CAST(id || 'SW' AS INTEGER) = 2", "2" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *sql =
      g_strdup_printf ("SELECT group_concat(id, ' ') AS x FROM t WHERE %s", cases[i][0]);
    assert_answer (sql, cases[i][1]);
  }
}

TEST (joins_keys_and_orders_do_too)
{
  static const char *const cases[][2] = {
    { "SELECT id AS x FROM t JOIN u ON heard = day", "2" },
    { "SELECT id AS x FROM u LEFT JOIN t ON day = heard WHERE n = 3", "2" },
    { "SELECT id AS x FROM t NATURAL JOIN (SELECT day AS heard FROM u)", "2" },
    { "SELECT sum(id) AS x FROM t JOIN u USING (tag)", "5" },
    { "SELECT count(*) AS x FROM (SELECT strftime('%Y', seen) AS y FROM t) JOIN (SELECT 2022 AS y) "
      "USING (y)",
      "2" },
    { "SELECT count(*) AS x FROM (SELECT heard FROM t UNION SELECT datetime(heard) FROM t)", "4" },
    { "SELECT count(*) AS x FROM (SELECT tag FROM t INTERSECT SELECT tag FROM u)", "2" },
    { "SELECT mois AS x FROM t INTERSECT SELECT 6", "6" },
    { "SELECT count(DISTINCT tag) AS x FROM (SELECT tag FROM t UNION ALL SELECT tag FROM u)", "4" },
    { "SELECT max(h) AS x FROM (SELECT iif(id, heard, NULL) AS h FROM t)",
      "2022-07-01T08:00:00.5Z" },
    { "SELECT first_value(id) OVER (ORDER BY +heard DESC) AS x FROM t LIMIT 1", "3" },
    { "WITH q(quota) AS (VALUES ('50'), ('200'), ('100')) SELECT max(quota) AS x FROM q", "200" },
    { "WITH q(x) AS (VALUES ('100'), ('50')) SELECT x FROM q ORDER BY x LIMIT 1", "50" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_answer (cases[i][0], cases[i][1]);
}

TEST (what_has_no_right_answer_is_refused_with_its_line)
{
  static const char *const cases[][2] = {
    { "seen >= 2022-05-22", "2022-05-22 is a subtraction; put a date in quotes" },
    { "seen > 2021", "2021 is no date, and is compared with seen" },
    { "seen <= '2021-07'", "use year() and month()" },
    { "seen IN ('2021-6-25')", "'2021-6-25' is not a date or a time" },
    { "seen > '2021-25-06'", "YYYY-MM-DD" },
    { "date('25/06/2021') = seen", "'25/06/2021' is not a date or a time" },
    { "date(seen, '+1 dya') > seen", "date() does not know '+1 dya'" },
    { "strftime('%Y', id) = '2021'", "t.csv:2: column 'id': '1' is not a date" },
    { "year(site) = 2021", "t.csv:2: column 'site': 'a' is not a date" },
    { "CAST(seen AS date) = '2021-06-25'", "use date(), datetime() or year()" },
    { "(SELECT max(seen) FROM t) - 1 > 0", "to count days" },
    { "tag = 7", "t.csv:5: column 'tag': the text '007' may or may not be the number 7" },
    { "site = 3", "site is text that never equals the number 3" },
    { "id = '1,0'", "'1,0' is not a number" },
    { "clipped = 'yes'", "'yes' is not true or false" },
    { "site", "'a' is not true or false" },
    { "(coalesce(typed, 0)) * 2 > 0", "t.csv:3: column 'typed': '4l.5' is not a number" },
    { "CAST(typed AS REAL) > 0", "'4l.5' is not a number" },
    { "(SELECT max(x) FROM (SELECT typed AS x FROM t)) IS NULL", "'4l.5' is not a number" },
    { "(id / 2) % 2 = 0", "use mod(x, y)" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *sql = g_strdup_printf ("SELECT id FROM t\\nWHERE %s", cases[i][0]);
    g_autoptr (Trial) trial = query (sql);
    assert_failed (trial, "line 2 of the query: ", cases[i][1]);
  }
}
