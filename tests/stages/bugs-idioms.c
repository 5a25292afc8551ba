/* Ways of writing that are common in real models, with made-up data and no `inits`. */
#include "trial.h"

static Trial *
fit (const char *model, const char *with)
{
  Trial *trial = trial_new ();
  trial_write (trial, "model.bug", model);
  trial_run (trial, trial_printf (trial,
                                  "fishway: 1\nstages:\n  it:\n    use: bugs\n    with: {path: "
                                  "model.bug, chains: 8, warmup: 300, draws: 200, %s}\n",
                                  with));
  return trial;
}

static double
mean_of (Trial *trial, const char *node)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "node=%s", node), "mean");
}

static gboolean
lacks_jags (void)
{
  g_autofree char *program = g_find_program_in_path ("jags");
  if (!program)
    g_test_skip ("jags is not installed");
  return !program;
}

/* The size is a sum of two counts, so the catch is a bound on neither. Given the catch, the rest of
 * the run is Poisson with a mean of 0.5 * 20. */
TEST (a_size_that_is_a_sum_of_counts_finds_a_start)
{
  static const char *const engines[] = { "relax: true", "engine: jags" };
  for (gsize i = 0; i < G_N_ELEMENTS (engines) && (i == 0 || !lacks_jags ()); i++) {
    g_autofree char *with = g_strconcat (
      "monitor: [run], data: {caught: [400, 350, 500, 420, 380, 610]}, ", engines[i], NULL);
    g_autoptr (Trial) trial = fit ("model { for (y in 1:6) {\n"
                                   "  early[y] ~ dpois(10)\n"
                                   "  late[y] ~ dpois(10)\n"
                                   "  run[y] <- early[y] + late[y]\n"
                                   "  caught[y] ~ dbin(0.5, run[y])\n"
                                   "} }",
                                   with);
    assert_done (trial);
    assert_near (mean_of (trial, "run[6]"), 620, 1.5);
  }
}

/* Each fish is typically dead, but is seen at the last of 12 visits. So all 40 * 11 steps were
 * survived, and the posterior is beta(1 + 440, 9). */
TEST (jags_starts_states_that_the_observations_allow)
{
  if (lacks_jags ())
    return;
  g_autoptr (Trial) trial = fit ("model { survival ~ dbeta(1, 9)\n"
                                 "  for (i in 1:40) {\n"
                                 "    alive[i, 1] <- 1\n"
                                 "    for (t in 2:12) {\n"
                                 "      alive[i, t] ~ dbern(survival * alive[i, t - 1])\n"
                                 "    }\n"
                                 "    seen[i] <- 1\n"
                                 "    seen[i] ~ dbern(0.5 * alive[i, 12])\n"
                                 "} }",
                                 "engine: jags, monitor: [survival]");
  assert_done (trial);
  assert_near (mean_of (trial, "survival"), 441.0 / 450, 0.002);
}

/* JAGS's own start is the median, which underflows to 0. */
TEST (jags_starts_a_vague_precision_that_is_truncated)
{
  if (lacks_jags ())
    return;
  g_autoptr (Trial) trial = fit ("model { tau ~ dgamma(0.0001, 0.0001) T(, 50)\n"
                                 "  for (i in 1:8) { y[i] ~ dnorm(0, tau) } }",
                                 "engine: jags, data: {y: [1, -1, 1, -1, 1, -1, 1, -1]}");
  assert_done (trial);
  assert_near (mean_of (trial, "tau"), 1, 0.1);
}

TEST (jags_errors_name_no_node_that_was_added)
{
  if (lacks_jags ())
    return;
  g_autoptr (Trial) trial = fit ("model { mu ~ dnorm(0, 1)\n"
                                 "  x ~ dnorm(mu, 1) I(2,)\n"
                                 "  y ~ dnorm(x, 1) }",
                                 "engine: jags, data: {y: 3}, inits: {x: 1}");
  assert_failed (trial, "model.bug:2:3: JAGS says: Error in node x, which is outside its limits");
}

/* The one marked fish was seen upstream, so it went there, and none is left to stay below. Both
 * counts are then known, and p has the posterior beta(2, 1). */
TEST (a_relaxed_count_with_one_possible_value_keeps_it)
{
  g_autoptr (Trial) trial = fit ("model { p ~ dbeta(1, 1)\n"
                                 "  upstream ~ dbin(p, 1)\n"
                                 "  seen ~ dbin(0.5, upstream)\n"
                                 "  stayed ~ dbin(0.3, 1 - upstream)\n"
                                 "  redds ~ dpois(1 + stayed) }",
                                 "relax: true, data: {seen: 1, redds: 2}");
  assert_done (trial);
  assert_near (mean_of (trial, "upstream"), 1, 0);
  assert_near (mean_of (trial, "stayed"), 0, 0);
  assert_near (mean_of (trial, "p"), 2.0 / 3, 0.05);
}

