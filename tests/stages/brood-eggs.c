#include "trial.h"

static const char eggs[] = "year,eggs\n2001,200\n2000,100\n2002,400\n2004,0\n2005,0\n";
/* With a lag of 1, the brood of 2000 returns half at age 2, and that of 2001 none. That of 2002 is
 * not complete. */
static const char returns[] =
  "year,age,number\n2003,2,50\n2004,3,30\n2006,5,20\n2004,2,0\n2005,3,80\n2005,2,9\n2006,3,\n";

static Trial *
split (const char *with, const char *laid, const char *returned)
{
  g_autofree char *keys = g_strdup_printf ("with: {%s}", with);
  return trial_stage ("brood-eggs", keys, "eggs", laid, "returns", returned, NULL);
}

static double
proportion (Trial *trial, const char *where)
{
  return trial_number (trial, "it/proportions", where, "proportion");
}

TEST (splits_eggs_by_own_and_by_mean_proportions)
{
  g_autoptr (Trial) trial = split ("ages: [2, 3], lag: 1, mean: arithmetic", eggs, returns);
  assert_done (trial, "skipped 1 row");
  assert_near (proportion (trial, "brood_year=2000;age=3"), 0.5, 1e-12);
  assert_near (proportion (trial, "brood_year=;age=2"), 0.25, 1e-12);
  assert_near (trial_estimate (trial, "year=2004;quantity=eggs"), 50, 1e-12);
  assert_near (trial_estimate (trial, "year=2004;quantity=assumed_share"), 0, 0);
  assert_near (trial_estimate (trial, "year=2005;quantity=eggs"), 200 + 100, 1e-12);
  assert_near (trial_estimate (trial, "year=2005;quantity=assumed_share"), 1.0 / 3, 1e-12);
  g_assert_true (isnan (trial_estimate (trial, "year=2008;quantity=assumed_share")));
  /* The gap in the eggs leaves out 2006 and 2007. */
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=eggs"), ==, 3);
}

TEST (rescales_the_arcsine_mean)
{
  /* The angles at age 2 are 45 and 0 degrees. Of three broods, each of one age, they average 30. */
  g_autoptr (Trial) two = split ("ages: [2, 3], lag: 1", eggs, returns);
  assert_near (proportion (two, "brood_year=;age=2"), pow (sin (G_PI / 8), 2), 1e-12);
  g_autoptr (Trial) three =
    split ("ages: [0, 2]", eggs,
           "year,age,number\n0,0,5\n1,1,0\n2,2,0\n1,0,0\n2,1,5\n3,2,0\n2,0,0\n3,1,0\n4,2,5\n");
  assert_near (proportion (three, "brood_year=;age=1"), 1.0 / 3, 1e-12);
}

TEST (counts_older_fish_at_the_plus_age)
{
  g_autoptr (Trial) trial = split ("ages: [2, 3], plus_age: 2, lag: 1", eggs, returns);
  assert_done (trial);
  assert_near (trial_estimate (trial, "year=2003;quantity=eggs"), 100, 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/proportions", "age=3"), ==, 0);
}

TEST (warns_when_no_year_has_all_its_broods)
{
  g_autoptr (Trial) trial = split ("ages: [2, 3], lag: 1", "year,eggs\n2000,5\n", returns);
  assert_done (trial, "warning", "no year has eggs for all its broods");
}

TEST (refuses_bad_input)
{
  static const struct {
    const char *with, *eggs, *returns;
    int status;
    const char *message;
  } cases[] = {
    { "ages: [2, 3]", "year,eggs\n1,1\n1,2\n", returns, 1, "is repeated" },
    { "ages: [2, 3]", eggs, "year,age,number\n1,2,1\n1,2,1\n", 1, "is repeated" },
    { "ages: [2, 3]", "year,eggs\n1,-1\n", returns, 1, "eggs.csv:2: column 'eggs': must be" },
    { "ages: [2, 3]", eggs, "year,age,number\n1,2,-1\n", 1, "column 'number': must be" },
    { "ages: [3, 4]", eggs, returns, 1, "returns.csv:2: column 'age': 2 is below the youngest" },
    { "ages: [2, 3], plus_age: 4", eggs, returns, 2, "'plus_age' must be within 'ages'" },
    { "ages: [2, 2000000000]", eggs, returns, 1, "no brood is complete" },
    { "ages: [2, 2]", eggs, "year,age,number\n1,2,0\n", 1, "no brood is complete" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = split (cases[i].with, cases[i].eggs, cases[i].returns);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}
