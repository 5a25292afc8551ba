/* Small random models, over every distribution and function. The deviance of each, at three of its
 * own draws, must change as JAGS's does, and its gradient must match finite differences.
 * SEED=n makes other models.
 *
 * In a pattern, @R, @P and @C stand for random expressions that are real, positive, and between 0
 * and 1, and @r, @p and @c for unknowns of those kinds. */
#include "trial.h"

#include <fishway/distribution.h>

enum { POINTS = 3, DRAWS = 21, ROOTS = 6 };

static const char *const root_names[ROOTS] = { "r1", "r2", "p1", "p2", "c1", "c2" };
static const char roots[] = "r1 ~ dnorm(0.3, 25)\n r2 ~ dunif(-1, 1)\n"
                            "p1 ~ dlnorm(0.2, 25)\n p2 ~ dgamma(30, 25)\n"
                            "c1 ~ dbeta(12, 18)\n c2 ~ dunif(0.2, 0.8)\n";

/* They go back and forth between logs, roots and inverses, which the recording simplifies. */
static const char *const reals[] = { "@r",         "(@R + @R)", "(@R * @R)",  "(@R - @C)",
                                     "(-@R)",      "log(@P)",   "logit(@C)",  "log(1 - @C)",
                                     "(@R / @P)",  "log(@C)",   "pow(@R, 2)", "(0.5 * @R - 0.2)",
                                     "pow(@C, 3)", "0.4",       NULL };
static const char *const positives[] = { "@p",
                                         "exp(@R / 2)",
                                         "(1 / @P)",
                                         "sqrt(@P)",
                                         "(@P * @P)",
                                         "(@P / @P)",
                                         "(@C + @P)",
                                         "(2 * @C)",
                                         "pow(@P, -2)",
                                         "pow(@P, @C)",
                                         "pow(@P, 1.3)",
                                         "exp(log(@P))",
                                         "sqrt(@p * @p)",
                                         "sqrt(1 + @R * @R)",
                                         "1.5",
                                         NULL };
static const char *const chances[] = { "@c",       "ilogit(@R)",  "(1 - @C)",
                                       "sqrt(@C)", "(@C * @C)",   "(1 / (1 + @P))",
                                       "exp(-@C)", "pow(@C, @c)", "(1 - ilogit(@r))",
                                       "0.35",     NULL };

/* `at` is possible whatever the arguments are, and lies between the two limits. */
typedef struct {
  const char *name, *arguments, *at, *lower, *upper;
} Law;

/* clang-format off */
#define REAL "0.6", "-@P", "1 + @P"
#define POSITIVE "1.2", "@C", "1.5 + @P"
#define COUNT "3", "2", "5"
static const Law laws[] = {
  { "norm", "@R, @P", REAL }, { "t", "@R, @P, 1 + @P", REAL },
  { "logis", "@R, @P", REAL }, { "dexp", "@R, @P", REAL },
  { "lnorm", "@R, @P", POSITIVE }, { "gamma", "@P, @P", POSITIVE }, { "exp", "@P", POSITIVE },
  { "chisqr", "1 + @P", POSITIVE }, { "weib", "0.5 + @C, @P", POSITIVE },
  { "par", "@P, @C", POSITIVE }, { "scaled.gamma", "@P, 1 + @P", POSITIVE },
  { "unif", "-@P, 1 + @P", REAL }, { "beta", "@P, @P", "0.45", "0.4 * @C", "0.5 + 0.4 * @C" },
  { "bern", "@C", "1", "0", "1" }, { "bin", "@C, 9", COUNT }, { "pois", "1 + @P", COUNT },
  { "negbin", "@C, 1 + @P", COUNT }, { "hyper", "7, 9, 6, @P", COUNT },
  { "cat", "c(@P, @C, @P, @P, @P, @C)", COUNT },
  { "mnorm", "v, A", "c(0.3, -1, 0.8)" }, { "mnorm.vcov", "v, A", "c(0.3, -1, 0.8)" },
  { "mt", "v, A, 2 + @P", "c(0.3, -1, 0.8)" }, { "dirch", "w", "c(0.25, 0.125, 0.625)" },
  { "multi", "w, 9", "c(2, 0, 7)" }, { "wish", "A, 3 + @P", "X" },
  /* JAGS 4.3's constant here has the wrong term in k: tests/lib/distributions.c has the integral. */
  { "scaled.wishart", "w, 3", "X" },
};