/* It is summed out, so the deviance is -2 ln P(X <= 9), which is the sum of ten terms. */
TEST (a_censored_count_far_in_its_tail_is_exact_and_quiet)
{
  g_autoptr (Trial) trial = fit ("model { unused ~ dnorm(0, 1)\n"
                                 "  count ~ dbin(ifelse(unused > 100, 0.5, 0.006), 2.0E9) C(, 9) }",
                                 "monitor: [deviance]");
  assert_done (trial);
  assert_lacks (trial->out, "pbeta");
  assert_lacks (trial->err, "pbeta");
  double sum = 0, term = 1;
  for (int k = 0; k <= 9; k++) {
    sum += term;
    term *= (2e9 - k) / (k + 1) * 0.006 / 0.994;
  }
  assert_close (trial_estimate (trial, "quantity=deviance"),
                -2 * (2e9 * log1p (-0.006) + log (sum)), 1e-9);
}

/* From the priors' centres, the quickest way up is to a rate at which every fish is full grown, and
 * there the density is level. The lengths lie 5% either side of the curve. */
TEST (vague_priors_far_from_the_data_do_not_strand_a_chain)
{
  g_autoptr (Trial) trial =
    fit ("data { for (i in 1:200) {\n"
         "  age[i] <- 1 + trunc((i - 1) / 20)\n"
         "  size[i] <- 900 * (1 - exp(-0.2 * age[i])) * exp(0.05 * cos(3.14159265 * i)) } }\n"
         "model { greatest ~ dlnorm(0, 1.0E-4)\n"
         "  rate ~ dlnorm(0, 1.0E-4)\n"
         "  sigma ~ dunif(0, 10)\n"
         "  for (i in 1:200) {\n"
         "    size[i] ~ dlnorm(log(greatest * (1 - exp(-rate * age[i]))), 1 / sigma^2)\n"
         "} }",
         "monitor: [greatest, rate]");
  assert_done (trial);
  assert_sampled_well (trial, "it", 1.05);
  assert_close (mean_of (trial, "greatest"), 900, 0.01);
  assert_close (mean_of (trial, "rate"), 0.2, 0.01);
}

/* Each fish is seen at one of two sites at every other visit, so no one state suits its history.
 * All 50 * 6 steps were survived, and the posterior is beta(1 + 300, 1). */
TEST (jags_starts_a_history_of_several_states)
{
  if (lacks_jags ())
    return;
  g_autoptr (Trial) trial = fit ("model { s ~ dbeta(1, 1)\n"
                                 "  for (k in 1:2) { move[k, 1:3] <- c(s / 2, s / 2, 1 - s) }\n"
                                 "  move[3, 1:3] <- c(0, 0, 1)\n"
                                 "  for (i in 1:50) {\n"
                                 "    at[i, 1] <- 1\n"
                                 "    for (t in 2:7) { at[i, t] ~ dcat(move[at[i, t - 1], ]) }\n"
                                 "    for (k in 1:3) {\n"
                                 "      seen[i, k] <- 1\n"
                                 "      seen[i, k] ~ dbern(at[i, 2 * k + 1] == 1 + (k == 2))\n"
                                 "} } }",
                                 "engine: jags, monitor: [s]");
  assert_done (trial);
  assert_near (mean_of (trial, "s"), 301.0 / 302, 0.001);
}

/* At the centre of k's prior the catch empties the stock, and JAGS never leaves that floor. The
 * index lies 5% either side of the stock, with k = 1000 and r = 0.3. */
TEST (jags_does_not_start_on_a_floor)
{
  if (lacks_jags ())
    return;
  g_autoptr (Trial) trial =
    fit ("data { true[1] <- 1\n"
         "  for (t in 2:20) { true[t] <- true[t - 1] * (1.3 - 0.3 * true[t - 1]) - 0.08 }\n"
         "  for (t in 1:20) { index[t] <- true[t] * exp(0.05 * cos(3.14159265 * t)) } }\n"
         "model { k ~ dlnorm(5.5, 1)\n"
         "  tau ~ dgamma(2, 0.01)\n"
         "  b[1] <- 1\n"
         "  for (t in 2:20) {\n"
         "    b[t] ~ dlnorm(log(max(b[t - 1] * (1.3 - 0.3 * b[t - 1]) - 80 / k, 0.001)), 400)\n"
         "    index[t] ~ dlnorm(log(b[t]), tau)\n"
         "} }",
         "engine: jags, monitor: [k]");
  assert_done (trial);
  assert_close (mean_of (trial, "k"), 1000, 0.1);
}
