#include "points.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#define HEADER "quantity,estimate,unit\n"
#define CURVE HEADER "linf,60,cm\nk,0.3,per year\nt0,-0.5,years\n"
#define CATCH_CURVE "quantity,estimate,sd,unit\n"
#define ESTIMATORS "estimator,quantity,estimate\n"

/* NULL is the usual table, or for `m` and `z` no input. */
typedef struct {
  const char *with, *growth, *weight, *maturity, *m, *z;
} Setup;

static const char catch_curve[] =
  CATCH_CURVE "z,0.6,0.05,per year\nfirst_age,2,,years\nlast_age,25,,years\n";

static Trial *
run_setup (Setup s)
{
  g_autofree char *keys = g_strdup_printf ("with: {%s}", s.with);
  const char *first = s.m ? "m" : s.z ? "z" : NULL, *second = s.m && s.z ? "z" : NULL;
  return trial_stage ("per-recruit", keys, "growth", s.growth ? s.growth : CURVE "sigma,0.1,\n",
                      "weight", s.weight ? s.weight : HEADER "log_a,-11.5,\nb,3,\nsigma,0.2,\n",
                      "maturity", s.maturity ? s.maturity : HEADER "l50,40,cm\nslope,0.5,per cm\n",
                      first, s.m ? s.m : s.z, second, s.z, NULL);
}
#define per_recruit(...) run_setup ((Setup){ __VA_ARGS__ })

static double
of_age (Trial *trial, int age, const char *column)
{
  return trial_number (trial, "it/at_age", trial_printf (trial, "age=%d", age), column);
}

static double
status (Trial *trial, const char *column)
{
  return trial_number (trial, "it/status", "", column);
}

static double
curve (double age)
{
  return fmax (60 * (1 - exp (-0.3 * (age + 0.5))), 0);
}

static double
mean_weight (double length)
{
  return exp (-11.5 + 0.02) * pow (length, 3);
}

/* Of the weight of a lognormal length, the part that is in fish above `limit`. */
static double
weight_above (double age, double limit)
{
  return mean_weight (curve (age)) * exp (0.045)
         * gsl_cdf_ugaussian_Q (log (limit / curve (age)) / 0.1 - 0.3);
}

static double
share_above (double age, double limit)
{
  return gsl_cdf_ugaussian_Q (log (limit / curve (age)) / 0.1);
}

TEST (lognormal_lengths_and_a_step_have_closed_forms)
{
  g_autoptr (Trial) trial =
    per_recruit ("m: 0.2, min_length: 35, max_length: 50, gear_length: 25, release_mortality: 0.2, "
                 "season: 0.25",
                 .maturity = HEADER "l50,40,cm\nslope,,per cm\n");
  assert_done (trial, "all fish are taken to mature at 40 cm");
  g_assert_cmpuint (trial_count (trial, "it/at_age", ""), ==, 15);
  for (int age = 1; age <= 15; age++) {
    const double then = age + 0.25, kept = share_above (then, 35) - share_above (then, 50);
    assert_close (of_age (trial, age, "weight"), weight_above (age, 1e-9), 1e-7);
    assert_close (of_age (trial, age, "spawner_weight"), weight_above (age, 40), 1e-7);
    assert_close (of_age (trial, age, "kept"), kept, 1e-7);
    assert_close (of_age (trial, age, "kept_weight"),
                  weight_above (then, 35) - weight_above (then, 50), 1e-7);
    assert_close (of_age (trial, age, "killed"), kept + 0.2 * (share_above (then, 25) - kept),
                  1e-7);
  }
}

TEST (normal_lengths_and_ogives_of_any_slope_match_a_fine_sum)
{
  for (int steepness = 0; steepness < 3; steepness++) {
    const double slope = 0.1 * pow (20, steepness), step = 0.002;
    g_autofree char *ogive = g_strdup_printf (HEADER "l50,21,cm\nslope,%g,per cm\n", slope);
    g_autoptr (Trial) trial =
      per_recruit ("m: 0.2, ages: [0, 3]", CURVE "sigma,6,cm\n", .maturity = ogive);
    assert_done (trial);
    for (int age = 0; age <= 3; age++) {
      double weight = 0, spawner_weight = 0;
      for (int i = 0; i < 50000; i++) {
        const double length = (i + 0.5) * step;
        const double part =
          step * gsl_ran_gaussian_pdf (length - curve (age), 6) * mean_weight (length);
        weight += part;
        spawner_weight += part / (1 + exp (-slope * (length - 21)));
      }
      assert_close (of_age (trial, age, "weight"), weight, 1e-6);
      assert_close (of_age (trial, age, "spawner_weight"), spawner_weight, 1e-6);
      assert_near (of_age (trial, age, "kept"), 1, 0);
    }
  }
}

