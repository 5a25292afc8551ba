/* Simulation-based calibration (Talts et al. 2018). Parameters are drawn from their priors, data
 * from the simulator, and the whole stage is run on those data. If the likelihood, the transforms
 * and the sampler are all right, the true value is as likely to have one rank among the draws as
 * another. */
#include "bayes/model-private.h"

#include <fishway/stats.h>
#include <gsl/gsl_cdf.h>

enum { SHAPES = 4 };
static const double least_p_value = 0.001;

gboolean
fw_calibrating (const FwSimulation *simulation)
{
  return simulation->inputs != NULL;
}

void
fw_replace (FwSimulation *simulation, const char *port, const char *column, gsize row, double value)
{
  if (!fw_calibrating (simulation))
    return;
  const FwColumn *original = fw_table_column (fw_input (simulation->task, port), column);
  g_assert (original && row < fw_column_rows (original));
  double *values = g_hash_table_lookup (simulation->cells, original);
  if (!values) {
    values = g_memdup2 (fw_column_numbers (original), fw_column_rows (original) * sizeof (double));
    g_hash_table_insert (simulation->cells, (gpointer) original, values);
  }
  values[row] = value;
}

void
fw_replace_input (FwSimulation *simulation, const char *port, FwTable *table)
{
  if (fw_calibrating (simulation))
    g_hash_table_insert (simulation->inputs, g_strdup (port), table);
  else
    fw_table_free (table);
}

static FwTable *
simulated_input (const FwSimulation *simulation, const char *port)
{
  const FwTable *whole = g_hash_table_lookup (simulation->inputs, port),
                *original = fw_input (simulation->task, port);
  FwTable *table = fw_table_copy (whole ? whole : original);
  for (gsize i = 0; !whole && i < fw_table_width (original); i++) {
    const FwColumn *old = fw_table_column_at (original, i);
    const double *values = g_hash_table_lookup (simulation->cells, old);
    if (!values)
      continue;
    FwColumn *column =
      fw_column_new (fw_column_name (old), fw_column_type (old), fw_column_unit (old));
    for (gsize row = 0; row < fw_table_rows (table); row++)
      fw_column_add_number (column, values[row]);
    fw_table_add_column (table, column);
  }
  return table;
}

static gboolean
draw_truth (const FwModel *model, double *truth, gsl_rng *random, GError **error)
{
  for (guint i = 0; i < model->parameters->len; i++) {
    const FwPrior *prior = &model_parameter (model, i)->prior;
    truth[i] = prior->family ? fw_prior_draw (prior, random) : (double) NAN;
  }
  if (model->hierarchy)
    model->hierarchy (truth, random, model->data);
  for (guint i = 0; i < model->parameters->len; i++)
    if (isnan (truth[i]))
      return fw_fail (error,
                      "`calibrate` cannot draw %s from a prior or from the model's hierarchy",
                      model_parameter (model, i)->name);
  return TRUE;
}

/* The draws fitted to data simulated from `truth`, or NULL if the stage fits none. */
static FwTable *
fit_replicate (const FwModel *model, const double *truth, gsl_rng *random, GError **error)
{
  g_autoptr (GHashTable) tables =
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) fw_table_free);
  g_autoptr (GHashTable) cells = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  FwSimulation simulation = { model->task, .inputs = tables, .cells = cells };
  model->simulator (&simulation, truth, random, model->data);

  g_autoptr (GPtrArray) inputs = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  g_autoptr (GStrvBuilder) ports = g_strv_builder_new ();
  g_autoptr (GList) replaced = g_list_sort (g_hash_table_get_keys (tables), (GCompareFunc) strcmp);
  g_strv_builder_addv (ports, (const char **) fw_input_names (model->task));
  for (const GList *port = replaced; port; port = port->next)
    if (!g_strv_contains (fw_input_names (model->task), port->data))
      g_strv_builder_add (ports, port->data);
  g_auto (GStrv) names = g_strv_builder_end (ports);
  for (gsize i = 0; names[i]; i++)
    g_ptr_array_add (inputs, simulated_input (&simulation, names[i]));
  g_autoptr (FwTable) draws =
    fw_task_rerun_on (model->task, (const char *const *) names, (gpointer) inputs->pdata,
                      gsl_rng_get (random), "draws", error);
  if (fw_table_rows (draws) > 0)
    return g_steal_pointer (&draws);
  if (draws)
    fw_fail (error, "it found nothing to fit");
  return NULL;
}

