/* The BUGS models in pipelines/models, which the manual gives as definitions, against the stages in
 * C. Each pair has the same deviance at the same values, and the same posterior. */
#include "trial.h"

#include <fishway/random.h>
#include <fishway/task.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>

typedef struct {
  Trial *trial;
  const char *use, *inputs; /* the stage; and `read` stages, of which it takes `links` */
  const char *links, *with, *twin_with;
  GPtrArray *pairs; /* the name of a parameter in C, and then that of its node */
} Twins;

static void
twins_clear (Twins *twins)
{
  trial_free (twins->trial);
  g_ptr_array_unref (twins->pairs);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Twins, twins_clear)

#define TEXT(...) trial_printf (trial, __VA_ARGS__)
#define PUBLISH "publish: [draws, diagnostics]"
/* Where a sigma nears 0 there is a funnel, which only the stages' coordinates straighten. */
#define NO_FUNNEL "sigma: 'uniform(0.15, 3)'"
#define ONE_DRAW "chains: 1, warmup: 100, draws: 1"

static void
pair (const Twins *twins, const char *parameter, const char *node)
{
  g_ptr_array_add (twins->pairs, (gpointer) parameter);
  g_ptr_array_add (twins->pairs, (gpointer) node);
}

/* `more` and `twin_more` are further parameters. With no `twin_more`, only the stage is run. */
static void
run (const Twins *twins, const char *more, const char *twin_more)
{
  Trial *trial = twins->trial;
  const char *yaml = TEXT ("stages:\n%s  c: {use: %s, in: {%s}, with: {%s, %s}, " PUBLISH "}\n",
                           twins->inputs, twins->use, twins->links, twins->with, more);
  if (twin_more)
    yaml = TEXT ("%s  twin: {use: bugs, in: {%s}, with: {path: '%s', %s, %s}, " PUBLISH "}\n", yaml,
                 twins->links, trial_source (trial, TEXT ("pipelines/models/%s.bug", twins->use)),
                 twins->twin_with, twin_more);
  trial_run (trial, yaml);
  assert_done (trial);
}

static gboolean
has_parameter (const Twins *twins, const char *name)
{
  Trial *trial = twins->trial;
  return trial_count (trial, "c/diagnostics", TEXT ("parameter=%s", name)) > 0;
}

/* The twin's deviance less the stage's, with the nodes fixed at the stage's one draw. `fixed` has
 * any more of them. */
static double
deviance_gap (const Twins *twins, const char *more, const char *fixed)
{
  Trial *trial = twins->trial;
  for (guint i = 0; i < twins->pairs->len; i += 2)
    if (has_parameter (twins, twins->pairs->pdata[i]))
      fixed = TEXT ("%s'%s': %.17g, ", fixed, (char *) twins->pairs->pdata[i + 1],
                    trial_number (trial, "c/draws", "", twins->pairs->pdata[i]));
  run (twins, more, TEXT (ONE_DRAW ", monitor: deviance, priors: {%s}", fixed));
  gsize n = 0;
  return trial_number (trial, "twin/draws", "", "deviance")
         - *trial_numbers (trial, "c/diagnostics", "", "deviance", &n);
}

/* The twin's draws must lie below the stage's quartiles as often as they should, within 4.5 Monte
 * Carlo errors. */
static void
assert_same_posterior (const Twins *twins)
{
  Trial *trial = twins->trial;
  guint compared = 0;
  for (guint i = 0; i < twins->pairs->len; i += 2) {
    const char *parameter = twins->pairs->pdata[i], *node = twins->pairs->pdata[i + 1];
    if (!has_parameter (twins, parameter))
      continue;
    gsize n = 0, m = 0;
    const double *ours = trial_numbers (trial, "c/draws", "", parameter, &n),
                 *theirs = trial_numbers (trial, "twin/draws", "", node, &m);
    g_autofree double *copy = g_memdup2 (ours, n * sizeof *ours);
    const double twin_ess =
      trial_number (trial, "twin/diagnostics", TEXT ("parameter=%s", node), "ess_bulk");
    const double ess =
      trial_number (trial, "c/diagnostics", TEXT ("parameter=%s", parameter), "ess_bulk");
    g_assert_cmpfloat (fmin (ess, twin_ess), >, 300);
    for (gsize quarter = 1; quarter <= 3; quarter++) {
      const double p = (double) quarter / 4,
                   quartile = gsl_stats_select (copy, 1, n, n * quarter / 4);
      double below = 0;
      for (gsize k = 0; k < m; k++)
        below += theirs[k] < quartile;
      /* Antithetic draws raise the ESS of a mean, but not that of a quartile. */
      const double variance =
        p * (1 - p) * (1 / fmin (ess, (double) n) + 1 / fmin (twin_ess, (double) m));
      assert_within (below / (double) m, p, 4.5 * sqrt (variance), 0, node, G_STRLOC);
    }
    compared++;
  }
  g_assert_cmpuint (compared, >, 1);
}

