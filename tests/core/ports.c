/* What a port's declaration does to an input. */
#include "trial.h"

static Trial *
pass (const char *keys, const char *fish)
{
  Trial *trial = trial_with_probes ();
  trial_write (trial, "fish.csv", fish);
  trial_write (trial, "sites.csv", "site\nnorth\n7\n");
  trial_run (trial, trial_printf (trial,
                                  "stages:\n"
                                  "  fish: {use: read, with: {path: fish.csv}}\n"
                                  "  sites: {use: read, with: {path: sites.csv}}\n"
                                  "  it: {use: pass, in: {fish: fish, sites: sites}, %s}\n",
                                  keys));
  return trial;
}

TEST (converts_fills_skips_and_sorts)
{
  g_autoptr (Trial) trial =
    pass ("columns: {length: FL}", "ID,FL "
                                   "(mm),n,site,seen,note\n2.0,290,,7,2021-06-25,b\n3,,2,7,2021-06-"
                                   "25,c\n1,415,3,7,2021-06-26,a\n");
  assert_done (trial, "note: stage 'it': skipped 1 row with no value in column 'FL': fish.csv:3");
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==,
                   "id,length,n,site,seen,note\n1,41.5,3,7,2021-06-26T00:00:00Z,a\n2,29,1,7,2021-"
                   "06-25T00:00:00Z,b\n");
}

TEST (notes_a_unit_that_it_assumes)
{
  g_autoptr (Trial) trial = pass ("", "id,length\n1,40\n");
  assert_done (trial, "column 'length' of fish.table has no unit, and is taken to be in cm");
}

TEST (renames_read_the_table_as_it_came)
{
  g_autoptr (Trial) trial = pass ("columns: {fish: {id: n, n: id}}", "id,n\n1,5\n");
  assert_near (trial_number (trial, "it/table", "id=5", "n"), 1, 0);
}

TEST (bad_data_is_named_by_stage_group_file_line_and_column)
{
  static const char *const cases[][3] = {
    { "by: river", "river,id,length (cm)\nA,1,4\nB,1,3\nB,2,-3\n",
      "error: stage 'it' [river=B]: fish.csv:4: column 'length': must be above 0, not -3 cm" },
    { "columns: {length: FL}", "id,FL\n1,40\n2,4l.5\n3,41\n",
      "fish.csv:3: column 'FL': '4l.5' is not a number" },
    { "", "id,n\n1,2\n,2\n", "fish.csv:3: column 'id': the value is missing" },
    { "", "id\n1.5\n", "fish.csv:2: column 'id': '1.5' is not a whole number" },
    { "", "id\n1\n2\n1\n", "fish.csv:4: id 1 is repeated, first at fish.csv:2" },
    { "", "id,n,marked\n1,2,3\n", "column 'marked': must be at most n (2), not 3" },
    { "", "id,site\n1,nroth\n", "site 'nroth' is not in the input 'sites'; did you mean 'north'?" },
    { "", "id,sex\n1,femal\n", "'femal' is not known; did you mean 'female'?" },
    { "", "id,sex\n1,1.10\n", "text is needed, and this was read as a number" },
    { "", "id,length (kg)\n1,4\n", "is in kg, which does not convert to cm" },
    { "", "idd,n\n1,1\n", "fish.csv has no column 'id'; did you mean 'idd'?" },
    { "columns: {length: FK}", "id,FL\n1,4\n",
      "`columns` names the column 'FK', which no input has; did you mean 'FL'?" },
    { "by: rivre", "id,river\n1,A\n",
      "`by` names the column 'rivre', which no input has; did you mean 'river'?" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = pass (cases[i][0], cases[i][1]);
    assert_failed (trial, cases[i][2]);
  }
}

TEST (a_derived_row_is_named_by_its_number)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  q: {use: sql, with: {query: \"SELECT 'a' AS g, 1 AS id, 1 AS "
                    "length UNION ALL SELECT 'b', 1, exp(1000)\"}}\n"
                    "  it: {use: pass, in: q, by: g}\n");
  assert_failed (trial, "[g=b]: row 2 of q.table: column 'length': the value is infinite");
}