/* Sums over the replicates for one parameter. */
typedef struct {
  double count, covered;
  double shapes[SHAPES];
} Ranks;

/* The ranks are tested by their first four Legendre moments (Neyman's smooth test), which see a
 * shift, a spread that is too wide or narrow, and their like. */
static void
add_rank (Ranks *ranks, const double *draws, gsize n, double truth, double level)
{
  double below = 0.5;
  for (gsize i = 0; i < n; i++)
    below += draws[i] < truth;
  const double x = 2 * below / (double) (n + 1) - 1;
  ranks->count++;
  ranks->covered += fabs (x) <= level;
  double polynomial = x, before = 1;
  for (int degree = 1; degree <= SHAPES; degree++) {
    ranks->shapes[degree - 1] += sqrt (2 * degree + 1) * polynomial;
    const double next = ((2 * degree + 1) * x * polynomial - degree * before) / (degree + 1);
    before = polynomial;
    polynomial = next;
  }
}

static void
report (const FwModel *model, const Ranks *ranks)
{
  double least = 1;
  const char *worst = NULL;
  for (guint i = 0; i < model->parameters->len; i++) {
    if (ranks[i].count == 0)
      continue;
    double chi_square = 0;
    for (int k = 0; k < SHAPES; k++)
      chi_square += ranks[i].shapes[k] * ranks[i].shapes[k] / ranks[i].count;
    const double p_value = gsl_cdf_chisq_Q (chi_square, SHAPES);
    fw_table_add (fw_output (model->task, "calibration"),
                  { "parameter", .text = model_parameter (model, i)->name },
                  { "replicates", ranks[i].count },
                  { "coverage", ranks[i].covered / ranks[i].count }, { "p_value", p_value });
    if (p_value < least) {
      least = p_value;
      worst = model_parameter (model, i)->name;
    }
  }
  /* Bonferroni's allowance for testing every parameter. */
  const gsize tested = fw_table_rows (fw_output (model->task, "calibration"));
  if (least * (double) tested < least_p_value)
    fw_warn (model->task,
             "the model fails calibration: the true values of %s do not rank evenly among its "
             "draws (p = %.2g)",
             worst, least);
  else
    fw_note (model->task, "the model passes calibration: the least p among %zu parameters is %.2g",
             tested, least);
}

gboolean
calibrate (const FwFit *fit, GError **error)
{
  const FwModel *model = fit->model;
  FwTask *task = model->task;
  const gsize n = model->parameters->len, wanted = fw_param_integer (task, "calibrate");
  if (!model->simulator)
    return fw_fail (error, "`calibrate` needs a simulator, and this model has none");
  if (fit->has_own_prior && !model->hierarchy)
    return fw_fail (error, "`calibrate` cannot draw from the prior that this model writes itself, "
                           "since the model has no hierarchy function to do so");
  if (model->n == 0)
    return fw_fail (error, "`calibrate` has nothing to test, since every parameter is fixed");
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (task), CALIBRATION_STREAM);
  g_autoptr (GError) first_refusal = NULL;
  double *truth = fw_new (task, double, n);
  Ranks *ranks = fw_new (task, Ranks, n);
  gsize refused = 0;

  for (gsize replicate = 0; replicate < wanted; replicate++) {
    fw_progress (task, (double) replicate / (double) wanted);
    if (!draw_truth (model, truth, random, error))
      return FALSE;
    /* Leaving out data sets that the stage refuses conditions on the data, so ranks stay even. */
    g_autoptr (FwTable) draws =
      fit_replicate (model, truth, random, first_refusal ? NULL : &first_refusal);
    refused += !draws;
    for (gsize i = 0; i < n; i++) {
      const double *column = fw_numbers (draws, model_parameter (model, i)->name);
      if (column && model_parameter (model, i)->coordinate >= 0)
        add_rank (&ranks[i], column, fw_table_rows (draws), truth[i],
                  fw_param_number (task, "level"));
    }
  }
  if (first_refusal && refused == wanted)
    return fw_fail (
      error,
      "`calibrate`: the stage refused every simulated data set, so narrow the priors; first: %s",
      first_refusal->message);
  if (first_refusal)
    fw_note (task, "`calibrate`: the stage refused %zu of %zu simulated data sets; first: %s",
             refused, wanted, first_refusal->message);
  report (model, ranks);
  return TRUE;
}
