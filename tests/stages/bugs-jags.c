/* `engine: jags`: each translation against a closed form, and NUTS against the same. */
#include "bugs.h"

typedef struct {
  const char *model, *with;
  double mean, sd; /* of x */
} Posterior;

/* The tolerances are over four Monte Carlo errors at an effective size of 2,000. */
static void
assert_posterior (const Posterior *posterior, const char *engine)
{
  g_autofree char *with =
    g_strdup_printf ("engine: %s, draws: 3000, monitor: [x], %s", engine, posterior->with);
  g_autoptr (Trial) trial = trial_model (posterior->model, with);
  g_test_message ("%s: %s", engine, posterior->model);
  assert_done (trial);
  assert_near (node_number (trial, "x", "mean"), posterior->mean, 0.1 * posterior->sd);
  assert_close (node_number (trial, "x", "sd"), posterior->sd, 0.12);
}

static void
assert_under_both (const Posterior *posteriors, gsize n)
{
  for (gsize i = 0; i < n; i++) {
    assert_posterior (&posteriors[i], "jags");
    assert_posterior (&posteriors[i], "nuts");
  }
}

/* With x ~ Gamma(2, 1), a life t that is over c multiplies the density by exp(-c x). */
TEST (censoring_of_every_class)
{
#define RATE "x ~ dgamma(2, 1)\n"
  const double half_normal = sqrt (2 / G_PI), half_normal_sd = sqrt (1 - 2 / G_PI);
  const Posterior posteriors[] = {
    /* Observed, where the limit is ignored, and censored, in one loop: Gamma(3, 7). */
    { MODEL (RATE "for (i in 1:3) { t[i] ~ dexp(x) C(c[i],) }"),
      "data: {t: [1, NA, NA], c: [NA, 2, 3]}", 3 / 7.0, sqrt (3) / 7 },
    /* x exp(-x) (1 - exp(-x)), and x exp(-x) (exp(-x) - exp(-2x)). */
    { MODEL (RATE "t ~ dexp(x) I(, 1)"), "", 7 / 3.0, sqrt (7.5 - 49 / 9.0) },
    { MODEL (RATE "t ~ dexp(x) I(1, 2)"), "", 19 / 15.0, sqrt (13 / 6.0 - 361 / 225.0) },
    /* A count's limits include their ends: Gamma(5, 2). */
    { MODEL (RATE "t ~ dpois(x) C(3, 3)"), "", 2.5, sqrt (5) / 2 },
    /* Truncated too: Gamma(2, 3). */
    { MODEL (RATE "t ~ dexp(x) T(1,) C(3,)"), "", 2 / 3.0, sqrt (2) / 3 },
    { MODEL (RATE "t ~ dexp(x)\nover ~ dinterval(t, 2)"), "data: {over: 1}", 2 / 3.0,
      sqrt (2) / 3 },
    /* With an observed descendant that says next to nothing, C informs the parent and T does not.
     */
    { MODEL (RATE "t ~ dexp(x) C(2,)\ny ~ dbern(0.5 + 1.0E-9 * exp(-t))"), "data: {y: 0}", 2 / 3.0,
      sqrt (2) / 3 },
    { MODEL (RATE "t ~ dexp(x) T(0.5,)\ny ~ dbern(0.5 + 1.0E-9 * exp(-t))"), "data: {y: 0}", 2,
      sqrt (2) },
    /* With fixed parents it is a prior. */
    { MODEL ("x ~ dnorm(0, 1) I(0,)"), "", half_normal, half_normal_sd },
    { MODEL ("x ~ dnorm(0, 1) T(-1,) I(0,)"), "", half_normal, half_normal_sd },
    { MODEL ("x ~ dexp(1) T(0.5,) C(3, 100)"), "", 4, 1 },
    /* A limit that is unknown: the lesser of two normals. */
    { MODEL ("x ~ dnorm(0, 1)\nb ~ dnorm(0, 1) I(x,)"), "", -1 / sqrt (G_PI), sqrt (1 - 1 / G_PI) },
  };
  assert_under_both (posteriors, G_N_ELEMENTS (posteriors));
}

