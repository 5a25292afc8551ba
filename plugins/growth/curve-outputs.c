/* What follows from the fitted curves, whether they are one estimate or many draws. */
#include "curve.h"

#include <fishway/solve.h>
#include <fishway/stats.h>
#include <string.h>

Curves
growth_one_curve (FwTask *task, const double *theta)
{
  const double *kept =
    memcpy (fw_new (task, double, PARAMETERS), theta, PARAMETERS * sizeof (double));
  return (Curves){ { &kept[LINF], &kept[RATE], &kept[LOCATION], &kept[SIGMA] }, 1 };
}

void
growth_add_correlation (FwTask *task, const Growth *growth, gsize first, gsize second,
                        double correlation)
{
  fw_table_add (fw_output (task, "correlations"),
                { "first", .text = growth_name (growth->shape, growth->free[first]) },
                { "second", .text = growth_name (growth->shape, growth->free[second]) },
                { "correlation", correlation });
}

/* The expected response at `age` on each curve. FALSE unless all of them have one. */
static gboolean
responses_at (const Growth *growth, const Curves *curves, double age, double *responses)
{
  for (gsize i = 0; i < curves->size; i++) {
    const double theta[] = { curves->theta[LINF][i], curves->theta[RATE][i],
                             curves->theta[LOCATION][i] };
    responses[i] = growth_response (growth, theta, age, NULL);
    if (!isfinite (responses[i]) || isnan (curves->theta[SIGMA][i]))
      return FALSE;
  }
  return TRUE;
}

/* The response of one fish: an equal mixture of normal distributions. */
typedef struct {
  const double *means, *sds;
  gsize size;
  double p;
} Mixture;

static double
excess_probability (double response, gpointer data)
{
  const Mixture *mixture = data;
  double sum = 0;
  for (gsize i = 0; i < mixture->size; i++)
    sum += fw_normal_cdf ((response - mixture->means[i]) / mixture->sds[i]);
  return sum / (double) mixture->size - mixture->p;
}

/* The quantile at the normal score z lies between the least and greatest of the components'. */
static double
mixture_quantile (Mixture mixture, double z)
{
  double least = HUGE_VAL, greatest = -HUGE_VAL;
  for (gsize i = 0; i < mixture.size; i++) {
    least = fmin (least, mixture.means[i] + z * mixture.sds[i]);
    greatest = fmax (greatest, mixture.means[i] + z * mixture.sds[i]);
  }
  mixture.p = fw_normal_cdf (z);
  return greatest - least > 1e-9 ? fw_root (excess_probability, &mixture, least, greatest, 1e-9)
                                 : least;
}

/* Normal error reaches below 0, where no fish is. */
static double
length_quantile (const Growth *growth, Mixture mixture, double z)
{
  const double length = growth_length (growth, mixture_quantile (mixture, z));
  return length < 0 ? 0 : length;
}

/* The mean and variance of length itself: the curves are pools of equal size. */
static Pool
mixture_moments (const Growth *growth, Mixture mixture)
{
  Pool all = { 0 };
  for (gsize i = 0; i < mixture.size; i++) {
    const double variance = mixture.sds[i] * mixture.sds[i];
    const double mean =
      growth->lognormal ? exp (mixture.means[i] + variance / 2) : mixture.means[i];
    pool_merge (
      &all, (Pool){ 0, 1, mean, growth->lognormal ? mean * mean * expm1 (variance) : variance });
  }
  return all;
}

/* A row for the length of one fish of `age`. */
static void
add_length (FwTable *out, const Growth *growth, const Curves *curves, double age, double z)
{
  g_autofree double *responses = g_new (double, curves->size);
  const Mixture fish = { responses, curves->theta[SIGMA], curves->size };
  const Pool length =
    responses_at (growth, curves, age, responses) ? mixture_moments (growth, fish) : (Pool){ 0 };
  if (length.mean > 0 && isfinite (length.squares))
    fw_table_add (out, { "age", age }, { "length", length.mean },
                  { "sd", sqrt (length.squares / length.n) },
                  { "median", length_quantile (growth, fish, 0) },
                  { "lower", length_quantile (growth, fish, -z) },
                  { "upper", length_quantile (growth, fish, z) });
  else
    fw_table_add (out, { "age", age });
}

void
growth_write_at_age (FwTask *task, const Growth *growth, const Curves *curves)
{
  const FwRange ages = fw_param (task, "ages")
                         ? fw_param_range (task, "ages")
                         : (FwRange){ ceil (growth->youngest), floor (growth->oldest) };
  if (ages.last > MOST_AGES) {
    fw_warn (task, "%sthe oldest age is %g: is it in years? `at_age` has no rows without `ages`",
             growth->label, growth->oldest);
    return;
  }
  if (isnan (ages.first))
    return;

  const double z = fw_normal_span (fw_param_number (task, "level"));
  for (int age = (int) ages.first; age <= (int) ages.last; age++)
    add_length (fw_output (task, "at_age"), growth, curves, age, z);
}

/* Each quantile is a search over all the curves, and more than these would not show in a figure. */
static Curves
thinned (FwTask *task, const Curves *curves)
{
  enum { MOST_CURVES = 500 };
  Curves few = { .size = MIN (curves->size, MOST_CURVES) };
  for (gsize k = 0; k < PARAMETERS; k++) {
    double *values = fw_new (task, double, few.size);
    for (gsize i = 0; i < few.size; i++)
      values[i] = curves->theta[k][i * curves->size / few.size];
    few.theta[k] = values;
  }
  return few;
}

void
growth_write_curve (FwTask *task, const Growth *growth, const Curves *curves)
{
  enum { STEPS = 100 };
  const Curves few = thinned (task, curves);
  const double z = fw_normal_span (fw_param_number (task, "level"));
  const double span = growth->oldest - growth->youngest;
  for (int step = 0; span > 0 && !isnan (*few.theta[SIGMA]) && step <= STEPS; step++)
    add_length (fw_output (task, "curve"), growth, &few, growth->youngest + span * step / STEPS, z);
}

FwTable *
growth_fitted (FwTask *task, const Growth *growth, const Curves *curves)
{
  double *responses = fw_new (task, double, curves->size);
  double *expected = fw_new (task, double, growth->n_pools);
  for (gsize i = 0; i < growth->n_pools; i++)
    expected[i] = responses_at (growth, curves, growth->pools[i].age, responses)
                    ? fw_quantile (responses, curves->size, 0.5)
                    : (double) NAN;

  FwColumn *fitted = fw_column_new ("fitted", FW_NUMBER, "cm");
  /* No unit, so that the two errors stack under `cases`. */
  FwColumn *residuals = fw_column_new ("residual", FW_NUMBER, NULL);
  for (gsize row = 0; row < fw_table_rows (growth->fish); row++) {
    const double m = expected[growth->pool_of_row[row]];
    fw_column_add_number (fitted, growth_length (growth, m));
    fw_column_add_number (residuals, growth->response_of_row[row] - m);
  }
  FwTable *out = fw_table_copy (growth->fish);
  fw_table_add_column (out, fitted);
  fw_table_add_column (out, residuals);
  return out;
}