TEST (stock_recruit)
{
  Trial *trial = trial_new ();
  g_auto (Twins) twins = { trial, "stock-recruit", "  series: {use: read, with: {path: s.csv}}\n",
                           "series: series", .pairs = g_ptr_array_new () };
  /* Made up. */
  trial_write (trial, "s.csv",
               "year,spawners,recruits\n2011,200,710\n2012,450,1050\n2013,900,1700\n"
               "2014,1500,1850\n2015,2400,1250\n2016,700,1400\n2017,1200,1900\n2018,3000,1100\n");
  for (const char *const *name = FW_NAMES ("alpha", "beta", "sigma"); *name; name++)
    pair (&twins, *name, *name);
  const char *const *curves =
    FW_NAMES ("beverton-holt", "ricker", "hockey-stick", "power", "proportional");
  for (int k = 0; curves[k]; k++) {
    twins.with = TEXT ("method: bayes, curve: %s", curves[k]);
    twins.twin_with = TEXT ("rows: {series: N}, data: {curve: %d}", k + 1);
    run (&twins, ONE_DRAW, NULL);
    assert_near (deviance_gap (&twins, ONE_DRAW, ""), 0, 1e-8);
    run (&twins, "draws: 2000",
         k == 3 ? "draws: 2000, priors: {alpha: 'lognormal(0, 31.6)', beta: 'uniform(0, 2)'}"
                : "draws: 2000");
    assert_same_posterior (&twins);
  }
}

enum { YEARS = 18, AGES = 4, LAG = 2, FIRST_YEAR = 2001 };

/* Ages 2 to 5, with strong and weak cohorts, and one count missing. */
static void
simulate_counts (Trial *trial)
{
  g_autoptr (gsl_rng) random = fw_random_new (1, 0);
  const char *text = "year,age,number\n";
  double fish[AGES] = { 400, 200, 120, 100 };
  for (int y = 0; y < YEARS; y++) {
    const double error = gsl_ran_gaussian (random, 0.15), staying = 0.6 * fish[AGES - 1];
    for (int a = 0; a < AGES; a++)
      if (y != 9 || a != 2)
        text = TEXT ("%s%d,%d,%.0f\n", text, FIRST_YEAR + y, LAG + a,
                     fish[a] * (a ? 0.8 : 0.3) * gsl_ran_lognormal (random, error, 0.25));
    for (int a = AGES - 1; a > 0; a--)
      fish[a] = 0.6 * fish[a - 1];
    fish[AGES - 1] += staying;
    fish[0] = 1500 * (y + 2.0) / (y + 6) * gsl_ran_lognormal (random, 0, 0.3);
  }
  trial_write (trial, "numbers.csv", text);
  trial_write (trial, "life.csv",
               "age,weight,prop_female,survival_block,spawning_block\n"
               "2,0.5,0.2,1,1\n3,1,0.4,1,2\n4,1.6,0.5,2,2\n5,2.5,0.6,2,2\n");
}