TEST (what_jags_would_read_otherwise)
{
  const Posterior posteriors[] = {
    { MODEL ("x ~ dflat()\ny ~ dnorm(x, 4)"), "data: {y: 300}", 300, 0.5 },
    { MODEL ("x ~ dnorm(0, 1)\nfor (i in 2:n+1) { y[i] ~ dnorm(x, 1) }"),
      "data: {n: 2, y: [9, 2, 1]}", 1, sqrt (1 / 3.0) },
    { "data { for (i in 1:2) { z[i] <- sqrt(y[i]) } }\n" MODEL (
        "x ~ dnorm(0, 1)\nfor (i in 1:2) { z[i] ~ dnorm(x, 1) }"),
      "data: {y: [4, 1]}", 1, sqrt (1 / 3.0) },
    { MODEL ("x ~ dnorm(0, 1)\nfor (i in 1:3) { z[i] <- sqrt(y[i]); z[i] ~ dnorm(x, 1) }"),
      "data: {y: [4, 1, NA]}", 1, sqrt (1 / 3.0) },
    /* Beta(2, 11) */
    { MODEL ("p[1:3] ~ ddirich(a[]); x <- p[1]\nn <- sum(k[]); k[] ~ dmulti(p[], n)"),
      "data: {k: [1, 2, 7], a: [1, 1, 1]}", 2 / 13.0, sqrt (22 / (169 * 14.0)) },
    { MODEL ("u ~ dunif(0, 1)\nx <- -2^2 * cut(u) + (!u > 2) + 2**-1 + (0 < u < 2) + m[2, 1]"),
      "data: {m: [[0, 0], [10, 0]]}", 10.5, 4 / sqrt (12) },
    /* Names that are words of JAGS's. */
    { MODEL (
        "var ~ dnorm(0, 1); T <- var; I <- T; model[1] <- I; x <- model[1]\ndata ~ dnorm(x, in)"),
      "data: {data: 2, in: 1}, inits: {var: 1}", 1, sqrt (0.5) },
  };
  assert_under_both (posteriors, G_N_ELEMENTS (posteriors));
}

TEST (priors_replace_a_draw)
{
#define ONE MODEL ("x ~ dnorm(100, 1) T(99,)")
  const Posterior posteriors[] = {
    { ONE, "priors: {x: 'normal(3, 2)'}", 3, 2 },
    { ONE, "priors: {x: 'normal(0, 2) > 0'}", 2 * sqrt (2 / G_PI), 2 * sqrt (1 - 2 / G_PI) },
    { ONE, "priors: {x: 'lognormal(0, 0.2)'}", exp (0.02), sqrt (expm1 (0.04) * exp (0.04)) },
    { ONE, "priors: {x: 'gamma(4, 2)'}", 2, 1 },
    { ONE, "priors: {x: 'beta(2, 2)'}", 0.5, sqrt (0.05) },
    { ONE, "priors: {x: 'exponential(4)'}", 0.25, 0.25 },
    { ONE, "priors: {x: 'student(10, 1, 2)'}", 1, 2 * sqrt (1.25) },
    { ONE, "priors: {x: 'inverse_gamma(11, 20)'}", 2, 2 / 3.0 },
    /* Densities of x^-2 exp(-1e-6 / x) and 1 / (1 + x^2). */
    { ONE, "priors: {x: 'inverse_gamma(1, 1e-6) > 1 < 2'}", 2 * G_LN2,
      sqrt (2 - 4 * G_LN2 * G_LN2) },
    { ONE, "priors: {x: 'cauchy(0, 1) > -1 < 1'}", 0, sqrt (4 / G_PI - 1) },
    { MODEL ("for (i in 1:3) { b[i] ~ dnorm(0, 1) }\nx <- sum(b)"),
      "priors: {b: 'uniform(0, 6)', 'b[2]': 10}", 16, sqrt (6) },
  };
  assert_under_both (posteriors, G_N_ELEMENTS (posteriors));
}