static const char *const functions[] = {
  "@R + @R - @R * @R / @P", "-@P^2 + @P^-1 + 2^@C^2", "pow(@R, 3) + pow(@P, @R) + pow(0, 1 + @p)",
  "pow(max(r2 - 0.5, 0), 1 + @p)", "exp(@R)", "log(@P)", "sqrt(@P)", "abs(@r) + abs(-@P)", "logit(@C)", "ilogit(@R)",
  "probit(@C)", "phi(@R)", "cloglog(@C)", "icloglog(@R)", "loggam(@P)", "logfact(@P)",
  "sin(@R)", "cos(@R)", "tan(@C)", "sinh(@R)", "cosh(@R)", "tanh(@R)",
  "arcsin(@C) + asin(@c)", "arccos(@C) + acos(@c)", "arctan(@R) + atan(@r)",
  "arcsinh(@R) + asinh(@r)", "arccosh(1 + @P) + acosh(1 + @p)", "arctanh(@C) + atanh(@c)",
  "ifelse(r2 > 0, @R, @P)", "@r * step(r2) + @p * step(0)", "@r * equals(2, 2) + @p * equals(@p, 9)",
  "@r * (r2 < 0) + @p * (r2 >= 0.1) + @c * (r2 <= -0.1) + (@p == 9) * @r + (@p != 9) * @c",
  "@r * (r2 > 0 && @p > 0) + @p * (r2 > 0 || @p < 0)",
  "@r * round(2.5) + @p * round(-1.5) + @c * trunc(-1.7) + r2 * trunc(1.7)",
  "@r * dround(1.2345, 2) + @p * dround(12.5, 0) / 9",
  "sum(v) + sum(A[2, ], @R)", "prod(v)", "min(v) + min(@R, @C)", "max(v) + max(@R, @C, @P)",
  "mean(v)", "sd(v)", "inprod(v, w)", "v %*% B %*% w", "inprod(t(B) %*% v, w)",
  "v %*% inverse(A) %*% w", "logdet(A)", "inprod(c(v, @R), c(@P, w))",
  "inprod(rep(v, 2), c(w, v)) + inprod(rep(v, c(2, 0, 1)), w)", "inprod(sort(v), c(1, 2, 4))",
  "interp.lin(3 * r2, c(-1, 0, 1.5), v)", "@r * length(v) + @p * sum(dim(B))",
  "sum(sqrt(w) * v / 2)",
};
/* clang-format on */

/* JAGS has none of these. */
static const char *const only_ours[] = { "dflat", "dinvgamma", "cut", NULL };

/* A is positive definite, and B is not symmetric. */
static const char *const arrays[][2] = {
  { "\\bv\\b", "v[1] <- @R\n v[2] <- @r\n v[3] <- @R\n" },
  { "\\bw\\b", "w[1] <- @P\n w[2] <- @p\n w[3] <- @P\n" },
  { "\\b[AB]\\b", "B[1, 1:3] <- c(1 + @P, @R, 0.2)\n B[2, 1:3] <- c(@r, 2, @C)\n"
                  "B[3, 1:3] <- c(-0.3, @c, 1 + @p)\n A <- B %*% t(B) + X\n" },
};
#define MATRIX "3, -1, 0.5, -1, 4, 0.2, 0.5, 0.2, 1.5"

typedef struct {
  Trial *trial;
  GRand *random;
  GString *pipeline;
  GPtrArray *texts, *data; /* for JAGS */
} Batch;

static Batch *
batch_new (void)
{
  const char *seed = g_getenv ("SEED");
  Batch *batch = g_new (Batch, 1);
  *batch =
    (Batch){ trial_new (), g_rand_new_with_seed (seed ? g_ascii_strtoull (seed, NULL, 10) : 1),
             g_string_new ("stages:\n"), g_ptr_array_new (), g_ptr_array_new () };
  return batch;
}

static void
batch_free (Batch *batch)
{
  trial_free (batch->trial);
  g_rand_free (batch->random);
  g_string_free (batch->pipeline, TRUE);
  g_ptr_array_unref (batch->texts);
  g_ptr_array_unref (batch->data);
  g_free (batch);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Batch, batch_free)

