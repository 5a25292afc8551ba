#include "row-order.h"

enum { SERIES = 80, LONGEST = 12 };

static const char history[] =
  "year,value\n2001,1\n2002,4\n2003,100\n2004,\n2005,400\n2006,10000\n2007,40000\n2008,20\n";

static Trial *
light (const char *keys, const char *csv)
{
  return trial_stage ("traffic-light", keys, "series", csv, NULL);
}

static double
squares (const double *x, int from, int to)
{
  double mean = 0, sum = 0;
  for (int i = from; i < to; i++)
    mean += x[i] / (to - from);
  for (int i = from; i < to; i++)
    sum += (x[i] - mean) * (x[i] - mean);
  return sum;
}

/* Tries every way to cut sorted values into k runs without parting equal ones, lowest cuts first.
 */
static double
brute_force (const double *x, int n, int k, int *sizes)
{
  sizes[0] = n;
  if (k == 1)
    return squares (x, 0, n);
  double least = HUGE_VAL;
  for (int cut = 1; cut < n; cut++) {
    int rest[LONGEST] = { 0 };
    const double sum = x[cut] == x[cut - 1]
                         ? HUGE_VAL
                         : squares (x, 0, cut) + brute_force (x + cut, n - cut, k - 1, rest);
    if (sum < least - 1e-9) {
      least = sum;
      sizes[0] = cut;
      for (int zone = 1; zone < k; zone++)
        sizes[zone] = rest[zone - 1];
    }
  }
  return least;
}

static void
assert_best (Trial *trial, int series, const double *x, int n, int k)
{
  int sizes[LONGEST] = { 0 };
  const double least = brute_force (x, n, k, sizes);
  const char *task = trial_printf (trial, "id=%d;k=%d", series, k);
  const double explained =
    trial_estimate (trial, trial_printf (trial, "%s;quantity=explained", task));
  if (isinf (least)) {
    g_assert_true (isnan (explained));
    return;
  }
  assert_near (explained, 1 - least / squares (x, 0, n), 1e-10);
  for (int zone = 0; zone < k; zone++) {
    const char *where = trial_printf (trial, "%s;zone=%c", task, 'a' + zone);
    assert_near (trial_estimate (trial, trial_printf (trial, "%s;quantity=n", where)), sizes[zone],
                 0);
    g_assert_cmpuint (trial_count (trial, "it/status", where), ==, sizes[zone]);
  }
}

TEST (k_means_equals_brute_force)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  g_autoptr (GString) csv = g_string_new ("id,year,value\n");
  double x[SERIES][LONGEST];
  int n[SERIES];
  for (int s = 0; s < SERIES; s++) {
    n[s] = g_rand_int_range (random, 3, LONGEST + 1);
    for (int i = 0; i < n[s]; i++) {
      /* Small steps give equal values and tied groupings. */
      x[s][i] = (i ? x[s][i - 1] : -5) + g_rand_int_range (random, 0, s % 2 ? 3 : 50);
      g_string_append_printf (csv, "%d,%d,%g\n", s, 2000 + i * 5 % 13, x[s][i]);
    }
  }
  g_autoptr (Trial) trial = light ("by: [id], with: {scale: natural}, cases: {k: {2: {zones: [a, "
                                   "b]}, 3: {zones: [a, b, c]}, 4: {zones: [a, b, c, d]}}}",
                                   csv->str);
  assert_done (trial);
  for (int s = 0; s < SERIES; s++)
    for (int k = 2; k <= 4; k++)
      assert_best (trial, s, x[s], n[s], k);
}

TEST (on_the_log_scale_centres_and_boundaries_are_geometric_means)
{
  g_autoptr (Trial) trial = light ("with: {exclude: [2008]}", history);
  assert_done (trial, "1 year has no value");
  assert_lacks (trial->err, "warning");
  assert_close (trial_estimate (trial, "zone=cautious;quantity=centre"), 200, 1e-12);
  assert_close (trial_estimate (trial, "zone=cautious;quantity=boundary"), 20, 1e-12);
  assert_close (trial_estimate (trial, "zone=healthy;quantity=boundary"), 2000, 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=boundary"), ==, 2);
  /* The excluded year lies on the boundary. */
  g_assert_cmpuint (trial_count (trial, "it/status", "year=2008;used=false;zone=cautious"), ==, 1);
  g_assert_cmpuint (trial_count (trial, "it/status", "year=2004;used=false;zone="), ==, 1);
  g_assert_cmpuint (trial_count (trial, "it/retrospective", ""), ==, 0);
}

TEST (the_retrospective_sees_only_earlier_years)
{
  g_autoptr (Trial) trial = light ("with: {exclude: [2008], retrospective_from: 2002}", history);
  assert_done (trial, "the retrospective has no zones up to 2002");
  g_assert_cmpuint (trial_count (trial, "it/retrospective", "zone=critical;boundary="), ==, 5);
  g_assert_cmpuint (trial_count (trial, "it/retrospective", "last_year=2002;centre="), ==, 3);
  assert_close (trial_number (trial, "it/retrospective", "last_year=2003;zone=healthy", "boundary"),
                20, 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/retrospective_status", "last_year=2005"), ==, 5);
  g_assert_cmpstr (
    trial_text (trial, "it/retrospective_status", "last_year=2003;year=2003", "zone"), ==,
    "healthy");
  g_assert_cmpstr (
    trial_text (trial, "it/retrospective_status", "last_year=2007;year=2003", "zone"), ==,
    "cautious");
}

TEST (huge_values_do_not_overflow)
{
  g_autoptr (Trial) trial = light ("with: {scale: natural, zones: [low, high]}",
                                   "year,value\n1,1e200\n2,2e200\n3,8e200\n4,9e200\n");
  assert_close (trial_estimate (trial, "quantity=boundary"), 5e200, 1e-12);
  assert_close (trial_estimate (trial, "quantity=explained"), 0.98, 1e-12);
}

TEST (row_order_does_not_matter)
{
  assert_ignores_row_order ("traffic-light", "with: {retrospective_from: 2005}", "series", history,
                            "estimates", "status", "retrospective", "retrospective_status");
}

TEST (speaks_of_odd_input)
{
  static const Fault faults[] = {
    { "", "year,value\n", 0, "fewer than 3 distinct values" },
    { "", "year,value\n1,\n2,\n", 0, "fewer than 3 distinct values" },
    { "", "year,value\n1,5\n2,5\n3,5\n", 0, "fewer than 3 distinct values" },
    { "", "year,value\n1,1\n2,1\n3,9\n4,9\n5,99\n", 0, "the zone 'healthy' holds one value" },
    { "with: {exclude: [1999]}", history, 0, "the year 1999, which is not in the series" },
    { "with: {retrospective_from: 2030}", history, 0, "there is no retrospective" },
    { "", "year,value\n1,5\n2,0\n", 1,
      "series.csv:3: column 'value': 0 has no logarithm; use 'scale: natural'" },
    { "", "year,value\n1,5\n1,6\n", 1, "series.csv:3" },
    { "with: {zones: [one]}", history, 2, "at least two names" },
    { "with: {zones: [low, low]}", history, 2, "'zones'" },
  };
  assert_faults ("traffic-light", "series", faults);
}
