#include "trial.h"

static const char points[] = "with: {lrp: 100, usr: 200}";
static const char reference[] =
  "point,quantity,estimate,sd,lower,upper,unit\n"
  "half_k,spawners,100,10,85,120,fish\nbmsy80,spawners,200,20,170,240,fish\n"
  "half_k,biomass,3000,500,2000,4000,kg\nbmsy80,biomass,6000,,,,kg\n"
  "msy,spawners,250,,,,fish\ncrash,spawners,,,,,fish\n"
  "twice,spawners,1,,,,fish\ntwice,spawners,2,,,,fish\n";

static Trial *
status_of (const char *keys, const char *abundance)
{
  return trial_stage ("stock-status", keys, "abundance", abundance, NULL);
}

static Trial *
status_against_reference (const char *keys, const char *abundance)
{
  return trial_stage ("stock-status", keys, "abundance", abundance, "reference", reference, NULL);
}

static void
assert_row (Trial *trial, const char *where)
{
  if (trial_count (trial, "it/status", where) != 1)
    g_error ("no row has %s in:\n%s", where, trial_read (trial, "out/it/status.csv"));
}

TEST (a_point_belongs_to_the_zone_above_it)
{
  g_autoptr (Trial) trial =
    status_of (points, "year,estimate\n4,200\n1,99.9\n2,100\n3,199.9\n5,\n");
  gsize n = 0;
  assert_done (trial);
  assert_row (trial, "year=1;zone=critical;lrp_met=false;p_critical=;p_cautious=;p_healthy=");
  assert_row (trial, "year=2;zone=cautious;lrp_met=true");
  assert_row (trial, "year=3;zone=cautious;usr_met=false");
  assert_row (trial, "year=4;zone=healthy;usr_met=true");
  assert_row (trial, "year=5;zone=;lrp_years=0;lrp_met=false");
  assert_near (trial_numbers (trial, "it/status", "", "year", &n)[0], 1, 0);
  assert_near (trial_estimate (trial, "quantity=lrp_first_met"), 2, 0);
  assert_near (trial_estimate (trial, "quantity=usr_first_met"), 4, 0);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=b_recover"), ==, 0);
}

TEST (each_side_of_the_median_has_its_own_spread)
{
  /* The points are the limits in year 1. In year 2, the lrp is twice as far as the lower limit. */
  g_autoptr (Trial) trial = status_of ("with: {lrp: 100, usr: 200, level: 0.682689492137086}",
                                       "year,estimate,lower,upper\n1,120,100,200\n2,400,200,401\n3,"
                                       "100,100,100\n4,150,0,300\n5,150,90,\n");
  const double one_sd = 0.158655253931457, two_sd = 0.0227501319481792;
  assert_done (trial);
  assert_near (trial_number (trial, "it/status", "year=1", "p_critical"), one_sd, 1e-12);
  assert_near (trial_number (trial, "it/status", "year=1", "p_cautious"), 1 - 2 * one_sd, 1e-12);
  assert_near (trial_number (trial, "it/status", "year=1", "p_healthy"), one_sd, 1e-12);
  assert_near (trial_number (trial, "it/status", "year=2", "p_critical"), two_sd, 1e-12);
  assert_row (trial, "year=3;p_critical=0;p_cautious=1;p_healthy=0");
  assert_row (trial, "year=4;zone=cautious;p_critical=");
  assert_row (trial, "year=5;zone=cautious;p_critical=");
}

TEST (rules_count_calendar_years_and_the_usr_needs_the_lrp)
{
  g_autoptr (Trial) trial = status_of (
    "with: {lrp: 100, usr: 200, lrp_rule: [2, 3], usr_rule: [1, 2], recover_years: [4, 6]}",
    "year,estimate\n1,250\n4,250\n5,\n6,150\n7,150\n");
  assert_done (trial);
  assert_row (trial, "year=1;lrp_years=1;usr_years=1;lrp_met=false;usr_met=false");
  assert_row (trial, "year=4;lrp_years=1;usr_years=1;lrp_met=false;usr_met=false");
  assert_row (trial, "year=6;lrp_years=2;usr_years=0;lrp_met=true;usr_met=false");
  assert_row (trial, "year=7;lrp_years=2");
  assert_near (trial_estimate (trial, "quantity=lrp_first_met"), 6, 0);
  g_assert_true (isnan (trial_estimate (trial, "quantity=usr_first_met")));
  assert_near (trial_estimate (trial, "quantity=b_recover"), 200, 0);
}

