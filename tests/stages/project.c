/* Against closed forms, `equilibrium`, and a projection written out here. The stocks are simulated.
 */
#include "trial.h"

static double
path (Trial *trial, const char *option, int year, const char *quantity, const char *column)
{
  return trial_number (trial, "it/trajectory",
                       trial_printf (trial, "%s;year=%d;quantity=%s", option, year, quantity),
                       column);
}

static double
risk (Trial *trial, const char *option, int year, const char *column)
{
  return trial_number (trial, "it/risk", trial_printf (trial, "%s;year=%d", option, year), column);
}

static Trial *
project (const char *with, const char *state, const char *schedule, const char *reference)
{
  g_autofree char *keys = g_strdup_printf ("with: {%s}", with);
  return trial_stage ("project", keys, "state", state, "schedule", schedule,
                      reference ? "reference" : NULL, reference, NULL);
}

/* What the run printed, on one line. */
static const char *
said (Trial *trial)
{
  g_autoptr (GRegex) gaps = g_regex_new ("\\s+", 0, 0, NULL);
  g_autofree char *line = g_regex_replace_literal (gaps, trial->out, -1, 0, " ", 0, NULL);
  return trial_printf (trial, "%s", line);
}

/* One age that lives a year and always gets 1,000 recruits on average, whatever is fished. */
#define COLUMNS "age,weight,eggs,survival,spawning,kept,slope,capacity"
#define STATE "year,age,quantity,value\n"
#define POINTS "lrp: 500, usr: 900"
#define ANNUAL(sigma_and_rho)                                                                      \
  COLUMNS ",plus_group,sigma_recruits,rho\n1,2,1e9,1,1,1,1e9,1000,false," sigma_and_rho "\n"
static const char thousand[] = STATE "2020,1,number,1000\n";
/* A pool of fish that neither die nor breed, but for the fishery: N(y+1) = N(y) - catch. */
static const char pool[] = COLUMNS "\n1,2,1,0.999999999999,1,1,1e-30,1\n";

TEST (a_constant_f_settles_on_the_curve_of_equilibrium)
{
  for (int variant = 0; variant < 2; variant++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_write (trial, "ages.csv",
                 "age,weight,eggs,survival,spawning,retained,catch_weight\n"
                 "2,0.7,900,0.6,0.3,0.2,0.9\n3,1.2,3600,0.7,0.7,0.8,1.5\n4,1.8,7200,0.75,1,1,2\n");
    trial_write (trial, "state.csv",
                 STATE "0,2,number,10\n0,3,number,0\n0,4,number,500\n-1,,eggs,1e5\n");
    trial_run (
      trial, trial_printf (trial,
                           "stages:\n  ages: {use: read, with: {path: ages.csv}}\n  state: {use: "
                           "read, with: {path: state.csv}}\n"
                           "  points: {use: equilibrium, in: {schedule: ages, selectivity: ages},\n"
                           "    with: {slope: 0.001, capacity: 1e4, release_mortality: 0.2, %s}}\n"
                           "  it: {use: project, in: {state: state, schedule: points.schedule, "
                           "reference: points.draws},\n"
                           "    with: {f: [0, 0.2], years: 400, lrp_point: bmsy40}}\n",
                           variant ? "recruitment: ricker, plus_group: false" : ""));
    assert_done (trial);
    for (const char *const *f = (const char *const[]){ "0", "0.2", NULL }; *f; f++)
      for (const char *const *name = (const char *const[]){ "abundance", "biomass", "spawners",
                                                            "eggs", "catch", "yield", NULL };
           *name; name++)
        assert_close (path (trial, trial_printf (trial, "value=%s", *f), 400, *name, "estimate"),
                      trial_number (trial, "points/curve",
                                    trial_printf (trial, "f=%s;quantity=%s", *f, *name),
                                    "estimate"),
                      1e-9);
    g_assert_true (isnan (path (trial, "value=0", 400, "spawners", "lower")));
  }
}

