/* The names of the parameters, and the data pooled by age, so that the cost of a fit does not
 * depend on the number of fish. */
#include "curve.h"

const char *
growth_name (Shape shape, gsize parameter)
{
  static const char *const with_origin[] = { "linf", "k", "t0", "sigma" };
  static const char *const with_inflection[] = { "linf", "g", "ti", "sigma" };
  return (shape == VON_BERTALANFFY ? with_origin : with_inflection)[parameter];
}

const char *
growth_unit (const Growth *growth, gsize parameter)
{
  static const char *const units[] = { "cm", "per year", "years", "cm" };
  return parameter == SIGMA && growth->lognormal ? NULL : units[parameter];
}

double
growth_length (const Growth *growth, double response)
{
  return growth->lognormal ? exp (response) : response;
}

void
pool_merge (Pool *pool, Pool other)
{
  const double share = other.n / (pool->n + other.n), gap = other.mean - pool->mean;
  pool->squares += other.squares + pool->n * share * gap * gap;
  pool->mean += share * gap;
  pool->age += share * (other.age - pool->age);
  pool->n += other.n;
}

/* Under lognormal error, a summary becomes the moments of the logs of a lognormal sample. */
static Pool
pool_of_summary (const Growth *growth, double age, double n, double length, double sd)
{
  if (!growth->lognormal)
    return (Pool){ age, n, length, (n - 1) * sd * sd };
  const double cv = sd / length, variance = sd > 0 ? log1p (cv * cv) : 0;
  return (Pool){ age, n, log (length) - variance / 2, (n - 1) * variance };
}

void
growth_pool_rows (FwTask *task, Growth *growth, gboolean exactly)
{
  const FwTable *fish = growth->fish;
  const gsize rows = fw_table_rows (fish);
  const double *ages = fw_numbers (fish, "age"), *lengths = fw_numbers (fish, "length");
  const double *counts = fw_numbers (fish, "n"), *sds = fw_numbers (fish, "sd");
  const FwIndex *by_age = fw_table_index (fish, FW_NAMES ("age"));
  const FwIndex *by_all =
    exactly
      ? fw_table_index (fish, FW_NAMES ("age", "length", counts ? "n" : NULL, sds ? "sd" : NULL))
      : NULL;
  gsize first_size = 0;
  const gsize *order = by_all && rows > 0 ? fw_index_rows (by_all, 0, &first_size) : NULL;

  growth->n_pools = fw_index_groups (by_age);
  growth->pools = fw_new (task, Pool, growth->n_pools);
  growth->pool_of_row = fw_new (task, gsize, rows);
  growth->response_of_row = fw_new (task, double, rows);
  for (gsize i = 0; i < rows; i++) {
    const gsize row = order ? order[i] : i, pool = fw_index_group_of (by_age, row);
    const Pool summary = pool_of_summary (growth, ages[row], counts ? counts[row] : 1, lengths[row],
                                          sds && !isnan (sds[row]) ? sds[row] : 0);
    pool_merge (&growth->pools[pool], summary);
    growth->pool_of_row[row] = pool;
    growth->response_of_row[row] = summary.mean;
    growth->longest = MAX (growth->longest, lengths[row]);
  }

  growth->youngest = rows > 0 ? growth->pools[0].age : (double) NAN;
  growth->oldest = rows > 0 ? growth->pools[growth->n_pools - 1].age : (double) NAN;
  for (const Pool *pool = growth->pools; pool < growth->pools + growth->n_pools; pool++) {
    growth->n += pool->n;
    growth->squares += pool->squares;
    growth->sum_log_y += growth->lognormal ? pool->n * pool->mean : 0;
  }
}