TEST (discrete_states_and_what_only_jags_knows)
{
  const double chance = 1 / (1 + exp (-0.5));
  const Posterior posteriors[] = {
    { MODEL ("k ~ dcat(w[])\ny ~ dnorm(v[k], 1); x <- k - 1"), "data: {w: [1, 1], v: [0, 1], y: 1}",
      chance, sqrt (chance * (1 - chance)) },
    /* Those that were missed are Poisson. */
    { MODEL ("x ~ dpois(20)\ny ~ dbin(0.25, x)"), "data: {y: 40}", 55, sqrt (15) },
    { MODEL ("x ~ dnchisqr(2, 1)"), "", 3, sqrt (8) },
    { MODEL ("r[1:3] <- rank(c(30, 10, 20))\nx ~ dnorm(r[1], 1)"), "", 3, 1 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (posteriors); i++)
    assert_posterior (&posteriors[i], "jags");
}

/* JAGS writes six. */
TEST (draws_keep_more_than_six_digits)
{
  const Posterior posteriors[] = {
    { MODEL ("x ~ dnorm(-1234567.891, 100)"), "", -1234567.891, 0.1 },
    { MODEL ("u ~ dunif(0, 1)\nx <- 1 - 1.0E-7 * u"), "", 1 - 0.5e-7, 1e-7 / sqrt (12) },
    { MODEL ("u ~ dbern(0.5)\nx <- 123456789 + u"), "", 123456789.5, 0.5 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (posteriors); i++)
    assert_posterior (&posteriors[i], "jags");
}

TEST (a_flat_prior_that_is_not_flat_enough_is_a_warning)
{
  g_autoptr (Trial) large = trial_model (MODEL ("K ~ dflat()\ny ~ dnorm(K, 1.0E-11)"),
                                         "engine: jags, data: {y: 5e6}"),
                    small = trial_model (MODEL ("K ~ dflat()\ny ~ dnorm(K, 1.0E-5)"),
                                         "engine: jags, data: {y: 5e3}");
  assert_done (large);
  assert_warns_only_of (large, "is not flat for numbers as large as K");
  assert_done (small);
  assert_lacks (small->err, "warning");
}

TEST (outputs_are_those_that_jags_can_give)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "m.bug",
               MODEL ("x ~ dnorm(0, 1)\ny ~ dnorm(x, 1)\nfor (i in 1:2) { f[i] <- x * v[i] }"));
  trial_run (trial, "stages:\n  it: {use: bugs, publish: [estimates, draws, traces, diagnostics, "
                    "predictive, sensitivity],\n"
                    "    with: {path: m.bug, engine: jags, data: {y: 2, v: [2, NA]}, monitor: [x, "
                    "y, f, deviance], chains: 3, draws: 700, thin: 3}}\n");
  assert_done (trial);
  g_assert_cmpuint (trial_count (trial, "it/draws", ""), ==, 2100);
  g_assert_cmpuint (trial_count (trial, "it/traces", "parameter=x"), >, 0);
  g_assert_cmpuint (
    trial_count (trial, "it/predictive", "") + trial_count (trial, "it/sensitivity", ""), ==, 0);
  g_assert_cmpstr (trial_text (trial, "it/diagnostics", "parameter=x", "waic"), ==, "");
  g_assert_cmpfloat (node_number (trial, "y", "sd"), ==, 0);
  assert_close (node_number (trial, "f[1]", "mean"), 2 * node_number (trial, "x", "mean"), 1e-8);
  g_assert_true (isnan (node_number (trial, "f[2]", "estimate")));
  /* ln 2 pi + E (y - x)^2, where x is N(1, 1/2). */
  assert_near (node_number (trial, "deviance", "mean"), log (2 * G_PI) + 1.5, 0.15);
  g_assert_cmpfloat (trial_number (trial, "it/draws", ".chain=1;.iteration=9", "x"), !=,
                     trial_number (trial, "it/draws", ".chain=2;.iteration=9", "x"));

  g_autoptr (Trial) fixed = trial_model (MODEL ("x <- 2"), "engine: jags, monitor: [x]");
  assert_estimates (fixed, 2);
}

TEST (errors_are_at_the_line_of_the_original)
{
#define JAGS "engine: jags, "
  static const ModelFault faults[] = {
    { MODEL ("x ~ dexp(1)\n\n y ~ dnrom(0, 1)"), JAGS, 1,
      "m.bug:4:2: JAGS says: Compilation error on line 4. Unknown distribution: dnrom" },
    { "data { a <- 1 }\n" MODEL ("x ~ dexp(a)\ny <- exq(x)"), JAGS, 1,
      "m.bug:4:1: JAGS says: Compilation error on line 4. Unknown function: exq" },
    { MODEL ("x ~ dexp(1)\ny ~ df(1)"), JAGS, 1,
      "m.bug:3:1: JAGS says: Incorrect number of parameters" },
    { MODEL ("x ~ dunif(0, 1)\ny ~ dunif(0, x * x)"), JAGS "data: {y: 3}", 1,
      "m.bug:3:1: JAGS says: Error in node y. Node inconsistent with parents; if the data are "
      "right, give starts in `inits`" },
    { MODEL ("x ~ dnorm(0, 1)\nfor (i in 1:2) {\n  y[i] ~ dpois(x - 5)\n}"),
      JAGS "data: {y: [3, 1]}", 1, "m.bug:4:3: JAGS says: Error in node y[1]" },
    { MODEL ("x ~ dunif(-2, -1)\nr[2] ~ dnorm(0, x)"), JAGS, 1,
      "m.bug:3:1: JAGS says: Error in node r[2]" },
    { MODEL ("x ~ dunif(-2, -1)\nvar ~ dnorm(0, x)"), JAGS "monitor: [x]", 1,
      "m.bug:3:1: JAGS says: Error in node var." },
    { MODEL ("x ~ dexp(1)\nz <- cut(x)\ny ~ dexp(z)"), JAGS "data: {y: 1}", 1,
      "m.bug:3:6: z cuts an unknown" },
    { MODEL ("x ~ dflat()"), JAGS, 2, "m.bug:2:1: x has a flat prior" },
    { MODEL ("x ~ dexp(1)"), JAGS "relax: true", 2, "`relax` is for NUTS" },
    { MODEL ("x ~ dexp(1)"), JAGS "calibrate: 100", 2,
      "`calibrate` works only with `engine: nuts`" },
  };
  assert_model_faults (faults);
}

TEST (an_absent_jags_names_its_package)
{
  g_autoptr (Trial) trial = trial_new ();
  trial->environment = g_environ_setenv (trial->environment, "PATH", trial->folder, TRUE);
  run_model (trial, MODEL ("x ~ dexp(1)"), "engine: jags", NULL);
  assert_failed (trial, "not on the PATH; on Debian it is in the package jags");
}