/* The same equations again, one draw at a time, with F found by bisection. */

enum { AGES = 3, DRAWS = 40, YEARS = 6, LAG = 3 };
static const double weight[AGES] = { 1, 2, 4 }, eggs[AGES] = { 10, 30, 70 },
                    spawning[AGES] = { 0.2, 0.8, 1 }, kept[AGES] = { 0.1, 0.7, 0.4 },
                    killed[AGES] = { 0.3, 0.8, 0.5 };

typedef struct {
  double survival, capacity, deviation, lrp, usr, number[AGES], eggs[LAG + YEARS];
} Draw;

static double
taken (const Draw *draw, double f, gboolean by_weight)
{
  double sum = 0;
  for (int a = 0; a < AGES; a++) {
    const double z = f * killed[a] - log (draw->survival);
    sum += draw->number[a] * f * kept[a] / z * (1 - exp (-z)) * (by_weight ? weight[a] : 1);
  }
  return sum;
}

static double
f_to_take (const Draw *draw, double value, gboolean by_weight)
{
  double low = 0, high = 2;
  for (int i = 0; i < 60; i++)
    *(taken (draw, (low + high) / 2, by_weight) < value ? &low : &high) = (low + high) / 2;
  return high;
}

static double
sum_at_age (const Draw *draw, const double *each)
{
  double sum = 0;
  for (int a = 0; a < AGES; a++)
    sum += draw->number[a] * spawning[a] * (each ? each[a] : 1);
  return sum;
}

static void
live (Draw *draw, int year, double f)
{
  draw->eggs[year + LAG - 1] = sum_at_age (draw, eggs);
  double left[AGES];
  for (int a = 0; a < AGES; a++)
    left[a] = draw->number[a] * draw->survival * exp (-f * killed[a]);
  draw->deviation *= 0.5;
  draw->number[0] = exp (draw->deviation) / (1 / (0.05 * draw->eggs[year]) + 1 / draw->capacity);
  draw->number[1] = left[0];
  draw->number[2] = left[1] + left[2];
}

