/* Models whose posteriors are known, to test the sampler and the checks on a model. The answers are
 * in tests/lib. */
#include <fishway/simulate.h>

typedef enum {
  CORRELATED,
  BETA_BINOMIAL,
  NORMAL_MEAN,
  PRIOR_ONLY,
  SCHOOLS,
  FUNNEL,
  TWO_MODES,
  WRONG_GRADIENT,
  BRANCHING,
  GUIDED_SCHOOLS
} Toy;

/* Rubin 1981: the effects of coaching in eight schools, and their standard errors. */
static const double effects[] = { 28, 8, -3, 7, -1, 1, 18, 12 },
                    errors[] = { 15, 10, 16, 11, 9, 11, 10, 18 };
enum { SCHOOL_COUNT = G_N_ELEMENTS (effects), FIRST_SCHOOL = 2 };

static void
non_centred (FwEval *eval, FwVar *theta, G_GNUC_UNUSED gconstpointer data)
{
  for (gsize i = FIRST_SCHOOL; i < FIRST_SCHOOL + SCHOOL_COUNT; i++) {
    fw_add_log_density (eval, fw_normal_lpdf (theta[i], fw_const (0), fw_const (1)));
    theta[i] = fw_add (theta[0], fw_mul (theta[1], theta[i]));
  }
}

static void
guided (FwEval *eval, FwVar *theta, G_GNUC_UNUSED gconstpointer data)
{
  const FwGuess guess = { theta[0], fw_pow (theta[1], fw_const (-2)) };
  for (gsize i = FIRST_SCHOOL; i < FIRST_SCHOOL + SCHOOL_COUNT; i++) {
    theta[i] = fw_guided (eval, i, guess, fw_const (-HUGE_VAL), fw_const (HUGE_VAL));
    fw_add_log_density (eval, fw_normal_lpdf (theta[i], theta[0], theta[1]));
  }
}

static void
likelihood (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  switch (*(const Toy *) data) {
  case CORRELATED: /* x ~ normal(3, 0.01); y has sd 1000, and a correlation of 0.96 with x */
    fw_observe (eval, fw_normal_lpdf (theta[0], fw_const (3), fw_const (0.01)));
    fw_observe (eval,
                fw_normal_lpdf (theta[1], fw_affine (theta[0], 96000, -288000), fw_const (280)));
    break;
  case BETA_BINOMIAL: /* 7 of 20, fish by fish */
    fw_observe_many (eval, fw_binomial_lpmf (1, fw_const (1), theta[0]), 7);
    fw_observe_many (eval, fw_binomial_lpmf (0, fw_const (1), theta[0]), 13);
    break;
  case NORMAL_MEAN:
    for (gsize i = 0; i < SCHOOL_COUNT; i++)
      fw_observe (eval, fw_normal_lpdf (fw_const (effects[i]), theta[0], fw_const (10)));
    break;
  case SCHOOLS:
  case GUIDED_SCHOOLS:
    for (gsize i = 0; i < SCHOOL_COUNT; i++)
      fw_observe (eval, fw_normal_lpdf (fw_const (effects[i]), theta[FIRST_SCHOOL + i],
                                        fw_const (errors[i])));
    break;
  case FUNNEL:
    fw_observe (eval, fw_normal_lpdf (theta[1], fw_const (0), fw_exp (fw_affine (theta[0], 4, 0))));
    break;
  case TWO_MODES:
    fw_observe (eval, fw_normal_lpdf (fw_square (theta[0]), fw_const (1), fw_const (0.001)));
    break;
  case WRONG_GRADIENT:
    fw_observe (eval, fw_unary (-theta[0].value, theta[0], -0.5));
    break;
  case BRANCHING: /* in one draw of six */
    fw_observe (eval, theta[0].value > 1 ? fw_affine (theta[0], -1, 1) : fw_const (0));
    break;
  case PRIOR_ONLY:
    break;
  }
}

static gboolean
run (FwTask *task, GError **error)
{
  const Toy toy = fw_param_choice (task, "model");
  FwModel *model = fw_model_new (task, likelihood, &toy);
  fw_model_add_named (model, "x");
  if (fw_priors_get (task, "y").family)
    fw_model_add_named (model, "y");
  const gboolean has_schools = toy == SCHOOLS || toy == GUIDED_SCHOOLS;
  for (gsize i = 0; has_schools && i < SCHOOL_COUNT; i++)
    fw_model_add_latent (model, fw_sprintf (task, "school[%zu]", i + 1),
                         fw_prior_new (FW_PRIOR_NONE, 0, 0));
  if (has_schools)
    fw_model_set_transform (model, toy == SCHOOLS ? non_centred : guided);
  if (fw_param_flag (task, "record"))
    fw_model_record (model);
  if (fw_param_flag (task, "from_mode"))
    fw_model_start_at_mode (model);

  FwFit *fit = fw_model_fit (model, error);
  if (fit)
    fw_fit_report (fit, "x", fw_fit_draws (fit, 0));
  return fit != NULL;
}

static const FwStageType toy = {
  FW_STAGE ("toy", "A model with a known posterior"),
  .params = FW_PARAMS (
    { "model", FW_TEXT, "Which",
      .choices =
        FW_NAMES ("correlated", "beta-binomial", "normal-mean", "prior-only", "schools", "funnel",
                  "two-modes", "wrong-gradient", "branching", "guided-schools") },
    { "record", FW_BOOLEAN, "Run it as a program", .fallback = "false" },
    { "from_mode", FW_BOOLEAN, "Start at the mode", .fallback = "false" },
    FW_PARAM_PRIORS (FW_PARAM_PRIOR ("x", "First parameter", .fallback = "normal(0, 1)"),
                     FW_PARAM_PRIOR ("y", "Second", .optional = TRUE),
                     FW_PARAM_PRIOR ("share", "Unused", .optional = TRUE, .range = "> 0, <= 1")),
    FW_PARAMS_SAMPLER ("0.8", "dense")),
  .outputs = FW_PORTS (FW_ESTIMATES ("x"), FW_OUTPUTS_SAMPLER),
  .run = run,
};