TEST (maturity_may_be_on_age_and_fish_may_have_no_length_yet)
{
  g_autoptr (Trial) ogive =
    per_recruit ("m: 0.2", .maturity = HEADER "a50,3.5,years\nslope,2,per year\n");
  assert_close (of_age (ogive, 3, "spawner_weight"), of_age (ogive, 3, "weight") / (1 + G_E),
                1e-12);
  g_autoptr (Trial) step =
    per_recruit ("m: 0.2, min_length: 10", HEADER "linf,60,cm\nk,0.3,\nt0,1.6,\nsigma,0.1,\n",
                 .maturity = HEADER "a50,3,years\nslope,,\n");
  assert_done (step);
  g_assert_cmpuint (trial_count (step, "it/at_age", "age=1;weight=0;spawner_weight=0;kept=0"), ==,
                    1);
  assert_near (of_age (step, 2, "spawner_weight"), 0, 0);
  assert_close (of_age (step, 3, "spawner_weight"), of_age (step, 3, "weight") / 2, 1e-12);
  assert_close (at (step, "spr40", "spr"), 0.4, 1e-6);
}

typedef struct {
  double yield, kept, spawner_biomass;
} Life;

/* Follows a recruit for 300 years, with the sizes of `at_age`. */
static Life
live (Trial *trial, double m, double f)
{
  Life life = { 0 };
  double alive = 1;
  for (int year = 1; year <= 300; year++) {
    const int age = MIN (year, 15);
    const double z = m + f * of_age (trial, age, "killed"), deaths = alive * (1 - exp (-z));
    life.spawner_biomass += alive * of_age (trial, age, "spawner_weight");
    life.yield += deaths * f / z * of_age (trial, age, "kept_weight");
    life.kept += deaths * f / z * of_age (trial, age, "kept");
    alive -= deaths;
  }
  return life;
}

static double
slope_of_yield (Trial *trial, double m, double f)
{
  return (live (trial, m, f + 1e-5).yield - live (trial, m, f - 1e-5).yield) / 2e-5;
}

TEST (its_points_are_those_of_a_recruit_followed_through_life)
{
  g_autoptr (Trial) trial = per_recruit ("m: 0.2, z: 0.7, min_length: 30, release_mortality: 0.2");
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  const double unfished = live (trial, 0.2, 0).spawner_biomass;
  for (const char *const *point =
         (const char *const[]){ "unfished", "current", "spr40", "f01", "fmax", NULL };
       *point; point++) {
    const Life life = live (trial, 0.2, at (trial, *point, "f"));
    assert_close (at (trial, *point, "yield"), life.yield, 1e-9);
    assert_close (at (trial, *point, "catch"), life.kept, 1e-9);
    assert_close (at (trial, *point, "spawner_biomass"), life.spawner_biomass, 1e-9);
    assert_close (at (trial, *point, "spr"), life.spawner_biomass / unfished, 1e-9);
  }
  assert_near (at (trial, "spr40", "spr"), 0.4, 1e-6);
  assert_near (slope_of_yield (trial, 0.2, at (trial, "f01", "f")) / slope_of_yield (trial, 0.2, 0),
               0.1, 1e-5);
  assert_near (slope_of_yield (trial, 0.2, at (trial, "fmax", "f")), 0, 1e-5);
  assert_close (trial_number (trial, "it/curve", "f=0.3;quantity=yield", "estimate"),
                live (trial, 0.2, 0.3).yield, 1e-9);
  assert_near (status (trial, "f"), 0.5, 1e-12);
  assert_near (status (trial, "p_below"), 1, 0);
  g_assert_true (isnan (status (trial, "lower")));
  assert_contains (trial->out,
                   "With a minimum length of 30 cm, the current F of 0.5 leaves an SPR of");
}

/* The z that a catch curve finds in the exact numbers of ages 2 to 25: that with their mean age. */
static double
z_seen (Trial *trial, double m, double f)
{
  double numbers[24] = { 1 }, low = 0, high = 5;
  for (int x = 1; x < 24; x++)
    numbers[x] = numbers[x - 1] * exp (-m - f * of_age (trial, MIN (x + 1, 15), "killed"));
  while (high - low > 1e-12) {
    const double z = (low + high) / 2;
    double excess = 0;
    for (int x = 0; x < 24; x++)
      for (int y = 0; y < 24; y++)
        excess += (x - y) * exp (-z * x) * numbers[y];
    *(excess > 0 ? &low : &high) = z;
  }
  return low;
}

