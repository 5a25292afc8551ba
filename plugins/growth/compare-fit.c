/* Least squares for several groups at once, with some parameters of the curve shared.
 *
 * A group's residuals r depend on three parameters only. So the search is not shown them and their
 * Jacobian J, but the four rows of R in [J r] = Q R. Those have the same sum of squares and give
 * the same steps, and the cost of a step no longer grows with ages times groups squared. */
#include "compare.h"

#include <fishway/least-squares.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

enum { RESIDUAL = CURVE_PARAMETERS, WIDTH, MOST_PARAMETERS = MOST_GROUPS * CURVE_PARAMETERS };

/* Up to these, more starts are both worth trying and cheap. */
enum { FEW_GROUPS = 8, FEW_FISH = 1000 };

/* A group's R at the curve for which it was last asked. */
typedef struct {
  double theta[CURVE_PARAMETERS];
  double r[WIDTH][WIDTH];
} Triangle;

typedef struct {
  const Comparison *comparison;
  guint separate;
  Triangle *triangles;
  double *work; /* for [J r] of any group */
} Search;

static gsize
copies (const Comparison *comparison, guint separate, gsize parameter)
{
  if (!isnan (growth_fixed (&comparison->pooled, parameter)))
    return 0;
  return separate & 1U << parameter ? comparison->n_groups : 1;
}

gsize
compare_parameters (const Comparison *comparison, guint separate)
{
  gsize p = 0;
  for (gsize i = 0; i < CURVE_PARAMETERS; i++)
    p += copies (comparison, separate, i);
  return p;
}

/* Where a group's value of a free parameter stands among the search's coordinates. */
static gsize
position (const Search *search, gsize group, gsize parameter)
{
  gsize before = 0;
  for (gsize i = 0; i < parameter; i++)
    before += copies (search->comparison, search->separate, i);
  return before + (search->separate & 1U << parameter ? group : 0);
}

static void
curve_of_group (const Search *search, const double *coordinates, gsize group, double *theta)
{
  for (gsize i = 0; i < CURVE_PARAMETERS; i++) {
    theta[i] = growth_fixed (&search->comparison->pooled, i);
    if (isnan (theta[i]))
      theta[i] = growth_from_search (i, coordinates[position (search, group, i)]);
  }
}

static const Triangle *
triangle_at (const Search *search, gsize group, const double *theta)
{
  Triangle *triangle = &search->triangles[group];
  if (theta[LINF] == triangle->theta[LINF] && theta[RATE] == triangle->theta[RATE]
      && theta[LOCATION] == triangle->theta[LOCATION])
    return triangle;

  const Growth *growth = &search->comparison->groups[group];
  memset (search->work, 0, sizeof triangle->r);
  for (gsize i = 0; i < growth->n_pools; i++) {
    const Pool *pool = &growth->pools[i];
    double *row = &search->work[i * WIDTH];
    row[RESIDUAL] = growth_response (growth, theta, pool->age, row) - pool->mean;
    for (gsize j = 0; j < WIDTH; j++)
      row[j] *= sqrt (pool->n);
  }
  double tau[WIDTH];
  gsl_vector_view tau_view = gsl_vector_view_array (tau, WIDTH);
  gsl_matrix_view work = gsl_matrix_view_array (search->work, MAX (growth->n_pools, WIDTH), WIDTH);
  gsl_linalg_QR_decomp (&work.matrix, &tau_view.vector);
  for (gsize i = 0; i < WIDTH; i++)
    for (gsize j = i; j < WIDTH; j++)
      triangle->r[i][j] = search->work[i * WIDTH + j];
  memcpy (triangle->theta, theta, sizeof triangle->theta);
  return triangle;
}

static void
reduced_residuals (const double *coordinates, double *residuals, double *jacobian,
                   gconstpointer data)
{
  const Search *search = data;
  const Comparison *comparison = search->comparison;
  const gsize p = compare_parameters (comparison, search->separate);
  if (jacobian)
    memset (jacobian, 0, comparison->n_groups * WIDTH * p * sizeof (double));
  for (gsize group = 0; group < comparison->n_groups; group++) {
    double theta[CURVE_PARAMETERS];
    curve_of_group (search, coordinates, group, theta);
    const Triangle *triangle = triangle_at (search, group, theta);
    for (gsize i = 0, row = group * WIDTH; i < WIDTH; i++, row++) {
      residuals[row] = triangle->r[i][RESIDUAL];
      for (gsize j = 0; jacobian && j < comparison->pooled.n_free; j++) {
        const gsize parameter = comparison->pooled.free[j];
        jacobian[row * p + position (search, group, parameter)] = triangle->r[i][parameter];
      }
    }
  }
}