TEST (rules_may_test_the_lower_limit_of_a_year_that_has_an_estimate)
{
  g_autoptr (Trial) trial = status_of ("with: {lrp: 100, usr: 200, rule_on: lower}",
                                       "year,estimate,lower\n1,250,90\n2,250,100\n3,,150\n");
  assert_done (trial);
  assert_row (trial, "year=1;zone=healthy;lrp_met=false");
  assert_row (trial, "year=2;lrp_met=true;usr_met=false");
  assert_row (trial, "year=3;lrp_met=false");
}

TEST (takes_points_from_the_reference_unless_they_are_given)
{
  g_autoptr (Trial) usual = status_against_reference ("", "year,estimate\n1,150\n");
  assert_done (usual);
  assert_near (trial_estimate (usual, "quantity=lrp;sd=10;lower=85;upper=120;unit=fish"), 100, 0);
  assert_near (trial_estimate (usual, "quantity=usr"), 200, 0);

  g_autoptr (Trial) chosen =
    status_against_reference ("with: {lrp: 160, usr_point: msy}", "year,estimate\n1,150\n");
  assert_done (chosen);
  assert_near (trial_estimate (chosen, "quantity=usr"), 250, 0);
  assert_row (chosen, "zone=critical");
}

TEST (compares_masses_in_one_unit)
{
  g_autoptr (Trial) tonnes =
    status_against_reference ("with: {quantity: biomass}", "year,estimate (t)\n1,4\n");
  assert_done (tonnes);
  assert_row (tonnes, "zone=cautious");
  assert_near (trial_estimate (tonnes, "quantity=lrp;sd=0.5;lower=2;upper=4;unit=t"), 3, 0);

  g_autoptr (Trial) bare =
    status_against_reference ("with: {quantity: biomass}", "year,estimate\n1,4\n");
  assert_done (bare, "is taken to be in kg");

  g_autoptr (Trial) counted = status_against_reference ("", "year,estimate (t)\n1,4\n");
  assert_failed (counted, "'half_k' is in fish, and the abundance in t");
}