static Twins
life_cycle_twins (gboolean estimated)
{
  Trial *trial = trial_new ();
  const Twins twins = {
    trial,
    "life-cycle",
    "  numbers: {use: read, with: {path: numbers.csv}}\n"
    "  life: {use: read, with: {path: life.csv}}\n",
    "numbers: numbers, life_history: life",
    TEXT ("fecundity: 10000, early_ages: [0], survival_ages: [2, 4], spawning_ages: [2, 3], "
          "start: %s",
          estimated ? "estimated" : "observed"),
    TEXT ("indices: {year: Y, age: A}, data: {fecundity: 10000, lag: 2, estimated: %d}", estimated),
    g_ptr_array_new ()
  };
  simulate_counts (trial);
  for (const char *const *name = FW_NAMES ("alpha", "k", "sigma_recruits", "rho", "sigma_year");
       *name; name++)
    pair (&twins, *name, *name);
  pair (&twins, "early_survival[0]", "early_survival");
  for (int b = 0; b < 2; b++) {
    pair (&twins, TEXT ("survival[%d]", 2 + 2 * b), TEXT ("survival[%d]", b + 1));
    pair (&twins, TEXT ("spawning[%d]", 2 + b), TEXT ("spawning[%d]", b + 1));
  }
  for (int a = 0; a < AGES; a++) {
    pair (&twins, TEXT ("sigma[%d]", LAG + a), TEXT ("sigma[%d]", a + 1));
    pair (&twins, TEXT ("log_number[%d,%d]", FIRST_YEAR, LAG + a), TEXT ("log_first[%d]", a + 1));
  }
  pair (&twins, TEXT ("log_number[%d,%d]", FIRST_YEAR + 1, LAG), "log_recruits[2]");
  return twins;
}

/* The priors that the twin states, and that the stage must be given. */
#define CURVE_PRIORS                                                                               \
  "priors: {alpha: 'lognormal(-5, 0.5)', k: 'lognormal(10, 0.5)', early_survival: 'beta(5, 45)', " \
  "spawning: 'beta(3, 3)'"
#define RECRUIT_PRIORS CURVE_PRIORS ", sigma_recruits: 'normal(0, 1)', rho: 'normal(0.3, 0.3)'"
#define STEADY "sigma_recruits: 0, rho: 0, sigma_year: 0, "

TEST (life_cycle_with_steady_recruitment)
{
  g_auto (Twins) twins = life_cycle_twins (FALSE);
  run (&twins, ONE_DRAW ", " CURVE_PRIORS "}", NULL);
  assert_near (deviance_gap (&twins, ONE_DRAW ", " CURVE_PRIORS "}", STEADY), 0, 1e-8);
  run (&twins, CURVE_PRIORS "}", "priors: {" STEADY "}");
  assert_same_posterior (&twins);
}

/* The stage integrates the yearly error out, so with one only the posteriors are the same. */
TEST (life_cycle_with_variable_recruitment)
{
  g_auto (Twins) twins = life_cycle_twins (TRUE);
  Trial *trial = twins.trial;
  run (&twins, ONE_DRAW ", " RECRUIT_PRIORS "}", NULL);
  const double sigma = trial_number (trial, "c/draws", "", "sigma_recruits"),
               rho = trial_number (trial, "c/draws", "", "rho");
  const char *fixed = "sigma_year: 0, ";
  double before = 0;
  for (int y = LAG; y < YEARS; y++) {
    const double now = trial_number (trial, "c/draws", "", TEXT ("deviation[%d]", FIRST_YEAR + y));
    fixed = TEXT ("%s'surprise[%d]': %.17g, ", fixed, y + 1,
                  (now - rho * before) / sigma / (y > LAG ? sqrt (1 - rho * rho) : 1));
    before = now;
  }
  assert_near (deviance_gap (&twins, ONE_DRAW ", " RECRUIT_PRIORS "}", fixed), 0, 1e-8);
  run (&twins, RECRUIT_PRIORS ", sigma_year: 'normal(0, 0.5)', " NO_FUNNEL "}",
       "draws: 2000, priors: {" NO_FUNNEL "}");
  assert_same_posterior (&twins);
}

/* In the twin's order, which is that of their names. The stage's offsets are from the second. */
static const char *const rivers[] = { "northwest_miramichi", "southwest_miramichi" };
static const char *const series[] = { "fry", "small_parr", "large_parr", "returns_1sw",
                                      "returns_2sw" };
enum { FIRST_FRY = 1993, SALMON_YEARS = 12, FRY_YEARS = 9 };