#define TEXT(...) trial_printf (batch->trial, __VA_ARGS__)

static const char *
fill (Batch *batch, const char *pattern, int depth)
{
  const char *hole = strchr (pattern, '@');
  if (!hole)
    return pattern;
  const char *const *forms = hole[1] == 'R' ? reals : hole[1] == 'P' ? positives : chances;
  const gint32 n_forms = (gint32) g_strv_length ((GStrv) forms);
  const char *part =
    depth == 0 || g_ascii_islower (hole[1])
      ? TEXT ("%c%d", g_ascii_tolower (hole[1]), g_rand_int_range (batch->random, 1, 3))
      : fill (batch, forms[g_rand_int_range (batch->random, 0, n_forms)], depth - 1);
  return TEXT ("%.*s%s%s", (int) (hole - pattern), pattern, part, fill (batch, hole + 2, depth));
}

/* Both read the same text, unless JAGS has no words for it. `y` is a value in R's syntax. */
static void
add_model (Batch *batch, const char *relations, const char *for_jags, const char *y)
{
  const char *start = TEXT ("model {\n%s", roots);
  for (gsize i = 0; i < G_N_ELEMENTS (arrays); i++)
    if (g_regex_match_simple (arrays[i][0], relations, 0, 0))
      start = TEXT ("%s%s", start, fill (batch, arrays[i][1], 1));
  /* Each unknown feeds this, and so is sampled. */
  start = TEXT ("%sz ~ dnorm(r1 + r2 + p1 + p2 + c1 + c2, 1)\n", start);
  const char *matrix = "structure(c(" MATRIX "), .Dim = c(3L, 3L))";
  const char *data =
    TEXT ("z <- 4\none <- 1\nX <- %s\ny <- %s\n", matrix, g_str_equal (y, "X") ? matrix : y);
  const guint n = batch->texts->len;
  trial_write (batch->trial, TEXT ("m%u.bug", n), TEXT ("%s%s\n}\n", start, relations));
  trial_write (batch->trial, TEXT ("m%u.R", n), data);
  g_string_append_printf (batch->pipeline,
                          "  m%u: {use: bugs, with: {path: m%u.bug, data_file: m%u.R, chains: 1, "
                          "warmup: 40, draws: %d, monitor: [r1, r2, p1, p2, c1, c2, deviance]}, "
                          "publish: [draws, diagnostics]}\n",
                          n, n, n, DRAWS);
  g_ptr_array_add (batch->texts,
                   (gpointer) TEXT ("%s%s\n}\n", start, for_jags ? for_jags : relations));
  g_ptr_array_add (batch->data, (gpointer) data);
}

static double
drawn (Batch *batch, guint model, int point, const char *name)
{
  return trial_number (batch->trial, TEXT ("m%u/draws", model),
                       TEXT (".draw=%d", 1 + point * (DRAWS - 1) / (POINTS - 1)), name);
}

/* JAGS gets the unknowns as data, so its deviance holds their priors too. A second model, of those
 * alone, says how much to take off. */
static void
run_jags (Batch *batch)
{
  g_autoptr (GString) script = g_string_new ("load dic\nload glm\n");
  trial_write (batch->trial, "priors.bug", TEXT ("model {\n%s}\n", roots));
  for (guint m = 0; m < batch->texts->len; m++) {
    trial_write (batch->trial, TEXT ("j%u.bug", m), batch->texts->pdata[m]);
    for (int point = 0; point < POINTS; point++) {
      const char *data = batch->data->pdata[m];
      for (int k = 0; k < ROOTS; k++)
        data =
          TEXT ("%s%s <- %.17g\n", data, root_names[k], drawn (batch, m, point, root_names[k]));
      trial_write (batch->trial, TEXT ("j%u-%d.R", m, point), data);
      for (int whole = FALSE; whole <= TRUE; whole++)
        g_string_append_printf (script,
                                "model in \"%s.bug\"\ndata in \"j%u-%d.R\"\ncompile\ninitialize\n"
                                "monitor deviance\nupdate 1\ncoda *, stem(\"j%u-%d-%d\")\n"
                                "model clear\ndata clear\n",
                                whole ? TEXT ("j%u", m) : "priors", m, point, m, point, whole);
    }
  }
  trial_write (batch->trial, "script", script->str);
  trial_shell (batch->trial, "jags script 2>&1 | tail -n 4");
}