TEST (converts_or_refuses_every_pair_of_units)
{
  static const struct {
    const char *keys, *abundance, *unit; /* the points are 300,000 and 700,000 of `unit` */
    int status;
    const char *outcome; /* the zone, or the error */
  } cases[] = {
    { "", "year,estimate (tonnes)\n1,900\n", "kg", 0, "zone=healthy" },
    { "", "year,estimate_t\n1,500\n", "kg", 0, "zone=cautious" },
    { "", "year,estimate,unit\n1,500,t\n", "kg", 0, "zone=cautious" },
    { "", "year,estimate (thousands)\n1,500\n", "fish", 0, "zone=cautious" },
    { "", "year,Median (millions)\n1,0.5\n", "eggs", 0, "zone=cautious" },
    { "", "year,estimate (millions)\n1,500\n", "thousands", 0, "zone=cautious" },
    { "with: {lrp: 600 t}", "year,estimate (kg)\n1,500000\n", "kg", 0, "zone=critical" },
    { "with: {lrp: 400 thousand, usr: 0.6 million}", "year,estimate\n1,500000\n", "kg", 0,
      "zone=cautious" },
    { "with: {lrp: 400 t, usr: 600000 kg}", "year,estimate\n1,500\n", "kg", 0, "zone=cautious" },
    { "with: {lrp: 600 thousand}", "year,estimate (fish)\n1,500000\n", "fish", 0, "zone=critical" },
    { "", "year,estimate (thousands)\n1,500\n", "kg", 1,
      "is in kg, and the abundance in thousands" },
    { "", "year,estimate (fish)\n1,500\n", "eggs", 1, "is in eggs, and the abundance in" },
    { "", "year,estimate (fish)\n1,500\n", "fish per tow", 1, "is in fish per tow" },
    { "with: {lrp: 300 t}", "year,estimate\n1,500\n", "fish", 1,
      "is in t, and the abundance in fish" },
    { "with: {lrp: 1 t, usr: 900 kg}", "year,estimate\n1,500\n", "kg", 1,
      "(1) is above the usr (0.9)" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *typed = g_strdup_printf (
      "point,quantity,estimate,unit\nHalf_K,spawners,300000,%s\nbmsy80,Spawners,700000,%s\n",
      cases[i].unit, cases[i].unit);
    g_autoptr (Trial) trial = trial_stage ("stock-status", cases[i].keys, "abundance",
                                           cases[i].abundance, "reference", typed, NULL);
    assert_exit (trial, cases[i].status, cases[i].status ? cases[i].outcome : "");
    assert_lacks (trial->err, "warning");
    if (cases[i].status == 0)
      assert_row (trial, cases[i].outcome);
  }
}

TEST (reads_limits_at_their_own_level_and_passes_it_on)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "marks.csv", "year,marked,caught,recaptured\n2020,400,350,28\n");
  trial_run (trial,
             "stages:\n  marks: {use: read, with: {path: marks.csv}}\n"
             "  stock: {use: petersen, in: marks, by: [year], with: {level: 0.99}}\n"
             "  first: {use: stock-status, in: stock, with: {lrp: 4000, usr: 8000}}\n"
             "  it: {use: stock-status, in: first.status, with: {lrp: 4000, usr: 8000}}\n",
             "--strict");
  assert_done (trial);
  assert_contains (trial->out, "99% interval");
  const double median = trial_number (trial, "it/status", "", "estimate");
  const double sd = log (median / trial_number (trial, "it/status", "", "lower")) / 2.5758293035489;
  assert_near (trial_number (trial, "it/status", "", "p_critical"),
               erfc (log (median / 4000) / sd / G_SQRT2) / 2, 1e-9);
}

TEST (speaks_of_bad_input)
{
  static const char one[] = "year,estimate\n1,150\n";
  static const struct {
    Trial *(*run) (const char *, const char *);
    const char *keys, *abundance;
    int status;
    const char *message;
  } cases[] = {
    { status_of, points, "year,estimate\n", 0, "'abundance' has no rows" },
    { status_of, "with: {usr: 5}", one, 2, "there is no lrp" },
    { status_of, "with: {lrp: 5}", one, 2, "there is no usr" },
    { status_of, "with: {lrp: 5, usr: 4}", one, 2, "lrp (5)" },
    { status_of, "with: {lrp: 1, usr: 2, lrp_rule: [3, 2]}", one, 2, "m is at most n" },
    { status_of, "with: {lrp: 1, usr: 2, usr_rule: 3}", one, 2, "'usr_rule' is [m, n]" },
    { status_of, "with: {lrp: 1, usr: 2, rule_on: lower}", one, 1, "`rule_on`: " },
    { status_of, "with: {lrp: 1, usr: 2, recover_years: [5, 6]}", one, 1,
      "(5 to 6) has no estimate" },
    { status_of, points, "year,estimate\n1,5\n1,6\n", 1, "is repeated, first at abundance.csv:2" },
    { status_of, points, "year,estimate\n1,-5\n", 1,
      "abundance.csv:2: column 'estimate': must be" },
    { status_of, points, "year,estimate,lower\n1,5,6\n", 1,
      "abundance.csv:2: column 'lower': must be" },
    { status_of, points, "year,estimate,upper\n1,5,4\n", 1,
      "abundance.csv:2: column 'upper': must be" },
    { status_against_reference, "with: {lrp: 300, reference_exact: true}", one, 1,
      "the lrp (300) is above the usr (200); choose other points with `lrp_point`" },
    { status_against_reference, "with: {quantity: eggs}", one, 1,
      "no row with point 'half_k' and quantity 'eggs'" },
    { status_against_reference, "with: {lrp_point: twice}", one, 1,
      "reference.csv:9: 2 rows have point 'twice'" },
    { status_against_reference, "with: {lrp_point: crash}", one, 1,
      "'crash' is missing or negative" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = cases[i].run (cases[i].keys, cases[i].abundance);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}