TEST (exposure_is_the_share_of_f_that_a_catch_curve_sees_under_the_current_limit)
{
  g_autoptr (Trial) now = per_recruit ("m: 0.2, current: {min_length: 42}", .z = catch_curve);
  g_autoptr (Trial) other =
    per_recruit ("m: 0.2, current: {min_length: 420 mm}, min_length: 20", .z = catch_curve);
  assert_done (now);
  const double exposure = at (now, "", "exposure");
  assert_near (exposure, (z_seen (now, 0.6, 1e-5) - 0.6) / 1e-5, 1e-4);
  assert_close (status (now, "f"), 0.4 / exposure, 1e-3);
  assert_close (status (other, "f"), status (now, "f"), 1e-12);
  g_assert_cmpfloat (status (other, "spr"), <, status (now, "spr"));
  assert_contains (now->out, "42 cm, as now, the current F");
  assert_contains (other->out, "would leave");
}

TEST (m_is_the_best_estimator_with_its_spread_and_z_is_independent_of_it)
{
  g_autoptr (Trial) by_age = per_recruit (
    "z: 'lognormal(-0.7, 0.3)'",
    .m = ESTIMATORS "jensen,m,0.5\nhoenig,m,0.2\nthen-age,m,0.3\nthen-age,survival,0.7\n");
  assert_done (by_age, "M is that of then-age, 0.3 per year");
  assert_close (at (by_age, "", "m"), 0.3, 1e-6);
  assert_close (cell (by_age, "", "m", "upper"), 0.3 * exp (1.644854 * 0.45), 0.002);
  assert_close (cell (by_age, "", "z", "lower"), exp (-0.7 - 1.644854 * 0.3), 0.005);
  assert_near (at (by_age, "", "p_unfished"),
               gsl_cdf_ugaussian_P ((log (0.3) + 0.7) / hypot (0.45, 0.3)), 0.003);

  g_autoptr (Trial) by_growth = per_recruit ("", .m = ESTIMATORS "jensen,m,0.5\n");
  assert_close (cell (by_growth, "", "m", "lower"), 0.5 * exp (-1.644854 * 0.85), 0.002);
  g_assert_cmpuint (trial_count (by_growth, "it/estimates", "point=current"), ==, 0);
  g_assert_cmpuint (trial_count (by_growth, "it/status", "f=;spr=;p_below="), ==, 1);
  assert_contains (by_growth->out, "With no size limit, SPR falls to 40% at an F of");
}

/* F at the target rises with M, so each of its quantiles is the F at that quantile of M. */
TEST (a_draw_that_lacks_a_point_takes_f_max)
{
  g_autoptr (Trial) middle = per_recruit ("m: 0.3, min_length: 40");
  g_autoptr (Trial) high = per_recruit ("m: 0.38, min_length: 40");
  g_autoptr (Trial) trial = run_setup ((Setup){
    trial_printf (high, "m: 'uniform(0.1, 0.5)', min_length: 40, spr: [0.4, 0.2], f_max: %.9f",
                  at (high, "spr40", "f")) });
  assert_done (trial, "so its upper limit is missing", "spr20 is missing");
  assert_lacks (trial->err, "warning");
  assert_near (cell (trial, "spr40", "f", "defined"), 0.7, 0.001);
  assert_close (at (trial, "spr40", "f"), at (middle, "spr40", "f"), 1e-5);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "point=spr40;upper="), ==, 1);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "point=spr20;estimate=;lower="), ==, 5);
  g_assert_cmpuint (trial_count (trial, "it/status", "target=0.2;f_target="), ==, 1);
}

TEST (reads_the_units_of_estimates_and_limits)
{
  g_autoptr (Trial) plain = per_recruit ("m: 0.2, current: {min_length: 38.1}, gear_length: 20",
                                         CURVE "sigma,4,cm\n", .z = catch_curve);
  g_autoptr (Trial) other = per_recruit (
    "m: 0.2, current: {min_length: 15 in}, gear_length: 200 mm",
    HEADER "Linf,600,mm\nK,0.025,1/month\nt0,-6,months\nsigma,40,mm\n",
    .maturity = HEADER "L50,0.4,m\nslope,0.05,per mm\n",
    .z = CATCH_CURVE "z,0.05,0.00416666666667,per month\nfirst_age,24,,months\nlast_age,25,,\n");
  assert_done (other);
  assert_close (status (other, "lower"), status (plain, "lower"), 1e-9);
  assert_close (status (other, "yield"), status (plain, "yield"), 1e-9);
}