/* y ~ normal(mean, sd), with an sd that the model itself takes from the sampler's coordinate. */

typedef enum { SOUND, NO_JACOBIAN, NO_HIERARCHY, WRONG_SUM, WRONG_SLOPE, WRONG_TERMS } Flaw;

typedef struct {
  const double *y;
  gsize n;
  Flaw flaw;
  gboolean by_hand; /* the mean has a further prior, normal(0, 1) */
} Sample;

static void
sd_from_log (FwEval *eval, FwVar *theta, gconstpointer data)
{
  if (((const Sample *) data)->flaw != NO_JACOBIAN)
    fw_add_log_density (eval, theta[1]);
  theta[1] = fw_exp (theta[1]);
}

static FwVar
prior_by_hand (const FwVar *theta)
{
  return fw_normal_lpdf (theta[0], fw_const (0), fw_const (1));
}

static void
sample_likelihood (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Sample *sample = data;
  if (sample->by_hand)
    fw_add_log_prior (eval, prior_by_hand (theta));
  for (gsize i = 0; i < sample->n; i++)
    fw_observe (eval, fw_normal_lpdf (fw_const (sample->y[i]), theta[0], theta[1]));
}

/* A quick form, which rounds differently from the equation. */
static void
sample_sum (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Sample *sample = data;
  const double mean = theta[0].value, sd = theta[1].value, n = (double) sample->n;
  if (sample->by_hand)
    fw_add_log_density (eval, prior_by_hand (theta));
  double scores = 0, squares = 0;
  for (gsize i = 0; i < sample->n; i++) {
    const double z = sample->y[i] / sd - mean / sd;
    scores += z;
    squares += z * z;
  }
  const double constant = FW_LOG_ROOT_TWO_PI + (sample->flaw == WRONG_SUM ? 0.01 : 0);
  const double slopes[] = { scores / sd,
                            (squares - n) / sd * (sample->flaw == WRONG_SLOPE ? 1.02 : 1) };
  fw_observe (eval, fw_custom (-squares / 2 - n * (log (sd) + constant), theta, slopes, 2));
}

static void
all_but_the_last (FwEval *eval, const FwVar *theta, gconstpointer data)
{
  const Sample *sample = data;
  sample_likelihood (eval, theta, &(Sample){ sample->y, sample->n - 1 });
}

static void
sample_simulator (FwSimulation *simulation, const double *theta, gsl_rng *random,
                  gconstpointer data)
{
  for (gsize i = 0; i < ((const Sample *) data)->n; i++)
    fw_replicate (simulation, "y", "sample", "y", i,
                  theta[0] + gsl_ran_gaussian (random, theta[1]));
}

static gboolean
run_sample (FwTask *task, GError **error)
{
  const FwTable *table = fw_input (task, "sample");
  const Sample sample = { fw_numbers (table, "y"), fw_table_rows (table),
                          fw_param_choice (task, "flaw"), fw_param_flag (task, "by_hand") };
  const FwPrior sd = fw_priors_get (task, "sd");
  FwModel *model = fw_model_new (task, sample_likelihood, &sample);
  fw_model_add_named (model, "mean");
  fw_model_add_latent (model, "sd", sample.flaw == NO_HIERARCHY ? (FwPrior){ FW_PRIOR_NONE } : sd);
  if (sd.family != FW_PRIOR_FIXED)
    fw_model_set_transform (model, sd_from_log);
  if (fw_param_flag (task, "quick"))
    fw_model_set_quick_form (model, NULL, sample_sum,
                             sample.flaw == WRONG_TERMS ? all_but_the_last : NULL);
  fw_model_set_simulator (model, sample_simulator);

  FwFit *fit = fw_model_fit (model, error);
  if (!fit)
    return FALSE;
  fw_fit_report (fit, "mean", fw_fit_draws (fit, 0));
  fw_fit_report (fit, "sd", fw_fit_draws (fit, 1));
  return TRUE;
}

static const FwStageType toy_sample = {
  FW_STAGE ("toy-sample", "A normal sample, with a simulator"),
  .inputs = FW_PORTS (
    { "sample", "The data", FW_COLUMNS ({ "y", FW_NUMBER, "A value", .range = "> -1000" }) }),
  .params = FW_PARAMS (
    { "flaw", FW_TEXT, "An error to plant", .fallback = "none",
      .choices = FW_NAMES ("none", "no-jacobian", "no-hierarchy", "wrong-sum", "wrong-slope",
                           "wrong-terms") },
    { "by_hand", FW_BOOLEAN, "Write a prior of the mean in the model", .fallback = "false" },
    { "quick", FW_BOOLEAN, "Sample a quick form", .fallback = "false" },
    FW_PARAM_PRIORS (
      FW_PARAM_PRIOR ("mean", "Of the values", .fallback = "normal(0, 1)"),
      FW_PARAM_PRIOR ("sd", "Of the values", .fallback = "lognormal(0, 1)", .range = "> 0")),
    FW_PARAMS_SAMPLER ("0.8", "dense")),
  .outputs = FW_PORTS (FW_ESTIMATES ("mean, sd"), FW_OUTPUTS_SAMPLER),
  .run = run_sample,
};

FW_PLUGIN ("toy-models", "1", &toy, &toy_sample)
