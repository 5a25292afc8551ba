/* Whether groups share a curve (Kimura 1980). Each model, with p parameters, is tested against the
 * one that shares nothing, with p1. Of N fish,
 *
 *   chi-square = N ln(RSS / RSS1)                   on df = p1 - p
 *   F          = (RSS / RSS1 - 1) (N - p1) / df     on df and N - p1 */
#include "compare.h"

#include <fishway/least-squares.h>
#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>

static const double significant = 0.05, least_p_shown = 1e-15;

typedef struct {
  double chi_square, df, p_chi, p_f;
} Test;

static Test
test_against (const Comparison *comparison, const Model *model, const Model *full)
{
  const double n = comparison->pooled.n, ratio = model->rss / full->rss;
  if (model == full || !isfinite (ratio))
    return (Test){ NAN, NAN, NAN, NAN };
  const double p1 = (double) compare_parameters (comparison, full->separate);
  const double df = p1 - (double) compare_parameters (comparison, model->separate);
  /* Rounding may take the ratio below 1. */
  const double chi_square = n * log (fmax (ratio, 1));
  /* The upper tail of F is this incomplete beta function. */
  return (Test){ chi_square, df, gsl_cdf_chisq_Q (chi_square, df),
                 fw_beta_cdf (1 / ratio, (n - p1) / 2, df / 2) };
}

/* Those that separate no fixed parameter, from the simplest. Returns their number. */
static gsize
list_models (const Growth *growth, Model *models)
{
  enum { L = 1 << LINF, K = 1 << RATE, T = 1 << LOCATION };
  static const guint all[MOST_MODELS] = { 0, L, K, T, L | K, L | T, K | T, L | K | T };
  guint fixed = 0;
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    fixed |= isnan (growth_fixed (growth, i)) ? 0 : 1U << i;
  gsize n = 0;
  for (gsize m = 0; m < MOST_MODELS; m++)
    if (!(all[m] & fixed))
      models[n++] = (Model){ .separate = all[m], .rss = NAN };
  return n;
}

static const char *
model_name (FwTask *task, Shape shape, const Model *model)
{
  const char *name = "";
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    if (model->separate & 1U << i)
      name = fw_sprintf (task, "%s%s%s", name, *name ? "+" : "", growth_name (shape, i));
  return *name ? name : "none";
}

/* Where the best fit is a line or a step, its RSS is still the least, but its parameters are only
 * where the search stopped. */
static gboolean
has_curves (const Comparison *comparison, const Model *model)
{
  const gboolean shared = !(model->separate & 1U << RATE);
  for (gsize group = 0; group < comparison->n_groups; group++)
    if (isnan (growth_fixed (&comparison->pooled, RATE))
        && !growth_is_curved (&comparison->groups[group], model->theta[group][RATE])
        && !(shared && growth_is_curved (&comparison->pooled, model->theta[group][RATE])))
      return FALSE;
  return TRUE;
}

static void
write_model (FwTask *task, const Comparison *comparison, const Model *model)
{
  const Growth *pooled = &comparison->pooled;
  const char *name = model_name (task, pooled->shape, model);
  const gboolean known = !isnan (model->rss) && has_curves (comparison, model);
  if (!known && !isnan (model->rss))
    fw_note (task,
             "the model that separates %s fits best as a straight line or a step, so it is "
             "tested but has no estimates",
             name);
  else if (!known && comparison->n_groups > 1)
    fw_warn (task,
             "the model that separates %s could not be fitted, and is missing from the "
             "comparison; try fixing %s in `priors`",
             name, growth_name (pooled->shape, LOCATION));

  FwTable *out = fw_output (task, "models");
  for (gsize group = 0; group < comparison->n_groups; group++)
    for (gsize i = 0; i < CURVE_PARAMETERS; i++) {
      fw_table_add (out, { "separate", .text = name },
                    { "quantity", .text = growth_name (pooled->shape, i) },
                    { "estimate", known ? model->theta[group][i] : growth_fixed (pooled, i) });
      fw_table_set_meaning (out, "estimate", fw_table_rows (out) - 1,
                            (FwMeaning){ .unit = growth_unit (pooled, i) });
    }
}

/* `best` is NULL where there are too few fish for any AICc. */
static void
write_finding (FwTask *task, double p, const char *best)
{
  const char *key = fw_param_text (task, "compare"), *text = NULL;
  const char *p_text = p < least_p_shown ? fw_sprintf (task, "p < %g", least_p_shown)
                                         : fw_sprintf (task, "p = %.2g", p);
  if (p >= significant)
    text = fw_sprintf (task, "No difference in growth by %s was found (%s).", key, p_text);
  else if (p < significant && best)
    text = fw_sprintf (task, "Growth differs by %s (%s); the model of least AICc separates %s.",
                       key, p_text, g_str_equal (best, "none") ? "no parameter" : best);
  else if (p < significant)
    text = fw_sprintf (task, "Growth differs by %s (%s).", key, p_text);

  fw_table_add (fw_output (task, "finding"), { "best", .text = best }, { "text", .text = text });
  if (text) {
    fw_note (task, "%s", text);
    fw_finding (task, "%s", text);
  }
}

static FwCriteria
criteria_of (const Comparison *comparison, const Model *model)
{
  return fw_least_squares_criteria (comparison->pooled.n,
                                    compare_parameters (comparison, model->separate), model->rss,
                                    comparison->pooled.sum_log_y);
}

void
compare_test (FwTask *task, const Comparison *comparison)
{
  const Shape shape = comparison->pooled.shape;
  Model *models = fw_new (task, Model, MOST_MODELS);
  const gsize n_models = list_models (&comparison->pooled, models);
  const gboolean comparable = comparison->n_groups > 1;
  if (comparable)
    compare_fit (task, comparison, models, n_models);
  else
    fw_warn (task,
             "growth cannot be compared by %s: that needs 2 groups with a curve, and there is %s",
             fw_param_text (task, "compare"), comparison->n_groups ? "only 1" : "none");

  const Model *full = &models[n_models - 1];
  const char *best = NULL;
  double least_aicc = HUGE_VAL;
  for (const Model *model = models; model <= full; model++)
    if (criteria_of (comparison, model).aicc < least_aicc) {
      least_aicc = criteria_of (comparison, model).aicc;
      best = model_name (task, shape, model);
    }

  for (const Model *model = models; model <= full; model++) {
    const FwCriteria criteria = criteria_of (comparison, model);
    const Test test = test_against (comparison, model, full);
    const double p = (double) compare_parameters (comparison, model->separate);
    fw_table_add (fw_output (task, "comparison"),
                  { "separate", .text = model_name (task, shape, model) },
                  { "parameters", comparable ? p : (double) NAN }, { "rss", model->rss },
                  { "log_likelihood", criteria.log_likelihood }, { "aicc", criteria.aicc },
                  { "delta_aicc", criteria.aicc - least_aicc }, { "chi_square", test.chi_square },
                  { "df", test.df }, { "p_chi", test.p_chi }, { "p_f", test.p_f });
    write_model (task, comparison, model);
  }
  write_finding (task, test_against (comparison, models, full).p_f, best);
}
