/* The centre of a vague prior may be wrong by many orders of magnitude, and a chain that sets out
 * from there may stick on a plateau, such as that of a stock which has been fished to its floor. So
 * the prior that gains most is moved a whole step at a time, for as long as the gain is gross. What
 * is left is for the warmup. */
#include "graph/graph.h"

/* In log density; and in operands read, so that a large model is not slow to start. */
static const double gross_gain = 10, most_work = 3e6;

static double
fit_with (const Approach *approach, double *distance, double step)
{
  const double before = *distance;
  *distance += step;
  const double fit = approach->fit (approach->data);
  *distance = before;
  return fit;
}

/* Moves any prior but `held`, and returns the fit. `walks` is how many fits it may still take. */
static double
climb (const Approach *approach, double fit, const double *held, double *walks)
{
  const GPtrArray *distances = approach->distances;
  while (isfinite (fit) && (*walks -= 2.0 * distances->len) > 0) {
    double best = fit, step = 0, *chosen = NULL;
    for (guint i = 0; i < 2 * distances->len; i++) {
      double *distance = distances->pdata[i / 2];
      const double way = i % 2 ? 1 : -1,
                   tried = distance == held ? fit : fit_with (approach, distance, way);
      if (tried > best) {
        best = tried;
        chosen = distance;
        step = way;
      }
    }
    if (!chosen || best <= fit + gross_gain)
      break;
    while (best > fit + gross_gain && (*walks)-- > 0) {
      *chosen += step;
      fit = best;
      best = fit_with (approach, chosen, step);
    }
  }
  return fit;
}

/* A step that gains only once the others follow it: a larger stock needs a lower catchability. */
static double
hop (const Approach *approach, double fit, double *distance, double step, double *walks)
{
  double *const *all = (double *const *) approach->distances->pdata;
  const guint n = approach->distances->len;
  g_autofree double *before = g_new0 (double, n);
  for (guint i = 0; i < n; i++)
    before[i] = *all[i];
  *distance += step;
  const double reached = climb (approach, approach->fit (approach->data), distance, walks);
  if (reached > fit + gross_gain)
    return reached;
  for (guint i = 0; i < n; i++)
    *all[i] = before[i];
  return fit;
}

void
approach_data (const Graph *graph, const Approach *approach)
{
  const GPtrArray *distances = approach->distances;
  double walks = most_work / (graph->operands->len + 1);
  const double first = distances->len > 0 ? approach->fit (approach->data) : -HUGE_VAL;
  double fit = climb (approach, first, NULL, &walks);
  for (guint i = 0; fit > first && walks > 0 && i < 2 * distances->len; i++)
    fit = hop (approach, fit, distances->pdata[i / 2], i % 2 ? -1 : 1, &walks);
}
