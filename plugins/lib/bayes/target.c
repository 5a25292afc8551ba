#include "bayes/target.h"

#include "bayes/model-private.h"
#include "stats/quads.h"

Target *
target_new (const FwModel *model)
{
  Target *target = g_new0 (Target, 1);
  target->model = model;
  if (model->compiled)
    target->lanes = lanes_new (model->compiled->density);
  else
    target->eval = eval_new (model);
  return target;
}

void
target_free (Target *target)
{
  g_clear_pointer (&target->lanes, lanes_free);
  g_clear_pointer (&target->eval, eval_free);
  g_free (target);
}

gsize
target_width (const FwModel *model)
{
  return model->compiled ? LANES : 1;
}

void
target_evaluate (Target *target, Point *const *points, const double *const *guides, gsize n)
{
  const Compiled *compiled = target->model->compiled;
  const gsize coordinates = target->model->n;
  for (gsize lane = 0; lane < n; lane++) {
    Point *point = points[lane];
    if (point && !compiled)
      point->log_density = eval_log_density (point->position, point->gradient, target->eval);
    if (!point || !compiled)
      continue;
    const double *own = guides[lane] ? guides[lane] : compiled->unguided;
    lanes_set (target->lanes, lane, 0, point->position, coordinates);
    if (target->guides[lane] != own)
      lanes_set (target->lanes, lane, coordinates, own, GUIDE_NUMBERS * compiled->n_guides);
    target->guides[lane] = own;
  }
  if (!compiled)
    return;
  lanes_run (target->lanes);
  for (gsize lane = 0; lane < n; lane++)
    if (points[lane]) {
      points[lane]->log_density = lanes_output (target->lanes, lane, 0);
      lanes_get (target->lanes, lane, 1, points[lane]->gradient, coordinates);
    }
}

void
target_evaluate_window (Target *target, const double *guides, const Window *window,
                        double *log_densities)
{
  const gsize room = quads_room (target->model->n);
  /* The guides may have changed where they lie. */
  memset ((gpointer) target->guides, 0, sizeof target->guides);
  for (gsize first = 0; first < window->count; first += LANES) {
    const gsize n = MIN (LANES, window->count - first);
    Point points[LANES];
    for (gsize i = 0; i < n; i++)
      points[i] =
        (Point){ window->positions + (first + i) * room, window->gradients + (first + i) * room };
    target_evaluate (target, (Point *const[]){ points, points + 1, points + 2, points + 3 },
                     (const double *const[]){ guides, guides, guides, guides }, n);
    for (gsize i = 0; log_densities && i < n; i++)
      log_densities[first + i] = points[i].log_density;
  }
}

void
target_evaluate_one (Target *target, const double *guides, Point *point)
{
  target_evaluate (target, &point, &guides, 1);
}

double
target_log_density (const double *position, double *gradient, gpointer target)
{
  Point point = { (double *) position, gradient };
  target_evaluate_one (target, NULL, &point);
  return point.log_density;
}
