#include "trial.h"

#include <fishway/stats.h>

#define HEADER "river,year,fry,small_parr,large_parr,returns_1sw,returns_2sw\n"

/* Made up. The rivers overlap in part, and have gaps. Smolts leave `a` in 2004 to 2007, with no
 * return from 2006, and leave `b` in 2005 to 2008. */
static const char two_rivers[] = HEADER
  "b,2002,40,,,,\nb,2003,55,12,,,\nb,2004,,19,3.1,,\nb,2005,47,14,4.0,,\nb,2006,61,13,2.2,410,\n"
  "b,2007,,21,3.5,520,190\nb,2008,,,4.4,300,260\nb,2009,,,,480,170\n"
  "a,2001,80,9,,,\na,2002,105,27,,,\na,2003,62,29,6.1,,\na,2004,91,,9.0,700,\n"
  "a,2005,74,24,4.4,2300,\na,2006,,25,7.7,1500,1050\na,2007,,,5.2,,880\na,2008,,,,1200,\na,2009,,,,"
  ",600\n";
static const char rivers[] = "river,habitat,fry_cv\nunused,1,1\nb,5000,0.1\na,10000,0.2\n";

/* Two cohorts, with one return. */
static const char least[] = HEADER "a,2001,100,,,,\na,2002,50,40,,,\na,2005,,,,1000,\n";

static Trial *
fit (const char *with, const char *abundance, const char *habitats)
{
  g_autofree char *keys = g_strdup_printf ("with: {%s}", with);
  return trial_stage ("salmon-cohort", keys, "abundance", abundance, "rivers", habitats, NULL);
}

/* To `least`, with every rate fixed. */
static Trial *
fit_yearly (const char *priors)
{
  g_autofree char *with =
    g_strdup_printf ("draws: 4000, warmup: 300, priors: {fry_survival: 0.3, parr_survival: 0.25, "
                     "maturing_1sw: 0.6, survival_2sw: 0.7, sigma: 0.4, %s}",
                     priors);
  Trial *trial = fit (with, least, rivers);
  assert_done (trial);
  return trial;
}

static double
cell (Trial *trial, const char *where, const char *column)
{
  return trial_number (trial, "it/estimates", where, column);
}

static gsize
count (Trial *trial, const char *where)
{
  return trial_count (trial, "it/estimates", where);
}

TEST (follows_the_equations_at_fixed_values)
{
  g_autoptr (Trial) trial = fit_yearly ("log_fry: 4, smolting_age_2: 0.2, marine_mortality: 3");
  const double parr = 0.3 * exp (4), large = 0.25 * 0.8 * parr,
               smolts = 5000 * (0.2 * parr + large);
  const double adults = smolts * exp (-3);
  assert_close (trial_estimate (trial, "year=2003;quantity=large_parr"), large, 1e-12);
  assert_close (trial_estimate (trial, "year=2004;quantity=smolts_age_3"), 5000 * large, 1e-12);
  assert_close (trial_estimate (trial, "year=2004;quantity=smolts"), smolts, 1e-12);
  assert_close (trial_estimate (trial, "year=2005;quantity=returns_1sw"), 0.6 * adults, 1e-12);
  assert_close (trial_estimate (trial, "year=2006;quantity=returns_2sw"), 0.28 * adults, 1e-12);
  assert_near (cell (trial, "quantity=survival_2sw", "sd"), 0, 0);

  const double squares = pow ((log (100) - 4) / 0.2, 2) + pow ((log (50) - 4) / 0.2, 2)
                         + pow (log (40 / parr) / 0.4, 2)
                         + pow (log (1000 / (0.6 * adults)) / 0.4, 2);
  assert_close (trial_number (trial, "it/diagnostics", "parameter=fry_survival[a]", "deviance"),
                squares + 4 * log (2 * G_PI) + 4 * log (0.2 * 0.4), 1e-9);
}

TEST (gives_the_normal_posterior_of_fry_and_the_prior_of_smolting)
{
  /* A flat Z absorbs the return, so nothing bears on q, and only the surveys on F. */
  g_autoptr (Trial) trial = fit_yearly ("log_fry: 'normal(4, 0.5)', smolting_age_2: 'beta(1, 3)', "
                                        "marine_mortality: 'uniform(-30, 30)'");
  const double precision = 4 + 25 + 6.25,
               mean = (4 * 4 + 25 * log (100) + 6.25 * log (40 / 0.3)) / precision;
  assert_sampled_well (trial, "it", 1.01);
  assert_near (log (trial_estimate (trial, "year=2001;quantity=fry")), mean, 0.01);
  assert_near (log (cell (trial, "year=2001;quantity=fry", "upper")),
               mean + 1.644854 / sqrt (precision), 0.02);
  /* The quantiles of beta(1, 3) are 1 - cbrt(1 - p). */
  assert_near (trial_estimate (trial, "year=2002;quantity=smolting_age_2"), 1 - cbrt (0.5), 0.012);
  assert_near (cell (trial, "year=2002;quantity=smolting_age_2", "lower"), 1 - cbrt (0.95), 0.004);
}

