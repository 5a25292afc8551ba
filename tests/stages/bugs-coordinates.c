/* Each change of variable of `bugs`, on a posterior that is known in closed form. */
#include "trial.h"

#include <fishway/distribution.h>

/* It makes NUTS sample x, and tells it nothing. */
#define SAMPLE(x) "one ~ dbern(0.5 + 1.0E-9 * ilogit(" x "))\n"

static Trial *
fit (const char *relations, const char *with)
{
  Trial *trial = trial_new ();
  trial_write (trial, "m.bug", trial_printf (trial, "model {\n%s\n}\n", relations));
  trial_run (
    trial,
    trial_printf (trial, "stages:\n  it: {use: bugs, with: {path: m.bug, draws: 2000, %s}}", with));
  assert_done (trial);
  return trial;
}

/* Each within 4.5 Monte Carlo errors. That of the sd is for a kurtosis of 6, and takes the ESS of
 * the tails. */
static void
assert_posterior (Trial *trial, const char *node, double mean, double sd)
{
  const char *row = trial_printf (trial, "node=%s", node),
             *parameter = trial_printf (trial, "parameter=%s", node);
  const double bulk = trial_number (trial, "it/diagnostics", parameter, "ess_bulk"),
               tail = trial_number (trial, "it/diagnostics", parameter, "ess_tail");
  const char *what = trial_printf (trial, "%s in\n%s", node, trial_read (trial, "m.bug"));
  assert_within (fmin (fmin (bulk, tail), 200), 200, 0, 0, what, G_STRLOC);
  assert_within (trial_number (trial, "it/estimates", row, "mean"), mean, 4.5 * sd / sqrt (bulk), 0,
                 what, G_STRLOC);
  assert_within (trial_number (trial, "it/estimates", row, "sd"), sd, 0,
                 4.5 * sqrt (1.25 / fmin (bulk, tail)), what, G_STRLOC);
}

static void
assert_beta (Trial *trial, const char *node, double a, double b)
{
  assert_posterior (trial, node, a / (a + b), sqrt (a * b / (a + b + 1)) / (a + b));
}

/* With u the share of x's prior that is below it, a 1 from dbern(u) makes u beta(2, 1), and says
 * nothing of k. Where k is a parent, a wrong mass or Jacobian would move it. */
static void
assert_scalar (const char *name, const char *arguments, const char *lower, const char *upper)
{
  g_autoptr (GString) text = g_string_new ("");
  for (int i = 1; i <= 8; i++) {
    const gboolean has_lower = i & 1, has_upper = i & 2;
    g_autofree char *from = g_strdup_printf ("p%s(%s, %s)", name + 1, lower, arguments),
                    *to = g_strdup_printf ("p%s(%s, %s)", name + 1, upper, arguments),
                    *k = i <= 4 ? g_strdup_printf ("k[%d]", i) : g_strdup ("1");
    g_string_append_printf (text, "x[%d] ~ %s(%s) T(%s, %s)\n", i, name, arguments,
                            has_lower ? lower : "", has_upper ? upper : "");
    g_string_append_printf (text, "u[%d] <- (p%s(x[%d], %s) - %s) / (%s - %s)\n", i, name + 1, i,
                            arguments, has_lower ? from : "0", has_upper ? to : "1",
                            has_lower ? from : "0");
    g_string_replace (text, "K", k, 0);
  }
  g_string_append (text, "for (i in 1:8) { one[i] ~ dbern(u[i]) }\n"
                         "for (i in 1:4) { k[i] ~ dunif(0.5, 1.5) }");
  g_autoptr (Trial) trial =
    fit (text->str, "chains: 2, data: {one: [1, 1, 1, 1, 1, 1, 1, 1]}, monitor: [u, k]");
  for (int i = 1; i <= 8; i++)
    assert_beta (trial, trial_printf (trial, "u[%d]", i), 2, 1);
  for (int i = 1; i <= 4; i++)
    assert_posterior (trial, trial_printf (trial, "k[%d]", i), 1, sqrt (1.0 / 12));
}

