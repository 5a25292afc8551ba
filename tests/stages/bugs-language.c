/* The BUGS language: what it means, and what is said of a model that is wrong or cannot be fitted.
 */
#include "bugs.h"

TEST (operators_bind_as_in_bugs)
{
  g_autoptr (Trial) trial = trial_model (
    MODEL (
      "x <- c(-2^2, 2^3^2, 2^-2, 2**3, 8/2/2, 7-2-1, 1+2*3, 2*(1+3), 2.*.5E1, -+-1,\n"
      "       !1==2, 1||0&&0, 1+1<3, 2*1:3, c(1,2)%*%c(3,4)*2, step(0), round(-0.5), trunc(-1.5))"),
    "monitor: [x]");
  assert_estimates (trial, -4, 512, 0.25, 8, 2, 4, 7, 8, 10, 1, 1, 1, 1, 2, 3, 22, 1, 0, -1);
}

TEST (relations_come_in_any_order_and_any_spelling)
{
  g_autoptr (Trial) trial = trial_model (
    "\xef\xbb\xbfmodel;\r\n{ # caf\xe9\r\n  C = T + I; sum <- sum(C, t.1_a)\r\n  T <- 1\r\n"
    "  I\xc2\xa0<- 2 /* I <- 3 # *\r\n*/ t.1_a <- 4; t <- 5 }\r\n",
    "monitor: [C, sum, T, t]");
  assert_estimates (trial, 3, 7, 1, 5);
}

TEST (a_link_on_the_left_is_inverted)
{
  g_autoptr (Trial) trial =
    trial_model (MODEL ("log(x[1]) <- 1; logit(x[2]) <- 1; probit(x[3]) <- 1; cloglog(x[4]) <- 1"),
                 "monitor: [x]");
  assert_estimates (trial, G_E, 1 / (1 + exp (-1)), erfc (-sqrt (0.5)) / 2, 1 - exp (-G_E));
}

TEST (ranges_are_read_as_in_openbugs)
{
  g_autoptr (Trial) plain = trial_model (
    MODEL ("for (i in 1:Y-1) { x[i] <- i }\nfor (i in 2:1) { x[i] <- 9 }\nY ~ dpois(1)"),
    "data: {Y: 3}, monitor: [x]");
  assert_estimates (plain, 1, 2);
  assert_done (plain, "note: stage 'it': m.bug:2:11: a range such as 1:n-1");
  assert_lacks (plain->err, "warning");

  g_autoptr (Trial) doubtful =
    trial_model (MODEL ("x <- 2:Y+1\nz <- 2:(Y+1)"), "data: {Y: 3}, monitor: [x]");
  assert_estimates (doubtful, 2, 3, 4);
  assert_done (doubtful, "warning: stage 'it': m.bug:2:6: a range such as 2:n+1");
}

TEST (subscripts_may_be_ranges_empty_or_nested)
{
  g_autoptr (Trial) trial = trial_model (
    "var hole[5];\ndata { n <- dim(m) }\n" MODEL (
      "x <- c(m[2,], m[,1], m[1,2:3], m[at[1],at[2]], m[1,at], n, sum(m))\nhole[2] <- 7"),
    "data: {m: [[1, 2, 3], [4, 5, 6]], at: [2, 1]}, monitor: [x, hole]");
  assert_estimates (trial, 4, 5, 6, 1, 4, 2, 3, 4, 2, 1, 2, 3, 21, 7);
}

/* Two observations, 2 and 1, and a prior of the same precision: the posterior is N(1, 1/3). */
TEST (a_fixed_relation_beside_a_draw_makes_its_data)
{
  g_autoptr (Trial) trial = trial_model (
    MODEL ("m ~ dnorm(0, 1)\nfor (i in 1:2) { z[i] ~ dnorm(m, 1); z[i] <- sqrt(y[i]) }"),
    "data: {y: [4, 1]}");
  assert_done (trial, "z: 2 observed");
  assert_near (node_number (trial, "m", "mean"), 1, 0.06);
  assert_close (node_number (trial, "m", "sd"), sqrt (1 / 3.0), 0.08);
}

TEST (the_zeros_trick_is_a_plain_observation_with_no_check)
{
  g_autoptr (Trial) trial =
    trial_model (MODEL ("m ~ dflat()\nzero ~ dpois(10 + (m - 3)^2 / 2)"), "data: {zero: 0}");
  assert_done (trial);
  assert_near (node_number (trial, "m", "mean"), 3, 0.1);
  g_assert_cmpuint (trial_count (trial, "it/predictive", ""), ==, 0);
}