TEST (gives_a_truncated_normal_mortality_under_each_kind_of_bound)
{
  /* The return alone puts Z at 2.9785, with sd 0.4. */
  const double centre = log (0.6 * 5000 * 0.4 * 0.3 * exp (4) / 1000);
  static const struct {
    const char *prior;
    double lower, upper;
  } cases[] = { { "normal(3, 100) > 3.2", 3.2, HUGE_VAL },
                { "normal(3, 100) < 2.9", -HUGE_VAL, 2.9 },
                { "uniform(2.8, 3.5)", 2.8, 3.5 } };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *priors =
      g_strdup_printf ("log_fry: 4, smolting_age_2: 0.2, marine_mortality: '%s'", cases[i].prior);
    g_autoptr (Trial) trial = fit_yearly (priors);
    const double low = (cases[i].lower - centre) / 0.4, high = (cases[i].upper - centre) / 0.4;
    const double median =
      (-log (trial_estimate (trial, "quantity=marine_survival")) - centre) / 0.4;
    const double fifth = (-log (cell (trial, "quantity=marine_survival", "upper")) - centre) / 0.4;
    assert_near (fw_normal_between (low, median) / fw_normal_between (low, high), 0.5, 0.03);
    assert_near (fw_normal_between (low, fifth) / fw_normal_between (low, high), 0.05, 0.015);
  }
}

TEST (has_a_true_gradient_in_all_six_models_and_near_bounds)
{
  for (int model = 0; model < 6; model++) {
    g_autofree char *with = g_strdup_printf (
      "marine_survival: %s, smolting: %s, chains: 2, warmup: 200, draws: 300, priors: {sigma: "
      "'lognormal(-1.5, 0.3)', %s}",
      (const char *[]){ "separate", "shared", "offset" }[model / 2],
      model % 2 ? "shared" : "separate",
      (const char *[]){
        "", "log_fry: 'uniform(3.7, 4.6)', smolting_age_2: 'uniform(0.3, 0.6)'",
        "log_fry: 'normal(4, 1) < 4.5', marine_mortality: 'gamma(4, 1) > 3.5'" }[model % 3]);
    g_autoptr (Trial) trial = fit (with, two_rivers, rivers);
    assert_done (trial);
    assert_sampled_well (trial, "it", 1.1);
  }
}

TEST (gives_a_river_survival_in_its_smolt_years_that_have_a_return)
{
  g_autoptr (Trial) separate = fit ("chains: 1, warmup: 100, draws: 50", two_rivers, rivers);
  assert_done (separate, "river 'unused' has no data", "river 'a': 2 values are not used");
  g_assert_cmpuint (count (separate, "river=a;quantity=smolts"), ==, 4);
  g_assert_cmpuint (count (separate, "river=a;quantity=marine_survival"), ==, 3);
  g_assert_cmpuint (count (separate, "river=a;year=2006;quantity=marine_survival"), ==, 0);
  g_assert_cmpuint (count (separate, "river=b;quantity=fry"), ==, 5);
  g_assert_cmpuint (count (separate, "quantity=marine_offset"), ==, 0);

  g_autoptr (Trial) offset = fit ("chains: 1, warmup: 100, draws: 50, marine_survival: offset, "
                                  "smolting: shared, priors: {marine_offset: 0.5}",
                                  two_rivers, rivers);
  assert_done (offset);
  g_assert_cmpuint (count (offset, "river=a;quantity=marine_survival"), ==, 4);
  g_assert_cmpuint (count (offset, "river=b;quantity=marine_survival"), ==, 4);
  g_assert_cmpstr (trial_text (offset, "it/estimates", "quantity=marine_offset", "river"), ==, "a");
  assert_close (trial_estimate (offset, "river=a;year=2006;quantity=marine_survival"),
                trial_estimate (offset, "river=b;year=2006;quantity=marine_survival") * exp (-0.5),
                1e-12);
  assert_near (trial_estimate (offset, "river=a;year=2004;quantity=smolting_age_2"),
               trial_estimate (offset, "river=b;year=2004;quantity=smolting_age_2"), 0);
}

TEST (shares_nothing_with_one_river_and_warns_of_thin_series)
{
  g_autoptr (Trial) separate = fit ("chains: 1, warmup: 50, draws: 50", least, rivers);
  g_autoptr (Trial) offset = fit (
    "chains: 1, warmup: 50, draws: 50, marine_survival: offset, smolting: shared", least, rivers);
  assert_done (separate,
               "fewer than 3 usable values of 'small_parr' (1), so its sigma rests on the prior");
  g_assert_cmpstr (trial_read (separate, "out/it/estimates.csv"), ==,
                   trial_read (offset, "out/it/estimates.csv"));
}

TEST (warns_of_a_cohort_that_was_never_surveyed)
{
  g_autoptr (Trial) trial = fit ("chains: 1, warmup: 50, draws: 50",
                                 HEADER "a,2001,100,,,,\na,2003,50,,,,\na,2005,,,,1000,\n", rivers);
  assert_done (trial, "the fry of 2002 were never surveyed");
}

