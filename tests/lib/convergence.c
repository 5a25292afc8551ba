/* R-hat and ESS against rhat(), ess_bulk() and ess_tail() of R's posterior 1.4.0. */
#include "trial.h"

#include <fishway/convergence.h>

typedef struct {
  gsize chains, draws;
  double correlation;
  double shift, scale; /* of the first chain */
  double rounding;     /* makes ties */
  FwConvergence expected;
} Case;

/* First-order autoregressions on the Park-Miller generator, which R can repeat exactly. */
static double *
simulate (const Case *c)
{
  double *draws = g_new (double, c->chains * c->draws);
  guint64 state = 12345;
  for (gsize chain = 0; chain < c->chains; chain++) {
    double value = 0;
    for (gsize i = 0; i < c->draws; i++) {
      state = state * 16807 % 2147483647;
      value = c->correlation * value + ((double) state / 2147483647 - 0.5);
      const double draw = chain == 0 ? value * c->scale + c->shift : value;
      draws[chain * c->draws + i] = c->rounding > 0 ? floor (draw * c->rounding) : draw;
    }
  }
  return draws;
}

TEST (equals_the_posterior_package)
{
  static const Case cases[] = {
    { 4, 1000, 0, 0, 1, 0, { 0.999642210551, 3973.45837861, 3841.35783405 } },
    { 4, 1000, 0.9, 0, 1, 0, { 1.01243736657, 202.746851201, 489.540765648 } },
    { 4, 1000, -0.7, 0, 1, 0, { 1.00331665628, 14408.2399653, 2994.99770748 } },
    { 4, 500, 0.5, 0.4, 1, 0, { 1.12416544446, 23.445953122, 115.523010015 } },
    { 4, 500, 0, 0, 3, 0, { 1.20909348737, 1982.25165249, 32.3784247518 } },
    { 3, 333, 0.6, 0, 1, 0, { 1.00803454217, 229.246975808, 550.882152825 } },
    { 4, 400, 0.3, 0, 1, 8, { 1.00796828521, 852.81297193, 993.242400738 } },
    { 1, 2000, 0.995, 0, 1, 0, { 1.39187982923, 2.46794174009, 34.8428963972 } },
    { 2, 20, 0.2, 0, 1, 0, { 1.03451137014, 26.5895387545, 22.4438902743 } },
  };
  for (const Case *c = cases; c < cases + G_N_ELEMENTS (cases); c++) {
    g_autofree double *draws = simulate (c);
    g_autoptr (FwChains) chains = fw_chains_new (c->chains, c->draws);
    const FwConvergence got = fw_chains_assess (chains, draws, TRUE);
    assert_close (got.rhat, c->expected.rhat, 1e-9);
    assert_close (got.ess_bulk, c->expected.ess_bulk, 1e-9);
    assert_close (got.ess_tail, c->expected.ess_tail, 1e-9);
    assert_close (fw_chains_assess (chains, draws, FALSE).rhat, c->expected.rhat, 1e-9);
  }
}

TEST (has_no_answer_for_constant_or_infinite_draws)
{
  double draws[40] = { 0 };
  g_autoptr (FwChains) chains = fw_chains_new (2, 20);
  g_assert_true (isnan (fw_chains_assess (chains, draws, TRUE).rhat));
  draws[3] = HUGE_VAL;
  g_assert_true (isnan (fw_chains_assess (chains, draws, TRUE).ess_bulk));
}
