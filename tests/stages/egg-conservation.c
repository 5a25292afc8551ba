#include "trial.h"

typedef struct {
  const char *returns, *fecundity, *habitat, *removals;
} Inputs;

/* The requirement is 2 x 300,000 eggs. */
static Trial *
conserve (Inputs in)
{
  return trial_stage ("egg-conservation", "with: {egg_rate: 2, level: 0.5}", "returns",
                      in.returns ? in.returns : "size,returns\nsmall,400\nlarge,100\n", "fecundity",
                      in.fecundity ? in.fecundity : "size,eggs_per_fish\nlarge,5000\nsmall,500\n",
                      "habitat", in.habitat ? in.habitat : "habitat\n100000\n200000\n",
                      in.removals ? "removals" : NULL, in.removals, NULL);
}

TEST (takes_numbers_and_rates_from_the_returns)
{
  g_autoptr (Trial) trial = conserve (
    (Inputs){ .removals = "size,number,rate\nsmall,20,\nlarge,10,0.1\nsmall,,0.25\nsmall,30,\n" });
  assert_done (trial);
  assert_near (trial_estimate (trial, "size=small;quantity=removals"), 150, 1e-9);
  assert_near (trial_estimate (trial, "size=large;quantity=spawners"), 80, 1e-9);
  assert_near (trial_estimate (trial, "size=;quantity=eggs_returns"), 700000, 1e-6);
  assert_near (trial_estimate (trial, "quantity=requirement"), 600000, 0);
  assert_near (trial_estimate (trial, "quantity=percent_spawners"), 87.5, 1e-9);
  g_assert_true (
    isnan (trial_number (trial, "it/estimates", "quantity=percent_spawners", "lower")));
  assert_lacks (trial_read (trial, "out/it/estimates.csv"), "p_met");
}

TEST (adds_sizes_draw_by_draw_in_any_order)
{
  /* The eggs of draws 1 to 3 are 500,000, 600,000 and 800,000; spawners have 50,000 fewer. */
  g_autoptr (Trial) trial =
    conserve ((Inputs){ .returns = "size,.draw,returns\nsmall,3,100\nlarge,1,50\nsmall,1,"
                                   "500\nlarge,3,150\nlarge,2,100\nsmall,2,200\n",
                        .removals = "size,number\nlarge,10\n" });
  assert_done (trial);
  assert_near (trial_estimate (trial, "quantity=p_met_returns"), 2.0 / 3, 1e-12);
  assert_near (trial_estimate (trial, "quantity=p_met_spawners"), 1.0 / 3, 1e-12);
  assert_near (trial_number (trial, "it/estimates", "size=;quantity=returns", "lower"), 275, 1e-9);
  assert_near (trial_number (trial, "it/estimates", "size=;quantity=eggs_returns", "upper"), 700000,
               1e-6);
  assert_near (trial_number (trial, "it/estimates", "size=large;quantity=spawners", "sd"), 50,
               1e-9);
}

TEST (cuts_removals_down_to_the_returns)
{
  g_autoptr (Trial) trial = conserve ((Inputs){ .removals = "size,number\nlarge,101\n" });
  assert_done (trial, "warning", "removals of size 'large' exceed its returns");
  assert_near (trial_estimate (trial, "size=large;quantity=spawners"), 0, 0);
}

TEST (takes_rates_that_add_up_to_one)
{
  g_autoptr (Trial) trial =
    conserve ((Inputs){ .removals = "size,rate\nlarge,0.33\nlarge,0.56\nlarge,0.11\n" });
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  assert_near (trial_estimate (trial, "size=large;quantity=spawners"), 0, 1e-9);
}

TEST (notes_a_size_without_returns)
{
  g_autoptr (Trial) trial = conserve ((Inputs){ .returns = "size,returns\nlarge,120\n" });
  assert_done (trial, "size 'small' has a fecundity but no returns");
  assert_near (trial_estimate (trial, "quantity=percent_spawners"), 100, 0);
}

TEST (refuses_bad_input)
{
  static const struct {
    Inputs in;
    const char *message;
  } cases[] = {
    { { .fecundity = "size,eggs_per_fish\nlarge,1\n" },
      "returns.csv:2: column 'size': size 'small' is not in the input 'fecundity'" },
    { { .removals = "size,number\nhuge,1\n" }, "size 'huge' is not in the input 'returns'" },
    { { .removals = "size,catch\nlarge,1\n" }, "needs a column 'number' or 'rate'" },
    { { .removals = "size,rate\nlarge,0.6\nlarge,0.5\n" },
      "removals.csv:3: column 'rate': the rates of size 'large' add up to 1.1" },
    { { .returns = "size,.draw,returns\nlarge,1,5\nlarge,1,6\n" }, "name their keys in `by`" },
    { { .returns = "size,.draw,returns\nlarge,1,5\nsmall,2,6\n" }, "size 'small' has no draw 1" },
    { { .returns = "size,returns\nlarge,-5\n" }, "returns.csv:2: column 'returns': must be" },
    { { .returns = "size,returns\n" }, "'returns' has no rows" },
    { { .habitat = "habitat\n0\n" }, "there is no habitat" },
    { { .habitat = "habitat\n" }, "there is no habitat" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = conserve (cases[i].in);
    assert_failed (trial, cases[i].message);
  }
}

TEST (converts_thousands_areas_and_percentages)
{
  g_autoptr (Trial) plain = conserve ((Inputs){ .removals = "size,rate\nsmall,0.25\n" });
  g_autoptr (Trial) other =
    conserve ((Inputs){ .returns = "size,returns (000s)\nSmall,0.4\nLarge,0.1\n",
                        .habitat = "habitat (100 m2)\n3000\n",
                        .removals = "size,rate (%)\nSMALL,25\n" });
  assert_done (other);
  g_assert_cmpstr (trial_read (other, "out/it/estimates.csv"), ==,
                   trial_read (plain, "out/it/estimates.csv"));
}