TEST (warns_of_more_adults_than_smolts)
{
  g_autoptr (Trial) trial =
    fit ("chains: 1, warmup: 100, draws: 50", least, "river,habitat,fry_cv\na,1,0.2\n");
  assert_done (trial, "more adults returned than smolts left, in 1 of its smolt years");
}

TEST (fits_a_river_without_large_parr_or_2sw_fish)
{
  g_autoptr (Trial) trial =
    fit ("warmup: 300, draws: 500, priors: {maturing_1sw: 1, smolting_age_2: 1, sigma: 0.3}", least,
         rivers);
  assert_done (trial);
  assert_sampled_well (trial, "it", 1.05);
  assert_close (trial_estimate (trial, "quantity=returns_1sw"), 1000, 0.05);
  assert_near (trial_estimate (trial, "quantity=returns_2sw"), 0, 0);
  assert_near (trial_estimate (trial, "quantity=smolts_age_3"), 0, 0);
}

TEST (refuses_bad_input)
{
  static const struct {
    const char *with, *abundance, *rivers;
    int status;
    const char *message;
  } cases[] = {
    { "", HEADER "a,1,5,,0,,\n", rivers, 1,
      "abundance.csv:2: column 'large_parr': must be above 0, not 0: a zero has no log; leave it "
      "empty" },
    { "", HEADER "a,1,-5,,,,\n", rivers, 1, "column 'fry': must be above 0, not -5" },
    { "", HEADER "a,1,5,,,,\na,1,6,,,,\n", rivers, 1, "is repeated" },
    { "", HEADER "c,1,5,,,,\n", rivers, 1, "river 'c' is not in the input 'rivers'" },
    { "", least, "river,habitat,fry_cv\na,1,1\na,1,1\n", 1, "is repeated" },
    { "", least, "river,habitat,fry_cv\na,0,1\n", 1, "column 'habitat': must be above 0" },
    { "", least, "river,habitat,fry_cv\na,1,\n", 1, "column 'fry_cv': the value is missing" },
    { "", HEADER "a,1,5,,,,\na,5,,,,9,\n", rivers, 1,
      "river 'a' needs at least 2 values of 'fry'" },
    { "", HEADER "a,1,5,,,,\na,2,5,,,,\na,4,,,,9,\n", rivers, 1, "river 'a' has no usable return" },
    { "", HEADER "a,2001,5,,,,\na,20020,5,,,,\n", rivers, 1,
      "abundance.csv:3: column 'year': the fry of river 'a' run from 2001 to 20020" },
    { "", HEADER, rivers, 1, "'abundance' has no values" },
    { "priors: {maturing_1sw: 1}", two_rivers, rivers, 1,
      "leaves no 'returns_2sw', but river 'b' has some" },
    { "priors: {log_fry: 4, smolting_age_2: 0.5, marine_mortality: 3}", least,
      "river,habitat,fry_cv\na,1,1e-300\n", 1, "the observation at abundance.csv:2 is impossible" },
    { "priors: {sigma: 0}", least, rivers, 2, "'sigma'" },
    { "priors: {fry_survival: 0}", least, rivers, 2, "'fry_survival'" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = fit (cases[i].with, cases[i].abundance, cases[i].rivers);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}

/* The tape's dq/dw is then 1 - q with few digits left, and so is the Jacobian checked against. */
TEST (the_check_of_the_quick_form_allows_for_shares_next_to_1)
{
  g_autoptr (Trial) trial = fit (
    "chains: 1, warmup: 100, draws: 50, priors: {smolting_age_2: 'uniform(0.9999999999999, 1)'}",
    two_rivers, rivers);
  assert_done (trial);
}

TEST (areas_densities_and_counts_are_converted)
{
  static const char with[] = "chains: 1, warmup: 50, draws: 50";
  g_autoptr (Trial) plain = fit (with, least, "river,habitat,fry_cv\na,10000,0.2\n");
  g_autoptr (Trial) trial =
    fit (with,
         "River,year,fry (fish/m2),small parr (per ha),large_parr,1SW "
         "(thousands),2SW\nA,2001,1,,,,\nA,2002,0.5,4000,,,\nA,2005,,,,1,\n",
         "river,habitat (ha),fry_cv (%)\na,100,20\n");
  assert_done (trial);
  g_assert_cmpstr (trial_read (trial, "out/it/estimates.csv"), ==,
                   trial_read (plain, "out/it/estimates.csv"));
  g_autoptr (Trial) percent = fit (with, least, "river,habitat,fry_cv\na,10000,20\n");
  assert_done (percent, "has a 'fry_cv' of 20; if that is a percentage");
}

TEST (marine_survival_is_at_most_1)
{
  g_autoptr (Trial) trial = fit_yearly ("marine_mortality: 'uniform(-1, 0)'");
  assert_done (trial, "the upper limit of marine_survival is cut at 1, in 1 of");
  assert_near (cell (trial, "quantity=marine_survival", "upper"), 1, 0);
}
