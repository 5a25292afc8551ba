/* Summaries of samples. */
#include <fishway/stats.h>
#include <fishway/vector.h>

/* Long sums are taken in this many strands, which vector instructions add side by side. */
enum { STRANDS = 32 };

typedef struct {
  double count[STRANDS], sum[STRANDS], least[STRANDS], greatest[STRANDS];
} Strands;

static void
tally (Strands *strands, gsize k, double x)
{
  strands->count[k] += isnan (x) ? 0 : 1;
  strands->sum[k] += isnan (x) ? 0 : x;
  strands->least[k] = MIN (x, strands->least[k]);
  strands->greatest[k] = MAX (x, strands->greatest[k]);
}

FW_VECTORISED static FwMoments
sum_and_range (const double *x, gsize n)
{
  Strands strands;
  for (gsize k = 0; k < STRANDS; k++) {
    strands.count[k] = strands.sum[k] = 0;
    strands.least[k] = HUGE_VAL;
    strands.greatest[k] = -HUGE_VAL;
  }
  for (gsize i = 0; i + STRANDS <= n; i += STRANDS)
    for (gsize k = 0; k < STRANDS; k++)
      tally (&strands, k, x[i + k]);
  for (gsize k = 0; k < n % STRANDS; k++)
    tally (&strands, k, x[n - n % STRANDS + k]);

  FwMoments moments = { .least = HUGE_VAL, .greatest = -HUGE_VAL };
  for (gsize k = 0; k < MIN (n, STRANDS); k++) {
    moments.n += (gsize) strands.count[k];
    moments.sum += strands.sum[k];
    moments.least = MIN (moments.least, strands.least[k]);
    moments.greatest = MAX (moments.greatest, strands.greatest[k]);
  }
  return moments;
}

static double
square_about (double x, double centre)
{
  return isnan (x) ? 0 : (x - centre) * (x - centre);
}

FW_VECTORISED static double
sum_of_squares (const double *x, gsize n, double centre)
{
  double strands[STRANDS] = { 0 }, sum = 0;
  for (gsize i = 0; i + STRANDS <= n; i += STRANDS)
    for (gsize k = 0; k < STRANDS; k++)
      strands[k] += square_about (x[i + k], centre);
  for (gsize k = 0; k < STRANDS; k++)
    sum += strands[k];
  for (gsize i = n - n % STRANDS; i < n; i++)
    sum += square_about (x[i], centre);
  return sum;
}

FwMoments
fw_moments (const double *x, gsize n)
{
  FwMoments moments = sum_and_range (x, n);
  if (moments.n == 0)
    return (FwMoments){ 0, 0, NAN, NAN, NAN, NAN };

  /* Rounding must not give equal values a mean of their own, or a spread. */
  moments.mean = CLAMP (moments.sum / (double) moments.n, moments.least, moments.greatest);
  moments.sd = moments.n > 1 ? sqrt (sum_of_squares (x, n, moments.mean) / (double) (moments.n - 1))
                             : (double) NAN;
  return moments;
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