static int
ascending (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static double
median (double *values, int n)
{
  qsort (values, n, sizeof *values, ascending);
  return (values[(n - 1) / 2] + values[n / 2]) / 2;
}

/* The first draw lacks its USR. `kind` is 'c' for a catch, 'y' for a yield and 'r' for the rule. */
static void
assert_as_written_out (Trial *trial, const Draw *start, const char *option, char kind, double value)
{
  Draw draws[DRAWS];
  double lrps[DRAWS], usrs[DRAWS], spawners[DRAWS], catches[DRAWS];
  for (int i = 0; i < DRAWS; i++) {
    draws[i] = start[i];
    lrps[i] = start[i].lrp;
    usrs[i] = start[i].usr;
  }
  const double lrp = median (lrps + 1, DRAWS - 1), usr = median (usrs + 1, DRAWS - 1);
  for (int year = 0; year <= YEARS; year++) {
    double critical = 0, healthy = 0, declined = 0, is_short = 0;
    for (int i = 0; i < DRAWS; i++) {
      const double x = spawners[i] = sum_at_age (&draws[i], NULL);
      const double f = year == 0     ? 0.3
                       : kind == 'r' ? value * fmin (1, fmax (0, (x - lrp) / (usr - lrp)))
                                     : f_to_take (&draws[i], value, kind == 'y');
      critical += i > 0 && x < draws[i].lrp;
      healthy += i > 0 && x >= draws[i].lrp && x >= draws[i].usr;
      declined += x < sum_at_age (&start[i], NULL);
      is_short += f == 2;
      catches[i] = taken (&draws[i], f, FALSE);
      live (&draws[i], year, f);
    }
    assert_close (path (trial, option, 2020 + year, "spawners", "estimate"),
                  median (spawners, DRAWS), 1e-7);
    assert_close (path (trial, option, 2020 + year, "catch", "estimate"), median (catches, DRAWS),
                  1e-7);
    assert_near (risk (trial, option, 2020 + year, "p_critical"), critical / (DRAWS - 1), 1e-12);
    assert_near (risk (trial, option, 2020 + year, "p_healthy"), healthy / (DRAWS - 1), 1e-12);
    assert_near (risk (trial, option, 2020 + year, "p_decline"), declined / DRAWS, 1e-12);
    assert_near (risk (trial, option, 2020 + year, "p_short"), is_short / DRAWS, 1e-12);
  }
}

TEST (agrees_draw_by_draw_with_a_projection_written_out)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  g_autoptr (GString) state = g_string_new (".draw," STATE),
                      points = g_string_new (".draw,point,spawners\n"),
                      schedule = g_string_new (".draw," COLUMNS ",killed,lag,rho\n");
  Draw draws[DRAWS];
  /* The files go from the last draw to the first, so that only `.draw` can pair them. */
  for (int i = DRAWS - 1; i >= 0; i--) {
    Draw *draw = &draws[i];
    *draw = (Draw){ g_rand_double_range (random, 0.5, 0.9), g_rand_double_range (random, 500, 1500),
                    g_rand_double_range (random, -1, 1), g_rand_double_range (random, 200, 700),
                    g_rand_double_range (random, 500, 1200) };
    const int id = 3 * i + 5;
    for (int a = 0; a < AGES; a++) {
      draw->number[a] = g_rand_double_range (random, 200, 900);
      g_string_append_printf (state, "%d,2020,%d,number,%.17g\n", id, a + 1, draw->number[a]);
      g_string_append_printf (schedule, "%d,%d,%g,%g,%.17g,%g,%g,0.05,%.17g,%g,%d,0.5\n", id, a + 1,
                              weight[a], eggs[a], draw->survival, spawning[a], kept[a],
                              draw->capacity, killed[a], LAG);
    }
    for (int k = 0; k < LAG - 1; k++)
      g_string_append_printf (state, "%d,%d,,eggs,%.17g\n", id, 2021 - LAG + k,
                              draw->eggs[k] = g_rand_double_range (random, 1e4, 9e4));
    g_string_append_printf (state, "%d,2020,,deviation,%.17g\n", id, draw->deviation);
    g_string_append_printf (points, "%d,half_k,%.17g\n", id, draw->lrp);
    if (i > 0)
      g_string_append_printf (points, "%d,bmsy80,%.17g\n", id, draw->usr);
  }
  g_autoptr (Trial) trial = project ("years: 6, f_max: 2, current_f: 0.3, catch: [0.001, 280], "
                                     "yield: 0.5 t, rule: 0.9, max_risk: 0.2",
                                     state->str, schedule->str, points->str);
  assert_done (trial, "1 of the 40 draws lack the point", "a catch of 280 fish is more than");
  assert_as_written_out (trial, draws, "option=catch;value=0.001", 'c', 0.001);
  assert_as_written_out (trial, draws, "option=catch;value=280", 'c', 280);
  assert_as_written_out (trial, draws, "option=yield;value=500", 'y', 500);
  assert_as_written_out (trial, draws, "option=rule", 'r', 0.9);
  assert_as_written_out (trial, draws, "option=max_yield", 'y',
                         trial_estimate (trial, "quantity=max_yield;option=;value="));
  g_assert_cmpfloat (risk (trial, "option=max_yield", 2026, "p_critical"), <=, 0.2);
  assert_contains (said (trial), "The options start in 2021, after an F of 0.3 in 2020.");

  g_autoptr (Trial) more =
    project (trial_printf (trial, "years: 6, f_max: 2, current_f: 0.3, catch: %.17g",
                           1.0001 * trial_estimate (trial, "quantity=max_catch")),
             state->str, schedule->str, points->str);
  g_assert_cmpfloat (risk (more, "option=catch", 2026, "p_critical"), >, 0.2);
}

static double
normal_cdf (double z)
{
  return erfc (-z / G_SQRT2) / 2;
}