TEST (every_scalar_within_limits_that_are_fixed_or_not)
{
  static const char *const cases[][4] = {
    { "dnorm", "K, 2 / K", "K * K", "2 + K" },
    { "dlnorm", "K, 2 / K", "K", "4 * K" },
    { "dt", "K, 2, 4 * K", "-K", "2 * K" },
    { "dlogis", "K, 2 / K", "K", "2 + K" },
    { "ddexp", "0, K", "-K", "2 + K" },
    { "dgamma", "2 * K, K", "K", "4 * K" },
    { "dexp", "K", "K - 0.4", "4 * K" },
    { "dchisqr", "3 * K", "K", "4 * K" },
    { "dinvgamma", "3, K", "K / 4", "K * K + 1" },
    { "dweib", "2 * K, K", "K / 2", "2 * K" },
    { "dunif", "-K, 3 * K", "K - 0.9", "1.4" },
    { "dbeta", "2 * K, 3", "K / 4", "K / 2 + 0.2" },
    { "dpar", "3, K", "1.2 * K", "4" },
    { "dscaled.gamma", "K, 3", "K", "9 * K" },
  };
  for (gsize i = 0; fw_distribution_at (i); i++) {
    const FwDistribution *distribution = fw_distribution_at (i);
    if (distribution->draws != FW_DRAWS_NUMBER || !distribution->log_tail)
      continue;
    gsize k = 0;
    while (k < G_N_ELEMENTS (cases) && !g_str_equal (cases[k][0], *distribution->names))
      k++;
    g_assert_cmpuint (k, <, G_N_ELEMENTS (cases));
    assert_scalar (cases[k][0], cases[k][1], cases[k][2], cases[k][3]);
  }
}

TEST (flat_priors)
{
  g_autoptr (Trial) trial = fit ("a ~ dflat()\n b ~ dflat() T(3,)\n c ~ dflat() T(a - 1, a + 1)\n"
                                 "y[1] ~ dnorm(a, 4)\n y[2] ~ dnorm(b, 1)\n" SAMPLE ("c"),
                                 "data: {y: [7, 3], one: 1}");
  assert_posterior (trial, "a", 7, 0.5);
  assert_posterior (trial, "b", 3 + sqrt (2 / G_PI), sqrt (1 - 2 / G_PI));
  assert_posterior (trial, "c", 7, sqrt (0.25 + 1.0 / 3));
}

/* Where a limit lies outside the support, it is no limit. */
TEST (a_limit_that_crosses_the_end_of_the_support)
{
  g_autoptr (Trial) trial =
    fit ("a ~ dunif(-1, 1)\n x ~ dexp(1) T(a,)\n above <- x - max(a, 0)\n"
         "b ~ dunif(0.5, 1.5)\n p ~ dbeta(1, 1) T(, b)\n share <- p / min(b, 1)\n" SAMPLE ("x + p"),
         "data: {one: 1}, monitor: [a, b, above, share]");
  assert_posterior (trial, "a", 0, sqrt (1.0 / 3));
  assert_posterior (trial, "b", 1, sqrt (1.0 / 12));
  assert_posterior (trial, "above", 1, 1);
  assert_beta (trial, "share", 1, 1);
}

#define MATRIX "[[2, 0.6, -0.4], [0.6, 1, 0.3], [-0.4, 0.3, 3]]"

/* The posterior is dwish(R + y'y, 4 + 2), under which a' Omega a / a' (R + y'y)^-1 a is chi-squared
 * for any a. */
TEST (wishart)
{
  g_autoptr (Trial) trial =
    fit ("Omega ~ dwish(R, 4)\n V <- inverse(R + t(y) %*% y)\n"
         "for (i in 1:2) { y[i, ] ~ dmnorm(c(0, 0, 0), Omega) }\n"
         "for (j in 1:5) { q[j] <- (a[j, ] %*% Omega %*% a[j, ]) / (a[j, ] %*% V %*% a[j, ]) }",
         "monitor: q, data: {R: " MATRIX ", y: [[1, -2, 0.5], [0.3, 1, 2]], "
         "a: [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -2, 3]]}");
  for (int j = 1; j <= 5; j++)
    assert_posterior (trial, trial_printf (trial, "q[%d]", j), 6, sqrt (12));
}

/* On 2 degrees of freedom, each correlation is uniform. */
TEST (scaled_wishart)
{
  g_autoptr (Trial) trial =
    fit ("Omega[1:3, 1:3] ~ dscaled.wishart(s, 2)\n V <- inverse(Omega)\n"
         "for (j in 1:3) { u[j] <- 2 * pt(sqrt(V[j, j]) / s[j], 0, 1, 2) - 1 }\n"
         "u[4] <- (1 + V[1, 3] / sqrt(V[1, 1] * V[3, 3])) / 2\n" SAMPLE ("u[4]"),
         "monitor: u, data: {s: [2, 0.5, 1], one: 1}");
  for (int j = 1; j <= 4; j++)
    assert_beta (trial, trial_printf (trial, "u[%d]", j), 1, 1);
}