TEST (a_flat_prior_between_limits_may_be_predicted)
{
  g_autoptr (Trial) trial = trial_model (MODEL ("a ~ dflat() T(0, 2)\nb ~ dflat() I(0, 4)"), "");
  assert_done (trial);
  assert_near (node_number (trial, "a", "mean"), 1, 0.05);
  assert_near (node_number (trial, "b", "mean"), 2, 0.1);
}

TEST (syntax_errors_give_their_line_and_column)
{
  static const ModelFault faults[] = {
    { "", "", 2, "m.bug:1:1: expected 'model', but the text ends" },
    { "model {}", "", 2, "m.bug:1:1: the model has no relations" },
    { MODEL ("x ~ dnrom(0, 1)"), "", 2,
      "m.bug:2:5: unknown distribution 'dnrom'; did you mean 'dnorm'?" },
    { MODEL ("x <- exq(1)"), "", 2, "m.bug:2:6: unknown function 'exq'; did you mean 'exp'?" },
    { MODEL ("x ~ dnorm(0)"), "", 2,
      "m.bug:2:5: dnorm has 1 argument here, and is written dnorm(mu, tau)" },
    { MODEL ("x <- mean(1, 2)"), "", 2, "m.bug:2:6: mean takes 1 argument, not 2" },
    { MODEL ("x <- 1 +"), "", 2, "m.bug:3:1: expected a number, a name or '(', but found '}'" },
    { MODEL ("x <- (1"), "", 2, "m.bug:3:1: expected ')'" },
    { MODEL ("x[1 <- 2"), "", 2, "m.bug:2:5: expected ',' or ']'" },
    { MODEL ("x < - 1"), "", 2, "m.bug:2:3: expected '~' or '<-'" },
    { MODEL ("for (i in 1:3) { x[i] <- 1"), "", 2, "m.bug:1:7: this '{' is never closed" },
    { MODEL ("x <- 1 }"), "", 2, "m.bug:3:1: expected nothing after the model's last '}'" },
    { MODEL ("x <- 1.0D-3"), "", 2, "m.bug:2:6: '1.0D' is not a number" },
    { MODEL ("x <- 1e999"), "", 2, "m.bug:2:6: '1e999' is not a number" },
    { MODEL ("x <- \"a\""), "", 2,
      "m.bug:2:6: expected a number, a name or '(', but found the text 'a'" },
    { MODEL ("x <- 1 − 2"), "", 2, "m.bug:2:8: '−' has no meaning here; if it was pasted in" },
    { MODEL ("\x01"), "", 2, "m.bug:2:1: the byte 0x01 is not text; if this is an OpenBUGS .odc" },
    { "model {\r\r x <- ?\r}", "", 2, "m.bug:3:7: '?'" },
    { MODEL (".draw ~ dexp(1)"), "", 2, "m.bug:2:1: a name must start with a letter" },
    { MODEL ("if (a) { x <- 1 }"), "", 2, "m.bug:2:1: BUGS has no 'if'; use ifelse()" },
    { MODEL ("sqrt(x) <- 1"), "", 2, "m.bug:2:1: 'sqrt' cannot stand on the left" },
    { MODEL ("logit(p) ~ dnorm(0, 1)"), "", 2, "m.bug:2:10: expected '<-' after a link function" },
    { MODEL ("for (i in 1:2) { i <- 1 }"), "", 2, "m.bug:2:18: i counts a loop" },
    { MODEL ("x ~ dexp(1) T(1)"), "", 2, "m.bug:2:16: expected ','" },
    { MODEL ("x ~ dexp(1) C(1,) I(,2)"), "", 2,
      "m.bug:2:19: this relation has such limits already" },
    { MODEL ("x ~ ddirch(a) T(0,)"), "", 2, "m.bug:2:15: ddirch can have no limits" },
    { "data { y ~ dexp(1) }\n" MODEL ("x <- y"), "", 2, "m.bug:1:8: a data block may hold no '~'" },
    { "var x[2], x[3]\n" MODEL ("x <- 1"), "", 2, "m.bug:1:11: x is declared twice" },
    { "var x[]\n" MODEL ("x <- 1"), "", 2, "m.bug:1:5: `var` needs each size of x" },
    { MODEL ("x <- a") "DATA list(a = 1)", "", 2, "m.bug:4:1: data and starts follow the model" },
  };
  assert_model_faults (faults);
}