TEST (recruits_are_lognormal_about_the_curve_and_remember_the_last_deviation)
{
  /* With no deviation given, the log is stationary: mean -sigma^2 / 2, and sd sigma. */
  g_autoptr (Trial) trial =
    project (POINTS ", years: 3, draws: 40000", thousand, ANNUAL ("0.6,0.8"), NULL);
  assert_done (trial);
  for (int year = 2021; year <= 2023; year++) {
    assert_close (path (trial, "option=f;value=0", year, "recruits", "estimate"),
                  1000 * exp (-0.18), 0.015);
    assert_near (risk (trial, "option=f", year, "p_critical"),
                 normal_cdf ((log (0.5) + 0.18) / 0.6), 0.008);
  }
  g_autoptr (Trial) known =
    project (POINTS ", years: 2, draws: 40000", STATE "2020,1,number,1000\n2020,,deviation,-1\n",
             ANNUAL ("0.6,0.8"), NULL);
  for (int k = 1; k <= 2; k++)
    assert_near (
      risk (known, "option=f", 2020 + k, "p_critical"),
      normal_cdf ((log (0.5) + 0.18 + pow (0.8, k)) / (0.6 * sqrt (1 - pow (0.8, 2 * k)))), 0.01);
}

TEST (the_rule_sees_the_stock_with_an_error_and_is_a_step_where_the_points_meet)
{
  g_autoptr (Trial) trial =
    project ("lrp: 200, usr: 2200, rule: 1, assessment_sd: 0.3, years: 1, draws: 40000", thousand,
             ANNUAL ("0,0"), NULL);
  assert_done (trial);
  assert_near (path (trial, "option=rule", 2021, "f", "estimate"), 0.4, 0.005);
  assert_near (path (trial, "option=rule", 2021, "f", "upper"),
               (1000 * exp (0.3 * 1.644854) - 200) / 2000, 0.01);

  g_autoptr (Trial) step =
    project ("lrp: 1000, usr: 1000, rule: 0.5, years: 1", thousand, pool, NULL);
  assert_near (path (step, "option=rule", 2020, "f", "estimate"), 0.5, 0);
  assert_near (path (step, "option=rule", 2021, "f", "estimate"), 0, 0);
}

TEST (an_option_meets_the_same_random_numbers_whichever_others_are_listed)
{
  static const char noisy[] = COLUMNS ",sigma_recruits\n1,2,100,0.7,1,1,0.01,500,0.5\n";
  g_autoptr (Trial) alone =
    project (POINTS ", assessment_sd: 0.3, draws: 100, rule: 0.4", thousand, noisy, NULL);
  g_autoptr (Trial) among =
    project (POINTS ", assessment_sd: 0.3, draws: 100, rule: [0.1, 0.4], catch: 50, max_risk: 0.1",
             thousand, noisy, NULL);
  assert_near (path (among, "value=0.4", 2030, "catch", "sd"),
               path (alone, "value=0.4", 2030, "catch", "sd"), 0);
}

TEST (a_catch_that_cannot_be_taken_is_reported)
{
  g_autoptr (Trial) trial = project (POINTS ", catch: 400, years: 3", thousand, pool, NULL);
  assert_done (trial,
               "a catch of 400 fish is more than `f_max` can take in some year, first in 2022");
  assert_near (risk (trial, "option=catch", 2021, "p_short"), 0, 0);
  assert_near (risk (trial, "option=catch", 2022, "p_short"), 1, 0);
  assert_near (path (trial, "option=catch", 2022, "f", "estimate"), 5, 0);
  assert_close (path (trial, "option=catch", 2022, "catch", "estimate"), 200 * (1 - exp (-5)),
                1e-6);
  assert_near (trial_number (trial, "it/options", "year=2023;p_critical=1", "p_ever_short"), 1, 0);
  assert_contains (said (trial), "critical with a catch of 400 fish. Not every catch can be taken");
  assert_contains (said (trial), "The options start in 2020");

  g_autoptr (Trial) current = project (POINTS ", current_yield: 3 t", thousand, pool, NULL);
  assert_done (current, "warning: stage 'it': `current_yield` asks for 3,000 kg");
  assert_near (risk (current, "option=f", 2020, "p_short"), 1, 0);
}

