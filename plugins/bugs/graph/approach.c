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

void
approach_data (const Graph *graph, const Approach *approach)
{
  const GPtrArray *distances = approach->distances;
  double walks = most_work / (graph->operands->len + 1);
  double fit = distances->len > 0 ? approach->fit (approach->data) : -HUGE_VAL;
  while (isfinite (fit) && (walks -= 2.0 * distances->len) > 0) {
    double best = fit, step = 0, *chosen = NULL;
    for (guint i = 0; i < 2 * distances->len; i++) {
      const double way = i % 2 ? 1 : -1, tried = fit_with (approach, distances->pdata[i / 2], way);
      if (tried > best) {
        best = tried;
        chosen = distances->pdata[i / 2];
        step = way;
      }
    }
    if (!chosen || best <= fit + gross_gain)
      return;
    while (best > fit + gross_gain && walks-- > 0) {
      *chosen += step;
      fit = best;
      best = fit_with (approach, chosen, step);
    }
  }
}