TEST (dirichlet_with_weights_of_zero)
{
  g_autoptr (Trial) trial =
    fit ("p ~ ddirch(alpha)\n y ~ dmulti(p, 7)",
         "data: {alpha: [0, 2, 0.5, 0, 1, 3, 0], y: [0, 4, 0, 0, 2, 1, 0]}, monitor: p");
  assert_beta (trial, "p[2]", 6, 7.5);
  assert_beta (trial, "p[3]", 0.5, 13);
  assert_beta (trial, "p[5]", 3, 10.5);
  assert_beta (trial, "p[6]", 4, 9.5);
  for (int k = 1; k <= 7; k += 3)
    g_assert_true (trial_estimate (trial, trial_printf (trial, "node=p[%d]", k)) == 0);
}

/* A wrong constant or Jacobian would move the weights from their priors. */
TEST (dirichlet_with_unknown_weights)
{
  g_autoptr (Trial) trial = fit ("for (k in 1:3) { alpha[k] ~ dunif(1, 3) }\n p ~ ddirch(alpha)\n"
                                 "u <- pbeta(p[3], alpha[3], alpha[1] + alpha[2])\n one ~ dbern(u)",
                                 "data: {one: 1}, monitor: [alpha, u]");
  assert_beta (trial, "u", 2, 1);
  for (int k = 1; k <= 3; k++)
    assert_posterior (trial, trial_printf (trial, "alpha[%d]", k), 2, sqrt (1.0 / 3));
}

/* With the covariance MATRIX, and a middle element 2 above its mean. For a t on k degrees of
 * freedom, that multiplies the variances by (k + 2^2) / (k - 1). */
TEST (vectors_that_are_partly_observed)
{
  static const struct {
    const char *relation;
    double inflation;
  } cases[] = { { "y ~ dmnorm(mu, inverse(S))\n", 1 },
                { "y ~ dmnorm.vcov(mu, S)\n", 1 },
                { "y ~ dmt(mu, inverse(S), 9)\n", 13.0 / 8 } };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *text = g_strconcat (cases[i].relation, "both <- y[1] + y[3]", NULL);
    g_autoptr (Trial) trial =
      fit (text, "data: {S: " MATRIX ", mu: [1, -2, 5], y: [NA, 0, NA]}, monitor: [y, both]");
    assert_posterior (trial, "y[1]", 2.2, sqrt (cases[i].inflation * 1.64));
    assert_posterior (trial, "y[3]", 5.6, sqrt (cases[i].inflation * 2.91));
    assert_posterior (trial, "both", 7.8, sqrt (cases[i].inflation * (1.64 + 2.91 - 2 * 0.58)));
  }
}

TEST (vectors_with_unknown_parents)
{
  g_autoptr (Trial) trial =
    fit ("m ~ dnorm(0, 1)\n k ~ dunif(1, 3)\n x ~ dmnorm(rep(m, 3), k * inverse(S))\n"
         "z ~ dmt(rep(m, 3), inverse(S), 6 * k)\n score <- (x[1] - m) * sqrt(k / 2)\n"
         "u <- pt(z[3], m, 1 / 3, 6 * k)\n one ~ dbern(u + 1.0E-9 * x[1] * (1 - u))",
         "data: {S: " MATRIX ", one: 1}, monitor: [m, k, score, u]");
  assert_posterior (trial, "m", 0, 1);
  assert_posterior (trial, "k", 2, sqrt (1.0 / 3));
  assert_posterior (trial, "score", 0, 1);
  assert_beta (trial, "u", 2, 1);
}

/* The fish that were not seen follow the prior's own family. Far from their bounds, real counts
 * have the moments of whole ones. */