TEST (what_depends_on_a_missing_estimate_is_missing)
{
  static const struct {
    Setup setup;
    const char *warning;
    gboolean has_f, has_spr, has_yield;
  } cases[] = {
    { { "m: 0.2, z: 0.5", CURVE "sigma,,\n" }, "'growth' has no estimate of sigma", TRUE },
    { { "m: 0.2, z: 0.5", .weight = HEADER "log_a,,\nb,,\nsigma,,\n" },
      "of log_a, b, sigma",
      TRUE },
    { { "m: 0.2, z: 0.5", .maturity = HEADER "l50,,cm\n" }, "of l50", TRUE, FALSE, TRUE },
    { { "m: 0.2, z: 0.5", .maturity = HEADER "a50,99,\n" },
      "no fish is mature",
      TRUE,
      FALSE,
      TRUE },
    { { "z: 0.5", .m = ESTIMATORS "jensen,m,\n" }, "'m' has no estimate" },
    { { "m: 0.2, current: {min_length: 0}", .z = CATCH_CURVE "z,,,\n" },
      "of z, first_age",
      FALSE,
      TRUE,
      TRUE },
    { { "m: 0.2, current: {min_length: 380}, min_length: 20", .z = catch_curve },
      "meet no fishing",
      FALSE,
      TRUE,
      TRUE },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = run_setup (cases[i].setup);
    assert_done (trial, "warning", cases[i].warning);
    g_assert_cmpint (!isnan (status (trial, "f")), ==, cases[i].has_f);
    g_assert_cmpint (!isnan (status (trial, "f_target")), ==, cases[i].has_spr);
    g_assert_cmpint (!isnan (status (trial, "p_below")), ==, cases[i].has_spr && cases[i].has_f);
    g_assert_cmpint (!isnan (at (trial, "f01", "yield")), ==, cases[i].has_yield);
    assert_contains (trial->out, "warnings.");
    assert_lacks (trial->out, "nan");
    assert_lacks (trial->err, "nan");
  }
}

TEST (warns_and_refuses)
{
  static const struct {
    Setup setup;
    int status;
    const char *message;
  } cases[] = {
    { { "m: 0.7, current: {min_length: 0}", .z = catch_curve },
      0,
      "there is little fishing, or M is too high" },
    { { "m: 0.2, current: {min_length: 55}", .z = catch_curve }, 0, "give it older `ages`" },
    { { "m: 0.2, min_length: 380" }, 0, "the limit keeps no fish" },
    { { "m: 0.2, z: 9" }, 0, "F at current reaches the `f_max` of 5" },
    { { "m: 0.2", CURVE "sigma,4,\n" }, 0, "if it is a length, give its unit" },
    { { "m: 0.2, current: {min_length: 0}", .z = HEADER "z,0.5,\nfirst_age,2,\nlast_age,9,\n" },
      0,
      "z has no sd" },
    { { "m: 0.2", HEADER "linf,60,cm\ng,0.3,\nti,1,\n" }, 1, "von Bertalanffy curve" },
    { { "m: 0.2", CURVE "linf,50,cm\n" },
      1,
      "growth.csv:5: 'growth' has several rows for linf; name the columns that tell them apart in "
      "`by`" },
    { { "", .m = ESTIMATORS "jensen,m,0.2\njensen,m,0.3\n" }, 1, "'m' has several rows for m" },
    { { "m: 0.2", HEADER "linf,60,kg\nk,1,\n" }, 1, "the unit of linf is 'kg'" },
    { { "m: 0.2", HEADER "k,-1,\n" }, 1, "k must be above 0" },
    { { "m: 0.2", .maturity = HEADER "l50,40,cm\na50,3,years\n" }, 1, "both l50 and a50" },
    { { "", .m = ESTIMATORS "lorenzen,m,0.2\n" }, 1, "no M for all ages" },
    { { "" }, 2, "there is no natural mortality" },
    { { "m: 0.2", .z = catch_curve }, 2, "the input 'z' needs 'current'" },
    { { "m: 0.2, min_length: 50, max_length: 500 mm" }, 2, "must be below 'max_length'" },
    { { "m: 0.2, current: {min_length: 5, max_length: 4}" }, 2, "must be below 'max_length'" },
    { { "m: 0.2, current: {max_length: 40}, min_length: 45" }, 2, "is that of 'current'" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = run_setup (cases[i].setup);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}
