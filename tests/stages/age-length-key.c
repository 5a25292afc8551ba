#include "trial.h"

#include <fishway/random.h>
#include <fishway/stats.h>
#include <gsl/gsl_randist.h>

/* In bins of 5 cm, that from 30 is empty. */
static const char aged[] =
  "length,age,n\n22,1,9\n27,1,4\n28,2,6\n36,2,5\n38,3,7\n40,3,2\n70,9,0\n33,,50\n";

static Trial *
key_of (const char *with, const char *port, const char *text)
{
  g_autofree char *keys = g_strdup_printf ("with: {%s}", with);
  return trial_stage ("age-length-key", keys, port, text, NULL);
}

static double
proportion (Trial *trial, const char *where)
{
  return trial_number (trial, "it/key", where, "proportion");
}

static void
assert_bins_sum_to_one (Trial *trial)
{
  gsize n = 0;
  const double *edges = trial_numbers (trial, "it/key", "", "length", &n);
  const double *proportions = trial_numbers (trial, "it/key", "", "proportion", &n);
  g_assert_cmpuint (n, >, 0);
  for (gsize first = 0, row = 0; first < n; first = row) {
    double sum = 0;
    for (; row < n && edges[row] == edges[first]; row++)
      sum += proportions[row];
    assert_near (sum, 1, 1e-12);
  }
}

/* The smoother's values are from R's optim on the penalised likelihood. */
TEST (counts_fish_and_smooths_as_asked)
{
  g_autoptr (Trial) gaps = key_of ("width: 5", "aged", aged);
  assert_done (gaps, "skipped 1 row", "1 of 5 bins had no aged fish");
  g_assert_cmpuint (trial_count (gaps, "it/key", ""), ==, 15);
  assert_near (proportion (gaps, "length=25;length_to=30;age=2;n=10"), 0.6, 1e-15);
  assert_near (proportion (gaps, "length=25;age=3"), 0, 0);
  assert_close (proportion (gaps, "length=30;age=3;n=0"), 0.05771295232, 1e-6);

  g_autoptr (Trial) all = key_of ("width: 5, smooth: all", "aged", aged);
  assert_close (proportion (all, "length=25;age=2"), 0.588619335041, 1e-6);
  assert_close (proportion (all, "length=40;age=1"), 6.606929204e-9, 1e-5);

  g_autoptr (Trial) none = key_of ("width: 5, smooth: none, plus_age: 2", "aged", aged);
  g_assert_cmpuint (trial_count (none, "it/key", ""), ==, 8);
  assert_near (proportion (none, "length=35;age=2"), 1, 0);
}

TEST (a_length_on_an_edge_is_in_the_upper_bin)
{
  g_autoptr (Trial) trial =
    key_of ("width: 0.1, smooth: none", "aged", "length (mm),age\n3,0\n290,2\n");
  assert_near (proportion (trial, "length=0.3;length_to=0.4;age=0"), 1, 0);
  assert_near (proportion (trial, "length=29;length_to=29.1;age=2"), 1, 0);
}

TEST (one_occupied_bin_is_copied)
{
  g_autoptr (Trial) trial = key_of ("width: 5, lengths: [25, 35]", "aged", aged);
  assert_done (trial, "left out 23 aged fish beyond `lengths`: aged.csv:2");
  g_assert_cmpuint (trial_count (trial, "it/key", ""), ==, 4);
  assert_near (proportion (trial, "length=30;age=1"), 0.4, 1e-15);
}

TEST (ages_that_do_not_overlap_are_split_midway_at_any_count)
{
  for (int power = 0; power <= 15; power += 3) {
    g_autofree char *text = g_strdup_printf ("length,age,n\n10,1,1e%d\n20,2,1e%d\n", power, power);
    g_autoptr (Trial) trial = key_of ("", "aged", text);
    assert_lacks (trial->err, "warning");
    assert_near (proportion (trial, "length=15;age=1"), 0.5, 1e-3);
    /* With n fish and log odds w in each end bin, the maximum has 2 n / (1 + e^w) = w / 200. Huge
     * counts drown the penalty in rounding. */
    const double w = -fw_logit (proportion (trial, "length=11;age=2")) / 0.8;
    if (power <= 6)
      assert_close (2 * pow (10, power) / (1 + exp (w)), w / 200, 1e-5);
  }
}

