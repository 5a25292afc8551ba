/* Every distribution, at the points of fixtures/distributions/values.csv. */
#include "trial.h"

#include <fishway/distribution.h>

enum { MOST_NUMBERS = 32, DRAWS = 4000 };

typedef struct {
  FwLaw law;
  FwVar numbers[MOST_NUMBERS], *x; /* the arguments, and then x */
  gsize n;
  double density, tails[2];
  gboolean follows; /* the point before it has the same law, and a lesser x */
  char *label;
} Point;

static void
read_numbers (Point *point, const char *text)
{
  for (char *end = NULL; *text; text = end)
    point->numbers[point->n++] = fw_const (g_ascii_strtod (text, &end));
}

/* Up to one with no label. */
static const Point *
points (void)
{
  static Point all[400];
  if (all->label)
    return all;
  g_autoptr (Trial) trial = trial_new ();
  g_autofree char *text = NULL;
  g_assert_true (g_file_get_contents (
    trial_source (trial, "tests/fixtures/distributions/values.csv"), &text, NULL, NULL));
  g_auto (GStrv) lines = g_strsplit (g_strchomp (text), "\n", -1);
  g_assert_cmpuint (g_strv_length (lines), <, G_N_ELEMENTS (all));
  for (gsize i = 0; lines[i + 1]; i++) {
    g_auto (GStrv) cells = g_strsplit (lines[i + 1], ",", -1);
    g_autofree char *law = g_strdup_printf ("%s(%s)", cells[0], cells[2]);
    Point *point = &all[i];
    *point = (Point){ { fw_distribution (cells[0]), point->numbers,
                        g_ascii_strtoull (cells[1], NULL, 10) },
                      .density = g_ascii_strtod (cells[4], NULL),
                      .tails = { g_ascii_strtod (cells[5], NULL), g_ascii_strtod (cells[6], NULL) },
                      .follows = i > 0 && g_str_has_prefix (point[-1].label, law),
                      .label = g_strdup_printf ("%s at %s", law, cells[3]) };
    read_numbers (point, cells[2]);
    point->x = point->numbers + point->n;
    read_numbers (point, cells[3]);
  }
  return all;
}

/* It reports every miss, so that a fault shows its whole extent. */
static void
expect (const Point *point, const char *what, double got, double expected, double tolerance)
{
  if (got == expected || (isfinite (expected) && fabs (got - expected) <= tolerance))
    return;
  g_test_message ("%s of %s is %.15g, not %.15g", what, point->label, got, expected);
  g_test_fail ();
}

static void
expect_log (const Point *point, const char *what, double got, double expected)
{
  expect (point, what, got, expected, 1e-10 * fmax (1, fabs (expected)));
}

static gboolean
is_whole (const Point *point)
{
  const FwDraws draws = point->law.distribution->draws;
  return draws == FW_DRAWS_COUNT || draws == FW_DRAWS_STATE || draws == FW_DRAWS_COUNTS;
}

static gboolean
has_tails (const Point *point)
{
  return point->law.distribution->log_tail != NULL;
}

static double
log_mass (const Point *point, double lower, double upper)
{
  return fw_law_log_mass (&point->law, fw_const (lower), fw_const (upper)).value;
}

/* Above the point before, and up to this one. */
static FwRange
span_of (const Point *point)
{
  return point->follows ? (FwRange){ point[-1].x->value + is_whole (point), point->x->value }
                        : FW_ALL_NUMBERS;
}

TEST (every_distribution_has_points)
{
  for (gsize i = 0; fw_distribution_at (i); i++) {
    const Point *point = points ();
    while (point->label && point->law.distribution != fw_distribution_at (i))
      point++;
    if (!point->label)
      g_error ("add %s to values.R", fw_distribution_at (i)->names[0]);
    for (const char *const *name = fw_distribution_at (i)->names; *name; name++)
      g_assert_true (fw_distribution (*name) == fw_distribution_at (i));
  }
}