TEST (faults_of_the_graph_name_the_node)
{
  static const ModelFault faults[] = {
    { MODEL ("x <- 1\nx <- 2"), "", 2, "m.bug:3:1: x is defined twice: here, and at line 2" },
    { MODEL ("x[1:3] <- 1\nx[3] <- 2"), "", 2, "m.bug:3:1: x[3] is defined twice" },
    { MODEL ("for (t in 1:3) {\n  trend <- t\n}"), "", 2,
      "m.bug:3:3: trend is defined twice, in two passes" },
    { MODEL ("x ~ dexp(1)\nx <- z\nz ~ dexp(1)"), "", 2,
      "m.bug:3:1: x is defined twice, by '<-' and by '~'" },
    { MODEL ("eggs ~ dnorm(adults, 1)\nadults <- 0.5 * eggs"), "", 2,
      "m.bug:2:1: the model has a cycle: eggs needs adults, which needs eggs" },
    { MODEL ("x <- 1"), "data: {x: 1}", 2,
      "m.bug:2:1: x is defined here, and so cannot also be data" },
    { MODEL ("growth <- 1\nx <- grwoth"), "", 2,
      "m.bug:3:6: grwoth is read, but is neither defined nor given as data; did you mean "
      "'growth'?" },
    { MODEL ("x[2] <- 1\ny <- x[1]"), "", 2, "m.bug:3:6: x[1] is read, but is neither defined" },
    { MODEL ("for (i in 2:1) { x[i] <- 1 }\ny <- x"), "", 2,
      "m.bug:3:6: x is read, but the loops that define it are empty" },
    { MODEL ("x[1.5] <- 1"), "", 2, "m.bug:2:3: a subscript on the left must be a whole number" },
    { MODEL ("y <- x[3]"), "data: {x: [1, 2]}", 2,
      "m.bug:2:8: x[3] is out of range: x is a vector of 2" },
    { MODEL ("y <- x[1, 1]"), "data: {x: [1, 2]}", 2,
      "m.bug:2:6: x has 2 subscripts here, but is a vector of 2" },
    { MODEL ("x[1] <- 1\nx[1, 2] <- 2"), "", 2,
      "m.bug:3:1: x has 2 subscripts here, but 1 elsewhere" },
    { MODEL ("x[1:2] <- 1:3"), "", 2,
      "m.bug:2:1: the left of x is a vector of 2, but its right is a vector of 3" },
    { MODEL ("x <- c(1, 2) + c(1, 2, 3, 4)"), "", 2, "m.bug:2:6: the sizes in '+' do not fit" },
    { MODEL ("x[1:3] ~ dexp(1)"), "", 2,
      "m.bug:2:1: dexp gives one number, but the left of x is a vector of 3" },
    { MODEL ("x ~ dmnorm(c(0, 0), 1)"), "", 2, "m.bug:2:21: the Omega of dmnorm must be 2 x 2" },
    { MODEL ("n ~ dpois(3)\nx <- 1:n"), "", 2, "m.bug:3:8: the end of a range must be fixed" },
    { "var y[3]\n" MODEL ("x <- y"), "data: {y: [1, 2]}", 2,
      "m.bug:1:5: y is declared as a vector of 3, but `data` gives" },
    { "data { y <- x }\n" MODEL ("x ~ dexp(1)"), "", 2,
      "m.bug:1:8: y is in the data block, but depends" },
    { MODEL ("x ~ dflat()"), "", 2,
      "m.bug:2:1: x has a flat prior and no observation depends on it" },
    { MODEL ("x ~ dnorm(0, -1)"), "", 2,
      "m.bug:2:1: x has tau = -1, but in dnorm that must be above 0" },
    { MODEL ("x ~ dunif(2, 1)"), "", 2, "m.bug:2:1: x has no room" },
    { MODEL ("y ~ dexp(1)"), "data: {y: -1}", 2,
      "m.bug:2:1: y is -1 (`data`), but dexp gives only values" },
    { MODEL ("y ~ dexp(1) T(2,)"), "data: {y: 1}", 2,
      "m.bug:2:1: y is 1 (`data`), outside its limits" },
    { MODEL ("y ~ dmulti(c(1, 1), 5)"), "data: {y: [1, NA]}", 2,
      "m.bug:2:1: y[2] is NA (`data`), but others of its block" },
    { MODEL ("y ~ dmulti(c(1, 1), 5)"), "data: {y: [1, 2]}", 2,
      "m.bug:2:1: y[1:2] sums to 3 (`data`), and not to 5" },
    { MODEL ("stock ~ dunif(0, 100)\nsurvey ~ dlnorm(log(stock - 250), 4)"), "data: {survey: 40}",
      1, "m.bug:3:1: survey = 40 (`data`) is impossible under dlnorm(mu = NaN, tau = 4)" },
  };
  assert_model_faults (faults);
}

