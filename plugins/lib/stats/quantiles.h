/* Quantiles of many values, without moving them. */
#pragma once

#include <fishway/stats.h>

/* As fw_quantiles, of the values that are not NaN, given their moments. */
void quantiles_of (const double *x, gsize n, const FwMoments *moments, const double *p, gsize n_p,
                   double *quantiles);