TEST (densities_and_tails_are_those_of_r)
{
  for (const Point *point = points (); point->label; point++) {
    const double x = point->x->value;
    expect_log (point, "density", fw_law_log_density (&point->law, point->x).value, point->density);
    if (!has_tails (point))
      continue;
    expect_log (point, "lower tail", log_mass (point, -HUGE_VAL, x), point->tails[0]);
    expect_log (point, "upper tail", log_mass (point, x + is_whole (point), HUGE_VAL),
                point->tails[1]);
    if (!point->follows)
      continue;
    const int upper = point[-1].tails[0] > -G_LN2;
    const double large = point[-upper].tails[upper], small = point[upper - 1].tails[upper];
    const FwRange span = span_of (point);
    const double between = large + log1p (-exp (small - large));
    expect_log (point, "mass", log_mass (point, span.first, span.last), between);
    if (is_whole (point))
      expect_log (point, "mass between fractions",
                  log_mass (point, span.first - 0.6, span.last + 0.6), between);
  }
}

TEST (quantiles_invert_the_truncated_mass)
{
  static const double shares[] = { 0.003, 0.31, 0.5, 0.77, 0.998 };
  for (const Point *point = points (); point->label; point++)
    for (gsize i = 0; has_tails (point) && i < G_N_ELEMENTS (shares); i++) {
      const FwRange span = span_of (point);
      const double x = fw_law_quantile (&point->law, shares[i], span);
      const double all = log_mass (point, span.first, span.last);
      const double up_to = exp (log_mass (point, span.first, x) - all);
      const double before = !is_whole (point) ? up_to
                            : x == span.first ? 0
                                              : exp (log_mass (point, span.first, x - 1) - all);
      expect (point, "share below the quantile", shares[i], (before + up_to) / 2,
              (up_to - before) / 2 + 1e-8);
      expect (point, "typical value is inside",
              fw_in_range (span, fw_law_typical (&point->law, span)), TRUE, 0);
    }
}

