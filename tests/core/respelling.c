/* However a table's headers, units and codes are spelt, its estimates stay as they were, or the run
 * says why they might not. */
#include "trial.h"

#include <string.h>

enum { FISH = 120, RESPELLINGS = 40, SEX = 0, LENGTH, WEIGHT, AGE, COUNT, MATURE, COLUMNS };

typedef struct {
  const char *text;
  double factor;
} Unit;

static const struct {
  const char *names[6];
  Unit units[6];
} spellings[COLUMNS] = {
  [SEX] = { { "sex" }, { { "", 1 } } },
  [LENGTH] = { { "length" },
               { { "cm", 1 }, { "mm", 10 }, { "inches", 1 / 2.54 }, { "millimetres", 10 } } },
  [WEIGHT] = { { "weight" },
               { { "kg", 1 }, { "g", 1000 }, { "lb", 1 / 0.45359237 }, { "grams", 1000 } } },
  [AGE] = { { "age" }, { { "", 1 }, { "years", 1 }, { "yr", 1 }, { "months", 12 } } },
  [COUNT] = { { "n", "number", "count", "freq", "frequency", "tally" },
              { { "", 1 }, { "", 1 }, { "000s", 1e-3 } } },
  [MATURE] = { { "mature" }, { { "", 1 } } },
};

static const char pipeline[] = "stages:\n"
                               "  fish: {use: read, with: {path: fish.csv}}\n"
                               "  growth: {use: von-bertalanffy, in: fish, by: sex}\n"
                               "  weight: {use: length-weight, in: fish}\n"
                               "  ogive: {use: maturity, in: fish}\n"
                               "  z: {use: catch-curve, in: fish}\n";

/* A choice among those that are set; the first if `random` is NULL. */
#define PICK(random, items) (items)[pick (random, items, G_N_ELEMENTS (items), sizeof *(items))]

static gsize
pick (GRand *random, gconstpointer items, gsize n, gsize size)
{
  while (!*(const char *const *) ((const char *) items + (n - 1) * size))
    n--;
  return random ? g_rand_int_range (random, 0, (int) n) : 0;
}

static void
append_in_any_case (GString *out, GRand *random, const char *word)
{
  const int way = random ? g_rand_int_range (random, 0, 3) : 0;
  for (const char *c = word; *c; c++)
    g_string_append_c (out, way == 1 || (way == 2 && c == word) ? g_ascii_toupper (*c) : *c);
}

/* Returns the factor of its unit. */
static double
append_header (GString *out, GRand *random, int column)
{
  static const struct {
    const char *before, *after;
  } marks[] = { { " (", ")" }, { "(", ")" }, { " [", "]" }, { "_", "" }, { ".", "" }, { " ", "" } };
  const Unit unit = PICK (random, spellings[column].units);
  const gsize mark = pick (random, marks, G_N_ELEMENTS (marks), sizeof *marks);
  append_in_any_case (out, random, PICK (random, spellings[column].names));
  if (*unit.text)
    g_string_append_printf (out, "%s%s%s", marks[mark].before, unit.text, marks[mark].after);
  return unit.factor;
}

/* The same simulated fish each time. */
static Trial *
run_respelt (GRand *random)
{
  g_autoptr (GRand) stock = g_rand_new_with_seed (7);
  g_autoptr (GString) csv = g_string_new (NULL);
  double factors[COLUMNS];
  for (int column = 0; column < COLUMNS; column++) {
    factors[column] = append_header (csv, random, column);
    g_string_append_c (csv, column + 1 < COLUMNS ? ',' : '\n');
  }
  GRand *sexes = random && g_rand_int_range (random, 0, 5) == 0 ? random : NULL;
  for (int i = 0; i < FISH; i++) {
    const int age = 1 + i % 10;
    const double length = 60 * (1 - exp (-0.3 * age)) * g_rand_double_range (stock, 0.85, 1.15);
    const double values[] = { [LENGTH] = length,
                              1e-5 * pow (length, 3) * g_rand_double_range (stock, 0.9, 1.1),
                              age,
                              ceil (g_rand_double_range (stock, 20, 40) * exp (-0.3 * age)) };
    append_in_any_case (csv, sexes, i < FISH / 2 ? "female" : "male");
    for (int column = LENGTH; column < MATURE; column++)
      g_string_append_printf (csv, ",%.15g", values[column] * factors[column]);
    g_string_append_c (csv, ',');
    append_in_any_case (csv, random,
                        length > g_rand_double_range (stock, 25, 50) ? "mature" : "immature");
    g_string_append_c (csv, '\n');
  }
  Trial *trial = trial_new ();
  trial_write (trial, "fish.csv", csv->str);
  trial_run (trial, pipeline, "--no-cache");
  return trial;
}

TEST (respelling_changes_no_estimate_without_a_warning)
{
  static const char *const estimates[][2] = {
    { "growth/estimates", "sex=female;quantity=linf" },
    { "growth/estimates", "sex=male;quantity=k" },
    { "weight/estimates", "quantity=log_a" },
    { "ogive/estimates", "quantity=l50" },
    { "z/estimates", "quantity=z" },
  };
  g_autoptr (Trial) plain = run_respelt (NULL);
  assert_done (plain);
  assert_lacks (plain->err, "warning");
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  int quiet = 0;
  for (int i = 0; i < RESPELLINGS; i++) {
    g_autoptr (Trial) trial = run_respelt (random);
    g_test_message ("%.*s", (int) strcspn (trial_read (trial, "fish.csv"), "\n"),
                    trial_read (trial, "fish.csv"));
    if (trial->status != 0)
      assert_failed (trial, "error:");
    if (trial->status != 0 || strstr (trial->err, "warning:"))
      continue;
    quiet++;
    for (gsize k = 0; k < G_N_ELEMENTS (estimates); k++)
      assert_close (trial_number (trial, estimates[k][0], estimates[k][1], "estimate"),
                    trial_number (plain, estimates[k][0], estimates[k][1], "estimate"), 1e-6);
  }
  /* Refusing them all would not do. */
  g_assert_cmpint (quiet, >=, RESPELLINGS / 3);
}