static double
jags_deviance (Batch *batch, guint model, int point, gboolean whole)
{
  const char *text = trial_read (batch->trial, TEXT ("j%u-%d-%dchain1.txt", model, point, whole));
  if (!text)
    g_error ("JAGS stopped at\n%s%s", (char *) batch->texts->pdata[model], batch->trial->out);
  return g_ascii_strtod (strchr (text, ' '), NULL);
}

static void
report (Batch *batch, guint model, const char *fault)
{
  g_test_message ("%s in\n%s", fault, trial_read (batch->trial, TEXT ("m%u.bug", model)));
  g_test_fail ();
}

static void
compare_all (Batch *batch)
{
  trial_run (batch->trial, batch->pipeline->str, "--no-cache");
  assert_done (batch->trial);
  run_jags (batch);
  for (guint m = 0; m < batch->texts->len; m++) {
    double ours[POINTS], theirs[POINTS], size = 0;
    for (int point = 0; point < POINTS; point++) {
      const double whole = jags_deviance (batch, m, point, TRUE),
                   priors = jags_deviance (batch, m, point, FALSE);
      ours[point] = drawn (batch, m, point, "deviance");
      theirs[point] = whole - priors;
      size = fmax (size, fabs (whole) + fabs (priors));
    }
    /* JAGS writes six digits. */
    for (int point = 1; point < POINTS; point++)
      if (ours[point] == *ours
          || !(fabs (ours[point] - *ours - (theirs[point] - *theirs)) <= 1e-5 * size))
        report (batch, m,
                TEXT ("the deviance goes from %g to %g, but JAGS's from %g to %g", *ours,
                      ours[point], *theirs, theirs[point]));
    for (int k = 0; k < ROOTS; k++) {
      const double error = trial_number (batch->trial, TEXT ("m%u/diagnostics", m),
                                         TEXT ("parameter=%s", root_names[k]), "gradient_error");
      if (!(error < 1e-5))
        report (batch, m, TEXT ("the gradient by %s is off by %g", root_names[k], error));
    }
  }
}

static const FwDistribution *
distribution_of (Batch *batch, const Law *law)
{
  return fw_distribution (TEXT ("d%s", law->name));
}

TEST (the_patterns_cover_every_distribution_and_function)
{
  g_autoptr (Batch) batch = batch_new ();
  for (gsize i = 0; fw_distribution_at (i); i++) {
    gboolean covered = g_strv_contains (only_ours, fw_distribution_at (i)->names[0]);
    for (const Law *law = laws; law < laws + G_N_ELEMENTS (laws); law++)
      covered |= distribution_of (batch, law) == fw_distribution_at (i);
    if (!covered)
      g_error ("add %s to `laws`", fw_distribution_at (i)->names[0]);
  }
  const char *all = "";
  for (gsize i = 0; i < G_N_ELEMENTS (functions); i++)
    all = TEXT ("%s %s", all, functions[i]);
  trial_shell (batch->trial, TEXT ("grep -hoP '^  { FW_NAMES \\(\"\\K[^\"]+' '%s'/*functions.c",
                                   trial_source (batch->trial, "plugins/bugs/graph")));
  g_auto (GStrv) names = g_strsplit (g_strchomp (batch->trial->out), "\n", -1);
  g_assert_cmpuint (g_strv_length (names), >, 50);
  for (GStrv name = names; *name; name++)
    if (!g_strv_contains (only_ours, *name))
      assert_contains (all, g_ascii_isalpha (**name) ? TEXT ("%s(", *name) : *name);
}

TEST (observations_agree_with_jags)
{
  g_autoptr (Batch) batch = batch_new ();
  for (const Law *law = laws; law < laws + G_N_ELEMENTS (laws); law++)
    add_model (batch, TEXT ("y ~ d%s(%s)", law->name, fill (batch, law->arguments, 2)), NULL,
               law->at);
  compare_all (batch);
}