static int
ascending (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* Kolmogorov's distance exceeds 2.7 / sqrt(n) once in a million samples. */
TEST (draws_follow_the_truncated_mass)
{
  g_autoptr (gsl_rng) random = fw_random_new (1, 0);
  for (const Point *point = points (); point->label; point++) {
    if (!has_tails (point))
      continue;
    const FwRange span = span_of (point);
    const gsize n = point->follows ? DRAWS / 4 : 10 * DRAWS;
    g_autofree double *x = g_new (double, n);
    for (gsize i = 0; i < n; i++)
      fw_law_draw (&point->law, span, random, &x[i]);
    qsort (x, n, sizeof *x, ascending);
    expect (point, "draws are inside", fw_in_range (span, *x) && fw_in_range (span, x[n - 1]), 1,
            0);
    for (gsize i = n / 40; i < n; i += n / 20) {
      gsize up_to = i;
      while (up_to < n && x[up_to] == x[i])
        up_to++;
      expect (point, "share of draws", (double) up_to / (double) n,
              exp (log_mass (point, span.first, x[i]) - log_mass (point, span.first, span.last)),
              2.7 / sqrt ((double) n));
    }
  }
}

/* The position of the same element across the diagonal, for one of a symmetric matrix. */
static gsize
mirror_of (const Point *point, gsize position)
{
  const gsize n = point->law.size;
  gsize first = 0;
  for (const FwArgument *argument = point->law.distribution->arguments;; argument++) {
    const gsize length = !argument->name      ? MOST_NUMBERS
                         : argument->rank > 1 ? n * n
                         : argument->rank     ? n
                                              : 1;
    const gboolean matrix =
      argument->name ? argument->rank == 2 : point->law.distribution->draws == FW_DRAWS_MATRIX;
    if (position < first + length)
      return matrix && n > 1 ? first + (position - first) % n * n + (position - first) / n
                             : position;
    first += length;
  }
}

typedef enum { DENSITY, BELOW, ABOVE, BETWEEN, MEASURES } Measure;

typedef struct {
  const Point *point;
  Measure measure;
  gsize position; /* of the number that varies; the one after x is the lower limit */
} Slice;

static FwVar
along (FwVar value, gconstpointer data)
{
  const Slice *slice = data;
  const Point *point = slice->point;
  Point moved = *point;
  moved.law.arguments = moved.numbers;
  moved.numbers[point->n] = fw_const (span_of (point).first);
  moved.numbers[slice->position] = moved.numbers[mirror_of (point, slice->position)] = value;
  const FwVar *x = moved.numbers + (point->x - point->numbers);
  return slice->measure == DENSITY ? fw_law_log_density (&moved.law, x)
         : slice->measure == BELOW ? fw_law_log_mass (&moved.law, fw_const (-HUGE_VAL), *x)
         : slice->measure == ABOVE ? fw_law_log_mass (&moved.law, *x, fw_const (HUGE_VAL))
                                   : fw_law_log_mass (&moved.law, x[1], *x);
}

/* By the log of the number, so that one tolerance serves every scale. Returns whether the measure
 * is smooth there, as it is not at the end of a range or at a step of a count's tail. */
static gboolean
check_gradient (const Slice *slice, double at)
{
  const double step = 1e-7, here = along (fw_const (at), slice).value;
  const double up = along (fw_const (at * (1 + step)), slice).value - here,
               down = here - along (fw_const (at * (1 - step)), slice).value;
  const double noise = 1e-13 * (100 + fabs (here));
  if (at == 0 || !isfinite (up + down) || fabs (up - down) > 1e-3 * fabs (up) + noise)
    return FALSE;
  double derivative = NAN;
  g_autofree char *what =
    g_strdup_printf ("gradient of measure %d by number %zu", slice->measure, slice->position);
  expect_log (slice->point, what, fw_differentiate (along, at, slice, &derivative), here);
  const double difference = (up + down) / (2 * step);
  expect (slice->point, what, derivative * at, difference, 1e-6 * fabs (difference) + noise / step);
  return TRUE;
}

TEST (gradients_match_finite_differences)
{
  guint tried = 0, smooth = 0;
  for (const Point *point = points (); point->label; point++)
    for (int measure = DENSITY; measure < (has_tails (point) ? BETWEEN + point->follows : BELOW);
         measure++)
      for (gsize k = 0; k < point->n + (measure == BETWEEN); k++) {
        const gboolean is_x = point->numbers + k >= point->x;
        if (is_x && is_whole (point)
            && (measure != DENSITY || point->law.distribution->draws == FW_DRAWS_STATE))
          continue;
        /* With a count at its size, the mass has a corner. */
        if (!is_x && is_whole (point) && point->numbers[k].value == point->x->value)
          continue;
        tried++;
        smooth += check_gradient (&(Slice){ point, measure, k },
                                  k < point->n ? point->numbers[k].value : span_of (point).first);
      }
  g_assert_cmpuint (smooth, >, tried * 9 / 10);
}

/* The derivative of a log density by each argument has a mean of 0. That fixes the means and
 * covariances of a normal, the mean of a Wishart and of a multinomial, and the mean logs of shares.
 */
TEST (multivariate_draws_have_the_moments_of_their_density)
{
  g_autoptr (gsl_rng) random = fw_random_new (2, 0);
  for (const Point *point = points (); point->label; point++) {
    const FwDraws draws = point->law.distribution->draws;
    if (draws < FW_DRAWS_VECTOR || point->follows)
      continue;
    /* The last argument of dmulti is its size. */
    const gsize first_x = point->x - point->numbers, scored = first_x - is_whole (point);
    double x[MOST_NUMBERS], sums[MOST_NUMBERS] = { 0 }, squares[MOST_NUMBERS] = { 0 };
    Point drawn = *point;
    drawn.x = drawn.numbers + first_x;
    for (int draw = 0; draw < DRAWS; draw++) {
      fw_law_draw (&point->law, FW_ALL_NUMBERS, random, x);
      double total = 0;
      for (gsize i = 0; i < fw_law_length (&point->law); i++)
        total += drawn.x[i].value = x[i];
      if (draws == FW_DRAWS_SHARES || draws == FW_DRAWS_COUNTS)
        assert_near (total, is_whole (point) ? point->x[-1].value : 1, 1e-12);
      for (gsize k = 0; k < scored; k++) {
        double score = 0;
        if (point->numbers[k].value == 0)
          g_assert_true (x[k] == 0);
        else
          fw_differentiate (along, point->numbers[k].value, &(Slice){ &drawn, DENSITY, k }, &score);
        sums[k] += score;
        squares[k] += score * score;
      }
    }
    for (gsize k = 0; k < scored; k++)
      expect (point, "sum of scores", sums[k], 0, 4.5 * sqrt (squares[k]));
  }
}

TEST (impossible_arguments_have_no_density_and_no_draws)
{
  g_autoptr (gsl_rng) random = fw_random_new (3, 0);
  for (const Point *point = points (); point->label; point++) {
    gsize first = 0;
    for (const FwArgument *argument = point->law.distribution->arguments; argument->name;
         first += (gsize) pow ((double) point->law.size, argument->rank), argument++) {
      Point bad = *point;
      double x[MOST_NUMBERS];
      bad.law.arguments = bad.numbers;
      bad.numbers[first].value = argument->domain == FW_IS_REAL     ? (double) NAN
                                 : argument->domain == FW_IS_CHANCE ? 1.5
                                                                    : -1.5;
      expect (point, argument->name, fw_law_log_density (&bad.law, point->x).value > -HUGE_VAL, 0,
              0);
      fw_law_draw (&bad.law, FW_ALL_NUMBERS, random, x);
      expect (point, "a draw is NaN", !!isnan (*x), 1, 0);
    }
  }
}

TEST (nothing_lies_outside_the_support)
{
  for (const Point *point = points (); point->label; point++) {
    FwVar bounds[2];
    fw_law_support (&point->law, bounds);
    for (int upper = FALSE; has_tails (point) && upper <= TRUE; upper++) {
      const FwVar x = fw_affine (bounds[upper], 1, upper ? 1 : -1);
      if (fw_is_absent (x))
        continue;
      expect (point, "density outside", fw_law_log_density (&point->law, &x).value, -HUGE_VAL, 0);
      expect (point, "mass up to outside", log_mass (point, -HUGE_VAL, x.value),
              upper ? 0 : -HUGE_VAL, 0);
      expect (point, "mass from outside", log_mass (point, x.value, HUGE_VAL),
              upper ? -HUGE_VAL : 0, 0);
    }
  }
}

/* Such as no fish marked, or all of them seen. */
TEST (certain_counts_have_all_the_mass)
{
  static const struct {
    const char *name;
    double arguments[4], x;
  } cases[] = { { "dbin", { 0.3, 0 }, 0 },      { "dbin", { 0, 5 }, 0 },
                { "dbin", { 1, 5 }, 5 },        { "dbern", { 1 }, 1 },
                { "dbern", { 0 }, 0 },          { "dpois", { 0 }, 0 },
                { "dnegbin", { 1, 2.5 }, 0 },   { "dnegbin", { 0.3, 0 }, 0 },
                { "dhyper", { 4, 0, 3, 2 }, 3 } };
  g_autoptr (gsl_rng) random = fw_random_new (4, 0);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    Point point = { { fw_distribution (cases[i].name), point.numbers, 1 },
                    .label = (char *) cases[i].name };
    for (gsize k = 0; k < G_N_ELEMENTS (cases[i].arguments); k++)
      point.numbers[k] = fw_const (cases[i].arguments[k]);
    double x = NAN;
    fw_law_draw (&point.law, FW_ALL_NUMBERS, random, &x);
    expect (&point, "draw", x, cases[i].x, 0);
    expect_log (&point, "density", fw_law_log_density (&point.law, &(FwVar){ x }).value, 0);
    expect_log (&point, "mass", log_mass (&point, x, x), 0);
    expect (&point, "median", fw_law_quantile (&point.law, 0.5, FW_ALL_NUMBERS), x, 0);
  }
}