TEST (what_nuts_cannot_fit_is_refused_with_its_remedies)
{
#define SEEN "\ny ~ dnorm(x, 1)"
  static const struct {
    const char *model, *place, *remedy;
    gboolean relaxes;
  } refusals[] = {
    { MODEL ("m ~ dnorm(50, 1)\nx <- round(m)" SEEN), "m.bug:3:6: x takes round()", "`relax: true`",
      TRUE },
    { MODEL ("m ~ dnorm(50, 1)\nx <- trunc(m)" SEEN), "m.bug:3:6: x takes trunc()",
      "`engine: jags`", TRUE },
    { MODEL ("x ~ dpois(50)" SEEN), "m.bug:2:1: x is an unobserved count", "`relax: true`", TRUE },
    { MODEL ("n ~ dunif(50, 200)\ny ~ dbin(0.5, n)"), "m.bug:3:1: y has a size that is not fixed",
      "`relax: true`", TRUE },
    { MODEL ("m ~ dexp(1)\nz <- y + 0.5\nz ~ dpois(m)"), "m.bug:4:1: z has a count of 50.5",
      "`engine: jags`", TRUE },
    { MODEL ("x ~ dcat(rep(1, 99))" SEEN), "m.bug:2:1: x is an unobserved category",
      "`relax: true`", TRUE },
    { MODEL ("x ~ dbern(0.5)" SEEN), "m.bug:2:1: x is a discrete state", "`engine: jags`" },
    { MODEL ("x ~ dcat(c(1, 2))" SEEN), "m.bug:2:1: x is a discrete state", "`engine: jags`" },
    { MODEL ("v <- 1:2; k ~ dcat(c(1, 1))\nx <- v[k]" SEEN), "m.bug:2:11: k is a discrete state",
      "`engine: jags`" },
    { MODEL ("v <- 1:2; m ~ dnorm(0, 1)\nx <- v[1 + step(m)]" SEEN),
      "m.bug:3:6: x reads v at a subscript", "`engine: jags`" },
    { MODEL ("m ~ dexp(1)\nx <- cut(m)" SEEN), "m.bug:3:6: x cuts an unknown", "two stages" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (refusals); i++) {
    g_autoptr (Trial) strict = trial_model (refusals[i].model, "data: {y: 50}"),
                      relaxed =
                        trial_model (refusals[i].model, "data: {y: 50}, relax: true, draws: 100");
    assert_failed (strict, refusals[i].place, refusals[i].remedy);
    if (refusals[i].relaxes)
      assert_done (relaxed, "`relax` takes whole numbers as real ones");
    else
      assert_failed (relaxed, refusals[i].place);
  }
}

TEST (what_only_predicts_may_be_discrete)
{
  g_autoptr (Trial) trial =
    trial_model (MODEL ("p ~ dbeta(1, 1); y ~ dbin(p, 8)\nz ~ dbern(cut(p)); x <- round(v[z + 1])"),
                 "data: {y: 2, v: [10.2, 19.8]}, monitor: [x]");
  assert_done (trial);
  assert_near (node_number (trial, "x", "mean"), 13, 0.3);
}

TEST (errors_under_code_are_placed_in_the_pipeline_file)
{
  static const char *const faults[][2] = {
    { "x <- 1\n          y <- exq(x)", "p.yaml:8:16: unknown function 'exq'" },
    { "x <- 1\n          x <- 2", "p.yaml:8:11: x is defined twice: here, and at p.yaml:7:11" },
    { "x <- y\n          y <- x", "p.yaml:7:11: the model has a cycle" },
    { "x[0] <- 1", "p.yaml:7:13: x[0] is out of range" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_write (trial, "p.yaml",
                 trial_printf (trial,
                               "stages:\n  it:\n    use: bugs\n    with:\n      code: |\n        "
                               "model {\n          %s\n        }\n",
                               faults[i][0]));
    trial_fishway (trial, "check", "p.yaml");
    assert_refused (trial, faults[i][1]);
  }
  g_autoptr (Trial) late =
    trial_stage ("bugs", "with: {code: 'model { x <- n[2] }'}", "a", "n\n1\n", NULL);
  assert_failed (late, "p.yaml:3:62: n[2] is out of range");
}

TEST (check_refuses_only_what_no_data_could_mend)
{
  static const struct {
    const char *model;
    int status;
  } models[] = {
    { MODEL ("for (i in 1:N) { y[i] ~ dnorm(x[i], 1) }"), 0 },
    { MODEL ("n <- sum(x[])\nx[] ~ dmulti(p[], n)"), 0 },
    { MODEL ("for (i in 1:2) { x[, at[i]] ~ ddirch(a[]) }"), 0 },
    { MODEL ("n ~ dpois(3)\nfor (i in 1:n) { x[i] <- i }"), 0 },
    { MODEL ("x <- y\ny <- x"), 2 },
    { MODEL ("x <- a\nx <- b"), 2 },
    { MODEL ("x <- exq(a)"), 2 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++) {
    g_autoptr (Trial) trial = trial_new ();
    trial_write (trial, "m.bug", models[i].model);
    trial_write (trial, "d.txt", "");
    trial_write (trial, "p.yaml",
                 "stages: {it: {use: bugs, with: {path: m.bug, data_file: d.txt}}}");
    trial_fishway (trial, "check", "p.yaml");
    assert_exit (trial, models[i].status);
  }
}

/* Most of these would need far more memory than a machine has. */
TEST (limits_are_refused_before_the_memory_is_taken)
{
  g_autofree char *padding = g_strnfill (4000000, ' '), *opening = g_strnfill (101, '(');
  g_autofree char *padded = g_strconcat (MODEL ("x <- 1"), padding, NULL),
                  *nested = g_strconcat ("model { x <- ", opening, NULL);
  const ModelFault faults[] = {
    { padded, "", 2, "and the most is 4 MB" },
    { nested, "", 2, "m.bug:1:114: this is nested over 100 deep" },
    { MODEL ("x[1,1,1,1,1,1,1,1,1] <- 1"), "", 2,
      "m.bug:2:1: x has 9 subscripts, and the most is 8" },
    { MODEL ("x[9e8, 9e8, 9e8] <- 1"), "", 2, "the model has over 5,000,000 elements" },
    { "var x[9e8, 9e8]\n" MODEL ("x <- 1"), "", 2, "the model has over 5,000,000 elements" },
    { MODEL ("for (i in 1:9e8) { x[i] <- 1 }"), "", 2,
      "m.bug:2:11: with this loop the model has over 5,000,000 passes" },
    { MODEL ("for (i in 1:4e6) { for (j in 1:4e6) { x[i, j] <- 1 } }"), "", 2,
      "over 5,000,000 passes" },
    { MODEL ("x <- rep(1:9, 9e8)"), "", 2, "m.bug:2:6: this has over 5,000,000 elements" },
    { MODEL ("x <- 1:9e8"), "", 2, "m.bug:2:6: this has over 5,000,000 elements" },
    { MODEL ("m[1:700, 1:700] <- 1\nx <- inverse(m)"), "", 2,
      "m.bug:3:6: with this the model is too large" },
    { MODEL ("for (i in 1:100001) { x[i] ~ dexp(1) }\ny ~ dexp(sum(x))"), "data: {y: 1}", 1,
      "x[100001] takes the model past 100,000 sampled values" },
    { MODEL ("x <- 1:16001"), "monitor: [x]", 1, "over 16,000 elements would be reported" },
    { MODEL ("for (i in 1:9000) { x[i] ~ dexp(1) }"), "monitor: [x], draws: 1000000", 1,
      "over 200,000,000 values" },
    { MODEL ("for (i in 1:9000) { x[i] ~ dexp(1) }"), "monitor: [x], draws: 1000000, engine: jags",
      1, "over 200,000,000 values" },
  };
  assert_model_faults (faults);
}

TEST (a_long_chain_or_sum_is_not_deep)
{
  g_autoptr (GString) model = g_string_new (
    "model {\nfirst <- x[1]\nfor (i in 1:49999) { x[i] <- x[i + 1] + 1 }\nx[50000] <- 0");
  for (int i = 0; i < 20000; i++)
    g_string_append (model, " + 1");
  g_autoptr (Trial) trial = trial_model (g_string_append (model, "}")->str, "monitor: [first]");
  assert_estimates (trial, 69999);
}
