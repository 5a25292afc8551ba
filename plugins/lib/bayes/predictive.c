/* Posterior predictive checks: the data among data sets simulated from evenly spaced draws. */
#include "bayes/model-private.h"

#include <fishway/stats.h>

enum { MOST_SIMULATIONS = 500, FEWEST_SIMULATIONS = 40, MOST_VALUES = 4000000 };
static const double least_p_value = 0.01;

typedef enum { MEAN, SD, LEAST, GREATEST, MISFIT, STATISTICS } Statistic;
static const char *const statistic_names[STATISTICS] = { "mean", "sd", "least", "greatest",
                                                         "misfit" };
static const char *const statistic_phrases[STATISTICS] = { "mean", "sd", "least value",
                                                           "greatest value", "misfit" };

void
fw_predict (FwSimulation *simulation, const char *series, double observed, double simulated)
{
  if (fw_calibrating (simulation))
    return;
  if (simulation->observed) {
    g_ptr_array_add (simulation->series, (gpointer) g_intern_string (series));
    g_array_append_val (simulation->observed, observed);
  }
  g_array_append_val (simulation->simulated, simulated);
}

/* The observations of one series. Set 0 is the data, and the others are simulated. */
typedef struct {
  FwTask *task;
  double level;
  const char *name;
  gsize n, sets;
  double *values; /* observation by observation */
} Series;

/* Adds the row for one observed number, which is followed in `values` by its simulated twins. */
static double
add_comparison (const Series *series, const char *output, FwCell which, const double *values)
{
  const gsize n = series->sets - 1;
  double below = 0;
  for (gsize i = 1; i <= n; i++)
    below += values[i] < values[0] ? 1 : values[i] == values[0] ? 0.5 : 0;
  /* The data count as one of the sets, so that no p is 0. A small misfit is no fault: a model with
   * a parameter for each observation always has one. */
  const double above = (double) n - below;
  const double tails =
    which.text == statistic_names[MISFIT] ? above + 1 : 2 * (fmin (below, above) + 1);
  const double p_value = fmin (1, tails / (double) series->sets);
  const FwEstimate spread = fw_summarise (values + 1, n, series->level);
  fw_table_add (fw_output (series->task, output), { "series", .text = series->name }, which,
                { "observed", values[0] }, { "estimate", spread.estimate },
                { "lower", spread.lower }, { "upper", spread.upper },
                which.text ? (FwCell){ "p_value", p_value }
                           : (FwCell){ "p_below", below / (double) n });
  return p_value;
}

/* Notes the oddest: the furthest out of the plain statistics, or failing those the misfit. */
static void
test_statistics (const Series *series, const double *statistics)
{
  const gsize sets = series->sets;
  const double *oddest = NULL;
  double furthest = 0;
  for (Statistic k = 0; k < (series->n > 1 ? STATISTICS : SD); k++) {
    const double *values = statistics + k * sets;
    const FwCell which = { "statistic", .text = statistic_names[k] };
    if (add_comparison (series, "predictive_tests", which, values) >= least_p_value)
      continue;
    const FwMoments moments = fw_moments (values, sets);
    const double score = fabs (values[0] - moments.mean) / moments.sd;
    if (k == MISFIT ? !oddest : score > furthest) {
      oddest = values;
      furthest = score;
    }
  }
  if (!oddest)
    return;
  const FwEstimate usual = fw_summarise (oddest + 1, sets - 1, series->level);
  fw_note (series->task,
           "the model seldom simulates data like '%s': the %s is %.4g, against %.4g to %.4g; see "
           "`predictive_tests`",
           series->name, statistic_phrases[(oddest - statistics) / sets], oddest[0], usual.lower,
           usual.upper);
}

static void
test_series (const Series *series)
{
  const gsize n = series->n, sets = series->sets;
  g_autofree double *statistics = g_new0 (double, STATISTICS *sets),
                    *one_set = g_new0 (double, n + 1);
  for (gsize i = 0; i < n; i++) {
    const double *values = series->values + i * sets;
    const FwMoments expected = fw_moments (values, sets);
    add_comparison (series, "predictive", (FwCell){ "observation", (double) i + 1 }, values);
    for (gsize set = 0; expected.sd > 0 && set < sets; set++)
      statistics[MISFIT * sets + set] +=
        pow ((values[set] - expected.mean) / expected.sd, 2) / (double) n;
  }
  for (gsize set = 0; set < sets; set++) {
    for (gsize i = 0; i < n; i++)
      one_set[i] = series->values[i * sets + set];
    const FwMoments moments = fw_moments (one_set, n);
    const double found[] = { [MEAN] = moments.mean,
                             [SD] = moments.sd,
                             [LEAST] = moments.least,
                             [GREATEST] = moments.greatest };
    for (gsize k = 0; k < G_N_ELEMENTS (found); k++)
      statistics[k * sets + set] = found[k];
  }

  test_statistics (series, statistics);
}

void
check_predictions (FwFit *fit)
{
  const FwModel *model = fit->model;
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (model->task), PREDICTION_STREAM);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  g_autoptr (GArray) observed = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GArray) simulated = g_array_new (FALSE, FALSE, sizeof (double));
  FwSimulation simulation = { model->task, names, observed, simulated };
  model->simulator (&simulation, fw_fit_theta (fit, 0), random, model->data);
  simulation.observed = NULL;

  const gsize n = observed->len;
  const gsize count = CLAMP (MOST_VALUES / MAX (n, 1), FEWEST_SIMULATIONS, MOST_SIMULATIONS);
  for (gsize i = 1; i < count; i++)
    model->simulator (&simulation, fw_fit_theta (fit, i * fit->size / count), random, model->data);
  if (simulated->len != n * count)
    g_error ("the simulator makes a different number of predictions each time");

  Series series = { model->task, fit->level, .sets = count + 1,
                    .values = fw_new (model->task, double, n *(count + 1)) };
  for (gsize first = 0; first < n; first++) {
    series.name = names->pdata[first];
    series.n = 0;
    for (gsize i = first; series.name && i < n; i++) {
      if (names->pdata[i] != series.name)
        continue;
      double *values = series.values + series.n++ * series.sets;
      values[0] = g_array_index (observed, double, i);
      for (gsize set = 0; set < count; set++)
        values[set + 1] = g_array_index (simulated, double, set *n + i);
      names->pdata[i] = NULL;
    }
    if (series.name)
      test_series (&series);
  }
}