TEST (relaxed_counts)
{
  g_autoptr (Trial) trial =
    fit ("N[1] ~ dpois(200)\n N[2] ~ dbin(0.5, 400)\n N[3] ~ dnegbin(0.1, 20)\n"
         "x ~ dmulti(c(2, 0, 1, 1), 400)\n for (i in 1:3) { y[i] ~ dbin(0.3, N[i]) }\n"
         "y[4] ~ dbin(0.3, x[1])",
         "relax: true, data: {y: [75, 75, 75, 75]}, monitor: [N, x]");
  const double unseen = 0.35 / 0.85, other = 0.25 / 0.85, q = 0.9 * 0.7;
  assert_posterior (trial, "N[1]", 75 + 140, sqrt (140));
  assert_posterior (trial, "N[2]", 75 + 325 * unseen, sqrt (325 * unseen * (1 - unseen)));
  assert_posterior (trial, "N[3]", 75 + 95 * q / (1 - q), sqrt (95 * q) / (1 - q));
  assert_posterior (trial, "x[1]", 75 + 325 * unseen, sqrt (325 * unseen * (1 - unseen)));
  assert_posterior (trial, "x[3]", 325 * other, sqrt (325 * other * (1 - other)));
  assert_posterior (trial, "x[4]", 325 * other, sqrt (325 * other * (1 - other)));
}

TEST (relaxed_counts_whose_sizes_are_unknown)
{
  g_autoptr (Trial) trial =
    fit ("N ~ dpois(400)\n x ~ dmulti(c(2, 1, 1), N)\n n ~ dbin(0.5, x[1])\n y ~ dbin(0.4, n)",
         "relax: true, data: {y: 50}, monitor: [N, x, n]");
  assert_posterior (trial, "N", 50 + 360, sqrt (360));
  assert_posterior (trial, "x[1]", 50 + 160, sqrt (160));
  assert_posterior (trial, "x[3]", 100, 10);
  assert_posterior (trial, "n", 50 + 60, sqrt (60));
}

/* That t is above 0 makes it half normal with a variance of 2, and mu is then normal(t / 2, 1 / 2).
 * Truncation would leave mu as its prior has it. */
TEST (censored_nodes_inform_their_parents)
{
  static const char *const forms[] = {
    "t ~ dnorm(mu, 1) C(0,)\n",
    "t ~ dnorm(mu, 1) I(0,)\n" SAMPLE ("t"),
    "t ~ dnorm(mu, 1)\n one ~ dinterval(t, 0)\n",
    "t ~ dnorm(mu, 1)\n above ~ dinterval(t, 0)\n" SAMPLE ("t"),
  };
  for (gsize i = 0; i < G_N_ELEMENTS (forms); i++) {
    g_autofree char *text = g_strconcat (forms[i], "mu ~ dnorm(0, 1)", NULL);
    g_autoptr (Trial) trial = fit (text, "data: {one: 1, above: 1}, monitor: [t, mu]");
    assert_posterior (trial, "t", sqrt (4 / G_PI), sqrt (2 - 4 / G_PI));
    assert_posterior (trial, "mu", sqrt (1 / G_PI), sqrt (1 - 1 / G_PI));
  }
  g_autoptr (Trial) trial =
    fit ("t ~ dnorm(mu, 1) T(0,)\n mu ~ dnorm(0, 1)\n" SAMPLE ("t"), "data: {one: 1}");
  assert_posterior (trial, "mu", 0, 1);
}

/* a and t are the lesser and the greater of two uniforms. */
TEST (censoring_at_an_unknown_limit)
{
  g_autoptr (Trial) trial =
    fit ("a ~ dunif(0, 1)\n t ~ dunif(0, 1) C(a,)\n" SAMPLE ("t"), "data: {one: 1}");
  assert_beta (trial, "a", 1, 2);
  assert_beta (trial, "t", 2, 1);
}

/* A precision below 0 is impossible in a function too, and does not just empty its part of a sum.
 */
TEST (an_impossible_argument_of_a_density_function_rules_out_the_draw)
{
  g_autoptr (Trial) trial =
    fit ("a ~ dunif(-1, 1)\n b ~ dunif(-1, 1)\n" SAMPLE ("dnorm(0, 0, a) + pexp(1, b)"),
         "data: {one: 1}, inits: {a: 0.5, b: 0.5}");
  g_assert_cmpfloat (trial_number (trial, "it/estimates", "node=a", "lower"), >, 0);
  g_assert_cmpfloat (trial_number (trial, "it/estimates", "node=b", "lower"), >, 0);
}

/* y is below theta, so that has the Pareto posterior dpar(3 + 2, 4). */
TEST (an_observation_bounds_its_parent)
{
  g_autoptr (Trial) trial = fit ("theta ~ dpar(3, 1)\n u <- ppar(theta, 5, 4)\n"
                                 "for (i in 1:2) { y[i] ~ dunif(0, theta) }",
                                 "data: {y: [4, 2.5]}, monitor: u");
  assert_beta (trial, "u", 1, 1);
}
