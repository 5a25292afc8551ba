/* Summaries of samples. */
#include <fishway/stats.h>
#include <gsl/gsl_statistics_double.h>

FwMoments
fw_moments (const double *x, gsize n)
{
  FwMoments moments = { .least = HUGE_VAL, .greatest = -HUGE_VAL };
  for (gsize i = 0; i < n; i++)
    if (!isnan (x[i])) {
      moments.n++;
      moments.sum += x[i];
      moments.least = MIN (moments.least, x[i]);
      moments.greatest = MAX (moments.greatest, x[i]);
    }
  if (moments.n == 0)
    return (FwMoments){ 0, 0, NAN, NAN, NAN, NAN };

  /* Rounding must not give equal values a mean of their own, or a spread. */
  moments.mean = CLAMP (moments.sum / (double) moments.n, moments.least, moments.greatest);
  double squares = 0;
  for (gsize i = 0; i < n; i++)
    if (!isnan (x[i]))
      squares += (x[i] - moments.mean) * (x[i] - moments.mean);
  moments.sd = moments.n > 1 ? sqrt (squares / (double) (moments.n - 1)) : (double) NAN;
  return moments;
}

void
fw_quantiles (double *x, gsize n, const double *p, gsize n_p, double *quantiles)
{
  gsize settled = 0; /* no value before this position is above any from it on */
  for (gsize i = 0; i < n_p; i++) {
    quantiles[i] = NAN;
    if (n == 0)
      continue;
    const double position = CLAMP (p[i], 0, 1) * (double) (n - 1);
    const gsize k = (gsize) position;
    const double below = gsl_stats_select (x + settled, 1, n - settled, k - settled);
    const double above = position > (double) k ? gsl_stats_min (x + k + 1, 1, n - k - 1) : below;
    quantiles[i] = above == below ? below : below + (position - (double) k) * (above - below);
    settled = k;
  }
}

double
fw_quantile (double *x, gsize n, double p)
{
  double quantile = NAN;
  fw_quantiles (x, n, &p, 1, &quantile);
  return quantile;
}

FwLine
fw_line_fit (const double *x, const double *y, const double *weights, gsize n)
{
  FwLine line = { n };
  /* Running means, which are exact for constant data. */
  for (gsize i = 0; i < n; i++) {
    const double weight = weights ? weights[i] : 1;
    line.weight += weight;
    line.mean_x += weight > 0 ? weight / line.weight * (x[i] - line.mean_x) : 0;
    line.mean_y += weight > 0 ? weight / line.weight * (y[i] - line.mean_y) : 0;
  }
  for (gsize i = 0; i < n; i++) {
    const double weight = weights ? weights[i] : 1, dx = x[i] - line.mean_x,
                 dy = y[i] - line.mean_y;
    line.sxx += weight * dx * dx;
    line.sxy += weight * dx * dy;
    line.syy += weight * dy * dy;
  }
  line.slope = line.sxx > 0 ? line.sxy / line.sxx : (double) NAN;
  line.intercept = line.mean_y - line.slope * line.mean_x;
  for (gsize i = 0; i < n; i++) {
    const double residual = y[i] - line.mean_y - line.slope * (x[i] - line.mean_x);
    line.rss += (weights ? weights[i] : 1) * residual * residual;
  }
  line.sigma = n > 2 ? sqrt (line.rss / (double) (n - 2)) : (double) NAN;
  line.slope_sd = line.sigma / sqrt (line.sxx);
  line.intercept_sd = fw_line_se (&line, 0);
  return line;
}

double
fw_line_se (const FwLine *line, double x)
{
  return line->sigma
         * sqrt (1 / line->weight + (x - line->mean_x) * (x - line->mean_x) / line->sxx);
}

double
fw_autocorrelation (const double *years, const double *values, gsize n, double centre)
{
  double products = 0, squares = 0;
  for (gsize i = 0; i < n; i++) {
    squares += (values[i] - centre) * (values[i] - centre);
    if (i > 0 && years[i] == years[i - 1] + 1)
      products += (values[i] - centre) * (values[i - 1] - centre);
  }
  return products / squares;
}