TEST (the_largest_catch_is_found_or_its_absence_explained)
{
  /* Ten catches of 50 leave the 500 of the limit. */
  g_autoptr (Trial) trial = project (POINTS ", max_risk: 0.05", thousand, pool, NULL);
  assert_done (trial);
  assert_near (trial_estimate (trial, "quantity=max_catch;unit=fish"), 49.9975, 0.0025);
  assert_near (trial_estimate (trial, "quantity=max_yield;unit=kg"), 99.995, 0.005);
  assert_contains (said (trial), "is a catch of 50 fish, or a yield of 100 kg.");

  g_autoptr (Trial) none = project ("lrp: 2000, usr: 3000, max_risk: 0.05", thousand, pool, NULL);
  g_autoptr (Trial) any = project (POINTS ", max_risk: 0.05, f_max: 0.01", thousand, pool, NULL);
  assert_contains (said (none), "even with no fishing");
  assert_contains (said (any), "even at `f_max`");
  g_assert_true (isnan (trial_estimate (none, "quantity=max_catch"))
                 && isnan (trial_estimate (any, "quantity=max_yield")));
  g_assert_cmpuint (trial_count (none, "it/risk", "") + trial_count (any, "it/risk", ""), ==, 22);
}

TEST (the_first_year_above_is_that_from_which_the_stock_stays_there)
{
  /* The stock is 1000, then 0 for want of the eggs of 2019, and then 1000 again. */
  g_autoptr (Trial) trial =
    project (POINTS ", years: 4", STATE "2020,1,number,1000\n2019,,eggs,0\n",
             COLUMNS ",plus_group,lag\n1,2,1e9,1,1,1,1e9,1000,false,2\n", NULL);
  assert_near (trial_estimate (trial, "quantity=first_year_above"), 2024, 0);
  g_autoptr (Trial) falls = project (POINTS ", catch: [10, 60]", thousand, pool, NULL);
  assert_near (trial_estimate (falls, "value=10"), 2020, 0);
  g_assert_true (isnan (trial_estimate (falls, "value=60")));
}

TEST (converts_the_state_the_options_and_the_points)
{
  g_autoptr (Trial) trial = project ("quantity: biomass, lrp: 1.5 t, catch: 0.1 thousand, years: 3",
                                     "Year,Age,quantity,value (thousands)\n2020,1,Number,1\n", pool,
                                     "point,biomass (t)\nBMSY80,1.9\n");
  assert_done (trial);
  assert_near (risk (trial, "value=100", 2020, "p_healthy"), 1, 0);
  assert_near (risk (trial, "value=100", 2022, "p_cautious"), 1, 0);
  assert_near (risk (trial, "value=100", 2023, "p_critical"), 1, 0);
}

TEST (the_report_gives_the_risk_table_and_a_fan_for_each_option)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "describe", "project", "--example");
  trial_run (trial, trial_printf (trial, "%s  report: {use: report}\n", trial->out), "--strict");
  assert_done (trial);
  assert_contains (trial->out, "p_ever_short");
  const char *html = trial_read (trial, "out/report.html");
  g_autofree char *advice = g_strndup (html, strstr (html, "<h2>Warnings") - html);
  assert_contains (advice, "<details open><summary><b>options");
  assert_contains (advice, "It has 6 panels");
}