/* A shared parameter starts at the mean of its values, fish for fish. */
static void
coordinates_of (const Search *search, const Model *start, double *coordinates)
{
  const Comparison *comparison = search->comparison;
  const Growth *pooled = &comparison->pooled;
  double least_location = HUGE_VAL;
  for (gsize group = 0; group < comparison->n_groups; group++) {
    least_location = fmin (least_location, comparison->own.theta[group][LOCATION]);
    for (gsize j = 0; j < pooled->n_free; j++) {
      const gsize i = pooled->free[j];
      const double share = search->separate & 1U << i ? 1 : comparison->groups[group].n / pooled->n;
      coordinates[position (search, group, i)] +=
        share * growth_to_search (i, start->theta[group][i]);
    }
  }
  /* At t0 and below it, the curve has no logarithm. */
  double *location = &coordinates[position (search, 0, LOCATION)];
  if (pooled->shape == VON_BERTALANFFY && pooled->lognormal
      && copies (comparison, search->separate, LOCATION) == 1 && *location >= pooled->youngest)
    *location = least_location;
}

/* Searches from `start`, and puts what it finds in `model` if that is better. */
static void
improve (Search *search, const Model *start, Model *model)
{
  const Comparison *comparison = search->comparison;
  double coordinates[MOST_PARAMETERS] = { 0 };
  search->separate = model->separate;
  coordinates_of (search, start, coordinates);
  double rss =
    fw_least_squares_minimise (reduced_residuals, search, comparison->n_groups * WIDTH, coordinates,
                               compare_parameters (comparison, model->separate));
  for (gsize group = 0; group < comparison->n_groups; group++)
    rss += comparison->groups[group].squares;
  if (isnan (rss) || rss >= model->rss)
    return;
  model->rss = rss;
  for (gsize group = 0; group < comparison->n_groups; group++)
    curve_of_group (search, coordinates, group, model->theta[group]);
}

/* Few fish may leave several optima. So try each group's own values for what is shared. */
static void
improve_from_each_group (Search *search, Model *model)
{
  const Comparison *comparison = search->comparison;
  for (gsize leader = 0; leader < comparison->n_groups; leader++) {
    Model start = comparison->own;
    for (gsize group = 0; group < comparison->n_groups; group++)
      for (gsize i = 0; i < CURVE_PARAMETERS; i++)
        start.theta[group][i] =
          comparison->own.theta[model->separate & 1U << i ? group : leader][i];
    improve (search, &start, model);
  }
}

/* The groups' own curves are the optimum where nothing is shared. */
static void
take_own_curves (const Search *search, Model *model)
{
  const Comparison *comparison = search->comparison;
  memcpy (model->theta, comparison->own.theta, sizeof model->theta);
  model->rss = 0;
  for (gsize group = 0; group < comparison->n_groups; group++) {
    const double (*r)[WIDTH] = triangle_at (search, group, model->theta[group])->r;
    model->rss += comparison->groups[group].squares;
    for (gsize i = 0; i < WIDTH; i++)
      model->rss += r[i][RESIDUAL] * r[i][RESIDUAL];
  }
}

void
compare_fit (FwTask *task, const Comparison *comparison, Model *models, gsize n_models)
{
  Search search = { comparison, 0, fw_new (task, Triangle, comparison->n_groups),
                    fw_new (task, double, (comparison->pooled.n_pools + WIDTH) * WIDTH) };
  Model pooled = { 0 };
  double theta[PARAMETERS] = { 0 };
  if (growth_start (&comparison->pooled, theta)) {
    for (gsize group = 0; group < comparison->n_groups; group++)
      memcpy (pooled.theta[group], theta, sizeof pooled.theta[group]);
    improve (&search, &pooled, &models[0]);
  }
  for (gsize m = 0; m + 1 < n_models; m++) {
    if (m > 0 && !isnan (models[0].rss))
      improve (&search, &models[0], &models[m]);
    improve (&search, &comparison->own, &models[m]);
    if (comparison->n_groups <= FEW_GROUPS && comparison->pooled.n <= FEW_FISH)
      improve_from_each_group (&search, &models[m]);
  }
  take_own_curves (&search, &models[n_models - 1]);
}