TEST (bins_sum_to_one_in_any_order_and_unit)
{
  for (guint64 seed = 1; seed <= 8; seed++) {
    g_autoptr (gsl_rng) random = fw_random_new (seed, 0);
    g_autoptr (GString) cm = g_string_new ("age,length (cm)\n"), mm = g_string_new (NULL);
    for (guint64 i = 0; i < 4 * seed * seed; i++) {
      const double age = 1 + gsl_ran_poisson (random, 3);
      const double length = round (gsl_ran_lognormal (random, log (200 * sqrt (age)), 0.1));
      g_autofree char *row = g_strdup_printf ("%g,%g\n", age, length);
      g_string_append_printf (cm, "%g,%g\n", age, length / 10);
      g_string_prepend (mm, row);
    }
    g_string_prepend (mm, "age,length (mm)\n");
    const char *with = seed % 2 ? "width: 0.5" : "smooth: all, plus_age: 5";
    g_autoptr (Trial) first = key_of (with, "aged", cm->str);
    g_autoptr (Trial) second = key_of (with, "aged", mm->str);
    assert_bins_sum_to_one (first);
    assert_lacks (first->err, "warning");
    g_assert_cmpstr (trial_read (first, "out/it/key.csv"), ==,
                     trial_read (second, "out/it/key.csv"));
  }
}

TEST (a_key_from_growth_weighs_normal_shares_by_abundance)
{
  const char *growth = "age,length,sd,abundance\n2,30,2,1\n1,20,2,3\n";
  g_autoptr (Trial) trial = key_of ("width: 2", "growth", growth);
  g_assert_cmpuint (trial_count (trial, "it/key", "age=1;n="), ==, (38 - 12) / 2);
  assert_close (proportion (trial, "length=24;age=1"), 0.75, 1e-12);
  /* P(1 < Z < 2) against P(-4 < Z < -3). */
  assert_close (proportion (trial, "length=22;age=2"),
                0.001318226790 / (0.001318226790 + 3 * 0.135905121983), 1e-8);

  /* Both ages are some 100 sd from the last bin. Q(z) is close to phi(z) / z. */
  g_autoptr (Trial) far = key_of ("lengths: [0, 231]", "growth", growth);
  assert_bins_sum_to_one (far);
  assert_near (log (proportion (far, "length=230;age=1")),
               log (3 * 100 / 105.0) - (105 * 105 - 100 * 100) / 2.0, 1e-4);

  g_autoptr (Trial) pooled = key_of ("plus_age: 1", "growth", growth);
  assert_near (proportion (pooled, "length=25"), 1, 1e-15);
}

TEST (warns_of_no_data_and_refuses_bad_input)
{
  static const struct {
    const char *with, *port, *text;
    int status;
    const char *message;
  } cases[] = {
    { "", "aged", "age,length\n", 0, "there are no aged fish" },
    { "lengths: [1, 5]", "aged", "age,length\n1,5\n", 0, "there are no aged fish" },
    { "", "growth", "age,length,sd\n1,,\n", 0, "so the key has no rows" },
    { "", "aged", "age,length\n1,-5\n", 1, "aged.csv:2: column 'length': must be" },
    { "", "aged", "age,length\n1,5\n2,1e300\n", 1, "too many for a key" },
    { "", "growth", "age,length,sd\n1,5,0\n", 1, "growth.csv:2: column 'sd': must be above 0" },
    { "", "growth", "age,length,sd\n1,5,1\n1,6,1\n", 1, "is repeated" },
    { "lengths: [10, 25], width: 2", "aged", aged, 2, "must span a whole number of bins" },
    { "lengths: [10, 10]", "aged", aged, 2, "at least one" },
    { "", NULL, NULL, 2, "connect exactly one input" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = key_of (cases[i].with, cases[i].port, cases[i].text);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
  g_autoptr (Trial) both = trial_stage ("age-length-key", "", "aged", aged, "growth", aged, NULL);
  assert_refused (both, "connect exactly one input");
}