TEST (refuses_bad_input)
{
  static const char two[] = COLUMNS "\n2,1,1,0.5,1,1,1,1\n3,1,1,0.5,1,1,1,1\n";
  static const char drawn[] = ".draw," STATE "1,2020,1,number,5\n2,2020,1,number,6\n";
  static const struct {
    const char *with, *state, *schedule, *reference;
    int status;
    const char *message;
  } cases[] = {
    { POINTS ", f: [1, 6]", thousand, pool, NULL, 2, "f_max (5)" },
    { POINTS ", rule: 2, f_max: 1", thousand, pool, NULL, 2, "f_max (1)" },
    { POINTS ", current_f: 6", thousand, pool, NULL, 2, "f_max (5)" },
    { POINTS ", catch: [1000, 1 thousand]", thousand, pool, NULL, 2, "'catch'" },
    { POINTS ", catch: 3 t", thousand, pool, NULL, 2, "needs a number in fish" },
    { POINTS ", current_f: 1, current_catch: 2", thousand, pool, NULL, 2, "give one" },
    { POINTS ", years: 0", thousand, pool, NULL, 2, "'years' must be" },
    { "lrp: 5", thousand, pool, NULL, 2, "there is no usr" },
    { "lrp: 5, usr: 4", thousand, pool, NULL, 2, "lrp (5)" },
    { "lrp: 5 t, usr: 6 t", thousand, pool, NULL, 1, "'lrp' is in t" },
    { "", thousand, pool, "point,spawners\nhalf_k,5\nbmsy80,4\n", 1, "the lrp (5) is above" },
    { "", thousand, pool, "point,quantity,estimate\nhalf_k,spawners,5\n", 1, "must hold draws" },
    { "", drawn, pool, ".draw,point,spawners\n1,half_k,1\n1,bmsy80,2\n3,half_k,1\n3,bmsy80,2\n", 1,
      "only 'state' has draw 2" },
    { POINTS, drawn, ".draw," COLUMNS "\n2,1,1,1,0.5,1,1,1,1\n3,1,1,1,0.5,1,1,1,1\n", NULL, 1,
      "only 'state' has draw 1" },
    { POINTS, STATE, pool, NULL, 1, "no row whose quantity is 'number'" },
    { POINTS, thousand, two, NULL, 1, "state.csv:2: column 'age': age 1 is not in" },
    { POINTS, STATE "2020,2,number,1\n", two, NULL, 1, "no number at age 3" },
    { POINTS, STATE "2020,2,number,1\n2020,3,number,1\n2018,,eggs,1\n", two, NULL, 1,
      "no eggs for 2019" },
    { POINTS, STATE "2020,2,number,1\n2021,3,number,1\n", two, NULL, 1,
      "state.csv:3: column 'year'" },
    { POINTS, STATE "2020,,number,1\n", pool, NULL, 1, "needs an age" },
    { POINTS, STATE "2020,1,number,-1\n", pool, NULL, 1, "must be 0 or more" },
    { POINTS, STATE "2020,1,number,1\n2020,1,number,2\n", pool, NULL, 1, "is repeated" },
    { POINTS, STATE "2020,1,number,1\n2020,,deviation,300\n", pool, NULL, 1,
      "a deviation is a log" },
    { POINTS, STATE "2020,1,number,1\n2019,,eggs,3\n", pool, NULL, 0, "are not used: state.csv:3" },
    { POINTS, thousand, COLUMNS ",recruitment\n1,1,1,0.5,1,1,1,,power\n", NULL, 1,
      "a power curve" },
    { POINTS, thousand, COLUMNS "\n1,1,1,1,1,1,1,1\n", NULL, 1, "immortal" },
    { POINTS, thousand, COLUMNS "\n1,1,0,0.5,1,1,1,1\n", NULL, 1,
      "no age both spawns and has eggs" },
    { POINTS, thousand, COLUMNS "\n1,1,1,0.5,1,0,1,1\n", NULL, 1, "no fish of any age is kept" },
    { POINTS, thousand, COLUMNS ",killed\n1,1,1,0.5,1,1,1,1,0.5\n", NULL, 1, "column 'killed'" },
    { POINTS, thousand, COLUMNS "\n0,1,1,0.5,1,1,1,1\n", NULL, 1, "give them in the column 'lag'" },
    { POINTS, thousand, COLUMNS "\n", NULL, 1, "no rows" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial =
      project (cases[i].with, cases[i].state, cases[i].schedule, cases[i].reference);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}