/* P(X <= x) for JAGS, which lacks some of these functions. */
static const char *
jags_below (Batch *batch, const Law *law, const char *arguments, const char *x)
{
  if (g_str_equal (law->name, "cat"))
    return TEXT ("inprod(%s, 1:6 <= %s) / sum(%s)", arguments, x, arguments);
  if (g_str_equal (law->name, "bern"))
    return TEXT ("pbin(%s, %s, 1)", x, arguments);
  if (g_str_equal (law->name, "unif"))
    return TEXT ("interp.lin(%s, c(%s), c(0, 1))", x, arguments);
  return TEXT ("p%s(%s, %s)", law->name, x, arguments);
}

static void
add_limited (Batch *batch, const Law *law, gboolean censored, gboolean both)
{
  const gboolean whole = distribution_of (batch, law)->draws != FW_DRAWS_NUMBER;
  const int blank = both ? -1 : g_rand_int_range (batch->random, 0, 2);
  const char *arguments = fill (batch, law->arguments, 2);
  const char *lower = blank == 0 ? "" : fill (batch, law->lower, 1),
             *upper = blank == 1 ? "" : fill (batch, law->upper, 1);
  const char *plain = TEXT ("y ~ d%s(%s)", law->name, arguments);
  const char *mass = TEXT (
    "%s - %s", *upper ? jags_below (batch, law, arguments, upper) : "1",
    *lower ? jags_below (batch, law, arguments, whole ? TEXT ("%s - 1", lower) : lower) : "0");
  /* JAGS has no C(,), and truncates only some. The ones trick says the same. */
  if (censored)
    add_model (batch, TEXT ("%s C(%s, %s)", plain, lower, upper), TEXT ("one ~ dbern(%s)", mass),
               "NA");
  else
    add_model (batch, TEXT ("%s T(%s, %s)", plain, lower, upper),
               g_strv_contains (FW_NAMES ("cat", "bern", "unif", "hyper"), law->name)
                 ? TEXT ("%s\none ~ dbern(1.0E-6 / (%s))", plain, mass)
                 : NULL,
               law->at);
}

TEST (truncated_and_censored_observations_agree_with_jags)
{
  g_autoptr (Batch) batch = batch_new ();
  for (const Law *law = laws; law < laws + G_N_ELEMENTS (laws); law++)
    for (int form = 0; law->lower && form < 4; form++)
      add_limited (batch, law, form / 2, form % 2);
  compare_all (batch);
}

TEST (functions_agree_with_jags)
{
  g_autoptr (Batch) batch = batch_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (functions); i++)
    add_model (batch, TEXT ("y ~ dt(%s, 1, 4)", fill (batch, functions[i], 1)), NULL, "0.5");
  add_model (batch, "y ~ dnorm(r1 * (!(r2 > 0)), 4)", "y ~ dnorm(r1 * (r2 <= 0), 4)", "0.1");
  for (const char *const *link = FW_NAMES ("log", "logit", "probit", "cloglog"); *link; link++)
    add_model (batch, TEXT ("%s(m) <- %s\ny ~ dnorm(m, 4)", *link, fill (batch, "@R", 1)), NULL,
               "0.1");
  compare_all (batch);
}

/* Here x varies too, as it does where a node is sampled. */
TEST (the_functions_of_distributions_agree_with_jags)
{
  g_autoptr (Batch) batch = batch_new ();
  for (const Law *law = laws; law < laws + G_N_ELEMENTS (laws); law++) {
    const FwDraws draws = distribution_of (batch, law)->draws;
    const char *arguments = fill (batch, law->arguments, 1);
    const char *x = draws == FW_DRAWS_NUMBER   ? fill (batch, TEXT ("%s + 0.3 * @c", law->at), 0)
                    : draws == FW_DRAWS_VECTOR ? "w"
                    : draws == FW_DRAWS_SHARES ? "w * w / sum(w * w)"
                    : draws == FW_DRAWS_MATRIX ? fill (batch, "@p * X", 0)
                                               : law->at;
    const char *text = TEXT ("y ~ dpois(50 - logdensity.%s(%s, %s))\n", law->name, x, arguments);
    if (law->lower && !g_strv_contains (FW_NAMES ("cat", "bern", "unif"), law->name))
      text =
        TEXT ("%sone ~ dt(3 * d%s(%s, %s) + 2 * p%s(%s, %s) + q%s(%s, %s), 1, 4)", text, law->name,
              x, arguments, law->name, x, arguments, law->name, fill (batch, "@c", 0), arguments);
    add_model (batch, text, NULL, "0");
  }
  compare_all (batch);
}