static void
pair_salmon (const Twins *twins)
{
  Trial *trial = twins->trial;
  for (int r = 0; r < 2; r++) {
    for (const char *const *name = FW_NAMES ("fry_survival", "parr_survival", "maturing_1sw",
                                             "survival_2sw", "marine_offset");
         *name; name++)
      pair (twins, TEXT ("%s[%s]", *name, rivers[r]), TEXT ("%s[%d]", *name, r + 1));
    for (int s = 1; s < 5; s++)
      pair (twins, TEXT ("sigma_%s[%s]", series[s], rivers[r]), TEXT ("sigma[%d,%d]", s, r + 1));
    for (const char *const *name = FW_NAMES ("log_fry", "smolting_age_2", "marine_mortality");
         *name; name++)
      for (int t = 0; t < SALMON_YEARS; t++) {
        const char *node = TEXT ("%s[%d,%d]", *name, t + 1, r + 1);
        pair (twins, TEXT ("%s[%s,%d]", *name, rivers[r], FIRST_FRY + t), node);
        if (r == 0)
          pair (twins, TEXT ("%s[%d]", *name, FIRST_FRY + t), node);
      }
  }
}

/* Of those in the likelihood. The stage's deviance is of their logs, and the twin's of them. */
static double
sum_of_logs (Trial *trial)
{
  static const int first[] = { 0, 1, 2, 4, 5 };
  double sum = 0;
  for (int s = 0; s < 5; s++)
    for (int t = first[s]; t < MIN (FRY_YEARS + s, SALMON_YEARS); t++) {
      gsize n = 0;
      const double *seen =
        trial_numbers (trial, "abundance/table", TEXT ("year=%d", FIRST_FRY + t), series[s], &n);
      for (gsize r = 0; r < n; r++)
        sum += isnan (seen[r]) ? 0 : log (seen[r]);
    }
  return sum;
}

TEST (salmon_cohort)
{
  Trial *trial = trial_new ();
  const char *folder = trial_source (trial, "data/salmon-cohort");
  g_auto (Twins) twins = { trial, "salmon-cohort",
                           TEXT ("  abundance: {use: read, with: {path: a.csv}, publish: [table]}\n"
                                 "  rivers: {use: read, with: {path: '%s/rivers.csv'}}\n",
                                 folder),
                           "abundance: abundance, rivers: rivers", .pairs = g_ptr_array_new () };
  trial_shell (trial,
               TEXT ("awk -F, -v OFS=, 'NR > 1 && $2 >= %d { $3 = \"\" } NR == 1 || $2 < %d' "
                     "'%s/abundance-simulated.csv' > a.csv",
                     FIRST_FRY + FRY_YEARS, FIRST_FRY + SALMON_YEARS, folder));
  pair_salmon (&twins);
  const char *const *marine = FW_NAMES ("separate", "offset", "shared");
  for (int k = 0; marine[k]; k++) {
    twins.with =
      TEXT ("marine_survival: %s, smolting: %s", marine[k], k == 2 ? "shared" : "separate");
    twins.twin_with = TEXT ("indices: {year: Y, river: R}, data: {C: %d, has_offset: [%d, 0], "
                            "shared_marine: %d, shared_smolting: %d}",
                            FRY_YEARS, k == 1, k > 0, k == 2);
    run (&twins, ONE_DRAW, NULL);
    const double gap = deviance_gap (&twins, ONE_DRAW, "");
    assert_near (gap, 2 * sum_of_logs (trial), 1e-8);
    if (k != 1)
      continue;
    run (&twins, "priors: {" NO_FUNNEL "}", "priors: {" NO_FUNNEL "}");
    assert_same_posterior (&twins);
  }
}

/* The year with no count of recaptures is predicted, and so is the least certain. */
TEST (the_example_of_the_manual)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_fishway (trial, "run", trial_source (trial, "pipelines/examples/bugs/trap.yaml"), "--out",
                 "out", "--strict");
  assert_done (trial, "recaptured: 7 observed, 1 predicted");
  const char *counted = "quantity=run;river=North;year=2024";
  assert_close (trial_number (trial, "fit/estimates", counted, "estimate"), 1530 * 400 / 47.0, 0.1);
  g_assert_cmpfloat (trial_number (trial, "fit/estimates", "node=run[2,2]", "upper"), >, 18000);
  assert_contains (trial_read (trial, "out/report.html"), "Observed against predicted");
}
